//! Outlines, with each premise indented under its conclusion, and reduction sequences.

use std::rc::Rc;

use super::Page;
use super::labels::by;
use super::lines::Line;
use super::{Entry, RuleName, TAB_WIDTHS, Work, depends_on_tabs, has, is_arrow, needs_more};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::notation::{Lexeme, Token, span_of};

/// A line with those that continue it.
struct Sentence {
    /// At each width of a tab.
    indents: [usize; 2],
    tokens: Vec<Token>,
    open_brackets: i64,
    has_turnstile: bool,
    has_rule: bool,
}

pub(super) fn works(source: &Rc<Source>, lines: &[Line], page: Page) -> Vec<Result<Work>> {
    let mut sentences: Vec<Sentence> = Vec::new();
    for line in lines {
        match sentences.last_mut() {
            // A label may stand under its arrow.
            Some(last)
                if !last.has_rule
                    && RuleName::new(source.slice(span_of(&line.tokens)))
                        .is_some_and(|name| name.is_unmistakable()) =>
            {
                last.add(source, line)
            }
            Some(last) if last.goes_on(source, line) && !last.is_whole(page, line) => last.add(source, line),
            _ => sentences.push(Sentence::new(source, line)),
        }
    }
    let is_step =
        |sentence: &Sentence| is_arrow(source, &sentence.tokens[0]) || sentence.tokens[0].kind == Lexeme::Equals;
    let (mut items, mut rest) = (Vec::new(), &mut sentences[..]);
    while let [root, others @ ..] = &*rest {
        let steps = others.iter().take_while(|sentence| is_step(sentence)).count();
        let is_premise = |(at, sentence): &(usize, &Sentence)| {
            (0..2).any(|tab| sentence.indents[tab] > root.indents[tab]) && !others.get(at + 1).is_some_and(is_step)
        };
        let is_sequence = steps > 0 || is_step(root);
        let length = 1 + if is_sequence { steps } else { others.iter().enumerate().take_while(is_premise).count() };
        let (own, later) = std::mem::take(&mut rest).split_at_mut(length);
        items.push(item(source, page, own, is_sequence));
        rest = later;
    }
    items
}

fn item(source: &Rc<Source>, page: Page, sentences: &mut [Sentence], is_sequence: bool) -> Result<Work> {
    let [depths, others] =
        [0, 1].map(|tab| if is_sequence { vec![0; sentences.len()] } else { depths(sentences, tab) });
    if let Some(at) = depths.iter().zip(&others).position(|(one, other)| one != other) {
        return Err(depends_on_tabs(span_of(&sentences[at].tokens)));
    }
    let entry = |(sentence, depth): (&mut Sentence, usize)| {
        let mut tokens = std::mem::take(&mut sentence.tokens);
        let name = page.label(&tokens).map(|at| tokens.split_off(at));
        let rule = name.and_then(|name| RuleName::new(source.slice(span_of(&name))));
        Entry { depth, place: span_of(&tokens), tokens, rule }
    };
    let entries = sentences.iter_mut().zip(depths).map(entry).collect();
    Ok(Work::new(source, entries, is_sequence))
}

/// A line is a premise of the nearest line before it that is indented less.
fn depths(sentences: &[Sentence], tab: usize) -> Vec<usize> {
    let mut open: Vec<usize> = Vec::new();
    let depth = |sentence: &Sentence| {
        while open.pop_if(|indent| *indent >= sentence.indents[tab]).is_some() {}
        open.push(sentence.indents[tab]);
        open.len() - 1
    };
    sentences.iter().map(depth).collect()
}

impl Sentence {
    fn new(source: &Source, line: &Line) -> Sentence {
        let indents = TAB_WIDTHS.map(|tab| line.indent(source, tab));
        let mut sentence =
            Sentence { indents, tokens: Vec::new(), open_brackets: 0, has_turnstile: false, has_rule: false };
        sentence.add(source, line);
        sentence
    }

    fn add(&mut self, source: &Source, line: &Line) {
        let from = self.tokens.len().saturating_sub(1);
        self.tokens.extend(&line.tokens);
        self.open_brackets += line.tokens.iter().map(Token::depth_change).sum::<i64>();
        self.has_turnstile |= has(&line.tokens, Lexeme::Turnstile);
        self.has_rule = by(source, &self.tokens[from..]).is_some();
    }

    /// A language's judgment may end in any sign.
    fn is_whole(&self, page: Page, next: &Line) -> bool {
        page.source.slice(next.tokens[0].span) != "by" && page.is_declared(&self.tokens)
    }

    fn goes_on(&self, source: &Source, line: &Line) -> bool {
        let (last, next) = (&self.tokens[self.tokens.len() - 1], &line.tokens[0]);
        let is_keyword = |token: &Token| matches!(source.slice(token.span), "then" | "else" | "in");
        if self.has_rule || self.has_turnstile && has(&line.tokens, Lexeme::Turnstile) {
            return false;
        }
        if is_arrow(source, next) {
            return self.has_turnstile;
        }
        // `a → β` has its result in the next line.
        if matches!(&self.tokens[..], [_, .., arrow, label] if is_arrow(source, arrow) && source.slice(label.span).ends_with('β'))
            && !has(&line.tokens, Lexeme::Turnstile)
        {
            return true;
        }
        needs_more(last)
            || is_keyword(last)
            || is_keyword(next)
            || source.slice(next.span) == "by" && line.tokens.len() > 1
            || matches!(next.kind, Lexeme::Colon | Lexeme::DoubleArrow | Lexeme::DownArrow | Lexeme::HookArrow)
            || self.open_brackets > 0 && line.indent(source, TAB_WIDTHS[0]) > self.indents[0]
    }
}
