//! The accumulator machine and its compiler.

use crate::document::{Partial, Table};
use crate::error::Result;
use crate::limits::Budget;
use crate::term::Term;
use crate::world::World;

pub fn evaluate(world: &World, term: &Term, budget: &mut Budget) -> Result<Term> {
    todo!()
}

/// The code of a term, for `:compile`.
pub fn listing(world: &World, term: &Term) -> Result<String> {
    todo!()
}

/// The machine's state at each transition, for `:states`.
pub fn states(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Table>> {
    todo!()
}
