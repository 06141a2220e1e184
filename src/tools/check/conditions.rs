//! The side conditions that a derivation in a built-in dialect states, such as `x:bool ∈ Γ` or `3 = 2 + 1`.

use super::read::outermost;
use super::resolve::parser;
use crate::base::source::Source;
use crate::notation::{Lexeme, ParseMode, Token};
use crate::rules::{Judgment, World};
use crate::term::{Number, Op, Symbol, Term, context};

struct Stated<'a> {
    world: &'a World,
    source: &'a Source,
    conclusion: Option<&'a Judgment>,
}

/// `None` if it cannot be read. A context's name that is not defined stands for that of the conclusion.
pub fn holds(world: &World, source: &Source, tokens: &[Token], conclusion: Option<&Judgment>) -> Option<bool> {
    Stated { world, source, conclusion }.truth(unwrapped(tokens))
}

/// Without the brackets around the whole, unless they are a pair's.
fn unwrapped(tokens: &[Token]) -> &[Token] {
    match tokens {
        [open, inside @ .., _]
            if matches!(open.kind, Lexeme::LeftParen | Lexeme::LeftBrace) && outermost(tokens).count() == 2 =>
        {
            inside
        }
        _ => tokens,
    }
}

impl Stated<'_> {
    fn word(&self, token: &Token) -> &str {
        self.source.slice(token.span)
    }

    fn truth(&self, tokens: &[Token]) -> Option<bool> {
        let find = |signs: &[&str]| outermost(tokens).find(|(_, token)| signs.contains(&self.word(token)));
        let (at, sign) = find(&["∈", "∉"]).or_else(|| find(&["=", "≠", "/=", "!="]))?;
        let (left, right, is_positive) =
            (unwrapped(&tokens[..at]), &tokens[at + 1..], matches!(self.word(sign), "∈" | "="));
        let holds = match (self.word(sign), left, right) {
            ("∈" | "∉", [name], [function, argument @ ..]) => {
                self.has_name(Symbol::new(self.word(name)), self.word(function), unwrapped(argument))?
            }
            ("∈" | "∉", ..) => {
                let entry = context::entries(&self.context(left)?).pop()?.clone();
                context::lookup(&self.context(unwrapped(right))?, context::key(&entry)?) == Some(&entry)
            }
            (_, [name, open, key, _], _)
                if open.kind == Lexeme::LeftParen && crate::notation::is_context_name(self.word(name)) =>
            {
                let written = parser(self.world, self.source, ParseMode::Judgment).type_term(right).ok()?;
                let its_type = self.world.scope().for_judgments().type_term(&written).ok()?;
                context::lookup(&self.context(&[*name])?, Symbol::new(self.word(key)))
                    .filter(|entry| *entry.op() == Op::HasType)?[1]
                    == its_type
            }
            _ => self.number(left)? == self.number(right)?,
        };
        Some(holds == is_positive)
    }

    fn has_name(&self, name: Symbol, function: &str, argument: &[Token]) -> Option<bool> {
        match function.to_lowercase().as_str() {
            "dom" => Some(context::lookup(&self.context(argument)?, name).is_some()),
            "fv" | "ftv" => {
                let term = self
                    .context(argument)
                    .filter(|_| function != "fv" || argument.len() == 1 && !self.word(&argument[0]).is_ascii());
                let term = term.or_else(|| parser(self.world, self.source, ParseMode::Judgment).term(argument).ok())?;
                // A lone capital is a metavariable of the rule.
                term.name()
                    .is_none_or(|own| own.as_str().starts_with(char::is_lowercase))
                    .then(|| term.free().contains(name))
            }
            _ => None,
        }
    }

    fn context(&self, tokens: &[Token]) -> Option<Term> {
        let written = parser(self.world, self.source, ParseMode::Judgment).context(tokens).ok()?;
        let resolved =
            self.world.scope().for_judgments().with_abbreviations(&self.world.named_contexts).context(&written).ok();
        resolved.or_else(|| {
            self.conclusion
                .filter(|_| tokens.len() == 1 && crate::notation::is_context_name(self.word(&tokens[0])))
                .map(|own| own.context.clone())
        })
    }

    /// A numeral, or one operation on two.
    fn number(&self, tokens: &[Token]) -> Option<Number> {
        let numeral = |token: &Token| {
            (token.kind == Lexeme::Number).then(|| crate::term::number::parse(self.word(token)).ok()).flatten()
        };
        match tokens {
            [only] => numeral(only),
            [left, sign, right] => match (numeral(left)?, sign.kind, numeral(right)?) {
                (left, Lexeme::Plus, right) => Some(left + right),
                (left, Lexeme::Times, right) => Some(left * right),
                (left, Lexeme::Minus, right) if left >= right => Some(left - right),
                _ => None,
            },
            _ => None,
        }
    }
}
