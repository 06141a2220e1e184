//! Brackets, and the signs that are sometimes brackets: `<` and `>` for `⟨` and `⟩`.

use super::{Classifier, Level, Terminal, punctuation};
use crate::base::source::Span;
use crate::notation::dialect::Construct;
use crate::notation::parse::forms::ends_closure;
use crate::notation::{Lexeme, ParseMode, Place, Token, is_context_name};
use crate::term::{Binary, Op};

/// How far ahead to look for the `>` that would make `f <a, b>` a tuple.
const TUPLE_LOOKAHEAD: usize = 256;

impl Classifier<'_> {
    pub(super) fn open(&mut self, at: usize) {
        let Token { kind, span, .. } = self.tokens[at];
        let callee = match self.terminals.last() {
            Some(Terminal { kind: "call", op: Some(Op::User(name)), .. }) => {
                self.parser.syntax.constructor(name.as_str())
            }
            _ => None,
        };
        let kind = match kind {
            Lexeme::LeftSquare
                if (self.after_operand() || self.previous() == "unary") && !self.has(Construct::AbstractTypes) =>
            {
                "type["
            }
            Lexeme::LeftBrace
                if self.parser.mode.reads_substitutions() && self.kind(at + 2) == Some(Lexeme::Assign) =>
            {
                "postfix{"
            }
            Lexeme::LeftAngle => self.angle(at),
            _ => punctuation(kind),
        };
        self.enter(kind, span);
        if let Some(constructor) = callee {
            self.level.places = &constructor.places;
            self.start_argument(span);
        }
    }

    pub(super) fn close(&mut self, kind: &'static str, span: Span) {
        self.level = self.outer.pop().unwrap_or_default();
        self.push(kind, span, None);
    }

    pub(super) fn comma(&mut self, at: usize) {
        let span = self.tokens[at].span;
        self.push(",", span, None);
        self.start_argument(span);
        // Among tuples, `⟨t, Γ⟩` is told by its context.
        let is_first =
            self.level.open_lets == 0 && !std::mem::replace(&mut self.level.has_comma, true) && !self.outer.is_empty();
        let is_in_tuple = is_first && self.terminals[self.level.opener].kind == "⟨";
        if is_in_tuple && self.parser.mode.reads_judgments() && self.starts_context(at + 1) {
            self.terminals[self.level.opener].kind = "closure⟨";
        }
    }

    pub(super) fn less(&mut self, at: usize, span: Span) {
        let is_section = self.kind(at + 1) == Some(Lexeme::RightParen);
        let is_spaced_as_bracket =
            self.touches_next(at) && !is_section && !(self.after_operand() && self.touches_next(at - 1));
        let has_closures = self.parser.mode == ParseMode::Judgment
            || self.parser.mode == ParseMode::Rule && ends_closure(&self.tokens[at..]);
        let may_be_closure = has_closures && is_spaced_as_bracket && at < self.last_greater;
        let is_tuple = || !self.after_operand() || self.starts_tuple_argument(at, is_spaced_as_bracket);
        if may_be_closure || (self.has(Construct::Tuples) && is_tuple()) {
            self.enter(self.angle(at), span);
            self.level.is_less = true;
        } else {
            self.push("operator", span, Some(Op::Binary(Binary::Lt)));
        }
    }

    pub(super) fn greater(&mut self, at: usize) {
        let span = self.tokens[at].span;
        if self.level.is_less && self.is_closer(at) {
            self.close("⟩", span);
        } else {
            self.push("operator", span, Some(Op::Binary(Binary::Gt)));
        }
    }

    /// Whether a `>` inside `<` ends it: in `<a > b, c>` and `<a>b, c>` the first does not.
    fn is_closer(&self, at: usize) -> bool {
        let follows_closely = self.touches_next(at - 1);
        if !self.has(Construct::Tuples) {
            return follows_closely && (self.after_operand() || self.previous() == "∅");
        }
        match follows_closely {
            true => !(self.touches_next(at) && self.starts_operand(at + 1)),
            false => !self.starts_operand(at + 1) && !matches!(self.kind(at + 1), Some(Lexeme::Minus | Lexeme::Not)),
        }
    }

    /// Whether the `<` after an operand is closed as a tuple would be, as in `f <a, b>`.
    fn starts_tuple_argument(&self, at: usize, is_spaced_as_bracket: bool) -> bool {
        if self.level.is_less && !is_spaced_as_bracket {
            return false;
        }
        let (mut depth, mut angles, mut has_comma) = (0, 0, false);
        for (token, index) in self.tokens[at + 1..].iter().zip(at + 1..).take(TUPLE_LOOKAHEAD) {
            match token.kind {
                _ if token.opens() => depth += 1,
                _ if token.closes() && depth == 0 => return false,
                _ if token.closes() => depth -= 1,
                _ if depth > 0 => {}
                Lexeme::Less if self.touches_next(index) && !self.starts_operand(index - 1) => angles += 1,
                Lexeme::Greater if angles > 0 => angles -= 1,
                Lexeme::Comma => has_comma = true,
                Lexeme::Identical => return false,
                Lexeme::Word if !is_spaced_as_bracket && !self.starts_operand(index) => return false,
                Lexeme::Greater if self.touches_next(index - 1) && is_spaced_as_bracket => return true,
                Lexeme::Greater if !is_spaced_as_bracket => return has_comma && self.is_closer(index),
                _ => {}
            }
        }
        is_spaced_as_bracket && at + TUPLE_LOOKAHEAD < self.last_greater
    }

    /// The terminal of an opening angle.
    fn angle(&self, at: usize) -> &'static str {
        if !self.parser.mode.reads_judgments() || self.has(Construct::Tuples) {
            return "⟨";
        }
        // `⟨x, M, Γ⟩`, but not `⟨x, Γ⟩` or `⟨x, y = 1⟩`.
        let has_body = !self.starts_context(at + 3)
            && !matches!(self.kind(at + 4), Some(Lexeme::Equals | Lexeme::RightAngle | Lexeme::Greater));
        let is_triple = self.has(Construct::TripleClosures) && self.kind(at + 2) == Some(Lexeme::Comma) && has_body;
        if is_triple { "triple⟨" } else { "closure⟨" }
    }

    fn starts_context(&self, at: usize) -> bool {
        let is_whole = matches!(self.kind(at + 1), Some(Lexeme::RightAngle | Lexeme::Greater));
        let has_more = self.kind(at + 1) == Some(Lexeme::Comma)
            && (self.kind(at + 3) == Some(Lexeme::Equals) || self.parser.mode == ParseMode::Rule);
        matches!(self.kind(at), Some(Lexeme::Empty | Lexeme::LeftSquare))
            || (is_context_name(self.text(at)) && (is_whole || has_more))
    }

    fn enter(&mut self, kind: &'static str, span: Span) {
        let level = Level { opener: self.terminals.len(), ..Level::default() };
        self.outer.push(std::mem::replace(&mut self.level, level));
        self.push(kind, span, None);
    }

    fn start_argument(&mut self, after: Span) {
        match self.level.places.split_off_first() {
            Some(Place::Type) => self.push("type", after, None),
            Some(Place::Term { binders }) => self.level.binders = *binders,
            None => {}
        }
    }
}
