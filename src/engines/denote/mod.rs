//! The denotational equations.
//!
//! ⟦t⟧η is an element of D = (V + {err, tyerr})⊥. Here a value of V is `Ok`, err and tyerr are the errors `fail` and
//! `stuck`, and ⊥ is the error `loop` where it can be proved and a computation that never ends where it cannot.

mod approximation;
mod arguments;
mod chain;
mod equations;
mod picture;
mod semantics;
mod trail;

pub use chain::chain;
use semantics::Semantics;

use super::values::{Environment, Value, read_back};
use super::{Evaluator, ValueShape, present};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::source::Span;
use crate::rules::World;
use crate::term::Term;

pub fn evaluate(world: &World, term: &Term, budget: &mut Budget) -> Result<Term> {
    let mut denoter = Denoter { semantics: Semantics::new(world), lacked_a_term: false };
    let value = present(&mut denoter, world, term, budget);
    if !denoter.lacked_a_term {
        return value;
    }
    // A function prints with its arguments as they were passed, unevaluated. Keeping every argument that way would
    // make a loop grow, so it is done only for a result that turns out to need it.
    denoter.semantics = Semantics::new(world).keeping_terms();
    present(&mut denoter, world, term, budget)
}

/// The places of the user's calls on the way to the failure at `place`, outermost first; none if it is not met.
pub fn calls_before_failure(world: &World, term: &Term, place: Span, budget: &mut Budget) -> Vec<Span> {
    let mut semantics = Semantics::new(world).keeping_calls();
    let outcome = semantics.force(&Value::thunk(term, 0, &Environment::default()), budget);
    let is_met = outcome.is_err_and(|error| error.labels.first().is_some_and(|(first, _)| *first == place));
    semantics.trail.filter(|_| is_met).map_or_else(Vec::new, |trail| trail.calls.to_vec())
}

struct Denoter<'a> {
    semantics: Semantics<'a>,
    lacked_a_term: bool,
}

impl Evaluator for Denoter<'_> {
    type Handle = Value;

    fn start(&mut self, term: &Term, _: &mut Budget) -> Result<Value> {
        Ok(Value::thunk(term, 0, &Environment::default()))
    }

    fn force(&mut self, handle: &Value, budget: &mut Budget) -> Result<(Value, ValueShape<Value>)> {
        let value = self.semantics.force(handle, budget)?;
        let shape = value.shape();
        Ok((value, shape))
    }

    fn read_back(&mut self, handle: &Value, budget: &mut Budget) -> Result<Term> {
        let term = read_back(handle, budget)?;
        self.lacked_a_term = term.is_none();
        term.ok_or_else(|| Error::limit("an argument of this function was not kept"))
    }
}
