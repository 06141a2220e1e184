//! Derivations, and asking the rules for one.

pub mod calls;
mod polymorphic;
mod print;
mod session;

pub use print::proof;

pub use self::session::of_session;
use crate::base::error::{Code, Result};
use crate::base::limits::Budget;
use crate::base::settings::{Engine, TypeSystem};
use crate::notation::document::Partial;
use crate::notation::grammar::RoleKind;
use crate::rules::{Derivation, Judgment, JudgmentKind, Solver, World};
use crate::term::Term;
use crate::tools::judgments::derive_by_role;
use crate::types::{self, TypingGoal, dispatch};

/// The judgment by which the term's evaluation is derived.
pub fn evaluation_judgment(world: &World, term: &Term) -> JudgmentKind {
    let wanted = if world.settings.engine == Engine::Env { JudgmentKind::Interpret } else { JudgmentKind::TermEval };
    crate::engines::judgment_for(world, term, wanted).unwrap_or(wanted)
}

/// `:derive eval`. The term need not have a type.
pub fn of_evaluation(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Derivation>> {
    if world.rules.language.is_some() {
        return derive_by_role(world, RoleKind::Evaluates, term, budget);
    }
    let kind = evaluation_judgment(world, term);
    if kind == JudgmentKind::Step {
        return crate::tools::reduction::first_step(world, term, budget);
    }
    Solver::new(world, budget).derive(Judgment::goal(kind, term.clone()))
}

/// `:derive type`
pub fn of_typing(world: &World, goal: &TypingGoal, budget: &mut Budget) -> Result<Partial<Derivation>> {
    if world.rules.language.is_some() {
        return derive_by_role(world, RoleKind::Types, &goal.term, budget);
    }
    dispatch::check_system(world, &goal.term)?;
    let is_inferred = !dispatch::needs_rules(world, &goal.term);
    let renamed = is_inferred.then(|| types::derivable(world, goal, budget));
    let goal = renamed.as_ref().unwrap_or(goal);
    if is_inferred && matches!(world.settings.types, TypeSystem::Poly | TypeSystem::SystemF) {
        return polymorphic::derive(world, goal, budget);
    }
    let unmetered = &mut budget.without_fuel();
    let mut solver = Solver::new(world, budget);
    let judgment = dispatch::typing_goal(&mut solver, goal);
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
