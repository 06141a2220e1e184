//! Builds the term of a chart: the cheapest reading, unless two different ones are as cheap.

use std::rc::Rc;

use smallvec::SmallVec;

use super::complaint;
use super::earley::{Chart, Child};
use super::scan::{Scanner, Words};
use super::table::Action;
use super::{Production, ProductionId};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::term::{Op, Style, Term, context};

/// `-1` is a number rather than a negation.
const NEGATED_NUMERAL: u32 = 2;

type Parts = SmallVec<[Term; 4]>;

#[derive(Clone)]
struct Reading<T> {
    cost: u32,
    value: T,
    /// Another that is as cheap.
    rival: Option<T>,
    /// The innermost phrase within it that has two readings.
    doubt: Option<Rc<[Term; 2]>>,
}

struct Reader<'a> {
    scanner: &'a Scanner<'a>,
    chart: &'a Chart,
    /// `Some(None)` while a phrase is being read, which cuts a cycle of productions.
    phrases: Vec<Option<Option<Reading<Term>>>>,
    /// Of the items that several others go on from.
    items: rustc_hash::FxHashMap<u32, Option<Reading<Parts>>>,
}

pub fn only(scanner: &Scanner, chart: &Chart, whole: u32) -> Result<Term> {
    let mut reader = Reader { scanner, chart, phrases: vec![None; chart.phrases.len()], items: Default::default() };
    let reading =
        reader.phrase(whole).ok_or_else(|| Error::syntax("this has no reading that ends").at(scanner.text.span))?;
    match reading.doubt {
        // `x = x` says the same whichever sort the names are taken for.
        Some(both) if !matches!(scanner.words, Words::Stated) => Err(complaint::ambiguous(scanner.grammar, &both)),
        _ => Ok(reading.value),
    }
}

fn cheaper<T: PartialEq>(best: Option<Reading<T>>, other: Reading<T>) -> Option<Reading<T>> {
    Some(match best {
        Some(best) if best.cost < other.cost => best,
        Some(best) if best.cost == other.cost => {
            let rival = best.rival.or(Some(other.value).filter(|value| *value != best.value)).or(other.rival);
            Reading { rival, doubt: best.doubt.or(other.doubt), ..best }
        }
        _ => other,
    })
}

impl Reader<'_> {
    fn phrase(&mut self, phrase: u32) -> Option<Reading<Term>> {
        if let Some(known) = &self.phrases[phrase as usize] {
            return known.clone();
        }
        self.phrases[phrase as usize] = Some(None);
        let (found, mut best) = (&self.chart.phrases[phrase as usize], None);
        let span = self.scanner.text.span_of(found.start as usize..found.end as usize);
        for item in &found.items {
            let rule = &self.scanner.table.rules[self.chart.items[*item as usize].rule as usize];
            let Some(Reading { cost, value, rival, doubt }) = deep(|| self.item(*item)) else { continue };
            let cost = cost + rule.cost + self.extra_cost(rule.action, &value, span);
            let build = |parts: Parts| self.built(rule.action, parts, span);
            best = cheaper(best, Reading { cost, value: build(value), rival: rival.map(build), doubt });
        }
        let best = best.map(|Reading { cost, value, rival, doubt }| {
            let doubt = doubt.or(rival.map(|rival| Rc::new([value.clone(), rival])));
            Reading { cost, value, rival: None, doubt }
        });
        self.phrases[phrase as usize] = Some(best.clone());
        best
    }

    /// The terms of an item's symbols so far.
    fn item(&mut self, index: u32) -> Option<Reading<Parts>> {
        let item = &self.chart.items[index as usize];
        if item.dot == 0 {
            return Some(Reading { cost: 0, value: Parts::new(), rival: None, doubt: None });
        } else if let Some(known) = self.items.get(&index) {
            return known.clone();
        }
        let mut best = None;
        for (before, child) in &item.links {
            let (cost, term, doubt) = match *child {
                Child::Token(token) => {
                    (self.chart.tokens[token as usize].cost, self.chart.tokens[token as usize].term.clone(), None)
                }
                Child::Phrase(phrase) => match self.phrase(phrase) {
                    Some(reading) => (reading.cost, Some(reading.value), reading.doubt),
                    None => continue,
                },
            };
            let Some(mut reading) = self.item(*before) else { continue };
            std::iter::once(&mut reading.value).chain(&mut reading.rival).for_each(|parts| parts.extend(term.clone()));
            best = cheaper(best, Reading { cost: reading.cost + cost, doubt: reading.doubt.or(doubt), ..reading });
        }
        self.items.extend((item.links.len() > 1).then(|| (index, best.clone())));
        best
    }

    fn extra_cost(&self, action: Action, parts: &[Term], span: Span) -> u32 {
        let (Action::Build(production, _), [operand]) = (action, parts) else { return 0 };
        let grammar = self.scanner.grammar;
        let minus = grammar.literal_of(&grammar.productions[production].items[0]).filter(|sign| sign.is_spelt("-"));
        let touches = minus.is_some_and(|minus| {
            operand.span().start <= span.start + minus.text.len() as u32 && operand.span().end == span.end
        });
        if touches && operand.as_number().is_some() { NEGATED_NUMERAL } else { 0 }
    }

    fn built(&self, action: Action, mut parts: Parts, span: Span) -> Term {
        let (item, ends) = match action {
            Action::Pass => return parts.remove(0),
            Action::Build(production, omitted) => return self.construct(production, omitted, parts, span),
            Action::Ellipsis => (Term::leaf(Op::Ellipsis).placed(span), false),
            Action::Append { ends } => (parts.pop().expect("an item is read"), ends),
        };
        // Until the end, the items are a chain, which each of them extends at once.
        let chain = Term::new(Op::Context, [parts.pop().unwrap_or_else(context::empty), item]);
        if ends {
            Term::written(Op::Seq, context::entries(&chain).into_iter().cloned().collect(), span, Style::Plain)
        } else {
            chain
        }
    }

    fn construct(&self, production: ProductionId, omitted: u64, mut parts: Parts, span: Span) -> Term {
        let grammar = self.scanner.grammar;
        let production: &Production = &grammar.productions[production];
        for (hole, item) in production.holes().enumerate().filter(|(hole, _)| omitted & (1 << hole) != 0) {
            parts
                .insert(hole, Term::leaf(item.sort().and_then(|sort| grammar.empty_operator(sort)).unwrap_or(Op::Seq)));
        }
        if let Some(shorthand) = grammar.shorthand_of(production) {
            return shorthand.expanded(&parts).placed(span);
        }
        Term::written(production.op.clone(), production.scopes.assemble(&parts), span, Style::Plain)
    }
}
