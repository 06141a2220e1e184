//! The `fast` engine: a compiler, a register machine and a collector. `spec/performance.md` has the design.
//!
//! Optimised code forgets the terms that its closures came from. When a result has to show one, the way to that part
//! is evaluated again by *literal* code, which keeps them.

mod compile;
mod detour;
mod dispatch;
mod evaluation;
mod general;
mod heap;
mod instruction;
mod optimise;
mod primitives;
mod program;
mod read_back;
mod runtime;
mod value;
mod wide;

pub use runtime::stress_collector;

use self::evaluation::Evaluation;
use self::runtime::Runtime;
use super::{Overseer, present};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::settings::Strategy;
use crate::notation::dialect::Construct;
use crate::rules::World;
use crate::term::Term;

/// Keeps compiled constants, and their values, from one message to the next.
#[derive(Default)]
pub struct Vm {
    /// One for each mode that has been used.
    runtimes: Vec<Runtime>,
    is_in_order: bool,
    is_hasty: bool,
}

/// All that the meaning of compiled code depends on. Types are not among it: the code checks every kind itself.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Mode {
    by_value: bool,
    naturals: bool,
    pred_zero: bool,
    /// Whether the connectives take both operands by value, and are conditionals by name.
    plain_connectives: bool,
    /// Whether all that can fail or run on is evaluated in the order of the rules.
    in_order: bool,
    fail_word: &'static str,
    /// Whether values keep the terms that they came from, and nothing is optimised.
    literal: bool,
    /// Whether messages are compiled as they are. Constants are still optimised.
    hasty: bool,
}

impl Vm {
    /// For many short messages, on which optimising would not pay.
    pub fn hasty() -> Vm {
        Vm { is_hasty: true, ..Vm::default() }
    }

    /// A like one that evaluates nothing earlier than the rules do, at some cost in time and space.
    pub fn in_order(&self) -> Vm {
        Vm { is_in_order: true, is_hasty: self.is_hasty, runtimes: Vec::new() }
    }

    pub fn is_hasty(&self) -> bool {
        self.is_hasty
    }

    pub fn reorders(&self, world: &World) -> bool {
        !self.mode(world).in_order
    }

    pub fn evaluate(&mut self, world: &World, term: &Term, budget: &mut Budget, overseer: Overseer) -> Result<Term> {
        loop {
            let result = present(&mut Evaluation::new(self, world, overseer), world, term, budget);
            let was_stale = self.runtimes.iter().any(|runtime| runtime.is_stale);
            self.runtimes.retain(|runtime| !runtime.is_stale && !runtime.is_spoilt);
            self.runtimes.iter_mut().for_each(Runtime::finish);
            if !was_stale {
                return result;
            }
        }
    }

    fn runtime(&mut self, mode: Mode) -> &mut Runtime {
        let index = self.runtimes.iter().position(|runtime| runtime.mode == mode).unwrap_or_else(|| {
            self.runtimes.push(Runtime::new(mode));
            self.runtimes.len() - 1
        });
        &mut self.runtimes[index]
    }

    fn mode(&self, world: &World) -> Mode {
        // A dialect that tells `error` from `typeerror` is written about their order.
        let has_errors = world.dialect().has(Construct::Errors);
        Mode {
            by_value: world.settings.strategy == Strategy::Value,
            naturals: world.dialect().naturals,
            pred_zero: world.settings.pred_zero,
            plain_connectives: world.dialect().has(Construct::Implication),
            in_order: self.is_in_order || has_errors,
            fail_word: if has_errors { "error" } else { "fail" },
            literal: false,
            hasty: self.is_hasty,
        }
    }
}
