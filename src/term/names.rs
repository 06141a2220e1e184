//! Persistent sets of names. Every term keeps its free variables in one, so that substitution
//! skips whatever it would not change.

use rustc_hash::FxHashMap;

use std::rc::Rc;

use super::Symbol;
use crate::base::limits::memory;

/// A bit set cut into words, held in a binary tree: word 0 at the root, odd words on the left,
/// even ones on the right. An empty subtree is never stored.
#[derive(Clone, Default)]
pub struct Names {
    word: u64,
    rest: Option<Rc<Halves>>,
}

/// With many names in use these outweigh the terms that hold them, so they count toward the limit on memory.
struct Halves([Names; 2]);

impl Halves {
    /// With the counts of the `Rc` and the allocator's header.
    const BYTES: usize = size_of::<Halves>() + 4 * size_of::<usize>();

    fn new(halves: [Names; 2]) -> Rc<Halves> {
        memory::acquire(Halves::BYTES);
        Rc::new(Halves(halves))
    }
}

impl Drop for Halves {
    fn drop(&mut self) {
        memory::release(Halves::BYTES);
    }
}

impl std::ops::Index<usize> for Halves {
    type Output = Names;

    #[inline]
    fn index(&self, side: usize) -> &Names {
        &self.0[side]
    }
}

impl Names {
    pub fn of(name: Symbol) -> Names {
        Names::single(name.bit() / 64, 1 << (name.bit() % 64))
    }

    fn single(index: u32, word: u64) -> Names {
        let Some(below) = index.checked_sub(1) else { return Names { word, rest: None } };
        let mut halves = [Names::default(), Names::default()];
        halves[below as usize % 2] = Names::single(below / 2, word);
        Names { word: 0, rest: Some(Halves::new(halves)) }
    }

    pub fn is_empty(&self) -> bool {
        self.word == 0 && self.rest.is_none()
    }

    #[inline]
    pub fn contains(&self, name: Symbol) -> bool {
        let bit = name.bit();
        let (mut set, mut index) = (self, bit / 64);
        while let Some(below) = index.checked_sub(1) {
            let Some(halves) = &set.rest else { return false };
            (set, index) = (&halves[below as usize % 2], below / 2);
        }
        set.word & (1 << (bit % 64)) != 0
    }

    #[inline]
    pub fn union(&self, other: &Names) -> Names {
        let rest = match (&self.rest, &other.rest) {
            (Some(mine), Some(theirs)) => Some(Names::join(mine, theirs)),
            (mine, theirs) => mine.as_ref().or(theirs.as_ref()).cloned(),
        };
        Names { word: self.word | other.word, rest }
    }

    fn join(mine: &Rc<Halves>, theirs: &Rc<Halves>) -> Rc<Halves> {
        if Rc::ptr_eq(mine, theirs) {
            return mine.clone();
        }
        let halves = [mine[0].union(&theirs[0]), mine[1].union(&theirs[1])];
        let unchanged = [mine, theirs].into_iter().find(|old| old[0].is(&halves[0]) && old[1].is(&halves[1]));
        unchanged.cloned().unwrap_or_else(|| Halves::new(halves))
    }

    fn is(&self, other: &Names) -> bool {
        self.word == other.word && self.rest.as_ref().map(Rc::as_ptr) == other.rest.as_ref().map(Rc::as_ptr)
    }

    /// Whether some name is in this set and in `other`, but not in `excluded`.
    pub fn overlaps_outside(&self, other: &Names, excluded: &Names) -> bool {
        if self.word & other.word & !excluded.word != 0 {
            return true;
        }
        let (Some(mine), Some(theirs)) = (&self.rest, &other.rest) else { return false };
        let none = Names::default();
        (0..2).any(|side| {
            mine[side].overlaps_outside(&theirs[side], excluded.rest.as_ref().map_or(&none, |rest| &rest[side]))
        })
    }

    pub fn without(&self, name: Symbol) -> Names {
        if self.contains(name) { self.cleared(name.bit() / 64, 1 << (name.bit() % 64)) } else { self.clone() }
    }

    fn cleared(&self, index: u32, mask: u64) -> Names {
        let (Some(below), Some(halves)) = (index.checked_sub(1), &self.rest) else {
            return Names { word: self.word & !mask, rest: self.rest.clone() };
        };
        let mut halves = halves.0.clone();
        let side = below as usize % 2;
        halves[side] = halves[side].cleared(below / 2, mask);
        Names { word: self.word, rest: (!halves.iter().all(Names::is_empty)).then(|| Halves::new(halves)) }
    }
}

/// Names, with how many binders hold each.
#[derive(Default)]
pub struct BoundNames(FxHashMap<Symbol, usize>);

impl BoundNames {
    pub fn contains(&self, name: Symbol) -> bool {
        self.0.contains_key(&name)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Symbol> {
        self.0.keys().copied()
    }

    pub fn enter(&mut self, name: Symbol) {
        *self.0.entry(name).or_default() += 1;
    }

    pub fn leave(&mut self, name: Symbol) {
        match self.0.get_mut(&name) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(self.0.remove(&name)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn agrees_with_a_hash_set() {
        let names: Vec<Symbol> = (0..700).map(|index| Symbol::new(&format!("name{index}"))).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let (mut set, mut model) = (Names::default(), HashSet::new());
        for _ in 0..3000 {
            let name = names[random.usize(..names.len())];
            if random.bool() {
                set = set.union(&Names::of(name));
                model.insert(name);
            } else {
                set = set.without(name);
                model.remove(&name);
            }
        }
        assert!(names.iter().all(|name| set.contains(*name) == model.contains(name)));
        assert!(model.iter().fold(set, |set, name| set.without(*name)).is_empty());
    }
}
