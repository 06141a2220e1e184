//! Asks the rules about a case, on little fuel, and keeps count of the rules that the answers have used.

use std::cell::{Cell, RefCell};

use crate::base::error::Error;
use crate::base::limits::{Allowance, Budget, Watch};
use crate::base::wording::quoted;
use crate::notation::grammar::RoleKind;
use crate::rules::language::{Language, Reduct};
use crate::rules::{Judgment, Solver, World};
use crate::term::Term;
use crate::tools::ruletest::suite::{Roster, Tally};

/// For one question about one case. A search that needs more says nothing either way.
const FUEL: u64 = 3_000;
const MEMORY: usize = 64 << 20;
pub const MOST_ANSWERS: usize = 6;
pub const MOST_STEPS: usize = 40;
pub const MOST_NODES: usize = 400;
/// The way in which two rules meet if one is concluded just after the other.
const IN_TURN: u8 = u8::MAX;

pub struct Judge<'w> {
    pub world: &'w World,
    pub language: &'w Language,
    pub roster: &'w Roster,
    /// Since the last `hand_over`: the rules in the order in which they were concluded, and the steps of the search.
    concluded: RefCell<Vec<u32>>,
    work: Cell<u64>,
}

pub enum Finding {
    Silent,
    Undecided,
    Holds,
    Fails(Fault),
}

pub struct Fault {
    pub message: String,
    /// The judgments whose derivations show it.
    pub evidence: Vec<Term>,
    /// The case that fails, if it is one that the given case has led to.
    pub witness: Option<Term>,
}

/// Each state with its steps.
pub type Path = Vec<(Term, Vec<Reduct>)>;

impl<'w> Judge<'w> {
    pub fn new(world: &'w World, language: &'w Language, roster: &'w Roster) -> Judge<'w> {
        Judge { world, language, roster, concluded: RefCell::default(), work: Cell::new(0) }
    }

    pub fn ask<T>(&self, question: impl FnOnce(&mut Solver) -> T) -> T {
        let mut budget = Budget::new(Allowance { fuel: Some(FUEL), timeout: None, memory: MEMORY }, Watch::default());
        let answer = question(&mut Solver::new(self.world, &mut budget));
        self.work.update(|work| work + 1 + budget.steps());
        answer
    }

    /// What `search` finds, whose rules are counted if it finds anything. `None` if it was cut short with nothing.
    pub fn counted<T>(&self, search: impl FnOnce(&mut Solver, &mut Vec<T>) -> Result<(), Error>) -> Option<Vec<T>> {
        self.ask(|solver| {
            let mut found = Vec::new();
            solver.concluded = Some(Vec::new());
            let searched = search(solver, &mut found);
            let concluded = solver.concluded.iter().flatten().filter(|_| !found.is_empty());
            self.concluded.borrow_mut().extend(concluded.filter_map(|rule| self.roster.place(rule)));
            (searched.is_ok() || !found.is_empty()).then_some(found)
        })
    }

    pub fn hand_over(&self, tally: &mut Tally) {
        let concluded = self.concluded.take();
        concluded.iter().for_each(|rule| tally.note_fired(*rule));
        concluded.windows(2).for_each(|pair| tally.note_pair((pair[0], pair[1], IN_TURN)));
        tally.work += self.work.take();
    }

    /// The judgments that a role derives of a term, as many as `most`.
    pub fn answers(&self, kind: RoleKind, term: &Term, most: usize) -> Option<Vec<Judgment>> {
        self.counted(|solver, found| {
            let goal = solver.goal_by_role(kind, term)?;
            solver.each_answer(goal, false, &mut |_, answer, _| {
                found.push(answer);
                Ok(found.len() < most)
            })
        })
    }

    /// The term and what it reduces to, and whether that is the whole of its reduction.
    pub fn path(&self, term: &Term) -> (Path, bool) {
        let (mut path, mut term) = (Path::new(), term.clone());
        while path.len() < MOST_STEPS
            && term.size() < MOST_NODES
            && term.is_ground()
            && path.iter().all(|(earlier, _)| *earlier != term)
        {
            let steps = self.counted(|solver, found| {
                solver.each_step(&term, false, &mut |_, reduct| {
                    found.push(reduct);
                    Ok(found.len() < MOST_ANSWERS)
                })
            });
            let Some(steps) = steps else { break };
            // Where there is a choice, every way should be gone by some case.
            let chosen = steps.get((term.size() + path.len()) % steps.len().max(1));
            let next = chosen.map(|step| step.term.clone()).filter(|_| self.language.is_finished(&term) != Some(true));
            path.push((term, steps));
            term = if let Some(next) = next { next } else { return (path, true) };
        }
        (path, false)
    }

    pub fn whole(&self, judgment: &Judgment) -> Term {
        self.language.layout(judgment.kind).join(judgment)
    }

    pub fn shown(&self, term: &Term) -> String {
        quoted(self.world.printer().brief(term))
    }
}
