//! Gives a document a format. It knows no terms: a format maps the classed tokens of each formula.

mod html;
mod latex;
mod output;
mod picture;
pub mod ron;
mod spreadsheet;
#[cfg(test)]
mod tests;
mod text;
mod typst;
mod view;
mod wrap;

use crate::base::error::{Error, Result};
use crate::base::settings::Format;
use crate::notation::document::Document;

#[derive(Default)]
pub struct RenderOptions {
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
    /// The limit on a message's memory.
    pub memory: Option<usize>,
}

/// The documents of a run as one text, with no newline at its end.
pub fn render(documents: &[Document], options: &RenderOptions) -> Result<String> {
    let documents = flattened(documents);
    match options.format {
        Some(Format::Csv) => spreadsheet::render(&documents),
        Some(Format::Ron) => ron::render(&documents, options),
        Some(Format::Latex) => latex::fragment(&documents, options),
        Some(Format::LatexDocument) => latex::whole(&documents, options),
        Some(Format::Typst) => typst::render(&documents, options),
        Some(Format::Html) => html::render(&documents, options),
        Some(format @ (Format::Dot | Format::Svg)) => match picture::graphs(&documents).as_slice() {
            [] if options.is_file => {
                Err(Error::syntax("only a reduction graph or sequence can be saved as DOT or SVG")
                    .hint("a derivation, a table or a list of rules can be saved as `html` or `latex`"))
            }
            [] => text::render(&documents, &RenderOptions { format: None, ..*options }),
            graphs if format == Format::Dot => picture::dot::render(graphs, options),
            graphs => picture::svg::render(graphs, options),
        },
        Some(Format::Tree | Format::Outline | Format::Braces | Format::Summary) | None => {
            text::render(&documents, options)
        }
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
