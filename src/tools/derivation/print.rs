//! Prints the judgments of a derivation, within bounds.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, OUTPUT_BYTES, deep};
use crate::notation::document::{Proof, ProofNode, RuleText, Status};
use crate::rules::{Derivation, DerivationNode, World, rule_text};
use crate::term::{Op, Term};

/// Every judgment repeats its term, so the text can be quadratic in a derivation of modest size.
const MOST_PRINTED_NODES: usize = 30_000_000;
/// An unfinished derivation of more nodes than this is printed only at its ends, and its terms are cut.
const RUNAWAY_NODES: usize = 2_000;
const RUNAWAY_ENDS: u32 = 20;
const RUNAWAY_TERM: usize = 100;
/// What a node takes on its way to the output, besides its text.
const BYTES_PER_NODE: usize = 400;
/// The clock is read after this much text.
const POLL_BYTES: usize = 64 << 10;

/// The derivation with its judgments printed, and an empty preamble.
pub fn proof(derivation: &Derivation, world: &World, budget: &Budget) -> Result<Proof> {
    let (mut budget, mut held) = (budget.without_fuel(), derivation.nodes.len() * BYTES_PER_NODE);
    budget.check_text(held).map_err(with_remedy)?;
    let ends = ends_of_runaway(derivation);
    if ends.is_none() && written_size(derivation) > MOST_PRINTED_NODES {
        return Err(too_large());
    }
    let printer = world.printer().for_judgments().naming_long_contexts();
    let mut printer = if ends.is_some() { printer.cut_after(RUNAWAY_TERM) } else { printer };
    let (mut proof, mut bytes, mut seen) = (Proof::default(), 0, FxHashSet::default());
    for (index, DerivationNode { depth, rule, judgment, status }) in derivation.nodes.iter().enumerate() {
        let is_shown = ends.as_ref().is_none_or(|ends| ends.contains(&index));
        let judgment = if is_shown { judgment.print(world, &mut printer) } else { printer.sign("…") };
        (bytes, held) = (bytes + judgment.len(), held + judgment.footprint());
        budget.check_text(held).map_err(with_remedy)?;
        if bytes % POLL_BYTES < judgment.len() {
            budget.poll().map_err(with_remedy)?;
        }
        if bytes > OUTPUT_BYTES || (printer.was_cut() && ends.is_none()) {
            return Err(too_large());
        }
        if let Some(rule) = rule.as_ref().filter(|rule| seen.insert((rule.conclusion.kind, rule.name))) {
            proof.rules.push(RuleText { name: rule.name.to_string(), ..rule_text(world, rule) });
        }
        let rule = rule.as_ref().map_or_else(String::new, |rule| rule.name.to_string());
        proof.nodes.push(ProofNode { depth: *depth as usize, judgment, rule, status: status.clone() });
    }
    Ok(Proof { legend: printer.legend().to_vec(), ..proof })
}

/// For a long search that was cut short, the nodes worth printing: the two ends of the branch that failed,
/// with their premises. The terms in between may grow with its length, and no one would read them.
fn ends_of_runaway(derivation: &Derivation) -> Option<FxHashSet<usize>> {
    let failed = derivation.nodes.iter().find(|node| matches!(node.status, Status::Failed(_)))?;
    let is_near_an_end = |depth: u32| depth < RUNAWAY_ENDS || depth + RUNAWAY_ENDS > failed.depth;
    let mut open_depth = None;
    let shown = derivation.nodes.iter().enumerate().filter(|(_, node)| {
        let is_open = node.status != Status::Proved;
        open_depth = open_depth.max(is_open.then_some(node.depth));
        (is_open || open_depth.is_some_and(|open| open + 1 == node.depth)) && is_near_an_end(node.depth)
    });
    (derivation.nodes.len() > RUNAWAY_NODES).then(|| shown.map(|(index, _)| index).collect())
}

/// The nodes of all the subjects, leaving out the parts that may be printed by a name.
fn written_size(derivation: &Derivation) -> usize {
    fn size(term: &Term, known: &mut FxHashMap<usize, usize>) -> usize {
        if term.children().is_empty() || matches!(term.op(), Op::Fix | Op::Local | Op::Context) {
            return 1;
        }
        known.get(&term.address()).copied().unwrap_or_else(|| {
            let total =
                deep(|| term.children().iter().fold(1usize, |total, part| total.saturating_add(size(part, known))));
            known.insert(term.address(), total);
            total
        })
    }
    let mut known = FxHashMap::default();
    derivation.nodes.iter().fold(0, |total, node| total.saturating_add(size(&node.judgment.subject, &mut known)))
}

fn too_large() -> Error {
    with_remedy(Error::limit("the derivation is too large to print"))
}

fn with_remedy(error: Error) -> Error {
    error.hint("`--format summary` counts its rules")
}
