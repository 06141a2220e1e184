//! Matching and building where a language file's terms differ from a dialect's: unknowns, declared sorts and binders.

use super::matching::Matcher;
use crate::notation::grammar::Membership;
use crate::rules::compile::constraint::{Offset, Relation};
use crate::rules::compile::pattern::{Avoids, Pattern, Slot};
use crate::term::{Op, Symbol, Term};

/// No sequence is longer than this.
pub const MOST_MEMBERS: i64 = 1 << 20;

impl Matcher<'_, '_> {
    /// `term` is an unknown. If it has no value, it takes the pattern's.
    pub(super) fn matches_unknown(&mut self, pattern: &Pattern, term: &Term) -> bool {
        let term = self.solver.unknowns.walk(term).clone();
        match (pattern, term.op()) {
            (Pattern::Node { .. } | Pattern::Scope { .. }, Op::Unknown(_)) => {
                self.build(pattern).is_some_and(|built| self.solver.unknowns.unify(&term, &built))
            }
            _ => self.matches(pattern, &term),
        }
    }

    pub(super) fn declared_metavariable(&mut self, slot: Slot, sort: Option<usize>, term: &Term) -> bool {
        let is_new = match self.bindings.get(slot, self.member) {
            Some(known) if known != term && !self.solver.unknowns.unify(known, term) => return false,
            known => known.is_none(),
        };
        if is_new {
            self.bindings.set(slot, self.member, term.clone());
        }
        sort.is_none_or(|sort| self.is_of(sort, term))
    }

    /// Whether the term may be of the sort. What is in doubt is settled when its unknowns have values.
    pub(super) fn is_of(&mut self, sort: usize, term: &Term) -> bool {
        let term = self.solver.unknowns.resolve(term);
        let membership = self.solver.language().grammar.membership(&term, sort);
        if membership == Membership::Maybe {
            self.solver.suspend(Relation::IsOf { sort, holds: true }, vec![term], "");
        }
        membership != Membership::No
    }

    pub(super) fn scope(&mut self, name: &Pattern, avoids: Avoids, body: &Pattern, term: &Term) -> bool {
        let term = self.solver.unknowns.resolve(term);
        let Some((own, inner)) = term.as_binder() else { return false };
        let chosen = match self.known(name).and_then(|known| known.name()) {
            Some(known) if known != own && (term.free().contains(known) || self.is_avoided(known, avoids)) => {
                return false;
            }
            Some(known) => known,
            None if self.is_avoided(own, avoids) => {
                own.fresh(|name| self.is_in_goal(name) || self.is_in_use(name) || inner.free().contains(name))
            }
            None => own,
        };
        self.matches(name, &Term::var(chosen)) && self.matches(body, &term.rename_binder(chosen)[0])
    }

    /// The name of a binder that is being built: a new one, if the rule has none for it.
    pub(super) fn binder_name(&mut self, name: &Pattern, usual: Symbol) -> Option<Symbol> {
        self.known(name).and_then(|known| known.name()).or_else(|| {
            let new = usual.fresh(|name| self.is_in_goal(name) || self.is_in_use(name));
            self.matches(name, &Term::var(new)).then_some(new)
        })
    }

    fn is_in_goal(&self, name: Symbol) -> bool {
        self.is_avoided(name, Avoids::Everything)
    }

    fn is_avoided(&self, name: Symbol, avoids: Avoids) -> bool {
        is_avoided(name, avoids, [&self.goal.context, &self.goal.subject])
    }

    /// The term of a pattern, if all its metavariables have values.
    pub fn known(&mut self, pattern: &Pattern) -> Option<Term> {
        let built = self.is_settled(pattern).then(|| self.build(pattern))??;
        Some(if built.is_ground() { built } else { self.solver.unknowns.resolve(&built) })
    }

    fn is_settled(&mut self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Meta(slot, _) => self.bindings.get(*slot, self.member).is_some(),
            Pattern::Node { parts, .. } => parts.iter().all(|part| self.is_settled(&part.pattern)),
            Pattern::Scope { body, .. } => self.is_settled(body),
            Pattern::At(index, inner) => self.at(index, |matcher| Some(matcher.is_settled(inner))) == Some(true),
            _ => false,
        }
    }

    /// Runs `work` on the member of each family that the index names.
    pub(super) fn at<T>(&mut self, index: &Offset, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let member = self.offset(index).filter(|member| (0..MOST_MEMBERS).contains(member))?;
        let outer = std::mem::replace(&mut self.member, member as usize);
        let result = work(self);
        self.member = outer;
        result
    }

    pub(super) fn offset(&self, offset: &Offset) -> Option<i64> {
        offset.letters.iter().try_fold(offset.constant, |sum, (letter, sign)| {
            Some(sum + sign * letter.map_or(Some(self.member as i64), |letter| self.letter(letter))?)
        })
    }

    pub(super) fn letter(&self, letter: Slot) -> Option<i64> {
        let value = self.solver.unknowns.walk(self.bindings.get(letter, self.member)?).as_number()?;
        Some(i64::try_from(value).unwrap_or(MOST_MEMBERS).clamp(-MOST_MEMBERS, MOST_MEMBERS))
    }
}

/// Whether a binder must have another name, in a goal with this context and this subject.
pub fn is_avoided(name: Symbol, avoids: Avoids, [context, subject]: [&Term; 2]) -> bool {
    match avoids {
        Avoids::Nothing => false,
        Avoids::Entries => context.free().contains(name) && is_in_an_entry(context, name),
        Avoids::Everything => context.free().contains(name) || subject.free().contains(name),
    }
}

fn is_in_an_entry(term: &Term, name: Symbol) -> bool {
    let mentions = |entry: &&Term| entry.children().iter().skip(1).any(|part| part.free().contains(name));
    match term.op() {
        Op::Entries(_) => term.entries().1.iter().any(mentions),
        Op::Seq => term.children().iter().any(|place| is_in_an_entry(place, name)),
        _ => false,
    }
}
