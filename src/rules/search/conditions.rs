//! Decides a rule's side conditions.

use super::matching::Matcher;
use crate::base::error::{Code, Result};
use crate::rules::compile::condition::{Condition, ConditionKind};
use crate::rules::compile::pattern::Pattern;
use crate::term::number::{Scalar, calculate};
use crate::term::{Op, Symbol, Term, context};

impl Matcher<'_, '_> {
    /// For `Equals` and `Differs`, the first place is the one that is built.
    pub fn holds(&mut self, condition: &Condition) -> Result<bool> {
        match (condition.test, &condition.places[..]) {
            (test @ (ConditionKind::Equals | ConditionKind::Differs), [known, other]) => {
                let Some(value) = self.compute(known)? else { return Ok(false) };
                Ok(self.matches(other, &value) == (test == ConditionKind::Equals))
            }
            (ConditionKind::IsTrue, [claim]) => Ok(self.compute(claim)?.is_some_and(|value| *value.op() == Op::True)),
            (test, places) => {
                let places: Option<Vec<Term>> = places.iter().map(|place| self.build(place)).collect();
                Ok(places.is_some_and(|places| self.test(test, &places) == Some(true)))
            }
        }
    }

    /// The term with the operations that the rule itself writes carried out. `None` where one is not defined.
    fn compute(&mut self, pattern: &Pattern) -> Result<Option<Term>> {
        let Pattern::Node { op: op @ (Op::Binary(_) | Op::Neg | Op::Not | Op::Project), parts, .. } = pattern else {
            return Ok(self.build(pattern));
        };
        let Some(left) = self.compute(&parts[0].pattern)? else { return Ok(None) };
        let right = parts.get(1).map(|part| self.compute(&part.pattern)).transpose()?.flatten();
        Ok(match (op, left.op(), right.as_ref().map(Term::op)) {
            (Op::Neg, Op::Num(number), _) => Some(Term::number(-number)),
            (Op::Not, ..) => left.as_boolean().map(|value| Term::boolean(!value)),
            (Op::Project, Op::Tuple, Some(Op::Num(index))) => {
                usize::try_from(index).ok().and_then(|index| left.children().get(index).cloned())
            }
            (Op::Binary(operator), Op::Num(left), Some(Op::Num(right))) => {
                match calculate(*operator, left, right, self.solver.world.dialect().naturals, self.solver.budget) {
                    Ok(Scalar::Number(number)) => Some(Term::number(number)),
                    Ok(Scalar::Boolean(value)) => Some(Term::boolean(value)),
                    Err(error) if error.code == Code::Limit => return Err(error.at(self.goal.subject.span())),
                    Err(_) => None,
                }
            }
            (Op::Binary(operator), ..) => {
                let operands = left.as_boolean().zip(right.and_then(|right| right.as_boolean()));
                operands.and_then(|(left, right)| operator.connect(left, right)).map(Term::boolean)
            }
            _ => None,
        })
    }

    fn test(&mut self, test: ConditionKind, places: &[Term]) -> Option<bool> {
        let (world, store) = (self.solver.world, &mut self.solver.store);
        let global = |term: &Term| if let Op::Const(id) = term.op() { Some(world.globals.constant(*id)) } else { None };
        // A mutual group has no one fixed point to open, so its members are always taken as known.
        let is_known = |term| global(term).is_some_and(|constant| !world.settings.expand || constant.mutual);
        Some(match (test, places) {
            (ConditionKind::Generalises, [scheme, context, body]) => {
                let general = store.generalise(context, body);
                store.unify(scheme, &general)
            }
            (ConditionKind::HasGlobalType, [constant, wanted]) => {
                let instance = store.instantiate_global(global(constant)?.scheme_under(world.settings.strategy)?);
                let instance = store.instantiate(&instance);
                store.unify(&instance, &opened(wanted))
            }
            (ConditionKind::HasInstance, [scheme, wanted]) => {
                let instance = store.instantiate(scheme);
                store.unify(&instance, &opened(wanted))
            }
            (ConditionKind::Represents, [name, abstract_type, representation]) => {
                let (header, declared) = self.declaration(&self.goal.context, name.name()?)?;
                let store = &mut self.solver.store;
                let unknowns: Vec<_> =
                    header.children().iter().skip(1).filter_map(Term::name).map(|name| (name, store.fresh())).collect();
                store.unify(&header.substitute_all(&unknowns), abstract_type)
                    && store.unify(&declared.substitute_all(&unknowns), representation)
            }
            (ConditionKind::EqualTypes, [left, right]) => store.unify(left, right),
            (ConditionKind::NotFreeInContext, [variable, context]) => {
                let name = variable.name()?;
                context::latest_first(context)
                    .all(|entry| *entry.op() != Op::HasType || !entry[1].free().contains(name))
            }
            (ConditionKind::NotFree, [variable, term]) => !term.free().contains(variable.name()?),
            (ConditionKind::IsValue, [term]) => self.solver.is_value(term),
            (ConditionKind::IsKnown, [constant]) => is_known(constant),
            (ConditionKind::IsNotKnown, [constant]) => !is_known(constant),
            (ConditionKind::IsDeclared, [named, context]) => {
                let name = named.children().first()?.name()?;
                let added = world.syntax.type_constructor(name.as_str()).map(|added| added.arity + 1);
                added.or_else(|| Some(self.declaration(context, name)?.0.children().len()))
                    == Some(named.children().len())
            }
            (ConditionKind::IsParameter, [variable, context]) => {
                let latest = context::latest_first(context).find(|entry| *entry.op() == Op::Represents)?;
                matches!(variable.op(), Op::Var(_)) && latest[0].children().contains(variable)
            }
            (ConditionKind::HasDistinctParameters, [header]) => {
                header.free_variables().len() + 1 == header.children().len()
            }
            _ => false,
        })
    }

    /// The header and the representation of an abstract type.
    fn declaration(&self, context: &Term, name: Symbol) -> Option<(Term, Term)> {
        let global = || {
            self.solver
                .world
                .globals
                .abstract_type(name)
                .map(|found| (found.header.clone(), found.representation.clone()))
        };
        context::lookup_type(context, name).map(|entry| (entry[0].clone(), entry[1].clone())).or_else(global)
    }
}

/// A scheme is an instance of another if its body is, with its own variables held fixed.
fn opened(scheme: &Term) -> Term {
    let mut body = scheme.clone();
    for depth in 0.. {
        let (Op::Forall, [binder]) = (body.op(), body.children()) else { break };
        body = binder.rename_binder(Symbol::new(&format!("∀{depth}")))[0].clone();
    }
    body
}
