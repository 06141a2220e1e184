//! Errors as data. `source::diagnostic` turns one into text.

use std::fmt;

use super::source::Span;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an error, as `--json` and `error[…]` name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Code {
    /// The text cannot be read, or uses a construct of another dialect.
    Syntax,
    /// A name, type or file is unknown.
    Scope,
    /// A term has no type, or an `abstype` header is ill formed.
    Type,
    /// `abs(T)` or `rep(T)` stands outside the `with` of `T`.
    Encapsulation,
    /// Evaluation reached `fail`, a division by zero or `pred(zero)`.
    Fail,
    /// No rule applies.
    Stuck,
    /// Divergence was proved.
    Loop,
    /// Fuel, time, memory or a size limit ran out.
    Limit,
    /// A step of a derivation is wrong.
    Derivation,
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Code::Syntax => "syntax",
            Code::Scope => "scope",
            Code::Type => "type",
            Code::Encapsulation => "encapsulation",
            Code::Fail => "fail",
            Code::Stuck => "stuck",
            Code::Loop => "loop",
            Code::Limit => "limit",
            Code::Derivation => "derivation",
        })
    }
}

/// Boxed, so that a `Result` stays small on the hot paths.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub code: Code,
    pub message: String,
    /// The places to underline, each with a remark. The first is where the error is.
    pub labels: Vec<(Span, String)>,
    pub hints: Vec<String>,
}

impl Error {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Error(Box::new(Details { code, message: message.into(), labels: Vec::new(), hints: Vec::new() }))
    }

    pub fn syntax(message: impl Into<String>) -> Self {
        Error::new(Code::Syntax, message)
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Error::new(Code::Limit, message)
    }

    /// Underlines `span`, unless the error already has a place.
    pub fn at(self, span: Span) -> Self {
        if self.labels.is_empty() { self.label(span, "") } else { self }
    }

    pub fn label(mut self, span: Span, remark: impl Into<String>) -> Self {
        if span.is_known() {
            self.0.labels.push((span, remark.into()));
        }
        self
    }

    /// Without the places that lie outside the file, such as those in a copy of its text.
    pub fn within(mut self, file: &super::source::Source) -> Error {
        self.labels.retain(|(span, _)| file.contains(*span));
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hints.push(hint.into());
        self
    }

    pub fn hints(mut self, hints: impl IntoIterator<Item = String>) -> Self {
        self.0.hints.extend(hints);
        self
    }
}

impl std::ops::Deref for Error {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}
