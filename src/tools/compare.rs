//! `:compare`: one term on every engine, under both strategies.

use std::time::Duration;

use crate::base::error::{Code, Error};
use crate::base::limits::Budget;
use crate::base::settings::{Engine, Settings, Strategy};
use crate::base::wording::grouped;
use crate::engines::{Engines, in_charge};
use crate::notation::Formula;
use crate::notation::document::{Partial, Table};
use crate::rules::World;
use crate::term::Term;

/// A term that diverges under one strategy is just what people compare, so each run has limits unless others are set.
const FUEL: u64 = 1_000_000;
const TIME: Duration = Duration::from_secs(3);

/// The table, and the message of each limit that ended a run. The settings are left as they were.
pub fn compare(world: &mut World, term: &Term, budget: &Budget) -> (Partial<Table>, Vec<String>) {
    let settings = world.settings.clone();
    let mut allowance = settings.allowance;
    if allowance.fuel.is_none() && allowance.timeout.is_none() {
        (allowance.fuel, allowance.timeout) = (Some(FUEL), Some(TIME));
    }
    let (mut table, mut error, mut limits) =
        (Table::headed(&["engine", "strategy", "steps", "result"]), None, Vec::new());
    let runs = [Strategy::Name, Strategy::Value].map(|strategy| Engine::NAMED.map(|(_, engine)| (engine, strategy)));
    for (engine, strategy) in runs.into_iter().flatten() {
        world.settings = Settings { engine, strategy, allowance, ..settings.clone() };
        if in_charge(world, term) != engine {
            continue;
        }
        let cells = run_once(world, term, budget.renewed(allowance), &mut limits);
        if budget.is_interrupted() {
            error = Some(Error::limit("interrupted"));
            break;
        }
        table.rows.push([engine.name(), strategy.name()].map(Formula::prose).into_iter().chain(cells).collect());
    }
    world.settings = settings;
    (Partial { shown: table, error }, limits)
}

/// The steps and the result. The engines are new, so that no run gains from the constants that another computed.
fn run_once(world: &World, term: &Term, mut budget: Budget, limits: &mut Vec<String>) -> [Formula; 2] {
    let result = match Engines::default().evaluate(world, term, &mut budget) {
        Ok(outcome) => world.printer().brief(&outcome.value),
        Err(error) => {
            if error.code == Code::Limit && !limits.contains(&error.message) {
                limits.push(error.message.clone());
            }
            Formula::prose(&format!("error[{}]", error.code))
        }
    };
    [Formula::prose(&grouped(budget.steps().min(budget.allowance().fuel.unwrap_or(u64::MAX)))), result]
}
