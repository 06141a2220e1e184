//! Lays one rule over one node: its conclusion, and its premises in any order.

use std::rc::Rc;

use super::compare::{same_context, same_output};
use super::declared;
use super::resolve::Claim;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::rules::{Attempt, Judgment, JudgmentKind, Misfit, Need, Rule, Solver};
use crate::term::{Symbol, Term};

/// How often a rule may go back to pair its premises with others. Only premises about equal terms offer a choice.
const MOST_RETRIES: usize = 1_000;

pub struct Premise<'a> {
    /// One that cannot be read counts as a hole.
    pub claim: &'a Claim,
    pub place: Span,
}

pub enum Fit {
    /// With this output, and if these obligations are met.
    Holds(Option<Term>, Vec<Judgment>),
    /// All is well up to a hole.
    Open,
    Fails(Box<Failure>),
}

pub struct Failure {
    /// The rule's premises that were found, each as its number among the written ones.
    pub found: Vec<usize>,
    pub snag: Snag,
}

pub enum Snag {
    Conclusion(Misfit),
    /// The rule's premise with this number is not there. `near` is a written one about the same term.
    Premise {
        number: usize,
        wanted: Judgment,
        near: Option<(usize, Difference)>,
    },
    /// With the values of its metavariables.
    Condition {
        number: usize,
        /// In a language file it may be an operation within a judgment.
        text: Option<String>,
        values: Vec<(Symbol, Term)>,
    },
    /// What the rule concludes instead, if that is known.
    Output(Option<Term>),
    Surplus(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Difference {
    Context,
    Output,
}

pub struct Fitting<'a, 's> {
    pub solver: &'a mut Solver<'s>,
    pub goal: &'a Judgment,
    pub premises: &'a [Premise<'a>],
    /// Whether a failure's types are written out, so that they outlive what the unifier undoes.
    pub explains: bool,
}

#[derive(Clone)]
struct Progress<'s> {
    attempt: Attempt<'s>,
    found: Vec<usize>,
    is_used: Vec<bool>,
    /// The obligations that no premise states.
    unwritten: Vec<Judgment>,
}

impl<'s> Fitting<'_, 's> {
    pub fn rule(&mut self, rule: &'s Rc<Rule>) -> Result<Fit> {
        let (mut position, mut best, mut retries) = (0, None, MOST_RETRIES);
        loop {
            let mark = self.solver.mark();
            let attempt = Attempt::begin_at(rule, self.goal, self.solver, &mut position).map(Attempt::for_checking);
            let start = |attempt| Progress {
                attempt,
                unwritten: Vec::new(),
                found: Vec::new(),
                is_used: vec![false; self.premises.len()],
            };
            let fit = attempt.map(start).map(|progress| self.go_on(progress, &mut retries)).transpose()?;
            self.solver.store.check_size()?;
            self.solver.undo(mark);
            match fit {
                Some(Fit::Fails(failure)) => best = Some(further(best, failure)),
                Some(fit) => return Ok(fit),
                None => break,
            }
            if !rule.picks {
                break;
            }
            position += 1;
        }
        let mut misfit = || Failure { found: Vec::new(), snag: Snag::Conclusion(self.solver.misfit(rule, self.goal)) };
        Ok(Fit::Fails(best.unwrap_or_else(|| Box::new(misfit()))))
    }

    fn go_on(&mut self, mut progress: Progress<'s>, retries: &mut usize) -> Result<Fit> {
        let mut best = None;
        let snag = 'stages: loop {
            self.solver.budget.tick(self.solver.store.bytes())?;
            let wanted = match progress.attempt.next(self.goal, self.solver)? {
                Need::Premise(wanted) => wanted,
                Need::Done(output) => match self.conclude(&progress, output)? {
                    Ok(fit) => return Ok(fit),
                    Err(snag) => break snag,
                },
                Need::Unmet => break self.unmet(&mut progress.attempt)?,
                Need::Choice(forks) => {
                    for fork in forks {
                        let (mark, mut other) = (self.solver.mark(), progress.clone());
                        let fit = other
                            .attempt
                            .take(&fork, self.goal, self.solver)
                            .then(|| deep(|| self.go_on(other, retries)))
                            .transpose()?;
                        self.solver.undo(mark);
                        match fit {
                            Some(Fit::Fails(failure)) => best = Some(further(best, failure)),
                            Some(fit) => return Ok(fit),
                            None => {}
                        }
                    }
                    break Snag::Conclusion(Misfit::Subject);
                }
            };
            let (choices, mut near) = (self.about(&wanted, &progress.is_used), None);
            for (tried, index) in choices.iter().copied().enumerate() {
                let (mark, is_last) = (self.solver.mark(), tried + 1 == choices.len() || *retries == 0);
                let mut other = (!is_last).then(|| progress.clone());
                match self.take(other.as_mut().unwrap_or(&mut progress), &wanted, index) {
                    Err(difference) => {
                        near = near.filter(|_| difference == Difference::Context).or(Some((index, difference)))
                    }
                    Ok(()) => match other.map(|other| deep(|| self.go_on(other, retries))).transpose()? {
                        None => continue 'stages,
                        Some(Fit::Fails(failure)) => {
                            (best, *retries) = (Some(further(best, failure)), retries.saturating_sub(1))
                        }
                        Some(fit) => return Ok(fit),
                    },
                }
                self.solver.undo(mark);
                if is_last {
                    break;
                }
            }
            if self.may_be_a_hole(&wanted, &progress.is_used) {
                return Ok(Fit::Open);
            }
            // An obligation need not be written down.
            if near.is_none()
                && self.solver.world.rules.language.as_ref().is_some_and(|own| own.is_unchecked(wanted.kind))
                && progress.attempt.supply(None, self.goal, self.solver)
            {
                progress.unwritten.push(wanted);
                continue;
            }
            let number = progress.attempt.stage().map_or(0, |stage| stage.written);
            let mut wanted = wanted;
            if self.explains {
                let asked = wanted.kind.declared().and_then(|_| progress.attempt.wanted_output(self.goal, self.solver));
                wanted = self.solver.written_out(&Judgment { output: wanted.output.or(asked), ..wanted })?;
            }
            break Snag::Premise { number, wanted, near };
        };
        Ok(Fit::Fails(further(best, Box::new(Failure { found: progress.found, snag }))))
    }

    /// The unused premises about the wanted term. Of several that say the same, one will do.
    fn about(&mut self, wanted: &Judgment, is_used: &[bool]) -> Vec<usize> {
        let mut choices: Vec<(usize, &Judgment)> = Vec::new();
        let in_turn = if self.solver.world.rules.is_strict() { 1 } else { usize::MAX };
        for (index, premise) in self.premises.iter().enumerate().filter(|(index, _)| !is_used[*index]).take(in_turn) {
            if let Claim::Whole(given) = premise.claim
                && given.kind == wanted.kind
                && declared::could_unify(self.solver, &given.subject, &wanted.subject)
                && choices.iter().all(|(_, other)| {
                    other.output != given.output || other.context != given.context || other.subject != given.subject
                })
            {
                choices.push((index, given));
            }
        }
        choices.into_iter().map(|(index, _)| index).collect()
    }

    fn take(&mut self, progress: &mut Progress, wanted: &Judgment, index: usize) -> Result<(), Difference> {
        let Claim::Whole(given) = self.premises[index].claim else { return Err(Difference::Output) };
        let is_declared = wanted.kind.declared().is_some();
        if !if is_declared {
            declared::unify_inputs(self.solver, wanted, given)
        } else {
            same_context(&mut self.solver.store, wanted, given)
        } {
            return Err(Difference::Context);
        }
        if !((is_declared || same_output(&mut self.solver.store, wanted, given))
            && progress.attempt.supply(given.output.as_ref(), self.goal, self.solver))
        {
            return Err(Difference::Output);
        }
        progress.is_used[index] = true;
        progress.found.push(index);
        Ok(())
    }

    fn may_be_a_hole(&self, wanted: &Judgment, is_used: &[bool]) -> bool {
        let in_turn = if self.solver.world.rules.is_strict() {
            is_used.iter().filter(|is_used| **is_used).count() + 1
        } else {
            usize::MAX
        };
        self.premises.iter().zip(is_used).take(in_turn).any(|(premise, is_used)| match premise.claim {
            Claim::Hole => !is_used,
            Claim::Question(asked) => {
                asked.kind == wanted.kind
                    && (asked.subject == wanted.subject || !asked.subject.is_ground() || !wanted.subject.is_ground())
            }
            Claim::Whole(_) => false,
        })
    }

    fn conclude(&mut self, progress: &Progress, output: Option<Term>) -> Result<Result<Fit, Snag>> {
        if let Some(text) = self.solver.undecided() {
            return Ok(Err(Snag::Condition { number: 0, text: Some(text.to_string()), values: Vec::new() }));
        }
        if !progress.attempt.rule.takes_output && self.goal.kind != JudgmentKind::TermType && output != self.goal.output
        {
            return Ok(Err(Snag::Output(output)));
        }
        let is_surplus =
            |index: &usize| !progress.is_used[*index] && !matches!(self.premises[*index].claim, Claim::Hole);
        if let Some(index) = (0..self.premises.len()).find(is_surplus) {
            return Ok(Err(Snag::Surplus(index)));
        }
        let unwritten = progress.unwritten.iter().map(|own| self.solver.written_out(own)).collect::<Result<_>>()?;
        Ok(Ok(Fit::Holds(output.map(|output| self.written_out(output)).transpose()?, unwritten)))
    }

    fn unmet(&mut self, attempt: &mut Attempt) -> Result<Snag> {
        let Some(stage) = attempt.stage() else { return Ok(Snag::Output(None)) };
        if !stage.is_condition() {
            // The rule cannot even say what its premise is, as where it needs the definition of a variable.
            return Ok(Snag::Conclusion(Misfit::Subject));
        }
        let values = attempt.values_in_condition(self.goal, self.solver).into_iter();
        let values = values.map(|(name, value)| Ok((name, self.written_out(value)?))).collect::<Result<_>>()?;
        Ok(Snag::Condition { number: stage.written, text: stage.constraint().map(|own| own.text.clone()), values })
    }

    fn written_out(&mut self, term: Term) -> Result<Term> {
        if self.explains && self.goal.kind.declared().is_none() {
            self.solver.store.export(&term)
        } else {
            Ok(self.solver.unknowns.resolve(&term))
        }
    }
}

impl Failure {
    /// How near the rule came to fitting. The nearest is the one that the writer most likely meant.
    pub fn nearness(&self) -> usize {
        let own = match &self.snag {
            Snag::Conclusion(Misfit::Subject) => 0,
            Snag::Conclusion(Misfit::Part(..)) => 1,
            Snag::Conclusion(Misfit::Context | Misfit::Type) => 5,
            Snag::Surplus(_) => 2,
            Snag::Premise { near: None, .. } => 3,
            Snag::Premise { .. } => 6,
            Snag::Condition { .. } | Snag::Output(_) => 7,
        };
        8 * self.found.len() + own
    }

    pub fn has_form(&self) -> bool {
        !matches!(self.snag, Snag::Conclusion(Misfit::Subject | Misfit::Part(..)))
    }
}

/// Of two that came equally near, the earlier.
fn further(earlier: Option<Box<Failure>>, later: Box<Failure>) -> Box<Failure> {
    earlier.filter(|earlier| earlier.nearness() >= later.nearness()).unwrap_or(later)
}
