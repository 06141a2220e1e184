//! Says what each name refers to, and enforces encapsulation.
//!
//! A name that no binder holds becomes the constant visible now, which is what makes constants lexically scoped.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Code, Error, Result};
use crate::globals::{AbstractType, Globals};
use crate::limits::deep;
use crate::syntax::{Syntax, foreign_word};
use crate::term::{Op, Symbol, Term, context};
use crate::wording::{counted, did_you_mean, quoted, series};

pub struct Scope<'a> {
    syntax: &'a Syntax,
    globals: &'a Globals,
    /// The names bound around the place being resolved, with how often.
    bound: FxHashMap<Symbol, usize>,
    /// The type whose `with` this is.
    within: Option<Symbol>,
    allows_free_variables: bool,
    /// A judgment may look inside any abstract type, and may name types that only its context defines.
    in_judgment: bool,
    /// The type variables in scope, where an undeclared one is an error.
    type_parameters: Option<Vec<Symbol>>,
    abbreviations: Option<&'a FxHashMap<Symbol, Term>>,
}

pub fn built_in_type(name: &str) -> Option<Op> {
    match name {
        "bool" | "Bool" => Some(Op::BoolType),
        "number" | "nat" | "Nat" | "int" | "Int" => Some(Op::NumberType),
        _ => None,
    }
}

impl<'a> Scope<'a> {
    pub fn new(syntax: &'a Syntax, globals: &'a Globals) -> Self {
        Scope {
            syntax,
            globals,
            bound: FxHashMap::default(),
            within: None,
            allows_free_variables: false,
            in_judgment: false,
            type_parameters: None,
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
        match term.op() {
            Op::Var(name) => self.name(*name, term),
            Op::Bind(name) => {
                let annotation = term.children().get(1).map(|annotation| self.term(annotation)).transpose()?;
                let body = self.under([*name], |scope| scope.term(&term[0]))?;
                Ok(term.with_children([body].into_iter().chain(annotation)))
            }
            Op::Annotation => term.try_map_children(|written| self.type_term(written)),
            Op::Abs | Op::Rep => Ok(term.with_children([self.opened_type(term)?, deep(|| self.term(&term[1]))?])),
            Op::Closure => {
                let outside = std::mem::take(&mut self.bound);
                let closure =
                    self.context(&term[1]).and_then(|context| Ok([self.term_in(&context, &term[0])?, context]));
                self.bound = outside;
                Ok(term.with_children(closure?))
            }
            Op::User(name) if name.as_str() == "γ" && self.in_judgment => match self.term(&term[0])?.op() {
                Op::Const(id) => Ok(self.globals.constant(*id).fixed().clone()),
                _ => Err(Error::new(Code::Scope, "`γ(c)` needs the name of a global constant").at(term.span())),
            },
            Op::Session => self.session(term),
            _ => term.try_map_children(|child| self.term(child)),
        }
    }

    /// A term in the scope of a resolved context, with that context's local constants closed off.
    pub fn term_in(&mut self, context: &Term, term: &Term) -> Result<Term> {
        let names = term.free_variables();
        let names = names.iter().filter_map(Term::name).filter(|name| context::lookup(context, *name).is_some());
        let resolved = self.under(names, |scope| scope.term(term))?;
        Ok(if *term.op() == Op::Session { resolved } else { context::close_off(context, &resolved) })
    }

    /// A context from its written entries and the names of other contexts.
    pub fn context(&mut self, written: &Term) -> Result<Term> {
        let mut resolved = context::empty();
        for entry in written.children() {
            let (key, content) = match entry.op() {
                Op::Var(name) => {
                    let Some(named) = self.abbreviations.and_then(|abbreviations| abbreviations.get(name)) else {
                        let error = Error::new(Code::Scope, format!("unknown context `{name}`")).at(entry.span());
                        return Err(error.hint(format!("`:let {name} = x:A, …` gives a context this name")));
                    };
                    resolved = match resolved.children() {
                        [] => named.clone(),
                        _ => context::entries(named)
                            .into_iter()
                            .fold(resolved, |all, entry| context::extend(&all, entry.clone())),
                    };
                    continue;
                }
                Op::HasType => (entry[0].clone(), self.type_term(&entry[1])?),
                Op::Represents => (self.type_term(&entry[0])?, self.type_term(&entry[1])?),
                _ => (entry[0].clone(), self.term_in(&resolved, &entry[1])?),
            };
            resolved = context::extend(&resolved, entry.with_children([key, content]));
        }
        Ok(resolved)
    }

    /// In a session inside a judgment, the names that it defines stay names.
    fn session(&mut self, session: &Term) -> Result<Term> {
        fn defined(message: &Term) -> Vec<Symbol> {
            match message.op() {
                Op::Define => message[0].name().into_iter().collect(),
                Op::Abstype | Op::Session => {
                    message.children().iter().flat_map(|part| deep(|| defined(part))).collect()
                }
                _ => Vec::new(),
            }
        }
        let [message, rest] = session.children() else { return Ok(session.clone()) };
        let message = match message.op() {
            Op::Abstype => message.with_children([
                self.type_term(&message[0])?,
                self.type_term(&message[1])?,
                self.session(&message[2])?,
            ]),
            _ => self.under(defined(message), |scope| scope.term(message))?,
        };
        let rest = self.under(defined(&message), |scope| scope.term(rest))?;
        Ok(session.with_children([message, rest]))
    }

    fn under<T>(&mut self, names: impl IntoIterator<Item = Symbol>, inner: impl FnOnce(&mut Self) -> T) -> T {
        let names: smallvec::SmallVec<[Symbol; 2]> = names.into_iter().collect();
        names.iter().for_each(|name| *self.bound.entry(*name).or_default() += 1);
        let result = deep(|| inner(self));
        names.iter().for_each(|name| *self.bound.entry(*name).or_default() -= 1);
        result
    }

    fn is_bound(&self, name: Symbol) -> bool {
        self.bound.get(&name).is_some_and(|count| *count > 0)
    }

    fn name(&self, name: Symbol, term: &Term) -> Result<Term> {
        if self.is_bound(name) {
            return Ok(term.clone());
        }
        if let Some(constant) = self.globals.find_constant(name) {
            return Ok(term.with_op(Op::Const(constant.id)));
        }
        if self.allows_free_variables { Ok(term.clone()) } else { Err(self.unknown_name(name.as_str(), term)) }
    }

    fn unknown_name(&self, name: &str, term: &Term) -> Error {
        if let Some(error) = foreign_word(self.syntax, name, term.span()) {
            return error;
        }
        let error = Error::new(Code::Scope, format!("unknown name `{name}`")).label(term.span(), "not defined here");
        let bound = self.bound.iter().filter(|(_, count)| **count > 0).map(|(name, _)| name.as_str());
        let known: FxHashSet<&str> =
            bound.chain(self.globals.constant_names()).chain(self.syntax.reserved_words()).collect();
        let glued =
            unglued(name, &known).map(|names| format!("names need a space between them: `{}`", names.join(" ")));
        let library = crate::session::module_defining(self.syntax, name)
            .map(|module| format!("`:load {module}` defines `{name}`"));
        error.hints(library).hints(glued).hints(did_you_mean(name, known.iter().copied()))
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
            None => Err(self.unknown_type(name, &term[0])),
        }
    }

    fn breach(&self, term: &Term, name: Symbol, found: &AbstractType) -> Error {
        let word = if *term.op() == Op::Abs { "abs" } else { "rep" };
        let operations = series(found.operations.iter().map(|id| quoted(self.globals.constant_name(*id))), "and");
        let place = crate::source::Span { end: term[0].span().end + 1, ..term.span() };
        Error::new(Code::Encapsulation, format!("`{word}({name})` is used outside the `with` of `{name}`"))
            .label(place, "the representation is hidden here")
            .label(found.span, format!("`{name}` is defined here"))
            .hints((!operations.is_empty()).then(|| format!("use its operations: {operations}")))
    }

    fn unknown_type(&self, name: Symbol, place: &Term) -> Error {
        let added = self.syntax.types.iter().map(|constructor| constructor.name.as_str());
        let known = self.globals.type_names().chain(added).chain(["bool", "number", "nat"]);
        Error::new(Code::Scope, format!("unknown type `{name}`"))
            .at(place.span())
            .hints(did_you_mean(name.as_str(), known))
    }

    /// The representation in an `abstype` header, which may mention no variables but the parameters.
    pub fn representation(&mut self, parameters: &[Term], written: &Term) -> Result<Term> {
        let mut seen = FxHashMap::default();
        for (name, parameter) in parameters.iter().filter_map(|parameter| Some((parameter.name()?, parameter))) {
            if let Some(first) = seen.insert(name, parameter.span()) {
                let error =
                    Error::new(Code::Type, format!("the parameter `{name}` comes twice; parameters must be distinct"));
                return Err(error.label(parameter.span(), "again here").label(first, "first here"));
            }
        }
        self.type_parameters = Some(seen.into_keys().collect());
        let resolved = self.type_term(written);
        self.type_parameters = None;
        resolved
    }

    pub fn type_term(&mut self, term: &Term) -> Result<Term> {
        let name = match term.op() {
            Op::Var(name) => *name,
            Op::Named => term[0].name().expect("a named type starts with its name"),
            Op::Bind(name) => {
                self.type_parameters.iter_mut().for_each(|parameters| parameters.push(*name));
                let resolved = term.try_map_children(|body| self.type_term(body));
                self.type_parameters.as_mut().and_then(Vec::pop);
                return resolved;
            }
            _ => return term.try_map_children(|child| self.type_term(child)),
        };
        let arguments = term.children().get(1..).unwrap_or_default();
        let is_variable = matches!(term.op(), Op::Var(_));
        let is_parameter = self.type_parameters.as_ref().is_some_and(|parameters| parameters.contains(&name));
        let (op, arity) = match (self.globals.find_type(name), self.syntax.type_constructor(name.as_str())) {
            _ if is_parameter => (Op::Var(name), 0),
            (Some(found), _) => (Op::TypeName(found.name), found.parameters().len()),
            (_, Some(added)) => (Op::TypeName(name), added.arity),
            _ if is_variable && self.type_parameters.is_some() => {
                let error =
                    Error::new(Code::Type, format!("the type variable `{name}` is not a parameter of this abstype"));
                return Err(error.at(term.span()).hint(format!("list `{name}` in brackets after the type's name")));
            }
            _ if is_variable => return Ok(term.clone()),
            _ => match built_in_type(name.as_str()) {
                Some(op) => (op, 0),
                None if self.in_judgment => (Op::TypeName(name), arguments.len()),
                None => return Err(self.unknown_type(name, &term[0])),
            },
        };
        if arguments.len() != arity {
            let (expected, found) = (counted(arity, "argument"), arguments.len());
            return Err(Error::new(Code::Type, format!("expected {expected} for the type `{name}`, found {found}"))
                .at(term.span()));
        }
        let head = Term::written(op, Default::default(), term.span(), term.style());
        if !matches!(head.op(), Op::TypeName(_)) {
            return Ok(head);
        }
        let arguments = arguments.iter().map(|argument| deep(|| self.type_term(argument)));
        Ok(Term::written(
            Op::Named,
            [Ok(head)].into_iter().chain(arguments).collect::<Result<_>>()?,
            term.span(),
            term.style(),
        ))
    }
}

/// The known names and numerals that `glued` is a row of, as in `xx` or `f6`.
fn unglued<'t>(glued: &'t str, known: &FxHashSet<&str>) -> Option<Vec<&'t str>> {
    let ends: Vec<usize> = glued.char_indices().map(|(at, _)| at).skip(1).chain([glued.len()]).take(32).collect();
    let mut splits: FxHashMap<usize, Vec<&str>> = [(0, Vec::new())].into_iter().collect();
    for end in &ends {
        let starts = [0].into_iter().chain(ends.iter().copied()).take_while(|start| start < end);
        let is_word = |word: &str| known.contains(word) || word.bytes().all(|byte| byte.is_ascii_digit());
        let best =
            starts.filter(|start| is_word(&glued[*start..*end])).filter_map(|start| Some((splits.get(&start)?, start)));
        if let Some((words, start)) = best.min_by_key(|(words, _)| words.len()) {
            splits.insert(*end, words.iter().copied().chain([&glued[start..*end]]).collect());
        }
    }
    splits.remove(&glued.len())
}
