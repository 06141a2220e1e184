//! The terms of a reduction sequence, each with the arrow or the `=` before it.

use super::read::{Entry, Page, RuleName, Work, has, has_hole, is_arrow, text_of};
use super::resolve::{erased, parser};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::notation::grammar::{Grammar, Meta, Words};
use crate::notation::{Lexeme, ParseMode, Token, span_of};
use crate::rules::World;
use crate::term::{Op, Term};
use crate::tools::exercises::carried_out;

/// How many arrows within one term, as in its types, are tried as its end.
const MOST_CUTS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Step,
    Steps,
    /// The same term, with a substitution carried out or a name unfolded.
    Same,
}

pub struct Line {
    /// `None` for a hole.
    pub term: Result<Option<Term>>,
    pub link: Link,
    pub text: String,
    pub place: Span,
    pub rule: Option<RuleName>,
}

/// The terms of the work, if it is a sequence. `a → b → c`, `a →* b` and a lone term are, and with `is_eager` so is `a → b`.
pub fn of(world: &World, work: &Work, is_eager: bool) -> Option<Vec<Line>> {
    let page = Page { source: &work.source, world };
    if work.is_sequence {
        let mut lines: Vec<Line> = work.entries.iter().flat_map(|entry| split(page, entry)).collect();
        if work.entries[0].tokens.first().is_some_and(|first| is_link(page, first)) {
            lines[0].term = Err(Error::syntax("expected a term before this arrow").at(lines[0].place));
        }
        return Some(lines);
    }
    let [only] = &work.entries[..] else { return None };
    let is_judgment = || super::claim(world, page.source, &only.tokens, true).is_ok();
    if has(&only.tokens, Lexeme::Turnstile) && world.rules.language.is_none() {
        return None;
    }
    let lines = split(page, only);
    let is_read = lines.iter().all(|line| line.term.is_ok());
    let is_sequence = match &lines[..] {
        [lone] => matches!(lone.term, Ok(Some(_))) && only.rule.is_none() && !is_judgment(),
        [_, last] if last.link == Link::Step => {
            is_read && (is_eager || !is_judgment() || last.rule.is_some() && only.rule.is_none())
        }
        _ => world.rules.language.is_none() || !is_judgment() && !has(&only.tokens, Lexeme::Turnstile),
    };
    is_sequence.then_some(lines)
}

fn is_link(page: Page, token: &Token) -> bool {
    is_arrow(page.source, token) || token.kind == Lexeme::Equals
}

fn split(page: Page, entry: &Entry) -> Vec<Line> {
    let (mut lines, mut rest) = (Vec::new(), &entry.tokens[..]);
    loop {
        let (link, mut rule) = link(page, &mut rest);
        // `=` may be an operator of the language, so it cuts only what is no term otherwise.
        let first = |is_cut: &dyn Fn(&Token) -> bool, within: usize| {
            let cuts = (1..within).filter(|at| is_cut(&rest[*at])).take(MOST_CUTS);
            cuts.map(|end| (end, term(page, &rest[..end]))).find(|(_, term)| term.is_ok())
        };
        let at_arrow = first(&|token| is_arrow(page.source, token), rest.len());
        let (end, term) = at_arrow.unwrap_or_else(|| match term(page, rest) {
            Err(error) => first(&|token| token.kind == Lexeme::Equals, rest.len()).unwrap_or((rest.len(), Err(error))),
            whole => (rest.len(), whole),
        });
        let own;
        (own, rest) = rest.split_at(end);
        if rest.is_empty() {
            rule = entry.rule.clone().or(rule);
        }
        let place = Some(span_of(own)).filter(|place| place.is_known() && entry.place.contains(*place));
        lines.push(Line { term, link, text: text_of(page.source, own), place: place.unwrap_or(entry.place), rule });
        if rest.is_empty() {
            return lines;
        }
    }
}

/// Takes an arrow or a `=` from the start of the tokens, with the rule if it is `→β`.
fn link(page: Page, tokens: &mut &[Token]) -> (Link, Option<RuleName>) {
    let Some(mut last) = tokens.first().filter(|first| is_link(page, first)) else { return (Link::Step, None) };
    *tokens = &tokens[1..];
    let mut link = match last.kind {
        Lexeme::Equals => Link::Same,
        Lexeme::Arrow => Link::Step,
        _ => Link::Steps,
    };
    let mut rule = None;
    loop {
        let is_star = |next: &&Token| {
            link == Link::Step
                && last.touches(next)
                && matches!(next.kind, Lexeme::Times | Lexeme::Greater | Lexeme::Arrow)
        };
        let before = *tokens;
        if let Some(star) = tokens.first().filter(is_star) {
            (link, last, *tokens) = (Link::Steps, star, &tokens[1..]);
        } else if let Some(label) = rule.is_none().then(|| page.label_on(last, tokens)).flatten() {
            (rule, last) = (Some(label), &before[before.len() - tokens.len() - 1]);
        } else {
            return (link, rule.filter(|_| link != Link::Same));
        }
    }
}

fn term(page: Page, tokens: &[Token]) -> Result<Option<Term>> {
    let Page { world, source } = page;
    if tokens.is_empty() {
        return Ok(None);
    }
    let read = |mode| parser(world, source, mode).term(tokens);
    let pending = || match &world.syntax.grammar {
        Some(grammar) => substituted(page, grammar, tokens),
        None => read(ParseMode::Substitution)
            .ok()
            .filter(|term| term.nodes().any(|node| *node.op() == Op::Subst))
            .and_then(|term| carried_out(&term).ok()),
    };
    // `f[1/x]` could also be `f` applied to a list.
    let has_pending = tokens.iter().any(|token| matches!(token.kind, Lexeme::Assign | Lexeme::MapsTo))
        && world.syntax.grammar.is_none();
    let written = has_pending.then(pending).flatten().map_or_else(|| read(ParseMode::Program), Ok);
    match written.or_else(|error| read(ParseMode::Judgment).ok().or_else(pending).ok_or(error)) {
        Ok(written) if !written.is_ground() => Ok(None),
        Ok(written) => Ok(Some(erased(world, world.scope().for_judgments().term(&written)?))),
        Err(_) if has_hole(source, tokens) => Ok(None),
        Err(error) => Err(error),
    }
}

/// A term of a language file with its substitutions carried out, if they are all its operations.
fn substituted(page: Page, grammar: &Grammar, tokens: &[Token]) -> Option<Term> {
    fn made(grammar: &Grammar, term: &Term) -> Option<Term> {
        let term = term.try_map_children(|child| crate::base::limits::deep(|| made(grammar, child)).ok_or(())).ok()?;
        match grammar.meta_of(term.op()) {
            Some(Meta::Substitution { is_prefix }) => {
                let pair = |own: &Term| {
                    let at = usize::from(grammar.meta_of(own.op()) != Some(Meta::Replacement { is_name_first: true }));
                    Some((own[at].name()?, own[1 - at].clone()))
                };
                let pairs = term[usize::from(!is_prefix)].children().iter().map(pair).collect::<Option<Vec<_>>>()?;
                Some(term[usize::from(is_prefix)].substitute_all(&pairs))
            }
            Some(Meta::Replacement { .. }) | None => Some(term),
            Some(_) => None,
        }
    }
    let text = parser(page.world, page.source, ParseMode::Judgment).excerpt(tokens);
    made(
        grammar,
        &[grammar.starts.message, grammar.starts.any]
            .iter()
            .find_map(|sort| grammar.parse(&text, *sort, Words::Stated).ok())?,
    )
}
