//! The terms of a kind, given the forms that it has: all those of a size, a random one, and those like a given one.

use std::hash::Hash;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::base::limits::deep;
use crate::term::{Op, Term};

/// A term with a numbered hole for each part. Its binders capture the variables of what is put in.
pub struct Form<K> {
    pub outline: Term,
    /// What it adds to the sizes of its parts, each of which is at least 1.
    pub size: usize,
    pub parts: Vec<K>,
}

type Forms<K> = Rc<[Form<K>]>;

/// A sort, a type or a scope: whatever decides which terms may stand in a place.
pub trait Kinds {
    type Kind: Clone + Eq + Hash;

    fn forms(&self, kind: &Self::Kind) -> Vec<Form<Self::Kind>>;

    /// Whether a term that is made of admitted parts counts.
    fn admits(&self, _kind: &Self::Kind, _term: &Term) -> bool {
        true
    }
}

/// The forms and the terms of each kind, as far as they have been asked for.
pub struct Catalogue<K: Kinds> {
    pub kinds: K,
    forms: FxHashMap<K::Kind, Forms<K::Kind>>,
    terms: FxHashMap<(K::Kind, usize), Rc<[Term]>>,
}

pub fn hole(part: usize) -> Term {
    Term::leaf(Op::Unknown(part as u32))
}

impl<K> Form<K> {
    pub fn leaf(outline: Term, size: usize) -> Form<K> {
        Form { outline, size, parts: Vec::new() }
    }

    fn filled(&self, parts: &[Term]) -> Term {
        self.outline.rewrite(&mut |node| match node.op() {
            Op::Unknown(part) => Some(parts[*part as usize].clone()),
            _ => node.is_ground().then(|| node.clone()),
        })
    }

    /// What stands in each hole, if the term has this form.
    fn parts_of(&self, term: &Term) -> Option<Vec<Term>> {
        let (mut parts, mut pending) = (vec![None; self.parts.len()], vec![(&self.outline, term)]);
        while let Some((outline, term)) = pending.pop() {
            match outline.op() {
                Op::Unknown(part) => parts[*part as usize] = Some(term.clone()),
                op if op != term.op() || outline.children().len() != term.children().len() => return None,
                _ => pending.extend(outline.children().iter().zip(term.children())),
            }
        }
        parts.into_iter().collect()
    }
}

impl<K: Kinds> Catalogue<K> {
    pub fn new(kinds: K) -> Catalogue<K> {
        Catalogue { kinds, forms: FxHashMap::default(), terms: FxHashMap::default() }
    }

    fn forms(&mut self, kind: &K::Kind) -> Forms<K::Kind> {
        self.forms.entry(kind.clone()).or_insert_with(|| self.kinds.forms(kind).into()).clone()
    }

    /// Every term of just this size. `None` if that takes more than the effort, of which each term tried takes 1.
    pub fn all(&mut self, kind: &K::Kind, size: usize, effort: &mut usize) -> Option<Rc<[Term]>> {
        let key = (kind.clone(), size);
        if let Some(known) = self.terms.get(&key) {
            return Some(known.clone());
        }
        *effort = effort.checked_sub(1)?;
        let mut found = Vec::new();
        for form in self.forms(kind).iter().filter(|form| form.size <= size) {
            let rows = deep(|| self.rows(&form.parts, size - form.size, effort))?;
            found.extend(rows.iter().map(|parts| form.filled(parts)).filter(|term| self.kinds.admits(kind, term)));
        }
        Some(self.terms.entry(key).or_insert(found.into()).clone())
    }

    /// Every row of one term of each kind, whose sizes add up to this.
    fn rows(&mut self, kinds: &[K::Kind], size: usize, effort: &mut usize) -> Option<Vec<Vec<Term>>> {
        let Some((last, others)) = kinds.split_last() else { return Some(vec![Vec::new(); usize::from(size == 0)]) };
        let mut found = Vec::new();
        for own in (if others.is_empty() { size.max(1) } else { 1 })..=size.saturating_sub(others.len()) {
            let terms = self.all(last, own, effort)?;
            let fronts = if terms.is_empty() { Vec::new() } else { self.rows(others, size - own, effort)? };
            *effort = effort.checked_sub(fronts.len() * terms.len())?;
            for front in fronts {
                found.extend(terms.iter().map(|term| [&front[..], std::slice::from_ref(term)].concat()));
            }
        }
        Some(found)
    }

    /// A term of about this size. `None` if the effort, of which each form tried takes 1, brought none.
    pub fn random(&mut self, kind: &K::Kind, size: usize, rng: &mut Rng, effort: &mut usize) -> Option<Term> {
        let forms = self.forms(kind);
        let weight = |form: &Form<K::Kind>| match (form.parts.len(), form.size + form.parts.len()) {
            (0, least) if least > size.max(1) => 0.1 / (least * least) as f64,
            (_, least) if least > size.max(1) => 0.01 / (least * least * least) as f64,
            (0, _) => 1.0 / (size * size).max(1) as f64,
            _ => 1.0,
        };
        for form in in_random_order(forms.iter(), |form| weight(form), rng).into_iter().take(3) {
            *effort = effort.checked_sub(1)?;
            let (mut left, mut parts) = (size.saturating_sub(form.size), Vec::new());
            for (at, part) in form.parts.iter().enumerate() {
                let share = if at + 1 == form.parts.len() { left } else { rng.usize(..=left * 2 / form.parts.len()) };
                let Some(part) = deep(|| self.random(part, share, rng, effort)) else { break };
                left = left.saturating_sub(super::shrink::nodes(&part).min(share));
                parts.push(part);
            }
            let term = (parts.len() == form.parts.len()).then(|| form.filled(&parts));
            if let Some(term) = term.filter(|term| self.kinds.admits(kind, term)) {
                return Some(term);
            }
        }
        None
    }

    /// The term with one part exchanged for a part of itself, or for a small term.
    pub fn variations(&mut self, kind: &K::Kind, term: &Term) -> Vec<Term> {
        let mut found: Vec<Term> = Vec::new();
        for size in 1..=3 {
            found.extend(self.all(kind, size, &mut 200).iter().flat_map(|all| all.iter().take(6)).cloned());
        }
        for form in self.forms(kind).iter() {
            let Some(parts) = form.parts_of(term) else { continue };
            for (at, own) in form.parts.iter().enumerate() {
                found.extend((own == kind).then(|| parts[at].clone()));
                for other in deep(|| self.variations(own, &parts[at])) {
                    let changed = form.filled(&[&parts[..at], &[other], &parts[at + 1..]].concat());
                    found.extend(
                        (changed.size() <= term.size() && self.kinds.admits(kind, &changed)).then_some(changed),
                    );
                }
            }
            break;
        }
        found
    }
}

/// Each item comes first with a chance in proportion to its weight. One of no weight is left out.
pub fn in_random_order<T>(items: impl Iterator<Item = T>, mut weight: impl FnMut(&T) -> f64, rng: &mut Rng) -> Vec<T> {
    let keyed = items.filter_map(|item| {
        let weight = weight(&item);
        (weight > 0.0).then(|| (-(1.0 - rng.f64()).ln() / weight, item))
    });
    let mut keyed: Vec<(f64, T)> = keyed.collect();
    keyed.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    keyed.into_iter().map(|(_, item)| item).collect()
}
