//! From text to terms and back.
//!
//! ```text
//! text ─lexer→ tokens ─layout→ one message ─classify→ terminals ─grammar.pest→ pairs ─build→ terms ─print→ text
//! ```
//!
//! Nothing here knows what a name refers to: that is `scope`.

pub mod dialect;
pub mod document;
pub mod drawing;
mod formula;
pub mod grammar;
mod keywords;
mod lexer;
mod message;
pub mod mixfix;
mod notebook;
mod parse;
mod patterns;
mod pretty;
mod print;
mod quoted;
mod reader;
pub mod scope;
pub mod shape;
pub mod signs;
#[cfg(test)]
mod tests;

pub use formula::{Class, Formula, Piece};
pub use lexer::{Lexeme, Lexis, Token, span_of, starts_dashed_arrow, tokenize, tokenize_in, tokenize_messages};
pub use message::{Abstype, Argument, ArgumentForm, Asked, Definition, Directive, Directives, Message, Query};
pub use notebook::Notebook;
pub use parse::{Memo, ParseMode, Parser, foreign_comment, foreign_word};
pub use pretty::laid_out;
pub use print::Printer;
pub use reader::{MessageReader, ReadMessage};
pub use signs::to_ascii;

use std::rc::Rc;

use self::dialect::{Construct, Dialect};
use self::grammar::Grammar;
use self::mixfix::Mixfix;
use crate::term::{Binary, Op, Symbol};

/// In a rule, this stands for each operator of a family.
pub const ANY_OPERATOR: &str = "⊕";
/// The library's functions that notation stands for.
pub mod library {
    pub const NIL: &str = "nil";
    pub const CONS: &str = "cons";
    pub const NULL: &str = "null";
    pub const HEAD: &str = "hd";
    pub const TAIL: &str = "tl";
    pub const APPEND: &str = "append";
    pub const STRING: &str = "stringFromList";
    pub const STRING_EQUAL: &str = "stringEqual";
    /// The unique name of the type of strings.
    pub const STRING_TYPE: &str = "string@0";
    /// The infix signs, each with its function.
    pub const OPERATORS: [(&str, &str); 2] = [("::", CONS), ("++", APPEND)];
}

/// The name of the type constructor that is written `[A]`, if a rule file adds one.
pub const BRACKETED_TYPE: &str = "[_]";

/// A dialect's notation, with whatever rule files have added to it.
#[derive(Clone)]
pub struct Syntax {
    pub dialect: &'static Dialect,
    pub constructors: Vec<Constructor>,
    pub types: Vec<TypeConstructor>,
    /// The notations of those constructors and types that are neither calls nor operators.
    pub forms: Vec<Rc<Mixfix>>,
    /// That of a language file. It takes the place of the dialect's, which is then blank.
    pub grammar: Option<Rc<Grammar>>,
}

/// A term constructor of a rule file: `foldr(M, N, h.r.O)`, `nil` or `M :: N`.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Symbol,
    pub places: Vec<Place>,
    pub infix: Option<Fixity>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Term { binders: usize },
    Type,
}

/// A type constructor of a rule file: `List(A)`, or an infix one such as `A × B`.
#[derive(Clone, Debug)]
pub struct TypeConstructor {
    pub name: Symbol,
    pub arity: usize,
    pub infix: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    /// From 1, the loosest, to 9.
    pub precedence: u8,
    pub associates: Associates,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
pub enum Associates {
    #[default]
    Left,
    Right,
    Neither,
}

impl Associates {
    /// As a line under `precedence` starts.
    pub fn word(self) -> &'static str {
        ["left", "right", "none"][self as usize]
    }
}

/// How tightly each kind of term binds. An infix operator's level is twice its precedence.
mod level {
    pub const OPEN: u8 = 0;
    pub const NOT: u8 = 7;
    pub const NEGATION: u8 = 19;
    pub const APPLICATION: u8 = 20;
    pub const ATOM: u8 = 21;
    /// An operand of a prefix form.
    pub const OPERAND: u8 = 22;
}

impl Fixity {
    /// Of `::` and `++`: between the comparisons and `+`.
    const OF_LISTS: Fixity = Fixity { precedence: 5, associates: Associates::Right };

    pub fn of(operator: Binary) -> Fixity {
        let (precedence, associates) = match operator {
            Binary::Implies => (1, Associates::Right),
            Binary::Or => (2, Associates::Left),
            Binary::And => (3, Associates::Left),
            Binary::Eq | Binary::Ne | Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge => (4, Associates::Neither),
            Binary::Add | Binary::Sub => (6, Associates::Left),
            Binary::Mul | Binary::Div | Binary::Rem => (7, Associates::Left),
        };
        Fixity { precedence, associates }
    }

    fn level(self) -> u8 {
        self.precedence * 2
    }
}

impl Syntax {
    pub fn new(dialect: &'static Dialect) -> Syntax {
        Syntax { dialect, constructors: Vec::new(), types: Vec::new(), forms: Vec::new(), grammar: None }
    }

    pub fn has(&self, construct: Construct) -> bool {
        self.dialect.has(construct)
    }

    pub fn has_operator(&self, operator: Binary) -> bool {
        self.has(construct_of(operator))
    }

    pub fn constructor(&self, name: &str) -> Option<&Constructor> {
        self.constructors.iter().find(|constructor| constructor.name.as_str() == name)
    }

    pub fn type_constructor(&self, name: &str) -> Option<&TypeConstructor> {
        self.types.iter().find(|constructor| constructor.name.as_str() == name)
    }

    pub fn form(&self, name: Symbol) -> Option<&Mixfix> {
        self.forms.iter().find(|form| form.name == name).map(|form| &**form)
    }

    pub fn lexis(&self) -> Lexis {
        let grammar = self.grammar.as_deref();
        Lexis {
            has_dashed_arrows: grammar.is_some_and(|own| own.has_dashed_arrow),
            has_negatives_in_braces: grammar.is_some(),
        }
    }

    /// Whether a `;` may stand inside a term.
    fn uses_semicolon(&self) -> bool {
        let mut parts = self.forms.iter().flat_map(|form| &form.parts);
        parts.any(|part| part.atom.kind == Lexeme::Semicolon)
            || self.grammar.as_ref().is_some_and(|own| own.has_literal(";"))
    }

    /// The words of a language file's productions.
    fn own_words(&self) -> impl Iterator<Item = &str> {
        let parts = self
            .forms
            .iter()
            .flat_map(|form| &form.parts)
            .filter(|part| part.filler.is_none() && part.atom.kind == Lexeme::Word);
        parts.map(|part| part.atom.text.as_str()).chain(self.grammar.iter().flat_map(|grammar| grammar.keywords()))
    }

    /// The length of the longest sign of a rule file that `text` starts with.
    fn own_sign_at(&self, text: &str) -> Option<usize> {
        let names = self.constructors.iter().map(|own| own.name).chain(self.types.iter().map(|own| own.name));
        names.filter(|name| text.starts_with(name.as_str())).map(|name| name.as_str().len()).max()
    }

    pub fn is_reserved(&self, word: &str) -> bool {
        keywords::find(word, self.dialect).is_some()
            || self.constructor(word).is_some()
            || self.own_words().any(|own| own == word)
    }

    pub fn reserved_words(&self) -> impl Iterator<Item = &'static str> {
        let called =
            self.constructors.iter().map(|constructor| constructor.name).filter(|name| self.form(*name).is_none());
        keywords::of(self.dialect).chain(called.chain(self.own_words().map(Symbol::new)).map(Symbol::as_str))
    }
}

fn construct_of(operator: Binary) -> Construct {
    match operator {
        Binary::Add | Binary::Sub | Binary::Div => Construct::Arithmetic,
        Binary::Mul => Construct::Multiplication,
        Binary::And | Binary::Or => Construct::Logic,
        Binary::Implies => Construct::Implication,
        _ => Construct::Integers,
    }
}

/// Whether a name is one that contexts go by: `Γ`, `Δ'`, `ρ1`.
pub fn is_context_name(name: &str) -> bool {
    name.starts_with(['Γ', 'Δ', 'Θ', 'Φ', 'ρ'])
}

pub fn built_in_type(name: &str) -> Option<Op> {
    match name {
        "bool" | "Bool" => Some(Op::BoolType),
        "number" | "nat" | "Nat" | "int" | "Int" => Some(Op::NumberType),
        _ => None,
    }
}
