//! Types as they are written. Whether a name is a built-in type, an abstract type or a variable is left to `scope`.

use super::terms::check_labels;
use super::{Builder, NAME, Pair, Rule, find, part, parts, plain};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::notation::dialect::Construct;
use crate::notation::parse::classify::is_type_variable;
use crate::notation::{BRACKETED_TYPE, ParseMode, Parser, tokenize};
use crate::term::{Op, RowKind, Symbol, Term};

const ITEM: &[Rule] = &[Rule::type_term, Rule::ELLIPSIS];

impl Builder<'_> {
    /// `×` binds tighter than `∪`, and `∪` than `→`; all group to the right.
    pub(super) fn type_term(&self, pair: &Pair) -> Result<Term> {
        self.check_length(&parts(pair, &[Rule::type_selection]))?;
        let mut items = pair.clone().into_inner();
        let mut right = self.build(&items.next().expect("a type has an operand"))?;
        let mut pending: Vec<(Term, Pair, u8)> = Vec::new();
        while let (Some(operator), Some(operand)) = (items.next(), items.next()) {
            let level = match operator.as_rule() {
                Rule::ARROW | Rule::DOUBLE_ARROW => 1,
                Rule::PLUS | Rule::U | Rule::UNION => 2,
                _ => 3,
            };
            while let Some((left, operator, _)) = pending.pop_if(|earlier| earlier.2 > level) {
                right = self.join_types(left, &operator, right)?;
            }
            pending.push((right, operator, level));
            right = self.build(&operand)?;
        }
        pending.into_iter().try_rfold(right, |right, (left, operator, _)| self.join_types(left, &operator, right))
    }

    fn join_types(&self, left: Term, operator: &Pair, right: Term) -> Result<Term> {
        let (span, place, syntax) = (left.span().to(right.span()), self.span(operator), self.parser.syntax);
        let (op, signs, construct, what) = match operator.as_rule() {
            Rule::ARROW | Rule::DOUBLE_ARROW => return Ok(plain(Op::Arrow, [left, right], span)),
            Rule::TIMES => (Op::Product, &["×", "*"][..], Construct::Pairs, "a product type"),
            Rule::PLUS | Rule::U | Rule::UNION => (Op::Sum, &["+", "∪"][..], Construct::Unions, "a union type"),
            _ => {
                let text = self.text(operator);
                let Some(added) = syntax.type_constructor(text) else {
                    return Err(Error::syntax(format!("`{text}` joins terms, not types")).at(place));
                };
                return Ok(plain(Op::Named, [plain(Op::TypeName(added.name), [], place), left, right], span));
            }
        };
        if let Some(added) = signs.iter().find_map(|sign| syntax.type_constructor(sign)) {
            return Ok(plain(Op::Named, [plain(Op::TypeName(added.name), [], place), left, right], span));
        }
        self.need(construct, what, place)?;
        Ok(plain(op, [left, right], span))
    }

    pub(super) fn type_operand(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        match pair.as_rule() {
            Rule::type_selection => {
                let brackets = [Rule::L_PAREN, Rule::L_SQUARE, Rule::L_TYPE_ARGUMENT];
                let atom = pair.clone().into_inner().find(|child| !brackets.contains(&child.as_rule()));
                let atom = atom.expect("a type has an atom");
                let mut atom =
                    if atom.as_rule() == Rule::FORM { self.added_type(&atom, None)? } else { self.build(&atom)? };
                if find(pair, &brackets[1..]).is_some() {
                    atom = self.in_square_brackets(atom, span)?;
                }
                parts(pair, &[Rule::type_substitution, Rule::SUFFIX_FORM]).iter().try_fold(
                    atom,
                    |body, substitution| {
                        if substitution.as_rule() == Rule::SUFFIX_FORM {
                            return self.added_type(substitution, Some(body));
                        }
                        let value = self.build(&part(substitution, &[Rule::type_term]))?;
                        Ok(plain(Op::Subst, [body, self.named(substitution, Op::Var), value], span))
                    },
                )
            }
            Rule::NUMBER if self.text(pair) == "1" => {
                self.need(Construct::Unit, "the type `1`", span).map(|()| plain(Op::UnitType, [], span))
            }
            Rule::quantified => {
                let op = if find(pair, &[Rule::MU]).is_some() { Op::Mu } else { Op::Forall };
                let (names, body) = (parts(pair, NAME), self.build(&part(pair, &[Rule::type_term]))?);
                self.check_length(&names)?;
                Ok(names
                    .iter()
                    .rfold(body, |body, name| plain(op.clone(), [Term::bind(self.symbol(name), body)], span)))
            }
            Rule::named_type => self.named_type(pair),
            Rule::row => {
                self.need(Construct::Records, "a record type", span)?;
                self.row(pair, if find(pair, &[Rule::OBJ]).is_some() { RowKind::Object } else { RowKind::Record })
            }
            Rule::tuple_type => {
                self.need(Construct::Tuples, "a tuple type", span)?;
                match find(pair, &[Rule::typed_label]) {
                    Some(_) => self.row(pair, RowKind::Tuple),
                    None => Ok(plain(Op::TupleType, self.build_all(&parts(pair, ITEM))?, span)),
                }
            }
            Rule::typed_label => {
                let label = plain(Op::Label(self.symbol(pair)), [], self.terminal(pair).span);
                Ok(plain(Op::Field, [label, self.build(&part(pair, &[Rule::type_term]))?], span))
            }
            _ => Err(Error::syntax(format!("expected a type, found `{}`", self.text(pair))).at(span)),
        }
    }

    /// A term and a type may have one notation, and the term's is found first.
    fn added_type(&self, pair: &Pair, left: Option<Term>) -> Result<Term> {
        let (place, source) = (self.span(pair), self.parser.source);
        match (self.parser.phrase(place), left) {
            (phrase, left) if phrase.form.is_type => Ok(phrase.term(left, None, place)),
            (_, None) => Parser { has_only_types: true, phrases: None, ..*self.parser }
                .type_term(&tokenize(source, source.range(place))),
            _ => Err(Error::syntax("this follows a term, not a type").at(place)),
        }
    }

    /// `[A]` is a rule file's type. Failing that, and where `[…]` is no list, it is a scheme with no quantifier.
    fn in_square_brackets(&self, inner: Term, span: Span) -> Result<Term> {
        match self.parser.syntax.type_constructor(BRACKETED_TYPE) {
            Some(added) => Ok(plain(Op::Named, [plain(Op::TypeName(added.name), [], span), inner], span)),
            None if self.has(Construct::AbstractTypes) && self.parser.mode != ParseMode::Rule => {
                Err(Error::syntax("expected a type, found `[`").at(span).hint("a list's type is `list(A)`"))
            }
            None => Ok(inner),
        }
    }

    fn named_type(&self, pair: &Pair) -> Result<Term> {
        let (span, name) = (self.span(pair), self.text(pair));
        let head = plain(Op::TypeName(Symbol::new(name)), [], self.terminal(pair).span);
        let is_bare = find(pair, &[Rule::L_PAREN]).is_none() && self.parser.syntax.type_constructor(name).is_none();
        match crate::notation::built_in_type(name) {
            Some(op) if is_bare && self.parser.mode == ParseMode::Rule => Ok(plain(op, [], span)),
            None if is_bare && is_type_variable(name) => Ok(plain(Op::Var(Symbol::new(name)), [], span)),
            _ => Ok(plain(Op::Named, [head].into_iter().chain(self.build_all(&parts(pair, ITEM))?), span)),
        }
    }

    fn row(&self, pair: &Pair, kind: RowKind) -> Result<Term> {
        let mut children = self.build_all(&parts(pair, &[Rule::typed_label, Rule::ELLIPSIS]))?;
        check_labels(&children)?;
        children.extend(find(pair, NAME).map(|_| self.named(pair, Op::Var)));
        Ok(plain(Op::Row(kind), children, self.span(pair)))
    }
}
