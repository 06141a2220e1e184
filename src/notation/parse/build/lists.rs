//! The notation that stands for the library's functions: `::`, `++` and strings. `scope` finds those by their style.

use super::{Builder, Pair, plain, styled};
use crate::base::error::{Error, Result};
use crate::base::limits::CHAIN;
use crate::base::source::Span;
use crate::base::wording::counted;
use crate::notation::{library, quoted};
use crate::term::{Op, Style, Symbol, Term};

/// The function that an infix sign stands for, if it is one of the library's.
pub fn function_of(sign: &str, span: Span) -> Option<Term> {
    let (_, name) = library::OPERATORS.iter().find(|(own, _)| *own == sign)?;
    Some(styled(Op::Var(Symbol::new(name)), [], span, Style::Operator))
}

pub fn infix(function: Term, left: Term, right: Term, span: Span) -> Term {
    let place = left.span().to(function.span());
    styled(Op::App, [plain(Op::App, [function, left], place), right], span, Style::Operator)
}

impl Builder<'_> {
    /// `"ab"` is `stringFromList (97 :: 98 :: [])`.
    pub(super) fn string(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        let text = quoted::read(self.text(pair)).map_err(|at| {
            let place = Span { start: span.start + at as u32, end: span.start + at as u32 + 1 };
            Error::syntax("unknown escape").at(place).hint(r#"the escapes are `\"`, `\\`, `\n`, `\t` and `\u{e9}`"#)
        })?;
        if text.chars().nth(CHAIN).is_some() {
            return Err(Error::limit(format!("a string may have at most {}", counted(CHAIN, "character"))).at(span));
        }
        let function = |name| styled(Op::Var(Symbol::new(name)), [], span, Style::Quoted);
        let codes = text.chars().rfold(function(library::NIL), |rest, character| {
            infix(function(library::CONS), plain(Op::Num(u32::from(character).into()), [], span), rest, span)
        });
        Ok(styled(Op::App, [function(library::STRING), codes], span, Style::Quoted))
    }
}
