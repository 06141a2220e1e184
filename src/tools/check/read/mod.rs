//! Cuts a file into messages, derivations and reduction sequences. It looks at layout and signs, and parses nothing.

mod braces;
mod cells;
mod lines;
mod outline;
mod saved;
mod tree;

use std::ops::Range;
use std::rc::Rc;

use lines::{Line, LineKind};
pub use saved::saved;

use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::source::{Source, Span};
use crate::notation::{Directives, Lexeme, Token};
use crate::notation::{Lexis, tokenize_in};
use crate::notation::{ParseMode, Parser};
use crate::rules::World;

pub enum Item {
    /// Settings and definitions, in these bytes of the source.
    Messages(Rc<Source>, Range<usize>),
    Passage(Passage),
}

/// What stands between two messages. Its layout is read last, since the messages before it choose the notation.
pub struct Passage(Kind);

enum Kind {
    Outlines(Rc<Source>, Vec<Line>),
    Drawing(Rc<Source>, Vec<Line>),
    Braces(Rc<Source>, Range<usize>),
    Read(Result<Work>),
}

/// A text, with the notation that it is written in.
#[derive(Clone, Copy)]
struct Page<'a> {
    source: &'a Source,
    world: &'a World,
}

impl Passage {
    /// An error stands for a derivation whose layout cannot be made out.
    pub fn works(self, world: &World) -> Vec<Result<Work>> {
        let lexis = world.syntax.lexis();
        let cut = |source: &Source, range| tokenize_in(lexis, source, range, |_| None);
        let again = |source: &Source, mut lines: Vec<Line>| {
            lines
                .iter_mut()
                .filter(|line| lexis.has_dashed_arrows && line.shape == LineKind::Text)
                .for_each(|line| line.tokens = cut(source, line.range.clone()));
            lines
        };
        match self.0 {
            Kind::Outlines(source, lines) => {
                outline::works(&source, &again(&source, lines), Page { source: &source, world })
            }
            Kind::Drawing(source, lines) => tree::works(&source, &lines, Page { source: &source, world }),
            Kind::Braces(source, range) => braces::works(&source, range, Page { source: &source, world }),
            Kind::Read(Ok(mut work)) if lexis != Lexis::default() => {
                work.entries
                    .iter_mut()
                    .zip(1..)
                    .for_each(|(entry, line)| entry.tokens = cut(&work.source, work.source.line_range(line)));
                vec![Ok(work)]
            }
            Kind::Read(work) => vec![work],
        }
    }
}

impl From<Result<Work>> for Item {
    fn from(work: Result<Work>) -> Item {
        Item::Passage(Passage(Kind::Read(work)))
    }
}

impl Page<'_> {
    fn tokens(self, range: Range<usize>) -> Vec<Token> {
        tokenize_in(self.world.syntax.lexis(), self.source, range, |_| None)
    }

    /// Whether the tokens are a whole judgment of a language file. A dialect's are known by their signs.
    fn is_declared(self, tokens: &[Token]) -> bool {
        let parser = Parser::new(&self.world.syntax, self.source, ParseMode::Judgment).knowing(&self.world.globals);
        self.world.syntax.grammar.as_ref().is_some_and(|grammar| parser.statement(grammar, tokens).is_ok())
    }
}

/// A derivation or a reduction sequence, as it was written.
pub struct Work {
    pub source: Rc<Source>,
    pub is_sequence: bool,
    /// The nodes in pre-order, or the lines of the sequence with their arrows. There is at least one.
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub depth: usize,
    pub tokens: Vec<Token>,
    /// Where it stands in the user's file. In a RON file its tokens lie elsewhere.
    pub place: Span,
    pub rule: Option<RuleName>,
}

#[derive(Clone)]
pub struct RuleName {
    pub text: String,
}

/// The items of a text file.
pub fn items(source: &Rc<Source>, directives: Directives, budget: &mut Budget) -> Result<Vec<Item>> {
    if braces::are_used(&source.text) {
        return Ok(braces::items(source));
    }
    let (lines, unclosed) = lines::of(source, directives, budget)?;
    let (mut items, mut outlined, mut at) = (Vec::new(), Vec::new(), 0);
    let outlines = |lines: &mut Vec<Line>| {
        (!lines.is_empty()).then(|| Item::Passage(Passage(Kind::Outlines(source.clone(), std::mem::take(lines)))))
    };
    while let Some(line) = lines.get(at) {
        let length = match line.shape {
            LineKind::Blank => 1,
            LineKind::Message => {
                items.extend(outlines(&mut outlined));
                let length = lines::message_length(source, &lines[at..]);
                items.push(Item::Messages(source.clone(), line.range.start..lines[at + length - 1].range.end));
                length
            }
            _ => {
                let ends = |line: &Line| matches!(line.shape, LineKind::Blank | LineKind::Message);
                let paragraph = lines[at..].split(ends).next().unwrap_or_default();
                if is_drawing(source, paragraph) {
                    items.extend(outlines(&mut outlined));
                    items.push(Item::Passage(Passage(Kind::Drawing(source.clone(), paragraph.to_vec()))));
                } else {
                    outlined.extend(paragraph.iter().filter(|line| line.shape == LineKind::Text).cloned());
                }
                paragraph.len()
            }
        };
        at += length;
    }
    items.extend(outlines(&mut outlined));
    items.extend(unclosed.map(|error| Item::from(Err(error))));
    Ok(items)
}

/// A row of dashes is also a comment, as under a redex. It is a bar if the paragraph is no outline or sequence.
fn is_drawing(source: &Source, paragraph: &[Line]) -> bool {
    let rows: Vec<&Line> = paragraph.iter().filter(|line| line.shape != LineKind::Comment).collect();
    let is_outlined = |line: &&Line| {
        line.shape == LineKind::Text
            && (outline::by(source, &line.tokens).is_some() || is_arrow(source, &line.tokens[0]))
    };
    let is_drawn =
        |line: &&Line| line.shape == LineKind::Bar && !source.text[line.range.clone()].trim_start().starts_with('-');
    let has_bar = matches!(rows[..], [.., bar, last] if bar.shape == LineKind::Bar && last.shape == LineKind::Text)
        || rows.windows(2).any(|pair| pair[0].shape == LineKind::Text && pair[1].shape == LineKind::Bar)
            && rows.last().is_some_and(|last| last.shape == LineKind::Text)
        || rows.iter().any(is_drawn) && rows.iter().any(|line| line.shape == LineKind::Text);
    has_bar && !rows.iter().any(is_outlined)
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
        depth += i64::from(token.opens()) - i64::from(token.closes());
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
const RESULT_SIGNS: [Lexeme; 4] = [Lexeme::Arrow, Lexeme::DoubleArrow, Lexeme::DownArrow, Lexeme::HookArrow];

/// Whether a judgment cannot end with this token.
fn needs_more(token: &Token) -> bool {
    RESULT_SIGNS.contains(&token.kind)
        || matches!(token.kind, Lexeme::Turnstile | Lexeme::Colon | Lexeme::Comma | Lexeme::Dot)
}

impl RuleName {
    /// The name without the brackets or the mark of a fault that may go with it.
    pub fn new(written: &str) -> Option<RuleName> {
        let text = ["✗", "!!"].iter().fold(written, |text, mark| text.split(mark).next().unwrap_or_default()).trim();
        let text = text.strip_prefix("by ").unwrap_or(text).trim();
        let unwrapped = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
        let text = [('(', ')'), ('[', ']')].into_iter().find_map(unwrapped).unwrap_or(text).trim();
        (!text.is_empty()).then(|| RuleName { text: text.replace(['‐', '‑', '–', '−'], "-") })
    }

    pub fn is_hole(&self) -> bool {
        self.text == "?"
    }
}

impl Entry {
    /// On one line, for showing.
    pub fn text(&self, source: &Source) -> String {
        text_of(source, &self.tokens)
    }
}

pub fn text_of(source: &Source, tokens: &[Token]) -> String {
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        text.extend((at > 0 && !tokens[at - 1].touches(token)).then_some(' '));
        text += source.slice(token.span);
    }
    text
}

/// Editors disagree on tabs. A layout is read with each of these widths, and must not depend on which.
const TAB_WIDTHS: [usize; 2] = [8, 4];

fn depends_on_tabs(place: Span) -> Error {
    Error::syntax("this derivation reads in two ways, depending on how wide a tab is")
        .label(place, "what this is a premise of depends on it")
        .hint("replace the tabs by spaces")
}
