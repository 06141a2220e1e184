//! Rules as they are drawn: premises over a bar, the name on its right, the conclusion below. Several may stand side
//! by side, and the premises on several lines.

use std::ops::Range;

use super::{MOST_RULES, too_many_rules};
use crate::base::error::{Error, Result};
use crate::notation::drawing::{GAP, Piece, pieces};
use crate::notation::shape::Excerpt;

const TAB: usize = 8;
/// A name stands no further than this from its bar.
const NAME_GAP: usize = 4;

#[derive(Clone)]
pub struct Figure {
    pub name: Excerpt,
    /// What stands in square brackets after the name.
    pub modes: Option<Excerpt>,
    /// With the conditions that stand among them.
    pub premises: Vec<Excerpt>,
    /// The conditions after the name or under the conclusion, less their `if`.
    pub conditions: Vec<Excerpt>,
    pub conclusion: Excerpt,
}

pub struct Property {
    pub name: Excerpt,
    pub assumptions: Vec<Excerpt>,
    pub alternatives: Vec<Vec<Excerpt>>,
}

pub struct Drawing<'a> {
    text: &'a Excerpt,
    rows: Vec<Vec<Piece>>,
}

/// A bar, with the phrases that have been found to belong to it.
#[derive(Default)]
struct Bar {
    row: usize,
    columns: Range<usize>,
    bytes: Range<usize>,
    name: Option<Range<usize>>,
    premises: Vec<Range<usize>>,
    conditions: Vec<Range<usize>>,
    conclusion: Option<Range<usize>>,
}

impl<'a> Drawing<'a> {
    pub fn new(text: &'a Excerpt, lines: &[Range<usize>]) -> Drawing<'a> {
        let row = |line: &Range<usize>| {
            let mut row: Vec<Piece> = Vec::new();
            for piece in pieces(&text.text, line.start, line.clone(), TAB) {
                match row.last_mut() {
                    Some(last) if runs_into(&text.text, last, &piece) => {
                        (last.columns.end, last.bytes.end) = (piece.columns.end, piece.bytes.end)
                    }
                    _ => row.push(piece),
                }
            }
            row
        };
        Drawing { text, rows: lines.iter().map(row).collect() }
    }

    pub fn has_bar(&self) -> bool {
        self.rows.iter().flatten().any(|piece| piece.is_bar)
    }

    pub fn figures(&self) -> Result<Vec<Figure>> {
        let placed = || {
            self.rows.iter().enumerate().flat_map(|(row, pieces)| (0..pieces.len()).map(move |at| (row, at, pieces)))
        };
        let bar = |(row, at, pieces): (usize, usize, &Vec<Piece>)| Bar {
            row,
            columns: pieces[at].columns.clone(),
            bytes: pieces[at].bytes.clone(),
            ..Bar::default()
        };
        let mut bars: Vec<Bar> = placed().filter(|(_, at, pieces)| pieces[*at].is_bar).map(bar).collect();
        if let Some(extra) = bars.get(MOST_RULES) {
            return Err(too_many_rules().at(self.text.span_of(extra.bytes.clone())));
        }
        for (row, at, pieces) in placed().filter(|(_, at, pieces)| !pieces[*at].is_bar) {
            self.place(row, &pieces[at], at.checked_sub(1).map(|before| &pieces[before]), &mut bars)?;
        }
        // A row of dashes by itself only sets things apart.
        bars.retain(|bar| bar.name.is_some() || bar.conclusion.is_some() || !bar.premises.is_empty());
        bars.into_iter().map(|bar| self.figure(bar)).collect()
    }

    fn place(&self, row: usize, piece: &Piece, before: Option<&Piece>, bars: &mut [Bar]) -> Result<()> {
        let (text, bytes) = (&self.text.text[piece.bytes.clone()], piece.bytes.clone());
        let distance = |bar: &Bar| {
            bar.columns.start.max(piece.columns.start).saturating_sub(bar.columns.end.min(piece.columns.end) - 1)
        };
        let nearest = |wanted: &dyn Fn(&Bar) -> bool| {
            (0..bars.len())
                .filter(|at| wanted(&bars[*at]))
                .min_by_key(|at| (distance(&bars[*at]), bars[*at].row.abs_diff(row)))
        };
        let beside = bars.iter().rposition(|bar| bar.row == row && bar.columns.end <= piece.columns.start);
        let (over, under) = (nearest(&|bar| bar.row + 1 == row), nearest(&|bar| bar.row > row));
        let touches = |bar: &usize| distance(&bars[*bar]) == 0;
        let is_condition = ["if ", "where "].iter().any(|word| text.starts_with(word));
        let is_name =
            before.is_some_and(|before| before.is_bar && piece.columns.start <= before.columns.end + NAME_GAP);
        match (
            beside,
            over.filter(|over| touches(over) || under.is_none_or(|under| !touches(&under)) && beside.is_none()),
            under,
        ) {
            (Some(bar), ..) if is_name => bars[bar].name = Some(bytes),
            (_, Some(bar), _) => {
                bars[bar].conclusion =
                    Some(bars[bar].conclusion.as_ref().map_or(bytes.start, |earlier| earlier.start)..bytes.end)
            }
            (_, _, Some(bar)) if touches(&bar) || beside.is_none() => bars[bar].premises.push(bytes),
            (Some(bar), ..) => bars[bar].conditions.push(bytes),
            _ => match nearest(&|bar| bar.row < row).filter(|_| is_condition) {
                Some(bar) => bars[bar].conditions.push(bytes),
                None => {
                    let error = Error::syntax("this belongs to no rule").at(self.text.span_of(bytes));
                    return Err(error.hint("a conclusion takes one line, and a premise needs a bar under it"));
                }
            },
        }
        Ok(())
    }

    fn figure(&self, bar: Bar) -> Result<Figure> {
        let (place, part) = (self.text.span_of(bar.bytes), |range| self.text.part(range));
        let Some(conclusion) = bar.conclusion.map(part) else {
            return Err(Error::syntax("this bar has no conclusion")
                .at(place)
                .hint("it stands right under the bar, with no empty line between"));
        };
        let Some(label) = bar.name.map(part) else {
            return Err(Error::syntax("this rule has no name")
                .at(place)
                .hint("its name stands on the right of its bar, as in `---- T-Var`"));
        };
        let bracket = label.text.rfind(" [").filter(|_| label.text.ends_with(']'));
        let modes = bracket.map(|at| label.part(at + 2..label.text.len() - 1));
        let mut name = label.part(0..bracket.unwrap_or(label.text.len()));
        if [("(", ")"), ("[", "]")]
            .iter()
            .any(|(open, close)| name.text.starts_with(open) && name.text.ends_with(close))
            && name.text.len() > 2
        {
            name = name.part(1..name.text.len() - 1);
        }
        let unprefixed = |condition: Excerpt| {
            let word = ["if ", "where "].into_iter().find(|word| condition.text.starts_with(word));
            condition.part(word.map_or(0, str::len)..condition.text.len())
        };
        let conditions = bar.conditions.into_iter().map(part).map(unprefixed).collect();
        Ok(Figure { name, modes, premises: with_ranges(bar.premises.into_iter().map(part)), conditions, conclusion })
    }

    pub fn fill(&self, property: &mut Property) -> Result<()> {
        let bar = self.rows.iter().position(|row| row.iter().any(|piece| piece.is_bar));
        let Some(bar) = bar.filter(|bar| bar + 1 < self.rows.len()) else {
            let error =
                Error::syntax("a property needs a double bar, and under it what must follow").at(property.name.span);
            return Err(error.hint("its assumptions stand over `===`"));
        };
        let phrases =
            |row: &Vec<Piece>| row.iter().map(|piece| self.text.part(piece.bytes.clone())).collect::<Vec<_>>();
        property.assumptions = self.rows[..bar].iter().flat_map(phrases).collect();
        for phrase in self.rows[bar + 1..].iter().flat_map(phrases) {
            let is_other = phrase.text.starts_with("or ");
            property.alternatives.extend((is_other || property.alternatives.is_empty()).then(Vec::new));
            property
                .alternatives
                .last_mut()
                .expect("there is one")
                .push(phrase.part(if is_other { 3 } else { 0 }..phrase.text.len()));
        }
        Ok(())
    }
}

/// Whether two spaces are only a wide space within one phrase.
fn runs_into(text: &str, left: &Piece, right: &Piece) -> bool {
    const JOINING: [&str; 12] = [":", ",", "=", "→", "->", "⇒", "=>", "⇓", "↦", "∈", "+", "<:"];
    let (first, second) = (&text[left.bytes.clone()], &text[right.bytes.clone()]);
    let is_turnstile = |sign: &str| ["⊢", "|-"].contains(&sign);
    let (last, next) = (first.rsplit(' ').next().unwrap_or(""), second.split(' ').next().unwrap_or(""));
    !left.is_bar
        && !right.is_bar
        && (second.starts_with("for each ")
            || second.starts_with('[') && second.ends_with(']') && is_label(text, left)
            || right.columns.start == left.columns.end + GAP
                && (JOINING.contains(&last)
                    || JOINING.contains(&next)
                    || is_turnstile(last)
                    || is_turnstile(next) && !first.contains(' ')))
}

/// Whether the piece follows a bar.
fn is_label(text: &str, piece: &Piece) -> bool {
    text[..piece.bytes.start].trim_end_matches(' ').ends_with(['-', '─'])
}

/// A `for each i` on a line of its own belongs to the premise before it.
fn with_ranges(premises: impl Iterator<Item = Excerpt>) -> Vec<Excerpt> {
    let mut all: Vec<Excerpt> = Vec::new();
    for premise in premises {
        match all.last_mut() {
            Some(last) if premise.text.starts_with("for each ") => last.text += &format!(" {}", premise.text),
            _ => all.push(premise),
        }
    }
    all
}
