//! Derivations and sequences that were saved as RON. Their strings become texts of their own, to be tokenized.

use std::rc::Rc;

use super::{Entry, Item, RuleName, Work};
use crate::base::error::Result;
use crate::base::source::{Source, Sources, Span};
use crate::notation::document::{Document, Status};
use crate::notation::tokenize;

/// A node or a step: its depth, its text and its rule.
type SavedLine = (usize, String, String);

/// Each of the documents comes with the places of its nodes or steps in `file`.
pub fn saved(documents: Vec<(Document, Vec<Span>)>, file: &Source, sources: &mut Sources) -> Result<Vec<Item>> {
    let (mut items, mut in_force) = (Vec::new(), Vec::new());
    for (document, places) in documents {
        let (preamble, legend, stored, is_sequence) = match document {
            Document::Proof(proof) => {
                let nodes = proof.nodes.into_iter().map(|node| match node.status {
                    Status::Hole => (node.depth, node.judgment.into(), "?".to_owned()),
                    _ => (node.depth, node.judgment.into(), node.rule),
                });
                (proof.preamble, proof.legend, nodes.collect::<Vec<SavedLine>>(), false)
            }
            Document::Sequence(sequence) => {
                let steps = sequence.steps.into_iter().enumerate().map(|(at, step)| {
                    let arrow = if step.is_many { "→* " } else { "→ " };
                    let rules = if step.status == Status::Hole { "?".to_owned() } else { step.rules.join(", ") };
                    (0, format!("{}{}", if at == 0 { "" } else { arrow }, step.term), rules)
                });
                (sequence.preamble, Vec::new(), steps.collect(), true)
            }
            _ => continue,
        };
        let new = preamble.strip_prefix(&in_force[..]).unwrap_or(&preamble).iter().cloned();
        let messages: Vec<String> =
            new.chain(legend.iter().map(|(name, text)| format!(":let {name} = {text}"))).collect();
        let messages = sources.add(&file.name, file.path.clone(), &messages.join("\n"))?;
        items.push(Item::Messages(messages.clone(), 0..messages.text.len()));
        in_force = preamble;
        let lines: Vec<String> =
            stored.iter().map(|(_, text, _)| crate::base::source::clean(text).replace('\n', " ")).collect();
        let source = sources.add(&file.name, file.path.clone(), &lines.join("\n"))?;
        let entries =
            stored.into_iter().zip(places).zip(1..).map(|((stored, place), line)| entry(&source, line, stored, place));
        items.push(Item::from(Ok(Work::new(&source, entries.collect(), is_sequence))));
    }
    Ok(items)
}

fn entry(source: &Rc<Source>, line: usize, (depth, _, rule): SavedLine, place: Span) -> Entry {
    Entry { depth, tokens: tokenize(source, source.line_range(line)), place, rule: RuleName::new(&rule) }
}
