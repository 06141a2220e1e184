//! A formula as the plain text that it shows, with no fonts and no spacing.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::expand::{Kind, Node};
use crate::base::limits::deep;
use crate::notation::signs::Sign;
use crate::tools::check::read::typeset::WORD_BREAK;

/// The names that the table of signs does not write.
#[rustfmt::skip]
const SYNONYMS: [(&str, &str); 44] = [
    ("rightarrow", "→"), ("implies", "⇒"), ("gets", "←"), ("varnothing", "∅"), ("O", "∅"), ("o", "∅"), ("colon", ":"),
    ("mid", "|"), ("vert", "|"), ("lvert", "|"), ("rvert", "|"), ("le", "≤"), ("ge", "≥"), ("ne", "≠"), ("neg", "¬"),
    ("wedge", "∧"), ("vee", "∨"), ("dots", "…"), ("cdots", "…"), ("dotsc", "…"), ("coloneqq", ":="), ("coloneq", ":="),
    ("lbrace", "{"), ("rbrace", "}"), ("lbrack", "["), ("rbrack", "]"), ("llbracket", "⟦"), ("rrbracket", "⟧"),
    ("textbackslash", "\\"), ("backslash", "\\"), ("textlambda", "λ"), ("uplambda", "λ"), ("ast", "*"), ("star", "*"),
    ("lt", "<"), ("gt", ">"), ("vDash", "⊨"), ("rhd", "▷"), ("prime", "'"), ("Box", "□"), ("fCenter", "⊢"),
    ("textrightarrow", "→"), ("ldotp", "."), ("varGamma", "Γ"),
];
/// Their arguments show nothing.
const HIDING: [&str; 15] = [
    "noalign",
    "hspace",
    "vspace",
    "phantom",
    "hphantom",
    "vphantom",
    "color",
    "textcolor",
    "colorbox",
    "label",
    "scalebox",
    "raisebox",
    "rule",
    "mspace",
    "footnote",
];
/// They change how what follows looks. Any other command that is not known shows its own name.
const SILENT: [&str; 44] = [
    "hline",
    "toprule",
    "midrule",
    "bottomrule",
    "left",
    "right",
    "middle",
    "big",
    "Big",
    "bigg",
    "Bigg",
    "bigl",
    "bigr",
    "Bigl",
    "Bigr",
    "displaystyle",
    "textstyle",
    "scriptstyle",
    "tiny",
    "scriptsize",
    "footnotesize",
    "small",
    "normalsize",
    "large",
    "Large",
    "rm",
    "bf",
    "it",
    "tt",
    "sf",
    "sc",
    "ensuremath",
    "mbox",
    "hbox",
    "operatorname",
    "emph",
    "underline",
    "boxed",
    "bm",
    "boldsymbol",
    "nonumber",
    "notag",
    "xspace",
    "limits",
];

static SIGNS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let named = Sign::all().filter_map(|sign| Some((sign.latex.strip_prefix('\\')?, sign.unicode())));
    named.collect::<Vec<_>>().into_iter().rev().chain(SYNONYMS).collect()
});

/// Takes the next group or token.
pub fn argument<'n>(rest: &mut &'n [Node]) -> &'n [Node] {
    *rest = &rest[rest.iter().take_while(|node| node.is_space()).count()..];
    match rest.split_off_first() {
        Some(Node { kind: Kind::Group(inside), .. }) => inside,
        other => other.map_or(&[], std::slice::from_ref),
    }
}

/// Takes what stands in square brackets, if that comes next.
pub fn option<'n>(rest: &mut &'n [Node]) -> Option<&'n [Node]> {
    let start = rest.iter().position(|node| !node.is_space()).filter(|at| rest[*at].is('['))? + 1;
    let length = rest[start..].iter().take(400).position(|node| node.is(']'))?;
    let (all, later) = rest.split_at(start + length + 1);
    *rest = later;
    Some(&all[start..start + length])
}

/// Takes the `[2pt]` that may follow a `\\`, and says whether there was one.
pub fn spacing(rest: &mut &[Node]) -> bool {
    let mut later = *rest;
    let length = option(&mut later).filter(|inside| inside.len() < 12).map(text).unwrap_or_default();
    let number = ["pt", "em", "ex", "mm", "cm"].iter().find_map(|unit| length.strip_suffix(unit));
    number.is_some_and(|number| number.trim().parse::<f32>().is_ok()).then(|| *rest = later).is_some()
}

pub fn text(nodes: &[Node]) -> String {
    let mut text = String::new();
    write(nodes, &mut text);
    text.trim().to_owned()
}

fn write(mut rest: &[Node], out: &mut String) {
    // Words in two fonts are two words.
    let mut is_apart = false;
    while let Some(node) = rest.split_off_first() {
        let (mut own, mut is_whole) = (String::new(), true);
        match &node.kind {
            Kind::Character('$' | '&') => {}
            Kind::Character('~' | '\n' | '\t') => own.push(' '),
            Kind::Character(mark @ ('_' | '^')) => {
                out.truncate(out.trim_end().len());
                *out += &script(*mark, &deep(|| text(argument(&mut rest))), out);
                is_apart = true;
                continue;
            }
            Kind::Character(other) => (own, is_whole) = (other.to_string(), false),
            Kind::Group(inside) => deep(|| write(inside, &mut own)),
            Kind::Command(name) if &**name == "textsubscript" => {
                *out += &script('_', &deep(|| text(argument(&mut rest))), out);
                continue;
            }
            Kind::Command(name) => own = deep(|| command(name, &mut rest)),
            Kind::Environment(name, true) if &**name == "array" => drop((option(&mut rest), argument(&mut rest))),
            Kind::Environment(..) | Kind::Verbatim | Kind::TooMuch => {}
        }
        out.extend((would_join(out, &own) && (is_apart || is_whole)).then_some(' '));
        is_apart = is_whole || is_apart && own.is_empty();
        *out += &own;
    }
}

/// Whether two texts side by side would read as one word.
pub fn would_join(before: &str, after: &str) -> bool {
    before.ends_with(|last: char| last.is_alphanumeric() && !"λµμΛ".contains(last))
        && after.starts_with(char::is_alphabetic)
}

/// `x₁` is `x1`, and on an arrow a script is its label.
pub fn script(mark: char, script: &str, before: &str) -> String {
    let is_on_arrow = before.trim_end_matches('*').ends_with(['→', '⟶', '↠']);
    match script {
        _ if before.ends_with('=') => " ".to_owned(),
        "" | "*" | "'" | "''" => script.to_owned(),
        _ if is_on_arrow && script.chars().all(|next| next.is_ascii_digit()) => script.replace('1', "₁"),
        _ if is_on_arrow && script.chars().count() == 1 && script != "β" => script.to_owned(),
        _ if is_on_arrow => format!("_{{{script}}} "),
        _ if before.ends_with(['⇒', '⇓']) || script.chars().all(|next| next.is_ascii_digit()) => script.to_owned(),
        _ if script.chars().all(char::is_alphanumeric) => format!("{mark}{script}"),
        _ => format!("{mark}{{{script}}}"),
    }
}

fn command(name: &str, rest: &mut &[Node]) -> String {
    match name {
        "\\" => {
            spacing(rest);
            " ".to_owned()
        }
        "-" => WORD_BREAK.to_string(),
        "char" => {
            let digits = rest.iter().take(3).take_while(|node| ('0'..='9').any(|digit| node.is(digit))).count();
            let code = rest.split_off(..digits).and_then(|digits| text(digits).parse::<u8>().ok());
            code.filter(u8::is_ascii_graphic).map(char::from).into_iter().collect()
        }
        "," | ";" | ":" | ">" | " " | "\n" | "space" | "enspace" | "thinspace" => " ".to_owned(),
        "quad" | "qquad" | "hfill" => "  ".to_owned(),
        "!" | "/" | "(" | ")" | "[" | "]" => String::new(),
        "xrightarrow" | "xlongrightarrow" => {
            let under = option(rest).map(text).unwrap_or_default();
            format!("→{}", script('_', &(text(argument(rest)) + &under), "→"))
        }
        "overset" | "underset" | "stackrel" => {
            let (label, base) = (text(argument(rest)), text(argument(rest)));
            if base.ends_with(['→', '⟶']) { format!("{base}{}", script('_', &label, &base)) } else { base }
        }
        "tag" => format!("  by {}", text(argument(rest))),
        "verb" => {
            let mark = rest.split_off_first().map(|node| &node.kind);
            let (inside, later) = rest.split_at(rest.iter().position(|node| Some(&node.kind) == mark).unwrap_or(0));
            *rest = later.get(1..).unwrap_or_default();
            text(inside)
        }
        _ if let Some(sign) = SIGNS.get(name) => (*sign).to_owned(),
        _ if HIDING.contains(&name) => {
            *rest = &rest[usize::from(rest.first().is_some_and(|next| next.is('*')))..];
            argument(rest);
            " ".to_owned()
        }
        _ if SILENT.contains(&name)
            || name.starts_with("text")
            || name.starts_with("math")
            || name.ends_with("family")
            || name.ends_with("shape") =>
        {
            String::new()
        }
        _ => name.to_owned(),
    }
}
