//! Matches a pattern against a term, giving values to its metavariables.

use std::ops::Range;

use super::bindings::Bindings;
use super::solver::Solver;
use crate::rules::compile::pattern::{Family, Part, Pattern, Slot, Sort};
use crate::rules::judgment::Judgment;
use crate::term::{Group, Number, Op, Symbol, Term, context};

/// One rule at work on one goal. `building.rs` has its other half.
pub struct Matcher<'a, 's> {
    pub solver: &'a mut Solver<'s>,
    pub bindings: &'a mut Bindings,
    pub goal: &'a Judgment,
    /// The binders that the rule puts around a part that was not in their scope.
    pub capturing: &'a [Slot],
    /// Which member of a family is meant.
    pub member: usize,
    /// In `⟨Vᵢ, …, M, Mⱼ, …⟩`, the first place to try for `M`; afterwards, the place that it took.
    pub position: usize,
}

impl Matcher<'_, '_> {
    pub fn matches(&mut self, pattern: &Pattern, term: &Term) -> bool {
        match pattern {
            Pattern::Meta(slot, sort @ Sort::Of { .. }) => self.declared_metavariable(*slot, sort.tested(), term),
            Pattern::Meta(slot, sort) => self.metavariable(*slot, *sort, term),
            Pattern::Scope { .. } if matches!(term.op(), Op::Unknown(_)) => self.matches_unknown(pattern, term),
            Pattern::Scope { name, avoids, body, .. } => self.scope(name, *avoids, body, term),
            Pattern::At(index, inner) => self.at(index, |matcher| Some(matcher.matches(inner, term))) == Some(true),
            Pattern::Node { op, parts, twin } => {
                if op != term.op() {
                    if let Op::Unknown(_) = term.op() {
                        return self.matches_unknown(pattern, term);
                    }
                    return *op == Op::Succ
                        && predecessor(term).is_some_and(|number| self.matches(&parts[0].pattern, &number));
                }
                if let Some(twin) = twin.filter(|twin| self.bindings.get(*twin, self.member).is_none()) {
                    self.bindings.set(twin, self.member, term.clone());
                }
                self.parts(parts, term.children())
            }
            Pattern::Bind { name, annotation, body } => {
                let Some(binder) = self.binder(*name, term) else { return false };
                let annotated = annotation.as_ref().zip(binder.annotation());
                annotated.is_none_or(|(pattern, written)| self.matches(pattern, written))
                    && self.matches(body, &binder[0])
            }
            Pattern::Group { name, definition, body } => {
                let group = Group::of_scope(term);
                let family = name.family.unwrap_or(Family::I);
                self.each(family, group.definitions, |matcher, term| {
                    matcher.bindings.set(*name, matcher.member, group.binders[matcher.member].clone());
                    matcher.matches(definition, term)
                }) && self.matches(body, group.body)
            }
            Pattern::Context { base: None, entries } => {
                let written: Vec<Term> = context::entries(term).into_iter().cloned().collect();
                *term.op() == Op::Context && self.parts(entries, &written)
            }
            Pattern::Context { base: Some(base), entries } => {
                self.metavariable(*base, Sort::Context, term)
                    && entries.iter().all(|entry| self.entry(&entry.pattern, term))
            }
            Pattern::Unified(inner) => match **inner {
                Pattern::Meta(slot, sort) if self.bindings.get(slot, self.member).is_none() => {
                    self.metavariable(slot, sort, term)
                }
                _ => self.build(inner).is_some_and(|built| self.solver.store.unify(&built, term)),
            },
            Pattern::Subst { .. } | Pattern::Call(..) | Pattern::Splice(..) => {
                self.build(pattern).is_some_and(|built| built == *term)
            }
        }
    }

    #[inline]
    fn metavariable(&mut self, slot: Slot, sort: Sort, term: &Term) -> bool {
        if let Some(known) = self.bindings.get(slot, self.member) {
            return match sort {
                Sort::Variable | Sort::TypeVariable => {
                    matches!(term.op(), Op::Var(name) if known.name() == Some(*name))
                }
                _ => known == term,
            };
        }
        let fits = match sort {
            Sort::Value => self.solver.is_value(term),
            Sort::Numeral => matches!(term.op(), Op::Num(_)),
            Sort::Boolean => term.as_boolean().is_some(),
            Sort::Variable | Sort::TypeVariable => matches!(term.op(), Op::Var(_)),
            Sort::Constant => {
                matches!(term.op(), Op::Const(_)) || context::definition_of(&self.goal.context, term).is_some()
            }
            _ => true,
        };
        if fits {
            self.bindings.set(slot, self.member, term.clone());
        }
        fits
    }

    /// The binder, renamed if the rule needs it to be, with its name bound to `slot`.
    fn binder(&mut self, slot: Slot, term: &Term) -> Option<Term> {
        let (name, body) = term.as_binder()?;
        if let Some(known) = self.bindings.get(slot, self.member).and_then(Term::name) {
            return (known == name || !term.free().contains(known)).then(|| term.rename_binder(known));
        }
        let mut binder = term.clone();
        if self.capturing.contains(&slot) && self.is_in_use(name) {
            binder = term.rename_binder(name.fresh(|name| self.is_in_use(name) || body.free().contains(name)));
        }
        self.bindings.set(slot, self.member, binder.clone());
        Some(binder)
    }

    /// Whether a binder of this name could capture something that the rule has met.
    pub fn is_in_use(&self, name: Symbol) -> bool {
        let mut met = self.bindings.values().filter(|value| *value.op() != Op::Context);
        self.goal.subject.free().contains(name)
            || met.any(|value| value.free().contains(name) || value.name() == Some(name))
    }

    /// Looks up an entry whose name the rule already knows.
    fn entry(&mut self, pattern: &Pattern, context: &Term) -> bool {
        let Pattern::Node { parts, .. } = pattern else { return false };
        let name = parts.first().and_then(|key| self.build(&key.pattern)?.name());
        name.and_then(|name| context::lookup(context, name)).is_some_and(|entry| self.matches(pattern, entry))
    }

    fn parts(&mut self, parts: &[Part], terms: &[Term]) -> bool {
        let Some(at) = parts.iter().position(|part| part.each.is_some()) else {
            if parts.len() != terms.len() {
                return false;
            }
            // In `{…, l = e, …}·l`, the label must be known before the field can be found.
            let first = terms.iter().position(|term| matches!(term.op(), Op::Label(_))).unwrap_or(0);
            let mut fits =
                |range: Range<usize>| range.into_iter().all(|at| self.matches(&parts[at].pattern, &terms[at]));
            return fits(first..parts.len()) && fits(0..first);
        };
        if let [before, one, after @ Part { each: Some(_), .. }] = parts
            && before.each.is_some()
        {
            return self.one_among(before, &one.pattern, after, terms);
        }
        let Some(end) = terms.len().checked_sub(parts.len() - at - 1).filter(|end| *end >= at) else { return false };
        self.parts(&parts[..at], &terms[..at])
            && self.repeated(&parts[at], &terms[at..end])
            && self.parts(&parts[at + 1..], &terms[end..])
    }

    fn one_among(&mut self, before: &Part, one: &Pattern, after: &Part, terms: &[Term]) -> bool {
        for position in self.position..terms.len() {
            let saved = self.bindings.clone();
            if self.matches(one, &terms[position]) {
                // What stands before must match wherever the item is, so a later place cannot do better.
                self.position = 0;
                let fits = self.repeated(before, &terms[..position]) && self.repeated(after, &terms[position + 1..]);
                self.position = position;
                return fits;
            }
            *self.bindings = saved;
        }
        false
    }

    fn repeated(&mut self, part: &Part, terms: &[Term]) -> bool {
        self.each(part.each.unwrap_or(Family::I), terms, |matcher, term| matcher.matches(&part.pattern, term))
    }

    fn each(&mut self, family: Family, terms: &[Term], mut matches: impl FnMut(&mut Self, &Term) -> bool) -> bool {
        let outer = self.member;
        let all = self.bindings.set_length(family, terms.len())
            && terms.iter().enumerate().all(|(member, term)| {
                self.member = member;
                matches(self, term)
            });
        self.member = outer;
        all
    }
}

/// The numeral 3 is also `succ(2)`.
fn predecessor(term: &Term) -> Option<Term> {
    let number = term.as_number().filter(|number| **number > Number::ZERO)?;
    Some(term.with_op(Op::Num(number - Number::ONE)))
}
