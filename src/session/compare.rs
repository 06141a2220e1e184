//! `:compare`: one term on every engine, under both strategies.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::setting::{ENGINES, STRATEGIES, word};
use super::{Answer, Session};
use crate::base::error::{Code, Error, Result};
use crate::base::settings::{Settings, Strategy};
use crate::base::wording::grouped;
use crate::engines::{Engines, in_charge};
use crate::notation::Query;
use crate::notation::document::{Document, Partial, Table};
use crate::term::Term;

/// A term that diverges under one strategy is just what people compare, so each run has limits unless others are set.
const FUEL: u64 = 1_000_000;
const TIME: Duration = Duration::from_secs(3);

impl Session {
    pub(super) fn compare(&mut self, query: &Query) -> Result<Answer> {
        let (term, _) = self.runnable(query, &self.budget())?;
        let settings = self.world().settings.clone();
        let mut allowance = settings.allowance;
        if allowance.fuel.is_none() && allowance.timeout.is_none() {
            (allowance.fuel, allowance.timeout) = (Some(FUEL), Some(TIME));
        }
        let columns = ["engine", "strategy", "steps", "result"].map(String::from).to_vec();
        let (mut table, mut error, mut notes) = (Table { columns, rows: Vec::new() }, None, Vec::new());
        let runs =
            [Strategy::Name, Strategy::Value].map(|strategy| ENGINES.iter().map(move |engine| (engine, strategy)));
        for ((name, engine), strategy) in runs.into_iter().flatten() {
            self.state.world.settings = Settings { engine: *engine, strategy, allowance, ..settings.clone() };
            if in_charge(self.world(), &term) != *engine {
                continue;
            }
            let cells = self.run_once(&term, &mut notes);
            if self.watch.interrupt.load(Ordering::Relaxed) {
                error = Some(Error::limit("interrupted"));
                break;
            }
            table.rows.push([*name, word(STRATEGIES, strategy)].map(String::from).into_iter().chain(cells).collect());
        }
        self.state.world.settings = settings;
        let answer = self.show(Partial { shown: Document::Table(table), error })?;
        Ok(Answer { note: (!notes.is_empty()).then(|| notes.join("; ")), ..answer })
    }

    /// The steps and the result. The engines are new, so that no run gains from the constants that another computed.
    fn run_once(&self, term: &Term, notes: &mut Vec<String>) -> [String; 2] {
        let mut budget = self.budget();
        let result = match Engines::default().evaluate(self.world(), term, &mut budget) {
            Ok(outcome) => self.world().printer().brief(&outcome.value),
            Err(error) => {
                if error.code == Code::Limit && !notes.contains(&error.message) {
                    notes.push(error.message.clone());
                }
                format!("error[{}]", error.code)
            }
        };
        [grouped(budget.steps().min(budget.allowance().fuel.unwrap_or(u64::MAX))), result]
    }
}
