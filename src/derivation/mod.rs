//! Derivations, and asking the rules for one.

mod polymorphic;
mod print;
mod session;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::session::of_session;
use crate::dialect::TypeSystem;
use crate::document::{Partial, Status, Tally};
use crate::error::{Code, Result};
use crate::limits::Budget;
use crate::rules::{Judgment, Kind, Rule, Solver, typing};
use crate::settings::Engine;
use crate::term::Term;
use crate::types::{self, Goal};
use crate::world::World;

pub struct Derivation {
    /// In pre-order.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub depth: u32,
    pub rule: Option<Rc<Rule>>,
    pub judgment: Judgment,
    pub status: Status,
}

/// `:derive eval`. The term need not have a type.
pub fn of_evaluation(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Derivation>> {
    let wanted = if world.settings.engine == Engine::Env { Kind::Interpret } else { Kind::TermEval };
    let kind = crate::engine::judgment_for(world, term, wanted).unwrap_or(wanted);
    if kind == Kind::Step {
        return crate::reduction::first_step(world, term, budget);
    }
    Solver::new(world, budget).derive(Judgment::goal(kind, term.clone()))
}

/// `:derive type`
pub fn of_typing(world: &World, goal: &Goal, budget: &mut Budget) -> Result<Partial<Derivation>> {
    typing::check_system(world, &goal.term)?;
    let is_inferred = !typing::needs_rules(world, &goal.term);
    if is_inferred && matches!(world.settings.types, TypeSystem::Poly | TypeSystem::SystemF) {
        return polymorphic::derive(world, goal, budget);
    }
    let unmetered = &mut budget.without_fuel();
    let mut solver = Solver::new(world, budget);
    let judgment = solver.typing_goal(goal);
    let mut derived = solver.derive(judgment)?;
    // Inference knows where both types came from, and which annotations its system allows.
    if is_inferred && derived.error.as_ref().is_none_or(|error| error.code == Code::Type) {
        derived.error = types::infer(world, goal, unmetered)
            .err()
            .filter(|error| derived.error.is_some() || error.code == Code::Type)
            .or(derived.error);
    }
    Ok(derived)
}

impl Derivation {
    /// Its size, with nothing printed.
    pub fn tally(&self) -> Tally {
        let mut counts = FxHashMap::default();
        self.nodes
            .iter()
            .filter_map(|node| node.rule.as_ref())
            .for_each(|rule| *counts.entry(rule.name).or_insert(0) += 1);
        let mut uses: Vec<(String, usize)> =
            counts.into_iter().map(|(name, count)| (name.to_string(), count)).collect();
        uses.sort_by(|(first, more), (second, fewer)| fewer.cmp(more).then(first.cmp(second)));
        Tally { depth: self.nodes.iter().map(|node| node.depth as usize + 1).max().unwrap_or(0), uses }
    }
}
