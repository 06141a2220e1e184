//! The format of a rule file, as `ron` reads it. `spec/extending.md` describes it for users.

use std::rc::Rc;

use serde::{Deserialize, Deserializer};

use crate::dialect::{Dialect, Strategy, TypeSystem};
use crate::error::{Code, Error, Result};
use crate::settings::Settings;
use crate::source::{Source, Span};
use crate::syntax::Associates;
use crate::wording::{did_you_mean, quoted, series};

const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RuleFile {
    version: u32,
    /// The dialect whose notation it is written in.
    pub dialect: Text,
    #[serde(default)]
    pub types: Vec<Declaration>,
    #[serde(default)]
    pub terms: Vec<Declaration>,
    #[serde(default)]
    pub values: Vec<TermForm>,
    /// The stuck terms that count as failures.
    #[serde(default)]
    pub errors: Vec<TermForm>,
    #[serde(default)]
    pub rules: Vec<WrittenRule>,
    #[serde(default)]
    pub remove: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Declaration {
    pub form: Text,
    pub precedence: Option<u8>,
    #[serde(default)]
    pub associates: Associates,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermForm {
    pub form: Text,
    #[serde(default)]
    pub only: Vec<Mode>,
    #[serde(default)]
    pub unless: Vec<Mode>,
    #[serde(default)]
    pub operators: Vec<Text>,
    pub message: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenRule {
    pub name: Text,
    #[serde(default)]
    pub only: Vec<Mode>,
    #[serde(default)]
    pub unless: Vec<Mode>,
    #[serde(default)]
    pub operators: Vec<Text>,
    /// Guards that steer the search and are no part of the rule.
    #[serde(default)]
    pub when: Vec<Text>,
    #[serde(default)]
    pub premises: Vec<Text>,
    pub conclusion: Option<Text>,
    /// A term with a `□`: short for the rule that lets it reduce there.
    pub congruence: Option<Text>,
    #[serde(default, rename = "where")]
    pub conditions: Vec<Text>,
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

/// A string that knows where it stands in its file.
#[derive(Clone)]
pub struct Text {
    pub value: String,
    /// The address and length of the literal, quotes included.
    literal: (usize, usize),
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Text, D::Error> {
        let raw = <&ron::value::RawValue>::deserialize(deserializer)?.trim();
        let literal = raw.get_ron();
        let value = match literal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => plain.to_owned(),
            _ => raw.into_rust().map_err(|_| serde::de::Error::custom("expected a string in double quotes"))?,
        };
        Ok(Text { value, literal: (literal.as_ptr() as usize, literal.len()) })
    }
}

impl Text {
    /// Other words, whose faults are shown at this literal.
    pub fn reworded(&self, value: String) -> Text {
        Text { value, literal: self.literal }
    }

    pub fn span(&self, file: &Source) -> Span {
        let start = self.literal.0 - file.text.as_ptr() as usize;
        file.span(start, start + self.literal.1)
    }

    /// The place in the file of a range of `value`; the whole literal if escapes make the two differ.
    pub fn span_of(&self, file: &Source, range: std::ops::Range<usize>) -> Span {
        let whole = self.span(file);
        if file.slice(whole).get(1..self.literal.1 - 1) != Some(&self.value) {
            return whole;
        }
        Span { start: whole.start + 1 + range.start as u32, end: whole.start + 1 + range.end as u32 }
    }
}

impl RuleFile {
    pub fn read(source: &Rc<Source>) -> Result<RuleFile> {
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
    let error =
        Error::syntax(format!("this rule file cannot be read: {}", problem.code)).at(source.span(start.min(end), end));
    let has_backslash = matches!(problem.code, ron::Error::InvalidEscape(_));
    error.hints(has_backslash.then(|| "in a string, write `λx.t` or `\\\\x.t`".to_owned()))
}
