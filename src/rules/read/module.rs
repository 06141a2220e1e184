//! One rule file, with the notation that it is written in. Its strings are parsed when they are needed.

use std::rc::Rc;

use super::RuleFile;
use super::literal::Literal;
use crate::base::embedded::RULES;
use crate::base::error::{Code, Error, Result};
use crate::base::source::{Source, Sources, Span};
use crate::notation::dialect::{Construct, Dialect};
use crate::notation::signs::Sign;
use crate::notation::{
    ANY_OPERATOR, Associates, Constructor, Fixity, Lexeme, ParseMode, Parser, Place, Syntax, Token, tokenize,
};
use crate::term::{Binary, Symbol};

pub struct RuleModule {
    pub file: RuleFile,
    pub source: Rc<Source>,
    pub syntax: Syntax,
    /// Whether a user added it.
    pub is_added: bool,
    /// Whether a user has declared `⊕`, so that it stands for nothing but itself.
    pub has_own_any_operator: bool,
}

/// One string of a file, cut into tokens.
pub struct Phrase<'a> {
    module: &'a RuleModule,
    text: &'a Literal,
    source: Rc<Source>,
    pub tokens: Vec<Token>,
}

impl RuleModule {
    pub fn new(file: RuleFile, source: Rc<Source>, syntax: Syntax, is_added: bool) -> RuleModule {
        let has_own_any_operator = syntax.constructor(ANY_OPERATOR).is_some();
        RuleModule { file, source, syntax: with_any_operator(syntax), is_added, has_own_any_operator }
    }

    pub fn embedded(name: &str) -> Result<RuleModule> {
        let text = RULES.get(name).ok_or_else(|| Error::syntax(format!("there is no rule file `{name}`")))?;
        let source = Sources::default().add(name, None, text)?;
        let file = super::language::LanguageFile::read(&source)?.lowered()?;
        let syntax = Syntax::new(file.find_dialect(&source)?);
        Ok(RuleModule::new(file, source, syntax, false))
    }

    pub fn phrase<'a>(&'a self, text: &'a Literal) -> Result<Phrase<'a>> {
        let source = Sources::default().add("", None, &text.value)?;
        Ok(Phrase { module: self, text, tokens: tokenize(&source, 0..source.text.len()), source })
    }

    pub fn span(&self, text: &Literal) -> Span {
        text.span(&self.source)
    }

    /// Those of the operators that the session's dialect has; with none listed, one rule that has no `⊕`.
    pub fn operators(&self, listed: &[Literal], session: &Syntax) -> Result<Vec<Option<Binary>>> {
        let operator = |text: &Literal| {
            let symbol = Sign::meant_by(&text.value).map_or(text.value.as_str(), |sign| sign.unicode());
            let found = Binary::from_symbol(symbol).filter(|found| !self.is_added || session.has_operator(*found));
            found.ok_or_else(|| {
                Error::syntax(format!("`{}` is not an operator of this dialect", text.value)).at(self.span(text))
            })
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
        Parser::new(syntax, &self.source, ParseMode::Rule)
    }

    pub fn word(&self, token: &Token) -> &str {
        self.source.slice(token.span)
    }

    /// The string with other words for one of its tokens.
    pub fn replacing(&self, token: &Token, words: &str) -> String {
        let (text, range) = (&self.source.text, self.source.range(token.span));
        format!("{} {words} {}", &text[..range.start], &text[range.end..])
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

    /// Refuses `hd(M)` where `hd` is not declared, since it would read as a metavariable that is applied to `M`.
    pub fn check_calls(&self) -> Result<()> {
        let syntax = &self.module.syntax;
        let is_undeclared = |word: &str| {
            word.len() == 2
                && word.bytes().all(|letter| letter.is_ascii_alphabetic())
                && !syntax.is_reserved(word)
                && syntax.type_constructor(word).is_none()
        };
        let mut calls =
            self.tokens.windows(2).filter(|pair| pair[1].kind == Lexeme::LeftParen && pair[0].touches(&pair[1]));
        let Some(call) = calls.find(|pair| is_undeclared(self.word(&pair[0]))) else { return Ok(()) };
        let error = Error::new(Code::Scope, format!("unknown constructor `{}`", self.word(&call[0])));
        self.placed(Err(error.at(call[0].span).hint("declare it under `syntax`, or in RON under `terms` or `types`")))
    }

    /// `⊕` must be either a user's constructor or short for the `listed` operators.
    pub fn check_any_operator(&self, listed: &[Literal]) -> Result<()> {
        let is_used = self.tokens.iter().any(|token| self.word(token) == ANY_OPERATOR);
        if !is_used || !listed.is_empty() || self.module.has_own_any_operator {
            return Ok(());
        }
        let error = Error::syntax("`⊕` needs a list of `operators` to stand for");
        Err(self.fault(ANY_OPERATOR, error.hint("or declare it under `terms`, as an operator of its own")))
    }

    /// An error at the first place where the string has this word.
    pub fn fault(&self, word: &str, error: Error) -> Error {
        let span = self.tokens.iter().find(|token| self.word(token) == word).map_or(Span::UNKNOWN, |token| token.span);
        match self.placed::<std::convert::Infallible>(Err(error.at(span))) {
            Err(error) => error,
        }
    }
}
