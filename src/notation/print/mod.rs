//! Prints terms so that they read back as the same terms, in their dialect's notation and with no needless brackets.

mod atoms;
mod binders;
mod contexts;
mod declared;
mod forms;
mod patterns;
mod sugar;
mod terms;
mod types;

use std::ops::Range;

pub use declared::bracketed_reading;
pub use patterns::text_of;

use rustc_hash::FxHashSet;

use super::dialect::Construct;
use super::pretty::Mark;
use super::signs::{Role, Sign};
use super::{Class, Formula, Syntax, level};
use crate::base::limits::{SHOWN_NODES, deep};
use crate::term::globals::Globals;
use crate::term::{BoundNames, Op, Symbol, Term, context};

/// One printer serves all the judgments of a derivation, so that they share names for their contexts.
pub struct Printer<'a> {
    syntax: &'a Syntax,
    globals: &'a Globals,
    ascii: bool,
    /// Whether every compound part gets brackets.
    explicit: bool,
    /// Whether a global constant's fixed point, inside a larger term, prints as `γ(c)`.
    in_judgment: bool,
    node_limit: usize,
    /// Whether the places where lines may break are marked.
    marks_breaks: bool,

    text: Formula,
    nodes_left: usize,
    was_cut: bool,
    mark: Option<Range<usize>>,
    /// The context whose local constants are written by name.
    scope: Term,
    /// The names bound around the place being printed.
    bound: BoundNames,
    /// Whether this is the condition of an `if … then`, with no brackets between.
    in_condition: bool,
    /// Whether the next block goes on with the one around it, as `else if` does.
    continues_block: bool,
    /// The addresses of list literals that no longer end in `[]`, so that none is searched twice.
    broken_lists: FxHashSet<usize>,
    /// The names of the global constants in the term, which a binder must not capture.
    constants: FxHashSet<Symbol>,
    legend: contexts::Legend,
    own: declared::Declared,
}

impl<'a> Printer<'a> {
    pub fn new(syntax: &'a Syntax, globals: &'a Globals) -> Self {
        Printer {
            syntax,
            globals,
            ascii: false,
            explicit: false,
            in_judgment: false,
            node_limit: 100 * SHOWN_NODES,
            marks_breaks: false,
            text: Formula::default(),
            nodes_left: 0,
            was_cut: false,
            mark: None,
            scope: context::empty(),
            bound: BoundNames::default(),
            in_condition: false,
            continues_block: false,
            broken_lists: FxHashSet::default(),
            constants: FxHashSet::default(),
            legend: contexts::Legend::default(),
            own: declared::Declared::default(),
        }
    }

    pub fn ascii(self, ascii: bool) -> Self {
        Printer { ascii, ..self }
    }

    /// Marks where lines may break, for [`laid_out`](super::laid_out).
    pub fn marking_breaks(self, marks_breaks: bool) -> Self {
        Printer { marks_breaks, ..self }
    }

    pub fn fully_bracketed(self) -> Self {
        Printer { explicit: true, ..self }
    }

    pub fn for_judgments(self) -> Self {
        Printer { in_judgment: true, ..self }
    }

    /// Cuts each term with `…` after this many nodes.
    pub fn cut_after(self, node_limit: usize) -> Self {
        Printer { node_limit, ..self }
    }

    /// Prints a term, a type, a context or a session: their operators tell them apart.
    pub fn formula(&mut self, term: &Term) -> Formula {
        self.formula_in(&context::empty(), term)
    }

    /// The plain text of [`formula`](Printer::formula).
    pub fn print(&mut self, term: &Term) -> String {
        self.formula(term).into()
    }

    /// Prints a term in a judgment whose context is `scope`.
    pub fn formula_in(&mut self, scope: &Term, term: &Term) -> Formula {
        (self.nodes_left, self.mark) = (self.node_limit, None);
        self.broken_lists = FxHashSet::default();
        if let Some(grammar) = &self.syntax.grammar {
            return self.declared(grammar, term);
        } else if *term.op() == Op::Context {
            return self.context(term);
        }
        self.apart(scope, term, |printer| match term.op() {
            Op::Fix => printer.fixed_point(term),
            _ => printer.term(term, level::OPEN, true),
        })
    }

    /// A term short enough for a sentence.
    pub fn brief(&mut self, term: &Term) -> Formula {
        let limit = std::mem::replace(&mut self.node_limit, 80);
        let text = self.formula(term).shortened(100);
        self.node_limit = limit;
        text
    }

    /// Where the `Mark` of the last term stands in its text.
    pub fn mark(&self) -> Option<Range<usize>> {
        self.mark.clone()
    }

    /// Whether any term so far had to be cut.
    pub fn was_cut(&self) -> bool {
        self.was_cut
    }

    /// A sign of the notation, in ASCII if that was asked for.
    pub fn sign(&self, sign: &str) -> Formula {
        let mut formula = Formula::default();
        formula.push_notation(sign, self.ascii);
        formula
    }

    /// The text that `print` writes for `term`, which stands on its own in `scope`.
    fn apart(&mut self, scope: &Term, term: &Term, print: impl FnOnce(&mut Self)) -> Formula {
        let (mut pending, mut constants, mut visited) = (vec![term], FxHashSet::default(), 0);
        while let Some(node) = pending.pop().filter(|_| visited < self.node_limit) {
            match node.op() {
                Op::Const(id) => drop(constants.insert(id.name)),
                Op::Context => {}
                _ if context::definition_of(scope, node).is_some() => {}
                _ => pending.extend(node.children().iter().rev()),
            }
            visited += 1;
        }
        let text = std::mem::take(&mut self.text);
        let scope = std::mem::replace(&mut self.scope, scope.clone());
        let bound = std::mem::take(&mut self.bound);
        let constants = std::mem::replace(&mut self.constants, constants);
        deep(|| print(self));
        (self.scope, self.bound, self.constants) = (scope, bound, constants);
        std::mem::replace(&mut self.text, text)
    }

    fn has(&self, construct: Construct) -> bool {
        self.syntax.has(construct)
    }

    /// Counts a node, or writes `…` if there is no room for it.
    fn has_room(&mut self) -> bool {
        if self.nodes_left == 0 {
            self.was_cut = true;
            self.write("…");
            return false;
        }
        self.nodes_left -= 1;
        true
    }

    /// Writes notation.
    fn write(&mut self, notation: &str) {
        self.text.push_notation(notation, self.ascii);
    }

    /// Writes a user's name, which is never transliterated.
    fn name(&mut self, name: &str) {
        self.text.push(Class::Name, name);
    }

    /// Writes the word or sign of a rule file's constructor.
    fn constructor(&mut self, name: &str) {
        let class = match Sign::spelt(name) {
            Some(sign) if sign.role == Role::Letter => Class::Name,
            _ if name.starts_with(char::is_alphabetic) => Class::Keyword,
            _ => Class::OwnSign,
        };
        self.text.push(class, name);
    }

    /// Runs `inner` as one part of the layout.
    fn part(&mut self, start: Mark, inner: impl FnOnce(&mut Self)) {
        self.note(start);
        inner(self);
        self.note(Mark::End);
    }

    /// A part whose breaks are all taken if it does not fit a line, and lead `offset` columns to the right.
    fn block(&mut self, offset: u8, inner: impl FnOnce(&mut Self)) {
        if std::mem::take(&mut self.continues_block) {
            return inner(self);
        }
        self.part(Mark::Hang(offset), |printer| printer.part(Mark::Group, inner));
    }

    /// Prints the last part of a block, which goes on with that block if `is_alike`.
    fn last_of_block(&mut self, last: &Term, is_alike: bool) {
        self.continues_block = is_alike && !self.explicit;
        self.whole(last);
        self.continues_block = false;
    }

    /// Writes `notation` after a place where the enclosing block may break.
    fn write_after_break(&mut self, notation: &str) {
        self.note(Mark::Break);
        self.write(notation);
    }

    /// A part that moves to a new line if it does not fit on this one.
    fn flowing(&mut self, inner: impl FnOnce(&mut Self)) {
        self.part(Mark::Group, |printer| {
            printer.note(Mark::Break);
            inner(printer);
        });
    }

    /// As `flowing`, and the new line is indented.
    fn flowing_right(&mut self, inner: impl FnOnce(&mut Self)) {
        self.part(Mark::Indent, |printer| printer.flowing(inner));
    }

    fn note(&mut self, mark: Mark) {
        if self.marks_breaks {
            self.text.mark(mark);
        }
    }

    /// Writes the dialect's spelling of a canonical word or sign.
    fn spell(&mut self, canonical: &str) {
        let dialect = self.syntax.dialect;
        self.write(dialect.spellings.get(canonical).map_or(canonical, String::as_str));
    }

    fn bracketed(&mut self, needed: bool, inner: impl FnOnce(&mut Self)) {
        if !needed {
            return deep(|| inner(self));
        }
        let outside = std::mem::take(&mut self.in_condition);
        self.write("(");
        deep(|| self.part(Mark::Hang(0), inner));
        self.write(")");
        self.in_condition = outside;
    }

    fn enclosed<'t>(&mut self, open: &str, items: impl IntoIterator<Item = &'t Term>, close: &str) {
        self.write(open);
        self.separated(items, Self::whole);
        self.write(close);
    }

    fn separated<'t>(&mut self, items: impl IntoIterator<Item = &'t Term>, mut each: impl FnMut(&mut Self, &Term)) {
        self.note(Mark::Hang(0));
        for (index, item) in items.into_iter().enumerate() {
            let is_last = self.nodes_left == 0;
            if index == 0 {
                each(self, item);
            } else {
                self.write(",");
                self.flowing(|printer| {
                    printer.write(" ");
                    each(printer, item);
                });
            }
            if is_last {
                break;
            }
        }
        self.note(Mark::End);
    }
}
