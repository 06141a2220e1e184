//! What can be asked of a search: an answer, all the answers, or a derivation.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::solver::Solver;
use super::tree::Tree;
use super::{Follower, Search, is_ground};
use crate::base::error::Code;
use crate::base::error::{Error, Result};
use crate::base::limits::{NESTING, deep};
use crate::base::wording::{counted, grouped};
use crate::notation::Formula;
use crate::notation::document::{Partial, Status};
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::rules::{Derivation, Rule};
use crate::term::{Op, Term};

/// Takes an answer and perhaps the rules along its derivation, and says whether to go on.
type Visitor<'a, 's> = &'a mut dyn FnMut(&mut Solver<'s>, Judgment, Vec<Rc<Rule>>) -> Result<bool>;

impl<'s> Solver<'s> {
    /// The output of a goal. No tree is kept.
    pub fn solve(&mut self, goal: Judgment) -> Result<Option<Term>> {
        let solved = Search { blames: true, ..Search::new(self, None) }.run(goal)?;
        solved.failure.map_or(Ok(solved.judgment.output), |culprit| Err(self.blame(&culprit)))
    }

    /// The first answer to a goal of a language. Only if there is none is a tree made, to find the best attempt.
    pub fn answer(&mut self, goal: Judgment) -> Result<Judgment> {
        let (mark, mut search) = (self.mark(), Search { blames: true, ..Search::new(self, None) });
        let solved = search.run(goal.clone()).map_err(|error| search.explained(error))?;
        drop(search);
        let Some(culprit) = solved.failure else { return Ok(self.resolved(&solved.judgment)) };
        self.undo(mark);
        let explained =
            self.derive_quietly(goal).ok().and_then(|derived| derived.error).filter(|error| error.code == Code::Stuck);
        Err(explained.unwrap_or_else(|| self.blame(&culprit)))
    }

    /// Whether a goal can be proved, and with what output.
    pub fn try_solve(&mut self, goal: Judgment) -> Result<Option<Judgment>> {
        let mut search = Search::new(self, None);
        let solved = search.run(goal).map_err(|error| search.explained(error))?;
        Ok(solved.failure.is_none().then(|| self.resolved(&solved.judgment)))
    }

    /// A search within a search, for a function or a negation. It leaves nothing behind.
    pub(super) fn aside(&mut self, goal: Judgment) -> Result<Option<Judgment>> {
        let (mark, _) = (self.mark(), self.waiting.take());
        let answer = self.nested(goal);
        self.undo(mark);
        answer
    }

    /// Whether a premise that is no part of the derivation holds. Its unknowns keep the values that it gives them.
    pub(super) fn holds_aside(&mut self, goal: Judgment) -> Result<bool> {
        self.nested(goal).map(|answer| answer.is_some())
    }

    fn nested(&mut self, goal: Judgment) -> Result<Option<Judgment>> {
        if self.nesting == NESTING {
            return Err(Error::limit(format!(
                "functions and negations call one another more than {} deep",
                grouped(NESTING)
            ))
            .at(goal.subject.span()));
        }
        self.nesting += 1;
        let solved = deep(|| Search { reports: false, ..Search::new(self, None) }.run(goal));
        self.nesting -= 1;
        solved.map(|solved| solved.failure.is_none().then(|| self.resolved(&solved.judgment)))
    }

    /// Hands over each different answer. With `names`, each comes with its rule, the rule of the first premise of the
    /// same judgment, and so on up.
    pub fn each_answer(&mut self, goal: Judgment, names: bool, visit: Visitor<'_, 's>) -> Result<()> {
        let (mut search, mut seen) = (Search::new(self, names.then(Tree::default)), FxHashSet::default());
        let searched = search.run_until(&goal, &mut |search, solved| {
            let answer = search.solver.written_out(&solved.judgment)?;
            let rules = search.tree.as_ref().map_or_else(Vec::new, |tree| tree.rules_along(solved.node));
            let places = Term::new(
                Op::Seq,
                [answer.context.clone(), answer.subject.clone()].into_iter().chain(answer.output.clone()),
            );
            // A first answer is new, and often the only one that is wanted.
            let is_new = seen.is_empty() || seen.insert(search.solver.unknowns.canonical(&places));
            let goes_on = !is_new || visit(search.solver, answer, rules)?;
            seen.extend((goes_on && seen.is_empty()).then(|| search.solver.unknowns.canonical(&places)));
            Ok(!goes_on)
        });
        searched.map(drop).map_err(|error| search.explained(error))
    }

    /// Searches for the sake of `follower`, whether or not the goal can be proved.
    pub fn follow(&mut self, goal: Judgment, follower: Follower) -> Result<()> {
        Search { follower: Some(follower), reports: true, ..Search::new(self, None) }.run(goal).map(drop)
    }

    /// The derivation of a goal, as far as it goes.
    pub fn derive(&mut self, goal: Judgment) -> Result<Partial<Derivation>> {
        self.derivation(goal, self.world.settings.trace)
    }

    /// For a goal that has been traced already.
    pub(in crate::rules) fn derive_quietly(&mut self, goal: Judgment) -> Result<Partial<Derivation>> {
        self.derivation(goal, false)
    }

    fn derivation(&mut self, goal: Judgment, reports: bool) -> Result<Partial<Derivation>> {
        let mut search = Search { reports, ..Search::new(self, Some(Tree::default())) };
        let outcome = search.run(goal.clone()).map_err(|error| search.explained(error));
        if let Err(error) = &outcome {
            // The branch that a search among many was on says nothing of the goal.
            if search.deepening.limit > 0 || search.stack.is_empty() {
                search.stack.clear();
                if let Some(tree) = &mut search.tree {
                    tree.add(None, goal.clone(), search.solver.failure(error), Default::default());
                }
            }
            search.unwind(error);
        }
        let mut tree = search.tree.take().unwrap_or_default();
        drop(search);
        let culprit = outcome.as_ref().ok().and_then(|solved| solved.failure.clone());
        let error = outcome.err().or_else(|| culprit.as_ref().map(|culprit| self.blame(culprit)));
        if let (Some(culprit), Some(error)) = (culprit, &error) {
            tree.set_status(culprit.node, self.failure(error));
        }
        let budget = self.budget.for_showing();
        let finish = |judgment: Judgment| {
            budget.check_memory(self.bytes())?;
            // The unknowns of a failed attempt have been undone.
            if error.is_none() { self.written_out(&judgment) } else { judgment.exported(&mut self.store) }
        };
        let mut shown = tree.into_derivation(finish)?;
        if error.is_none() && goal.kind.declared().is_some() {
            self.fill_premises(&mut shown)?;
        }
        Ok(Partial { shown, error })
    }

    pub(super) fn failure(&self, error: &Error) -> Status {
        Status::Failed(Formula::sentence(&error.message, &self.world.syntax).into())
    }

    #[inline]
    pub(super) fn resolved(&self, judgment: &Judgment) -> Judgment {
        let resolve = |term: &Term| self.unknowns.resolve(term);
        Judgment {
            kind: judgment.kind,
            context: resolve(&judgment.context),
            subject: resolve(&judgment.subject),
            output: judgment.output.as_ref().map(resolve),
        }
    }

    /// With the values of its unknowns in their places.
    pub fn written_out(&mut self, judgment: &Judgment) -> Result<Judgment> {
        self.resolved(judgment).exported(&mut self.store)
    }

    /// Whether a goal of a language leaves nothing to be found, so that one derivation of it is as good as another.
    pub(super) fn is_whole(&self, goal: &Judgment) -> bool {
        let has_outputs =
            |kind: JudgmentKind| self.language().layout(kind).inputs < self.language().layout(kind).places;
        goal.kind.declared().is_some() && is_ground(goal) && (goal.output.is_some() || !has_outputs(goal.kind))
    }
}

impl Search<'_, '_> {
    fn explained(&self, error: Error) -> Error {
        let (depth, is_cut_short) = (self.deepening.limit, error.code == Code::Limit && self.undecided.is_none());
        error.hints((depth > 0 && is_cut_short).then(|| {
            format!("rules that are not directed by syntax were tried {} deep; they may go on for ever where there is no derivation", counted(depth, "level"))
        }))
    }
}
