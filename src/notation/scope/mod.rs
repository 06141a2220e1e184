//! Says what each name refers to, and enforces encapsulation.
//!
//! A name that no binder holds becomes the constant visible now, which is what makes constants lexically scoped.

mod declared;
mod habits;
mod hints;
mod judgments;
mod library;
mod matches;
mod types;

pub use library::{library_constant, module_defining};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Notebook;
use super::Syntax;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::term::Style;
use crate::term::globals::Globals;
use crate::term::globals::{AbstractType, Constructors};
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
    /// Whether a type that nothing declares is an error even there.
    knows_all_types: bool,
    /// Whether this is the representation of an abstype, where an undeclared type variable is an error.
    in_header: bool,
    /// The types that the judgment itself declares, in its context or its session.
    declared_types: Vec<Symbol>,
    /// Whether no term has been entered yet.
    is_outermost: bool,
    abbreviations: Option<&'a FxHashMap<Symbol, Term>>,
    notebook: Option<&'a Notebook>,
    /// The constructors that a session inside a judgment has declared.
    declared_constructors: FxHashMap<Symbol, (Rc<Constructors>, usize)>,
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
            knows_all_types: false,
            in_header: false,
            declared_types: Vec::new(),
            is_outermost: true,
            abbreviations: None,
            notebook: None,
            declared_constructors: FxHashMap::default(),
        }
    }

    pub fn within(self, abstract_type: Option<Symbol>) -> Self {
        Scope { within: abstract_type, ..self }
    }

    pub fn noting_in(self, notebook: &'a Notebook) -> Self {
        Scope { notebook: Some(notebook), ..self }
    }

    pub fn open(self, allows_free_variables: bool) -> Self {
        Scope { allows_free_variables, ..self }
    }

    /// For the lines of a derivation.
    pub fn for_judgments(self) -> Self {
        Scope { in_judgment: true, allows_free_variables: true, ..self }
    }

    pub fn with_known_types_only(self) -> Self {
        Scope { knows_all_types: true, ..self }
    }

    /// With the contexts that `:let` has named.
    pub fn with_abbreviations(self, abbreviations: &'a FxHashMap<Symbol, Term>) -> Self {
        Scope { abbreviations: Some(abbreviations), ..self }
    }

    pub fn term(&mut self, term: &Term) -> Result<Term> {
        if let Some(grammar) = &self.syntax.grammar {
            return declared::written_out(grammar, self.globals, term);
        }
        let is_outermost = std::mem::take(&mut self.is_outermost);
        self.note_habits(term);
        match term.op() {
            Op::Var(name) if matches!(term.style(), Style::Operator | Style::Quoted) => {
                library_constant(self.globals, name.as_str(), term.span(), term.style())
            }
            Op::Var(name) => self.name(*name, term),
            Op::Match => deep(|| self.case_of(term)),
            Op::Lam if self.has_patterns(term) => deep(|| self.function_of_patterns(term)),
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
            Some(constant) => {
                constant.constructor.iter().try_for_each(|(all, _)| self.check_visible(all, term))?;
                Ok(term.with_op(Op::Const(constant.id)))
            }
            None if self.allows_free_variables => {
                self.note_glued(name, term);
                Ok(term.clone())
            }
            None => Err(self.unknown_name(name.as_str(), term)),
        }
    }

    fn can_open(&self, declared: &AbstractType) -> bool {
        self.in_judgment || declared.is_transparent || self.within == Some(declared.name)
    }

    /// A type of the implicit library gives way to one that a judgment or a rule file declares.
    fn find_type(&self, name: Symbol) -> Option<&'a AbstractType> {
        let is_declared = self.declared_types.contains(&name) || self.syntax.type_constructor(name.as_str()).is_some();
        let is_implicit = |found: &AbstractType| {
            found.name != name && !self.globals.has_own_type(name) && !name.as_str().contains('@')
        };
        self.globals.find_type(name).filter(|found| !(is_declared && is_implicit(found)))
    }

    /// The type of an `abs(T)` or `rep(T)`.
    fn opened_type(&self, term: &Term) -> Result<Term> {
        let name = term[0].name().expect("a coercion names its type");
        match self.find_type(name) {
            Some(found) if self.can_open(found) => Ok(term[0].with_op(Op::TypeName(found.name))),
            Some(found) => Err(self.breach(term, name, found)),
            None if self.in_judgment => Ok(term[0].clone()),
            None => Err(self.unknown_coercion(term, name)),
        }
    }
}
