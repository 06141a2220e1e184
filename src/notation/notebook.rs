//! What name resolution notes beside its result: remarks for the user, and how each match was written.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::base::error::{Code, Error};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::term::{Names, Op, Symbol, Term};

#[derive(Default)]
pub struct Notebook {
    notes: RefCell<Vec<(Span, String)>>,
    /// By the place of its translation.
    matches: RefCell<FxHashMap<Span, Translated>>,
}

struct Translated {
    core: Term,
    written: Term,
    /// What to say if no clause applies.
    failure: String,
}

impl Notebook {
    pub fn note(&self, span: Span, text: String) {
        self.notes.borrow_mut().push((span, text));
    }

    /// The notes since they were last taken, in the order of their places.
    pub fn take_notes(&self) -> Vec<(Span, String)> {
        let mut notes = self.notes.take();
        notes.sort_by(|(one, mine), (other, theirs)| (one.start, mine).cmp(&(other.start, theirs)));
        notes.dedup();
        notes
    }

    pub fn remember(&self, core: &Term, written: Term, failure: String) {
        self.matches.borrow_mut().insert(core.span(), Translated { core: core.clone(), written, failure });
    }

    /// The term with each translated match in it as it was written, though its free variables have been replaced since.
    pub fn as_written(&self, term: &Term) -> Term {
        let matches = self.matches.borrow();
        if matches.is_empty() {
            return term.clone();
        }
        term.rewrite(&mut |node| {
            let Translated { core, written, .. } =
                matches.get(&node.span()).filter(|own| own.core.op() == node.op())?;
            let mut values = Vec::new();
            counterparts(core, node, &mut core.free().clone(), &mut values);
            let is_instance = core.substitute_all(&values) == *node;
            is_instance.then(|| written.substitute_all(&values).map_children(|part| self.as_written(part)))
        })
    }

    /// A `fail` that the translation put in is reported as what it stands for.
    pub fn reworded(&self, mut error: Error) -> Error {
        let matches = self.matches.borrow();
        let place = error.labels.first().filter(|_| error.code == Code::Fail && error.message.ends_with("`fail`"));
        if let Some(translated) = place.and_then(|(span, _)| matches.get(span)) {
            error.message.clone_from(&translated.failure);
        }
        error
    }
}

/// For each `wanted` variable of `original`, the part of `changed` that stands in its place.
fn counterparts(original: &Term, changed: &Term, wanted: &mut Names, found: &mut Vec<(Symbol, Term)>) {
    if !original.free().overlaps_outside(wanted, &Names::default()) {
        return;
    }
    match original.op() {
        Op::Var(name) => {
            found.push((*name, changed.clone()));
            *wanted = wanted.without(*name);
        }
        Op::Bind(name) if wanted.contains(*name) && !changed.children().is_empty() => {
            *wanted = wanted.without(*name);
            deep(|| counterparts(&original[0], &changed[0], wanted, found));
            *wanted = wanted.union(&Names::of(*name));
        }
        _ => {
            let parts = original.children().iter().zip(changed.children());
            parts.for_each(|(original, changed)| deep(|| counterparts(original, changed, wanted, found)));
        }
    }
}
