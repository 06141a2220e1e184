//! A derivation: the tree of judgments that a search has found.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::World;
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
    /// Why the best attempt failed, if any rule fitted the conclusion.
    pub fn cause(&self) -> Option<&str> {
        let mut nodes = self.nodes.iter().filter(|node| node.depth > 0 || node.rule.is_some());
        nodes.find_map(|node| if let Status::Failed(reason) = &node.status { Some(&***reason) } else { None })
    }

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

    /// The judgments that it takes on trust, each once.
    pub fn obligations(&self, world: &World) -> Vec<String> {
        let mut all: Vec<String> = Vec::new();
        for node in self.nodes.iter().filter(|node| node.rule.as_ref().is_some_and(|rule| rule.is_obligation())) {
            let text = node.judgment.print(world, &mut world.printer()).to_string();
            all.extend((!all.contains(&text)).then_some(text));
        }
        all
    }
}
