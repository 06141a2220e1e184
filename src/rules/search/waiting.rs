//! The constraints that wait for their unknowns, and the marks to which a search goes back.

use std::rc::Rc;

use super::solver::Solver;
use crate::base::error::Result;
use crate::notation::grammar::SortId;
use crate::rules::Judgment;
use crate::rules::compile::constraint::Relation;
use crate::term::Term;
use crate::term::store::Snapshot;
use crate::term::unknowns::UnknownsMark;

#[derive(Clone)]
pub struct Waiting {
    relation: Relation,
    places: Vec<Term>,
    text: Rc<str>,
}

/// It is shared with the marks, and copied when it changes.
pub type WaitingList = Option<Rc<Vec<Waiting>>>;

#[derive(Clone)]
pub struct Mark {
    types: Snapshot,
    unknowns: UnknownsMark,
    waiting: WaitingList,
}

/// For each way that a constraint can hold, the terms that it makes equal.
type Ways = Vec<Vec<(Term, Term)>>;

impl Solver<'_> {
    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark { types: self.store.snapshot(), unknowns: self.unknowns.mark(), waiting: self.waiting.clone() }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        if self.world.rules.language.is_none() {
            return self.store.roll_back(mark.types);
        }
        self.unknowns.undo(mark.unknowns);
        self.waiting = mark.waiting;
    }

    pub(super) fn has_new_unknowns(&self, since: &Mark) -> bool {
        self.unknowns.mark().values > since.unknowns.values
    }

    pub(super) fn suspend(&mut self, relation: Relation, places: Vec<Term>, text: &str) {
        Rc::make_mut(self.waiting.get_or_insert_default()).push(Waiting { relation, places, text: text.into() });
    }

    /// Takes the first constraint that can now be decided off the list.
    #[inline]
    pub(super) fn wake(&mut self) -> Result<Option<Ways>> {
        let Some(all) = self.waiting.clone() else { return Ok(None) };
        for (at, Waiting { relation, places, .. }) in all.iter().enumerate().rev() {
            let places: Vec<Option<Term>> = places.iter().map(|place| Some(self.unknowns.resolve(place))).collect();
            if let Some(solutions) = self.decide(relation, &places, &[])? {
                let others = [&all[..at], &all[at + 1..]].concat();
                self.waiting = (!others.is_empty()).then(|| Rc::new(others));
                let way = |solution: super::relations::Solution| {
                    solution.into_iter().filter_map(|(at, value)| Some((places[at].clone()?, value))).collect()
                };
                return Ok(Some(solutions.into_iter().map(way).collect()));
            }
        }
        Ok(None)
    }

    /// Decides all that can be decided, each in its first way, and says whether they hold.
    pub fn settle(&mut self) -> Result<bool> {
        while let Some(ways) = self.wake()? {
            if !ways.first().is_some_and(|way| way.iter().all(|(term, value)| self.unknowns.unify(term, value))) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// How many constraints wait.
    pub fn waiting_count(&self) -> usize {
        self.waiting.as_ref().map_or(0, |all| all.len())
    }

    /// A new unknown that can only become a term of the sort.
    pub fn unknown_of(&mut self, sort: SortId) -> Term {
        let unknown = self.unknowns.fresh();
        self.suspend(Relation::IsOf { sort, holds: true }, vec![unknown.clone()], "");
        unknown
    }

    /// Takes the latest call that waits for its arguments off the list, as a goal for the function's equations. The
    /// first `older` constraints are left alone.
    pub fn take_waiting_call(&mut self, older: usize) -> Option<Judgment> {
        let all = self.waiting.clone()?;
        let call = |(at, own): (usize, &Waiting)| match own.relation {
            Relation::Calls(kind) => Some((at, kind)),
            _ => None,
        };
        let (at, kind) = all.iter().enumerate().skip(older).rev().find_map(call)?;
        let others = [&all[..at], &all[at + 1..]].concat();
        self.waiting = (!others.is_empty()).then(|| Rc::new(others));
        let places = all[at].places[1].children().iter().chain([&all[at].places[0]]);
        Some(self.language().layout(kind).split(&places.map(|place| self.unknowns.resolve(place)).collect::<Vec<_>>()))
    }

    /// A condition that still waits, and that may be false whatever its unknowns are.
    pub fn undecided(&self) -> Option<Rc<str>> {
        self.waiting
            .iter()
            .flat_map(|all| all.iter())
            .find(|own| !own.relation.is_satisfiable())
            .map(|own| own.text.clone())
    }
}
