//! A session whose text arrives a few lines at a time, as from a pipe that an editor writes to.
//!
//! By the layout rule only the next line says whether a message has ended. So the last message is answered once the
//! writer pauses, and is taken back if a line then continues it. The text thus means what it would as a file.

use super::{Flow, Session, Sink, directives};
use crate::base::error::Result;
use crate::base::source::clean;
use crate::notation::MessageReader;

const TAKEN_BACK: &str = "a later line went on with the last message, so this answer replaces that one";

pub struct Stream {
    name: &'static str,
    /// From the line on which the last settled message ends.
    text: String,
    first_line: usize,
    /// Where that message ends in `text`.
    settled: Option<usize>,
    /// Where the message after it ends, if that was answered at a pause.
    answered: Option<usize>,
}

/// What the writer does after some lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    GoesOn,
    Pauses,
    Ends,
}

impl Stream {
    pub fn new(name: &'static str) -> Stream {
        Stream { name, text: String::new(), first_line: 1, settled: None, answered: None }
    }

    /// The number of the next line to arrive.
    pub fn next_line(&self) -> usize {
        self.first_line + self.text.matches('\n').count()
    }

    /// The bytes that are read again with each arrival.
    pub fn unsettled(&self) -> usize {
        self.text.len()
    }

    /// Takes whole lines, and runs the messages that they complete.
    pub fn feed(&mut self, session: &mut Session, lines: &str, writer: Writer, sink: Sink) -> Result<Flow> {
        let text = std::mem::take(&mut self.text) + &clean(lines);
        let source = session.files.sources.add_clean(self.name, None, text, self.first_line)?;
        let unsettled = self.settled.unwrap_or(0)..source.text.len();
        let mut reader = MessageReader::over(source.clone(), unsettled, directives::form_of);
        while let Some(read) = session.next_message(&mut reader) {
            let (end, may_go_on) = (source.range(read.span).end, reader.is_at_end() && writer != Writer::Ends);
            if (read.unfinished && writer != Writer::Ends) || (may_go_on && writer == Writer::GoesOn) {
                break;
            }
            if self.answered != Some(end) {
                let replaces = self.answered.is_some();
                if replaces {
                    session.take_back();
                }
                let before = self.settled.map(|end| source.span(end, end));
                let flow = session.run_message(&source, before, read, &mut |reply| {
                    sink(if replaces { reply.replacing(TAKEN_BACK) } else { reply })
                });
                if flow != Flow::Continue {
                    return Ok(flow);
                }
            }
            (self.settled, self.answered) = if may_go_on { (self.settled, Some(end)) } else { (Some(end), None) };
        }
        let kept = self.settled.and_then(|end| source.text[..end].rfind('\n')).map_or(0, |newline| newline + 1);
        self.first_line += source.text[..kept].matches('\n').count();
        self.text = source.text[kept..].to_owned();
        [self.settled, self.answered] = [self.settled, self.answered].map(|end| end.map(|end| end - kept));
        Ok(Flow::Continue)
    }
}
