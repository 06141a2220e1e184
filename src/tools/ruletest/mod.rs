//! Looks for counterexamples: to the properties of a dialect or a language, and to the laws of abstract types.
//!
//! ```text
//! Suite ─enumerate, then random→ cases ─judge→ Tally ─shrink→ counterexamples ─→ Report
//! ```
//!
//! A [`Suite`](suite::Suite) makes and judges cases of one kind. The `campaign` does all the rest, for each kind alike.

mod campaign;
mod dialect;
mod forms;
mod language;
pub mod law;
mod parcel;
mod report;
mod shrink;
mod suite;

pub use campaign::{Alone, Crew, Job, Plan};
#[cfg(test)]
pub use dialect::{Generator, Trial};
pub use report::{Counterexample, Covered, Finding, Report, RuleCount};
pub use suite::Tally;

use self::suite::{Roster, Suite};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::rules::World;
use crate::types::dispatch;

/// The properties that every language is tested for, as far as it has the judgments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standard {
    /// A term has at most one step under the strategy, and at most one value.
    Determinism,
    /// What a term reduces or evaluates to has the term's type.
    Preservation,
    /// A term is a value, is a declared error, or goes on.
    Progress,
    /// Big and small steps come to the same value, or both to none.
    Agreement,
}

impl Standard {
    const ALL: [Standard; 4] = [Standard::Determinism, Standard::Preservation, Standard::Progress, Standard::Agreement];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// Tests the rules in force. `budget` has the clock and the interrupt; each case gets fuel of its own.
pub fn test(world: &World, plan: Plan, budget: &mut Budget, crew: &mut dyn Crew<Job, Tally>) -> Result<Report> {
    if world.rules.language.is_none() {
        dispatch::check_searchable(world)?;
    }
    let roster = roster(world);
    let report = campaign::run(&mut suites(world, &roster), &roster, plan, budget, crew)?;
    if world.rules.language.is_none() && report.enumerated + report.random == 0 {
        return Err(Error::new(Code::Type, "the typing rules gave no closed term a type, so there is nothing to test"));
    }
    Ok(report)
}

/// Hands `serve` the function by which a member of the crew does the jobs of [`test`], in a world of its own.
pub fn assist(world: &World, serve: impl FnOnce(&mut dyn FnMut(&Job) -> Tally)) {
    let roster = roster(world);
    let mut suites = suites(world, &roster);
    serve(&mut |job| job.done(&mut suites));
}

fn roster(world: &World) -> Roster {
    world.rules.language.as_ref().map_or_else(|| dialect::roster(world), language::roster)
}

fn suites<'w>(world: &'w World, roster: &'w Roster) -> Vec<Box<dyn Suite + 'w>> {
    match &world.rules.language {
        Some(language) => language::suites(world, language, roster),
        None => vec![Box::new(dialect::Terms::new(world, roster))],
    }
}
