//! Makes every derivation of one size, by applying the rules backwards to a goal of unknowns in every way.
//!
//! Each rule that is chosen counts 1. What the rules leave open, such as the type of an unused variable, is filled
//! from the grammar, and each node after its first counts 1 too. A premise whose inputs are known is run, for nothing.

use std::rc::Rc;

use super::generate::{is_runnable, outputs};
use super::judge::Judge;
use super::sorts::Sorts;
use super::{About, Quest};
use crate::base::limits::deep;
use crate::rules::{Attempt, Judgment, Need, Rule, Solver};
use crate::term::{Op, Term};
use crate::tools::ruletest::forms::Catalogue;

/// The effort of judging a case, where that of applying a rule is 1.
const EFFORT_OF_A_CASE: usize = 8;

pub struct Enumerator<'a, 'w> {
    judge: &'a Judge<'w>,
    catalogue: &'a mut Catalogue<Sorts<'w>>,
    effort: &'a mut usize,
    found: Vec<Term>,
}

/// What is done with each derivation, given its output and the size that is left. `None` ends the enumeration.
type Then<'k, 'a, 'w> = &'k mut dyn FnMut(&mut Enumerator<'a, 'w>, &mut Solver, Option<&Term>, usize) -> Option<()>;

/// One rule applied to one goal.
#[derive(Clone, Copy)]
struct Step<'g> {
    goal: &'g Judgment,
    /// How many constraints were waiting before it.
    older: usize,
    /// A bit for each premise that has been paid for in advance, so that the earlier ones do not use up all the size.
    prepaid: u64,
}

impl<'a, 'w> Enumerator<'a, 'w> {
    pub fn cases(
        judge: &'a Judge<'w>,
        catalogue: &'a mut Catalogue<Sorts<'w>>,
        about: About,
        size: usize,
        effort: &'a mut usize,
    ) -> Option<Vec<Term>> {
        let mut own = Enumerator { judge, catalogue, effort, found: Vec::new() };
        judge.ask(|solver| {
            let quest = about.quest(&about.blank(), solver)?;
            // The rule that stands for a property's assumptions is no part of a derivation.
            let size = size + usize::from(matches!(about, About::Declared(_)));
            match &quest.goal {
                Some(goal) => own.prove(goal, size, solver, &mut |own, solver, _, left| own.fill(&quest, left, solver)),
                None => own.fill(&quest, size - 1, solver),
            }
        })?;
        Some(own.found)
    }

    fn prove(&mut self, goal: &Judgment, left: usize, solver: &mut Solver, then: Then<'_, 'a, 'w>) -> Option<()> {
        let (goal, Some(left)) = (&solver.written_out(goal).ok()?, left.checked_sub(1)) else { return Some(()) };
        for rule in solver.candidates(goal) {
            let prepaid = if matches!(goal.subject.op(), Op::Unknown(_)) { open_premises(rule) } else { 0 };
            let Some(left) = left.checked_sub(prepaid.count_ones() as usize) else { continue };
            let (mark, step) = (solver.mark(), Step { goal, older: solver.waiting_count(), prepaid });
            if let Some(attempt) = Attempt::begin(rule, goal, solver) {
                *self.effort = self.effort.checked_sub(1)?;
                deep(|| self.apply(attempt, step, left, solver, then))?;
            }
            solver.undo(mark);
        }
        Some(())
    }

    fn apply(
        &mut self,
        mut attempt: Attempt,
        step: Step,
        left: usize,
        solver: &mut Solver,
        then: Then<'_, 'a, 'w>,
    ) -> Option<()> {
        refuel(solver);
        match attempt.next(step.goal, solver).ok()? {
            Need::Unmet => Some(()),
            Need::Done(output) => {
                self.call(step, left, solver, &mut |own, solver, _, left| then(own, solver, output.as_ref(), left))
            }
            Need::Choice(forks) => forks.iter().try_for_each(|fork| {
                let (mark, mut attempt) = (solver.mark(), attempt.clone());
                *self.effort = self.effort.checked_sub(1)?;
                if attempt.take(fork, step.goal, solver) {
                    deep(|| self.apply(attempt, step, left, solver, then))?;
                }
                solver.undo(mark);
                Some(())
            }),
            Need::Premise(premise) => {
                let mut go_on = |own: &mut Self, solver: &mut Solver, output: Option<&Term>, left| {
                    let (mark, mut attempt) = (solver.mark(), attempt.clone());
                    if attempt.supply(output, step.goal, solver) {
                        deep(|| own.apply(attempt, step, left, solver, then))?;
                    }
                    solver.undo(mark);
                    Some(())
                };
                if !is_runnable(&premise, solver) {
                    let refund = attempt.stage().map_or(0, |stage| step.prepaid >> (stage.written % 64) & 1);
                    return self.prove(&premise, left + refund as usize, solver, &mut go_on);
                }
                *self.effort = self.effort.checked_sub(EFFORT_OF_A_CASE)?;
                outputs(self.judge, &premise).into_iter().try_for_each(|output| {
                    let output = output.map(|output| solver.unknowns.adopt(&output));
                    go_on(self, solver, output.as_ref(), left)
                })
            }
        }
    }

    /// Runs backwards the equations of each function that the rule has called on unknowns. Only a call that an equation
    /// makes counts.
    fn call(&mut self, step: Step, left: usize, solver: &mut Solver, then: Then<'_, 'a, 'w>) -> Option<()> {
        let Some(notation) = self.judge.language.grammar.notations.get(step.goal.kind.index()) else {
            return then(self, solver, None, left);
        };
        let Some(call) = solver.take_waiting_call(step.older) else { return then(self, solver, None, left) };
        let left = left + usize::from(!notation.is_function);
        self.prove(&call, left, solver, &mut |own, solver, _, left| own.call(step, left, solver, then))
    }

    /// Gives the unknowns of the case values in every way that uses up the size.
    fn fill(&mut self, quest: &Quest, left: usize, solver: &mut Solver) -> Option<()> {
        let inhabitants = &self.catalogue.kinds.inhabitants;
        let open = quest.places.iter().filter_map(|(place, sort)| Some((solver.unknowns.resolve(place), (*sort)?)));
        let open: Vec<_> = open.flat_map(|(place, sort)| inhabitants.unknowns(&place, sort)).collect();
        let Some((unknown, sort, scope)) = open.first().cloned() else {
            *self.effort = self.effort.checked_sub(if left == 0 { EFFORT_OF_A_CASE } else { 0 })?;
            self.found.extend(quest.case(solver).filter(|_| left == 0));
            return Some(());
        };
        let is_last = open.iter().all(|(other, ..)| *other == unknown);
        for extra in (if is_last { left } else { 0 })..=left {
            for value in self.catalogue.all(&(sort, scope.clone()), 1 + extra, self.effort)?.iter() {
                *self.effort = self.effort.checked_sub(1)?;
                let mark = solver.mark();
                refuel(solver);
                if solver.unknowns.unify(&unknown, value) && solver.settle().ok()? {
                    deep(|| self.fill(quest, left - extra, solver))?;
                }
                solver.undo(mark);
            }
        }
        Some(())
    }
}

/// The fuel is for the functions that one rule calls. The effort bounds the whole.
fn refuel(solver: &mut Solver) {
    *solver.budget = solver.budget.renewed(solver.budget.allowance());
}

/// A bit for each premise that is about a metavariable of its own, which only a further rule can give a form.
fn open_premises(rule: &Rc<Rule>) -> u64 {
    let premises = &rule.written.premises;
    let is_open = |(at, own): &(usize, &Judgment)| {
        let is_met = |other: &Judgment| {
            [&other.context, &other.subject]
                .into_iter()
                .chain(&other.output)
                .flat_map(Term::nodes)
                .any(|node| *node == own.subject)
        };
        matches!(own.subject.op(), Op::Var(_)) && !premises[..*at].iter().any(is_met)
    };
    // A premise that is repeated over a sequence may be asked any number of times.
    let is_plain = rule.stages.iter().all(|stage| stage.timing.over.is_none());
    premises.iter().enumerate().take(64).filter(|own| is_plain && is_open(own)).map(|(at, _)| 1 << at).sum()
}
