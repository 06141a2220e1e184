//! The `fast` engine: a compiler, a register machine and a collector. `spec/performance.md` has the design.
//!
//! Optimised code forgets the terms that its closures came from. When a result has to show one, the way to that part
//! is evaluated again by *literal* code, which keeps them.

mod compile;
mod dispatch;
mod evaluation;
mod general;
mod heap;
mod instruction;
mod primitives;
mod program;
mod read_back;
mod runtime;
mod value;

pub use runtime::stress_collector;

use self::evaluation::Evaluation;
use self::runtime::Runtime;
use super::present;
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
}

/// All that the meaning of compiled code depends on. Types are not among it: the code checks every kind itself.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Mode {
    by_value: bool,
    naturals: bool,
    pred_zero: bool,
    /// Whether the connectives take both operands by value, and are conditionals by name.
    plain_connectives: bool,
    /// Whether the dialect says which of two failures is reported.
    ordered_errors: bool,
    /// Whether values keep the terms that they came from, and nothing is optimised.
    literal: bool,
}

impl Vm {
    pub fn evaluate(&mut self, world: &World, term: &Term, budget: &mut Budget) -> Result<Term> {
        loop {
            let result = present(&mut Evaluation::new(self, world), world, term, budget);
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
}

impl Mode {
    fn of(world: &World) -> Mode {
        Mode {
            by_value: world.settings.strategy == Strategy::Value,
            naturals: world.dialect().naturals,
            pred_zero: world.settings.pred_zero,
            plain_connectives: world.dialect().has(Construct::Implication),
            ordered_errors: world.dialect().has(Construct::Errors),
            literal: false,
        }
    }

    fn fail_word(self) -> &'static str {
        if self.ordered_errors { "error" } else { "fail" }
    }
}
