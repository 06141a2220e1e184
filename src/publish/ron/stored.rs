//! The file format. Files outlive the program, so these types change only with `VERSION`, whatever `Document` does.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::source::{Span, printable};
use crate::notation::Formula;
use crate::notation::document::{self, Document, GraphNode, ProofNode, RuleSection, RuleText};

pub const VERSION: u32 = 1;

/// `N` is a node and `S` a step.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File<N, S> {
    pub version: u32,
    pub documents: Vec<Stored<N, S>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Document")]
pub enum Stored<N, S> {
    Derivation {
        #[serde(default)]
        preamble: Vec<String>,
        #[serde(default)]
        legend: Vec<(String, String)>,
        nodes: Vec<N>,
    },
    Sequence {
        #[serde(default)]
        preamble: Vec<String>,
        steps: Vec<S>,
    },
    Summary {
        depth: usize,
        uses: Vec<(String, usize)>,
    },
    Graph {
        terms: Vec<String>,
        /// From, to and by which rule.
        steps: Vec<(usize, usize, String)>,
        unexplored: Vec<usize>,
    },
    Table {
        columns: Vec<String>,
        rows: Vec<Vec<String>>,
    },
    Rules {
        sections: Vec<Section>,
    },
    Text(String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredNode {
    depth: usize,
    #[serde(default)]
    rule: String,
    judgment: String,
    #[serde(default, skip_serializing_if = "Status::is_proved")]
    status: Status,
}

#[derive(Default, Serialize, Deserialize)]
enum Status {
    #[default]
    Proved,
    Unfinished,
    Failed(String),
    Hole,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    term: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rules: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    redex: Option<(usize, usize)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    many: bool,
    #[serde(default, skip_serializing_if = "Status::is_proved")]
    status: Status,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    name: String,
    notation: String,
    about: String,
    rules: Vec<Rule>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rule {
    name: String,
    premises: Vec<String>,
    conclusion: String,
    conditions: Vec<String>,
}

impl Status {
    fn is_proved(&self) -> bool {
        matches!(self, Status::Proved)
    }
}

impl Stored<StoredNode, Step> {
    /// Refuses what the types allow and a document does not.
    pub fn validate(&self, places: &[Span]) -> Result<()> {
        match self {
            Stored::Derivation { nodes, .. } if nodes.is_empty() => Err(Error::syntax("a derivation has no nodes")),
            Stored::Sequence { steps, .. } if steps.is_empty() => Err(Error::syntax("a sequence has no terms")),
            Stored::Derivation { nodes, .. } => {
                let mut allowed = 0..=0;
                for (StoredNode { depth, .. }, place) in nodes.iter().zip(places) {
                    if !allowed.contains(depth) {
                        return Err(Error::syntax(format!("a node at depth {depth} cannot stand here"))
                            .at(*place)
                            .hint(
                                "the first node alone has depth 0, and a premise is one deeper than its conclusion",
                            ));
                    }
                    allowed = 1..=depth + 1;
                }
                Ok(())
            }
            Stored::Graph { terms, steps, unexplored } => {
                let mut numbers = steps.iter().flat_map(|(from, to, _)| [from, to]).chain(unexplored);
                match numbers.find(|number| **number >= terms.len()) {
                    Some(number) => Err(Error::syntax(format!("a graph has no term number {number}"))),
                    None => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }
}

impl From<&Document> for Stored<StoredNode, Step> {
    fn from(document: &Document) -> Self {
        match document.clone() {
            Document::Proof(proof) => Stored::Derivation {
                preamble: proof.preamble,
                legend: proof.legend.into_iter().map(|(name, meaning)| (name.into(), meaning.into())).collect(),
                nodes: each(proof.nodes),
            },
            Document::Sequence(sequence) => {
                Stored::Sequence { preamble: sequence.preamble, steps: each(sequence.steps) }
            }
            Document::Tally(tally) => Stored::Summary { depth: tally.depth, uses: tally.uses },
            Document::Graph(graph) => {
                let (mut terms, mut steps, mut unexplored) = (Vec::new(), Vec::new(), Vec::new());
                for (from, node) in graph.nodes.into_iter().enumerate() {
                    terms.push(node.term.into());
                    match node.edges {
                        Some(edges) => steps.extend(edges.into_iter().map(|(to, rule)| (from, to, rule))),
                        None => unexplored.push(from),
                    }
                }
                Stored::Graph { terms, steps, unexplored }
            }
            Document::Table(table) => {
                Stored::Table { columns: each(table.columns), rows: table.rows.into_iter().map(each).collect() }
            }
            Document::Rules(sections) => Stored::Rules { sections: each(sections) },
            Document::Text(text) => Stored::Text(text.into()),
            Document::Parts(_) => unreachable!("parts were flattened"),
        }
    }
}

impl From<Stored<StoredNode, Step>> for Document {
    fn from(stored: Stored<StoredNode, Step>) -> Self {
        match stored {
            Stored::Derivation { preamble, legend, nodes } => {
                let legend = legend.iter().map(|(name, meaning)| (formula(name), formula(meaning))).collect();
                let (preamble, nodes) = (all_printable(&preamble), each(nodes));
                Document::Proof(document::Proof { preamble, legend, nodes, ..Default::default() })
            }
            Stored::Sequence { preamble, steps } => {
                Document::Sequence(document::Sequence { preamble: all_printable(&preamble), steps: each(steps) })
            }
            Stored::Summary { depth, uses } => Document::Tally(document::Tally { depth, uses }),
            Stored::Graph { terms, steps, unexplored } => {
                let mut nodes: Vec<_> =
                    terms.into_iter().map(|term| GraphNode { term: formula(&term), edges: Some(vec![]) }).collect();
                unexplored.into_iter().for_each(|index| nodes[index].edges = None);
                steps
                    .into_iter()
                    .for_each(|(from, to, rule)| nodes[from].edges.get_or_insert_default().push((to, rule)));
                Document::Graph(document::Graph { nodes })
            }
            Stored::Table { columns, rows } => Document::Table(document::Table {
                columns: formulas(&columns),
                rows: rows.iter().map(|row| formulas(row)).collect(),
            }),
            Stored::Rules { sections } => Document::Rules(each(sections)),
            Stored::Text(text) => Document::Text(formula(&text)),
        }
    }
}

impl From<document::Status> for Status {
    fn from(status: document::Status) -> Self {
        match status {
            document::Status::Proved => Status::Proved,
            document::Status::Unfinished => Status::Unfinished,
            document::Status::Failed(reason) => Status::Failed(reason.to_string()),
            document::Status::Hole => Status::Hole,
        }
    }
}

impl From<ProofNode> for StoredNode {
    fn from(ProofNode { depth, judgment, rule, status }: ProofNode) -> Self {
        StoredNode { depth, rule, judgment: judgment.into(), status: status.into() }
    }
}

impl From<Status> for document::Status {
    fn from(status: Status) -> Self {
        match status {
            Status::Proved => document::Status::Proved,
            Status::Unfinished => document::Status::Unfinished,
            Status::Failed(reason) => document::Status::Failed(formula(&reason).into()),
            Status::Hole => document::Status::Hole,
        }
    }
}

impl From<StoredNode> for ProofNode {
    fn from(StoredNode { depth, rule, judgment, status }: StoredNode) -> Self {
        ProofNode { depth, judgment: formula(&judgment), rule: printable(&rule), status: status.into() }
    }
}

impl From<document::Step> for Step {
    fn from(document::Step { term, redex, rules, is_many, status }: document::Step) -> Self {
        Step {
            term: term.into(),
            rules,
            redex: redex.map(|redex| (redex.start, redex.end)),
            many: is_many,
            status: status.into(),
        }
    }
}

impl From<Step> for document::Step {
    fn from(Step { term, rules, redex, many, status }: Step) -> Self {
        let term = formula(&term);
        let redex = redex.map(|(start, end)| start..end).filter(|redex| term.get(redex.clone()).is_some());
        document::Step { term, redex, rules: all_printable(&rules), is_many: many, status: status.into() }
    }
}

impl From<RuleSection> for Section {
    fn from(section: RuleSection) -> Self {
        let (name, RuleSection { notation, about, lines, rules, .. }) = (section.title(), section);
        let notation =
            Formula::joined([&notation].into_iter().filter(|own| !own.is_empty()).chain(&lines), &Formula::prose("\n"));
        let rule = |RuleText { name, premises, conclusion, conditions, .. }| Rule {
            name,
            premises: each(premises),
            conclusion: conclusion.into(),
            conditions: each(conditions),
        };
        Section { name, notation: notation.into(), about, rules: rules.into_iter().map(rule).collect() }
    }
}

impl From<Section> for RuleSection {
    fn from(Section { name, notation, about, rules }: Section) -> Self {
        let rule = |Rule { name, premises, conclusion, conditions }| RuleText {
            name,
            premises: formulas(&premises),
            conclusion: formula(&conclusion),
            conditions: formulas(&conditions),
            ..RuleText::default()
        };
        RuleSection {
            name,
            notation: formula(&notation),
            about,
            rules: rules.into_iter().map(rule).collect(),
            ..RuleSection::default()
        }
    }
}

fn each<T, U: From<T>>(items: Vec<T>) -> Vec<U> {
    items.into_iter().map(U::from).collect()
}

/// An escape in a string can spell a control character, which `check` would then quote.
fn all_printable(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| printable(text)).collect()
}

/// A file keeps plain text, which `check` reads again in the file's own dialect.
fn formula(text: &str) -> Formula {
    Formula::prose(&printable(text))
}

fn formulas(texts: &[String]) -> Vec<Formula> {
    texts.iter().map(|text| formula(text)).collect()
}
