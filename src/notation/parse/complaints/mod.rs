//! The wording of syntax errors: what was expected, what was found, and the likely slip.

mod slips;

use super::Rule;
use super::classify::Terminal;
use crate::base::error::{Code, Error};
use crate::base::source::{Source, Span};
use crate::base::wording::{quoted, series, shortened};
use crate::notation::dialect::{Construct, Dialect};
use crate::notation::{Lexeme, Parser, Syntax, Token, keywords, tokenize};

/// The error for a parse that could not go past the terminal at `at`.
pub(super) fn unexpected(parser: &Parser, terminals: &[Terminal], at: usize, expected: &[Rule]) -> Error {
    if let Some(error) = foreign_form(parser, terminals.iter().take(at + 1)) {
        return error;
    }
    let end = terminals.last().map_or(0, |last| last.span.end);
    let (span, found) = match terminals.get(at) {
        Some(terminal) => (terminal.span, quoted(shortened(parser.source.slice(terminal.span), 30))),
        None => (Span { start: end, end }, "the end of the message".to_owned()),
    };
    let wanted = describe(expected);
    let error = Error::syntax(format!("expected {wanted}, found {found}"));
    let (before, is_closer) = (&terminals[..at], terminals.get(at).is_some_and(Terminal::closes));
    let opener = unclosed_bracket(before);
    if is_closer && opener.is_none() && expected.contains(&Rule::EOI) {
        return error.label(span, "this closes no bracket");
    }
    let mut error = error.label(span, format!("expected {wanted}"));
    let slip = slips::Stop { parser, terminals, at, wanted: &wanted }.hint();
    let latest =
        |kinds: &[&str]| before.iter().rfind(|terminal| kinds.contains(&terminal.kind)).map(|found| found.span);
    if let Some(opener) = opener.filter(|_| wants_closer(expected) && (is_closer || slip.is_none())) {
        error = error.label(opener, "this bracket is not closed");
    } else if let Some(with) = latest(&["with"]).filter(|_| wanted == "`end`" && slip.is_none()) {
        error =
            error.label(with, "the operations start here").hint("an `abstype` needs `end` after its last operation");
    }
    error.hints(slip.or_else(|| missing_define(parser, terminals)))
}

/// An error of the builder, or the better one if a word of another dialect led to it.
pub(super) fn refused(error: Error, parser: &Parser, terminals: &[Terminal]) -> Error {
    if error.code != Code::Syntax {
        return error;
    }
    foreign_form(parser, terminals.iter()).unwrap_or_else(|| first_hint(error, missing_define(parser, terminals)))
}

/// Whether the error is only that a keyword such as `else` has not come yet.
pub fn lacks_keyword(error: &Error) -> bool {
    error.message.starts_with("expected `")
}

/// For a message that failed: what to say if it holds a comment of C or ML, which may even parse, as prefix operators.
pub fn foreign_comment(source: &Source, span: Span) -> Option<String> {
    let tokens = tokenize(source, source.range(span));
    let is_mark = |pair: &[Token]| matches!(source.slice(pair[0].span.to(pair[1].span)), "/*" | "*/" | "*)");
    // `(*)` is multiplication.
    let is_section = |at: usize| at > 0 && tokens[at - 1].kind == Lexeme::LeftParen;
    let has_mark = tokens.windows(2).enumerate().any(|(at, pair)| is_mark(pair) && !is_section(at));
    has_mark.then(|| "a comment is `-- to the end of the line` or `{- like this -}`".to_owned())
}

/// With `hint` ahead of the others.
pub(super) fn first_hint(mut error: Error, hint: Option<String>) -> Error {
    error.hints.splice(0..0, hint);
    error
}

/// Blames a word that other dialects reserve, and that there would change how the rest is read.
fn foreign_form<'t>(parser: &Parser, terminals: impl Iterator<Item = &'t Terminal>) -> Option<Error> {
    const WORDS: [&str; 12] =
        ["let", "letrec", "local", "if", "ifz", "case", "abstype", "fun", "lambda", "fix", "fixfun", "mu"];
    let mut previous = "";
    let mut own_names = Vec::new();
    for terminal in terminals {
        let word = parser.source.slice(terminal.span);
        if terminal.kind == "name" && WORDS.contains(&word) && !own_names.contains(&word) {
            // The pure calculus is for defining `if` and `fix`, so there they are likely to be names.
            let is_encoded = matches!(word, "if" | "fix" | "case") && !parser.syntax.has(Construct::Numerals);
            if is_encoded || matches!(previous, "define" | "λ" | "let" | "local") {
                own_names.push(word);
            } else {
                return foreign_word(parser.syntax, word, terminal.span);
            }
        }
        previous = terminal.kind;
    }
    None
}

/// For a message that starts `f x y =`.
fn missing_define(parser: &Parser, terminals: &[Terminal]) -> Option<String> {
    let names = terminals.iter().take_while(|terminal| terminal.kind == "name").count();
    let is_definition = names > 0 && terminals.get(names).is_some_and(|sign| matches!(sign.kind, "=" | "≡" | "≔"));
    let is_data = names > 1 && ["data", "newtype", "type"].contains(&parser.source.slice(terminals[0].span));
    let word = if is_data && parser.syntax.has(Construct::Patterns) {
        "a type with constructors starts with `datatype`"
    } else {
        "a definition starts with `define`"
    };
    is_definition.then(|| word.to_owned())
}

/// The error for a word that is no name here but a construct in other dialects.
pub fn foreign_word(syntax: &Syntax, word: &str, span: Span) -> Option<Error> {
    let error = foreign(syntax, &quoted(word), span, |dialect| keywords::find(word, dialect).is_some())?;
    let instead = match word {
        "let" | "letrec" if syntax.has(Construct::Local) => {
            "here a local definition is `local x = e in d`, and may be recursive"
        }
        "letrec" if syntax.has(Construct::Fix) => "here a recursive function is `µf.λx.t`, or a `define`",
        "local" if syntax.has(Construct::Let) => "here a local definition is `let x = t in u`",
        "fun" | "lambda" => "here an abstraction is `λx.t` or `\\x.t`",
        "fix" | "mu" | "fixfun" | "rec" => "every `define` may be recursive",
        "ifz" if syntax.has(Construct::Integers) => "here the test is `if n = 0 then … else …`",
        "if" if syntax.has(Construct::Ifz) => "here the conditional is `ifz n then … else …`",
        "error" if syntax.has(Construct::Fail) => "here it is called `fail`",
        "fail" if syntax.has(Construct::Errors) => "here it is called `error`",
        "true" | "false" if syntax.has(Construct::Ifz) => "here 0 stands for true: `ifz` tests a number",
        "succ" | "pred" if syntax.has(Construct::Arithmetic) => "here write `n + 1` and `n - 1`",
        "pair" if syntax.has(Construct::Pairs) => "here a pair is `(a, b)`",
        _ => return Some(error),
    };
    Some(first_hint(error, Some(instead.to_owned())))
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

fn wants_closer(expected: &[Rule]) -> bool {
    expected.iter().any(|rule| matches!(rule, Rule::R_PAREN | Rule::R_SQUARE | Rule::R_BRACE | Rule::R_ANGLE))
}

fn unclosed_bracket(terminals: &[Terminal]) -> Option<Span> {
    let mut depth = 0;
    let opener = terminals.iter().rfind(|terminal| {
        depth += i32::from(terminal.closes()) - i32::from(terminal.opens());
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
        (Rule::pattern, "a pattern"),
        (Rule::applied_pattern, "a pattern"),
        (Rule::arm, "a pattern"),
        (Rule::alternative, "a constructor"),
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
        (Rule::OF, "`of`"),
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
    let is_in_arm = expected.contains(&Rule::ARROW) && expected.contains(&Rule::CONS);
    let arrow = is_in_arm.then(|| "`→`".to_owned());
    named(&starts)
        .or(arrow)
        .or_else(|| named(&musts))
        .or_else(name)
        .or_else(|| named(&others))
        .unwrap_or_else(|| "a term".to_owned())
}
