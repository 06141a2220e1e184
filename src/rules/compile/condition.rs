//! Side conditions: the fixed table of what a rule may say under `where`.

use std::sync::LazyLock;

use super::pattern::Pattern;
use crate::base::error::{Error, Result};
use crate::base::wording::{quoted, series};
use crate::notation::{Class, Parser, Token, span_of, to_ascii};
use crate::rules::template::{Template, further};
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConditionKind {
    Generalises,
    HasGlobalType,
    Represents,
    HasInstance,
    NotFreeInContext,
    NotFree,
    IsValue,
    IsKnown,
    IsNotKnown,
    IsDeclared,
    IsParameter,
    HasDistinctParameters,
    Differs,
    /// Matches the side that is not yet known against the value of the other.
    Equals,
    EqualTypes,
    /// A comparison of numerals, or several that connectives join.
    IsTrue,
}

const NOTATIONS: [(ConditionKind, &str); 16] = [
    (ConditionKind::Generalises, "B = gen(Γ, A)"),
    (ConditionKind::HasGlobalType, "type(c) ⪯ A"),
    (ConditionKind::Represents, "τ(T) ⪯ A ≡ B"),
    (ConditionKind::HasInstance, "A ⪯ B"),
    (ConditionKind::NotFreeInContext, "X ∉ FV(Γ)"),
    (ConditionKind::NotFree, "x ∉ FV(e)"),
    (ConditionKind::IsValue, "e is a value"),
    (ConditionKind::IsKnown, "c is known"),
    (ConditionKind::IsNotKnown, "c is not known"),
    (ConditionKind::IsDeclared, "A is declared in ρ"),
    (ConditionKind::IsParameter, "X is a parameter in ρ"),
    (ConditionKind::HasDistinctParameters, "H has distinct parameters"),
    (ConditionKind::Differs, "e ≠ e'"),
    (ConditionKind::Equals, "e = e'"),
    (ConditionKind::EqualTypes, "A = B"),
    (ConditionKind::IsTrue, "e"),
];

/// Each notation as it is, and in ASCII if that needs words.
static TEMPLATES: LazyLock<Vec<Vec<Template>>> = LazyLock::new(|| {
    let spellings = |notation: &str| {
        let worded = Some(in_words(notation)).filter(|worded| worded != notation);
        [notation].into_iter().chain(worded.as_deref()).map(|notation| Template::new(notation, Class::Sign)).collect()
    };
    NOTATIONS.iter().map(|(_, notation)| spellings(notation)).collect()
});

/// With ASCII for the signs that the lexer has no ASCII spelling of. The letters of the holes stay.
fn in_words(notation: &str) -> String {
    ["⪯", "∉", "τ", "≡"].iter().fold(notation.to_owned(), |text, sign| text.replace(sign, &to_ascii(sign)))
}

pub struct Condition {
    pub test: ConditionKind,
    pub places: Vec<Pattern>,
}

impl ConditionKind {
    pub fn template(self) -> &'static Template {
        &TEMPLATES[self as usize][0]
    }

    /// Reads a condition by the first notation that fits and that `suits` its places.
    pub fn read(
        parsers: &[Parser],
        tokens: &[Token],
        suits: impl Fn(ConditionKind, &[Term]) -> bool,
    ) -> Result<(ConditionKind, Vec<Term>)> {
        let mut failure = None;
        for parser in parsers {
            for (test, _) in NOTATIONS {
                match TEMPLATES[test as usize].iter().find_map(|template| template.read(parser, tokens)) {
                    Some(Ok(places)) if suits(test, &places) => return Ok((test, places)),
                    // A notation with no sign fits anything, so its complaint means nothing.
                    Some(Err(error)) if test != ConditionKind::IsTrue => failure = Some(further(failure, error)),
                    _ => {}
                }
            }
        }
        Err(failure.unwrap_or_else(|| {
            let usual = ["p = m + n", "m < n", "M ≠ N", "x ∉ FV(M)", "M is a value", "B = gen(Γ, A)"];
            let forms = series(usual.map(quoted), "or");
            let span = span_of(tokens);
            Error::syntax("expected a side condition").at(span).hint(format!("a condition has a form such as {forms}"))
        }))
    }
}
