//! Shows the user's own functions on the way to a failure.
//!
//! No engine keeps its calls as it runs. The term is run again by the denotational equations, which then do.

use super::denote;
use crate::base::error::{Code, Error};
use crate::base::limits::Budget;
use crate::base::source::Span;
use crate::rules::World;
use crate::term::Term;

/// A failure that the equations do not reach in so many steps is reported without its callers.
const FUEL: u64 = 2_000_000;
/// How many calls are shown at each end of a long chain.
const INNERMOST: usize = 3;
const OUTERMOST: usize = 2;

/// The error of evaluating `term`, with a label on each call that led to it, innermost first.
pub fn named(mut error: Error, world: &World, term: &Term, budget: &Budget) -> Error {
    let Some((place, _)) = error.labels.first().filter(|_| error.code == Code::Fail).cloned() else { return error };
    let budget = &mut budget.without_fuel();
    budget.or_fuel(FUEL);
    let mut calls = denote::calls_before_failure(world, term, place, budget);
    calls.retain(|call| *call != place && *call != term.span());
    calls.reverse();
    if calls.len() > INNERMOST + OUTERMOST {
        calls.drain(INNERMOST..calls.len() - OUTERMOST);
        error = error.hint("only the first and the last calls on the way are shown");
    }
    for call in calls {
        match definition_around(world, call) {
            Some(name) => error = error.label(call, format!("in `{name}`")),
            // With the failure in the term itself, a call around it says nothing new.
            None if term.span().contains(place) => {}
            None => error = error.label(call, "in this call"),
        }
    }
    error
}

fn definition_around(world: &World, call: Span) -> Option<String> {
    let mut constants = world.globals.constants().iter().rev();
    let around = constants.find(|constant| constant.body.nodes().any(|node| node.span() == call))?;
    Some(world.globals.constant_name(around.id))
}
