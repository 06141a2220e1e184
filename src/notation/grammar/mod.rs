//! The grammar that a language file declares: its sorts and productions, and a parser for them.
//!
//! ```text
//! lines ─declare→ productions ─precedence→ limits ─table→ a plain grammar ─earley→ chart ─readings→ a term
//! ```
//!
//! A term is known by its production's words and signs, whatever the sort. So a sort is a set of terms, and two sorts
//! that list the same production overlap.

mod complaint;
mod declare;
mod earley;
mod inhabitants;
mod literals;
mod meta;
mod nesting;
mod notations;
mod precedence;
mod productions;
mod readings;
mod scan;
mod shorthands;
mod sorts;
mod table;

use std::cell::RefCell;
use std::rc::Rc;

pub use complaint::is_ambiguity;
pub use declare::{Declarations, SortBody, SortLine};
pub use inhabitants::{Inhabitants, Place};
pub use literals::Literal;
pub use meta::Meta;
pub use notations::{JudgmentLine, Notation, Role, RoleKind, WrittenRole};
pub use precedence::Limits;
use rustc_hash::FxHashMap;
pub use scan::Words;
pub use sorts::{Membership, under_binders};

use super::Associates;
use super::shape::{MetavariableName, Scopes};
use crate::base::source::Span;
use crate::term::{Op, Order};

pub type SortId = usize;
pub type ProductionId = usize;

/// The operator of an evaluation context's hole.
pub const HOLE: &str = "□";

#[derive(Default)]
pub struct Grammar {
    /// Those that the file declares come first.
    pub sorts: Vec<Sort>,
    pub declared_sorts: usize,
    pub productions: Vec<Production>,
    pub literals: Vec<Literal>,
    /// Of each judgment, and then of the equations of each function.
    pub notations: Vec<Notation>,
    pub starts: Starts,
    pub shorthands: Vec<shorthands::Shorthand>,
    /// Whether it has an arrow such as `-->`, which would otherwise start a comment.
    pub has_dashed_arrow: bool,
    /// The lines under `precedence`, the tightest first.
    pub precedence: Vec<(Associates, Vec<ProductionId>)>,
    roots: FxHashMap<String, SortId>,
    /// `subsets[a][b]` says that every `a` is a `b`, and `overlaps[a][b]` that some is.
    subsets: Vec<Vec<bool>>,
    overlaps: Vec<Vec<bool>>,
    pub has_sequences: bool,
    /// What each built-in sort is declared to start with.
    prefixes: Vec<(SortId, String)>,
    tables: RefCell<FxHashMap<(SortId, bool), Rc<table::Table>>>,
}

/// The sorts that no file declares, as which whole texts are read.
#[derive(Default)]
pub struct Starts {
    /// A term of any sort.
    pub any: SortId,
    /// What a term message may be: the subject of a role, alone or with its other inputs.
    pub message: SortId,
    pub judgment: SortId,
    pub equation: SortId,
    /// A condition on numbers or booleans.
    pub arithmetic: SortId,
    pub condition: SortId,
}

#[derive(Default)]
pub struct Sort {
    /// Its metavariables. A hidden sort has none.
    pub roots: Vec<String>,
    pub kind: SortKind,
    own: Vec<ProductionId>,
    /// The sorts that it has as productions of their own, like `x` in `e ::= x`.
    includes: Vec<SortId>,
    /// Itself and all that it includes, directly or not; and their productions.
    pub reached: Vec<SortId>,
    pub productions: Vec<ProductionId>,
    by_operator: FxHashMap<Op, Vec<ProductionId>>,
    /// Whether each of its terms has a hole.
    pub is_evaluation_context: bool,
    /// For a hidden sort, what an error calls it.
    described: &'static str,
}

#[derive(Clone, Default)]
pub enum SortKind {
    #[default]
    Phrase,
    /// A name that is no variable is plain data, such as a label, which substitution and renaming leave alone.
    Name {
        prefix: String,
        is_variable: bool,
    },
    Number {
        is_natural: bool,
    },
    Boolean,
    /// With `is_named`, each entry starts with its name.
    Context {
        order: Order,
        entry: SortId,
        is_named: bool,
    },
    /// Its terms are `Seq`s.
    Sequence {
        segments: Vec<Segment>,
        separator: Option<Item>,
    },
}

#[derive(Clone, Copy)]
pub struct Segment {
    pub sort: SortId,
    pub repeats: bool,
}

pub struct Production {
    pub sort: SortId,
    pub op: Op,
    pub items: Vec<Item>,
    pub scopes: Scopes,
    /// Its line under `precedence`, counted from 1.
    fixity: Option<(usize, Associates)>,
    /// What it does, if it is an operation of rules and no part of the language.
    pub meta: Option<Meta>,
    /// For each item, what may not stand there without brackets.
    limits: Vec<Limits>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Item {
    pub kind: ItemKind,
    /// A hole's metavariable.
    pub name: String,
    pub is_spaced: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ItemKind {
    Literal(usize),
    Hole(SortId),
    /// A hole that only a metavariable may fill, like the `E` of `E[e]`.
    Metavariable(SortId),
    /// The name of a sort, as in `e is v`.
    SortName,
}

impl Grammar {
    pub fn metavariable(&self, word: &str, takes_letters: bool) -> Option<(MetavariableName, SortId)> {
        let name = MetavariableName::read(word, |root| self.roots.contains_key(root), takes_letters)?;
        let sort = self.roots[&name.root];
        Some((name, sort))
    }

    /// What an error calls a term of the sort.
    pub fn describe(&self, sort: SortId) -> String {
        let own = &self.sorts[sort];
        match (&own.kind, own.roots.first()) {
            (SortKind::Name { prefix, .. }, _) if !prefix.is_empty() => format!("a name that starts with `{prefix}`"),
            (SortKind::Name { .. }, _) => "a name".to_owned(),
            (SortKind::Number { .. }, _) => "a number".to_owned(),
            (SortKind::Boolean, _) => "a boolean".to_owned(),
            (SortKind::Sequence { segments, .. }, _) => self.describe(segments[0].sort),
            (_, Some(root)) => format!("a term of sort {root}"),
            (_, None) => own.described.to_owned(),
        }
    }

    /// The production as it was declared.
    pub fn text_of(&self, production: ProductionId) -> String {
        let mut text = String::new();
        for item in &self.productions[production].items {
            text.extend((item.is_spaced && !text.is_empty()).then_some(' '));
            text += if let ItemKind::Literal(literal) = item.kind { &self.literals[literal].text } else { &item.name };
        }
        text
    }

    /// As [`text_of`](Grammar::text_of), with quotes around what would not read back as literal.
    pub fn quoted_text_of(&self, production: ProductionId) -> String {
        let piece = |item: &Item| {
            let text = self.literal_of(item).map_or(item.name.clone(), |literal| match &literal.text {
                own if own.contains('|') || self.metavariable(own, false).is_some() => format!("\"{own}\""),
                own => own.clone(),
            });
            if item.is_spaced { format!(" {text}") } else { text }
        };
        self.productions[production].items.iter().map(piece).collect::<String>().trim().to_owned()
    }

    /// Whether some production binds names of the sort.
    pub fn is_bound(&self, sort: SortId) -> bool {
        let mut holes = self.productions.iter().flat_map(|own| own.holes().zip(&own.scopes.0));
        holes.any(|(item, bound)| bound.is_none() && item.sort() == Some(sort))
    }

    /// Some production that makes terms with this operator.
    pub fn production_of(&self, op: &Op) -> Option<ProductionId> {
        self.productions.iter().position(|production| production.op == *op)
    }

    fn add_sort(&mut self, kind: SortKind, described: &'static str) -> SortId {
        self.sorts.push(Sort { kind, described, ..Sort::default() });
        self.sorts.len() - 1
    }

    fn add_production(&mut self, sort: SortId, op: Op, items: Vec<Item>, span: Span) -> ProductionId {
        let scopes = Scopes(items.iter().filter(|item| item.is_hole()).map(|_| Some(Vec::new())).collect());
        self.productions.push(Production {
            sort,
            op,
            items,
            scopes,
            fixity: None,
            meta: None,
            limits: Vec::new(),
            span,
        });
        self.sorts[sort].own.push(self.productions.len() - 1);
        self.productions.len() - 1
    }
}

impl Production {
    pub fn has_precedence(&self) -> bool {
        self.fixity.is_some()
    }

    pub fn holes(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| item.is_hole())
    }

    /// The sort of each child of its terms, under the child's binders.
    pub fn child_sorts(&self) -> impl Iterator<Item = SortId> {
        let holes = self.holes().zip(&self.scopes.0).filter(|(_, bound)| bound.is_some());
        holes.filter_map(|(item, _)| item.sort())
    }
}

impl Item {
    pub fn is_hole(&self) -> bool {
        !matches!(self.kind, ItemKind::Literal(_))
    }

    pub fn sort(&self) -> Option<SortId> {
        if let ItemKind::Hole(sort) | ItemKind::Metavariable(sort) = self.kind { Some(sort) } else { None }
    }

    fn hole(sort: SortId, is_spaced: bool) -> Item {
        Item { kind: ItemKind::Hole(sort), name: "…".to_owned(), is_spaced }
    }
}
