//! The errors of a text that has no reading or two, in the language's own terms.

use super::earley::Chart;
use super::scan::{Scanner, Words, word_length};
use super::table::{Symbol, Terminal};
use super::{Grammar, Item};
use crate::base::error::Error;
use crate::base::wording::{did_you_mean, quoted, series, shortened};
use crate::notation::print::bracketed_reading;
use crate::term::Term;

const MOST_EXPECTED: usize = 6;

pub fn unexpected(scanner: &Scanner, chart: &Chart) -> Error {
    let (grammar, at) = (scanner.grammar, chart.furthest.0);
    let (place, is_rule) = (scanner.place(at), matches!(scanner.words, Words::Metavariables { .. }));
    let found = &scanner.text.text[scanner.text.range_of(place)];
    let expected = expected(scanner, chart);
    let (shown, is_word) = (quoted(shortened(found, 40)), word_length(found) > 0);
    let is_known = grammar.literals.iter().any(|literal| {
        (literal.is_reserved || is_rule)
            && (literal.is_spelt(found) || literal.is_glued && found.starts_with(&literal.text))
    });
    let guess = || did_you_mean(found, grammar.keywords()).filter(|_| is_word && !is_known);
    let message = match grammar.metavariable(found, grammar.has_sequences).filter(|_| is_rule) {
        _ if found.is_empty() => format!("expected {expected}, found the end"),
        Some((_, sort)) if !is_known => {
            format!("expected {expected}, found {shown}, which is {}", grammar.describe(sort))
        }
        None if is_rule && is_word && !is_known => {
            let error =
                Error::syntax(format!("{shown} is neither a metavariable nor a word of the language")).at(place);
            return error
                .hints(guess())
                .hint("declare it under `syntax`: on the left of a sort's `::=`, or in a production");
        }
        _ if !is_known && !is_word && !found.starts_with(|first: char| first.is_ascii_digit() || first == '?') => {
            let error =
                Error::syntax(format!("the language has no sign {shown}")).label(place, format!("expected {expected}"));
            return error.hints(is_rule.then(|| "a sign comes from a production or a `judgment` line".to_owned()));
        }
        _ => format!("expected {expected}, found {shown}"),
    };
    let chains = grammar.productions.iter().find(|production| {
        let is_found = |item: &Item| grammar.literal_of(item).is_some_and(|literal| literal.is_spelt(found));
        production.fixity.is_some_and(|(_, side)| side == crate::notation::Associates::Neither)
            && production.items.iter().any(is_found)
    });
    let is_foreign = is_rule && is_known && !is_word && !grammar.has_literal(found) && !"()[]{}".contains(found);
    Error::syntax(message)
        .at(place)
        .hints(is_foreign.then(|| format!("no production has {shown}")))
        .hints(guess())
        .hints(chains.map(|_| format!("{shown} does not chain: add brackets")))
}

/// What must come, if anything must; otherwise what may.
fn expected(scanner: &Scanner, chart: &Chart) -> String {
    let (grammar, table) = (scanner.grammar, scanner.table);
    let (mut needed, mut allowed) = (Vec::new(), Vec::new());
    for item in chart.items[chart.furthest.1..].iter().filter(|item| item.dot > 0) {
        let rule = &table.rules[item.rule as usize];
        let description = match rule.symbols.get(item.dot as usize) {
            Some(Symbol::Phrase(phrase)) => grammar.describe(table.phrases[*phrase].sort),
            Some(Symbol::Terminal(terminal)) => match table.terminals[*terminal] {
                Terminal::Literal(literal) => quoted(&grammar.literals[literal].text),
                Terminal::SortName => "the name of a sort".to_owned(),
                _ => "a metavariable".to_owned(),
            },
            None if rule.phrase == 0 && item.origin as usize == scanner.skip(0) => "the end".to_owned(),
            None => continue,
        };
        let is_meta = matches!(rule.action, super::table::Action::Build(production, _) if grammar.productions[production].meta.is_some());
        let is_whole = table.phrases[rule.phrase].sort >= grammar.declared_sorts;
        let goes_on = item.dot == 1
            && (is_meta || matches!(rule.symbols[0], Symbol::Phrase(_)))
            && rule.symbols.len() > 1
            && !is_whole;
        if !(goes_on && is_meta) {
            let list = if goes_on { &mut allowed } else { &mut needed };
            list.extend((!list.contains(&description)).then_some(description));
        }
    }
    let mut all = if needed.is_empty() { allowed } else { needed };
    if all.len() > MOST_EXPECTED {
        all.splice(MOST_EXPECTED - 1.., ["another sign".to_owned()]);
    }
    if all.is_empty() { grammar.describe(table.phrases[0].sort) } else { series(all, "or") }
}

/// Whether the error is that a text has several readings, so that no other sort need be tried for it.
pub fn is_ambiguity(error: &Error) -> bool {
    ["this reads ", "this fits "].iter().any(|front| error.message.starts_with(front))
}

pub fn ambiguous(grammar: &Grammar, [one, other]: &[Term; 2]) -> Error {
    let [first, second] = [one, other].map(|term| quoted(bracketed_reading(grammar, term)));
    let place = one.span().to(other.span());
    let productions = [one, other].map(|term| {
        let alike = (0..grammar.productions.len()).filter(|at| grammar.productions[*at].op == *term.op());
        alike.min_by_key(|at| std::cmp::Reverse(grammar.fit(&grammar.productions[*at], term)))
    });
    let [Some(mine), Some(theirs)] = productions else {
        return Error::syntax(format!("this reads as {first} in two sorts")).at(place);
    };
    let (outer, inner) = (grammar.text_of(mine), grammar.text_of(theirs));
    let error = Error::syntax(format!("this reads both as {first} and as {second}")).at(place);
    match [mine, theirs].map(|production| grammar.productions[production].sort < grammar.declared_sorts) {
        _ if first == second && mine != theirs => Error::syntax(format!("this fits both `{outer}` and `{inner}`"))
            .at(place)
            .hint("give the two different words or signs"),
        [true, true] if mine == theirs => {
            error.hint(format!("add brackets, or settle it under `precedence` with `left {outer}` or `right {outer}`"))
        }
        [true, true] => error.hint(format!(
            "add brackets, or list both under `precedence`, the tighter first: `left {inner}` and `left {outer}`"
        )),
        _ => error.hint("add brackets"),
    }
}
