//! Finds what a rule file may lawfully say but its author is unlikely to mean.

use super::additions::{Additions, head};
use crate::base::settings::TypeSystem;
use crate::base::source::printable;
use crate::notation::Constructor;
use crate::rules::compile::condition::ConditionKind;
use crate::rules::compile::pattern::Sort;
use crate::rules::compile::rule::Rule;
use crate::rules::judgment::JudgmentKind;
use crate::rules::read::module::RuleModule;
use crate::term::globals::Globals;
use crate::term::{Op, Symbol, Term, context};

/// A line for each, in the order of the file. `forms` are its values and errors, and `rules` its rules, compiled.
pub fn slips(
    module: &RuleModule,
    declared: &[Constructor],
    forms: &[Term],
    rules: &[Rule],
    globals: &Globals,
) -> Vec<String> {
    let mut found = Vec::new();
    for (constructor, declaration) in declared.iter().zip(&module.file.terms) {
        let hides = globals.has_own_constant(constructor.name).then(|| "hides the constant of that name".to_owned());
        let all = missing_rules(module, constructor.name, forms, rules).into_iter().chain(hides);
        found.extend(all.map(|slip| (&declaration.form, format!("`{}` {slip}", constructor.name))));
    }
    for (form, written) in forms.iter().zip(&module.file.values).filter(|(_, written)| written.operators.is_empty()) {
        let parts: Vec<Symbol> = occurrences(form).into_iter().map(|(name, _)| name).collect();
        let repeated = parts.iter().enumerate().find(|(at, name)| parts[..*at].contains(name));
        found.extend(repeated.map(|(_, name)| (&written.form, format!("`{name}` comes twice in `{}`, so it is a value only if those parts are equal; write `{name}1` and `{name}2`", written.form.value))));
    }
    for (rule, written) in rules.iter().zip(&module.file.rules) {
        let all = match rule.conclusion.kind {
            JudgmentKind::TermType => in_typing(rule),
            JudgmentKind::Step | JudgmentKind::TermEval => escapes(rule),
            _ => Vec::new(),
        };
        found
            .extend(all.into_iter().map(|slip| (&written.name, format!("in the rule {}, {slip}", written.name.value))));
    }
    found.dedup_by(|(_, later), (_, earlier)| later == earlier);
    let source = &module.source;
    let line =
        |(text, slip)| printable(&format!("warning: {}:{}: {slip}", source.name, source.line(module.span(text))));
    found.into_iter().map(line).collect()
}

fn missing_rules(module: &RuleModule, name: Symbol, forms: &[Term], rules: &[Rule]) -> Vec<String> {
    let of_kind = |kind| rules.iter().filter(move |rule| rule.conclusion.kind == kind);
    let is_given = |kind| of_kind(kind).next().is_some();
    let has = |kind| of_kind(kind).any(|rule| head(&rule.written.conclusion.subject) == Some(name));
    let mut slips = Vec::new();
    if !has(JudgmentKind::TermType)
        && (is_given(JudgmentKind::TermType) || module.syntax.dialect.types != TypeSystem::Off)
    {
        slips.push("has no typing rule".to_owned());
    }
    if Additions::EVALUATIONS.into_iter().any(has) {
        let lacking = Additions::EVALUATIONS.into_iter().filter(|kind| is_given(*kind) && !has(*kind));
        slips.extend(lacking.map(|kind| format!("has no rule of {kind}, though other constructors do")));
    } else if !forms.iter().flat_map(Term::nodes).any(|node| head(node) == Some(name)) {
        slips.push("is not among the values, and no rule evaluates it".to_owned());
    }
    slips
}

fn in_typing(rule: &Rule) -> Vec<String> {
    let (conclusion, premises) = (&rule.written.conclusion, &rule.written.premises);
    let mut slips = Vec::new();
    if conclusion.context.children().is_empty() {
        slips.push("the context is empty, so the rule never applies under a binder; write `Γ ⊢`".to_owned());
    }
    let binders = binders(&conclusion.subject);
    for (part, around) in occurrences(&conclusion.subject).into_iter().filter(|(part, _)| !binders.contains(part)) {
        let range = match Sort::of_letter(part.as_str()) {
            Sort::Term => None,
            Sort::Value => Some("values"),
            Sort::Numeral => Some("numerals"),
            Sort::Boolean => Some("`true` and `false`"),
            Sort::Variable => Some("variables"),
            _ => Some("defined constants"),
        };
        let typing = premises.iter().find(|premise| premise.subject.free().contains(part));
        match (typing, range) {
            (None, None) => slips.push(format!("no premise gives `{part}` a type")),
            (Some(premise), Some(range)) if premise.subject.name() == Some(part) => {
                slips.push(format!("`{part}` stands only for {range}; `M`, `N` and `t` stand for any term"));
            }
            _ => {}
        }
        let Some(premise) = typing else { continue };
        let own = occurrences(&premise.subject).into_iter().filter(|(name, _)| *name == part).flat_map(|(_, own)| own);
        let known: Vec<Symbol> = premise.context.children().iter().filter_map(context::key).chain(own).collect();
        let ignored = around.iter().filter(|name| !known.contains(name));
        slips.extend(ignored.map(|name| format!("`{name}` is bound in `{part}`, but the premise's context lacks it")));
    }
    slips
}

/// A part that is matched under a binder must be built under it too, or have its variable replaced.
fn escapes(rule: &Rule) -> Vec<String> {
    let (conclusion, premises) = (&rule.written.conclusion, &rule.written.premises);
    // What a part reduces to is in the scope of the part, and the premise itself may be about an open term.
    let evaluated = || premises.iter().filter(|premise| premise.kind != JudgmentKind::Step);
    let matched = evaluated().filter_map(|premise| premise.output.as_ref()).chain([&conclusion.subject]);
    let matched: Vec<_> = matched.flat_map(occurrences).collect();
    let is_ruled_out = |name: Symbol, part: Symbol| {
        let says = |places: &[Term]| places[0].name() == Some(name) && places[1].free().contains(part);
        rule.written.conditions.iter().any(|(test, places)| *test == ConditionKind::NotFree && says(places))
    };
    let mut slips = Vec::new();
    for (part, around) in evaluated().map(|premise| &premise.subject).chain(&conclusion.output).flat_map(occurrences) {
        let Some((_, scope)) = matched.iter().find(|(name, _)| *name == part) else { continue };
        let loose = scope.iter().filter(|name| !around.contains(name) && !is_ruled_out(**name, part));
        slips.extend(loose.map(|name| format!("`{part}` leaves the scope of `{name}`, which may be free in it")));
    }
    slips
}

fn binders(term: &Term) -> Vec<Symbol> {
    term.nodes().filter_map(Term::as_binder).map(|(name, _)| name).collect()
}

/// Each metavariable for a term, with the names that are bound or replaced around it.
fn occurrences(term: &Term) -> Vec<(Symbol, Vec<Symbol>)> {
    let (mut found, mut pending) = (Vec::new(), vec![(term, Vec::new())]);
    while let Some((term, around)) = pending.pop() {
        let under = |name: Option<Symbol>| around.iter().copied().chain(name).collect();
        match (term.op(), term.children()) {
            (Op::Var(name), _) => found.push((*name, around)),
            (Op::Annotation, _) => {}
            (Op::Bind(name), [body, ..]) => pending.push((body, under(Some(*name)))),
            (Op::Subst, [body, name, value]) => pending.extend([(value, under(None)), (body, under(name.name()))]),
            (_, children) => pending.extend(children.iter().rev().map(|child| (child, under(None)))),
        }
    }
    found
}
