//! Compiled code, and the tables that it refers to.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::instruction::{Field, Instruction, Site};
use super::value::{Entry, MAX_ARITY};
use crate::term::{Number, Symbol, Term};

/// The addresses of the three instructions that every program starts with.
pub const UPDATE: usize = 0;
pub const HALT: usize = 1;
pub const START: usize = 2;

#[derive(Default)]
pub struct Program {
    pub code: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    /// The lists of registers that do not fit in their instructions.
    pub lists: Vec<u16>,
    pub numerals: Vec<Number>,
    pub selections: Vec<Selection>,
    pub routines: Vec<Routine>,
    /// The routine that computes each global constant that is not a function.
    pub globals: Vec<RoutineId>,
    /// The abstractions that have no free variables, by address: each reads back as itself.
    pub closed: BTreeMap<usize, Term>,
    pub sources: Vec<Source>,
    pub binders: Vec<Binder>,
    /// The labels of records and objects, in the order written.
    pub layouts: Interner<Vec<Symbol>>,
    pub types: Interner<Symbol>,
    /// Where each label stands in the long layouts that have been looked into.
    places: FxHashMap<usize, FxHashMap<Symbol, usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RoutineId(pub u32);

#[derive(Clone, Copy)]
pub struct Routine {
    pub address: usize,
    pub signature: Signature,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Signature {
    pub arity: usize,
    /// A bit for each argument that a call certainly evaluates.
    pub strict: u8,
}

/// A label, with where it was found in the last layout that its instruction met.
pub struct Selection {
    pub label: Symbol,
    pub layout: usize,
    pub offset: usize,
}

/// The term that a closure or a kept thunk stands for, with the innermost binder around it.
pub struct Source {
    pub term: Term,
    /// Which member, if the term is a `local` or a `letrec` and stands for one of them.
    pub member: Option<usize>,
    pub binder: Option<usize>,
}

pub struct Binder {
    pub name: Symbol,
    pub outer: Option<usize>,
}

/// The lengths of the tables that a message adds to.
pub struct Mark([usize; 7]);

pub struct Interner<T> {
    pub items: Vec<T>,
    indices: FxHashMap<T, usize>,
}

impl Program {
    pub fn entry(&self, id: RoutineId) -> Entry {
        let routine = self.routine(id);
        Entry::new(routine.address, routine.signature.arity)
    }

    pub fn routine(&self, id: RoutineId) -> Routine {
        self.routines[id.0 as usize]
    }

    pub fn place_of(&mut self, label: Symbol, layout: usize) -> Option<usize> {
        const LONG: usize = 64;
        let labels = &self.layouts.items[layout];
        if labels.len() < LONG {
            return labels.iter().position(|own| *own == label);
        }
        self.places.entry(layout).or_insert_with(|| labels.iter().copied().zip(0..).collect()).get(&label).copied()
    }

    pub fn mark(&self) -> Mark {
        let Program { code, lists, numerals, selections, routines, sources, binders, .. } = self;
        Mark([code.len(), lists.len(), numerals.len(), selections.len(), routines.len(), sources.len(), binders.len()])
    }

    /// Forgets a message's code. No constant can refer to it, since constants are closed.
    pub fn truncate(&mut self, Mark([code, lists, numerals, selections, routines, sources, binders]): Mark) {
        self.code.truncate(code);
        self.sites.truncate(code);
        self.closed.split_off(&code);
        self.lists.truncate(lists);
        self.numerals.truncate(numerals);
        self.selections.truncate(selections);
        self.routines.truncate(routines);
        self.sources.truncate(sources);
        self.binders.truncate(binders);
    }
}

/// The instruction that applies register 2 to the `count` registers after it. Register 1 holds the address of the
/// application that this one finishes.
pub fn reapplication(count: usize) -> usize {
    START + count
}

/// The code of a closure that holds a function and `given` of its arguments, and waits for `missing` more.
pub fn partial_application(given: usize, missing: usize) -> Entry {
    Entry::new(reapplication(MAX_ARITY) + (given - 1) * MAX_ARITY + missing, missing)
}

/// The code of a thunk that holds a value and selects this from it.
pub fn selector(field: Field) -> Entry {
    Entry::new(partial_application(MAX_ARITY, 1).address() + 2 * usize::from(field.0), 0)
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { items: Vec::new(), indices: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + std::hash::Hash> Interner<T> {
    pub fn index(&mut self, item: T) -> usize {
        *self.indices.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}
