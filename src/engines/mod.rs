//! Evaluates a term on the selected engine.
//!
//! An engine only brings a term to its outermost shape. What a result looks like is decided once, in `present`.

mod by_rules;
mod callers;
pub mod denote;
mod fast;
mod handover;
pub mod machine;
mod present;
mod referee;
mod values;

pub use by_rules::ByRules;
pub use fast::stress_collector;
pub use handover::{in_charge, judgment_for, judgments_given};
use handover::{judgment_of, needs_steps};
pub use present::present;

use self::fast::Vm;
use self::referee::Referee;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::settings::{Engine, Strategy};
use crate::rules::{JudgmentKind, World};
use crate::term::{Symbol, Term};

pub trait Evaluator {
    /// A value, or something not yet evaluated. It stays valid as long as the evaluator.
    type Handle: Clone;

    /// Takes in a closed, resolved term.
    fn start(&mut self, term: &Term, budget: &mut Budget) -> Result<Self::Handle>;

    /// Evaluates to a canonical form. It may be called again after an error.
    fn force(&mut self, handle: &Self::Handle, budget: &mut Budget)
    -> Result<(Self::Handle, ValueShape<Self::Handle>)>;

    /// The closed term that a handle stands for, with nothing more evaluated.
    fn read_back(&mut self, handle: &Self::Handle, budget: &mut Budget) -> Result<Term>;
}

/// What an engine calls as it runs. An error stops it.
type Overseer<'a> = &'a mut dyn FnMut(&Budget) -> Result<()>;

/// The outermost constructor of a canonical form, with its parts.
pub enum ValueShape<H> {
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
    /// The referee's, which only hasty engines keep.
    in_order: Option<Vm>,
    /// A note is not repeated for each term.
    last_note: Option<String>,
}

pub struct Outcome {
    pub value: Term,
    /// Says which engine took over, if the selected one could not run the term.
    pub note: Option<String>,
}

impl Engines {
    /// For many short terms.
    pub fn hasty() -> Engines {
        Engines { vm: Vm::hasty(), ..Engines::default() }
    }

    /// The value of a resolved term, ready to print. `budget` is left with the steps that it took.
    pub fn evaluate(&mut self, world: &World, term: &Term, budget: &mut Budget) -> Result<Outcome> {
        let (selected, engine) = (world.settings.engine, in_charge(world, term));
        let value = if self.reorders(engine, world, term) {
            let mut in_order = self.in_order.take().unwrap_or_else(|| self.vm.in_order());
            let mut referee = Referee::new(world, term, &mut in_order);
            let own = self.run(engine, world, term, budget, &mut |budget| referee.oversee(budget));
            let settled = referee.settle(own, budget);
            self.in_order = Some(in_order).filter(Vm::is_hasty);
            settled
        } else {
            self.run(engine, world, term, budget, &mut |_| Ok(()))
        };
        let value = value.map_err(|error| callers::named(error, world, term, budget))?;
        let cause = match needs_steps(world, term) {
            _ if engine == selected => None,
            // A dialect that reduces strongly by default always runs on `steps`, which needs no saying.
            true => (selected != Engine::Fast).then_some("reduces under binders and takes open terms"),
            false => Some("runs the added rules"),
        };

        let note = cause.map(|cause| format!("the `{}` engine took over, because it {cause}", engine.name()));
        Ok(Outcome { value, note: note.filter(|note| self.last_note.replace(note.clone()).as_ref() != Some(note)) })
    }

    fn run(
        &mut self,
        engine: Engine,
        world: &World,
        term: &Term,
        budget: &mut Budget,
        overseer: Overseer,
    ) -> Result<Term> {
        match (judgment_of(engine), engine) {
            (Some(kind), _) => present(&mut ByRules::new(world, kind), world, term, budget),
            (None, Engine::Machine) => machine::evaluate(world, term, budget, overseer),
            (None, Engine::Denote) => denote::evaluate(world, term, budget),
            (None, _) => self.vm.evaluate(world, term, budget, overseer),
        }
    }

    /// Whether the engine may take the parts of the term in another order than the big-step rules.
    fn reorders(&self, engine: Engine, world: &World, term: &Term) -> bool {
        match engine {
            Engine::Fast => self.vm.reorders(world),
            Engine::Machine => true,
            // What a user's rules make of a term, only they can say.
            Engine::Env => {
                world.settings.strategy == Strategy::Value
                    && judgment_for(world, term, JudgmentKind::Interpret).is_none()
            }
            Engine::Natural | Engine::Steps | Engine::Denote => false,
        }
    }
}
