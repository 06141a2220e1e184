//! Reads a run of tokens as a message, a term, a type, a context or a session.

mod build;
mod classify;
mod complaints;
mod declared;
mod forms;

use std::cell::RefCell;

pub use classify::is_type_variable;
pub use complaints::{foreign_comment, foreign_word, lacks_keyword};
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pairs;
use rustc_hash::FxHashMap;

use self::build::Builder;
use self::classify::{Terminal, ThenOwner, classify, pair_conditionals, too_deep};
use super::dialect::Construct;
use super::{Argument, ArgumentForm, Asked, Directive, Directives, Lexeme, Message, Query, Syntax, Token, span_of};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::NESTING;
use crate::base::source::{Source, Span};
use crate::term::Term;
use crate::term::globals::Globals;

#[derive(pest_derive::Parser)]
#[grammar = "notation/parse/grammar.pest"]
struct Grammar;

/// The native stack that pest may need for one level of nesting, in a build with no optimisation.
const STACK_PER_LEVEL: usize = 16 << 10;

/// pest holds some hundreds of bytes for each token of a message.
const MOST_TOKENS: usize = 2_000_000;

/// What the text is, which decides the forms that it may hold beyond its dialect's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ParseMode {
    Program,
    /// An exercise, with `t[u/x]`.
    Substitution,
    /// A line of a derivation, with `fix`, `γ(c)` and closures.
    Judgment,
    /// A part of a rule, with all of these and `…`.
    Rule,
}

impl ParseMode {
    pub(super) fn reads_judgments(self) -> bool {
        matches!(self, ParseMode::Judgment | ParseMode::Rule)
    }

    pub(super) fn reads_substitutions(self) -> bool {
        matches!(self, ParseMode::Substitution | ParseMode::Rule)
    }
}

#[derive(Clone, Copy)]
pub struct Parser<'a> {
    pub syntax: &'a Syntax,
    pub source: &'a Source,
    pub mode: ParseMode,
    /// What the session has defined. A word that is special but not reserved, such as `fix` in a judgment, is a plain
    /// name once a constant is called so.
    pub globals: Option<&'a Globals>,
    /// The added productions among the tokens, by where they start.
    phrases: Option<&'a forms::Phrases>,
    parsed: Option<&'a forms::Parsed>,
    /// How many added productions stand around the tokens.
    nesting: usize,
    has_only_types: bool,
    memo: Option<&'a Memo>,
}

/// What runs of tokens of one source have been read as. A term from it has the places of its first reading.
#[derive(Default)]
pub struct Memo(RefCell<FxHashMap<Rule, FxHashMap<String, Term>>>);

impl<'a> Parser<'a> {
    pub fn new(syntax: &'a Syntax, source: &'a Source, mode: ParseMode) -> Self {
        Parser {
            syntax,
            source,
            mode,
            globals: None,
            phrases: None,
            parsed: None,
            nesting: 0,
            has_only_types: false,
            memo: None,
        }
    }

    pub fn knowing(self, globals: &'a Globals) -> Self {
        Parser { globals: Some(globals), ..self }
    }

    pub fn remembering(self, memo: Option<&'a Memo>) -> Self {
        Parser { memo, ..self }
    }

    fn only(&self, start: Rule, tokens: &[Token]) -> Result<Term> {
        let read = || Parser { memo: None, ..*self }.parse(start, tokens, |builder, pairs| builder.only(pairs));
        let Some(Memo(memo)) = self.memo.filter(|_| !tokens.is_empty()) else { return read() };
        // Other text may stand between the lines of a term, and their indentation may count.
        let Some(text) = Some(self.source.slice(span_of(tokens))).filter(|text| !text.contains('\n')) else {
            return read();
        };
        if let Some(known) = memo.borrow().get(&start).and_then(|known| known.get(text)) {
            return Ok(known.clone());
        }
        read().inspect(|term| _ = memo.borrow_mut().entry(start).or_default().insert(text.to_owned(), term.clone()))
    }

    fn is_defined(&self, word: &str) -> bool {
        self.globals.is_some_and(|globals| globals.find_constant(word.into()).is_some())
    }

    fn phrase(&self, place: Span) -> &'a forms::Phrase {
        &self.phrases.expect("a form is made with its phrase")[&place.start]
    }

    pub fn term(&self, tokens: &[Token]) -> Result<Term> {
        if let Some(grammar) = &self.syntax.grammar {
            return self.declared_term(grammar, tokens);
        }
        self.only(Rule::only_term, tokens)
    }

    pub fn type_term(&self, tokens: &[Token]) -> Result<Term> {
        self.only(Rule::only_type, tokens)
    }

    /// A `Seq` of entries and of names that stand for contexts.
    pub fn context(&self, tokens: &[Token]) -> Result<Term> {
        self.only(Rule::only_context, tokens)
    }

    pub fn session(&self, tokens: &[Token]) -> Result<Term> {
        self.parse(Rule::only_session, tokens, |builder, pairs| builder.only(pairs))
    }

    /// `[Γ ⊢] t [: A]`
    pub fn query(&self, tokens: &[Token]) -> Result<Query> {
        if self.syntax.grammar.is_some() {
            return self.term(tokens).map(|term| Query { context: None, term, expected: None });
        }
        self.parse(Rule::query, tokens, |builder, pairs| builder.query(pairs))
    }

    pub fn message(&self, tokens: &[Token], directives: Directives) -> Result<Message> {
        match tokens.first() {
            Some(first) if first.kind == Lexeme::Directive => {
                self.directive(first, &tokens[1..], directives).map(Message::Directive)
            }
            Some(first) if first.kind == Lexeme::OpenComment => {
                Err(Error::syntax("this comment is never closed: expected `-}`").at(first.span))
            }
            _ if let Some(grammar) = &self.syntax.grammar => self.declared_message(grammar, tokens),
            _ => self.parse(Rule::message, tokens, |builder, pairs| builder.message(pairs)),
        }
    }

    /// `abstype T ≡ A with`, as a type that has no operations yet.
    pub fn opening(&self, tokens: &[Token]) -> Result<Message> {
        self.parse(Rule::opening, tokens, |builder, pairs| builder.message(pairs))
    }

    fn directive(&self, head: &Token, mut tokens: &[Token], directives: Directives) -> Result<Directive> {
        let (written, mut span) = (&self.source.slice(head.span)[1..], head.span);
        let (name, form) = directives(written).unwrap_or((written, ArgumentForm::Text));
        if let Some(argument) =
            self.syntax.grammar.as_ref().and_then(|grammar| self.declared_argument(grammar, form, tokens))
        {
            return Ok(Directive { name: name.to_owned(), span, argument: argument? });
        }
        let mut word = "";
        let is_named =
            tokens.first().is_none_or(|first| matches!(self.source.slice(first.span), "eval" | "type" | "session"));
        let relates = |token: &Token| {
            matches!(
                token.kind,
                Lexeme::Turnstile | Lexeme::Arrow | Lexeme::DoubleArrow | Lexeme::DownArrow | Lexeme::HookArrow
            )
        };
        if form == ArgumentForm::Statement && !tokens.is_empty()
            || form == ArgumentForm::Judgment && !is_named && tokens.iter().any(relates)
        {
            return Ok(Directive { name: name.to_owned(), span, argument: Argument::Tokens(tokens.to_vec()) });
        } else if form == ArgumentForm::Judgment {
            let next = tokens.split_off_first().map(|token| (self.source.slice(token.span), token.span));
            let Some((judgment @ ("eval" | "type" | "session"), place)) = next else {
                let error =
                    Error::syntax(format!("expected a judgment, or `eval`, `type` or `session`, after `:{name}`"));
                return Err(error.at(next.map_or(span, |(_, place)| place)));
            };
            (word, span) = (judgment, span.to(place));
        }
        let so_far = || format!(":{name} {word}").trim_end().to_owned();
        let argument = match (form, tokens) {
            (_, []) if word == "session" => Argument::Text(word.to_owned(), span),
            (_, [extra, ..]) if word == "session" => {
                return Err(Error::syntax(format!("`{}` takes no argument", so_far())).at(extra.span));
            }
            (_, []) => {
                let error = Error::syntax(format!("`{}` needs an argument", so_far()));
                return Err(error.at(Span { start: span.end, end: span.end }).hint("`:help` has examples"));
            }
            (ArgumentForm::Text, [text, ..]) => {
                Argument::Text(self.source.slice(text.span).trim_matches('"').to_owned(), text.span)
            }
            (ArgumentForm::Query | ArgumentForm::Statement, _) => Argument::Query(self.query(tokens)?),
            (ArgumentForm::Substitution, _) => {
                Argument::Query(Parser { mode: ParseMode::Substitution, ..*self }.query(tokens)?)
            }
            (ArgumentForm::Judgment, _) => {
                Argument::Judgment(if word == "eval" { Asked::Evaluation } else { Asked::Typing }, self.query(tokens)?)
            }
            (ArgumentForm::Terms, _) => {
                self.parse(Rule::two_terms, tokens, |builder, pairs| builder.two_terms(pairs))?
            }
            (ArgumentForm::Equations, _) => {
                self.parse(Rule::equations, tokens, |builder, pairs| builder.equations(pairs))?
            }
            (ArgumentForm::Abbreviation, _) => {
                let judgments = Parser { mode: ParseMode::Judgment, ..*self };
                judgments.parse(Rule::abbreviation, tokens, |builder, pairs| builder.abbreviation(pairs))?
            }
        };
        Ok(Directive { name: name.to_owned(), span, argument })
    }

    fn parse<T>(&self, start: Rule, tokens: &[Token], build: impl Fn(&Builder, Pairs<Rule>) -> Result<T>) -> Result<T> {
        if !self.syntax.forms.is_empty() && self.phrases.is_none() && tokens.len() <= MOST_TOKENS {
            let (tokens, phrases) = forms::collapse(self, tokens)?;
            return Parser { phrases: Some(&phrases), ..*self }.parse(start, &tokens, build);
        }
        if let Some(extra) = tokens.get(MOST_TOKENS) {
            // Of the two limits, this is the more telling.
            classify(self, &tokens[..MOST_TOKENS])?;
            let error = Error::limit("this has more than 2,000,000 words and signs, the most that one message may");
            return Err(error.at(extra.span).hint("give some of its parts names, with `define`"));
        }
        let mut terminals = classify(self, tokens)?;
        let had_choice =
            self.syntax.has(Construct::PrefixForms) && pair_conditionals(&mut terminals, ThenOwner::Nearest);
        self.parse_terminals(start, &terminals, &build).or_else(|error| {
            if !had_choice || error.code != Code::Syntax {
                return Err(error);
            }
            pair_conditionals(&mut terminals, ThenOwner::Outermost);
            self.parse_terminals(start, &terminals, &build).map_err(|other| {
                let place = |error: &Error| error.labels.first().map(|(span, _)| span.start);
                if place(&other) > place(&error) { other } else { error }
            })
        })
    }

    fn parse_terminals<T>(
        &self,
        start: Rule,
        terminals: &[Terminal],
        build: &impl Fn(&Builder, Pairs<Rule>) -> Result<T>,
    ) -> Result<T> {
        let (mut text, mut offsets) = (String::new(), Vec::with_capacity(terminals.len()));
        for terminal in terminals {
            offsets.push(text.len());
            text.extend([terminal.kind, " "]);
        }
        // Brackets and the other phrases may each nest to the limit. Far past it, pest's own guard stops it.
        let levels = terminals.iter().filter(|terminal| !terminal.ends_operand() && terminal.kind != ",").count();
        let stack = (levels.min(2 * NESTING) + 32) * STACK_PER_LEVEL;
        let error = match stacker::maybe_grow(stack, stack, || Grammar::parse(start, &text)) {
            Ok(pairs) => {
                return build(&Builder::new(self, terminals, &offsets), pairs)
                    .map_err(|error| complaints::refused(error, self, terminals));
            }
            Err(error) => error,
        };
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        let at = offsets.partition_point(|start| *start < offset);
        Err(match error.variant {
            ErrorVariant::ParsingError { positives, .. } => complaints::unexpected(self, terminals, at, &positives),
            ErrorVariant::CustomError { .. } => too_deep(terminals.first().map_or(Span::UNKNOWN, |first| first.span)),
        })
    }
}
