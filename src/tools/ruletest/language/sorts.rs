//! The productions of a grammar, as the forms from which all the small terms of a sort are made.

use crate::notation::grammar::{Inhabitants, Place, SortKind};
use crate::rules::language::Language;
use crate::term::{Op, Term};
use crate::tools::ruletest::forms::{Form, Kinds, hole};

/// How many names of each sort are used where none is bound, and how many numbers.
const ATOMS: usize = 2;
const LONGEST_SEQUENCE: usize = 6;

pub struct Sorts<'w> {
    pub language: &'w Language,
    pub inhabitants: Inhabitants<'w>,
}

impl Kinds for Sorts<'_> {
    type Kind = Place;

    fn forms(&self, (sort, scope): &Place) -> Vec<Form<Place>> {
        let (grammar, inhabitants) = (&self.language.grammar, &self.inhabitants);
        let own = &grammar.sorts[*sort];
        if let SortKind::Sequence { segments, .. } = &own.kind {
            let longest = if segments.iter().any(|own| own.repeats) { LONGEST_SEQUENCE } else { 0 };
            let row = |length| {
                let items = segments.iter().flat_map(|own| vec![own.sort; if own.repeats { length } else { 1 }]);
                let parts: Vec<Place> = items.map(|sort| (sort, scope.clone())).collect();
                Form { outline: Term::new(Op::Seq, (0..parts.len()).map(hole)), size: 1, parts }
            };
            return (0..=longest).map(row).collect();
        }
        let bound: Vec<Term> =
            scope.iter().map(|name| Term::var(*name)).filter(|name| grammar.has(*sort, name)).collect();
        // A free variable means nothing, unless the sort has no term without one.
        let may_be_free = bound.is_empty() && inhabitants.smallest(*sort).is_some_and(|own| !own.free().is_empty());
        let atoms = own.reached.iter().flat_map(|atom| (0..ATOMS).filter_map(|place| inhabitants.atom(*atom, place)));
        let leaves = atoms.filter(|atom| may_be_free || !inhabitants.needs_binder(atom)).chain(bound.iter().cloned());
        let built =
            inhabitants.outlines(*sort, scope).into_iter().map(|(outline, parts)| Form { outline, size: 1, parts });
        leaves.map(|leaf| Form::leaf(leaf, 1)).chain(built).collect()
    }
}
