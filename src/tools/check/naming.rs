//! Which rules a label means. One that names no rule at all is the writer's own, and only gets a remark.

use super::read::RuleName;
use crate::base::limits::Budget;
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

/// Whether the label must be the name of the rule that is used.
pub fn binds(world: &World, label: &RuleName) -> bool {
    // Without `:detail calls`, the name of a function must not pass for a remark.
    let is_taken = |name: &&str| is_a_rule(world, name) || world.globals.find_constant((*name).into()).is_some();
    world.rules.is_strict()
        || world.settings.has_exact_labels
        || is_a_rule(world, &label.text)
        || label.parts().iter().any(is_taken)
}

pub fn means(world: &World, rule: &Rule, label: &str) -> bool {
    if world.rules.is_strict() { rule.name.as_str() == label } else { rule.answers_to(label) }
}

pub fn remark(label: &RuleName, proper: &str) -> String {
    format!("no rule is called `{}`; this is by {proper}", label.text)
}
