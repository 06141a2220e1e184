//! Cuts text into tokens. It knows no dialect: every word is just a word, and the signs are those of `signs`.

use std::ops::Range;

use unicode_ident::{is_xid_continue, is_xid_start};

use super::message::{ArgumentForm, Directives};
use super::quoted;
use super::signs::Sign;
use crate::base::source::{Source, Span};

/// The most bytes of what labels an arrow of dashes.
const LONGEST_LABEL: usize = 80;

/// The kind of a token. All the spellings of a sign are one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Word,
    Number,
    /// `"text"`, on one line.
    Quoted,
    /// `:load`
    Directive,
    /// What follows a directive that takes the rest of its line as it stands.
    Argument,
    /// The `{-` of a comment that is never closed.
    OpenComment,
    /// One character of an operator that a rule file adds, or a mistake.
    Other,
    /// All the words and signs of a production that a language file adds, which the parser makes one token.
    Form,
    LeftParen,
    RightParen,
    LeftSquare,
    RightSquare,
    LeftBrace,
    RightBrace,
    LeftAngle,
    RightAngle,
    Ellipsis,
    Dot,
    MiddleDot,
    Hash,
    Comma,
    Semicolon,
    Colon,
    Assign,
    Bar,
    Empty,
    Lambda,
    Mu,
    Forall,
    Arrow,
    DoubleArrow,
    LeftArrow,
    HookArrow,
    SquiggleArrow,
    DownArrow,
    MapsTo,
    Turnstile,
    Same,
    Equals,
    Identical,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
    Plus,
    Minus,
    Times,
    Slash,
    Not,
    And,
    Or,
    Union,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Lexeme,
    pub span: Span,
    pub starts_line: bool,
}

impl Token {
    pub fn opens(&self) -> bool {
        matches!(self.kind, Lexeme::LeftParen | Lexeme::LeftSquare | Lexeme::LeftBrace | Lexeme::LeftAngle)
    }

    /// 1 for an opening bracket, and -1 for a closing one.
    pub fn depth_change(&self) -> i64 {
        i64::from(self.opens()) - i64::from(self.closes())
    }

    pub fn closes(&self) -> bool {
        matches!(self.kind, Lexeme::RightParen | Lexeme::RightSquare | Lexeme::RightBrace | Lexeme::RightAngle)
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

/// The tokens of a term or a judgment in a range of the source, comments left out.
pub fn tokenize(source: &Source, range: Range<usize>) -> Vec<Token> {
    tokenize_messages(source, range, |_| None)
}

/// As [`tokenize`], for text that may hold directives.
pub fn tokenize_messages(source: &Source, range: Range<usize>, directives: Directives) -> Vec<Token> {
    tokenize_in(Lexis::default(), source, range, directives)
}

/// Where a language file's notation would otherwise start a comment.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Lexis {
    pub has_dashed_arrows: bool,
    /// `{-1 + _}`
    pub has_negatives_in_braces: bool,
}

/// Whether the dashes that the text starts with belong to an arrow: `--->`, or `--a-->`.
pub fn starts_dashed_arrow(text: &str) -> bool {
    let after = text.trim_start_matches('-');
    let near = &after[..after.floor_char_boundary(LONGEST_LABEL)];
    text.starts_with("--")
        && (after.starts_with('>') || !after.starts_with(char::is_whitespace) && first_line(near).contains("-->"))
}

pub fn tokenize_in(lexis: Lexis, source: &Source, range: Range<usize>, directives: Directives) -> Vec<Token> {
    let mut lexer =
        Lexer { source, text: &source.text[..range.end], at: range.start, starts_line: true, tokens: Vec::new() };
    loop {
        let rest = lexer.text[lexer.at..].trim_start_matches([' ', '\t']);
        lexer.at = range.end - rest.len();
        match rest.as_bytes() {
            [] => return lexer.tokens,
            [b'\n', ..] => (lexer.at, lexer.starts_line) = (lexer.at + 1, true),
            [b'-', b'-', ..] if lexis.has_dashed_arrows && !lexer.starts_line && starts_dashed_arrow(rest) => {
                lexer.push(Lexeme::Other, lexer.at, range.end - rest.trim_start_matches('-').len());
            }
            [b'{', b'-', b'0'..=b'9', ..] if lexis.has_negatives_in_braces => {
                lexer.push(Lexeme::LeftBrace, lexer.at, lexer.at + 1)
            }
            [b'-', b'-', ..] | [b'/', b'/', ..] => lexer.at += first_line(rest).len(),
            [b'#', b'!', ..] if lexer.at == 0 && source.first_line == 1 => lexer.at += first_line(rest).len(),
            [b'{', b'-', ..] => lexer.block_comment(),
            [b':', letter, ..] if letter.is_ascii_alphabetic() && lexer.may_start_message() => {
                lexer.directive(directives);
            }
            _ => {
                let (kind, length) = first_token(rest);
                lexer.push(kind, lexer.at, lexer.at + length);
            }
        }
    }
}

/// The kind and the length of the word, number or sign that `text` starts with.
pub(super) fn first_token(text: &str) -> (Lexeme, usize) {
    let first = text.chars().next().unwrap_or_default();
    if first.is_ascii_digit() {
        return (Lexeme::Number, digits(text));
    }
    if let Some(length) = quoted::length(text) {
        return (Lexeme::Quoted, length);
    }
    // `?1` is an unknown type.
    if first == '_' || (first == '?' && digits(&text[1..]) > 0) || (is_xid_start(first) && !is_own_sign(first)) {
        let is_letter = |next: char| (is_xid_continue(next) || "'₀₁₂₃₄₅₆₇₈₉".contains(next)) && !is_own_sign(next);
        let rest = text[first.len_utf8()..].trim_start_matches(is_letter);
        let version = rest.strip_prefix('@').map(digits).filter(|count| *count > 0).map_or(0, |count| count + 1);
        return (Lexeme::Word, text.len() - rest.len() + version);
    }
    Sign::at_start_of(text).map_or((Lexeme::Other, first.len_utf8()), |(spelling, sign)| (sign.lexeme, spelling.len()))
}

/// Unicode counts `λ`, `µ` and `·` among the letters.
fn is_own_sign(letter: char) -> bool {
    !letter.is_ascii() && Sign::spelt(letter.encode_utf8(&mut [0; 4])).is_some_and(|sign| sign.lexeme != Lexeme::Other)
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or_default()
}

/// A directive's argument ends with its line, at a `;` or at a comment, unless those stand in double quotes.
fn argument_length(text: &str) -> usize {
    let mut at = 0;
    loop {
        at += match &text.as_bytes()[at..] {
            [] | [b'\n' | b';', ..] | [b'{', b'-', ..] => return at,
            [b' ' | b'\t', b'-', b'-', ..] | [b' ' | b'\t', b'/', b'/', ..] => return at,
            [b'"', rest @ ..] => match rest.iter().position(|byte| matches!(byte, b'"' | b'\n')) {
                Some(length) if rest[length] == b'"' => length + 2,
                _ => 1,
            },
            _ => 1,
        };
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
        self.starts_line || self.tokens.last().is_some_and(|token| token.kind == Lexeme::Semicolon)
    }

    fn directive(&mut self, directives: Directives) {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let is_in_name = |at: &usize| match &bytes[*at..] {
            [b'-', next, ..] => next.is_ascii_alphabetic(),
            rest => rest.first().is_some_and(u8::is_ascii_alphanumeric),
        };
        let end = start + 1 + (start + 1..).take_while(is_in_name).count();
        self.push(Lexeme::Directive, start, end);
        if directives(&self.text[start + 1..end]).is_none_or(|(_, form)| form == ArgumentForm::Text) {
            let spaced = self.text[end..end + argument_length(&self.text[end..])].trim_end();
            self.push(Lexeme::Argument, end + spaced.len() - spaced.trim_start().len(), end + spaced.len());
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
        self.push(Lexeme::OpenComment, start, start + 2);
        self.at = bytes.len();
    }
}
