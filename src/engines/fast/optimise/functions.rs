//! What is known of a function: its arity, and the term that may take the place of a call.

use std::rc::Rc;

use super::node;
use crate::base::limits::deep;
use crate::engines::fast::compile::{parameters, spine};
use crate::term::{Group, Op, Symbol, Term};

/// The most nodes in a function that is always inlined, and in one that is inlined for the sake of an argument.
const SMALL: usize = 64;
const LARGE: usize = 800;

pub struct Function {
    pub arity: usize,
    pub unfolding: Option<Term>,
    pub is_small: bool,
    /// The places of the parameters that it calls, itself or through a function that would be inlined.
    pub called: Vec<usize>,
}

impl Function {
    /// One that is never inlined.
    pub fn opaque(term: &Term) -> Option<Rc<Function>> {
        let term = if *term.op() == Op::Fix { &term[0][0] } else { term };
        let arity = (*term.op() == Op::Lam).then(|| parameters(term, usize::MAX).0.len())?;
        Some(Rc::new(Function { arity, unfolding: None, is_small: false, called: Vec::new() }))
    }

    /// `itself` is what it may call itself by, and `known` describes the functions that it can name.
    pub fn of(term: &Term, itself: Option<&Op>, known: impl Fn(&Term) -> Option<Rc<Function>>) -> Option<Rc<Function>> {
        if *term.op() != Op::Lam || term.size() > LARGE {
            return Function::opaque(term).filter(|_| *term.op() == Op::Lam);
        }
        let (binders, body) = parameters(term, usize::MAX);
        let names: Vec<Symbol> = binders.iter().filter_map(|binder| binder.name()).collect();
        let place = |term: &Term| names.iter().position(|name| *term.op() == Op::Var(*name));
        let (mut called, mut is_passed_on, mut recurs) = (Vec::new(), vec![true; names.len()], false);
        let mut pending = vec![body];
        while let Some(part) = pending.pop() {
            let (head, applications) = spine(part);
            let argument = |at: usize| applications.get(at).and_then(|application| place(&application[1]));
            if Some(head.op()) == itself {
                recurs = true;
                let is_whole = applications.len() >= names.len();
                is_passed_on.iter_mut().enumerate().for_each(|(at, is)| *is &= is_whole && argument(at) == Some(at));
            } else if !applications.is_empty() {
                called.extend(place(head));
                called.extend(known(head).iter().flat_map(|callee| &callee.called).filter_map(|at| argument(*at)));
            }
            pending.extend(applications.iter().map(|application| &application[1]).chain(head.children()));
        }
        called.retain(|at| is_passed_on[*at]);
        called.sort_unstable();
        called.dedup();
        let is_small = !recurs && term.size() <= SMALL;
        let unfolding = match itself.filter(|_| recurs) {
            None => (is_small || !called.is_empty()).then(|| term.clone()),
            Some(itself) => (1..names.len()).contains(&called.len()).then(|| as_loop(&names, body, itself, &called)),
        };
        called.retain(|_| unfolding.is_some());
        Some(Rc::new(Function { arity: names.len(), unfolding, is_small, called }))
    }
}

/// A function that passes its `fixed` parameters round unchanged, as a local one that does not take them.
fn as_loop(names: &[Symbol], body: &Term, itself: &Op, fixed: &[usize]) -> Term {
    let (own, span) = (Symbol::new("the loop"), body.span());
    let changing = || names.iter().enumerate().filter(|(at, _)| !fixed.contains(at)).map(|(_, name)| *name);
    let function = |body, name| node(Op::Lam, [Term::bind(name, body)], span);
    let inner = changing().rfold(redirected(body, itself, own, fixed), function);
    let start = changing().fold(Term::var(own), |call, name| node(Op::App, [call, Term::var(name)], span));
    names.iter().copied().rfold(node(Op::Local, [Group::scope(&[(own, inner)], start)], span), function)
}

fn redirected(term: &Term, itself: &Op, own: Symbol, fixed: &[usize]) -> Term {
    term.rewrite(&mut |part| {
        let (head, applications) = spine(part);
        let kept = applications.iter().enumerate().filter(|(at, _)| !fixed.contains(at));
        (head.op() == itself).then(|| {
            kept.fold(head.with_op(Op::Var(own)), |call, (_, application)| {
                application.with_children([call, deep(|| redirected(&application[1], itself, own, fixed))])
            })
        })
    })
}
