//! A natural-semantics workbench.

mod check;
#[doc(hidden)]
pub mod cli;
mod denote;
mod derivation;
mod dialect;
mod document;
mod embedded;
mod engine;
mod error;
mod globals;
mod limits;
mod machine;
mod reduction;
mod render;
mod repl;
mod rules;
mod ruletest;
mod scope;
mod session;
mod settings;
mod source;
mod syntax;
mod term;
mod types;
mod vm;
mod wording;
mod world;

pub use error::Code;
pub use session::{Reply, Session};
pub use source::Diagnostic;
#[doc(hidden)]
pub use vm::stress_collector;
