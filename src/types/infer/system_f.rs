//! `ΛX.t` and `t [A]`: the `∀`s that a term introduces and eliminates in so many words.

use super::Inference;
use super::forms::untypable;
use crate::base::error::{Code, Error, Result};
use crate::base::settings::TypeSystem;
use crate::term::store::{Type, TypeShape, Variables};
use crate::term::{Op, Symbol, Term};
use crate::types::mismatch;
use crate::types::written::needs_system_f;

impl Inference<'_> {
    /// As `infer`, where even `poly` lets a `Λ` keep its `∀`.
    pub(super) fn as_written(&mut self, term: &Term) -> Result<Type> {
        if *term.op() == Op::TypeLam { self.principal(term, None) } else { self.infer(term) }
    }

    /// Whether the term is a `Λ` whose own type may be the expected one, so that it is not instantiated.
    pub(super) fn keeps_quantifier(&self, term: &Term, expected: Type) -> bool {
        *term.op() == Op::TypeLam
            && match self.store.shape(expected) {
                TypeShape::Forall(_) => true,
                TypeShape::Unknown => self.system == TypeSystem::SystemF,
                _ => false,
            }
    }

    /// What the body leaves unknown is generalised inside the `∀`, so that a first type argument is for this variable.
    pub(super) fn type_abstraction(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        if !matches!(self.system, TypeSystem::Poly | TypeSystem::SystemF) {
            return Err(needs_system_f("a type abstraction", term.span()));
        }
        let name = term[1][0].name().ok_or_else(|| untypable(term))?;
        let variable = self.store.import(&term[1], Variables::Fixed, term[1].span())?;
        let hint = hint.filter(|hint| !self.store.quantified(*hint).is_empty());
        let expected = hint.map(|hint| self.store.open(hint, &[variable]));

        self.abstracted.push(variable);
        self.store.enter_definition();
        let body = if expected.is_some() { self.part(&term[0], term, expected) } else { self.as_written(&term[0]) }?;
        self.store.leave_definition();
        self.abstracted.pop();
        self.kinds.forget(name);

        // What follows takes time in the size of the types, at each of a long run of `Λ`s.
        self.budget.poll()?;
        self.check_escape(name, term, hint)?;
        let mut unknowns = self.generalisable(body);
        unknowns.retain(|variable| *self.store.shape(*variable) == TypeShape::Unknown);
        let body = self.generalise(None, &unknowns, body, true)?;
        Ok(self.store.quantify(&[variable], body))
    }

    /// A term whose type has no `∀` in front is generalised first.
    pub(super) fn type_application(&mut self, term: &Term) -> Result<Type> {
        if !matches!(self.system, TypeSystem::Poly | TypeSystem::SystemF) {
            return Err(needs_system_f("a type argument", term[1].span()));
        }
        self.store.enter_definition();
        let mut scheme = self.principal(&term[0], None)?;
        self.store.leave_definition();
        if self.store.quantified(scheme).is_empty() {
            let variables = self.generalisable(scheme);
            let variables = self.store.distinct_outside(variables, &self.abstracted);
            self.note_generalised(&variables, [&term[0]]);
            scheme = self.generalise(None, &variables, scheme, true)?;
        }
        self.store.keep_monomorphic(scheme);
        if self.store.quantified(scheme).is_empty() {
            let is_unknown = *self.store.shape(scheme) == TypeShape::Unknown;
            let hint = "a parameter, or a name in its own definition, needs an annotation: `λf:∀X.A.…` or `µf:∀X.A.…`";
            let found = mismatch::quote(self.world, &mut self.store, scheme);
            let error = Error::new(Code::Type, format!("expected a type that starts with `∀`, found {found}"));
            return Err(error
                .label(term[0].span(), format!("this has type {found}"))
                .label(term[1].span(), "so it takes no type argument")
                .hints(is_unknown.then(|| hint.to_owned())));
        }
        self.budget.poll()?;
        let written = self.store.export_aside(scheme).map_err(|error| error.at(term.span()))?;
        self.kinds.check_argument(self.world, &written, &term[1][0], self.quantifiers())?;
        let argument = self.store.import(&term[1], Variables::Fixed, term[1].span())?;
        Ok(self.store.open(scheme, &[argument]))
    }

    /// Refuses a `Λ` whose variable has got into a type outside it.
    fn check_escape(&mut self, name: Symbol, term: &Term, hint: Option<Type>) -> Result<()> {
        let outside: Vec<Type> = self.assumed().into_iter().chain(hint).collect();
        if !self.store.fixed_names(&outside).contains(&name) {
            return Ok(());
        }
        Err(Error::new(
            Code::Type,
            format!("`{name}` would leave its `Λ`: the type of something outside depends on it"),
        )
        .label(term[1].span(), "it is bound here")
        .hint("a name from outside that is used at this type needs an annotation with a `∀`"))
    }
}
