//! A closed term with its type, and what the rules make of it. Each answer is found once, on little fuel.

use std::cell::OnceCell;
use std::rc::Rc;

use super::generate::{is_proved, typing};
use crate::base::error::{Code, Result};
use crate::base::limits::{Allowance, Budget, Watch};
use crate::engines::{ByRules, Evaluator, judgments_given};
use crate::notation::document::Status;
use crate::rules::{
    Attempt, Derivation, DerivationNode, Judgment, JudgmentKind, Need, Relation, Rule, Solver, Stepper, World,
};
use crate::term::{Term, context};

/// An evaluation that needs more than the first is given the second only if another has found a value.
const LITTLE_FUEL: u64 = 300;
pub const MUCH_FUEL: u64 = 20_000;
const MEMORY: usize = 64 << 20;
/// Overlapping congruences can give a term exponentially many steps.
const MOST_STEPS: usize = 12;

pub struct Trial<'w> {
    pub world: &'w World,
    pub term: Term,
    /// Its variables are fixed.
    pub its_type: Term,
    /// The judgments that are meant to evaluate it.
    pub given: Vec<JudgmentKind>,
    /// Whether it is a reduct of a term whose evaluations have been compared already.
    pub is_reduct: bool,
    steps: [OnceCell<Vec<Step>>; 2],
    values: [OnceCell<Result<Term>>; 3],
}

pub struct Step {
    pub result: Term,
    pub derivation: Derivation,
    keeps_type: OnceCell<bool>,
}

/// Runs `work` with a store and a budget of its own.
pub fn with_solver<T>(world: &World, work: impl FnOnce(&mut Solver) -> T) -> T {
    work(&mut Solver::new(world, &mut budget(MUCH_FUEL)))
}

fn budget(fuel: u64) -> Budget {
    Budget::new(Allowance { fuel: Some(fuel), timeout: None, memory: MEMORY }, Watch::default())
}

/// The most general type of a term, by the rules.
pub fn type_of(world: &World, term: &Term) -> Option<Term> {
    with_solver(world, |solver| {
        let found = solver.store.fresh();
        is_proved(typing(&context::empty(), term, &found), solver).then(|| solver.store.export(&found).ok())?
    })
}

impl<'w> Trial<'w> {
    /// `None` if the term has no type.
    pub fn new(world: &'w World, term: Term) -> Option<Trial<'w>> {
        let (its_type, given) = (type_of(world, &term)?, judgments_given(world, &term));
        let (steps, values) = Default::default();
        Some(Trial { world, term, its_type, given, is_reduct: false, steps, values })
    }

    /// The trial of the term after its first step, if it has one that keeps its type.
    pub fn next(&self) -> Option<Trial<'w>> {
        let step = self.steps(Relation::Weak).first().filter(|step| self.step_keeps_type(step))?;
        let (steps, values) = Default::default();
        let (term, its_type, given) = (step.result.clone(), self.its_type.clone(), self.given.clone());
        Some(Trial { world: self.world, term, its_type, given, is_reduct: true, steps, values })
    }

    /// The big-step judgments that are to be tested on it.
    pub fn big_steps(&self) -> impl Iterator<Item = JudgmentKind> {
        self.given.iter().copied().filter(|kind| *kind != JudgmentKind::Step && !self.is_reduct)
    }

    /// A huge result passes: typing it would only run out of fuel.
    pub fn keeps_type(&self, result: &Term) -> bool {
        result.size() > 4 * super::MOST_NODES
            || with_solver(self.world, |solver| is_proved(typing(&context::empty(), result, &self.its_type), solver))
    }

    pub fn step_keeps_type(&self, step: &Step) -> bool {
        *step.keeps_type.get_or_init(|| self.keeps_type(&step.result))
    }

    /// None if the term is not meant to have small steps. `relation` is the strategy or the unrestricted one.
    pub fn steps(&self, relation: Relation) -> &[Step] {
        let is_wanted = self.given.contains(&JudgmentKind::Step) && (relation == Relation::Weak || !self.is_reduct);
        self.steps[usize::from(relation == Relation::Weak)].get_or_init(|| {
            with_solver(self.world, |solver| {
                let mut stepper = Stepper::new(&self.term, relation, solver);
                std::iter::from_fn(|| next_step(&mut stepper, solver))
                    .take(if is_wanted { MOST_STEPS } else { 0 })
                    .collect()
            })
        })
    }

    /// The canonical form, as a closed term.
    pub fn value(&self, kind: JudgmentKind) -> &Result<Term> {
        let index = self.given.iter().position(|given| *given == kind).expect("only a given judgment is run");
        self.values[index].get_or_init(|| self.evaluate(kind, LITTLE_FUEL))
    }

    /// As `value`, but not so soon out of fuel.
    pub fn patient_value(&self, kind: JudgmentKind) -> Result<Term> {
        match self.value(kind) {
            Err(error) if error.code == Code::Limit => self.evaluate(kind, MUCH_FUEL),
            other => other.clone(),
        }
    }

    fn evaluate(&self, kind: JudgmentKind, fuel: u64) -> Result<Term> {
        let (mut engine, budget) = (ByRules::new(self.world, kind), &mut budget(fuel));
        let start = engine.start(&self.term, budget)?;
        let (value, _) = engine.force(&start, budget)?;
        engine.read_back(&value, budget)
    }

    /// As far as it goes, on little fuel.
    pub fn derivation(&self, kind: JudgmentKind) -> Option<Derivation> {
        let budget = &mut budget(if kind == JudgmentKind::TermType { MUCH_FUEL } else { LITTLE_FUEL });
        let output = (kind == JudgmentKind::TermType).then(|| self.its_type.clone());
        let goal = Judgment { output, ..Judgment::goal(kind, self.term.clone()) };
        Solver::new(self.world, budget).derive(goal).ok().map(|partial| partial.shown)
    }

    /// A derivation for each big-step rule that can end one, if an added rule has a rival. A search finds only the first.
    pub fn rival_derivations(&self, kind: JudgmentKind) -> Vec<Derivation> {
        let (goal, budget) = (Judgment::goal(kind, self.term.clone()), &mut budget(2 * LITTLE_FUEL));
        let solver = &mut Solver::new(self.world, budget);
        let attempts: Vec<Attempt> =
            solver.candidates(&goal).iter().filter_map(|rule| Attempt::begin(rule, &goal, solver)).collect();
        if attempts.len() < 2 || attempts.iter().all(|attempt| attempt.rule.origin.is_none()) {
            return Vec::new();
        }
        attempts.into_iter().filter_map(|attempt| derive_by(attempt, &goal, solver)).collect()
    }
}

fn next_step<'s>(stepper: &mut Stepper<'s>, solver: &mut Solver<'s>) -> Option<Step> {
    let contraction = stepper.find(solver).ok()??;
    let judgments = stepper.judgments(&contraction, solver).ok()?;
    let result = judgments[0].output.clone()?;
    let rules = stepper.path().chain([contraction.rule]);
    let nodes =
        judgments.into_iter().zip(rules).zip(0..).map(|((judgment, rule), depth)| proved(depth, rule, judgment));
    Some(Step { result, derivation: Derivation { nodes: nodes.collect() }, keeps_type: OnceCell::new() })
}

fn derive_by(mut attempt: Attempt, goal: &Judgment, solver: &mut Solver) -> Option<Derivation> {
    let mut nodes = Vec::new();
    loop {
        match attempt.next(goal, solver).ok()? {
            Need::Premise(premise) => {
                let above = solver.derive(premise).ok().filter(|partial| partial.error.is_none())?.shown.nodes;
                attempt.supply(above[0].judgment.output.as_ref(), goal, solver).then_some(())?;
                nodes.extend(above.into_iter().map(|node| DerivationNode { depth: node.depth + 1, ..node }));
            }
            Need::Done(output) => {
                nodes.insert(0, proved(0, attempt.rule, Judgment { output, ..goal.clone() }));
                return Some(Derivation { nodes });
            }
            Need::Unmet | Need::Choice(_) => return None,
        }
    }
}

fn proved(depth: u32, rule: &Rc<Rule>, judgment: Judgment) -> DerivationNode {
    DerivationNode { depth, rule: Some(rule.clone()), judgment, status: Status::Proved }
}
