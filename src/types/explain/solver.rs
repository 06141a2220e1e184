//! Unification one step at a time, by the rules of Martelli and Montanari.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Notation;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::source::Span;
use crate::base::wording::{grouped, quoted};
use crate::notation::Formula;
use crate::notation::document::{Document, Table};
use crate::term::store::{Clash, Conflict, Type, TypeShape, TypeStore};

/// A step lists the equations left until they take this many characters, and counts the others.
const LISTED_WIDTH: usize = 70;

#[derive(Clone, Copy)]
pub struct Equation {
    pub left: Type,
    pub right: Type,
    /// What gave rise to it.
    pub place: Span,
}

pub struct EquationSolver {
    budget: Budget,
    limit: usize,
    steps: usize,
}

/// One system of equations on its way to a solution.
struct System<'a> {
    store: &'a mut TypeStore,
    pending: VecDeque<Equation>,
    /// Each unknown that was eliminated, by name.
    solved: Vec<(Formula, Type)>,
    /// The pairs of records or objects that were decomposed, and may come round again.
    assumed: FxHashSet<(Type, Type)>,
}

impl EquationSolver {
    pub fn new(limit: usize, budget: &Budget) -> EquationSolver {
        EquationSolver { budget: budget.without_fuel(), limit, steps: 0 }
    }

    /// Adds the table of steps to `shown`, and then the solution if there is one.
    pub fn solve(
        &mut self,
        store: &mut TypeStore,
        notation: &mut Notation,
        equations: Vec<Equation>,
        shown: &mut Vec<Document>,
    ) -> Result<()> {
        let mut system = System { store, pending: equations.into(), solved: Vec::new(), assumed: FxHashSet::default() };
        let mut rows = vec![vec![Formula::default(), Formula::default(), system.listed(notation)]];
        let outcome = self.run(&mut system, notation, &mut rows);

        shown.push(Document::Table(Table { rows, ..Table::headed(&["rule", "on", "equations left"]) }));
        outcome?;
        let solution =
            system.solved.iter().map(|(name, value)| (name.clone(), notation.type_text(system.store, *value)));
        let solution: Vec<(Formula, Formula)> = solution.collect();
        shown.push(Document::Text(Formula::prose("Most general unifier: ") + &notation.substitution(&solution)));
        Ok(())
    }

    fn run(&mut self, system: &mut System, notation: &mut Notation, rows: &mut Vec<Vec<Formula>>) -> Result<()> {
        while let Some(equation) = system.pending.pop_front() {
            self.budget.poll()?;
            self.steps += 1;
            if self.steps > self.limit {
                let limit = grouped(self.limit);
                return Err(Error::limit(format!(
                    "unification goes on after {limit} steps; `--shown` raises the limit"
                )));
            }
            let text = notation.equation(system.store, equation);
            match system.step(equation, notation) {
                Ok(rule) => rows.push(vec![Formula::prose(rule), text, system.listed(notation)]),
                Err(clash) => {
                    let rule = if clash.conflict == Conflict::Occurs { "Occurs-Check" } else { "Clash" };
                    rows.push(vec![Formula::prose(rule), text, Formula::prose("no solution")]);
                    return Err(unsolvable(system.store, notation, clash, equation.place));
                }
            }
        }
        system.store.check_size()
    }
}

impl System<'_> {
    /// Applies the one rule that fits, and names it.
    fn step(&mut self, equation: Equation, notation: &mut Notation) -> Result<&'static str, Clash> {
        let (left, right) = (self.store.find(equation.left), self.store.find(equation.right));
        match (self.store.shape(left), self.store.shape(right)) {
            (TypeShape::Unknown, _) if left == right => Ok("Delete"),
            (TypeShape::Unknown, _) => {
                let name = notation.type_text(self.store, left);
                self.store.equate(left, right)?;
                self.solved.push((name, left));
                Ok("Elim")
            }
            (_, TypeShape::Unknown) => {
                self.pending.push_front(Equation { left: right, right: left, ..equation });
                Ok("Swap")
            }
            (TypeShape::Forall(_), TypeShape::Forall(_)) => self.store.equate(left, right).map(|()| "Decompose"),
            (shape, _) if shape.guards_cycles() && (left == right || !self.assumed.insert((left, right))) => {
                Ok("Delete")
            }
            _ => {
                let parts = self.store.decompose(left, right)?;
                for (left, right) in parts.iter().rev() {
                    self.pending.push_front(Equation { left: *left, right: *right, ..equation });
                }
                Ok(if parts.is_empty() { "Delete" } else { "Decompose" })
            }
        }
    }

    fn listed(&mut self, notation: &mut Notation) -> Formula {
        let (mut texts, mut width) = (Vec::new(), 0);
        for (index, equation) in self.pending.iter().enumerate() {
            if width > LISTED_WIDTH && index + 1 < self.pending.len() {
                texts.push(Formula::prose(&format!("and {} more", grouped(self.pending.len() - index))));
                break;
            }
            texts.push(notation.equation(self.store, *equation));
            width += texts[index].chars().count() + ", ".len();
        }
        notation.set(&texts)
    }
}

fn unsolvable(store: &mut TypeStore, notation: &mut Notation, clash: Clash, place: Span) -> Error {
    let [left, right] = [clash.left, clash.right].map(|side| quoted(notation.type_text(store, side)));
    let reason = match clash.conflict {
        Conflict::Occurs => format!("{left} occurs in {right}"),
        Conflict::LeftLacks(label) => format!("{left} lacks `{label}`, which {right} has"),
        Conflict::RightLacks(label) => format!("{right} lacks `{label}`, which {left} has"),
        Conflict::Shapes | Conflict::Escape => format!("{left} is not {right}"),
    };
    let error = Error::new(Code::Type, format!("the equations have no solution: {reason}"))
        .label(place, "this gives the equation that fails");
    let origins = [(clash.left, left), (clash.right, right)].map(|(side, text)| (store.origin(side), text));
    origins
        .into_iter()
        .filter(|(origin, _)| *origin != place && clash.conflict != Conflict::Occurs)
        .fold(error, |error, (origin, text)| error.label(origin, format!("{text} comes from here")))
}
