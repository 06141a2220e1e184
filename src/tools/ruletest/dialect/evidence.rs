//! A fault, with the derivations that show it.

use super::properties::{Evidence, Fault};
use super::trial::Trial;
use crate::base::error::Result;
use crate::base::limits::{Allowance, Budget, Watch};
use crate::notation::document::Document;
use crate::rules::Derivation;
use crate::tools::ruletest::Counterexample;
use crate::tools::ruletest::shrink::nodes;
use crate::tools::{derivation, reduction};

/// Enough of a reduction to see where it is going.
const STEPS_SHOWN: u64 = 30;

pub fn counterexample(trial: &Trial, fault: Fault) -> Result<Counterexample> {
    let printed = trial.world.printer().print(&trial.term);
    let evidence = fault.evidence.iter().filter_map(|evidence| document(trial, evidence).transpose());
    Ok(Counterexample {
        message: format!("`{printed}` {}", fault.complaint),
        term: printed,
        nodes: nodes(&trial.term),
        evidence: evidence.collect::<Result<_>>()?,
        hints: fault.hints,
    })
}

fn document(trial: &Trial, evidence: &Evidence) -> Result<Option<Document>> {
    let proof =
        |derivation: &Derivation| derivation::proof(derivation, trial.world, &Budget::default()).map(Document::Proof);
    match *evidence {
        Evidence::Derivation(kind) => trial.derivation(kind).as_ref().map(proof),
        Evidence::Step(relation, index) => trial.steps(relation).get(index).map(|step| proof(&step.derivation)),
        Evidence::Rival(kind, index) => trial.rival_derivations(kind).get(index).map(proof),
        Evidence::Sequence => {
            let budget =
                &mut Budget::new(Allowance { fuel: Some(STEPS_SHOWN), ..Allowance::default() }, Watch::default());
            Some(reduction::steps(trial.world, &trial.term, budget).map(|steps| Document::Sequence(steps.shown)))
        }
    }
    .transpose()
}
