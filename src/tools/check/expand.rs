//! Helps to build a derivation: the rules that a judgment could have, and the premises that one of them asks for.

use std::rc::Rc;

use super::nodes::rules;
use super::resolve::{Claim, claim};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::source::Source;
use crate::notation::tokenize_in;
use crate::rules::{Attempt, Judgment, JudgmentKind, Need, Rule, Solver, World};
use crate::term::{Op, Term};

/// The names of all the rules of its judgment, and the premises of the named one with `?` for their results.
///
/// A premise that cannot be told, as where the rule does not fit, is empty.
pub fn expand(world: &World, judgment: &str, rule: Option<&str>, budget: &mut Budget) -> (Vec<String>, Vec<String>) {
    let source = Source::copy(crate::base::source::clean(judgment));
    let tokens = tokenize_in(world.syntax.lexis(), &source, 0..source.text.len(), |_| None);
    let Ok(Claim::Whole(goal) | Claim::Question(goal)) = claim(world, &source, &tokens, false) else {
        return Default::default();
    };
    let solver = &mut Solver::new(world, budget);
    let (all, mut names) = (rules(solver, goal.kind, world.settings.strong), Vec::new());
    all.clone().map(|own| own.name.to_string()).for_each(|name| names.extend((!names.contains(&name)).then_some(name)));
    let named: Vec<&Rc<Rule>> = all.filter(|own| Some(own.name.as_str()) == rule).collect();
    let asked = named.iter().find_map(|own| premises(solver, own, &goal).ok().flatten().map(|found| (own, found)));
    let (rule, mut premises) = asked.map_or((named.first(), Vec::new()), |(rule, found)| (Some(rule), found));
    premises.resize(premises.len().max(rule.map_or(0, |own| own.written.premises.len())), String::new());
    (names, premises)
}

fn premises<'s>(solver: &mut Solver<'s>, rule: &'s Rc<Rule>, written: &Judgment) -> Result<Option<Vec<String>>> {
    let world = solver.world;
    let goal = match &world.rules.language {
        Some(language) => solver.goal_of(&language.layout(written.kind).join(written)),
        None => Some(Judgment {
            output: (written.kind == JudgmentKind::TermType).then(|| solver.store.fresh()),
            ..written.clone()
        }),
    };
    let Some((mut attempt, goal)) = goal.and_then(|goal| Some((Attempt::begin(rule, &goal, solver)?, goal))) else {
        return Ok(None);
    };
    let mut all = Vec::new();
    loop {
        let premise = match attempt.next(&goal, solver)? {
            Need::Premise(premise) => premise,
            Need::Choice(forks) if forks.first().is_some_and(|fork| attempt.take(fork, &goal, solver)) => continue,
            _ => return Ok(Some(all)),
        };
        let (known, printer) = (solver.written_out(&premise)?, &mut world.printer().for_judgments());
        let shown = match &world.rules.language {
            Some(language) => printer.formula(
                &language
                    .layout(known.kind)
                    .join(&known)
                    .rewrite(&mut |node| matches!(node.op(), Op::Unknown(_)).then(|| Term::leaf(Op::Unknown(0)))),
            ),
            None => Judgment { output: None, ..known }.print(world, printer),
        };
        all.extend(attempt.stage().is_some_and(|stage| !stage.is_guard).then(|| shown.to_string()));
        // A later premise may need this one's result.
        let answer = solver.try_solve(premise).ok().flatten();
        if !answer.is_some_and(|answer| attempt.supply(answer.output.as_ref(), &goal, solver)) {
            return Ok(Some(all));
        }
    }
}
