//! Runs suites in rounds: the small cases exhaustively, and then larger ones at random.
//!
//! A round is cut into jobs by the plan alone, and their tallies are added in order. So the report is the same on any
//! number of threads.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::parcel::{Parcel, fingerprint};
use super::report::{Covered, Finding, Report, RuleCount};
use super::shrink;
use super::suite::{Claim, Lead, Roster, Suite, Tally, Verdict};
use crate::base::error::Result;
use crate::base::limits::Budget;

/// Random cases are asked to have each size in turn. Most faults show in small ones, so the range grows slowly to this.
const SMALLEST_SIZE: usize = 4;
const LARGEST_SIZE: usize = 32;
const CASES_IN_A_JOB: usize = 32;
const MOST_JOBS_IN_A_ROUND: usize = 32;
/// Unless a count is given, the search ends after this much work in all.
const USUAL_WORK: u64 = 3_000_000;
/// What enumeration may spend before any random case, and then for each of them.
const FIRST_EFFORT: usize = 4_000;
const EFFORT_FOR_A_CASE: usize = 6;
/// Once a claim has failed, the others get at most this many random cases.
const CASES_AFTER_A_FAILURE: usize = 4_000;
/// Shrinking can stop at a case that is not the smallest, so it is tried from several.
const FAILURES_SHRUNK: usize = 3;
const MOST_NOVEL: usize = 400;
const MOST_REMEMBERED: usize = 1 << 23;

#[derive(Clone, Copy, Default)]
pub struct Plan {
    pub seed: u64,
    /// How many random cases each suite is asked for.
    pub count: Option<usize>,
    /// How long the search goes on, if no claim fails.
    pub duration: Option<Duration>,
    /// Whether the first counterexample ends it.
    pub fails_fast: bool,
}

/// Those who share the jobs of a round.
pub trait Crew<J, R> {
    /// The results in the order of the jobs. `own` does a job on this thread.
    fn share(&mut self, jobs: Vec<J>, own: &mut dyn FnMut(&J) -> R) -> Vec<R>;

    /// Is told after each round how many cases there have been.
    fn progress(&mut self, _cases: usize, _elapsed: Duration) {}
}

pub struct Alone;

impl<J, R> Crew<J, R> for Alone {
    fn share(&mut self, jobs: Vec<J>, own: &mut dyn FnMut(&J) -> R) -> Vec<R> {
        jobs.iter().map(own).collect()
    }
}

pub struct Job {
    suite: usize,
    open: Vec<bool>,
    lead: Arc<Lead>,
    cases: Cases,
}

enum Cases {
    Given(Vec<Parcel>),
    Random { seed: u64, numbers: std::ops::Range<usize> },
}

/// How far one suite has come.
struct Front {
    suite: usize,
    records: Vec<Record>,
    lead: Arc<Lead>,
    seen: FxHashSet<u64>,
    enumerated: usize,
    random: usize,
    /// How many random cases have been asked for, and the work on them.
    asked: usize,
    work: u64,
    /// Every case up to this size has been judged.
    size: usize,
    /// What the last size took, and what the next is expected to.
    efforts: (usize, usize),
}

struct Record {
    claim: Claim,
    covered: Covered,
    failures: Vec<Parcel>,
}

pub fn run(
    suites: &mut [Box<dyn Suite + '_>],
    roster: &Roster,
    plan: Plan,
    budget: &mut Budget,
    crew: &mut dyn Crew<Job, Tally>,
) -> Result<Report> {
    let mut fronts: Vec<Front> = suites.iter().enumerate().map(|(at, suite)| Front::new(at, suite.claims())).collect();
    let (seeds, work) = (&mut Rng::with_seed(plan.seed), USUAL_WORK / suites.len().max(1) as u64);
    let first_effort = plan.count.map_or(FIRST_EFFORT, |count| FIRST_EFFORT.min(count.saturating_mul(20)));
    let mut goes_on = true;
    while std::mem::take(&mut goes_on) {
        for at in 0..fronts.len() {
            let has_failed = fronts.iter().flat_map(|front| &front.records).any(|own| !own.failures.is_empty());
            let is_late = plan.duration.is_some_and(|most| budget.elapsed() >= most || budget.is_interrupted());
            let front = &mut fronts[at];
            if has_failed && plan.fails_fast || is_late && front.asked > 0 || !front.open().contains(&true) {
                continue;
            } else if plan.duration.is_none() {
                budget.poll()?;
            }
            let count = match (plan.count, plan.duration) {
                (Some(count), _) => count,
                (None, Some(_)) if !has_failed => usize::MAX,
                _ if front.work >= work => 0,
                _ if has_failed => suites[at].usual_count().min(CASES_AFTER_A_FAILURE),
                _ => suites[at].usual_count(),
            };
            let effort = first_effort + EFFORT_FOR_A_CASE * front.asked;
            goes_on |= front.enumerate(effort, suites, crew) || front.generate(count, seeds, suites, crew);
        }
        crew.progress(fronts.iter().map(|front| front.enumerated + front.random).sum(), budget.elapsed());
    }
    report(fronts, suites, roster, plan)
}

fn report(fronts: Vec<Front>, suites: &mut [Box<dyn Suite + '_>], roster: &Roster, plan: Plan) -> Result<Report> {
    let watched = roster.entries.iter().zip(0..).filter(|(entry, _)| entry.is_watched);
    let rules = watched.map(|(entry, place)| RuleCount {
        judgment: entry.judgment.clone(),
        name: entry.name.clone(),
        fired: fronts.iter().filter_map(|front| front.lead.fired.get(&place)).sum(),
    });
    let mut report = Report { enumerated: 0, random: 0, findings: Vec::new(), rules: rules.collect() };
    for (front, suite) in fronts.into_iter().zip(suites) {
        (report.enumerated, report.random) = (report.enumerated + front.enumerated, report.random + front.random);
        let claims = front.records.len();
        for (at, Record { claim, covered, failures }) in front.records.into_iter().enumerate() {
            let open: Vec<bool> = (0..claims).map(|other| other == at).collect();
            let mut failures: Vec<_> = failures.iter().map(Parcel::opened).collect();
            failures.sort_by_cached_key(shrink::measure);
            let starts = failures.into_iter().take(if plan.fails_fast { 1 } else { FAILURES_SHRUNK });
            let finding = match starts.map(|case| shrink::shrunk(&mut **suite, &open, case)).min_by_key(shrink::measure)
            {
                Some(case) => Finding::Fails(suite.counterexample(at, &case)?),
                None if covered.enumerated + covered.random > 0 => {
                    Finding::Holds(Covered { size: front.size, ..covered })
                }
                None if covered.undecided > 0 => Finding::Untested("the search could decide no case"),
                None => Finding::Untested(claim.if_untested),
            };
            report.findings.push((claim.name, finding));
        }
    }
    Ok(report)
}

impl Front {
    fn new(suite: usize, claims: Vec<Claim>) -> Front {
        let records =
            claims.into_iter().map(|claim| Record { claim, covered: Covered::default(), failures: Vec::new() });
        let (lead, seen, enumerated, random, asked, work, size, efforts) = Default::default();
        Front { suite, records: records.collect(), lead, seen, enumerated, random, asked, work, size, efforts }
    }

    fn open(&self) -> Vec<bool> {
        self.records.iter().map(|record| record.failures.is_empty()).collect()
    }

    /// Judges the cases of the next size, if the effort is likely to be enough. Says whether it did.
    fn enumerate(
        &mut self,
        effort: usize,
        suites: &mut [Box<dyn Suite + '_>],
        crew: &mut dyn Crew<Job, Tally>,
    ) -> bool {
        let (last, expected) = self.efforts;
        if expected > effort || self.size == LARGEST_SIZE {
            return false;
        }
        let mut left = effort;
        let Some(cases) = suites[self.suite].enumerate(self.size + 1, &mut left) else {
            self.efforts = (last, effort.saturating_mul(4));
            return false;
        };
        let spent = effort - left;
        self.efforts = (spent, spent.saturating_mul((spent / last.max(1)).clamp(1, 4)));
        let mut own = FxHashSet::default();
        let cases: Vec<Parcel> = cases.iter().filter(|case| own.insert(fingerprint(case))).map(Parcel::of).collect();
        self.round(cases.chunks(CASES_IN_A_JOB).map(|some| Cases::Given(some.to_vec())).collect(), suites, crew);
        self.size += 1;
        true
    }

    /// Judges a round of random cases, unless there have been `count`. Rounds grow, so that an early failure is seen early.
    fn generate(
        &mut self,
        count: usize,
        seeds: &mut Rng,
        suites: &mut [Box<dyn Suite + '_>],
        crew: &mut dyn Crew<Job, Tally>,
    ) -> bool {
        let jobs = (self.asked / CASES_IN_A_JOB / 4).clamp(1, MOST_JOBS_IN_A_ROUND / 2) * 2;
        let (start, end) = (self.asked, count.min(self.asked + jobs * CASES_IN_A_JOB));
        let job = |first: usize| Cases::Random { seed: seeds.u64(..), numbers: first..end.min(first + CASES_IN_A_JOB) };
        self.round((start..end).step_by(CASES_IN_A_JOB).map(job).collect(), suites, crew);
        self.asked = end.max(start);
        start < end
    }

    fn round(&mut self, cases: Vec<Cases>, suites: &mut [Box<dyn Suite + '_>], crew: &mut dyn Crew<Job, Tally>) {
        let is_random = matches!(cases.first(), Some(Cases::Random { .. }));
        let job = |cases| Job { suite: self.suite, open: self.open(), lead: self.lead.clone(), cases };
        for tally in crew.share(cases.into_iter().map(job).collect(), &mut |job| job.done(suites)) {
            self.add(tally, is_random);
        }
    }

    fn add(&mut self, tally: Tally, is_random: bool) {
        if self.seen.len() > MOST_REMEMBERED {
            self.seen.clear();
        }
        for (_, held, undecided) in tally.cases.into_iter().filter(|(case, ..)| self.seen.insert(*case)) {
            *(if is_random { &mut self.random } else { &mut self.enumerated }) += 1;
            for (at, Record { covered, .. }) in self.records.iter_mut().enumerate() {
                *(if is_random { &mut covered.random } else { &mut covered.enumerated }) += usize::from(held >> at & 1);
                covered.undecided += usize::from(undecided >> at & 1);
            }
        }
        tally.failures.into_iter().for_each(|(claim, case)| self.records[claim].failures.push(case));
        self.work += tally.work;
        let lead = Arc::make_mut(&mut self.lead);
        tally.fired.into_iter().for_each(|(rule, count)| *lead.fired.entry(rule).or_default() += count);
        tally.pairs.into_iter().for_each(|(pair, count)| *lead.pairs.entry(pair).or_default() += count);
        lead.novel.extend(tally.novel);
        lead.novel.drain(..lead.novel.len().saturating_sub(MOST_NOVEL));
    }
}

fn size(number: usize) -> usize {
    SMALLEST_SIZE + number % (8 + number / 100).min(LARGEST_SIZE - SMALLEST_SIZE + 1)
}

impl Job {
    pub(super) fn done(&self, suites: &mut [Box<dyn Suite + '_>]) -> Tally {
        let (suite, mut tally, mut open) = (&mut suites[self.suite], Tally::default(), self.open.clone());
        let (numbers, mut rng) = match &self.cases {
            Cases::Given(all) => (0..all.len(), Rng::with_seed(0)),
            Cases::Random { seed, numbers } => (numbers.clone(), Rng::with_seed(*seed)),
        };
        let new_pairs = |tally: &Tally| tally.pairs.keys().filter(|pair| !self.lead.pairs.contains_key(pair)).count();
        for number in numbers {
            let case = match &self.cases {
                Cases::Given(all) => Some(all[number].opened()),
                Cases::Random { .. } => suite.random(size(number), &mut rng, &self.lead, &mut tally),
            };
            let Some((print, case)) = case.map(|case| (fingerprint(&case), case)) else { continue };
            if tally.cases.iter().any(|(earlier, ..)| *earlier == print) {
                continue;
            }
            let (known, (mut held, mut undecided), mut is_met) = (new_pairs(&tally), (0, 0), false);
            for (claim, verdict) in suite.judge(&case, &open, &mut tally).into_iter().enumerate() {
                is_met |= !matches!(verdict, Verdict::Silent);
                match verdict {
                    Verdict::Silent => {}
                    Verdict::Undecided => undecided |= 1 << claim,
                    Verdict::Holds => held |= 1 << claim,
                    Verdict::Fails(witness) => {
                        open[claim] = false;
                        tally.failures.push((claim, Parcel::of(&witness)));
                    }
                }
            }
            tally.cases.extend(is_met.then_some((print, held, undecided)));
            if !open.contains(&true) {
                break;
            } else if is_met && new_pairs(&tally) > known {
                tally.novel.push(Parcel::of(&case));
            }
        }
        tally
    }
}
