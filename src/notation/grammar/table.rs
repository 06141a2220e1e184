//! A plain context-free grammar for one sort, with precedence built in and no empty rule.
//!
//! A phrase is a sort under limits. So a language with enough precedence gets an unambiguous grammar, which one token
//! of lookahead lets Earley's algorithm read in linear time.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::precedence::Edge;
use super::{Grammar, ItemKind, Limits, ProductionId, SortId, SortKind};
use crate::base::error::{Error, Result};
use crate::term::Op;

const MOST_RULES: usize = 300_000;
/// Of a production's holes that may be left out, only so many are tried without.
const MOST_OMISSIONS: usize = 6;

/// Where a text has several readings, the cheapest counts.
mod cost {
    pub const BRACKETS: u32 = 1;
    pub const OMISSION: u32 = 1;
    /// The language's own `ρ[x ↦ v]`, as a production or a function, comes before the substitution that looks like it.
    pub const OPERATION: u32 = 1;
    /// `(e)` is no tuple, but `(e,)` is.
    pub const LONE_ITEM: u32 = 2;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Terminal {
    End,
    Literal(usize),
    /// A name, a number or a boolean.
    Atom(SortId),
    /// What stands for a whole term of the sort: a metavariable, a defined name or `?`.
    StandIn(SortId),
    SortName,
}

#[derive(Clone, Copy)]
pub enum Symbol {
    Terminal(usize),
    Phrase(usize),
}

#[derive(Clone, Copy)]
pub enum Action {
    /// The one term among its symbols.
    Pass,
    /// With a bit for each hole that is left out.
    Build(ProductionId, u64),
    Ellipsis,
    /// Adds an item to those before it, if there are any. At the end of a sequence that makes a `Seq`.
    Append {
        ends: bool,
    },
}

pub struct Rule {
    pub phrase: usize,
    pub symbols: Vec<Symbol>,
    pub action: Action,
    pub cost: u32,
    pub first: Set,
}

pub struct Phrase {
    pub sort: SortId,
    pub rules: Vec<usize>,
    pub first: Set,
    pub follow: Set,
}

#[derive(Clone, Default)]
pub struct Set(Vec<u64>);

/// The first phrase is the whole text.
#[derive(Default)]
pub struct Table {
    pub rules: Vec<Rule>,
    pub phrases: Vec<Phrase>,
    pub terminals: Vec<Terminal>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Sort(SortId, Limits),
    /// The items of a sequence before its last.
    Front(SortId),
}

struct Maker<'g> {
    grammar: &'g Grammar,
    has_meta: bool,
    table: Table,
    keys: Vec<Key>,
    phrases: FxHashMap<Key, usize>,
    terminals: FxHashMap<Terminal, usize>,
    edges: FxHashMap<SortId, [Vec<bool>; 2]>,
}

impl Set {
    pub fn insert(&mut self, index: usize) {
        self.0.resize(self.0.len().max(index / 64 + 1), 0);
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub fn contains(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word & (1 << (index % 64)) != 0)
    }

    pub fn meets(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).any(|(mine, theirs)| mine & theirs != 0)
    }

    /// Says whether that added anything.
    fn absorb(&mut self, other: &Set) -> bool {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0
            .iter_mut()
            .zip(&other.0)
            .fold(false, |grew, (mine, theirs)| (std::mem::replace(mine, *mine | theirs) != *mine) | grew)
    }
}

impl Grammar {
    pub(super) fn table(&self, start: SortId, has_meta: bool) -> Result<Rc<Table>> {
        if let Some(table) = self.tables.borrow().get(&(start, has_meta)) {
            return Ok(table.clone());
        }
        let (table, keys, phrases, terminals, edges) = Default::default();
        let mut maker = Maker { grammar: self, has_meta, table, keys, phrases, terminals, edges };
        maker.terminal(Terminal::End);
        maker.sort(start, &Limits::default());
        let mut next = 0;
        while let Some(key) = maker.keys.get(next).cloned() {
            maker.expand(next, &key);
            if maker.table.rules.len() > MOST_RULES {
                return Err(Error::limit("this grammar has too many levels of precedence for its productions"));
            }
            next += 1;
        }
        maker.table.find_lookahead();
        Ok(self.tables.borrow_mut().entry((start, has_meta)).or_insert(Rc::new(maker.table)).clone())
    }

    /// The term of the sort that may be left out: an empty context or sequence.
    pub fn empty_operator(&self, sort: SortId) -> Option<Op> {
        self.sorts[sort].reached.iter().filter(|_| sort != self.starts.any).find_map(|inner| {
            match &self.sorts[*inner].kind {
                SortKind::Context { order, .. } => Some(Op::Entries(*order)),
                SortKind::Sequence { segments, .. } if segments.iter().all(|segment| segment.repeats) => Some(Op::Seq),
                _ => None,
            }
        })
    }
}

impl Maker<'_> {
    fn terminal(&mut self, terminal: Terminal) -> Symbol {
        let terminals = &mut self.table.terminals;
        Symbol::Terminal(*self.terminals.entry(terminal).or_insert_with(|| {
            terminals.push(terminal);
            terminals.len() - 1
        }))
    }

    fn sign(&mut self, text: &str) -> Symbol {
        let literal = self.grammar.literals.iter().position(|literal| literal.text == text && !literal.is_glued);
        self.terminal(Terminal::Literal(literal.expect("every grammar has brackets and dots")))
    }

    /// Limits on productions that cannot stand at that edge anyway would only make copies of the phrase.
    fn sort(&mut self, sort: SortId, limits: &Limits) -> Symbol {
        let (grammar, has_meta) = (self.grammar, self.has_meta);
        let [left, right] =
            self.edges.entry(sort).or_insert_with(|| [Edge::Left, Edge::Right].map(|edge| grammar.along(sort, edge)));
        let kept = |all: &[ProductionId], edge: &[bool]| {
            all.iter()
                .copied()
                .filter(|at| edge[*at] && (has_meta || grammar.productions[*at].meta.is_none()))
                .collect()
        };
        let limits = Limits { right: kept(&limits.right, right), left: kept(&limits.left, left) };
        self.phrase(sort, Key::Sort(sort, limits))
    }

    fn phrase(&mut self, sort: SortId, key: Key) -> Symbol {
        Symbol::Phrase(*self.phrases.entry(key.clone()).or_insert_with(|| {
            self.keys.push(key);
            self.table.phrases.push(Phrase { sort, rules: Vec::new(), first: Set::default(), follow: Set::default() });
            self.keys.len() - 1
        }))
    }

    fn rule(&mut self, phrase: usize, symbols: Vec<Symbol>, action: Action, cost: u32) {
        self.table.phrases[phrase].rules.push(self.table.rules.len());
        self.table.rules.push(Rule { phrase, symbols, action, cost, first: Set::default() });
    }

    fn expand(&mut self, phrase: usize, key: &Key) {
        let (sort, limits) = match key {
            Key::Sort(sort, limits) => (*sort, Some(limits)),
            Key::Front(sort) => (*sort, None),
        };
        let (grammar, own) = (self.grammar, &self.grammar.sorts[sort]);
        let Some(limits) = limits.filter(|_| !matches!(own.kind, SortKind::Sequence { .. })) else {
            return self.sequence(phrase, sort, limits);
        };
        let is_atom = |inner: &&SortId| {
            matches!(grammar.sorts[**inner].kind, SortKind::Name { .. } | SortKind::Number { .. } | SortKind::Boolean)
        };
        let is_whole = [grammar.starts.judgment, grammar.starts.equation, grammar.starts.condition].contains(&sort);
        for terminal in own
            .reached
            .iter()
            .filter(is_atom)
            .map(|atom| Terminal::Atom(*atom))
            .chain((!is_whole).then_some(Terminal::StandIn(sort)))
        {
            let symbols = vec![self.terminal(terminal)];
            self.rule(phrase, symbols, Action::Pass, 0);
        }
        if !matches!(own.kind, SortKind::Name { .. }) {
            let symbols = vec![self.sign("("), self.sort(sort, &Limits::default()), self.sign(")")];
            self.rule(phrase, symbols, Action::Pass, cost::BRACKETS);
        }
        for production in &own.productions {
            if !limits.forbid(*production) && (self.has_meta || grammar.productions[*production].meta.is_none()) {
                self.production(phrase, *production, limits);
            }
        }
    }

    fn production(&mut self, phrase: usize, id: ProductionId, limits: &Limits) {
        let (grammar, production) = (self.grammar, &self.grammar.productions[id]);
        let symbol = |(at, item): (usize, &super::Item)| match item.kind {
            ItemKind::Literal(literal) => self.terminal(Terminal::Literal(literal)),
            ItemKind::Hole(sort) => self.sort(sort, &production.limits_at(at, limits)),
            ItemKind::Metavariable(sort) => self.terminal(Terminal::StandIn(sort)),
            ItemKind::SortName => self.terminal(Terminal::SortName),
        };
        let symbols: Vec<Symbol> = production.items.iter().enumerate().map(symbol).collect();
        let holes: Vec<usize> = (0..symbols.len()).filter(|at| production.items[*at].is_hole()).collect();
        let may_go = |hole: &usize| {
            production.meta.is_none()
                && matches!(production.items[holes[*hole]].kind, ItemKind::Hole(sort) if grammar.empty_operator(sort).is_some())
        };
        let optional: Vec<usize> = (0..holes.len()).filter(may_go).take(MOST_OMISSIONS).collect();
        for choice in 0..1u32 << optional.len() {
            let omitted: Vec<usize> = optional
                .iter()
                .enumerate()
                .filter(|(bit, _)| choice & (1 << bit) != 0)
                .map(|(_, hole)| *hole)
                .collect();
            let drops_comma = matches!(production.op, Op::Entries(_)) && omitted.contains(&0);
            let is_kept = |at: &usize| !(omitted.iter().any(|hole| holes[*hole] == *at) || drops_comma && *at == 1);
            let kept: Vec<Symbol> = (0..symbols.len()).filter(is_kept).map(|at| symbols[at]).collect();
            let cost = cost::OMISSION * choice.count_ones()
                + cost::OPERATION
                    * u32::from(production.meta.is_some_and(|meta| !matches!(meta, super::Meta::Call(_))));
            if !kept.is_empty() {
                self.rule(phrase, kept, Action::Build(id, omitted.iter().map(|hole| 1 << hole).sum()), cost);
            }
        }
    }

    /// With no limits it is the front of the sequence.
    fn sequence(&mut self, phrase: usize, sort: SortId, limits: Option<&Limits>) {
        let SortKind::Sequence { segments, separator } = &self.grammar.sorts[sort].kind else { return };
        let (ends, limits) = (limits.is_some(), self.grammar.limits_in_sequence(separator.as_ref(), limits));
        let mut front = vec![self.phrase(sort, Key::Front(sort))];
        if let Some(ItemKind::Literal(literal)) = separator.as_ref().map(|separator| separator.kind) {
            front.push(self.terminal(Terminal::Literal(literal)));
        }
        let has_commas =
            separator.as_ref().and_then(|own| self.grammar.literal_of(own)).is_some_and(|own| own.text == ",");
        let mut sorts: Vec<SortId> = segments.iter().map(|segment| segment.sort).collect();
        sorts.dedup();
        for item in sorts {
            let item = self.sort(item, &limits);
            self.rule(
                phrase,
                vec![item],
                Action::Append { ends },
                if ends && segments.len() == 1 { cost::LONE_ITEM } else { 0 },
            );
            if let [_, separator] = front[..]
                && ends
                && has_commas
            {
                self.rule(phrase, vec![item, separator], Action::Append { ends }, cost::LONE_ITEM);
            }
            self.rule(phrase, [&front[..], &[item]].concat(), Action::Append { ends }, 0);
        }
        if self.has_meta && !ends {
            front.push(self.sign("…"));
            self.rule(phrase, front, Action::Ellipsis, 0);
        }
    }
}

impl Table {
    fn first_of(&self, symbol: Symbol) -> Set {
        let mut set = Set::default();
        match symbol {
            Symbol::Terminal(terminal) => set.insert(terminal),
            Symbol::Phrase(phrase) => set.clone_from(&self.phrases[phrase].first),
        }
        set
    }

    fn find_lookahead(&mut self) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for at in (0..self.rules.len()).rev() {
                self.rules[at].first = self.first_of(self.rules[at].symbols[0]);
                has_grown |= self.phrases[self.rules[at].phrase].first.absorb(&self.rules[at].first);
            }
        }
        self.phrases[0].follow.insert(0);
        let mut last = Vec::new();
        for at in 0..self.rules.len() {
            for place in 0..self.rules[at].symbols.len() {
                let Symbol::Phrase(phrase) = self.rules[at].symbols[place] else { continue };
                match self.rules[at].symbols.get(place + 1).map(|next| self.first_of(*next)) {
                    Some(next) => drop(self.phrases[phrase].follow.absorb(&next)),
                    None => last.push((self.rules[at].phrase, phrase)),
                }
            }
        }
        last.sort_unstable();
        last.dedup();
        has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (whole, part) in &last {
                let follow = self.phrases[*whole].follow.clone();
                has_grown |= self.phrases[*part].follow.absorb(&follow);
            }
        }
    }
}
