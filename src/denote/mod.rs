//! The denotational equations.

use crate::document::{Document, Partial};
use crate::error::Result;
use crate::limits::Budget;
use crate::term::Term;
use crate::world::World;

pub fn evaluate(world: &World, term: &Term, budget: &mut Budget) -> Result<Term> {
    todo!()
}

/// The approximations Fⁿ⊥ of a fixed point, for `:chain`.
pub fn chain(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Document>> {
    todo!()
}
