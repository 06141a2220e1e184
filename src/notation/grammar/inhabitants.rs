//! Terms of a sort: a smallest one, and random ones.

use fastrand::Rng;

use super::{Grammar, Membership, Production, SortId, SortKind};
use crate::term::{Op, Symbol, Term};

/// How many different names, and numbers, a random term chooses among.
const VARIETY: usize = 3;

/// A sort, and the names that are bound where a term of it is to stand.
pub type Place = (SortId, Vec<Symbol>);

/// Makes terms of the sorts of one grammar.
pub struct Inhabitants<'g> {
    grammar: &'g Grammar,
    smallest: Vec<Option<Term>>,
    bound_sorts: Vec<SortId>,
}

impl<'g> Inhabitants<'g> {
    pub fn new(grammar: &'g Grammar) -> Inhabitants<'g> {
        let bound_sorts = (0..grammar.declared_sorts).filter(|sort| grammar.is_bound(*sort)).collect();
        let mut all = Inhabitants { grammar, smallest: vec![None; grammar.sorts.len()], bound_sorts };
        // A free variable would mean something where it stands, so it is the last resort.
        let weight = |term: &Term| (!term.free().is_empty(), term.size());
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for sort in 0..grammar.sorts.len() {
                let built = all.productions(sort).filter_map(|own| {
                    all.built(own, &mut |sort, _| all.smallest[sort].clone(), &mut |sort| all.name(sort, 0))
                });
                let atoms = grammar.sorts[sort].reached.iter().filter_map(|atom| all.atom(*atom, 0));
                let best = built
                    .chain(atoms)
                    .chain(all.sequence(sort, &mut || 0, &mut |sort| all.smallest[sort].clone()))
                    .min_by_key(weight);
                if best
                    .as_ref()
                    .is_some_and(|best| all.smallest[sort].as_ref().is_none_or(|known| weight(best) < weight(known)))
                {
                    (all.smallest[sort], has_changed) = (best, true);
                }
            }
        }
        all
    }

    /// `None` if the sort has no term.
    pub fn smallest(&self, sort: SortId) -> Option<Term> {
        self.smallest[sort].clone()
    }

    /// One of about so many nodes. Its variables are mostly those that it binds, or else in `scope`.
    pub fn random(&self, sort: SortId, size: usize, scope: &[Symbol], rng: &mut Rng) -> Option<Term> {
        let (own, mut lengths) = (&self.grammar.sorts[sort], rng.fork());
        if matches!(own.kind, SortKind::Sequence { .. }) {
            return self.sequence(sort, &mut || lengths.usize(..=size.min(3)), &mut |item| {
                self.random(item, size / 2, scope, rng)
            });
        }
        let mut leaves: Vec<Term> =
            own.reached.iter().filter_map(|atom| self.atom(*atom, rng.usize(..VARIETY))).collect();
        let bound: Vec<Term> =
            scope.iter().map(|name| Term::var(*name)).filter(|name| self.grammar.has(sort, name)).collect();
        let (constants, compounds): (Vec<&Production>, Vec<&Production>) =
            self.productions(sort).partition(|own| own.holes().next().is_none());
        leaves.extend(constants.iter().map(|own| Term::leaf(own.op.clone())));
        if !matches!(own.kind, SortKind::Name { .. })
            && (!bound.is_empty() || self.smallest[sort].as_ref().is_some_and(|own| own.free().is_empty()))
        {
            leaves.retain(|leaf| !self.needs_binder(leaf));
        }
        leaves.extend(bound.iter().chain(&bound).cloned());
        match rng.choice(compounds).filter(|_| size > 1 || size == 1 && leaves.is_empty()) {
            Some(production) => {
                let share = (size - 1).div_ceil(production.child_sorts().count().max(1));
                let mut part = |sort, names: &[Symbol]| {
                    let size = rng.usize(share / 2..=share + share / 2).min(size - 1);
                    self.random(sort, size, &[scope, names].concat(), rng)
                };
                self.built(production, &mut part, &mut |sort| self.name(sort, lengths.usize(..VARIETY)))
            }
            None => rng.choice(leaves).or_else(|| self.smallest(sort)),
        }
    }

    /// Whether it is a variable that some production binds. Any other name is data, such as a key of an environment.
    pub fn needs_binder(&self, atom: &Term) -> bool {
        self.bound_sorts.iter().any(|sort| !atom.free().is_empty() && self.grammar.has(*sort, atom))
    }

    /// Each production of the sort with `Unknown(0)`, `Unknown(1)` and so on for its parts, and for each of those its
    /// sort and the names in scope.
    pub fn outlines(&self, sort: SortId, scope: &[Symbol]) -> Vec<(Term, Vec<Place>)> {
        let outline = |production| {
            let (mut parts, mut taken) = (Vec::new(), scope.to_vec());
            let mut part = |sort, names: &[Symbol]| {
                parts.push((sort, [scope, names].concat()));
                Some(Term::leaf(Op::Unknown(parts.len() as u32 - 1)))
            };
            let mut name = |sort| {
                let new = (0..).map_while(|place| self.name(sort, place)).find(|name| !taken.contains(name));
                taken.extend(new);
                new
            };
            self.built(production, &mut part, &mut name).map(|outline| (outline, parts))
        };
        self.productions(sort).filter_map(outline).collect()
    }

    fn productions(&self, sort: SortId) -> impl Iterator<Item = &'g Production> + use<'g> {
        let grammar = self.grammar;
        grammar.sorts[sort]
            .productions
            .iter()
            .map(move |at| &grammar.productions[*at])
            .filter(move |own| own.meta.is_none() && grammar.shorthand_of(own).is_none())
    }

    /// `part` is told the names that are bound in it.
    fn built(
        &self,
        production: &Production,
        part: &mut dyn FnMut(SortId, &[Symbol]) -> Option<Term>,
        name: &mut dyn FnMut(SortId) -> Option<Symbol>,
    ) -> Option<Term> {
        let holes: Vec<SortId> = production.holes().filter_map(|item| item.sort()).collect();
        let names: Vec<Option<Symbol>> = holes
            .iter()
            .zip(&production.scopes.0)
            .map(|(sort, bound)| bound.is_none().then(|| name(*sort)).flatten())
            .collect();
        let parts = holes.iter().zip(&production.scopes.0).zip(&names).map(|((sort, bound), own)| match bound {
            Some(bound) => part(*sort, &bound.iter().filter_map(|hole| names[*hole]).collect::<Vec<_>>()),
            None => own.map(Term::var),
        });
        Some(Term::new(production.op.clone(), production.scopes.assemble(&parts.collect::<Option<Vec<_>>>()?)))
    }

    fn sequence(
        &self,
        sort: SortId,
        length: &mut dyn FnMut() -> usize,
        item: &mut dyn FnMut(SortId) -> Option<Term>,
    ) -> Option<Term> {
        let SortKind::Sequence { segments, .. } = &self.grammar.sorts[sort].kind else { return None };
        let sorts = segments
            .iter()
            .flat_map(|segment| std::iter::repeat_n(segment.sort, if segment.repeats { length() } else { 1 }));
        Some(Term::new(Op::Seq, sorts.map(item).collect::<Option<Vec<_>>>()?))
    }

    /// The name, number or boolean with this place among those of a built-in sort.
    pub fn atom(&self, sort: SortId, place: usize) -> Option<Term> {
        match self.grammar.sorts[sort].kind {
            SortKind::Name { is_variable: true, .. } => self.name(sort, place).map(Term::var),
            SortKind::Name { .. } => self.name(sort, place).map(|name| Term::leaf(Op::Label(name))),
            SortKind::Number { .. } => Some(Term::number(place)),
            SortKind::Boolean => Some(Term::boolean(place.is_multiple_of(2))),
            _ => None,
        }
    }

    /// This number in a sort such as `n ::= Z | S(n)`. `None` if the sort is not like that.
    pub fn numeral(&self, sort: SortId, number: usize) -> Option<Term> {
        let successor = self.productions(sort).find(|own| own.child_sorts().eq([sort]) && !own.scopes.binds());
        let successor = successor.filter(|_| self.productions(sort).count() == 2)?;
        Some((0..number).fold(self.smallest(sort)?, |lesser, _| Term::new(successor.op.clone(), [lesser])))
    }

    /// Each unknown in a term of the sort, with its own sort and the names that are bound around it.
    pub fn unknowns(&self, term: &Term, sort: SortId) -> Vec<(Term, SortId, Vec<Symbol>)> {
        let (mut found, mut pending) = (Vec::new(), vec![(term, sort, Vec::new())]);
        while let Some((term, sort, mut scope)) = pending.pop() {
            match term.op() {
                _ if term.is_ground() => {}
                Op::Unknown(_) => found.push((term.clone(), sort, scope)),
                Op::Bind(name) => {
                    scope.push(*name);
                    pending.push((&term[0], sort, scope));
                }
                _ => pending
                    .extend(self.parts(term, sort).into_iter().rev().map(|(child, sort)| (child, sort, scope.clone()))),
            }
        }
        found
    }

    /// The children of a term of the sort, each with its own.
    pub fn parts<'t>(&self, term: &'t Term, sort: SortId) -> Vec<(&'t Term, SortId)> {
        if let SortKind::Sequence { segments, .. } = &self.grammar.sorts[sort].kind {
            return term.children().iter().map(|item| (item, segments[0].sort)).collect();
        }
        let own =
            self.grammar.productions_for(sort, term.op()).find(|own| self.grammar.fit(own, term) != Membership::No);
        term.children().iter().zip(own.into_iter().flat_map(Production::child_sorts)).collect()
    }

    /// The smallest term of each production, and of each built-in sort that it includes.
    pub fn small(&self, sort: SortId) -> Vec<Term> {
        let built = self
            .productions(sort)
            .filter_map(|own| self.built(own, &mut |sort, _| self.smallest(sort), &mut |sort| self.name(sort, 0)));
        built.chain(self.grammar.sorts[sort].reached.iter().filter_map(|atom| self.atom(*atom, 0))).collect()
    }

    /// The sort's own letters, and then its first with a number.
    fn name(&self, sort: SortId, place: usize) -> Option<Symbol> {
        let own = &self.grammar.sorts[sort];
        let SortKind::Name { prefix, .. } = &own.kind else { return None };
        let root = own.roots.get(place).cloned().or_else(|| Some(format!("{}{place}", own.roots.first()?)))?;
        Some(Symbol::new(&format!("{prefix}{root}")).fresh(|name| self.grammar.has_literal(name.as_str())))
    }
}
