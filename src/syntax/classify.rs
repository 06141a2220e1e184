//! Turns tokens into the terminals of `grammar.pest`.
//!
//! Here a dialect reserves its words, and each sign with two readings gets one: `<` as a bracket or a
//! comparison, `-` as a sign or an operator, `if` with or without `then`.

use super::{Lexeme, Mode, Parser, Place, Token, keywords};
use crate::dialect::Construct;
use crate::error::{Error, Result};
use crate::limits::NESTING;
use crate::source::Span;
use crate::term::{Binary, Op, Symbol};

/// How far ahead to look for the `>` that would make `f <a, b>` a tuple.
const TUPLE_LOOKAHEAD: usize = 256;

pub struct Terminal {
    pub kind: &'static str,
    pub span: Span,
    pub op: Option<Op>,
}

/// An open bracket.
#[derive(Default)]
struct Level<'a> {
    /// Its terminal.
    opener: usize,
    /// Whether it is a `<`, which `>` closes.
    is_less: bool,
    /// The `if`s that have met no `then` yet.
    conditionals: Vec<usize>,
    /// For a constructor's arguments: the places to come, and the binders left in this one.
    places: &'a [Place],
    binders: usize,
}

struct Classifier<'a> {
    parser: &'a Parser<'a>,
    tokens: &'a [Token],
    terminals: Vec<Terminal>,
    level: Level<'a>,
    outer: Vec<Level<'a>>,
}

pub fn classify(parser: &Parser, tokens: &[Token]) -> Result<Vec<Terminal>> {
    let terminals = Vec::with_capacity(tokens.len());
    let mut classifier = Classifier { parser, tokens, terminals, level: Level::default(), outer: Vec::new() };
    let mut at = 0;
    while at < tokens.len() {
        at += classifier.token(at);
        if classifier.outer.len() > NESTING {
            return Err(too_deep(tokens[at - 1].span));
        }
    }
    Ok(classifier.terminals)
}

pub fn too_deep(span: Span) -> Error {
    Error::limit("this nests more than 10,000 deep, the most that a term or type may")
        .at(span)
        .hint("give some of its parts names, with `define`")
}

impl<'a> Classifier<'a> {
    fn has(&self, construct: Construct) -> bool {
        self.parser.syntax.has(construct)
    }

    fn kind(&self, at: usize) -> Option<Lexeme> {
        self.tokens.get(at).map(|token| token.kind)
    }

    fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| self.parser.source.slice(token.span))
    }

    fn push(&mut self, kind: &'static str, span: Span, op: Option<Op>) {
        self.terminals.push(Terminal { kind, span, op });
    }

    fn previous(&self) -> &'static str {
        self.terminals.last().map_or("", |terminal| terminal.kind)
    }

    fn after_operand(&self) -> bool {
        matches!(self.previous(), "name" | "U" | "number" | "literal" | ")" | "]" | "}" | "⟩")
    }

    fn starts_operand(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| match token.kind {
            Lexeme::word => !matches!(self.text(at), "then" | "else" | "in" | "and" | "or" | "rem"),
            kind => token.opens() || matches!(kind, Lexeme::number | Lexeme::lambda),
        })
    }

    fn touches_next(&self, at: usize) -> bool {
        self.tokens.get(at + 1).is_some_and(|next| self.tokens[at].touches(next))
    }

    /// Classifies the token at `at`, and says how many tokens that took.
    fn token(&mut self, at: usize) -> usize {
        use Lexeme as L;
        if let Some(length) = self.added_operator(at) {
            return length;
        }
        let Token { kind, span, .. } = self.tokens[at];
        let mut operator = |kind, operator| self.push(kind, span, Some(Op::Binary(operator)));
        match kind {
            L::plus => operator("+", Binary::Add),
            L::times => operator("×", Binary::Mul),
            L::equals => operator("=", Binary::Eq),
            L::double_arrow => operator("⇒", Binary::Implies),
            L::unequal => operator("operator", Binary::Ne),
            L::at_most => operator("operator", Binary::Le),
            L::at_least => operator("operator", Binary::Ge),
            L::and => operator("operator", Binary::And),
            L::or => operator("operator", Binary::Or),
            L::word => self.word(at),
            L::minus => self.minus(at, span),
            L::slash => self.slash(at),
            L::less => self.less(at, span),
            L::greater => self.greater(at),
            // With no records to update, `<-1, 2>` and `x<-1` start with `<`.
            L::left_arrow if self.has(Construct::Tuples) && self.text(at) == "<-" => {
                self.less(at, Span { end: span.start + 1, ..span });
                self.minus(at, Span { start: span.start + 1, ..span });
            }
            L::not => self.push("¬", span, Some(Op::Not)),
            L::l_paren | L::l_square | L::l_brace | L::l_angle => self.open(at),
            L::r_paren | L::r_square | L::r_brace | L::r_angle => self.close(punctuation(kind), span),
            L::comma => self.comma(at),
            L::dot if self.level.binders > 0 => {
                self.level.binders -= 1;
                self.push("binds", span, None);
            }
            _ => self.push(punctuation(kind), span, None),
        }
        1
    }

    /// The longest operator of a rule file that the touching signs from `at` on spell.
    fn added_operator(&mut self, at: usize) -> Option<usize> {
        let syntax = self.parser.syntax;
        if syntax.constructors.is_empty() && syntax.types.is_empty() {
            return None;
        }
        let is_sign = |at: &usize| self.kind(*at).is_some_and(|kind| !matches!(kind, Lexeme::word | Lexeme::number));
        let run = (at..at + 4).take_while(|last| is_sign(last) && (*last == at || self.touches_next(last - 1))).count();
        let (length, span) = (1..=run).rev().find_map(|length| {
            let span = self.tokens[at].span.to(self.tokens[at + length - 1].span);
            let text = self.parser.source.slice(span);
            let is_built_in = length == 1 && self.tokens[at].kind != Lexeme::other;
            let is_added = syntax.constructor(text).is_some() || syntax.type_constructor(text).is_some();
            (is_added && !is_built_in).then_some((length, span))
        })?;
        let name = self.parser.source.slice(span);
        let is_constant = syntax.constructor(name).is_some_and(|constructor| constructor.places.is_empty());
        self.push(if is_constant { "literal" } else { "operator" }, span, Some(Op::User(Symbol::new(name))));
        Some(length)
    }

    fn word(&mut self, at: usize) {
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
            self.push(keyword.terminal, span, keyword.op.clone());
            return self.match_conditional();
        }
        let binds = |offset| self.kind(at + offset) == Some(Lexeme::dot);
        let after_label = matches!(self.previous(), "=" | "←" | "closure⟨") && self.has(Construct::Records);
        match word {
            "U" => self.push("U", span, None),
            "σ" if after_label && binds(2) => self.push("σ", span, None),
            _ if after_label && word.len() > "σ".len() && word.starts_with('σ') && binds(1) => {
                let middle = span.start + "σ".len() as u32;
                self.push("σ", Span { end: middle, ..span }, None);
                self.push("name", Span { start: middle, ..span }, None);
            }
            "obj" if self.kind(at + 1) == Some(Lexeme::l_brace) && self.starts_row(at + 2) => {
                self.push("obj", span, None)
            }
            "mu" if binds(2) && self.text(at + 1).starts_with(char::is_uppercase) => self.push("µ", span, None),
            "fix"
                if mode.reads_judgments() && !self.parser.fix_is_a_name && self.kind(at + 1) == Some(Lexeme::word) =>
            {
                self.push("µ", span, None);
            }
            "γ" if mode == Mode::Judgment && self.kind(at + 1) == Some(Lexeme::l_paren) && self.touches_next(at) => {
                self.push("call", span, Some(Op::User(Symbol::new(word))));
            }
            _ => self.push("name", span, None),
        }
    }

    fn starts_row(&self, at: usize) -> bool {
        self.kind(at) == Some(Lexeme::bar) || self.kind(at + 1) == Some(Lexeme::colon)
    }

    /// Where there are prefix forms, an `if` is one until it meets its `then`.
    fn match_conditional(&mut self) {
        let last = self.terminals.len() - 1;
        match self.previous() {
            "if" if self.has(Construct::PrefixForms) => {
                self.terminals[last].kind = "prefix-if";
                self.level.conditionals.push(last);
            }
            "then" => {
                if let Some(conditional) = self.level.conditionals.pop() {
                    self.terminals[conditional].kind = "if";
                }
            }
            _ => {}
        }
    }

    fn minus(&mut self, at: usize, span: Span) {
        let touches = self.touches_next(at);
        let kind = match self.has(Construct::PrefixForms) {
            _ if touches && self.kind(at + 1) == Some(Lexeme::number) && !self.after_operand() => "sign",
            true if touches && self.starts_operand(at + 1) => "tight−",
            true => "−",
            false => "negation",
        };
        self.push(kind, span, Some(Op::Binary(Binary::Sub)));
    }

    /// In a rule or an exercise, `[u/x]` is a substitution.
    fn slash(&mut self, at: usize) {
        let (span, opener) = (self.tokens[at].span, self.level.opener);
        let ends_square = self.kind(at + 1) == Some(Lexeme::word) && self.kind(at + 2) == Some(Lexeme::r_square);
        if !(self.parser.mode.reads_substitutions() && ends_square && !self.outer.is_empty()) {
            return self.push("operator", span, Some(Op::Binary(Binary::Div)));
        }
        let before = opener.checked_sub(1).map(|before| &self.terminals[before]);
        let follows_operand = before
            .is_some_and(|before| matches!(before.kind, "name" | "U" | "number" | "literal" | ")" | "}" | "⟩" | "]"));
        let is_postfix = follows_operand && (!self.starts_operand(at + 3) || !self.touches_next(at + 2));
        self.terminals[opener].kind = if is_postfix { "postfix[" } else { "prefix[" };
        self.push("for", span, None);
    }

    fn less(&mut self, at: usize, span: Span) {
        if self.has(Construct::Tuples) && (!self.after_operand() || self.starts_tuple_argument(at)) {
            self.enter("⟨", span);
            self.level.is_less = true;
        } else {
            self.push("operator", span, Some(Op::Binary(Binary::Lt)));
        }
    }

    /// Whether the `<` after an operand is spaced as in `f <a, b>`, and is closed as a tuple would be.
    fn starts_tuple_argument(&self, at: usize) -> bool {
        let (mut depth, mut has_comma) = (0, false);
        let is_spaced_as_bracket = self.touches_next(at) && !self.touches_next(at - 1);
        for (token, index) in self.tokens[at + 1..].iter().zip(at + 1..).take(TUPLE_LOOKAHEAD) {
            match token.kind {
                _ if token.opens() => depth += 1,
                _ if token.closes() && depth == 0 => return false,
                _ if token.closes() => depth -= 1,
                Lexeme::comma if depth == 0 => has_comma = true,
                Lexeme::identical if depth == 0 => return false,
                Lexeme::greater if depth == 0 => {
                    let is_closer =
                        !self.starts_operand(index + 1) || (is_spaced_as_bracket && self.touches_next(index - 1));
                    return is_closer && (has_comma || is_spaced_as_bracket);
                }
                _ => {}
            }
        }
        false
    }

    fn greater(&mut self, at: usize) {
        let span = self.tokens[at].span;
        let is_spaced_as_operator = at > 0 && self.touches_next(at - 1) == self.touches_next(at);
        if self.level.is_less && !(self.starts_operand(at + 1) && is_spaced_as_operator) {
            self.close("⟩", span);
        } else {
            self.push("operator", span, Some(Op::Binary(Binary::Gt)));
        }
    }

    fn open(&mut self, at: usize) {
        let Token { kind, span, .. } = self.tokens[at];
        let mode = self.parser.mode;
        let callee = match self.terminals.last() {
            Some(Terminal { kind: "call", op: Some(Op::User(name)), .. }) => {
                self.parser.syntax.constructor(name.as_str())
            }
            _ => None,
        };
        let kind = match kind {
            Lexeme::l_square
                if self.after_operand() && self.has(Construct::Annotations) && !self.has(Construct::AbstractTypes) =>
            {
                "type["
            }
            Lexeme::l_brace if mode.reads_substitutions() && self.kind(at + 2) == Some(Lexeme::assign) => "postfix{",
            Lexeme::l_angle if mode.reads_judgments() && self.starts_triple(at) => "triple⟨",
            Lexeme::l_angle if mode.reads_judgments() && !self.has(Construct::Tuples) => "closure⟨",
            _ => punctuation(kind),
        };
        self.enter(kind, span);
        if let Some(constructor) = callee {
            self.level.places = &constructor.places;
            self.start_argument(span);
        }
    }

    fn starts_context(&self, at: usize) -> bool {
        matches!(self.kind(at), Some(Lexeme::empty | Lexeme::l_square)) || super::is_context_name(self.text(at))
    }

    fn starts_triple(&self, at: usize) -> bool {
        let has_term = !self.starts_context(at + 3) && self.kind(at + 4) != Some(Lexeme::equals);
        self.has(Construct::TripleClosures) && self.kind(at + 2) == Some(Lexeme::comma) && has_term
    }

    fn enter(&mut self, kind: &'static str, span: Span) {
        let level = Level { opener: self.terminals.len(), ..Level::default() };
        self.outer.push(std::mem::replace(&mut self.level, level));
        self.push(kind, span, None);
    }

    fn close(&mut self, kind: &'static str, span: Span) {
        self.level = self.outer.pop().unwrap_or_default();
        self.push(kind, span, None);
    }

    fn comma(&mut self, at: usize) {
        let span = self.tokens[at].span;
        self.push(",", span, None);
        self.start_argument(span);
        // Among tuples, `⟨t, Γ⟩` is told by its context.
        if self.parser.mode.reads_judgments()
            && self.starts_context(at + 1)
            && self.terminals[self.level.opener].kind == "⟨"
        {
            self.terminals[self.level.opener].kind = "closure⟨";
        }
    }

    fn start_argument(&mut self, after: Span) {
        match self.level.places.split_off_first() {
            Some(Place::Type) => self.push("type", after, None),
            Some(Place::Term { binders }) => self.level.binders = *binders,
            None => {}
        }
    }
}

fn punctuation(kind: Lexeme) -> &'static str {
    use Lexeme as L;
    match kind {
        L::number => "number",
        L::l_paren => "(",
        L::r_paren => ")",
        L::l_square => "[",
        L::r_square => "]",
        L::l_brace => "{",
        L::r_brace => "}",
        L::l_angle => "⟨",
        L::r_angle => "⟩",
        L::ellipsis => "…",
        L::dot => ".",
        L::middle_dot => "·",
        L::hash => "#",
        L::colon => ":",
        L::semicolon => ";",
        L::assign => ":=",
        L::bar => "|",
        L::empty => "∅",
        L::lambda => "λ",
        L::mu => "µ",
        L::forall => "∀",
        L::arrow => "→",
        L::left_arrow => "←",
        L::maps_to => "↦",
        L::turnstile => "⊢",
        L::same => "==",
        L::identical => "≡",
        L::union => "∪",
        _ => "unknown",
    }
}
