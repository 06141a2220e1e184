//! The lines of a file, each with what it starts with, and how far a message reaches.

use std::ops::Range;

use super::has;
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::source::Source;
use crate::notation::drawing::{bar_length, is_heading};
use crate::notation::{Directives, Lexeme, Token, tokenize_messages};

#[derive(Clone)]
pub struct Line {
    /// Where the line starts, from which columns count.
    pub start: usize,
    /// Its bytes, less the `{- comments -}` that go on in other lines.
    pub range: Range<usize>,
    pub shape: LineKind,
    pub tokens: Vec<Token>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineKind {
    Blank,
    Comment,
    /// It starts with a row of dashes.
    Bar,
    /// It starts with a directive, `define` or `abstype`.
    Message,
    Text,
}

/// The lines, and the error if a comment is never closed.
pub fn of(source: &Source, directives: Directives, budget: &mut Budget) -> Result<(Vec<Line>, Option<Error>)> {
    let (mut lines, mut start, mut open) = (Vec::new(), 0, Vec::new());
    for text in source.text.split('\n') {
        budget.tick(lines.len() * size_of::<Line>())?;
        let code = outside_comments(text, start, &mut open);
        let range = start + code.start..start + code.end;
        let is_bar = bar_length(text[code].trim_start()) > 0 && !is_heading(text.trim());
        let tokens = if is_bar { Vec::new() } else { tokenize_messages(source, range.clone(), directives) };
        let shape = match tokens.first() {
            _ if is_bar => LineKind::Bar,
            None if text.trim().is_empty() => LineKind::Blank,
            None => LineKind::Comment,
            Some(_) if starts_message(source, &tokens) => LineKind::Message,
            Some(_) => LineKind::Text,
        };
        lines.push(Line { start, range, shape, tokens });
        start += text.len() + 1;
    }
    let unclosed =
        |at: &usize| Error::syntax("this comment is never closed: expected `-}`").at(source.span(*at, at + 2));
    Ok((lines, open.first().map(unclosed)))
}

/// `open` holds where each comment that is still open began.
fn outside_comments(text: &str, offset: usize, open: &mut Vec<usize>) -> Range<usize> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    let mut start = open.is_empty().then_some(0);
    while at < bytes.len() {
        match &bytes[at..] {
            [b'{', b'-', ..] => open.push(offset + at),
            [b'-', b'}', ..] if open.pop().is_some() => start = start.or(open.is_empty().then_some(at + 2)),
            [b'-', b'-', ..] | [b'/', b'/', ..] if open.is_empty() => break,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
    start.map_or(0..0, |start| start..open.first().map_or(text.len(), |opened| opened - offset))
}

/// A judgment about a session may start with `define` too, but it holds an `ε`.
fn starts_message(source: &Source, tokens: &[Token]) -> bool {
    let ends_session =
        |pair: &[Token]| pair[0].kind == Lexeme::Semicolon && matches!(source.slice(pair[1].span), "ε" | "eps");
    // `datatype` is not reserved, so a judgment may start with it.
    let is_declaration = |tokens: &[Token]| {
        let mut header = tokens[1..].iter().map(|token| token.kind);
        let is_in_header =
            |kind: &Lexeme| matches!(kind, Lexeme::Word | Lexeme::LeftParen | Lexeme::Comma | Lexeme::RightParen);
        header.next() == Some(Lexeme::Word)
            && matches!(header.find(|kind| !is_in_header(kind)), Some(Lexeme::Equals | Lexeme::Identical))
    };
    tokens[0].kind == Lexeme::Directive
        || matches!(source.slice(tokens[0].span), "define" | "abstype") && !tokens.windows(2).any(ends_session)
        || source.slice(tokens[0].span) == "datatype" && is_declaration(tokens)
}

/// How many lines belong to the message that the first starts.
pub fn message_length(source: &Source, lines: &[Line]) -> usize {
    let (first, word) = (&lines[0], |token: &Token| source.slice(token.span));
    let is_definition = first.tokens[0].kind != Lexeme::Directive;
    let (mut length, mut brackets, mut in_with, mut is_adjacent) = (0, 0i64, false, true);
    for (at, line) in lines.iter().enumerate() {
        if !matches!(line.shape, LineKind::Text | LineKind::Message) {
            is_adjacent &= line.shape == LineKind::Comment;
            continue;
        }
        if let Some(last) = lines[..length].last().and_then(|before| before.tokens.last()) {
            let is_unfinished = brackets > 0
                || in_with
                || matches!(last.kind, Lexeme::Equals | Lexeme::Identical | Lexeme::Comma | Lexeme::Dot)
                || matches!(word(last), "then" | "else" | "in" | "also");
            let is_more = matches!(word(&line.tokens[0]), "then" | "else" | "in" | "with" | "also" | "end")
                || is_adjacent && line.indent(source, 8) > first.indent(source, 8);
            let is_other = line.tokens[0].kind == Lexeme::Directive || has(&line.tokens, Lexeme::Turnstile);
            if is_other || !(is_unfinished || is_definition && is_more) {
                break;
            }
        }
        for (index, token) in line.tokens.iter().enumerate() {
            brackets += i64::from(token.opens()) - i64::from(token.closes());
            match word(token) {
                "with" if is_definition => in_with = !line.tokens.get(index + 1).is_some_and(Token::opens),
                "end" => in_with = false,
                _ => in_with &= !(token.opens() && index == 0 && at > 0 && follows_with(source, &lines[length - 1])),
            }
        }
        (length, is_adjacent) = (at + 1, true);
    }
    length
}

fn follows_with(source: &Source, before: &Line) -> bool {
    before.tokens.last().is_some_and(|last| source.slice(last.span) == "with")
}

impl Line {
    pub fn indent(&self, source: &Source, tab: usize) -> usize {
        let blanks = source.text[self.start..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
        blanks.fold(0, |width, byte| if byte == b'\t' { width / tab * tab + tab } else { width + 1 })
    }
}
