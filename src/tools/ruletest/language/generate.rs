//! Makes random instances of a judgment, by applying its rules backwards to a goal of unknowns.
//!
//! What comes out is only a guess: a condition may have been passed over. It is tested by the search before it is used.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::notation::grammar::{Inhabitants, RoleKind, SortId};
use crate::rules::{Attempt, Judgment, Need, Rule, Solver};
use crate::term::{Op, Term};

/// How many rules may be begun for one instance, for each node that it is to have.
const EFFORT: usize = 12;
const RETRIES: usize = 3;

pub struct Generator<'g> {
    pub inhabitants: Inhabitants<'g>,
    pub rng: Rng,
    /// How often each rule has been chosen. A rare one is preferred.
    uses: FxHashMap<*const Rule, usize>,
    effort: usize,
    labels: usize,
}

impl<'g> Generator<'g> {
    pub fn new(inhabitants: Inhabitants<'g>, seed: u64) -> Generator<'g> {
        Generator { inhabitants, rng: Rng::with_seed(seed), uses: FxHashMap::default(), effort: 0, labels: 0 }
    }

    /// Gives values to the goal's unknowns, or most of them. If it fails it leaves some, for the caller to undo.
    pub fn instance(&mut self, goal: &Judgment, size: usize, solver: &mut Solver) -> Option<()> {
        (self.effort, self.labels) = (EFFORT * (size + 2), 0);
        self.prove(goal, size, solver)
    }

    /// Gives values to all the unknowns of a term. No two labels are the same unless the rules have made them so.
    pub fn fill(&mut self, term: &Term, sort: SortId, size: usize, solver: &mut Solver) -> Option<Term> {
        let Generator { inhabitants, rng, labels, .. } = self;
        let mut choose = |sort, scope: &[_], _| match inhabitants.atom(sort, *labels) {
            Some(label) if matches!(label.op(), Op::Label(_)) => {
                *labels += 1;
                Some(label)
            }
            _ => inhabitants.random(sort, rng.usize(..=size), scope, rng),
        };
        solver.fill_term(term, sort, inhabitants, &[], &mut choose).ok()?.then(|| solver.unknowns.resolve(term))
    }

    fn prove(&mut self, goal: &Judgment, size: usize, solver: &mut Solver) -> Option<()> {
        let mut rules: Vec<(&Rc<Rule>, f64)> = solver
            .candidates(goal)
            .iter()
            .map(|rule| (rule, self.rng.f64().powf(1.0 / self.weight(rule, size))))
            .collect();
        rules.sort_by(|(_, one), (_, other)| other.total_cmp(one));
        let mut retries = RETRIES;
        for (rule, _) in rules {
            let mark = solver.mark();
            if let Some(attempt) = Attempt::begin(rule, goal, solver) {
                self.effort = self.effort.checked_sub(1)?;
                if crate::base::limits::deep(|| self.apply(attempt, goal, size, solver)).is_some() {
                    *self.uses.entry(Rc::as_ptr(rule)).or_default() += 1;
                    return Some(());
                }
                retries = retries.checked_sub(usize::from(!rule.written.premises.is_empty()))?;
            }
            solver.undo(mark);
        }
        None
    }

    /// Axioms end a derivation, so they wait until it is large enough. One with a condition is most often a variable.
    fn weight(&self, rule: &Rc<Rule>, size: usize) -> f64 {
        let (premises, uses) = (rule.written.premises.len(), self.uses.get(&Rc::as_ptr(rule)).copied().unwrap_or(0));
        let own = match (premises, size) {
            (0, 0 | 1) if !rule.stages.is_empty() => return 4.0,
            (0, 0 | 1) => 1.0,
            (0, _) => 0.1,
            (_, 0 | 1) => 0.02 / (premises * premises) as f64,
            _ => 1.0,
        };
        own * (1.0 + 8.0 / (1.0 + uses as f64).sqrt())
    }

    fn apply(&mut self, mut attempt: Attempt, goal: &Judgment, size: usize, solver: &mut Solver) -> Option<()> {
        let share = size.saturating_sub(1) / attempt.rule.written.premises.len().max(1);
        loop {
            match attempt.next(goal, solver).ok()? {
                Need::Done(_) => return Some(()),
                Need::Unmet => return None,
                Need::Choice(forks) => attempt.take(&self.rng.choice(forks)?, goal, solver).then_some(())?,
                Need::Premise(premise) => {
                    let size = self.rng.usize(share / 2..=share + share / 2).min(size.saturating_sub(1));
                    let output = self.premise(premise, size, solver)?;
                    attempt.supply(output.as_ref(), goal, solver).then_some(())?;
                }
            }
        }
    }

    /// Rules that run a term say little of its form, so half of those terms are made by the grammar alone.
    fn premise(&mut self, mut premise: Judgment, size: usize, solver: &mut Solver) -> Option<Option<Term>> {
        let (language, index) = (solver.language(), premise.kind.index());
        let (layout, roles) = (language.layout(premise.kind), &language.grammar.notations[index].roles);
        if premise.output.is_some() && roles.iter().any(|role| role.kind != RoleKind::Types) && self.rng.bool() {
            let whole = layout.join(&premise);
            let inputs = whole
                .children()
                .iter()
                .zip(language.grammar.places(index))
                .take(language.grammar.notations[index].given);
            inputs.into_iter().try_for_each(|(input, sort)| self.fill(input, sort, size + 2, solver).map(drop))?;
            premise = solver.written_out(&premise).ok()?;
        }
        if premise.subject.is_ground() && premise.context.is_ground() && layout.is_directed {
            return solver.try_solve(premise).ok().flatten().map(|answer| answer.output);
        }
        self.prove(&premise, size, solver).map(|()| premise.output)
    }
}
