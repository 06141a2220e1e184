//! What a message comes to.

use super::Session;
use crate::base::error::{Error, Result};
use crate::base::source::{Diagnostic, Sources};
use crate::notation::document::{Document, Partial, Sequence};
use crate::publish;

/// What one message printed, and what went wrong with it.
///
/// There may be both: a derivation that gets stuck shows how far it came.
#[derive(Clone, Debug, Default)]
pub struct Reply {
    line: usize,
    output: String,
    errors: Vec<Diagnostic>,
    note: Option<String>,
    /// The message itself, where that is to be shown before the output.
    pub(crate) echo: String,
    /// The derivations, sequences and tables that the output shows.
    pub(crate) documents: Vec<Document>,
    /// Whether the message asks for its sequence to be shown a step at a time.
    walks: bool,
    pub(crate) quits: bool,
    pub(crate) was_interrupted: bool,
}

/// Where the output of a session goes.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    pub width: Option<usize>,
    pub colour: bool,
    /// Whether the host reads the nodes of a derivation even when only its summary is shown.
    pub reads_nodes: bool,
    /// Whether the host renders the documents itself, so that the output leaves them out.
    pub gathers: bool,
    /// Whether a person reads the output, so that the `echo` setting applies.
    pub echoes: bool,
}

/// A reply whose errors are not yet placed in their files.
#[derive(Default)]
pub(super) struct Answer {
    pub output: String,
    pub errors: Vec<Error>,
    pub note: Option<String>,
    pub documents: Vec<Document>,
    pub walks: bool,
    pub quits: bool,
}

impl Reply {
    /// The line on which the message starts, counting from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// What the message printed, with no newline at its end. It is empty for a setting.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// Why the message failed, if it did.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.errors.first()
    }

    /// Every error: there may be several from `:load`, from `:reload` and from a checked derivation.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    /// A remark that is no part of the result, such as that another engine took over.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The sequence of a `:walk`.
    pub(crate) fn walk(&self) -> Option<&Sequence> {
        match &self.documents[..] {
            [Document::Sequence(sequence)] if self.walks => Some(sequence),
            _ => None,
        }
    }

    pub(super) fn new(line: usize, answer: Answer, was_interrupted: bool, sources: &Sources) -> Reply {
        let Answer { output, errors, note, documents, walks, quits } = answer;
        let errors = errors.iter().map(|error| Diagnostic::new(error, sources)).collect();
        Reply { line, output, errors, note, documents, walks, quits, was_interrupted, echo: String::new() }
    }

    pub(crate) fn of(line: usize, output: String, errors: Vec<Diagnostic>) -> Reply {
        Reply { line, output, errors, ..Reply::default() }
    }
}

impl Answer {
    pub fn text(output: impl Into<String>) -> Answer {
        Answer { output: output.into(), ..Answer::default() }
    }

    pub fn failed(error: Error) -> Answer {
        Answer { errors: vec![error], ..Answer::default() }
    }

    pub fn add_line(&mut self, text: &str) {
        if !self.output.is_empty() && !text.is_empty() {
            self.output.push('\n');
        }
        self.output += text;
    }

    /// Takes in the answer to a message that this one ran.
    pub fn absorb(&mut self, inner: Answer) {
        self.add_line(&inner.output);
        self.errors.extend(inner.errors);
        self.documents.extend(inner.documents);
        self.note = self.note.take().or(inner.note);
    }
}

impl Session {
    /// How the settings and the screen want a document rendered.
    pub(crate) fn render_options(&self) -> publish::RenderOptions {
        let settings = &self.world().settings;
        publish::RenderOptions {
            format: settings.format,
            width: self.screen.width,
            depth: settings.depth,
            ascii: settings.ascii,
            colour: self.screen.colour,
            is_file: false,
            keywords: self.world().syntax.reserved_words().collect(),
        }
    }

    pub(super) fn show(&self, document: Partial<Document>) -> Result<Answer> {
        self.show_all(document.map(|document| vec![document]))
    }

    pub(super) fn show_all(&self, Partial { shown: documents, error }: Partial<Vec<Document>>) -> Result<Answer> {
        let _span = tracing::debug_span!("render").entered();
        let output =
            if self.screen.gathers { String::new() } else { publish::render(&documents, &self.render_options())? };
        Ok(Answer { output, documents, errors: error.into_iter().collect(), ..Answer::default() })
    }
}
