//! Tests the rules in force on random terms.
//!
//! ```text
//! rules ─sketch→ terms with holes ─generate→ well-typed terms ─properties→ faults ─shrink→ counterexamples ─report→
//! ```
//!
//! Every term that a generated one reduces to is tested as well, since that is where redexes meet.

mod coverage;
mod generate;
mod language;
mod properties;
mod report;
mod shrink;
mod sketch;
mod trial;

use coverage::Coverage;
pub use generate::Generator;
use properties::Fault;
pub use properties::Property;
pub use report::{Counterexample, Finding, Report};
use rustc_hash::FxHashSet;
pub use trial::Trial;

use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::rules::World;
use crate::term::Term;
use crate::types::dispatch;

/// The size that terms are asked to have grows to this, and then starts again.
const LARGEST_SIZE: usize = 24;
/// A term is followed for this many steps, and while it has no more than this many nodes.
const MOST_STEPS: usize = 20;
const MOST_NODES: usize = 150;
const MOST_REMEMBERED: usize = 50_000;
/// Shrinking can stop at a term that is not the smallest, so it is tried from several.
const FAULTS_SHRUNK: usize = 4;

#[derive(Clone, Copy)]
pub struct Plan {
    pub seed: u64,
    /// How many terms to generate.
    pub count: usize,
}

/// What is known of one property so far.
struct Record {
    property: Property,
    is_tested: bool,
    faults: Vec<(Term, Fault)>,
}

/// `budget` has the clock and the interrupt; each term gets fuel of its own.
pub fn test(world: &World, plan: Plan, budget: &mut Budget) -> Result<Report> {
    if world.rules.language.is_some() {
        return language::test(world, plan, budget);
    }
    dispatch::check_searchable(world)?;
    let (mut generator, mut coverage) = (Generator::new(world, plan.seed), Coverage::new(world));
    let mut records = Property::ALL.map(|property| Record { property, is_tested: false, faults: Vec::new() });
    let (stock, mut terms, mut seen) = (generator.small_terms(), 0, FxHashSet::default());
    for size in (1..=LARGEST_SIZE).cycle().take(plan.count) {
        budget.poll()?;
        if seen.len() > MOST_REMEMBERED {
            seen.clear();
        }
        let Some(mut trial) = generator.term(size).and_then(|term| Trial::new(world, term)) else { continue };
        terms += 1;
        // Small terms come up again and again.
        if !seen.insert(trial.term.clone()) {
            continue;
        }
        coverage.note_derivations(&trial);
        let mut path = FxHashSet::default();
        for _ in 0..MOST_STEPS {
            coverage.note_steps(&trial);
            for record in records.iter_mut().filter(|record| record.faults.len() < FAULTS_SHRUNK) {
                record.is_tested |= record.property.bears_on(&trial);
                if let Some(fault) = record.property.fault(&trial) {
                    record.faults.push(shrink::shrunk(&trial, fault, record.property, &stock));
                }
            }
            let is_new = |next: &Trial| {
                next.term.size() <= MOST_NODES && !seen.contains(&next.term) && path.insert(next.term.clone())
            };
            let Some(next) = trial.next().filter(is_new) else { break };
            trial = next;
        }
    }
    if terms == 0 {
        return Err(Error::new(Code::Type, "the typing rules gave no closed term a type, so there is nothing to test"));
    }
    let findings = records.into_iter().map(|record| record.finding(world)).collect::<Result<_>>()?;
    let never_fired = coverage.never_fired().into_iter().map(|(kind, name)| (kind.to_string(), name)).collect();
    Ok(Report { terms, findings, never_fired })
}

impl Record {
    fn finding(self, world: &World) -> Result<(String, Finding)> {
        let finding = match self.faults.into_iter().min_by_key(|(term, _)| shrink::measure(term)) {
            Some((term, fault)) => Finding::Fails(Counterexample::new(world, &term, fault)?),
            None if self.is_tested => Finding::Holds,
            None => Finding::Untested("it needs both big and small steps"),
        };
        Ok((self.property.name(), finding))
    }
}
