//! What each character is in LaTeX, and how wide.
//!
//! Only Computer Modern and the AMS fonts are used, so the output needs no font package. Widths are tenths of a point
//! at 10 pt, as pdflatex reports them.

use unicode_normalization::UnicodeNormalization;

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

/// Whether TeX should space it as a relation when it stands between spaces.
pub fn is_relation(character: char) -> bool {
    RELATIONS.iter().any(|(sign, ..)| *sign == character)
}

/// A character that no font has is shown by its code point, so that different names stay different.
pub fn glyph(character: char, font: Font) -> Glyph {
    let text = |tex: String, width| Glyph { tex, width, is_math: false };
    match character {
        'A'..='Z' | 'a'..='z' => text(character.to_string(), letter_width(character, font)),
        '0'..='9' => text(character.to_string(), if font == Font::SmallCaps { 56 } else { 51 }),
        '\'' | '′' => Glyph { tex: "{}'".to_owned(), width: 29, is_math: true },
        '"' | '`' => text(format!(r"\texttt{{\char{}}}", if character == '"' { 34 } else { 18 }), 53),
        _ => symbol(character)
            .or_else(|| find(LETTERS, character, false))
            .or_else(|| script(character))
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

fn symbol(character: char) -> Option<Glyph> {
    [SIGNS, RELATIONS, GREEK].into_iter().find_map(|table| find(table, character, true))
}

fn find(table: Table, character: char, is_math: bool) -> Option<Glyph> {
    let (_, tex, width) = table.iter().find(|(entry, ..)| *entry == character)?;
    Some(Glyph { tex: (*tex).to_owned(), width: (*width).into(), is_math })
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

type Table = &'static [(char, &'static str, u8)];

#[rustfmt::skip]
const RELATIONS: Table = &[
    ('⊢', r"\vdash", 62), ('⊦', r"\vdash", 62), ('⊨', r"\models", 89), ('▷', r"\triangleright", 50),
    ('⇒', r"\Rightarrow", 100), ('⇐', r"\Leftarrow", 100), ('⇔', r"\Leftrightarrow", 100),
    ('⟹', r"\Longrightarrow", 162), ('→', r"\to", 100), ('⟶', r"\longrightarrow", 162), ('←', r"\leftarrow", 100),
    ('↔', r"\leftrightarrow", 100), ('↪', r"\hookrightarrow", 112), ('↦', r"\mapsto", 100),
    ('⇝', r"\rightsquigarrow", 100), ('↠', r"\twoheadrightarrow", 100), ('⇓', r"\Downarrow", 62),
    ('↓', r"\downarrow", 50), ('↑', r"\uparrow", 50), ('≡', r"\equiv", 78), ('≔', r"\mathrel{:=}", 106),
    ('≟', r"\stackrel{?}{=}", 78), ('≐', r"\doteq", 78), ('∈', r"\in", 67), ('∉', r"\notin", 67),
    ('⊆', r"\subseteq", 78), ('⊂', r"\subset", 78), ('⊑', r"\sqsubseteq", 78), ('≈', r"\approx", 78),
    ('≼', r"\preceq", 78), ('⪯', r"\preceq", 78), ('⪰', r"\succeq", 78),
    ('≽', r"\succeq", 78), ('≺', r"\prec", 78), ('≻', r"\succ", 78), (':', ":", 28),
];

#[rustfmt::skip]
const SIGNS: Table = &[
    ('≠', r"\neq", 78), ('≤', r"\leq", 78), ('≥', r"\geq", 78), ('=', "=", 78), ('<', "<", 78), ('>', ">", 78),
    ('+', "+", 78), ('−', "-", 78), ('-', "-", 78), ('×', r"\times", 78), ('*', "*", 50), ('∗', "*", 50),
    ('/', "/", 50), ('÷', r"\div", 78), ('·', r"\cdot", 28), ('∘', r"\circ", 50), ('•', r"\bullet", 50),
    ('⊕', r"\oplus", 78), ('⊗', r"\otimes", 78), ('∪', r"\cup", 67), ('∩', r"\cap", 67), ('⊎', r"\uplus", 67),
    ('⊔', r"\sqcup", 67), ('∖', r"\setminus", 50), ('∧', r"\land", 67), ('∨', r"\lor", 67), ('¬', r"\lnot", 67),
    ('∀', r"\forall", 56), ('∃', r"\exists", 56), ('∅', r"\emptyset", 50), ('⊥', r"\bot", 78), ('⊤', r"\top", 78),
    ('∞', r"\infty", 100), ('□', r"\square", 78), ('✓', r"\checkmark", 84), ('✗', r"\boldsymbol{\times}", 90),
    ('…', r"\ldots", 117), ('⋮', r"\vdots", 28), ('⟨', r"\langle", 39), ('⟩', r"\rangle", 39), ('⟦', r"[\![", 39),
    ('⟧', r"]\!]", 39), ('(', "(", 39), (')', ")", 39), ('[', "[", 28), (']', "]", 28), ('{', r"\{", 50),
    ('}', r"\}", 50), ('|', "|", 28), (',', ",", 28), (';', ";", 28), ('.', ".", 28), ('?', "?", 48), ('!', "!", 28),
    ('#', r"\#", 84), ('$', r"\$", 50), ('%', r"\%", 84), ('&', r"\&", 78), ('@', "@", 78), ('_', r"\_", 36),
    ('\\', r"\backslash", 50), ('~', r"\sim", 78), ('^', r"\hat{~}", 34), ('ℕ', r"\mathbb{N}", 73),
    ('ℤ', r"\mathbb{Z}", 67), ('ℓ', r"\ell", 42), ('–', "-", 78), ('—', "-", 78), ('‹', r"\langle", 39),
    ('›', r"\rangle", 39),
];

#[rustfmt::skip]
const GREEK: Table = &[
    ('α', r"\alpha", 65), ('β', r"\beta", 62), ('γ', r"\gamma", 58), ('δ', r"\delta", 49), ('ε', r"\varepsilon", 47),
    ('ζ', r"\zeta", 52), ('η', r"\eta", 54), ('θ', r"\theta", 50), ('ι', r"\iota", 36), ('κ', r"\kappa", 58),
    ('λ', r"\lambda", 59), ('μ', r"\mu", 61), ('ν', r"\nu", 56), ('ξ', r"\xi", 49), ('ο', "o", 49), ('π', r"\pi", 61),
    ('ρ', r"\rho", 52), ('ς', r"\varsigma", 45), ('σ', r"\sigma", 61), ('τ', r"\tau", 56), ('υ', r"\upsilon", 58),
    ('φ', r"\varphi", 66), ('χ', r"\chi", 63), ('ψ', r"\psi", 69), ('ω', r"\omega", 66), ('µ', r"\mu", 61),
    ('ϕ', r"\phi", 60), ('ϵ', r"\epsilon", 41), ('ϑ', r"\vartheta", 60), ('Γ', r"\Gamma", 63), ('Δ', r"\Delta", 84),
    ('Θ', r"\Theta", 78), ('Λ', r"\Lambda", 70), ('Ξ', r"\Xi", 67), ('Π', r"\Pi", 75), ('Σ', r"\Sigma", 73),
    ('Υ', r"\Upsilon", 78), ('Φ', r"\Phi", 73), ('Ψ', r"\Psi", 78), ('Ω', r"\Omega", 73), ('Α', r"\mathrm{A}", 78),
    ('Β', r"\mathrm{B}", 78), ('Ε', r"\mathrm{E}", 78), ('Ζ', r"\mathrm{Z}", 78), ('Η', r"\mathrm{H}", 78),
    ('Ι', r"\mathrm{I}", 78), ('Κ', r"\mathrm{K}", 78), ('Μ', r"\mathrm{M}", 92), ('Ν', r"\mathrm{N}", 78),
    ('Ο', r"\mathrm{O}", 78), ('Ρ', r"\mathrm{P}", 78), ('Τ', r"\mathrm{T}", 78), ('Χ', r"\mathrm{X}", 78),
];

#[rustfmt::skip]
const LETTERS: Table = &[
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
