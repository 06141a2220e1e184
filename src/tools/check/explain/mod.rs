//! The error for a wrong node: what its rule expects, what was found, and the rule that would fit.

mod snags;

use std::rc::Rc;

use snags::Telling;

use super::fit::{Failure, Fit, Fitting, Snag};
use super::nodes::{WrittenNode, fitting, rules};
use crate::base::error::{Code, Error, Result};
use crate::base::settings::{Settings, Strategy, TypeSystem};
use crate::base::wording::{closest, quoted};
use crate::rules::{Judgment, JudgmentKind, Misfit, Rule, Solver, World};

/// `named` are the rules that the node could have meant, of which none fits.
pub fn fault<'s>(solver: &mut Solver<'s>, node: WrittenNode, named: &[&'s Rc<Rule>]) -> Result<Error> {
    let (world, kind, name) = (solver.world, node.conclusion.kind, node.entry.rule.as_ref());
    let all: Vec<&Rc<Rule>> = rules(solver, kind, world.settings.strong).collect();
    let fits =
        if name.is_some() { fitting(solver, node, &all)?.filter(|(_, unwritten)| unwritten.is_some()) } else { None };
    let fits = fits.map(|(rule, _)| format!("the rule that fits is {}", rule.name));
    let (meant, setting) =
        (nearest(solver, node, named)?, if fits.is_none() { elsewhere(solver, node)? } else { None });
    let told = |(rule, goal, failure): &Nearest| {
        Telling::new(world, rule, WrittenNode { conclusion: goal, ..node }).error(failure)
    };
    let says = |message: String| Error::new(Code::Derivation, message).at(node.entry.place);
    let subject = quoted(world.printer().for_judgments().brief(&node.conclusion.subject));
    let error = match (&meant, name) {
        (None, Some(name)) if setting.is_some() => says(format!("{} is not among the rules in force", name.text)),
        (None, Some(name)) => {
            let guess = closest(&name.text, all.iter().map(|rule| rule.name.as_str())).filter(|_| fits.is_none());
            says(format!("no rule of {kind} is called `{}`", name.text))
                .hints(guess.map(|guess| format!("did you mean {guess}?")))
        }
        (Some(meant @ (.., failure)), _) if name.is_some() || failure.nearness() > 1 => told(meant),
        _ => says(format!("no rule of {kind} applies to {subject}")),
    };
    if fits.is_some() || setting.is_some() || name.is_none() {
        return Ok(error.hints(fits.or(setting)));
    }
    let reached = |(.., failure): &Nearest| (failure.has_form(), failure.found.len());
    let advice = match nearest(solver, node, &all)?.filter(|(.., failure)| failure.has_form()) {
        Some(other) if meant.as_ref().is_none_or(|meant| reached(meant) < reached(&other)) => Some(format!(
            "{} comes nearer, but {}",
            other.0.name,
            told(&other).message.replacen(other.0.name.as_str(), "it", 1)
        )),
        Some(_) => None,
        // A rule that fits up to a hole has no failure to show.
        None if fitting(solver, node, &all)?.is_some() => None,
        None => Some(format!("no rule of {kind} applies to {subject}")),
    };
    Ok(error.hints(advice))
}

type Nearest<'s> = (&'s Rc<Rule>, Judgment, Box<Failure>);

/// The rule that came nearest to fitting, with the spelling of the conclusion under which it did.
fn nearest<'s>(solver: &mut Solver<'s>, node: WrittenNode, rules: &[&'s Rc<Rule>]) -> Result<Option<Nearest<'s>>> {
    let mut best: Option<Nearest> = None;
    for goal in [node.conclusion.clone()].into_iter().chain(node.renamings()) {
        for rule in rules {
            if let Some(failure) = failure(solver, WrittenNode { conclusion: &goal, ..node }, rule)?
                && best.as_ref().is_none_or(|(.., best)| failure.nearness() > best.nearness())
            {
                best = Some((rule, goal.clone(), failure));
            }
        }
    }
    Ok(best)
}

fn failure<'s>(solver: &mut Solver<'s>, node: WrittenNode, rule: &'s Rc<Rule>) -> Result<Option<Box<Failure>>> {
    let (goal, premises) = (node.conclusion, node.premises);
    solver.store = Default::default();
    // Unknowns must not take the letters that the writer uses.
    for written in premises.iter().filter_map(|premise| premise.judgment()).chain([goal]) {
        written.clone().exported(&mut solver.store)?;
    }
    let Fit::Fails(failure) = (Fitting { solver, goal, premises, explains: true }).rule(rule)? else { return Ok(None) };
    if goal.kind.declared().is_some() && goal.output.is_some() && solver.language().layout(goal.kind).is_directed {
        // With its result left open, the rule says what it gives, or what else is amiss.
        let open = &Judgment { output: None, ..goal.clone() };
        return Ok(Some(match (Fitting { solver, goal: open, premises, explains: true }).rule(rule)? {
            Fit::Holds(concluded, _) => {
                Box::new(Failure { found: (0..premises.len()).collect(), snag: Snag::Output(concluded) })
            }
            Fit::Fails(other)
                if matches!(failure.snag, Snag::Conclusion(_)) && !matches!(other.snag, Snag::Conclusion(_)) =>
            {
                other
            }
            _ => failure,
        }));
    } else if goal.kind != JudgmentKind::TermType || !failure.has_form() {
        return Ok(Some(failure));
    }
    // With its type left open, the rule says what type it concludes, or what else is amiss.
    let goal = &Judgment { output: Some(solver.store.fresh()), ..goal.clone() };
    let is_of_type = matches!(failure.snag, Snag::Conclusion(Misfit::Type));
    Ok(Some(match (Fitting { solver, goal, premises, explains: true }).rule(rule)? {
        Fit::Holds(concluded, _) => {
            Box::new(Failure { found: (0..premises.len()).collect(), snag: Snag::Output(concluded) })
        }
        Fit::Fails(other) if is_of_type && !matches!(other.snag, Snag::Conclusion(_)) => other,
        _ => failure,
    }))
}

/// Says so if the node is right under other settings.
fn elsewhere(solver: &mut Solver, node: WrittenNode) -> Result<Option<String>> {
    let (world, kind) = (solver.world, node.conclusion.kind);
    for (settings, remark) in other_settings(world, kind) {
        let solver = &mut Solver::under(world, &settings, solver.budget);
        let is_named = |rule: &&Rc<Rule>| node.entry.rule.as_ref().is_none_or(|name| rule.answers_to(&name.text));
        let named: Vec<&Rc<Rule>> = rules(solver, kind, settings.strong).filter(is_named).collect();
        if let Some((_, Some(_))) = fitting(solver, node, &named)? {
            return Ok(Some(remark));
        }
    }
    Ok(None)
}

/// The settings that people mix up with the present ones, each with what to say if it would make a step right.
pub fn other_settings(world: &World, kind: JudgmentKind) -> Vec<(Settings, String)> {
    let (now, mut others) = (&world.settings, Vec::new());
    if world.rules.language.is_some() {
        return others;
    } else if kind == JudgmentKind::TermType {
        let systems = [(TypeSystem::Simple, "simple"), (TypeSystem::Hm, "hm"), (TypeSystem::Poly, "poly")];
        let remark = |name| format!("this would be right under `:types {name}`");
        return systems.map(|(types, name)| (Settings { types, ..now.clone() }, remark(name))).into();
    }
    let (strategy, own, other) = match now.strategy {
        Strategy::Name => (Strategy::Value, "name", "value"),
        Strategy::Value => (Strategy::Name, "value", "name"),
    };
    let remark = format!("this would be right by {other} (`:strategy {other}`), but the strategy here is by {own}");
    others.push((Settings { strategy, ..now.clone() }, remark));
    if !now.pred_zero {
        others.push((
            Settings { pred_zero: true, ..now.clone() },
            "this would be right under `:pred-zero on`".to_owned(),
        ));
    }
    if kind == JudgmentKind::Step && !now.strong {
        let remark = format!("this is right in the unrestricted relation (`:strong on`), but not by {own}");
        others.push((Settings { strong: true, ..now.clone() }, remark));
    }
    others
}
