//! The `fast` engine.

use crate::error::Result;
use crate::limits::Budget;
use crate::term::Term;
use crate::world::World;

/// Keeps compiled constants, and their values, from one message to the next.
#[derive(Default)]
pub struct Vm {}

impl Vm {
    pub fn evaluate(&mut self, world: &World, term: &Term, budget: &mut Budget) -> Result<Term> {
        todo!()
    }
}
