//! The layout rule: where each message ends, also after a syntax error.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dialect::Construct;
use super::parse::lacks_keyword;
use super::{Directives, Lexeme, Message, ParseMode, Parser, Syntax, Token, tokenize_messages};
use super::{Lexis, tokenize_in};
use crate::base::error::{Error, Result};
use crate::base::limits::{CHAIN, ROOM_FOR_TEXT, out_of_memory};
use crate::base::source::{Source, Span};
use crate::term::globals::Globals;

/// How many lines are added one by one to a message that cannot end yet. Each try reads it again from its start.
const SINGLE_TRIES: usize = 16;
/// How many unindented lines are searched for a missing keyword.
const KEYWORD_TRIES: usize = 4;
/// Lines that are indented further count as indented this far.
const DEEPEST_INDENT: usize = 4_096;
/// What the parser and the passes after it take for one token. A user's grammar and a character of a string take twice that.
const BYTES_PER_TOKEN: usize = 1 << 10;

pub struct MessageReader {
    source: Rc<Source>,
    directives: Directives,
    tokens: Vec<Token>,
    /// What the tokens were cut by, and the bytes that have not been read as messages.
    lexis: Lexis,
    unread: std::ops::Range<usize>,
    /// For each bracket or `with` that is closed, the token that closes it.
    closers: FxHashMap<usize, usize>,
    /// The first bracket or `with` that more text could still close.
    pending: Option<usize>,
    next: usize,
    is_unfinished: bool,
    /// Whether `where` is a keyword for the message being read.
    has_where: bool,
    /// The limit on memory for that message.
    memory: Option<usize>,
}

pub struct ReadMessage {
    pub span: Span,
    pub message: Result<Message>,
    /// Whether the text ran out before this message or an earlier one could end, so that a prompt should wait for more.
    pub unfinished: bool,
}

/// A run of tokens, read as a message.
struct Try {
    start: usize,
    end: usize,
    message: Result<Message>,
}

impl Try {
    fn lacks_keyword(&self) -> bool {
        self.message.as_ref().is_err_and(lacks_keyword)
    }
}

impl MessageReader {
    pub fn new(source: Rc<Source>, directives: Directives) -> MessageReader {
        let whole = 0..source.text.len();
        MessageReader::over(source, whole, directives)
    }

    /// Reads only a range of the source's bytes.
    pub fn over(source: Rc<Source>, range: std::ops::Range<usize>, directives: Directives) -> MessageReader {
        let tokens = tokenize_messages(&source, range.clone(), directives);
        let mut reader = MessageReader {
            source,
            directives,
            tokens,
            lexis: Lexis::default(),
            unread: range,
            closers: FxHashMap::default(),
            pending: None,
            next: 0,
            is_unfinished: false,
            has_where: false,
            memory: None,
        };
        reader.match_brackets();
        reader
    }

    /// Refuses the messages that would take more than this to read.
    pub fn within(&mut self, memory: usize) -> &mut MessageReader {
        self.memory = Some(memory);
        self
    }

    /// The next message, read in `syntax`, which the one before may have changed.
    pub fn next(&mut self, syntax: &Syntax, globals: &Globals) -> Option<ReadMessage> {
        if std::mem::replace(&mut self.lexis, syntax.lexis()) != syntax.lexis() {
            (self.tokens, self.next) = (tokenize_in(self.lexis, &self.source, self.unread.clone(), self.directives), 0);
            self.closers.clear();
            self.match_brackets();
        }
        let start = (self.next..self.tokens.len()).find(|at| self.tokens[*at].kind != Lexeme::Semicolon)?;
        self.has_where = syntax.has(Construct::Patterns) && globals.find_constant("where".into()).is_none();
        let mut longest = self.read(start, self.end_of_message(start, start, syntax), syntax, globals);
        // A missing `else` or `in` is sought in the lines that follow. If they lack it too, they are messages.
        let (mut shorter, mut last_try) = (None, usize::MAX);
        for tries in 0.. {
            if tries >= last_try || !self.may_grow(&longest) {
                break;
            }
            let longer = match tries {
                ..SINGLE_TRIES => self.read(start, self.end_of_message(start, longest.end, syntax), syntax, globals),
                _ => self.read_far(&longest, tries - SINGLE_TRIES, syntax, globals),
            };
            let before = std::mem::replace(&mut longest, longer);
            if shorter.is_none() && before.lacks_keyword() {
                (shorter, last_try) = (Some(before), tries + KEYWORD_TRIES);
            }
        }
        self.is_unfinished |= longest.message.is_err()
            && (self.pending.is_some_and(|open| (start..longest.end).contains(&open))
                || self.tokens[start].kind == Lexeme::OpenComment
                || (longest.end == self.tokens.len() && self.wants_more(&longest) && longest.end > start + 1));
        let Try { end, message, .. } = shorter.filter(|_| longest.message.is_err()).unwrap_or(longest);
        self.next = end;
        let span = self.tokens[start].span.to(self.tokens[end - 1].span);
        self.unread.start = self.source.range(span).end;
        Some(ReadMessage { span, message, unfinished: self.is_unfinished })
    }

    /// Whether no token is left, so that more text could still continue the last message.
    pub fn is_at_end(&self) -> bool {
        self.next == self.tokens.len()
    }

    fn read(&self, start: usize, end: usize, syntax: &Syntax, globals: &Globals) -> Try {
        let (tokens, parser) = (&self.tokens[start..end], Parser::new(syntax, &self.source, ParseMode::Program));
        let message =
            self.check_room(tokens, syntax).and_then(|()| parser.knowing(globals).message(tokens, self.directives));
        Try { start, end, message }
    }

    fn check_room(&self, tokens: &[Token], syntax: &Syntax) -> Result<()> {
        let weight = |token: &Token| match token.kind {
            _ if syntax.grammar.is_some() => 2,
            Lexeme::Quoted => 2 * self.source.slice(token.span).chars().take(CHAIN).count(),
            _ => 1,
        };
        let bytes = tokens.iter().map(weight).sum::<usize>().saturating_mul(BYTES_PER_TOKEN);
        match self.memory.filter(|memory| bytes > ROOM_FOR_TEXT.max(*memory)) {
            Some(memory) => Err(out_of_memory(memory).label(tokens[0].span, "this message is too long to read")),
            None => Ok(()),
        }
    }

    /// Adds up to 2ⁿ lines at once, and finds by halving the first of them after which the message may end.
    fn read_far(&self, so_far: &Try, doublings: usize, syntax: &Syntax, globals: &Globals) -> Try {
        let start = so_far.start;
        let next = |end: &usize| self.may_continue(start, *end).then(|| self.end_of_message(start, *end, syntax));
        let ends: Vec<usize> = std::iter::successors(next(&so_far.end), next).take(1 << doublings.min(30)).collect();
        let farthest = self.read(start, ends[ends.len() - 1], syntax, globals);
        if self.wants_more(&farthest) {
            return farthest;
        }
        let first = ends.partition_point(|end| self.wants_more(&self.read(start, *end, syntax, globals)));
        ends.get(first).map_or(farthest, |end| self.read(start, *end, syntax, globals))
    }

    fn text(&self, at: usize) -> &str {
        self.source.slice(self.tokens[at].span)
    }

    /// An unclosed bracket is given up at the next directive or definition, so that it swallows neither.
    fn match_brackets(&mut self) {
        let (mut brackets, mut with, mut in_header) = (Vec::new(), None, false);
        for at in 0..self.tokens.len() {
            let token = self.tokens[at];
            let word = if token.kind == Lexeme::Word { self.source.slice(token.span) } else { "" };
            if token.kind == Lexeme::Directive || word == "abstype" {
                (brackets, with, in_header) = (Vec::new(), None, word == "abstype");
            } else if word == "define" {
                let operations = brackets.first().copied().filter(|open| with.is_some_and(|with| with + 1 == *open));
                (brackets, in_header) = (operations.into_iter().collect(), false);
            } else if word == "with" && in_header {
                (brackets, with, in_header) = (Vec::new(), Some(at), false);
            } else if let Some(open) = with.filter(|_| word == "end") {
                self.closers.insert(open, at);
                (brackets, with) = (Vec::new(), None);
            } else if token.opens() {
                brackets.push(at);
            } else if let Some(open) = brackets.pop_if(|_| token.closes()) {
                self.closers.insert(open, at);
                with = with.filter(|with| with + 1 != open);
            }
        }
        self.pending = with.or(brackets.first().copied());
    }

    /// Where the message that starts at `start` ends, given that it includes the token at `from`.
    fn end_of_message(&self, start: usize, from: usize, syntax: &Syntax) -> usize {
        let (indent, mut at) = (self.indent(start), from);
        // With no `end`, an abstype keeps its indented operations, and the error comes once.
        let mut in_operations = false;
        loop {
            in_operations |= self.is_unclosed_with(start, at);
            at = self.closers.get(&at).unwrap_or(&at) + 1;
            let Some(token) = self.tokens.get(at) else { return at };
            let goes_on = match token.kind {
                _ if self.tokens[at - 1].kind == Lexeme::Argument => false,
                Lexeme::Semicolon => self.joins_terms(at, syntax),
                Lexeme::Directive | Lexeme::OpenComment => false,
                _ if self.tokens[at - 1].kind == Lexeme::Semicolon => true,
                _ if !token.starts_line => true,
                _ if self.starts_definition(at, syntax) => {
                    self.text(at - 1) == "also" || (in_operations && self.indent(at) > indent)
                }
                _ => self.indent(at) > indent || self.continues(at, syntax) || self.needs_more(at - 1, syntax),
            };
            if !goes_on {
                return at;
            }
        }
    }

    /// Whether this `;` is the language's own. Before a directive or a definition it still ends a message.
    fn joins_terms(&self, at: usize, syntax: &Syntax) -> bool {
        let goes_on = |next: &Token| {
            !matches!(next.kind, Lexeme::Directive | Lexeme::Semicolon) && !self.starts_definition(at + 1, syntax)
        };
        syntax.uses_semicolon() && self.tokens.get(at + 1).is_some_and(goes_on)
    }

    fn is_unclosed_with(&self, start: usize, at: usize) -> bool {
        let is_closed = self.closers.contains_key(&at) || self.closers.contains_key(&(at + 1));
        self.text(at) == "with" && self.text(start) == "abstype" && !is_closed
    }

    fn starts_definition(&self, at: usize, syntax: &Syntax) -> bool {
        self.text(at) == "define" || (self.text(at) == "abstype" && syntax.has(Construct::AbstractTypes))
    }

    /// Whether a line that starts with this token belongs to the message before it.
    fn continues(&self, at: usize, syntax: &Syntax) -> bool {
        let word = self.text(at);
        self.tokens[at].kind == Lexeme::Arrow
            || (self.tokens[at].kind == Lexeme::Bar && syntax.has(Construct::Patterns))
            || (word == "where"
                && self.has_where
                && self.tokens.get(at + 1).is_some_and(|next| next.kind == Lexeme::Word))
            || (matches!(word, "then" | "else" | "in" | "with" | "also" | "end") && is_keyword(word, syntax))
    }

    /// Whether no message can end with this token. Rarer cases are found by trying to parse.
    fn needs_more(&self, at: usize, syntax: &Syntax) -> bool {
        use Lexeme as L;
        if syntax.grammar.is_some() {
            return false;
        }
        let (token, word) = (self.tokens[at], self.text(at));
        let is_operator = matches!(token.kind, L::Plus | L::Minus | L::Times | L::Slash | L::Equals | L::And | L::Or)
            || matches!(token.kind, L::Less | L::AtMost | L::AtLeast | L::Unequal | L::DoubleArrow)
            || (matches!(word, "and" | "or" | "rem") && syntax.is_reserved(word));
        // In `define plus = +` and `define plus +` the operator is the whole body.
        let is_infix = is_operator && !token.starts_line && at > 0 && {
            let before = self.tokens[at - 1];
            let is_defined = at > 1 && matches!(self.text(at - 2), "define" | "also");
            before.closes() || (matches!(before.kind, L::Word | L::Number) && !is_defined)
        };
        is_infix
            || matches!(token.kind, L::Dot | L::Comma | L::Arrow | L::Identical)
            || (matches!(word, "then" | "else" | "in" | "also") && is_keyword(word, syntax))
            || syntax.constructor(word).is_some_and(|constructor| constructor.infix.is_some())
    }

    fn may_grow(&self, so_far: &Try) -> bool {
        self.wants_more(so_far) && self.may_continue(so_far.start, so_far.end)
    }

    fn wants_more(&self, so_far: &Try) -> bool {
        let (start, end, message) = (so_far.start, so_far.end, &so_far.message);
        let is_past_end =
            |error: &Error| error.labels.first().is_some_and(|(span, _)| span.start >= self.tokens[end - 1].span.end);
        let is_unclosed = |at: usize| {
            !self.closers.contains_key(&at) && (self.tokens[at].opens() || self.is_unclosed_with(start, at))
        };
        message.as_ref().is_err_and(is_past_end) && !(start..end).any(is_unclosed)
    }

    fn may_continue(&self, start: usize, end: usize) -> bool {
        let is_bare_directive = self.tokens[start].kind == Lexeme::Directive && end == start + 1;
        self.tokens.get(end).is_some_and(|token| {
            !matches!(token.kind, Lexeme::Semicolon | Lexeme::Directive | Lexeme::OpenComment)
                && !matches!(self.text(end), "define" | "abstype")
                && !is_bare_directive
        })
    }

    /// The width of the white space that starts a token's line.
    fn indent(&self, at: usize) -> usize {
        let line = &self.source.text[self.source.line_range(self.source.line(self.tokens[at].span))];
        let blanks = line.bytes().take(DEEPEST_INDENT).take_while(|byte| matches!(byte, b' ' | b'\t'));
        blanks.fold(0, |width, byte| if byte == b'\t' { width / 8 * 8 + 8 } else { width + 1 })
    }
}

/// A rule file may give a constructor the name of another dialect's keyword, such as `end`.
fn is_keyword(word: &str, syntax: &Syntax) -> bool {
    syntax.is_reserved(word) && syntax.constructor(word).is_none()
}
