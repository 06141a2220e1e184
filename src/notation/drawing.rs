//! The rows of a drawn rule or derivation, cut into bars and phrases, each with the columns that it takes.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

/// The least space that sets two things apart.
pub const GAP: usize = 2;

/// A bar, or words with single spaces between them.
#[derive(Clone)]
pub struct Piece {
    pub is_bar: bool,
    pub columns: Range<usize>,
    pub bytes: Range<usize>,
}

/// The bytes of the bar that `text` starts with; 0 if it starts with none.
pub fn bar_length(text: &str) -> usize {
    let is_long = |stroke: char| matches!(stroke, '─' | '━' | '═' | '—' | '―' | '⎯');
    let is_stroke = |stroke: char| is_long(stroke) || matches!(stroke, '-' | '–' | '−' | '_' | '=' | '‾' | '¯');
    let bar = &text[..text.len() - text.trim_start_matches(is_stroke).len()];
    if (bar.chars().nth(2).is_some() || bar.contains(is_long)) && !text[bar.len()..].starts_with('>') {
        bar.len()
    } else {
        0
    }
}

/// `--- Exercise 1 ---` is a comment. Two bars with a name between them would stand further apart.
pub fn is_heading(text: &str) -> bool {
    let title = text.trim_matches('-');
    text.starts_with("--")
        && text.ends_with("--")
        && title.contains(char::is_alphabetic)
        && !title.contains("  ")
        && !title.contains('\t')
}

/// Those in the bytes `range` of a line that starts at `start`.
pub fn pieces(text: &str, start: usize, range: Range<usize>, tab: usize) -> Vec<Piece> {
    let text = &text[..range.end];
    let (mut pieces, mut at) = (Vec::<Piece>::new(), range.start);
    let mut column = text[start..at].width();
    loop {
        let (ended, mut has_tab) = (column, false);
        while let Some(blank @ (b' ' | b'\t')) = text.as_bytes().get(at) {
            has_tab |= *blank == b'\t';
            (at, column) = (at + 1, if *blank == b'\t' { column / tab * tab + tab } else { column + 1 });
        }
        let (rest, bar) = (&text[at..], bar_length(&text[at..]));
        if rest.is_empty()
            || bar == 0
                && (rest.starts_with("--") && (pieces.is_empty() || !super::starts_dashed_arrow(rest))
                    || rest.starts_with("//"))
        {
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

/// The length of the `(* comment *)` that the text starts with, if it is closed. Such comments nest.
pub fn nested_comment(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (0, 0usize);
    loop {
        match &text.as_bytes()[at..] {
            [b'(', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b')', ..] if depth == 1 => return Some(at + 2),
            [b'*', b')', ..] if depth > 1 => (at, depth) = (at + 2, depth - 1),
            [_, ..] if depth > 0 => at += 1,
            _ => return None,
        }
    }
}
