//! Streams the calls of an evaluation as they are entered and concluded.

use super::callee::Callees;
use super::values::Values;
use super::watcher::{Shown, Watcher};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::rules::{Judgment, Solver};

/// Evaluates the goal for the sake of its trace. Only a loop or a limit is an error here.
pub fn trace(callees: &Callees, goal: Judgment, budget: &mut Budget) -> Result<()> {
    let (world, unmetered) = (callees.world, &mut budget.without_fuel());
    let (mut watcher, mut values, mut depth) = (Watcher::new(callees), Values::new(callees, budget), 0);
    Solver::new(world, budget).follow(goal, &mut |judgment, progress| {
        let node = match progress.is_entry() {
            true => watcher.enter(judgment, unmetered)?,
            false => watcher.leave(judgment.output.as_ref()),
        };
        let Some(Shown { call, is_exact, conclusion, .. }) = node.map(|node| &watcher.shown[node]) else {
            return Ok(());
        };
        let is_root = conclusion.is_none();
        let judgment = match call {
            Some(call) if is_root || !is_exact => &values.judgment(judgment, call, is_root)?,
            _ => judgment,
        };
        depth -= usize::from(!progress.is_entry());
        call.as_ref().map_or(progress, |call| progress.by(call.name)).trace(judgment, depth, world);
        depth += usize::from(progress.is_entry());
        Ok(())
    })
}
