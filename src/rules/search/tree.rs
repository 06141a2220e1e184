//! The nodes that a search has made, abandoned ones among them, and the derivation that some of them form.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::base::error::Result;
use crate::notation::document::Status;
use crate::rules::compile::rule::Rule;
use crate::rules::judgment::Judgment;
use crate::rules::{Derivation, DerivationNode};

pub type Premises = SmallVec<[u32; 4]>;

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Option<(DerivationNode, Premises)>>,
}

impl Tree {
    pub fn add(&mut self, rule: Option<&Rc<Rule>>, judgment: Judgment, status: Status, premises: Premises) -> u32 {
        self.nodes.push(Some((DerivationNode { depth: 0, rule: rule.cloned(), judgment, status }, premises)));
        self.nodes.len() as u32 - 1
    }

    /// Frees the latest node and all above it, which no derivation will show. It gives the gap that is left.
    pub fn discard(&mut self, latest: u32) -> u32 {
        let first_premise = |node: &u32| self.nodes[*node as usize].as_ref()?.1.first().copied();
        let earliest = std::iter::successors(Some(latest), first_premise).last().unwrap_or(latest);
        self.nodes.truncate(earliest as usize);
        self.nodes.push(None);
        earliest
    }

    pub fn set_status(&mut self, node: u32, status: Status) {
        if let Some((node, _)) = &mut self.nodes[node as usize] {
            node.status = status;
        }
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<(DerivationNode, Premises)>()
    }

    /// The rule of a node, that of its first premise of the same judgment, and so on up.
    pub fn rules_along(&self, node: u32) -> Vec<Rc<Rule>> {
        let at = |node: &u32| self.nodes[*node as usize].as_ref();
        let branch = std::iter::successors(at(&node), |(own, premises)| {
            premises.iter().filter_map(at).find(|(premise, _)| premise.judgment.kind == own.judgment.kind)
        });
        branch.filter_map(|(node, _)| node.rule.clone()).collect()
    }

    /// The derivation that ends in the last node. `finish` writes the unknowns of each judgment out.
    pub fn into_derivation(mut self, mut finish: impl FnMut(Judgment) -> Result<Judgment>) -> Result<Derivation> {
        let (mut nodes, mut pending) =
            (Vec::new(), Vec::from_iter(self.nodes.len().checked_sub(1).map(|root| (root, 0))));
        while let Some((index, depth)) = pending.pop() {
            let Some((node, premises)) = self.nodes[index].take() else { continue };
            pending.extend(premises.iter().rev().map(|premise| (*premise as usize, depth + 1)));
            nodes.push(DerivationNode { depth, judgment: finish(node.judgment)?, ..node });
        }
        Ok(Derivation { nodes })
    }
}
