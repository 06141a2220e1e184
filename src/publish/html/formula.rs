//! Maps the tokens of a formula to the classes of `page.css`, as markup or as data for `formula.js`.

use serde::Serialize;

use crate::notation::{Class, Formula, Piece};
use crate::publish::output::escaped;
use crate::publish::view::is_upright;

/// A formula's text, and its runs: each the first letter of its style and its length in UTF-16 units, as in `v1p3`.
#[derive(Serialize)]
pub struct Styled(String, String);

impl Styled {
    pub fn new(formula: &Formula) -> Styled {
        let (mut text, mut lengths) = (String::new(), String::new());
        for (style, run) in runs(formula, false) {
            lengths += &format!("{}{}", &style[..1], run.encode_utf16().count());
            text += run;
        }
        Styled(text, lengths)
    }
}

/// The content of an element of class `formula`.
pub fn spans(formula: &Formula, is_in_rule: bool) -> String {
    let span = |(style, run)| match style {
        "plain" => escaped(run),
        _ => format!(r#"<span class="{style}">{}</span>"#, escaped(run)),
    };
    runs(formula, is_in_rule).into_iter().map(span).collect()
}

pub fn formula(formula: &Formula, is_in_rule: bool) -> String {
    format!(r#"<span class="formula">{}</span>"#, spans(formula, is_in_rule))
}

/// Running text, with an element for each formula in it.
pub fn sentence(text: &Formula) -> String {
    let pieces: Vec<Piece> = text.pieces().collect();
    let is_prose = |piece: &Piece| piece.class == Class::Prose;
    let part = |run: &[Piece]| {
        let part = text.part(run[0].start..run[0].start + run.iter().map(|piece| piece.text.len()).sum::<usize>());
        if is_prose(&run[0]) { escaped(&part) } else { formula(&part, false) }
    };
    pieces.chunk_by(|one, next| is_prose(one) == is_prose(next)).map(part).collect()
}

/// The text in runs of one style. Each name is a run of its own.
fn runs(formula: &Formula, is_in_rule: bool) -> Vec<(&'static str, &str)> {
    let mut runs: Vec<(&str, std::ops::Range<usize>)> = Vec::new();
    for Piece { class, text, start } in formula.pieces() {
        let style = match class {
            Class::Quote => continue,
            Class::Name if !is_upright(text, is_in_rule) => "variable",
            Class::Keyword => "keyword",
            Class::Relation | Class::Index => "relation",
            Class::Prose => "text",
            _ => "plain",
        };
        match runs.last_mut() {
            Some(("plain", last)) if style == "plain" && last.end == start => last.end += text.len(),
            _ => runs.push((style, start..start + text.len())),
        }
    }
    runs.into_iter().map(|(style, range)| (style, &formula[range])).collect()
}
