//! Cuts text into tokens. It knows no dialect: every word is just a word.

use std::ops::Range;

use pest::Parser;

use super::message::takes_tokens;
use crate::base::source::{Source, Span};

#[derive(pest_derive::Parser)]
#[grammar = "notation/tokens.pest"]
struct Tokens;

pub type Lexeme = Rule;

/// pest keeps every token of a run in memory, so a very long line is read in pieces of this size.
const PIECE: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Lexeme,
    pub span: Span,
    pub starts_line: bool,
}

impl Token {
    pub fn opens(&self) -> bool {
        matches!(self.kind, Lexeme::l_paren | Lexeme::l_square | Lexeme::l_brace | Lexeme::l_angle)
    }

    pub fn closes(&self) -> bool {
        matches!(self.kind, Lexeme::r_paren | Lexeme::r_square | Lexeme::r_brace | Lexeme::r_angle)
    }

    /// Whether `next` follows with no space between.
    pub fn touches(&self, next: &Token) -> bool {
        self.span.end == next.span.start
    }
}

/// From the first of the tokens to the last.
pub fn span_of(tokens: &[Token]) -> Span {
    tokens.first().zip(tokens.last()).map_or(Span::UNKNOWN, |(first, last)| first.span.to(last.span))
}

/// The tokens of a range of the source, comments left out.
pub fn tokenize(source: &Source, range: Range<usize>) -> Vec<Token> {
    let mut lexer =
        Lexer { source, text: &source.text[..range.end], at: range.start, starts_line: true, tokens: Vec::new() };
    let mut line_end = None;
    loop {
        let rest = lexer.text[lexer.at..].trim_start_matches([' ', '\t']);
        lexer.at = range.end - rest.len();
        let end =
            line_end.filter(|end| *end >= lexer.at).unwrap_or_else(|| lexer.at + rest.find('\n').unwrap_or(rest.len()));
        line_end = Some(end);
        match rest.as_bytes() {
            [] => return lexer.tokens,
            [b'\n', ..] => (lexer.at, lexer.starts_line) = (lexer.at + 1, true),
            [b'-', b'-', ..] | [b'/', b'/', ..] => lexer.at = end,
            [b'{', b'-', ..] => lexer.block_comment(),
            [b';', ..] => lexer.push(Lexeme::semicolon, lexer.at, lexer.at + 1),
            [b':', letter, ..] if letter.is_ascii_alphabetic() && lexer.may_start_message() => lexer.directive(end),
            _ => lexer.run(end),
        }
    }
}

struct Lexer<'a> {
    source: &'a Source,
    text: &'a str,
    at: usize,
    starts_line: bool,
    tokens: Vec<Token>,
}

impl Lexer<'_> {
    fn push(&mut self, kind: Lexeme, start: usize, end: usize) {
        self.tokens.push(Token { kind, span: self.source.span(start, end), starts_line: self.starts_line });
        (self.at, self.starts_line) = (end, false);
    }

    fn may_start_message(&self) -> bool {
        self.starts_line || self.tokens.last().is_some_and(|token| token.kind == Lexeme::semicolon)
    }

    /// The length of the text that `rule` matches here.
    fn length_of(&self, rule: Lexeme, line_end: usize) -> usize {
        let matched = Tokens::parse(rule, &self.text[self.at..line_end]).ok().and_then(|mut pairs| pairs.next());
        matched.map_or(0, |pair| pair.as_str().trim_end().len())
    }

    fn directive(&mut self, line_end: usize) {
        let start = self.at;
        self.push(Lexeme::directive, start, start + self.length_of(Lexeme::directive, line_end));
        if !takes_tokens(&self.text[start + 1..self.at]) {
            let (after, length) = (self.at, self.length_of(Lexeme::argument, line_end));
            let argument = self.text[after..after + length].trim_start();
            self.push(Lexeme::argument, after + length - argument.len(), after + length);
        }
    }

    fn run(&mut self, line_end: usize) {
        let (start, mut piece) = (self.at, PIECE);
        while self.at == start {
            let end = (start + piece..line_end).find(|end| self.text.is_char_boundary(*end)).unwrap_or(line_end);
            // A token near a cut may go on after it, so it is read again with the next piece.
            let sure_until = if end == line_end { end } else { end - 8 };
            for pair in Tokens::parse(Lexeme::run, &self.text[start..end]).into_iter().flatten() {
                let span = pair.as_span();
                if start + span.end() <= sure_until {
                    self.push(pair.as_rule(), start + span.start(), start + span.end());
                }
            }
            piece *= 2;
        }
    }

    fn block_comment(&mut self) {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let (mut at, mut depth) = (start, 0usize);
        while at < bytes.len() {
            match &bytes[at..] {
                [b'{', b'-', ..] => (at, depth) = (at + 2, depth + 1),
                [b'-', b'}', ..] => (at, depth) = (at + 2, depth - 1),
                [byte, ..] => (at, self.starts_line) = (at + 1, self.starts_line || *byte == b'\n'),
                [] => {}
            }
            if depth == 0 {
                self.at = at;
                return;
            }
        }
        self.starts_line = true;
        self.push(Lexeme::open_comment, start, start + 2);
        self.at = bytes.len();
    }
}
