//! Cuts a file into messages, derivations and reduction sequences.
//!
//! ```text
//! file ─format→ plain lines ─prose→ trees and outlines ─habits→ works
//!             └ LaTeX, Typst ─typeset→ trees and formulas ─┘
//! ```

mod braces;
mod cells;
mod format;
mod habits;
mod labels;
mod latex;
mod lines;
mod named;
mod outline;
mod prose;
mod saved;
mod tree;
mod typeset;
mod typst;
mod work;

use std::ops::Range;
use std::rc::Rc;

pub use labels::RuleName;
use lines::{Line, LineKind};
pub use saved::saved;
use typeset::Piece;
pub use work::*;

use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::source::{Source, Span};
use crate::notation::document::MESSAGE_IN_A_COMMENT;
use crate::notation::{Directives, Lexis, ParseMode, Parser, Token, tokenize_in};
use crate::rules::World;

pub enum Item {
    /// Settings and definitions, in these bytes of the source.
    Messages(Rc<Source>, Range<usize>),
    Passage(Passage),
}

/// What stands between two messages. Its layout is read last, since the messages before it choose the notation.
pub struct Passage(Kind);

enum Kind {
    Text(Rc<Source>, Vec<Line>, Vec<Piece>),
    Braces(Rc<Source>, Range<usize>),
    Read(Result<Work>),
}

pub enum Found {
    Work(Work),
    /// A derivation whose layout cannot be made out.
    Unreadable(Error),
    Skipped(Skipped),
    /// `Γ = …` on a line of its own. A passage gives none: it is written out where it is used.
    Context {
        name: String,
        entries: String,
        place: Span,
    },
}

#[derive(Clone, Copy)]
pub struct Skipped {
    pub place: Span,
    /// Whether it looks like a judgment or a sequence.
    pub may_be_work: bool,
}

/// A text, with the notation that it is written in.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub source: &'a Source,
    pub world: &'a World,
}

impl Passage {
    pub fn read(self, world: &World) -> Vec<Found> {
        match self.0 {
            Kind::Text(source, lines, pieces) => {
                let mut found = text(&source, lines, Page { source: &source, world });
                found.extend(pieces.into_iter().flat_map(|piece| typeset::found(&source, piece, world)));
                found.sort_by_key(|own| own.place().start);
                habits::apply(world, found)
            }
            Kind::Braces(source, range) => {
                braces::works(&source, range, Page { source: &source, world }).into_iter().map(Found::from).collect()
            }
            Kind::Read(Ok(mut work)) if world.syntax.lexis() != Lexis::default() => {
                let texts: Vec<String> = (1..=work.entries.len())
                    .map(|line| work.source.text[work.source.line_range(line)].to_owned())
                    .collect();
                work.retype(&texts, world);
                vec![Found::Work(work)]
            }
            Kind::Read(work) => vec![work.into()],
        }
    }
}

fn text(source: &Rc<Source>, mut lines: Vec<Line>, page: Page) -> Vec<Found> {
    lines.iter_mut().filter(|line| line.shape == LineKind::Text).for_each(|line| line.read_dashed_arrows(page));
    let (mut found, mut outlined) = (prose::sift(page, &mut lines), Vec::new());
    let vetted = |work: Result<Work>| work.map_or_else(Found::Unreadable, |work| prose::vetted(page, work));
    let outlines = |lines: &mut Vec<Line>| {
        outline::works(source, &std::mem::take(lines), page)
            .into_iter()
            .map(vetted)
            .map(|own| prose::unless_a_sentence(page, own))
            .collect::<Vec<_>>()
    };
    for paragraph in lines.split(|line| line.shape == LineKind::Blank) {
        if is_drawing(source, paragraph) {
            found.extend(outlines(&mut outlined));
            found.extend(tree::works(source, paragraph, page).into_iter().map(vetted));
        } else {
            outlined.extend(paragraph.iter().filter(|line| line.shape == LineKind::Text).cloned());
        }
    }
    found.extend(outlines(&mut outlined));
    found
}

impl Found {
    fn place(&self) -> Span {
        match self {
            Found::Work(work) => work.entries[0].place,
            Found::Unreadable(error) => error.labels.first().map_or(Span::UNKNOWN, |(place, _)| *place),
            Found::Skipped(Skipped { place, .. }) | Found::Context { place, .. } => *place,
        }
    }
}

impl From<Result<Work>> for Found {
    fn from(work: Result<Work>) -> Found {
        work.map_or_else(Found::Unreadable, Found::Work)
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

/// The items of a text file.
pub fn items(source: &Rc<Source>, directives: Directives, budget: &mut Budget) -> Result<Vec<Item>> {
    let ((plain, pieces), mut all) = (format::parts(source, budget)?, Vec::new());
    let is_whole = pieces.is_empty() && !source.is_markdown();
    let mut stretches = Vec::new();
    for range in plain {
        let text = &source.text[range.clone()];
        if source.is_markdown() && braces::are_used(text) {
            stretches.extend(braces::fenced(source, range));
        } else if braces::are_used(text) || is_whole && text.starts_with(MESSAGE_IN_A_COMMENT) {
            stretches.extend(braces::stretches(source, range));
        } else {
            stretches.push(braces::Stretch::Lines(range));
        }
    }
    let (mut lines, mut boundaries, mut unclosed) = (Vec::new(), Vec::new(), None);
    for stretch in stretches {
        match stretch {
            braces::Stretch::Messages(range) => boundaries.push((range.start, Item::Messages(source.clone(), range))),
            braces::Stretch::Braces(range) => {
                boundaries.push((range.start, Item::Passage(Passage(Kind::Braces(source.clone(), range)))))
            }
            braces::Stretch::Lines(range) => {
                let (mut own, error) = lines::of(source, range, directives, budget)?;
                boundaries.extend(
                    lines::take_messages(source, &mut own)
                        .into_iter()
                        .map(|range| (range.start, Item::Messages(source.clone(), range))),
                );
                lines.append(&mut own);
                unclosed = unclosed.or(error);
            }
        }
    }
    let mut placed = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Message(range) => boundaries.push((range.start, Item::Messages(source.clone(), range))),
            other => placed.push((other.start(source), other)),
        }
    }
    boundaries.sort_by_key(|(start, _)| *start);
    placed.sort_by_key(|(start, _)| *start);
    let (mut lines, mut placed) = (lines.into_iter().peekable(), placed.into_iter().peekable());
    for (end, boundary) in boundaries.into_iter().map(|(start, item)| (start, Some(item))).chain([(usize::MAX, None)]) {
        let lines = std::iter::from_fn(|| lines.next_if(|line| line.start < end)).collect();
        let pieces = std::iter::from_fn(|| placed.next_if(|(start, _)| *start < end)).map(|(_, piece)| piece).collect();
        all.extend([Item::Passage(Passage(Kind::Text(source.clone(), lines, pieces)))].into_iter().chain(boundary));
    }
    all.extend(unclosed.map(|error| Item::from(Err(error))));
    Ok(all)
}

/// A row of dashes is also a comment, as under a redex. It is a bar if the paragraph is no outline or sequence.
fn is_drawing(source: &Source, paragraph: &[Line]) -> bool {
    let rows: Vec<&Line> = paragraph.iter().filter(|line| line.shape != LineKind::Comment).collect();
    let is_outlined = |line: &&Line| {
        line.shape == LineKind::Text
            && (labels::by(source, &line.tokens).is_some() || is_arrow(source, &line.tokens[0]))
    };
    let is_drawn =
        |line: &&Line| line.shape == LineKind::Bar && !source.text[line.range.clone()].trim_start().starts_with('-');
    let has_bar = matches!(rows[..], [.., bar, last] if bar.shape == LineKind::Bar && last.shape == LineKind::Text)
        || rows.windows(2).any(|pair| pair[0].shape == LineKind::Text && pair[1].shape == LineKind::Bar)
            && rows.last().is_some_and(|last| last.shape == LineKind::Text)
        || rows.iter().any(is_drawn) && rows.iter().any(|line| line.shape == LineKind::Text);
    has_bar && !rows.iter().any(is_outlined)
}

/// Editors disagree on tabs. A layout is read with each of these widths, and must not depend on which.
const TAB_WIDTHS: [usize; 2] = [8, 4];

fn depends_on_tabs(place: Span) -> Error {
    Error::syntax("this derivation reads in two ways, depending on how wide a tab is")
        .label(place, "what this is a premise of depends on it")
        .hint("replace the tabs by spaces")
}
