//! Checks the derivations and reduction sequences that people write, against the rules that the engines run.
//!
//! ```text
//! file ─read→ entries ─resolve→ judgments ─fit→ one node, one rule ─explain→ faults
//!                     └sequence→ terms, and the steps between them ──────────┘
//! ```
//!
//! Each node is judged by itself, from its premises as they stand. No subderivation is ever searched for,
//! except that under `:detail calls` a call is evaluated.

mod aim;
mod calls;
mod compare;
mod conditions;
mod declared;
mod exercise;
mod expand;
mod explain;
mod fit;
mod lines;
mod naming;
mod nodes;
mod read;
mod reducts;
mod report;
mod resolve;
mod sequence;
mod variants;

pub use aim::{Aim, Solution};
pub use exercise::make_exercise;
pub use expand::expand;
pub use read::{Found, Item, Work, items, saved, text_of};
pub use report::{Checked, Fault, Finding, Remark, Standing, skipping};
use report::{Judged, Verdict};
pub use resolve::{Claim, claim};

use crate::base::error::Code;
use crate::base::limits::Budget;
use crate::notation::dialect::Dialect;
use crate::rules::World;

/// Whether a sequence may pass over steps with `→*`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    Any,
    EveryStep,
}

pub fn judge(world: &World, work: &Work, demand: Demand, budget: &mut Budget) -> Judged {
    let mut judged = match lines::of(world, work, false) {
        Some(lines) => sequence::check(world, lines, demand, budget),
        None => nodes::check(world, work, budget),
    };
    // A lone `a → b` is a judgment if one rule gives it, and otherwise a sequence.
    if let Some(lines) = (demand == Demand::Any && !judged.is_sequence && judged.has_fault())
        .then(|| lines::of(world, work, true))
        .flatten()
    {
        let as_steps = sequence::check(world, lines, demand, budget);
        if !as_steps.has_fault() || work.entries[0].rule.is_none() {
            judged = as_steps;
        }
    }
    judged.remarks.extend(work.remarks.iter().cloned());
    judged
}

/// As [`judge`], where a task asks for a sequence.
pub fn judge_steps(world: &World, work: &Work, budget: &mut Budget) -> Option<Judged> {
    lines::of(world, work, true)
        .map(|lines| sequence::check(world, lines, Demand::EveryStep, budget))
        .map(|judged| Judged { remarks: [judged.remarks, work.remarks.clone()].concat(), ..judged })
}

/// A file whose very first line makes no sense was likely written for another dialect.
pub fn suggest_dialect(judged: &mut Judged) {
    let first = &mut judged.parts[0];
    if let Verdict::Fault(error) = &mut first.verdict
        && (error.code == Code::Syntax || first.rule.is_none() && !first.name.is_empty())
        && !error.hints.iter().any(|hint| hint.contains(":dialect"))
    {
        let own = &Dialect::standard().name;
        error
            .hints
            .push(format!("this is read in the `{own}` dialect; a first line such as `:dialect pcf` chooses another"));
    }
}

/// The note for a judgment that a derivation takes on trust.
pub fn obligation(judgment: &str) -> String {
    format!("this obligation was not checked: `{judgment}`")
}
