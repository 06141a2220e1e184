//! Derivations, and the directive that asks for them.

use crate::document::{Partial, Proof, Tally};
use crate::error::Result;
use crate::limits::Budget;
use crate::term::Term;
use crate::types::Goal;
use crate::world::World;

pub struct Derivation {}

impl Derivation {
    /// With every judgment printed, and an empty preamble.
    pub fn proof(&self, world: &World) -> Result<Proof> {
        todo!()
    }

    /// Much cheaper than `proof`.
    pub fn tally(&self) -> Tally {
        todo!()
    }
}

/// `:derive eval`. The term need not have a type.
pub fn of_evaluation(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Derivation>> {
    todo!()
}

/// `:derive type`
pub fn of_typing(world: &World, goal: &Goal, budget: &mut Budget) -> Result<Partial<Derivation>> {
    todo!()
}

/// `:derive session`: SessType, unless types are off, and SessEval. `session` is an `Op::Session`, as written.
pub fn of_session(world: &World, session: &Term, budget: &mut Budget) -> Result<Partial<Vec<Derivation>>> {
    todo!()
}
