//! A derivation as ebproof trees: each subderivation that has a name, and then the whole.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::Line;
use super::split::{self, Cut, LABEL_GAP, NAME, Size};
use super::words::{rule_name, typeset};
use super::{LANDSCAPE, Paper, Sheet};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::base::wording::{grouped, shortened};
use crate::notation::Formula;
use crate::notation::document::Proof;
use crate::publish::view::{NodeKind, ShownNode, View};

/// A judgment of more lines than this is named, and written out before the trees, where pages can break.
const MOST_LINES: usize = 8;
/// The room for `𝒟₁₂ =` before a subderivation.
const HEADING: usize = NAME + 150;
/// A tree of more nodes than this has too many pieces to follow.
const MOST_NODES: usize = 500;
/// A rule's name is cut after this many characters.
const LONGEST_LABEL: usize = 30;

struct Forest<'a> {
    view: &'a View<'a>,
    judgments: Vec<String>,
    labels: Vec<String>,
    cuts: Vec<Cut>,
    long_judgments: Vec<&'a Formula>,
    /// Equal subderivations have the same shape, and share a name.
    shapes: Vec<usize>,
    names: FxHashMap<usize, usize>,
    /// The source of each named subderivation, which uses earlier names only.
    named: Vec<String>,
    /// How many names the derivations before this one took.
    earlier_names: usize,
}

impl Sheet {
    pub(super) fn proof(&mut self, proof: &Proof) -> Result<()> {
        let view = View::new(proof, self.depth);
        if view.nodes.is_empty() {
            return Ok(());
        }
        self.out.reserve(view.nodes.iter().map(|node| node.judgment.len()).sum())?;
        let forest = Forest::new(&view, self.paper);
        let long = forest.iter().flat_map(|forest| &forest.long_judgments).zip(1..);
        let long = long.map(|(text, number)| (Line::new(format!(r"$\mathcal{{J}}_{{{number}}}$"), NAME), *text));
        let legend = view.legend(proof).into_iter().map(|(name, meaning)| (typeset(name).line(), meaning));
        self.definitions(&legend.chain(long).collect::<Vec<_>>())?;
        if let Some(mut forest) = forest {
            forest.earlier_names = self.named;
            let whole = forest.piece(0);
            for piece in &forest.named {
                self.named += 1;
                self.display(&format!(r"$\mathcal{{D}}_{{{}}} =$\enspace", self.named), piece)?;
            }
            self.display("", &whole)?;
        } else {
            self.outline(&view)?;
        }
        self.reasons(view.faults().map(|(_, reason)| reason))
    }

    pub(super) fn reasons<'r>(&mut self, reasons: impl Iterator<Item = &'r Formula>) -> Result<()> {
        for (reason, number) in reasons.zip(1..) {
            self.out.gap()?;
            self.paragraphs(&format!("{} ", fault_mark(number).tex), reason)?;
        }
        Ok(())
    }

    /// Whether the derivation needs no cut, or would be an outline even on a page that lies on its side.
    pub(super) fn suits_upright(&self, proof: &Proof) -> bool {
        let view = View::new(proof, self.depth);
        Forest::new(&view, self.paper).is_some_and(|forest| forest.cuts.iter().all(|cut| *cut == Cut::Whole))
            || Forest::new(&view, LANDSCAPE).is_none()
    }

    /// A tree that is too wide after all, in a narrower document, shrinks to fit.
    fn display(&mut self, heading: &str, tree: &str) -> Result<()> {
        self.out.gap()?;
        self.out.line(r"\begin{center}\begin{adjustbox}{max width=\linewidth}")?;
        self.out.line(&format!("{heading}\\begin{{prooftree}}\n{tree}\\end{{prooftree}}%"))?;
        self.out.line(r"\end{adjustbox}\end{center}")
    }
}

impl<'a> Forest<'a> {
    /// There is none if the tree cannot be cut to the paper, or only into pieces that are mostly one step each.
    fn new(view: &'a View<'a>, paper: Paper) -> Option<Self> {
        if view.nodes.len() > MOST_NODES {
            return None;
        }
        let room = paper.tree_width - HEADING;
        let (mut judgments, mut labels, mut sizes, mut long_judgments) = (vec![], vec![], vec![], vec![]);
        let (mut faults, mut long_numbers) = (0, FxHashMap::default());
        for node in &view.nodes {
            faults += usize::from(node.fault.is_some());
            let label = label(node, faults);
            let mut lines = judgment_lines(node, room.saturating_sub(label.width + LABEL_GAP));
            if lines.len() > MOST_LINES {
                let number = *long_numbers.entry(&**node.judgment).or_insert_with(|| {
                    long_judgments.push(node.judgment);
                    long_judgments.len()
                });
                lines = vec![Line::new(format!(r"$\mathcal{{J}}_{{{number}}}$"), NAME)];
            }
            let judgment = Line::stacked(&lines, 'l');
            sizes.push(Size { width: judgment.width, lines: lines.len(), label: label.width });
            judgments.push(match node.fault {
                Some(_) => format!(r"\color{{red!70!black}}{}", judgment.in_math()),
                None => judgment.in_math(),
            });
            labels.push(label.tex);
        }
        let cuts = split::cuts(view, &sizes, room, paper.height)?;
        let shapes = view.shapes();
        let (names, named) = Default::default();
        let forest = Forest { view, judgments, labels, cuts, long_judgments, shapes, names, named, earlier_names: 0 };
        (!forest.is_in_crumbs()).then_some(forest)
    }

    /// Whether most pieces have nothing above their last step but axioms and names.
    fn is_in_crumbs(&self) -> bool {
        let mut seen = FxHashSet::default();
        let roots =
            (0..self.cuts.len()).filter(|node| self.cuts[*node] != Cut::Whole && seen.insert(self.shapes[*node]));
        let roots: Vec<usize> = roots.chain([0]).collect();
        let goes_on = |premise: usize| self.cuts[premise] == Cut::Whole && self.view.nodes[premise].size > 1;
        let crumbs = roots.iter().filter(|root| !self.view.premises(**root).any(goes_on)).count();
        roots.len() > 2 && 2 * crumbs > roots.len()
    }

    fn piece(&mut self, root: usize) -> String {
        let mut tex = String::new();
        self.whole(root, 1, &mut tex);
        tex
    }

    /// Premises come before their conclusion, each indented by its height in the piece.
    fn whole(&mut self, index: usize, height: usize, tex: &mut String) {
        let premises: Vec<usize> = self.view.premises(index).collect();
        let (indent, mut count) = ("  ".repeat(height), premises.len());
        if premises.first().is_some_and(|first| self.cuts[*first] == Cut::Row) {
            let row = |premise| Line::new(format!(r"${}\colon{{}}{}$", self.name(premise), self.judgments[premise]), 0);
            let rows: Vec<Line> = premises.into_iter().map(row).collect();
            *tex += &format!("{indent}  \\hypo{{{}}}\n", Line::stacked(&rows, 'l').in_math());
            count = 1;
        } else {
            premises.into_iter().for_each(|premise| deep(|| self.premise(premise, height + 1, tex)));
        }
        let (judgment, label) = (&self.judgments[index], &self.labels[index]);
        *tex += &match (self.view.nodes[index].has_bar(), label.is_empty()) {
            (false, _) => format!("{indent}\\hypo{{{judgment}}}\n"),
            (true, true) => format!("{indent}\\infer{{{count}}}{{{judgment}}}\n"),
            (true, false) => format!("{indent}\\infer{{{count}}}[{label}]{{{judgment}}}\n"),
        };
    }

    fn premise(&mut self, index: usize, height: usize, tex: &mut String) {
        if self.cuts[index] == Cut::Whole {
            return self.whole(index, height, tex);
        }
        let (indent, name) = ("  ".repeat(height), self.name(index));
        *tex += &format!("{indent}\\hypo{{{name}}} \\infer[no rule]{{1}}{{{}}}\n", self.judgments[index]);
    }

    fn name(&mut self, index: usize) -> String {
        if !self.names.contains_key(&self.shapes[index]) {
            let piece = deep(|| self.piece(index));
            self.named.push(piece);
            self.names.insert(self.shapes[index], self.earlier_names + self.named.len());
        }
        format!(r"\mathcal{{D}}_{{{}}}", self.names[&self.shapes[index]])
    }
}

pub(super) fn judgment_lines(node: &ShownNode, room: usize) -> Vec<Line> {
    match node.kind {
        NodeKind::Folded(count) => {
            vec![Line::new(format!(r"$\vdots\,\mbox{{\scriptsize {} more}}$", grouped(count)), 500)]
        }
        _ => typeset(node.judgment).lines(room),
    }
}

pub(super) fn rule_label(rule: &str) -> Line {
    let name = rule_name(&shortened(rule, LONGEST_LABEL));
    Line::new(format!(r"\footnotesize{}", name.tex), name.width * 85 / 100)
}

pub(super) fn label(node: &ShownNode, fault_number: usize) -> Line {
    let name = if node.rule.is_empty() { Line::default() } else { rule_label(node.rule) };
    match node.fault {
        Some(_) => {
            let mark = fault_mark(fault_number);
            Line::new(format!(r"{}\,{}", name.tex, mark.tex), name.width + mark.width)
        }
        None => name,
    }
}

pub(super) fn fault_mark(number: usize) -> Line {
    Line::new(format!(r"\textcolor{{red!70!black}}{{$\boldsymbol{{\times}}_{{{number}}}$}}"), 220)
}
