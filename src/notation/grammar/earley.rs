//! Earley's algorithm, with one token of lookahead. It reads any grammar, left-recursive or ambiguous.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::scan::{Scanner, Token, Words};
use super::table::{Set, Symbol};
use super::{Grammar, SortId, complaint, readings};
use crate::base::error::{Error, Result};
use crate::notation::shape::Excerpt;
use crate::term::Term;

const MOST_BYTES: usize = 1 << 20;
/// An ambiguous grammar can take cubic time, so the work is counted: so much in all, and so much for each token.
const WORK: usize = 500_000;
const WORK_PER_TOKEN: usize = 300;
const MOST_WORK: usize = 30_000_000;

/// A rule that has been read up to `dot`, from the place `origin` on.
pub struct Item {
    pub rule: u32,
    pub dot: u32,
    pub origin: u32,
    /// Each way to get here: the item before the last symbol, and what that symbol was.
    pub links: SmallVec<[(u32, Child); 1]>,
}

#[derive(Clone, Copy)]
pub enum Child {
    Token(u32),
    Phrase(u32),
}

/// A phrase that the text has from `start` to `end`, with its finished items.
pub struct Found {
    pub items: SmallVec<[u32; 1]>,
    pub start: u32,
    pub end: u32,
}

#[derive(Default)]
pub struct Chart {
    pub items: Vec<Item>,
    pub tokens: Vec<Token>,
    pub phrases: Vec<Found>,
    pub whole: Option<u32>,
    /// The last place that a reading came to, and the first of its items.
    pub furthest: (usize, usize),
    /// By place and phrase, the items that go on after it.
    waiting: FxHashMap<(u32, u32), SmallVec<[u32; 2]>>,
    /// By the place after each token that was read: the item that read it.
    arrivals: BTreeMap<usize, Vec<(u32, u32)>>,
    work: usize,
}

/// The work at one place of the text.
struct Column<'a> {
    scanner: &'a Scanner<'a>,
    chart: &'a mut Chart,
    at: usize,
    /// Where the token before it ends.
    ended: usize,
    tokens: std::ops::Range<usize>,
    /// `None` where everything that could come is to be listed.
    lookahead: Option<Set>,
    known: FxHashMap<(u32, u32, u32), u32>,
    found: FxHashMap<(u32, u32), u32>,
}

impl Grammar {
    pub fn parse(&self, text: &Excerpt, sort: SortId, words: Words) -> Result<Term> {
        if text.text.len() > MOST_BYTES {
            let error = Error::limit("this is longer than 1 MiB, the most that one term of a language file may be");
            return Err(error.at(text.span_of(0..0)).hint("give some of its parts names, with `define`"));
        }
        let table = self.table(sort, !matches!(words, Words::Names(_))).map_err(|error| error.at(text.span))?;
        let scanner = &Scanner { grammar: self, table: &table, text, words };
        let chart = Chart::of(scanner, None)?;
        match chart.whole {
            Some(whole) => readings::only(scanner, &chart, whole),
            None => Err(complaint::unexpected(scanner, &Chart::of(scanner, Some(chart.furthest.0))?)),
        }
    }
}

impl Chart {
    /// At the place `careful`, nothing is left out for the sake of what comes next.
    fn of(scanner: &Scanner, careful: Option<usize>) -> Result<Chart> {
        let (mut chart, mut allowed) = (Chart::default(), WORK);
        let (mut next, mut is_start) = (Some((scanner.skip(0), Vec::new())), true);
        while let Some((at, arrivals)) = next {
            let first = chart.tokens.len();
            chart.tokens.extend(scanner.tokens(at)?);
            let mut lookahead = Set::default();
            chart.tokens[first..].iter().for_each(|token| lookahead.insert(token.terminal));
            let ended = arrivals.first().map_or(at, |(_, token): &(u32, u32)| chart.tokens[*token as usize].end);
            chart.furthest = (at, chart.items.len());
            let (tokens, lookahead, (known, found)) =
                (first..chart.tokens.len(), Some(lookahead).filter(|_| careful != Some(at)), Default::default());
            let mut column = Column { scanner, chart: &mut chart, at, ended, tokens, lookahead, known, found };
            if std::mem::take(&mut is_start) {
                column.chart.waiting.insert((at as u32, 0), SmallVec::new());
                column.predict(0);
            }
            arrivals.into_iter().for_each(|(item, token)| column.advance(item, Child::Token(token)));
            column.close();
            allowed = (allowed + WORK_PER_TOKEN).min(MOST_WORK);
            if chart.work > allowed {
                let error = Error::limit("this text has too many readings to go through").at(scanner.place(at));
                return Err(error.hint("list the operators of the language under `precedence`, or add brackets"));
            }
            next = chart.arrivals.pop_first();
        }
        Ok(chart)
    }
}

impl Column<'_> {
    fn close(&mut self) {
        let (table, mut next) = (self.scanner.table, self.chart.furthest.1);
        while let Some(item) = self.chart.items.get(next) {
            let (rule, origin) = (&table.rules[item.rule as usize], item.origin);
            match rule.symbols.get(item.dot as usize) {
                None => self.complete(next as u32, rule.phrase as u32, origin),
                Some(Symbol::Terminal(terminal)) => {
                    for token in self.tokens.clone().filter(|token| self.chart.tokens[*token].terminal == *terminal) {
                        let after = self.scanner.skip(self.chart.tokens[token].end);
                        self.chart.arrivals.entry(after).or_default().push((next as u32, token as u32));
                    }
                }
                Some(Symbol::Phrase(phrase)) => {
                    let key = (self.at as u32, *phrase as u32);
                    let is_new = !self.chart.waiting.contains_key(&key);
                    self.chart.waiting.entry(key).or_default().push(next as u32);
                    if is_new {
                        self.predict(*phrase);
                    }
                }
            }
            next += 1;
        }
    }

    fn predict(&mut self, phrase: usize) {
        let table = self.scanner.table;
        for rule in &table.phrases[phrase].rules {
            if self.lookahead.as_ref().is_none_or(|next| next.meets(&table.rules[*rule].first)) {
                self.chart.items.push(Item {
                    rule: *rule as u32,
                    dot: 0,
                    origin: self.at as u32,
                    links: SmallVec::new(),
                });
            }
        }
    }

    /// No rule is empty, so all that waits at `origin` is known by now.
    fn complete(&mut self, item: u32, phrase: u32, origin: u32) {
        if let Some(found) = self.found.get(&(phrase, origin)) {
            return self.chart.phrases[*found as usize].items.push(item);
        }
        let found = self.chart.phrases.len() as u32;
        self.chart.phrases.push(Found { items: SmallVec::from_elem(item, 1), start: origin, end: self.ended as u32 });
        self.found.insert((phrase, origin), found);
        if phrase == 0 && self.at == self.scanner.text.text.len() && origin as usize == self.scanner.skip(0) {
            self.chart.whole = Some(found);
        }
        for waiting in self.chart.waiting.get(&(origin, phrase)).cloned().unwrap_or_default() {
            self.advance(waiting, Child::Phrase(found));
        }
    }

    fn advance(&mut self, before: u32, child: Child) {
        let (table, Item { rule, dot, origin, .. }) = (self.scanner.table, &self.chart.items[before as usize]);
        let (own, key) = (&table.rules[*rule as usize], (*rule, dot + 1, *origin));
        let can_go_on = |next: &Set| match own.symbols.get(key.1 as usize) {
            Some(Symbol::Terminal(terminal)) => next.contains(*terminal),
            Some(Symbol::Phrase(phrase)) => next.meets(&table.phrases[*phrase].first),
            None => next.meets(&table.phrases[own.phrase].follow),
        };
        if !self.lookahead.as_ref().is_none_or(can_go_on) {
            return;
        }
        self.chart.work += 1;
        let items = &mut self.chart.items;
        let index = *self.known.entry(key).or_insert_with(|| {
            items.push(Item { rule: key.0, dot: key.1, origin: key.2, links: SmallVec::new() });
            items.len() as u32 - 1
        });
        items[index as usize].links.push((before, child));
    }
}
