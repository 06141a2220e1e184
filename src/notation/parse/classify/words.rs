//! Words: reserved by the dialect, added by a rule file, special in one place only, or names.

use rustc_hash::FxHashSet;

use super::Classifier;
use crate::base::source::Span;
use crate::notation::dialect::Construct;
use crate::notation::{Lexeme, ParseMode, keywords};
use crate::term::{Op, Symbol};

impl<'a> Classifier<'a> {
    pub(super) fn word(&mut self, at: usize) {
        let (word, span, mode) = (self.text(at), self.tokens[at].span, self.parser.mode);
        if let Some(constructor) = self.parser.syntax.constructor(word) {
            let kind = match (constructor.infix, constructor.places.len()) {
                (Some(_), _) => "operator",
                (None, 0) => "literal",
                (None, _) => "call",
            };
            return self.push(kind, span, Some(Op::User(constructor.name)));
        }
        if let Some(keyword) = keywords::find(word, self.parser.syntax.dialect) {
            return self.keyword(keyword.terminal, span, keyword.op.clone());
        }
        let is_dot = |offset| self.kind(at + offset) == Some(Lexeme::Dot);
        match word {
            "U" => self.push("U", span, None),
            "σ" if is_dot(2) && self.may_start_method() => self.push("σ", span, None),
            _ if word.len() > "σ".len() && word.starts_with('σ') && is_dot(1) && self.may_start_method() => {
                let middle = span.start + "σ".len() as u32;
                self.push("σ", Span { end: middle, ..span }, None);
                self.push("name", Span { start: middle, ..span }, None);
            }
            _ if word.starts_with('Λ') && self.starts_type_abstraction(at) => {
                let middle = span.start + "Λ".len() as u32;
                self.push("Λ", Span { end: middle, ..span }, None);
                if middle < span.end {
                    self.push("name", Span { start: middle, ..span }, None);
                }
            }
            "where" | "of" | "datatype" if self.has(Construct::Patterns) && self.stands_as_keyword(at) => {
                self.push(
                    ["where", "of", "datatype"].into_iter().find(|own| *own == word).unwrap_or("name"),
                    span,
                    None,
                );
            }
            "lambda" if self.starts_abstraction(at) => self.push("λ", span, None),
            "obj" if self.starts_row(at + 1) => self.push("obj", span, None),
            "mu" if (is_dot(2) || mode == ParseMode::Rule && self.kind(at + 2) == Some(Lexeme::Colon))
                && self.is_before_name(at)
                && (is_type_variable(self.text(at + 1)) || mode.reads_judgments()) =>
            {
                self.push("µ", span, None);
            }
            // In every dialect, a judgment closes a constant off with `local`.
            "local" if mode == ParseMode::Judgment && self.is_before_name(at) => self.keyword("local", span, None),
            "in" if self.level.open_lets > 0 => self.keyword("in", span, None),
            "fix" if self.starts_fixed_point(at) => self.push("µ", span, None),
            "γ" if mode == ParseMode::Judgment
                && self.kind(at + 1) == Some(Lexeme::LeftParen)
                && self.touches_next(at) =>
            {
                self.push("call", span, Some(Op::User(Symbol::new(word))));
            }
            _ => self.push("name", span, None),
        }
    }

    fn keyword(&mut self, terminal: &'static str, span: Span, op: Option<Op>) {
        match terminal {
            "let" | "letrec" | "local" => self.level.open_lets += 1,
            "in" => self.level.open_lets = self.level.open_lets.saturating_sub(1),
            _ => {}
        }
        self.push(terminal, span, op);
    }

    /// These words are not reserved, so each is a keyword only in its place, and if the user has no name like it.
    fn stands_as_keyword(&self, at: usize) -> bool {
        let is_in_place = match self.text(at) {
            "datatype" => at == 0 && self.kind(1) == Some(Lexeme::Word),
            "where" => {
                self.after_operand()
                    && self.kind(at + 1).is_none_or(|next| matches!(next, Lexeme::Word | Lexeme::LeftParen))
            }
            _ => self.after_operand(),
        };
        is_in_place && !self.is_a_name(at)
    }

    /// `lambda x y.t` or `lambda x:A.t`, where the dialect does not reserve the word.
    fn starts_abstraction(&self, at: usize) -> bool {
        let names = (at + 1..).take_while(|next| self.kind(*next) == Some(Lexeme::Word)).count();
        let is_typed = !self.parser.mode.reads_judgments() && self.kind(at + 1 + names) == Some(Lexeme::Colon);
        names > 0 && (self.kind(at + 1 + names) == Some(Lexeme::Dot) || is_typed) && !self.is_a_name(at)
    }

    /// `Λ` is a letter, so `ΛX.t` is still a field of `ΛX` where that is a name.
    fn starts_type_abstraction(&self, at: usize) -> bool {
        let names = (at + 1..).take_while(|next| is_type_variable(self.text(*next))).count();
        let first = &self.text(at)["Λ".len()..];
        (if first.is_empty() { names > 0 } else { is_type_variable(first) })
            && self.kind(at + 1 + names) == Some(Lexeme::Dot)
            && !self.is_a_name(at)
    }

    /// Whether the word at `at`, which no dialect reserves, is a label or something that the user has named so.
    pub(super) fn is_a_name(&self, at: usize) -> bool {
        let word = self.text(at);
        let is_label =
            matches!(self.previous(), "." | "·" | "#") && self.touches_next(at - 1) && !word.starts_with('Λ');
        is_label || self.parser.is_defined(word) || self.introduced().contains(word)
    }

    /// The words that stand where the message binds or defines a name.
    fn introduced(&self) -> &FxHashSet<&'a str> {
        self.introduced.get_or_init(|| {
            let (mut names, mut in_head) = (FxHashSet::default(), false);
            for (at, token) in self.tokens.iter().enumerate() {
                match (token.kind, self.text(at)) {
                    (Lexeme::Lambda | Lexeme::Mu, _)
                    | (_, "define" | "local" | "also" | "let" | "letrec" | "fun" | "fix") => in_head = true,
                    (Lexeme::Equals | Lexeme::Identical | Lexeme::Dot | Lexeme::Arrow, _) | (_, "case") => {
                        in_head = false
                    }
                    (Lexeme::Word, word) if in_head => names.extend([word]),
                    // The binder of an arm, as in `(x.e)`.
                    (Lexeme::Word, word) if self.kind(at + 1) == Some(Lexeme::Dot) && word.is_ascii() => {
                        names.extend([word])
                    }
                    _ => {}
                }
            }
            names
        })
    }

    fn may_start_method(&self) -> bool {
        let stands_alone = self.parser.mode.reads_judgments() && self.terminals.is_empty();
        self.has(Construct::Records) && (stands_alone || matches!(self.previous(), "=" | "≡" | "←" | "closure⟨"))
    }

    fn starts_row(&self, at: usize) -> bool {
        self.kind(at) == Some(Lexeme::LeftBrace)
            && (self.kind(at + 1) == Some(Lexeme::Bar) || self.kind(at + 2) == Some(Lexeme::Colon))
    }

    /// A judgment has `fix x e` even where a program does not, and where `fix` may so be a variable.
    fn starts_fixed_point(&self, at: usize) -> bool {
        let is_wanted = self.has(Construct::Local) || self.parser.mode == ParseMode::Rule;
        is_wanted && self.parser.mode.reads_judgments() && !self.parser.is_defined("fix") && self.is_before_name(at)
    }

    /// Whether the word at `at` is not itself a new name or a label, and a name follows it.
    fn is_before_name(&self, at: usize) -> bool {
        !matches!(self.previous(), "define" | "local" | "also" | "let" | "letrec" | "λ" | "µ" | "·" | "#")
            && self.kind(at + 1) == Some(Lexeme::Word)
            && !self.parser.syntax.is_reserved(self.text(at + 1))
            && self.text(at + 1) != "in"
    }
}

/// A capital or Greek letter, or an unknown such as `?1`, starts a type variable.
pub fn is_type_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_uppercase() || matches!(first, '?' | 'µ') || ('α'..='ω').contains(&first))
}
