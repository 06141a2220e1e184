//! The conditions of a language file's rules, as constraints.

use super::compile::{Compiler, node, row};
use super::draft::{is_operation, stems};
use crate::base::error::{Error, Result};
use crate::notation::grammar::{Meta, SortId, SortKind};
use crate::rules::compile::constraint::{Demand, Relation};
use crate::rules::compile::pattern::Pattern;
use crate::rules::compile::rule::Action;
use crate::term::{Binary, Op, Term};

impl Compiler<'_> {
    pub fn condition(&mut self, term: &Term, text: &str) -> Result<()> {
        let (relation, places) = self.relation(term)?;
        self.require(Demand::Relation(relation, places), term, false);
        for stage in &mut self.stages {
            if let Action::Constraint(constraint) = &mut stage.action {
                text.clone_into(&mut constraint.text);
            }
        }
        Ok(())
    }

    fn relation(&mut self, term: &Term) -> Result<(Relation, Vec<Pattern>)> {
        let grammar = self.grammar;
        let Some(meta) = grammar.meta_of(term.op()) else {
            return Err(Error::syntax("expected a condition").at(term.span()));
        };
        Ok(match (meta, term.children()) {
            (Meta::Arithmetic, [left, right]) if *term.op() == Op::Binary(Binary::Eq) => {
                match (is_operation(left), is_operation(right)) {
                    (_, true) => (Relation::Calculates, vec![self.result(left)?, self.expression(right)?]),
                    (true, _) => (Relation::Calculates, vec![self.result(right)?, self.expression(left)?]),
                    _ => (Relation::Equal, vec![self.result(left)?, self.result(right)?]),
                }
            }
            (Meta::Arithmetic, _) => (Relation::Calculates, vec![node(Op::True, Vec::new()), self.expression(term)?]),
            (Meta::Equal(true), [left, right]) => {
                (Relation::Equal, vec![self.side_of(left, right)?, self.side_of(right, left)?])
            }
            (Meta::Equal(false), [left, right]) => (Relation::Differs, self.with_wildcards(term, &[left, right])?),
            (Meta::Entry(holds), [entry, context]) => {
                let own = self.context_of(context).map(|sort| &grammar.sorts[sort].kind);
                let Some(SortKind::Context { entry: sort, is_named, .. }) = own else {
                    return Err(Error::syntax("expected a context").at(context.span()));
                };
                if !holds {
                    return Ok((
                        Relation::NoEntry { is_named: *is_named },
                        self.with_wildcards(term, &[entry, context])?,
                    ));
                }
                let (entry, context) = (self.pattern(entry, Some(&[*sort]))?, self.argument(context)?);
                let name = entry.children().first().map_or(entry.clone(), |first| Pattern::clone(first));
                (Relation::Entry { is_named: *is_named }, vec![entry, name, context])
            }
            (Meta::InDomain(holds), [name, context]) => (
                Relation::InDomain { holds, invents: self.invents(name) },
                vec![self.argument(name)?, self.argument(context)?],
            ),
            (Meta::Free(holds), [name, terms]) => (
                Relation::Free { holds, invents: self.invents(name) },
                vec![self.argument(name)?, self.argument(terms)?],
            ),
            (Meta::Fresh, [name]) => (Relation::Fresh(self.sort_of(name).unwrap_or(0)), vec![self.argument(name)?]),
            (Meta::IsOf(holds), [term, sort]) => {
                let sort = sort
                    .as_number()
                    .and_then(|sort| usize::try_from(sort).ok())
                    .expect("the parser gives a sort its number");
                (Relation::IsOf { sort, holds }, vec![self.argument(term)?])
            }
            (Meta::Not, [judgment]) => {
                let notation = grammar.notation_of(judgment.op()).expect("it was read as a judgment");
                (Relation::Underivable(self.layouts[notation].kind), self.with_wildcards(term, &[judgment])?)
            }
            // Books put the scheme on either side.
            (Meta::Instance(forall), [left, right]) => {
                let op = &grammar.productions[forall].op;
                let may_be_scheme = |side: &Term| {
                    side.op() == op
                        || self.sort_of(side).is_some_and(|sort| grammar.productions_for(sort, op).next().is_some())
                };
                let (scheme, instance) =
                    if may_be_scheme(right) && !may_be_scheme(left) { (right, left) } else { (left, right) };
                (Relation::Instantiates(op.clone()), vec![self.argument(instance)?, self.argument(scheme)?])
            }
            _ => return Err(Error::syntax("expected a condition").at(term.span())),
        })
    }

    /// A natural number is not negative, so a result is always tested for its sort.
    fn result(&mut self, term: &Term) -> Result<Pattern> {
        self.pattern(term, Some(&[self.grammar.starts.arithmetic]))
    }

    fn side_of(&mut self, own: &Term, other: &Term) -> Result<Pattern> {
        self.pattern(own, self.sort_of(other).as_ref().map(std::slice::from_ref))
    }

    /// The places, after a row of those of their metavariables that the rest of the rule has too.
    fn with_wildcards(&mut self, condition: &Term, places: &[&Term]) -> Result<Vec<Pattern>> {
        let others: Vec<String> =
            self.terms().filter(|term| !term.is(condition)).flat_map(|term| stems(self.grammar, term)).collect();
        let patterns = places.iter().map(|place| self.argument(place)).collect::<Result<Vec<_>>>()?;
        let is_shared = |pattern: &&Pattern| match pattern {
            Pattern::Meta(slot, _) => {
                let name = self.slots[slot.index as usize].as_str();
                name.starts_with('#') || others.iter().any(|other| other == name)
            }
            _ => false,
        };
        let mut known: Vec<Pattern> = Vec::new();
        let mut pending: Vec<&Pattern> = patterns.iter().collect();
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::At(..) => known.push(pattern.clone()),
                _ if is_shared(&pattern) => known.push(pattern.clone()),
                _ => pending.extend(pattern.children()),
            }
        }
        Ok([row(known)].into_iter().chain(patterns).collect())
    }

    /// The sort of a name that nothing else gives a value: no input of the conclusion, and no output of a premise.
    fn invents(&self, name: &Term) -> Option<SortId> {
        let (draft, own) = (self.draft?, stems(self.grammar, name));
        let given = &draft.conclusion.term.children()[..self.layouts[draft.notation].inputs];
        let outputs = draft
            .above
            .iter()
            .filter_map(|phrase| Some(&phrase.term.children()[self.layouts[phrase.notation?].inputs..]));
        let is_given = given
            .iter()
            .chain(outputs.flatten())
            .flat_map(|place| stems(self.grammar, place))
            .any(|stem| own.contains(&stem));
        self.sort_of(name).filter(|_| !is_given)
    }
}
