//! Documents as RON, for other programs and for `check`, which reads them back.

mod stored;

use std::fmt;

use ron::error::{Position, SpannedError};
use ron::ser::PrettyConfig;
use ron::value::RawValue;
use serde::Deserialize;

use self::stored::{File, Step, Stored, StoredNode, VERSION};
use super::RenderOptions;
use super::output::Output;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::notation::document::Document;

/// A document as it was read.
pub struct Located {
    pub document: Document,
    /// Where each node of a derivation stands, or each step of a sequence.
    pub places: Vec<Span>,
}

/// Whether `text` starts as a file of this format does.
pub fn is_ron(text: &str) -> bool {
    let lines = text.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    let start: String = lines.flat_map(str::chars).filter(|character| !character.is_whitespace()).take(11).collect();
    start.starts_with("(version:") || start.starts_with("(documents:")
}

/// The documents of a file. Each derivation has one root, and each of its nodes follows its conclusion.
pub fn read(source: &Source) -> Result<Vec<Located>> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }

    let file = ron::from_str::<File<StoredNode, Step>>(&source.text);
    let version = match &file {
        Ok(file) => file.version,
        Err(_) => ron::from_str(&source.text).map_or(VERSION, |header: Header| header.version),
    };
    if version != VERSION {
        let at = source.text.find("version").unwrap_or(0);
        return Err(Error::syntax(format!("this file has format version {version}, and only {VERSION} is known"))
            .at(source.span(at, at + "version".len()))
            .hint("a newer abstype may read it"));
    }
    let file = file.map_err(|error| located(source, &error))?;
    // Serde gives no positions, so a second reading takes each node as a slice of the text.
    let slices: File<&RawValue, &RawValue> = ron::from_str(&source.text).map_err(|error| located(source, &error))?;
    let documents = file.documents.into_iter().zip(slices.documents).map(|(stored, slices)| {
        let places: Vec<Span> = match slices {
            Stored::Derivation { nodes: slices, .. } | Stored::Sequence { steps: slices, .. } => {
                slices.iter().map(|slice| span_of(source, slice.trim().get_ron())).collect()
            }
            _ => Vec::new(),
        };
        stored.validate(&places).map_err(|error| error.at(source.span(0, 0)))?;
        Ok(Located { document: stored.into(), places })
    });
    documents.collect()
}

pub(super) fn render(documents: &[&Document], options: &RenderOptions) -> Result<String> {
    struct Sink(Output, Result<()>);

    impl fmt::Write for Sink {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.1 = self.0.put(text);
            self.1.as_ref().map_err(|_| fmt::Error).copied()
        }
    }

    let file = File { version: VERSION, documents: documents.iter().map(|document| Stored::from(*document)).collect() };
    let one_node_a_line = PrettyConfig::new().depth_limit(4).indentor("  ").new_line("\n");
    let mut sink = Sink(Output::new(options), Ok(()));
    let written = ron::ser::to_writer_pretty(&mut sink, &file, one_node_a_line);
    sink.1?;
    written.map_err(|error| Error::limit(format!("cannot write RON: {error}")))?;
    Ok(sink.0.finish())
}

fn span_of(source: &Source, slice: &str) -> Span {
    let start = slice.as_ptr().addr() - source.text.as_ptr().addr();
    source.span(start, start + slice.len())
}

fn located(source: &Source, error: &SpannedError) -> Error {
    let offset = |position: &Position| {
        let line = source.line_range(position.line);
        let mut columns = source.text[line.clone()].char_indices();
        columns.nth(position.col.saturating_sub(1)).map_or(line.end, |(at, _)| line.start + at)
    };
    let (start, end) = (offset(&error.span.start), offset(&error.span.end));
    Error::syntax(format!("this is not a saved derivation: {}", error.code)).at(source.span(start.min(end), end))
}
