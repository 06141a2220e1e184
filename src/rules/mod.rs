//! Inference rules as data, and the one engine that runs them. No rule is ever singled out by name.
//!
//! ```text
//! file ─read→ strings ─compile→ Rule ─book→ indexed by operator ─search→ derivations and reductions
//! ```
//!
//! `extend` takes a user's file through the same steps. A [`World`] holds the rules in force with all else that a
//! message is run in.

mod book;
mod compile;
mod derivation;
mod extend;
mod judgment;
pub mod language;
mod listing;
mod read;
mod search;
mod template;
mod unifier;
mod world;

pub use book::RuleBook;
pub use compile::pattern::{Family, Part, Pattern, Slot, Sort};
pub use compile::rule::Rule;
pub use derivation::{Derivation, DerivationNode};
pub use extend::additions::Additions;
pub use extend::{as_language_file, extend, extended_dialect};
pub use judgment::{Judgment, JudgmentKind};
pub use listing::{lettered, listing, rule_text};
pub use read::language::{Figure, LanguageFile, is_language_file};

pub use search::attempt::{Attempt, Need};
pub use search::misfit::Misfit;
pub use search::solver::Solver;
pub use search::stepper::{Relation, Stepper};
pub use unifier::{types_named_like_variables, unifier};
pub use world::World;
