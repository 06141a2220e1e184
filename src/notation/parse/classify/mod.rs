//! Turns tokens into the terminals of `grammar.pest`.
//!
//! Here a dialect reserves its words, and each sign with two readings gets one: `<` as a bracket or a
//! comparison, `-` as a sign or an operator, `if` with or without `then`.

mod brackets;
mod clauses;
mod conditionals;
mod constructors;
mod words;

pub use conditionals::{ThenOwner, pair_conditionals};
pub use words::is_type_variable;

use rustc_hash::FxHashSet;

use std::cell::OnceCell;

use crate::base::error::{Error, Result};
use crate::base::limits::NESTING;
use crate::base::source::Span;
use crate::notation::dialect::Construct;
use crate::notation::signs::Sign;
use crate::notation::{Lexeme, Parser, Place, Token};
use crate::term::{Binary, Op, Symbol};

#[derive(Clone)]
pub struct Terminal {
    pub kind: &'static str,
    pub span: Span,
    pub op: Option<Op>,
}

impl Terminal {
    pub fn opens(&self) -> bool {
        self.kind.ends_with(['(', '[', '{', '⟨'])
    }

    pub fn closes(&self) -> bool {
        matches!(self.kind, ")" | "]" | "}" | "⟩")
    }

    pub fn ends_operand(&self) -> bool {
        matches!(self.kind, "name" | "U" | "number" | "literal" | "string" | "form" | "suffix-form") || self.closes()
    }
}

/// An open bracket.
#[derive(Default)]
struct Level<'a> {
    /// Its terminal.
    opener: usize,
    /// Whether it is a `<`, which `>` closes.
    is_less: bool,
    has_comma: bool,
    /// How many `let`s wait for their `in`: a comma belongs to them.
    open_lets: usize,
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
    /// Where the last `>` stands: no `<` after it is a bracket.
    last_greater: usize,
    /// The terminal that follows the latest `[u/x]` of a `[u/x]t`.
    after_prefix_substitution: usize,
    introduced: OnceCell<FxHashSet<&'a str>>,
}

pub fn classify(parser: &Parser, tokens: &[Token]) -> Result<Vec<Terminal>> {
    let terminals = Vec::with_capacity(tokens.len());
    let last_greater = tokens.iter().rposition(|token| token.kind == Lexeme::Greater).unwrap_or(0);
    let mut classifier = Classifier {
        parser,
        tokens,
        terminals,
        level: Level::default(),
        outer: Vec::new(),
        last_greater,
        after_prefix_substitution: 0,
        introduced: OnceCell::new(),
    };
    let mut at = 0;
    while at < tokens.len() {
        at += classifier.token(at);
        if classifier.outer.len() > NESTING {
            return Err(too_deep(tokens[at - 1].span));
        }
    }
    if !parser.syntax.has(Construct::Patterns) {
        return Ok(classifier.terminals);
    }
    let mut marks = constructors::mark(parser, &classifier.terminals);
    marks.extend(clauses::mark(parser, &mut classifier.terminals));
    Ok(with_marks(classifier.terminals, marks))
}

/// A terminal that no token stands for, and the one before which it goes.
type Mark = (usize, &'static str);

fn with_marks(terminals: Vec<Terminal>, mut marks: Vec<Mark>) -> Vec<Terminal> {
    marks.sort_by_key(|(at, _)| *at);
    let (mut marked, mut marks) =
        (Vec::<Terminal>::with_capacity(terminals.len() + marks.len()), marks.into_iter().peekable());
    for (at, terminal) in terminals.into_iter().enumerate() {
        while let Some((_, kind)) = marks.next_if(|(before, _)| *before == at) {
            // An end belongs to what it ends, and any other mark to what follows.
            let span = marked.last().filter(|_| kind.starts_with("end-")).map_or(terminal.span, |last| last.span);
            marked.push(Terminal { kind, span, op: None });
        }
        marked.push(terminal);
    }
    marked
}

pub fn too_deep(span: Span) -> Error {
    Error::limit(format!(
        "this nests more than {} deep, the most that a term or type may",
        crate::base::wording::grouped(NESTING)
    ))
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
        self.terminals.last().is_some_and(Terminal::ends_operand)
    }

    fn starts_operand(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| match token.kind {
            Lexeme::Word => !matches!(self.text(at), "then" | "else" | "in" | "and" | "or" | "rem"),
            kind => token.opens() || matches!(kind, Lexeme::Number | Lexeme::Lambda | Lexeme::Quoted | Lexeme::Form),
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
        if let Some(length) = self.list_operator(at) {
            return length;
        }
        let Token { kind, span, .. } = self.tokens[at];
        let mut operator = |kind, operator| self.push(kind, span, Some(Op::Binary(operator)));
        match kind {
            L::Plus => operator("+", Binary::Add),
            L::Times => operator("×", Binary::Mul),
            L::Equals => operator("=", Binary::Eq),
            L::DoubleArrow => operator("⇒", Binary::Implies),
            L::Unequal => operator("operator", Binary::Ne),
            L::AtMost => operator("operator", Binary::Le),
            L::AtLeast => operator("operator", Binary::Ge),
            L::And => operator("operator", Binary::And),
            L::Or => operator("operator", Binary::Or),
            L::Word => self.word(at),
            L::Form => self.push(self.parser.phrase(span).terminal(), span, None),
            L::Minus => self.minus(at, span),
            L::Slash
                if self.text(at + 1) == "\\"
                    && self.touches_next(at)
                    && !self.after_operand()
                    && is_type_variable(self.text(at + 2)) =>
            {
                self.push("Λ", span.to(self.tokens[at + 1].span), None);
                return 2;
            }
            L::Slash => self.slash(at),
            L::Less => self.less(at, span),
            L::Greater => self.greater(at),
            // With no records to update, `<-1, 2>` and `x<-1` start with `<`.
            L::LeftArrow if self.has(Construct::Tuples) && self.text(at) == "<-" => {
                self.less(at, Span { end: span.start + 1, ..span });
                self.minus(at, Span { start: span.start + 1, ..span });
            }
            L::Quoted if self.has(Construct::Patterns) => self.push("string", span, None),
            L::RightParen if self.ends_left_section() => {
                self.terminals.last_mut().into_iter().for_each(|operator| operator.kind = "section");
                self.close(")", span);
            }
            L::Not => self.push("¬", span, Some(Op::Not)),
            L::LeftParen | L::LeftSquare | L::LeftBrace | L::LeftAngle => self.open(at),
            L::RightParen | L::RightSquare | L::RightBrace | L::RightAngle => self.close(punctuation(kind), span),
            L::Comma => self.comma(at),
            L::Dot if self.level.binders > 0 => {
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
        let is_sign = |at: &usize| {
            self.kind(*at).is_some_and(|kind| !matches!(kind, Lexeme::Word | Lexeme::Number | Lexeme::Form))
        };
        let run = (at..at + 4).take_while(|last| is_sign(last) && (*last == at || self.touches_next(last - 1))).count();
        let (length, span) = (1..=run).rev().find_map(|length| {
            let span = self.tokens[at].span.to(self.tokens[at + length - 1].span);
            let text = self.parser.source.slice(span);
            let is_built_in = length == 1 && self.tokens[at].kind != Lexeme::Other;
            let is_added = syntax.constructor(text).is_some() || syntax.type_constructor(text).is_some();
            (is_added && !is_built_in).then_some((length, span))
        })?;
        let name = self.parser.source.slice(span);
        let is_constant = syntax.constructor(name).is_some_and(|constructor| constructor.places.is_empty());
        self.push(if is_constant { "literal" } else { "operator" }, span, Some(Op::User(Symbol::new(name))));
        Some(length)
    }

    /// `::` or `++`. Where no operand comes before, or two numerals follow, `++` is still two prefix operators.
    fn list_operator(&mut self, at: usize) -> Option<usize> {
        let span = self.tokens[at].span.to(self.tokens.get(at + 1)?.span);
        let is_alone = self.previous() == "(" && self.kind(at + 2) == Some(Lexeme::RightParen);
        let adds = [2, 3].iter().all(|ahead| self.kind(at + ahead) == Some(Lexeme::Number));
        let kind = match self.parser.source.slice(span) {
            "::" => "::",
            "++" if (self.after_operand() && !adds) || is_alone => "++",
            _ => return None,
        };
        self.has(Construct::Patterns).then(|| self.push(if is_alone { "section" } else { kind }, span, None))?;
        Some(2)
    }

    /// Whether an operand and an operator come before this `)`, as in `(2 <)`.
    fn ends_left_section(&self) -> bool {
        let [.., operand, operator] = &self.terminals[..] else { return false };
        let is_operator = matches!(operator.op, Some(Op::Binary(_))) || matches!(operator.kind, "::" | "++");
        self.has(Construct::Patterns) && is_operator && operand.ends_operand()
    }

    fn minus(&mut self, at: usize, span: Span) {
        let touches = self.touches_next(at);
        let is_numeral = touches && self.kind(at + 1) == Some(Lexeme::Number);
        let kind = match self.has(Construct::PrefixForms) {
            _ if is_numeral && self.after_operand() => "sign?",
            _ if is_numeral => "sign",
            true if touches && self.starts_operand(at + 1) => "tight−",
            true => "−",
            false => "negation",
        };
        self.push(kind, span, Some(Op::Binary(Binary::Sub)));
    }

    /// Whether a comma stands at `at`, in brackets that end as `[a/x, b/y]` does.
    fn starts_next_replacement(&self, at: usize) -> bool {
        let mut depth = 0;
        let mut later = self.tokens.iter().skip(at).take_while(|token| {
            depth += token.depth_change();
            depth >= 0
        });
        later.next().is_some_and(|first| first.kind == Lexeme::Comma) && {
            let end = at + 1 + later.count();
            (self.kind(end - 2), self.kind(end)) == (Some(Lexeme::Slash), Some(Lexeme::RightSquare))
        }
    }

    /// In a rule or an exercise, `[u/x]` is a substitution.
    fn slash(&mut self, at: usize) {
        let (span, opener) = (self.tokens[at].span, self.level.opener);
        let ends_square = self.kind(at + 1) == Some(Lexeme::Word) && self.kind(at + 2) == Some(Lexeme::RightSquare);
        if self.parser.mode.reads_substitutions() && self.starts_next_replacement(at + 2) {
            return self.push("for", span, None);
        }
        if !(self.parser.mode.reads_substitutions() && ends_square && !self.outer.is_empty()) {
            return self.push("operator", span, Some(Op::Binary(Binary::Div)));
        }
        let before = opener.checked_sub(1).map(|before| &self.terminals[before]);
        let operand = before.filter(|before| before.ends_operand() && self.after_prefix_substitution != opener);
        // `t[u/x][v/y]` and `f t[u/x] y` substitute in what comes before, and `f [u/x]t` in what comes after.
        let is_postfix = operand.is_some_and(|operand| {
            operand.span.end == self.terminals[opener].span.start
                || !(self.starts_operand(at + 3) && self.touches_next(at + 2))
        });
        if !is_postfix {
            self.after_prefix_substitution = self.terminals.len() + 3;
        }
        self.terminals[opener].kind = if is_postfix { "postfix[" } else { "prefix[" };
        self.push("for", span, None);
    }
}

/// The terminal of a token that has only one reading. That of a sign is its usual spelling.
fn punctuation(kind: Lexeme) -> &'static str {
    match kind {
        Lexeme::Number => "number",
        _ => Sign::of(kind).map_or("unknown", Sign::unicode),
    }
}
