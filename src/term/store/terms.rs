//! The store as typing rules and the checker use it: on terms, and with no levels.

use rustc_hash::FxHashMap;

use super::{Type, TypeStore, Variables};
use crate::base::source::Span;
use crate::term::{Op, Term, context};

impl TypeStore {
    /// A new unknown. It may stand for the rest of a row.
    pub fn fresh(&mut self) -> Term {
        self.unknown().term()
    }

    /// Makes the two equal, or changes nothing and says no. What is no type, such as `µX.X → X`, equals nothing.
    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        match (self.written(left), self.written(right)) {
            (Some(left), Some(right)) => self.equate(left, right).is_ok(),
            _ => false,
        }
    }

    /// The type with its outer `∀`s replaced by new unknowns.
    pub fn instantiate(&mut self, scheme: &Term) -> Term {
        if !matches!(scheme.op(), Op::Forall | Op::Stored(_)) {
            return scheme.clone();
        }
        let Some(mut instance) = self.written(scheme) else { return scheme.clone() };
        while !self.quantified(instance).is_empty() {
            instance = self.open_afresh(instance).0;
        }
        instance.term()
    }

    /// A global constant's type, with its free variables replaced by new unknowns.
    pub fn instantiate_global(&mut self, scheme: &Term) -> Term {
        let instance = self.import(scheme, Variables::Unknown(&mut FxHashMap::default()), Span::UNKNOWN);
        instance.map_or_else(|_| scheme.clone(), Type::term)
    }

    /// The type with a `∀` for each of its unknowns and variables that the `x:A` entries of `context` lack.
    pub fn generalise(&mut self, context: &Term, type_term: &Term) -> Term {
        let Some(body) = self.written(type_term) else { return type_term.clone() };
        let mut variables = self.variables(&[body]);
        if !variables.is_empty() {
            let entries = context::latest_first(context).filter(|entry| *entry.op() == Op::HasType);
            let assumed: Vec<Type> = entries.filter_map(|entry| self.written(&entry[1])).collect();
            variables = self.distinct_outside(variables, &assumed);
        }
        self.quantify(&variables, body).term()
    }

    fn written(&mut self, type_term: &Term) -> Option<Type> {
        self.import(type_term, Variables::Fixed, Span::UNKNOWN).ok()
    }
}
