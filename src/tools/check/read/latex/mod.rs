//! The trees and the formulas of a LaTeX document: bussproofs, ebproof, mathpartir, `proof.sty` and fractions.

mod expand;
mod table;
mod text;

use std::ops::Range;

use expand::{Kind, Node};
use text::{argument, option, text};
pub use text::{script, would_join};

use super::named::{is_name, with_name};
use super::typeset::{Piece, Row, Tree};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::base::source::Source;

/// The commands of bussproofs that take no, one, two and more premises from the stack.
const INFERENCES: [&[&str]; 6] = [
    &["AxiomC", "AXC", "Axiom", "AX", "hypo", "Hypo"],
    &["UnaryInfC", "UIC", "UnaryInf", "UI"],
    &["BinaryInfC", "BIC", "BinaryInf", "BI"],
    &["TrinaryInfC", "TIC", "TrinaryInf", "TI"],
    &["QuaternaryInfC", "QuaternaryInf"],
    &["QuinaryInfC", "QuinaryInf"],
];
const LABELS: [&str; 4] = ["RightLabel", "LeftLabel", "RL", "LL"];
const FRACTIONS: [&str; 4] = ["frac", "dfrac", "cfrac", "tfrac"];
const NESTED: [&str; 5] = ["inferrule", "infer", "Infer", "inference", "deduce"];
const MATH: [&str; 11] = [
    "equation",
    "align",
    "aligned",
    "gather",
    "eqnarray",
    "displaymath",
    "math",
    "multline",
    "flalign",
    "alignat",
    "mathpar",
];

const TABLES: [&str; 2] = ["tabular", "longtable"];
/// Formulas and tables that lie deeper in one another are read as running text.
const DEEPEST: usize = 20;
/// The most tokens of a name that stands before a tree.
const LONGEST_NAME: usize = 12;

struct Reader<'a> {
    source: &'a Source,
    pieces: Vec<Piece>,
    /// The trees of bussproofs or ebproof that still wait for a conclusion, and the label for the next.
    stack: Vec<Result<Tree>>,
    label: String,
    lacks_bar: bool,
    has_mathpartir: bool,
    /// The columns and the bodies of the tables that have just followed one another, which are one table.
    table: (String, Vec<&'a [Node]>),
    depth: usize,
}

/// In Markdown, `%` starts no comment.
pub fn pieces(source: &Source, text: &str, has_comments: bool) -> Vec<Piece> {
    let is_ours = |name: &str| starts_a_tree(name) && !name.starts_with("infer") || LABELS.contains(&name);
    let (nodes, has_mathpartir) = (expand::nodes(text, has_comments, is_ours), source.text.contains("mathpartir"));
    let (pieces, stack, label, lacks_bar, table, depth) = Default::default();
    let mut reader = Reader { source, pieces, stack, label, lacks_bar, has_mathpartir, table, depth };
    reader.read(&nodes);
    reader.end_table();
    reader.end_stack();
    reader.pieces
}

fn starts_a_tree(name: &str) -> bool {
    FRACTIONS.contains(&name)
        || NESTED.contains(&name)
        || INFERENCES.iter().any(|names| names.contains(&name) && name.len() > 2)
}

fn holds(nodes: &[Node], is_it: &dyn Fn(&Node) -> bool) -> bool {
    nodes.iter().any(|node| is_it(node) || matches!(&node.kind, Kind::Group(inside) if deep(|| holds(inside, is_it))))
}

fn holds_a_tree(nodes: &[Node]) -> bool {
    holds(nodes, &|node| node.command().is_some_and(starts_a_tree))
}

fn bytes_of(nodes: &[Node], otherwise: &Range<usize>) -> Range<usize> {
    let shown = || nodes.iter().filter(|node| !node.is_space());
    let ends = shown().map(|node| node.bytes.start).min().zip(shown().map(|node| node.bytes.end).max());
    ends.map_or(otherwise.clone(), |(start, end)| start..end)
}

/// What stands between two premises.
fn is_gap(node: &Node) -> bool {
    node.is('&')
        || matches!(node.command(), Some("\\" | "quad" | "qquad" | "and" | "hspace" | "hfill"))
        || matches!(node.kind, Kind::Environment(..))
}

impl<'a> Reader<'a> {
    fn read(&mut self, mut rest: &'a [Node]) {
        // What follows the last tree, formula or gap.
        let mut run = rest;
        while let Some(node) = rest.first() {
            if let Some(tree) = self.nested(&mut rest) {
                self.end_table();
                self.pieces.extend(tree.map(Piece::Tree));
                run = rest;
                continue;
            } else if self.depth < DEEPEST && (self.take_table(&mut rest) || self.take_formula(&mut rest)) {
                run = rest;
                continue;
            }
            let before = &run[..run.len() - rest.len()];
            rest = &rest[1..];
            if matches!(node.kind, Kind::Environment(..)) {
                self.end_table();
            }
            if is_gap(node) || node.is(',') {
                run = rest;
            }
            match &node.kind {
                Kind::Character('=' | ':') if before.len() <= LONGEST_NAME && is_name(&text(before)) => {
                    self.pieces.push(Piece::Formula(vec![Row::new(text(before), node.bytes.clone())]))
                }
                Kind::Command(name) if &**name == "noLine" => self.lacks_bar = true,
                Kind::Group(inside) => deep(|| self.read(inside)),
                Kind::Verbatim => self.pieces.push(Piece::Verbatim(node.bytes.clone())),
                Kind::Environment(name, _) if name.contains("proof") => self.end_stack(),
                Kind::Command(name) if matches!(&**name, "DisplayProof" | "DP") => self.end_stack(),
                Kind::Command(name) if LABELS.contains(&&**name) => self.label = text(argument(&mut rest)),
                Kind::Command(name) => self.stacked(name, node, &mut rest),
                Kind::TooMuch if !matches!(self.pieces.last(), Some(Piece::Tree(Err(_)))) => {
                    self.pieces.push(Piece::Tree(Err(self.too_much(&node.bytes))))
                }
                _ => {}
            }
        }
    }

    fn read_within(&mut self, nodes: &'a [Node]) {
        self.depth += 1;
        deep(|| self.read(nodes));
        self.depth -= 1;
    }

    fn take_formula(&mut self, rest: &mut &'a [Node]) -> bool {
        let bytes = rest[0].bytes.clone();
        let Some(formula) = formula(rest) else { return false };
        self.end_table();
        match holds_a_tree(formula) {
            true => self.read_within(formula),
            false => self.pieces.push(Piece::Formula(table::rows(&table::lines(formula, &bytes), false))),
        }
        true
    }

    fn take_table(&mut self, rest: &mut &'a [Node]) -> bool {
        let Kind::Environment(name, true) = &rest[0].kind else { return false };
        if !TABLES.contains(&&**name) {
            return false;
        }
        let end = rest.iter().position(|node| node.kind == Kind::Environment(name.clone(), false));
        let mut body = &rest[1..end.unwrap_or(rest.len())];
        *rest = end.map_or(&[], |end| &rest[end + 1..]);
        option(&mut body);
        let columns = text(argument(&mut body));
        if columns != self.table.0 {
            self.end_table();
        }
        self.table.0 = columns;
        self.table.1.push(body);
        if &**name == "longtable" {
            self.end_table();
        }
        true
    }

    /// In a table that is no sequence, legend or outline, each cell is read by itself.
    fn end_table(&mut self) {
        let bodies = std::mem::take(&mut self.table.1);
        let is_plain =
            !bodies.iter().any(|body| holds_a_tree(body) || holds(body, &|node| node.kind == Kind::Verbatim));
        let lines: Vec<_> = bodies.iter().filter(|_| is_plain).flat_map(|body| table::lines(body, &(0..0))).collect();
        if let Some(tree) = table::outline(&lines) {
            self.pieces.push(Piece::Tree(Ok(tree)));
        } else if table::is_aligned(&lines) {
            self.pieces.push(Piece::Formula(table::rows(&lines, true)));
        } else {
            for body in bodies {
                self.read_within(body);
                self.depth += 1;
                self.end_table();
                self.depth -= 1;
            }
        }
    }

    fn too_much(&self, bytes: &Range<usize>) -> Error {
        Error::limit("macros expand too far here, or groups lie too deep").at(self.source.span(bytes.start, bytes.end))
    }

    /// A command of bussproofs, or ebproof's `\infer2[label]{conclusion}`.
    fn stacked(&mut self, name: &str, node: &Node, rest: &mut &[Node]) {
        let (known, style) = (INFERENCES.iter().position(|names| names.contains(&name)), *rest);
        let Some(count) = known.or_else(|| matches!(name, "infer" | "Infer").then(|| arity(rest)).flatten()) else {
            return;
        };
        let label = option(rest).map(text);
        let conclusion = formula(rest).unwrap_or_else(|| argument(rest));
        let bytes = bytes_of(conclusion, &node.bytes);
        let place = self.source.span(node.bytes.start, node.bytes.end);
        let tree = match self.stack.len().checked_sub(count) {
            _ if holds(conclusion, &|node| node.kind == Kind::TooMuch) => Err(self.too_much(&bytes)),
            _ if known == Some(0) => self.premise(conclusion, &bytes),
            Some(others) => {
                let label = label.unwrap_or(std::mem::take(&mut self.label));
                let is_bare =
                    known.is_none() && option(&mut { style }).is_some_and(|own| text(own).contains("no rule"));
                let has_bar = !std::mem::take(&mut self.lacks_bar) && !is_bare;
                let premises = self.stack.split_off(others).into_iter().collect::<Result<_>>();
                premises
                    .and_then(|premises| Tree::over(&text(conclusion), bytes, &label, premises))
                    .map(|tree| tree.with_bar(has_bar))
                    .map_err(|error| error.at(place))
            }
            None => {
                let found = std::mem::take(&mut self.stack).len();
                Err(Error::syntax(format!("`\\{name}` takes {count} premises here, and has {found}")).at(place))
            }
        };
        self.stack.push(tree);
    }

    fn end_stack(&mut self) {
        self.label.clear();
        self.pieces.extend(self.stack.drain(..).map(Piece::Tree));
    }

    /// Takes a tree whose premises are its arguments, if one comes next. A fraction of numbers is none.
    fn nested(&mut self, rest: &mut &[Node]) -> Option<Option<Result<Tree>>> {
        let (node, mut later) = rest.split_first()?;
        let name = node.command().filter(|name| FRACTIONS.contains(name) || NESTED.contains(name))?;
        if matches!(name, "infer" | "Infer") && arity(&mut { later }).is_some() {
            return None;
        }
        let is_starred = later.first().is_some_and(|next| next.is('*') || next.is('='));
        later = &later[usize::from(is_starred)..];
        let mut label = option(&mut later).map(label_among).unwrap_or_default();
        let (first, second) = (argument(&mut later), argument(&mut later));
        // In proof.sty the conclusion comes first, and `&` stands between premises. mathpartir may be called `\infer` too.
        let is_reversed = name == "deduce" || name == "infer" && !self.has_mathpartir;
        let (above, conclusion) = if is_reversed { (second, first) } else { (first, second) };
        if name == "inference" || FRACTIONS.contains(&name) {
            label += &option(&mut later).map_or_else(|| label_after(&mut later), text);
        }
        *rest = later;
        let (shown, bytes) = (text(conclusion), bytes_of(conclusion, &node.bytes));
        if holds(conclusion, &|node| node.kind == Kind::TooMuch) {
            return Some(Some(Err(self.too_much(&bytes))));
        }
        let is_number = FRACTIONS.contains(&name)
            && shown.chars().all(|next| next.is_alphanumeric() || "+-*()!,.^_".contains(next));
        let premises = deep(|| self.premises(above, &bytes));
        Some((!is_number).then(|| {
            Tree::over(&shown, bytes, &label, premises?)
                .map(|tree| tree.with_bar(name != "deduce"))
                .map_err(|error| error.at(self.source.span(node.bytes.start, node.bytes.end)))
        }))
    }

    fn premises(&mut self, mut rest: &[Node], bytes: &Range<usize>) -> Result<Vec<Tree>> {
        let mut all = Vec::new();
        while let Some(node) = rest.first() {
            match (self.nested(&mut rest), &node.kind) {
                (Some(tree), _) => all.extend(tree.transpose()?),
                (_, Kind::Group(inside)) if holds_a_tree(inside) || inside.iter().any(is_gap) => {
                    all.extend(deep(|| self.premises(inside, bytes))?);
                    rest = &rest[1..];
                }
                _ if is_gap(node) => {
                    rest = &rest[1..];
                    let has_size = node.command() == Some("hspace")
                        || matches!(&node.kind, Kind::Environment(name, true) if &**name == "array");
                    has_size.then(|| (option(&mut rest), argument(&mut rest)));
                }
                _ => {
                    let ends = |node: &Node| is_gap(node) || holds_a_tree(std::slice::from_ref(node));
                    let own;
                    (own, rest) = rest.split_at(1 + rest[1..].iter().take_while(|node| !ends(node)).count());
                    all.push(Tree::leaf(&text(own), bytes_of(own, bytes)));
                }
            }
        }
        Ok(all)
    }

    /// A leaf of bussproofs may hold a tree of another package, or several premises one above another.
    fn premise(&mut self, nodes: &[Node], bytes: &Range<usize>) -> Result<Tree> {
        match holds_a_tree(nodes) {
            true => Ok(self.premises(nodes, bytes)?.into_iter().max_by_key(Tree::size).unwrap_or_default()),
            false => {
                let mut rows: Vec<Row> = Vec::new();
                for line in nodes.split(|node| node.command() == Some("\\")) {
                    let row = Row::new(text(line), bytes_of(line, bytes));
                    let is_whole = |row: &Row| with_name(&row.text).is_some() || row.text.contains('⊢');
                    match rows.last_mut() {
                        Some(last) if table::hangs(line) || !is_whole(&row) || !is_whole(last) => {
                            last.continue_with(row)
                        }
                        _ => rows.push(row),
                    }
                }
                Ok(Tree::beside(rows.into_iter().map(|row| Tree::leaf(&row.text, row.bytes))))
            }
        }
    }
}

/// Takes ebproof's number of premises, and any options before it.
fn arity(rest: &mut &[Node]) -> Option<usize> {
    let mut later = *rest;
    option(&mut later);
    let count = text(argument(&mut later)).parse().ok()?;
    *rest = later;
    Some(count)
}

/// `right=T-App`, among other options, or just a name.
fn label_among(options: &[Node]) -> String {
    let all = text(options);
    let is_label =
        |key: &str| ["right", "left", "lab", "label", "rightlabel", "leftlabel"].contains(&&*key.trim().to_lowercase());
    let named = all.split(',').filter_map(|own| own.split_once('=')).find(|(key, _)| is_label(key));
    named
        .map(|(_, name)| name.to_owned())
        .unwrap_or_else(|| if all.contains('=') { String::new() } else { all.clone() })
}

/// Takes the name that follows a fraction, unless that is the next premise.
fn label_after(rest: &mut &[Node]) -> String {
    let is_blank = |node: &&Node| node.is_space() || matches!(node.command(), Some("quad" | " " | "," | ";"));
    let start = rest.iter().take_while(is_blank).count();
    let ends = |node: &Node| {
        is_gap(node)
            || node.is('$')
            || matches!(node.command(), Some("]" | ")"))
            || holds_a_tree(std::slice::from_ref(node))
    };
    let end = start + rest[start..].iter().take(100).take_while(|node| !ends(node)).count();
    let label = text(&rest[start..end]);
    let is_name = !label.contains(['⊢', ':', '⇓', '∈', '=']) && label.split_whitespace().count() <= 2;
    if is_name {
        *rest = &rest[end..];
    }
    if is_name { label.trim_start_matches('_').trim_end_matches([',', '.']).to_owned() } else { String::new() }
}

/// Takes what stands in math mode, if that starts here.
fn formula<'n>(rest: &mut &'n [Node]) -> Option<&'n [Node]> {
    let (first, all) = (rest.first()?, *rest);
    let marks = all.iter().take(2).take_while(|node| node.is('$')).count();
    let is_end = |node: &Node| match (&first.kind, &node.kind) {
        (Kind::Environment(name, _), Kind::Environment(other, false)) => name == other,
        (Kind::Command(open), Kind::Command(close)) => [("[", "]"), ("(", ")")].contains(&(open, close)),
        _ => marks > 0 && node.is('$'),
    };
    let opens = marks > 0
        || matches!(first.command(), Some("[" | "("))
        || matches!(&first.kind, Kind::Environment(name, true) if MATH.contains(&&**name));
    let start = opens.then_some(marks.max(1))?;
    let end = all[start..].iter().position(is_end).map_or(all.len(), |length| start + length);
    *rest = &all[(end + start).min(all.len())..];
    Some(&all[start..end])
}
