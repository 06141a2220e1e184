//! Reading and printing, tested together with `scope`, since only a resolved term can be compared.

mod generate;
mod layout;
mod round_trip;
mod spellings;
mod substitution;

use rustc_hash::FxHashMap;

use super::dialect::{Construct, Dialect};
use super::scope::Scope;
use super::{ParseMode, Parser, Printer, Syntax, Token, tokenize};
use crate::base::error::Result;
use crate::base::source::{Sources, Span};
use crate::term::globals::Globals;
use crate::term::{Op, Symbol, Term};

/// A dialect with a few constants and types, some of them hidden by later ones.
struct Fixture {
    syntax: Syntax,
    globals: Globals,
    abbreviations: FxHashMap<Symbol, Term>,
}

impl Fixture {
    fn new(dialect: &str) -> Fixture {
        let syntax = Syntax::new(Dialect::named(dialect).unwrap());
        let mut fixture = Fixture { syntax, globals: Globals::default(), abbreviations: FxHashMap::default() };
        ["k", "k", "g", "cons", "nil"].into_iter().for_each(|name| fixture.define(name));
        if fixture.syntax.has(Construct::AbstractTypes) {
            for (name, parameters) in [("box", 0), ("box", 1), ("Table", 2)] {
                let parameters = ["X", "Y"].map(|name| Term::var(name.into()))[..parameters].to_vec();
                fixture.globals.declare_type(name.into(), &parameters, Span::UNKNOWN);
            }
        }
        fixture
    }

    /// `define name λx.name x`
    fn define(&mut self, name: &str) {
        let id = self.globals.declare(name.into(), Span::UNKNOWN, false);
        let call = Term::new(Op::App, [Term::leaf(Op::Const(id)), Term::var("x".into())]);
        self.globals.define(id, Term::binding(Op::Lam, "x".into(), call), None);
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.syntax, &self.globals)
    }

    fn scope(&self) -> Scope<'_> {
        Scope::new(&self.syntax, &self.globals).for_judgments().with_abbreviations(&self.abbreviations)
    }

    fn parse(&self, text: &str, mode: ParseMode, phrase: impl Fn(&Parser, &[Token]) -> Result<Term>) -> Result<Term> {
        let source = Sources::default().add("test", None, text)?;
        let parser = Parser::new(&self.syntax, &source, mode).knowing(&self.globals);
        phrase(&parser, &tokenize(&source, 0..source.text.len()))
    }

    fn term(&self, text: &str) -> Result<Term> {
        self.scope().term(&self.parse(text, ParseMode::Program, |parser, tokens| parser.term(tokens))?)
    }

    fn type_term(&self, text: &str, mode: ParseMode) -> Result<Term> {
        self.scope().type_term(&self.parse(text, mode, |parser, tokens| parser.type_term(tokens))?)
    }

    fn context(&self, text: &str) -> Result<Term> {
        self.scope().context(&self.parse(text, ParseMode::Judgment, |parser, tokens| parser.context(tokens))?)
    }
}
