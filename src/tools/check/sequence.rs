//! Checks a reduction sequence, each line against the one before it.

use std::rc::Rc;

use super::explain::other_settings;
use super::lines::{self, Line, Link};
use super::read::{RuleName, Work};
use super::reducts::{Reach, Reducts, Step};
use super::report::{Judged, Part, Verdict};
use super::{Demand, calls, naming};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::Detail;
use crate::base::wording::{counted, quoted, series};
use crate::notation::grammar::RoleKind;
use crate::rules::{JudgmentKind, Rule, Solver, World, rule_text};
use crate::term::Term;
use crate::tools::derivation::calls::leads_to;

/// `→*` follows the strategy for this many times the steps that `:steps` would show.
const SEARCH_FACTOR: usize = 100;
/// How far a wrong step is followed, to tell whether it only passes over some.
const SKIPPED_STEPS: usize = 200;

const SHOWN: usize = 150;

/// Whether what could be a sentence or a schema is a sequence: its terms are plain, and a lone one is in normal form.
pub fn is_meant(world: &World, work: &Work) -> bool {
    let Some(lines) = lines::of(world, work, true) else { return false };
    let is_plain = |name: &Term| {
        name.name().is_some_and(|name| {
            matches!(
                name.as_str().trim_end_matches(|last: char| last == '\'' || last.is_numeric()).as_bytes(),
                [b'a'..=b'z']
            )
        })
    };
    let Ok(Some(first)) = &lines[0].term else { return false };
    let budget = &mut Budget::default();
    budget.or_fuel(SKIPPED_STEPS as u64 * 100);
    let is_normal = Reducts::new(Solver::new(world, budget), world.settings.strong).is_normal(first).unwrap_or(false);
    let is_plain = first.free_variables().iter().all(is_plain);
    match &lines[..] {
        // In a document, a lone term is most often only spoken of.
        [_] => is_plain && is_normal && !work.is_sequence && !work.source.is_markdown(),
        _ => {
            is_plain && lines[1..].iter().any(|line| line.link != Link::Same) && (!is_normal || first.free().is_empty())
        }
    }
}

/// Whether the work is one term and no more.
pub fn is_a_term(world: &World, work: &Work) -> bool {
    lines::of(world, work, false).is_some_and(|lines| lines.len() == 1)
}

pub fn check(world: &World, lines: Vec<Line>, demand: Demand, budget: &mut Budget) -> Judged {
    let reducts = &mut Reducts::new(Solver::new(world, budget), world.settings.strong);
    let steps = |language: &crate::rules::language::Language| {
        language
            .judgments()
            .find(|kind| language.grammar.notations[kind.index()].roles.iter().any(|role| role.kind == RoleKind::Steps))
            .or(language.judgments().next())
    };
    let kind = world.rules.language.as_ref().and_then(steps).unwrap_or(JudgmentKind::Step);
    let (mut parts, mut remarks, mut before) = (Vec::new(), Vec::new(), None::<Term>);
    for line in lines {
        let mut name = line.rule.as_ref().map_or_else(String::new, |rule| rule.text.clone());
        let verdict = match (&line.term, &before) {
            (Err(error), _) => Verdict::Fault(error.clone()),
            (Ok(None), _) => Verdict::Hole("a term is still to be written here"),
            _ if line.rule.as_ref().is_some_and(RuleName::is_hole) => Verdict::Hole("the rule is still to be named"),
            (_, None) => Verdict::Sound,
            _ if line.link == Link::Steps && demand == Demand::EveryStep => {
                Verdict::Hole("an answer to a task shows each step, not `→*`")
            }
            (Ok(Some(to)), Some(from)) => {
                let label = line.rule.as_ref().filter(|label| naming::binds(world, kind, label));
                reducts.solver.expected = Some(to.clone());
                let checked = reducts.solver.budget.poll().and_then(|()| match line.link {
                    Link::Same => same(reducts, from, to),
                    Link::Steps => many_steps(reducts, from, to)
                        .and_then(|()| label.map_or(Ok(()), |label| named_on_the_way(reducts, from, to, label))),
                    Link::Step => one_step(reducts, from, to, label).map(|rules| {
                        remarks.extend(
                            line.rule
                                .as_ref()
                                .filter(|_| label.is_none())
                                .map(|own| (line.place, naming::remark(own, &rules))),
                        );
                        name = rules;
                    }),
                });
                checked.map_or_else(|error| Verdict::Fault(error.at(line.place)), |()| Verdict::Sound)
            }
        };
        let Line { term, link, text, place, .. } = line;
        let is_many = link != Link::Step;
        parts.push(Part {
            depth: 0,
            is_condition: false,
            is_many,
            text,
            place,
            name,
            rule: None,
            verdict,
            obligations: Vec::new(),
        });
        before = term.ok().flatten();
        // Out of time, each later line would only say so again.
        if let Err(error) = reducts.solver.budget.poll() {
            parts.last_mut().expect("it was just added").verdict = Verdict::Fault(error);
            break;
        }
    }
    Judged { is_sequence: true, parts, remarks }
}

fn same(reducts: &mut Reducts, from: &Term, to: &Term) -> Result<()> {
    if reducts.is_same_unfolded(from, to) {
        return Ok(());
    }
    let world = reducts.solver.world;
    let error =
        Error::new(Code::Derivation, format!("{} is not the same term as {}", shown(world, to), shown(world, from)));
    let is_reduct = matches!(reducts.reach(from, to, SKIPPED_STEPS)?, Reach::Found(_));
    Err(error.hint(if is_reduct {
        "it is a reduct: write `→` for one step, or `→*` for several"
    } else {
        "`=` carries out a substitution or unfolds a name"
    }))
}

/// Each rule that a `→*` names must make one of the steps that could be on its way.
fn named_on_the_way(reducts: &mut Reducts, from: &Term, to: &Term, label: &RuleName) -> Result<()> {
    let world = reducts.solver.world;
    let mut missing: Vec<&str> = label.parts().into_iter().filter(|name| naming::is_a_rule(world, name)).collect();
    let mut term = from.clone();
    for _ in 0..world.settings.shown.saturating_mul(SEARCH_FACTOR) {
        if missing.is_empty() || reducts.is_same_unfolded(&term, to) {
            break;
        }
        reducts.find(&term, |_, step| {
            missing.retain(|name| !step.rules.iter().any(|rule| rule.answers_to(name)));
            missing.is_empty()
        })?;
        let Some(step) = reducts.first(&term)? else { break };
        term = step.result;
    }
    missing
        .first()
        .map_or(Ok(()), |name| Err(Error::new(Code::Derivation, format!("none of these steps is by {name}"))))
}

/// The rules of the step, if it is one.
fn one_step(reducts: &mut Reducts, from: &Term, to: &Term, rule: Option<&RuleName>) -> Result<String> {
    if let Some(step) = reducts.between(from, to, |step| rule.is_none_or(|rule| is_named(step, rule)))? {
        return Ok(names(&step));
    }
    let world = reducts.solver.world;
    if let Some((rule, step)) = rule.zip(reducts.between(from, to, |_| true)?) {
        let error = Error::new(Code::Derivation, format!("this step is by {}, not by {}", names(&step), rule.text));
        let contracting = &step.rules[step.rules.len() - 1];
        let ways = format!("name the rule that rewrites the redex, {}, or all of them in this order", contracting.name);
        return Err(error.hint(rule_in_words(world, &step)).hints((step.rules.len() > 1).then_some(ways)));
    }
    let start = &reducts.past_constants(from)?;
    let Some(expected) = reducts.first(start)? else {
        let kind =
            if reducts.solver.is_value(from) && !world.settings.strong { "is a value" } else { "is in normal form" };
        let error = Error::new(Code::Derivation, format!("{} {kind}, so it takes no step", shown(world, from)));
        return Err(error.hints(elsewhere(reducts, |other| Ok(other.between(from, to, |_| true)?.is_some()))?));
    };
    // Where any redex may be chosen, the writer most likely meant the one whose result looks most like theirs.
    let (found, mut likeliest) =
        (shown(world, to), (0.0, shown(world, &expected.result), names(&expected), rule_in_words(world, &expected)));
    let mut room = if world.settings.strong { SKIPPED_STEPS } else { 0 };
    reducts.find(start, |_, step| {
        let result = shown(world, &step.result);
        let likeness = strsim::normalized_levenshtein(&result, &found);
        if likeness > likeliest.0 {
            likeliest = (likeness, result, names(step), rule_in_words(world, step));
        }
        room = room.saturating_sub(1);
        room == 0
    })?;
    let (_, result, names, in_words) = likeliest;
    let error = Error::new(Code::Derivation, format!("expected {result}, by {names}; found {found}")).hint(in_words);
    let advice = match elsewhere(reducts, |other| Ok(other.between(from, to, |_| true)?.is_some()))? {
        Some(remark) => Some(remark),
        None => match reducts.reach(from, to, SKIPPED_STEPS)? {
            Reach::Found(0) if reducts.is_same_unfolded(from, to) => {
                Some("this is the same term as the one before".to_owned())
            }
            Reach::Found(steps) => Some(format!("this takes {}: write each, or write `→*`", counted(steps, "step"))),
            _ => None,
        },
    };
    Err(error.hints(advice))
}

fn many_steps(reducts: &mut Reducts, from: &Term, to: &Term) -> Result<()> {
    let world = reducts.solver.world;
    let (most, start, end) = (world.settings.shown.saturating_mul(SEARCH_FACTOR), shown(world, from), shown(world, to));
    if world.settings.detail == Detail::Calls && world.rules.language.is_none() {
        let ration = &mut reducts.solver.budget.without_fuel();
        ration.or_fuel(world.settings.nodes as u64);
        for from in calls::readings(world, from) {
            if leads_to(&from, to, most, &mut Solver::new(world, ration)).unwrap_or(false) {
                return Ok(());
            }
        }
    }
    let ending = match reducts.reach(from, to, most)? {
        Reach::Found(_) => return Ok(()),
        Reach::Never(Some(last)) => format!("its reduction ends at {}", shown(world, &last)),
        Reach::Never(None) => "its reduction goes round in a circle".to_owned(),
        Reach::GaveUp => {
            let message = format!("the search for {end} from {start} gave up; `--shown` raises the limit");
            return Err(Error::limit(message).hint("if it is right, some of the terms in between would show it"));
        }
    };
    let error = Error::new(Code::Derivation, format!("{start} does not reduce to {end}: {ending}"));
    Err(error.hints(elsewhere(reducts, |other| Ok(matches!(other.reach(from, to, SKIPPED_STEPS)?, Reach::Found(_))))?))
}

/// Says so if the line is right under other settings.
fn elsewhere(reducts: &mut Reducts, is_right: impl Fn(&mut Reducts) -> Result<bool>) -> Result<Option<String>> {
    let world = reducts.solver.world;
    for (settings, remark) in other_settings(world, JudgmentKind::Step) {
        if is_right(&mut Reducts::new(Solver::under(world, &settings, reducts.solver.budget), settings.strong))? {
            return Ok(Some(remark));
        }
    }
    Ok(None)
}

/// A step goes by the rule that contracts its redex, or by all its rules, from either end.
fn is_named(step: &Step, label: &RuleName) -> bool {
    let names = label.parts();
    let answers = |(rule, name): (&Rc<Rule>, &&str)| rule.answers_to(name);
    match &names[..] {
        [only] => step.rules.last().is_some_and(|rule| rule.answers_to(only)),
        _ if names.len() != step.rules.len() => false,
        _ => step.rules.iter().zip(&names).all(answers) || step.rules.iter().rev().zip(&names).all(answers),
    }
}

fn names(step: &Step) -> String {
    step.rules.iter().map(|rule| rule.name.as_str()).collect::<Vec<_>>().join(", ")
}

fn rule_in_words(world: &World, step: &Step) -> String {
    let rule = &step.rules[step.rules.len() - 1];
    let text = rule_text(world, rule);
    let conditions = series(text.conditions.iter().map(quoted), "and");
    format!("{} says: `{}`{}{conditions}", rule.name, text.conclusion, if conditions.is_empty() { "" } else { ", if " })
}

fn shown(world: &World, term: &Term) -> String {
    quoted(world.printer().cut_after(SHOWN).print(term))
}
