//! What each character is in LaTeX, and how wide. Signs and Greek letters come from the table of signs.
//!
//! Only Computer Modern and the AMS fonts are used, so the output needs no font package. Widths are tenths of a point
//! at 10 pt, as pdflatex reports them.

use unicode_normalization::UnicodeNormalization;

use crate::notation::signs::Sign;

pub struct Glyph {
    pub tex: String,
    pub width: usize,
    pub is_math: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Font {
    /// A letter on its own in a formula.
    Variable,
    /// Roman, italic or sans serif.
    Text,
    SmallCaps,
}

/// A character that no font has is shown by its code point, so that different names stay different.
pub fn glyph(character: char, font: Font) -> Glyph {
    let text = |tex: String, width| Glyph { tex, width, is_math: false };
    match character {
        'A'..='Z' | 'a'..='z' => text(character.to_string(), letter_width(character, font)),
        '0'..='9' => text(character.to_string(), if font == Font::SmallCaps { 56 } else { 51 }),
        '\'' | '′' => Glyph { tex: "{}'".to_owned(), width: 29, is_math: true },
        '"' | '`' => text(format!(r"\texttt{{\char{}}}", if character == '"' { 34 } else { 18 }), 53),
        _ => Sign::looking_like(character)
            .map(Glyph::from)
            .or_else(|| special_letter(character))
            .or_else(|| script(character))
            .or_else(|| math_capital(character))
            .or_else(|| cyrillic(character))
            .or_else(|| accented(character, font))
            .unwrap_or_else(|| text(format!(r"\texttt{{\tiny[U+{:04X}]}}", character as u32), 245)),
    }
}

fn letter_width(letter: char, font: Font) -> usize {
    let widths = match font {
        Font::Variable => &VARIABLE_WIDTHS,
        Font::Text => &TEXT_WIDTHS,
        Font::SmallCaps => &SMALL_CAPS_WIDTHS,
    };
    let index = if letter.is_ascii_uppercase() { letter as u8 - b'A' } else { letter as u8 - b'a' + 26 };
    widths[index as usize].into()
}

impl From<&Sign> for Glyph {
    fn from(sign: &Sign) -> Glyph {
        Glyph { tex: sign.latex.to_owned(), width: sign.width.into(), is_math: true }
    }
}

fn special_letter(character: char) -> Option<Glyph> {
    let (_, tex, width) = LETTERS.iter().find(|(letter, ..)| *letter == character)?;
    Some(Glyph { tex: (*tex).to_owned(), width: (*width).into(), is_math: false })
}

/// Whether it is raised (`^`) or lowered (`_`), and the same character on the line.
pub fn script_parts(character: char) -> Option<(char, char)> {
    let place = match character {
        '¹' | '²' | '³' | '⁰'..='ⁿ' | 'ᵏ' | 'ᵐ' => '^',
        '₀'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ' => '_',
        _ => return None,
    };
    std::iter::once(character)
        .nfkc()
        .next()
        .filter(|plain| plain.is_ascii() || *plain == '−')
        .map(|plain| (place, plain))
}

fn script(character: char) -> Option<Glyph> {
    let (place, plain) = script_parts(character)?;
    let Glyph { tex, width, .. } = glyph(plain, Font::Variable);
    Some(Glyph { tex: format!("{{}}{place}{{{tex}}}"), width: width * 4 / 5 + 8, is_math: true })
}

/// A script or blackboard capital, such as `ℬ`.
fn math_capital(character: char) -> Option<Glyph> {
    let font = match character {
        '𝒜'..='𝒵' | 'ℬ' | 'ℰ' | 'ℱ' | 'ℋ' | 'ℐ' | 'ℒ' | 'ℳ' | 'ℛ' => "mathcal",
        '𝔸'..='𝕐' | 'ℂ' | 'ℍ' | 'ℙ' => "mathbb",
        _ => return None,
    };
    let plain = std::iter::once(character).nfkc().next().filter(char::is_ascii_uppercase)?;
    Some(Glyph { tex: format!(r"\{font}{{{plain}}}"), width: letter_width(plain, Font::Variable) + 12, is_math: true })
}

/// The AMS fonts hold Russian and Ukrainian letters. Loading one by name needs no font encoding.
fn cyrillic(character: char) -> Option<Glyph> {
    const LETTERS: &str = "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯІЄ";
    const SLOTS: &[u8] = b"ABVGDE\x10\x11ZI\x12KLMNOPRSTUFHCQXW_Y^\x03\x16\x17\x04\x05";
    let capital = character.to_uppercase().next()?;
    let slot = SLOTS[LETTERS.chars().position(|letter| letter == capital)?];
    let small = if slot < 32 { slot + 8 } else { slot + 32 };
    let (slot, width) = if character == capital { (slot, 100) } else { (small, 70) };
    Some(Glyph { tex: format!(r"{{\font\cyrillic=wncyi10 \cyrillic\char{slot}}}"), width, is_math: false })
}

fn accented(character: char, font: Font) -> Option<Glyph> {
    let mut parts = std::iter::once(character).nfd();
    let base = parts.next().filter(|base| *base != character && base.is_alphabetic())?;
    let mut glyph = glyph(base, font);
    if !glyph.is_math && !base.is_ascii() {
        return None;
    }
    for (index, mark) in parts.enumerate() {
        let (_, in_text, in_math) = ACCENTS.iter().find(|(accent, ..)| *accent == mark)?;
        let is_below = in_math.is_empty();
        if matches!(base, 'i' | 'j') && index == 0 && !is_below {
            glyph.tex = format!(r"\{base}");
        }
        // TeX's text accents do not stack, so a second one is a formula's.
        if index > 0 && !glyph.is_math && !is_below {
            glyph = Glyph { tex: format!(r"\textit{{{}}}", glyph.tex), is_math: true, ..glyph };
        }
        let command = Some(if glyph.is_math { in_math } else { in_text }).filter(|command| !command.is_empty())?;
        glyph.tex = format!(r"\{command}{{{}}}", glyph.tex);
    }
    Some(glyph)
}

#[rustfmt::skip]
const LETTERS: &[(char, &str, u8)] = &[
    ('ß', r"{\ss}", 100), ('æ', r"{\ae}", 75), ('Æ', r"{\AE}", 95), ('œ', r"{\oe}", 80), ('Œ', r"{\OE}", 105),
    ('ø', r"{\o}", 55), ('Ø', r"{\O}", 80), ('ł', r"{\l}", 35), ('Ł', r"{\L}", 65), ('ı', r"{\i}", 31),
    ('¿', "?`", 48), ('¡', "!`", 28),
];

/// Each combining mark, with its command in text and in a formula.
#[rustfmt::skip]
const ACCENTS: &[(char, &str, &str)] = &[
    ('\u{300}', "`", "grave"), ('\u{301}', "'", "acute"), ('\u{302}', "^", "hat"), ('\u{303}', "~", "tilde"),
    ('\u{304}', "=", "bar"), ('\u{306}', "u", "breve"), ('\u{307}', ".", "dot"), ('\u{308}', "\"", "ddot"),
    ('\u{30A}', "r", "mathring"), ('\u{30B}', "H", "ddot"), ('\u{30C}', "v", "check"), ('\u{323}', "d", ""),
    ('\u{326}', "c", ""), ('\u{327}', "c", ""), ('\u{328}', "c", ""), ('\u{331}', "b", ""),
];

// A to Z, then a to z. Those for text are the widest of its three faces.
const VARIABLE_WIDTHS: [u8; 52] = [
    75, 81, 79, 86, 80, 79, 79, 92, 52, 66, 93, 69, 108, 92, 80, 79, 80, 77, 68, 73, 80, 81, 109, 91, 81, 76, 53, 43,
    44, 53, 47, 60, 52, 58, 35, 47, 56, 32, 88, 61, 49, 51, 49, 48, 47, 37, 58, 53, 75, 58, 53, 51,
];
const TEXT_WIDTHS: [u8; 52] = [
    75, 71, 73, 77, 69, 66, 79, 75, 39, 53, 78, 63, 92, 75, 78, 69, 78, 74, 57, 73, 75, 75, 103, 75, 75, 62, 52, 56,
    46, 56, 46, 31, 50, 56, 31, 31, 53, 28, 84, 57, 52, 56, 53, 43, 41, 39, 56, 53, 73, 53, 53, 45,
];
const SMALL_CAPS_WIDTHS: [u8; 52] = [
    82, 78, 79, 83, 75, 72, 86, 82, 41, 57, 85, 69, 99, 82, 85, 75, 85, 80, 62, 79, 82, 82, 111, 82, 82, 67, 62, 58,
    60, 63, 56, 54, 65, 62, 31, 43, 64, 52, 75, 62, 64, 56, 64, 61, 46, 60, 62, 62, 84, 62, 62, 51,
];
