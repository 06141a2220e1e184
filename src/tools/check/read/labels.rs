//! The name of a rule, wherever people put it: after `by`, in brackets at the end of a line, or on an arrow.

use super::{Page, has};
use crate::base::source::Source;
use crate::notation::drawing::GAP;
use crate::notation::{Lexeme, Token, span_of};

/// A label in brackets has at most this many words and signs.
const LONGEST: usize = 40;

#[derive(Clone)]
pub struct RuleName {
    pub text: String,
}

impl RuleName {
    /// The name without the brackets or the mark of a fault that may go with it.
    pub fn new(written: &str) -> Option<RuleName> {
        let text = ["✗", "!!"].iter().fold(written, |text, mark| text.split(mark).next().unwrap_or_default()).trim();
        let text = text.strip_prefix("by ").unwrap_or(text).trim();
        let unwrapped = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
        let text = [('(', ')'), ('[', ']'), ('{', '}')].into_iter().find_map(unwrapped).unwrap_or(text).trim();
        let text = text.strip_prefix("by ").unwrap_or(text).trim();
        (!text.is_empty()).then(|| RuleName { text: text.replace(['‐', '‑', '–', '−'], "-") })
    }

    pub fn is_hole(&self) -> bool {
        self.text.bytes().all(|byte| byte == b'?')
    }

    /// A step may name several rules.
    pub fn parts(&self) -> Vec<&str> {
        let joined = self.text.split([',', ';', '(', ')']);
        joined
            .flat_map(|part| part.split(" and "))
            .flat_map(|part| part.split(" then "))
            .flat_map(|part| part.split(" + "))
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .collect()
    }

    /// Whether it is of the form `E-App`, `β` or `T-0`, which no term has.
    pub(super) fn is_unmistakable(&self) -> bool {
        let is_own = |name: &&str| {
            let (front, back) = name.split_once('-').unwrap_or_default();
            let is_plain = |next: char| next.is_alphanumeric() || "-_".contains(next);
            *name == "β"
                || matches!(front.as_bytes(), [b'A'..=b'Z'] | [b'A'..=b'Z', b'A'..=b'Z'])
                    && back.len() > 1
                    && back.chars().all(is_plain)
                || *name == "T-0"
        };
        self.parts().iter().all(is_own) && !self.parts().is_empty()
    }
}

/// Where the `by` before the rule's name stands. A variable of that name has more of the judgment after it.
pub fn by(source: &Source, tokens: &[Token]) -> Option<usize> {
    let at = tokens.iter().rposition(|token| token.kind == Lexeme::Word && source.slice(token.span) == "by")?;
    let name = &tokens[at + 1..];
    let brackets: i64 = name.iter().map(Token::depth_change).sum();
    let is_apart = at > 0 && !tokens[at - 1].touches(&tokens[at]) && !tokens[at].touches(name.first()?);
    let is_name = brackets == 0 && !has(name, Lexeme::Colon) && !has(name, Lexeme::Turnstile);
    // In a name, such as `⇒i`, an arrow of evaluation is the first of two tokens.
    let is_arrow = |token: &Token| matches!(token.kind, Lexeme::DoubleArrow | Lexeme::DownArrow | Lexeme::HookArrow);
    let evaluates = name.iter().skip(usize::from(name.len() == 2)).any(is_arrow);
    (is_apart && is_name && !evaluates).then_some(at)
}

impl Page<'_> {
    /// Where the label at the end of the tokens starts.
    pub(super) fn label(self, tokens: &[Token]) -> Option<usize> {
        let source = self.source;
        by(source, tokens).or_else(|| {
            let gap = |at: usize| (tokens[at].span.start - tokens[at - 1].span.end) as usize;
            let is_bracketed = tokens.last()?.closes();
            let starts = |at: &usize| if is_bracketed { tokens[*at].opens() } else { gap(*at) >= GAP };
            let at = (1..tokens.len())
                .rev()
                .take(LONGEST)
                .find(starts)
                .filter(|at| gap(*at) > 0 && !super::needs_more(&tokens[at - 1]))?;
            let name = RuleName::new(source.slice(span_of(&tokens[at..])))?;
            let is_apart = gap(at) >= GAP && !tokens[at].starts_line && name.text.chars().count() > 1;
            let is_comment = || {
                let is_used = tokens[..at].iter().any(|token| self.word(token) == name.text);
                name.text.len() > 3
                    && name.text.bytes().all(|byte| byte.is_ascii_lowercase())
                    && !is_used
                    && !self.knows(&name.text)
            };
            (name.is_unmistakable() || is_apart && is_bracketed && (self.names_rules(&name) || is_comment()))
                .then_some(at)
        })
    }

    /// Takes the label that follows an arrow, as in `→β`, `→_E-App` or `→{E-App}`, from the start of the tokens.
    pub fn label_on(self, arrow: &Token, tokens: &mut &[Token]) -> Option<RuleName> {
        let (all, word) = (*tokens, |token: &Token| self.source.slice(token.span));
        let is_script = arrow.touches(all.first()?) && word(&all[0]).starts_with(['_', '^']);
        let start = usize::from(is_script && word(&all[0]).len() == 1);
        let length = match all.get(start)?.opens() {
            true => all.iter().take(LONGEST).position(Token::closes)? + 1,
            false if word(&all[0]).ends_with('β') => 1,
            false => (1..all.len()).find(|at| !all[at - 1].touches(&all[*at]))?,
        };
        let name = RuleName::new(self.source.slice(span_of(&all[..length])).trim_start_matches(['_', '^']))?;
        let is_name =
            is_script || name.is_unmistakable() || arrow.touches(&all[0]) && all[0].opens() && self.names_rules(&name);
        (is_name && length < all.len()).then(|| *tokens = &all[length..]).map(|()| name)
    }

    pub(super) fn names_rules(self, name: &RuleName) -> bool {
        let is_rule = |part: &&str| {
            self.world.globals.find_constant((*part).into()).is_none()
                && !self.world.syntax.is_reserved(part)
                && super::super::naming::is_a_rule(self.world, part)
        };
        name.parts().iter().all(is_rule)
            && name.text.starts_with(|first: char| !first.is_lowercase() || name.text.contains('-'))
    }
}
