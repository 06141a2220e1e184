//! Trees as people draw them: premises side by side above a bar, and the conclusion under it.
//!
//! A judgment belongs to the bar that it overlaps, or else to the one that is clearly the nearest.

use std::ops::Range;
use std::rc::Rc;

use super::Page;
use super::cells::{Cell, Row, row};
use super::lines::{Line, LineKind};
use super::{Entry, TAB_WIDTHS, Work, depends_on_tabs};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::notation::{Lexeme, Token};

/// A judgment may reach this many columns past its own bar and over a neighbour's.
const OVERHANG: usize = 2;

pub(super) fn works(source: &Rc<Source>, lines: &[Line], page: Page) -> Vec<Result<Work>> {
    let has_tabs = lines.iter().any(|line| source.text[line.range.clone()].contains('\t'));
    let mut readings = TAB_WIDTHS.iter().map(|tab| trees(page, lines, *tab));
    let (usual, other) = (readings.next(), has_tabs.then(|| readings.next()).flatten());
    let trees = match (usual.expect("there is a usual width"), other) {
        (Ok(trees), Some(Ok(others))) => {
            let mut pairs = trees.iter().flatten().zip(others.iter().flatten());
            let moved = pairs.find(|(one, other)| (one.depth, one.place) != (other.depth, other.place));
            moved.map(|(one, _)| depends_on_tabs(one.place)).map_or(Ok(trees), Err)
        }
        (Err(error), Some(Err(_))) => Err(error.hint("this drawing has tabs; spaces would show where things stand")),
        (Err(_), Some(trees)) | (trees, _) => trees,
    };
    let work = |entries| Ok(Work::new(source, entries, false));
    trees.map_or_else(|error| vec![Err(error)], |trees| trees.into_iter().map(work).collect())
}

/// A judgment, with the premises above its bar.
struct DrawnNode {
    entry: Entry,
    premises: Vec<usize>,
}

/// Several trees may stand side by side.
fn trees(page: Page, lines: &[Line], tab: usize) -> Result<Vec<Vec<Entry>>> {
    let lines: Vec<&Line> = lines.iter().filter(|line| line.shape != LineKind::Comment).collect();
    // A row of dashes over the topmost bars only sets the drawing apart.
    let ruled = lines.iter().take_while(|line| line.shape == LineKind::Bar).count().saturating_sub(1);
    let rows = lines[ruled..].iter().map(|line| row(page, line, tab)).collect::<Result<Vec<Row>>>()?;
    let (mut nodes, mut roots) = (Vec::<DrawnNode>::new(), Vec::new());
    // The premises of each bar of the row before, and of this row.
    let (mut above, mut here): (Vec<Vec<usize>>, Vec<Vec<usize>>) = (Vec::new(), vec![Vec::new(); rows[0].bars.len()]);
    let nothing = Row::default();
    for (at, row) in rows.iter().enumerate() {
        let (over, under) = (at.checked_sub(1).map_or(&nothing, |at| &rows[at]), rows.get(at + 1));
        let mut below = vec![Vec::new(); under.map_or(0, |under| under.bars.len())];
        for (cell, bar) in row.judgments.iter().zip(conclusions(&over.bars, &row.judgments)?) {
            refuse_run_together(cell)?;
            match under {
                Some(under) => below[likeliest_bar(page, cell, &under.bars, rows.get(at + 2).unwrap_or(&nothing))?]
                    .push(nodes.len()),
                None => roots.push(nodes.len()),
            }
            let rule = bar.and_then(|bar| over.bars[bar].rule.clone());
            let entry = Entry { depth: 0, tokens: cell.tokens.clone(), place: cell.place, rule };
            let (own, mut premises) = (nodes.len(), bar.map_or_else(Vec::new, |bar| std::mem::take(&mut above[bar])));
            // A condition beside the bar counts as a premise.
            let beside = bar.map(|bar| &over.bars[bar].tokens).filter(|tokens| !tokens.is_empty());
            premises.extend(beside.map(|_| own + 1));
            nodes.push(DrawnNode { entry, premises });
            nodes.extend(beside.map(|tokens| DrawnNode {
                entry: Entry { depth: 0, tokens: tokens.clone(), place: crate::notation::span_of(tokens), rule: None },
                premises: Vec::new(),
            }));
        }
        (above, here) = (here, below);
    }
    conclusions(&rows[rows.len() - 1].bars, &[])?;
    let mut nodes: Vec<Option<DrawnNode>> = nodes.into_iter().map(Some).collect();
    Ok(roots.into_iter().map(|root| in_pre_order(&mut nodes, root)).collect())
}

fn in_pre_order(nodes: &mut [Option<DrawnNode>], root: usize) -> Vec<Entry> {
    let (mut entries, mut pending) = (Vec::new(), vec![(root, 0)]);
    while let Some((index, depth)) = pending.pop() {
        let DrawnNode { entry, premises } = nodes[index].take().expect("a judgment stands on one bar");
        pending.extend(premises.iter().rev().map(|premise| (*premise, depth + 1)));
        entries.push(Entry { depth, ..entry });
    }
    entries
}

/// Where the drawing leaves doubt, a premise goes to the neighbouring bar whose conclusion has its term.
fn likeliest_bar(page: Page, premise: &Cell, bars: &[Cell], below: &Row) -> Result<usize> {
    let (drawn, own) = (bar_under(premise, bars), subject(page, &premise.tokens));
    let near = match nearest(&premise.columns, bars) {
        Nearest::One(bar)
            if bars[bar].columns.start > premise.columns.start || bars[bar].columns.end < premise.columns.end =>
        {
            bar.saturating_sub(1)..bars.len().min(bar + 2)
        }
        Nearest::Two(left, right) => left..right + 1,
        _ => return drawn,
    };
    let has_it = |bar: &usize| {
        let Nearest::One(at) = nearest(&bars[*bar].columns, &below.judgments) else { return false };
        let whole = subject(page, &below.judgments[at].tokens);
        !own.is_empty() && whole.len() > own.len() && whole.windows(own.len()).any(|part| part == own)
    };
    match near.filter(has_it).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        // A bar that is too short most often lacks its right end.
        [left, right] if drawn.is_err() && premise.columns.end <= bars[right].columns.start => Ok(left),
        _ => drawn,
    }
}

/// The words and signs of a typing's term, without brackets.
fn subject<'a>(page: Page<'a>, tokens: &[Token]) -> Vec<&'a str> {
    let start = tokens.iter().position(|token| token.kind == Lexeme::Turnstile).map_or(0, |at| at + 1);
    let end = tokens.iter().rposition(|token| token.kind == Lexeme::Colon).unwrap_or(0).max(start);
    tokens[start..end].iter().filter(|token| !token.opens() && !token.closes()).map(|token| page.word(token)).collect()
}

fn bar_under(premise: &Cell, bars: &[Cell]) -> Result<usize> {
    match nearest(&premise.columns, bars) {
        Nearest::One(bar) => Ok(bar),
        Nearest::Two(left, right) => Err(Error::syntax("this judgment could be a premise of either of two bars")
            .at(premise.place)
            .label(bars[left].place, "of this one")
            .label(bars[right].place, "or of this one")
            .hint("move it over one of them; judgments side by side need three spaces between them")),
        Nearest::None => Err(Error::syntax("this judgment has no bar under it, and is not the last")
            .at(premise.place)
            .hint("a judgment takes one line of a tree, and an empty line goes between two trees")),
    }
}

/// For each judgment, the bar above it. Every bar must get one.
fn conclusions(bars: &[Cell], judgments: &[Cell]) -> Result<Vec<Option<usize>>> {
    let mut chosen = vec![None; judgments.len()];
    for (index, bar) in bars.iter().enumerate() {
        let judgment = match nearest(&bar.columns, judgments) {
            Nearest::One(judgment) => judgment,
            Nearest::Two(left, right) => {
                return Err(Error::syntax("this bar could have either of two conclusions")
                    .at(bar.place)
                    .label(judgments[left].place, "this one")
                    .label(judgments[right].place, "or this one")
                    .hint("shorten the bar, or close the gap if the two are one judgment"));
            }
            Nearest::None => return Err(Error::syntax("this bar has no conclusion under it").at(bar.place)),
        };
        if let Some(earlier) = chosen[judgment].replace(index) {
            refuse_run_together(&judgments[judgment])?;
            return Err(Error::syntax("this judgment could be the conclusion of either of two bars")
                .at(judgments[judgment].place)
                .label(bars[earlier].place, "of this one")
                .label(bar.place, "or of this one")
                .hint("a bar has no gaps; judgments side by side need three spaces between them"));
        }
    }
    Ok(chosen)
}

fn refuse_run_together(cell: &Cell) -> Result<()> {
    match super::outermost(&cell.tokens)
        .filter(|(_, token)| token.kind == Lexeme::Turnstile)
        .map(|(_, token)| token)
        .nth(1)
    {
        Some(second) => Err(Error::syntax("two judgments run together here, and it is not clear where the first ends")
            .label(second.span, "this belongs to the second")
            .hint("put three spaces between them")),
        None => Ok(()),
    }
}

enum Nearest {
    None,
    One(usize),
    Two(usize, usize),
}

/// `cells` are in order, and apart.
fn nearest(columns: &Range<usize>, cells: &[Cell]) -> Nearest {
    let first = cells.partition_point(|cell| cell.columns.end <= columns.start);
    let end = cells.partition_point(|cell| cell.columns.start < columns.end);
    let overlap = |at: usize| cells[at].columns.end.min(columns.end) - cells[at].columns.start.max(columns.start);
    if let Some(most) = (first..end).max_by_key(|at| overlap(*at)) {
        let is_rival = |at: &usize| *at != most && (overlap(*at) > OVERHANG || overlap(*at) * 2 > overlap(most));
        return (first..end).find(is_rival).map_or(Nearest::One(most), |at| Nearest::Two(at.min(most), at.max(most)));
    }
    match (first.checked_sub(1), cells.get(first)) {
        (Some(left), Some(right)) => {
            let (to_left, to_right) = (columns.start - cells[left].columns.end, right.columns.start - columns.end);
            match (to_left + 1, to_right + 1) {
                (near, far) if near * 2 <= far => Nearest::One(left),
                (far, near) if near * 2 <= far => Nearest::One(first),
                _ => Nearest::Two(left, first),
            }
        }
        (Some(left), None) => Nearest::One(left),
        (None, Some(_)) => Nearest::One(first),
        (None, None) => Nearest::None,
    }
}
