//! Makes a counterexample small, by exchanging it for a smaller one for as long as there is one that fails too.

use rustc_hash::FxHashSet;

use super::suite::{Suite, Tally, Verdict};
use crate::term::{Number, Op, Term};

/// How many candidates are judged in all.
const MOST_TRIES: usize = 6_000;

/// `open` marks the claim that the case fails.
pub fn shrunk(suite: &mut dyn Suite, open: &[bool], mut case: Term) -> Term {
    let mut tried = FxHashSet::default();
    loop {
        let near = suite.variations(&case);
        let found = first_to_fail(suite, open, (&case, near), &mut tried).or_else(|| {
            let far = suite.far_variations(&case);
            first_to_fail(suite, open, (&case, far), &mut tried)
        });
        let Some(found) = found else { return case };
        case = found;
    }
}

/// The smallest of the candidates that fails, if it is smaller than the case.
fn first_to_fail(
    suite: &mut dyn Suite,
    open: &[bool],
    (case, mut candidates): (&Term, Vec<Term>),
    tried: &mut FxHashSet<Term>,
) -> Option<Term> {
    let bound = measure(case);
    candidates.retain(|other| measure(other) < bound);
    candidates.sort_by_cached_key(measure);
    let mut untried = candidates.into_iter().filter(|other| tried.len() < MOST_TRIES && tried.insert(other.clone()));
    untried.find_map(|other| {
        suite.judge(&other, open, &mut Tally::default()).into_iter().find_map(|verdict| match verdict {
            Verdict::Fails(witness) if measure(&witness) < bound => Some(witness),
            _ => None,
        })
    })
}

/// The constructs, variables and constants of a term.
pub fn nodes(term: &Term) -> usize {
    let own = match term.op() {
        Op::Annotation => return 0,
        Op::Bind(_) | Op::Label(_) | Op::Field | Op::Seq => 0,
        _ => 1,
    };
    own + term.children().iter().map(nodes).sum::<usize>()
}

/// Fewer nodes first, then smaller types, then numerals that are nearer to zero.
pub fn measure(term: &Term) -> (usize, usize, Number) {
    let distance = |number: &Number| if *number < Number::ZERO { Number::ONE - number } else { number.clone() };
    (nodes(term), term.size(), term.nodes().filter_map(Term::as_number).map(distance).sum())
}
