//! The values of a rule's metavariables.

use smallvec::SmallVec;

use crate::rules::compile::pattern::{Family, Slot};
use crate::term::Term;

const USUAL_SLOTS: usize = 10;

#[derive(Clone, Default)]
pub struct Bindings {
    single: SmallVec<[Option<Term>; USUAL_SLOTS]>,
    families: Option<Box<Families>>,
}

#[derive(Clone, Default)]
struct Families {
    /// By slot.
    rows: Vec<Vec<Option<Term>>>,
    lengths: [Option<usize>; 2],
}

impl Bindings {
    #[inline]
    pub fn new(slots: usize) -> Bindings {
        let single = match slots {
            ..=USUAL_SLOTS => SmallVec::from_buf([const { None }; USUAL_SLOTS]),
            _ => SmallVec::from_vec(vec![None; slots]),
        };
        Bindings { single, families: None }
    }

    /// `member` says which of a family's values is meant.
    #[inline]
    pub fn get(&self, slot: Slot, member: usize) -> Option<&Term> {
        match slot.family {
            None => self.single.as_slice()[slot.index as usize].as_ref(),
            Some(_) => self.families.as_ref()?.rows.get(slot.index as usize)?.get(member)?.as_ref(),
        }
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, member: usize, value: Term) {
        match slot.family {
            None => self.single.as_mut_slice()[slot.index as usize] = Some(value),
            Some(_) => self.set_member(slot.index as usize, member, value),
        }
    }

    fn set_member(&mut self, index: usize, member: usize, value: Term) {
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
