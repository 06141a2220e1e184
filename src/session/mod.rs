//! The session pipeline, which files, `-e`, standard input, the prompt and the library all go through.
//!
//! ```text
//! MessageReader → Message ─scope→ resolved ─types→ typed ─engine→ value ─print→ Reply
//! ```
//!
//! A message that fails changes nothing.

mod compare;
mod confined;
mod define;
mod directives;
mod echo;
mod exercises;
pub(crate) mod export;
pub(crate) mod help;
mod info;
mod library;
mod load;
mod log;
mod queries;
mod reply;
mod script;
pub(crate) mod setting;
mod state;
mod submission;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use confined::Confined;
use reply::Answer;
pub use reply::Reply;
pub(crate) use reply::Screen;
use rustc_hash::FxHashMap;
pub(crate) use state::Flags;
use state::State;

use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Watch};
use crate::base::source::{self, Diagnostic, Source, Sources};
use crate::notation::document::Document;
use crate::notation::{Message, MessageReader, ReadMessage};
use crate::rules::World;
use crate::term::{Symbol, Term};

/// A dialect, its settings, and the constants and types defined so far.
///
/// Everything is said in the language itself: `session.run(":dialect pcf; :fuel 1000")` changes settings.
/// A session stays on the thread that made it; any number of threads may each have their own.
pub struct Session {
    state: State,
    flags: Flags,
    sources: Sources,
    /// The files being run, outermost first.
    open_files: Vec<PathBuf>,
    journal: load::Journal,
    /// What `:export` writes.
    last_shown: Vec<Document>,
    /// The reserved words of each dialect in which something has been shown, for a file that gathers it all.
    shown_keywords: BTreeSet<&'static str>,
    pub(crate) access: Access,
    pub(crate) screen: Screen,
    pub(crate) watch: Watch,
    /// The directive that is applied to every term, in place of evaluating it.
    pub(crate) for_terms: Option<&'static str>,
    /// Whether a fuzzer is speaking; see `confined`.
    is_confined: bool,
}

/// Who is speaking, which decides what a message may do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// A person at the prompt, who may also write files.
    Prompt,
    File,
    /// A file that another one loads.
    Loaded,
    /// A student's answer to a task.
    Submission,
}

impl Session {
    /// A session in the `abstype` dialect, with its prelude.
    pub fn new() -> Session {
        Session::with_flags(Flags::default()).expect("the tests load the prelude")
    }

    /// Runs the messages in `text`, up to a `:quit` or an interruption, and gives a reply to each.
    ///
    /// The text may `:load` files, relative to the working folder; it never writes one.
    pub fn run(&mut self, text: &str) -> Vec<Reply> {
        match self.add_text("<input>", text) {
            Ok(source) => self.replies(source).collect(),
            Err(error) => vec![Reply::of(1, String::new(), vec![self.diagnostic(&error)])],
        }
    }

    /// As [`run`](Session::run), for the text of a file. What it `:load`s is relative to that file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Reply>, Box<Diagnostic>> {
        let source = self.add_file(path.as_ref()).map_err(|error| self.diagnostic(&error))?;
        Ok(self.replies(source).collect())
    }

    /// A flag that any thread may set to stop the running message with [`Code::Limit`](crate::Code::Limit).
    /// The messages after it in the same text are not run, and the flag is lowered again.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.watch.interrupt.clone()
    }
}

impl Default for Session {
    fn default() -> Self {
        Session::new()
    }
}

impl Session {
    pub(crate) fn with_flags(flags: Flags) -> Result<Session, Box<Diagnostic>> {
        let state = State::new(flags.dialect(), flags.settings_for(flags.dialect()));
        let mut session = Session {
            journal: load::Journal::from(&state),
            state,
            flags,
            sources: Sources::default(),
            open_files: Vec::new(),
            last_shown: Vec::new(),
            shown_keywords: BTreeSet::new(),
            access: Access::File,
            screen: Screen::default(),
            watch: Watch::default(),
            for_terms: None,
            is_confined: false,
        };
        session.start().map_err(|error| session.diagnostic(&error))?;
        Ok(session)
    }

    pub(crate) fn world(&self) -> &World {
        &self.state.world
    }

    /// The contexts that `:let` has named.
    pub(crate) fn abbreviations(&self) -> &FxHashMap<Symbol, Term> {
        &self.state.abbreviations
    }

    pub(crate) fn add_text(&mut self, name: &str, text: &str) -> Result<Rc<Source>> {
        self.sources.add(name, None, text)
    }

    /// Text that was found inside `file`, and whose paths are relative to it.
    pub(crate) fn add_text_from(&mut self, file: &Source, text: &str) -> Result<Rc<Source>> {
        self.sources.add(&file.name, file.path.clone(), text)
    }

    pub(crate) fn add_file(&mut self, path: &Path) -> Result<Rc<Source>> {
        if self.is_confined {
            return Err(Error::new(crate::Code::Scope, "this session reads no files"));
        }
        self.sources.add(&path.display().to_string(), Some(path.to_owned()), &source::read(path)?)
    }

    pub(crate) fn diagnostic(&self, error: &Error) -> Diagnostic {
        Diagnostic::new(error, &self.sources)
    }

    /// A fresh allowance for one message.
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.world().settings.allowance, self.watch.clone())
    }

    /// Runs each message of the source when its reply is asked for.
    pub(crate) fn replies(&mut self, source: Rc<Source>) -> impl Iterator<Item = Reply> {
        let (mut reader, mut before) = (Some(MessageReader::new(source.clone())), None);
        std::iter::from_fn(move || {
            let read = reader.as_mut()?.next(&self.state.world.syntax)?;
            let echo = self.echo(&source, before.replace(read.span), read.span);
            let mut reply = self.reply(&source, read);
            reply.echo = echo;
            reader.take_if(|_| reply.quits || reply.was_interrupted);
            Some(reply)
        })
    }

    /// Runs one message that was read from `source`.
    pub(crate) fn reply(&mut self, source: &Rc<Source>, read: ReadMessage) -> Reply {
        let line = source.line(read.span);
        self.open_files = source.path.iter().cloned().collect();
        let answer = self.answer(source, read);
        if self.access == Access::Prompt && !answer.documents.is_empty() {
            self.last_shown.clone_from(&answer.documents);
        }
        Reply::new(line, answer, self.watch.interrupt.swap(false, Ordering::Relaxed), &self.sources)
    }

    fn answer(&mut self, source: &Rc<Source>, read: ReadMessage) -> Answer {
        let _span = tracing::debug_span!("message", file = source.name, line = source.line(read.span)).entered();
        let written = log::MessageText { source: source.clone(), span: read.span };
        let answer = match read.message {
            Ok(message) => self.message(&message, &written),
            Err(error) => self.term_in_context(&written).unwrap_or(Err(error)),
        };
        self.keep_confined();
        let mut answer = answer.unwrap_or_else(Answer::failed);
        if !answer.documents.is_empty() {
            self.note_keywords();
        }
        answer.errors = answer.errors.into_iter().map(|error| error.at(read.span)).collect();
        answer
    }

    fn message(&mut self, message: &Message, written: &log::MessageText) -> Result<Answer> {
        if self.access == Access::Submission
            && let Some(answer) = self.intercept(message, written)
        {
            return answer;
        }
        match message {
            Message::Directive(directive) => self.directive(directive, written),
            Message::Term(term) => self.term(term),
            Message::Define(_) | Message::Abstype(_) => self.definition(message, written),
        }
    }
}
