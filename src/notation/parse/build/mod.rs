//! Builds terms from pest's pairs, refusing what the dialect lacks and taking sugar apart.

mod binders;
mod constructors;
mod definitions;
mod lists;
mod messages;
mod operators;
mod patterns;
mod terms;
mod types;

use std::cell::Cell;

use pest::iterators::Pairs;

use super::Rule;
use super::classify::{Terminal, too_deep};
use super::complaints::foreign;
use crate::base::error::{Error, Result};
use crate::base::limits::{CHAIN, NESTING, deep};
use crate::base::source::Span;
use crate::notation::dialect::Construct;
use crate::notation::{ParseMode, Parser};
use crate::term::{Op, Style, Symbol, Term};

type Pair<'i> = pest::iterators::Pair<'i, Rule>;

pub struct Builder<'a> {
    parser: &'a Parser<'a>,
    terminals: &'a [Terminal],
    /// Where each terminal starts in the text that pest read.
    offsets: &'a [usize],
    depth: Cell<usize>,
}

/// The children of `pair` that are one of `rules`.
fn parts<'i>(pair: &Pair<'i>, rules: &[Rule]) -> Vec<Pair<'i>> {
    pair.clone().into_inner().filter(|child| rules.contains(&child.as_rule())).collect()
}

/// The first child that is one of `rules`, if there is one.
fn find<'i>(pair: &Pair<'i>, rules: &[Rule]) -> Option<Pair<'i>> {
    pair.clone().into_inner().find(|child| rules.contains(&child.as_rule()))
}

/// The first child that is one of `rules`, where the grammar promises one.
fn part<'i>(pair: &Pair<'i>, rules: &[Rule]) -> Pair<'i> {
    find(pair, rules).expect("the grammar puts this part here")
}

const NAME: &[Rule] = &[Rule::NAME, Rule::U];

fn plain(op: Op, children: impl IntoIterator<Item = Term>, span: Span) -> Term {
    Term::written(op, children.into_iter().collect(), span, Style::Plain)
}

fn sugared(op: Op, children: impl IntoIterator<Item = Term>, span: Span) -> Term {
    Term::written(op, children.into_iter().collect(), span, Style::Sugared)
}

fn styled(op: Op, children: impl IntoIterator<Item = Term>, span: Span, style: Style) -> Term {
    Term::written(op, children.into_iter().collect(), span, style)
}

/// The phrases that nest with no brackets. The classifier has already counted those.
fn is_nesting(rule: Rule) -> bool {
    use Rule::*;
    matches!(rule, abstraction | conditional | let_in | local | letrec | fixed_point | fixed_function | method)
        || matches!(rule, prefix_form | substituted | quantified | type_abstraction | matching | with_where | mixfix)
}

impl<'a> Builder<'a> {
    pub fn new(parser: &'a Parser<'a>, terminals: &'a [Terminal], offsets: &'a [usize]) -> Self {
        Builder { parser, terminals, offsets, depth: Cell::new(0) }
    }

    /// The one phrase of an `only_…` entry point.
    pub fn only(&self, mut pairs: Pairs<Rule>) -> Result<Term> {
        self.build(&pairs.next().expect("an entry point holds one phrase"))
    }

    /// The term that a phrase stands for.
    fn build(&self, pair: &Pair) -> Result<Term> {
        self.nested(pair, is_nesting(pair.as_rule()), || match pair.as_rule() {
            Rule::term => self.operators(pair),
            Rule::prefix_form | Rule::bare_primitive => self.prefix_form(pair),
            Rule::abstraction | Rule::fixed_point | Rule::fixed_function | Rule::method => self.function(pair),
            Rule::type_abstraction => self.type_abstraction(pair),
            Rule::let_in => self.let_in(pair),
            Rule::local | Rule::letrec | Rule::with_where => self.group(pair),
            Rule::matching => self.matching(pair),
            Rule::bracketed_arm | Rule::short_arm | Rule::long_arm | Rule::call_argument => self.scoped(pair),
            Rule::context => self.context(pair),
            Rule::session => self.session(pair),
            Rule::type_term | Rule::type_before_arrow => self.type_term(pair),
            Rule::ELLIPSIS if self.parser.mode == ParseMode::Rule => Ok(plain(Op::Ellipsis, [], self.span(pair))),
            Rule::ELLIPSIS => {
                Err(Error::syntax("`…` stands for what was left out; write it in full").at(self.span(pair)))
            }
            _ => self.term(pair),
        })
    }

    fn nested<T>(&self, pair: &Pair, nests: bool, build: impl FnOnce() -> Result<T>) -> Result<T> {
        let depth = self.depth.get();
        if nests && depth == NESTING {
            return Err(too_deep(self.terminal(pair).span));
        }
        self.depth.set(depth + usize::from(nests));
        let built = deep(build);
        self.depth.set(depth);
        built
    }

    fn build_all(&self, pairs: &[Pair]) -> Result<Vec<Term>> {
        self.check_length(pairs)?;
        pairs.iter().map(|pair| self.build(pair)).collect()
    }

    fn check_length(&self, pairs: &[Pair]) -> Result<()> {
        match pairs.get(CHAIN) {
            Some(extra) => Err(Error::limit("a list or chain has more than 100,000 items, the most that one may")
                .at(self.span(extra))
                .hint("give some of its parts names, with `define`")),
            None => Ok(()),
        }
    }

    /// Where a phrase starts among the terminals.
    fn index(&self, pair: &Pair) -> usize {
        self.offsets.partition_point(|start| *start < pair.as_span().start()).min(self.terminals.len() - 1)
    }

    /// The first terminal of a phrase.
    fn terminal(&self, pair: &Pair) -> &'a Terminal {
        &self.terminals[self.index(pair)]
    }

    fn span(&self, pair: &Pair) -> Span {
        let (start, end) = (pair.as_span().start(), pair.as_span().end());
        if start == end {
            return Span::UNKNOWN;
        }
        self.terminal(pair).span.to(self.terminals[self.offsets.partition_point(|start| *start < end) - 1].span)
    }

    /// The operator that a phrase's first terminal stands for.
    fn op(&self, pair: &Pair) -> Op {
        self.terminal(pair).op.clone().expect("the classifier gives this terminal an operator")
    }

    fn text(&self, pair: &Pair) -> &'a str {
        self.parser.source.slice(self.terminal(pair).span)
    }

    fn symbol(&self, name: &Pair) -> Symbol {
        Symbol::new(self.text(name))
    }

    /// A leaf for the first name in a phrase.
    fn named(&self, pair: &Pair, op: fn(Symbol) -> Op) -> Term {
        let name = part(pair, NAME);
        plain(op(self.symbol(&name)), [], self.span(&name))
    }

    /// The name that a phrase binds or defines.
    fn new_name(&self, name: &Pair) -> Result<Symbol> {
        if self.text(name).contains(['@', '?']) && self.parser.mode != ParseMode::Judgment {
            return Err(Error::syntax("a new name cannot hold `@` or `?`").at(self.span(name)));
        }
        Ok(self.symbol(name))
    }

    fn has(&self, construct: Construct) -> bool {
        self.parser.syntax.has(construct)
    }

    /// Refuses `what` unless the dialect has `construct`.
    fn need(&self, construct: Construct, what: &str, span: Span) -> Result<()> {
        if self.has(construct) {
            return Ok(());
        }
        let error = foreign(self.parser.syntax, what, span, |dialect| dialect.has(construct));
        Err(error.unwrap_or_else(|| Error::syntax(format!("{what} is not in this dialect")).at(span)))
    }
}
