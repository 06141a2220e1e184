//! The patterns of a language file's rules. An operation inside one leaves a metavariable in its place.

use std::rc::Rc;

use super::compile::{Compiler, Side, node, row};
use super::draft::is_operation;
use crate::base::error::{Error, Result};
use crate::notation::grammar::{Meta, ProductionId, SortId, SortKind};
use crate::rules::compile::constraint::{Demand, Relation};
use crate::rules::compile::pattern::{Avoids, Pattern, Sort};
use crate::term::{Op, Order, Symbol, Term};

impl Compiler<'_> {
    /// `places` are the sorts of which any term that stands there is known to have one.
    pub fn pattern(&mut self, term: &Term, places: Option<&[SortId]>) -> Result<Pattern> {
        match (term.op(), term.children()) {
            (Op::Var(name), _) if self.draft.is_some() => self.metavariable(*name, term, places),
            (Op::Bind(name), [body]) if self.draft.is_some() => self.scope(*name, term, body, places),
            (Op::Seq, items) if items.iter().any(|item| *item.op() == Op::Ellipsis) => self.sequence(term, places),
            (Op::Entries(order @ (Order::ByName | Order::Any)), [_, _]) if self.side != Side::Asked => {
                let parts = self.parts(term, places)?;
                Ok(self.result_of(Relation::Picks(*order), parts, term, true))
            }
            _ if is_operation(term) => {
                let expression = self.expression(term)?;
                Ok(self.result_of(Relation::Calculates, vec![expression], term, false))
            }
            (op, _) => match self.grammar.meta_of(op) {
                Some(meta) => self.operation(meta, term, places),
                None => Ok(node(op.clone(), self.parts(term, places)?)),
            },
        }
    }

    fn parts(&mut self, term: &Term, places: Option<&[SortId]>) -> Result<Vec<Pattern>> {
        let parts = term.children().iter().enumerate();
        parts.map(|(at, child)| self.pattern(child, self.sorts_within(term.op(), at, places).as_deref())).collect()
    }

    /// The sorts of a child of a term that has one of these sorts, or any.
    pub fn sorts_within(&self, op: &Op, at: usize, places: Option<&[SortId]>) -> Option<Vec<SortId>> {
        let grammar = self.grammar;
        let within = |sort: SortId| match &grammar.sorts[sort].kind {
            SortKind::Sequence { segments, .. } => segments.iter().map(|segment| segment.sort).collect(),
            _ => grammar
                .productions_for(sort, op)
                .filter_map(|production| production.child_sorts().nth(at))
                .collect::<Vec<_>>(),
        };
        let all: Vec<SortId> = match places {
            Some(places) => places.iter().copied().flat_map(within).collect(),
            None if *op == Op::Seq => Vec::new(),
            None => (0..grammar.sorts.len())
                .filter(|sort| !matches!(grammar.sorts[*sort].kind, SortKind::Sequence { .. }))
                .flat_map(within)
                .collect(),
        };
        Some(all).filter(|all| !all.is_empty())
    }

    /// A term is tested for the sort only where its place may hold another.
    pub fn sort(&self, sort: SortId, places: Option<&[SortId]>) -> Sort {
        let grammar = self.grammar;
        let is_checked = match places {
            Some(places) => !places.iter().all(|place| grammar.is_subset(*place, sort)),
            None => (0..grammar.declared_sorts)
                .any(|other| grammar.overlaps(other, sort) && !grammar.is_subset(other, sort)),
        };
        Sort::Of { sort: sort as u16, is_checked }
    }

    pub fn sort_of(&self, term: &Term) -> Option<SortId> {
        let name = term.name().filter(|_| self.draft.is_some())?;
        self.grammar.metavariable(name.as_str(), true).map(|(_, sort)| sort)
    }

    /// The sort of the context that a term is.
    pub fn context_of(&self, term: &Term) -> Option<SortId> {
        let grammar = self.grammar;
        let is_context = |sort: &SortId| matches!(grammar.sorts[*sort].kind, SortKind::Context { .. });
        match (term.op(), grammar.meta_of(term.op())) {
            (Op::Entries(_), _) => term
                .children()
                .first()
                .and_then(|earlier| {
                    self.context_of(earlier).filter(|_| earlier.op() != term.op() || !earlier.children().is_empty())
                })
                .or_else(|| {
                    let has_entries = |sort: &SortId| match (&grammar.sorts[*sort].kind, term.children().last()) {
                        (SortKind::Context { entry, .. }, Some(last)) => {
                            last.name().is_some() || grammar.productions_for(*entry, last.op()).next().is_some()
                        }
                        _ => true,
                    };
                    (0..grammar.declared_sorts)
                        .filter(|sort| grammar.productions_for(*sort, term.op()).next().is_some())
                        .filter(is_context)
                        .find(has_entries)
                }),
            (_, Some(Meta::Substitution { is_prefix })) => self.context_of(&term[usize::from(is_prefix)]),
            (_, Some(Meta::Join)) => self.context_of(&term[1]),
            (_, Some(Meta::Call(notation))) => grammar.places(notation).pop().filter(is_context),
            _ => self.sort_of(term).filter(is_context),
        }
    }

    fn scope(&mut self, name: Symbol, binder: &Term, body: &Term, places: Option<&[SortId]>) -> Result<Pattern> {
        let (own, sort) = self.grammar.metavariable(name.as_str(), true).expect("the parser binds only metavariables");
        let (avoids, usual) = (self.avoids(name), self.usual_name(sort, &own.root));
        let name = self.bound_name(name, binder)?;
        Ok(Pattern::Scope { name: Box::new(name), usual, avoids, body: Box::new(self.pattern(body, places)?) })
    }

    fn usual_name(&self, sort: SortId, root: &str) -> Symbol {
        let prefix =
            if let SortKind::Name { prefix, .. } = &self.grammar.sorts[sort].kind { prefix.as_str() } else { "" };
        Symbol::new(root)
            .fresh(|name| self.grammar.has_literal(name.as_str()))
            .as_str()
            .chars()
            .fold(prefix.to_owned(), |text, next| text + &next.to_string())
            .as_str()
            .into()
    }

    /// A bound name can be any name, so the search renames it where the rule would otherwise fail or capture.
    fn avoids(&self, name: Symbol) -> Avoids {
        let (grammar, nodes) = (self.grammar, || self.terms().flat_map(Term::nodes));
        let is_it = |term: &Term| *term.op() == Op::Var(name);
        let must_be_new = nodes().any(|node| match grammar.meta_of(node.op()) {
            Some(Meta::Fresh | Meta::InDomain(false) | Meta::Free(false)) => is_it(&node[0]),
            Some(Meta::Equal(false)) => node.children().iter().any(is_it),
            _ => false,
        });
        let Some(conclusion) = self.terms().next() else { return Avoids::Nothing };
        let scopes: Vec<&Term> = conclusion.nodes().filter(|node| *node.op() == Op::Bind(name)).collect();
        let is_moved = |inner: Term| {
            inner.name().is_some_and(|inner| !scopes[0].free().contains(inner) && conclusion.free().contains(inner))
        };
        let captures = scopes.iter().skip(1).flat_map(|scope| scope.free_variables()).any(is_moved);
        let mut entries =
            nodes().filter(|node| matches!(node.op(), Op::Entries(_))).filter_map(|node| node.children().last());
        match () {
            () if must_be_new || captures => Avoids::Everything,
            () if entries.any(|entry| is_it(entry) || self.is_typing() && is_it(entry.key())) => Avoids::Entries,
            () => Avoids::Nothing,
        }
    }

    /// The operators stay in the pattern, for `Calculates` to carry out.
    pub fn expression(&mut self, term: &Term) -> Result<Pattern> {
        if !is_operation(term) {
            return self.pattern(term, self.sort_of(term).as_ref().map(std::slice::from_ref));
        }
        Ok(node(
            term.op().clone(),
            term.children().iter().map(|operand| self.expression(operand)).collect::<Result<_>>()?,
        ))
    }

    /// A new metavariable, which is the first place of the relation.
    pub fn result_of(&mut self, relation: Relation, mut places: Vec<Pattern>, about: &Term, is_form: bool) -> Pattern {
        let result = self.temporary();
        places.insert(0, result.clone());
        self.require(Demand::Relation(relation, places), about, is_form);
        result
    }

    /// An argument of an operation, which is only ever built.
    pub fn argument(&mut self, term: &Term) -> Result<Pattern> {
        let side = std::mem::replace(&mut self.side, Side::Asked);
        let pattern = self.pattern(term, self.sort_of(term).as_ref().map(std::slice::from_ref));
        self.side = side;
        pattern
    }

    fn arguments(&mut self, term: &Term) -> Result<Vec<Pattern>> {
        term.children().iter().map(|child| self.argument(child)).collect()
    }

    fn operation(&mut self, meta: Meta, term: &Term, places: Option<&[SortId]>) -> Result<Pattern> {
        let grammar = self.grammar;
        let (relation, parts, is_form) = match meta {
            Meta::Substitution { is_prefix } => {
                return self.substitution(&term[usize::from(is_prefix)], &term[usize::from(!is_prefix)], term);
            }
            Meta::Replacement { is_name_first } => {
                let (name, value) = (
                    self.argument(&term[usize::from(!is_name_first)])?,
                    self.argument(&term[usize::from(is_name_first)])?,
                );
                return Ok(row(vec![name, value]));
            }
            Meta::Lookup(entry) => return self.lookup(entry, term),
            Meta::Plug => {
                let sort = self
                    .sort_of(&term[0])
                    .ok_or_else(|| Error::syntax("expected an evaluation context").at(term[0].span()))?;
                let (context, part) = (self.argument(&term[0])?, self.pattern(&term[1], None)?);
                (Relation::Plugs(sort, Rc::new(part.clone())), vec![context, part], true)
            }
            Meta::Join => {
                let (order, (base, entries)) = (self.order_of(&term[1])?, term[0].entries());
                // With no order to keep, `A, Γ` is `Γ, A`, which has far fewer ways to match.
                if order == Order::Any && matches!(base.op(), Op::Entries(_)) {
                    return self.pattern(
                        &Term::with_entries(order, term[1].clone(), entries.into_iter().cloned()).placed(term.span()),
                        places,
                    );
                }
                (Relation::Joins(order), vec![self.pattern(&term[0], places)?, self.pattern(&term[1], places)?], true)
            }
            Meta::Call(notation) => {
                (Relation::Calls(self.layouts[notation].kind), vec![row(self.arguments(term)?)], false)
            }
            Meta::Generalisation(forall) => {
                let own = &grammar.productions[forall];
                let variables =
                    own.holes().zip(&own.scopes.0).find(|(_, bound)| bound.is_none()).and_then(|(item, _)| item.sort());
                (Relation::Generalises(own.op.clone(), variables.unwrap_or(0)), self.arguments(term)?, false)
            }
            Meta::Instantiation(forall) => {
                (Relation::Instantiates(grammar.productions[forall].op.clone()), self.arguments(term)?, false)
            }
            _ => return Err(Error::syntax("a condition cannot stand inside a term").at(term.span())),
        };
        Ok(self.result_of(relation, parts, term, is_form))
    }

    fn order_of(&self, context: &Term) -> Result<Order> {
        match self.context_of(context).map(|sort| &self.grammar.sorts[sort].kind) {
            Some(SortKind::Context { order, .. }) => Ok(*order),
            _ => Err(Error::syntax("expected a context").at(context.span())),
        }
    }

    /// `Γ(x)` is the `τ` of `x:τ ∈ Γ`.
    fn lookup(&mut self, entry: ProductionId, term: &Term) -> Result<Pattern> {
        let (result, context, name) = (self.temporary(), self.argument(&term[0])?, self.argument(&term[1])?);
        let entry = node(self.grammar.productions[entry].op.clone(), vec![name.clone(), result.clone()]);
        self.require(Demand::Relation(Relation::Entry { is_named: true }, vec![entry, name, context]), term, false);
        Ok(result)
    }

    /// On a context whose entries have names of that sort, `s[x ↦ n]` replaces an entry or adds one.
    fn substitution(&mut self, body: &Term, replacements: &Term, term: &Term) -> Result<Pattern> {
        let grammar = self.grammar;
        let name = |item: &Term| match grammar.meta_of(item.op()) {
            Some(Meta::Replacement { is_name_first }) => self.sort_of(&item[usize::from(!is_name_first)]),
            _ => None,
        };
        let entry = self.context_of(body).and_then(|sort| match grammar.sorts[sort].kind {
            SortKind::Context { entry, order, .. } => {
                let is_for = |key: Option<SortId>| {
                    replacements.children().first().and_then(name).is_none_or(|name| key == Some(name))
                };
                let mut productions = grammar.sorts[entry].productions.iter().map(|at| &grammar.productions[*at]);
                productions
                    .find(|own| {
                        own.meta.is_none() && own.child_sorts().count() == 2 && is_for(own.child_sorts().next())
                    })
                    .map(|own| (own.op.clone(), order))
            }
            _ => None,
        });
        let parts = vec![self.argument(body)?, self.argument(replacements)?];
        Ok(self.result_of(
            entry.map_or(Relation::Substitutes, |(op, order)| Relation::Updates(op, order)),
            parts,
            term,
            false,
        ))
    }
}
