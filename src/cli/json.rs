//! The records of `--json`.

use serde::Serialize;

use crate::base::source::Diagnostic;
use crate::notation::document::{Document, ProofNode, Status};
use crate::session::Reply;

#[derive(Serialize)]
pub struct Record<'a> {
    line: usize,
    output: &'a str,
    error: Option<&'a Diagnostic>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    further_errors: &'a [Diagnostic],
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub derivation: Vec<NodeRecord<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    legend: Vec<Abbreviation<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Step<'a>>,
}

#[derive(Serialize)]
pub struct NodeRecord<'a> {
    pub depth: usize,
    pub rule: &'a str,
    pub judgment: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<&'static str>,
}

#[derive(Serialize)]
struct Abbreviation<'a> {
    name: &'a str,
    context: &'a str,
}

#[derive(Serialize)]
pub struct Step<'a> {
    pub term: &'a str,
    rules: &'a [String],
}

impl<'a> Record<'a> {
    pub fn of(reply: &'a Reply) -> Record<'a> {
        let mut record = Record {
            line: reply.line(),
            output: reply.output(),
            error: reply.error(),
            further_errors: reply.errors().get(1..).unwrap_or_default(),
            note: reply.note(),
            derivation: Vec::new(),
            legend: Vec::new(),
            steps: Vec::new(),
        };
        for document in &reply.documents {
            match document {
                Document::Proof(proof) => {
                    record.derivation.extend(proof.nodes.iter().map(NodeRecord::of));
                    record.legend.extend(proof.legend.iter().map(|(name, context)| Abbreviation { name, context }));
                }
                Document::Sequence(sequence) => {
                    record
                        .steps
                        .extend(sequence.steps.iter().map(|step| Step { term: &step.term, rules: &step.rules }));
                }
                _ => {}
            }
        }
        record
    }

    pub fn to_line(&self) -> String {
        serde_json::to_string(self).expect("a record is strings and numbers")
    }
}

impl<'a> NodeRecord<'a> {
    pub fn of(node: &'a ProofNode) -> NodeRecord<'a> {
        let status = match node.status {
            Status::Proved => None,
            Status::Unfinished => Some("unfinished"),
            Status::Failed(_) => Some("failed"),
            Status::Hole => Some("hole"),
        };
        NodeRecord { depth: node.depth, rule: &node.rule, judgment: &node.judgment, status }
    }
}
