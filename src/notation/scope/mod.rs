//! Says what each name refers to, and enforces encapsulation.
//!
//! A name that no binder holds becomes the constant visible now, which is what makes constants lexically scoped.

mod hints;
mod judgments;
mod library;
mod types;

pub use library::module_defining;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Syntax;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::term::globals::Globals;
use crate::term::{BoundNames, Op, Symbol, Term};

pub struct Scope<'a> {
    syntax: &'a Syntax,
    globals: &'a Globals,
    /// The names bound around the place being resolved.
    bound: BoundNames,
    type_variables: BoundNames,
    /// The type whose `with` this is.
    within: Option<Symbol>,
    allows_free_variables: bool,
    /// A judgment may look inside any abstract type, and may name types that only its context defines.
    in_judgment: bool,
    /// Whether this is the representation of an abstype, where an undeclared type variable is an error.
    in_header: bool,
    /// The types that the judgment itself declares, in its context or its session.
    declared_types: Vec<Symbol>,
    /// Whether no term has been entered yet.
    is_outermost: bool,
    abbreviations: Option<&'a FxHashMap<Symbol, Term>>,
}

impl<'a> Scope<'a> {
    pub fn new(syntax: &'a Syntax, globals: &'a Globals) -> Self {
        Scope {
            syntax,
            globals,
            bound: BoundNames::default(),
            type_variables: BoundNames::default(),
            within: None,
            allows_free_variables: false,
            in_judgment: false,
            in_header: false,
            declared_types: Vec::new(),
            is_outermost: true,
            abbreviations: None,
        }
    }

    pub fn within(self, abstract_type: Option<Symbol>) -> Self {
        Scope { within: abstract_type, ..self }
    }

    pub fn open(self, allows_free_variables: bool) -> Self {
        Scope { allows_free_variables, ..self }
    }

    /// For the lines of a derivation.
    pub fn for_judgments(self) -> Self {
        Scope { in_judgment: true, allows_free_variables: true, ..self }
    }

    /// With the contexts that `:let` has named.
    pub fn with_abbreviations(self, abbreviations: &'a FxHashMap<Symbol, Term>) -> Self {
        Scope { abbreviations: Some(abbreviations), ..self }
    }

    pub fn term(&mut self, term: &Term) -> Result<Term> {
        let is_outermost = std::mem::take(&mut self.is_outermost);
        match term.op() {
            Op::Var(name) => self.name(*name, term),
            Op::Bind(name) => {
                let annotation = term.children().get(1).map(|annotation| self.term(annotation)).transpose()?;
                let body = self.under([*name], |scope| scope.term(&term[0]))?;
                Ok(term.with_children([body].into_iter().chain(annotation)))
            }
            Op::Annotation => term.try_map_children(|written| self.type_term(written)),
            Op::TypeLam => {
                let variable = term[1][0].name();
                self.under_type_variables(variable.as_slice(), |scope| term.try_map_children(|part| scope.term(part)))
            }
            Op::Abs | Op::Rep => Ok(term.with_children([self.opened_type(term)?, deep(|| self.term(&term[1]))?])),
            Op::Closure => self.closure(term),
            Op::User(name) if name.as_str() == "γ" && self.in_judgment => self.definition_of_constant(term),
            Op::Session => self.session(term),
            _ => term
                .try_map_children(|child| self.term(child))
                .map_err(|error| self.with_cause(error, term, is_outermost)),
        }
    }

    fn under<T>(&mut self, names: impl IntoIterator<Item = Symbol>, inner: impl FnOnce(&mut Self) -> T) -> T {
        let names: SmallVec<[Symbol; 2]> = names.into_iter().collect();
        names.iter().for_each(|name| self.bound.enter(*name));
        let result = deep(|| inner(self));
        names.iter().for_each(|name| self.bound.leave(*name));
        result
    }

    fn name(&self, name: Symbol, term: &Term) -> Result<Term> {
        if self.bound.contains(name) {
            return Ok(term.clone());
        }
        match self.globals.find_constant(name) {
            Some(constant) => Ok(term.with_op(Op::Const(constant.id))),
            None if self.allows_free_variables => Ok(term.clone()),
            None => Err(self.unknown_name(name.as_str(), term)),
        }
    }

    /// The type of an `abs(T)` or `rep(T)`.
    fn opened_type(&self, term: &Term) -> Result<Term> {
        let name = term[0].name().expect("a coercion names its type");
        match self.globals.find_type(name) {
            Some(found) if self.in_judgment || self.within == Some(found.name) => {
                Ok(term[0].with_op(Op::TypeName(found.name)))
            }
            Some(found) => Err(self.breach(term, name, found)),
            None if self.in_judgment => Ok(term[0].clone()),
            None => Err(self.unknown_coercion(term, name)),
        }
    }
}
