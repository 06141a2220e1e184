//! Inference rules as data, and the one engine that runs them. No rule is ever singled out by name.
//!
//! ```text
//! file ─module→ strings ─compile→ Rule ─book→ indexed by operator ─attempt→ one rule on one goal
//!                                                                     ├─search→ derivations
//!                                                                     └─stepper→ reductions
//! ```

mod additions;
mod annotations;
mod attempt;
mod bindings;
mod book;
mod building;
mod closure;
mod compile;
mod condition;
mod constructors;
mod extension;
mod file;
mod index;
mod judgment;
mod listing;
mod matching;
mod metavariables;
mod misfit;
mod module;
mod pattern;
mod rule;
mod schedule;
mod search;
mod slips;
mod solver;
mod stepper;
mod stuck;
mod template;
mod text;
mod tree;
pub mod typing;

pub use additions::Additions;
pub use attempt::{Attempt, Need};
pub use book::RuleBook;
pub use extension::{extend, extended_dialect};
pub use judgment::{Judgment, Kind};
pub use listing::{lettered, listing, rule_text};
pub use misfit::Misfit;
pub use pattern::{Family, Part, Pattern, Slot, Sort};
pub use rule::Rule;
pub use solver::Solver;
pub use stepper::{Relation, Stepper};

/// In a rule, this stands for each operator of a family.
pub const ANY_OPERATOR: &str = "⊕";
