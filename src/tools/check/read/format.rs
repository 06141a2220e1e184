//! What kind of document a file is, and which of its bytes are plain text.

use std::ops::Range;

use super::typeset::{self, Piece};
use super::{latex, named, typst};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::source::Source;

/// The memory that reading takes for each byte of a file.
const PLAIN_BYTES: usize = 20;
const TYPESET_BYTES: usize = 80;

/// The bytes that are read as they are typed, and what is found in the rest.
pub fn parts(source: &Source, budget: &mut Budget) -> Result<(Vec<Range<usize>>, Vec<Piece>)> {
    let (text, starts_a_line) =
        (&source.text, |front: &str| source.text.lines().any(|line| line.trim_start().starts_with(front)));
    let check_room = |bytes: usize| budget.check_text(text.len().saturating_mul(bytes));
    let mut pieces = if source.is_markdown() {
        check_room(TYPESET_BYTES)?;
        let (plain, pieces) = markdown(source);
        return Ok((plain, named::assemble(source, pieces, budget)?));
    } else if source.has_extension(&["tex", "ltx", "latex"])
        || starts_a_line("\\begin{")
        || starts_a_line("\\documentclass")
    {
        check_room(TYPESET_BYTES)?;
        latex::pieces(source, text, true).into_iter().chain(typeset::messages(text, "%")).collect::<Vec<_>>()
    } else if source.has_extension(&["typ"]) || starts_a_line("#import \"@preview/") {
        check_room(TYPESET_BYTES)?;
        typst::pieces(source).into_iter().chain(typeset::messages(text, "//")).collect()
    } else {
        return check_room(PLAIN_BYTES).map(|()| (std::iter::once(0..text.len()).collect(), Vec::new()));
    };
    let verbatim = pieces.extract_if(.., |piece| matches!(piece, Piece::Verbatim(_)));
    let mut plain: Vec<_> =
        verbatim.filter_map(|piece| if let Piece::Verbatim(bytes) = piece { Some(bytes) } else { None }).collect();
    plain.sort_by_key(|bytes| bytes.start);
    plain.dedup();
    Ok((plain, named::assemble(source, pieces, budget)?))
}

/// Its formulas are LaTeX. A fenced block is plain, unless it says that it is a formula.
fn markdown(source: &Source) -> (Vec<Range<usize>>, Vec<Piece>) {
    let (mut plain, mut formulas) = (Vec::<Range<usize>>::new(), String::new());
    let (mut fence, mut in_display, mut start) = (None::<bool>, false, 0);
    for line in source.text.split_inclusive('\n') {
        let (opened, was_formula) = (line.trim_start().strip_prefix("```"), fence == Some(true) || in_display);
        if let Some(kind) = opened {
            (fence, in_display) = (fence.is_none().then(|| matches!(kind.trim(), "math" | "latex" | "tex")), false);
        } else if fence.is_none() {
            in_display ^= line.matches("$$").count() % 2 == 1;
        }
        let is_formula = was_formula || fence == Some(true) || fence.is_none() && line.contains("$$");
        match (opened, fence) {
            (Some(_), _) if is_formula => {
                formulas += &line.replacen("```", " $$", 1).replace(|next: char| next.is_ascii_alphabetic(), " ")
            }
            // A `$` that a line leaves open is a price.
            (None, None | Some(true)) if is_formula || line.matches('$').count() % 2 == 0 => formulas += line,
            _ => formulas += &" ".repeat(line.len()),
        }
        let end = start + line.len();
        match plain.last_mut() {
            _ if is_formula => {}
            Some(last) if last.end == start => last.end = end,
            _ => plain.push(start..end),
        }
        start = end;
    }
    (plain, latex::pieces(source, &formulas, false))
}
