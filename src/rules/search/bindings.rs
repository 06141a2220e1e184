//! The values of a rule's metavariables.

use smallvec::SmallVec;

use crate::rules::compile::pattern::{Family, Slot};
use crate::term::Term;

#[derive(Clone, Default)]
pub struct Bindings {
    single: SmallVec<[Option<Term>; 10]>,
    families: Option<Box<Families>>,
}

#[derive(Clone, Default)]
struct Families {
    /// By slot.
    rows: Vec<Vec<Option<Term>>>,
    lengths: [Option<usize>; 2],
}

impl Bindings {
    pub fn new(slots: usize) -> Bindings {
        let mut single = SmallVec::new();
        single.resize(slots, None);
        Bindings { single, families: None }
    }

    /// `member` says which of a family's values is meant.
    #[inline]
    pub fn get(&self, slot: Slot, member: usize) -> Option<&Term> {
        match slot.family {
            None => self.single[slot.index as usize].as_ref(),
            Some(_) => self.families.as_ref()?.rows.get(slot.index as usize)?.get(member)?.as_ref(),
        }
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, member: usize, value: Term) {
        let index = slot.index as usize;
        if slot.family.is_none() {
            self.single[index] = Some(value);
            return;
        }
        let rows = &mut self.families.get_or_insert_default().rows;
        rows.resize(rows.len().max(index + 1), Vec::new());
        let row = &mut rows[index];
        row.resize(row.len().max(member + 1), None);
        row[member] = Some(value);
    }

    pub fn length(&self, family: Family) -> Option<usize> {
        self.families.as_ref()?.lengths[family as usize]
    }

    /// Says whether the family can have this length.
    pub fn set_length(&mut self, family: Family, length: usize) -> bool {
        *self.families.get_or_insert_default().lengths[family as usize].get_or_insert(length) == length
    }

    pub fn values(&self) -> impl Iterator<Item = &Term> {
        let rows = self.families.iter().flat_map(|families| families.rows.iter().flatten());
        self.single.iter().chain(rows).flatten()
    }
}
