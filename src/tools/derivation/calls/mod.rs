//! `:detail calls`: a derivation seen as the calls of named functions. Every node of the view is one of the derivation.

mod callee;
mod steps;
mod trace;
mod values;
mod watcher;

pub use callee::Callees;
pub use steps::{leads_to, steps};
pub use trace::trace;
pub use values::Values;
use watcher::{Shown, Watcher};

use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::notation::document::{Proof, Status};
use crate::rules::{Derivation, DerivationNode};

/// The nodes of a derivation that its view shows.
pub struct CallView<'a> {
    derivation: &'a Derivation,
    callees: &'a Callees<'a>,
    shown: Vec<Shown>,
    /// Where each stands in the derivation.
    places: Vec<usize>,
    /// The node that shows why the derivation stopped.
    failure: Option<(usize, &'a Status)>,
}

impl<'a> CallView<'a> {
    pub fn of(derivation: &'a Derivation, callees: &'a Callees<'a>, budget: &mut Budget) -> Result<Self> {
        let (mut watcher, mut places, mut failure) = (Watcher::new(callees), Vec::new(), None);
        let mut outputs = Vec::new();
        for (place, node) in derivation.nodes.iter().enumerate() {
            budget.tick(0)?;
            while watcher.depth() > node.depth as usize {
                watcher.leave(outputs.pop().flatten());
            }
            outputs.push(node.judgment.output.as_ref());
            places.extend(watcher.enter(&node.judgment, budget)?.map(|_| place));
            if matches!(node.status, Status::Failed(_)) {
                failure = watcher.innermost().map(|shown| (shown, &node.status));
            }
        }
        Ok(CallView { derivation, callees, shown: watcher.shown, places, failure })
    }

    pub fn size(&self) -> usize {
        self.shown.len()
    }

    pub fn has_calls(&self) -> bool {
        self.shown.iter().any(|shown| shown.call.is_some())
    }

    /// The view, printed, and for each of its calls the place of that node in the derivation.
    pub fn proof(&self, budget: &Budget) -> Result<(Proof, Vec<Option<usize>>)> {
        let (order, values) = (self.in_preorder(), &mut Values::new(self.callees, budget));
        let mut nodes = Vec::new();
        for &(index, depth) in &order {
            let (shown, exact) = (&self.shown[index], &self.derivation.nodes[self.places[index]]);
            let judgment = match &shown.call {
                Some(call) if depth == 0 || !shown.is_exact => values.judgment(&exact.judgment, call, depth == 0)?,
                _ => exact.judgment.clone(),
            };
            let failure = self.failure.filter(|(failed, _)| *failed == index);
            let status = failure.map_or(&exact.status, |(_, status)| status).clone();
            nodes.push(DerivationNode {
                depth,
                rule: exact.rule.clone().filter(|_| shown.call.is_none()),
                judgment,
                status,
            });
        }
        let (mut proof, mut places) = (super::proof(&Derivation { nodes }, self.callees.world, budget)?, Vec::new());
        for (node, (index, _)) in proof.nodes.iter_mut().zip(order) {
            let call = self.shown[index].call.as_ref();
            node.rule.extend(call.map(|call| call.name.as_str()));
            places.push(call.map(|_| self.places[index]));
        }
        Ok((proof, places))
    }

    /// Each shown node with its depth.
    fn in_preorder(&self) -> Vec<(usize, u32)> {
        let mut premises = vec![Vec::new(); self.shown.len()];
        for (index, shown) in self.shown.iter().enumerate() {
            shown.conclusion.into_iter().for_each(|conclusion| premises[conclusion].push(index));
        }
        let (mut order, mut pending) = (Vec::new(), Vec::from_iter(self.shown.first().map(|_| (0, 0))));
        while let Some((index, depth)) = pending.pop() {
            order.push((index, depth));
            premises[index].sort_by_key(|premise| self.shown[*premise].order);
            pending.extend(premises[index].iter().rev().map(|premise| (*premise, depth + 1)));
        }
        order
    }
}
