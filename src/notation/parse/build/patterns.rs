//! Patterns and the forms that hold them, as `Match` terms. Which names are constructors is left to `scope`.
//!
//! A pattern is a term with a `Label` for each name: `Node l _ r` is an application, `x :: r` a `ListValue` in the
//! style of an operator, and `(x : A)` a `HasType`.

use super::{Builder, NAME, Pair, Rule, find, parts, plain, styled, sugared};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::base::wording::counted;
use crate::notation::patterns::clause;
use crate::term::{Op, Style, Symbol, Term};

pub const PATTERN_ATOM: &[Rule] = &[
    Rule::NAME,
    Rule::U,
    Rule::numeral,
    Rule::late_numeral,
    Rule::LITERAL,
    Rule::STRING,
    Rule::bracket_pattern,
    Rule::list_pattern,
];

impl Builder<'_> {
    /// `case t of p → u | …`
    pub(super) fn matching(&self, pair: &Pair) -> Result<Term> {
        let arms = parts(pair, &[Rule::arm]);
        self.check_length(&arms)?;
        let mut children = vec![Term::new(Op::Seq, [self.body(pair)?])];
        for arm in &arms {
            children.push(clause(self.patterns(&parts(arm, &[Rule::pattern]))?, self.body(arm)?, self.span(arm)));
        }
        Ok(plain(Op::Match, children, self.span(pair)))
    }

    /// `λp q.e`
    pub(super) fn pattern_abstraction(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        Ok(function(
            vec![clause(self.patterns(&parts(pair, PATTERN_ATOM))?, self.body(pair)?, span)],
            span,
            Style::Plain,
        ))
    }

    /// `f p q = d | f r s = e`
    pub(super) fn clauses(&self, definition: &Pair) -> Result<Term> {
        let (names, written) = (parts(definition, NAME), parts(definition, &[Rule::clause]));
        self.check_length(&written)?;
        let mut clauses: Vec<Term> = Vec::new();
        for (name, own) in names.iter().zip(&written) {
            let (first, patterns) = (self.text(&names[0]), self.patterns(&parts(own, PATTERN_ATOM))?);
            if self.text(name) != first {
                let error =
                    Error::syntax(format!("expected a clause of `{first}`, found one of `{}`", self.text(name)));
                return Err(error
                    .at(self.span(name))
                    .hint("`|` joins the clauses of one function, and `also` two functions"));
            }
            let (count, span) = (
                clauses.first().map_or(patterns.len(), |first| first[0].children().len()),
                self.span(name).to(self.span(own)),
            );
            if patterns.len() != count {
                let error = Error::syntax(format!(
                    "this clause has {}, but the first has {count}",
                    counted(patterns.len(), "pattern")
                ));
                let place = patterns.last().map_or(self.span(name), |last| self.span(name).to(last.span()));
                return Err(error.at(place).hint("a constructor with its patterns goes in brackets: `(Node l x r)`"));
            } else if count == 0 {
                return Err(
                    Error::syntax(format!("`{first}` has clauses but no parameter to tell them apart")).at(span)
                );
            }
            clauses.push(clause(patterns, self.body(own)?, span));
        }
        Ok(function(clauses, self.span(definition), Style::Sugared))
    }

    fn patterns(&self, pairs: &[Pair]) -> Result<Vec<Term>> {
        self.check_length(pairs)?;
        pairs.iter().map(|pair| deep(|| self.pattern(pair))).collect()
    }

    pub(super) fn pattern(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        match pair.as_rule() {
            Rule::NAME | Rule::U => Ok(plain(Op::Label(self.symbol(pair)), [], span)),
            Rule::pattern => {
                let items = self.patterns(&parts(pair, &[Rule::applied_pattern]))?.into_iter().rev();
                let list = items.reduce(|rest, first| {
                    let span = first.span().to(span);
                    styled(Op::ListValue, [first, rest], span, Style::Operator)
                });
                Ok(list.expect("the grammar gives a pattern a part"))
            }
            Rule::applied_pattern => {
                let mut atoms = self.patterns(&parts(pair, PATTERN_ATOM))?;
                match find(pair, &[Rule::UNARY]).map(|unary| self.op(&unary)) {
                    Some(side @ (Op::Inl | Op::Inr)) => Ok(plain(side, atoms, span)),
                    None if atoms.len() == 1 || matches!(atoms[0].op(), Op::Label(_)) => {
                        let constructor = atoms.remove(0);
                        Ok(atoms.into_iter().fold(constructor, |applied, atom| plain(Op::App, [applied, atom], span)))
                    }
                    _ => Err(self.no_pattern(pair)),
                }
            }
            Rule::bracket_pattern => {
                let items = self.patterns(&parts(pair, &[Rule::pattern]))?;
                match find(pair, &[Rule::type_term]) {
                    Some(written) => {
                        Ok(plain(Op::HasType, items.into_iter().chain([self.annotation(&written)?]), span))
                    }
                    None => Ok(tuple(items, span).unwrap_or_else(|| plain(Op::Unit, [], span))),
                }
            }
            Rule::list_pattern => Ok(plain(Op::ListValue, self.patterns(&parts(pair, &[Rule::pattern]))?, span)),
            Rule::LITERAL if !matches!(self.op(pair), Op::True | Op::False) => Err(self.no_pattern(pair)),
            _ => self.build(pair),
        }
    }

    fn no_pattern(&self, pair: &Pair) -> Error {
        Error::syntax("expected a pattern").at(self.span(pair)).hint(
            "a pattern is a name, `_`, a number, a boolean, a string, a tuple, a list, or a constructor with patterns",
        )
    }
}

/// `(a, b, c)` is `(a, (b, c))`.
pub fn tuple(items: Vec<Term>, span: Span) -> Option<Term> {
    let pair = |(_, rest): (usize, Term), (index, item): (usize, Term)| match index {
        0 => (index, sugared(Op::Pair, [item, rest], span)),
        _ => {
            let span = item.span().to(rest.span());
            (index, styled(Op::Pair, [item, rest], span, Style::Continued))
        }
    };
    items.into_iter().enumerate().rev().reduce(pair).map(|(_, tuple)| tuple)
}

/// `λx.λy.` around a match of `x` and `y`, which take their names from the clauses where they can.
fn function(clauses: Vec<Term>, span: Span, style: Style) -> Term {
    let mut parameters: Vec<Term> = Vec::new();
    for (column, first) in clauses[0][0].children().iter().enumerate() {
        let names = clauses.iter().map(|clause| &clause[0][column]);
        let own = names.filter_map(Term::name).find(|name| name.as_str().starts_with(char::is_lowercase));
        let usual = if *first.op() == Op::ListValue { "l" } else { "x" };
        let is_taken = |name| clauses.iter().chain(&parameters).any(|part| part.free().contains(name));
        parameters.push(plain(Op::Var(own.unwrap_or(Symbol::new(usual)).fresh(is_taken)), [], first.span()));
    }
    let matched = styled(Op::Match, [Term::new(Op::Seq, parameters.clone())].into_iter().chain(clauses), span, style);
    let bind = |body, parameter: &Term| {
        Some(plain(Op::Lam, [plain(Op::Bind(parameter.name()?), [body], parameter.span())], span))
    };
    parameters.iter().try_rfold(matched, bind).expect("each parameter is a variable")
}
