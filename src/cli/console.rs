//! Standard output, standard error and Ctrl-C, for the commands and the prompt alike.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::base::limits::Watch;
use crate::base::source::{Diagnostic, printable};
use crate::base::wording::grouped;
use crate::session::{Reply, Screen};

const COUNTER_DELAY: Duration = Duration::from_secs(1);
const COUNTER_INTERVAL: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";
/// The shells' status for a process that SIGINT ended.
const INTERRUPTED: i32 = 130;

static COUNTER: Mutex<Counter> = Mutex::new(Counter::Hidden);

/// The running step count on the last line of the terminal.
#[derive(Clone, Copy)]
enum Counter {
    Hidden,
    ShownAt(Duration),
    /// A trace is scrolling by, and says more than a count would.
    Silenced,
}

/// What a second Ctrl-C does, if the first has not been heeded yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Insisting {
    Exits,
    Waits,
}

/// Standard output as it is now: a terminal may have been resized.
pub fn screen() -> Screen {
    let width = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| usize::from(width.0));
    Screen { width, colour: takes_colour(&io::stdout()), echoes: true, ..Screen::default() }
}

/// As by `> FILE`, and not into a pipe.
pub fn is_redirected_to_a_file() -> bool {
    std::fs::metadata("/dev/stdout").is_ok_and(|metadata| metadata.is_file())
}

pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    is_capable(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Takes over Ctrl-C, and shows a step count on a terminal once a message has run for a second.
pub fn watch(insisting: Insisting) -> Watch {
    let interrupt = Arc::new(AtomicBool::new(false));
    let flag = interrupt.clone();
    // If the signal cannot be caught, Ctrl-C keeps its usual meaning.
    let _ = ctrlc::set_handler(move || {
        if flag.swap(true, Ordering::Relaxed) && insisting == Insisting::Exits {
            std::process::exit(INTERRUPTED);
        }
    });
    Watch { interrupt, progress: is_capable(&io::stderr()).then(|| Rc::new(count) as _) }
}

pub fn show(reply: &Reply) {
    print(reply.output());
    show_remarks(reply);
}

/// The part of a reply that goes to standard error.
pub fn show_remarks(reply: &Reply) {
    hide_counter(Counter::Hidden);
    if let Some(note) = reply.note() {
        remark(&format!("note: {}", printable(note)));
    }
    reply.errors().iter().for_each(complain);
}

/// Writes a line to standard output, unless it is empty.
pub fn print(text: &str) {
    hide_counter(Counter::Hidden);
    if !text.is_empty() {
        write_line(io::stdout().lock(), text);
    }
}

/// Writes a line to standard error, unless it is empty.
pub fn remark(text: &str) {
    hide_counter(Counter::Hidden);
    if !text.is_empty() {
        write_line(io::stderr().lock(), text);
    }
}

pub fn complain(diagnostic: &Diagnostic) {
    remark(&diagnostic.render(takes_colour(&io::stderr())));
}

/// Takes back the line that was just entered, where the terminal can.
pub fn erase_last_line() {
    if is_capable(&io::stdout()) {
        let _ = write!(io::stdout(), "\x1b[A{CLEAR_LINE}");
    }
}

pub(super) fn trace(line: &str) {
    hide_counter(Counter::Silenced);
    write_line(io::stderr().lock(), line);
}

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// When no one is reading any more, there is nothing left to do.
fn write_line(mut stream: impl Write, text: &str) {
    match stream.write_all(format!("{text}\n").as_bytes()) {
        Ok(()) => {}
        Err(problem) if problem.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        Err(problem) => {
            let _ = writeln!(io::stderr(), "error: cannot write the output: {problem}");
            std::process::exit(2);
        }
    }
}

fn count(steps: u64, elapsed: Duration) {
    if elapsed < COUNTER_DELAY {
        return;
    }
    let Ok(mut counter) = COUNTER.lock() else { return };
    let is_due = match *counter {
        Counter::Hidden => true,
        Counter::ShownAt(last) => elapsed.abs_diff(last) >= COUNTER_INTERVAL,
        Counter::Silenced => false,
    };
    if is_due {
        let line = format!("{CLEAR_LINE}{} steps, {} s; Ctrl-C stops", grouped(steps), elapsed.as_secs());
        let _ = io::stderr().write_all(line.as_bytes());
        *counter = Counter::ShownAt(elapsed);
    }
}

fn hide_counter(next: Counter) {
    if let Ok(mut counter) = COUNTER.lock()
        && let Counter::ShownAt(_) = std::mem::replace(&mut *counter, next)
    {
        let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
    }
}
