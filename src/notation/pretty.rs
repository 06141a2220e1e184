//! Breaks a formula into lines. Every later line is indented, so by the layout rule the text reads back as one message.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::Formula;

/// What the printer notes between tokens, for the layout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// Starts a part whose breaks are taken either all or not at all.
    Group,
    /// Starts a part whose later lines begin this many columns to the right of its first.
    Hang(u8),
    /// Starts a part whose later lines begin further right than those around it.
    Indent,
    /// Ends the latest part.
    End,
    /// A place for a new line, which replaces a space if one follows.
    Break,
}

type Document<'a> = DocBuilder<'a, Arena<'a>>;

impl Formula {
    pub(super) fn mark(&mut self, mark: Mark) {
        self.marks.push((self.len(), mark));
    }

    /// This and then `rest`, which starts with a space, and moves to a line of its own if the two do not fit on one.
    pub fn followed_by(mut self, rest: &Formula) -> Formula {
        [Mark::Indent, Mark::Group, Mark::Break].into_iter().for_each(|mark| self.mark(mark));
        self.append(rest);
        [Mark::End, Mark::End].into_iter().for_each(|mark| self.mark(mark));
        self
    }
}

/// The text after `indent` spaces, in lines of `width` columns as far as its breaks allow. With no width, one line.
pub fn laid_out(formula: &Formula, indent: usize, width: Option<usize>) -> String {
    let margin = " ".repeat(indent);
    let Some(width) = width else { return margin + formula };
    let arena = Arena::new();
    let (mut current, mut outer, mut done) = (arena.text(margin), Vec::new(), 0);
    for (at, mark) in formula.marks.iter().copied() {
        if at > done {
            current = current.append(&formula[done..at]);
            done = at;
        }
        match mark {
            Mark::Group | Mark::Hang(_) | Mark::Indent => {
                outer.push((std::mem::replace(&mut current, arena.nil()), mark))
            }
            Mark::Break if formula[done..].starts_with(' ') => {
                (current, done) = (current.append(arena.line()), done + 1)
            }
            Mark::Break => current = current.append(arena.line_()),
            Mark::End => {
                let (before, start) = outer.pop().expect("the printer ends only what it has started");
                current = before.append(match start {
                    // Deep nesting stops moving right at the middle of the page, or the text would grow quadratically.
                    Mark::Hang(offset) => hanging(current, offset.into(), indent, width / 2),
                    Mark::Indent => current.nest(2),
                    _ => current.group(),
                });
            }
        }
    }
    current.append(&formula[done..]).nest(indent as isize).pretty(width).to_string()
}

fn hanging(part: Document<'_>, offset: usize, margin: usize, most: usize) -> Document<'_> {
    let (arena, part) = (part.0, part.into_doc());
    arena.column(move |column| {
        let wanted = Some((column + offset).min(most)).filter(|wanted| *wanted > margin).unwrap_or(margin + 2) as isize;
        arena.nesting(move |now| DocBuilder(arena, part.into()).nest(wanted - now as isize).into_doc()).into_doc()
    })
}
