//! Builds derivations by applying rules to a goal, depth first, on a stack of its own.
//!
//! Rules that ask for the same premise share its solution, so `if` does not evaluate its condition twice.
//! When no tree is wanted, a last premise takes its conclusion's place, and loops run in constant space.

pub mod attempt;
mod bindings;
mod building;
mod conditions;
mod matching;
pub mod misfit;
mod progress;
pub mod solver;
pub mod stepper;
mod stuck;
mod tree;

use std::rc::Rc;

use smallvec::SmallVec;

use self::attempt::{Attempt, Need};
use self::progress::Progress;
use self::solver::Solver;
use self::tree::{Premises, Tree};
use super::Derivation;
use super::compile::rule::Rule;
use super::judgment::{Judgment, JudgmentKind};
use crate::base::error::{Code, Error, Result};
use crate::base::wording::grouped;
use crate::notation::Formula;
use crate::notation::document::{Partial, Status};
use crate::term::Term;
use crate::term::store::Snapshot;

/// Is told of each goal as it is entered and left.
type Follower<'a> = &'a mut dyn FnMut(&Judgment, Progress) -> Result<()>;

struct Frame<'s> {
    goal: Judgment,
    /// The rules not yet tried.
    candidates: &'s [Rc<Rule>],
    attempt: Option<Attempt<'s>>,
    /// Every premise solved for this goal. The first `inherited` were asked for by rules that were given up.
    solved: SmallVec<[Solved; 2]>,
    inherited: usize,
    /// The nodes of the attempt's premises so far.
    premises: Premises,
    /// The first attempt that a premise let down.
    setback: Option<Box<Setback<'s>>>,
    snapshot: Option<Snapshot>,
}

struct Setback<'s> {
    rule: &'s Rc<Rule>,
    premises: Premises,
    culprit: Rc<Culprit>,
}

#[derive(Clone)]
struct Solved {
    judgment: Judgment,
    node: u32,
    failure: Option<Rc<Culprit>>,
}

/// The goal that no rule applies to.
pub struct Culprit {
    pub goal: Judgment,
    /// Its subject, with the parts that were evaluated replaced by their values.
    pub reached: Term,
    node: u32,
}

struct Search<'a, 's> {
    solver: &'a mut Solver<'s>,
    stack: Vec<Frame<'s>>,
    tree: Option<Tree>,
    follower: Option<Follower<'a>>,
    /// Whether there is a trace or a follower.
    reports: bool,
    entered: usize,
    /// An unfinished goal, with the height of the stack under it. Meeting it again proves a loop.
    sentinel: Option<(Judgment, usize)>,
}

impl Solver<'_> {
    /// The output of a goal. No tree is kept.
    pub fn solve(&mut self, goal: Judgment) -> Result<Option<Term>> {
        let solved = Search::new(self, None).run(goal)?;
        solved.failure.map_or(Ok(solved.judgment.output), |culprit| Err(self.blame(&culprit)))
    }

    /// Whether a goal can be proved, and with what output.
    pub fn try_solve(&mut self, goal: Judgment) -> Result<Option<Judgment>> {
        let solved = Search::new(self, None).run(goal)?;
        Ok(solved.failure.is_none().then_some(solved.judgment))
    }

    /// Searches for the sake of `follower`, whether or not the goal can be proved.
    pub fn follow(&mut self, goal: Judgment, follower: Follower) -> Result<()> {
        Search { follower: Some(follower), reports: true, ..Search::new(self, None) }.run(goal).map(drop)
    }

    fn failure(&self, error: &Error) -> Status {
        Status::Failed(Formula::sentence(&error.message, &self.world.syntax).into())
    }

    /// The derivation of a goal, as far as it goes.
    pub fn derive(&mut self, goal: Judgment) -> Result<Partial<Derivation>> {
        let mut search = Search::new(self, Some(Tree::default()));
        let outcome = search.run(goal);
        if let Err(error) = &outcome {
            search.unwind(error);
        }
        let mut tree = search.tree.take().unwrap_or_default();
        let culprit = outcome.as_ref().ok().and_then(|solved| solved.failure.clone());
        let error = outcome.err().or_else(|| culprit.as_ref().map(|culprit| self.blame(culprit)));
        if let (Some(culprit), Some(error)) = (culprit, &error) {
            tree.set_status(culprit.node, self.failure(error));
        }
        Ok(Partial { shown: tree.into_derivation(&mut self.store)?, error })
    }
}

impl<'a, 's> Search<'a, 's> {
    fn new(solver: &'a mut Solver<'s>, tree: Option<Tree>) -> Self {
        let reports = solver.world.settings.trace;
        Search { solver, stack: Vec::new(), tree, follower: None, reports, entered: 0, sentinel: None }
    }

    fn run(&mut self, goal: Judgment) -> Result<Solved> {
        let keeps_frames = self.tree.is_some() || self.reports;
        self.enter(goal)?;
        loop {
            let frame = self.stack.last_mut().expect("the search ends with its last frame");
            if frame.attempt.is_none() {
                frame.try_next_rule(self.solver);
            }
            let need = frame.attempt.as_mut().map(|attempt| attempt.next(&frame.goal, self.solver)).transpose()?;
            let solved = match need {
                Some(Need::Premise(premise)) => {
                    if let Some(shared) = frame.recall(&premise) {
                        frame.receive(&shared, self.solver);
                        continue;
                    }
                    if !keeps_frames && frame.attempt.as_ref().is_some_and(Attempt::is_at_tail) {
                        self.stack.pop();
                    } else {
                        // Noted now, because a tail call may put another goal in this one's place.
                        frame.solved.push(Solved { judgment: premise.clone(), node: 0, failure: None });
                    }
                    self.enter(premise)?;
                    continue;
                }
                Some(Need::Unmet) => {
                    frame.give_up();
                    continue;
                }
                Some(Need::Done(output)) => self.conclude(output)?,
                None => self.fail()?,
            };
            self.sentinel.take_if(|(_, height)| *height >= self.stack.len());
            let Some(frame) = self.stack.last_mut() else { return Ok(solved) };
            frame.receive(&solved, self.solver);
            if let Some(asked) = frame.solved.last_mut() {
                (asked.judgment.output, asked.node, asked.failure) =
                    (solved.judgment.output, solved.node, solved.failure);
            }
        }
    }

    fn enter(&mut self, goal: Judgment) -> Result<()> {
        let (height, span) = (self.stack.len(), goal.subject.span());
        self.report(&goal, Progress::Entered)?;
        self.entered += 1;
        let repeats = goal.kind != JudgmentKind::TermType
            && self.sentinel.as_ref().is_some_and(|(earlier, _)| earlier.asks_the_same(&goal));
        if self.sentinel.is_none() || self.entered.is_power_of_two() {
            self.sentinel = Some((goal.clone(), height));
        }
        let candidates = self.solver.candidates(&goal);
        let (solved, premises) = Default::default();
        self.stack.push(Frame {
            goal,
            candidates,
            attempt: None,
            solved,
            inherited: 0,
            premises,
            setback: None,
            snapshot: None,
        });
        if repeats {
            let subject = self.solver.world.printer().for_judgments().brief(&self.stack[height].goal.subject);
            return Err(
                Error::new(Code::Loop, format!("this never ends: the value of `{subject}` needs itself")).at(span)
            );
        }
        let most = self.solver.world.settings.nodes;
        if self.tree.is_some() && self.entered > most {
            return Err(Error::limit(format!(
                "the derivation has more than {} nodes; `--nodes` raises the limit",
                grouped(most)
            )));
        }
        let bytes = height * size_of::<Frame>() + self.tree.as_ref().map_or(0, Tree::bytes) + self.solver.store.bytes();
        self.solver.store.check_size()?;
        self.solver.budget.tick(bytes)
    }

    fn record(&mut self, rule: Option<&Rc<Rule>>, judgment: &Judgment, status: Status, premises: Premises) -> u32 {
        // With no tree, the number only has to tell a goal's premises apart.
        self.tree.as_mut().map_or(self.entered as u32, |tree| tree.add(rule, judgment.clone(), status, premises))
    }

    fn conclude(&mut self, output: Option<Term>) -> Result<Solved> {
        let Frame { goal, attempt, premises, .. } = self.stack.pop().expect("a frame has just concluded");
        let (judgment, rule) = (Judgment { output, ..goal }, attempt.map(|attempt| attempt.rule));
        if let Some(rule) = rule {
            self.report(&judgment, Progress::Concluded(rule.name))?;
        }
        Ok(Solved { node: self.record(rule, &judgment, Status::Proved, premises), judgment, failure: None })
    }

    fn fail(&mut self) -> Result<Solved> {
        let Frame { goal, solved, setback, .. } = self.stack.pop().expect("a frame has just failed");
        self.report(&goal, Progress::Failed)?;
        if let Some(Setback { rule, premises, culprit }) = setback.map(|setback| *setback) {
            return Ok(Solved {
                node: self.record(Some(rule), &goal, Status::Unfinished, premises),
                judgment: goal,
                failure: Some(culprit),
            });
        }
        let node = self.record(None, &goal, Status::Unfinished, solved.iter().map(|premise| premise.node).collect());
        let value_of = |part: &Term| {
            let premise = solved
                .iter()
                .find(|premise| premise.judgment.subject.is(part) && premise.judgment.kind != JudgmentKind::TermType);
            premise.and_then(|premise| premise.judgment.output.clone()).unwrap_or_else(|| part.clone())
        };
        let culprit = Culprit { reached: goal.subject.map_children(value_of), goal: goal.clone(), node };
        Ok(Solved { judgment: goal, node, failure: Some(Rc::new(culprit)) })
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
        } else if let Ok(judgment) = judgment.clone().exported(&mut self.solver.store) {
            progress.trace(&judgment, self.stack.len(), self.solver.world);
        }
        Ok(())
    }
}

impl<'s> Frame<'s> {
    /// Begins the next rule whose conclusion fits, if there is one.
    fn try_next_rule(&mut self, solver: &mut Solver) {
        while let Some(rule) = self.candidates.split_off_first() {
            if self.goal.kind == JudgmentKind::TermType {
                self.snapshot.take().into_iter().for_each(|snapshot| solver.store.roll_back(snapshot));
                self.snapshot = Some(solver.store.snapshot());
            }
            self.attempt = Attempt::begin(rule, &self.goal, solver);
            if self.attempt.is_some() {
                return;
            }
        }
        // The goal at fault is shown with the type that was asked of it.
        self.snapshot
            .take()
            .filter(|_| self.setback.is_none())
            .into_iter()
            .for_each(|snapshot| solver.store.roll_back(snapshot));
    }

    fn give_up(&mut self) {
        (self.attempt, self.inherited) = (None, self.solved.len());
        self.premises.clear();
    }

    /// An earlier rule's solution of this premise, unless it is in use already or was undone.
    fn recall(&self, premise: &Judgment) -> Option<Solved> {
        let mut earlier =
            self.solved[..self.inherited].iter().filter(|solved| solved.judgment.kind != JudgmentKind::TermType);
        earlier.find(|solved| solved.judgment.asks_the_same(premise) && !self.premises.contains(&solved.node)).cloned()
    }

    fn receive(&mut self, solved: &Solved, solver: &mut Solver) {
        let Some(attempt) = &mut self.attempt else { return };
        if solved.failure.is_some() || attempt.stage().is_some_and(|stage| !stage.is_guard) {
            self.premises.push(solved.node);
        }
        if let Some(culprit) = &solved.failure {
            self.setback.get_or_insert_with(|| {
                Box::new(Setback { rule: attempt.rule, premises: self.premises.clone(), culprit: culprit.clone() })
            });
            // The dialects' typing rules do not overlap, and trying another would undo what is to be shown.
            if solved.judgment.kind == JudgmentKind::TermType && !solver.world.rules.is_extended() {
                self.candidates = &[];
            }
        } else if attempt.supply(solved.judgment.output.as_ref(), &self.goal, solver) {
            return;
        }
        self.give_up();
    }
}
