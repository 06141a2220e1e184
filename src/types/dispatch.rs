//! Finds a term's type: by inference, or by the rules where a user's rules have a say in it.

use super::TypingGoal;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::TypeSystem;
use crate::rules::{Judgment, JudgmentKind, Solver, World};
use crate::term::{ConstId, Op, Term, context};

/// Whether `types` cannot know this term's type.
pub fn needs_rules(world: &World, term: &Term) -> bool {
    world.rules.alters(JudgmentKind::TermType)
        || (world.rules.is_extended() && term.nodes().any(|node| matches!(node.op(), Op::User(_))))
}

/// Refuses a term that only the rules can type, under a system where they cannot be searched.
pub fn check_system(world: &World, term: &Term) -> Result<()> {
    if needs_rules(world, term) { check_searchable(world).map_err(|error| error.at(term.span())) } else { Ok(()) }
}

/// ∀i and ∀e fit every term, so where they are among the rules a search for a type would never end.
pub fn check_searchable(world: &World) -> Result<()> {
    if !matches!(world.settings.types, TypeSystem::Poly | TypeSystem::SystemF) {
        return Ok(());
    }
    Err(Error::new(Code::Type, "a rule file's typing rules are run under `simple` and `hm` only")
        .hint("use `:types hm`"))
}

pub fn infer(world: &World, goal: &TypingGoal, budget: &mut Budget) -> Result<Term> {
    if !needs_rules(world, &goal.term) {
        return super::infer(world, goal, budget);
    }
    check_system(world, &goal.term)?;
    let budget = &mut metered(world, budget, goal.term.size());
    let mut solver = Solver::new(world, budget);
    let judgment = typing_goal(&mut solver, goal);
    let found = solver.solve(judgment)?.expect("a typing goal has a type");
    solver.store.export(&found)
}

pub fn infer_group(world: &World, members: &[(ConstId, Term)], budget: &mut Budget) -> Result<Vec<Term>> {
    if !members.iter().any(|(_, body)| needs_rules(world, body)) {
        return super::infer_group(world, members, budget);
    }
    members.iter().try_for_each(|(_, body)| check_system(world, body))?;
    let budget = &mut metered(world, budget, members.iter().map(|(_, body)| body.size()).sum());
    let mut solver = Solver::new(world, budget);
    // In its own group a constant is a variable, under a name that no binder can have.
    let variable = |id: &ConstId| Op::Var(format!("{}@", id.name).as_str().into());
    let unknowns: Vec<Term> = members.iter().map(|_| solver.store.fresh()).collect();
    let entries = members
        .iter()
        .zip(&unknowns)
        .map(|((id, _), unknown)| Term::new(Op::HasType, [Term::leaf(variable(id)), unknown.clone()]));
    let context = context::from_entries(entries);
    for ((_, body), unknown) in members.iter().zip(&unknowns) {
        let subject = body.rewrite(&mut |node| match node.op() {
            Op::Const(id) if members.iter().any(|(member, _)| member == id) => Some(node.with_op(variable(id))),
            _ => None,
        });
        solver.solve(Judgment {
            kind: JudgmentKind::TermType,
            context: context.clone(),
            subject,
            output: Some(unknown.clone()),
        })?;
    }
    unknowns.iter().map(|unknown| solver.store.export(unknown)).collect()
}

/// Typing takes about one rule for each node. Rules that take far more are looping, unless the user gives more fuel.
fn metered(world: &World, budget: &Budget, nodes: usize) -> Budget {
    let mut budget = budget.without_fuel();
    budget.or_fuel((100_000 + 10 * nodes as u64).max(world.settings.allowance.fuel.unwrap_or(0)));
    budget
}

/// The judgment by which the rules look for the type of a goal.
pub fn typing_goal(solver: &mut Solver, goal: &TypingGoal) -> Judgment {
    // An outermost ∀ says no more than its variable does when it is left free.
    let mut output = goal.expected.clone().unwrap_or_else(|| solver.store.fresh());
    while let (Op::Forall, [binder]) = (output.op(), output.children()) {
        let name = binder
            .name()
            .map(|name| name.fresh(|name| goal.context.free().contains(name) || output.free().contains(name)));
        output = name.map_or_else(|| binder.clone(), |name| binder.rename_binder(name))[0].clone();
    }
    Judgment {
        kind: JudgmentKind::TermType,
        context: goal.context.clone(),
        subject: goal.term.clone(),
        output: Some(output),
    }
}
