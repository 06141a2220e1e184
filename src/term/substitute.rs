//! Capture-avoiding substitution: `(λy.x)[y/x]` is `λy'.y`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Children, Op, Symbol, Term};

impl Term {
    /// `[value/name]self`
    pub fn substitute(&self, name: Symbol, value: &Term) -> Term {
        self.substitute_all(&[(name, value.clone())])
    }

    /// Replaces all the names at once.
    pub fn substitute_all(&self, values: &[(Symbol, Term)]) -> Term {
        Substitution { values, keeps_places: false, done: FxHashMap::default() }.apply(self)
    }

    /// As [`substitute_all`](Term::substitute_all), where each value takes the place in the source of its variable.
    pub fn substitute_in_place(&self, values: &[(Symbol, Term)]) -> Term {
        Substitution { values, keeps_places: true, done: FxHashMap::default() }.apply(self)
    }

    /// Of a `Subst`: its term, and all the names that it replaces at once, each with its replacement.
    pub fn replacements(&self) -> (&Term, Vec<(&Term, &Term)>) {
        let chain: Vec<&Term> =
            std::iter::successors(Some(self), |link| (link.style() == super::Style::Continued).then(|| &link[0]))
                .collect();
        (&chain[chain.len() - 1][0], chain.iter().rev().map(|link| (&link[1], &link[2])).collect())
    }

    /// A `Bind` with its variable renamed to `name`, which must not be free in it.
    pub fn rename_binder(&self, name: Symbol) -> Term {
        match self.as_binder() {
            Some((old, body)) if old != name => self.rebound(name, body.substitute(old, &Term::var(name))),
            _ => self.clone(),
        }
    }

    /// A `Bind` with another name and body, and the same annotation.
    pub fn rebound(&self, name: Symbol, body: Term) -> Term {
        let children: Children = std::iter::once(body).chain(self.children().get(1).cloned()).collect();
        Term::written(Op::Bind(name), children, self.span(), self.style())
    }
}

struct Substitution<'a> {
    values: &'a [(Symbol, Term)],
    keeps_places: bool,
    done: FxHashMap<usize, Term>,
}

impl Substitution<'_> {
    fn apply(&mut self, term: &Term) -> Term {
        let free = term.free();
        if free.is_empty() {
            return term.clone();
        }
        let Some((_, value)) = self.values.iter().find(|(name, _)| free.contains(*name)) else { return term.clone() };
        if let Op::Var(_) = term.op() {
            return if self.keeps_places { value.placed(term.span()) } else { value.clone() };
        }
        if !term.is_worth_remembering() {
            return self.descend(term);
        }
        if let Some(result) = self.done.get(&term.address()) {
            return result.clone();
        }
        let result = self.descend(term);
        self.done.insert(term.address(), result.clone());
        result
    }

    fn descend(&mut self, term: &Term) -> Term {
        let Some((bound, body)) = term.as_binder() else { return term.map_children(|child| self.apply(child)) };
        let needed = || self.values.iter().filter(|(name, _)| term.free().contains(*name));
        let is_captured = |candidate| needed().any(|(_, value)| value.free().contains(candidate));
        let (captures, shadows) = (is_captured(bound), self.values.iter().any(|(name, _)| *name == bound));
        if !captures && !shadows {
            return term.map_children(|child| self.apply(child));
        }
        let mut values: SmallVec<[(Symbol, Term); 2]> = needed().cloned().collect();
        let mut name = bound;
        if captures {
            name = bound.fresh(|candidate| is_captured(candidate) || body.free().contains(candidate));
            values.push((bound, Term::var(name)));
        }
        let mut inner = Substitution { values: &values, keeps_places: self.keeps_places, done: FxHashMap::default() };
        term.rebound(name, crate::base::limits::deep(|| inner.apply(body)))
    }
}
