//! Gives a function that takes its own results apart a second entry, which does not build them.
//!
//! In `eval (Add a b) = Int (toInt (eval a) + toInt (eval b))`, `toInt (eval a)` becomes a call of a copy of `eval` with
//! `toInt` moved into each branch. There it meets `Int`, and the sum needs neither a constructor nor a thunk.

use super::node;
use crate::base::limits::deep;
use crate::engines::fast::compile::{parameters, spine};
use crate::term::{Group, Op, Symbol, Term};

/// The most nodes in the function, and in the `case` that is moved into it.
const LARGEST_FUNCTION: usize = 1_500;
const LARGEST_CASE: usize = 24;

struct Entry<'a> {
    itself: &'a Op,
    arity: usize,
    /// `case (rep(T) call) a b`, whose arms have no free variables.
    case: &'a Term,
    name: Symbol,
}

/// The function with the copy inside it, to be rewritten again. `None` if there would be no gain.
pub fn with_second_entry(function: &Term, itself: &Op) -> Option<Term> {
    if *function.op() != Op::Lam || function.size() > LARGEST_FUNCTION {
        return None;
    }
    let (binders, body) = parameters(function, usize::MAX);
    let entry = |case| Entry { itself, arity: binders.len(), case, name: Symbol::new("the second entry") };
    let is_simple = |arm: &Term| arm.free().is_empty() && arm.size() <= LARGEST_CASE;
    let entry = body
        .nodes()
        .filter(|case| *case.op() == Op::Case && *case[0].op() == Op::Rep && is_simple(&case[1]) && is_simple(&case[2]))
        .map(entry)
        .find(|entry| entry.is_own_call(&entry.case[0][1]))?;
    body.nodes().find(|node| *node.op() == Op::Abs && node[0] == entry.case[0][0])?;
    let around =
        |body| binders.iter().rfold(body, |body, own| node(Op::Lam, [own.with_child(0, body)], function.span()));
    let copy = around(entry.redirected(&entry.moved_into(body)));
    Some(around(node(Op::Local, [Group::scope(&[(entry.name, copy)], entry.redirected(body))], function.span())))
}

impl Entry<'_> {
    fn is_own_call(&self, term: &Term) -> bool {
        let (head, applications) = spine(term);
        head.op() == self.itself && applications.len() == self.arity
    }

    fn moved_into(&self, term: &Term) -> Term {
        let later = |first: usize| {
            let children = term.children().iter().enumerate();
            term.with_children(children.map(|(at, own)| if at < first { own.clone() } else { self.moved_into(own) }))
        };
        deep(|| match term.op() {
            Op::Fail => term.clone(),
            Op::If | Op::Ifz | Op::Case | Op::Let => later(1),
            Op::Local | Op::Bind(_) => later(0),
            Op::Seq => later(term.children().len() - 1),
            _ => self.case.with_child(0, self.case[0].with_child(1, term.clone())),
        })
    }

    fn redirected(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| {
            let ([union, arms @ ..], Op::Case) = (part.children(), part.op()) else { return None };
            let is_the_same =
                *union.op() == Op::Rep && union[0] == self.case[0][0] && *arms == self.case.children()[1..];
            (is_the_same && self.is_own_call(&union[1])).then(|| {
                spine(&union[1]).1.iter().fold(Term::var(self.name), |call, application| {
                    application.with_children([call, deep(|| self.redirected(&application[1]))])
                })
            })
        })
    }
}
