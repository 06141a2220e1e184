//! A derivation or a sequence as it was written, and what its signs say before it is parsed.

use std::rc::Rc;

use super::{Page, RuleName};
use crate::base::source::{Source, Span, clean};
use crate::notation::{Lexeme, Token};
use crate::rules::World;

pub struct Work {
    pub source: Rc<Source>,
    pub is_sequence: bool,
    /// The nodes in pre-order, or the lines of the sequence with their arrows. There is at least one.
    pub entries: Vec<Entry>,
    /// On how it was read.
    pub remarks: Vec<(Span, String)>,
}

pub struct Entry {
    pub depth: usize,
    pub tokens: Vec<Token>,
    /// Where it stands in the user's file. Its tokens may lie in a copy.
    pub place: Span,
    pub rule: Option<RuleName>,
}

impl Work {
    pub(super) fn new(source: &Rc<Source>, entries: Vec<Entry>, is_sequence: bool) -> Work {
        Work { source: source.clone(), is_sequence, entries, remarks: Vec::new() }
    }

    /// Gives each entry another text, and keeps its place.
    pub(super) fn retype(&mut self, texts: &[String], world: &World) {
        self.source = Rc::new(Source::copy(
            texts.iter().map(|text| clean(text).replace('\n', " ")).collect::<Vec<_>>().join("\n"),
        ));
        let page = Page { source: &self.source, world };
        self.entries
            .iter_mut()
            .zip(1..)
            .for_each(|(entry, line)| entry.tokens = page.tokens(page.source.line_range(line)));
    }
}

/// `→`, or the `↠` that some write for `→*`.
pub fn is_arrow(source: &Source, token: &Token) -> bool {
    token.kind == Lexeme::Arrow || source.slice(token.span) == "↠"
}

/// The tokens that no brackets enclose, each after its place.
pub fn outermost(tokens: &[Token]) -> impl Iterator<Item = (usize, &Token)> {
    let mut depth = 0i64;
    tokens.iter().enumerate().filter(move |(_, token)| {
        let before = depth;
        depth += token.depth_change();
        before.min(depth) <= 0
    })
}

pub fn has(tokens: &[Token], kind: Lexeme) -> bool {
    tokens.iter().any(|token| token.kind == kind)
}

/// Whether there is a `?` in them, or the dots that stand for a folded part.
pub fn has_hole(source: &Source, tokens: &[Token]) -> bool {
    let is_hole = |token: &Token| token.kind == Lexeme::Other && matches!(source.slice(token.span), "?" | "⋮");
    tokens.is_empty() || has(tokens, Lexeme::Ellipsis) || tokens.iter().any(is_hole)
}

/// Whether they look like `x:bool ∈ Γ` or `3 = 2 + 1`, which people write among the premises.
pub fn is_side_condition(source: &Source, tokens: &[Token]) -> bool {
    let is_sign = |token: &Token| matches!(source.slice(token.span), "∈" | "∉" | "⪯");
    let relates = |kind: &Lexeme| has(tokens, *kind);
    !has(tokens, Lexeme::Turnstile)
        && (tokens.iter().any(is_sign)
            || [Lexeme::Equals, Lexeme::Unequal].iter().any(relates)
                && !RESULT_SIGNS.iter().chain([&Lexeme::Colon]).any(relates))
}

/// What stands before the result of an evaluation or a step.
pub const RESULT_SIGNS: [Lexeme; 4] = [Lexeme::Arrow, Lexeme::DoubleArrow, Lexeme::DownArrow, Lexeme::HookArrow];

/// Whether a judgment cannot end with this token.
pub fn needs_more(token: &Token) -> bool {
    RESULT_SIGNS.contains(&token.kind)
        || matches!(token.kind, Lexeme::Turnstile | Lexeme::Colon | Lexeme::Comma | Lexeme::Dot)
}

impl Entry {
    /// On one line, for showing.
    pub fn text(&self, source: &Source) -> String {
        text_of(source, &self.tokens)
    }
}

pub fn text_of(source: &Source, tokens: &[Token]) -> String {
    text_with(source, tokens, |_| None)
}

/// With the tokens for whose place `replacement` has another text.
pub(super) fn text_with(
    source: &Source,
    tokens: &[Token],
    mut replacement: impl FnMut(usize) -> Option<String>,
) -> String {
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        text.extend((at > 0 && !tokens[at - 1].touches(token)).then_some(' '));
        text += replacement(at).as_deref().unwrap_or(source.slice(token.span));
    }
    text
}
