//! Evaluation contexts: fills the hole of one, and finds each that a term can be split into.

use smallvec::{SmallVec, smallvec};

use super::relations::Solution;
use super::solver::Solver;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::notation::grammar::{Grammar, HOLE, Membership, SortId, under_binders};
use crate::rules::Pattern;
use crate::term::{Op, Symbol, Term};

impl Solver<'_> {
    /// The grammar says where the hole is, since a captured context inside a value has one of its own.
    pub(super) fn plugged(&self, context: &Term, sort: SortId, part: &Term) -> Option<Term> {
        let grammar = &self.language().grammar;
        if matches!(context.op(), Op::User(name) if name.as_str() == HOLE) {
            return Some(part.clone());
        }
        let (at, inner) = grammar
            .openings(context, sort)
            .into_iter()
            .find(|(at, inner)| grammar.has(*inner, under_binders(&context[*at])))?;
        Some(with_part(context, at, deep(|| self.plugged(under_binders(&context[at]), inner, part))?))
    }

    /// The splits whose part has the outline of `shape`, the outermost first.
    pub(super) fn splits(&mut self, whole: &Term, sort: SortId, shape: &Pattern) -> Result<SmallVec<[Solution; 1]>> {
        let (grammar, hole) = (&self.language().grammar, Op::User(Symbol::new(HOLE)));
        // Each part that a context reaches, with its sort of context and the way to it from the part around it.
        let mut parts = vec![(whole, sort, None::<(usize, usize)>)];
        let (mut found, mut next) = (SmallVec::new(), 0);
        while let Some((part, sort, _)) = parts.get(next).copied() {
            self.budget.poll_now_and_then(next)?;
            if may_match(grammar, shape, part) && grammar.productions_for(sort, &hole).next().is_some() {
                let ways = std::iter::successors(parts[next].2, |(outer, _)| parts[*outer].2);
                let context =
                    ways.fold(Term::leaf(hole.clone()), |inner, (outer, at)| with_part(parts[outer].0, at, inner));
                found.push(smallvec![(2, part.clone()), (1, context)]);
            }
            parts.extend(
                grammar
                    .openings(part, sort)
                    .into_iter()
                    .map(|(at, inner)| (under_binders(&part[at]), inner, Some((next, at)))),
            );
            next += 1;
        }
        Ok(found)
    }
}

/// The term with another child at `at`, under the same binders.
fn with_part(term: &Term, at: usize, part: Term) -> Term {
    let binders: Vec<&Term> = std::iter::successors(Some(&term[at]), |binder| binder.children().first())
        .take_while(|own| own.as_binder().is_some())
        .collect();
    term.with_child(at, binders.into_iter().rfold(part, |body, binder| binder.with_child(0, body)))
}

/// Making the context costs as much as it is deep, so parts of the wrong sort are ruled out first.
fn may_match(grammar: &Grammar, pattern: &Pattern, term: &Term) -> bool {
    match pattern {
        Pattern::Meta(_, sort) => sort.tested().is_none_or(|sort| grammar.membership(term, sort) != Membership::No),
        Pattern::Node { op, parts, .. } => {
            op == term.op()
                && parts.iter().zip(term.children()).all(|(part, child)| may_match(grammar, &part.pattern, child))
        }
        _ => true,
    }
}
