//! Tests a built-in dialect, with what files have added to it, on closed and well-typed terms.
//!
//! Every term that a case reduces to is tested as well, since that is where redexes meet.

mod coverage;
mod enumerate;
mod evidence;
mod generate;
mod properties;
mod sketch;
mod trial;
mod variations;

use std::cell::OnceCell;

pub use coverage::roster;
use enumerate::Constructs;
use fastrand::Rng;
pub use generate::Generator;
use rustc_hash::FxHashSet;
pub use trial::Trial;

use super::forms::Catalogue;
use super::suite::{Claim, Lead, Roster, Suite, Tally, Verdict};
use super::{Counterexample, Standard};
use crate::base::error::Result;
use crate::rules::World;
use crate::term::Term;

/// A term is followed for this many steps, and while it has no more than this many nodes.
const MOST_STEPS: usize = 20;
const MOST_NODES: usize = 150;
/// The effort of judging a case, where that of typing a term is 1.
const EFFORT_OF_A_CASE: usize = 4;

pub struct Terms<'w> {
    world: &'w World,
    roster: &'w Roster,
    generator: Generator<'w>,
    catalogue: Option<Catalogue<Constructs<'w>>>,
    /// Material for shrinking.
    stock: OnceCell<Vec<Term>>,
}

impl<'w> Terms<'w> {
    pub fn new(world: &'w World, roster: &'w Roster) -> Terms<'w> {
        Terms { world, roster, generator: Generator::new(world), catalogue: None, stock: OnceCell::new() }
    }

    /// The trial of a case, and those of what it reduces to.
    fn trials(&self, case: &Term) -> impl Iterator<Item = Trial<'w>> {
        let mut path = FxHashSet::default();
        let next = move |trial: &Trial<'w>| {
            trial.next().filter(|next| next.term.size() <= MOST_NODES && path.insert(next.term.clone()))
        };
        std::iter::successors(Trial::new(self.world, case.clone()), next).take(MOST_STEPS)
    }
}

impl Suite for Terms<'_> {
    fn claims(&self) -> Vec<Claim> {
        Standard::ALL.map(|own| Claim { name: own.name(), if_untested: "it needs both big and small steps" }).into()
    }

    fn usual_count(&self) -> usize {
        2_000
    }

    fn enumerate(&mut self, size: usize, effort: &mut usize) -> Option<Vec<Term>> {
        let catalogue = self.catalogue.get_or_insert_with(|| Catalogue::new(Constructs::new(self.world)));
        let terms = catalogue.all(&Vec::new(), size, effort)?;
        *effort = effort.checked_sub(EFFORT_OF_A_CASE * terms.len())?;
        Some(terms.iter().filter_map(|term| variations::annotated(self.world, term)).collect())
    }

    fn random(&mut self, size: usize, rng: &mut Rng, lead: &Lead, _: &mut Tally) -> Option<Term> {
        let is_idle = |rule: &_| self.roster.place(rule).is_some_and(|place| !lead.fired.contains_key(&place));
        self.generator.term(size.min(24), rng, &is_idle)
    }

    fn judge(&mut self, case: &Term, open: &[bool], tally: &mut Tally) -> Vec<Verdict> {
        let mut verdicts = vec![Verdict::Silent; open.len()];
        for trial in self.trials(case) {
            // While a case is shrunk, nothing is counted.
            if open.iter().filter(|is_open| **is_open).count() > 1 {
                coverage::note(&trial, self.roster, tally);
            }
            for ((property, verdict), _) in Standard::ALL.iter().zip(&mut verdicts).zip(open).filter(|(_, open)| **open)
            {
                if matches!(verdict, Verdict::Fails(_)) {
                    continue;
                } else if property.fault(&trial).is_some() {
                    // A reduct was tested at the type of the term that it came from, but is shown at its own.
                    let afresh = Trial::new(self.world, trial.term.clone()).and_then(|own| property.fault(&own));
                    *verdict = Verdict::Fails(afresh.map_or(case, |_| &trial.term).clone());
                } else if property.bears_on(&trial) {
                    *verdict = Verdict::Holds;
                }
            }
        }
        verdicts
    }

    fn variations(&mut self, case: &Term) -> Vec<Term> {
        variations::of(self.world, case, self.stock.get_or_init(|| self.generator.small_terms()))
    }

    fn counterexample(&mut self, claim: usize, case: &Term) -> Result<Counterexample> {
        let found = self.trials(case).find_map(|trial| Some((Standard::ALL[claim].fault(&trial)?, trial)));
        let (fault, trial) = found.expect("a case that has failed fails again");
        evidence::counterexample(&trial, fault)
    }
}
