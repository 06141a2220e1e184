//! Turns printed text into atoms: keywords in sans serif, names in italics, signs as TeX's own.

use std::ops::Range;

use super::glyphs::{Font, Glyph, glyph, is_relation, script_parts};
use super::lines::{Atom, Run, Space, append};

/// A longer name or number is cut into atoms of this many characters, so that a line can break inside it.
const LONGEST_ATOM: usize = 12;
/// A checked derivation arrives as it was typed. Where one spelling starts another, the longer comes first.
#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 12] = [
    ("|->", "↦"), ("|-", "⊢"), ("->", "→"), ("=>", "⇒"), ("<-", "←"), ("~~>", "⇝"), ("~>", "↪"), ("<=", "≤"),
    (">=", "≥"), ("/=", "≠"), ("!=", "≠"), ("\\", "λ"),
];

#[derive(Clone, Copy)]
pub struct Typesetter<'a> {
    pub keywords: &'a [&'a str],
    /// In a rule every variable is one letter, and longer words are English or the names of functions.
    pub is_for_rules: bool,
}

impl Typesetter<'_> {
    pub fn formula(&self, text: &str) -> Run {
        self.underlined(text, 0..0)
    }

    /// A formula with a line under some of its bytes.
    pub fn underlined(&self, text: &str, marked: Range<usize>) -> Run {
        let mut atoms: Vec<Atom> = Vec::new();
        let (mut at, mut depth, mut space, mut binders) = (0, 0_usize, Space::None, 0);
        while at < text.len() {
            let spelling = SPELLINGS.into_iter().find(|(typed, _)| text[at..].starts_with(typed));
            let typed = spelling.map_or_else(|| token(&text[at..]), |(typed, _)| typed);
            let token = spelling.map_or(typed, |(_, sign)| sign);
            let (start, rest, first) = (at, &text[at + typed.len()..], token.chars().next().unwrap_or(' '));
            at += typed.len();
            if first.is_whitespace() {
                space = if space == Space::None && !atoms.is_empty() { Space::Word } else { space };
                continue;
            }
            let is_spaced = (space == Space::Word || atoms.is_empty()) && rest.starts_with(' ');
            let after = match first {
                _ if is_spaced && is_relation(first) => Space::Relation,
                ',' | ';' => Space::Comma,
                '.' if binders > 0 => Space::Thin,
                '[' if rest.starts_with(']') => Space::Thin,
                _ => Space::None,
            };
            match first {
                'λ' | 'µ' | '∀' | 'σ' if rest.starts_with(char::is_alphabetic) => binders += 1,
                '.' if binders > 0 => binders -= 1,
                ')' | ']' | '}' | '⟩' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if after == Space::Relation && !atoms.is_empty() {
                space = Space::BeforeRelation;
            }
            for Glyph { tex, width, .. } in self.set(token, after != Space::None) {
                let space = std::mem::replace(&mut space, Space::None);
                atoms.push(Atom { tex, width, is_math: true, space, depth, is_marked: marked.contains(&start) });
            }
            depth += usize::from(matches!(first, '(' | '[' | '{' | '⟨'));
            space = after;
        }
        Run(atoms)
    }

    /// A sentence, in which backquotes enclose formulas.
    pub fn prose(&self, text: &str) -> Run {
        let mut atoms = Vec::new();
        let (mut rest, mut space) = (text, Space::None);
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            let start = atoms.len();
            match rest.split_once('`').filter(|_| first == '`') {
                Some((formula, after)) => {
                    atoms.extend(self.formula(formula).0);
                    rest = after;
                }
                None if first.is_whitespace() => space = Space::Prose,
                None => atoms.push(letter(first, rest, Font::Text)),
            }
            if let Some(atom) = atoms.get_mut(start) {
                atom.space = std::mem::replace(&mut space, Space::None);
            }
        }
        Run(atoms)
    }

    /// A rule's name, in small capitals if it starts with a capital.
    pub fn rule_name(&self, name: &str) -> Glyph {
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

    /// A sign is kept from taking space of its own, unless it `is_bare`: a prefix `+` is not an infix one.
    fn set(&self, token: &str, is_bare: bool) -> Vec<Glyph> {
        let characters: Vec<char> = token.chars().collect();
        if !is_letter(characters[0]) {
            let mut sign = in_formula(characters[0], "textrm", Font::Variable);
            if let Some(index) = characters.get(1) {
                sign = Glyph { tex: format!("{}_{index}", sign.tex), width: sign.width + 80, ..sign };
            }
            if !is_bare && !"()[]{}⟨⟩.λµ∀¬∅⊥?/#".contains(characters[0]) {
                sign.tex = format!("{{{}}}", sign.tex);
            }
            return vec![sign];
        }
        let faces = match token {
            _ if self.keywords.contains(&token) => Some(("mathsf", "textsf")),
            _ if token.bytes().all(|byte| byte.is_ascii_digit()) => None,
            _ => match variable(&characters) {
                Some(variable) => return vec![variable],
                None if self.is_for_rules || is_capitalised(token) => Some(("mathrm", "textrm")),
                None => Some(("mathit", "textit")),
            },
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

/// A name, a number or a sign.
fn token(text: &str) -> &str {
    let mut characters = text.char_indices();
    if let Some((sign, _)) =
        text.split_at_checked("⇒E".len()).filter(|(sign, rest)| is_indexed(sign) && rest.starts_with(' '))
    {
        return sign;
    }
    let is_word = characters.next().is_some_and(|(_, first)| is_letter(first));
    let end = characters.find(|(_, next)| !is_word || !(is_letter(*next) || *next == '\''));
    &text[..end.map_or(text.len(), |(at, _)| at)]
}

/// A relation with a capital for its index, such as `⇒E`.
fn is_indexed(sign: &str) -> bool {
    sign.starts_with(|first: char| !first.is_ascii() && is_relation(first))
        && sign.ends_with(|last: char| last.is_ascii_uppercase())
}

/// The name of a type, an instruction or a rule, by custom.
fn is_capitalised(word: &str) -> bool {
    matches!(word.as_bytes(), [b'A'..=b'Z', b'a'..=b'z', ..])
}

fn is_letter(character: char) -> bool {
    (character.is_alphanumeric() || character == '_') && !matches!(character, 'λ' | 'µ')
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
