//! A derivation with its conclusion first and each premise indented under it, for one that makes no good tree.

use std::collections::BTreeSet;

use super::Sheet;
use super::lines::Line;
use super::split::NAME;
use super::tree::{judgment_lines, label};
use crate::base::error::Result;
use crate::publish::view::{ShownNode, View};

/// The bounds on what one level adds to the indentation.
const WIDEST_STEP: usize = 120;
const NARROWEST_STEP: usize = 50;
/// The room for the depth of a node that can move no further right.
const DEPTH_MARK: usize = 250;
const LABEL_GAP: usize = 130;
/// A smaller subderivation is written out each time.
const LEAST_NAMED: usize = 3;

impl Sheet {
    pub(super) fn outline(&mut self, view: &View) -> Result<()> {
        let nodes = self.labelled(view);
        let widest_label = nodes.iter().map(|(_, label)| label.width).max().unwrap_or(0);
        let room = self.paper.width.saturating_sub(widest_label + LABEL_GAP);
        let height = view.nodes.iter().map(|node| node.depth).max().unwrap_or(0).max(1);
        let step = (room / 3 / height).clamp(NARROWEST_STEP, WIDEST_STEP) / 10 * 10;
        let deepest = room / 3 / step;
        let rows = nodes.into_iter().map(|(node, label)| {
            let (levels, is_deeper) = (node.depth.min(deepest), node.depth > deepest);
            let indent = levels * step + if is_deeper { DEPTH_MARK } else { 0 };
            let lines = judgment_lines(node, room.saturating_sub(indent)).into_iter().enumerate().map(|(at, line)| {
                let depth = if at == 0 { node.depth.to_string() } else { String::new() };
                let mark = is_deeper.then(|| format!(r"\makebox[{}pt][l]{{\tiny {depth}}}", DEPTH_MARK / 10));
                let colour = if node.fault.is_some() { r"\textcolor{red!70!black}" } else { "" };
                let tex = format!("{}{}{colour}{{{}}}", guides(levels, step), mark.unwrap_or_default(), line.tex);
                Line::new(tex, indent + line.width)
            });
            vec![lines.collect(), vec![label]]
        });
        let rows = self.gathered(rows)?;
        self.rows(r"l@{\quad}l", None, &rows)
    }

    /// The nodes that get a line, with their labels. What is derived again is named where it is first derived.
    fn labelled<'a>(&mut self, view: &'a View) -> Vec<(&'a ShownNode<'a>, Line)> {
        let shapes = view.shapes();
        let is_repeat = |index: usize| shapes[index] < index && view.nodes[index].size >= LEAST_NAMED;
        let next = |index: &usize| Some(index + if is_repeat(*index) { view.nodes[*index].size } else { 1 });
        let within = |index: &usize| *index < shapes.len();
        let shown: Vec<usize> = std::iter::successors(Some(0), |index| next(index).filter(within)).collect();
        let repeated: BTreeSet<usize> = shown.iter().filter(|at| is_repeat(**at)).map(|at| shapes[*at]).collect();
        let (repeated, mut faults) = (Vec::from_iter(repeated), 0);
        let labelled = shown.into_iter().map(|index| {
            let node = &view.nodes[index];
            faults += usize::from(node.fault.is_some());
            let own = label(node, faults);
            let Ok(number) = repeated.binary_search(&shapes[index]) else { return (node, own) };
            let name = format!(r"$\mathcal{{D}}_{{{}}}$", self.named + number + 1);
            match is_repeat(index) {
                true => (node, Line::new(format!(r"\footnotesize see~{name}"), 2 * NAME)),
                false => (node, Line::new(format!(r"{}\enspace({name})", own.tex), own.width + NAME)),
            }
        });
        let labelled = labelled.collect();
        self.named += repeated.len();
        labelled
    }
}

/// The lines that lead down from each conclusion, past its premises.
fn guides(levels: usize, step: usize) -> String {
    if levels == 0 {
        return String::new();
    }
    let guide = format!(r"\hbox to{}pt{{\kern2pt\vrule width.4pt height9pt depth5.6pt\hss}}", step / 10);
    format!(r"\smash{{\color{{black!25}}\hbox to{}pt{{\cleaders{guide}\hfil}}}}", levels * step / 10)
}
