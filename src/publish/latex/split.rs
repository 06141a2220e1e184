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
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cut {
    Whole,
    /// Its judgment, under the name of its derivation.
    Stub,
    /// That name alone.
    Name,
}

#[derive(Clone, Copy, Default)]
struct Extent {
    width: usize,
    height: usize,
    /// Where the lowest judgments start and end. The next conclusion is centred between the two.
    base: (usize, usize),
}

/// Works from the leaves down, and cuts a premise off only when its conclusion would not fit otherwise.
pub fn cuts(view: &View, sizes: &[Size], room: usize, headroom: usize) -> Vec<Cut> {
    let mut cuts = vec![Cut::Whole; sizes.len()];
    let mut extents = vec![Extent::default(); sizes.len()];
    for index in (0..sizes.len()).rev() {
        let premises: Vec<usize> = view.premises(index).collect();
        if premises.len() > names_in_a_row(room, &sizes[index]) {
            premises.iter().for_each(|premise| cuts[*premise] = Cut::Name);
            let height = premises.len().div_ceil(names_in_a_row(room, &sizes[index])) * LINE;
            let width = room.saturating_sub(sizes[index].label + LABEL_GAP);
            extents[index] = Extent::of_text(width, height).concluded(&sizes[index]);
            continue;
        }
        extents[index] = loop {
            let shown = |premise: usize, cut| match cut {
                Cut::Whole => extents[premise],
                Cut::Stub => Extent::of_text(sizes[premise].width.max(NAME), sizes[premise].lines * LINE + NAME_HEIGHT),
                Cut::Name => Extent::of_text(NAME, LINE),
            };
            let row = premises.iter().map(|premise| shown(*premise, cuts[*premise])).reduce(Extent::beside);
            let extent = row.unwrap_or_default().concluded(&sizes[index]);
            let excess = match extent {
                Extent { height, .. } if height > headroom => |extent: Extent| extent.height,
                Extent { width, .. } if width > room => |extent: Extent| extent.width,
                _ => break extent,
            };
            let saving =
                |premise: usize, cut| excess(shown(premise, cuts[premise])).saturating_sub(excess(shown(premise, cut)));
            // An axiom is not worth a stub, which is as large as itself.
            let best = |cut| {
                let open = premises.iter().copied().filter(|premise| cuts[*premise] < cut);
                let useful = open.filter(|premise| cut == Cut::Name || view.nodes[*premise].size > 1);
                let best = useful.max_by_key(|premise| saving(*premise, cut));
                best.filter(|premise| saving(*premise, cut) > 0).map(|premise| (premise, cut))
            };
            match best(Cut::Stub).or_else(|| best(Cut::Name)) {
                Some((premise, cut)) => cuts[premise] = cut,
                None => break extent,
            }
        };
    }
    cuts
}

/// How many names of subderivations fit side by side above a node.
pub fn names_in_a_row(room: usize, node: &Size) -> usize {
    (room.saturating_sub(node.label + LABEL_GAP) / (NAME + SEPARATION)).max(2)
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
