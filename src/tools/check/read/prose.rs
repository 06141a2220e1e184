//! Tells the lines of derivations from what stands around them: headings, numbering, prose and fences.

use rustc_hash::FxHashSet;

use super::lines::{Line, LineKind};
use super::{Found, Page, RESULT_SIGNS, Skipped, Work, has, has_hole, is_arrow, needs_more, outermost};
use crate::notation::drawing::bar_length;
use crate::notation::{Lexeme, Token, is_context_name, span_of};
use crate::tools::check::sequence;

/// A line with this many words that the work never uses is a sentence.
const WORDS_OF_A_SENTENCE: usize = 3;

/// Blanks the lines that are no part of a derivation, and gives what they are instead.
pub(super) fn sift(page: Page, lines: &mut [Line]) -> Vec<Found> {
    let is_formal = |line: &&Line| {
        line.shape == LineKind::Text && (has(&line.tokens, Lexeme::Turnstile) || has(&line.tokens, Lexeme::Lambda))
    };
    let mut names = FxHashSet::default();
    for pair in lines.iter().filter(is_formal).flat_map(|line| line.tokens.windows(2)) {
        let is_bound =
            matches!(pair[0].kind, Lexeme::Lambda | Lexeme::Mu | Lexeme::Turnstile) || page.word(&pair[0]) == "let";
        names.extend(is_bound.then(|| page.word(&pair[1])));
        names.extend(matches!(pair[1].kind, Lexeme::Colon | Lexeme::Equals | Lexeme::Dot).then(|| page.word(&pair[0])));
    }
    let mut found = Vec::new();
    for at in 0..lines.len() {
        let place = page.source.span(lines[at].range.start, lines[at].range.end);
        if lines[at].shape == LineKind::Comment && is_commented_out(page, &lines[at]) {
            found.push(Found::Skipped(Skipped { place, may_be_work: true }));
        }
        // In Markdown, three dashes rule a section off.
        if page.source.is_markdown() && page.source.slice(place).trim() == "---" {
            lines[at].shape = LineKind::Blank;
        }
        if lines[at].shape != LineKind::Text {
            continue;
        }
        let beside = |at: Option<usize>| at.and_then(|at| lines.get(at));
        let (before, after) = (beside(at.checked_sub(1)), beside(Some(at + 1)));
        let last = before.and_then(|line| line.tokens.last().filter(|_| line.shape == LineKind::Text));
        let is_held = before.is_some_and(|line| line.shape == LineKind::Bar) || last.is_some_and(needs_more);
        // In `(λx.` and then `x)`, the `x)` is no number of a question.
        let is_open = |line: &Line| line.tokens.iter().map(Token::depth_change).sum::<i64>() > 0;
        let is_inside = last.is_some_and(needs_more) && before.is_some_and(is_open);
        let is_leading =
            after.is_some_and(|line| line.tokens.first().is_some_and(|first| is_arrow(page.source, first)));
        let line = &mut lines[at];
        if !is_inside {
            drop_numbering(page, line);
        }
        drop_full_stop(page, line);
        let own = match definition(page, &line.tokens) {
            Some(definition) if !is_held => definition,
            _ if is_prose(page, line, &names, is_held || is_leading) => {
                let is_fence = page.source.slice(place).trim().starts_with("```");
                line.shape = LineKind::Blank;
                found.extend(
                    (!is_fence)
                        .then(|| Found::Skipped(Skipped { place, may_be_work: has(&line.tokens, Lexeme::Turnstile) })),
                );
                continue;
            }
            _ => continue,
        };
        line.shape = LineKind::Blank;
        found.push(own);
    }
    found
}

/// A line of an outline that stands in a comment.
fn is_commented_out(page: Page, line: &Line) -> bool {
    let text = page.source.text[line.start..].lines().next().unwrap_or_default();
    (text.contains('⊢') || text.contains("|-")) && text.contains("  by ") && !text.contains('`')
}

/// `Γ = {x:nat}`
pub(super) fn definition(page: Page, tokens: &[Token]) -> Option<Found> {
    // A word such as `where` may come first.
    let tokens = &tokens[usize::from(tokens.len() > 1 && tokens[..2].iter().all(|token| token.kind == Lexeme::Word))..];
    let [name, Token { kind: Lexeme::Equals | Lexeme::Assign | Lexeme::Identical, .. }, entries @ ..] = tokens else {
        return None;
    };
    (page.is_context_name(name) && !entries.is_empty() && !has(entries, Lexeme::Turnstile) && !page.is_declared(tokens))
        .then(|| Found::Context {
            name: page.word(name).to_owned(),
            entries: super::text_of(page.source, entries),
            place: span_of(tokens),
        })
}

/// `1.`, `b)`, `(b)`, `Q2:` and a bullet. The line keeps its indentation.
fn drop_numbering(page: Page, line: &mut Line) {
    use Lexeme::*;
    let is_short = |token: &Token| token.kind == Number || token.kind == Word && page.word(token).chars().count() <= 3;
    let is_question = |token: &Token| {
        let stem = page.word(token).trim_end_matches(|last: char| last.is_ascii_digit()).to_lowercase();
        ["q", "ex", "exercise", "question", "problem", "task", "part"].contains(&&*stem)
            && page.word(token).starts_with(char::is_uppercase)
    };
    let length = match &line.tokens[..] {
        [word, Token { kind: Number, .. }, Token { kind: Colon | Dot | RightParen, .. }, _, ..]
            if is_question(word) =>
        {
            3
        }
        [word, Token { kind: Colon, .. }, _, ..]
            if is_question(word) && page.word(word).ends_with(char::is_numeric) =>
        {
            2
        }
        [mark, Token { kind: RightParen, .. }, ..] if is_short(mark) => 2,
        [mark, dot @ Token { kind: Dot, .. }, ..] if is_short(mark) && mark.touches(dot) => 2,
        [Token { kind: LeftParen, .. }, mark, Token { kind: RightParen, .. }, rest @ ..]
            if is_short(mark) && (rest.is_empty() || has(rest, Turnstile)) =>
        {
            3
        }
        [bullet, ..]
            if ["-", "*", "•"].contains(&page.word(bullet)) && page.source.is_markdown()
                || page.word(bullet) == "•" =>
        {
            1
        }
        _ => return,
    };
    let is_apart = line.tokens.get(length).is_none_or(|next| !line.tokens[length - 1].touches(next));
    if is_apart && !page.is_declared(&line.tokens) {
        line.tokens.drain(..length);
        line.range.start = line.tokens.first().map_or(line.range.end, |first| page.source.range(first.span).start);
    }
}

/// At the end of a judgment or a step, a dot that no binder needs ends the sentence, and does not ask for another line.
fn drop_full_stop(page: Page, line: &mut Line) {
    let count = |is_it: &dyn Fn(&Token) -> bool| line.tokens.iter().filter(|token| is_it(token)).count();
    let binds = |token: &Token| {
        matches!(token.kind, Lexeme::Lambda | Lexeme::Mu | Lexeme::Forall)
            || page.word(token).starts_with(['σ', 'Λ'])
            || page.word(token) == "fix"
    };
    if page.ends_in_a_stop(&line.tokens)
        && count(&|token| token.kind == Lexeme::Turnstile || is_arrow(page.source, token)) > 0
        && count(&binds) < count(&|token| token.kind == Lexeme::Dot)
        && count(&Token::opens) == count(&Token::closes)
        && page.world.syntax.grammar.is_none()
    {
        line.tokens.pop();
    }
}

/// With `is_held`, the lines beside it say that it belongs to them.
fn is_prose(page: Page, line: &Line, names: &FxHashSet<&str>, is_held: bool) -> bool {
    let (text, tokens) = (page.source.text[line.range.clone()].trim(), &line.tokens[..]);
    let is_markup = ["```", "~~~", "# ", "##", "![", "**", "$$", "> "].iter().any(|mark| text.starts_with(mark))
        || page.source.is_markdown() && (text.starts_with(['#', '`']) || text.starts_with("| ") || text.contains('$'));
    if tokens.is_empty() || is_markup && !page.is_declared(tokens) {
        return true;
    }
    let is_foreign = |token: &&Token| {
        let word = page.word(token);
        token.kind == Lexeme::Word
            && word.chars().filter(|next| next.is_alphabetic()).count() > 1
            && !names.contains(word)
            && !page.knows(word)
    };
    if is_held || is_arrow(page.source, &tokens[0]) || text.split(' ').any(|piece| bar_length(piece) > 0) {
        return false;
    }
    let label = page.label(tokens);
    let is_wordy = match outermost(tokens).find(|(_, token)| token.kind == Lexeme::Turnstile) {
        Some((at, _)) => {
            let follows_words =
                tokens[..at].windows(2).any(|pair| is_foreign(&&pair[0]) && pair[1].kind == Lexeme::Word);
            label.is_none()
                && (follows_words || tokens.iter().filter(is_foreign).count() > 1)
                && super::super::claim(page.world, page.source, tokens, false).is_err()
        }
        None => {
            let own = &tokens[..label.filter(|at| tokens.len() - at <= 4).unwrap_or(tokens.len())];
            let words = own.iter().filter(is_foreign).count();
            let is_title = words > 0
                && own.len() <= 4
                && is_foreign(&&own[0])
                && matches!(own[own.len() - 1].kind, Lexeme::Colon | Lexeme::Dot | Lexeme::Number | Lexeme::RightParen)
                && own.iter().all(|token| !token.opens());
            is_title || words >= WORDS_OF_A_SENTENCE && 4 * words >= own.len()
        }
    };
    is_wordy && !page.is_declared(&tokens[..label.unwrap_or(tokens.len())])
}

impl<'a> Page<'a> {
    pub fn word(self, token: &Token) -> &'a str {
        self.source.slice(token.span)
    }

    /// Whether the last token is a dot with which nothing in the language ends.
    pub(super) fn ends_in_a_stop(self, tokens: &[Token]) -> bool {
        let is_own = |grammar: &crate::notation::grammar::Grammar| {
            let mut ends = grammar.productions.iter().filter_map(|own| grammar.literal_of(own.items.last()?));
            ends.any(|literal| literal.text == ".")
        };
        matches!(tokens, [_, .., last] if self.word(last) == ".")
            && !self.world.syntax.grammar.as_deref().is_some_and(is_own)
    }

    /// Whether the word means something in the language or the session.
    pub(super) fn knows(self, word: &str) -> bool {
        let (syntax, globals) = (&self.world.syntax, &self.world.globals);
        syntax.is_reserved(word)
            || syntax.grammar.as_ref().is_some_and(|grammar| grammar.has_literal(word))
            || globals.find_constant(word.into()).is_some()
            || globals.find_type(word.into()).is_some()
            || crate::notation::built_in_type(word).is_some()
    }

    pub(super) fn is_context_name(self, token: &Token) -> bool {
        use crate::notation::grammar::SortKind;
        let word = self.word(token);
        let is_declared = |grammar: &crate::notation::grammar::Grammar| {
            grammar
                .metavariable(word, false)
                .is_some_and(|(_, sort)| matches!(grammar.sorts[sort].kind, SortKind::Context { .. }))
                && !word.starts_with(|first: char| first.is_ascii_lowercase())
        };
        token.kind == Lexeme::Word
            && match &self.world.syntax.grammar {
                Some(grammar) => is_declared(grammar) || word.starts_with('Γ'),
                None => is_context_name(word),
            }
    }
}

/// A lone line with no turnstile and no label may yet be a sentence, or the statement of an exercise.
pub(super) fn vetted(page: Page, work: Work) -> Found {
    let [only] = &work.entries[..] else {
        let is_equation =
            work.is_sequence && work.entries[1..].iter().all(|line| line.tokens[0].kind == Lexeme::Equals);
        return if is_equation && !sequence::is_meant(page.world, &work) {
            skipped(&work, false)
        } else {
            Found::Work(work)
        };
    };
    let tokens = &only.tokens[..];
    if only.rule.is_some()
        || work.is_sequence
        || has(tokens, Lexeme::Turnstile)
        || has_hole(page.source, tokens) && tokens.len() == 1
        || page.is_declared(tokens)
        || sequence::is_meant(page.world, &work)
    {
        return Found::Work(work);
    }
    let relates = outermost(tokens).any(|(at, token)| {
        (1..tokens.len() - 1).contains(&at) && (RESULT_SIGNS.contains(&token.kind) || token.kind == Lexeme::Colon)
    });
    let is_own = |token: &Token| {
        token.kind != Lexeme::Word || page.word(token).chars().count() < 3 || page.knows(page.word(token))
    };
    let is_formal = relates
        && !(tokens.len() > 2 && tokens[1].kind == Lexeme::Equals)
        && (is_own(&tokens[0]) || tokens.get(1).is_some_and(Token::opens))
        && !page.source.is_markdown()
        && !sequence::is_a_term(page.world, &work);
    if is_formal { Found::Work(work) } else { skipped(&work, relates && tokens[1].kind != Lexeme::Equals) }
}

/// In Markdown, lines with no bar and no label that cannot be read are sentences with signs in them.
pub(super) fn unless_a_sentence(page: Page, found: Found) -> Found {
    let is_sentence = |work: &Work| {
        !work.is_sequence
            && work.entries.iter().all(|entry| entry.rule.is_none())
            && crate::tools::check::Aim::of(page.world, work)
                .is_err_and(|error| error.code == crate::base::error::Code::Syntax)
    };
    match found {
        Found::Work(work) if page.source.is_markdown() && is_sentence(&work) => skipped(&work, true),
        other => other,
    }
}

fn skipped(work: &Work, may_be_work: bool) -> Found {
    Found::Skipped(Skipped { place: work.entries[0].place.to(work.entries[work.entries.len() - 1].place), may_be_work })
}
