//! A law as a formula, with the types of its names and of what it compares.

use super::values::monomorphic;
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, deep};
use crate::rules::World;
use crate::term::{Binary, Op, Symbol, Term, context};
use crate::types::{TypingGoal, dispatch};

const MOST_NAMES: usize = 16;
const MOST_NODES: usize = 2_000;

pub struct Law {
    /// Each with its type.
    pub names: Vec<(Symbol, Term)>,
    pub conditions: Vec<Formula>,
    pub claim: Formula,
    /// The type of each equation's sides.
    pub compared: Vec<Term>,
}

pub enum Formula {
    /// A boolean term.
    Test(Term),
    /// With its place in `compared`.
    Equal(Term, Term, usize),
    /// With the whole, as it is written.
    Not(Box<Formula>, Term),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
}

impl Law {
    pub fn new(world: &World, parts: &[Term], budget: &Budget) -> Result<Law> {
        let whole = Term::new(Op::Seq, parts.iter().cloned());
        let names: Vec<Symbol> = whole.free_variables().iter().filter_map(Term::name).collect();
        if names.len() > MOST_NAMES || whole.size() > MOST_NODES {
            return Err(Error::limit(format!("a law may have at most {MOST_NAMES} free names and {MOST_NODES} nodes")));
        }
        let mut pairs = Vec::new();
        let mut conditions: Vec<Formula> = parts.iter().map(|part| formula(part, &mut pairs)).collect();
        let claim = conditions.pop().expect("a law has a claim");
        let goal = TypingGoal { context: context::empty(), term: typed_alike(&names, &pairs), expected: None };
        let its_type = monomorphic(&dispatch::infer(world, &goal, &mut budget.without_fuel())?);
        let rest = std::iter::successors(Some(&its_type), |rest| (*rest.op() == Op::Arrow).then(|| &rest[1]));
        let mut types = rest.map(|arrow| arrow[0].clone());
        let names = names.into_iter().zip(&mut types).collect();
        Ok(Law { names, conditions, claim, compared: types.take(pairs.len()).map(|taker| taker[0].clone()).collect() })
    }
}

/// `pairs` gets the terms that must have one type.
fn formula(term: &Term, pairs: &mut Vec<[Term; 2]>) -> Formula {
    let mut part = |at: usize| Box::new(deep(|| formula(&term[at], pairs)));
    match (term.op(), term.children()) {
        (Op::Not, [_]) => Formula::Not(part(0), term.clone()),
        (Op::Binary(Binary::And), [_, _]) => Formula::And(part(0), part(1)),
        (Op::Binary(Binary::Or), [_, _]) => Formula::Or(part(0), part(1)),
        (Op::Binary(operator @ (Binary::Eq | Binary::Ne)), [left, right]) => {
            pairs.push([left.clone(), right.clone()]);
            let equal = Formula::Equal(left.without_type_arguments(), right.without_type_arguments(), pairs.len() - 1);
            if *operator == Binary::Eq { equal } else { Formula::Not(Box::new(equal), term.clone()) }
        }
        _ => {
            pairs.push([Term::boolean(true), term.clone()]);
            Formula::Test(term.without_type_arguments())
        }
    }
}

/// `λx….λe….λk.k (e a) (e b) …`, with an `e` for each pair, so that its type has those of the names and of the pairs.
fn typed_alike(names: &[Symbol], pairs: &[[Term; 2]]) -> Term {
    let takers: Vec<Symbol> = (0..=pairs.len()).map(|at| Symbol::new(&format!("={at}"))).collect();
    let taken = pairs.iter().zip(&takers).flat_map(|(pair, taker)| {
        pair.iter().map(|side| Term::new(Op::App, [Term::var(*taker), side.clone()]).placed(side.span()))
    });
    let body = taken.fold(Term::var(takers[pairs.len()]), |call, side| Term::new(Op::App, [call, side]));
    names.iter().chain(&takers).rfold(body, |body, name| Term::binding(Op::Lam, *name, body))
}
