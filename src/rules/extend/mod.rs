//! `:extend`: adds a user's rule file to a session, whole or not at all.

pub mod additions;
mod congruences;
mod slips;

use std::rc::Rc;

use self::additions::Additions;
use self::congruences::close_under_contexts;
use self::slips::slips;
use super::World;
use super::book::compile_form;
use super::compile::compile;
use super::compile::rule::Rule;
use super::judgment::JudgmentKind;
use super::read::constructors::declare;
use super::read::module::RuleModule;
use super::read::{Mode, Modes, RuleFile, WrittenRule};
use crate::base::error::{Code, Error, Result};
use crate::base::source::Source;
use crate::base::wording::{counted, did_you_mean, quoted, series};
use crate::notation::Syntax;
use crate::notation::dialect::Dialect;

/// Names are compared in pairs, and no calculus comes near this size.
const MOST_ENTRIES: usize = 2_000;

/// The dialect that a RON rule file says it extends.
pub fn extended_dialect(source: &Rc<Source>) -> Result<&'static Dialect> {
    RuleFile::read(source)?.find_dialect(source)
}

/// Says what the file added, and then on a line each what looks like a slip in it.
pub fn extend(world: &mut World, source: &Rc<Source>) -> Result<String> {
    if world.rules.added.iter().any(|module| module.source.text == source.text) {
        return Ok(format!("{} is already in force", source.name));
    }
    let file = RuleFile::read(source)?;
    check_heading(&file, source, world)?;
    let (undeclared, mut syntax) =
        (RuleModule::new(file, source.clone(), world.syntax.clone(), true), world.syntax.clone());
    declare(&undeclared, &mut syntax, &world.globals)?;
    let mut module = RuleModule::new(undeclared.file, source.clone(), syntax.clone(), true);
    let declared = &syntax.constructors[world.syntax.constructors.len()..];

    let mut forms = Vec::new();
    for form in module.file.values.iter().chain(&module.file.errors) {
        forms.extend(compile_form(&module, form, &syntax)?.into_iter().map(|form| form.written));
    }
    let earlier = earlier_rules(world)?;
    let rules = compile_all(&module, &syntax, &earlier)?;
    let mut additions = Additions::new(&module, &syntax, declared, &forms, &rules);
    let mut replaced = Vec::new();
    for rule in rules.iter().filter(|rule| earlier.iter().any(|old| are_namesakes(old, rule))) {
        additions.altered.push(rule.conclusion.kind);
        replaced.push(quoted(rule.written.name));
    }
    additions.altered.extend(removed(&module, &earlier)?);
    additions.warnings = slips(&module, declared, &forms, &rules, &world.globals);
    let lines = [summary(&module, replaced)].into_iter().chain(additions.warnings.iter().cloned());
    let said = lines.collect::<Vec<_>>().join("\n");

    close_under_contexts(&mut module, declared, &rules, &syntax)?;
    world.rules.add(module, additions);
    world.syntax = syntax;
    Ok(said)
}

/// A RON rule file, printed as a language file. `world` has what it extends.
pub fn as_language_file(world: &mut World, source: &Rc<Source>) -> Result<String> {
    extend(world, source)?;
    let module = RuleModule::new(RuleFile::read(source)?, source.clone(), world.syntax.clone(), true);
    super::read::language::as_language_file(&module)
}

fn check_heading(file: &RuleFile, source: &Source, world: &World) -> Result<()> {
    let here = &world.dialect().name;
    // Whoever hands over a language file has followed its `extends`, which may name another file.
    if !super::is_language_file(source)
        && let dialect = &file.find_dialect(source)?.name
        && dialect != here
    {
        let error = Error::syntax(format!("this file extends `{dialect}`, but the session's dialect is `{here}`"));
        return Err(error.at(file.dialect.span(source)).hint(format!("`:dialect {dialect}` selects it")));
    }
    let forms = file.types.len() + file.terms.len() + file.values.len() + file.errors.len();
    if forms + file.rules.len() + file.remove.len() > MOST_ENTRIES {
        let error = Error::limit(format!("a rule file may have at most {}", counted(MOST_ENTRIES, "item")));
        return Err(error.at(file.dialect.span(source)));
    }
    Ok(())
}

/// The judgments of the rules that the file removes.
fn removed(module: &RuleModule, earlier: &[Rule]) -> Result<Vec<JudgmentKind>> {
    let mut kinds = Vec::new();
    for name in &module.file.remove {
        let before = kinds.len();
        kinds.extend(earlier.iter().filter(|rule| rule.answers_to(&name.value)).map(|rule| rule.conclusion.kind));
        if kinds.len() == before {
            let error = Error::new(Code::Scope, format!("there is no rule `{}` to remove", name.value));
            let guess = did_you_mean(&name.value, earlier.iter().map(|rule| rule.name.as_str()));
            return Err(error.at(module.span(name)).hints(guess).hint("`:rules` lists the rules"));
        }
    }
    Ok(kinds)
}

fn are_namesakes(first: &Rule, second: &Rule) -> bool {
    first.conclusion.kind == second.conclusion.kind && first.written.key == second.written.key
}

/// One rule for each that is written, whatever its modes. Two may share a name only if they never hold together,
/// or replace two that share it.
fn compile_all(module: &RuleModule, syntax: &Syntax, earlier: &[Rule]) -> Result<Vec<Rule>> {
    let mut rules: Vec<Rule> = Vec::new();
    for written in &module.file.rules {
        let (name, place) = (&written.name.value, module.span(&written.name));
        if name.trim().is_empty() || name.contains(['\n', ',']) {
            return Err(Error::syntax("a rule needs a name, on one line and with no comma").at(place));
        }
        let hold_together = |other: &WrittenRule| {
            all_modes().any(|modes| [written, other].iter().all(|rule| modes.admit(&rule.only, &rule.unless)))
        };
        if !hold_together(written) {
            return Err(Error::syntax(format!("the `only` and `unless` of the rule {name} leave no setting")).at(place));
        }
        // A user's file lists only operators that the dialect has, so there is a first rule.
        let rule = compile(module, written, None, syntax)?.swap_remove(0);
        let is_shared = earlier.iter().filter(|old| are_namesakes(old, &rule)).count() > 1;
        let mut before = module.file.rules.iter().zip(&rules).filter(|_| !is_shared);
        if let Some((first, _)) = before.find(|(written, other)| are_namesakes(other, &rule) && hold_together(written))
        {
            let error = Error::syntax(format!("two rules of {} are called `{name}`", rule.conclusion.kind));
            return Err(error.label(place, "again here").label(module.span(&first.name), "first here"));
        }
        rules.push(rule);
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

fn summary(module: &RuleModule, mut replaced: Vec<String>) -> String {
    let file = &module.file;
    let counts = [
        (file.types.len(), "type"),
        (file.terms.len(), "constructor"),
        (file.rules.len().saturating_sub(replaced.len()), "rule"),
    ];
    let added = series(counts.iter().filter(|(count, _)| *count > 0).map(|(count, noun)| counted(*count, noun)), "and");
    replaced.dedup();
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
