//! Checks the derivations and reduction sequences that people write, against the rules that the engines run.
//!
//! ```text
//! file ─read→ entries ─resolve→ judgments ─fit→ one node, one rule ─explain→ faults
//!                     └sequence→ terms, and the steps between them ──────────┘
//! ```
//!
//! Each node is judged by itself, from its premises as they stand. No subderivation is ever searched for.

mod compare;
mod exercise;
mod explain;
mod fit;
mod nodes;
mod read;
mod reducts;
mod report;
mod resolve;
mod sequence;
mod task;

use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::Ordering;

pub use exercise::make_exercise;
use read::{Item, Work};
pub use report::{Checked, Fault, Finding, Standing};
use report::{Judged, Verdict};
pub use task::{Grade, Task};

use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::source::{Diagnostic, Source};
use crate::notation::dialect::Dialect;
use crate::notation::{Message, MessageReader};
use crate::publish::ron::is_ron;
use crate::session::{Reply, Session};

impl Session {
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
        let findings = match self.add_text("<input>", text) {
            Ok(source) => findings(self, &source, false),
            Err(error) => vec![Finding::Problem(self.diagnostic(&error))],
        };
        self.watch.interrupt.store(false, Ordering::Relaxed);
        let reply = |finding| match finding {
            Finding::Problem(problem) => Reply::of(problem.line().max(1), String::new(), vec![problem]),
            Finding::Checked(Checked { line, standing, faults, .. }) => {
                Reply::of(line, standing.to_string(), faults.into_iter().map(|fault| fault.diagnostic).collect())
            }
        };
        findings.into_iter().map(reply).collect()
    }
}

/// Checks a file. With `shows`, each derivation comes with a document that has its faults in place.
pub fn findings(session: &mut Session, source: &Rc<Source>, shows: bool) -> Vec<Finding> {
    let items = match items(session, source, &mut session.budget().without_fuel()) {
        Ok(items) => items,
        Err(error) => return vec![Finding::Problem(session.diagnostic(&error))],
    };
    let (mut findings, mut preamble) = (Vec::new(), Vec::new());
    let mut may_lack_dialect =
        session.world().dialect().name == Dialect::standard().name && !source.text.contains(":dialect");
    for item in items {
        match item {
            Item::Messages(text, range) => {
                preamble.extend(shows.then(|| text.text[range.clone()].trim().to_owned()));
                findings.extend(run_messages(session, &text, range).into_iter().map(Finding::Problem));
            }
            Item::Unreadable(error) => findings.push(Finding::Checked(Checked::unreadable(session, &error))),
            Item::Work(work) => {
                let mut judged = judge(session, &work, Demand::Any, &mut session.budget().without_fuel());
                if std::mem::take(&mut may_lack_dialect) {
                    suggest_dialect(&mut judged);
                }
                let document = shows.then(|| judged.document(session.world(), &preamble));
                if shows {
                    session.note_keywords();
                }
                findings.push(Finding::Checked(Checked { document, ..Checked::new(session, source, judged) }));
            }
        }
        if session.watch.interrupt.load(Ordering::Relaxed) {
            break;
        }
    }
    if findings.is_empty() {
        findings.push(Finding::Problem(session.diagnostic(&nothing_to_check(source))));
    }
    findings
}

/// Whether a sequence may pass over steps with `→*`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    Any,
    EveryStep,
}

fn items(session: &mut Session, source: &Rc<Source>, budget: &mut Budget) -> Result<Vec<Item>> {
    if is_ron(&source.text) { read::saved(session, source) } else { read::items(source, budget) }
}

fn judge(session: &Session, work: &Work, demand: Demand, budget: &mut Budget) -> Judged {
    match sequence::lines(session, work) {
        Some(lines) => sequence::check(session.world(), lines, demand, budget),
        None => nodes::check(session, work, budget),
    }
}

/// The errors of the messages that fail. What the others print is of no interest here.
fn run_messages(session: &mut Session, source: &Rc<Source>, range: Range<usize>) -> Vec<Diagnostic> {
    let (mut reader, mut errors) = (MessageReader::over(source.clone(), range), Vec::new());
    while let Some(read) = reader.next(&session.world().syntax) {
        // It would be evaluated, perhaps for ever, and no one would see its value.
        if let Ok(Message::Term(_)) = read.message {
            let error = Error::syntax("expected a setting or a definition, found a term").at(read.span);
            errors.push(session.diagnostic(&error.hint("a derivation or a sequence starts on a line of its own")));
            continue;
        }
        let reply = session.reply(source, read);
        errors.extend_from_slice(reply.errors());
        if reply.was_interrupted {
            // The reply has lowered the flag, and the rest of the file is to stop too.
            session.watch.interrupt.store(true, Ordering::Relaxed);
            break;
        }
    }
    errors
}

/// A file whose very first line makes no sense was likely written for another dialect.
fn suggest_dialect(judged: &mut Judged) {
    let first = &mut judged.parts[0];
    if let Verdict::Fault(error) = &mut first.verdict
        && (error.code == Code::Syntax || first.rule.is_none() && !first.name.is_empty())
        && !error.hints.iter().any(|hint| hint.contains(":dialect"))
    {
        let own = &Dialect::standard().name;
        error
            .hints
            .push(format!("this is read in the `{own}` dialect; a first line such as `:dialect pcf` chooses another"));
    }
}

fn nothing_to_check(source: &Source) -> Error {
    Error::new(Code::Syntax, format!("{} holds no derivation and no reduction sequence", source.name))
        .hint("a derivation is a judgment such as `⊢ 1 ⇒ 1   by Canonical`, with its premises indented under it")
}
