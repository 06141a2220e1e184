//! Productions that only stand for other terms, such as `¬A` for `A → ⊥`. They are written out as they are read, and
//! put back as terms are printed.

use super::{Grammar, Production, ProductionId, Words};
use crate::base::error::{Error, Result};
use crate::notation::shape::Excerpt;
use crate::term::{Op, Symbol, Term};

pub struct Shorthand {
    pub op: Op,
    /// Another sort may have the same words and signs with a meaning of their own.
    productions: Vec<ProductionId>,
    /// The metavariable in each hole.
    holes: Vec<Symbol>,
    meaning: Term,
    /// The two sides, as they are written.
    pub written: [Excerpt; 2],
}

impl Grammar {
    pub(super) fn declare_shorthand(&mut self, [short, long]: &[Excerpt; 2]) -> Result<()> {
        let (starts, words) = (&self.starts, Words::Metavariables { is_lenient: false });
        let read = |text, sort| self.parse(text, sort, words);
        let (form, meaning) = match read(short, starts.judgment) {
            Ok(form) => (form, read(long, starts.judgment)?),
            Err(_) => (
                read(short, starts.any)
                    .map_err(|error| error.hint("declare it first, as a production or a `judgment`"))?,
                read(long, starts.any)?,
            ),
        };
        let parts =
            self.production_of(form.op()).and_then(|own| self.productions[own].scopes.take_apart(form.children()));
        let holes: Option<Vec<Symbol>> = parts
            .and_then(|parts| parts.iter().map(|part| part.name().filter(|_| part.children().is_empty())).collect());
        let Some(holes) = holes.filter(|holes| holes.iter().enumerate().all(|(at, name)| !holes[..at].contains(name)))
        else {
            return Err(
                Error::syntax("expected one production, with a metavariable of its own in each place").at(short.span)
            );
        };
        let is_computed =
            |node: &&Term| *node.op() == Op::Ellipsis || node.op() == form.op() || self.meta_of(node.op()).is_some();
        if let Some(part) = meaning.nodes().find(is_computed) {
            return Err(Error::syntax("a shorthand stands for a plain term: no operation, no `…`, and not itself")
                .at(part.span())
                .at(long.span));
        } else if let Some(loose) =
            meaning.free_variables().iter().find(|own| own.name().is_some_and(|name| !holes.contains(&name)))
        {
            return Err(Error::syntax("the shorthand does not have this metavariable").at(loose.span()));
        }
        let is_meant = |id: &ProductionId| {
            let (own, sorts) =
                (&self.productions[*id], holes.iter().filter_map(|name| self.metavariable(name.as_str(), false)));
            own.op == *form.op()
                && own.holes().filter_map(super::Item::sort).zip(sorts).all(|(own, (_, sort))| self.overlaps(own, sort))
        };
        self.shorthands.push(Shorthand {
            op: form.op().clone(),
            productions: (0..self.productions.len()).filter(is_meant).collect(),
            holes,
            meaning,
            written: [short.clone(), long.clone()],
        });
        Ok(())
    }

    pub fn shorthand_of(&self, production: &Production) -> Option<&Shorthand> {
        self.shorthands
            .iter()
            .find(|own| own.productions.iter().any(|id| std::ptr::eq(&self.productions[*id], production)))
    }
}

impl Shorthand {
    /// What it stands for, with these parts in its holes.
    pub(super) fn expanded(&self, parts: &[Term]) -> Term {
        fn filled(pattern: &Term, holes: &[Symbol], parts: &[Term]) -> Term {
            let given =
                pattern.name().and_then(|name| holes.iter().position(|hole| *hole == name)).map(|at| &parts[at]);
            match (pattern.op(), given) {
                (Op::Var(_), Some(part)) => part.clone(),
                (Op::Bind(own), _) => {
                    let name = given
                        .and_then(Term::name)
                        .unwrap_or_else(|| own.fresh(|name| parts.iter().any(|part| part.free().contains(name))));
                    Term::bind(
                        name,
                        filled(&pattern[0], &[holes, &[*own]].concat(), &[parts, &[Term::var(name)]].concat()),
                    )
                }
                _ => {
                    Term::new(pattern.op().clone(), pattern.children().iter().map(|child| filled(child, holes, parts)))
                }
            }
        }
        filled(&self.meaning, &self.holes, parts)
    }
}

impl Grammar {
    /// The first shorthand that stands for the term.
    pub fn contracted(&self, term: &Term) -> Option<Term> {
        self.shorthands.iter().filter(|own| own.meaning.op() == term.op()).find_map(|own| {
            let mut parts = vec![None; own.holes.len()];
            self.take_parts(&own.meaning, term, &own.holes, &mut parts);
            let parts = parts.into_iter().collect::<Option<Vec<Term>>>()?;
            let scopes = &self.productions[*own.productions.first()?].scopes;
            (own.expanded(&parts) == *term).then(|| Term::new(own.op.clone(), scopes.assemble(&parts)))
        })
    }

    fn take_parts(&self, pattern: &Term, term: &Term, holes: &[Symbol], parts: &mut [Option<Term>]) {
        if let Some((at, name)) =
            pattern.name().and_then(|name| Some((holes.iter().position(|hole| *hole == name)?, name)))
        {
            let part = term.as_binder().map_or_else(|| term.clone(), |(own, _)| Term::var(own));
            let is_of_sort = |(_, sort): (_, usize)| {
                matches!(part.op(), Op::Unknown(_)) && self.sorts[sort].productions.len() != 1 || self.has(sort, &part)
            };
            parts[at] = self.metavariable(name.as_str(), false).is_some_and(is_of_sort).then_some(part);
        }
        pattern
            .children()
            .iter()
            .zip(term.children())
            .for_each(|(pattern, child)| self.take_parts(pattern, child, holes, parts));
    }
}
