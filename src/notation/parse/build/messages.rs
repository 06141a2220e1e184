//! Messages, the arguments of directives, contexts and sessions.

use pest::iterators::Pairs;

use super::{Builder, NAME, Pair, Rule, find, part, parts, plain};
use crate::base::error::{Error, Result};
use crate::notation::{Abstype, Argument, Message, ParseMode, Query};
use crate::term::{Op, Term};

impl Builder<'_> {
    pub fn message(&self, mut pairs: Pairs<Rule>) -> Result<Message> {
        self.one_message(&pairs.next().expect("an entry point holds one phrase"))
    }

    fn one_message(&self, pair: &Pair) -> Result<Message> {
        Ok(match pair.as_rule() {
            Rule::define => Message::Define(self.definitions(pair)?),
            Rule::abstype | Rule::abstype_opening | Rule::datatype => {
                let header = self.header(&part(pair, &[Rule::header]))?;
                let (representation, constructors) = match find(pair, &[Rule::alternatives]) {
                    Some(alternatives) => self.alternatives(&alternatives, &header[0])?,
                    None => (self.build(&part(pair, &[Rule::type_term]))?, Vec::new()),
                };
                let operations = find(pair, &[Rule::operations]).map_or(Vec::new(), |all| parts(&all, &[Rule::define]));
                Message::Abstype(Abstype {
                    header,
                    representation,
                    constructors,
                    is_transparent: pair.as_rule() == Rule::datatype,
                    operations: operations.iter().map(|define| self.definitions(define)).collect::<Result<_>>()?,
                })
            }
            Rule::abstype_schema if self.parser.mode == ParseMode::Rule => {
                let header = part(pair, &[Rule::header]);
                let parts = [
                    self.named(&header, Op::Var),
                    self.build(&part(pair, &[Rule::type_term]))?,
                    self.named(pair, Op::Var),
                ];
                Message::Term(plain(Op::Abstype, parts, self.span(pair)))
            }
            Rule::abstype_schema => {
                return Err(Error::syntax("expected `define` or `end`").at(self.span(&part(pair, NAME))));
            }
            _ => Message::Term(self.build(pair)?),
        })
    }

    fn header(&self, pair: &Pair) -> Result<Term> {
        let names = parts(pair, NAME);
        self.check_length(&names)?;
        let leaf = |(index, name)| {
            let op = if index == 0 { Op::TypeName } else { Op::Var };
            Ok(plain(op(self.new_name(name)?), [], self.span(name)))
        };
        Ok(plain(Op::Named, names.iter().enumerate().map(leaf).collect::<Result<Vec<_>>>()?, self.span(pair)))
    }

    pub fn query(&self, pairs: Pairs<Rule>) -> Result<Query> {
        let phrase = |rule| pairs.clone().find(|pair| pair.as_rule() == rule).map(|pair| self.build(&pair)).transpose();
        let (context, term, expected) = (phrase(Rule::context)?, phrase(Rule::term)?, phrase(Rule::type_term)?);
        Ok(Query { context, term: term.expect("a query has a term"), expected })
    }

    pub fn two_terms(&self, pairs: Pairs<Rule>) -> Result<Argument> {
        let terms = self.build_all(&pairs.filter(|pair| pair.as_rule() == Rule::term).collect::<Vec<_>>())?;
        Ok(Argument::Terms(terms[0].clone(), terms[1].clone()))
    }

    pub fn equations(&self, pairs: Pairs<Rule>) -> Result<Argument> {
        let equation = |pair: Pair| {
            let sides = self.build_all(&parts(&pair, &[Rule::type_term]))?;
            Ok((sides[0].clone(), sides[1].clone()))
        };
        pairs
            .filter(|pair| pair.as_rule() == Rule::equation)
            .map(equation)
            .collect::<Result<_>>()
            .map(Argument::Equations)
    }

    pub fn abbreviation(&self, pairs: Pairs<Rule>) -> Result<Argument> {
        let pairs: Vec<Pair> = pairs.collect();
        Ok(Argument::Abbreviation(self.symbol(&pairs[0]), self.build(&pairs[2])?))
    }

    pub(super) fn context(&self, pair: &Pair) -> Result<Term> {
        let entries = parts(pair, &[Rule::entry]);
        self.check_length(&entries)?;
        let entries =
            entries.iter().filter(|entry| find(entry, &[Rule::EMPTY]).is_none()).map(|entry| self.entry(entry));
        Ok(plain(Op::Seq, entries.collect::<Result<Vec<_>>>()?, self.span(pair)))
    }

    fn entry(&self, pair: &Pair) -> Result<Term> {
        let inner: Vec<Pair> = pair.clone().into_inner().collect();
        let [key, sign, content] = &inner[..] else { return self.build(&inner[0]) };
        let (op, key) = match sign.as_rule() {
            Rule::IDENTICAL | Rule::SAME if self.parser.mode == ParseMode::Rule => {
                (Op::Represents, self.named(key, Op::Var))
            }
            Rule::IDENTICAL | Rule::SAME => (Op::Represents, self.header(key)?),
            Rule::COLON => (Op::HasType, self.build(key)?),
            Rule::EQUALS => (Op::Holds, self.build(key)?),
            _ => (Op::Defines, self.build(key)?),
        };
        Ok(plain(op, [key, self.build(content)?], self.span(pair)))
    }

    pub(super) fn session(&self, pair: &Pair) -> Result<Term> {
        let messages = parts(pair, &[Rule::abstype, Rule::abstype_schema, Rule::define, Rule::term]);
        let messages: Vec<Message> = messages.iter().map(|message| self.one_message(message)).collect::<Result<_>>()?;
        let last = part(pair, NAME);
        let rest = match self.text(&last) {
            "ε" | "eps" => plain(Op::Session, [], self.span(&last)),
            _ if self.parser.mode == ParseMode::Rule => self.build(&last)?,
            other => {
                return Err(Error::syntax(format!("expected `ε` at the end of a session, found `{other}`"))
                    .at(self.span(&last)));
            }
        };
        Ok(Message::session(&messages, rest))
    }
}
