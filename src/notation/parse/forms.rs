//! Finds the added productions among the tokens, and makes one token of each.
//!
//! A hole between two words is parsed here. An operand at either end stays among the tokens, so that `grammar.pest`
//! sees an atom, a prefix, a suffix or an operator.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Parser;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::notation::mixfix::{Filler, Mixfix};
use crate::notation::shape::Atom;
use crate::notation::{Lexeme, Token, span_of};
use crate::notation::{ParseMode, is_context_name};
use crate::term::{Op, Symbol, Term};

/// Each level reads the tokens inside it again.
const MOST_NESTING: usize = 200;
/// How many of the places where a hole could end are tried.
const MOST_ENDS: usize = 32;

/// The holes that have been parsed, by their tokens' place and whether they are types.
pub type Parsed = RefCell<FxHashMap<(Span, bool), Result<Term>>>;

pub type Phrases = FxHashMap<u32, Rc<Phrase>>;

/// A production as it stands in a text.
pub struct Phrase {
    pub form: Rc<Mixfix>,
    /// Those of its holes that are no operands.
    pub parts: Vec<Term>,
}

struct Finder<'a> {
    parser: Parser<'a>,
    parsed: &'a Parsed,
    tokens: Vec<Token>,
    /// The error that got furthest.
    failure: Option<Error>,
}

impl Phrase {
    pub fn terminal(&self) -> &'static str {
        match self.form.open_ends() {
            (false, false) => "form",
            (false, true) if self.form.fixity.is_some() => "tight-form",
            (false, true) => "open-form",
            (true, false) => "suffix-form",
            (true, true) => "infix-form",
        }
    }

    pub fn term(&self, left: Option<Term>, right: Option<Term>, span: Span) -> Term {
        self.form
            .term(&left.into_iter().chain(self.parts.iter().cloned()).chain(right).collect::<Vec<_>>())
            .placed(span)
    }
}

/// The tokens, and the phrase of each `Lexeme::Form` among them by where it starts.
pub fn collapse(parser: &Parser, tokens: &[Token]) -> Result<(Vec<Token>, Phrases)> {
    if parser.nesting > MOST_NESTING {
        let error = Error::limit(format!("added productions may nest at most {MOST_NESTING} deep")).at(span_of(tokens));
        return Err(error.hint("give some of its parts names, with `define`"));
    }
    let own = Parsed::default();
    let parsed = parser.parsed.unwrap_or(&own);
    let inner = Parser { parsed: Some(parsed), nesting: parser.nesting + 1, ..*parser };
    let mut finder = Finder { parser: inner, parsed, tokens: unglued(parser, tokens), failure: None };
    let (mut collapsed, mut phrases, mut at) = (Vec::<Token>::new(), Phrases::default(), 0);
    while let Some(token) = finder.tokens.get(at).copied() {
        let after_operand = collapsed.last().is_some_and(|last| match phrases.get(&last.span.start) {
            Some(phrase) => !phrase.form.open_ends().1,
            None => last.closes() || matches!(last.kind, Lexeme::Word | Lexeme::Number | Lexeme::Quoted),
        });
        match finder.longest(at, after_operand)? {
            Some((end, phrase)) => {
                collapsed.push(Token { kind: Lexeme::Form, span: span_of(&finder.tokens[at..end]), ..token });
                phrases.insert(token.span.start, Rc::new(phrase));
                at = end;
            }
            None => {
                collapsed.push(token);
                at += 1;
            }
        }
    }
    Ok((collapsed, phrases))
}

/// Whether the next `>` is that of `<e, [G]>`.
pub fn ends_closure(tokens: &[Token]) -> bool {
    let closer = tokens.iter().position(|token| token.kind == Lexeme::Greater);
    closer.is_some_and(|at| at > 0 && tokens[at - 1].kind == Lexeme::RightSquare && tokens[at - 1].touches(&tokens[at]))
}

/// With `nil_nat` as two tokens.
fn unglued(parser: &Parser, tokens: &[Token]) -> Vec<Token> {
    let fronts: Vec<&Atom> = parser
        .syntax
        .forms
        .iter()
        .flat_map(|form| &form.parts)
        .map(|part| &part.atom)
        .filter(|atom| atom.is_glued)
        .collect();
    let (mut all, mut pending): (Vec<Token>, Vec<Token>) = (Vec::new(), tokens.iter().rev().copied().collect());
    while let Some(token) = pending.pop() {
        let word = parser.source.slice(token.span);
        let Some(front) = fronts
            .iter()
            .find(|front| token.kind == Lexeme::Word && word.len() > front.text.len() && word.starts_with(&front.text))
        else {
            all.push(token);
            continue;
        };
        let middle = token.span.start + front.text.len() as u32;
        all.push(Token { span: Span { end: middle, ..token.span }, ..token });
        pending.push(Token { span: Span { start: middle, ..token.span }, starts_line: false, ..token });
    }
    all
}

impl Finder<'_> {
    /// A word starts nothing but its productions, so it is an error if none fits. A sign may be the dialect's own.
    fn longest(&mut self, at: usize, after_operand: bool) -> Result<Option<(usize, Phrase)>> {
        let (mut best, syntax) = (None::<(usize, Phrase)>, self.parser.syntax);
        self.failure = None;
        for form in syntax.forms.iter().filter(|form| form.is_type || !self.parser.has_only_types).collect::<Vec<_>>() {
            let has_operand = form.open_ends().0;
            if (after_operand || !has_operand) && self.is(at, form.trigger()) && !self.is_the_dialects(at) {
                let mut parts = Vec::new();
                let end = self.rest_of(form, usize::from(has_operand), at, &mut parts)?;
                if let Some(end) = end.filter(|end| best.as_ref().is_none_or(|(longest, _)| end > longest)) {
                    best = Some((end, Phrase { form: form.clone(), parts }));
                }
            }
        }
        let (word, is_word) = (self.parser.source.slice(self.tokens[at].span), self.tokens[at].kind == Lexeme::Word);
        let is_own = is_word
            && crate::notation::keywords::find(word, syntax.dialect).is_none()
            && syntax.constructor(word).is_none()
            && syntax.type_constructor(word).is_none()
            || self.tokens[at].kind == Lexeme::LeftAngle
                && !self.parser.mode.reads_judgments()
                && !syntax.has(crate::notation::dialect::Construct::Tuples);
        self.failure.take().filter(|_| best.is_none() && is_own).map_or(Ok(best), Err)
    }

    /// A substitution, or the arguments of a built-in word.
    fn is_the_dialects(&self, at: usize) -> bool {
        let (kind, reads) =
            (|at: usize| self.tokens.get(at).map(|token| token.kind), self.parser.mode.reads_substitutions());
        match self.tokens[at].kind {
            Lexeme::LeftBrace => reads && kind(at + 2) == Some(Lexeme::Assign),
            Lexeme::LeftSquare => reads && kind(self.after_group(at).wrapping_sub(3)) == Some(Lexeme::Slash),
            // A closure ends in a context.
            Lexeme::LeftAngle => {
                self.parser.mode.reads_judgments()
                    && self
                        .tokens
                        .get(self.after_group(at).wrapping_sub(2))
                        .is_some_and(|last| is_context_name(self.parser.source.slice(last.span)))
            }
            Lexeme::Less => self.parser.mode == ParseMode::Rule && ends_closure(&self.tokens[at..]),
            Lexeme::LeftParen => {
                at > 0
                    && self.tokens[at - 1].touches(&self.tokens[at])
                    && self.parser.syntax.constructor(self.parser.source.slice(self.tokens[at - 1].span)).is_some()
            }
            _ => false,
        }
    }

    fn is(&self, at: usize, atom: &Atom) -> bool {
        use Lexeme::*;
        self.tokens.get(at).is_some_and(|token| match (atom.kind, token.kind) {
            (LeftAngle, Less) | (RightAngle, Greater) | (Less, LeftAngle) | (Greater, RightAngle) => true,
            (Word | Other | Number, _) => self.parser.source.slice(token.span) == atom.text,
            (wanted, found) => wanted == found,
        })
    }

    /// Where the production ends, if its parts from `part` on stand at `at`.
    fn rest_of(&mut self, form: &Mixfix, part: usize, at: usize, parts: &mut Vec<Term>) -> Result<Option<usize>> {
        let Some(own) = form.parts.get(part).filter(|_| part + 1 < form.parts.len() || !form.open_ends().1) else {
            return Ok(Some(at));
        };
        let Some(filler) = own.filler else {
            return if self.is(at, &own.atom) {
                self.rest_of(form, part + 1, at + 1, parts)
            } else {
                Ok(self.lacks(at, &format!("`{}`", own.atom.text), form))
            };
        };
        let ends = self.ends(form, part, at);
        if ends.is_empty() {
            let last = self.boundaries(at).last().unwrap_or(at);
            let next =
                form.parts.get(part + 1).filter(|next| next.filler.is_none() && last > at && filler != Filler::Name);
            let wanted = ["a term", "a type", "a name"][filler as usize];
            return Ok(self.lacks(
                next.map_or(at, |_| last),
                &next.map_or(wanted.to_owned(), |next| format!("`{}`", next.atom.text)),
                form,
            ));
        }
        for end in ends {
            let is_bound =
                form.scopes.0[form.parts[..part].iter().filter(|part| part.filler.is_some()).count()].is_none();
            match self.hole(filler, is_bound, at, end) {
                Ok(term) => parts.push(term),
                Err(error) if error.code == Code::Limit => return Err(error),
                Err(error) => {
                    self.note(error);
                    continue;
                }
            }
            if let Some(end) = self.rest_of(form, part + 1, end, parts)? {
                return Ok(Some(end));
            }
            parts.pop();
        }
        Ok(None)
    }

    /// The places where the hole could end, the likeliest first.
    fn ends(&self, form: &Mixfix, part: usize, at: usize) -> Vec<usize> {
        let Some(first) = self.tokens.get(at).filter(|first| !first.closes()) else { return Vec::new() };
        match form.parts.get(part + 1) {
            _ if form.parts[part].filler == Some(Filler::Name) => {
                Vec::from_iter((first.kind == Lexeme::Word).then_some(at + 1))
            }
            Some(next) if next.filler.is_none() => {
                self.boundaries(at).filter(|end| self.is(*end, &next.atom)).take(MOST_ENDS).collect()
            }
            // `List(nat)` is one type, but in `inl_nat(M)` the bracket is the next part.
            _ if form.is_tight(part) => {
                let touching = self.boundaries(at).take(MOST_ENDS).scan(true, |goes_on, end| {
                    std::mem::replace(
                        goes_on,
                        self.tokens.get(end).is_some_and(|next| self.tokens[end - 1].touches(next)),
                    )
                    .then_some(end)
                });
                let is_whole = |end: &usize| {
                    !self
                        .tokens
                        .get(*end)
                        .is_some_and(|next| next.kind == Lexeme::LeftParen && self.takes_arguments(end - 1))
                };
                touching
                    .filter(is_whole)
                    .take(if self.parser.source.slice(first.span).ends_with('_') { 3 } else { 1 })
                    .collect()
            }
            _ => self.boundaries(at).take(MOST_ENDS).collect::<Vec<_>>().into_iter().rev().collect(),
        }
    }

    fn takes_arguments(&self, at: usize) -> bool {
        let word = self.parser.source.slice(self.tokens[at].span);
        self.parser.syntax.type_constructor(word).is_some_and(|own| own.arity > 0)
            || self.parser.syntax.forms.iter().any(|form| form.is_type && form.trigger().text == word)
    }

    /// The places after each word, sign or bracket from `at` on, as far as the bracket around them goes.
    fn boundaries(&self, at: usize) -> impl Iterator<Item = usize> {
        let next = |at: &usize| self.tokens.get(*at).filter(|token| !token.closes()).map(|_| self.after_group(*at));
        std::iter::successors(next(&at), next)
    }

    fn after_group(&self, at: usize) -> usize {
        let mut depth = 0i64;
        let length = self.tokens[at..].iter().position(|token| {
            depth += token.depth_change();
            depth <= 0
        });
        length.map_or(self.tokens.len(), |length| at + length + 1)
    }

    fn hole(&self, filler: Filler, is_bound: bool, start: usize, end: usize) -> Result<Term> {
        let (mut tokens, span) = (&self.tokens[start..end], span_of(&self.tokens[start..end]));
        if filler == Filler::Name {
            let name = Symbol::new(self.parser.source.slice(span));
            return Ok(Term::leaf(if is_bound { Op::Var(name) } else { Op::Label(name) }).placed(span));
        } else if let Some(known) = self.parsed.borrow().get(&(span, filler == Filler::Type)) {
            return known.clone();
        }
        // Braces group a subscript.
        if let [Token { kind: Lexeme::LeftBrace, .. }, inner @ .., _] = tokens
            && filler == Filler::Type
            && self.after_group(start) == end
            && self.parser.source.slice(self.tokens[start.saturating_sub(1)].span).ends_with('_')
            && !inner.is_empty()
        {
            tokens = inner;
        }
        let parsed = deep(|| {
            if filler == Filler::Type {
                Parser { has_only_types: true, ..self.parser }.type_term(tokens)
            } else {
                self.parser.term(tokens)
            }
        });
        self.parsed.borrow_mut().insert((span, filler == Filler::Type), parsed.clone());
        parsed
    }

    fn lacks(&mut self, at: usize, wanted: &str, form: &Mixfix) -> Option<usize> {
        let end = self.tokens[self.tokens.len() - 1].span.end;
        let (found, place) = self.tokens.get(at).map_or(("the end".to_owned(), Span { start: end, end }), |token| {
            (format!("`{}`", self.parser.source.slice(token.span)), token.span)
        });
        let mut holes = form.parts.iter().filter(|part| part.filler.is_some());
        let notation = form.written(|_, _| holes.next().map_or_else(String::new, |part| part.atom.text.clone()));
        self.note(
            Error::syntax(format!("expected {wanted}, found {found}"))
                .at(place)
                .hint(format!("it is written `{}`", notation.trim())),
        );
        None
    }

    fn note(&mut self, error: Error) {
        let place = |error: &Error| error.labels.first().map_or(0, |(span, _)| span.start);
        self.failure = self.failure.take().filter(|earlier| place(earlier) >= place(&error)).or(Some(error));
    }
}
