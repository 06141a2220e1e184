//! Makes an exercise of a derivation.

use crate::notation::document::{Proof, Status};

/// Blanks `holes` nodes, spread evenly. The conclusion stays, since it is what a task asks for: only its rule can go.
pub fn make_exercise(proof: &mut Proof, holes: usize) {
    proof.counterpart = None;
    let Some((root, premises)) = proof.nodes.split_first_mut() else { return };
    if holes > premises.len() {
        (root.rule, root.status) = (String::new(), Status::Hole);
    }
    let (holes, count) = (holes.min(premises.len()), premises.len());
    for hole in 0..holes {
        let node = &mut premises[(2 * hole + 1) * count / (2 * holes)];
        (node.judgment, node.rule, node.status) = (Default::default(), String::new(), Status::Hole);
    }
    // The list of the rules that it uses would give some answers away.
    let nodes = &proof.nodes;
    proof.rules.retain(|rule| nodes.iter().any(|node| node.rule == rule.name));
}
