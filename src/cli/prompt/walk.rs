//! `:walk`: a reduction sequence, a step at a time, so that one can guess each term before seeing it.

use super::Editor;
use crate::base::wording::counted;
use crate::cli::console;
use crate::notation::document::{Sequence, Step};
use crate::notation::to_ascii;
use crate::session::Reply;

const KEYS: &str = "Enter: next step; a number: that many; b: back; a: all the rest; q: stop";

#[derive(Clone, Copy)]
pub struct WalkStyle {
    pub colour: bool,
    pub ascii: bool,
}

pub fn walk(sequence: &Sequence, reply: &Reply, style: WalkStyle, editor: &mut Editor) {
    let steps = &sequence.steps;
    let Some(last) = steps.len().checked_sub(1) else { return console::show(reply) };
    editor.set_helper(None);
    console::print(if last > 0 { KEYS } else { "" });
    console::print(&line(&steps[0], 0, style));
    let mut at = 0;
    while at < last {
        let Ok(command) = editor.readline(&format!("step {}> ", at + 1)) else { return };
        let (first, next) = match (command.trim(), command.trim().parse::<usize>()) {
            ("" | "n", _) => (at + 1, at + 1),
            (_, Ok(count)) => (at + 1, at.saturating_add(count).min(last)),
            ("a", _) => (at + 1, last),
            ("b", _) => (at.saturating_sub(1), at.saturating_sub(1)),
            ("q" | ":q" | ":quit", _) => return,
            _ => {
                console::print(KEYS);
                continue;
            }
        };
        console::erase_rows(1);
        (first..=next).for_each(|index| console::print(&line(&steps[index], index, style)));
        at = next;
    }
    if reply.error().is_none() {
        console::print(&format!("the sequence ends after {}", counted(last, "step")));
    }
    console::show_remarks(reply);
}

/// A term with its number, the redex that the next step rewrites, and the rules that led to it.
fn line(step: &Step, index: usize, style: WalkStyle) -> String {
    let mut term = step.term.to_string();
    if let Some(redex) = step.redex.clone().filter(|_| style.colour) {
        term.insert_str(redex.end, "\x1b[0m");
        term.insert_str(redex.start, "\x1b[1;4m");
    }
    let arrow = if style.ascii { to_ascii("→") } else { "→".to_owned() };
    match index {
        0 => format!("{index:>3} {} {term}", " ".repeat(arrow.chars().count())),
        _ => format!("{index:>3} {arrow} {term}   by {}", step.rules.join(", ")),
    }
}
