//! Gives a document a format.

mod output;
pub mod ron;
mod text;
mod view;

use crate::document::Document;
use crate::error::Result;
use crate::settings::Format;

#[derive(Default)]
pub struct Options {
    /// With none, a derivation is a tree where that fits and an outline elsewhere.
    pub format: Option<Format>,
    /// The columns of the terminal, if the text goes to one.
    pub width: Option<usize>,
    /// The depth below which a derivation is folded.
    pub depth: Option<usize>,
    pub ascii: bool,
    pub colour: bool,
    /// Whether the text goes to a file of its own, and so needs the preamble even as a tree or an outline.
    pub is_file: bool,
    /// The dialect's reserved words, which are set apart from names.
    pub keywords: Vec<&'static str>,
}

/// The documents of a run as one text, with no newline at its end.
pub fn render(documents: &[Document], options: &Options) -> Result<String> {
    let documents = flattened(documents);
    match options.format {
        Some(Format::Ron) => ron::render(&documents),
        _ => text::render(&documents, options),
    }
}

/// The documents in order, with none of them `Parts`.
fn flattened(documents: &[Document]) -> Vec<&Document> {
    let (mut flat, mut pending) = (Vec::new(), Vec::from_iter(documents.iter().rev()));
    while let Some(document) = pending.pop() {
        match document {
            Document::Parts(parts) => pending.extend(parts.iter().rev()),
            Document::Text(text) if text.is_empty() => {}
            _ => flat.push(document),
        }
    }
    flat
}
