//! Puts `let`s around a term, each as near to its uses as it can go.

use super::node;
use crate::term::{Op, Symbol, Term};

/// How many branches and `let`s a binding may pass.
const FURTHEST: usize = 40;

/// Names with their values, outermost first.
#[derive(Default)]
pub struct Lets(Vec<(Symbol, Term)>);

impl Lets {
    pub fn add(&mut self, name: Symbol, value: Term) {
        self.0.push((name, value));
    }

    /// Takes over the `let`s around a term if what they enclose is `wanted`, and gives that.
    pub fn open(&mut self, term: &Term, wanted: impl Fn(&Term) -> bool) -> Option<Term> {
        let nest = std::iter::successors(Some(term), |outer| (*outer.op() == Op::Let).then(|| &outer[1][0]));
        let (count, core) = nest.clone().take(FURTHEST).enumerate().last().filter(|(_, core)| wanted(core))?;
        self.0.extend(nest.take(count).filter_map(|outer| Some((outer[1].name()?, outer[0].clone()))));
        Some(core.clone())
    }

    pub fn around(self, body: Term, by_value: bool) -> Term {
        self.0.into_iter().rfold(body, |body, (name, value)| match !by_value || *value.op() == Op::Lam {
            true if !body.free().contains(name) => body,
            is_lazy => sunk(name, value, &body, if is_lazy { FURTHEST } else { 0 }),
        })
    }
}

/// What only one branch uses is not made for the others.
fn sunk(name: Symbol, value: Term, body: &Term, steps: usize) -> Term {
    let is_open = steps > 0 && matches!(body.op(), Op::If | Op::Ifz | Op::Case | Op::Let);
    let mut users = (0..if is_open { body.children().len() } else { 0 }).filter(|at| body[*at].free().contains(name));
    match (users.next(), users.next()) {
        (Some(at @ 1..), None) if body[at].as_binder().is_some() => {
            body.with_child(at, body[at].with_child(0, sunk(name, value, &body[at][0], steps - 1)))
        }
        (Some(at @ 1..), None) => body.with_child(at, sunk(name, value, &body[at], steps - 1)),
        _ => node(Op::Let, [value, Term::bind(name, body.clone())], body.span()),
    }
}
