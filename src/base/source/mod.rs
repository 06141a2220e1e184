//! Source text: reading it as people save it, and pointing into it.

mod decode;
mod diagnostic;
mod files;

use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use decode::{clean, decode, decode_from_line, is_utf16, printable};
pub use diagnostic::Diagnostic;
pub use files::{completed, is_same_file, read, write};

use super::error::{Error, Result};

/// A range of bytes in the [`Sources`] of a session, where the files stand end to end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of what no one wrote.
    pub const UNKNOWN: Span = Span { start: 0, end: 0 };

    pub fn is_known(self) -> bool {
        self.start != 0
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        if self.is_known() { Span { start: self.start, end: last.end.max(self.end) } } else { last }
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

pub struct Source {
    pub name: String,
    /// Where the text was read from, if it is a file.
    pub path: Option<PathBuf>,
    pub text: String,
    /// The number of its first line: above 1 if it is a later piece of a stream.
    pub first_line: usize,
    offset: u32,
    line_starts: Vec<u32>,
}

impl Source {
    /// Text that stands for a part of a file. No session holds it, so an error cannot show a place in it.
    pub fn copy(text: String) -> Source {
        let offset = (u32::MAX - 1).saturating_sub(text.len() as u32);
        Source { name: String::new(), path: None, line_starts: line_starts(&text), text, first_line: 1, offset }
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        has_extension(&self.name, extensions)
    }

    pub fn is_markdown(&self) -> bool {
        self.has_extension(&["md", "markdown"])
    }

    /// The span of a range of bytes of `text`.
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.offset + start as u32, end: self.offset + end as u32 }
    }

    pub fn range(&self, span: Span) -> std::ops::Range<usize> {
        (span.start - self.offset) as usize..(span.end - self.offset) as usize
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[self.range(span)]
    }

    pub fn contains(&self, span: Span) -> bool {
        self.span(0, self.text.len()).contains(span)
    }

    /// The line on which `span` starts, counting from 1.
    pub fn line(&self, span: Span) -> usize {
        self.first_line - 1 + self.line_starts.partition_point(|start| *start <= span.start - self.offset)
    }

    /// The bytes of a line, without its newline.
    pub fn line_range(&self, line: usize) -> std::ops::Range<usize> {
        let index = line - self.first_line;
        let end = self.line_starts.get(index + 1).map_or(self.text.len(), |next| *next as usize - 1);
        self.line_starts[index] as usize..end
    }
}

#[derive(Clone, Default)]
pub struct Sources {
    sources: Vec<Rc<Source>>,
}

impl Sources {
    /// Takes in `text`, [`clean`]ed.
    pub fn add(&mut self, name: &str, path: Option<PathBuf>, text: &str) -> Result<Rc<Source>> {
        files::check_size(name, text.len())?;
        self.add_clean(name, path, clean(text), 1)
    }

    /// As [`add`](Sources::add), for text that is clean already and whose first line has this number.
    pub fn add_clean(
        &mut self,
        name: &str,
        path: Option<PathBuf>,
        text: String,
        first_line: usize,
    ) -> Result<Rc<Source>> {
        let offset = self.sources.last().map_or(1, |last| last.offset + last.text.len() as u32 + 1);
        if u32::try_from(offset as usize + text.len() + 1).is_err() {
            return Err(Error::limit("this session has read 4 GiB of text; start a new one"));
        }
        let line_starts = line_starts(&text);
        let source = Rc::new(Source { name: printable(name), path, text, first_line, offset, line_starts });
        self.sources.push(source.clone());
        Ok(source)
    }

    /// Those that were read from files, the latest first.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &Rc<Source>)> {
        self.sources.iter().rev().filter_map(|source| Some((source.path.as_deref()?, source)))
    }

    pub fn containing(&self, span: Span) -> Option<&Rc<Source>> {
        let index = self.sources.partition_point(|source| source.offset <= span.start).checked_sub(1)?;
        Some(&self.sources[index]).filter(|source| source.contains(span))
    }
}

/// An error that belongs to no line of any file.
pub fn unplaced(error: Error) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(&error, &Sources::default()))
}

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    name.rsplit_once('.').is_some_and(|(_, own)| extensions.iter().any(|known| known.eq_ignore_ascii_case(own)))
}

fn line_starts(text: &str) -> Vec<u32> {
    std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
}
