//! What a file adds to a built-in dialect. `ron` reads a RON file into this form, and a language file is lowered to it.

pub mod constructors;
pub mod language;
pub mod literal;
pub mod module;

use std::rc::Rc;

use serde::Deserialize;

use self::literal::{Literal, forms};
use crate::base::error::{Code, Error, Result};
use crate::base::settings::{Settings, Strategy, TypeSystem};
use crate::base::source::Source;
use crate::base::wording::{did_you_mean, quoted, series};
use crate::notation::Associates;
use crate::notation::dialect::Dialect;
use crate::notation::mixfix::Mixfix;

const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RuleFile {
    version: u32,
    /// The dialect whose notation it is written in.
    pub dialect: Literal,
    #[serde(default, deserialize_with = "forms")]
    pub types: Vec<Declaration>,
    #[serde(default, deserialize_with = "forms")]
    pub terms: Vec<Declaration>,
    #[serde(default, deserialize_with = "forms")]
    pub values: Vec<TermForm>,
    /// The stuck terms that count as failures.
    #[serde(default, deserialize_with = "forms")]
    pub errors: Vec<TermForm>,
    #[serde(default)]
    pub rules: Vec<WrittenRule>,
    #[serde(default)]
    pub remove: Vec<Literal>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Declaration {
    pub form: Literal,
    pub precedence: Option<u8>,
    #[serde(default)]
    pub associates: Associates,
    /// Its production, if a language file declares it.
    #[serde(skip)]
    pub mixfix: Option<Rc<Mixfix>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermForm {
    pub form: Literal,
    #[serde(default)]
    pub only: Vec<Mode>,
    #[serde(default)]
    pub unless: Vec<Mode>,
    #[serde(default)]
    pub operators: Vec<Literal>,
    pub message: Option<String>,
    /// Whether a metavariable that comes twice stands for two parts, as in a production, or for two equal ones.
    #[serde(skip)]
    pub has_independent_parts: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenRule {
    pub name: Literal,
    #[serde(default)]
    pub only: Vec<Mode>,
    #[serde(default)]
    pub unless: Vec<Mode>,
    #[serde(default)]
    pub operators: Vec<Literal>,
    /// Guards that steer the search and are no part of the rule.
    #[serde(default)]
    pub when: Vec<Literal>,
    #[serde(default)]
    pub premises: Vec<Literal>,
    pub conclusion: Option<Literal>,
    /// A term with a `□`: short for the rule that lets it reduce there.
    pub congruence: Option<Literal>,
    #[serde(default, rename = "where")]
    pub conditions: Vec<Literal>,
}

impl From<Literal> for Declaration {
    fn from(form: Literal) -> Declaration {
        Declaration { form, precedence: None, associates: Associates::default(), mixfix: None }
    }
}

impl From<Literal> for TermForm {
    fn from(form: Literal) -> TermForm {
        TermForm {
            form,
            only: Vec::new(),
            unless: Vec::new(),
            operators: Vec::new(),
            message: None,
            has_independent_parts: false,
        }
    }
}

/// A setting that a rule may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Mode {
    Name,
    Value,
    /// The reduction relation with no strategy.
    Unrestricted,
    Simple,
    Hm,
    Poly,
    SystemF,
    PredZero,
}

impl Mode {
    /// As a language file writes them.
    pub const WORDS: [(&str, Mode); 8] = [
        ("name", Mode::Name),
        ("value", Mode::Value),
        ("unrestricted", Mode::Unrestricted),
        ("simple", Mode::Simple),
        ("hm", Mode::Hm),
        ("poly", Mode::Poly),
        ("systemf", Mode::SystemF),
        ("pred-zero", Mode::PredZero),
    ];

    /// ` [name, not hm]`, or nothing.
    pub fn in_brackets(only: &[Mode], unless: &[Mode]) -> String {
        let word = |mode: &Mode| Mode::WORDS[*mode as usize].0;
        let all: Vec<String> = only
            .iter()
            .map(|mode| word(mode).to_owned())
            .chain(unless.iter().map(|mode| format!("not {}", word(mode))))
            .collect();
        if all.is_empty() { String::new() } else { format!(" [{}]", all.join(", ")) }
    }
}

/// The modes in force.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Modes {
    pub strategy: Mode,
    pub types: Mode,
    pub pred_zero: bool,
}

impl Modes {
    pub fn of(dialect: &Dialect, settings: &Settings) -> Modes {
        let types = match if settings.types == TypeSystem::Off { dialect.own_types() } else { settings.types } {
            TypeSystem::Simple => Mode::Simple,
            TypeSystem::Poly => Mode::Poly,
            TypeSystem::SystemF => Mode::SystemF,
            TypeSystem::Hm | TypeSystem::Off => Mode::Hm,
        };
        let strategy = if settings.strategy == Strategy::Name { Mode::Name } else { Mode::Value };
        Modes { strategy, types, pred_zero: settings.pred_zero }
    }

    pub fn admit(self, only: &[Mode], unless: &[Mode]) -> bool {
        let holds =
            |mode: &Mode| [self.strategy, self.types].contains(mode) || (*mode == Mode::PredZero && self.pred_zero);
        (only.is_empty() || only.iter().any(holds)) && !unless.iter().any(holds)
    }
}

impl RuleFile {
    pub fn read(source: &Rc<Source>) -> Result<RuleFile> {
        if language::is_language_file(source) {
            return language::LanguageFile::read(source)?.lowered();
        }
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let options = ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        let file = options.from_str::<RuleFile>(&source.text);
        // A later format may not read as this one, and its version is then the better thing to report.
        let version = match &file {
            Ok(file) => file.version,
            Err(_) => options.from_str(&source.text).map_or(VERSION, |versioned: Versioned| versioned.version),
        };
        if version != VERSION {
            let at = source.text.find("version").unwrap_or(0);
            let error = Error::syntax(format!(
                "this rule file has format version {version}; this program reads version {VERSION}"
            ));
            return Err(error.at(source.span(at, at)));
        }
        file.map_err(|problem| unreadable(source, &problem))
    }

    pub fn find_dialect(&self, source: &Source) -> Result<&'static Dialect> {
        let name = &self.dialect.value;
        Dialect::named(name).ok_or_else(|| {
            let names = || Dialect::all().iter().map(|dialect| dialect.name.as_str());
            Error::new(Code::Scope, format!("unknown dialect `{name}`")).at(self.dialect.span(source)).hint(
                did_you_mean(name, names())
                    .unwrap_or_else(|| format!("the dialects are {}", series(names().map(quoted), "and"))),
            )
        })
    }
}

fn unreadable(source: &Source, problem: &ron::error::SpannedError) -> Error {
    let offset = |position: ron::error::Position| {
        let line = source.text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum::<usize>();
        let rest = &source.text[line..];
        line + rest.char_indices().nth(position.col.saturating_sub(1)).map_or(rest.len(), |(at, _)| at)
    };
    let (start, end) = (offset(problem.span.start), offset(problem.span.end));
    let (complaint, hint) = complaint(&problem.code);
    Error::syntax(format!("this rule file cannot be read: {complaint}"))
        .at(source.span(start.min(end), end))
        .hints(hint)
}

/// `ron` speaks of our structs by their names in Rust, which mean nothing to the file's author.
fn complaint(problem: &ron::Error) -> (String, Option<String>) {
    use ron::Error as E;
    let choices = |found: &str, expected: &[&str]| {
        let all = || format!("expected {}", series(expected.iter().map(quoted), "or"));
        Some(did_you_mean(found, expected.iter().copied()).unwrap_or_else(all))
    };
    match problem {
        E::NoSuchStructField { found, expected, .. } => (format!("unknown field `{found}`"), choices(found, expected)),
        E::NoSuchEnumVariant { found, expected, .. } => (format!("unknown word `{found}`"), choices(found, expected)),
        E::MissingStructField { field, .. } => (format!("the field `{field}` is missing"), None),
        E::DuplicateStructField { field, .. } => (format!("the field `{field}` comes twice"), None),
        E::ExpectedNamedStructLike(_) | E::ExpectedDifferentStructName { .. } => {
            ("expected `(`".to_owned(), Some("a file, like a rule, is `(field: value, …)`".to_owned()))
        }
        E::ExpectedArray => ("expected `[`".to_owned(), Some("even a list of one item needs its brackets".to_owned())),
        E::InvalidEscape(_) => ("unknown escape".to_owned(), Some("in a string, write `λx.t` or `\\\\x.t`".to_owned())),
        other => {
            let mut text = other.to_string();
            text.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
            (text, None)
        }
    }
}
