//! One row of a drawn tree, cut into bars and judgments, each with the columns that it takes.

use std::ops::Range;

use super::Page;
use super::lines::Line;
use super::{RESULT_SIGNS, RuleName, has, has_hole, is_side_condition, needs_more};
use crate::base::error::Result;
use crate::base::source::{Source, Span};
use crate::notation::drawing::{GAP, Piece, pieces};
use crate::notation::{Lexeme, Token};

#[derive(Default)]
pub struct Row {
    pub bars: Vec<Cell>,
    pub judgments: Vec<Cell>,
}

pub struct Cell {
    pub columns: Range<usize>,
    pub place: Span,
    /// Those of a judgment, or of the condition beside a bar.
    pub tokens: Vec<Token>,
    /// The name beside a bar.
    pub rule: Option<RuleName>,
}

pub(super) fn row(page: Page, line: &Line, tab: usize) -> Result<Row> {
    let (source, is_language) = (page.source, page.world.syntax.grammar.is_some());
    let (mut row, mut follows_bar) = (Row::default(), false);
    let pieces = pieces(&source.text, line.start, line.range.clone(), tab);
    let is_a_name = |piece: &Piece| {
        let tokens = page.tokens(piece.bytes.clone());
        let is_formal =
            RESULT_SIGNS[1..].iter().chain(&[Lexeme::Turnstile, Lexeme::Colon]).any(|sign| has(&tokens, *sign))
                && tokens.len() > 2;
        !piece.is_bar
            && tokens.len() <= 6
            && !is_formal
            && !has_hole(source, &tokens)
            && !is_side_condition(source, &tokens)
            && !page.is_declared(&tokens)
            && !(has(&tokens, Lexeme::Arrow)
                && tokens[0].kind != Lexeme::Arrow
                && tokens[tokens.len() - 1].kind != Lexeme::RightParen)
    };
    let names_are_left = matches!(&pieces[..], [first, second, ..] if second.is_bar && is_a_name(first));
    let mut left_name = None;
    for (at, Piece { is_bar, columns, bytes }) in pieces.iter().enumerate() {
        let place = source.span(bytes.start, bytes.end);
        if names_are_left && pieces.get(at + 1).is_some_and(|next| next.is_bar) && is_a_name(&pieces[at]) {
            left_name = RuleName::new(source.slice(place));
            continue;
        }
        let tokens = if *is_bar { Vec::new() } else { page.tokens(bytes.clone()) };
        let cell = Cell { columns: columns.clone(), place, tokens, rule: None };
        let is_declared = !is_bar && page.is_declared(&cell.tokens);
        let is_name =
            !is_declared && (is_language || !has(&cell.tokens, Lexeme::Turnstile) && !has(&cell.tokens, Lexeme::Colon));
        let joins = !is_bar
            && !follows_bar
            && !cell.tokens.is_empty()
            && row
                .judgments
                .last()
                .is_some_and(|left| left.runs_into(source, &cell) && !page.is_declared(&left.tokens));
        match (row.bars.last_mut(), row.judgments.last_mut()) {
            _ if *is_bar => row.bars.push(Cell { rule: left_name.take(), ..cell }),
            // A side condition may stand after the name.
            (Some(bar), _)
                if !is_declared
                    && is_side_condition(source, &cell.tokens)
                    && !(follows_bar && cell.tokens.len() <= 2) =>
            {
                bar.tokens = cell.tokens
            }
            (Some(bar), _) if follows_bar && (is_name || columns.start < bar.columns.end + GAP) => {
                bar.rule = RuleName::new(source.slice(place));
            }
            _ if is_declared && !joins => row.judgments.push(cell),
            (Some(_), _) if bytes.len() <= "✗99".len() && is_name => {}
            _ if cell.tokens.is_empty() => {}
            (_, Some(left)) if joins => {
                (left.columns.end, left.place) = (columns.end, left.place.to(place));
                left.tokens.extend(cell.tokens);
            }
            _ => row.judgments.push(cell),
        }
        follows_bar = *is_bar;
    }
    Ok(row)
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
