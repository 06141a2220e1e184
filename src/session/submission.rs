//! A student's file, which is read in the session that its task made and may not change it.
//!
//! An exercise starts with its task's preamble, so a message that only repeats the task is let through.

use std::path::Path;

use super::log::{Entry, Event, MessageText};
use super::setting::Setting;
use super::state::State;
use super::{Access, Answer, Session};
use crate::base::error::{Code, Error, Result};
use crate::notation::{Argument, Definition, Directive, Lexeme, Message, Token, tokenize};

/// Runs `work` with the limits of a submission, then forgets all that it read and defined.
pub fn within<T>(session: &mut Session, work: impl FnOnce(&mut Session) -> T) -> T {
    let (mark, sources) = (session.state.mark(), session.files.sources.clone());
    let named_contexts = session.world().named_contexts.clone();
    let failed = session.world().globals.failed.clone();
    let access = std::mem::replace(&mut session.access, Access::Submission);
    let result = work(session);
    session.state.roll_back(mark);
    session.state.world.globals.failed = failed;
    (session.state.world.named_contexts, session.files.sources, session.access) = (named_contexts, sources, access);
    result
}

/// The answer to a message that a submission may not run: nothing if it repeats the task, and else an error.
pub fn intercept(state: &State, message: &Message, written: &MessageText) -> Option<Result<Answer>> {
    let globals = &state.world.globals;
    let redefines = |group: &[Definition]| group.iter().any(|one| globals.has_own_constant(one.name));
    let (repeats, complaint) = match message {
        Message::Term(_) | Message::Directive(Directive { argument: Argument::Abbreviation(..), .. }) => {
            return None;
        }
        Message::Define(group) if !redefines(group) => return None,
        Message::Abstype(abstype)
            if !redefines(&[abstype.operations.concat(), abstype.constructors.clone()].concat())
                && abstype.header[0].name().is_some_and(|name| !globals.has_own_type(name)) =>
        {
            return None;
        }
        Message::Define(_) | Message::Abstype(_) => {
            (is_defined_so(state, written), "a submission cannot change what its task defines".to_owned())
        }
        Message::Directive(Directive { name, argument, .. }) => (
            matches!(argument, Argument::Text(text, _) if holds_already(state, name, text)),
            format!("`:{name}` is the task's to say, and a submission cannot change it"),
        ),
    };
    Some(if repeats { Ok(Answer::default()) } else { Err(Error::new(Code::Scope, complaint)) })
}

fn is_defined_so(state: &State, written: &MessageText) -> bool {
    fn words(MessageText { source, span }: &MessageText) -> Vec<(Lexeme, &str)> {
        // Every spelling of a sign is one kind of token.
        let word = |token: &Token| match token.kind {
            Lexeme::Word | Lexeme::Number | Lexeme::Quoted | Lexeme::Other => (token.kind, source.slice(token.span)),
            Lexeme::Identical => (Lexeme::Equals, ""),
            sign => (sign, ""),
        };
        tokenize(source, source.range(*span)).iter().map(word).collect()
    }
    fn name(MessageText { source, span }: &MessageText) -> Option<&str> {
        source.slice(*span).split([' ', '\t', '\n', '=', '≡', '(']).filter(|word| !word.is_empty()).nth(1)
    }
    let (asked, own) = (words(written), name(written));
    let is_same = |event: &Event| matches!(event, Event::Definition(earlier, _) if name(earlier) == own && words(earlier) == asked);
    state.log.entries.iter().any(|entry| is_same(&entry.event))
}

/// No file is opened to find out.
fn holds_already(state: &State, directive: &str, text: &str) -> bool {
    let (world, log) = (&state.world, &state.log);
    match (directive, Setting::named(directive)) {
        ("dialect", _) => {
            text == state.basis.name
                || state.basis.path.as_ref().is_some_and(|own| own.file_stem() == Path::new(text).file_stem())
        }
        ("points", _) => true,
        ("load", _) => state.library.loaded().any(|module| module == text),
        ("extend", _) => {
            let path = Path::new(text);
            log.extensions
                .iter()
                .any(|(_, file)| file.path.as_ref().is_some_and(|own| own.file_stem() == path.file_stem()))
        }
        (_, Some(setting)) => {
            let mut changed = world.settings.clone();
            let is_read = setting.set(&mut changed, world.dialect(), if text.is_empty() { "on" } else { text }).is_ok();
            // A preamble changes a setting for a definition that was made under another value of it.
            let is_of_a_definition = |entry: &Entry| {
                setting.is_semantic
                    && matches!(&entry.event, Event::Definition(_, then) if setting.get(then) == setting.get(&changed))
            };
            is_read && (changed == world.settings || log.entries.iter().any(is_of_a_definition))
        }
        _ => false,
    }
}
