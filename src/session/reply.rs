//! What a message comes to.

use super::edit::Edit;
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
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
    /// The line on which its message ends.
    pub(crate) last_line: usize,
    /// The derivations, sequences and tables that the output shows.
    pub(crate) documents: Vec<Document>,
    /// Whether the message asks for its sequence to be shown a step at a time.
    walks: bool,
    quits: bool,
    /// What `:edit` asks the prompt to have edited.
    pub(crate) edit: Option<Edit>,
    pub(crate) was_interrupted: bool,
    /// The types whose names a reader of the output could take for variables.
    pub(crate) types_named_like_variables: Vec<&'static str>,
    /// Whether it takes the place of the reply before, whose message has turned out to be longer.
    pub(crate) replaces: bool,
}

/// Takes each reply as soon as it is ready.
pub type Sink<'a> = &'a mut dyn FnMut(Reply);

/// Whether the messages after one are to be run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Quit,
    Interrupted,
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
    /// Whether each message of a loaded file gets a reply of its own at once, rather than a part of the `:load`'s.
    pub follows_loads: bool,
    /// Whether what was shown last may be asked for again, by `:export`.
    pub keeps_documents: bool,
}

/// A reply whose errors are not yet placed in their files.
#[derive(Default)]
pub struct Answer {
    pub output: String,
    pub errors: Vec<Error>,
    pub note: Option<String>,
    /// What the output shows.
    pub documents: Vec<Document>,
    /// What it is still to show.
    pub unrendered: Vec<Document>,
    pub walks: bool,
    pub quits: bool,
    pub edit: Option<Edit>,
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

    /// Remarks that are no part of the result, such as that a match leaves a case out. Each has a line.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    pub(super) fn flow(&self) -> Flow {
        match (self.was_interrupted, self.quits) {
            (true, _) => Flow::Interrupted,
            (_, true) => Flow::Quit,
            _ => Flow::Continue,
        }
    }

    pub(super) fn replacing(self, note: &str) -> Reply {
        let note = Some(self.note.map_or(note.to_owned(), |own| format!("{note}; {own}")));
        Reply { replaces: true, note, ..self }
    }

    pub(super) fn noting(mut self, notes: impl Iterator<Item = String>) -> Reply {
        notes.for_each(|note| add_line(self.note.get_or_insert_default(), &note));
        self
    }

    /// With `echo` above any echo that it has.
    pub(super) fn after_echo(mut self, mut echo: String) -> Reply {
        add_line(&mut echo, &self.echo);
        self.echo = echo;
        self
    }

    /// The sequence of a `:walk`.
    pub(crate) fn walk(&self) -> Option<&Sequence> {
        match &self.documents[..] {
            [Document::Sequence(sequence)] if self.walks => Some(sequence),
            _ => None,
        }
    }

    pub(super) fn new(line: usize, answer: Answer, was_interrupted: bool, sources: &Sources) -> Reply {
        let Answer { output, errors, note, documents, walks, quits, edit, .. } = answer;
        let errors = errors.iter().map(|error| Diagnostic::new(error, sources)).collect();
        Reply { line, output, errors, note, documents, walks, quits, edit, was_interrupted, ..Reply::default() }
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

    pub fn showing(Partial { shown, error }: Partial<Document>) -> Answer {
        Answer { unrendered: vec![shown], errors: error.into_iter().collect(), ..Answer::default() }
    }

    /// With its documents in the output, unless the host gathers them for a file.
    pub fn rendered(mut self, settings: &Settings, screen: Screen) -> Result<Answer> {
        if !self.unrendered.is_empty() && !screen.gathers {
            let _span = tracing::debug_span!("render").entered();
            self.output = publish::render(&self.unrendered, &screen.render_options(settings))?;
        }
        // A text on its own is a title for the plain formats, and the documents may yet be given another.
        self.documents.extend(self.unrendered.drain(..).filter(|document| !matches!(document, Document::Text(_))));
        Ok(self)
    }

    /// Takes in the answer to a message that this one ran.
    pub fn absorb(&mut self, inner: Answer) {
        add_line(&mut self.output, &inner.output);
        self.errors.extend(inner.errors);
        self.documents.extend(inner.documents);
        inner.note.iter().for_each(|note| self.add_note(note));
    }

    /// Each note has a line of its own.
    pub fn add_note(&mut self, note: &str) {
        add_line(self.note.get_or_insert_default(), note);
    }
}

impl Screen {
    pub fn render_options(self, settings: &Settings) -> publish::RenderOptions {
        let Settings { format, depth, ascii, .. } = *settings;
        let (width, colour, memory) = (self.width, self.colour, Some(settings.allowance.memory));
        publish::RenderOptions { format, depth, ascii, width, colour, is_file: false, memory }
    }
}

pub(super) fn add_line(text: &mut String, line: &str) {
    if !text.is_empty() && !line.is_empty() {
        text.push('\n');
    }
    *text += line;
}
