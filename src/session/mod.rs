//! The session pipeline, which files, `-e`, standard input, the prompt and the library all go through.
//!
//! ```text
//! text ─read→ Message ─scope→ resolved ─types→ typed ─engine→ value ─print→ Reply
//! ```
//!
//! A [`Session`] holds the state and dispatches; `directives` says what each directive does. A message that fails
//! changes nothing.

pub(crate) mod basis;
pub(crate) mod block;
pub(crate) mod checking;
pub mod class;
mod confined;
mod define;
mod detail;
pub(crate) mod directives;
mod echo;
pub(crate) mod edit;
pub(crate) mod export;
mod files;
mod glossary;
pub(crate) mod grading;
mod help;
mod info;
mod laws;
mod library;
mod load;
mod log;
pub mod mutants;
mod notes;
mod queries;
mod reply;
pub mod results;
#[cfg(test)]
mod round_trip;
#[cfg(test)]
mod rule_coverage;
mod script;
pub(crate) mod setting;
mod state;
pub(crate) mod stream;
mod submission;
pub mod task;
pub(crate) mod testing;

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use confined::Confined;
pub(crate) use files::Files;
use load::Journal;
use log::MessageText;
pub(crate) use queries::TermUse;
use reply::Answer;
pub use reply::Reply;
pub(crate) use reply::{Flow, Screen, Sink};
pub(crate) use state::Flags;
use state::{State, StateMark};

use crate::base::error::{Code, Error, Result};
use crate::base::host::{DiskHost, Host};
use crate::base::limits::{Budget, Watch};
use crate::base::source::{Diagnostic, Source, Span};
use crate::notation::document::Document;
use crate::notation::{Message, MessageReader, ReadMessage, tokenize};
use crate::rules::World;
use crate::tools::check::Finding;

/// A dialect, its settings, and the constants and types defined so far.
///
/// Everything is said in the language itself: `session.run(":dialect pcf; :fuel 1000")` changes settings.
/// A session stays on the thread that made it; any number of threads may each have their own.
pub struct Session {
    state: State,
    flags: Flags,
    journal: Journal,
    /// The state and the length of the journal before the last message, for `take_back`.
    before_last: (StateMark, usize),
    /// What `:export` writes.
    last_shown: Vec<Document>,
    /// Whether a fuzzer is speaking; see `confined`.
    is_confined: bool,
    pub(crate) files: Files,
    pub(crate) access: Access,
    pub(crate) screen: Screen,
    pub(crate) watch: Watch,
    pub(crate) term_use: TermUse,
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
    /// A session in the `abstype` dialect, with its prelude. It reads the machine's files, and writes none.
    pub fn new() -> Session {
        Session::with_host(DiskHost)
    }

    /// As [`new`](Session::new), with the files and the clock of `host`.
    pub fn with_host(host: impl Host + 'static) -> Session {
        Session::start(Flags::default(), Rc::new(host)).expect("the tests load the prelude")
    }

    /// Runs the messages in `text`, up to a `:quit` or an interruption, and gives a reply to each.
    ///
    /// The text may `:load` files, relative to the working folder; it never writes one.
    pub fn run(&mut self, text: &str) -> Vec<Reply> {
        match self.files.text("<input>", text) {
            Ok(source) => self.replies(&source),
            Err(error) => vec![Reply::of(1, String::new(), vec![self.diagnostic(&error)])],
        }
    }

    /// As [`run`](Session::run), for the text of a file. What it `:load`s is relative to that file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Reply>, Box<Diagnostic>> {
        let source = self.files.read(path.as_ref()).map_err(|error| self.diagnostic(&error))?;
        Ok(self.replies(&source))
    }

    /// Checks the derivations and reduction sequences in `text`, as `abstype check` does.
    ///
    /// Each gets a reply whose output is `correct`, `wrong` or `incomplete`, with an error for each of its faults.
    /// The settings and definitions in the text are run as by [`run`](Session::run), and get a reply only if they fail.
    ///
    /// ```
    /// let replies = abstype::Session::new().check("⊢ not true ⇒ true   by Not-True\n  ⊢ true ⇒ true");
    /// assert_eq!(replies[0].output(), "wrong");
    /// assert_eq!(replies[0].errors()[0].message(), "Not-True gives `false` here, not `true`");
    /// ```
    pub fn check(&mut self, text: &str) -> Vec<Reply> {
        let findings = match self.files.text("<input>", text) {
            Ok(source) => checking::findings(self, &source, false),
            Err(error) => vec![Finding::Problem(self.diagnostic(&error))],
        };
        self.watch.interrupt.store(false, Ordering::Relaxed);
        findings.into_iter().map(checking::reply_for).collect()
    }

    /// A flag that any thread may set to stop the running message with [`Code::Limit`](crate::Code::Limit).
    /// The messages after it in the same text are not run, and the flag is lowered again.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.watch.interrupt.clone()
    }

    pub(crate) fn start(flags: Flags, host: Rc<dyn Host>) -> Result<Session, Box<Diagnostic>> {
        let mut files = Files::new(host.clone());
        let state = State::first(&flags, &mut files).map_err(|error| Diagnostic::new(&error, &files.sources))?;
        Ok(Session {
            journal: Journal::from(&state),
            before_last: (state.mark(), 0),
            state,
            flags,
            last_shown: Vec::new(),
            is_confined: false,
            files,
            access: Access::File,
            screen: Screen::default(),
            watch: Watch { clock: Some(host), ..Watch::default() },
            term_use: TermUse::Evaluate,
        })
    }

    /// Takes the interrupt flag and the progress report of `watch`, and keeps its own clock.
    pub(crate) fn watched_by(self, watch: &Watch) -> Session {
        Session { watch: Watch { clock: self.watch.clock.clone(), ..watch.clone() }, ..self }
    }

    pub(crate) fn world(&self) -> &World {
        &self.state.world
    }

    /// As `:dialect` takes it.
    pub(crate) fn language_name(&self) -> &str {
        &self.state.basis.name
    }

    /// What is to be said of the rule files that flags added, a line each.
    pub(crate) fn warnings(&self) -> String {
        self.state.warnings.join("\n")
    }

    /// Whether an `abstype` waits for more operations, or for its `end`.
    pub(crate) fn is_in_block(&self) -> bool {
        self.state.block.is_some()
    }

    pub(crate) fn diagnostic(&self, error: &Error) -> Diagnostic {
        Diagnostic::new(error, &self.files.sources)
    }

    /// A fresh allowance for one message.
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.world().settings.allowance, self.watch.clone())
    }

    pub(crate) fn replies(&mut self, source: &Rc<Source>) -> Vec<Reply> {
        let mut replies = Vec::new();
        self.run_source(source, &mut |reply| replies.push(reply));
        replies
    }

    /// Runs the messages of a source, and hands each reply over as soon as it is ready.
    pub(crate) fn run_source(&mut self, source: &Rc<Source>, sink: Sink) -> Flow {
        let (mut reader, mut before) = (MessageReader::new(source.clone(), directives::form_of), None);
        while let Some(read) = self.next_message(&mut reader) {
            let flow = self.run_message(source, before.replace(read.span), read, sink);
            if flow != Flow::Continue {
                return flow;
            }
        }
        Flow::Continue
    }

    fn next_message(&self, reader: &mut MessageReader) -> Option<ReadMessage> {
        let World { syntax, globals, settings, .. } = self.world();
        reader.within(settings.allowance.memory).next(syntax, globals)
    }

    /// Undoes the last message, which a later line has turned out to continue.
    pub(crate) fn take_back(&mut self) {
        self.state.roll_back(self.before_last.0);
        self.journal.messages.truncate(self.before_last.1);
    }

    /// `before` is the message that precedes it in its source.
    fn run_message(&mut self, source: &Rc<Source>, before: Option<Span>, read: ReadMessage, sink: Sink) -> Flow {
        let mut echo = echo::echo(self, source, before, read.span);
        let reply = self.reply(source, read, &mut |inner| sink(inner.after_echo(std::mem::take(&mut echo))));
        let flow = reply.flow();
        sink(reply.after_echo(echo));
        flow
    }

    /// Runs one message. The replies to those that it loads go to `sink`, if the screen wants them as they come.
    fn reply(&mut self, source: &Rc<Source>, read: ReadMessage, sink: Sink) -> Reply {
        let (line, last_line) = (source.line(read.span), source.line(Span { start: read.span.end, ..read.span }));
        self.files.open = source.path.iter().cloned().collect();
        self.before_last = (self.state.mark(), self.journal.messages.len());
        let answer = self.answer(source, read, sink);
        if self.access == Access::Prompt && !answer.documents.is_empty() {
            self.last_shown.clone_from(&answer.documents);
        }
        let mut reply =
            Reply::new(line, answer, self.watch.interrupt.swap(false, Ordering::Relaxed), &self.files.sources);
        reply.last_line = last_line;
        reply.types_named_like_variables = crate::rules::types_named_like_variables(self.world()).collect();
        reply
    }

    fn answer(&mut self, source: &Rc<Source>, read: ReadMessage, sink: Sink) -> Answer {
        let _span = tracing::debug_span!("message", file = source.name, line = source.line(read.span)).entered();
        let written = MessageText { source: source.clone(), span: read.span };
        let answer = block::within(self, &read.message, &written).unwrap_or_else(|| {
            let answer = match read.message {
                Ok(message) => self.dispatch(&message, &written, sink),
                Err(error) if error.code == Code::Limit => Err(error),
                Err(error) => queries::term_in_context(self, &written).unwrap_or(Err(error)),
            };
            answer.or_else(|error| self.recover(&written, error))
        });
        if self.is_confined {
            confined::limit(&mut self.state.world.settings);
        }
        let answer = answer.and_then(|answer| answer.rendered(&self.world().settings, self.screen));
        notes::finished(answer.unwrap_or_else(Answer::failed), self.world(), &written)
    }

    /// Makes the most of a message that has failed: finds its other faults, and notes the names that it did not define.
    fn recover(&mut self, written: &MessageText, error: Error) -> Result<Answer> {
        let tokens = tokenize(&written.source, written.source.range(written.span));
        let is_faulty = matches!(error.code, Code::Syntax | Code::Scope | Code::Type | Code::Encapsulation);
        let answer = if is_faulty && self.access != Access::Submission {
            block::salvage(self, written, error)
        } else {
            Err(error)
        };
        if self.state.block.is_none() {
            self.state.world.globals.failed.extend(block::names_defined(&written.source, &tokens));
        }
        answer
    }

    fn dispatch(&mut self, message: &Message, written: &MessageText, sink: Sink) -> Result<Answer> {
        if self.access == Access::Submission
            && let Some(answer) = submission::intercept(&self.state, message, written)
        {
            return answer;
        }
        match message {
            Message::Directive(directive) => directives::run(self, directive, written, sink),
            Message::Term(term) => queries::term(self, term),
            Message::Define(_) | Message::Abstype(_) => {
                let budget = self.budget();
                let defined = define::run(&mut self.state, message, written, &budget)?;
                self.remember(written);
                Ok(Answer::text(info::signatures(self.world(), &defined, 0, self.screen.width)))
            }
        }
    }

    /// Notes a message for `:reload`, unless it will be read again from its file.
    fn remember(&mut self, written: &MessageText) {
        if self.access != Access::Loaded {
            self.journal.messages.push(written.clone());
        }
    }
}

impl Default for Session {
    fn default() -> Self {
        Session::new()
    }
}
