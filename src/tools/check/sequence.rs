//! Checks a reduction sequence, each line against the one before it.

use std::rc::Rc;

use super::explain::other_settings;
use super::read::{Entry, RuleName, Work, has, has_hole, is_arrow, text_of};
use super::reducts::{Reach, Reducts, Step};
use super::report::{Judged, Part, Verdict};
use super::resolve::{erased, parser};
use super::{Demand, calls};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::Detail;
use crate::base::source::{Source, Span};
use crate::base::wording::{counted, quoted, series};
use crate::notation::{Lexeme, ParseMode, Token, span_of};
use crate::rules::{JudgmentKind, Rule, Solver, World, rule_text};
use crate::term::Term;
use crate::tools::derivation::calls::leads_to;

/// `→*` follows the strategy for this many times the steps that `:steps` would show.
const SEARCH_FACTOR: usize = 100;
/// How far a wrong step is followed, to tell whether it only passes over some.
const SKIPPED_STEPS: usize = 200;
/// How many arrows within one term, as in its types, are tried as its end.
const MOST_CUTS: usize = 16;
const SHOWN: usize = 150;

/// A term of a sequence, with the arrow before it.
pub struct Line {
    /// `None` for a hole.
    pub term: Result<Option<Term>>,
    pub is_many: bool,
    text: String,
    place: Span,
    rule: Option<RuleName>,
}

/// The terms of the work, if it is a sequence. `a → b → c` and `a →* b` are, even on one line.
pub fn lines(world: &World, work: &Work) -> Option<Vec<Line>> {
    let source = &*work.source;
    if work.is_sequence {
        let mut lines: Vec<Line> = work.entries.iter().flat_map(|entry| split(world, source, entry)).collect();
        if work.entries[0].tokens.first().is_some_and(|first| is_arrow(source, first)) {
            lines[0].term = Err(Error::syntax("expected a term before this arrow").at(lines[0].place));
        }
        return Some(lines);
    }
    let [only] = &work.entries[..] else { return None };
    if has(&only.tokens, Lexeme::Turnstile) || !only.tokens.iter().any(|token| is_arrow(source, token)) {
        return None;
    }
    if world.rules.language.is_some() && super::claim(world, source, &only.tokens, true).is_ok() {
        return None;
    }
    Some(split(world, source, only)).filter(|lines| lines.len() > 2 || lines.iter().any(|line| line.is_many))
}

fn split(world: &World, source: &Source, entry: &Entry) -> Vec<Line> {
    let (mut lines, mut rest) = (Vec::new(), &entry.tokens[..]);
    loop {
        let (is_many, mut rule) = arrow(source, &mut rest);
        let cuts = (1..rest.len()).filter(|at| is_arrow(source, &rest[*at])).take(MOST_CUTS);
        let mut readings = cuts.map(|end| (end, term(world, source, &rest[..end])));
        let (end, term) =
            readings.find(|(_, term)| term.is_ok()).unwrap_or_else(|| (rest.len(), term(world, source, rest)));
        let own;
        (own, rest) = rest.split_at(end);
        if rest.is_empty() {
            rule = entry.rule.clone().or(rule);
        }
        let place = Some(span_of(own)).filter(|place| place.is_known() && entry.place.contains(*place));
        lines.push(Line { term, is_many, text: text_of(source, own), place: place.unwrap_or(entry.place), rule });
        if rest.is_empty() {
            return lines;
        }
    }
}

/// Takes an arrow from the start of the tokens. It says whether that is `→*`, and the rule if it is `→β`.
fn arrow(source: &Source, tokens: &mut &[Token]) -> (bool, Option<RuleName>) {
    let Some(mut last) = tokens.split_first().filter(|(first, _)| is_arrow(source, first)).map(|(first, _)| first)
    else {
        return (false, None);
    };
    let (mut is_many, mut rule) = (last.kind != Lexeme::Arrow, None);
    *tokens = &tokens[1..];
    while let Some(next) = tokens.first().filter(|next| last.touches(next)) {
        match source.slice(next.span) {
            _ if !is_many && matches!(next.kind, Lexeme::Times | Lexeme::Greater) => is_many = true,
            "β" | "_β" => rule = RuleName::new("β"),
            _ => break,
        }
        (last, *tokens) = (next, &tokens[1..]);
    }
    (is_many, rule)
}

fn term(world: &World, source: &Source, tokens: &[Token]) -> Result<Option<Term>> {
    if tokens.is_empty() {
        return Ok(None);
    }
    let read = |mode| parser(world, source, mode).term(tokens);
    match read(ParseMode::Program).or_else(|error| read(ParseMode::Judgment).map_err(|_| error)) {
        Ok(written) if !written.is_ground() => Ok(None),
        Ok(written) => Ok(Some(erased(world, world.scope().for_judgments().term(&written)?))),
        Err(_) if has_hole(source, tokens) => Ok(None),
        Err(error) => Err(error),
    }
}

pub fn check(world: &World, lines: Vec<Line>, demand: Demand, budget: &mut Budget) -> Judged {
    let reducts = &mut Reducts::new(Solver::new(world, budget), world.settings.strong);
    let (mut parts, mut before) = (Vec::new(), None::<Term>);
    for line in lines {
        let mut name = line.rule.as_ref().map_or_else(String::new, |rule| rule.text.clone());
        let verdict = match (&line.term, &before) {
            (Err(error), _) => Verdict::Fault(error.clone()),
            (Ok(None), _) => Verdict::Hole("a term is still to be written here"),
            _ if line.rule.as_ref().is_some_and(RuleName::is_hole) => Verdict::Hole("the rule is still to be named"),
            (_, None) => Verdict::Sound,
            _ if line.is_many && demand == Demand::EveryStep => {
                Verdict::Hole("an answer to a task shows each step, not `→*`")
            }
            (Ok(Some(to)), Some(from)) => {
                let checked = reducts.solver.budget.poll().and_then(|()| match line.is_many {
                    true => many_steps(reducts, from, to),
                    false => one_step(reducts, from, to, line.rule.as_ref()).map(|rules| name = rules),
                });
                checked.map_or_else(|error| Verdict::Fault(error.at(line.place)), |()| Verdict::Sound)
            }
        };
        let Line { term, is_many, text, place, .. } = line;
        parts.push(Part { depth: 0, is_many, text, place, name, rule: None, verdict, obligations: Vec::new() });
        before = term.ok().flatten();
        // Out of time, each later line would only say so again.
        if let Err(error) = reducts.solver.budget.poll() {
            parts.last_mut().expect("it was just added").verdict = Verdict::Fault(error);
            break;
        }
    }
    Judged { is_sequence: true, parts }
}

/// The rules of the step, if it is one.
fn one_step(reducts: &mut Reducts, from: &Term, to: &Term, rule: Option<&RuleName>) -> Result<String> {
    if let Some(step) = reducts.between(from, to, |step| rule.is_none_or(|rule| is_named(step, &rule.text)))? {
        return Ok(names(&step));
    }
    let world = reducts.solver.world;
    if let Some((rule, step)) = rule.zip(reducts.between(from, to, |_| true)?) {
        let error = Error::new(Code::Derivation, format!("this step is by {}, not by {}", names(&step), rule.text));
        let contracting = &step.rules[step.rules.len() - 1];
        let ways = format!("name the rule that rewrites the redex, {}, or all of them in this order", contracting.name);
        return Err(error.hint(rule_in_words(world, &step)).hints((step.rules.len() > 1).then_some(ways)));
    }
    let start = &reducts.past_constants(from)?;
    let Some(expected) = reducts.first(start)? else {
        let kind =
            if reducts.solver.is_value(from) && !world.settings.strong { "is a value" } else { "is in normal form" };
        let error = Error::new(Code::Derivation, format!("{} {kind}, so it takes no step", shown(world, from)));
        return Err(error.hints(elsewhere(reducts, |other| Ok(other.between(from, to, |_| true)?.is_some()))?));
    };
    // Where any redex may be chosen, the writer most likely meant the one whose result looks most like theirs.
    let (found, mut likeliest) =
        (shown(world, to), (0.0, shown(world, &expected.result), names(&expected), rule_in_words(world, &expected)));
    let mut room = if world.settings.strong { SKIPPED_STEPS } else { 0 };
    reducts.find(start, |_, step| {
        let result = shown(world, &step.result);
        let likeness = strsim::normalized_levenshtein(&result, &found);
        if likeness > likeliest.0 {
            likeliest = (likeness, result, names(step), rule_in_words(world, step));
        }
        room = room.saturating_sub(1);
        room == 0
    })?;
    let (_, result, names, in_words) = likeliest;
    let error = Error::new(Code::Derivation, format!("expected {result}, by {names}; found {found}")).hint(in_words);
    let advice = match elsewhere(reducts, |other| Ok(other.between(from, to, |_| true)?.is_some()))? {
        Some(remark) => Some(remark),
        None => match reducts.reach(from, to, SKIPPED_STEPS)? {
            Reach::Found(0) if reducts.is_same_unfolded(from, to) => {
                Some("this is the same term as the one before".to_owned())
            }
            Reach::Found(steps) => Some(format!("this takes {}: write each, or write `→*`", counted(steps, "step"))),
            _ => None,
        },
    };
    Err(error.hints(advice))
}

fn many_steps(reducts: &mut Reducts, from: &Term, to: &Term) -> Result<()> {
    let world = reducts.solver.world;
    let (most, start, end) = (world.settings.shown.saturating_mul(SEARCH_FACTOR), shown(world, from), shown(world, to));
    if world.settings.detail == Detail::Calls && world.rules.language.is_none() {
        let ration = &mut reducts.solver.budget.without_fuel();
        ration.or_fuel(world.settings.nodes as u64);
        for from in calls::readings(world, from) {
            if leads_to(&from, to, most, &mut Solver::new(world, ration)).unwrap_or(false) {
                return Ok(());
            }
        }
    }
    let ending = match reducts.reach(from, to, most)? {
        Reach::Found(_) => return Ok(()),
        Reach::Never(Some(last)) => format!("its reduction ends at {}", shown(world, &last)),
        Reach::Never(None) => "its reduction goes round in a circle".to_owned(),
        Reach::GaveUp => {
            let message = format!("the search for {end} from {start} gave up; `--shown` raises the limit");
            return Err(Error::limit(message).hint("if it is right, some of the terms in between would show it"));
        }
    };
    let error = Error::new(Code::Derivation, format!("{start} does not reduce to {end}: {ending}"));
    Err(error.hints(elsewhere(reducts, |other| Ok(matches!(other.reach(from, to, SKIPPED_STEPS)?, Reach::Found(_))))?))
}

/// Says so if the line is right under other settings.
fn elsewhere(reducts: &mut Reducts, is_right: impl Fn(&mut Reducts) -> Result<bool>) -> Result<Option<String>> {
    let world = reducts.solver.world;
    for (settings, remark) in other_settings(world, JudgmentKind::Step) {
        if is_right(&mut Reducts::new(Solver::under(world, &settings, reducts.solver.budget), settings.strong))? {
            return Ok(Some(remark));
        }
    }
    Ok(None)
}

/// A step goes by the rule that contracts its redex, or by all its rules, from either end.
fn is_named(step: &Step, written: &str) -> bool {
    let names: Vec<&str> = written.split([',', ';', '(', ')']).map(str::trim).filter(|name| !name.is_empty()).collect();
    let answers = |(rule, name): (&Rc<Rule>, &&str)| rule.answers_to(name);
    match &names[..] {
        [only] => step.rules.last().is_some_and(|rule| rule.answers_to(only)),
        _ if names.len() != step.rules.len() => false,
        _ => step.rules.iter().zip(&names).all(answers) || step.rules.iter().rev().zip(&names).all(answers),
    }
}

fn names(step: &Step) -> String {
    step.rules.iter().map(|rule| rule.name.as_str()).collect::<Vec<_>>().join(", ")
}

fn rule_in_words(world: &World, step: &Step) -> String {
    let rule = &step.rules[step.rules.len() - 1];
    let text = rule_text(world, rule);
    let conditions = series(text.conditions.iter().map(quoted), "and");
    format!("{} says: `{}`{}{conditions}", rule.name, text.conclusion, if conditions.is_empty() { "" } else { ", if " })
}

fn shown(world: &World, term: &Term) -> String {
    quoted(world.printer().cut_after(SHOWN).print(term))
}
