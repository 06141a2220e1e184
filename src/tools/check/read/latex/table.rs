//! Alignments and tables: sequences and legends in rows, with long cells broken over lines, and outlines.

use std::ops::Range;

use super::bytes_of;
use super::expand::{Kind, Node};
use super::text::{argument, option, spacing, text};
use crate::tools::check::read::typeset::{Row, Tree};

/// What stands between two `\\`.
pub struct Line<'n> {
    cells: Vec<&'n [Node]>,
    /// Whether extra space parts it from the next.
    is_closed: bool,
    bytes: Range<usize>,
}

pub fn lines<'n>(mut rest: &'n [Node], otherwise: &Range<usize>) -> Vec<Line<'n>> {
    let mut all = Vec::new();
    while !rest.is_empty() {
        if let Some(later) = rest.split_first().filter(|(first, _)| first.command() == Some("noalign")) {
            rest = later.1;
            argument(&mut rest);
        }
        let length = rest.iter().take_while(|node| !matches!(node.command(), Some("\\" | "kill"))).count();
        let own = &rest[..length];
        rest = rest.get(length + 1..).unwrap_or_default();
        let (cells, is_closed) = (own.split(|node| node.is('&')).collect(), spacing(&mut rest));
        all.extend((!text(own).is_empty()).then(|| Line { cells, is_closed, bytes: bytes_of(own, otherwise) }));
    }
    all
}

/// Whether a table is set as an alignment is, with a column of arrows or of `=`.
pub fn is_aligned(lines: &[Line]) -> bool {
    lines.iter().any(|line| line.cells.iter().take(2).any(|cell| is_sign(cell)))
}

/// With `has_labels`, a last cell that is no formula names the rules.
pub fn rows(lines: &[Line], has_labels: bool) -> Vec<Row> {
    let (mut rows, mut is_open) = (Vec::<Row>::new(), false);
    let signs_lead = lines.iter().any(|line| line.cells.iter().rev().skip(1).any(|cell| is_sign(cell)));
    for line in lines {
        let (cells, label) = if has_labels { line.without_label() } else { (&line.cells[..], String::new()) };
        let first = cells.iter().find(|cell| !text(cell).is_empty());
        // A further `&` sets a remark apart.
        let shown: Vec<String> = cells.iter().map(|cell| text(cell)).collect();
        let own = shown.iter().enumerate().flat_map(|(at, cell)| [if at > 1 { "  " } else { " " }, cell]).collect();
        let row = Row { text: own, label, bytes: line.bytes.clone() };
        let goes_on = first.is_none_or(|cell| hangs(cell) && (signs_lead || !starts_with_sign(&row.text)));
        match rows.last_mut() {
            Some(last) if goes_on && is_open => last.continue_with(row),
            _ => rows.push(row),
        }
        is_open = !line.is_closed;
    }
    rows
}

/// The derivation, if the lines are indented by rules that lead down from each conclusion.
pub fn outline(lines: &[Line]) -> Option<Tree> {
    let mut rows: Vec<((usize, usize), Row)> = Vec::new();
    for line in lines {
        let (&[mut cell], label) = line.without_label() else { return None };
        let indent = indentation(&mut cell);
        let row = Row { text: text(cell), label, bytes: line.bytes.clone() };
        match rows.last_mut() {
            Some((_, last)) if hangs(cell) => last.continue_with(row),
            _ => rows.push((indent, row)),
        }
    }
    let (first, later) = rows.split_first()?;
    if later.is_empty() || later.iter().any(|(indent, _)| *indent <= first.0) {
        return None;
    }
    let mut open = Vec::new();
    Some(Tree::outlined(rows.into_iter().map(|(indent, row)| {
        while open.pop_if(|outer| *outer >= indent).is_some() {}
        open.push(indent);
        (open.len() - 1, row)
    })))
}

impl<'n> Line<'n> {
    fn without_label(&self) -> (&[&'n [Node]], String) {
        let is_formula = |cell: &[Node]| {
            cell.iter().find(|node| !is_blank(node)).is_some_and(|first| first.is('$') || first.command() == Some("("))
        };
        match &self.cells[..] {
            [.., sign, _] if is_sign(sign) => (&self.cells, String::new()),
            [cells @ .., last] if !cells.is_empty() && !is_formula(last) && !hangs(last) => (cells, text(last)),
            cells => (cells, String::new()),
        }
    }
}

fn is_blank(node: &Node) -> bool {
    node.is_space() || matches!(&node.kind, Kind::Group(inside) if inside.is_empty())
}

fn starts_with_sign(text: &str) -> bool {
    text.trim_start().starts_with(['→', '⟶', '↠', '='])
}

fn is_sign(cell: &[Node]) -> bool {
    let own = text(cell);
    let mut after = own.chars().skip(1);
    starts_with_sign(&own) && after.next().is_none_or(|next| "*_".contains(next)) && !own.contains(' ')
}

/// Whether it starts with the indentation of a line that goes on with the one before.
pub fn hangs(cell: &[Node]) -> bool {
    let mut shown = cell;
    loop {
        match shown.iter().find(|node| !is_blank(node)).map(|node| &node.kind) {
            Some(Kind::Group(inside)) => shown = inside,
            Some(Kind::Command(name)) => return matches!(&**name, "quad" | "qquad"),
            _ => return false,
        }
    }
}

/// Takes the rules that indent a line: their width, and the depth that is written where they would be too many.
fn indentation(cell: &mut &[Node]) -> (usize, usize) {
    let mut take = |name: &str| {
        let at = cell.iter().position(|node| !is_blank(node)).filter(|at| cell[*at].command() == Some(name))?;
        *cell = &cell[at + 1..];
        while option(cell).is_some() {}
        let digits = text(argument(cell));
        digits.split(|next: char| !next.is_ascii_digit()).find_map(|number| number.parse().ok())
    };
    let indent = (take("smash").unwrap_or(0), take("makebox").unwrap_or(0));
    if let Some(at) = cell.iter().position(|node| node.command() == Some("textcolor")).filter(|at| *at < 2) {
        *cell = &cell[at + 1..];
        argument(cell);
    }
    indent
}
