//! Sequences in rules: `{l1 = e1, …, ln = en}`, a member such as `ej`, and `for each i`.
//!
//! The metavariables `e1`, `ej` and `en` are members of one family, whose values are kept by their indices.

use super::compile::{Compiler, Side};
use super::draft::Phrase;
use crate::base::error::{Error, Result};
use crate::notation::grammar::SortId;
use crate::notation::shape::MetavariableName;
use crate::rules::compile::constraint::{Demand, Indices, Offset, Relation};
use crate::rules::compile::pattern::Pattern;
use crate::term::{Op, Symbol, Term};

/// An item of a written sequence, with its index and the indices that it is repeated over.
struct Run<'t> {
    item: &'t Term,
    index: String,
    range: Option<Indices>,
}

impl<'a> Compiler<'a> {
    pub fn find_ranges(&mut self) -> Result<()> {
        let is_ranged = |node: &&Term| node.children().iter().any(|item| *item.op() == Op::Ellipsis);
        for sequence in self.terms().flat_map(Term::nodes).filter(is_ranged) {
            for Run { item, index, range } in self.runs(sequence)? {
                let names: Vec<_> = self.names_in(item).filter(|name| name.index == index).collect();
                let Some((first, last)) = range else {
                    self.lone_items.extend(names.iter().map(|name| Symbol::new(&name.usual())));
                    continue;
                };
                for name in names {
                    self.ranges.entry(name.stem()).or_insert_with(|| (first.clone(), last.clone()));
                }
            }
        }
        Ok(())
    }

    fn names_in<'t>(&self, term: &'t Term) -> impl Iterator<Item = MetavariableName> + use<'a, 't> {
        let grammar = self.grammar;
        term.nodes()
            .filter_map(Term::name)
            .filter_map(move |name| grammar.metavariable(name.as_str(), true))
            .map(|(name, _)| name)
    }

    /// In `a1, …, aj, …, an` the middle item stands alone.
    fn runs<'t>(&mut self, sequence: &'t Term) -> Result<Vec<Run<'t>>> {
        let (items, mut runs) = (sequence.children(), Vec::new());
        let is_dots = |at: usize| items.get(at).is_some_and(|item| *item.op() == Op::Ellipsis);
        for (at, item) in items.iter().enumerate() {
            let (is_after, is_before) = (at > 0 && is_dots(at - 1), is_dots(at + 1));
            if !is_dots(at) {
                let index =
                    self.names_in(item).map(|name| name.index).find(|index| !index.is_empty()).unwrap_or_default();
                runs.extend((is_after == is_before).then_some(Run { item, index, range: None }));
                continue;
            }
            let fault = || {
                Error::syntax("expected numbered items on both sides of `…`")
                    .at(item.span())
                    .hint("a sequence is written `e1, …, en`")
            };
            let (Some(before), Some(after)) = (at.checked_sub(1).map(|before| &items[before]), items.get(at + 1))
            else {
                return Err(fault());
            };
            let differ = |(one, other): &(MetavariableName, MetavariableName)| {
                one.index != other.index && !one.index.is_empty() && !other.index.is_empty()
            };
            let (first, last) = self.names_in(before).zip(self.names_in(after)).find(differ).ok_or_else(fault)?;
            let (shares_first, shares_last) = (at >= 2 && is_dots(at - 2), is_dots(at + 2));
            self.bounds.extend(first.index.chars().chain(last.index.chars()));
            let range = (
                self.offset(&first.index).shifted(shares_first.into()),
                self.offset(&last.index).shifted(-i64::from(shares_last)),
            );
            let (item, index) = if shares_first { (after, last.index) } else { (before, first.index) };
            runs.push(Run { item, index, range: Some(range) });
        }
        Ok(runs)
    }

    fn offset(&mut self, index: &str) -> Offset {
        let (mut offset, mut sign) = (Offset::default(), 1);
        for part in index.split_inclusive(['+', '-']) {
            let own = part.trim_end_matches(['+', '-']);
            match own.parse::<i64>() {
                Ok(number) => offset.constant += sign * number.min(u16::MAX.into()),
                Err(_) if self.each.as_ref().is_some_and(|(_, index)| index == own) => {
                    offset.letters.push((None, sign))
                }
                Err(_) => {
                    // Under `for each i`, a letter of its own may be another for each.
                    let is_own = self.each.is_some()
                        && !self.bounds.iter().any(|bound| own.contains(*bound))
                        && !self.is_in_conclusion(own);
                    offset.letters.push((Some(self.slot(own, is_own)), sign));
                }
            }
            sign = if part.ends_with('-') { -1 } else { 1 };
        }
        offset
    }

    fn is_in_conclusion(&self, letter: &str) -> bool {
        self.terms()
            .take(1)
            .flat_map(|conclusion| self.names_in(conclusion))
            .any(|name| name.index.contains(letter) || name.usual() == letter)
    }

    /// Starts on a premise or a condition. It is repeated if it has the letter of any `for each` in the rule.
    pub fn enter(&mut self, phrase: &Phrase) -> Result<()> {
        let above = self.draft.map_or(&[][..], |draft| &draft.above);
        let has_letter =
            |phrase: &Phrase, letter: char| self.names_in(&phrase.term).any(|name| name.index.contains(letter));
        let letter = phrase
            .each
            .or_else(|| above.iter().filter_map(|other| other.each).find(|letter| has_letter(phrase, *letter)));
        let range = |letter: char| {
            let mut names = [phrase].into_iter().chain(above).flat_map(|phrase| self.names_in(&phrase.term));
            names
                .find_map(|name| self.ranges.get(&name.stem()).filter(|_| name.index.contains(letter)).cloned())
                .ok_or_else(|| {
                    let error = Error::syntax(format!("`for each {letter}` has no sequence to run over"))
                        .at(phrase.term.span());
                    error.hint(format!(
                        "a metavariable such as `e{letter}` runs over a sequence `e1, …, en` of the rule"
                    ))
                })
        };
        if letter.is_none() && has_letter(phrase, 'i') && !self.is_in_conclusion("i") && !self.bounds.contains(&'i') {
            return Err(Error::syntax("nothing says which `i` this is about")
                .at(phrase.term.span())
                .hint("end it with `for each i`"));
        }
        (self.each, self.letters) =
            (letter.map(|letter| Ok((range(letter)?, letter.to_string()))).transpose()?, Vec::new());
        Ok(())
    }

    pub fn sequence(&mut self, term: &Term, places: Option<&[SortId]>) -> Result<Pattern> {
        if self.each.is_some() {
            return Err(Error::syntax("a sequence cannot stand inside another, or under `for each`").at(term.span()));
        }
        let (sorts, outer, mut parts) =
            (self.sorts_within(&Op::Seq, 0, places), std::mem::take(&mut self.letters), Vec::new());
        // The letters of its items get their values from the sequence itself.
        let side = self.side;
        let inside = if side == Side::Conclusion { Side::Elsewhere } else { side };
        for Run { item, index, range } in self.runs(term)? {
            (self.each, self.side) = (range.clone().map(|range| (range, index)), inside);
            parts.push((self.pattern(item, sorts.as_deref())?, range));
        }
        let bounds = parts
            .iter()
            .filter_map(|(_, range)| range.as_ref())
            .flat_map(|(first, last)| first.slots().chain(last.slots()));
        let letters = bounds.chain(self.letters.drain(..)).collect();
        (self.each, self.side) = (None, side);
        let whole = self.temporary();
        self.require(Demand::Lists { whole: whole.clone(), parts, letters }, term, true);
        self.letters = outer;
        Ok(whole)
    }

    /// The pattern of a binder's name.
    pub fn bound_name(&mut self, name: Symbol, binder: &Term) -> Result<Pattern> {
        let side = std::mem::replace(&mut self.side, Side::Elsewhere);
        let pattern = self.metavariable(name, binder, self.sort_of(binder).as_ref().map(std::slice::from_ref));
        self.side = side;
        pattern
    }

    pub fn metavariable(&mut self, name: Symbol, term: &Term, places: Option<&[SortId]>) -> Result<Pattern> {
        let (own, sort) = self.grammar.metavariable(name.as_str(), true).expect("the parser reads only metavariables");
        let (sort, range) = (self.sort(sort, places), self.ranges.get(&own.stem()).cloned());
        let family = own.stem() + "…";
        if self.each.as_ref().is_some_and(|(_, index)| *index == own.index) {
            return Ok(Pattern::Meta(self.slot(&family, true), sort));
        }
        let is_first = |(first, _): &Indices| first.letters.is_empty() && own.index.parse() == Ok(first.constant);
        let Some(range) = range.filter(|range| own.has_letter() || is_first(range)) else {
            return Ok(Pattern::Meta(self.slot(name.as_str(), false), sort));
        };
        let index = self.offset(&own.index);
        if !self.lone_items.contains(&name) {
            let letters = std::mem::take(&mut self.letters);
            self.require(Demand::Within(index.clone(), range), term, true);
            self.letters = letters;
        }
        self.letters.extend(index.slots());
        let member = Pattern::At(index, Box::new(Pattern::Meta(self.slot(&family, true), sort)));
        // A conclusion is matched before any letter has a value.
        Ok(if self.side == Side::Conclusion {
            self.result_of(Relation::Equal, vec![member], term, true)
        } else {
            member
        })
    }
}
