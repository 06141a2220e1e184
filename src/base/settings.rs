//! The settings of a session. Each is both a flag and a directive.

use serde::Deserialize;

use super::limits::Allowance;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub engine: Engine,
    pub strategy: Strategy,
    pub strong: bool,
    pub types: TypeSystem,
    pub values: Values,
    /// With none, a document gets its usual form.
    pub format: Option<Format>,
    pub detail: Detail,
    /// The functions whose calls show their rules, and those that are leaves. No name is in both.
    pub opened: Vec<String>,
    pub closed: Vec<String>,
    pub allowance: Allowance,
    /// Whether `:fuel off` was said, which lifts the limit that users' rules have otherwise.
    pub is_unmetered: bool,
    pub trace: bool,
    /// Whether a typing derivation opens each global constant.
    pub expand: bool,
    /// Whether `pred(zero)` is `zero`.
    pub pred_zero: bool,
    pub ascii: bool,
    /// Whether a file's messages and comments are shown among their results.
    pub echo: bool,
    /// The depth below which a derivation is folded.
    pub depth: Option<usize>,
    /// The most steps, states or graph nodes to show.
    pub shown: usize,
    /// The most nodes in a derivation.
    pub nodes: usize,
    /// Whether a label that is no rule's name is a fault.
    pub has_exact_labels: bool,
    /// What each goal of a task is worth.
    pub points: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Fast,
    Natural,
    Env,
    Steps,
    Machine,
    Denote,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Rules,
    Calls,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    Full,
    Canonical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Tree,
    Outline,
    Braces,
    Summary,
    /// A fragment.
    Latex,
    LatexDocument,
    Html,
    Ron,
    Dot,
    Svg,
    Csv,
    Typst,
}

impl Format {
    pub fn is_plain_text(self) -> bool {
        matches!(self, Format::Tree | Format::Outline | Format::Braces | Format::Summary)
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            engine: Engine::Fast,
            strategy: Strategy::Name,
            strong: false,
            types: TypeSystem::Hm,
            values: Values::Full,
            format: None,
            detail: Detail::Rules,
            opened: Vec::new(),
            closed: Vec::new(),
            allowance: Allowance::default(),
            is_unmetered: false,
            trace: false,
            expand: false,
            pred_zero: false,
            ascii: false,
            echo: false,
            depth: None,
            shown: 1_000,
            nodes: 1_000_000,
            has_exact_labels: false,
            points: 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub enum Strategy {
    Name,
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub enum TypeSystem {
    Off,
    Simple,
    Hm,
    Poly,
    SystemF,
}

impl Engine {
    pub const NAMED: [(&str, Engine); 6] = [
        ("fast", Engine::Fast),
        ("natural", Engine::Natural),
        ("env", Engine::Env),
        ("steps", Engine::Steps),
        ("machine", Engine::Machine),
        ("denote", Engine::Denote),
    ];

    pub fn name(self) -> &'static str {
        Engine::NAMED[self as usize].0
    }
}

impl Strategy {
    pub const fn name(self) -> &'static str {
        match self {
            Strategy::Name => "name",
            Strategy::Value => "value",
        }
    }
}
