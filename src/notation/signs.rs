//! The one table of signs: how each is typed, and how it is written in ASCII and in LaTeX.
//!
//! Other code names a sign by its Unicode spelling, and finds all the rest here.

use std::sync::LazyLock;

use Lexeme::*;
use Role::*;
use rustc_hash::FxHashMap;

use super::Lexeme;

pub struct Sign {
    /// The token that it is read as. `Other` has no meaning until a rule file gives it one.
    pub lexeme: Lexeme,
    /// The ways to type it. The first is the one that is printed.
    pub spellings: &'static [&'static str],
    /// What `--ascii` prints, which may be a word or another sign. It is empty where ASCII has nothing.
    ascii: &'static str,
    pub role: Role,
    /// For math mode, with Computer Modern and the AMS fonts only.
    pub latex: &'static str,
    /// The width of `latex` at 10 pt, in tenths of a point, as pdflatex reports it.
    pub width: u8,
}

/// How a sign is spaced when it is typeset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    Relation,
    Opening,
    Closing,
    /// It starts a binder, which a dot ends.
    Binder,
    Separator,
    /// It never has space around it.
    Tight,
    /// It may also be a part of a name.
    Letter,
}

const fn token(
    lexeme: Lexeme,
    spellings: &'static [&'static str],
    ascii: &'static str,
    role: Role,
    latex: &'static str,
    width: u8,
) -> Sign {
    Sign { lexeme, spellings, ascii, role, latex, width }
}

const fn free(spellings: &'static [&'static str], role: Role, latex: &'static str, width: u8) -> Sign {
    token(Other, spellings, "", role, latex, width)
}

/// Where two rows have the same lexeme or spelling, the first is the usual one.
#[rustfmt::skip]
static SIGNS: &[Sign] = &[
    // The signs that terms, types and judgments are read with.
    token(LeftParen, &["("], "(", Opening, "(", 39),
    token(RightParen, &[")"], ")", Closing, ")", 39),
    token(LeftSquare, &["["], "[", Opening, "[", 28),
    token(RightSquare, &["]"], "]", Closing, "]", 28),
    token(LeftBrace, &["{"], "{", Opening, r"\{", 50),
    token(RightBrace, &["}"], "}", Closing, r"\}", 50),
    token(LeftAngle, &["⟨"], "<", Opening, r"\langle", 39),
    token(RightAngle, &["⟩"], ">", Closing, r"\rangle", 39),
    token(Ellipsis, &["…", "..."], "...", Plain, r"\ldots", 117),
    token(Dot, &["."], ".", Tight, ".", 28),
    token(MiddleDot, &["·", "⋅", "∙"], ".", Plain, r"\cdot", 28),
    token(Hash, &["#"], "#", Tight, r"\#", 84),
    token(Comma, &[","], ",", Separator, ",", 28),
    token(Semicolon, &[";"], ";", Separator, ";", 28),
    token(Colon, &[":"], ":", Relation, ":", 28),
    token(Assign, &["≔", ":="], ":=", Relation, r"\mathrel{:=}", 106),
    token(Bar, &["|"], "|", Plain, "|", 28),
    token(Empty, &["∅"], "{}", Tight, r"\emptyset", 50),
    token(Lambda, &["λ", r"\"], r"\", Binder, r"\lambda", 59),
    token(Mu, &["µ", "μ"], "mu ", Binder, r"\mu", 61),
    token(Forall, &["∀"], "forall ", Binder, r"\forall", 56),
    token(Arrow, &["→", "->", "−>"], "->", Relation, r"\to", 100),
    token(Arrow, &["⟶"], "->", Relation, r"\longrightarrow", 162),
    token(DoubleArrow, &["⇒", "=>"], "=>", Relation, r"\Rightarrow", 100),
    token(DoubleArrow, &["⟹"], "=>", Relation, r"\Longrightarrow", 162),
    token(LeftArrow, &["←", "<-"], "<-", Relation, r"\leftarrow", 100),
    token(HookArrow, &["↪", "↪→", "~>"], "~>", Relation, r"\hookrightarrow", 112),
    token(SquiggleArrow, &["⇝", "~~>"], "~~>", Relation, r"\rightsquigarrow", 100),
    token(DownArrow, &["⇓"], "=>", Relation, r"\Downarrow", 62),
    token(MapsTo, &["↦", "|->", "|−>"], "|->", Relation, r"\mapsto", 100),
    token(Turnstile, &["⊢", "⊦", "|-", "|−"], "|-", Relation, r"\vdash", 62),
    token(Turnstile, &["▷"], "|-", Relation, r"\triangleright", 50),
    token(Same, &["=="], "==", Plain, "==", 156),
    token(Equals, &["="], "=", Plain, "=", 78),
    token(Identical, &["≡"], "=", Relation, r"\equiv", 78),
    token(Unequal, &["≠", "/=", "!="], "/=", Plain, r"\neq", 78),
    token(AtMost, &["≤", "⩽", "<="], "<=", Plain, r"\leq", 78),
    token(AtLeast, &["≥", "⩾", ">="], ">=", Plain, r"\geq", 78),
    token(Less, &["<"], "<", Plain, "<", 78),
    token(Greater, &[">"], ">", Plain, ">", 78),
    token(Plus, &["+"], "+", Plain, "+", 78),
    token(Minus, &["−", "-", "–", "‐", "‑"], "-", Plain, "-", 78),
    token(Times, &["×"], "*", Plain, r"\times", 78),
    token(Times, &["*", "∗"], "*", Plain, "*", 50),
    token(Slash, &["/", "∕"], "/", Tight, "/", 50),
    token(Slash, &["÷"], "/", Plain, r"\div", 78),
    token(Not, &["¬"], "not ", Tight, r"\lnot", 67),
    token(And, &["∧"], "and", Plain, r"\land", 67),
    token(Or, &["∨"], "or", Plain, r"\lor", 67),
    token(Union, &["∪"], "+", Plain, r"\cup", 67),
    token(Union, &["⊎"], "+", Plain, r"\uplus", 67),
    // Those that are printed, in rules and in drawings.
    token(Other, &["σ"], "sigma ", Binder, r"\sigma", 61),
    token(Other, &["Λ"], r"/\", Binder, r"\Lambda", 70),
    token(Other, &["α"], "alpha", Letter, r"\alpha", 65),
    token(Other, &["β"], "beta", Letter, r"\beta", 62),
    token(Other, &["γ"], "gamma", Letter, r"\gamma", 58),
    token(Other, &["δ"], "delta", Letter, r"\delta", 49),
    token(Other, &["ε"], "eps", Letter, r"\varepsilon", 47),
    token(Other, &["τ"], "tau", Letter, r"\tau", 56),
    token(Other, &["Γ"], "G", Letter, r"\Gamma", 63),
    token(Other, &["ρ"], "R", Letter, r"\rho", 52),
    token(Other, &["─"], "-", Plain, "-", 78),
    token(Other, &["⋮"], "...", Plain, r"\vdots", 28),
    token(Other, &["⊥"], "_|_", Tight, r"\bot", 78),
    token(Other, &["✗"], "x", Plain, r"\boldsymbol{\times}", 90),
    token(Other, &["⪯"], "has instance", Relation, r"\preceq", 78),
    token(Other, &["∉"], "not in", Relation, r"\notin", 67),
    token(Other, &["∈"], "in", Relation, r"\in", 67),
    // Those that are free for rule files.
    free(&["↝"], Relation, r"\leadsto", 100),
    free(&["⊨"], Relation, r"\models", 89), free(&["⇐"], Relation, r"\Leftarrow", 100),
    free(&["⇔"], Relation, r"\Leftrightarrow", 100), free(&["↔"], Relation, r"\leftrightarrow", 100),
    free(&["↠"], Relation, r"\twoheadrightarrow", 100), free(&["↓"], Relation, r"\downarrow", 50),
    free(&["↑"], Relation, r"\uparrow", 50), free(&["≟"], Relation, r"\stackrel{?}{=}", 78),
    free(&["≐"], Relation, r"\doteq", 78), free(&["⊆"], Relation, r"\subseteq", 78),
    free(&["⊂"], Relation, r"\subset", 78), free(&["⊑"], Relation, r"\sqsubseteq", 78),
    free(&["≈"], Relation, r"\approx", 78), free(&["≼"], Relation, r"\preceq", 78),
    free(&["⪰"], Relation, r"\succeq", 78), free(&["≽"], Relation, r"\succeq", 78),
    free(&["≺"], Relation, r"\prec", 78), free(&["≻"], Relation, r"\succ", 78),
    free(&["⊇"], Relation, r"\supseteq", 78), free(&["⊃"], Relation, r"\supset", 78),
    free(&["⊊"], Relation, r"\subsetneq", 78), free(&["∋"], Relation, r"\ni", 67),
    free(&["⊏"], Relation, r"\sqsubset", 78), free(&["⊐"], Relation, r"\sqsupset", 78),
    free(&["⊒"], Relation, r"\sqsupseteq", 78), free(&["∼"], Relation, r"\sim", 78),
    free(&["≃"], Relation, r"\simeq", 78), free(&["≅"], Relation, r"\cong", 78),
    free(&["≢"], Relation, r"\not\equiv", 78), free(&["≜"], Relation, r"\triangleq", 78),
    free(&["≪"], Relation, r"\ll", 100), free(&["≫"], Relation, r"\gg", 100), free(&["⊣"], Relation, r"\dashv", 62),
    free(&["⊩"], Relation, r"\Vdash", 73), free(&["⊬"], Relation, r"\nvdash", 62),
    free(&["⊭"], Relation, r"\nvDash", 62), free(&["◁"], Relation, r"\triangleleft", 50),
    free(&["⊴"], Relation, r"\unlhd", 78), free(&["⊵"], Relation, r"\unrhd", 78),
    free(&["⋈"], Relation, r"\bowtie", 84), free(&["∥"], Relation, r"\parallel", 50),
    free(&["⊸"], Relation, r"\multimap", 112), free(&["⇑"], Relation, r"\Uparrow", 62),
    free(&["⇛"], Relation, r"\Rrightarrow", 100), free(&["↣"], Relation, r"\rightarrowtail", 112),
    free(&["⇀"], Relation, r"\rightharpoonup", 100), free(&["⇉"], Relation, r"\rightrightarrows", 100),
    free(&["↛"], Relation, r"\nrightarrow", 100), free(&["⟵"], Relation, r"\longleftarrow", 162),
    free(&["⟷"], Relation, r"\longleftrightarrow", 184), free(&["⟺"], Relation, r"\Longleftrightarrow", 184),
    free(&["⟼"], Relation, r"\longmapsto", 162), free(&["↩"], Relation, r"\hookleftarrow", 112),
    free(&["↗"], Relation, r"\nearrow", 100), free(&["↘"], Relation, r"\searrow", 100),
    free(&["∝"], Relation, r"\propto", 78),
    free(&["∘"], Plain, r"\circ", 50), free(&["•"], Plain, r"\bullet", 50), free(&["⊕"], Plain, r"\oplus", 78),
    free(&["⊗"], Plain, r"\otimes", 78), free(&["∩"], Plain, r"\cap", 67), free(&["⊔"], Plain, r"\sqcup", 67),
    free(&["∖"], Plain, r"\setminus", 50), free(&["∃"], Plain, r"\exists", 56), free(&["⊤"], Plain, r"\top", 78),
    free(&["∞"], Plain, r"\infty", 100), free(&["□"], Plain, r"\square", 78), free(&["✓"], Plain, r"\checkmark", 84),
    free(&["⟦"], Opening, r"[\![", 39), free(&["⟧"], Closing, r"]\!]", 39), free(&["?"], Tight, "?", 48),
    free(&["!"], Plain, "!", 28), free(&["$"], Plain, r"\$", 50), free(&["%"], Plain, r"\%", 84),
    free(&["&"], Plain, r"\&", 78), free(&["@"], Plain, "@", 78), free(&["_"], Plain, r"\_", 36),
    free(&[r"\"], Plain, r"\backslash", 50), free(&["~"], Plain, r"\sim", 78), free(&["^"], Plain, r"\hat{~}", 34),
    free(&["—"], Plain, "-", 78), free(&["‹"], Plain, r"\langle", 39), free(&["›"], Plain, r"\rangle", 39),
    free(&["⊓"], Plain, r"\sqcap", 67), free(&["⊖"], Plain, r"\ominus", 78), free(&["⊙"], Plain, r"\odot", 78),
    free(&["⊘"], Plain, r"\oslash", 78), free(&["⊛"], Plain, r"\circledast", 78), free(&["⊞"], Plain, r"\boxplus", 78),
    free(&["⊟"], Plain, r"\boxminus", 78), free(&["⊠"], Plain, r"\boxtimes", 78), free(&["⊻"], Plain, r"\veebar", 62),
    free(&["⋉"], Plain, r"\ltimes", 78), free(&["⋊"], Plain, r"\rtimes", 78), free(&["±"], Plain, r"\pm", 78),
    free(&["∓"], Plain, r"\mp", 78), free(&["⋆"], Plain, r"\star", 50), free(&["★"], Plain, r"\bigstar", 95),
    free(&["⋄"], Plain, r"\diamond", 50), free(&["◇"], Plain, r"\Diamond", 67), free(&["◊"], Plain, r"\lozenge", 67),
    free(&["○"], Plain, r"\bigcirc", 100), free(&["■"], Plain, r"\blacksquare", 78),
    free(&["△"], Plain, r"\triangle", 89), free(&["▽"], Plain, r"\bigtriangledown", 89),
    free(&["▶"], Plain, r"\blacktriangleright", 78), free(&["◀"], Plain, r"\blacktriangleleft", 78),
    free(&["†"], Plain, r"\dagger", 45), free(&["‡"], Plain, r"\ddagger", 45), free(&["♯"], Plain, r"\sharp", 39),
    free(&["♭"], Plain, r"\flat", 39), free(&["∂"], Plain, r"\partial", 59), free(&["∇"], Plain, r"\nabla", 84),
    free(&["∑"], Plain, r"\sum", 106), free(&["∏"], Plain, r"\prod", 95), free(&["∐"], Plain, r"\coprod", 95),
    free(&["⋀"], Plain, r"\bigwedge", 84), free(&["⋁"], Plain, r"\bigvee", 84), free(&["⋃"], Plain, r"\bigcup", 84),
    free(&["⋂"], Plain, r"\bigcap", 84), free(&["⨆"], Plain, r"\bigsqcup", 84), free(&["∄"], Plain, r"\nexists", 56),
    free(&["√"], Plain, r"\surd", 84), free(&["‖"], Plain, r"\|", 50), free(&["⋯"], Plain, r"\cdots", 134),
    free(&["⌈"], Opening, r"\lceil", 45), free(&["⌉"], Closing, r"\rceil", 45), free(&["⌊"], Opening, r"\lfloor", 45),
    free(&["⌋"], Closing, r"\rfloor", 45), free(&["⌜"], Plain, r"\ulcorner", 50), free(&["⌝"], Plain, r"\urcorner", 50),
    free(&["ℕ"], Letter, r"\mathbb{N}", 73), free(&["ℤ"], Letter, r"\mathbb{Z}", 67), free(&["ℓ"], Letter, r"\ell", 42),
    free(&["ζ"], Letter, r"\zeta", 52), free(&["η"], Letter, r"\eta", 54),
    free(&["θ"], Letter, r"\theta", 50), free(&["ι"], Letter, r"\iota", 36), free(&["κ"], Letter, r"\kappa", 58),
    free(&["μ"], Letter, r"\mu", 61), free(&["ν"], Letter, r"\nu", 56), free(&["ξ"], Letter, r"\xi", 49),
    free(&["ο"], Letter, "o", 49), free(&["π"], Letter, r"\pi", 61), free(&["ς"], Letter, r"\varsigma", 45),
    free(&["υ"], Letter, r"\upsilon", 58), free(&["φ"], Letter, r"\varphi", 66), free(&["χ"], Letter, r"\chi", 63),
    free(&["ψ"], Letter, r"\psi", 69), free(&["ω"], Letter, r"\omega", 66), free(&["ϕ"], Letter, r"\phi", 60),
    free(&["ϵ"], Letter, r"\epsilon", 41), free(&["ϑ"], Letter, r"\vartheta", 60), free(&["Δ"], Letter, r"\Delta", 84),
    free(&["Θ"], Letter, r"\Theta", 78), free(&["Ξ"], Letter, r"\Xi", 67),
    free(&["Π"], Letter, r"\Pi", 75), free(&["Σ"], Letter, r"\Sigma", 73), free(&["Υ"], Letter, r"\Upsilon", 78),
    free(&["Φ"], Letter, r"\Phi", 73), free(&["Ψ"], Letter, r"\Psi", 78), free(&["Ω"], Letter, r"\Omega", 73),
    free(&["Α"], Letter, r"\mathrm{A}", 78), free(&["Β"], Letter, r"\mathrm{B}", 78),
    free(&["Ε"], Letter, r"\mathrm{E}", 78), free(&["Ζ"], Letter, r"\mathrm{Z}", 78),
    free(&["Η"], Letter, r"\mathrm{H}", 78), free(&["Ι"], Letter, r"\mathrm{I}", 78),
    free(&["Κ"], Letter, r"\mathrm{K}", 78), free(&["Μ"], Letter, r"\mathrm{M}", 92),
    free(&["Ν"], Letter, r"\mathrm{N}", 78), free(&["Ο"], Letter, r"\mathrm{O}", 78),
    free(&["Ρ"], Letter, r"\mathrm{P}", 78), free(&["Τ"], Letter, r"\mathrm{T}", 78),
    free(&["Χ"], Letter, r"\mathrm{X}", 78), free(&["ℚ"], Letter, r"\mathbb{Q}", 78),
    free(&["ℝ"], Letter, r"\mathbb{R}", 73), free(&["℘"], Letter, r"\wp", 64), free(&["ℵ"], Letter, r"\aleph", 62),
];

/// The ASCII names of the metavariables that rules write in Greek, and of their subscripts.
const METAVARIABLES: [(char, &str); 9] =
    [('Δ', "D"), ('α', "A"), ('β', "B"), ('σ', "S"), ('τ', "T"), ('ᵢ', "_i"), ('ⱼ', "_j"), ('₁', "1"), ('₂', "2")];

/// Every spelling by its first character, the longest first.
static SPELLINGS: LazyLock<FxHashMap<char, Vec<(&str, &Sign)>>> = LazyLock::new(|| {
    let mut index: FxHashMap<char, Vec<_>> = FxHashMap::default();
    for (spelling, sign) in SIGNS.iter().flat_map(|sign| sign.spellings.iter().map(move |text| (*text, sign))) {
        index.entry(spelling.chars().next().unwrap_or_default()).or_default().push((spelling, sign));
    }
    index.values_mut().for_each(|spellings| spellings.sort_by_key(|(text, _)| std::cmp::Reverse(text.len())));
    index
});

fn starting_like(text: &str) -> impl Iterator<Item = (&'static str, &'static Sign)> + use<> {
    text.chars().next().and_then(|first| SPELLINGS.get(&first)).into_iter().flatten().copied()
}

impl Sign {
    pub fn all() -> impl Iterator<Item = &'static Sign> {
        SIGNS.iter()
    }

    /// The longest spelling that `text` starts with, and its sign.
    pub fn at_start_of(text: &str) -> Option<(&'static str, &'static Sign)> {
        starting_like(text).find(|(spelling, _)| text.starts_with(spelling))
    }

    /// The sign that is typed as `text`.
    pub fn spelt(text: &str) -> Option<&'static Sign> {
        starting_like(text).find(|(spelling, _)| *spelling == text).map(|(_, sign)| sign)
    }

    /// The sign that looks like this character: for `\` a backslash, though that is typed for λ.
    pub fn looking_like(character: char) -> Option<&'static Sign> {
        let mut bytes = [0; 4];
        let text = &*character.encode_utf8(&mut bytes);
        starting_like(text).map(|(_, sign)| sign).find(|sign| sign.unicode() == text).or_else(|| Sign::spelt(text))
    }

    /// The usual sign for a kind of token.
    pub fn of(lexeme: Lexeme) -> Option<&'static Sign> {
        SIGNS.iter().find(|sign| sign.lexeme == lexeme && lexeme != Other)
    }

    /// The usual sign for any of its spellings, or for its word in ASCII: `×` for `*`, and `∧` for `and`.
    pub fn meant_by(text: &str) -> Option<&'static Sign> {
        Sign::of(Sign::spelt(text).or_else(|| SIGNS.iter().find(|sign| sign.ascii == text))?.lexeme)
    }

    pub fn unicode(&self) -> &'static str {
        self.spellings[0]
    }

    pub fn ascii(&self) -> &'static str {
        if self.ascii.is_empty() { self.unicode() } else { self.ascii }
    }
}

/// Notation with each sign in its ASCII spelling.
pub fn to_ascii(notation: &str) -> String {
    let mut text = String::with_capacity(notation.len());
    for character in notation.chars() {
        match Some(character).filter(|character| !character.is_ascii()).and_then(Sign::looking_like) {
            Some(sign) => text += sign.ascii(),
            None => text.push(character),
        }
    }
    text
}

/// A metavariable or a function of the rules, in ASCII: `A_i` for `αᵢ`.
pub fn metavariable_in_ascii(name: &str) -> String {
    to_ascii(&METAVARIABLES.iter().fold(name.to_owned(), |name, (letter, plain)| name.replace(*letter, plain)))
}

/// The same for names of rules that differ only in case, `-`, `_`, spaces and the spelling of signs.
pub fn comparable_name(name: &str) -> String {
    if Sign::spelt(name).is_some_and(|sign| sign.lexeme == Minus) {
        return "minus".to_owned();
    }
    // Courses write the arrow of `→E` with one stroke or two.
    to_ascii(&name.to_lowercase()).replace("=>", "→").replace("->", "→").replace(['-', '_', ' '], "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sign_has_one_row_and_its_ascii_is_ascii() {
        for sign in SIGNS {
            assert_eq!(SIGNS.iter().filter(|other| other.unicode() == sign.unicode()).count(), 1, "{}", sign.unicode());
            assert!(sign.ascii.is_ascii() && sign.latex.is_ascii(), "{}", sign.unicode());
            assert!(sign.lexeme == Other || !sign.ascii.is_empty(), "{} needs an ASCII spelling", sign.unicode());
        }
    }

    #[test]
    fn the_longest_spelling_is_read() {
        let read = |text| Sign::at_start_of(text).map(|(_, sign)| sign.unicode());
        assert_eq!(["|->x", "|-x", "|x", "x"].map(read), [Some("↦"), Some("⊢"), Some("|"), None]);
    }
}
