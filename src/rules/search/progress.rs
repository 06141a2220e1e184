//! What a search reports of each goal, and the line of the trace that says it.

use crate::rules::{Judgment, World};
use crate::term::Symbol;

/// A traced term is cut after this many nodes.
const TRACED_NODES: usize = 200;

#[derive(Clone, Copy)]
pub enum Progress {
    Entered,
    Concluded(Symbol),
    Failed,
}

impl Progress {
    pub fn is_entry(self) -> bool {
        matches!(self, Progress::Entered)
    }

    /// With another name for what concluded it.
    pub fn by(self, name: Symbol) -> Progress {
        if let Progress::Concluded(_) = self { Progress::Concluded(name) } else { self }
    }

    pub fn trace(self, judgment: &Judgment, depth: usize, world: &World) {
        let text = judgment.print(world, &mut world.printer().for_judgments().cut_after(TRACED_NODES));
        let outcome = match self {
            Progress::Entered => String::new(),
            Progress::Concluded(rule) => format!("   by {rule}"),
            Progress::Failed => "   fails".to_owned(),
        };
        tracing::trace!(target: "abstype::rules", depth, "{text}{outcome}");
    }
}
