//! An error placed in its file and drawn with the source underlined.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use unicode_width::UnicodeWidthStr;

use super::{Source, Sources, Span, printable};
use crate::base::error::{Code, Error};

/// How many bytes of a line are shown on each side of the underlined place, and of the place itself.
const MARGIN: usize = 120;

/// The renderer follows a file's name with a column that counts characters, and only those of the excerpt.
/// So the name holds our own column and then this mark, where the line is cut. No `printable` text has it.
const END_OF_HEADING: char = '\u{91}';

/// What went wrong with a message, and where. `Display` draws it with the source underlined.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Diagnostic {
    code: Code,
    message: String,
    file: String,
    line: usize,
    column: usize,
    hints: Vec<String>,
    /// The place within its line, in the units of UTF-16.
    #[serde(skip)]
    pub(crate) units: Range<usize>,
    #[serde(skip)]
    excerpts: Vec<Excerpt>,
}

/// One line of source, with the places marked on it.
#[derive(Clone, Debug)]
struct Excerpt {
    file: String,
    line: usize,
    text: String,
    /// Where `text` lies in its source.
    window: Span,
    marks: Vec<(Range<usize>, String)>,
}

impl Diagnostic {
    pub(crate) fn new(error: &Error, sources: &Sources) -> Self {
        let mut diagnostic = Diagnostic {
            code: error.code,
            message: printable(&error.message),
            file: String::new(),
            line: 0,
            column: 0,
            hints: error.hints.iter().map(|hint| printable(hint)).collect(),
            units: 0..0,
            excerpts: Vec::new(),
        };
        for (span, remark) in &error.labels {
            if let Some(source) = sources.containing(*span) {
                diagnostic.mark(source, *span, remark);
            }
        }
        diagnostic
    }

    /// The kind of error.
    pub fn code(&self) -> Code {
        self.code
    }

    /// What went wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line of the error, counting from 1; 0 if it has no place.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column of the error as a terminal shows it, counting from 1; 0 if it has no place.
    pub fn column(&self) -> usize {
        self.column
    }

    fn mark(&mut self, source: &Source, span: Span, remark: &str) {
        let line = source.line(span);
        let (whole, place) = (source.line_range(line), source.range(span));
        let boundary = |at: usize| (0..=at).rev().find(|at| source.text.is_char_boundary(*at)).unwrap_or(0);
        let start = boundary(place.start);
        let place = start..boundary(place.end.min(whole.end).min(start + MARGIN)).max(start);
        if self.excerpts.is_empty() {
            let before = &source.text[whole.start..place.start];
            let column = 1 + if before.is_ascii() { before.len() } else { before.width() };
            let from = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
            self.units = from..from + source.text[place.clone()].encode_utf16().count();
            (self.file, self.line, self.column) = (source.name.clone(), line, column);
        }
        let marked = source.span(place.start, place.end);
        let index = self.excerpts.iter().position(|excerpt| excerpt.window.contains(marked)).unwrap_or_else(|| {
            let start = boundary(place.start.saturating_sub(MARGIN).max(whole.start));
            let end = boundary((place.end + MARGIN).min(whole.end));
            let (text, window) = (source.text[start..end].to_owned(), source.span(start, end));
            self.excerpts.push(Excerpt { file: source.name.clone(), line, text, window, marks: Vec::new() });
            self.excerpts.len() - 1
        });
        let excerpt = &mut self.excerpts[index];
        let start = (marked.start - excerpt.window.start) as usize;
        excerpt.marks.push((start..start + place.len(), printable(remark)));
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let code = self.code.to_string();
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message).id(&code));
        for (index, excerpt) in self.excerpts.iter().enumerate() {
            let marks = excerpt.marks.iter().enumerate().map(|(position, (range, remark))| {
                let kind = if index + position == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                kind.span(range.clone()).label(Some(remark).filter(|remark| !remark.is_empty()))
            });
            let heading = match index {
                0 => format!("{}:{}:{}{END_OF_HEADING}", excerpt.file, self.line, self.column),
                _ => format!("{}:{}{END_OF_HEADING}", excerpt.file, excerpt.line),
            };
            group =
                group.element(Snippet::source(&excerpt.text).path(heading).line_start(excerpt.line).annotations(marks));
        }
        let group = group.elements(self.hints.iter().map(|hint| Level::HELP.with_name("hint").message(hint)));
        let drawn = if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]);
        let lines = drawn.lines().map(|line| line.split_once(END_OF_HEADING).map_or(line, |(heading, _)| heading));
        lines.collect::<Vec<_>>().join("\n")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
