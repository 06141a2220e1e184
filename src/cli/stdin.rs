//! Standard input: read whole, or run as it arrives.

use std::io::{self, Read};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::base::error::{Code, Error, Result};
use crate::base::limits::FILE_BYTES;
use crate::base::source;
use crate::session::stream::{Stream, Writer};
use crate::session::{Flow, Session, Sink};

pub const NAME: &str = "<stdin>";
const DESCRIPTION: &str = "standard input";
/// A writer that is silent for this long is taken to wait for an answer.
const PAUSE: Duration = Duration::from_millis(50);

pub fn whole() -> Result<String> {
    let mut bytes = Vec::new();
    io::stdin().take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len())?;
    source::decode(DESCRIPTION, &bytes)
}

/// Answers each message as soon as its lines are there.
pub fn run(session: &mut Session, sink: Sink) -> Result<Flow> {
    let (arrivals, mut stream) = (arrivals()?, Stream::new(NAME));
    let (mut bytes, mut total, mut last_fed, mut is_idle) = (Vec::new(), 0, Instant::now(), true);
    loop {
        let writer = match arrivals.recv_timeout(PAUSE) {
            _ if session.watch.interrupt.load(Ordering::Relaxed) => return Ok(Flow::Interrupted),
            Ok(more) => {
                let more = more.map_err(unreadable)?;
                total += more.len();
                check_size(total)?;
                bytes.extend(more);
                if std::mem::take(&mut is_idle) {
                    last_fed = Instant::now();
                }
                // Waiting until the text has doubled keeps the time for one very long message linear.
                if last_fed.elapsed() < PAUSE || bytes.len() < stream.unsettled() {
                    continue;
                }
                Writer::GoesOn
            }
            Err(RecvTimeoutError::Timeout) if std::mem::replace(&mut is_idle, true) => continue,
            Err(RecvTimeoutError::Timeout) => Writer::Pauses,
            Err(RecvTimeoutError::Disconnected) => Writer::Ends,
        };
        let whole_lines = match writer {
            Writer::Ends => bytes.len(),
            _ if bytes.len() == total && source::is_utf16(&bytes) => continue,
            _ => bytes.iter().rposition(|byte| *byte == b'\n').map_or(0, |newline| newline + 1),
        };
        let lines = source::decode_from_line(DESCRIPTION, &bytes[..whole_lines], stream.next_line())?;
        bytes.drain(..whole_lines);
        let flow = stream.feed(session, &lines, writer, sink)?;
        if flow != Flow::Continue || writer == Writer::Ends {
            return Ok(flow);
        }
        last_fed = Instant::now();
    }
}

/// A thread does the reading, since no portable read gives up after a time.
fn arrivals() -> Result<Receiver<io::Result<Vec<u8>>>> {
    let (sender, receiver) = mpsc::sync_channel(16);
    let read = move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            match io::stdin().read(&mut buffer) {
                Ok(0) => return,
                Err(problem) if problem.kind() == io::ErrorKind::Interrupted => {}
                read => {
                    if sender.send(read.map(|length| buffer[..length].to_vec())).is_err() {
                        return;
                    }
                }
            }
        }
    };
    std::thread::Builder::new().spawn(read).map_err(unreadable)?;
    Ok(receiver)
}

fn check_size(bytes: usize) -> Result<()> {
    match bytes > FILE_BYTES {
        true => Err(Error::limit(format!("{DESCRIPTION} is larger than {} MiB", FILE_BYTES >> 20))),
        false => Ok(()),
    }
}

fn unreadable(problem: io::Error) -> Error {
    Error::new(Code::Scope, format!("cannot read {DESCRIPTION}: {problem}"))
}
