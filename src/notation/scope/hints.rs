//! The wording of scope errors, with the likely slip behind each.

use rustc_hash::FxHashMap;

use super::Scope;
use crate::base::error::{Code, Error};
use crate::base::source::Span;
use crate::base::wording::{did_you_mean, quoted, series, shortened};
use crate::notation::dialect::Construct;
use crate::notation::{Printer, foreign_word};
use crate::term::globals::AbstractType;
use crate::term::{Binary, Op, Symbol, Term};

/// The most characters of a name that are tried as several names.
const LONGEST_GLUED: usize = 32;
/// How many names are compared with a misspelt one, so that many errors in a long session stay quick.
const MOST_CANDIDATES: usize = 2_000;

impl Scope<'_> {
    pub(super) fn unknown_name(&self, name: &str, term: &Term) -> Error {
        if let Some(error) = self
            .failed_definition(Symbol::new(name), term.span())
            .or_else(|| foreign_word(self.syntax, name, term.span()))
        {
            return error;
        }
        let error = Error::new(Code::Scope, format!("unknown name `{}`", shortened(name, 60)))
            .label(term.span(), "not defined here");
        let library = crate::notation::scope::module_defining(self.syntax, name)
            .map(|module| format!("`:load {module}` defines `{name}`"));
        if term.is_sugared() {
            return error.hint("`[a, b]` is short for `cons a (cons b nil)`").hints(library);
        }
        if let Some(hint) = library.or_else(|| self.borrowed_word(name)) {
            return error.hint(hint);
        }
        let bound = self.bound.iter().map(|name| name.as_str());
        let known = self.syntax.reserved_words().chain(bound).chain(self.globals.constant_names());
        let glued = unglued(name, |word| self.is_known(word), true)
            .map(|names| format!("names need a space between them: `{}`", names.join(" ")));
        error.hints(did_you_mean(name, known.take(MOST_CANDIDATES))).hints(glued.or_else(|| self.glued_remedy(name)))
    }

    /// The error for a name that is unknown only because its definition failed.
    pub(super) fn failed_definition(&self, name: Symbol, span: Span) -> Option<Error> {
        let error = Error::new(Code::Scope, format!("`{name}` is not defined, because its definition failed"));
        Some(error.label(span, "used here").label(*self.globals.failed.get(&name)?, "this definition failed"))
    }

    fn is_known(&self, word: &str) -> bool {
        let name = Symbol::new(word);
        self.bound.contains(name) || self.globals.find_constant(name).is_some() || self.syntax.is_reserved(word)
    }

    /// What is written here for a word of other languages.
    fn borrowed_word(&self, name: &str) -> Option<String> {
        let has = |construct| self.syntax.has(construct);
        let own = |word: &str| self.is_known(word).then(|| format!("here that is `{word}`"));
        match name {
            "head" | "car" => own("hd"),
            "tail" | "cdr" => own("tl"),
            "mod" => own("rem"),
            "def" | "val" | "defun" => own("define"),
            "Nothing" => own("none"),
            "Just" => own("some"),
            "Left" => own("inl"),
            "Right" => own("inr"),
            "div" if has(Construct::Arithmetic) => Some("here that is `/`".to_owned()),
            "unit" if has(Construct::Unit) => Some("here that is `()`".to_owned()),
            "where" if has(Construct::Patterns) => {
                Some("`where` follows a term and precedes a definition: `d where x = e`".to_owned())
            }
            "data" | "newtype" if has(Construct::Patterns) => {
                Some("a type with constructors is `datatype shape = Dot | Box number`".to_owned())
            }
            "otherwise" if has(Construct::Patterns) => Some("there are no guards: use `if … then … else`".to_owned()),
            "show" => own("stringFromNumber"),
            "help" | "quit" => Some(format!("a directive starts with a colon: `:{name}`")),
            "load" | "type" | "derive" | "steps" | "dialect" if self.bound.is_empty() => {
                Some(format!("a directive starts with a colon: `:{name}`"))
            }
            "exit" => Some("`:quit` ends the session".to_owned()),
            "self" | "this" if has(Construct::Records) => Some(format!("a method names its own self: `σ{name}.…`")),
            _ if name.starts_with('σ') && has(Construct::Records) => {
                Some("a method stands only in an object or an override: `{l = σs.d}`, `o(l ← σs.d)`".to_owned())
            }
            _ if name.starts_with('Λ') => {
                Some("a type abstraction is `ΛX.t`, with a capital for its variable".to_owned())
            }
            _ => name.split_once('@').and_then(|(stem, _)| {
                self.is_known(stem).then(|| format!("`{stem}@1` is the first definition of `{stem}`, and so on"))
            }),
        }
    }

    /// Adds what the term around an unknown name shows of its cause.
    pub(super) fn with_cause(&self, error: Error, around: &Term, is_outermost: bool) -> Error {
        let is_recursion = |binder: &Term| {
            let is_named = |name: Symbol| name.as_str() == "rec" || error.message == format!("unknown name `{name}`");
            binder.name().is_some_and(is_named)
        };
        // `f x = …`
        let is_definition = |left: &Term| {
            left.nodes().all(|node| matches!(node.op(), Op::App | Op::Var(_)))
                && error.labels.first().is_some_and(|(place, _)| left.span().contains(*place))
        };
        let hint = match around.op() {
            _ if error.code != Code::Scope => return error,
            Op::Let if is_recursion(&around[1]) => match self.syntax.has(Construct::Letrec) {
                true => "`let` is not recursive; `letrec` is",
                false if self.syntax.has(Construct::Fix) => "`let` is not recursive; `µf.t` and `define` are",
                false => "`let` is not recursive; `define` is",
            },
            Op::Binary(Binary::Eq) if is_outermost && around.is_sugared() && is_definition(&around[0]) => {
                "a definition starts with `define`; without it, `=` compares"
            }
            _ => return error,
        };
        if error.hints.iter().any(|given| given.contains("`define`") || given == hint) {
            error
        } else {
            error.hint(hint)
        }
    }

    pub(super) fn breach(&self, term: &Term, name: Symbol, found: &AbstractType) -> Error {
        let word = if *term.op() == Op::Abs { "abs" } else { "rep" };
        let operations = series(found.operations.iter().map(|id| quoted(self.globals.constant_name(*id))), "and");
        let place = Span { end: term[0].span().end + 1, ..term.span() };
        Error::new(Code::Encapsulation, format!("`{word}({name})` is used outside the `with` of `{name}`"))
            .label(place, "the representation is hidden here")
            .label(found.span, format!("`{name}` is defined here"))
            .hints((!operations.is_empty()).then(|| format!("use its operations: {operations}")))
    }

    /// For `abs(x)`, where `x` is no type.
    pub(super) fn unknown_coercion(&self, term: &Term, name: Symbol) -> Error {
        let mut error = self.unknown_type(name, &term[0]);
        if self.is_known(name.as_str()) {
            error.hints = vec![match term.op() {
                Op::Abs => "`abs(T) d` and `rep(T) d` name an abstract type; `abs` is not the absolute value".into(),
                _ => "`rep` names its abstract type: `rep(T) d`".into(),
            }];
        }
        error
    }

    pub(super) fn unknown_type(&self, name: Symbol, place: &Term) -> Error {
        if let Some(error) = self.failed_definition(name, place.span()) {
            return error;
        }
        let error =
            Error::new(Code::Scope, format!("unknown type `{}`", shortened(name.as_str(), 60))).at(place.span());
        let library = || {
            let is_module = crate::base::embedded::PRELUDE.get(name.as_str()).is_some();
            (is_module && self.syntax.has(Construct::AbstractTypes)).then(|| format!("`:load {name}` defines it"))
        };
        let variable = || {
            let capital = name.as_str().to_uppercase();
            (name.as_str().len() == 1).then(|| format!("a type variable is a capital letter: `{capital}`"))
        };
        let is_a_tail = matches!(name.as_str().as_bytes(), [b'a'..=b'z', b's'] | b"rest" | b"tail");
        if is_a_tail && self.syntax.has(Construct::Patterns) {
            return error.hint(format!("`:` gives a type; a list is taken apart by `x :: {name}`"));
        }
        let meant = self.type_meant_by(name).map(|meant| format!("did you mean `{meant}`?"));
        error
            .hints(meant.or_else(library).or_else(variable).or_else(|| did_you_mean(name.as_str(), self.known_types())))
    }

    fn known_types(&self) -> impl Iterator<Item = &'static str> {
        let added = self.syntax.types.iter().map(|constructor| constructor.name.as_str());
        ["bool", "number", "nat"].into_iter().chain(added).chain(self.globals.type_names()).take(MOST_CANDIDATES)
    }

    /// The type that a word such as `Number` or `Boolean` was surely meant for, though it could be a variable.
    pub(super) fn type_meant_by(&self, name: Symbol) -> Option<&str> {
        let lower = Some(name.as_str()).filter(|name| name.len() > 2)?.to_lowercase();
        match lower.as_str() {
            "boolean" => Some("bool"),
            "integer" | "natural" | "num" => Some(if self.syntax.dialect.naturals { "nat" } else { "number" }),
            "unit" if self.syntax.has(Construct::Unit) => Some("1"),
            _ => self.known_types().find(|known| known.to_lowercase() == lower),
        }
    }

    /// How an abstract type is written, with its parameters.
    pub(super) fn how_to_write(&self, head: &Op) -> Option<String> {
        let Op::TypeName(name) = head else { return None };
        let header = &self.globals.abstract_type(*name)?.header;
        Some(format!("it is written `{}`", Printer::new(self.syntax, self.globals).brief(header)))
    }
}

/// The fewest known names and numerals that `glued` is a row of, as in `xx` or `f6`.
pub(super) fn unglued(glued: &str, is_known: impl Fn(&str) -> bool, takes_numerals: bool) -> Option<Vec<&str>> {
    let cuts: Vec<usize> = glued.char_indices().map(|(at, _)| at).chain([glued.len()]).take(LONGEST_GLUED).collect();
    let is_word = |word: &str| (takes_numerals && word.bytes().all(|byte| byte.is_ascii_digit())) || is_known(word);
    let mut splits: FxHashMap<usize, Vec<&str>> = [(0, Vec::new())].into_iter().collect();
    for end in &cuts {
        let starts = cuts.iter().take_while(|start| *start < end);
        let candidates = starts.filter_map(|start| Some((splits.get(start)?, &glued[*start..*end])));
        if let Some((words, last)) = candidates.filter(|(_, last)| is_word(last)).min_by_key(|(words, _)| words.len()) {
            splits.insert(*end, words.iter().copied().chain([last]).collect());
        }
    }
    splits.remove(&glued.len())
}
