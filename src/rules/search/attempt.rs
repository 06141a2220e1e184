//! One rule applied to one goal. It asks for its premises one at a time; whoever drives it finds them.
//!
//! The search proves them, the stepper walks into them, and the checker picks them from those that were written.

use std::rc::Rc;

use super::agenda::Fork;
use super::bindings::Bindings;
use super::matching::Matcher;
use super::solver::Solver;
use crate::base::error::Result;
use crate::rules::compile::pattern::{Pattern, Sort};
use crate::rules::compile::rule::{Action, JudgmentPattern, Rule, Stage};
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::term::{Term, context};

#[derive(Clone)]
pub struct Attempt<'s> {
    pub rule: &'s Rc<Rule>,
    bindings: Bindings,
    pub(super) stage: u32,
    /// Which member of its family the stage has come to.
    pub(super) member: u32,
    /// In a language file's rule: a bit for each stage that has run, and whether the present one has begun.
    pub(super) done: u64,
    pub(super) is_midway: bool,
    /// Whether its premises are written down, and not searched for. Then it has no guards, and chooses no names.
    pub(super) is_checking: bool,
}

pub enum Need<'s> {
    /// A condition can hold in each of these ways; [`Attempt::take`] goes one.
    Choice(Vec<Fork<'s>>),
    /// Its output goes to [`Attempt::supply`].
    Premise(Judgment),
    /// The rule applies, with this output.
    Done(Option<Term>),
    /// A side condition is false, or the conclusion's type is not the goal's.
    Unmet,
}

impl<'s> Attempt<'s> {
    /// `None` unless the conclusion fits the goal's inputs, and for a typing goal its type.
    #[inline]
    pub fn begin(rule: &'s Rc<Rule>, goal: &Judgment, solver: &mut Solver) -> Option<Attempt<'s>> {
        Attempt::begin_at(rule, goal, solver, &mut 0)
    }

    /// For a conclusion that picks one item among many: tries the places from `position` on, and says which it took.
    #[inline]
    pub fn begin_at(
        rule: &'s Rc<Rule>,
        goal: &Judgment,
        solver: &mut Solver,
        position: &mut usize,
    ) -> Option<Attempt<'s>> {
        let mut attempt = Attempt {
            rule,
            bindings: Bindings::new(rule.slots.len()),
            stage: 0,
            member: 0,
            done: 0,
            is_midway: false,
            is_checking: false,
        };
        let (shape, mut matcher) = (&rule.conclusion, attempt.matcher(solver, goal));
        matcher.position = *position;
        let fits = matcher.matches(&shape.subject, &goal.subject);
        *position = std::mem::take(&mut matcher.position);
        let expected = shape.output.as_ref().zip(goal.output.as_ref()).filter(|_| rule.takes_output);
        (fits
            && matcher.matches(&shape.context, &goal.context)
            && expected.is_none_or(|(pattern, wanted)| matcher.matches(pattern, wanted)))
        .then_some(attempt)
    }

    /// The rule as the semantics has it, without what steers the search.
    pub fn for_checking(self) -> Attempt<'s> {
        Attempt { is_checking: true, ..self }
    }

    #[inline]
    pub fn matcher<'a, 'w>(&'a mut self, solver: &'a mut Solver<'w>, goal: &'a Judgment) -> Matcher<'a, 'w> {
        let (member, capturing) = (self.member as usize, &self.rule.capturing);
        Matcher { solver, bindings: &mut self.bindings, goal, capturing, member, position: 0 }
    }

    /// The premise or condition that it has come to.
    pub fn stage(&self) -> Option<&'s Stage> {
        self.rule.stages.get(self.stage as usize)
    }

    /// Runs the conditions up to the next premise, or to the end.
    pub fn next(&mut self, goal: &Judgment, solver: &mut Solver) -> Result<Need<'s>> {
        if self.rule.drawn.is_some() {
            return self.next_on_agenda(goal, solver);
        }
        while let Some(stage) = self.stage() {
            let times = stage.each.map_or(Some(1), |family| self.bindings.length(family)).unwrap_or(0);
            if self.member as usize >= times || (stage.is_guard && self.is_checking) {
                (self.stage, self.member) = (self.stage + 1, 0);
                continue;
            }
            let (consults_types, mut matcher) = (self.rule.consults_types, self.matcher(solver, goal));
            match &stage.action {
                Action::Premise { shape, .. } if consults_types && shape.kind == JudgmentKind::TermType => {
                    let typing =
                        premise(&mut matcher, shape, false).map(|typing| solver.holds_aside(typing)).transpose()?;
                    if typing != Some(true) {
                        return Ok(Need::Unmet);
                    }
                    self.member += 1;
                }
                Action::Premise { shape, closes_off } => {
                    return Ok(premise(&mut matcher, shape, *closes_off).map_or(Need::Unmet, Need::Premise));
                }
                Action::Condition(condition) if matcher.holds(condition)? => self.member += 1,
                Action::Condition(_) | Action::Constraint(_) => return Ok(Need::Unmet),
            }
        }
        let Some(pattern) = &self.rule.conclusion.output else { return Ok(Need::Done(None)) };
        if self.rule.consults_types {
            let output =
                self.matcher(solver, goal).build(pattern).map(|output| solver.store.export(&output)).transpose()?;
            return Ok(output.map_or(Need::Unmet, |output| Need::Done(Some(output))));
        }
        let (is_matched, mut matcher) = (self.rule.takes_output, self.matcher(solver, goal));
        Ok(match &goal.output {
            Some(wanted) if is_matched => Need::Done(Some(wanted.clone())),
            Some(wanted) if goal.kind == JudgmentKind::TermType => {
                if matcher.matches(pattern, wanted) {
                    Need::Done(Some(wanted.clone()))
                } else {
                    Need::Unmet
                }
            }
            _ => matcher.build(pattern).map_or(Need::Unmet, |output| Need::Done(Some(output))),
        })
    }

    /// Takes the output of the premise that was asked for, and says whether the rule can go on with it.
    pub fn supply(&mut self, output: Option<&Term>, goal: &Judgment, solver: &mut Solver) -> bool {
        let Some(Stage { action: Action::Premise { shape, .. }, .. }) = self.stage() else { return false };
        let member = self.member as usize;
        let fits = match shape.output.as_ref().zip(output) {
            // What an evaluation gives is a value, so that need not be looked into.
            Some((Pattern::Meta(slot, Sort::Value), output))
                if shape.kind != JudgmentKind::Step && self.bindings.get(*slot, member).is_none() =>
            {
                self.bindings.set(*slot, member, output.clone());
                true
            }
            Some((pattern, output)) => self.matcher(solver, goal).matches(pattern, output),
            None => true,
        };
        self.member += u32::from(fits);
        fits
    }

    /// Whether the premise that was asked for is the last, and its output is the conclusion's.
    #[inline]
    pub fn is_at_tail(&self) -> bool {
        let Some(Stage { action: Action::Premise { shape, .. }, each: None, timing, .. }) = self.stage() else {
            return false;
        };
        let before = if self.rule.drawn.is_some() { self.done.count_ones() } else { self.stage };
        match (&shape.output, &self.rule.conclusion.output) {
            _ if before as usize + 1 != self.rule.stages.len() || timing.over.is_some() => false,
            (
                Some(Pattern::Meta(
                    given,
                    Sort::Value | Sort::Term | Sort::Session | Sort::Of { is_checked: false, .. },
                )),
                Some(Pattern::Meta(passed, _)),
            ) => given == passed && self.bindings.get(*given, 0).is_none(),
            _ => false,
        }
    }

    /// What the premise that was asked for should have given.
    pub fn wanted_output(&mut self, goal: &Judgment, solver: &mut Solver) -> Option<Term> {
        let Action::Premise { shape, .. } = &self.stage()?.action else { return None };
        self.matcher(solver, goal).build(shape.output.as_ref()?).map(|output| solver.unknowns.resolve(&output))
    }

    /// For a reduction rule that waits for its premise: its left side with `part` in the place that reduces.
    pub fn around(&self, part: Term, goal: &Judgment, solver: &mut Solver) -> Option<Term> {
        let Stage { action: Action::Premise { shape, .. }, .. } = self.stage()? else { return None };
        let mut attempt = self.clone();
        attempt.bindings.set(shape.subject.own_slot()?, 0, part);
        attempt.matcher(solver, goal).build(&self.rule.conclusion.subject)
    }
}

fn premise(matcher: &mut Matcher, shape: &JudgmentPattern, closes_off: bool) -> Option<Judgment> {
    let (context, mut subject) = (matcher.build(&shape.context)?, matcher.build(&shape.subject)?);
    if closes_off {
        subject = context::close_off(&context, &subject);
    }
    let output = match &shape.output {
        Some(Pattern::Unified(wanted)) => Some(matcher.build(wanted)?),
        _ => (shape.kind == JudgmentKind::TermType).then(|| matcher.solver.store.fresh()),
    };
    Some(Judgment { kind: shape.kind, context, subject, output })
}
