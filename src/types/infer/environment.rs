//! Γ: the types of the variables in scope.

use rustc_hash::FxHashMap;

use crate::term::store::Type;
use crate::term::{Op, Symbol, Term, context};

#[derive(Default)]
pub struct Environment {
    entries: Vec<Entry>,
    visible: FxHashMap<Symbol, usize>,
    /// Γ as a term, after each entry. It is empty unless someone is watching.
    contexts: Vec<Term>,
}

/// How a variable came by its type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// From its uses, as the variable of a `λ`.
    Parameter,
    /// From its uses, within its own definition.
    Recursive,
    /// From an annotation, or from the value that it receives.
    Stated,
    Generalised,
}

struct Entry {
    name: Symbol,
    assumed: Type,
    kind: Kind,
    hides: Option<usize>,
    is_hidden: bool,
}

impl Environment {
    pub fn with_context() -> Self {
        Environment { contexts: vec![context::empty()], ..Environment::default() }
    }

    pub fn context(&self) -> &Term {
        self.contexts.last().expect("an observed environment keeps its context")
    }

    pub fn get(&self, name: Symbol) -> Option<Type> {
        self.visible.get(&name).map(|index| self.entries[*index].assumed)
    }

    pub fn kind(&self, name: Symbol) -> Option<Kind> {
        self.visible.get(&name).map(|index| self.entries[*index].kind)
    }

    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.entries.iter().filter(|entry| !entry.is_hidden).map(|entry| entry.assumed)
    }

    pub fn push(&mut self, name: Symbol, assumed: Type, kind: Kind) {
        let hides = self.visible.insert(name, self.entries.len());
        if let Some(hidden) = hides {
            self.entries[hidden].is_hidden = true;
        }
        self.entries.push(Entry { name, assumed, kind, hides, is_hidden: false });
        if let Some(context) = self.contexts.last() {
            self.contexts.push(context::extend(context, Term::new(Op::HasType, [Term::var(name), assumed.term()])));
        }
    }

    /// Adds to the context an entry that gives no variable a type. It stays for good.
    pub fn show(&mut self, entry: &Term) {
        if let Some(context) = self.contexts.last_mut() {
            *context = context::extend(context, entry.clone());
        }
    }

    pub fn pop(&mut self, count: usize) {
        for entry in self.entries.split_off(self.entries.len() - count).into_iter().rev() {
            self.contexts.pop();
            self.visible.remove(&entry.name);
            if let Some(hidden) = entry.hides {
                self.entries[hidden].is_hidden = false;
                self.visible.insert(entry.name, hidden);
            }
        }
    }
}
