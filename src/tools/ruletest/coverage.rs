//! Which rules no term has used. In a user's file, that is mostly a rule that cannot apply.

use std::rc::Rc;

use fastrand::Rng;

use super::sketch::sketch;
use super::trial::{Trial, with_solver};
use crate::notation::document::Status;
use crate::rules::{Additions, Derivation, JudgmentKind, Relation, Rule, World};
use crate::term::{Op, context};

pub struct Coverage<'w> {
    waiting: Vec<&'w Rc<Rule>>,
}

impl<'w> Coverage<'w> {
    /// Watches the rules of the last file that was added, or with none those that the dialect's closed terms can reach.
    pub fn new(world: &'w World) -> Coverage<'w> {
        let is_watched = |rule: &&Rc<Rule>| match world.rules.additions().last() {
            Some(file) => rule.origin.is_some_and(|origin| file.source.contains(origin)),
            None => is_reachable(world, rule),
        };
        let kinds = [JudgmentKind::TermType].into_iter().chain(Additions::EVALUATIONS);
        Coverage { waiting: kinds.flat_map(|kind| world.rules.in_force(world, kind)).filter(is_watched).collect() }
    }

    pub fn note_derivations(&mut self, trial: &Trial) {
        for kind in trial.big_steps().chain([JudgmentKind::TermType]) {
            if self.waiting.iter().any(|rule| rule.conclusion.kind == kind) {
                let rivals = if kind == JudgmentKind::TermType { Vec::new() } else { trial.rival_derivations(kind) };
                trial.derivation(kind).iter().chain(&rivals).for_each(|derivation| self.note(derivation));
            }
        }
    }

    pub fn note_steps(&mut self, trial: &Trial) {
        trial.steps(Relation::Weak).iter().for_each(|step| self.note(&step.derivation));
    }

    /// Each with its judgment.
    pub fn never_fired(&self) -> Vec<(JudgmentKind, String)> {
        let mut names: Vec<_> = self.waiting.iter().map(|rule| (rule.conclusion.kind, rule.name.to_string())).collect();
        names.dedup();
        names
    }

    fn note(&mut self, derivation: &Derivation) {
        let proved = derivation.nodes.iter().filter(|node| node.status == Status::Proved);
        for used in proved.filter_map(|node| node.rule.as_ref()) {
            self.waiting.retain(|rule| !Rc::ptr_eq(rule, used));
        }
    }
}

fn is_reachable(world: &World, rule: &Rule) -> bool {
    let random = &mut Rng::with_seed(0);
    let can_be_sketched =
        with_solver(world, |solver| (0..8).any(|_| sketch(rule, &context::empty(), solver, random).is_some()));
    let is_about_variables = matches!(rule.written.conclusion.subject.op(), Op::Var(_))
        && rule.written.conclusion.context.children().len() > 1;
    can_be_sketched || is_about_variables
}
