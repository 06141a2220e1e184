//! Walks over a whole term, in time linear in the nodes that hold it, however often they are shared.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Names, Op, Term};
use crate::base::limits::deep;

impl Term {
    /// The term with each outermost part that `replace` accepts replaced.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        fn walk(
            term: &Term,
            replace: &mut impl FnMut(&Term) -> Option<Term>,
            done: &mut FxHashMap<usize, Term>,
        ) -> Term {
            if let Some(result) = done.get(&term.address()) {
                return result.clone();
            }
            let is_shared = term.is_worth_remembering();
            let result = replace(term).unwrap_or_else(|| term.map_children(|child| walk(child, replace, done)));
            done.extend(is_shared.then(|| (term.address(), result.clone())));
            result
        }
        walk(self, replace, &mut FxHashMap::default())
    }

    /// With each `t [A]` and `ΛX.t` replaced by `t`, as it is evaluated.
    pub fn without_type_arguments(&self) -> Term {
        self.rewrite(&mut |node| {
            matches!(node.op(), Op::TypeApp | Op::TypeLam).then(|| deep(|| node[0].without_type_arguments()))
        })
    }

    /// Every node, parents first and left to right. A large node that is shared comes once.
    pub fn nodes(&self) -> impl Iterator<Item = &Term> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            let term = std::iter::from_fn(|| pending.pop())
                .find(|term| !term.is_worth_remembering() || seen.insert(term.address()))?;
            pending.extend(term.children().iter().rev());
            Some(term)
        })
    }

    /// The occurrences of free variables, left to right, the first of each name only.
    pub fn free_variables(&self) -> Vec<Term> {
        fn collect(term: &Term, wanted: &Names, found: &mut Vec<Term>, seen: &mut Names) {
            if !term.free().overlaps_outside(wanted, seen) {
                return;
            }
            match term.op() {
                Op::Var(name) => {
                    *seen = seen.union(&Names::of(*name));
                    found.push(term.clone());
                }
                Op::Bind(name) => deep(|| collect(&term[0], &wanted.without(*name), found, seen)),
                _ => deep(|| term.children().iter().for_each(|child| collect(child, wanted, found, seen))),
            }
        }
        let mut found = Vec::new();
        collect(self, self.free(), &mut found, &mut Names::default());
        found
    }
}
