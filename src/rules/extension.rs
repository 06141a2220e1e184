//! `:extend`: adds a user's rule file to a session, whole or not at all.

use std::rc::Rc;

use super::book::compile_form;
use super::compile::compile;
use super::constructors::declare;
use super::file::{Mode, Modes, RuleFile, WrittenRule};
use super::judgment::Kind;
use super::module::Module;
use super::rule::Rule;
use crate::dialect::Dialect;
use crate::error::{Code, Error, Result};
use crate::source::Source;
use crate::term::{Op, Term};
use crate::wording::{counted, did_you_mean, quoted, series};
use crate::world::World;

/// Names are compared in pairs, and no calculus comes near this size.
const MOST_ENTRIES: usize = 2_000;

/// The dialect that a rule file says it extends.
pub fn extended_dialect(source: &Rc<Source>) -> Result<&'static Dialect> {
    RuleFile::read(source)?.find_dialect(source)
}

/// Says what the file added.
pub fn extend(world: &mut World, source: &Rc<Source>) -> Result<String> {
    if world.rules.added.iter().any(|module| module.source.text == source.text) {
        return Ok(format!("{} is already in force", source.name));
    }
    let file = RuleFile::read(source)?;
    let (dialect, here) = (&file.find_dialect(source)?.name, &world.dialect().name);
    if dialect != here {
        let error = Error::syntax(format!("this file extends `{dialect}`, but the session's dialect is `{here}`"));
        return Err(error.at(file.dialect.span(source)).hint(format!("`:dialect {dialect}` selects it")));
    }
    if file.types.len()
        + file.terms.len()
        + file.values.len()
        + file.errors.len()
        + file.rules.len()
        + file.remove.len()
        > MOST_ENTRIES
    {
        return Err(Error::limit(format!("a rule file may have at most {}", counted(MOST_ENTRIES, "item")))
            .at(file.dialect.span(source)));
    }
    let (undeclared, mut syntax) =
        (Module::new(file, source.clone(), world.syntax.clone(), true), world.syntax.clone());
    declare(&undeclared, &mut syntax)?;
    let module = Module::new(undeclared.file, source.clone(), syntax.clone(), true);

    let mut altered = Vec::new();
    for form in module.file.values.iter().chain(&module.file.errors) {
        let is_built_in =
            compile_form(&module, form, &syntax)?.iter().any(|form| !has_added_constructor(&form.written));
        altered.extend(is_built_in.then_some(Kind::Step));
    }
    let rules = compile_all(&module, &syntax)?;
    let earlier = earlier_rules(world)?;
    let mut replaced = Vec::new();
    for (_, rule) in &rules {
        let kind = rule.conclusion.kind;
        let replaces = earlier.iter().any(|old| old.conclusion.kind == kind && old.written.key == rule.written.key);
        replaced.extend(replaces.then(|| quoted(rule.written.name)));
        altered.extend((replaces || !has_added_constructor(&rule.written.conclusion.subject)).then_some(kind));
    }
    for name in &module.file.remove {
        let removed: Vec<Kind> =
            earlier.iter().filter(|rule| rule.answers_to(&name.value)).map(|rule| rule.conclusion.kind).collect();
        if removed.is_empty() {
            let error =
                Error::new(Code::Scope, format!("there is no rule `{}` to remove", name.value)).at(module.span(name));
            return Err(error
                .hints(did_you_mean(&name.value, earlier.iter().map(|rule| rule.name.as_str())))
                .hint("`:rules` lists the rules"));
        }
        altered.extend(removed);
    }
    replaced.dedup();
    let summary = summary(&module, &replaced);
    world.rules.extended.extend(rules.iter().map(|(_, rule)| rule.conclusion.kind));
    world.rules.altered.extend(altered);
    world.rules.add(module);
    world.syntax = syntax;
    Ok(summary)
}

fn has_added_constructor(term: &Term) -> bool {
    term.nodes().any(|node| matches!(node.op(), Op::User(name) if name.as_str() != super::ANY_OPERATOR))
}

/// Every rule of the file, whatever its modes. Two may share a name only if they never hold together.
fn compile_all<'m>(module: &'m Module, syntax: &crate::syntax::Syntax) -> Result<Vec<(&'m WrittenRule, Rule)>> {
    let mut rules: Vec<(&WrittenRule, Rule)> = Vec::new();
    for written in &module.file.rules {
        if written.name.value.trim().is_empty() || written.name.value.contains(['\n', ',']) {
            return Err(
                Error::syntax("a rule needs a name, on one line and with no comma").at(module.span(&written.name))
            );
        }
        let Some(rule) = compile(module, written, None, syntax)?.into_iter().next() else { continue };
        let hold_together = |other: &WrittenRule| {
            all_modes().any(|modes| [written, other].iter().all(|rule| modes.admit(&rule.only, &rule.unless)))
        };
        let is_namesake =
            |other: &Rule| other.conclusion.kind == rule.conclusion.kind && other.written.key == rule.written.key;
        if let Some((first, _)) = rules.iter().find(|(written, other)| is_namesake(other) && hold_together(written)) {
            let error =
                Error::syntax(format!("two rules of {} are called `{}`", rule.conclusion.kind, rule.written.name));
            return Err(error
                .label(module.span(&written.name), "again here")
                .label(module.span(&first.name), "first here"));
        }
        rules.push((written, rule));
    }
    Ok(rules)
}

fn all_modes() -> impl Iterator<Item = Modes> {
    let with_types = |strategy| [Mode::Simple, Mode::Hm, Mode::Poly, Mode::SystemF].map(|types| (strategy, types));
    let pairs = [Mode::Name, Mode::Value, Mode::Unrestricted].into_iter().flat_map(with_types);
    pairs.flat_map(|(strategy, types)| [false, true].map(|pred_zero| Modes { strategy, types, pred_zero }))
}

fn earlier_rules(world: &World) -> Result<Vec<Rule>> {
    let mut rules = Vec::new();
    for module in world.rules.modules(&world.syntax) {
        for written in &module.file.rules {
            rules.extend(compile(module, written, None, &world.syntax)?);
        }
    }
    Ok(rules)
}

fn summary(module: &Module, replaced: &[String]) -> String {
    let file = &module.file;
    let counts = [
        (file.types.len(), "type"),
        (file.terms.len(), "constructor"),
        (file.rules.len().saturating_sub(replaced.len()), "rule"),
    ];
    let added = series(counts.iter().filter(|(count, _)| *count > 0).map(|(count, noun)| counted(*count, noun)), "and");
    let (replaced, removed) =
        (series(replaced, "and"), series(file.remove.iter().map(|name| quoted(&name.value)), "and"));
    let changes = [("adds", added), ("replaces", replaced), ("removes", removed)];
    let changes: Vec<String> =
        changes.iter().filter(|(_, what)| !what.is_empty()).map(|(verb, what)| format!("{verb} {what}")).collect();
    format!(
        "{} {}",
        module.source.name,
        if changes.is_empty() { "has no rules".to_owned() } else { changes.join("; ") }
    )
}
