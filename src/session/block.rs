//! An `abstype` an operation at a time. In a file that finds every faulty operation. At the prompt it answers each as
//! it is entered, and keeps those that succeed.

use super::define::{self, declared_type};
use super::log::{Defined, Event, MessageText};
use super::reply::add_line;
use super::{Access, Answer, Session, directives, info};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::notation::{Abstype, Lexeme, Message, ParseMode, Parser, Token, span_of, tokenize};
use crate::term::{Op, Symbol, Term};

/// The directives that would put something else among the operations of an open block, or need it whole.
const AFTER_END: [&str; 6] = ["load", "extend", "let", "reload", "save", "edit"];

/// An `abstype` whose `end` has not come yet.
pub struct OpenBlock {
    before: Defined,
    /// With the operations so far.
    message: Abstype,
    /// The text up to `with`, and then that of each operation.
    texts: Vec<String>,
}

/// The tokens of an `abstype`, or of some of its operations.
pub struct Pieces<'t> {
    /// Up to and including `with`.
    opening: &'t [Token],
    pub operations: Vec<&'t [Token]>,
    pub has_end: bool,
}

impl OpenBlock {
    pub fn operations(&self) -> usize {
        self.message.operations.len()
    }

    pub fn truncate(&mut self, operations: usize) {
        self.message.operations.truncate(operations);
        self.texts.truncate(1 + operations);
    }
}

impl<'t> Pieces<'t> {
    /// `None` unless the tokens are an `abstype` that has come as far as `with`, with no bracket after that.
    pub fn of_abstype(source: &Source, tokens: &'t [Token]) -> Option<Pieces<'t>> {
        let with = tokens.iter().position(|token| source.slice(token.span) == "with")?;
        let is_plain = source.slice(tokens[0].span) == "abstype" && !tokens.get(with + 1).is_some_and(Token::opens);
        is_plain.then(|| Pieces { opening: &tokens[..=with], ..Pieces::of_operations(source, &tokens[with + 1..]) })
    }

    fn of_operations(source: &Source, tokens: &'t [Token]) -> Pieces<'t> {
        let word = |token: &Token| source.slice(token.span);
        let has_end = tokens.last().is_some_and(|last| word(last) == "end");
        let runs = tokens[..tokens.len() - usize::from(has_end)].split(|token| token.kind == Lexeme::Semicolon);
        let operations =
            runs.flat_map(|run| run.chunk_by(|before, next| word(next) != "define" || word(before) == "also"));
        Pieces { opening: &[], operations: operations.collect(), has_end }
    }
}

/// The answer to a message inside an open block, unless it is a term or a question, which run as anywhere else.
pub fn within(session: &mut Session, message: &Result<Message>, written: &MessageText) -> Option<Result<Answer>> {
    let name = session.world().globals.type_name(session.world().open_type?);
    let (source, tokens) = (&written.source, tokenize(&written.source, written.source.range(written.span)));
    let unfinished =
        |what: &str| Error::syntax(format!("{what} must wait for the `end` of `{name}`")).at(tokens[0].span);
    match (message, source.slice(tokens[0].span)) {
        (Ok(Message::Directive(directive)), _) if AFTER_END.contains(&directive.name.as_str()) => {
            Some(Err(unfinished(&format!("`:{}`", directive.name))))
        }
        (Ok(Message::Abstype(_)), _) | (_, "abstype") => Some(Err(unfinished("another type"))),
        (_, "define" | "end") => {
            Some(Ok(go_on(session, source, &Pieces::of_operations(source, &tokens), Answer::default())))
        }
        _ => None,
    }
}

/// Runs an `abstype` again piece by piece, after it has failed as a whole with `error`.
pub fn salvage(session: &mut Session, written: &MessageText, error: Error) -> Result<Answer> {
    let (source, tokens) = (&written.source, tokenize(&written.source, written.source.range(written.span)));
    let Some(pieces) = Pieces::of_abstype(source, &tokens) else { return Err(error) };
    let mark = session.state.mark();
    let opened = match open(session, source, &pieces) {
        Ok(opened) => opened,
        Err(own) => return Err(if session.access == Access::Prompt { own } else { error }),
    };
    if session.access == Access::Prompt {
        return Ok(go_on(session, source, &pieces, opened));
    }
    let errors = operations(session, source, &pieces, true).errors;
    session.state.roll_back(mark);
    Ok(Answer { errors: if errors.is_empty() { vec![error] } else { errors }, ..Answer::default() })
}

fn parser<'a>(session: &'a Session, source: &'a Source) -> Parser<'a> {
    Parser::new(&session.world().syntax, source, ParseMode::Program).knowing(&session.world().globals)
}

fn open(session: &mut Session, source: &Source, pieces: &Pieces) -> Result<Answer> {
    let (message, budget) = (parser(session, source).opening(pieces.opening)?, session.budget());
    let before = Defined::nothing_yet(&session.world().globals);
    define::declare(&mut session.state, &message, &budget)?;
    let Message::Abstype(message) = message else { unreachable!("an opening is an abstype") };
    let (state, texts) = (&mut session.state, vec![source.slice(span_of(pieces.opening)).to_owned()]);
    let (name, header) = (declared_type(state).name, declared_type(state).header.clone());
    (state.world.open_type, state.block) = (Some(name), Some(OpenBlock { before, message, texts }));
    Ok(Answer::text(format!("abstype {}", state.world.printer().print(&header))))
}

/// At the prompt: adds the operations, and closes the block if its `end` is there.
fn go_on(session: &mut Session, source: &Source, pieces: &Pieces, mut answer: Answer) -> Answer {
    answer.absorb(operations(session, source, pieces, false));
    if !pieces.has_end {
        return answer;
    }
    match close(session) {
        Ok(interface) => Answer { output: interface, ..answer },
        Err(error) => Answer::failed(error),
    }
}

/// With `pretends`, a faulty operation is taken to have any type, so that it does not make those that use it faulty too.
fn operations(session: &mut Session, source: &Source, pieces: &Pieces, pretends: bool) -> Answer {
    let mut answer = Answer::default();
    for (index, tokens) in pieces.operations.iter().enumerate() {
        let error = match operation(session, source, tokens) {
            Ok(signatures) => {
                add_line(&mut answer.output, &signatures);
                continue;
            }
            Err(error) => error.at(span_of(tokens)),
        };
        let later = pieces.operations[index + 1..].iter().flat_map(|tokens| names_defined(source, tokens));
        let mut later = later.filter(|(name, _)| error.message == format!("unknown name `{name}`"));
        let hint = later.next().map(|(name, _)| {
            format!("`{name}` comes later; move it up, or join the two with `also` if they call each other")
        });
        answer.errors.push(match hint {
            Some(hint) => {
                Error::new(error.code, error.message.clone()).label(error.labels[0].0, "not defined yet").hint(hint)
            }
            None => error,
        });
        let globals = &mut session.state.world.globals;
        for (name, span) in names_defined(source, tokens) {
            globals.failed.insert(name, span);
            if pretends {
                let id = globals.declare(name, span, false);
                globals.define(id, Term::leaf(Op::Fail), Some(Term::var(Symbol::new("X"))));
            }
        }
    }
    answer
}

fn operation(session: &mut Session, source: &Source, tokens: &[Token]) -> Result<String> {
    let Message::Define(group) = parser(session, source).message(tokens, directives::form_of)? else {
        return Err(Error::syntax("expected `define` or `end`").at(tokens[0].span));
    };
    let (mut budget, state) = (session.budget().without_fuel(), &mut session.state);
    let (checkpoint, before) = (state.world.globals.checkpoint(), Defined::nothing_yet(&state.world.globals));
    let ids = define::define(state, &group, state.world.open_type, &mut budget)
        .inspect_err(|_| state.world.globals.roll_back(checkpoint))?;
    declared_type(state).operations.extend(ids);
    if let Some(block) = &mut state.block {
        block.message.operations.push(group);
        block.texts.push(indented(source, span_of(tokens)));
    }
    Ok(info::signatures(&state.world, &before.until_now(&state.world.globals), 2, session.screen.width))
}

/// The block goes into the log as if the operations that succeeded had been written as one message.
fn close(session: &mut Session) -> Result<String> {
    let OpenBlock { before, message, texts } = session.state.block.take().expect("a block is open");
    session.state.world.open_type = None;
    let source = session.files.text("<input>", &format!("{}\nend", texts.join("\n")))?;
    let written = MessageText { span: source.span(0, source.text.len()), source };
    let (made, settings) = (before.until_now(&session.world().globals), session.world().settings.clone());
    session.state.log.push(Event::Definition(written.clone(), settings), made.clone());
    session.state.log.messages.push(Message::Abstype(message));
    session.remember(&written);
    Ok(info::signatures(session.world(), &made, 0, session.screen.width))
}

/// The text with at least two spaces before it. All its lines move alike, since their columns may matter.
fn indented(source: &Source, span: Span) -> String {
    let before = &source.text[source.line_range(source.line(span)).start..source.range(span).start];
    let column = before.chars().count();
    let is_one_line = !source.slice(span).contains('\n');
    let text = " ".repeat(if is_one_line { 0 } else { column }) + source.slice(span);
    let margin = if is_one_line || column < 2 { "  " } else { "" };
    text.lines().map(|line| format!("{margin}{line}")).collect::<Vec<_>>().join("\n")
}

/// The names that a message sets out to define, whether or not it can be read.
pub fn names_defined(source: &Source, tokens: &[Token]) -> Vec<(Symbol, Span)> {
    let word = |token: &Token| source.slice(token.span);
    let is_type = tokens.first().is_some_and(|first| matches!(word(first), "abstype" | "datatype"));
    let (mut names, mut locals, mut in_header) = (Vec::new(), 0, is_type);
    for pair in tokens.windows(2) {
        match word(&pair[0]) {
            "define" | "with" => (locals, in_header) = (0, false),
            "local" | "where" => locals += 1,
            "in" => locals -= 1,
            _ => {}
        }
        let introduces = match word(&pair[0]) {
            "define" => true,
            "also" => locals == 0 && word(&pair[1]) != "define",
            "abstype" | "datatype" => is_type,
            "=" | "≡" | "|" => {
                in_header && word(&pair[1]).starts_with(char::is_uppercase) && word(&pair[1]).len() > 1
            }
            _ => false,
        };
        names.extend((introduces && pair[1].kind == Lexeme::Word).then(|| (Symbol::new(word(&pair[1])), pair[1].span)));
    }
    names
}
