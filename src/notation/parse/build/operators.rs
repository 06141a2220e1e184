//! Groups a row of infix operators by precedence, and gives prefix forms their operands.

use super::lists;
use super::{Builder, Pair, Rule, parts, plain, sugared};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::base::wording::quoted;
use crate::notation::dialect::Construct;
use crate::notation::parse::forms::Phrase;
use crate::notation::{Associates, Fixity, construct_of, level};
use crate::term::{Binary, Op, Symbol, Term};

enum Operator<'a> {
    Added(&'a Phrase),
    Own(Op),
    /// The function that `::` or `++` stands for.
    Library(Term),
}

/// An operator that waits for its right operand.
struct Pending<'a> {
    op: Operator<'a>,
    level: u8,
    /// Its left operand, unless it is a prefix operator.
    left: Option<Term>,
    start: Span,
}

impl Builder<'_> {
    pub(super) fn operators(&self, pair: &Pair) -> Result<Term> {
        self.check_length(&parts(pair, &[Rule::application]))?;
        self.check_length(&parts(pair, &[Rule::NOT, Rule::NEGATION, Rule::TIGHT_FORM]))?;
        let mut pending: Vec<Pending> = Vec::new();
        // The operand just read, with its brackets in its span.
        let mut operand: Option<(Term, Span)> = None;
        for item in pair.clone().into_inner() {
            let span = self.span(&item);
            match (item.as_rule(), operand.take()) {
                (Rule::application, _) => operand = Some((self.build(&item)?, span)),
                (Rule::NOT, _) => {
                    self.need(Construct::Logic, "`¬`", span)?;
                    pending.push(Pending { op: Operator::Own(Op::Not), level: level::NOT, left: None, start: span });
                }
                (Rule::TIGHT_FORM, _) => {
                    let added = self.added(&item)?;
                    let level = added.form.fixity.map_or(level::OPEN, Fixity::level);
                    pending.push(Pending { op: Operator::Added(added), level, left: None, start: span });
                }
                (_, None) => {
                    self.need(Construct::Integers, "negation", span)?;
                    pending.push(Pending {
                        op: Operator::Own(Op::Neg),
                        level: level::NEGATION,
                        left: None,
                        start: span,
                    });
                }
                (_, Some(mut left)) => {
                    let (op, fixity) = match lists::function_of(self.terminal(&item).kind, span) {
                        Some(function) => (Operator::Library(function), Fixity::OF_LISTS),
                        None if item.as_rule() == Rule::INFIX_FORM => {
                            let added = self.added(&item)?;
                            (
                                Operator::Added(added),
                                added.form.fixity.expect("an infix production is given a precedence"),
                            )
                        }
                        None => self.infix(&item).map(|(op, fixity)| (Operator::Own(op), fixity))?,
                    };
                    let binds_first = |earlier: &mut Pending| {
                        earlier.level > fixity.level()
                            || (earlier.level == fixity.level() && fixity.associates == Associates::Left)
                    };
                    while let Some(earlier) = pending.pop_if(binds_first) {
                        left = complete(earlier, left);
                    }
                    if fixity.associates == Associates::Neither
                        && pending.last().is_some_and(|earlier| earlier.level == fixity.level())
                    {
                        let error = Error::syntax(format!("`{}` does not chain", self.text(&item)));
                        return Err(error.at(span).hint("put brackets around one of the two operations"));
                    }
                    pending.push(Pending { op, level: fixity.level(), left: Some(left.0), start: left.1 });
                }
            }
        }
        let last = operand.expect("the grammar ends a term with an operand");
        Ok(pending.into_iter().rfold(last, |right, earlier| complete(earlier, right)).0)
    }

    /// A rule file may give a meaning to a sign that its dialect leaves free, such as `+`.
    fn infix(&self, operator: &Pair) -> Result<(Op, Fixity)> {
        let (text, span) = (self.text(operator), self.span(operator));
        if let Some(constructor) = self.parser.syntax.constructor(text)
            && let Some(fixity) = constructor.infix
        {
            return Ok((Op::User(constructor.name), fixity));
        }
        let Op::Binary(binary) = self.op(operator) else {
            return Err(Error::syntax(format!("`{text}` joins types, not terms")).at(span));
        };
        self.need(construct_of(binary), &quoted(text), span)?;
        Ok((Op::Binary(binary), Fixity::of(binary)))
    }

    /// `(2 <)` is `λy.2 < y`. `(::)` and `(++)` have no operand.
    pub(super) fn left_section(&self, operator: &Pair, left: Option<Term>, span: Span) -> Result<Term> {
        if let Some(function) = lists::function_of(self.text(operator), self.span(operator)) {
            return Ok(left.into_iter().fold(function, |function, left| plain(Op::App, [function, left], span)));
        }
        let name = Symbol::new("y").fresh(|name| left.iter().any(|left| left.free().contains(name)));
        let body = sugared(self.infix(operator)?.0, left.into_iter().chain([plain(Op::Var(name), [], span)]), span);
        Ok(sugared(Op::Lam, [Term::bind(name, body)], span))
    }

    pub(super) fn prefix_form(&self, pair: &Pair) -> Result<Term> {
        let (span, mut op) = (self.span(pair), self.op(pair));
        let mut inner: Vec<Pair> = pair.clone().into_inner().collect();
        let mut children = Vec::new();
        if inner[0].as_rule() == Rule::COERCION {
            children.push(self.named(pair, Op::TypeName));
            inner.drain(1..4);
        }
        let is_operator = matches!(op, Op::Binary(_) | Op::User(_));
        if is_operator && !self.has(Construct::PrefixForms) && inner.len() < 3 {
            let text = self.text(pair);
            return Err(Error::syntax(format!("expected a term, found `{text}`")).at(self.span(&inner[0])));
        }
        if is_operator {
            self.need(Construct::PrefixForms, "prefix notation", span)?;
            op = self.infix(&inner[0])?.0;
        }
        children.extend(self.build_all(&inner[1..])?);
        let arity = match op {
            Op::Binary(Binary::Sub) if children.len() == 1 => return Ok(plain(Op::Neg, children, span)),
            Op::If | Op::Case => 3,
            Op::Binary(_) | Op::User(_) | Op::Pair | Op::Abs | Op::Rep => 2,
            _ => 1,
        };
        // A primitive that lacks operands is a function of them: `(+ 1)` is `λy.+ 1 y`.
        let mut missing = Vec::new();
        while children.len() < arity {
            let letter = if children.len() == 1 && !matches!(op, Op::Abs | Op::Rep) { "y" } else { "x" };
            let name = Symbol::new(letter).fresh(|name| children.iter().any(|child| child.free().contains(name)));
            children.push(plain(Op::Var(name), [], span));
            missing.push(name);
        }
        Ok(missing
            .into_iter()
            .rfold(plain(op, children, span), |body, name| sugared(Op::Lam, [Term::bind(name, body)], span)))
    }
}

fn complete(operator: Pending, (right, end): (Term, Span)) -> (Term, Span) {
    let span = operator.start.to(end);
    match operator.op {
        Operator::Own(op) => (sugared(op, operator.left.into_iter().chain([right]), span), span),
        Operator::Added(added) => (added.term(operator.left, Some(right), span), span),
        Operator::Library(function) => (lists::infix(function, operator.left.expect("it is infix"), right, span), span),
    }
}
