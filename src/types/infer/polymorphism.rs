//! Where `∀` is introduced and eliminated.

use rustc_hash::FxHashMap;

use super::{Inference, Kind};
use crate::base::error::{Code, Error, Result};
use crate::base::settings::TypeSystem;
use crate::term::store::{Namesake, Type, TypeShape, Variables};
use crate::term::{ConstId, Op, Symbol, Term};
use crate::types::mismatch::{self, Demand, Monomorphic, Role};
use crate::types::written::needs_system_f;

impl<'a> Inference<'a> {
    /// A new instance of a constant's type.
    pub(super) fn constant(&mut self, id: ConstId, term: &Term) -> Result<Type> {
        self.budget.tick(self.store.bytes())?;
        if let Some(own) = self.defining.get(&id) {
            return Ok(*own);
        }
        let scheme = self.scheme(id, term)?;
        self.store.import(scheme, Variables::Unknown(&mut FxHashMap::default()), term.span())
    }

    /// A constant's type, with a `∀` for each of its variables.
    pub(super) fn constant_scheme(&mut self, id: ConstId, term: &Term) -> Result<Type> {
        if !self.is_generic(id) {
            return self.constant(id, term);
        }
        let scheme = self.scheme(id, term)?;
        let variables = scheme.free_variables();
        let closed = variables
            .iter()
            .filter_map(Term::name)
            .rfold(scheme.clone(), |body, name| Term::binding(Op::Forall, name, body));
        self.store.import(&closed, Variables::Fixed, term.span())
    }

    pub(super) fn is_generic(&self, id: ConstId) -> bool {
        self.world.globals.constant(id).scheme.as_ref().is_some_and(|scheme| !scheme.free().is_empty())
    }

    pub(super) fn instantiate_fully(&mut self, mut found: Type, term: &Term) -> Result<Type> {
        found = self.store.find(found);
        while !self.store.quantified(found).is_empty() {
            found = self.instantiate(found, term)?;
        }
        Ok(found)
    }

    /// Types definitions. If they are `polymorphic`, their unknowns may be generalised afterwards.
    pub(super) fn definition<T>(&mut self, polymorphic: bool, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !polymorphic {
            return inner(self);
        }
        self.store.enter_definition();
        let result = inner(self)?;
        if let Some(observer) = &mut self.observer {
            observer.solve_definitions(&mut self.store)?;
        }
        self.store.leave_definition();
        Ok(result)
    }

    /// The scheme of a definition, or `body` itself if it has nothing to generalise.
    /// It `is_premise` if the term concluded last is to have the scheme as its type.
    pub(super) fn generalise(&mut self, name: Option<Symbol>, body: Type, is_premise: bool) -> Result<Type> {
        let (environment, defining) = (&self.environment, &self.defining);
        let variables =
            self.store.generalisable(body, || environment.types().chain(defining.values().copied()).collect());
        let scheme = self.store.quantify(&variables, body);
        if let Some(observer) = &mut self.observer {
            if is_premise {
                observer.generalised(&mut self.store, &variables, body)?;
            }
            if let Some(name) = name {
                observer.defined(&mut self.store, name, body, scheme)?;
            }
        }
        Ok(scheme)
    }

    /// `t [A]`. A term whose type has no `∀` in front is generalised first.
    pub(super) fn type_application(&mut self, term: &Term) -> Result<Type> {
        if !matches!(self.system, TypeSystem::Poly | TypeSystem::SystemF) {
            return Err(needs_system_f("a type argument", term[1].span()));
        }
        let mut scheme = self.definition(true, |this| this.principal(&term[0], None))?;
        if self.store.quantified(scheme).is_empty() {
            scheme = self.generalise(None, scheme, true)?;
        }
        self.store.keep_monomorphic(scheme);
        if self.store.quantified(scheme).is_empty() {
            let found = mismatch::quote(self.world, &mut self.store, scheme);
            let error = Error::new(Code::Type, format!("expected a type that starts with `∀`, found {found}"));
            return Err(error
                .label(term[0].span(), format!("this has type {found}"))
                .label(term[1].span(), "so it takes no type argument"));
        }
        let argument = self.written(&term[1][0], self.quantifiers())?;
        Ok(self.store.open(scheme, &[argument]))
    }

    /// Checks the term at new unknowns, which must come out as distinct variables that nothing else mentions.
    pub(super) fn check_polymorphic(&mut self, demand: Demand, expected: Type) -> Result<()> {
        self.store.enter_definition();
        let (mut body, mut variables, mut bound) = (expected, Vec::new(), Vec::new());
        while !self.store.quantified(body).is_empty() {
            bound.extend_from_slice(self.store.quantified(body));
            let (inner, unknowns) = self.store.open_afresh(body);
            variables.extend(unknowns);
            body = inner;
        }
        let found = self.principal(demand.term, Some(body))?;
        if !self.store.quantified(found).is_empty() && self.store.equate(found, expected).is_ok() {
            self.store.leave_definition();
            return Ok(());
        }
        let found = self.instantiate_fully(found, demand.term)?;
        self.require(demand, found, body)?;
        self.store.leave_definition();

        let outside: Vec<Type> =
            self.environment.types().chain(self.defining.values().copied()).chain([expected]).collect();
        let free = self.store.distinct_outside(variables.clone(), &outside);
        if free.len() < variables.len() || !free.iter().all(|variable| self.store.is_local(*variable)) {
            return Err(mismatch::not_general(self.world, &mut self.store, demand, found, expected));
        }
        if let Some(observer) = &mut self.observer {
            for (variable, bound) in variables.iter().zip(bound) {
                if let TypeShape::Bound(Namesake::Written(name)) = *self.store.shape(bound) {
                    self.store.prefer_name(*variable, name);
                }
            }
            observer.generalised(&mut self.store, &variables, body)?;
        }
        Ok(())
    }

    /// The name at the head of the application that `demand` is about, if all its uses must share one type.
    pub(super) fn monomorphic_head(&self, demand: Demand) -> Option<(Symbol, Monomorphic)> {
        let is_applied = matches!(demand.role, Role::Argument | Role::Function);
        match mismatch::head(if is_applied { demand.parent } else { demand.term }).0.op() {
            Op::Var(name) => match self.environment.kind(*name)? {
                Kind::Parameter => Some((*name, Monomorphic::Parameter)),
                Kind::Recursive => Some((*name, Monomorphic::Recursive)),
                Kind::Stated | Kind::Generalised => None,
            },
            Op::Const(id) if self.defining.contains_key(id) => Some((id.name, Monomorphic::Recursive)),
            _ => None,
        }
    }

    fn instantiate(&mut self, scheme: Type, term: &Term) -> Result<Type> {
        let (instance, arguments) = self.store.open_afresh(scheme);
        self.store.check_size().map_err(|error| error.at(term.span()))?;
        if let Some(observer) = &mut self.observer {
            observer.instantiated(&mut self.store, scheme, &arguments, instance)?;
        }
        Ok(instance)
    }

    fn scheme(&self, id: ConstId, term: &Term) -> Result<&'a Term> {
        let constant = self.world.globals.constant(id);
        constant.scheme.as_ref().ok_or_else(|| {
            Error::new(Code::Type, format!("`{}` has no type", id.name))
                .label(term.span(), "used here")
                .label(constant.span, "defined here, while types were off")
                .hint(format!("define `{}` again with types on to see why it has none", id.name))
        })
    }
}
