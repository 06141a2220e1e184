//! What the readers of LaTeX and Typst find in a document, and the derivations and sequences among it.

use std::ops::Range;
use std::rc::Rc;

use super::named::is_name;
use super::{Entry, Found, Page, RuleName, Skipped, Work, has, is_arrow, prose};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::notation::Lexeme;
use crate::rules::World;

const DEEPEST_TREE: usize = 1_000;
/// The soft hyphen, where a word goes on in the next line.
pub const WORD_BREAK: char = '\u{AD}';

/// Its ranges are bytes of the document.
pub enum Piece {
    Tree(Result<Tree>),
    /// The rows of a formula that holds no tree.
    Formula(Vec<Row>),
    /// Text that is set as it is typed.
    Verbatim(Range<usize>),
    Message(Range<usize>),
}

pub struct Row {
    pub text: String,
    /// The names of its rules, if they have a column of their own.
    pub label: String,
    pub bytes: Range<usize>,
}

/// In pre-order. With no node it is the nothing that stands over an axiom's bar.
#[derive(Clone, Default)]
pub struct Tree(pub(super) Vec<Node>);

#[derive(Clone)]
pub(super) struct Node {
    pub depth: usize,
    pub text: String,
    pub label: Option<RuleName>,
    pub has_bar: bool,
    /// What its derivation is called elsewhere.
    pub name: Option<String>,
    pub bytes: Range<usize>,
}

impl Row {
    pub fn new(text: String, bytes: Range<usize>) -> Row {
        Row { text, label: String::new(), bytes }
    }

    pub fn continue_with(&mut self, next: Row) {
        self.text.extend([" ", &next.text]);
        self.label.extend([" ", &next.label]);
        self.bytes.end = self.bytes.end.max(next.bytes.end);
    }
}

/// With single spaces, and with the words whole that a line's end has cut.
pub(super) fn tidied(text: &str) -> String {
    unbroken(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn unbroken(text: &str) -> String {
    let mut parts = text.split(WORD_BREAK);
    parts.next().into_iter().chain(parts.map(str::trim_start)).collect()
}

impl Tree {
    pub fn leaf(text: &str, bytes: Range<usize>) -> Tree {
        let text = tidied(text);
        let is_nothing = text.is_empty() || text == "✓";
        Tree(Vec::from_iter((!is_nothing).then_some(Node {
            depth: 0,
            text,
            label: None,
            has_bar: true,
            name: None,
            bytes,
        })))
    }

    /// A conclusion that is left empty is a hole.
    pub fn over(conclusion: &str, bytes: Range<usize>, label: &str, premises: Vec<Tree>) -> Result<Tree> {
        let mut tree = Tree::leaf(if conclusion.trim().is_empty() { "?" } else { conclusion }, bytes);
        tree.name(label);
        tree.0.extend(
            premises.into_iter().flat_map(|premise| premise.0).map(|node| Node { depth: node.depth + 1, ..node }),
        );
        if tree.0.iter().any(|node| node.depth > DEEPEST_TREE) {
            return Err(Error::limit("a typeset tree may be at most 1,000 deep"));
        }
        Ok(tree)
    }

    /// From rows with their depths. A label may end in `(D1)`, which names that part, or be `see D1`.
    pub fn outlined(rows: impl Iterator<Item = (usize, Row)>) -> Tree {
        let mut nodes = Vec::new();
        for (depth, Row { text, label, bytes }) in rows {
            let node = Node { depth, text: tidied(&text), label: None, has_bar: true, name: None, bytes };
            let (label, name) = match label.trim().strip_suffix(')').and_then(|own| own.rsplit_once(" (")) {
                Some((label, name)) if is_name(name) => (label, Some(name.to_owned())),
                _ => (label.trim(), None),
            };
            match label.strip_prefix("see ").filter(|name| is_name(name)) {
                Some(name) => {
                    let above = Node { depth: depth + 1, text: name.to_owned(), ..node.clone() };
                    nodes.extend([Node { has_bar: false, ..node }, above]);
                }
                None => nodes.push(Node { label: RuleName::new(label), name, ..node }),
            }
        }
        Tree(nodes)
    }

    /// Premises side by side.
    pub fn beside(trees: impl Iterator<Item = Tree>) -> Tree {
        Tree(trees.flat_map(|tree| tree.0).collect())
    }

    pub fn with_bar(mut self, has_bar: bool) -> Tree {
        self.0.first_mut().into_iter().for_each(|root| root.has_bar = has_bar);
        self
    }

    /// Gives the last rule a name, unless it has one.
    pub fn name(&mut self, label: &str) {
        self.0.first_mut().into_iter().for_each(|root| root.label = root.label.take().or(RuleName::new(label)));
    }

    pub fn size(&self) -> usize {
        self.0.iter().map(|node| node.text.len() + 1).sum()
    }
}

impl Piece {
    pub fn start(&self, source: &Source) -> usize {
        match self {
            Piece::Verbatim(bytes) | Piece::Message(bytes) => bytes.start,
            Piece::Formula(rows) => rows.first().map_or(0, |row| row.bytes.start),
            Piece::Tree(Ok(tree)) => tree.0.first().map_or(0, |root| root.bytes.start),
            Piece::Tree(Err(error)) => error.labels.first().map_or(0, |(place, _)| source.range(*place).start),
        }
    }
}

/// The lines that hold a message after a comment sign, such as `% :dialect pcf`. Our own exports put `>` first.
pub fn messages(text: &str, sign: &str) -> Vec<Piece> {
    let (mut pieces, mut end) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        let message = line.trim_start().strip_prefix(sign).map(str::trim_start);
        let is_message = |own: &&str| {
            matches!(own.as_bytes(), [b':', b'a'..=b'z', ..]) || own.starts_with("define ") && own.contains(['=', '≡'])
        };
        let marked = message.and_then(|own| own.strip_prefix("> ")).filter(|_| line.starts_with(&format!("{sign}>")));
        pieces.extend(marked.or(message.filter(is_message)).map(|own| Piece::Message(end - own.len()..end)));
    }
    pieces
}

pub(super) fn found(source: &Rc<Source>, piece: Piece, world: &World) -> Vec<Found> {
    let place = |bytes: &Range<usize>| source.span(bytes.start, bytes.end.max(bytes.start));
    let work = |entries: Vec<Entry>, texts: &[String], is_sequence| {
        let mut work = Work::new(source, entries, is_sequence);
        work.retype(texts, world);
        work
    };
    match piece {
        Piece::Tree(Err(error)) => vec![Found::Unreadable(error)],
        Piece::Tree(Ok(Tree(nodes))) if !nodes.is_empty() => {
            let entry = |node: &Node| Entry {
                depth: node.depth,
                tokens: Vec::new(),
                place: place(&node.bytes),
                rule: node.label.clone(),
            };
            let tree = |nodes: &[Node]| {
                let texts: Vec<String> = nodes.iter().map(|node| node.text.clone()).collect();
                Found::Work(work(nodes.iter().map(entry).collect(), &texts, false))
            };
            // Premises that never got their conclusion are several trees.
            nodes.chunk_by(|_, next| next.depth > 0).map(tree).collect()
        }
        Piece::Formula(rows) => {
            let rows: Vec<_> = rows.into_iter().filter(|row| !row.text.trim().is_empty()).collect();
            let entries = rows.iter().map(|row| Entry {
                depth: 0,
                tokens: Vec::new(),
                place: place(&row.bytes),
                rule: RuleName::new(&row.label),
            });
            let texts: Vec<String> = rows.iter().map(|row| unbroken(row.text.trim())).collect();
            formula(work(entries.collect(), &texts, true), world)
        }
        _ => Vec::new(),
    }
}

/// A row starts a sequence, goes on with one, names a context, or is none of our business.
fn formula(rows: Work, world: &World) -> Vec<Found> {
    let (page, mut found) = (Page { source: &rows.source, world }, Vec::new());
    for mut entry in rows.entries.into_iter().filter(|entry| !entry.tokens.is_empty()) {
        if let Some(at) = page.label(&entry.tokens).filter(|at| *at > 0 && entry.rule.is_none()) {
            entry.rule = RuleName::new(page.source.slice(crate::notation::span_of(&entry.tokens.split_off(at))));
        }
        let goes_on = is_arrow(page.source, &entry.tokens[0]) || entry.tokens[0].kind == Lexeme::Equals;
        let place: Span = entry.place;
        match (prose::definition(page, &entry.tokens), found.last_mut()) {
            (Some(Found::Context { name, entries, .. }), _) => found.push(Found::Context { name, entries, place }),
            _ if has(&entry.tokens, Lexeme::Turnstile) => {
                found.push(Found::Skipped(Skipped { place, may_be_work: true }))
            }
            (_, Some(Found::Work(sequence))) if goes_on => sequence.entries.push(entry),
            _ => found.push(Found::Work(Work::new(&rows.source, vec![entry], true))),
        }
    }
    let names_a_rule = |entry: &Entry| entry.rule.as_ref().is_some_and(|label| page.names_rules(label));
    let vetted = |own: Found| match own {
        Found::Work(ref work) if work.entries.len() > 1 && work.entries[1..].iter().all(names_a_rule) => Some(own),
        Found::Work(work) if !super::super::sequence::is_meant(world, &work) => {
            let has_steps = work.entries.len() > 1 && is_arrow(&work.source, &work.entries[1].tokens[0]);
            has_steps.then(|| Found::Skipped(Skipped { place: work.entries[0].place, may_be_work: true }))
        }
        other => Some(other),
    };
    found.into_iter().filter_map(vetted).collect()
}
