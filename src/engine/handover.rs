//! Which engine runs a term when the selected one cannot.

use rustc_hash::FxHashSet;

use crate::rules::Kind;
use crate::term::{Op, Term};
use crate::world::World;

const EVALUATIONS: [Kind; 3] = [Kind::TermEval, Kind::Step, Kind::Interpret];

/// If a user's rules bear on the term's value, the judgment to run: `wanted` if they cover it, else one that they do.
pub fn judgment_for(world: &World, term: &Term, wanted: Kind) -> Option<Kind> {
    let rules = &world.rules;
    let in_order = || [wanted].into_iter().chain(EVALUATIONS);
    if rules.is_extended() && reaches_added_constructor(world, term) {
        return Some(in_order().find(|kind| rules.extends(*kind)).unwrap_or(Kind::Step));
    }
    in_order().find(|kind| rules.alters(*kind))
}

fn reaches_added_constructor(world: &World, term: &Term) -> bool {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        for node in term.nodes() {
            match node.op() {
                Op::User(_) => return true,
                Op::Const(id) if seen.insert(*id) => pending.push(&world.globals.constant(*id).body),
                _ => {}
            }
        }
    }
    false
}
