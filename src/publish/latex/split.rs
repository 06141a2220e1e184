//! Decides where a tree is cut into subderivations, so that each fits the page. The sums follow ebproof's layout.

use crate::publish::view::View;

/// The space between two premises, and between a bar and its label.
pub const SEPARATION: usize = 150;
pub const LABEL_GAP: usize = 50;
/// The height of a line of a judgment, and what a bar adds to it.
pub const LINE: usize = 120;
const BAR: usize = 55;
/// The width allowed for a subderivation's name, and the height that it adds above a conclusion.
pub const NAME: usize = 300;
const NAME_HEIGHT: usize = 150;

/// The size of a node by itself.
pub struct Size {
    pub width: usize,
    pub lines: usize,
    pub label: usize,
}

/// How a node appears above its conclusion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    Whole,
    /// Its judgment, under the name of its derivation.
    Stub,
    /// That name and its judgment, on a row of their own.
    Row,
}

#[derive(Clone, Copy, Default)]
struct Extent {
    width: usize,
    height: usize,
    /// Where the lowest judgments start and end. The next conclusion is centred between the two.
    base: (usize, usize),
}

/// Works from the leaves down, and cuts a premise off only when its conclusion would not fit otherwise.
/// There is no way to cut a tree in which one step is too large by itself.
pub fn cuts(view: &View, sizes: &[Size], room: usize, headroom: usize) -> Option<Vec<Cut>> {
    let mut cuts = vec![Cut::Whole; sizes.len()];
    let mut extents = vec![Extent::default(); sizes.len()];
    let stub = |node: usize| Extent::of_text(sizes[node].width.max(NAME), sizes[node].lines * LINE + NAME_HEIGHT);
    for index in (0..sizes.len()).rev() {
        let premises: Vec<usize> = view.premises(index).collect();
        extents[index] = loop {
            let shown = |premise: &usize| if cuts[*premise] == Cut::Whole { extents[*premise] } else { stub(*premise) };
            let extent = premises.iter().map(shown).reduce(Extent::beside).unwrap_or_default().concluded(&sizes[index]);
            let excess = match extent {
                Extent { height, .. } if height > headroom => |extent: Extent| extent.height,
                Extent { width, .. } if width > room && !premises.is_empty() => |extent: Extent| extent.width,
                _ => break extent,
            };
            let saving = |premise: &usize| excess(shown(premise)).saturating_sub(excess(stub(*premise)));
            // An axiom is not worth a stub, which is as large as itself.
            let useful =
                premises.iter().copied().filter(|premise| view.nodes[*premise].size > 1 && saving(premise) > 0);
            if let Some(best) = useful.max_by_key(saving).filter(|_| premises.len() <= room / SEPARATION) {
                cuts[best] = Cut::Stub;
                continue;
            }
            premises.iter().for_each(|premise| cuts[*premise] = Cut::Row);
            let width = premises.iter().map(|premise| NAME + sizes[*premise].width).max().unwrap_or(0);
            let height = premises.iter().map(|premise| sizes[*premise].lines * LINE).sum();
            let rows = Extent::of_text(width, height).concluded(&sizes[index]);
            break Some(rows).filter(|rows| rows.width <= room && rows.height <= headroom)?;
        };
    }
    Some(cuts)
}

impl Extent {
    fn of_text(width: usize, height: usize) -> Extent {
        Extent { width, height, base: (0, width) }
    }

    fn beside(self, next: Extent) -> Extent {
        let start = self.width + SEPARATION;
        Extent {
            width: start + next.width,
            height: self.height.max(next.height),
            base: (self.base.0, start + next.base.1),
        }
    }

    fn concluded(self, node: &Size) -> Extent {
        let centre = (self.base.0 + self.base.1) / 2;
        let shift = (node.width / 2).saturating_sub(centre);
        let start = centre + shift - node.width / 2;
        let bar_end = (start + node.width).max(self.base.1 + shift);
        let width = (self.width + shift).max(bar_end + LABEL_GAP + node.label);
        Extent { width, height: self.height + BAR + node.lines * LINE, base: (start, start + node.width) }
    }
}
