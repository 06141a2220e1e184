//! One row of a drawn tree, cut into bars and judgments, each with the columns that it takes.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::lines::Line;
use super::{RESULT_SIGNS, RuleName, has, has_hole, is_side_condition, needs_more};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::notation::{Lexeme, Token, tokenize};

/// The least space that sets two things apart.
const GAP: usize = 2;

#[derive(Default)]
pub struct Row {
    pub bars: Vec<Cell>,
    pub judgments: Vec<Cell>,
}

pub struct Cell {
    pub columns: Range<usize>,
    pub place: Span,
    /// Those of a judgment.
    pub tokens: Vec<Token>,
    /// The name beside a bar.
    pub rule: Option<RuleName>,
}

/// A bar, or words with single spaces between them.
struct Piece {
    is_bar: bool,
    columns: Range<usize>,
    bytes: Range<usize>,
}

/// The bytes of the bar that `text` starts with; 0 if it starts with none.
pub fn bar_length(text: &str) -> usize {
    let is_long = |stroke: char| matches!(stroke, '─' | '━' | '═' | '—' | '―' | '⎯');
    let is_stroke = |stroke: char| is_long(stroke) || matches!(stroke, '-' | '–' | '−' | '_' | '=' | '‾' | '¯');
    let bar = &text[..text.len() - text.trim_start_matches(is_stroke).len()];
    if bar.chars().nth(2).is_some() || bar.contains(is_long) { bar.len() } else { 0 }
}

pub fn row(source: &Source, line: &Line, tab: usize) -> Result<Row> {
    let (mut row, mut follows_bar) = (Row::default(), false);
    let pieces = pieces(source, line, tab);
    for (at, Piece { is_bar, columns, bytes }) in pieces.iter().enumerate() {
        let place = source.span(bytes.start, bytes.end);
        let tokens = if *is_bar { Vec::new() } else { tokenize(source, bytes.clone()) };
        let cell = Cell { columns: columns.clone(), place, tokens, rule: None };
        let is_name = !has(&cell.tokens, Lexeme::Turnstile) && !has(&cell.tokens, Lexeme::Colon);
        match (row.bars.last_mut(), row.judgments.last_mut()) {
            _ if *is_bar => row.bars.push(cell),
            (Some(bar), _) if follows_bar && (is_name || columns.start < bar.columns.end + GAP) => {
                bar.rule = RuleName::new(source.slice(place));
            }
            // A side condition may stand after the name.
            (Some(_), _) if is_side_condition(source, &cell.tokens) || bytes.len() <= "✗99".len() && is_name => {}
            (None, None) if is_name && pieces.get(at + 1).is_some_and(|next| next.is_bar) && cell.tokens.len() <= 3 => {
                if !has_hole(source, &cell.tokens) {
                    return Err(Error::syntax("a rule's name stands on the right of its bar").at(place));
                }
                row.judgments.push(cell);
            }
            _ if cell.tokens.is_empty() => {}
            (_, Some(left)) if !follows_bar && left.runs_into(source, &cell) => {
                (left.columns.end, left.place) = (columns.end, left.place.to(place));
                left.tokens.extend(cell.tokens);
            }
            _ => row.judgments.push(cell),
        }
        follows_bar = *is_bar;
    }
    Ok(row)
}

fn pieces(source: &Source, line: &Line, tab: usize) -> Vec<Piece> {
    let text = &source.text[..line.range.end];
    let (mut pieces, mut at) = (Vec::<Piece>::new(), line.range.start);
    let mut column = source.text[line.start..at].width();
    loop {
        let (ended, mut has_tab) = (column, false);
        while let Some(blank @ (b' ' | b'\t')) = text.as_bytes().get(at) {
            has_tab |= *blank == b'\t';
            (at, column) = (at + 1, if *blank == b'\t' { column / tab * tab + tab } else { column + 1 });
        }
        let (rest, bar) = (&text[at..], bar_length(&text[at..]));
        if rest.is_empty() || bar == 0 && (rest.starts_with("--") || rest.starts_with("//")) {
            return pieces;
        }
        let length = if bar > 0 { bar } else { rest.find([' ', '\t']).unwrap_or(rest.len()) };
        let (columns, bytes) = (column..column + rest[..length].width(), at..at + length);
        (column, at) = (columns.end, bytes.end);
        match pieces.last_mut() {
            Some(last) if !last.is_bar && bar == 0 && !has_tab && columns.start < ended + GAP => {
                (last.columns.end, last.bytes.end) = (column, at);
            }
            _ => pieces.push(Piece { is_bar: bar > 0, columns, bytes }),
        }
    }
}

impl Cell {
    /// Whether the space between the two is only a wide space within one judgment.
    fn runs_into(&self, source: &Source, right: &Cell) -> bool {
        let (last, next) = (&self.tokens[self.tokens.len() - 1], &right.tokens[0]);
        if needs_more(last) || next.kind != Lexeme::Turnstile && needs_more(next) {
            return true;
        }
        let stands_alone = |cell: &Cell| {
            has(&cell.tokens, Lexeme::Turnstile)
                || RESULT_SIGNS.iter().any(|sign| has(&cell.tokens, *sign))
                || has_hole(source, &cell.tokens)
                || is_side_condition(source, &cell.tokens)
        };
        if next.kind == Lexeme::Turnstile {
            return !stands_alone(self);
        }
        right.columns.start == self.columns.end + GAP && !(stands_alone(self) && stands_alone(right))
    }
}
