//! One goal of a search: the rules that it has left, what its premises gave, and the choices that it can go back to.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::agenda::Fork;
use super::attempt::{Attempt, Need};
use super::solver::Solver;
use super::stuck::{Culprit, Reason};
use super::tree::Premises;
use super::waiting::Mark;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::rules::compile::rule::Rule;
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::term::Term;
use crate::term::store::Snapshot;

pub struct Frame<'s> {
    pub goal: Judgment,
    /// The rules not yet tried.
    pub candidates: &'s [Rc<Rule>],
    pub attempt: Option<Attempt<'s>>,
    /// The premises that have just one answer, or none. The first `inherited` were asked by rules that were given up.
    pub solved: SmallVec<[Solved; 2]>,
    pub inherited: usize,
    /// Whether the premise being solved is the last of `solved`.
    pub is_noting: bool,
    /// The nodes of the attempt's premises so far.
    pub premises: Premises,
    /// The attempt that got furthest.
    pub setback: Option<Box<Setback<'s>>>,
    pub snapshot: Option<Snapshot>,
    /// The rules of the built-in dialects have one answer each, and need none of this.
    pub open: Option<Box<Open<'s>>>,
}

pub struct Open<'s> {
    pub start: Mark,
    pub choices: Vec<Choice<'s>>,
    /// Those that it has given, if it may give more.
    pub answers: FxHashSet<Term>,
    pub has_answered: bool,
    /// Whether the goal has no unknown, so that its other rules can be tried ahead of time.
    pub is_ground: bool,
    /// Otherwise, whether a later rule fitted it before the present one began.
    pub has_rival: bool,
    /// How many premises on the way here could have gone on for ever while another choice waited.
    pub depth: usize,
    /// Whether a goal on the way here has another choice.
    pub is_contested: bool,
}

/// An attempt as it was before it went one way.
pub struct Choice<'s> {
    pub attempt: Attempt<'s>,
    pub premises: Premises,
    pub others: Others<'s>,
}

pub enum Others<'s> {
    /// The premise that gave the answer, which may have another.
    Answers(Box<Frame<'s>>),
    /// The last is tried first.
    Forks(Vec<Fork<'s>>, Mark),
}

pub struct Setback<'s> {
    pub rule: &'s Rc<Rule>,
    pub premises: Premises,
    pub cause: Result<Rc<Culprit>, Reason>,
    reach: (usize, usize),
}

#[derive(Clone)]
pub struct Solved {
    pub judgment: Judgment,
    pub node: u32,
    pub failure: Option<Rc<Culprit>>,
}

enum Prospect {
    None,
    /// It asks for the premise that is about to be solved.
    Same,
    Some,
}

impl<'s> Frame<'s> {
    #[inline]
    pub fn new(goal: Judgment, candidates: &'s [Rc<Rule>], open: Option<Box<Open<'s>>>) -> Frame<'s> {
        let (solved, premises) = Default::default();
        Frame {
            goal,
            candidates,
            attempt: None,
            solved,
            inherited: 0,
            is_noting: false,
            premises,
            setback: None,
            snapshot: None,
            open,
        }
    }

    /// Begins the next rule whose conclusion fits, if there is one.
    pub fn try_next_rule(&mut self, solver: &mut Solver) {
        while let Some(rule) = self.candidates.split_off_first() {
            if self.goal.kind == JudgmentKind::TermType {
                self.snapshot.take().into_iter().for_each(|snapshot| solver.store.roll_back(snapshot));
                self.snapshot = Some(solver.store.snapshot());
            }
            if let Some(open) = self.open.as_mut().filter(|open| !open.is_ground || rule.drawn.is_some()) {
                let mut fits = |rule: &Rc<Rule>| {
                    solver.undo(open.start.clone());
                    Attempt::begin(rule, &self.goal, solver).is_some()
                };
                if !open.is_ground && !fits(rule) {
                    continue;
                }
                open.has_rival =
                    !open.is_ground && self.candidates.iter().any(|later| are_rivals(rule, later) && fits(later));
                solver.undo(open.start.clone());
            }
            self.attempt = Attempt::begin(rule, &self.goal, solver);
            if self.attempt.is_some() {
                return;
            }
        }
        // The goal at fault is shown with what was asked of it.
        match &self.open {
            Some(open) if self.goal.kind.declared().is_some() => solver.undo(open.start.clone()),
            _ => self
                .snapshot
                .take()
                .filter(|_| self.setback.is_none())
                .into_iter()
                .for_each(|snapshot| solver.store.roll_back(snapshot)),
        }
    }

    pub fn give_up(&mut self) {
        (self.attempt, self.inherited) = (None, self.solved.len());
        self.premises.clear();
    }

    /// Keeps the attempt as it is now, to come back to.
    pub fn keep(&mut self, others: Others<'s>) {
        if let (Some(open), Some(attempt)) = (&mut self.open, &self.attempt) {
            open.choices.push(Choice { attempt: attempt.clone(), premises: self.premises.clone(), others });
        }
    }

    /// An earlier rule's solution of this premise, unless it is in use already or was undone.
    #[inline]
    pub fn recall(&self, premise: &Judgment) -> Option<Solved> {
        let mut earlier =
            self.solved[..self.inherited].iter().filter(|solved| solved.judgment.kind != JudgmentKind::TermType);
        earlier
            .find(|solved| solved.judgment.asks_the_same(premise) && !self.premises.contains(&solved.node))
            .filter(|_| premise.output.is_none())
            .cloned()
    }

    /// Whether the goal may have an answer that the present attempt will not give. `asked` is its next premise.
    ///
    /// The rules that cannot apply, given the premises so far, are dropped here. So `if` leaves no choice behind.
    pub fn has_alternative(&mut self, asked: Option<&Judgment>, solver: &mut Solver) -> Result<bool> {
        let (Some(open), Some(rule)) = (&self.open, self.attempt.as_ref().map(|attempt| attempt.rule)) else {
            return Ok(false);
        };
        if !open.choices.is_empty() || !open.is_ground {
            return Ok(!open.choices.is_empty() || open.has_rival);
        }
        let mut is_first = true;
        for other in self.candidates {
            let mark = solver.mark();
            let prospect = if are_rivals(rule, other) { self.prospect(other, asked, solver)? } else { Prospect::Same };
            solver.undo(mark);
            match prospect {
                Prospect::Some => return Ok(true),
                Prospect::None if is_first => self.candidates = &self.candidates[1..],
                _ => is_first = false,
            }
        }
        Ok(false)
    }

    fn prospect(&self, rule: &'s Rc<Rule>, asked: Option<&Judgment>, solver: &mut Solver) -> Result<Prospect> {
        let Some(mut attempt) = Attempt::begin(rule, &self.goal, solver) else { return Ok(Prospect::None) };
        loop {
            let premise = match attempt.next(&self.goal, solver)? {
                Need::Premise(premise) if premise.output.is_none() => premise,
                Need::Unmet => return Ok(Prospect::None),
                _ => return Ok(Prospect::Some),
            };
            match self.solved.iter().find(|solved| solved.judgment.asks_the_same(&premise)) {
                Some(solved)
                    if solved.failure.is_none()
                        && attempt.supply(solved.judgment.output.as_ref(), &self.goal, solver) => {}
                Some(_) => return Ok(Prospect::None),
                None if asked.is_some_and(|asked| asked.output.is_none() && asked.asks_the_same(&premise)) => {
                    return Ok(Prospect::Same);
                }
                None => return Ok(Prospect::Some),
            }
        }
    }

    /// With `explains`, the frame notes why a rule of a language file went no further.
    #[inline]
    pub fn receive(&mut self, solved: &Solved, solver: &mut Solver, explains: bool) {
        let Some(attempt) = &mut self.attempt else { return };
        let proved = self.premises.len();
        if solved.failure.is_some() || attempt.stage().is_some_and(|stage| !stage.is_guard) {
            self.premises.push(solved.node);
        }
        if let Some(culprit) = &solved.failure {
            self.set_back((proved, 1 + culprit.depth), |_| Some(Ok(culprit.clone())));
            // The dialects' typing rules do not overlap, and trying another would undo what is to be shown.
            if solved.judgment.kind == JudgmentKind::TermType && !solver.world.rules.is_extended() {
                self.candidates = &[];
            }
        } else if attempt.supply(solved.judgment.output.as_ref(), &self.goal, solver) {
            return;
        } else if explains && attempt.rule.drawn.is_some() {
            self.set_back((proved, 0), |frame| {
                let output = frame.attempt.as_mut()?.wanted_output(&frame.goal, solver);
                Some(Err(Reason::Unwanted {
                    wanted: Judgment { output, ..solved.judgment.clone() },
                    found: solved.judgment.clone(),
                }))
            });
        }
        self.give_up();
    }

    /// Notes that a condition is false.
    pub fn note_unmet(&mut self, solver: &mut Solver) {
        self.set_back((self.premises.len(), 0), |frame| {
            let attempt = frame.attempt.as_mut()?;
            let text = attempt.stage()?.constraint().filter(|constraint| !constraint.is_form)?.text.clone();
            Some(Err(Reason::Unmet { text, values: attempt.values_in_condition(&frame.goal, solver) }))
        });
    }

    /// In a built-in dialect the first setback is kept, and in a language the one with most premises behind it.
    fn set_back(
        &mut self,
        reach: (usize, usize),
        cause: impl FnOnce(&mut Self) -> Option<Result<Rc<Culprit>, Reason>>,
    ) {
        let Some(rule) = self.attempt.as_ref().map(|attempt| attempt.rule) else { return };
        if self.setback.as_ref().is_none_or(|best| rule.drawn.is_some() && best.reach < reach)
            && let Some(cause) = cause(self)
        {
            self.setback = Some(Box::new(Setback { rule, premises: self.premises.clone(), cause, reach }));
        }
    }
}

/// Whether the second rule may give another answer than the first. A dialect's own rules agree with one another, and
/// with those that evaluate an added constructor.
fn are_rivals(first: &Rule, second: &Rule) -> bool {
    match (first.origin.is_some(), second.origin.is_some()) {
        (true, true) => true,
        (false, false) => false,
        _ => first.conclusion.kind == JudgmentKind::TermType,
    }
}

impl Drop for Open<'_> {
    // The choices hold frames that hold choices, as deep as the derivation is.
    fn drop(&mut self) {
        if !self.choices.is_empty() {
            deep(|| self.choices.clear());
        }
    }
}
