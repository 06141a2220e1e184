//! Evaluates a term on the selected engine.
//!
//! An engine only brings a term to its outermost shape. What a result looks like is decided once, in `present`.

mod present;

pub use present::present;

use crate::error::Result;
use crate::limits::Budget;
use crate::settings::Engine;
use crate::term::{Symbol, Term};
use crate::vm::Vm;
use crate::world::World;
use crate::{denote, machine};

pub trait Evaluator {
    /// A value, or something not yet evaluated. It stays valid as long as the evaluator.
    type Handle: Clone;

    /// Takes in a closed, resolved term.
    fn start(&mut self, term: &Term, budget: &mut Budget) -> Result<Self::Handle>;

    /// Evaluates to a canonical form. It may be called again after an error.
    fn force(&mut self, handle: &Self::Handle, budget: &mut Budget) -> Result<(Self::Handle, Shape<Self::Handle>)>;

    /// The closed term that a handle stands for, with nothing more evaluated.
    fn read_back(&mut self, handle: &Self::Handle, budget: &mut Budget) -> Result<Term>;
}

/// The outermost constructor of a canonical form, with its parts.
pub enum Shape<H> {
    /// A number, boolean, `()`, function or object: it is printed by reading it back.
    Whole,
    Pair(H, H),
    Inl(H),
    Inr(H),
    /// With the unique name of the abstract type.
    Abs(Symbol, H),
    Tuple(Vec<H>),
    /// In the order written.
    Record(Vec<(Symbol, H)>),
}

/// What engines keep between the messages of a session.
#[derive(Default)]
pub struct Engines {
    vm: Vm,
}

pub struct Outcome {
    pub value: Term,
    /// Says which engine took over, if the selected one could not run the term.
    pub note: Option<String>,
}

impl Engines {
    /// The value of a resolved term, ready to print. `budget` is left with the steps that it took.
    pub fn evaluate(&mut self, world: &World, term: &Term, budget: &mut Budget) -> Result<Outcome> {
        let value = match world.settings.engine {
            Engine::Fast => self.vm.evaluate(world, term, budget),
            Engine::Machine => machine::evaluate(world, term, budget),
            Engine::Denote => denote::evaluate(world, term, budget),
            Engine::Natural | Engine::Env | Engine::Steps => todo!(),
        }?;
        Ok(Outcome { value, note: None })
    }
}
