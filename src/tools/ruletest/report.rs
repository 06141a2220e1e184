//! What a test found, with its terms printed.

use super::properties::{Evidence, Fault};
use super::shrink::nodes;
use super::trial::Trial;
use crate::base::error::Result;
use crate::base::limits::{Allowance, Budget, Watch};
use crate::base::wording::{counted, series};
use crate::notation::document::Document;
use crate::notation::{Formula, Syntax};
use crate::rules::{Derivation, World};
use crate::term::Term;
use crate::tools::{derivation, reduction};

/// Enough of a reduction to see where it is going.
const STEPS_SHOWN: u64 = 30;

pub struct Report {
    /// How many well-typed terms were generated.
    pub terms: usize,
    pub findings: Vec<(String, Finding)>,
    /// Each with its judgment.
    pub never_fired: Vec<(String, String)>,
}

pub enum Finding {
    Holds,
    Fails(Counterexample),
    /// For this reason.
    Untested(&'static str),
}

pub struct Counterexample {
    pub term: String,
    pub nodes: usize,
    pub message: String,
    pub hints: Vec<String>,
    /// Derivations and reduction sequences.
    pub evidence: Vec<Document>,
}

impl Report {
    pub fn has_failed(&self) -> bool {
        self.findings.iter().any(|(_, finding)| matches!(finding, Finding::Fails(_)))
    }

    /// A table of the properties under `heading`, and then each counterexample.
    pub fn documents(&self, heading: &str, syntax: &Syntax) -> Vec<Document> {
        let (mut lines, mut details) = (vec![heading.to_owned()], Vec::new());
        for (property, finding) in &self.findings {
            let verdict = match finding {
                Finding::Holds => "holds".to_owned(),
                Finding::Untested(reason) => format!("not tested: {reason}"),
                Finding::Fails(example) => {
                    let hints: String = example.hints.iter().map(|hint| format!("\n  hint: {hint}")).collect();
                    let complaint = format!("{property} fails: {}{hints}", example.message);
                    details.push(Document::Text(Formula::sentence(&complaint, syntax)));
                    details.extend(example.evidence.iter().cloned());
                    format!("fails on a term of {}", counted(example.nodes, "node"))
                }
            };
            lines.push(format!("  {property:<12}  {verdict}"));
        }
        let unused = self.never_fired.iter().map(|(kind, name)| format!("{name} ({kind})"));
        lines.push(match self.never_fired[..] {
            [] => "  every rule fired".to_owned(),
            _ => format!("  never fired: {}", series(unused, "and")),
        });
        let mut table = Formula::prose(&lines.join("\n"));
        // Texts that follow one another get no empty line between them.
        if let Some(Document::Text(first)) = details.first_mut() {
            table = table + "\n\n" + &std::mem::take(first);
        }
        [Document::Text(table)].into_iter().chain(details).collect()
    }
}

impl Counterexample {
    pub(super) fn new(world: &World, term: &Term, fault: Fault) -> Result<Counterexample> {
        let trial = Trial::new(world, term.clone());
        let printed = world.printer().print(term);
        let evidence = fault.evidence.iter().filter_map(|evidence| document(trial.as_ref()?, evidence).transpose());
        Ok(Counterexample {
            message: format!("`{printed}` {}", fault.complaint),
            term: printed,
            nodes: nodes(term),
            hints: fault.hints.clone(),
            evidence: evidence.collect::<Result<_>>()?,
        })
    }
}

fn document(trial: &Trial, evidence: &Evidence) -> Result<Option<Document>> {
    let proof = |derivation: &Derivation| derivation::proof(derivation, trial.world).map(Document::Proof);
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
