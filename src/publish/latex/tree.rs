//! A derivation as ebproof trees: the whole, and then each subderivation that it names.

use rustc_hash::FxHashMap;

use super::Sheet;
use super::lines::Line;
use super::split::{self, Cut, LABEL_GAP, NAME, Size};
use super::words::{rule_name, typeset};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::base::wording::{grouped, shortened};
use crate::notation::Formula;
use crate::notation::document::Proof;
use crate::publish::view::{NodeKind, ShownNode, View};

/// A judgment of more lines than this is named, and written out after the trees, where pages can break.
const MOST_LINES: usize = 8;
/// The room for `𝒟₁₂ =` before a subderivation.
const HEADING: usize = NAME + 150;
/// A rule's name is cut after this many characters.
const LONGEST_LABEL: usize = 30;

struct Forest<'a> {
    view: &'a View<'a>,
    room: usize,
    judgments: Vec<String>,
    labels: Vec<String>,
    sizes: Vec<Size>,
    cuts: Vec<Cut>,
    long_judgments: Vec<&'a Formula>,
    /// Equal subderivations have the same shape, and share a name.
    shapes: Vec<usize>,
    names: FxHashMap<usize, usize>,
    /// The root of each named subderivation.
    named: Vec<usize>,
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
        let mut forest = Forest::new(&view, self.paper.tree_width - HEADING, self.paper.height);
        forest.earlier_names = self.named;
        self.display("", &forest.piece(0))?;
        let mut written = 0;
        while let Some(root) = forest.named.get(written).copied() {
            written += 1;
            self.named += 1;
            self.display(&format!(r"$\mathcal{{D}}_{{{}}} =$\enspace", self.named), &forest.piece(root))?;
        }
        let long = forest.long_judgments.iter().zip(1..);
        let long = long.map(|(text, number)| (Line::new(format!(r"$\mathcal{{J}}_{{{number}}}$"), NAME), *text));
        let legend = view.legend(proof).into_iter();
        let legend = legend.map(|(name, meaning)| (typeset(name).line(), meaning));
        self.definitions(&long.chain(legend).collect::<Vec<_>>())?;
        self.reasons(view.faults().map(|(_, reason)| reason))
    }

    pub(super) fn reasons<'r>(&mut self, reasons: impl Iterator<Item = &'r Formula>) -> Result<()> {
        for (reason, number) in reasons.zip(1..) {
            self.out.gap()?;
            self.paragraphs(&format!("{} ", fault_mark(number).tex), reason)?;
        }
        Ok(())
    }

    /// Whether the derivation needs no cut.
    pub(super) fn fits(&self, proof: &Proof) -> bool {
        const MOST_NODES: usize = 500;
        let view = View::new(proof, self.depth);
        view.nodes.len() < MOST_NODES && {
            let forest = Forest::new(&view, self.paper.tree_width - HEADING, self.paper.height);
            forest.cuts.iter().all(|cut| *cut == Cut::Whole)
        }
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
    fn new(view: &'a View<'a>, room: usize, headroom: usize) -> Self {
        let (mut judgments, mut labels, mut sizes, mut long_judgments) = (vec![], vec![], vec![], vec![]);
        let (mut faults, mut long_numbers) = (0, FxHashMap::default());
        for node in &view.nodes {
            faults += usize::from(node.fault.is_some());
            let label = label(node, faults);
            let mut lines = match node.kind {
                NodeKind::Folded(count) => {
                    vec![Line::new(format!(r"$\vdots\,\mbox{{\scriptsize {} more}}$", grouped(count)), 500)]
                }
                _ => typeset(node.judgment).lines(room.saturating_sub(label.width + LABEL_GAP)),
            };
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
        let cuts = split::cuts(view, &sizes, room, headroom);
        let shapes = shapes(view, &judgments, &labels);
        let (names, named) = Default::default();
        Forest { view, room, judgments, labels, sizes, cuts, long_judgments, shapes, names, named, earlier_names: 0 }
    }

    fn piece(&mut self, root: usize) -> String {
        let mut tex = String::new();
        self.whole(root, 1, &mut tex);
        tex
    }

    /// Premises come before their conclusion, each indented by its height in the piece.
    fn whole(&mut self, index: usize, height: usize, tex: &mut String) {
        let premises: Vec<usize> = self.view.premises(index).collect();
        let in_a_row = split::names_in_a_row(self.room, &self.sizes[index]);
        let (indent, mut count) = ("  ".repeat(height), premises.len());
        if count > in_a_row {
            let names: Vec<String> = premises.iter().map(|premise| self.name(*premise)).collect();
            let rows = names.chunks(in_a_row).map(|row| Line::new(format!("${}$", row.join(r"\quad ")), 0));
            *tex += &format!("{indent}  \\hypo{{{}}}\n", Line::stacked(&rows.collect::<Vec<_>>(), 'c').in_math());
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
        *tex += &format!("{}\\hypo{{{}}}", "  ".repeat(height), self.name(index));
        if self.cuts[index] == Cut::Stub {
            *tex += &format!(" \\infer[no rule]{{1}}{{{}}}", self.judgments[index]);
        }
        tex.push('\n');
    }

    fn name(&mut self, index: usize) -> String {
        let number = self.names.entry(self.shapes[index]).or_insert_with(|| {
            self.named.push(index);
            self.earlier_names + self.named.len()
        });
        format!(r"\mathcal{{D}}_{{{number}}}")
    }
}

pub(super) fn rule_label(rule: &str) -> Line {
    let name = rule_name(&shortened(rule, LONGEST_LABEL));
    Line::new(format!(r"\footnotesize{}", name.tex), name.width * 85 / 100)
}

fn label(node: &ShownNode, fault_number: usize) -> Line {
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

/// A number for each node, the same for two whose subderivations are written alike.
fn shapes(view: &View, judgments: &[String], labels: &[String]) -> Vec<usize> {
    let (mut shapes, mut known) = (vec![0; judgments.len()], FxHashMap::default());
    for index in (0..judgments.len()).rev() {
        let premises: Vec<usize> = view.premises(index).map(|premise| shapes[premise]).collect();
        shapes[index] = *known.entry((&judgments[index], &labels[index], premises)).or_insert(index);
    }
    shapes
}
