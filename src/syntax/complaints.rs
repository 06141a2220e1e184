//! The wording of syntax errors: what was expected, what was found, and the likely slip.

use super::classify::Terminal;
use super::parser::Rule;
use super::{Parser, Syntax, keywords};
use crate::dialect::{Construct, Dialect};
use crate::error::{Code, Error};
use crate::source::Span;
use crate::wording::{closest, quoted, series, shortened};

/// The error for a parse that could not go past the terminal at `at`.
pub(super) fn unexpected(parser: &Parser, terminals: &[Terminal], at: usize, expected: &[Rule]) -> Error {
    let end = terminals.last().map_or(0, |last| last.span.end);
    let (span, found) = match terminals.get(at) {
        Some(terminal) => (terminal.span, quoted(shortened(parser.source.slice(terminal.span), 30))),
        None => (Span { start: end, end }, "the end of the message".to_owned()),
    };
    let wanted = describe(expected);
    let mut error =
        Error::syntax(format!("expected {wanted}, found {found}")).label(span, format!("expected {wanted}"));
    if let Some(opener) = unclosed_bracket(&terminals[..at]).filter(|_| is_closer(expected)) {
        error = error.label(opener, "this bracket is not closed");
    } else if let Some(with) = terminals[..at].iter().find(|terminal| terminal.kind == "with")
        && expected.contains(&Rule::END)
    {
        error = error
            .label(with.span, "the operations start here")
            .hint("an `abstype` needs `end` after its last operation");
    }
    if let Some(terminal) = terminals.get(at) {
        let text = parser.source.slice(terminal.span);
        error = error.hints(slip(parser.syntax, text, wanted == "a name"));
    }
    with_hints(error, parser, terminals, at)
}

/// Blames a word before `at` that another dialect reserves, or that is nearly a keyword.
pub(super) fn with_hints(mut error: Error, parser: &Parser, terminals: &[Terminal], at: usize) -> Error {
    if error.code != Code::Syntax {
        return error;
    }
    let names = terminals.iter().take(at + 1).filter(|terminal| terminal.kind == "name");
    for (index, terminal) in names.enumerate() {
        let word = parser.source.slice(terminal.span);
        // Only words that change how the rest is read can be the cause of a syntax error.
        let shapes_the_message = matches!(
            word,
            "let" | "letrec" | "local" | "if" | "ifz" | "case" | "abstype" | "fun" | "lambda" | "fix" | "fixfun" | "mu"
        );
        if let Some(foreign) = foreign_word(parser.syntax, word, terminal.span).filter(|_| shapes_the_message) {
            return foreign;
        }
        if index == 0 && terminal.span == terminals[0].span && word.len() > 3 {
            let starters =
                ["define", "abstype", "local", "letrec"].into_iter().filter(|word| parser.syntax.is_reserved(word));
            error =
                error.hints(closest(word, starters).map(|keyword| format!("did you mean `{keyword}`, not `{word}`?")));
        }
    }
    if let [name, equals, ..] = terminals
        && (name.kind, equals.kind) == ("name", "=")
        && error.hints.len() <= 1
    {
        error = error.hint("a definition starts with `define`");
    }
    error
}

/// The error for a word that is no name here but a construct in other dialects.
pub fn foreign_word(syntax: &Syntax, word: &str, span: Span) -> Option<Error> {
    let error = foreign(syntax, &quoted(word), span, |dialect| keywords::find(word, dialect).is_some())?;
    let instead = match word {
        "let" | "letrec" if syntax.has(Construct::Local) => {
            "here a local definition is `local x = e in d`, and may be recursive"
        }
        "local" => "here a local definition is `let x = t in u`",
        "fun" | "lambda" => "here an abstraction is `λx.t` or `\\x.t`",
        "fix" | "mu" | "fixfun" | "rec" => "every `define` may be recursive",
        "ifz" if syntax.has(Construct::Integers) => "here the test is `if n = 0 then … else …`",
        "if" if syntax.has(Construct::Ifz) => "here the conditional is `ifz n then … else …`",
        _ => return Some(error),
    };
    let mut error = error;
    error.hints.insert(0, instead.to_owned());
    Some(error)
}

/// The error for `what`, which only the dialects that pass `has` have.
pub(super) fn foreign(syntax: &Syntax, what: &str, span: Span, has: impl Fn(&Dialect) -> bool) -> Option<Error> {
    let owners: Vec<&str> =
        Dialect::all().iter().filter(|dialect| has(dialect)).map(|dialect| dialect.name.as_str()).collect();
    let first = owners.first()?;
    let (here, there) = (&syntax.dialect.name, series(owners.iter().map(quoted), "and"));
    let error = Error::syntax(format!("{what} is not in the `{here}` dialect; it belongs to {there}"));
    Some(error.at(span).hint(format!("`:dialect {first}` or `--dialect {first}` selects that dialect")))
}

fn slip(syntax: &Syntax, found: &str, wanted_name: bool) -> Option<String> {
    Some(match found {
        "==" => "equality is written `=`".to_owned(),
        "&" => "conjunction is written `and` or `∧`".to_owned(),
        "|" => "disjunction is written `or` or `∨`".to_owned(),
        "%" => "the remainder is written `rem`".to_owned(),
        "\"" | "'" => "the language has no strings".to_owned(),
        "#" => "a comment starts with `--`".to_owned(),
        "?" => "`?` may be a λ that was lost when the file was saved in a legacy encoding; save it as UTF-8".to_owned(),
        "»" => "`Î»` is a λ in UTF-8 that was read as Windows-1252 and saved again".to_owned(),
        _ if wanted_name && syntax.is_reserved(found) => format!("`{found}` is reserved in this dialect"),
        _ if found.starts_with(|c| ('␀'..='␡').contains(&c) || c == '\u{FFFD}') => {
            "this stands for a control character in the file".to_owned()
        }
        _ => return None,
    })
}

fn is_closer(expected: &[Rule]) -> bool {
    expected.iter().any(|rule| matches!(rule, Rule::R_PAREN | Rule::R_SQUARE | Rule::R_BRACE | Rule::R_ANGLE))
}

fn unclosed_bracket(terminals: &[Terminal]) -> Option<Span> {
    let mut depth = 0;
    let opener = terminals.iter().rfind(|terminal| {
        depth += i32::from(terminal.kind.ends_with([')', ']', '}', '⟩']))
            - i32::from(terminal.kind.ends_with(['(', '[', '{', '⟨']));
        depth < 0
    });
    opener.map(|terminal| terminal.span)
}

/// After a whole operand, another operand or an operator could always come. What is worth saying is what must.
fn describe(expected: &[Rule]) -> String {
    let named = |table: &[(Rule, &'static str)]| {
        let mut words: Vec<_> =
            table.iter().filter(|(rule, _)| expected.contains(rule)).map(|(_, word)| *word).collect();
        words.dedup();
        Some(series(words, "or")).filter(|words| !words.is_empty())
    };
    let starts = [
        (Rule::term, "a term"),
        (Rule::application, "a term"),
        (Rule::prefix_form, "a term"),
        (Rule::call_argument, "a term"),
        (Rule::type_term, "a type"),
        (Rule::type_selection, "a type"),
        (Rule::type_before_arrow, "a type"),
        (Rule::equation, "a type"),
        (Rule::field, "a field"),
        (Rule::typed_label, "a field"),
        (Rule::short_arm, "an arm such as `(x.e)`"),
        (Rule::long_arm, "an arm such as `(x.e)`"),
    ];
    let musts = [
        (Rule::R_PAREN, "`)`"),
        (Rule::R_SQUARE, "`]`"),
        (Rule::R_BRACE, "`}`"),
        (Rule::R_ANGLE, "`⟩`"),
        (Rule::THEN, "`then`"),
        (Rule::ELSE, "`else`"),
        (Rule::IN, "`in`"),
        (Rule::WITH, "`with`"),
        (Rule::END, "`end`"),
        (Rule::SAME, "`==`"),
        (Rule::DOT, "`.`"),
        (Rule::BINDS, "`.`"),
        (Rule::IDENTICAL, "`=`"),
        (Rule::EOI, "the end of the message"),
    ];
    let names =
        [Rule::NAME, Rule::binder, Rule::bare_binder, Rule::binding, Rule::definition, Rule::header, Rule::entry];
    let others = [(Rule::L_PAREN, "`(`"), (Rule::COMMA, "`,`"), (Rule::COLON, "`:`"), (Rule::NUMBER, "a number")];
    let name = || names.iter().any(|rule| expected.contains(rule)).then(|| "a name".to_owned());
    named(&starts)
        .or_else(|| named(&musts))
        .or_else(name)
        .or_else(|| named(&others))
        .unwrap_or_else(|| "a term".to_owned())
}
