//! Where the replies of a run go: to the terminal as they come, or into one file at the end.

use super::host::ProgramHost;
use super::json::Record;
use super::{Options, console};
use crate::base::settings::Format;
use crate::base::source::{self, Diagnostic, unplaced};
use crate::notation::Formula;
use crate::notation::document::Document;
use crate::session::{Reply, Screen, Session, export};
use crate::tools::check::make_exercise;

pub struct Gathering<'a> {
    options: &'a Options,
    /// Whether the documents make a file of their own, which the other results stay out of.
    is_publishing: bool,
    format: Option<Format>,
    holes: Option<usize>,
    documents: Vec<Document>,
    /// The text of the results, kept in case they are what the file is to hold.
    results: Vec<String>,
    /// Whether the last reply that printed anything showed a document.
    was_document: Option<bool>,
}

impl<'a> Gathering<'a> {
    pub fn new(options: &'a Options, asks_for_documents: bool, holes: Option<usize>) -> Gathering<'a> {
        let implied = options.output.as_deref().and_then(export::format_of);
        let format = options.flags.format().or(implied).or(holes.map(|_| Format::Outline));
        let is_for_a_file = !format.is_none_or(Format::is_plain_text);
        let is_checkable = matches!(format, Some(Format::Outline | Format::Tree | Format::Braces));
        let goes_to_a_file = options.output.is_some() || (is_checkable && console::is_redirected_to_a_file());
        let has_own_file = implied.is_some() || holes.is_some() || (goes_to_a_file && asks_for_documents);
        let is_publishing = !options.json && (is_for_a_file || has_own_file);
        Gathering {
            options,
            is_publishing,
            format,
            holes,
            documents: Vec::new(),
            results: Vec::new(),
            was_document: None,
        }
    }

    /// Whether each reply is printed as it comes, and none is kept for the end.
    pub fn prints_at_once(&self) -> bool {
        !self.is_publishing && self.options.output.is_none()
    }

    pub fn screen(&self) -> Screen {
        let is_direct = !self.options.json && self.options.output.is_none();
        Screen {
            reads_nodes: self.options.json || (self.is_publishing && self.format != Some(Format::Summary)),
            gathers: self.is_publishing,
            follows_loads: self.prints_at_once() && !self.options.json,
            echoes: !self.options.json && !self.is_publishing,
            ..if is_direct { console::screen() } else { Screen::default() }
        }
    }

    pub fn take(&mut self, mut reply: Reply) {
        let text = if self.options.json { Record::of(&reply).to_line() } else { self.spaced(&reply) };
        if self.prints_at_once() {
            console::print(&text);
        } else if !text.is_empty() {
            self.results.push(text);
        }
        if !self.options.json {
            console::show_remarks(&reply);
        }
        if self.is_publishing {
            self.documents.append(&mut reply.documents);
        }
    }

    /// An empty line sets a derivation or a table apart from its neighbours, unless the file's own lines do.
    fn spaced(&mut self, reply: &Reply) -> String {
        if !reply.echo.is_empty() {
            return format!("{}\n{}", reply.echo, reply.output()).trim_end().to_owned();
        } else if reply.output().is_empty() {
            return String::new();
        }
        let is_document = !reply.documents.is_empty();
        let is_apart = self.was_document.replace(is_document).is_some_and(|was_document| was_document || is_document);
        format!("{}{}", if is_apart { "\n" } else { "" }, reply.output())
    }

    /// A run that failed before it had anything to show leaves the file as it was.
    pub fn finish(mut self, session: &Session, failed: bool) -> Result<(), Box<Diagnostic>> {
        self.options.output.iter().try_for_each(|path| session.files.refuse_to_replace(path)).map_err(unplaced)?;
        let results = self.results.join("\n");
        if failed && self.documents.is_empty() && (self.is_publishing || results.is_empty()) {
            return Ok(());
        } else if !self.is_publishing {
            return deliver(&results, self.options);
        }
        match (&self.documents[..], &self.options.output) {
            ([], _) => self.documents.push(Document::Text(Formula::written(&results, &session.world().syntax))),
            (_, Some(_)) => console::print(&results),
            (_, None) => {}
        }
        for document in &mut self.documents {
            if let (Document::Proof(proof), Some(holes)) = (document, self.holes) {
                make_exercise(proof, holes);
            }
        }
        let text = export::published(session, self.documents, self.format, self.options.output.as_deref());
        deliver(&text.map_err(unplaced)?, self.options)
    }
}

/// Sends the whole result of a command to `--output`, or else to standard output.
pub fn deliver(text: &str, options: &Options) -> Result<(), Box<Diagnostic>> {
    match &options.output {
        Some(path) if text.is_empty() => source::write(&ProgramHost, path, "").map_err(unplaced),
        Some(path) => source::write(&ProgramHost, path, &format!("{text}\n")).map_err(unplaced),
        None => {
            console::print(text);
            Ok(())
        }
    }
}
