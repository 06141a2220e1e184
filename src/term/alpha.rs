//! α-equivalence: `λx.x` equals `λy.y`.

use rustc_hash::FxHashSet;

use super::{Op, Symbol, Term};
use crate::base::limits::deep;

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        self.is(other) || (self.0.hash == other.0.hash && has_the_same_parts(self, other))
    }
}

fn has_the_same_parts(one: &Term, other: &Term) -> bool {
    match (one.op(), other.op()) {
        // All variables have one hash, so most comparisons that come this far are of two of them.
        (Op::Var(one), Op::Var(other)) => one == other,
        _ => Comparison::default().equal(one, other),
    }
}

impl Eq for Term {}

#[derive(Default)]
struct Comparison {
    /// The binders passed on the way down, in pairs, from the first pair that differs.
    binders: Vec<(Symbol, Symbol)>,
    known_equal: FxHashSet<(usize, usize)>,
}

impl Comparison {
    fn equal(&mut self, left: &Term, right: &Term) -> bool {
        if left.0.hash != right.0.hash || left.0.size != right.0.size {
            return false;
        }
        let independent = self.binders.is_empty() || (left.free().is_empty() && right.free().is_empty());
        if independent && left.is(right) {
            return true;
        }
        let key = (left.address(), right.address());
        let remembered = independent && (left.is_worth_remembering() || right.is_worth_remembering());
        if remembered && self.known_equal.contains(&key) {
            return true;
        }
        let equal = deep(|| self.nodes_equal(left, right));
        if remembered && equal {
            self.known_equal.insert(key);
        }
        equal
    }

    fn nodes_equal(&mut self, left: &Term, right: &Term) -> bool {
        match (left.op(), right.op()) {
            (Op::Var(x), Op::Var(y)) => match self.binders.iter().rfind(|(a, b)| a == x || b == y) {
                Some(pair) => *pair == (*x, *y),
                None => x == y,
            },
            (Op::Bind(x), Op::Bind(y)) => {
                let depth = self.binders.len();
                if x != y || depth > 0 {
                    self.binders.push((*x, *y));
                }
                let equal = self.children_equal(left, right);
                self.binders.truncate(depth);
                equal
            }
            (Op::Annotation, Op::Annotation) => left[0] == right[0],
            (mine, theirs) => mine == theirs && self.children_equal(left, right),
        }
    }

    fn children_equal(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (left.children(), right.children());
        left.len() == right.len() && left.iter().zip(right).all(|(left, right)| self.equal(left, right))
    }
}
