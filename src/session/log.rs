//! The messages that made the contexts what they are, with loaded files written out.

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use crate::dialect::TypeSystem;
use crate::globals::{AbstractType, Constant, Globals};
use crate::source::{Source, Span};
use crate::syntax::Message;
use crate::term::Term;

#[derive(Default)]
pub struct Log {
    pub entries: Vec<Entry>,
    /// The definitions and terms, for `:derive session`.
    pub messages: Vec<Message>,
}

pub enum Entry {
    /// With the type system that let it through.
    Definition(Written, Made, TypeSystem),
    Module(&'static str, Made),
    Extension(PathBuf),
    Abbreviation(Written),
}

/// The text of a message.
#[derive(Clone)]
pub struct Written {
    pub source: Rc<Source>,
    pub span: Span,
}

/// The constants and types that one message added to the `Globals`.
#[derive(Clone)]
pub struct Made {
    constants: Range<usize>,
    types: Range<usize>,
}

impl Log {
    pub fn definition(&mut self, written: &Written, message: &Message, made: Made, types: TypeSystem) {
        self.entries.push(Entry::Definition(written.clone(), made, types));
        self.messages.push(message.clone());
    }

    pub fn term(&mut self, term: &Term) {
        self.messages.push(Message::Term(term.clone()));
    }
}

impl Made {
    pub fn nothing_yet(globals: &Globals) -> Made {
        let (constants, types) = (globals.constants().len(), globals.types().len());
        Made { constants: constants..constants, types: types..types }
    }

    pub fn until_now(&self, globals: &Globals) -> Made {
        Made {
            constants: self.constants.start..globals.constants().len(),
            types: self.types.start..globals.types().len(),
        }
    }

    pub fn constants<'g>(&self, globals: &'g Globals) -> &'g [Constant] {
        &globals.constants()[self.constants.clone()]
    }

    pub fn types<'g>(&self, globals: &'g Globals) -> &'g [AbstractType] {
        &globals.types()[self.types.clone()]
    }
}
