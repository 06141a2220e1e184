//! Derivations, and asking the rules for one.

mod polymorphic;
mod print;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::dialect::TypeSystem;
use crate::document::{Partial, Status, Tally};
use crate::error::{Code, Error, Result};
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

/// `:derive session`: SessType, unless types are off, and SessEval. `session` is an `Op::Session`, as written.
pub fn of_session(world: &World, session: &Term, budget: &mut Budget) -> Result<Partial<Vec<Derivation>>> {
    let session = world.scope().for_judgments().term(session)?;
    let typed = match world.settings.types {
        TypeSystem::Off => None,
        TypeSystem::Simple | TypeSystem::Hm => Some(Kind::SessType),
        TypeSystem::Poly | TypeSystem::SystemF => {
            let error = Error::new(Code::Type, "the typing of a session is derived under `simple` and `hm` only");
            return Err(error.hint("use `:types hm`, or `:types off` for its evaluation alone"));
        }
    };
    let mut derived = Partial { shown: Vec::new(), error: None };
    for kind in typed.into_iter().chain([Kind::SessEval]) {
        let goal = Judgment::goal(
            kind,
            if kind == Kind::SessEval { session.without_type_arguments() } else { session.clone() },
        );
        let Partial { shown, error } = Solver::new(world, budget).derive(goal)?;
        derived.shown.push(shown);
        derived.error = error;
        if derived.error.is_some() {
            break;
        }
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
