//! One rule file, with the notation that it is written in. Its strings are parsed when they are needed.

use std::rc::Rc;

use super::ANY_OPERATOR;
use super::file::{RuleFile, Text};
use crate::dialect::{Construct, Dialect};
use crate::embedded::RULES;
use crate::error::{Error, Result};
use crate::source::{Source, Sources, Span};
use crate::syntax::{Associates, Constructor, Fixity, Mode, Parser, Place, Syntax, Token, tokenize};
use crate::term::{Binary, Symbol};

pub struct Module {
    pub file: RuleFile,
    pub source: Rc<Source>,
    pub syntax: Syntax,
    /// Whether a user added it.
    pub is_added: bool,
}

/// One string of a file, cut into tokens.
pub struct Phrase<'a> {
    module: &'a Module,
    text: &'a Text,
    source: Rc<Source>,
    pub tokens: Vec<Token>,
}

impl Module {
    pub fn new(file: RuleFile, source: Rc<Source>, syntax: Syntax, is_added: bool) -> Module {
        Module { file, source, syntax: with_any_operator(syntax), is_added }
    }

    pub fn embedded(name: &str) -> Result<Module> {
        let text = RULES.get(name).ok_or_else(|| Error::syntax(format!("there is no rule file `{name}`")))?;
        let source = Sources::default().add(name, None, text)?;
        let file = RuleFile::read(&source)?;
        let syntax = Syntax::new(file.find_dialect(&source)?);
        Ok(Module::new(file, source, syntax, false))
    }

    pub fn phrase<'a>(&'a self, text: &'a Text) -> Result<Phrase<'a>> {
        let source = Sources::default().add("", None, &text.value)?;
        Ok(Phrase { module: self, text, tokens: tokenize(&source, 0..source.text.len()), source })
    }

    pub fn span(&self, text: &Text) -> Span {
        text.span(&self.source)
    }

    /// Those of the operators that the session's dialect has; with none listed, one rule that has no `⊕`.
    pub fn operators(&self, listed: &[Text], session: &Syntax) -> Result<Vec<Option<Binary>>> {
        let operator = |text: &Text| {
            let symbol = match text.value.as_str() {
                "-" => "−",
                "*" => "×",
                other => other,
            };
            Binary::from_symbol(symbol)
                .ok_or_else(|| Error::syntax(format!("`{symbol}` is not a built-in operator")).at(self.span(text)))
        };
        let all: Vec<Binary> = listed.iter().map(operator).collect::<Result<_>>()?;
        let available = all.into_iter().filter(|operator| session.has_operator(*operator)).map(Some);
        Ok(available.chain(listed.is_empty().then_some(None)).collect())
    }
}

/// The notation with `⊕`, unless a user has given that sign a meaning.
pub fn with_any_operator(mut syntax: Syntax) -> Syntax {
    if syntax.constructor(ANY_OPERATOR).is_none() {
        let infix = Some(Fixity { precedence: 6, associates: Associates::Left });
        syntax.constructors.push(Constructor {
            name: Symbol::new(ANY_OPERATOR),
            places: vec![Place::Term { binders: 0 }; 2],
            infix,
        });
    }
    syntax
}

/// A notation with all of arithmetic, for the side conditions of a dialect that has little.
pub fn arithmetic() -> Syntax {
    let dialect = Dialect::all().iter().find(|dialect| dialect.has(Construct::Implication));
    Syntax::new(dialect.unwrap_or(Dialect::standard()))
}

impl Phrase<'_> {
    pub fn parser<'p>(&'p self, syntax: &'p Syntax) -> Parser<'p> {
        Parser::new(syntax, &self.source, Mode::Rule)
    }

    pub fn word(&self, token: &Token) -> &str {
        self.source.slice(token.span)
    }

    /// The result, with the places of its error moved from the string to the file.
    pub fn placed<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|mut error| {
            for (span, _) in &mut error.labels {
                let is_exact = self.source.contains(*span) && self.source.text == self.text.value;
                *span = if is_exact {
                    self.text.span_of(&self.module.source, self.source.range(*span))
                } else {
                    self.module.span(self.text)
                };
            }
            error.at(self.module.span(self.text))
        })
    }

    /// An error at the first place where the string has this word.
    pub fn fault(&self, word: &str, error: Error) -> Error {
        let span = self.tokens.iter().find(|token| self.word(token) == word).map_or(Span::UNKNOWN, |token| token.span);
        match self.placed::<std::convert::Infallible>(Err(error.at(span))) {
            Err(error) => error,
        }
    }
}
