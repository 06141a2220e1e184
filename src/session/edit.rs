//! `:edit`: hands a definition to the prompt, then takes the new text and replays what depended on the old.

use rustc_hash::FxHashSet;

use super::directives::{self, Call};
use super::log::{Entry, Event, MessageText};
use super::{Access, Answer, Flow, Reply, Session, Sink};
use crate::base::error::{Code, Error, Result};
use crate::base::wording::did_you_mean;
use crate::notation::MessageReader;
use crate::term::globals::Globals;
use crate::term::{Op, Symbol};

/// A definition that the user wants to change.
#[derive(Clone, Debug)]
pub struct Edit {
    pub text: String,
    /// Its place in the log.
    entry: usize,
}

pub(super) fn recall(session: &mut Session, call: Call) -> Result<Answer> {
    if session.access != Access::Prompt {
        return Err(Error::syntax("`:edit` works only at the prompt").at(call.written.span));
    }
    let (globals, name) = (&session.world().globals, Symbol::new(call.text));
    let constant = globals.find_constant(name).map(|constant| constant.id.index as usize);
    let declared = globals.find_type(name).and_then(|declared| globals.types().element_offset(declared));
    let defines = |Entry { made, event }: &Entry| {
        let is_meant = constant.is_some_and(|at| made.constants.contains(&at))
            || declared.is_some_and(|at| made.types.contains(&at));
        is_meant && matches!(event, Event::Definition(..))
    };
    let entries = &session.state.log.entries;
    match entries.iter().rposition(defines).map(|entry| (entry, &entries[entry].event)) {
        Some((entry, Event::Definition(written, _))) => {
            let note = written
                .source
                .path
                .is_some()
                .then(|| format!("this changes the session, and not {}", written.source.name));
            Ok(Answer { edit: Some(Edit { text: written.text().to_owned(), entry }), note, ..Answer::default() })
        }
        _ if constant.or(declared).is_some() => {
            Err(Error::new(Code::Scope, format!("`{name}` is the library's")).hint("a definition of your own hides it"))
        }
        _ => {
            let typed = entries
                .iter()
                .flat_map(|entry| entry.made.constants(globals))
                .map(|constant| constant.id.name.as_str());
            let failed =
                globals.failed.contains_key(&name).then(|| "its definition failed; ↑ brings that back".to_owned());
            Err(Error::new(Code::Scope, format!("unknown name `{name}`"))
                .hints(failed.or_else(|| did_you_mean(call.text, typed))))
        }
    }
}

/// Runs the new text and then, if nothing in it failed, each definition that used the old one, directly or not.
pub fn apply(session: &mut Session, edit: &Edit, text: &str, sink: Sink) -> Flow {
    let dependents = dependents(&session.world().globals, &session.state.log.entries[edit.entry..]);
    let source = match session.files.text("<edit>", text) {
        Ok(source) => source,
        Err(error) => {
            sink(Reply::of(1, String::new(), vec![session.diagnostic(&error)]));
            return Flow::Continue;
        }
    };
    let mut has_failed = false;
    let mut flow = session.run_source(&source, &mut |reply| {
        has_failed |= reply.error().is_some();
        sink(reply);
    });
    for MessageText { source, span } in dependents {
        if has_failed || flow != Flow::Continue || session.state.block.is_some() {
            break;
        }
        let mut reader = MessageReader::over(source.clone(), source.range(span), directives::form_of);
        if let Some(read) = reader.next(&session.world().syntax, &session.world().globals) {
            flow = session.run_message(&source, None, read, sink);
        }
    }
    flow
}

/// The later definitions that use the first of `entries`, less those that have been replaced since.
fn dependents(globals: &Globals, entries: &[Entry]) -> Vec<MessageText> {
    let (mut stale, mut found) = (FxHashSet::<Op>::default(), Vec::new());
    for (index, Entry { event, made }) in entries.iter().enumerate() {
        let (constants, types) = (made.constants(globals), made.types(globals));
        let mut terms =
            constants.iter().map(|constant| &constant.body).chain(types.iter().map(|own| &own.representation));
        let Event::Definition(written, _) = event else { continue };
        if index > 0 && !terms.any(|term| term.nodes().any(|node| stale.contains(node.op()))) {
            continue;
        }
        stale.extend(
            constants.iter().map(|own| Op::Const(own.id)).chain(types.iter().map(|own| Op::TypeName(own.name))),
        );
        let is_current = constants.iter().any(|constant| globals.is_visible(constant.id)) || constants.is_empty();
        found.extend((index > 0 && is_current).then(|| written.clone()));
    }
    found
}
