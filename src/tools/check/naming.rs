//! Which rules a label means. One that names no rule at all is the writer's own, and only gets a remark.

use super::read::RuleName;
use crate::base::limits::Budget;
use crate::notation::signs::comparable_name;
use crate::rules::{JudgmentKind, Rule, Solver, World};

pub fn is_a_rule(world: &World, name: &str) -> bool {
    let budget = &mut Budget::default();
    let solver = Solver::new(world, budget);
    match &world.rules.language {
        Some(language) => language.judgments().flat_map(|kind| solver.rules(kind)).any(|rule| rule.answers_to(name)),
        None => JudgmentKind::ALL
            .into_iter()
            .flat_map(|kind| super::nodes::rules(&solver, kind, true))
            .any(|rule| rule.answers_to(name)),
    }
}

pub fn binds(world: &World, kind: JudgmentKind, label: &RuleName) -> bool {
    let budget = &mut Budget::default();
    let own = super::nodes::rules(&Solver::new(world, budget), kind, true);
    // `Succ` is short for T-SUCC, though a rule of another judgment has that name.
    let is_short = |name: &str| {
        own.clone().all(|rule| !rule.answers_to(name))
            && own.clone().any(|rule| comparable_name(rule.name.as_str()).ends_with(&comparable_name(name)))
    };
    // Without `:detail calls`, the name of a function must not pass for a remark.
    let is_taken =
        |name: &str| !is_short(name) && (is_a_rule(world, name) || world.globals.find_constant(name.into()).is_some());
    world.rules.is_strict()
        || world.settings.has_exact_labels
        || is_taken(&label.text)
        || label.parts().into_iter().any(is_taken)
}

pub fn means(world: &World, rule: &Rule, label: &str) -> bool {
    if world.rules.is_strict() { rule.name.as_str() == label } else { rule.answers_to(label) }
}

pub fn remark(label: &RuleName, proper: &str) -> String {
    format!("no rule is called `{}`; this is by {proper}", label.text)
}
