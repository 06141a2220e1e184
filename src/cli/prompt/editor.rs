//! The line editor, and what it needs to know of the session.

use std::borrow::Cow;
use std::cell::Cell;
use std::time::Instant;

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Cmd, ColorMode, CompletionType, Config, Context, KeyCode, KeyEvent, Modifiers};

use super::complete::Completions;
use super::highlight::highlighted;
use crate::cli::console;
use crate::notation::Syntax;
use crate::session::Session;

const HISTORY_ENTRIES: usize = 5_000;

pub type Editor = rustyline::Editor<Assistant, FileHistory>;

/// Completes and highlights.
pub struct Assistant {
    syntax: Syntax,
    names: Completions,
    follows_cursor: Cell<bool>,
    /// When the line first had something in it.
    pub first_key: Cell<Option<Instant>>,
}

pub fn new() -> rustyline::Result<Editor> {
    let colour = if console::takes_colour(&std::io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder().completion_type(CompletionType::List).color_mode(colour);
    let mut editor = Editor::with_config(config.max_history_size(HISTORY_ENTRIES)?.build())?;
    // A message that could end here, but is to go on. Windows keeps Alt-Enter for itself and macOS has no Alt by default,
    // while only Windows tells Shift-Enter from Enter. Ctrl-O arrives everywhere.
    for key in
        [KeyEvent(KeyCode::Enter, Modifiers::ALT), KeyEvent(KeyCode::Enter, Modifiers::SHIFT), KeyEvent::ctrl('O')]
    {
        editor.bind_sequence(key, Cmd::Newline);
    }
    Ok(editor)
}

impl Assistant {
    pub fn new(session: &Session) -> Assistant {
        Assistant {
            syntax: session.world().syntax.clone(),
            names: Completions::of(session),
            follows_cursor: Cell::new(true),
            first_key: Cell::new(None),
        }
    }
}

impl rustyline::Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;

    /// There are no hints, but this is called after each key.
    fn hint(&self, input: &str, _: usize, _: &Context) -> Option<String> {
        self.first_key.update(|first| first.or((!input.is_empty()).then(Instant::now)));
        None
    }
}

impl Validator for Assistant {}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, input: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(self.names.complete(&input[..cursor]))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, input: &'l str, cursor: usize) -> Cow<'l, str> {
        highlighted(&self.syntax, input, self.follows_cursor.get().then_some(cursor))
            .map_or(Cow::Borrowed(input), Cow::Owned)
    }

    /// The last drawing of a line, which stays on the screen, marks no bracket.
    fn highlight_char(&self, input: &str, _: usize, kind: CmdKind) -> bool {
        self.follows_cursor.set(kind != CmdKind::ForcedRefresh);
        input.len() <= super::highlight::LONGEST
    }
}
