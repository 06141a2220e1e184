//! The lines of a file, each with what it starts with, and how far a message reaches.

use std::ops::Range;

use super::{Page, has};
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
    /// The bytes up to the end of a comment sign that stands down the margin.
    margin: usize,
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

pub fn of(
    source: &Source,
    all: Range<usize>,
    directives: Directives,
    budget: &mut Budget,
) -> Result<(Vec<Line>, Option<Error>)> {
    let (mut lines, mut start, mut open) = (Vec::new(), all.start, Vec::new());
    let is_in_comments = is_in_comments(source, &source.text[all.clone()]);
    for text in source.text[all].split('\n') {
        budget.tick(lines.len() * size_of::<Line>())?;
        // In Markdown, a comment ends with its block.
        if source.is_markdown() && text.trim_start().starts_with("```") {
            open.clear();
        }
        let was_open = !open.is_empty();
        let (mut code, margin) =
            (outside_comments(text, start, &mut open), margin(source, text).filter(|_| is_in_comments));
        if is_in_comments {
            let is_kept = was_open && !open.is_empty() || bar_length(text.trim_start()) > 0 || is_a_message(text);
            code = margin.or(is_kept.then_some(0)).map_or(0..0, |margin| margin..text.len());
        }
        let range = start + code.start..start + code.end;
        let is_bar = bar_length(text[code.clone()].trim_start()) > 0 && !is_heading(text.trim());
        let tokens = if is_bar { Vec::new() } else { tokenize_messages(source, range.clone(), directives) };
        let shape = match tokens.first() {
            _ if is_bar => LineKind::Bar,
            None if text[if is_in_comments { code } else { 0..text.len() }].trim().is_empty() => LineKind::Blank,
            None => LineKind::Comment,
            Some(_) if starts_message(source, &tokens) => LineKind::Message,
            // A rule's name may stand before the first bar.
            Some(_)
                if !has(&tokens, Lexeme::Turnstile)
                    && tokens.len() <= 6
                    && starts_with_a_name(&source.text[range.clone()]) =>
            {
                LineKind::Bar
            }
            Some(_) => LineKind::Text,
        };
        lines.push(Line { start, range, margin: margin.unwrap_or(0), shape, tokens });
        start += text.len() + 1;
    }
    lines.extend(lines.last().cloned().map(|last| Line { shape: LineKind::Blank, tokens: Vec::new(), ..last }));
    let unclosed =
        |at: &usize| Error::syntax("this comment is never closed: expected `-}`").at(source.span(*at, at + 2));
    Ok((lines, open.first().map(unclosed)))
}

fn starts_with_a_name(text: &str) -> bool {
    let rest = text.trim_start().split_once(' ').map_or("", |(_, rest)| rest.trim_start());
    bar_length(rest) > 3 && !is_heading(rest.trim_end())
}

fn is_a_message(text: &str) -> bool {
    matches!(text.as_bytes(), [b':', b'a'..=b'z', ..]) || text.starts_with("define ")
}

/// Where the comment sign that the line starts with ends.
fn margin(source: &Source, text: &str) -> Option<usize> {
    let signs: &[&str] = if source.is_markdown() { &[">"] } else { &["--", "//", "%", "#", ">", "*", ";;", ";"] };
    let rest = signs.iter().find_map(|sign| text.trim_start().strip_prefix(sign))?;
    (bar_length(text.trim_start()) == 0 && !rest.starts_with(['>', '!'])).then_some(text.len() - rest.len())
}

/// Whether all the work stands in comments, as in the source file of a program.
fn is_in_comments(source: &Source, text: &str) -> bool {
    let is_formal =
        |line: &str| line.contains(['⊢', '→', '⇓', '⇒']) || line.contains("|-") || line.trim_start().starts_with("->");
    let is_a_program = source.name.contains('.') && !source.has_extension(&["deriv", "txt"]);
    let (mut has_work, mut open) = (false, Vec::new());
    for line in text.lines() {
        let code = line[outside_comments(line, 0, &mut open)].trim();
        match margin(source, line) {
            Some(margin) => has_work |= is_formal(&line[margin..]),
            None if code.is_empty() => has_work |= is_a_program && is_formal(line),
            None if is_a_message(line) || bar_length(code) > 0 => {}
            None if is_formal(code) || !is_a_program => return false,
            None => {}
        }
    }
    has_work
}

/// Blanks the lines of the messages, and gives their bytes.
pub fn take_messages(source: &Source, lines: &mut [Line]) -> Vec<Range<usize>> {
    let mut messages = Vec::new();
    for at in 0..lines.len() {
        if lines[at].shape == LineKind::Message {
            let length = if lines[at].margin > 0 { 1 } else { message_length(source, &lines[at..]) };
            messages.push(lines[at].range.start..lines[at + length - 1].range.end);
            lines[at..at + length].iter_mut().for_each(|line| line.shape = LineKind::Blank);
        }
    }
    messages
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
fn message_length(source: &Source, lines: &[Line]) -> usize {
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
            brackets += token.depth_change();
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
    /// Within a line that is no judgment, `-->` is an arrow and starts no comment.
    pub(super) fn read_dashed_arrows(&mut self, page: Page) {
        if page.world.syntax.lexis().has_dashed_arrows {
            self.tokens = page.tokens(self.range.clone());
            return;
        }
        while let Some(last) = self
            .tokens
            .last()
            .filter(|_| !has(&self.tokens, Lexeme::Turnstile) && super::labels::by(page.source, &self.tokens).is_none())
        {
            let rest = page.source.text[page.source.range(last.span).end..self.range.end].trim_start();
            let Some(after) = rest.strip_prefix("--").and_then(|rest| rest.trim_start_matches('-').strip_prefix('>'))
            else {
                break;
            };
            let (start, end) = (self.range.end - rest.len(), self.range.end - after.len());
            self.tokens.push(Token { kind: Lexeme::Arrow, span: page.source.span(start, end), starts_line: false });
            self.tokens.extend(
                page.tokens(end..self.range.end).into_iter().map(|token| Token { starts_line: false, ..token }),
            );
        }
    }

    pub fn indent(&self, source: &Source, tab: usize) -> usize {
        let blanks = source.text[self.start + self.margin..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
        blanks.fold(self.margin, |width, byte| if byte == b'\t' { width / tab * tab + tab } else { width + 1 })
    }
}
