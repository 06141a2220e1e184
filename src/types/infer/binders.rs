//! The type of each form that binds a name.

use super::forms::untypable;
use super::{Inference, Kind};
use crate::base::error::Result;
use crate::base::settings::TypeSystem;
use crate::term::store::{Type, TypeShape};
use crate::term::{Group, Op, RowKind, Symbol, Term};
use crate::types::mismatch::{Demand, Role};
use crate::types::written::Quantifiers;

impl Inference<'_> {
    pub(super) fn abstraction(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let (parameter, result) = hint.and_then(|hint| self.store.halves(hint, &TypeShape::Arrow)).unzip();
        let assumed = self.assumption(&term[0], parameter)?;
        // An unknown that the annotation shares with the result is settled before the body relies on it.
        let fits = parameter.is_none_or(|parameter| self.store.equate(assumed, parameter).is_ok());
        let body = self
            .under(&term[0], assumed, Kind::Parameter, |this, body| this.part(body, term, result.filter(|_| fits)))?;
        Ok(self.store.make(TypeShape::Arrow, [assumed, body], term.span()))
    }

    pub(super) fn fixed_point(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let assumed = self.assumption(&term[0], hint)?;
        let name = term[0].name().ok_or_else(|| untypable(term))?;
        self.under(&term[0], assumed, Kind::Recursive, |this, body| {
            if !this.collects_equations() {
                return this.recursive(name, body, term, assumed).map(|()| assumed);
            }
            let found = this.monotype(body, None)?;
            this.require(Demand { term: body, parent: term, role: Role::Definition(name) }, found, assumed)
                .map(|()| found)
        })
    }

    /// A definition of a `define`, `local` or `letrec`. One that no other refers to keeps the `∀` of its `Λ`.
    pub(super) fn member(
        &mut self,
        name: Symbol,
        definition: &Term,
        parent: &Term,
        own: Type,
        is_alone: bool,
    ) -> Result<()> {
        if !is_alone || *definition.op() != Op::TypeLam || definition.free().contains(name) {
            return self.recursive(name, definition, parent, own);
        }
        let found = self.principal(definition, None)?;
        self.require(Demand { term: definition, parent, role: Role::Definition(name) }, found, own)
    }

    /// Checks a definition against the type that its name has within it. The name takes the parameters' types
    /// first, so that a wrong recursive call is blamed, not the whole definition.
    fn recursive(&mut self, name: Symbol, definition: &Term, parent: &Term, own: Type) -> Result<()> {
        let demand = Demand { term: definition, parent, role: Role::Definition(name) };
        // Under `systemf` an unknown result would cost the body its `∀`.
        if self.system != TypeSystem::SystemF
            && !self.collects_equations()
            && *self.store.shape(own) == TypeShape::Unknown
        {
            let mut outline = self.store.unknown();
            let mut inner = definition;
            while *inner.op() == Op::Lam {
                let parameter = self.store.unknown();
                outline = self.store.make(TypeShape::Arrow, [parameter, outline], definition.span());
                inner = &inner[0][0];
            }
            self.require(demand, outline, own)?;
        }
        self.check(demand, own)
    }

    pub(super) fn let_in(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let (name, body) = term[1].as_binder().ok_or_else(|| untypable(term))?;
        let allowed = match self.system {
            TypeSystem::Poly => Quantifiers::Outermost,
            _ => self.quantifiers(),
        };
        let is_polymorphic = self.system != TypeSystem::Simple;
        let value = self.definition(is_polymorphic, |this| match term[1].annotation() {
            Some(annotation) => {
                let written = this.written(annotation, allowed)?;
                this.part(&term[0], term, Some(written))
            }
            None => this.as_written(&term[0]),
        })?;
        let mut variables = if is_polymorphic { self.generalisable(value) } else { Vec::new() };
        let unbound = self.store.distinct_outside(variables.clone(), &self.abstracted);
        match term[1].annotation() {
            // The rules generalise an annotation in all its variables or in none.
            Some(annotation) if unbound.len() < variables.len() => {
                variables.clear();
                self.kinds.check(self.world, annotation, allowed)?;
            }
            _ => variables = unbound,
        }
        self.note_generalised(&variables, [&term[0]].into_iter().chain(term[1].children().get(1)));
        let scheme = if is_polymorphic { self.generalise(Some(name), &variables, value, true)? } else { value };
        self.environment.push(name, scheme, if scheme == value { Kind::Stated } else { Kind::Generalised });
        let result = self.part(body, term, hint)?;
        self.environment.pop(1);
        Ok(result)
    }

    /// Each name has one type within the definitions, and is generalised for the body.
    pub(super) fn local(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let group = Group::of(term);
        let names: Vec<Symbol> = group.names().collect();
        let is_polymorphic = self.system != TypeSystem::Simple || *term.op() == Op::Local;
        let types = self.definition(is_polymorphic, |this| {
            let types: Vec<Type> = names.iter().map(|_| this.store.unknown()).collect();
            names.iter().zip(&types).for_each(|(name, own)| this.environment.push(*name, *own, Kind::Recursive));
            for ((name, own), definition) in names.iter().zip(&types).zip(group.definitions) {
                this.member(*name, definition, term, *own, names.len() == 1)?;
            }
            this.environment.pop(names.len());
            Ok(types)
        })?;
        let mut schemes = Vec::new();
        for (name, own) in names.iter().zip(&types) {
            let variables = if is_polymorphic { self.generalisable(*own) } else { Vec::new() };
            self.note_generalised(&variables, group.definitions);
            schemes.push(if is_polymorphic { self.generalise(Some(*name), &variables, *own, false)? } else { *own });
        }
        for ((name, own), scheme) in names.iter().zip(types).zip(schemes) {
            self.environment.push(*name, scheme, if scheme == own { Kind::Stated } else { Kind::Generalised });
        }
        let result = self.part(group.body, term, hint)?;
        self.environment.pop(names.len());
        Ok(result)
    }

    pub(super) fn case(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let (left, right) = self.taken_apart(term, TypeShape::Sum)?;
        let left = self.annotated(&term[1], left, term)?;
        let first = self.under(&term[1], left, Kind::Stated, |this, arm| this.component(arm, term, hint))?;
        let right = self.annotated(&term[2], right, term)?;
        self.under(&term[2], right, Kind::Stated, |this, arm| {
            this.check(Demand { term: arm, parent: term, role: Role::Branch }, first)
        })?;
        Ok(first)
    }

    pub(super) fn object(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let mut methods = Vec::new();
        for (label, _) in term.fields() {
            let hinted = hint.and_then(|hint| self.store.field(hint, RowKind::Object, label, term.span()));
            methods.push((label, hinted.unwrap_or_else(|| self.store.unknown())));
        }
        let own = self.store.row(RowKind::Object, methods.clone(), None, term.span());
        for ((_, method), (_, expected)) in term.fields().zip(methods) {
            self.method(method, term, own, expected)?;
        }
        Ok(own)
    }

    pub(super) fn override_method(&mut self, term: &Term) -> Result<Type> {
        let (own, expected) = self.selection(term, RowKind::Object)?;
        self.method(&term[2], term, own, expected).map(|()| own)
    }

    pub(super) fn quantifiers(&self) -> Quantifiers {
        if self.system == TypeSystem::SystemF { Quantifiers::Anywhere } else { Quantifiers::Nowhere }
    }

    fn method(&mut self, method: &Term, parent: &Term, own: Type, expected: Type) -> Result<()> {
        let binder = method.children().first().ok_or_else(|| untypable(method))?;
        self.under(binder, own, Kind::Stated, |this, body| {
            this.check(Demand { term: body, parent, role: Role::Method }, expected)
        })
    }

    /// The type of the variable of a `λ` or `µ`.
    fn assumption(&mut self, binder: &Term, hint: Option<Type>) -> Result<Type> {
        let assumed = match binder.annotation() {
            Some(annotation) => self.written(annotation, self.quantifiers())?,
            None => hint.unwrap_or_else(|| self.store.unknown()),
        };
        if let Some(observer) = &mut self.observer {
            observer.bound(binder, assumed);
        }
        Ok(assumed)
    }

    /// The type of a variable that receives `given`.
    fn annotated(&mut self, binder: &Term, given: Type, parent: &Term) -> Result<Type> {
        let Some(annotation) = binder.annotation() else { return Ok(given) };
        let written = self.written(annotation, self.quantifiers())?;
        self.require(Demand { term: binder, parent, role: Role::Given }, given, written).map(|()| written)
    }

    fn under<T>(
        &mut self,
        binder: &Term,
        assumed: Type,
        kind: Kind,
        inner: impl FnOnce(&mut Self, &Term) -> Result<T>,
    ) -> Result<T> {
        let (name, body) = binder.as_binder().ok_or_else(|| untypable(binder))?;
        self.environment.push(name, assumed, if binder.annotation().is_some() { Kind::Stated } else { kind });
        let result = inner(self, body)?;
        self.environment.pop(1);
        Ok(result)
    }
}
