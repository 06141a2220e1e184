//! The words and signs of a language, each with all the ways to type it.

use super::{Grammar, Item, ItemKind, Production};
use crate::notation::lexer::first_token;
use crate::notation::signs::{Role, Sign};
use crate::notation::{Class, Formula, Lexeme};

pub struct Literal {
    /// As its production spells it, and so as it prints.
    pub text: String,
    pub other_spellings: Vec<&'static str>,
    /// Whether a name may follow it with no space, as after `nil_` and `Λ`.
    pub is_glued: bool,
    /// Whether a production of the language has it. The words of conditions, such as `fresh`, are not reserved.
    pub is_reserved: bool,
}

impl Literal {
    pub fn is_word(&self) -> bool {
        first_token(&self.text) == (Lexeme::Word, self.text.len())
    }

    pub fn lexeme(&self) -> Lexeme {
        Sign::spelt(&self.text).map_or(Lexeme::Other, |sign| sign.lexeme)
    }

    /// The same for all the spellings of a sign.
    pub fn key(&self) -> &str {
        Sign::of(self.lexeme()).map_or(&self.text, |sign| sign.unicode())
    }

    pub fn is_spelt(&self, text: &str) -> bool {
        self.text == text || self.other_spellings.contains(&text)
    }

    pub fn opens(&self) -> bool {
        self.text == "<" || Sign::spelt(&self.text).is_some_and(|sign| sign.role == Role::Opening)
    }

    pub fn closes(&self) -> bool {
        self.text == ">" || Sign::spelt(&self.text).is_some_and(|sign| sign.role == Role::Closing)
    }

    /// Adds it to a formula. With `ascii` that is in a spelling that reads back, if ASCII has one.
    pub fn print(&self, formula: &mut Formula, ascii: bool, is_relation: bool) {
        let sign = Sign::spelt(&self.text);
        let plain = sign.map(Sign::ascii).filter(|plain| ascii && self.other_spellings.contains(&plain.trim()));
        match (plain.filter(|_| !self.text.is_ascii()), sign) {
            (Some(plain), _) => formula.push_notation(plain, false),
            (_, Some(sign)) if sign.role == Role::Letter => formula.push(Class::Name, &self.text),
            (_, Some(sign)) if is_relation && sign.role == Role::Relation => formula.push(Class::Relation, &self.text),
            (_, Some(_)) => formula.push(Class::Sign, &self.text),
            _ if self.is_word() => formula.push(if is_relation { Class::Word } else { Class::Keyword }, &self.text),
            _ if self.text.starts_with(|first: char| first.is_ascii_digit()) => formula.push(Class::Number, &self.text),
            _ => formula.push(Class::OwnSign, &self.text),
        }
    }
}

impl Grammar {
    /// The words that cannot be names.
    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        let literals = self.literals.iter().filter(|literal| literal.is_reserved);
        let spellings = literals.flat_map(|literal| literal.other_spellings.iter().copied().chain([&*literal.text]));
        spellings.filter(|spelling| first_token(spelling).0 == Lexeme::Word)
    }

    pub fn has_literal(&self, text: &str) -> bool {
        self.literals.iter().any(|literal| literal.is_reserved && literal.is_spelt(text))
    }

    /// Whether no other word or sign of the language could be taken for this one in ASCII.
    pub fn has_one_spelling(&self, literal: &Literal) -> bool {
        let plain = Sign::spelt(&literal.text).map_or("", Sign::ascii);
        self.literals.iter().all(|other| !other.is_reserved || other.text == literal.text || !other.is_spelt(plain))
    }

    pub fn literal_of(&self, item: &Item) -> Option<&Literal> {
        if let ItemKind::Literal(literal) = item.kind { Some(&self.literals[literal]) } else { None }
    }

    pub(super) fn intern(&mut self, text: &str, is_glued: bool, is_reserved: bool) -> usize {
        let known = self.literals.iter().position(|literal| literal.text == text && literal.is_glued == is_glued);
        let index = known.unwrap_or_else(|| {
            let other_spellings = other_spellings(text);
            self.literals.push(Literal { text: text.to_owned(), other_spellings, is_glued, is_reserved });
            self.literals.len() - 1
        });
        self.literals[index].is_reserved |= is_reserved;
        index
    }

    /// The words and signs of a production with `_` for each hole: what tells its terms from others.
    pub(super) fn skeleton(&self, items: &[Item]) -> String {
        let piece = |item: &Item| {
            self.literal_of(item).map_or("_", |literal| if literal.text == "_" { "\"_\"" } else { literal.key() })
        };
        items.iter().map(piece).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn has_skeleton_of(&self, production: &Production, items: &[Item]) -> bool {
        production.items.len() == items.len() && self.skeleton(&production.items) == self.skeleton(items)
    }
}

fn other_spellings(text: &str) -> Vec<&'static str> {
    let Some(sign) = Sign::spelt(text) else { return Vec::new() };
    let mut all: Vec<&'static str> = match sign.lexeme {
        Lexeme::Other => match text {
            "Λ" | "⊥" | "∈" | "∉" => vec![sign.ascii()],
            _ => Vec::new(),
        },
        lexeme => {
            let alike = Sign::all().filter(|other| other.lexeme == lexeme);
            alike.flat_map(|other| other.spellings.iter().copied()).chain([sign.ascii().trim()]).collect()
        }
    };
    all.extend(match text {
        "<" => Some("⟨"),
        ">" => Some("⟩"),
        _ => None,
    });
    all.retain(|spelling| *spelling != text);
    all.dedup();
    all
}
