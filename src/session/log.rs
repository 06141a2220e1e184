//! The messages that made the contexts what they are, with loaded files written out.

use std::ops::Range;
use std::rc::Rc;

use crate::base::settings::Settings;
use crate::base::source::{Source, Span};
use crate::notation::Message;
use crate::term::Symbol;
use crate::term::globals::{AbstractType, Constant, Globals};

#[derive(Default)]
pub struct Log {
    /// In order, so that what they made is in order too.
    pub entries: Vec<Entry>,
    /// The rule files that extend the dialect, each with its place among the entries.
    pub extensions: Vec<(usize, Rc<Source>)>,
    /// The definitions and terms, for `:derive session`.
    pub messages: Vec<Message>,
}

#[derive(Clone)]
pub struct Entry {
    pub event: Event,
    pub made: Defined,
}

#[derive(Clone)]
pub enum Event {
    /// With the settings that let it through.
    Definition(MessageText, Settings),
    Module(&'static str),
    Extension(Rc<Source>),
    Abbreviation(MessageText, Symbol),
}

/// The text of a message.
#[derive(Clone)]
pub struct MessageText {
    pub source: Rc<Source>,
    pub span: Span,
}

/// The constants and types that one message added to the `Globals`.
#[derive(Clone)]
pub struct Defined {
    pub constants: Range<usize>,
    pub types: Range<usize>,
}

impl Log {
    pub fn push(&mut self, event: Event, made: Defined) {
        if let Event::Extension(source) = &event {
            self.extensions.push((self.entries.len(), source.clone()));
        }
        self.entries.push(Entry { event, made });
    }
}

impl MessageText {
    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }
}

impl Defined {
    pub fn nothing_yet(globals: &Globals) -> Defined {
        let (constants, types) = (globals.constants().len(), globals.types().len());
        Defined { constants: constants..constants, types: types..types }
    }

    pub fn until_now(&self, globals: &Globals) -> Defined {
        let now = Defined::nothing_yet(globals);
        Defined { constants: self.constants.start..now.constants.end, types: self.types.start..now.types.end }
    }

    pub fn constants<'g>(&self, globals: &'g Globals) -> &'g [Constant] {
        &globals.constants()[self.constants.clone()]
    }

    pub fn types<'g>(&self, globals: &'g Globals) -> &'g [AbstractType] {
        &globals.types()[self.types.clone()]
    }
}

/// The lines of the comment that stands directly above the line of `span`, without their dashes.
pub fn comment_above(source: &Source, span: Span) -> Vec<&str> {
    let above = (source.first_line..source.line(span)).rev().map(|line| source.text[source.line_range(line)].trim());
    let comment = above.map_while(|line| line.strip_prefix("--").filter(|rest| !rest.starts_with('>')));
    let mut lines: Vec<&str> = comment.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    lines.reverse();
    lines
}
