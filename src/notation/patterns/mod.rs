//! Translates a match into the core: conditionals, `case` and selectors.
//!
//! `λl.case l of [] → 0 | x :: r → x + f r` becomes `λl.if null l then 0 else hd l + f (tl l)`. A variable stands for
//! the selectors that lead to it, so a match forces only what it tests.

mod decide;
mod emit;
mod example;

use std::rc::Rc;

use crate::base::error::Result;
use crate::base::source::Span;
use crate::term::globals::{Constructors, Globals};
use crate::term::{Number, Op, Symbol, Term};

/// A pattern whose names are resolved.
pub enum Pattern {
    /// A variable, or `_`.
    Any(Option<Symbol>),
    Shaped {
        head: Head,
        parts: Vec<Rc<Pattern>>,
        span: Span,
    },
    /// With the `Annotation`.
    Typed(Rc<Pattern>, Term),
}

/// What a pattern asks a value to be.
#[derive(Clone)]
pub enum Head {
    Unit,
    Pair,
    Boolean(bool),
    Number(Number),
    /// With the term that the literal stands for.
    Text(Term),
    Nil,
    Cons,
    Left,
    Right,
    Constructor(Rc<Constructors>, usize),
}

pub struct Clause {
    pub patterns: Vec<Rc<Pattern>>,
    pub body: Term,
}

pub struct Translation {
    pub core: Term,
    /// For each column, a pattern of values that no clause matches, if there are such.
    pub missing: Option<Vec<String>>,
    /// The clauses that no value reaches.
    pub unreachable: Vec<usize>,
}

/// `subjects` are variables, one for each pattern of a clause. Where no clause matches, the `fail` stands at `span`.
pub fn translate(subjects: &[Term], clauses: &[Clause], span: Span, globals: &Globals) -> Result<Translation> {
    let decision = decide::decide(subjects.len(), clauses).map_err(|error| error.at(span))?;
    let core = emit::emit(&decision, subjects, clauses, span, globals)?;
    let unreachable = (0..clauses.len()).filter(|clause| decision.uses[*clause] == 0).collect();
    Ok(Translation { core, missing: decision.missing, unreachable })
}

/// The names in a written pattern, from left to right, less those that are applied to patterns.
pub fn holes(pattern: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(part) = pending.pop() {
        match (part.op(), part.children()) {
            (Op::Label(_), _) => found.push(part),
            (Op::App, [head, argument]) if matches!(head.op(), Op::Label(_)) => pending.push(argument),
            (Op::Annotation, _) => {}
            (_, children) => pending.extend(children.iter().rev()),
        }
    }
    found
}

/// The child of a `Match` that has these written patterns and this body.
pub fn clause(patterns: Vec<Term>, body: Term, span: Span) -> Term {
    let patterns = Term::new(Op::Seq, patterns);
    let scope = holes(&patterns).into_iter().filter_map(Term::name).rfold(body, |body, name| Term::bind(name, body));
    Term::new(Op::Seq, [patterns, scope]).placed(span)
}

impl Head {
    /// Every head of its type, in the order in which the core tells them apart; `None` if there is no end of them.
    fn family(&self) -> Option<Vec<Head>> {
        Some(match self {
            Head::Unit | Head::Pair => vec![self.clone()],
            Head::Boolean(_) => vec![Head::Boolean(true), Head::Boolean(false)],
            Head::Nil | Head::Cons => vec![Head::Nil, Head::Cons],
            Head::Left | Head::Right => vec![Head::Left, Head::Right],
            Head::Constructor(all, _) => {
                (0..all.all.len()).map(|index| Head::Constructor(all.clone(), index)).collect()
            }
            Head::Number(_) | Head::Text(_) => return None,
        })
    }

    /// Whether every value of its type has it, so that it needs no test.
    fn is_only_one(&self) -> bool {
        matches!(self, Head::Unit | Head::Pair) || matches!(self, Head::Constructor(all, _) if all.all.len() == 1)
    }

    fn arity(&self) -> usize {
        match self {
            Head::Pair | Head::Cons => 2,
            Head::Left | Head::Right => 1,
            Head::Constructor(all, index) => all.all[*index].1,
            _ => 0,
        }
    }

    /// The values that have such heads, in words.
    fn kind(&self) -> String {
        match self {
            Head::Unit => "`()`",
            Head::Pair => "a tuple",
            Head::Boolean(_) => "a boolean",
            Head::Number(_) => "a number",
            Head::Text(_) => "a string",
            Head::Nil | Head::Cons => "a list",
            Head::Left | Head::Right => "a union",
            Head::Constructor(all, _) => return format!("a value of `{}`", all.type_name),
        }
        .to_owned()
    }
}

impl PartialEq for Head {
    fn eq(&self, other: &Head) -> bool {
        match (self, other) {
            (Head::Boolean(mine), Head::Boolean(theirs)) => mine == theirs,
            (Head::Number(mine), Head::Number(theirs)) => mine == theirs,
            (Head::Text(mine), Head::Text(theirs)) => mine == theirs,
            (Head::Constructor(_, mine), Head::Constructor(_, theirs)) => mine == theirs,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Drop for Pattern {
    // A long list pattern is deep, and recursion would overflow the native stack.
    fn drop(&mut self) {
        if let Pattern::Shaped { parts, .. } = self {
            crate::base::limits::deep(|| parts.clear());
        }
    }
}
