//! A derivation as it is shown: folded, and with a way from each node to its premises.

use std::ops::Range;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::notation::document::{Document, Graph, Proof, ProofNode, Sequence, Status, Step, Table, Tally};
use crate::notation::{Class, Formula};

/// A failed search with more nodes than this is abridged to the branch that failed.
const LONGEST_FAILURE: usize = 200;
/// How many nodes of that branch are kept at each end.
const BRANCH_ENDS: usize = 12;

static HOLE: LazyLock<Formula> = LazyLock::new(|| "?".into());
static FOLD: LazyLock<Formula> = LazyLock::new(|| "⋮".into());

/// The nodes are in pre-order, so every pass over them is a loop.
pub struct View<'a> {
    pub nodes: Vec<ShownNode<'a>>,
}

#[derive(Clone, Copy)]
pub struct ShownNode<'a> {
    pub depth: usize,
    pub judgment: &'a Formula,
    pub rule: &'a str,
    pub fault: Option<&'a Formula>,
    pub kind: NodeKind,
    /// The number of nodes from here up, itself included.
    pub size: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum NodeKind {
    Step,
    Unfinished,
    Hole,
    /// Stands for this many nodes that are not shown.
    Folded(usize),
}

impl<'a> View<'a> {
    /// Shows at most `levels` levels.
    pub fn new(proof: &'a Proof, levels: Option<usize>) -> Self {
        let levels = levels.map_or(usize::MAX, |levels| levels.max(1));
        let mut nodes: Vec<ShownNode> = Vec::new();
        for node in &proof.nodes {
            match nodes.last_mut() {
                _ if node.depth < levels => nodes.push(ShownNode::of(node)),
                Some(ShownNode { kind: NodeKind::Folded(count), .. }) => *count += 1,
                _ => nodes.push(ShownNode::folded(levels, 1)),
            }
        }
        View::measured(nodes)
    }

    /// A long failed search as the two ends of the branch that failed. Anything else is kept whole.
    pub fn abridged(self) -> Self {
        let nodes = &self.nodes;
        if nodes.len() <= LONGEST_FAILURE || nodes[0].kind != NodeKind::Unfinished {
            return self;
        }
        let is_open = |index: &usize| nodes[*index].kind == NodeKind::Unfinished || nodes[*index].fault.is_some();
        let branch: Vec<usize> = std::iter::successors(Some(0), |index| self.premises(*index).find(is_open)).collect();
        let skipped = BRANCH_ENDS..branch.len().saturating_sub(BRANCH_ENDS);
        let (mut kept, mut depth) = (Vec::new(), 0);
        for (place, &index) in branch.iter().enumerate() {
            if skipped.contains(&place) {
                if place == skipped.start {
                    kept.push(ShownNode::folded(depth, nodes[index].size - nodes[branch[skipped.end]].size));
                    depth += 1;
                }
                continue;
            }
            kept.push(ShownNode { depth, ..nodes[index] });
            depth += 1;
            for premise in self.premises(index).filter(|premise| branch.get(place + 1) != Some(premise)) {
                kept.push(ShownNode { depth, ..nodes[premise] });
                if nodes[premise].size > 1 {
                    kept.push(ShownNode::folded(depth + 1, nodes[premise].size - 1));
                }
            }
        }
        View::measured(kept)
    }

    pub fn premises(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        let end = index + self.nodes[index].size;
        let within = move |next: usize| (next < end).then_some(next);
        std::iter::successors(within(index + 1), move |premise| within(premise + self.nodes[*premise].size))
    }

    /// For each node, the first whose subderivation is written alike.
    pub fn shapes(&self) -> Vec<usize> {
        let (mut shapes, mut known) = (vec![0; self.nodes.len()], FxHashMap::default());
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let premises: Vec<usize> = self.premises(index).map(|premise| shapes[premise]).collect();
            let key = (&**node.judgment, node.rule, node.kind, node.fault.map(|_| index), premises);
            shapes[index] = *known.entry(key).or_insert(index);
        }
        let mut first = FxHashMap::default();
        shapes.into_iter().enumerate().map(|(index, shape)| *first.entry(shape).or_insert(index)).collect()
    }

    pub fn faults(&self) -> impl Iterator<Item = (usize, &'a Formula)> + '_ {
        self.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.fault?)))
    }

    /// The entries of the legend that the nodes shown need.
    pub fn legend(&self, proof: &'a Proof) -> Vec<&'a (Formula, Formula)> {
        if !self.nodes.iter().any(|node| matches!(node.kind, NodeKind::Folded(_) | NodeKind::Hole)) {
            return proof.legend.iter().collect();
        }
        let words =
            |text: &'a Formula| text.pieces().filter(|piece| piece.class == Class::Name).map(|piece| piece.text);
        let mut mentioned: FxHashSet<&str> = self.nodes.iter().flat_map(|node| words(node.judgment)).collect();
        let mut needed = Vec::new();
        // An entry mentions earlier ones only.
        for entry @ (name, meaning) in proof.legend.iter().rev() {
            if mentioned.contains(&**name) {
                mentioned.extend(words(meaning));
                needed.push(entry);
            }
        }
        needed.reverse();
        needed
    }

    fn measured(mut nodes: Vec<ShownNode<'a>>) -> Self {
        let mut open: Vec<usize> = Vec::new();
        for index in 0..=nodes.len() {
            let depth = nodes.get(index).map_or(0, |node| node.depth);
            while let Some(ended) = open.pop_if(|last| nodes[*last].depth >= depth) {
                nodes[ended].size = index - ended;
            }
            open.push(index);
        }
        View { nodes }
    }
}

impl<'a> ShownNode<'a> {
    /// Whether a bar stands over it: a bare hole, a fold and a goal not yet tried have none.
    pub fn has_bar(&self) -> bool {
        !self.rule.is_empty() || self.fault.is_some() || self.size > 1 || self.kind == NodeKind::Step
    }

    /// A hole with a judgment leaves its rule to the reader; one without is `?` alone.
    fn of(node: &'a ProofNode) -> Self {
        let (depth, judgment, rule) = (node.depth, &node.judgment, node.rule.as_str());
        let step = ShownNode { depth, judgment, rule, fault: None, kind: NodeKind::Step, size: 1 };
        match &node.status {
            Status::Proved => step,
            Status::Unfinished => ShownNode { kind: NodeKind::Unfinished, ..step },
            Status::Failed(reason) => ShownNode { fault: Some(reason), ..step },
            Status::Hole if matches!(&**judgment, "" | "?") => {
                ShownNode { judgment: &HOLE, rule: "", kind: NodeKind::Hole, ..step }
            }
            Status::Hole => ShownNode { rule: "?", kind: NodeKind::Hole, ..step },
        }
    }

    fn folded(depth: usize, count: usize) -> Self {
        ShownNode { depth, judgment: &FOLD, rule: "", fault: None, kind: NodeKind::Folded(count), size: 1 }
    }
}

pub fn tally(proof: &Proof) -> Tally {
    let depth = proof.nodes.iter().map(|node| node.depth + 1).max().unwrap_or(0);
    Tally { depth, uses: commonest(proof.nodes.iter().map(|node| node.rule.as_str())) }
}

/// Each rule with its number of uses, the commonest first.
pub fn commonest<'a>(rules: impl Iterator<Item = &'a str>) -> Vec<(String, usize)> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for rule in rules.filter(|rule| !rule.is_empty()) {
        *counts.entry(rule).or_default() += 1;
    }
    let mut uses: Vec<_> = counts.into_iter().map(|(rule, count)| (rule.to_owned(), count)).collect();
    uses.sort_by(|(first, m), (second, n)| n.cmp(m).then(first.cmp(second)));
    uses
}

/// A step's term, with the bytes of its redex; those are none if it has no redex.
pub fn term_and_redex(step: &Step) -> (&Formula, Range<usize>) {
    let term = if step.status == Status::Hole && step.term.is_empty() { &HOLE } else { &step.term };
    (term, step.redex.clone().filter(|redex| term.get(redex.clone()).is_some()).unwrap_or(term.len()..term.len()))
}

/// Whether a name is set upright: by custom that of a type, an instruction or a rule, and in a rule any word.
pub fn is_upright(name: &str, is_in_rule: bool) -> bool {
    match name.as_bytes() {
        [b'A'..=b'Z', b'a'..=b'z', ..] => true,
        [first, second, ..] => is_in_rule && first.is_ascii_alphabetic() && second.is_ascii_alphabetic(),
        _ => false,
    }
}

pub fn arrow(step: &Step) -> &'static str {
    if step.is_many { "→*" } else { "→" }
}

pub fn fault(step: &Step) -> Option<&Formula> {
    match &step.status {
        Status::Failed(reason) => Some(reason),
        _ => None,
    }
}

pub fn tally_table(tally: &Tally) -> Table {
    let rows = tally.uses.iter().map(|(rule, count)| vec![Formula::prose(rule), number(*count)]);
    Table { rows: rows.collect(), ..Table::headed(&["rule", "uses"]) }
}

pub fn graph_table(graph: &Graph) -> Table {
    let rows = graph.nodes.iter().zip(1_usize..).map(|(node, own)| {
        let steps = node.edges.iter().flatten().map(|(target, rule)| format!("{} ({rule})", target + 1));
        let steps = if node.edges.is_some() { steps.collect::<Vec<_>>().join(", ") } else { "…".to_owned() };
        vec![number(own), node.term.clone(), Formula::prose(&steps)]
    });
    Table { rows: rows.collect(), ..Table::headed(&["", "term", "steps to"]) }
}

fn number(value: usize) -> Formula {
    Formula::token(Class::Number, &value.to_string())
}

/// The messages that `check` needs before a document and that are not yet in force, each to follow a comment sign.
pub fn hidden_messages<'a>(
    document: &'a Document,
    in_force: &mut &'a [String],
) -> impl Iterator<Item = String> + use<'a> {
    let wanted = match document {
        Document::Proof(Proof { preamble, .. }) | Document::Sequence(Sequence { preamble, .. }) => preamble,
        _ => *in_force,
    };
    let new = wanted.strip_prefix(std::mem::replace(in_force, wanted)).unwrap_or(wanted);
    new.iter().map(|message| format!("> {}", on_one_line(message)))
}

/// Without the comments, which would swallow the lines after them.
fn on_one_line(message: &str) -> String {
    let (earlier, last) = message.trim_end().rsplit_once('\n').unwrap_or(("", message));
    let lines = earlier.lines().map(|line| {
        let is_outside_strings = |(at, _): &(usize, &str)| line[..*at].matches('"').count().is_multiple_of(2);
        line.match_indices("--").find(is_outside_strings).map_or(line, |(at, _)| &line[..at])
    });
    lines.chain([last]).map(str::trim).collect::<Vec<_>>().join(" ").replace(char::is_whitespace, " ")
}
