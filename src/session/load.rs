//! The directives that bring files in or start afresh: `:load`, `:extend`, `:reload`, `:reset` and `:dialect`.

use std::sync::atomic::Ordering;

use super::basis::{self, Basis};
use super::directives::{self, Call};
use super::echo::echo;
use super::library::{self, module_named};
use super::log::MessageText;
use super::reply::add_line;
use super::state::State;
use super::{Access, Answer, Reply, Session, Sink};
use crate::base::embedded::PRELUDE;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::settings::Settings;
use crate::base::wording::closest;
use crate::notation::{Message, MessageReader};

/// What `:reload` does again: the messages since the last reset that change the session, with each `:load` as it stands.
pub struct Journal {
    basis: Basis,
    settings: Settings,
    pub messages: Vec<MessageText>,
}

impl From<&State> for Journal {
    fn from(State { world, basis, .. }: &State) -> Journal {
        Journal { basis: basis.clone(), settings: world.settings.clone(), messages: Vec::new() }
    }
}

pub fn load(session: &mut Session, Call { text: name, written, sink, .. }: Call) -> Result<Answer> {
    let answer = match module_named(name) {
        Some(module) => Answer::text(library::load(&mut session.state, &mut session.files.sources, module)?),
        None => load_file(session, name, written, sink)?,
    };
    session.remember(written);
    Ok(answer)
}

fn load_file(session: &mut Session, name: &str, written: &MessageText, sink: Sink) -> Result<Answer> {
    let source = session.files.read_named(name, "sess", written).map_err(|error| {
        let module = closest(name, PRELUDE.names());
        error.hints(module.map(|module| format!("did you mean the library module `{module}`?")))
    })?;
    let path = source.path.clone().unwrap_or_default();
    session.files.refuse_cycle(&path)?;
    session.files.open.push(path);
    let access = std::mem::replace(&mut session.access, Access::Loaded);
    let (mut reader, mut before, mut all) =
        (MessageReader::new(source.clone(), directives::form_of), None, Answer::default());
    while let Some(read) = session.next_message(&mut reader) {
        let (line, mut echo) = (source.line(read.span), echo(session, &source, before.replace(read.span), read.span));
        let answer =
            deep(|| session.answer(&source, read, &mut |inner| sink(inner.after_echo(std::mem::take(&mut echo)))));
        let stops = answer.quits || session.watch.interrupt.load(Ordering::Relaxed);
        if session.screen.follows_loads {
            // `:export` writes what the whole of the load has shown.
            all.documents.extend(answer.documents.iter().filter(|_| session.screen.keeps_documents).cloned());
            let answer = Answer { walks: false, quits: false, ..answer };
            sink(Reply::new(line, answer, false, &session.files.sources).after_echo(echo));
        } else {
            add_line(&mut all.output, &echo);
            all.absorb(answer);
        }
        if stops {
            break;
        }
    }
    session.files.open.pop();
    session.access = access;
    Ok(all)
}

pub fn extend(session: &mut Session, call: Call) -> Result<Answer> {
    let file = session
        .files
        .read_named(call.text, "ron", call.written)
        .or_else(|error| session.files.read_named(call.text, basis::EXTENSION, call.written).map_err(|_| error))?;
    let added = session.state.extend(file, &mut session.files)?;
    session.remember(call.written);
    Ok(Answer::text(added))
}

/// A message that fails this time stays in the journal, and a file that cannot be read counts as it last was. So
/// mending a file brings back what was built on it.
pub fn reload(session: &mut Session, call: Call) -> Result<Answer> {
    if session.access == Access::Loaded {
        return Err(Error::new(Code::Loop, "`:reload` in a loaded file would load that file again"));
    }
    session.files.unreadable = Some(Vec::new());
    let replayed = replay(session, call.sink);
    let unreadable = session.files.unreadable.take().unwrap_or_default();
    replayed.map(|answer| Answer { errors: [unreadable, answer.errors].concat(), ..answer })
}

fn replay(session: &mut Session, sink: Sink) -> Result<Answer> {
    let basis = session.journal.basis.read_again(&mut session.files)?;
    let left = start_over(session, basis, session.journal.settings.clone())?;
    let (access, mut all) = (std::mem::replace(&mut session.access, Access::Loaded), Answer::default());
    for MessageText { source, span } in session.journal.messages.clone() {
        let mut reader = MessageReader::over(source.clone(), source.range(span), directives::form_of);
        let Some(read) = session.next_message(&mut reader) else { continue };
        let is_load = matches!(&read.message, Ok(Message::Directive(directive)) if directive.name == "load");
        let answer = session.answer(&source, read, sink);
        all.absorb(if is_load { answer } else { Answer { errors: answer.errors, ..Answer::default() } });
        if session.watch.interrupt.load(Ordering::Relaxed) {
            (session.state, all) = (left, Answer::failed(Error::limit("interrupted; nothing was reloaded")));
            break;
        }
    }
    session.access = access;
    Ok(all)
}

pub fn dialect(session: &mut Session, call: Call) -> Result<Answer> {
    if call.text.is_empty() {
        return Ok(Answer::text(format!(":dialect {}", session.language_name())));
    }
    let basis = Basis::named(call.text, Some(call.written), &mut session.files)?;
    let settings = session.flags.over(basis.dialect.adapt(&session.world().settings), basis.dialect);
    reset_to(session, basis, settings)?;
    // Those of the flags' files have been said at the start.
    let own = session
        .state
        .warnings
        .iter()
        .filter(|warning| session.state.basis.files.iter().any(|file| warning.contains(&file.name)));
    Ok(Answer::text(own.cloned().collect::<Vec<_>>().join("\n")))
}

pub fn reset(session: &mut Session, _: Call) -> Result<Answer> {
    reset_to(session, session.state.basis.clone(), session.world().settings.clone())
}

fn reset_to(session: &mut Session, basis: Basis, settings: Settings) -> Result<Answer> {
    start_over(session, basis, settings)?;
    if session.access != Access::Loaded {
        session.journal = Journal::from(&session.state);
    }
    Ok(Answer::default())
}

/// Starts from empty contexts, and gives back the state that was left.
fn start_over(session: &mut Session, basis: Basis, settings: Settings) -> Result<State> {
    let fresh = State::new(basis, settings, &session.flags, &mut session.files)?;
    Ok(std::mem::replace(&mut session.state, fresh))
}
