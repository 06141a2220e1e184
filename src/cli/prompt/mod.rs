//! The prompt.

mod complete;
mod editor;
mod highlight;
mod history;
mod input;
mod walk;

use std::sync::atomic::Ordering;

use editor::{Assistant, Editor};
use history::History;
use input::Typed;
use rustyline::error::ReadlineError;

use super::console::{self, Insisting};
use crate::base::error::{Code, Error};
use crate::base::source::Diagnostic;
use crate::session::{Access, Flags, Session};

/// Reads and answers messages until `:quit` or the end of the input.
pub fn run(flags: Flags) -> Result<(), Box<Diagnostic>> {
    let mut session = Session::with_flags(flags)?;
    (session.access, session.watch) = (Access::Prompt, console::watch(Insisting::Waits));
    let unusable = |session: &Session, problem: ReadlineError| {
        Box::new(session.diagnostic(&Error::new(Code::Scope, format!("cannot read from the terminal: {problem}"))))
    };
    let mut editor = editor::new().map_err(|problem| unusable(&session, problem))?;
    let mut history = History::load(&mut editor);
    let (version, dialect) = (env!("CARGO_PKG_VERSION"), &session.world().dialect().name);
    console::print(&format!("abstype {version}, dialect {dialect}. `:help` lists the directives; Ctrl-D quits."));
    console::remark(&session.warnings());
    loop {
        editor.set_helper(Some(Assistant::new(&session)));
        let typed = input::read(&mut editor, &session.world().syntax).map_err(|problem| unusable(&session, problem))?;
        match typed {
            Typed::Whole(input) => {
                history.add(&mut editor, &input);
                if answer(&mut session, &input, &mut editor) == Next::Quit {
                    return Ok(());
                }
            }
            Typed::Dropped(input) => history.add(&mut editor, &input),
            Typed::End => return Ok(()),
        }
    }
}

#[derive(PartialEq, Eq)]
enum Next {
    Prompt,
    Quit,
}

/// A paste may hold any number of messages.
fn answer(session: &mut Session, input: &str, editor: &mut Editor) -> Next {
    let source = match session.add_text("<input>", input) {
        Ok(source) => source,
        Err(error) => {
            console::complain(&session.diagnostic(&error));
            return Next::Prompt;
        }
    };
    session.watch.interrupt.store(false, Ordering::Relaxed);
    session.screen = console::screen();
    let (colour, ascii) = (session.screen.colour, session.world().settings.ascii);
    for reply in session.replies(source) {
        match reply.walk() {
            Some(sequence) => walk::walk(sequence, &reply, walk::Style { colour, ascii }, editor),
            None => console::show(&reply),
        }
        if reply.quits {
            return Next::Quit;
        }
    }
    Next::Prompt
}
