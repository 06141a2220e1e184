//! Finds the terminals that a text could have at one place. The parser takes those that it expects, so `<` may be a
//! bracket in `<c, s>` and the front of `<=` elsewhere.

use super::table::{Table, Terminal};
use super::{Grammar, Literal, SortId, SortKind};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::notation::Lexeme;
use crate::notation::drawing::nested_comment;
use crate::notation::lexer::first_token;
use crate::notation::shape::{Excerpt, mu_word};
use crate::notation::starts_dashed_arrow;
use crate::term::globals::Globals;
use crate::term::{Op, Symbol, Term, number};

/// What the words of a text are, where they are not the language's own.
#[derive(Clone, Copy)]
pub enum Words<'a> {
    /// Names, among them those that the session has defined.
    Names(Option<&'a Globals>),
    /// Names, in a condition that a derivation states.
    Stated,
    /// A rule's metavariables. With `is_lenient`, one may stand wherever some of its terms could.
    Metavariables { is_lenient: bool },
}

pub struct Token {
    pub terminal: usize,
    pub end: usize,
    pub cost: u32,
    pub term: Option<Term>,
}

pub struct Scanner<'a> {
    pub grammar: &'a Grammar,
    pub table: &'a Table,
    pub text: &'a Excerpt,
    pub words: Words<'a>,
}

/// The word at a place, which is looked at once for all the terminals.
struct Word<'a> {
    text: &'a str,
    is_keyword: bool,
    metavariable: Option<(usize, Symbol, SortId)>,
    definition: Option<&'a Term>,
}

impl<'a> Scanner<'a> {
    /// Where the next token starts, after any space and comments.
    pub fn skip(&self, mut at: usize) -> usize {
        let text = &self.text.text;
        loop {
            let rest = text[at..].trim_start();
            at = text.len() - rest.len();
            at += match rest.as_bytes() {
                [b'-', b'-', ..] if self.grammar.has_dashed_arrow && starts_dashed_arrow(rest) => return at,
                [b'{', b'-', b'0'..=b'9', ..] => return at,
                [b'(', b'*', ..] if let Some(length) = nested_comment(rest) => length,
                [b'-', b'-', ..] | [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'{', b'-', ..] if let Some(end) = rest.find("-}") => end + 2,
                _ => return at,
            };
        }
    }

    pub fn tokens(&self, at: usize) -> Result<Vec<Token>> {
        let rest = &self.text.text[at..];
        let (word, mut tokens) = (self.word(rest), Vec::new());
        for (index, terminal) in self.table.terminals.iter().enumerate() {
            let found = match *terminal {
                Terminal::End => rest.is_empty().then_some((0, 0, None)),
                Terminal::Literal(literal) => {
                    spelling(&self.grammar.literals[literal], rest).map(|(length, cost)| (length, cost, None))
                }
                Terminal::Atom(sort) => self
                    .atom(sort, rest, &word)
                    .map_err(|error| error.at(self.text.span_of(at..at + 1)))?
                    .map(|(length, cost, op)| (length, cost, Some(op))),
                Terminal::StandIn(sort) => {
                    self.stand_in(sort, rest, &word).map(|(length, cost, op)| (length, cost, Some(op)))
                }
                Terminal::SortName => self
                    .grammar
                    .metavariable(word.text, false)
                    .map(|(_, sort)| (word.text.len(), 0, Some(Op::Num(sort.into())))),
            };
            if let Some((length, cost, op)) = found {
                let term = op.map(|op| Term::leaf(op).placed(self.text.span_of(at..at + length)));
                tokens.push(Token { terminal: index, end: at + length, cost, term });
            }
        }
        Ok(tokens)
    }

    /// The place of the word or sign at `at`.
    pub fn place(&self, at: usize) -> Span {
        let rest = &self.text.text[at..];
        let length = if rest.is_empty() { 0 } else { first_token(rest).1.max(self.word(rest).text.len()) };
        self.text.span_of(at..at + length)
    }

    fn word(&self, rest: &'a str) -> Word<'a> {
        let has_metavariables = matches!(self.words, Words::Metavariables { .. });
        let text = &rest[..mu_word(rest).filter(|_| has_metavariables).unwrap_or_else(|| word_length(rest))];
        let is_glued = |literal: &Literal| literal.is_glued && text.starts_with(&literal.text);
        let is_keyword =
            !text.is_empty() && (self.grammar.has_literal(text) || self.grammar.literals.iter().any(is_glued));
        let metavariable = has_metavariables.then(|| self.metavariable(rest, text, is_keyword)).flatten();
        let definition = match self.words {
            Words::Names(Some(globals)) if !globals.constants().is_empty() && !is_keyword => {
                globals.find_constant(Symbol::new(text)).map(|constant| &constant.body)
            }
            _ => None,
        };
        Word { text, is_keyword, metavariable, definition }
    }

    /// In a sequence it may go on past its word, as in `l_{j-1}` and `ln+k`.
    fn metavariable(&self, rest: &str, word: &str, is_keyword: bool) -> Option<(usize, Symbol, SortId)> {
        let (after, takes_letters) = (&rest[word.len()..], self.grammar.has_sequences && !is_keyword);
        let more = match after.as_bytes() {
            [b'{', ..] if word.ends_with('_') => after.find('}').map(|end| end + 1),
            [b'+' | b'-', next, ..] if next.is_ascii_alphanumeric() && word.ends_with(char::is_alphabetic) => Some(2),
            _ => None,
        };
        let longer =
            more.map(|more| word.len() + more).map(|length| rest.len() - rest[length..].trim_start_matches('\'').len());
        longer.into_iter().chain([word.len()]).find_map(|length| {
            let (name, sort) = self.grammar.metavariable(&rest[..length], takes_letters)?;
            let is_whole = length == word.len() || !rest[length..].starts_with(char::is_alphanumeric);
            is_whole.then(|| (length, Symbol::new(&name.usual()), sort))
        })
    }

    fn atom(&self, sort: SortId, rest: &str, word: &Word) -> Result<Option<(usize, u32, Op)>> {
        Ok(match &self.grammar.sorts[sort].kind {
            SortKind::Boolean => [("true", Op::True), ("false", Op::False)]
                .into_iter()
                .find(|(text, _)| *text == word.text)
                .map(|(text, op)| (text.len(), 0, op)),
            SortKind::Number { is_natural } => {
                let unsigned = rest.strip_prefix(['-', '−']).filter(|_| !is_natural).unwrap_or(rest);
                let (digits, sign) =
                    (unsigned.bytes().take_while(u8::is_ascii_digit).count(), rest.len() - unsigned.len());
                let value = (digits > 0).then(|| number::parse(&unsigned[..digits])).transpose()?;
                // `x -1` is a subtraction, if the language has one.
                value.map(|value| (sign + digits, u32::from(sign > 0), Op::Num(if sign > 0 { -value } else { value })))
            }
            SortKind::Name { .. } if matches!(self.words, Words::Metavariables { .. }) => None,
            SortKind::Name { prefix, is_variable } => {
                let is_boolean = matches!(word.text, "true" | "false")
                    && self.grammar.sorts[..self.grammar.declared_sorts]
                        .iter()
                        .any(|sort| matches!(sort.kind, SortKind::Boolean));
                let length = match rest.strip_prefix(prefix.as_str()) {
                    Some(_) if prefix.is_empty() => {
                        if word.is_keyword || is_boolean {
                            0
                        } else {
                            word.text.len()
                        }
                    }
                    Some(after) => Some(word_length(after).max(after.bytes().take_while(u8::is_ascii_digit).count()))
                        .filter(|length| *length > 0)
                        .map_or(0, |length| prefix.len() + length),
                    None => 0,
                };
                let op = if *is_variable { Op::Var } else { Op::Label };
                (length > 0).then(|| (length, u32::from(word.definition.is_some()), op(Symbol::new(&rest[..length]))))
            }
            _ => None,
        })
    }

    fn stand_in(&self, sort: SortId, rest: &str, word: &Word) -> Option<(usize, u32, Op)> {
        let grammar = self.grammar;
        if let Words::Metavariables { is_lenient } = self.words {
            let (length, name, own) = word.metavariable?;
            let is_within = grammar.is_subset(own, sort);
            return (is_within || is_lenient && grammar.overlaps(own, sort))
                .then(|| (length, u32::from(!is_within), Op::Var(name)));
        } else if let Some(after) = rest.strip_prefix('?') {
            let digits = after.bytes().take_while(u8::is_ascii_digit).count();
            return Some((1 + digits, 1, Op::Unknown(after[..digits].parse().unwrap_or(0))));
        }
        word.definition
            .filter(|body| grammar.has(sort, body))
            .map(|_| (word.text.len(), 0, Op::Var(Symbol::new(word.text))))
    }
}

/// 0 if the text starts with no word.
pub(super) fn word_length(text: &str) -> usize {
    match first_token(text) {
        (Lexeme::Word, length) if !text.starts_with('?') => text[..length].find('@').unwrap_or(length),
        _ => 0,
    }
}

/// The length and the cost of the literal, if the text starts with it.
fn spelling(literal: &Literal, rest: &str) -> Option<(usize, u32)> {
    let fits = |spelling: &str| {
        let Some(after) = rest.strip_prefix(spelling) else { return false };
        match spelling.chars().next_back() {
            _ if literal.is_glued && spelling == literal.text => true,
            Some(last) if last.is_ascii_digit() && word_length(spelling) == 0 => {
                !after.starts_with(|next: char| next.is_ascii_digit())
            }
            _ => word_length(spelling) == 0 || word_length(rest) <= spelling.len(),
        }
    };
    let other =
        || literal.other_spellings.iter().filter(|spelling| fits(spelling)).map(|spelling| (spelling.len(), 1)).max();
    other()
        .filter(|(length, _)| *length > literal.text.len() || !fits(&literal.text))
        .or(fits(&literal.text).then_some((literal.text.len(), 0)))
}
