//! Reads lines until they make whole messages.
//!
//! The editor could hold an unfinished message itself, but it has no prompt for the later lines,
//! and it draws over its own list of completions when the input has several.
//!
//! Without bracketed paste, pasted lines arrive as if typed, and the editor does not tell whether more are waiting.
//! So a message is answered as soon as it can end, and taken back if the next line was there already and continues it.

use std::time::{Duration, Instant};

use rustyline::error::ReadlineError;

use super::Editor;
use crate::base::source::{Sources, clean};
use crate::cli::console;
use crate::notation::{MessageReader, ReadMessage};
use crate::notation::{span_of, tokenize};
use crate::session::block::Pieces;
use crate::session::{Session, directives};

const PROMPT: &str = "> ";
const PROMPT_FOR_MORE: &str = "| ";
/// No one starts to type this soon after a prompt appears.
const ALREADY_WAITING: Duration = Duration::from_millis(20);

pub enum Typed {
    Whole(String),
    /// The lines that had been entered before Ctrl-C.
    Dropped(String),
    End,
}

/// The last message, which the next line may yet continue.
#[derive(Default)]
pub struct Previous {
    /// Its text, and the comments and empty lines since.
    text: String,
    /// The rows of the terminal that its answer took, and the lines that were entered after that.
    answer_rows: usize,
    lines_since: Vec<String>,
}

impl Previous {
    /// Notes an input that has been run, whose last answer took these rows.
    pub fn note(&mut self, input: &str, answer_rows: usize, session: &Session) {
        let input = clean(input);
        let Some((start, ..)) = messages(&input, session).pop() else {
            self.text.extend(["\n", &input]);
            return self.lines_since.push(input);
        };
        // Its indentation counts, and so a message that starts its line keeps that.
        let before = input[..start].trim_end_matches([' ', '\t']);
        let start = if before.is_empty() || before.ends_with('\n') { before.len() } else { start };
        *self = Previous { text: input[start..].to_owned(), answer_rows, lines_since: Vec::new() };
    }

    /// The message with `line` joined to it, if that is how a file would be read.
    fn continued_by(&self, line: &str, session: &Session) -> Option<(String, ReadMessage)> {
        let joined = format!("{}\n{}", self.text, clean(line));
        let (start, end, read) = messages(&joined, session).into_iter().next()?;
        (start < self.text.len() && end > self.text.len()).then_some((joined, read))
    }

    /// Shows the lines as parts of one input, in place of the answer that came between them.
    fn redraw(&self, line: &str) {
        let lines: Vec<&str> = self.lines_since.iter().map(String::as_str).chain([line]).collect();
        let typed_rows: usize = lines.iter().map(|line| console::rows_of(&format!("{PROMPT}{line}"))).sum();
        if console::erase_rows(self.answer_rows + typed_rows) {
            lines.iter().for_each(|line| console::print(&format!("{PROMPT_FOR_MORE}{line}")));
        } else {
            console::remark("note: this line goes on with the last message, which is taken back");
        }
    }
}

pub fn read(editor: &mut Editor, session: &mut Session, previous: &mut Previous) -> rustyline::Result<Typed> {
    let mut input = String::new();
    loop {
        let asked = Instant::now();
        let line = editor.readline(if input.is_empty() && !session.is_in_block() { PROMPT } else { PROMPT_FOR_MORE });
        let started = editor.helper().and_then(|helper| helper.first_key.take()).unwrap_or_else(Instant::now);
        match line {
            Ok(line) if input.is_empty() => {
                input = first_line(line.trim_end(), started - asked < ALREADY_WAITING, session, previous) + "\n";
            }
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
        if !is_unfinished(&input, session) {
            break;
        }
    }
    Ok(Typed::Whole(input.trim_end().to_owned()))
}

/// The line, after the previous message if it continues that. One that is typed does so only if it cannot stand alone.
fn first_line(line: &str, was_waiting: bool, session: &mut Session, previous: &mut Previous) -> String {
    // These start a new part of an open block, which has been answered up to here.
    if matches!(line.split_whitespace().next(), Some("define" | "end")) && session.is_in_block() {
        return line.to_owned();
    }
    let Some((joined, whole)) = previous.continued_by(line, session) else { return line.to_owned() };
    let makes_sense = |read: &ReadMessage| read.message.is_ok() || read.unfinished;
    let stands_alone = messages(&clean(line), session).first().is_some_and(|(.., read)| makes_sense(read));
    if was_waiting || (makes_sense(&whole) && !stands_alone) {
        std::mem::take(previous).redraw(line);
        session.take_back();
        return joined;
    }
    if makes_sense(&whole) && (line.starts_with('\t') || line.starts_with("  ")) {
        console::remark("note: this indented line is a message of its own; Ctrl-O adds a line to one that could end");
    }
    line.to_owned()
}

/// An empty line after an unfinished message asks for its error. An `abstype` needs no `end` to be answered.
fn is_unfinished(input: &str, session: &Session) -> bool {
    let input = clean(input);
    let Some((start, _, last)) = messages(&input, session).pop().filter(|_| !input.ends_with("\n\n")) else {
        return false;
    };
    let Ok(source) = Sources::default().add_clean("", None, input, 1) else { return false };
    let tokens = tokenize(&source, start..source.text.len());
    match Pieces::of_abstype(&source, &tokens).filter(|pieces| !pieces.has_end) {
        Some(pieces) => {
            pieces.operations.last().is_some_and(|last| is_unfinished(source.slice(span_of(last)), session))
        }
        None => last.unfinished,
    }
}

/// The messages of a clean text, each with where it starts and ends.
fn messages(text: &str, session: &Session) -> Vec<(usize, usize, ReadMessage)> {
    let Ok(source) = Sources::default().add_clean("", None, text.to_owned(), 1) else { return Vec::new() };
    let mut reader = MessageReader::new(source.clone(), directives::form_of);
    let placed = |read: ReadMessage| (source.range(read.span).start, source.range(read.span).end, read);
    std::iter::from_fn(|| reader.next(&session.world().syntax, &session.world().globals)).map(placed).collect()
}
