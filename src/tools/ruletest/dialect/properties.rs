//! What should hold of every closed, well-typed term.

use super::trial::{MUCH_FUEL, Trial, type_of, with_solver};
use super::variations::is_whole;
use crate::base::error::{Code, Error, Result};
use crate::base::wording::{grouped, quoted};
use crate::rules::{Derivation, JudgmentKind, Relation};
use crate::term::{Op, Term};
use crate::tools::ruletest::Standard;

/// How a term breaks a property.
pub struct Fault {
    /// The rest of a sentence that starts with the term.
    pub complaint: String,
    pub hints: Vec<String>,
    pub evidence: Vec<Evidence>,
}

/// Derivations are made only for the one fault that is shown.
pub enum Evidence {
    Derivation(JudgmentKind),
    /// One of the term's steps, by its number.
    Step(Relation, usize),
    Rival(JudgmentKind, usize),
    Sequence,
}

impl Standard {
    /// Whether testing it on this term says anything about the user's rules.
    pub(super) fn bears_on(self, trial: &Trial) -> bool {
        let rules = &trial.world.rules;
        let is_added = || {
            trial.term.nodes().any(|node| matches!(node.op(), Op::User(_)))
                || trial.given.iter().any(|kind| rules.alters(*kind))
        };
        self != Standard::Agreement || (trial.given.len() > 1 && (!rules.is_extended() || is_added()))
    }

    pub(super) fn fault(self, trial: &Trial) -> Option<Fault> {
        match self {
            Standard::Determinism => {
                two_steps(trial).or_else(|| trial.big_steps().find_map(|kind| two_values(trial, kind)))
            }
            Standard::Preservation => changed_type(trial),
            Standard::Progress => stuck(trial),
            Standard::Agreement => disagreement(trial),
        }
    }
}

fn shown(trial: &Trial, term: &Term) -> String {
    quoted(trial.world.printer().for_judgments().brief(term))
}

fn fault(complaint: String, evidence: impl IntoIterator<Item = Evidence>) -> Fault {
    Fault { complaint, hints: Vec::new(), evidence: evidence.into_iter().collect() }
}

fn two_steps(trial: &Trial) -> Option<Fault> {
    let steps = trial.steps(Relation::Weak);
    let other = steps.iter().position(|step| step.result != steps[0].result)?;
    let [first, second] = [0, other].map(|index| shown(trial, &steps[index].result));
    Some(fault(
        format!("reduces both to {first} and to {second}"),
        [0, other].map(|index| Evidence::Step(Relation::Weak, index)),
    ))
}

fn two_values(trial: &Trial, kind: JudgmentKind) -> Option<Fault> {
    let rivals = trial.rival_derivations(kind);
    let value = |derivation: &Derivation| derivation.nodes[0].judgment.output.clone();
    let values: Vec<Term> = rivals.iter().filter_map(value).collect();
    let other = values.iter().position(|value| *value != values[0])?;
    let [first, second] = [0, other].map(|index| shown(trial, &values[index]));
    Some(fault(
        format!("evaluates both to {first} and to {second}"),
        [0, other].map(|index| Evidence::Rival(kind, index)),
    ))
}

fn changed_type(trial: &Trial) -> Option<Fault> {
    let by_step = [Relation::Weak, Relation::Unrestricted].into_iter().find_map(|relation| {
        let (index, step) = trial.steps(relation).iter().enumerate().find(|(_, step)| !trial.step_keeps_type(step))?;
        Some(("reduces", &step.result, Evidence::Step(relation, index)))
    });
    let by_value = |kind| {
        let value = trial.value(kind).as_ref().ok().filter(|value| !trial.keeps_type(value))?;
        Some(("evaluates", value, Evidence::Derivation(kind)))
    };
    let (verb, result, evidence) = by_step.or_else(|| trial.big_steps().find_map(by_value))?;
    let found = match (type_of(trial.world, result), result.free_variables().first()) {
        (Some(other), _) => format!("which has type {}", shown(trial, &other)),
        (None, Some(variable)) => format!("in which {} is free", shown(trial, variable)),
        (None, None) => "which has no type".to_owned(),
    };
    let complaint =
        format!("has type {} but {verb} to {}, {found}", shown(trial, &trial.its_type), shown(trial, result));
    Some(fault(complaint, [Evidence::Derivation(JudgmentKind::TermType), evidence]))
}

fn stuck(trial: &Trial) -> Option<Fault> {
    // `typeerror` is how a dialect says that a term is meant to be stuck.
    if trial.term.nodes().any(|node| *node.op() == Op::TypeError) {
        return None;
    }
    let is_normal = trial.given.contains(&JudgmentKind::Step) && trial.steps(Relation::Weak).is_empty();
    let small = is_normal.then(|| with_solver(trial.world, |solver| solver.check_normal_form(&trial.term)).err());
    // Where small steps are given, they show the fault best, and a big step that is missing is a disagreement.
    let big = trial.big_steps().filter(|_| !trial.given.contains(&JudgmentKind::Step));
    let mut errors = small
        .map(|error| (error, None))
        .into_iter()
        .chain(big.map(|kind| (trial.value(kind).clone().err(), Some(kind))));
    let (error, kind) =
        errors.find_map(|(error, kind)| Some((error.filter(|error| error.code == Code::Stuck)?, kind)))?;
    let reason = error.message.replace(&shown(trial, &trial.term), "it");
    let complaint = format!("has type {} and is not a value, but {reason}", shown(trial, &trial.its_type));
    let evidence = [JudgmentKind::TermType].into_iter().chain(kind).map(Evidence::Derivation);
    Some(Fault {
        hints: error.hints.iter().cloned().chain(remedy(trial, kind)).collect(),
        ..fault(complaint, evidence)
    })
}

/// Shrinking has made a value of every part that can be one, so a part that is left most likely lacks a congruence.
fn remedy(trial: &Trial, big_step: Option<JudgmentKind>) -> Option<String> {
    let is_unfinished = |part: &&Term| is_whole(part) && !with_solver(trial.world, |solver| solver.is_value(part));
    big_step.is_none().then(|| match trial.term.children().iter().find(is_unfinished) {
        Some(part) => format!("{} is not a value yet; is a congruence rule missing?", shown(trial, part)),
        None => "add a rule for it, or list its form among the values or the errors".to_owned(),
    })
}

fn disagreement(trial: &Trial) -> Option<Fault> {
    let first = *trial.given.iter().find(|kind| **kind == JudgmentKind::Step).or(trial.given.first())?;
    let differs = |kind: &JudgmentKind| match (trial.value(first), trial.value(*kind)) {
        (Err(_), Err(_)) => false,
        _ => trial.patient_value(first).ok() != trial.patient_value(*kind).ok(),
    };
    let second = trial.big_steps().filter(|kind| *kind != first).find(differs)?;
    let [one, other] = [first, second].map(|kind| format!("by {kind} {}", outcome(trial, &trial.patient_value(kind))));
    let evidence = |kind| if kind == JudgmentKind::Step { Evidence::Sequence } else { Evidence::Derivation(kind) };
    Some(fault(format!("{one}, but {other}"), [first, second].map(evidence)))
}

fn outcome(trial: &Trial, value: &Result<Term, Error>) -> String {
    match value.as_ref().map_err(|error| error.code) {
        Ok(value) => format!("has the value {}", shown(trial, value)),
        Err(Code::Stuck) => "is stuck".to_owned(),
        Err(Code::Loop) => "never ends".to_owned(),
        Err(Code::Limit) => format!("has no value within {} steps", grouped(MUCH_FUEL)),
        Err(_) => "is an error".to_owned(),
    }
}
