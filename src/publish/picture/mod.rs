//! Reduction graphs as pictures: DOT for Graphviz, or SVG that is laid out here.

pub mod dot;
mod layers;
pub mod svg;

use std::borrow::Cow;

use super::wrap::line_end;
use crate::notation::document::{Document, Graph, GraphNode};

/// A term is wrapped at this many columns.
const TERM_WIDTH: usize = 44;

/// The graphs among the documents. A sequence is a graph with one path.
pub fn graphs<'a>(documents: &[&'a Document]) -> Vec<Cow<'a, Graph>> {
    let graphs = documents.iter().filter_map(|document| match document {
        Document::Graph(graph) => Some(Cow::Borrowed(graph)),
        Document::Sequence(sequence) => {
            let nodes = sequence.steps.iter().zip(1..).map(|(step, next)| {
                let edges = match sequence.steps.get(next) {
                    Some(reduct) => Some(vec![(next, reduct.rules.last().cloned().unwrap_or_default())]),
                    None => step.redex.is_none().then(Vec::new),
                };
                GraphNode { term: step.term.clone(), edges }
            });
            Some(Cow::Owned(Graph { nodes: nodes.collect() }))
        }
        _ => None,
    });
    graphs.collect()
}

fn wrapped(mut term: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (line, rest) = term.split_at(line_end(term, TERM_WIDTH));
        term = rest.trim_start();
        Some(line).filter(|line| !line.is_empty())
    })
}
