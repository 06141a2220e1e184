//! Checks each node of a derivation against the rule that it names, or against all of them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::compare::renamings;
use super::declared;
use super::fit::{Fit, Fitting, Premise};
use super::read::{Entry, RuleName, Work, is_side_condition};
use super::report::{Judged, Part, Verdict};
use super::resolve::{Claim, claim};
use super::{calls, explain};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::Detail;
use crate::base::wording::grouped;
use crate::rules::{Judgment, JudgmentKind, Rule, Solver, World};
use crate::term::Op;

/// A conclusion with what was written above it.
#[derive(Clone, Copy)]
pub struct WrittenNode<'a> {
    pub conclusion: &'a Judgment,
    pub entry: &'a Entry,
    pub premises: &'a [Premise<'a>],
}

/// Which of the rules in force each name stands for. Comparing names is slow, and a derivation repeats a few.
type Namesakes = FxHashMap<(JudgmentKind, String), Vec<bool>>;

pub fn check(world: &World, work: &Work, budget: &mut Budget) -> Judged {
    let is_remark = |(at, entry): &(usize, &Entry)| {
        let is_leaf = work.entries.get(at + 1).is_none_or(|next| next.depth <= entry.depth);
        world.rules.language.is_none()
            && *at > 0
            && is_leaf
            && entry.rule.is_none()
            && is_side_condition(&work.source, &entry.tokens)
    };
    let entries: Vec<&Entry> =
        work.entries.iter().enumerate().filter(|entry| !is_remark(entry)).map(|(_, entry)| entry).collect();
    let part = |entry: &&Entry| Part {
        depth: entry.depth,
        is_many: false,
        text: entry.text(&work.source),
        place: entry.place,
        name: entry.rule.as_ref().map_or_else(String::new, |name| name.text.clone()),
        rule: None,
        verdict: Verdict::Sound,
        obligations: Vec::new(),
    };
    let mut parts: Vec<Part> = entries.iter().map(part).collect();
    if let Err(error) = judge_all(world, work, &entries, &mut parts, budget) {
        parts[0].verdict = Verdict::Fault(error);
    }
    Judged { is_sequence: false, parts }
}

/// Read backwards, a node comes right after its premises, so only the judgments along one branch are held at a time.
fn judge_all(world: &World, work: &Work, entries: &[&Entry], parts: &mut [Part], budget: &mut Budget) -> Result<()> {
    let most = world.settings.nodes;
    if entries.len() > most {
        return Err(Error::limit(format!(
            "the derivation has more than {} nodes; `--nodes` raises the limit",
            grouped(most)
        )));
    }
    let conditions = if world.rules.language.is_some() {
        stated_conditions(world, work, parts, budget)
    } else {
        vec![false; parts.len()]
    };
    let (mut waiting, mut namesakes) = (Vec::<(&Entry, Claim)>::new(), Namesakes::default());
    for ((entry, part), _) in entries.iter().zip(parts).zip(conditions).rev().filter(|(_, is_condition)| !is_condition)
    {
        budget.poll()?;
        let above: Vec<_> = std::iter::from_fn(|| waiting.pop_if(|(later, _)| later.depth > entry.depth)).collect();
        let premises: Vec<Premise> = above.iter().map(|(entry, claim)| Premise { claim, place: entry.place }).collect();
        let claim = claim(world, &work.source, &entry.tokens, entry.depth == 0);
        match &claim {
            Err(error) => part.verdict = Verdict::Fault(error.clone()),
            Ok(Claim::Hole) => part.verdict = Verdict::Hole("a judgment is still to be written here"),
            Ok(Claim::Question(_)) => part.verdict = Verdict::Hole("this judgment is still to be finished"),
            Ok(Claim::Whole(_)) if entry.rule.as_ref().is_some_and(RuleName::is_hole) => {
                part.verdict = Verdict::Hole("the rule is still to be named");
            }
            Ok(Claim::Whole(conclusion)) => {
                judge(world, WrittenNode { conclusion, entry, premises: &premises }, part, &mut namesakes, budget)?;
            }
        }
        waiting.push((entry, claim.unwrap_or(Claim::Hole)));
    }
    Ok(())
}

/// Judges the leaves that have no rule and are conditions, and says which they are.
fn stated_conditions(world: &World, work: &Work, parts: &mut [Part], budget: &mut Budget) -> Vec<bool> {
    let (solver, mut branch) = (&mut Solver::new(world, budget), Vec::<&Entry>::new());
    let judge = |(at, (entry, part)): (usize, (_, &mut Part))| {
        let entry: &Entry = entry;
        branch.truncate(entry.depth);
        let is_bare = entry.rule.is_none() && work.entries.get(at + 1).is_none_or(|next| next.depth <= entry.depth);
        let read = |entry: &Entry| claim(world, &work.source, &entry.tokens, false).ok();
        let conclusion = branch.last().filter(|_| is_bare && read(entry).is_none()).map(|below| read(below));
        let stated = conclusion.and_then(|conclusion| {
            let conclusion = if let Some(Claim::Whole(judgment)) = &conclusion { Some(judgment) } else { None };
            declared::condition(solver, &work.source, &entry.tokens, conclusion)
        });
        branch.push(entry);
        stated.map(|holds| part.verdict = holds.map_or_else(Verdict::Fault, |()| Verdict::Sound)).is_some()
    };
    work.entries.iter().zip(parts).enumerate().map(judge).collect()
}

fn judge(
    world: &World,
    node: WrittenNode<'_>,
    part: &mut Part,
    namesakes: &mut Namesakes,
    budget: &mut Budget,
) -> Result<()> {
    let (solver, kind) = (&mut Solver::new(world, budget), node.conclusion.kind);
    let all = rules(solver, kind, world.settings.strong);
    let named: Vec<&Rc<Rule>> = match &node.entry.rule {
        Some(name) => {
            let answers = || {
                all.clone()
                    .map(|rule| {
                        if world.rules.is_strict() {
                            rule.name.as_str() == name.text
                        } else {
                            rule.answers_to(&name.text)
                        }
                    })
                    .collect()
            };
            let answers = namesakes.entry((kind, name.text.clone())).or_insert_with(answers);
            all.clone().zip(answers).filter(|(_, answers)| **answers).map(|(rule, _)| rule).collect()
        }
        None => all.collect(),
    };
    match fitting(solver, node, &named)? {
        Some((rule, unwritten)) if unwritten.is_some() || node.entry.rule.is_some() => {
            part.obligations.extend(rule.is_obligation().then(|| part.text.clone()));
            for goal in unwritten.into_iter().flatten() {
                let goal =
                    solver.goal_of(&solver.language().layout(goal.kind).join(&goal).rewrite(&mut |node| {
                        matches!(node.op(), Op::Unknown(_)).then(|| node.with_op(Op::Unknown(0)))
                    }));
                part.obligations.extend(
                    goal.map(|goal| solver.derive(goal))
                        .transpose()?
                        .iter()
                        .flat_map(|derived| derived.shown.obligations(world)),
                );
            }
            (part.name, part.rule) = (rule.name.to_string(), Some(rule.clone()));
        }
        Some(_) => {}
        None => {
            let callee = calls::callee(world, node.conclusion, solver.budget)?;
            let written = node.entry.rule.as_ref().map(|name| name.text.as_str());
            let is_meant = callee.is_some_and(|callee| written.is_none_or(|name| name == callee.as_str()));
            let takes_calls = world.settings.detail == Detail::Calls;
            if let Some(callee) = callee.filter(|_| is_meant && takes_calls) {
                part.name = callee.to_string();
                let fault = calls::fault(world, node.conclusion, solver.budget)?;
                part.verdict = fault.map_or(Verdict::Sound, |error| Verdict::Fault(error.at(node.entry.place)));
                return Ok(());
            }
            part.rule = named.first().filter(|_| written.is_some()).map(|rule| Rc::clone(rule));
            let hint = callee.filter(|_| written.is_some() && named.is_empty()).and_then(|callee| match takes_calls {
                true => Some(format!("as a call, this is by {callee}")),
                false => {
                    is_meant.then(|| "a call is one node only where the file or the task sets `:detail calls`".into())
                }
            });
            part.verdict = Verdict::Fault(explain::fault(solver, node, &named)?.hints(hint));
        }
    }
    Ok(())
}

/// The rules of a judgment. With `is_strong`, a step may be made by the rules of no strategy too.
pub fn rules<'s>(
    solver: &Solver<'s>,
    kind: JudgmentKind,
    is_strong: bool,
) -> impl Iterator<Item = &'s Rc<Rule>> + Clone + use<'s> {
    let unrestricted = if kind == JudgmentKind::Step && is_strong { solver.unrestricted_rules() } else { &[] };
    solver.rules(kind).iter().chain(unrestricted)
}

/// A rule that fits, with the obligations that it leaves unwritten; `None` if that depends on what fills the holes.
type Fitted<'s> = (&'s Rc<Rule>, Option<Vec<Judgment>>);

/// The first of the rules that fits.
pub fn fitting<'s>(solver: &mut Solver<'s>, node: WrittenNode, rules: &[&'s Rc<Rule>]) -> Result<Option<Fitted<'s>>> {
    let mut first = |goal: &Judgment| {
        for rule in rules {
            match (Fitting { solver, goal, premises: node.premises, explains: false }).rule(rule)? {
                Fit::Fails(_) => {}
                Fit::Open => return Ok(Some((*rule, None))),
                Fit::Holds(_, unwritten) => return Ok(Some((*rule, Some(unwritten)))),
            }
        }
        Ok(None)
    };
    if let Some(found) = first(node.conclusion)? {
        return Ok(Some(found));
    }
    node.renamings().iter().find_map(|goal| first(goal).transpose()).transpose()
}

impl WrittenNode<'_> {
    pub fn renamings(&self) -> Vec<Judgment> {
        let renamings = if self.conclusion.kind.declared().is_some() { declared::renamings } else { renamings };
        renamings(self.conclusion, &self.premises.iter().filter_map(Premise::judgment).collect::<Vec<_>>())
    }
}

impl<'a> Premise<'a> {
    pub fn judgment(&self) -> Option<&'a Judgment> {
        if let Claim::Whole(judgment) | Claim::Question(judgment) = self.claim { Some(judgment) } else { None }
    }
}
