//! Maps the tokens of a formula to atoms: keywords in sans serif, names in italics, signs as the table has them.

use std::ops::Range;

use super::glyphs::{Font, Glyph, glyph, script_parts};
use super::lines::{Atom, Run, Space, append};
use crate::notation::signs::{Role, Sign};
use crate::notation::{Class, Formula, Piece};
use crate::publish::view::is_upright;

/// A longer name or number is cut into atoms of this many characters, so that a line can break inside it.
const LONGEST_ATOM: usize = 12;

pub fn typeset(formula: &Formula) -> Run {
    underlined(formula, 0..0)
}

/// A formula with a line under some of its bytes.
pub fn underlined(formula: &Formula, marked: Range<usize>) -> Run {
    Typesetter { marked, ..Typesetter::new(false) }.run(formula)
}

/// In a rule every variable is one letter, and longer names are those of functions.
pub fn part_of_rule(formula: &Formula) -> Run {
    Typesetter::new(true).run(formula)
}

struct Typesetter {
    is_in_rule: bool,
    marked: Range<usize>,
    atoms: Vec<Atom>,
    /// What is to stand before the next atom.
    space: Space,
    /// The brackets that are open.
    depth: usize,
    /// The binders that wait for their dot.
    binders: usize,
}

impl Typesetter {
    fn new(is_in_rule: bool) -> Typesetter {
        Typesetter { is_in_rule, marked: 0..0, atoms: Vec::new(), space: Space::None, depth: 0, binders: 0 }
    }

    fn run(mut self, formula: &Formula) -> Run {
        let mut pieces = formula.pieces().peekable();
        while let Some(piece) = pieces.next() {
            match (piece.class, Sign::spelt(piece.text)) {
                (Class::Quote, _) => {}
                (Class::Space, _) if self.space == Space::None && !self.atoms.is_empty() => self.space = Space::Word,
                (Class::Space, _) => {}
                (Class::Prose, _) => self.prose(piece.text),
                (Class::Sign | Class::Relation, Some(sign)) => {
                    let index = pieces.next_if(|next| next.class == Class::Index);
                    self.sign(piece, sign, index, pieces.peek().map_or("", |next| next.text));
                }
                (Class::Sign | Class::Relation | Class::OwnSign, _) => self.add(piece, own_sign(piece.text)),
                _ => {
                    let start = self.atoms.len();
                    self.word(piece).into_iter().for_each(|glyph| self.add(piece, glyph));
                    self.atoms.iter_mut().skip(start + 1).for_each(|atom| atom.is_within_word = true);
                }
            }
        }
        Run(self.atoms)
    }

    fn add(&mut self, piece: Piece, Glyph { tex, width, .. }: Glyph) {
        let (space, is_marked) = (std::mem::replace(&mut self.space, Space::None), self.marked.contains(&piece.start));
        self.atoms.push(Atom { tex, width, is_math: true, space, depth: self.depth, is_marked, is_within_word: false });
    }

    fn prose(&mut self, text: &str) {
        for (at, character) in text.char_indices() {
            if character.is_whitespace() {
                self.space = Space::Prose;
                continue;
            }
            let space = std::mem::replace(&mut self.space, Space::None);
            let space = if space == Space::None { space } else { Space::Prose };
            self.atoms.push(Atom { space, ..letter(character, &text[at + character.len_utf8()..], Font::Text) });
        }
    }

    fn sign(&mut self, piece: Piece, sign: &Sign, index: Option<Piece>, next: &str) {
        let is_spaced = (self.space == Space::Word || self.atoms.is_empty()) && next == " ";
        let after = match (sign.role, piece.text) {
            (Role::Relation, _) if is_spaced => Space::Relation,
            (Role::Separator, _) => Space::Comma,
            (_, ".") if self.binders > 0 => Space::Thin,
            (_, "[") if next == "]" => Space::Thin,
            _ => Space::None,
        };
        match sign.role {
            Role::Binder if next.starts_with(char::is_alphabetic) => self.binders += 1,
            Role::Closing => self.depth = self.depth.saturating_sub(1),
            _ if piece.text == "." => self.binders = self.binders.saturating_sub(1),
            _ => {}
        }
        if after == Space::Relation && !self.atoms.is_empty() {
            self.space = Space::BeforeRelation;
        }
        let mut glyph = Glyph::from(sign);
        if let Some(index) = index {
            glyph = Glyph { tex: format!("{}_{}", glyph.tex, index.text), width: glyph.width + 80, ..glyph };
        }
        // Braces keep TeX from spacing it: a prefix `+` is not an infix one.
        if after == Space::None && matches!(sign.role, Role::Plain | Role::Relation) {
            glyph.tex = format!("{{{}}}", glyph.tex);
        }
        self.add(piece, glyph);
        self.depth += usize::from(sign.role == Role::Opening);
        self.space = after;
    }

    fn word(&self, Piece { class, text, .. }: Piece) -> Vec<Glyph> {
        let characters: Vec<char> = text.chars().collect();
        let faces = match (class, variable(&characters)) {
            (Class::Keyword, _) => Some(("mathsf", "textsf")),
            (Class::Number, _) => None,
            (Class::Name | Class::Index, Some(variable)) => return vec![variable],
            (Class::Name, None) if !is_upright(text, self.is_in_rule) => Some(("mathit", "textit")),
            _ => Some(("mathrm", "textrm")),
        };
        let atoms = characters.chunks(LONGEST_ATOM).map(|chunk| {
            let mut word = Glyph { tex: String::new(), width: 0, is_math: true };
            for character in chunk {
                let glyph = in_formula(*character, faces.map_or("textrm", |faces| faces.1), Font::Text);
                append(&mut word.tex, &glyph.tex);
                word.width += glyph.width;
            }
            match faces {
                // The last letter of a word may lean over its box.
                Some((face, _)) => Glyph { tex: format!(r"\{face}{{{}}}", word.tex), width: word.width + 10, ..word },
                None => word,
            }
        });
        atoms.collect()
    }
}

/// Each character as itself, with no space between them.
fn own_sign(text: &str) -> Glyph {
    let glyphs = text.chars().map(|character| in_formula(character, "textrm", Font::Variable));
    let (tex, widths): (String, Vec<usize>) = glyphs.map(|glyph| (format!("{{{}}}", glyph.tex), glyph.width)).unzip();
    Glyph { tex, width: widths.iter().sum(), is_math: true }
}

/// A rule's name, in small capitals if it starts with a capital.
pub fn rule_name(name: &str) -> Glyph {
    let is_capital = name.starts_with(|first: char| first.is_ascii_uppercase());
    let font = if is_capital { Font::SmallCaps } else { Font::Text };
    let atoms = name.char_indices().map(|(at, character)| match character {
        ' ' => Atom::plain(Glyph { tex: "~".to_owned(), width: 38, is_math: false }),
        _ => letter(character, &name[at + character.len_utf8()..], font),
    });
    let line = Run(atoms.collect()).line();
    let command = if is_capital { "textsc" } else { "textrm" };
    Glyph { tex: format!(r"\{command}{{{}}}", line.tex), width: line.width, is_math: false }
}

/// One letter, with its digits as a subscript and then its primes.
fn variable(characters: &[char]) -> Option<Glyph> {
    let (first, rest) = characters.split_first().filter(|(first, rest)| first.is_alphabetic() && rest.len() < 9)?;
    let lowered = |character: &char| match script_parts(*character) {
        Some((place, plain)) => (place == '_').then_some(plain),
        None => character.is_ascii_digit().then_some(*character),
    };
    let digits: String = rest.iter().map_while(lowered).collect();
    let primes = &rest[digits.len()..];
    let mut variable = in_formula(*first, "textit", Font::Variable);
    if !primes.iter().all(|prime| *prime == '\'') || variable.tex.starts_with("{}") {
        return None;
    }
    if !digits.is_empty() {
        variable.tex += &format!("_{{{digits}}}");
        variable.width += 40 * digits.len() + 5;
    }
    variable.tex.extend(primes);
    variable.width += 29 * primes.len();
    Some(variable)
}

fn in_formula(character: char, face: &str, font: Font) -> Glyph {
    match glyph(character, font) {
        glyph if glyph.is_math || character.is_ascii_alphanumeric() => glyph,
        glyph => Glyph { tex: format!(r"\{face}{{{}}}", glyph.tex), width: glyph.width + 10, is_math: true },
    }
}

/// A character of running text, where punctuation is not a formula's. `rest` is what follows it.
fn letter(character: char, rest: &str, font: Font) -> Atom {
    let text = |tex: &str, width| Glyph { tex: tex.to_owned(), width, is_math: false };
    Atom::plain(match character {
        '-' if rest.starts_with('-') => text("-{}", 38),
        '_' => text(r"\_", 40),
        '-' | ',' | ';' | ':' | '.' | '\'' | '!' => text(&character.to_string(), 38),
        '(' | ')' | '?' | '/' => text(&character.to_string(), 50),
        _ => match glyph(character, font) {
            sign if sign.is_math => Glyph { tex: format!("{{{}}}", sign.tex), ..sign },
            letter => letter,
        },
    })
}
