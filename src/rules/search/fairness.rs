//! Keeps one endless branch from hiding the answers of the others.
//!
//! A premise counts as a step down if it is no smaller than its conclusion while another choice waits. The search goes
//! only so many steps down, and starts again with more if that cut anything off. Rules that are directed by syntax
//! leave no choice or shrink their terms, so they never start again.

use rustc_hash::FxHashSet;

use super::solver::Solver;
use crate::rules::judgment::Judgment;
use crate::term::{Op, Term};

/// How many steps a blind premise counts as.
pub const BLIND_STEPS: usize = 6;

#[derive(Default)]
pub struct Deepening {
    pub limit: usize,
    /// Whether the limit has cut a branch off in this round.
    pub was_cut: bool,
    /// How much more than one step a premise has counted as.
    pub longest_step: usize,
    increment: usize,
    /// The goals that the last round entered.
    work: usize,
    /// The goals and the answers met in all rounds but the first, and the limit under which the last new one came.
    facts: FxHashSet<Term>,
    grown_at: usize,
}

impl Deepening {
    /// Starts the next round, unless no deeper one could find more.
    ///
    /// If all that is known lies within `n` steps, any new answer that it leads to lies within `2n + 1`.
    pub fn deepen(&mut self, work: usize) -> bool {
        if !std::mem::take(&mut self.was_cut) || self.limit > 2 * self.grown_at + self.longest_step {
            return false;
        }
        // Where a round is little more work than the last, single steps would take quadratic time.
        self.increment = if work < 2 * self.work { 2 * self.increment } else { 1 };
        (self.limit, self.work) = (self.limit + self.increment, work);
        true
    }

    pub fn note(&mut self, judgment: &Judgment, is_answer: bool, solver: &Solver) {
        if self.limit > 0 {
            let is_comparable = judgment.kind.declared().is_some() && solver.waiting.is_none();
            let fact = is_comparable.then(|| Term::new(Op::Seq, [Term::boolean(is_answer), solver.key(judgment)]));
            if fact.is_none_or(|fact| self.facts.insert(fact)) {
                self.grown_at = self.limit;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.facts.len() * 2 * size_of::<Term>()
    }
}

pub fn shrinks(premise: &Judgment, goal: &Judgment) -> bool {
    let result = |judgment: &Judgment| judgment.output.as_ref().map_or(0, Term::size);
    let size = |judgment: &Judgment| judgment.context.size() + judgment.subject.size() + result(judgment);
    // An unknown is small, but may become anything.
    let unknowns = |judgment: &Judgment| {
        [&judgment.context, &judgment.subject]
            .into_iter()
            .chain(&judgment.output)
            .map(|place| place.unknowns().len())
            .sum::<usize>()
    };
    let moves_to_context = || matches!(goal.subject.op(), Op::Entries(_)) && result(premise) < result(goal);
    premise.subject.size() < goal.subject.size()
        || premise.output.is_some() == goal.output.is_some()
            && (size(premise) < size(goal) || moves_to_context())
            && unknowns(premise) <= unknowns(goal)
}

/// Whether a premise asks for anything at all, or assumes anything at all. Nearly every rule fits such a one.
pub fn is_blind(premise: &Judgment) -> bool {
    let is_unknown = |term: &Term| matches!(term.op(), Op::Unknown(_));
    let mut places = [&premise.context, &premise.subject].into_iter().chain(&premise.output);
    let assumes_anything =
        |place: &Term| matches!(place.op(), Op::Entries(_)) && place.children().last().is_some_and(is_unknown);
    places.clone().any(assumes_anything)
        || premise.output.is_some()
            && places.all(|place| {
                is_unknown(place)
                    || matches!(place.op(), Op::Entries(_))
                    || *place.op() == Op::Seq && place.children().is_empty()
            })
}

impl Solver<'_> {
    /// The same for judgments that differ only in the numbers of their unknowns.
    pub(super) fn key(&self, judgment: &Judgment) -> Term {
        let places = [Term::number(judgment.kind.index()), judgment.context.clone(), judgment.subject.clone()];
        let whole = self.unknowns.resolve(&Term::new(Op::Seq, places.into_iter().chain(judgment.output.clone())));
        if whole.is_ground() { whole } else { self.unknowns.canonical(&whole) }
    }
}
