//! Applications, selections and atoms.

use rustc_hash::FxHashMap;

use super::patterns;
use super::{Builder, NAME, Pair, Rule, find, part, parts, plain, styled, sugared};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::base::wording::counted;
use crate::notation::ParseMode;
use crate::notation::dialect::Construct;
use crate::notation::parse::complaints::first_hint;
use crate::notation::parse::forms::Phrase;
use crate::term::{Op, Style, Symbol, Term, number};

const ITEM: &[Rule] = &[Rule::term, Rule::ELLIPSIS];

impl Builder<'_> {
    pub(super) fn term(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        match pair.as_rule() {
            Rule::NAME | Rule::U => Ok(plain(Op::Var(self.symbol(pair)), [], span)),
            Rule::LITERAL => Ok(sugared(self.op(pair), [], span)),
            Rule::STRING => self.string(pair),
            Rule::FORM => Ok(self.added(pair)?.term(None, None, span)),
            Rule::mixfix => Ok(self.added(pair)?.term(None, Some(self.build(&part(pair, &[Rule::term]))?), span)),
            Rule::numeral | Rule::late_numeral => self.numeral(pair),
            Rule::application | Rule::selection => {
                let children: Vec<Pair> = pair.clone().into_inner().collect();
                self.check_length(&children)?;
                let start = self.span(&children[0]);
                children[1..].iter().try_fold(self.build(&children[0])?, |term, next| self.suffix(term, next, start))
            }
            Rule::substituted => {
                let body = pair.clone().into_inner().next_back().expect("a substitution is followed by its term");
                self.substitution(self.build(&body)?, pair, span)
            }
            Rule::conditional => Ok(sugared(self.op(pair), self.build_all(&parts(pair, &[Rule::term]))?, span)),
            Rule::brackets => self.brackets(pair),
            Rule::list => self.list(pair),
            Rule::tuple => {
                let hint = self.has(Construct::Pairs).then(|| "here a pair is `(a, b)`".to_owned());
                self.need(Construct::Tuples, "a tuple", span).map_err(|error| first_hint(error, hint))?;
                Ok(plain(Op::Tuple, self.build_all(&parts(pair, ITEM))?, span))
            }
            Rule::record => self.record(pair),
            Rule::call => self.call(pair),
            Rule::closure => {
                let mut term = self.build(&part(pair, &[Rule::term]))?;
                if let Some(name) = find(pair, NAME) {
                    term = Term::binding(Op::Lam, self.symbol(&name), term);
                }
                Ok(plain(Op::Closure, [term, self.build(&part(pair, &[Rule::context]))?], span))
            }
            _ => self.type_operand(pair),
        }
    }

    fn numeral(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        self.need(Construct::Numerals, "a number", span)?;
        let mut value = number::parse(self.text(&part(pair, &[Rule::NUMBER]))).map_err(|error| error.at(span))?;
        if find(pair, &[Rule::SIGN, Rule::LATE_SIGN]).is_some() {
            self.need(Construct::Integers, "a negative number", span)?;
            value = -value;
        }
        Ok(plain(Op::Num(value), [], span))
    }

    /// `term` with what follows it: an argument, a selection or a substitution.
    fn suffix(&self, term: Term, next: &Pair, start: Span) -> Result<Term> {
        let (place, span) = (self.span(next), start.to(self.span(next)));

        match next.as_rule() {
            Rule::select => self.select(term, next, span),
            Rule::invoke => {
                self.need(Construct::Records, "a method call", place)?;
                Ok(plain(Op::Invoke, [term, self.named(next, Op::Label)], span))
            }
            Rule::update => {
                self.need(Construct::Records, "an update", place)?;
                let content = self.content(&part(next, &[Rule::term]))?;
                let op = if is_method(&content) { Op::Override } else { Op::Update };
                Ok(plain(op, [term, self.named(next, Op::Label), content], span))
            }
            Rule::substitution => self.substitution(term, next, span),
            Rule::SUFFIX_FORM => Ok(self.added(next)?.term(Some(term), None, span)),
            Rule::type_argument => {
                Ok(plain(Op::TypeApp, [term, self.annotation(&part(next, &[Rule::type_term]))?], span))
            }
            _ => Ok(plain(Op::App, [term, self.build(next)?], span)),
        }
    }

    /// The added production that a phrase starts with, where a term is wanted.
    pub(super) fn added(&self, pair: &Pair) -> Result<&Phrase> {
        let (place, phrase) = (self.terminal(pair).span, self.parser.phrase(self.terminal(pair).span));
        if phrase.form.is_type { Err(Error::syntax("expected a term, found a type").at(place)) } else { Ok(phrase) }
    }

    fn substitution(&self, body: Term, pair: &Pair, span: Span) -> Result<Term> {
        let replacements = parts(pair, &[Rule::replacement, Rule::assignment]);
        self.check_length(&replacements)?;
        replacements.iter().enumerate().try_fold(body, |body, (at, own)| {
            let children = [body, self.named(own, Op::Var), self.build(&part(own, &[Rule::term]))?];
            Ok(styled(Op::Subst, children, span, if at == 0 { Style::Plain } else { Style::Continued }))
        })
    }

    fn select(&self, term: Term, select: &Pair, span: Span) -> Result<Term> {
        let place = self.span(select);
        if let Some(index) = find(select, &[Rule::NUMBER]) {
            if term.as_number().is_some() && !self.has(Construct::Tuples) {
                let error = Error::syntax("expected a whole number: there are no decimals").at(span);
                return Err(
                    error.hints(self.has(Construct::AbstractTypes).then(|| "`:load rational` has fractions".into()))
                );
            }
            let hint = self.has(Construct::Pairs).then(|| "the parts of a pair are `fst p` and `snd p`".to_owned());
            self.need(Construct::Tuples, "selection by number", place).map_err(|error| first_hint(error, hint))?;
            let index = plain(
                Op::Num(number::parse(self.text(&index)).map_err(|error| error.at(place))?),
                [],
                self.span(&index),
            );
            return Ok(plain(Op::Project, [term, index], span));
        }
        if self.parser.mode == ParseMode::Rule && self.has(Construct::Tuples) {
            return Ok(plain(Op::Project, [term, self.named(select, Op::Var)], span));
        }
        self.need(Construct::Records, "selection of a field", place)?;
        let children = [term, self.named(select, Op::Label)];
        Ok(if find(select, &[Rule::DOT]).is_some() {
            sugared(Op::Select, children, span)
        } else {
            plain(Op::Select, children, span)
        })
    }

    fn brackets(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        let mut items = self.build_all(&parts(pair, ITEM))?;
        let has_trailing_comma = find(pair, &[Rule::trailing_comma]).is_some();
        if let Some(operator) = find(pair, &[Rule::SECTION]) {
            return match items.len() {
                0 | 1 => self.left_section(&operator, items.pop(), span),
                _ => Err(Error::syntax("expected a term, found `)`").at(Span { start: span.end - 1, ..span })),
            };
        }
        match items.len() {
            1 if !has_trailing_comma => Ok(items.remove(0)),
            _ if self.has(Construct::Tuples) => Ok(plain(Op::Tuple, items, span)),
            0 => self.need(Construct::Unit, "`()`", span).map(|()| plain(Op::Unit, [], span)),
            2 if !has_trailing_comma => {
                self.need(Construct::Pairs, "a pair", span).map(|()| sugared(Op::Pair, items, span))
            }
            3.. if self.has(Construct::Patterns) && !has_trailing_comma => {
                Ok(patterns::tuple(items, span).expect("it has items"))
            }
            _ => {
                let hint = self.has(Construct::Pairs).then(|| "here pairs nest: `(a, (b, c))`".to_owned());
                self.need(Construct::Tuples, "a tuple", span).map_err(|error| first_hint(error, hint))?;
                Ok(plain(Op::Tuple, items, span))
            }
        }
    }

    fn list(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        self.need(Construct::AbstractTypes, "a list", span)?;
        let (cons, nil) = (Symbol::new("cons"), Symbol::new("nil"));
        let items = self.build_all(&parts(pair, ITEM))?;
        Ok(items.into_iter().rfold(sugared(Op::Var(nil), [], span), |rest, item| {
            let place = item.span();
            sugared(Op::App, [plain(Op::App, [sugared(Op::Var(cons), [], span), item], place), rest], span)
        }))
    }

    fn record(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        self.need(Construct::Records, "a record", span)?;
        let fields = parts(pair, &[Rule::field, Rule::ELLIPSIS]);
        self.check_length(&fields)?;
        let field = |field: &Pair| match find(field, &[Rule::term]) {
            Some(content) => {
                Ok(plain(Op::Field, [self.named(field, Op::Label), self.content(&content)?], self.span(field)))
            }
            None => self.build(field),
        };
        let fields: Vec<Term> = fields.iter().map(field).collect::<Result<_>>()?;
        check_labels(&fields)?;
        if !fields.iter().any(|field| field.children().get(1).is_some_and(is_method)) {
            return Ok(plain(Op::Record, fields, span));
        }
        let as_method = |field: &Term| match field.children() {
            [_, content] if !is_method(content) => {
                let unused = Symbol::new("s").fresh(|name| content.free().contains(name));
                field.with_child(1, sugared(Op::Method, [Term::bind(unused, content.clone())], content.span()))
            }
            _ => field.clone(),
        };
        Ok(plain(Op::Object, fields.iter().map(as_method), span))
    }

    /// What a field holds: the one place in a program where a method may stand.
    fn content(&self, term: &Pair) -> Result<Term> {
        let method = find(term, &[Rule::application]).and_then(|inner| find(&inner, &[Rule::method]));
        match method {
            Some(method) if method.as_span() == term.as_span() => self.method(&method),
            _ => self.build(term),
        }
    }

    fn call(&self, pair: &Pair) -> Result<Term> {
        let (span, name) = (self.span(pair), self.text(pair));
        let arguments = self.build_all(&parts(pair, &[Rule::call_argument]))?;
        let arity = self.parser.syntax.constructor(name).map_or(1, |constructor| constructor.places.len());
        if arguments.len() != arity {
            let (expected, found) = (counted(arity, "argument"), arguments.len());
            return Err(Error::syntax(format!("expected {expected} for `{name}`, found {found}")).at(span));
        }
        self.check_binders(name, &arguments)?;
        Ok(plain(self.op(pair), arguments, span))
    }
}

fn is_method(content: &Term) -> bool {
    *content.op() == Op::Method || (*content.op() == Op::Closure && *content[0].op() == Op::Method)
}

pub(super) fn check_labels(fields: &[Term]) -> Result<()> {
    let mut seen = FxHashMap::default();
    for label in fields.iter().filter(|field| *field.op() == Op::Field).map(|field| &field[0]) {
        if let Some((name, first)) = label.name().and_then(|name| Some((name, seen.insert(name, label.span())?))) {
            let error = Error::syntax(format!("the label `{name}` comes twice; labels must be distinct"));
            return Err(error.label(label.span(), "again here").label(first, "first here"));
        }
    }
    Ok(())
}
