//! Reduction sequences and graphs.

use crate::document::{Graph, Partial, Sequence};
use crate::error::Result;
use crate::limits::Budget;
use crate::term::Term;
use crate::world::World;

/// `:steps`. The term may be open, and need not have a type.
pub fn steps(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Sequence>> {
    todo!()
}

/// `:graph`
pub fn graph(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Graph>> {
    todo!()
}
