//! Standard output, standard error and Ctrl-C, for the commands and the prompt alike.

use anstream::stream::{AsLockedWrite, RawStream};
use anstream::{AutoStream, ColorChoice};
use terminal_size::{Height, Width};
use unicode_width::UnicodeWidthStr;

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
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

static ROWS: AtomicUsize = AtomicUsize::new(0);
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
    #[cfg(unix)]
    let output = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let output = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    output.and_then(|output| File::from(output).metadata()).is_ok_and(|metadata| metadata.is_file())
}

/// By `NO_COLOR`, `CLICOLOR`, `CLICOLOR_FORCE` and whether it is a terminal.
pub fn takes_colour(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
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
    Watch {
        interrupt,
        progress: is_capable(&io::stderr()).then(|| Rc::new(|steps, elapsed| count(steps, "steps", elapsed)) as _),
        clock: None,
    }
}

pub fn show(reply: &Reply) {
    print(&reply.echo);
    print(reply.output());
    show_remarks(reply);
}

/// How many rows of the terminal everything so far has taken, the line editor's aside.
pub fn rows_written() -> usize {
    ROWS.load(Ordering::Relaxed)
}

/// How many rows of the terminal `text` takes.
pub fn rows_of(text: &str) -> usize {
    let Some((Width(width), _)) = terminal_size::terminal_size_of(io::stdout()) else { return 0 };
    let columns = |line| anstream::adapter::strip_str(line).map(UnicodeWidthStr::width).sum::<usize>();
    text.split('\n').map(|line| columns(line).div_ceil(width.into()).max(1)).sum()
}

/// The part of a reply that goes to standard error.
pub fn show_remarks(reply: &Reply) {
    hide_counter(Counter::Hidden);
    for note in reply.note().unwrap_or_default().lines() {
        remark(&format!("note: {}", printable(note)));
    }
    reply.errors().iter().for_each(complain);
}

/// Writes a line to standard output, unless it is empty.
pub fn print(text: &str) {
    hide_counter(Counter::Hidden);
    if !text.is_empty() {
        write_line(io::stdout(), text);
    }
}

/// Writes a line to standard error, unless it is empty.
pub fn remark(text: &str) {
    hide_counter(Counter::Hidden);
    if !text.is_empty() {
        write_line(io::stderr(), text);
    }
}

pub fn complain(diagnostic: &Diagnostic) {
    remark(&diagnostic.render(takes_colour(&io::stderr())));
}

/// Takes back the last rows of the terminal, and says whether it could.
pub fn erase_rows(rows: usize) -> bool {
    let is_in_sight =
        terminal_size::terminal_size_of(io::stdout()).is_some_and(|(_, Height(height))| rows < height.into());
    is_in_sight
        && is_capable(&io::stdout())
        && is_capable(&io::stderr())
        && control(io::stdout(), &format!("\x1b[{rows}A\r\x1b[J"))
}

/// Moves the cursor, which is no colour and so is sent whatever `NO_COLOR` says.
fn control(stream: impl RawStream + AsLockedWrite, sequence: &str) -> bool {
    let mut stream = AutoStream::always_ansi(stream);
    stream.write_all(sequence.as_bytes()).and_then(|()| stream.flush()).is_ok()
}

pub(super) fn trace(line: &str) {
    hide_counter(Counter::Silenced);
    write_line(io::stderr(), line);
}

fn is_capable(stream: &impl RawStream) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// When no one is reading any more, there is nothing left to do.
fn write_line(stream: impl RawStream + AsLockedWrite, text: &str) {
    if stream.is_terminal() {
        ROWS.fetch_add(rows_of(text), Ordering::Relaxed);
    }
    // The text has colour only if the stream takes it, so nothing needs stripping. An old Windows console gets calls.
    let mut stream = AutoStream::always(stream);
    match stream.write_all(format!("{text}\n").as_bytes()).and_then(|()| stream.flush()) {
        Ok(()) => {}
        Err(problem) if problem.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        Err(problem) => {
            let _ = writeln!(io::stderr(), "error: cannot write the output: {problem}");
            std::process::exit(2);
        }
    }
}

pub fn count_on_a_terminal(done: u64, unit: &str, elapsed: Duration) {
    if is_capable(&io::stderr()) {
        count(done, unit, elapsed);
    }
}

fn count(done: u64, unit: &str, elapsed: Duration) {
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
        let line = format!("{CLEAR_LINE}{} {unit}, {} s; Ctrl-C stops", grouped(done), elapsed.as_secs());
        control(io::stderr(), &line);
        *counter = Counter::ShownAt(elapsed);
    }
}

fn hide_counter(next: Counter) {
    if let Ok(mut counter) = COUNTER.lock()
        && let Counter::ShownAt(_) = std::mem::replace(&mut *counter, next)
    {
        control(io::stderr(), CLEAR_LINE);
    }
}
