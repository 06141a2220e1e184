//! Adds to an answer what is known of the message as it was written: notes, places and likely causes.

use super::Answer;
use super::log::MessageText;
use crate::base::error::{Code, Error};
use crate::base::wording::counted;
use crate::notation::{foreign_comment, to_ascii};
use crate::rules::World;

const MOST_NOTES: usize = 10;

pub fn finished(mut answer: Answer, world: &World, written: &MessageText) -> Answer {
    let (source, notes) = (&written.source, world.notebook.take_notes());
    for (span, note) in notes.iter().filter(|(span, _)| source.contains(*span)).take(MOST_NOTES) {
        // In a file, or in a long message, a note must say where it belongs.
        let place = match source.path {
            Some(_) => format!("{}:{}: ", source.name, source.line(*span)),
            None if written.text().contains('\n') => format!("line {}: ", source.line(*span)),
            None => String::new(),
        };
        answer.add_note(&(place + &if world.settings.ascii { to_ascii(note) } else { note.clone() }));
    }
    if notes.len() > MOST_NOTES {
        answer.add_note(&format!("this message has {}", counted(notes.len() - MOST_NOTES, "more note")));
    }
    let explained = |error: Error| {
        let mut error = world.notebook.reworded(error).at(written.span);
        let is_here = error.labels.first().is_some_and(|(span, _)| written.span.contains(*span));
        if is_here && matches!(error.code, Code::Syntax | Code::Scope) {
            error.hints = foreign_comment(source, written.span).map_or(error.hints.clone(), |hint| vec![hint]);
        }
        error
    };
    answer.errors = answer.errors.into_iter().map(explained).collect();
    answer
}
