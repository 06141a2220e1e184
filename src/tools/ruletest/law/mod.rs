//! Tests a law, such as `top (push x s) = x`, for all the values of its free names.

mod observe;
mod statement;
mod values;

use fastrand::Rng;

use self::observe::{Comparer, Evaluator};
use self::statement::{Formula, Law};
use self::values::{Kind, Values, has_failure};
use super::forms::Catalogue;
use super::suite::{Claim, Lead, Roster, Suite, Tally, Verdict};
use super::{Alone, Counterexample, Covered, Finding, Plan, campaign, shrink};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::{Budget, deep};
use crate::base::wording::{quoted, series};
use crate::rules::World;
use crate::term::{Symbol, Term};

/// The effort of judging a case, where that of making a value is 1.
const EFFORT_OF_A_CASE: usize = 8;
const EFFORT_OF_A_RANDOM_CASE: usize = 400;

/// A case is a row of the values of the law's names.
struct Instances<'a> {
    law: &'a Law,
    evaluator: &'a Evaluator<'a>,
    catalogue: Catalogue<Values<'a>>,
    row: Kind,
}

/// Why a part of a law is false, or has no truth at all.
enum Objection {
    False(String),
    NoValue(String),
}

/// The last of the resolved, open `parts` is the claim, and the others are its conditions.
pub fn test(world: &World, parts: &[Term], budget: &mut Budget) -> Result<Covered> {
    let law = &Law::new(world, parts, budget)?;
    let evaluator = &Evaluator::new(world, budget.without_fuel());
    let row = Kind::Row(law.names.iter().map(|(_, its_type)| its_type.clone()).collect());
    let suite = Instances {
        law,
        evaluator,
        catalogue: Catalogue::new(Values { evaluator, bounds: values::bounds(parts) }),
        row,
    };
    let mut report = campaign::run(&mut [Box::new(suite)], &Roster::default(), Plan::default(), budget, &mut Alone)?;
    // An evaluation that was stopped from outside says nothing of the law.
    budget.poll()?;
    match report.findings.remove(0).1 {
        Finding::Holds(covered) => Ok(covered),
        Finding::Fails(found) => Err(Error::new(Code::Derivation, found.message)),
        Finding::Untested(reason) => Err(Error::new(Code::Derivation, format!("the law was not tested: {reason}"))),
    }
}

impl Instances<'_> {
    /// `Ok(false)` if the case does not meet the conditions.
    fn holds(&mut self, case: &Term) -> Result<bool, String> {
        let names = self.law.names.iter().map(|(name, _)| *name);
        let values: Vec<(Symbol, Term)> = names.zip(case.children().iter().cloned()).collect();
        for condition in &self.law.conditions {
            match self.check(condition, &values) {
                Ok(()) => {}
                Err(Objection::False(_)) => return Ok(false),
                Err(Objection::NoValue(reason)) => return Err(format!("in its condition, {reason}")),
            }
        }
        let checked = self.check(&self.law.claim, &values);
        checked.map(|()| true).map_err(|(Objection::False(reason) | Objection::NoValue(reason))| reason)
    }

    fn check(&mut self, formula: &Formula, values: &[(Symbol, Term)]) -> Result<(), Objection> {
        let evaluator = self.evaluator;
        let value = |written: &Term| {
            let no_value =
                |error| Objection::NoValue(format!("{} {}", evaluator.shown(written), observe::outcome(&error)));
            let term = written.substitute_all(values);
            evaluator.value(&term).map(|value| (term, value)).map_err(no_value)
        };
        match formula {
            Formula::Test(term) if value(term)?.1.as_boolean() == Some(true) => Ok(()),
            Formula::Test(term) => Err(Objection::False(format!("{} is `false`", evaluator.shown(term)))),
            Formula::Equal(left, right, index) => {
                let mut comparer = Comparer::new(evaluator, &mut self.catalogue, values);
                let sides = [value(left)?, value(right)?];
                let partial =
                    [left, right].into_iter().zip(&sides).find(|(_, (_, value))| has_failure(value)).map(|own| own.0);
                match (comparer.difference(sides, &self.law.compared[*index]), partial) {
                    (None, _) => Ok(()),
                    (_, Some(side)) => Err(Objection::NoValue(format!("a part of {} fails", evaluator.shown(side)))),
                    (Some(reason), None) => Err(Objection::False(reason)),
                }
            }
            Formula::Not(inner, written) => match deep(|| self.check(inner, values)) {
                Ok(()) => Err(Objection::False(format!("{} is `false`", evaluator.shown(written)))),
                Err(Objection::False(_)) => Ok(()),
                failure => failure,
            },
            Formula::And(first, second) => deep(|| self.check(first, values).and_then(|()| self.check(second, values))),
            Formula::Or(first, second) => deep(|| match self.check(first, values) {
                Err(Objection::False(_)) => self.check(second, values),
                other => other,
            }),
        }
    }
}

impl Suite for Instances<'_> {
    fn claims(&self) -> Vec<Claim> {
        let if_untested = match self.law.conditions[..] {
            [] => "no operation makes a value for one of its names",
            _ => "no values were found that meet its conditions",
        };
        vec![Claim { name: "law".to_owned(), if_untested }]
    }

    fn usual_count(&self) -> usize {
        if self.law.names.is_empty() { 0 } else { 600 }
    }

    fn enumerate(&mut self, size: usize, effort: &mut usize) -> Option<Vec<Term>> {
        let cases = self.catalogue.all(&self.row, size, effort)?;
        *effort = effort.checked_sub(EFFORT_OF_A_CASE * cases.len())?;
        Some(cases.to_vec())
    }

    fn random(&mut self, size: usize, rng: &mut Rng, _: &Lead, _: &mut Tally) -> Option<Term> {
        self.catalogue.random(&self.row, size + self.law.names.len(), rng, &mut { EFFORT_OF_A_RANDOM_CASE })
    }

    fn judge(&mut self, case: &Term, _: &[bool], tally: &mut Tally) -> Vec<Verdict> {
        let verdict = match self.holds(case) {
            _ if self.evaluator.is_stopped() => Verdict::Undecided,
            Ok(true) => Verdict::Holds,
            Ok(false) => Verdict::Silent,
            Err(_) => Verdict::Fails(case.clone()),
        };
        tally.work += self.evaluator.take_work();
        vec![verdict]
    }

    fn variations(&mut self, case: &Term) -> Vec<Term> {
        self.catalogue.variations(&self.row, case)
    }

    fn counterexample(&mut self, _: usize, case: &Term) -> Result<Counterexample> {
        let printed = |term| self.evaluator.world.printer().print(term);
        let values = self.law.names.iter().zip(case.children());
        let term = series(values.map(|((name, _), value)| quoted(format!("{name} = {}", printed(value)))), "and");
        let place = if term.is_empty() { String::new() } else { format!(" for {term}") };
        let message = format!("the law fails{place}: {}", self.holds(case).err().unwrap_or_default());
        Ok(Counterexample { term, nodes: shrink::nodes(case), message, hints: Vec::new(), evidence: Vec::new() })
    }
}
