//! The terms of a language file, by its own productions.
//!
//! Precedence decides the brackets. A grammar can be ambiguous in other ways too, so what is printed is read back, and
//! gets more brackets if it would not mean the same.

use rustc_hash::FxHashMap;

use super::Printer;
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::notation::dialect::Dialect;
use crate::notation::grammar::{Grammar, Item, ItemKind, Limits, Membership, ProductionId, SortId, SortKind, Words};
use crate::notation::pretty::Mark;
use crate::notation::shape::Excerpt;
use crate::notation::{Class, Formula, Lexeme, Syntax};
use crate::term::globals::Globals;
use crate::term::{Number, Op, Term};

/// How many bytes one printer reads back, unless it has met a text that needed it.
const CHECKED_BYTES: usize = 20_000;
const MOST_CHECKED_BYTES: usize = 2_000_000;
/// How many texts with fewer brackets are tried for one term.
const MOST_TRIED: usize = 100;

#[derive(Default)]
pub struct Declared {
    /// The number that each unknown prints with.
    unknowns: FxHashMap<u32, usize>,
    /// For each compound part of the term, in order, whether it gets brackets whatever the precedence.
    forced: Vec<bool>,
    parts: usize,
    checked_bytes: usize,
    has_misread: bool,
}

/// Where a term stands.
#[derive(Clone, Default)]
struct Place {
    sort: Option<SortId>,
    limits: Limits,
    is_inner: bool,
    /// Whether it is the argument of an application, where books put an abstraction in brackets.
    is_argument: bool,
}

/// One reading of an ambiguous text, with its parts in brackets.
pub fn bracketed_reading(grammar: &Grammar, term: &Term) -> Formula {
    let (syntax, globals) = (Syntax::new(Dialect::blank()), Globals::default());
    let mut printer = Printer::new(&syntax, &globals).fully_bracketed().cut_after(60);
    printer.declared_once(grammar, term, Vec::new())
}

impl Printer<'_> {
    pub(super) fn declared(&mut self, grammar: &Grammar, term: &Term) -> Formula {
        let was_cut = std::mem::take(&mut self.was_cut);
        let mut text = self.declared_once(grammar, term, Vec::new());
        let (parts, allowed) = (self.own.parts, if self.own.has_misread { MOST_CHECKED_BYTES } else { CHECKED_BYTES });
        let is_checked = parts > 0 && !self.was_cut && !self.explicit && self.own.checked_bytes + text.len() <= allowed;
        self.was_cut |= was_cut;
        let mut sorts =
            [grammar.starts.judgment].into_iter().chain(0..grammar.declared_sorts).chain([grammar.starts.message]);
        let Some(sort) = sorts.find(|sort| is_checked && grammar.has(*sort, term)) else { return text };
        let reads_back = |printer: &mut Self, text: &Formula| {
            printer.own.checked_bytes += text.len();
            let text = Excerpt { text: text.to_string(), span: Span { start: 0, end: 0 } };
            grammar.parse(&text, sort, Words::Names(None)).is_ok_and(|read| read == *term)
        };
        if reads_back(self, &text) {
            return text;
        }
        let mut forced = vec![true; parts];
        let fuller = self.declared_once(grammar, term, forced.clone());
        if !reads_back(self, &fuller) {
            return text;
        }
        (text, self.own.has_misread) = (fuller, true);
        // Brackets are taken away again, as many at once as can go.
        let (mut ranges, mut tries) = (vec![(0, parts / 2), (parts / 2, parts)], 0..MOST_TRIED);
        while let Some((start, end)) = ranges.pop().filter(|_| tries.next().is_some()) {
            forced[start..end].fill(false);
            let sparer = self.declared_once(grammar, term, forced.clone());
            if reads_back(self, &sparer) {
                text = sparer;
                continue;
            }
            forced[start..end].fill(true);
            let middle = start.midpoint(end);
            ranges.extend([(middle, end), (start, middle)].into_iter().filter(|_| end > start + 1));
        }
        text
    }

    fn declared_once(&mut self, grammar: &Grammar, term: &Term, forced: Vec<bool>) -> Formula {
        (self.own.forced, self.own.parts, self.nodes_left) = (forced, 0, self.node_limit);
        self.by_production(grammar, term, Place::default());
        std::mem::take(&mut self.text)
    }

    fn by_production(&mut self, grammar: &Grammar, term: &Term, place: Place) {
        if !self.has_room() {
            return;
        }
        let short = grammar.contracted(term);
        let term = short.as_ref().unwrap_or(term);
        let production = production_for(grammar, term, place.sort);
        let is_compound = match (term.op(), production) {
            (Op::Num(number), _) => *number < Number::ZERO,
            (Op::Entries(_), _) => !term.children().is_empty() && !self.explicit,
            (_, Some(id)) => grammar.productions[id].holes().next().is_some(),
            _ => false,
        };
        let is_open = |end: Option<&Item>| end.is_some_and(Item::is_hole);
        let items = production.map_or(&[][..], |id| &grammar.productions[id].items);
        let mut needed = production.is_some_and(|id| place.limits.forbid(id))
            || place.is_argument && is_compound && (items.is_empty() || is_open(items.last()));
        if is_compound && place.is_inner {
            needed |= self.own.forced.get(self.own.parts) == Some(&true)
                || self.explicit && (is_open(items.first()) || is_open(items.last()));
            self.own.parts += 1;
        }
        let limits = if needed { Limits::default() } else { place.limits };
        self.bracketed(needed, |printer| match (term.op(), production) {
            (_, Some(id)) => printer.production(grammar, id, term, &limits),
            (Op::Seq, _) => printer.sequence(grammar, term, place.sort, &limits),
            (Op::Unknown(unknown), _) => {
                let count = printer.own.unknowns.len();
                let number = *printer.own.unknowns.entry(*unknown).or_insert(count + 1);
                printer.name(&if *unknown == 0 { "?".to_owned() } else { format!("?{number}") });
            }
            (Op::Num(number), _) => printer.text.push(Class::Number, &number.to_string()),
            (Op::True, _) => printer.write("true"),
            (Op::False, _) => printer.write("false"),
            (Op::Define, _) => {
                printer.write("define ");
                printer.by_production(grammar, &term[0], Place::default());
                printer.write(" = ");
                printer.by_production(grammar, &term[1], Place::default());
            }
            (Op::Bind(_), _) => printer.by_production(grammar, &term[0], Place::default()),
            _ => match term.name() {
                Some(name) => printer.name(name.as_str()),
                None => printer.write("…"),
            },
        });
    }

    fn production(&mut self, grammar: &Grammar, id: ProductionId, term: &Term, limits: &Limits) {
        let production = &grammar.productions[id];
        let Some(parts) = production.scopes.take_apart(term.children()) else { return self.write("…") };
        let (items, mut parts) = (&production.items, parts.iter());
        let (is_relation, is_context) =
            (production.sort == grammar.starts.judgment, matches!(production.op, Op::Entries(_)));
        let (mut is_first, mut skips_comma) = (true, false);
        self.note(Mark::Hang(if is_context { 0 } else { 2 }));
        for (at, item) in items.iter().enumerate() {
            let part = item.is_hole().then(|| parts.next()).flatten();
            if std::mem::take(&mut skips_comma) {
                continue;
            } else if part.is_some_and(|part| {
                is_left_out(grammar, part, items, at) || is_context && at == 0 && is_empty_context(part)
            }) {
                skips_comma = is_context;
                continue;
            }
            let print = |printer: &mut Self| match (grammar.literal_of(item), part) {
                (Some(literal), _) => literal.print(&mut printer.text, printer.ascii, is_relation),
                (_, Some(part)) if item.kind == ItemKind::SortName => {
                    let sort = part.as_number().and_then(|sort| grammar.sorts.get(usize::try_from(sort).ok()?));
                    printer.name(sort.and_then(|sort| sort.roots.first()).map_or("", String::as_str));
                }
                (_, Some(part)) => {
                    let is_function = match grammar.literal_of(&items[0]) {
                        Some(literal) => literal.is_word() && !literal.is_glued && production.has_precedence(),
                        None => items[0]
                            .sort()
                            .is_some_and(|sort| !matches!(grammar.sorts[sort].kind, SortKind::Name { .. })),
                    };
                    let is_argument = items.len() == 2 && at == 1 && is_function;
                    let place = Place {
                        sort: item.sort(),
                        limits: production.limits_at(at, limits),
                        is_inner: true,
                        is_argument,
                    };
                    deep(|| printer.by_production(grammar, part, place));
                    let is_in_brackets = matches!(&items[..], [open, _, _] if grammar.literal_of(open).is_some_and(|open| open.text == "("));
                    printer.write(if is_in_brackets && *part.op() == Op::Seq && part.children().len() == 1 {
                        ","
                    } else {
                        ""
                    });
                }
                _ => {}
            };
            if item.is_spaced && !std::mem::take(&mut is_first) {
                self.flowing(|printer| {
                    printer.write(" ");
                    print(printer);
                });
            } else {
                is_first = false;
                print(self);
            }
        }
        self.note(Mark::End);
    }

    fn sequence(&mut self, grammar: &Grammar, term: &Term, sort: Option<SortId>, limits: &Limits) {
        let Some(SortKind::Sequence { segments, separator }) = sort.map(|sort| &grammar.sorts[sort].kind) else {
            return self
                .separated(term.children(), |printer, item| printer.by_production(grammar, item, Place::default()));
        };
        let [front, last] = [None, Some(limits)].map(|outer| grammar.limits_in_sequence(separator.as_ref(), outer));
        for (at, item) in term.children().iter().enumerate() {
            if self.nodes_left == 0 {
                self.has_room();
                return;
            }
            if let Some(separator) = separator.as_ref().filter(|_| at > 0) {
                self.write(if separator.is_spaced { " " } else { "" });
                grammar
                    .literal_of(separator)
                    .into_iter()
                    .for_each(|literal| literal.print(&mut self.text, self.ascii, false));
            }
            let sort = segments
                .iter()
                .map(|segment| segment.sort)
                .find(|sort| grammar.has(*sort, item))
                .unwrap_or(segments[0].sort);
            let limits = if at + 1 == term.children().len() { last.clone() } else { front.clone() };
            self.flowing(|printer| {
                printer.write(if at > 0 { " " } else { "" });
                printer.by_production(
                    grammar,
                    item,
                    Place { sort: Some(sort), limits, is_inner: true, is_argument: false },
                );
            });
        }
    }
}

/// The production of the expected sort that fits best, or else any that makes such terms.
fn production_for(grammar: &Grammar, term: &Term, sort: Option<SortId>) -> Option<ProductionId> {
    if matches!(term.op(), Op::Var(_) | Op::Label(_) | Op::Seq | Op::Unknown(_)) {
        return None;
    }
    let is_alike = |id: &ProductionId| {
        let own = &grammar.productions[*id];
        own.op == *term.op() && own.scopes.children().count() == term.children().len()
    };
    let best = |all: Vec<ProductionId>| match all[..] {
        [only] => Some(only),
        _ => all
            .iter()
            .copied()
            .find(|id| grammar.fit(&grammar.productions[*id], term) != Membership::No)
            .or(all.first().copied()),
    };
    let own = sort.and_then(|sort| best(grammar.sorts[sort].productions.iter().copied().filter(is_alike).collect()));
    own.or_else(|| best((0..grammar.productions.len()).filter(is_alike).collect()))
}

fn is_empty_context(term: &Term) -> bool {
    matches!(term.op(), Op::Entries(_)) && term.children().is_empty()
}

/// An empty sequence is nothing. So is an empty context beside a turnstile or between brackets.
fn is_left_out(grammar: &Grammar, part: &Term, items: &[Item], at: usize) -> bool {
    let literal = |at: Option<usize>| grammar.literal_of(items.get(at?)?);
    let (before, after) = (literal(at.checked_sub(1)), literal(Some(at + 1)));
    let is_turnstile = |literal: Option<&crate::notation::grammar::Literal>| {
        literal.is_some_and(|literal| literal.lexeme() == Lexeme::Turnstile)
    };
    let is_enclosed = before.is_some_and(|before| before.opens()) && after.is_some_and(|after| after.closes());
    *part.op() == Op::Seq && part.children().is_empty()
        || is_empty_context(part)
            && (is_enclosed
                || is_turnstile(after) && before.is_none_or(|before| before.text != "|")
                || at + 1 == items.len() && is_turnstile(before))
}
