//! Hands the messages of a language file's session to its own grammar.

use super::{ParseMode, Parser};
use crate::base::error::{Code, Error, Result};
use crate::notation::grammar::{Grammar, SortId, Words, is_ambiguity};
use crate::notation::shape::Excerpt;
use crate::notation::{Argument, ArgumentForm, Definition, Lexeme, Message, Token, span_of};
use crate::term::{Symbol, Term};

impl Parser<'_> {
    /// The text of the tokens. The grammar cuts it by its own words and signs.
    pub fn excerpt(&self, tokens: &[Token]) -> Excerpt {
        let span = span_of(tokens);
        Excerpt { text: if tokens.is_empty() { "" } else { self.source.slice(span) }.to_owned(), span }
    }

    /// A whole judgment of a language file.
    pub fn statement(&self, grammar: &Grammar, tokens: &[Token]) -> Result<Term> {
        self.first_reading(grammar, tokens, &[grammar.starts.judgment])
    }

    /// What a role takes; failing that, a judgment or a term of any sort.
    pub(super) fn declared_term(&self, grammar: &Grammar, tokens: &[Token]) -> Result<Term> {
        let starts = &grammar.starts;
        match self.mode {
            ParseMode::Judgment => self.first_reading(grammar, tokens, &[starts.message, starts.any]),
            _ => self.first_reading(grammar, tokens, &[starts.message, starts.any, starts.judgment]),
        }
    }

    pub(super) fn declared_message(&self, grammar: &Grammar, tokens: &[Token]) -> Result<Message> {
        let is_definition = tokens.first().is_some_and(|first| self.source.slice(first.span) == "define");
        match tokens {
            _ if !is_definition => self.term(tokens).map(Message::Term),
            [
                _,
                name @ Token { kind: Lexeme::Word, .. },
                Token { kind: Lexeme::Equals | Lexeme::Identical, .. },
                body @ ..,
            ] if !body.is_empty() => {
                let word = self.source.slice(name.span);
                if grammar.has_literal(word) {
                    return Err(Error::syntax(format!("`{word}` is a word of the language"))
                        .at(name.span)
                        .hint("choose another name"));
                }
                let body = self.first_reading(grammar, body, &[grammar.starts.any, grammar.starts.message])?;
                Ok(Message::Define(vec![Definition { name: Symbol::new(word), span: name.span, body, has_sign: true }]))
            }
            _ => self.term(tokens).map(Message::Term).map_err(|_| {
                let end = tokens.get(2).map_or(tokens[tokens.len() - 1].span, |third| third.span);
                Error::syntax("expected `define NAME = TERM`")
                    .at(end)
                    .hint("in a language file's session, a definition has no parameters")
            }),
        }
    }

    /// `None` where a directive's argument is read as in any dialect.
    pub(super) fn declared_argument(
        &self,
        grammar: &Grammar,
        form: ArgumentForm,
        tokens: &[Token],
    ) -> Option<Result<Argument>> {
        let first = self.source.slice(tokens.first()?.span);
        let statement = || self.statement(grammar, tokens).map(Argument::Statement);
        match form {
            ArgumentForm::Judgment if matches!(first, "eval" | "type") => statement().ok().map(Ok),
            ArgumentForm::Judgment | ArgumentForm::Statement => Some(statement()),
            ArgumentForm::Terms => {
                let at = tokens.iter().position(|token| token.kind == Lexeme::Same).unwrap_or(tokens.len() - 1);
                Some(self.term(&tokens[..at]).and_then(|left| Ok(Argument::Terms(left, self.term(&tokens[at + 1..])?))))
            }
            ArgumentForm::Substitution | ArgumentForm::Equations | ArgumentForm::Abbreviation => {
                let error = Error::syntax("this directive is for the built-in dialects").at(span_of(tokens));
                Some(Err(error.hint("in a language file's session, `define` names a term or a context")))
            }
            ArgumentForm::Text | ArgumentForm::Query => None,
        }
    }

    /// With no reading, the error is the one that got furthest.
    fn first_reading(&self, grammar: &Grammar, tokens: &[Token], sorts: &[SortId]) -> Result<Term> {
        let (text, place) =
            (self.excerpt(tokens), |error: &Error| error.labels.first().map_or(0, |(span, _)| span.start));
        let mut furthest: Option<Error> = None;
        for sort in sorts.iter().filter(|sort| **sort != grammar.starts.message || grammar.has_roles()) {
            match grammar.parse(&text, *sort, Words::Names(self.globals)) {
                Err(error) if error.code == Code::Syntax && !is_ambiguity(&error) => {
                    furthest = furthest.filter(|earlier| place(earlier) >= place(&error)).or(Some(error));
                }
                outcome => return outcome,
            }
        }
        Err(furthest.expect("there is a sort to try"))
    }
}
