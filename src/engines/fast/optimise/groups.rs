//! Finds which members of a group really need one another.

use crate::term::{Symbol, Term};

/// The places of the members of each smallest group, with every group after those that it uses.
pub fn components(names: &[Symbol], definitions: &[Term]) -> Vec<Vec<usize>> {
    let all = 0..names.len();
    if names.len() > u64::BITS as usize {
        return vec![all.collect()];
    }
    let used_by = |at: usize| {
        let used = all.clone().filter(|other| definitions[at].free().contains(names[*other]));
        used.fold(1 << at, |set, other| set | 1 << other)
    };
    let mut reached: Vec<u64> = all.clone().map(used_by).collect();
    for through in all.clone() {
        let further = reached[through];
        reached.iter_mut().filter(|set| **set >> through & 1 != 0).for_each(|set| *set |= further);
    }
    // Members that reach one another reach the same set, and a user reaches more than what it uses.
    let mut order: Vec<usize> = all.collect();
    order.sort_by_key(|at| (reached[*at].count_ones(), reached[*at]));
    order.chunk_by(|one, other| reached[*one] == reached[*other]).map(<[usize]>::to_vec).collect()
}
