//! `abstype rules --test --mutate`: plants small faults in the rules, and sees which of them the properties catch.
//!
//! A mutant is one more file, which replaces or removes a rule. So it goes through all the checks that any file does.

use fastrand::Rng;
use serde::Serialize;

use super::testing::Blueprint;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::{Allowance, Budget, Watch};
use crate::base::settings::Strategy;
use crate::base::source::Sources;
use crate::base::wording::counted;
use crate::notation::grammar::RoleKind;
use crate::notation::shape::Excerpt;
use crate::rules::{self, Figure, JudgmentKind, LanguageFile, World};
use crate::tools::ruletest::{self, Alone, Plan};

/// How many mutants of a rule exchange one of its words or signs.
const EXCHANGES: usize = 4;
const USUAL_COUNT: usize = 800;
const OPPOSITES: [(&str, &str); 8] =
    [("true", "false"), ("0", "1"), ("+", "-"), ("×", "+"), ("<", "≤"), ("=", "≠"), ("∈", "∉"), ("∧", "∨")];

/// The mutants of one rule.
pub struct Brood {
    rule: String,
    /// Each with what has changed. Of the exchanges, only the first few that are rules at all are tested.
    omissions: Vec<(String, String)>,
    exchanges: Vec<(String, String)>,
}

#[derive(Serialize)]
pub struct Mutant {
    pub rule: String,
    pub change: String,
    /// The first property that failed.
    pub caught_by: Option<String>,
}

/// The rules of a language, or those of the last file that a dialect is extended by.
pub fn broods(world: &World, blueprint: &Blueprint, seed: u64) -> Result<Vec<Brood>> {
    let (mut figures, rng) = (Vec::<Figure>::new(), &mut Rng::with_seed(seed));
    match (&world.rules.language, world.rules.additions().last()) {
        (Some(language), _) => {
            let is_in_force = |figure: &&Figure| {
                language
                    .rules
                    .iter()
                    .flat_map(|own| &own.all)
                    .any(|rule| rule.origin.is_some_and(|origin| figure.name.span.contains(origin)))
            };
            figures.extend(language.files.iter().flat_map(|file| &file.rules).filter(is_in_force).cloned());
        }
        (None, Some(last)) if rules::is_language_file(&last.source) => {
            figures = LanguageFile::read(&last.source)?.rules
        }
        (None, Some(last)) => {
            let text =
                rules::as_language_file(&mut blueprint.without_last().world(world.settings.strategy)?, &last.source)?;
            figures = LanguageFile::read(&Sources::default().add(&last.source.name, None, &text)?)?.rules;
        }
        (None, None) => {
            let error =
                Error::new(Code::Scope, "`--mutate` needs a file or a shipped language, whose rules it changes");
            return Err(error.hint("`abstype rules --dialect NAME` prints a dialect's rules as such a file"));
        }
    }
    Ok(figures.iter().map(|figure| Brood::of(figure, world, rng)).collect())
}

impl Brood {
    fn of(figure: &Figure, world: &World, rng: &mut Rng) -> Brood {
        let (name, above) = (&figure.name.text, figure.premises.len() + figure.conditions.len());
        let phrases: Vec<&Excerpt> =
            figure.premises.iter().chain(&figure.conditions).chain([&figure.conclusion]).collect();
        let head = if world.rules.language.is_some() {
            "--\n".to_owned()
        } else {
            format!("extends {}\n", world.dialect().name)
        };
        let drawn = |changed: usize, text: &str| {
            let line = |at: usize| if at == changed { text } else { &phrases[at].text };
            let lines: String =
                (0..above).map(line).filter(|own| !own.is_empty()).map(|own| format!("  {own}\n")).collect();
            let width = (0..=above).map(|at| line(at).chars().count()).max().unwrap_or(0).max(4);
            let modes = figure.modes.as_ref().map_or(String::new(), |modes| format!(" [{}]", modes.text));
            format!("{head}\n{lines}  {} {name}{modes}\n  {}\n", "─".repeat(width), line(above))
        };
        // No property of soundness asks that any term have a type.
        let removal =
            (!is_typing(world, name)).then(|| ("the rule is left out".to_owned(), format!("{head}remove {name}\n")));
        let omissions = (0..above).map(|at| (format!("`{}` is left out", phrases[at].text), drawn(at, "")));
        let atoms: Vec<_> = phrases.iter().map(|phrase| phrase.atoms(&|_| false)).collect();
        let mut exchanges: Vec<(String, String)> = Vec::new();
        for (at, atom) in atoms.iter().enumerate().flat_map(|(at, own)| own.iter().map(move |atom| (at, atom))) {
            let opposites = OPPOSITES.iter().flat_map(|(one, other)| [(*one, *other), (*other, *one)]);
            let opposites = opposites.filter(|(own, _)| *own == atom.text).map(|(_, other)| other);
            let others =
                atoms.iter().flatten().map(|other| &*other.text).filter(|other| are_alike(world, &atom.text, other));
            for other in opposites.chain(others) {
                let mut text = phrases[at].text.clone();
                text.replace_range(phrases[at].range_of(atom.span), other);
                let exchange = (format!("`{text}` for `{}`", phrases[at].text), drawn(at, &text));
                exchanges.extend((!exchanges.contains(&exchange)).then_some(exchange));
            }
        }
        rng.shuffle(&mut exchanges);
        Brood { rule: name.clone(), omissions: removal.into_iter().chain(omissions).collect(), exchanges }
    }

    /// How many mutants it has, at most.
    pub fn size(&self) -> usize {
        self.omissions.len() + self.exchanges.len().min(EXCHANGES)
    }

    /// `plan` is that of each mutant.
    pub fn tested(&self, blueprint: &Blueprint, strategies: &[Strategy], plan: Plan, watch: &Watch) -> Vec<Mutant> {
        let plan =
            Plan { count: plan.count.or(plan.duration.is_none().then_some(USUAL_COUNT)), fails_fast: true, ..plan };
        let tested = |(change, text): &(String, String)| {
            let (mutated, mut caught_by) = (blueprint.with("mutant", text), None);
            for strategy in strategies {
                let budget = &mut Budget::new(Allowance::default(), watch.clone());
                let report = ruletest::test(&mutated.world(*strategy).ok()?, plan, budget, &mut Alone).ok()?;
                caught_by = report.failed().next().map(str::to_owned);
                if caught_by.is_some() {
                    break;
                }
            }
            Some(Mutant { rule: self.rule.clone(), change: change.clone(), caught_by })
        };
        let exchanges = self.exchanges.iter().take(8 * EXCHANGES).filter_map(tested).take(EXCHANGES);
        self.omissions.iter().filter_map(tested).chain(exchanges).collect()
    }
}

fn is_typing(world: &World, name: &str) -> bool {
    let Some(language) = &world.rules.language else {
        return world.rules.in_force(world, JudgmentKind::TermType).iter().any(|rule| rule.is_called(name));
    };
    let types = |at: &usize| language.grammar.notations[*at].roles.iter().any(|role| role.kind == RoleKind::Types);
    (0..language.grammar.notations.len())
        .filter(types)
        .flat_map(|at| &language.rules[at].all)
        .any(|rule| rule.is_called(name))
}

/// Whether the two are different metavariables that could stand in one place. A dialect's are single letters, and
/// its compiler refuses those of the wrong sort.
fn are_alike(world: &World, one: &str, other: &str) -> bool {
    let Some(grammar) = &world.syntax.grammar else {
        let is_letter =
            |word: &str| word.starts_with(char::is_alphabetic) && !word.chars().skip(1).any(char::is_alphabetic);
        return one != other && is_letter(one) && is_letter(other);
    };
    let sorts = grammar.metavariable(one, true).zip(grammar.metavariable(other, true));
    sorts.is_some_and(|((one, mine), (other, theirs))| one != other && grammar.overlaps(mine, theirs))
}

/// How many were caught by each property, and then those that were missed.
pub fn summary(heading: &str, mutants: &[Mutant]) -> String {
    let (caught, missed): (Vec<&Mutant>, Vec<&Mutant>) = mutants.iter().partition(|own| own.caught_by.is_some());
    let mut lines = vec![format!("{heading}: {} of {} caught", caught.len(), counted(mutants.len(), "planted fault"))];
    let mut properties: Vec<&str> = caught.iter().filter_map(|own| own.caught_by.as_deref()).collect();
    properties.sort_unstable();
    lines.extend(properties.chunk_by(|one, other| one == other).map(|own| format!("  {} by {}", own.len(), own[0])));
    lines.extend(
        (!missed.is_empty()).then(|| "No property fails with these, though some may change nothing:".to_owned()),
    );
    let width = missed.iter().map(|own| own.rule.chars().count()).max().unwrap_or(0);
    lines.extend(missed.iter().map(|own| format!("  {:<width$}  {}", own.rule, own.change)));
    lines.join("\n")
}
