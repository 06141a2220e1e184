//! Printed text in which each token says what it is, so that no format has to read the text again.

use std::fmt;
use std::ops::{Deref, Range};

use super::lexer::first_token;
use super::pretty::Mark;
use super::signs::Sign;
use super::{Lexeme, Syntax, built_in_type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A variable, a constant, a label, a type's name or a metavariable.
    Name,
    Keyword,
    /// A word of a rule's notation, such as `is` or `FV`.
    Word,
    Number,
    /// A row of the table of signs, in any of its spellings.
    Sign,
    /// Such a sign, where it parts the places of a judgment.
    Relation,
    /// The letter that goes with a relation, as in `⇒E`.
    Index,
    /// A sign that stands for itself whatever it looks like, such as a rule file's `<=>`.
    OwnSign,
    Space,
    /// A run of English, spaces included.
    Prose,
    /// The backquote around a formula in a sentence, which only plain text needs.
    Quote,
}

/// It dereferences to its plain text.
#[derive(Clone, Default)]
pub struct Formula {
    text: String,
    /// For each byte of the text, the class of the token that starts there, if one does.
    starts: Vec<Option<Class>>,
    /// Where a pretty-printer may break it, by byte. Most formulas have none.
    pub(super) marks: Vec<(usize, Mark)>,
}

/// One token of a formula.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub class: Class,
    pub text: &'a str,
    pub start: usize,
}

impl Formula {
    /// A formula of one token.
    pub fn token(class: Class, text: &str) -> Formula {
        let mut formula = Formula::default();
        formula.push(class, text);
        formula
    }

    pub fn prose(text: &str) -> Formula {
        Formula::token(Class::Prose, text)
    }

    /// Classes text that the printer did not make, such as a judgment that someone typed.
    pub fn written(text: &str, syntax: &Syntax) -> Formula {
        Formula::lexed(text, Some(syntax))
    }

    /// English, in which backquotes enclose formulas.
    pub fn sentence(text: &str, syntax: &Syntax) -> Formula {
        let (mut formula, mut rest) = (Formula::default(), text);
        while let Some((before, (quoted, after))) =
            rest.split_once('`').and_then(|(before, after)| Some((before, after.split_once('`')?)))
        {
            let quote = Formula::token(Class::Quote, "`");
            formula = formula + &Formula::prose(before) + &quote + &Formula::written(quoted, syntax) + &quote;
            rest = after;
        }
        formula + &Formula::prose(rest)
    }

    /// The items with `separator` between them.
    pub fn joined<'a>(items: impl IntoIterator<Item = &'a Formula>, separator: &Formula) -> Formula {
        let mut all = Formula::default();
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                all.append(separator);
            }
            all.append(item);
        }
        all
    }

    pub fn push(&mut self, class: Class, token: &str) {
        if !token.is_empty() {
            self.text += token;
            self.starts.push(Some(class));
            self.starts.resize(self.text.len(), None);
        }
    }

    /// Adds fixed notation, such as ` then ` or ` ↦ `, whose words are keywords.
    pub fn push_notation(&mut self, mut notation: &str, ascii: bool) {
        while !notation.is_empty() {
            let (class, length) = first_piece(notation);
            let (text, rest) = notation.split_at(length);
            match Sign::spelt(text).filter(|_| !text.is_ascii()) {
                Some(sign) if ascii && sign.ascii().is_ascii() => self.push_notation(sign.ascii(), false),
                Some(_) => self.push(Class::Sign, text),
                None => self.push(if class == Class::Name { Class::Keyword } else { class }, text),
            }
            notation = rest;
        }
    }

    pub fn append(&mut self, other: &Formula) {
        self.marks.extend(other.marks.iter().map(|(at, mark)| (at + self.text.len(), *mark)));
        self.text += &other.text;
        self.starts.extend(&other.starts);
    }

    /// The memory that it takes, with that of its text in the output.
    pub fn footprint(&self) -> usize {
        self.text.capacity() + self.starts.capacity() + self.text.len()
    }

    /// With the tokens of class `from` made `to`.
    pub fn reclassed(mut self, from: Class, to: Class) -> Formula {
        self.starts.iter_mut().filter(|class| **class == Some(from)).for_each(|class| *class = Some(to));
        self
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        let mut end = 0;
        self.starts.chunk_by(|_, next| next.is_none()).map(move |token| {
            let start = end;
            end += token.len();
            Piece { class: token[0].unwrap_or(Class::Prose), text: &self.text[start..end], start }
        })
    }

    /// A range of its bytes. A token that is cut keeps its class.
    pub fn part(&self, range: Range<usize>) -> Formula {
        let mut starts = self.starts[range.clone()].to_vec();
        if let Some(first) = starts.first_mut() {
            *first = self.starts[..=range.start].iter().rev().find_map(|class| *class);
        }
        Formula { text: self.text[range].to_owned(), starts, marks: Vec::new() }
    }

    /// Each of its lines.
    pub fn rows(&self) -> impl Iterator<Item = Formula> {
        let mut start = 0;
        self.text.split_terminator('\n').map(move |line| {
            start += line.len() + 1;
            self.part(start - line.len() - 1..start - 1)
        })
    }

    /// At most `width` characters of it.
    pub fn shortened(self, width: usize) -> Formula {
        match self.text.char_indices().nth(width) {
            Some((end, _)) => self.part(0..end) + &Formula::token(Class::Sign, "…"),
            None => self,
        }
    }

    fn lexed(mut text: &str, syntax: Option<&Syntax>) -> Formula {
        let mut formula = Formula::default();
        while !text.is_empty() {
            let (mut class, mut length) = first_piece(text);
            let word = &text[..length];
            if class == Class::Name {
                if built_in_type(word).is_some() || syntax.is_some_and(|syntax| syntax.is_reserved(word)) {
                    class = Class::Keyword;
                } else if formula.text.ends_with('⇒') && matches!(word.as_bytes(), [b'A'..=b'Z']) {
                    class = Class::Index;
                }
            } else if let Some(own) = syntax.and_then(|syntax| syntax.own_sign_at(text)).filter(|own| *own >= length) {
                (class, length) = (Class::OwnSign, own);
            }
            formula.push(class, &text[..length]);
            text = &text[length..];
        }
        formula.mark_relations();
        formula
    }

    /// Marks the turnstile of a typed judgment, and the sign before its result.
    fn mark_relations(&mut self) {
        use Lexeme as L;
        let is_spaced = |piece: &Piece| piece.start == 0 || self.text[..piece.start].ends_with(' ');
        let signs = self.pieces().filter(|piece| piece.class == Class::Sign && is_spaced(piece));
        let signs: Vec<_> = signs.filter_map(|piece| Some((piece.start, Sign::spelt(piece.text)?.lexeme))).collect();
        let Some(turnstile) = signs.iter().position(|(_, kind)| *kind == L::Turnstile) else { return };
        let last = |kinds: &[Lexeme]| signs[turnstile..].iter().rfind(|(_, kind)| kinds.contains(kind));
        // `⇒` may also be the arrow of a type.
        let result = last(&[L::Colon, L::HookArrow, L::DownArrow, L::SquiggleArrow]).or(last(&[L::DoubleArrow]));
        for (start, _) in result.into_iter().chain([&signs[turnstile]]) {
            self.starts[*start] = Some(Class::Relation);
        }
    }
}

fn first_piece(text: &str) -> (Class, usize) {
    if text.starts_with([' ', '\t', '\n']) {
        return (Class::Space, 1);
    }
    match first_token(text) {
        (Lexeme::Word, length) => (Class::Name, length),
        (Lexeme::Quoted, length) => (Class::Prose, length),
        (Lexeme::Number, length) => (Class::Number, length),
        (Lexeme::Other, length) if Sign::spelt(&text[..length]).is_none() => (Class::OwnSign, length),
        (_, length) => (Class::Sign, length),
    }
}

/// Classes text that has no reserved words and no signs of a rule file.
impl From<&str> for Formula {
    fn from(text: &str) -> Formula {
        Formula::lexed(text, None)
    }
}

impl From<Formula> for String {
    fn from(formula: Formula) -> String {
        formula.text
    }
}

impl std::ops::Add<&Formula> for Formula {
    type Output = Formula;

    fn add(mut self, other: &Formula) -> Formula {
        self.append(other);
        self
    }
}

/// Adds fixed notation that is the same in ASCII.
impl std::ops::Add<&str> for Formula {
    type Output = Formula;

    fn add(mut self, notation: &str) -> Formula {
        self.push_notation(notation, false);
        self
    }
}

impl Deref for Formula {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        self.text == other.text
    }
}

impl Eq for Formula {}
