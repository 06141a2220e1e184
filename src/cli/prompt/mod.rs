//! The prompt.

mod complete;
mod edit;
mod editor;
mod highlight;
mod history;
mod input;
mod walk;

use std::sync::atomic::Ordering;

use editor::{Assistant, Editor};
use history::History;
use input::{Previous, Typed};
use rustyline::error::ReadlineError;

use super::console::{self, Insisting};
use super::host;
use crate::base::error::{Code, Error};
use crate::base::source::Diagnostic;
use crate::session::{Access, Flags, Flow, Screen, Session};

/// Reads and answers messages until `:quit` or the end of the input.
pub fn run(flags: &Flags) -> Result<(), Box<Diagnostic>> {
    let mut session = host::session(flags)?.watched_by(&console::watch(Insisting::Waits));
    session.access = Access::Prompt;
    let unusable = |session: &Session, problem: ReadlineError| {
        Box::new(session.diagnostic(&Error::new(Code::Scope, format!("cannot read from the terminal: {problem}"))))
    };
    let mut editor = editor::new().map_err(|problem| unusable(&session, problem))?;
    let mut history = History::load(&mut editor);
    let (version, dialect) = (env!("CARGO_PKG_VERSION"), session.language_name());
    console::print(&format!("abstype {version}, dialect {dialect}. `:help` lists the directives; Ctrl-D quits."));
    console::remark(&session.warnings());
    let mut previous = Previous::default();
    loop {
        editor.set_helper(Some(Assistant::new(&session)));
        let typed =
            input::read(&mut editor, &mut session, &mut previous).map_err(|problem| unusable(&session, problem))?;
        match typed {
            Typed::Whole(input) => {
                history.add(&mut editor, &input);
                if answer(&mut session, &input, &mut editor, &mut previous, &mut history) == Flow::Quit {
                    return Ok(());
                }
            }
            Typed::Dropped(input) => {
                history.add(&mut editor, &input);
                previous = Previous::default();
            }
            Typed::End => return Ok(()),
        }
    }
}

/// A paste may hold any number of messages.
fn answer(
    session: &mut Session,
    input: &str,
    editor: &mut Editor,
    previous: &mut Previous,
    history: &mut History,
) -> Flow {
    let source = match session.files.text("<input>", input) {
        Ok(source) => source,
        Err(error) => {
            console::complain(&session.diagnostic(&error));
            *previous = Previous::default();
            return Flow::Continue;
        }
    };
    session.watch.interrupt.store(false, Ordering::Relaxed);
    session.screen = Screen { follows_loads: true, keeps_documents: true, ..console::screen() };
    let style = walk::WalkStyle { colour: session.screen.colour, ascii: session.world().settings.ascii };
    let (mut rows, mut has_walked, mut wanted) = (0, false, None);
    let flow = session.run_source(&source, &mut |reply| {
        let before = console::rows_written();
        wanted = wanted.take().or(reply.edit.clone());
        match reply.walk() {
            Some(sequence) => walk::walk(sequence, &reply, style, editor),
            None => console::show(&reply),
        }
        (rows, has_walked) = (console::rows_written() - before, reply.walk().is_some());
    });
    previous.note(input, rows, session);
    if has_walked || flow == Flow::Interrupted {
        *previous = Previous::default();
    }
    let Some(wanted) = wanted else { return flow };
    *previous = Previous::default();
    let Some(text) = edit::edited(&wanted.text, editor) else { return flow };
    // If the new text has a slip, ↑ brings it back.
    history.add(editor, &text);
    crate::session::edit::apply(session, &wanted, &text, &mut |reply| console::show(&reply))
}
