//! The unknowns in the terms of a language file, and their unification.
//!
//! The types of the built-in dialects have `store`, whose rows, ranks and cycles these plain trees do not need.

use rustc_hash::FxHashMap;

use super::{Op, Order, Term};
use crate::base::limits::deep;

/// Unknowns count from 1. Number 0 is a `?` as it was written.
#[derive(Default)]
pub struct Unknowns {
    values: Vec<Option<Term>>,
    trail: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
pub struct UnknownsMark {
    pub values: u32,
    trail: u32,
}

impl Unknowns {
    pub fn fresh(&mut self) -> Term {
        self.values.push(None);
        Term::leaf(Op::Unknown(self.values.len() as u32))
    }

    /// The term with a new unknown for each `?`, and one for all the uses of each `?1`.
    pub fn adopt(&mut self, written: &Term) -> Term {
        let mut named = FxHashMap::default();
        written.rewrite(&mut |node| match node.op() {
            Op::Unknown(0) => Some(self.fresh()),
            Op::Unknown(number) => Some(named.entry(*number).or_insert_with(|| self.fresh()).clone()),
            _ => node.is_ground().then(|| node.clone()),
        })
    }

    #[inline]
    pub fn mark(&self) -> UnknownsMark {
        UnknownsMark { values: self.values.len() as u32, trail: self.trail.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: UnknownsMark) {
        while self.trail.len() > mark.trail as usize {
            self.trail.pop().into_iter().for_each(|unknown| self.values[unknown as usize - 1] = None);
        }
        self.values.truncate(mark.values as usize);
    }

    /// The variables that unknowns have become.
    pub fn names(&self) -> impl Iterator<Item = &Term> {
        self.values.iter().flatten().filter(|value| matches!(value.op(), Op::Var(_)))
    }

    pub fn bytes(&self) -> usize {
        self.values.len() * size_of::<Option<Term>>() + self.trail.len() * size_of::<u32>()
    }

    /// The term, or if it is an unknown that has a value, that value.
    #[inline]
    pub fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Op::Unknown(unknown) = term.op()
            && let Some(Some(value)) = self.values.get((*unknown as usize).wrapping_sub(1))
        {
            term = value;
        }
        term
    }

    /// With every unknown that has a value replaced by it.
    #[inline]
    pub fn resolve(&self, term: &Term) -> Term {
        if term.is_ground() { term.clone() } else { self.resolve_within(term, &mut FxHashMap::default()) }
    }

    /// Values are shared, so a term can be exponentially larger than the unknowns that make it.
    fn resolve_within(&self, term: &Term, done: &mut FxHashMap<usize, Term>) -> Term {
        let value = self.walk(term);
        if value.is_ground() || value.children().is_empty() {
            return value.clone();
        } else if let Some(known) = done.get(&value.address()) {
            return known.clone();
        }
        let resolved = value.map_children(|child| self.resolve_within(child, done));
        done.extend((resolved.size() > 16).then(|| (value.address(), resolved.clone())));
        resolved
    }

    /// The same for terms that differ only in the numbers of their unknowns and the order of unordered contexts.
    pub fn canonical(&self, term: &Term) -> Term {
        fn renumbered(term: &Term, numbers: &mut FxHashMap<u32, u32>) -> Term {
            term.rewrite(&mut |node| match node.op() {
                Op::Unknown(unknown) => {
                    let next = numbers.len() as u32 + 1;
                    Some(Term::leaf(Op::Unknown(*numbers.entry(*unknown).or_insert(next))))
                }
                Op::Entries(order @ (Order::ByName | Order::Any)) => {
                    let (base, entries) = node.entries();
                    let mut entries: Vec<Term> =
                        entries.into_iter().map(|entry| deep(|| renumbered(entry, numbers))).collect();
                    entries.sort_by_cached_key(|entry| {
                        format!("{:?}", if *order == Order::Any { entry } else { entry.key() })
                    });
                    let base = if base.is_ground() { base.clone() } else { renumbered(base, numbers) };
                    Some(Term::with_entries(*order, base, entries))
                }
                _ => None,
            })
        }
        renumbered(&self.resolve(term), &mut FxHashMap::default())
    }

    /// Where it fails it may leave some unknowns with values, for the caller to undo.
    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.walk(left).clone(), self.walk(right).clone());
        match (left.op(), right.op()) {
            _ if left == right => true,
            (Op::Unknown(mine), Op::Unknown(theirs)) if mine < theirs => self.assign(*theirs, &left),
            (Op::Unknown(unknown), _) => self.assign(*unknown, &right),
            (_, Op::Unknown(unknown)) => self.assign(*unknown, &left),
            (Op::Bind(_), Op::Bind(_)) => self.unify_binders(&self.resolve(&left), &self.resolve(&right)),
            (mine, theirs) if mine != theirs => false,
            (Op::Entries(order @ (Order::ByName | Order::Any)), _) => {
                self.unify_unordered(*order, &self.resolve(&left), &self.resolve(&right))
            }
            _ => self.unify_children(&left, &right),
        }
    }

    fn unify_children(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (left.children(), right.children());
        left.len() == right.len() && deep(|| left.iter().zip(right).all(|(left, right)| self.unify(left, right)))
    }

    fn assign(&mut self, unknown: u32, value: &Term) -> bool {
        let value = self.resolve(value);
        if !value.is_ground() && value.unknowns().contains(&unknown) {
            return false;
        }
        self.values[unknown as usize - 1] = Some(value);
        self.trail.push(unknown);
        true
    }

    /// An unknown cannot be renamed, so the side that has none takes the other's name.
    fn unify_binders(&mut self, left: &Term, right: &Term) -> bool {
        let (kept, renamed) = if right.is_ground() { (left, right) } else { (right, left) };
        let name = kept.name().expect("a binder has a name");
        !renamed.free().contains(name) && self.unify_children(kept, &renamed.rename_binder(name))
    }

    /// Each entry takes the first of the other side's that it unifies with, an equal one if there is one.
    fn unify_unordered(&mut self, order: Order, left: &Term, right: &Term) -> bool {
        let ((my_base, mut mine), (their_base, mut theirs)) = (left.entries(), right.entries());
        if !my_base.is_ground() && (their_base.is_ground() || mine.len() < theirs.len()) {
            std::mem::swap(&mut mine, &mut theirs);
            return self.unify_entries(order, (their_base, mine), (my_base, theirs));
        }
        self.unify_entries(order, (my_base, mine), (their_base, theirs))
    }

    /// What is left of the first context, once the second's entries are found in it, is the second's base.
    fn unify_entries(
        &mut self,
        order: Order,
        (base, mut all): (&Term, Vec<&Term>),
        (rest, wanted): (&Term, Vec<&Term>),
    ) -> bool {
        for entry in wanted.into_iter().rev() {
            let is_named = order == Order::ByName && entry.key().is_ground();
            let likeliest =
                all.iter().rposition(|other| if is_named { other.key() == entry.key() } else { *other == entry });
            let mut fits = |at: &usize| {
                let mark = self.mark();
                deep(|| self.unify(all[*at], entry)) || {
                    self.undo(mark);
                    false
                }
            };
            let found = match likeliest {
                Some(at) => Some(at).filter(&mut fits),
                None => (0..all.len()).rev().find(&mut fits),
            };
            let Some(at) = found else { return false };
            all.remove(at);
        }
        (all.is_empty() || !rest.is_ground())
            && self.unify(rest, &Term::with_entries(order, base.clone(), all.into_iter().cloned()))
    }
}

impl Term {
    /// The unknowns in it, each once, from left to right.
    pub fn unknowns(&self) -> Vec<u32> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![self], rustc_hash::FxHashSet::default());
        while let Some(term) = pending.pop() {
            match term.op() {
                _ if term.is_ground() || term.size() > 16 && !seen.insert(term.address()) => {}
                Op::Unknown(unknown) => found.extend((!found.contains(unknown)).then_some(*unknown)),
                _ => pending.extend(term.children().iter().rev()),
            }
        }
        found
    }

    /// Of a language's context: what comes before its first entry, and its entries in order.
    pub fn entries(&self) -> (&Term, Vec<&Term>) {
        let (mut base, mut entries) = (self, Vec::new());
        while let (Op::Entries(_), [earlier, entry]) = (base.op(), base.children()) {
            entries.push(entry);
            base = earlier;
        }
        entries.reverse();
        (base, entries)
    }

    pub fn with_entries(order: Order, base: Term, entries: impl IntoIterator<Item = Term>) -> Term {
        entries.into_iter().fold(base, |earlier, entry| Term::new(Op::Entries(order), [earlier, entry]))
    }

    /// The name that an entry starts with, or is.
    #[inline]
    pub fn key(&self) -> &Term {
        self.children().first().unwrap_or(self)
    }
}
