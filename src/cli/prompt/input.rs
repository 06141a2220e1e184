//! Reads lines until they make whole messages.
//!
//! The editor could hold an unfinished message itself, but it has no prompt for the later lines,
//! and it draws over its own list of completions when the input has several.

use rustyline::error::ReadlineError;

use super::Editor;
use crate::base::source::Sources;
use crate::cli::console;
use crate::notation::{MessageReader, Syntax};

const PROMPT: &str = "> ";
const PROMPT_FOR_MORE: &str = "| ";

pub enum Typed {
    Whole(String),
    /// The lines that had been entered before Ctrl-C.
    Dropped(String),
    End,
}

pub fn read(editor: &mut Editor, syntax: &Syntax) -> rustyline::Result<Typed> {
    let mut input = String::new();
    loop {
        match editor.readline(if input.is_empty() { PROMPT } else { PROMPT_FOR_MORE }) {
            // A paste may end with a newline of its own, which is not the empty line that gives up.
            Ok(line) => input.extend([line.trim_end(), "\n"]),
            Err(ReadlineError::Interrupted) => return Ok(Typed::Dropped(input.trim_end().to_owned())),
            Err(ReadlineError::Eof) if input.is_empty() => return Ok(Typed::End),
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(problem)) if problem.kind() == std::io::ErrorKind::InvalidData => {
                console::remark("warning: that line was dropped, because the terminal did not send it as UTF-8");
                continue;
            }
            Err(problem) => return Err(problem),
        }
        if !is_unfinished(&input, syntax) {
            break;
        }
    }
    Ok(Typed::Whole(input.trim_end().to_owned()))
}

/// An empty line after an unfinished message asks for its error. Among the operations of an `abstype`,
/// where one is usual, it takes two.
fn is_unfinished(input: &str, syntax: &Syntax) -> bool {
    let Ok(source) = Sources::default().add("", None, input) else { return false };
    let mut reader = MessageReader::new(source.clone());
    let Some(last) = std::iter::from_fn(|| reader.next(syntax)).last() else { return false };
    let giving_up = if source.slice(last.span).starts_with("abstype") { "\n\n\n" } else { "\n\n" };
    last.unfinished && !input.ends_with(giving_up)
}
