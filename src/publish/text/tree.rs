//! A derivation with its premises side by side above a bar.
//!
//! ```text
//! ───────── Canonical   ───────── Canonical
//! ⊢ 2 ⇒ 2               ⊢ 1 ⇒ 1
//! ─────────────────────────────── Arithmetic
//!           ⊢ + 2 1 ⇒ 3
//! ```
//!
//! Neighbours are pushed together level by level, so a tall one may overhang a short one. The drawing still reads
//! only one way: all that stands right above a bar is its premises, and all that stands right below is its conclusion.

use unicode_width::UnicodeWidthStr;

use super::{GAP, Ink, Page};
use crate::base::error::Result;
use crate::publish::view::{NodeKind, View};

const SHORTEST_BAR: isize = 3;

pub(super) struct Layout {
    pub width: usize,
    places: Vec<Place>,
}

/// The columns of a node. While the tree is laid out, `text` counts from the conclusion below.
#[derive(Clone, Default)]
struct Place {
    text: isize,
    text_width: isize,
    /// From the start of the text.
    bar: isize,
    bar_width: isize,
    label: String,
}

/// The columns that a subtree takes at each level, topmost first, less `shift`.
#[derive(Default)]
struct Contour {
    levels: Vec<(isize, isize)>,
    shift: isize,
}

impl Page<'_> {
    pub(super) fn tree_layout(&self, view: &View) -> Layout {
        let mut places = self.labelled_places(view);
        let mut finished: Vec<Contour> = Vec::new();
        for index in (0..places.len()).rev() {
            let (mut contour, mut premises_end) = (Contour::default(), 0);
            for premise in view.premises(index) {
                let start = contour.append(finished.pop().expect("a premise is laid out before its conclusion"));
                places[premise].text = start;
                premises_end = start + places[premise].text_width;
            }
            let place = &mut places[index];
            let shortest = if view.nodes[index].has_bar() { SHORTEST_BAR } else { 0 };
            place.bar_width = premises_end.max(place.text_width).max(shortest);
            place.bar = -((place.bar_width - place.text_width) / 2);
            let first_premise = place.bar + (place.bar_width - premises_end) / 2;
            contour.shift += first_premise;
            contour.stand_on(place);
            finished.push(contour);
            view.premises(index).for_each(|premise| places[premise].text += first_premise);
        }
        let contour = finished.pop().unwrap_or_default();
        let left = contour.levels.iter().map(|level| level.0).min().unwrap_or(0);
        let right = contour.levels.iter().map(|level| level.1).max().unwrap_or(0);
        places[0].text = -(left + contour.shift);
        for index in 0..places.len() {
            view.premises(index).for_each(|premise| places[premise].text += places[index].text);
        }
        Layout { width: (right - left) as usize, places }
    }

    pub(super) fn tree(&mut self, view: &View, layout: &Layout) -> Result<()> {
        let mut levels = vec![Vec::new(); view.nodes.iter().map(|node| node.depth + 1).max().unwrap_or(0)];
        for (node, place) in view.nodes.iter().zip(&layout.places) {
            levels[node.depth].push((node, place));
        }
        let stroke = self.sign("─");
        for level in levels.iter().rev() {
            let mut column = 0;
            for (node, place) in level.iter().filter(|(node, _)| node.has_bar()) {
                self.out.repeat(" ", (place.text + place.bar - column) as usize)?;
                self.paint(Ink::Faint, &stroke.repeat(place.bar_width as usize))?;
                self.paint(if node.fault.is_some() { Ink::Fault } else { Ink::Rule }, &place.label)?;
                column = place.text + place.end();
            }
            if column > 0 {
                self.out.put("\n")?;
            }
            column = 0;
            for (node, place) in level {
                self.out.repeat(" ", (place.text - column) as usize)?;
                match node.kind {
                    NodeKind::Folded(_) => self.paint(Ink::Faint, &self.sign(node.judgment))?,
                    _ => self.paint(if node.fault.is_some() { Ink::Fault } else { Ink::Plain }, node.judgment)?,
                }
                column = place.text + place.text_width;
            }
            self.out.put("\n")?;
        }
        for ((_, reason), mark) in view.faults().zip(self.fault_marks(view)) {
            self.reason(&mark, reason, 0)?;
            self.out.put("\n")?;
        }
        Ok(())
    }

    fn labelled_places(&self, view: &View) -> Vec<Place> {
        let mut marks = self.fault_marks(view).into_iter();
        let places = view.nodes.iter().map(|node| {
            let mark = node.fault.and_then(|_| marks.next()).unwrap_or_default();
            let parts = [self.sign(node.rule), mark];
            let label = parts.iter().filter(|part| !part.is_empty()).flat_map(|part| [" ", part]).collect();
            let text_width = match node.kind {
                NodeKind::Folded(_) => self.sign(node.judgment).width(),
                _ => node.judgment.width(),
            };
            Place { text_width: text_width as isize, label, ..Place::default() }
        });
        places.collect()
    }

    /// Several faults are numbered, to match them with their reasons.
    fn fault_marks(&self, view: &View) -> Vec<String> {
        match view.faults().count() {
            1 => vec![self.fault_mark().to_owned()],
            count => (1..=count).map(|number| format!("{}{number}", self.fault_mark())).collect(),
        }
    }
}

impl Place {
    /// Where the label ends, from the start of the text.
    fn end(&self) -> isize {
        self.bar + self.bar_width + self.label.width() as isize
    }
}

impl Contour {
    /// Sets `next` as close on the right as it may stand, and returns how far it was moved.
    /// The work is that of the shorter of the two, which makes the whole layout linear.
    fn append(&mut self, mut next: Contour) -> isize {
        let shared = self.levels.iter().rev().zip(next.levels.iter().rev());
        let overlap = shared.map(|(left, right)| (left.1 + self.shift) - (right.0 + next.shift)).max();
        let moved = overlap.map_or(0, |overlap| overlap + GAP as isize);
        next.shift += moved;
        if next.levels.len() > self.levels.len() {
            std::mem::swap(self, &mut next);
        }
        let offset = next.shift - self.shift;
        for (kept, other) in self.levels.iter_mut().rev().zip(next.levels.iter().rev()) {
            *kept = (kept.0.min(other.0 + offset), kept.1.max(other.1 + offset));
        }
        moved
    }

    /// Adds the level of a conclusion, and keeps the space above its bar for its own premises.
    fn stand_on(&mut self, place: &Place) {
        let (start, end) = (place.bar - self.shift, place.bar + place.bar_width - self.shift);
        let premises = self.levels.pop().unwrap_or((start, end));
        self.levels.push((premises.0.min(start), premises.1.max(end)));
        self.levels.push((start, place.end() - self.shift));
    }
}
