//! A derivation with its conclusion first and each premise indented under it, for one that makes no good tree.

use super::Sheet;
use super::lines::Line;
use super::tree::{judgment_lines, label};
use crate::base::error::Result;
use crate::publish::view::View;

/// The bounds on what one level adds to the indentation.
const WIDEST_STEP: usize = 120;
const NARROWEST_STEP: usize = 50;
/// The room for the depth of a node that can move no further right.
const DEPTH_MARK: usize = 250;
const LABEL_GAP: usize = 130;
/// The width of the line that leads down from a conclusion, past its premises.
const GUIDE: usize = 4;

impl Sheet {
    pub(super) fn outline(&mut self, view: &View) -> Result<()> {
        let mut faults = 0;
        let labels = view.nodes.iter().map(|node| {
            faults += usize::from(node.fault.is_some());
            label(node, faults)
        });
        let labels: Vec<Line> = labels.collect();
        let room =
            self.paper.width.saturating_sub(labels.iter().map(|label| label.width).max().unwrap_or(0) + LABEL_GAP);
        let height = view.nodes.iter().map(|node| node.depth).max().unwrap_or(0).max(1);
        let step = (room / 3 / height).clamp(NARROWEST_STEP, WIDEST_STEP) / 10 * 10;
        let deepest = room / 3 / step;
        let rows = view.nodes.iter().zip(labels).map(|(node, label)| {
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
        self.rows(r"l@{\quad}l", None, &rows.collect::<Vec<_>>())
    }
}

fn guides(levels: usize, step: usize) -> String {
    if levels == 0 {
        return String::new();
    }
    let guide = format!(r"\hbox to{}pt{{\kern2pt\vrule width.{GUIDE}pt height9pt depth5.6pt\hss}}", step / 10);
    format!(r"\smash{{\color{{black!25}}\hbox to{}pt{{\cleaders{guide}\hfil}}}}", levels * step / 10)
}
