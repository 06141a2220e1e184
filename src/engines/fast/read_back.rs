//! Turns the values of literal code into the terms that substitution would have given.
//!
//! There a closure or a kept thunk holds an *origin*: a pair of the number of its `Source` and a list with the value
//! of each binder around it. A pair is built as a tuple, whose header numbers its `Source` and so keeps its notation.

use rustc_hash::FxHashMap;

use super::runtime::Runtime;
use super::value::{Kind, Value};
use crate::base::error::Result;
use crate::base::limits::{Budget, deep};
use crate::engines::ValueShape;
use crate::term::{Op, Symbol, Term};

impl Runtime {
    /// The term for a value that needs no origin: a scalar, or a function or object written with no free variables.
    pub(super) fn self_evident(&self, value: Value) -> Option<Term> {
        match value {
            Value::UNIT => Some(Term::leaf(Op::Unit)),
            Value::TRUE | Value::FALSE => Some(Term::boolean(value == Value::TRUE)),
            _ if value.is_number() => Some(Term::number(self.number(value).into_owned())),
            _ if value.is(Kind::FUNCTION) => self.program.closed.get(&value.entry().address()).cloned(),
            _ if value.is(Kind::OBJECT) => {
                let methods =
                    self.fields(value).map(|(label, method)| Some(Term::field(label, self.self_evident(method)?)));
                Some(Term::new(Op::Object, methods.collect::<Option<Vec<_>>>()?))
            }
            _ => None,
        }
    }

    pub(super) fn read_back(&self, value: Value, budget: &mut Budget) -> Result<Term> {
        Reader { runtime: self, budget, done: FxHashMap::default() }.read(value)
    }

    pub(super) fn fields(&self, value: Value) -> impl Iterator<Item = (Symbol, Value)> {
        let labels = &self.program.layouts.items[self.heap.words[value.payload()].payload()];
        labels.iter().copied().zip(self.heap.contents(value).iter().copied())
    }
}

struct Reader<'a> {
    runtime: &'a Runtime,
    budget: &'a mut Budget,
    done: FxHashMap<Value, Term>,
}

impl Reader<'_> {
    fn read(&mut self, value: Value) -> Result<Term> {
        if let Some(term) = self.runtime.self_evident(value).or_else(|| self.done.get(&value).cloned()) {
            return Ok(term);
        }
        self.budget.tick(0)?;
        let term = deep(|| self.build(value))?;
        self.done.insert(value, term.clone());
        Ok(term)
    }

    fn build(&mut self, value: Value) -> Result<Term> {
        let runtime = self.runtime;
        let words = &runtime.heap.words[..];
        match runtime.shape(value, |component| component) {
            ValueShape::Inl(content) => Ok(Term::new(Op::Inl, [self.read(content)?])),
            ValueShape::Inr(content) => Ok(Term::new(Op::Inr, [self.read(content)?])),
            ValueShape::Abs(name, content) => {
                Ok(Term::new(Op::Abs, [Term::leaf(Op::TypeName(name)), self.read(content)?]))
            }
            ValueShape::Tuple(items) => {
                let written = &runtime.program.sources[words[value.payload()].payload()].term;
                Ok(written.with_children(items.iter().map(|item| self.read(*item)).collect::<Result<Vec<_>>>()?))
            }
            ValueShape::Pair(..) => unreachable!("literal code builds a pair as a tuple"),
            ValueShape::Record(_) => self.labelled(Op::Record, value),
            ValueShape::Whole if value.is(Kind::OBJECT) => self.labelled(Op::Object, value),
            // Literal code keeps every thunk, so a bare one is only a box.
            ValueShape::Whole if value.is(Kind::THUNK) => self.read(words[value.payload()]),
            ValueShape::Whole => self.substituted(words[value.payload() + 1]),
        }
    }

    fn labelled(&mut self, op: Op, value: Value) -> Result<Term> {
        let fields = self.runtime.fields(value).map(|(label, content)| Ok(Term::field(label, self.read(content)?)));
        Ok(Term::new(op, fields.collect::<Result<Vec<_>>>()?))
    }

    fn substituted(&mut self, origin: Value) -> Result<Term> {
        let (program, words) = (&self.runtime.program, &self.runtime.heap.words);
        let source = &program.sources[words[origin.payload()].as_small() as usize];
        let term = source.member.map_or_else(|| source.term.clone(), |index| source.term.member(index));
        let (mut wanted, mut values) = (term.free().clone(), Vec::new());
        let (mut binder, mut list) = (source.binder, words[origin.payload() + 1]);
        while let Some(current) = binder.filter(|_| !wanted.is_empty()).map(|index| &program.binders[index]) {
            if wanted.contains(current.name) {
                wanted = wanted.without(current.name);
                values.push((current.name, self.read(words[list.payload()])?));
            }
            (binder, list) = (current.outer, words[list.payload() + 1]);
        }
        Ok(term.substitute_all(&values))
    }
}
