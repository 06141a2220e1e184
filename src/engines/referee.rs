//! Settles what a term with no value comes to, for an engine that takes its parts in another order than the rules.
//!
//! The order never changes a value, but it decides which failure or endless loop is met first. So a failure is
//! confirmed by running the term in order, and beside a long run a far shorter one in order looks for a failure.

use super::fast::Vm;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::rules::World;
use crate::term::{Op, Term};

/// The engine's steps for each one of a trial. Trials double in length, so all of them add under a hundredth.
const STEPS_PER_TRIAL_STEP: u64 = 256;
const STEPS_BEFORE_FIRST_TRIAL: u64 = 1 << 18;
/// The steps that a trial may take once the engine has given up, however soon that was.
const LAST_TRIAL_STEPS: u64 = 1 << 16;

pub struct Referee<'a> {
    world: &'a World,
    term: &'a Term,
    vm: &'a mut Vm,
    next_trial: u64,
    /// The failure that a trial has found.
    verdict: Option<Result<Term>>,
}

impl<'a> Referee<'a> {
    /// `vm` evaluates in order.
    pub fn new(world: &'a World, term: &'a Term, vm: &'a mut Vm) -> Self {
        Referee { world, term, vm, next_trial: STEPS_BEFORE_FIRST_TRIAL, verdict: None }
    }

    /// Stops the engine once the term is known to fail.
    pub fn oversee(&mut self, budget: &Budget) -> Result<()> {
        if budget.steps() < self.next_trial {
            return Ok(());
        }
        self.next_trial = budget.steps().saturating_mul(2);
        self.verdict = self.trial(budget.steps() / STEPS_PER_TRIAL_STEP, budget);
        if self.verdict.is_some() { Err(Error::limit("the term fails in the order of the rules")) } else { Ok(()) }
    }

    /// The outcome by the rules, given the engine's own. Where they agree, it keeps its own words.
    pub fn settle(mut self, own: Result<Term>, budget: &Budget) -> Result<Term> {
        if let Some(verdict) = self.verdict {
            return verdict;
        }
        let fuel = budget.allowance().fuel;
        if own.as_ref().is_err_and(|error| matches!(error.code, Code::Loop | Code::Limit)) {
            let steps = (budget.steps() / STEPS_PER_TRIAL_STEP).max(LAST_TRIAL_STEPS);
            return self.trial(steps.min(fuel.unwrap_or(u64::MAX)), budget).unwrap_or(own);
        }
        if !has_failed(&own) {
            return own;
        }
        let ruled = self.in_order(fuel, budget);
        debug_assert!(ruled.is_err() || has_failed(&ruled), "the order of evaluation has cost a term its value");
        match (own, ruled) {
            (Ok(own), Ok(ruled)) if own == ruled => Ok(own),
            (Err(own), Err(ruled)) if is_same_failure(&own, &ruled) => Err(own),
            (Err(own), Err(ruled)) if ruled.code == Code::Limit => Err(ruled
                .hint(format!("the term has no value: a part that the rules take later gives \"{}\"", own.message))),
            (_, ruled) => ruled,
        }
    }

    fn trial(&mut self, steps: u64, budget: &Budget) -> Option<Result<Term>> {
        Some(self.in_order(Some(steps), budget)).filter(has_failed)
    }

    fn in_order(&mut self, fuel: Option<u64>, budget: &Budget) -> Result<Term> {
        let mut budget = budget.without_fuel();
        fuel.into_iter().for_each(|fuel| budget.or_fuel(fuel));
        self.vm.evaluate(self.world, self.term, &mut budget, &mut |_| Ok(()))
    }
}

/// Whether it is a failure, or data in which a part is printed as one.
fn has_failed(outcome: &Result<Term>) -> bool {
    let mut parts = match outcome {
        Ok(value) => vec![value],
        Err(error) => return matches!(error.code, Code::Fail | Code::Stuck),
    };
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(part) = parts.pop() {
        match part.op() {
            Op::Fail | Op::TypeError => return true,
            // A canonical form may share its parts exponentially often.
            _ if part.is_worth_remembering() && !seen.insert(part.address()) => {}
            Op::Pair | Op::Inl | Op::Inr | Op::Abs | Op::Tuple | Op::Record | Op::Field | Op::ListValue => {
                parts.extend(part.children());
            }
            _ => {}
        }
    }
    false
}

/// Engines differ in where they place a term that is stuck, and any place will do.
fn is_same_failure(one: &Error, other: &Error) -> bool {
    one.code == other.code
        && (one.code != Code::Fail && !one.labels.is_empty() || one.labels.first() == other.labels.first())
}
