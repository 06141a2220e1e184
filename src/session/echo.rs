//! `:echo on`: a file's messages and comments, shown among their results as if they had been typed.

use super::{Access, Session};
use crate::base::source::{Source, Span};

/// The message at `span`, after the lines between it and the one before. Empty unless an echo is wanted.
pub fn echo(session: &Session, source: &Source, before: Option<Span>, span: Span) -> String {
    if !session.world().settings.echo || !session.screen.echoes || session.access == Access::Prompt {
        return String::new();
    }
    let gap = &source.text[before.map_or(0, |before| source.range(before).end)..source.range(span).start];
    let mut between: Vec<&str> = gap.split('\n').skip(usize::from(before.is_some())).collect();
    between.pop();
    between.retain(|line| !line.trim_start().starts_with("-->"));
    let prompts = std::iter::once("> ").chain(std::iter::repeat("| "));
    let message = prompts.zip(source.slice(span).lines()).map(|(prompt, line)| format!("{prompt}{line}"));
    between.into_iter().map(str::to_owned).chain(message).collect::<Vec<_>>().join("\n")
}
