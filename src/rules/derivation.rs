//! A derivation: the tree of judgments that a search has found.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Judgment, Rule};
use crate::notation::document::{Status, Tally};

pub struct Derivation {
    /// In pre-order.
    pub nodes: Vec<DerivationNode>,
}

pub struct DerivationNode {
    pub depth: u32,
    pub rule: Option<Rc<Rule>>,
    pub judgment: Judgment,
    pub status: Status,
}

impl Derivation {
    /// Its size, with nothing printed.
    pub fn tally(&self) -> Tally {
        let mut counts = FxHashMap::default();
        self.nodes
            .iter()
            .filter_map(|node| node.rule.as_ref())
            .for_each(|rule| *counts.entry(rule.name).or_insert(0) += 1);
        let mut uses: Vec<(String, usize)> =
            counts.into_iter().map(|(name, count)| (name.to_string(), count)).collect();
        uses.sort_by(|(first, more), (second, fewer)| fewer.cmp(more).then(first.cmp(second)));
        Tally { depth: self.nodes.iter().map(|node| node.depth as usize + 1).max().unwrap_or(0), uses }
    }
}
