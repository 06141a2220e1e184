//! Derivations as `JUDGMENT by RULE { PREMISE; PREMISE }`, in which layout means nothing.

use std::ops::Range;
use std::rc::Rc;

use super::{Entry, Page, RuleName, Work};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::notation::document::MESSAGE_IN_A_COMMENT;
use crate::notation::drawing::nested_comment;
use crate::notation::{Lexeme, Token, span_of};

/// Bytes of a file, by how they are read.
pub enum Stretch {
    Messages(Range<usize>),
    Braces(Range<usize>),
    Lines(Range<usize>),
}

/// In an outline, the line after a rule's name may start with a brace too, but a judgment follows it.
pub fn are_used(text: &str) -> bool {
    text.match_indices("by").any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + 2..]);
        if !before.ends_with(|last: char| last.is_whitespace() || ")]}".contains(last))
            || !after.starts_with(char::is_whitespace)
        {
            return false;
        }
        let rest = after.trim_start().trim_start_matches(|next: char| !next.is_whitespace() && next != '{');
        let Some(inside) = rest.trim_start().strip_prefix('{') else { return false };
        let is_beside = !rest[..rest.len() - rest.trim_start().len()].contains('\n');
        let is_comment = inside.starts_with('-') && !inside[1..].starts_with(|next: char| next.is_ascii_digit());
        let is_alone = || inside.lines().next().is_none_or(|line| line.trim_matches([' ', '\t', '}', ';']).is_empty());
        !is_comment
            && (is_beside || is_alone())
            && !before.rsplit('\n').next().is_some_and(|line| line.trim_start().starts_with("--"))
    })
}

pub fn stretches(source: &Source, range: Range<usize>) -> Vec<Stretch> {
    let (mut all, mut start, mut passage) = (Vec::new(), range.start, range.start);
    for line in source.text[range].split_inclusive('\n') {
        let own = line.strip_prefix(MESSAGE_IN_A_COMMENT).unwrap_or(line);
        let is_message = matches!(own.as_bytes(), [b':', b'a'..=b'z', ..])
            || ["define ", "abstype ", "datatype "].iter().any(|word| own.starts_with(word));
        let (end, is_open) = (
            start + line.len(),
            passage == start && (line.starts_with([' ', '\t']) && !line.trim().is_empty() || line.trim_end() == "end"),
        );
        match all.last_mut() {
            Some(Stretch::Messages(range)) if is_open && !source.text[range.clone()].starts_with(':') => {
                (range.end, passage) = (end, end)
            }
            _ if is_message => {
                all.extend(between_messages(source, passage..start));
                all.push(Stretch::Messages(end - own.len()..end));
                passage = end;
            }
            _ => {}
        }
        start = end;
    }
    all.extend(between_messages(source, passage..start));
    all
}

/// A reduction sequence has no braces, and is a paragraph of its own.
fn between_messages(source: &Source, range: Range<usize>) -> Vec<Stretch> {
    let (mut all, mut start, mut braced) = (Vec::new(), range.start, range.start);
    for paragraph in source.text[range.clone()].split_inclusive("\n\n") {
        let end = start + paragraph.len();
        if paragraph.lines().any(|line| line.starts_with('→') || line.starts_with("->")) && !are_used(paragraph) {
            all.extend([Stretch::Braces(braced..start), Stretch::Lines(start..end)]);
            braced = end;
        }
        start = end;
    }
    all.push(
        if braced == range.start
            && !are_used(&source.text[range.clone()])
            && !source.text[range.clone()].contains(['?', '*'])
        {
            Stretch::Lines(range)
        } else {
            Stretch::Braces(braced..range.end)
        },
    );
    all
}

/// In Markdown, braces stand in fenced blocks.
pub fn fenced(source: &Source, range: Range<usize>) -> Vec<Stretch> {
    let (mut all, mut start) = (Vec::new(), range.start);
    for (at, block) in source.text[range].split("```").enumerate() {
        let own = start + if at > 0 { block.find('\n').unwrap_or(block.len()) } else { 0 }..start + block.len();
        all.extend(if at % 2 == 1 && are_used(block) { stretches(source, own) } else { vec![Stretch::Lines(own)] });
        start += block.len() + "```".len();
    }
    all
}

/// After a fault in the braces, there is no telling where the next derivation starts.
pub(super) fn works(source: &Rc<Source>, range: Range<usize>, page: Page) -> Vec<Result<Work>> {
    let tokens = match tokens(page, range) {
        Ok(tokens) => tokens,
        Err(error) => return vec![Err(error)],
    };
    let (mut works, mut rest) = (Vec::new(), &tokens[..]);
    while !rest.is_empty() && works.last().is_none_or(Result::is_ok) {
        works.push(derivation(page, &mut rest).map(|entries| Work::new(source, entries, false)));
    }
    works
}

/// Those outside every `(* comment *)`.
fn tokens(page: Page, range: Range<usize>) -> Result<Vec<Token>> {
    let (text, mut tokens, mut start, mut at) = (&page.source.text[..range.end], Vec::new(), range.start, range.start);
    while at < range.end {
        match &text.as_bytes()[at..] {
            [b'/', b'/', ..] => at += text[at..].find('\n').unwrap_or(range.end - at),
            [b'(', b'*', next, ..] if *next != b')' => {
                let length = nested_comment(&text[at..]).ok_or_else(|| {
                    Error::syntax("this comment is never closed: expected `*)`").at(page.source.span(at, at + 2))
                })?;
                tokens.extend(page.tokens(start..at));
                (start, at) = (at + length, at + length);
            }
            _ => at += 1,
        }
    }
    tokens.extend(page.tokens(start..range.end));
    Ok(tokens)
}

fn derivation(page: Page, rest: &mut &[Token]) -> Result<Vec<Entry>> {
    let (mut entries, mut open) = (Vec::new(), Vec::<Token>::new());
    let take = |rest: &mut &[Token], kind| {
        rest.first().copied().filter(|next| next.kind == kind).inspect(|_| *rest = &rest[1..])
    };
    loop {
        entries.push(node(page, rest, open.len())?);
        let brace = take(rest, Lexeme::LeftBrace);
        open.extend(brace);
        let mut is_apart = brace.is_some() || take(rest, Lexeme::Semicolon).is_some();
        while !open.is_empty() && take(rest, Lexeme::RightBrace).is_some() {
            open.pop();
            is_apart = take(rest, Lexeme::Semicolon).is_some();
        }
        match (open.last(), rest.first()) {
            (None, _) => return Ok(entries),
            (Some(brace), None) => return Err(Error::syntax("this `{` is not closed").at(brace.span)),
            (Some(brace), Some(next)) if !is_apart => {
                return Err(Error::syntax("expected `;` between two premises, or `}` after the last")
                    .at(next.span)
                    .label(brace.span, "among these premises"));
            }
            _ => {}
        }
    }
}

/// Takes a judgment and the name of its rule, or else one that ends in `?`.
fn node(page: Page, rest: &mut &[Token], depth: usize) -> Result<Entry> {
    let (all, word, mut nesting) = (*rest, |token: &Token| page.source.slice(token.span), 0);
    let ends = |at: &usize| {
        nesting += all[*at].depth_change();
        let is_last = all.get(at + 1).is_none_or(|next| matches!(next.kind, Lexeme::Semicolon | Lexeme::RightBrace));
        word(&all[*at]) == "by"
            || nesting <= 0 && word(&all[*at]) == "?" && is_last
            || nesting < 0 && all[*at].kind == Lexeme::RightBrace
    };
    let end = (0..all.len()).find(ends).unwrap_or(all.len() - 1);
    let entry = |tokens: &[Token], rule| Entry { depth, tokens: tokens.to_vec(), place: span_of(tokens), rule };
    if word(&all[end]) == "?" {
        *rest = &all[end + 1..];
        let is_stated = end > 0
            && matches!(
                super::super::claim(page.world, page.source, &all[..end], false),
                Ok(super::super::Claim::Whole(_))
            );
        return Ok(if is_stated { entry(&all[..end], RuleName::new("?")) } else { entry(&all[..=end], None) });
    }
    let brace = all[end..].iter().position(|token| token.kind == Lexeme::LeftBrace).map(|length| end + length);
    let name = brace
        .filter(|_| word(&all[end]) == "by")
        .map(|brace| &all[end + 1..brace])
        .filter(|name| name.iter().skip(1).all(|token| !token.starts_line));
    match name {
        _ if end == 0 => Err(Error::syntax(format!("expected a judgment, found `{}`", word(&all[0]))).at(all[0].span)),
        Some(name @ [_, ..]) => {
            *rest = &all[end + 1 + name.len()..];
            Ok(entry(&all[..end], RuleName::new(page.source.slice(span_of(name)).trim_matches('"'))))
        }
        _ => Err(Error::syntax("expected `by RULE { … }` after this judgment")
            .at(span_of(&all[..end]))
            .hint("a rule with no premises has `{}`, and `?` in place of all this leaves it for later")),
    }
}
