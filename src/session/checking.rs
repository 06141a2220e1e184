//! Checks a file of derivations: runs its messages in the session, and hands its derivations to the checker.

use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::{Reply, Session, directives};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::source::{Diagnostic, Source};
use crate::notation::dialect::Dialect;
use crate::notation::{Message, MessageReader};
use crate::publish::ron;
use crate::tools::check::{self, Checked, Demand, Finding, Found, Item, Remark, judge, suggest_dialect};

/// Checks a file. With `shows`, each derivation comes with a document that has its faults in place.
pub fn findings(session: &mut Session, source: &Rc<Source>, shows: bool) -> Vec<Finding> {
    let items = match items(session, source, &mut session.budget().without_fuel()) {
        Ok(items) => items,
        Err(error) => return vec![Finding::Problem(session.diagnostic(&error))],
    };
    let (mut findings, mut preamble, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    let mut may_lack_dialect =
        session.world().dialect().name == Dialect::standard().name && !source.text.contains(":dialect");
    for item in items {
        match item {
            Item::Messages(text, range) => {
                preamble.extend(shows.then(|| text.text[range.clone()].trim().to_owned()));
                findings.extend(run_messages(session, &text, range).into_iter().map(Finding::Problem));
            }
            Item::Passage(passage) => {
                for found in passage.read(session.world()) {
                    let work = match found {
                        Found::Work(work) => work,
                        Found::Skipped(own) => {
                            skipped.push(own);
                            continue;
                        }
                        Found::Context { .. } => continue,
                        Found::Unreadable(error) => {
                            findings.push(Finding::Checked(Checked::unreadable(&session.files.sources, &error)));
                            continue;
                        }
                    };
                    if session.watch.interrupt.load(Ordering::Relaxed) {
                        break;
                    }
                    let mut judged = judge(session.world(), &work, Demand::Any, &mut session.budget().without_fuel());
                    if std::mem::take(&mut may_lack_dialect) {
                        suggest_dialect(&mut judged);
                    }
                    let document = shows.then(|| judged.document(session.world(), &preamble));

                    findings.push(Finding::Checked(Checked {
                        document,
                        ..Checked::new(&session.files.sources, source, judged)
                    }));
                }
            }
        }
        if session.watch.interrupt.load(Ordering::Relaxed) {
            break;
        }
    }
    let (notes, has_problem) = (check::skipping(source, &skipped), !findings.is_empty());
    match findings.iter_mut().rfind(|finding| matches!(finding, Finding::Checked(_))) {
        Some(Finding::Checked(last)) => last.remarks.extend(notes),
        _ if has_problem => {}
        _ => {
            let told = notes.iter().rev().take(3).map(Remark::to_string);
            findings.push(Finding::Problem(session.diagnostic(&told.fold(nothing_to_check(source), Error::hint))));
        }
    }
    findings
}

/// A finding as the library gives it.
pub(super) fn reply_for(finding: Finding) -> Reply {
    match finding {
        Finding::Problem(problem) => Reply::of(problem.line().max(1), String::new(), vec![problem]),
        Finding::Checked(Checked { line, standing, faults, obligations, remarks, .. }) => {
            Reply::of(line, standing.to_string(), faults.into_iter().map(|fault| fault.diagnostic).collect()).noting(
                obligations.iter().map(|own| check::obligation(own)).chain(remarks.iter().map(Remark::to_string)),
            )
        }
    }
}

pub(super) fn items(session: &mut Session, source: &Rc<Source>, budget: &mut Budget) -> Result<Vec<Item>> {
    if !ron::is_ron(&source.text) {
        return check::items(source, directives::form_of, budget);
    }
    let documents = ron::read(source)?.into_iter().map(|located| (located.document, located.places));
    check::saved(documents.collect(), source, &mut session.files.sources)
}

/// The errors of the messages that fail. What the others print is of no interest here.
pub(super) fn run_messages(session: &mut Session, source: &Rc<Source>, range: Range<usize>) -> Vec<Diagnostic> {
    let (mut reader, mut errors) = (MessageReader::over(source.clone(), range, directives::form_of), Vec::new());
    while let Some(read) = session.next_message(&mut reader) {
        // It would be evaluated, perhaps for ever, and no one would see its value.
        if let Ok(Message::Term(_)) = read.message {
            let error = Error::syntax("expected a setting or a definition, found a term").at(read.span);
            errors.push(session.diagnostic(&error.hint("a derivation or a sequence starts on a line of its own")));
            continue;
        }
        let reply = session.reply(source, read, &mut drop);
        errors.extend_from_slice(reply.errors());
        if reply.was_interrupted {
            // The reply has lowered the flag, and the rest of the file is to stop too.
            session.watch.interrupt.store(true, Ordering::Relaxed);
            break;
        }
    }
    errors
}

pub(super) fn nothing_to_check(source: &Source) -> Error {
    Error::new(Code::Syntax, format!("{} holds no derivation and no reduction sequence", source.name))
        .hint("a derivation is a judgment such as `⊢ 1 ⇒ 1   by Canonical`, with its premises indented under it")
}
