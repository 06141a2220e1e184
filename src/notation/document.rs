//! What a directive shows, with its terms already printed. `publish` gives it a format, and knows no terms.

use std::ops::Range;

use super::Formula;
use crate::base::error::Error;
use crate::base::settings::Detail;

/// What starts a message that only this program is to read, in a derivation with braces.
pub const MESSAGE_IN_A_COMMENT: &str = "//> ";

/// What could be shown, and the error that cut it short.
pub struct Partial<T> {
    pub shown: T,
    pub error: Option<Error>,
}

impl<T> Partial<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Partial<U> {
        Partial { shown: change(self.shown), error: self.error }
    }
}

#[derive(Clone, Debug)]
pub enum Document {
    Proof(Proof),
    Tally(Tally),
    Sequence(Sequence),
    Graph(Graph),
    Table(Table),
    Rules(Vec<RuleSection>),
    /// Lines of words and formulas.
    Text(Formula),
    /// One after another.
    Parts(Vec<Document>),
}

/// A derivation.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// The messages after which `check` reads it as it was meant: settings and definitions.
    pub preamble: Vec<String>,
    /// Each name of a long context, with what it stands for.
    pub legend: Vec<(Formula, Formula)>,
    /// In pre-order. The root has depth 0.
    pub nodes: Vec<ProofNode>,
    /// The rules that it uses.
    pub rules: Vec<RuleText>,
    pub counterpart: Option<Box<Counterpart>>,
}

/// The same derivation at the other level of detail, for a format that can go from one to the other.
#[derive(Clone, Debug)]
pub struct Counterpart {
    pub proof: Proof,
    pub detail: Detail,
    /// For each node of the view of calls that is a call, its place among the nodes of the full derivation.
    pub places: Vec<Option<usize>>,
}

#[derive(Clone, Debug)]
pub struct ProofNode {
    pub depth: usize,
    pub judgment: Formula,
    /// Empty where no rule was applied.
    pub rule: String,
    pub status: Status,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Proved,
    /// The search stopped inside this node.
    Unfinished,
    /// The goal that failed, or a wrong step, with the reason.
    Failed(Box<Formula>),
    /// Left for the reader to fill in.
    Hole,
}

/// The size of a derivation.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The number of nodes on the longest branch.
    pub depth: usize,
    /// Each rule with its number of uses, the commonest first.
    pub uses: Vec<(String, usize)>,
}

/// A reduction sequence.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    pub preamble: Vec<String>,
    /// The first is the term itself.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub term: Formula,
    /// The bytes of `term` that the next step rewrites.
    pub redex: Option<Range<usize>>,
    /// The rules that led here, outermost first.
    pub rules: Vec<String>,
    /// Whether any number of steps led here: `→*`.
    pub is_many: bool,
    pub status: Status,
}

/// Every reduction path from the first node.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<GraphNode>,
}

#[derive(Clone, Debug)]
pub struct GraphNode {
    pub term: Formula,
    /// Each successor with the rule that contracts the redex; `None` if the limit came first.
    pub edges: Option<Vec<(usize, String)>>,
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub columns: Vec<Formula>,
    pub rows: Vec<Vec<Formula>>,
}

/// The rules of one judgment, or some declarations.
#[derive(Clone, Debug, Default)]
pub struct RuleSection {
    pub name: String,
    /// `ρ ⊢ e ⇒ v`
    pub notation: Formula,
    /// What the judgment says, in words.
    pub about: String,
    /// The word that starts it in a language file, such as `syntax`. A built-in judgment needs none.
    pub word: &'static str,
    /// What it declares: sorts, precedence or equations.
    pub lines: Vec<Formula>,
    pub rules: Vec<RuleText>,
}

#[derive(Clone, Debug, Default)]
pub struct RuleText {
    pub name: String,
    pub premises: Vec<Formula>,
    pub conclusion: Formula,
    pub conditions: Vec<Formula>,
    /// What steers the search, and is no part of the rule.
    pub guards: Vec<Formula>,
    /// ` [unrestricted]`, where a listing has rules that do not hold together.
    pub modes: String,
}

impl RuleSection {
    /// What a typeset page calls it.
    pub fn title(&self) -> String {
        if self.name.is_empty() { self.word[..1].to_uppercase() + &self.word[1..] } else { self.name.clone() }
    }
}

impl Table {
    /// A table with these headings and no rows yet.
    pub fn headed(headings: &[&str]) -> Table {
        Table { columns: headings.iter().map(|heading| Formula::prose(heading)).collect(), rows: Vec::new() }
    }
}
