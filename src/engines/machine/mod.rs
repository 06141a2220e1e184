//! The accumulator machine and its compiler.
//!
//! `(λx.x + 1) 2` compiles to `Pushenv; Ldi 2; Push; Mkclos(Ldi 1; Push; Search 0; Add); Apply; Popenv`, which takes
//! the state (0, [], [], code) to (3, [], [], ) in ten transitions.

mod code;
mod compile;
mod run;
mod states;

use code::Program;
use compile::compile;
use run::{Machine, suspended};

use super::values::{Environment, Value, read_back};
use super::{Evaluator, Overseer, ValueShape, present};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::notation::document::{Document, Partial};
use crate::rules::World;
use crate::term::Term;

pub fn evaluate(world: &World, term: &Term, budget: &mut Budget, overseer: Overseer) -> Result<Term> {
    present(&mut Compiled { world, program: compile(world, term)?, overseer }, world, term, budget)
}

/// The code of a term, for `:compile`.
pub fn listing(world: &World, term: &Term) -> Result<String> {
    Ok(compile(world, term)?.listing(world))
}

/// The machine's state at each transition, for `:states`.
pub fn states(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Document>> {
    Ok(states::tabulate(world, &compile(world, term)?, budget))
}

/// Runs the program of one term.
struct Compiled<'a> {
    world: &'a World,
    program: Program,
    overseer: Overseer<'a>,
}

impl Evaluator for Compiled<'_> {
    type Handle = Value;

    fn start(&mut self, term: &Term, _: &mut Budget) -> Result<Value> {
        Ok(Value::thunk(term, self.program.main, &Environment::default()))
    }

    fn force(&mut self, handle: &Value, budget: &mut Budget) -> Result<(Value, ValueShape<Value>)> {
        let value = match suspended(handle) {
            Some((code, environment)) => {
                Machine::new(self.world, &self.program, environment, code).run(budget, self.overseer)?
            }
            None => handle.clone(),
        };
        let shape = value.shape();
        Ok((value, shape))
    }

    fn read_back(&mut self, handle: &Value, budget: &mut Budget) -> Result<Term> {
        Ok(read_back(handle, budget)?.expect("the machine's thunks keep their environments"))
    }
}
