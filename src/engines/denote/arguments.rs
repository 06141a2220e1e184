//! The small arguments on which `:chain` tabulates a function.

use super::picture::{FUNCTION, picture};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::notation::dialect::Construct;
use crate::rules::World;
use crate::term::{Op, RowKind, Style, Term, context};
use crate::types::{TypingGoal, infer};

/// The most numbers and booleans that one column stands for.
const MOST_SCALARS: usize = 4;

/// The types of the arguments to tabulate a term on. Without a type, it gets numbers as long as it is a function.
pub fn parameters(world: &World, term: &Term, budget: &Budget) -> Result<Vec<Term>> {
    let goal = TypingGoal { context: context::empty(), term: term.clone(), expected: None };
    let mut types = Vec::new();
    match infer(world, &goal, &mut budget.without_fuel()) {
        Ok(mut found) => {
            while *found.op() == Op::Arrow {
                types.push(found[0].clone());
                found = found[1].clone();
            }
        }
        Err(error) if error.code == Code::Limit => return Err(error),
        Err(_) => {
            while types.len() < MOST_SCALARS && picture(world, &applied(term, &samples(&types)[0]), budget)? == FUNCTION
            {
                types.push(Term::leaf(Op::NumberType));
            }
        }
    }
    if !world.syntax.has(Construct::Numerals) {
        return Ok(Vec::new());
    }
    let refuse = |reason: String| {
        Error::new(Code::Type, reason).hint("apply the fixed point to its first arguments: `:chain f a`")
    };
    let counts = types.iter().map(|parameter| scalars(parameter).ok_or(parameter));
    match counts.sum::<Result<usize, &Term>>() {
        Ok(..=MOST_SCALARS) => Ok(types),
        Ok(count) => Err(refuse(format!("a table has room for {MOST_SCALARS} arguments, and this takes {count}"))),
        Err(other) => Err(refuse(format!(
            "a table's arguments are numbers and booleans, and this takes one of type `{}`",
            world.printer().brief(other)
        ))),
    }
}

/// How many numbers and booleans make up a value of this type, if nothing else does.
fn scalars(type_term: &Term) -> Option<usize> {
    match type_term.op() {
        Op::NumberType | Op::BoolType | Op::Var(_) => Some(1),
        Op::UnitType => Some(0),
        Op::Product | Op::TupleType | Op::Row(RowKind::Tuple) if type_term.size() < 32 => {
            components(type_term).iter().map(scalars).sum()
        }
        _ => None,
    }
}

/// The types of the parts of a pair or a tuple. A position that an open row leaves out may hold anything.
fn components(type_term: &Term) -> Vec<Term> {
    if !matches!(type_term.op(), Op::Row(_)) {
        return type_term.children().to_vec();
    }
    let mut components = Vec::new();
    for (label, component) in type_term.fields() {
        let position = label.as_str().parse().unwrap_or(0).min(MOST_SCALARS);
        components.resize(components.len().max(position + 1), Term::leaf(Op::NumberType));
        components[position] = component.clone();
    }
    components
}

/// Every choice of small values of these types. The more there are to choose, the smaller the numbers.
pub fn samples(types: &[Term]) -> Vec<Vec<Term>> {
    let numbers = match types.iter().filter_map(scalars).sum() {
        0..=1usize => 6,
        2 => 3,
        _ => 2,
    };
    choices(types, numbers)
}

fn choices(types: &[Term], numbers: usize) -> Vec<Vec<Term>> {
    types.iter().fold(vec![Vec::new()], |earlier, type_term| {
        let built = |op: Op| {
            let parts = choices(&components(type_term), numbers).into_iter();
            parts.map(|parts| Term::written(op.clone(), parts.into(), Default::default(), Style::Sugared)).collect()
        };
        let values: Vec<Term> = match type_term.op() {
            Op::BoolType => vec![Term::boolean(false), Term::boolean(true)],
            Op::UnitType => vec![Term::leaf(Op::Unit)],
            Op::Product => built(Op::Pair),
            Op::TupleType | Op::Row(_) => built(Op::Tuple),
            _ => (0..numbers).map(Term::number).collect(),
        };
        earlier
            .iter()
            .flat_map(|row| values.iter().map(|value| [&row[..], std::slice::from_ref(value)].concat()))
            .collect()
    })
}

pub fn applied(function: &Term, arguments: &[Term]) -> Term {
    arguments.iter().fold(function.clone(), |function, argument| Term::new(Op::App, [function, argument.clone()]))
}
