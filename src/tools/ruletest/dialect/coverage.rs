//! Counts the uses of each rule. In a user's file, a rule that no term has used is mostly one that cannot apply.

use fastrand::Rng;

use super::sketch::sketch;
use super::trial::{Trial, with_solver};
use crate::notation::document::Status;
use crate::rules::{Additions, Derivation, JudgmentKind, Relation, Rule, World};
use crate::term::{Op, context};
use crate::tools::ruletest::suite::{Roster, Tally};

/// The rules of the last file that was added, or with none those that the dialect's closed terms can reach.
pub fn roster(world: &World) -> Roster {
    let is_watched = |rule: &Rule| match world.rules.additions().last() {
        Some(file) => rule.origin.is_some_and(|origin| file.source.contains(origin)),
        None => is_reachable(world, rule),
    };
    let mut roster = Roster::default();
    for kind in [JudgmentKind::TermType].into_iter().chain(Additions::EVALUATIONS) {
        let rules = world.rules.in_force(world, kind).iter().filter(|rule| is_watched(rule));
        rules.for_each(|rule| roster.add(rule, kind.to_string(), true));
    }
    roster
}

pub fn note(trial: &Trial, roster: &Roster, tally: &mut Tally) {
    let mut note = |derivation: &Derivation| {
        let proved = derivation.nodes.iter().filter(|node| node.status == Status::Proved);
        proved.filter_map(|node| roster.place(node.rule.as_ref()?)).for_each(|rule| tally.note_fired(rule));
    };
    for kind in trial.big_steps().chain((!trial.is_reduct).then_some(JudgmentKind::TermType)) {
        let rivals = if kind == JudgmentKind::TermType { Vec::new() } else { trial.rival_derivations(kind) };
        rivals.iter().for_each(&mut note);
        rivals.is_empty().then(|| trial.derivation(kind)).flatten().iter().for_each(&mut note);
    }
    trial.steps(Relation::Weak).iter().for_each(|step| note(&step.derivation));
}

fn is_reachable(world: &World, rule: &Rule) -> bool {
    let random = &mut Rng::with_seed(0);
    let can_be_sketched =
        with_solver(world, |solver| (0..8).any(|_| sketch(rule, &context::empty(), solver, random).is_some()));
    let is_about_variables = matches!(rule.written.conclusion.subject.op(), Op::Var(_))
        && rule.written.conclusion.context.children().len() > 1;
    can_be_sketched || is_about_variables
}
