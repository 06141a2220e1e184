//! What is done with rules and engines: derivations, reductions, checking written work and testing a language.
//!
//! Each tool gives a `Document`, and knows no format.

pub mod check;
pub mod compare;
pub mod derivation;
pub mod exercises;
pub mod judgments;
pub mod query;
pub mod reduction;
pub mod ruletest;
