//! Finds the patterns that may match a term, by its outermost operator.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use super::pattern::{Pattern, Sort};
use crate::term::{Binary, ConstId, Number, Op, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    User(Symbol),
    Binary(Binary),
    Other(Discriminant<Op>),
}

pub struct Index<T> {
    pub all: Vec<T>,
    pub groups: ByOperator<Vec<T>>,
}

pub struct ByOperator<G> {
    particular: FxHashMap<Key, G>,
    /// For the operators that no pattern has.
    general: G,
}

#[inline]
fn key(op: &Op) -> Key {
    match op {
        Op::Binary(operator) => Key::Binary(*operator),
        Op::User(name) => Key::User(*name),
        _ => Key::Other(discriminant(op)),
    }
}

impl<T: Clone> Index<T> {
    /// With `opens_numerals`, a pattern `succ(M)` is offered numerals too.
    pub fn new(all: Vec<T>, pattern: impl Fn(&T) -> &Pattern, opens_numerals: bool) -> Index<T> {
        let (mut by_operator, mut general) = (FxHashMap::<Key, Vec<T>>::default(), Vec::new());
        for item in &all {
            let any = Symbol::new("");
            let operators = match pattern(item) {
                Pattern::Node { op: Op::Succ, .. } if opens_numerals => vec![Op::Succ, Op::Num(Number::ZERO)],
                Pattern::Node { op, .. } => vec![op.clone()],
                Pattern::Meta(_, Sort::Numeral) => vec![Op::Num(Number::ZERO)],
                Pattern::Meta(_, Sort::Boolean) => vec![Op::True, Op::False],
                Pattern::Meta(_, Sort::Variable) => vec![Op::Var(any)],
                Pattern::Meta(_, Sort::Constant) => vec![Op::Const(ConstId { index: 0, name: any }), Op::Local],
                _ => {
                    by_operator.values_mut().chain([&mut general]).for_each(|items| items.push(item.clone()));
                    continue;
                }
            };
            operators
                .iter()
                .for_each(|op| by_operator.entry(key(op)).or_insert_with(|| general.clone()).push(item.clone()));
        }
        Index { all, groups: ByOperator { particular: by_operator, general } }
    }

    /// In the order of `all`.
    #[inline]
    pub fn candidates(&self, op: &Op) -> &[T] {
        self.groups.get(op)
    }
}

impl<G> ByOperator<G> {
    #[inline(always)]
    pub fn get(&self, op: &Op) -> &G {
        self.particular.get(&key(op)).unwrap_or(&self.general)
    }

    pub fn map<H>(&self, change: impl Fn(&G) -> H) -> ByOperator<H> {
        let particular = self.particular.iter().map(|(key, group)| (*key, change(group))).collect();
        ByOperator { particular, general: change(&self.general) }
    }
}
