//! Checks each node of a derivation against the rule that it names, or against all of them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::compare::renamings;
use super::declared;
use super::fit::{Fit, Fitting, Premise};
use super::read::{Entry, RuleName, Work, is_side_condition};
use super::report::{Judged, Part, Verdict};
use super::resolve::{Claim, Repeats, claim, claim_among, refuse_impredicative};
use super::{calls, conditions, explain, naming, variants};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::{Detail, Settings, Strategy};
use crate::base::wording::grouped;
use crate::notation::Lexeme;
use crate::rules::{Judgment, JudgmentKind, Rule, Solver, World};
use crate::term::Op;

/// What has been read is forgotten after so many nodes, which bounds its memory.
const REMEMBERED_NODES: usize = 1 << 14;
/// With no more than these, little is repeated.
const FEW_NODES: usize = 40;

/// A conclusion with what was written above it.
#[derive(Clone, Copy)]
pub struct WrittenNode<'a> {
    pub conclusion: &'a Judgment,
    pub entry: &'a Entry,
    pub premises: &'a [Premise<'a>],
}

/// Which of the rules in force each name stands for. Comparing names is slow, and a derivation repeats a few.
/// `None` for a label that is the writer's own.
type Namesakes = FxHashMap<(JudgmentKind, String), Option<Vec<bool>>>;

pub fn check(world: &World, work: &Work, budget: &mut Budget) -> Judged {
    let part = |entry: &Entry| Part {
        is_condition: false,
        depth: entry.depth,
        is_many: false,
        text: entry.text(&work.source),
        place: entry.place,
        name: entry.rule.as_ref().map_or_else(String::new, |name| name.text.clone()),
        rule: None,
        verdict: Verdict::Sound,
        obligations: Vec::new(),
    };
    let mut judged = Judged { is_sequence: false, parts: work.entries.iter().map(part).collect(), remarks: Vec::new() };
    if let Err(error) = judge_all(world, work, &mut judged, budget) {
        judged.parts[0].verdict = Verdict::Fault(error);
    }
    judged
}

/// Read backwards, a node comes right after its premises, so only the judgments along one branch are held at a time.
fn judge_all(world: &World, work: &Work, judged: &mut Judged, budget: &mut Budget) -> Result<()> {
    let (entries, most) = (&work.entries, world.settings.nodes);
    if entries.len() > most {
        return Err(Error::limit(format!(
            "the derivation has more than {} nodes; `--nodes` raises the limit",
            grouped(most)
        )));
    }
    stated_conditions(world, work, judged, budget);
    let (mut waiting, mut namesakes) = (Vec::<(&Entry, Claim)>::new(), Namesakes::default());
    let (settings, mut repeats) = (&settings_of(world, work), Repeats::default());
    let remembers = entries.len() > FEW_NODES && world.rules.language.is_none();
    let nodes = entries.iter().zip(&mut judged.parts).rev().filter(|(_, part)| !part.is_condition);
    for (count, (entry, part)) in nodes.enumerate() {
        budget.poll()?;
        if count % REMEMBERED_NODES == 0 {
            repeats = Repeats::default();
        }
        let mut above: Vec<_> = std::iter::from_fn(|| waiting.pop_if(|(later, _)| later.depth > entry.depth)).collect();
        let read = |entry: &Entry, repeats| claim_among(world, &work.source, &entry.tokens, entry.depth == 0, repeats);
        let mut judge = |claim: &Result<Claim>, above: &[(&Entry, Claim)], part: &mut Part| {
            judge_claim(&mut Solver::under(world, settings, budget), entry, claim, above, part, &mut namesakes)
        };
        let claim = read(entry, (remembers && entry.depth > 0).then_some(&repeats));
        let mut remark = judge(&claim, &above, part)?;
        // A fault must point into the node's own text.
        if matches!(part.verdict, Verdict::Fault(_)) && remembers {
            above.iter_mut().for_each(|(premise, claim)| *claim = read(premise, None).unwrap_or(Claim::Hole));
            remark = judge(&read(entry, None), &above, part)?;
        }
        judged.remarks.extend(remark.map(|remark| (entry.place, remark)));
        waiting.push((entry, claim.unwrap_or(Claim::Hole)));
    }
    Ok(())
}

/// Gives any remark on the node's label.
fn judge_claim(
    solver: &mut Solver,
    entry: &Entry,
    claim: &Result<Claim>,
    above: &[(&Entry, Claim)],
    part: &mut Part,
    namesakes: &mut Namesakes,
) -> Result<Option<String>> {
    part.verdict = match claim {
        Err(error) => Verdict::Fault(error.clone()),
        Ok(Claim::Hole) => Verdict::Hole("a judgment is still to be written here"),
        Ok(Claim::Question(_)) => Verdict::Hole("this judgment is still to be finished"),
        Ok(Claim::Whole(_)) if entry.rule.as_ref().is_some_and(RuleName::is_hole) => {
            Verdict::Hole("the rule is still to be named")
        }
        Ok(Claim::Whole(conclusion)) => {
            let premises: Vec<Premise> =
                above.iter().map(|(entry, claim)| Premise { claim, place: entry.place }).collect();
            return judge(solver, WrittenNode { conclusion, entry, premises: &premises }, part, namesakes);
        }
    };
    Ok(None)
}

/// Judges the leaves that have no rule and are conditions.
fn stated_conditions(world: &World, work: &Work, judged: &mut Judged, budget: &mut Budget) {
    let (solver, mut branch, source) = (&mut Solver::new(world, budget), Vec::<&Entry>::new(), &work.source);
    for (at, (entry, part)) in work.entries.iter().zip(&mut judged.parts).enumerate() {
        branch.truncate(entry.depth);
        let is_bare = entry.rule.is_none() && work.entries.get(at + 1).is_none_or(|next| next.depth <= entry.depth);
        let read = |entry: &Entry| claim(world, source, &entry.tokens, false).ok();
        let is_alike = is_side_condition(source, &entry.tokens);
        let is_candidate = is_bare && if world.rules.language.is_some() { read(entry).is_none() } else { is_alike };
        if let Some(below) = branch.last().filter(|_| is_candidate).map(|below| read(below)) {
            let conclusion = if let Some(Claim::Whole(judgment)) = &below { Some(judgment) } else { None };
            let truth = match world.rules.language {
                Some(_) => declared::condition(solver, source, &entry.tokens, conclusion),
                None => conditions::holds(world, source, &entry.tokens, conclusion).map(Ok),
            };
            part.is_condition = truth.is_some() || is_alike && !world.rules.is_strict();
            match truth {
                Some(Ok(true)) => {}
                Some(Ok(false)) => {
                    part.verdict =
                        Verdict::Fault(Error::new(Code::Derivation, "this condition does not hold").at(entry.place))
                }
                Some(Err(error)) => {
                    part.verdict = Verdict::Fault(Error::new(error.code, &*error.message).at(entry.place))
                }
                None => judged.remarks.extend(part.is_condition.then(|| {
                    (entry.place, format!("the condition `{}` cannot be read, so it is not checked", part.text))
                })),
            }
        }
        branch.push(entry);
    }
}

/// `⇒E` and `⇒N` in its conclusion choose the strategy.
pub fn settings_of(world: &World, work: &Work) -> Settings {
    let chosen = work.entries[0].tokens.windows(2).find_map(|pair| match work.source.slice(pair[1].span) {
        _ if pair[0].kind != Lexeme::DoubleArrow || !pair[0].touches(&pair[1]) || world.rules.language.is_some() => {
            None
        }
        "E" => Some(Strategy::Value),
        "N" => Some(Strategy::Name),
        _ => None,
    });
    Settings { strategy: chosen.unwrap_or(world.settings.strategy), ..world.settings.clone() }
}

fn judge(
    solver: &mut Solver,
    written: WrittenNode<'_>,
    part: &mut Part,
    namesakes: &mut Namesakes,
) -> Result<Option<String>> {
    let (world, kind) = (solver.world, written.conclusion.kind);
    let all = rules(solver, kind, world.settings.strong);
    let answers = written.entry.rule.as_ref().and_then(|label| {
        let answers = || {
            naming::binds(world, kind, label)
                .then(|| all.clone().map(|rule| naming::means(world, rule, &label.text)).collect())
        };
        namesakes.entry((kind, label.text.clone())).or_insert_with(answers).as_ref()
    });
    let named: Vec<&Rc<Rule>> =
        all.enumerate().filter(|(at, _)| answers.is_none_or(|answers| answers[*at])).map(|(_, rule)| rule).collect();
    let (own_label, unlabelled) = (
        written.entry.rule.as_ref().filter(|_| answers.is_none()),
        Entry { tokens: Vec::new(), rule: None, ..*written.entry },
    );
    let node = if own_label.is_some() { WrittenNode { entry: &unlabelled, ..written } } else { written };
    if let Some(error) = refuse_impredicative(
        world,
        node.conclusion,
        &node.premises.iter().filter_map(Premise::judgment).collect::<Vec<_>>(),
    ) {
        part.verdict = Verdict::Fault(error.at(node.entry.place));
        return Ok(None);
    }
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
            return Ok(own_label.map(|label| naming::remark(label, &part.name)));
        }
        Some(_) => {}
        None => {
            let callee = calls::callee(world, node.conclusion, solver.budget)?;
            let written = written.entry.rule.as_ref().map(|name| name.text.as_str());
            let is_meant = callee.is_some_and(|callee| written.is_none_or(|name| name == callee.as_str()));
            let takes_calls = world.settings.detail == Detail::Calls;
            if let Some(callee) = callee.filter(|_| is_meant && takes_calls) {
                part.name = callee.to_string();
                let fault = calls::fault(world, node.conclusion, solver.budget)?;
                part.verdict = fault.map_or(Verdict::Sound, |error| Verdict::Fault(error.at(node.entry.place)));
                return Ok(None);
            }
            part.rule = named.first().filter(|_| node.entry.rule.is_some()).map(|rule| Rc::clone(rule));
            let hint =
                callee.filter(|_| own_label.is_some() || written.is_some() && named.is_empty()).and_then(|callee| {
                    match takes_calls {
                        true => Some(format!("as a call, this is by {callee}")),
                        false => is_meant
                            .then(|| "a call is one node only where the file or the task sets `:detail calls`".into()),
                    }
                });
            part.verdict = Verdict::Fault(explain::fault(solver, node, &named)?.hints(hint));
        }
    }
    Ok(None)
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

pub fn fitting<'s>(solver: &mut Solver<'s>, node: WrittenNode, rules: &[&'s Rc<Rule>]) -> Result<Option<Fitted<'s>>> {
    let world = solver.world;
    let mut first = |goal: &Judgment, premises: &[Premise]| {
        for rule in rules {
            match (Fitting { solver, goal, premises, explains: false }).rule(rule)? {
                Fit::Fails(_) => {}
                Fit::Open => return Ok(Some((*rule, None))),
                Fit::Holds(_, unwritten) => return Ok(Some((*rule, Some(unwritten)))),
            }
        }
        Ok::<_, Error>(None)
    };
    if let Some(found) = first(node.conclusion, node.premises)? {
        return Ok(Some(found));
    } else if let Some(found) = node.renamings().iter().find_map(|goal| first(goal, node.premises).transpose()) {
        return found.map(Some);
    }
    for (goal, claims) in variants::of(world, node) {
        let premises: Vec<Premise> =
            node.premises.iter().zip(&claims).map(|(own, claim)| Premise { claim, ..*own }).collect();
        let node = WrittenNode { conclusion: &goal, premises: &premises, ..node };
        if let Some(found) =
            [goal.clone()].iter().chain(&node.renamings()).find_map(|goal| first(goal, &premises).transpose())
        {
            return found.map(Some);
        }
    }
    Ok(None)
}

impl WrittenNode<'_> {
    pub fn renamings(&self) -> Vec<Judgment> {
        let premises: Vec<&Judgment> = self.premises.iter().filter_map(Premise::judgment).collect();
        let likely =
            if self.conclusion.kind.declared().is_some() { Vec::new() } else { renamings(self.conclusion, &premises) };
        likely.into_iter().chain(variants::renamed(self.conclusion, &premises)).collect()
    }
}

impl<'a> Premise<'a> {
    pub fn judgment(&self) -> Option<&'a Judgment> {
        if let Claim::Whole(judgment) | Claim::Question(judgment) = self.claim { Some(judgment) } else { None }
    }
}
