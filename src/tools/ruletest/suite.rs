//! What a campaign needs of a kind of case, and what is counted while cases are judged.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::parcel::Parcel;
use super::report::Counterexample;
use crate::base::error::Result;
use crate::rules::Rule;
use crate::term::Term;

/// A source of cases, with the claims that are made of each. No answer may depend on what it was asked before.
pub trait Suite {
    fn claims(&self) -> Vec<Claim>;

    /// How many random cases are made, unless the user says.
    fn usual_count(&self) -> usize;

    /// Every case of just this size. `None` if that takes more than the effort, which it uses up.
    fn enumerate(&mut self, size: usize, effort: &mut usize) -> Option<Vec<Term>>;

    /// A case of about this size, steered by what earlier rounds have covered.
    fn random(&mut self, size: usize, rng: &mut Rng, lead: &Lead, tally: &mut Tally) -> Option<Term>;

    /// A verdict for each claim. One that is not open is not looked into.
    fn judge(&mut self, case: &Term, open: &[bool], tally: &mut Tally) -> Vec<Verdict>;

    /// Cases that are like this one, and may be smaller.
    fn variations(&mut self, case: &Term) -> Vec<Term>;

    /// More of those, which take longer to make.
    fn far_variations(&mut self, _case: &Term) -> Vec<Term> {
        Vec::new()
    }

    /// For a case that has failed the claim.
    fn counterexample(&mut self, claim: usize, case: &Term) -> Result<Counterexample>;
}

pub struct Claim {
    pub name: String,
    /// What the report says if no case bears on it.
    pub if_untested: &'static str,
}

#[derive(Clone)]
pub enum Verdict {
    /// The case does not meet the assumptions.
    Silent,
    /// The search ran out of fuel.
    Undecided,
    Holds,
    /// On the case, or on one that it leads to.
    Fails(Term),
}

/// Two rules that have met, by their places in the roster, with a number for the way in which they did.
pub type Pair = (u32, u32, u8);

/// What one job has found.
#[derive(Default)]
pub struct Tally {
    /// The fingerprint of each case, with a bit for each claim that it met, and one for each that it left undecided.
    pub(super) cases: Vec<(u64, u8, u8)>,
    /// Each with its claim.
    pub(super) failures: Vec<(usize, Parcel)>,
    pub(super) fired: FxHashMap<u32, usize>,
    pub(super) pairs: FxHashMap<Pair, usize>,
    /// The cases in which rules met for the first time.
    pub(super) novel: Vec<Parcel>,
    /// Steps of the search, which stand in for the time that a seed cannot fix.
    pub(super) work: u64,
}

/// What the earlier rounds of a suite have covered.
#[derive(Clone, Default)]
pub struct Lead {
    pub fired: FxHashMap<u32, usize>,
    pub pairs: FxHashMap<Pair, usize>,
    pub novel: Vec<Parcel>,
}

/// The rules, numbered alike in every thread.
#[derive(Default)]
pub struct Roster {
    pub entries: Vec<Entry>,
    places: FxHashMap<*const Rule, u32>,
}

pub struct Entry {
    pub judgment: String,
    pub name: String,
    /// Whether the report has its count.
    pub is_watched: bool,
}

impl Roster {
    /// Rules of one name and judgment that follow one another count as one.
    pub fn add(&mut self, rule: &Rc<Rule>, judgment: String, is_watched: bool) {
        let name = rule.name.to_string();
        if self.entries.last().is_none_or(|last| last.name != name || last.judgment != judgment) {
            self.entries.push(Entry { judgment, name, is_watched });
        }
        self.places.insert(Rc::as_ptr(rule), self.entries.len() as u32 - 1);
    }

    pub fn place(&self, rule: &Rc<Rule>) -> Option<u32> {
        self.places.get(&Rc::as_ptr(rule)).copied()
    }
}

impl Tally {
    pub(super) fn note_fired(&mut self, rule: u32) {
        *self.fired.entry(rule).or_default() += 1;
    }

    pub(super) fn note_pair(&mut self, pair: Pair) {
        *self.pairs.entry(pair).or_default() += 1;
    }
}
