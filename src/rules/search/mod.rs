//! Builds derivations by applying rules to a goal, depth first, on a stack of its own.
//!
//! Rules that ask for the same premise share its solution, so `if` does not evaluate its condition twice.
//! When no tree is wanted, a last premise takes its conclusion's place, and loops run in constant space.
//! A premise that may have another answer is kept, and asked again if a later one fails.

pub mod agenda;
pub mod attempt;
mod bindings;
mod building;
mod conditions;
mod direct;
mod fairness;
mod frame;
mod matching;
pub mod misfit;
mod plugging;
mod progress;
mod queries;
mod relations;
pub mod solver;
pub mod stepper;
mod stuck;
mod tree;
mod unifying;
mod waiting;

use std::rc::Rc;

use self::attempt::{Attempt, Need};
use self::direct::Direct;
use self::fairness::{BLIND_STEPS, Deepening, is_blind, shrinks};
use self::frame::{Choice, Frame, Open, Others, Setback, Solved};
use self::progress::Progress;
use self::solver::Solver;
use self::stuck::Culprit;
use self::tree::{Premises, Tree};
use super::compile::rule::Rule;
use super::judgment::{Judgment, JudgmentKind};
use crate::base::error::{Code, Error, Result};
use crate::base::wording::grouped;
use crate::notation::document::Status;
use crate::term::Term;

/// How many of the goals on the way to a premise are compared with it.
const NEAREST_GOALS: usize = 64;
/// A frame of a language remembers at most this many premises.
const MOST_SOLVED: usize = 16;

/// Is told of each goal as it is entered and left.
type Follower<'a> = &'a mut dyn FnMut(&Judgment, Progress) -> Result<()>;

struct Search<'a, 's> {
    solver: &'a mut Solver<'s>,
    stack: Vec<Frame<'s>>,
    tree: Option<Tree>,
    follower: Option<Follower<'a>>,
    /// Whether there is a trace or a follower.
    reports: bool,
    /// Whether a failure must name the goal that is at fault.
    blames: bool,
    /// Whether a user wrote any of the rules, so that a goal may have several answers.
    backtracks: bool,
    /// The goals of this round.
    entered: usize,
    /// An unfinished goal, with the height of the stack under it. Meeting it again proves a loop.
    sentinel: Option<(Judgment, usize)>,
    deepening: Deepening,
    /// The frame that gave the last answer, if it may have another.
    root: Option<Box<Frame<'s>>>,
    /// A condition that an answer left undecided.
    undecided: Option<Rc<str>>,
    /// Whether a function's later equations wait for a deeper round, and whether no deeper round can find more.
    holds_back: bool,
    is_exhausted: bool,
}

impl<'a, 's> Search<'a, 's> {
    fn new(solver: &'a mut Solver<'s>, tree: Option<Tree>) -> Self {
        let (reports, backtracks) = (solver.world.settings.trace, solver.world.rules.is_extended());
        let (stack, follower, sentinel, deepening, root, undecided) = Default::default();
        Search {
            solver,
            stack,
            tree,
            follower,
            reports,
            blames: false,
            backtracks,
            entered: 0,
            sentinel,
            deepening,
            root,
            undecided,
            holds_back: false,
            is_exhausted: false,
        }
    }

    /// Hands each answer to `wanted` until that says yes. If none is, this gives the last failure, if there was one.
    fn run_until(
        &mut self,
        goal: &Judgment,
        wanted: &mut dyn FnMut(&mut Self, &Solved) -> Result<bool>,
    ) -> Result<Solved> {
        match if self.tree.is_none() && !self.reports { self.solver.directly(goal)? } else { Direct::GivenUp } {
            Direct::Answer(judgment) => {
                let solved = Solved { judgment, node: 0, failure: None };
                return wanted(self, &solved).map(|_| solved);
            }
            Direct::None if !self.blames => {
                return Ok(Solved {
                    judgment: goal.clone(),
                    node: 0,
                    failure: Some(Rc::new(Culprit::of(goal.clone(), 0))),
                });
            }
            _ => {}
        }
        let start = self.solver.mark();
        self.enter(goal.clone(), 0, false)?;
        loop {
            let mut solved = self.drive()?;
            // A tail call may have put another goal in its place.
            solved.judgment = Judgment { output: solved.judgment.output, ..goal.clone() };
            let undecided = self.solver.undecided().filter(|_| solved.failure.is_none());
            if solved.failure.is_none() && undecided.is_none() && wanted(self, &solved)? {
                return Ok(solved);
            }
            self.undecided = self.undecided.take().or(undecided);
            if let Some(root) = self.root.take() {
                self.stack.push(*root);
            } else if self.deepening.deepen(std::mem::take(&mut self.entered))
                || self.holds_back && !std::mem::replace(&mut self.is_exhausted, true)
            {
                self.solver.undo(start.clone());
                self.tree = self.tree.take().map(|_| Tree::default());
                self.enter(goal.clone(), 0, false)?;
            } else if let Some(condition) = &self.undecided {
                let error = Error::limit(format!(
                    "the search cannot tell whether `{condition}` holds, because too much in it is unknown"
                ));
                return Err(error.hint("give more of the judgment in place of a `?`"));
            } else {
                return Ok(solved);
            }
        }
    }

    /// The first answer.
    fn run(&mut self, goal: Judgment) -> Result<Solved> {
        self.run_until(&goal, &mut |_, _| Ok(true))
    }

    /// Runs until the lowest frame has an answer or none.
    fn drive(&mut self) -> Result<Solved> {
        let (keeps_frames, explains) = (self.tree.is_some() || self.reports, self.tree.is_some());
        loop {
            let frame = self.stack.last_mut().expect("the search ends with its last frame");
            if frame.attempt.is_none() {
                match frame.open.as_mut().and_then(|open| open.choices.pop()) {
                    Some(choice) => {
                        self.go_back(choice)?;
                        continue;
                    }
                    // The first equation that holds counts, so none is passed over for want of depth.
                    None if self.deepening.was_cut
                        && !self.is_exhausted
                        && self.solver.is_function(frame.goal.kind) =>
                    {
                        (frame.candidates, self.holds_back) = (&[], true);
                    }
                    None => frame.try_next_rule(self.solver),
                }
            }
            let need = frame.attempt.as_mut().map(|attempt| attempt.next(&frame.goal, self.solver)).transpose()?;
            let (mut solved, more) = match need {
                Some(Need::Premise(premise)) => {
                    match frame.recall(&premise) {
                        Some(shared) => frame.receive(&shared, self.solver, explains),
                        None => self.ask(premise, keeps_frames)?,
                    }
                    continue;
                }
                Some(Need::Choice(mut forks)) => {
                    forks.reverse();
                    frame.keep(Others::Forks(forks, self.solver.mark()));
                    frame.give_up();
                    continue;
                }
                Some(Need::Unmet) => {
                    if explains && frame.open.is_some() {
                        frame.note_unmet(self.solver);
                    }
                    frame.give_up();
                    continue;
                }
                Some(Need::Done(output)) => match self.conclude(output)? {
                    Some(concluded) => concluded,
                    None => continue,
                },
                None => match self.fail()? {
                    Some(failed) => (failed, None),
                    None => continue,
                },
            };
            self.sentinel.take_if(|(_, height)| *height >= self.stack.len());
            let Some(frame) = self.stack.last_mut() else {
                self.root = more;
                return Ok(solved);
            };
            // A typing that only guards a rule is neither shown nor recalled.
            if let Some(tree) = &mut self.tree
                && solved.judgment.kind == JudgmentKind::TermType
                && solved.failure.is_none()
                && more.is_none()
                && frame.attempt.as_ref().and_then(Attempt::stage).is_some_and(|stage| stage.is_guard)
            {
                solved.node = tree.discard(solved.node);
            }
            // An unknown in an answer or its derivation does not outlive the attempt that asked.
            let lasts =
                more.is_none() && frame.open.as_ref().is_none_or(|open| !self.solver.has_new_unknowns(&open.start));
            let is_noted = std::mem::take(&mut frame.is_noting) && (lasts || frame.solved.pop().is_none());
            more.into_iter().for_each(|more| frame.keep(Others::Answers(more)));
            frame.receive(&solved, self.solver, explains);
            if let Some(asked) = frame.solved.last_mut().filter(|_| is_noted) {
                (asked.judgment.output, asked.node, asked.failure) =
                    (solved.judgment.output, solved.node, solved.failure);
            }
        }
    }

    fn go_back(&mut self, Choice { attempt, premises, others }: Choice<'s>) -> Result<()> {
        let frame = self.stack.last_mut().expect("a choice is a frame's");
        (frame.attempt, frame.premises) = (Some(attempt), premises);
        match others {
            Others::Answers(premise) => self.stack.push(*premise),
            Others::Forks(mut forks, mark) => {
                self.solver.undo(mark.clone());
                let fork = forks.pop().expect("a choice has a way left");
                if !forks.is_empty() {
                    frame.keep(Others::Forks(forks, mark));
                }
                if !frame.attempt.as_mut().is_some_and(|attempt| attempt.take(&fork, &frame.goal, self.solver)) {
                    frame.give_up();
                }
            }
        }
        self.solver.budget.spend(1)
    }

    #[inline]
    fn ask(&mut self, premise: Judgment, keeps_frames: bool) -> Result<()> {
        let (frame, below) = self.stack.split_last_mut().expect("a frame has asked");
        let (mut depth, mut is_contested, mut may_leave) = (0, false, !keeps_frames);
        if let Some(open) = &frame.open {
            (depth, is_contested, may_leave) =
                (open.depth, open.is_contested || self.deepening.was_cut, may_leave && !open.has_answered);
            let has_alternative = frame.has_alternative(Some(&premise), self.solver)?;
            is_contested |= has_alternative;
            may_leave &= !has_alternative
                && (premise.kind.declared().is_none() || frame.candidates.is_empty() && frame.goal.output.is_none());
            let recurs = (premise.kind.declared().is_some() || premise.kind == frame.goal.kind)
                && !shrinks(&premise, &frame.goal);
            let is_itself = |other: &Frame| other.goal.asks_the_same(&premise) && other.goal.output == premise.output;
            // A derivation that has its own conclusion inside it has a shorter one.
            let repeats = recurs
                && self.solver.is_whole(&premise)
                && below.iter().chain([&*frame]).rev().take(NEAREST_GOALS).any(is_itself);
            depth += usize::from(recurs && is_contested);
            if is_contested && premise.kind.declared().is_some() && is_blind(&premise) && !is_blind(&frame.goal) {
                (depth, self.deepening.longest_step) = (depth + BLIND_STEPS, BLIND_STEPS);
            }
            if repeats || depth > self.deepening.limit {
                self.deepening.was_cut |= !repeats;
                frame.give_up();
                return self.solver.budget.spend(1);
            }
        }
        if may_leave && frame.attempt.as_ref().is_some_and(Attempt::is_at_tail) && premise.output.is_none() {
            if let Some(concluded) = &mut self.solver.concluded {
                concluded.extend(frame.attempt.as_ref().map(|attempt| attempt.rule));
            }
            self.stack.pop();
        } else if premise.kind.declared().is_none()
            || premise.output.is_none() && is_ground(&premise) && frame.solved.len() < MOST_SOLVED
        {
            // Noted now, because a tail call may put another goal in this one's place.
            frame.solved.push(Solved { judgment: premise.clone(), node: 0, failure: None });
            frame.is_noting = true;
        }
        self.enter(premise, depth, is_contested)
    }

    fn enter(&mut self, goal: Judgment, depth: usize, is_contested: bool) -> Result<()> {
        let (height, span) = (self.stack.len(), goal.subject.span());
        self.report(&goal, Progress::Entered)?;
        self.entered += 1;
        let is_ground = goal.kind != JudgmentKind::TermType && is_ground(&goal);
        let repeats = is_ground
            && !is_contested
            && goal.output.is_none()
            && self
                .sentinel
                .as_ref()
                .is_some_and(|(earlier, _)| earlier.asks_the_same(&goal) && earlier.output.is_none());
        if self.sentinel.is_none() || self.entered.is_power_of_two() {
            self.sentinel = Some((goal.clone(), height));
        }
        let open = self.backtracks.then(|| {
            self.deepening.note(&goal, false, self.solver);
            let (start, (choices, answers)) = (self.solver.mark(), Default::default());
            Box::new(Open {
                start,
                choices,
                answers,
                has_answered: false,
                is_ground,
                has_rival: false,
                depth,
                is_contested,
            })
        });
        let candidates = self.solver.candidates(&goal);
        self.stack.push(Frame::new(goal, candidates, open));
        if repeats {
            return Err(Error::new(Code::Loop, self.solver.endless(&self.stack[height].goal)).at(span));
        }
        let most = self.solver.world.settings.nodes;
        if self.tree.is_some() && self.entered > most {
            return Err(Error::limit(format!(
                "the derivation has more than {} nodes; `--nodes` raises the limit",
                grouped(most)
            )));
        }
        let frames = height * (size_of::<Frame>() + if self.backtracks { size_of::<Open>() } else { 0 });
        let bytes = frames + self.tree.as_ref().map_or(0, Tree::bytes) + self.solver.bytes() + self.deepening.bytes();
        self.solver.store.check_size()?;
        self.solver.budget.tick(bytes)
    }

    fn record(&mut self, rule: Option<&Rc<Rule>>, judgment: &Judgment, status: Status, premises: Premises) -> u32 {
        // With no tree, the number only has to tell a goal's premises apart.
        self.tree
            .as_mut()
            .map_or(self.entered as u32, |tree| tree.add(rule, self.solver.resolved(judgment), status, premises))
    }

    /// The answer, with its frame if that may have another. `None` if the frame has given this answer before.
    #[inline]
    fn conclude(&mut self, output: Option<Term>) -> Result<Option<(Solved, Option<Box<Frame<'s>>>)>> {
        let frame = self.stack.last_mut().expect("a frame has just concluded");
        let (judgment, rule) =
            (Judgment { output, ..frame.goal.clone() }, frame.attempt.as_ref().map(|attempt| attempt.rule));
        let mut is_open = false;
        if self.backtracks {
            self.deepening.note(&judgment, true, self.solver);
            let is_settled = self.solver.is_whole(&frame.goal) && self.solver.waiting.is_none();
            is_open = !is_settled && frame.has_alternative(None, self.solver)?;
            let open = frame.open.as_mut().expect("every frame of this search is open");
            let is_comparable = (is_open || open.has_answered)
                && judgment.kind != JudgmentKind::TermType
                && self.solver.waiting.is_none();
            open.has_answered = true;
            if is_comparable && !open.answers.insert(self.solver.key(&judgment)) {
                frame.give_up();
                return Ok(None);
            }
        }
        if let Some(concluded) = &mut self.solver.concluded {
            concluded.extend(rule);
        }
        let premises = std::mem::take(&mut frame.premises);
        let more = self.stack.pop().filter(|_| is_open).map(|mut frame| {
            frame.give_up();
            Box::new(frame)
        });
        if let Some(rule) = rule {
            self.report(&judgment, Progress::Concluded(rule.name))?;
        }
        Ok(Some((
            Solved { node: self.record(rule, &judgment, Status::Proved, premises), judgment, failure: None },
            more,
        )))
    }

    /// `None` if the frame has only run out of answers, which is no news to the one below it.
    fn fail(&mut self) -> Result<Option<Solved>> {
        let Frame { goal, solved, setback, open, .. } = self.stack.pop().expect("a frame has just failed");
        if let Some(below) = self.stack.last_mut().filter(|_| open.as_ref().is_some_and(|open| open.has_answered)) {
            below.give_up();
            self.sentinel.take_if(|(_, height)| *height >= self.stack.len());
            return Ok(None);
        }
        self.report(&goal, Progress::Failed)?;
        let (node, culprit) = match setback.map(|setback| *setback) {
            Some(Setback { rule, premises, cause, .. }) => {
                let node = self.record(Some(rule), &goal, Status::Unfinished, premises);
                match cause {
                    Ok(culprit) if rule.drawn.is_none() => {
                        return Ok(Some(Solved { node, judgment: goal, failure: Some(culprit) }));
                    }
                    Ok(culprit) => (node, Culprit { depth: culprit.depth + 1, ..Culprit::clone(&culprit) }),
                    Err(reason) => (
                        node,
                        Culprit {
                            reason: Some((rule.name, reason)),
                            depth: 1,
                            ..Culprit::of(self.solver.resolved(&goal), node)
                        },
                    ),
                }
            }
            None if goal.kind.declared().is_some() => {
                let node = self.record(None, &goal, Status::Unfinished, Premises::new());
                (node, Culprit::of(self.solver.resolved(&goal), node))
            }
            None => {
                let node =
                    self.record(None, &goal, Status::Unfinished, solved.iter().map(|premise| premise.node).collect());
                let value_of = |part: &Term| {
                    let premise = solved.iter().find(|premise| {
                        premise.judgment.subject.is(part) && premise.judgment.kind != JudgmentKind::TermType
                    });
                    premise.and_then(|premise| premise.judgment.output.clone()).unwrap_or_else(|| part.clone())
                };
                (node, Culprit { reached: goal.subject.map_children(value_of), ..Culprit::of(goal.clone(), node) })
            }
        };
        Ok(Some(Solved { judgment: goal, node, failure: Some(Rc::new(culprit)) }))
    }

    /// Makes a node of each frame that an error cut short.
    fn unwind(&mut self, error: &Error) {
        let mut above = None;
        while let Some(Frame { goal, attempt, mut premises, .. }) = self.stack.pop() {
            let status = if above.is_none() { self.solver.failure(error) } else { Status::Unfinished };
            premises.extend(above);
            above = Some(self.record(attempt.map(|attempt| attempt.rule), &goal, status, premises));
        }
    }

    #[inline]
    fn report(&mut self, judgment: &Judgment, progress: Progress) -> Result<()> {
        if !self.reports {
            return Ok(());
        } else if let Some(follower) = &mut self.follower {
            return follower(judgment, progress);
        } else if let Ok(judgment) = self.solver.written_out(judgment) {
            progress.trace(&judgment, self.stack.len(), self.solver.world);
        }
        Ok(())
    }
}

#[inline]
fn is_ground(judgment: &Judgment) -> bool {
    judgment.subject.is_ground() && judgment.context.is_ground() && judgment.output.as_ref().is_none_or(Term::is_ground)
}
