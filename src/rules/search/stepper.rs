//! Finds redexes by the reduction rules. A rule with a premise is a frame around the part that it reduces,
//! so the stack of frames is both the evaluation context and the derivation of the step.

use std::rc::Rc;

use super::attempt::{Attempt, Need};
use super::progress::Progress;
use super::solver::{Fact, Solver};
use crate::base::error::{Code, Error, Result};
use crate::rules::World;
use crate::rules::compile::rule::Rule;
use crate::rules::judgment::Judgment;
use crate::term::{Op, Term};

/// How far above a redex the dialects' rules look: `fst (pair □ e)`, `{l = □}·l`.
const REACH: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// The strategy, which stops at values.
    Weak,
    /// The strategy where it has a step, and otherwise any rule, outermost first.
    Strong,
    Unrestricted,
}

impl Relation {
    pub fn of(world: &World) -> Relation {
        if world.settings.strong { Relation::Strong } else { Relation::Weak }
    }

    fn normal(self) -> Fact {
        match self {
            Relation::Weak => Fact::WeaklyNormal,
            Relation::Strong => Fact::StronglyNormal,
            Relation::Unrestricted => Fact::Normal,
        }
    }
}

pub struct Stepper<'s> {
    frames: Vec<Frame<'s>>,
    focus: Focus,
    redexes: usize,
    /// The fewest frames that there have been since the last step.
    lowest: usize,
}

struct Frame<'s> {
    outer: Focus,
    attempt: Attempt<'s>,
    /// The part that it had when it was entered.
    hole: Term,
}

/// A term, and how far its rules have been tried.
struct Focus {
    goal: Judgment,
    relation: Relation,
    is_past_strategy: bool,
    rule: usize,
    position: usize,
    /// How many redexes had been found when it was entered.
    redexes: usize,
}

pub struct Contraction<'s> {
    pub rule: &'s Rc<Rule>,
    pub result: Term,
}

impl<'s> Stepper<'s> {
    pub fn new(term: &Term, relation: Relation, solver: &Solver) -> Stepper<'s> {
        Stepper { frames: Vec::new(), focus: Focus::new(solver.reduction(term), relation, 0), redexes: 0, lowest: 0 }
    }

    /// Moves on to the next redex, in the order of the rules. With none left, the focus is the whole term.
    pub fn find(&mut self, solver: &mut Solver<'s>) -> Result<Option<Contraction<'s>>> {
        loop {
            let Some((mut attempt, relation)) = self.focus.next_attempt(solver) else {
                if self.focus.redexes == self.redexes {
                    solver.note(&self.focus.goal.subject, self.focus.relation.normal());
                }
                if self.leave(solver)? {
                    continue;
                }
                return Ok(None);
            };
            // Trying each item of a long tuple is slow enough that Ctrl-C must be seen between them.
            if attempt.rule.picks {
                solver.budget.poll()?;
            }
            match attempt.next(&self.focus.goal, solver)? {
                Need::Done(Some(result)) => {
                    self.redexes += 1;
                    return Ok(Some(Contraction { rule: attempt.rule, result }));
                }
                Need::Premise(inner) if !solver.knows(&inner.subject, relation.normal()) => {
                    let hole = inner.subject.clone();
                    let outer = std::mem::replace(&mut self.focus, Focus::new(inner, relation, self.redexes));
                    self.frames.push(Frame { outer, attempt, hole });
                }
                _ => {}
            }
        }
    }

    /// Goes up one frame, unless there is none. If the part has changed, the frame's term is looked at afresh.
    fn leave(&mut self, solver: &mut Solver<'s>) -> Result<bool> {
        let Some(Frame { outer, attempt, hole }) = self.frames.pop() else { return Ok(false) };
        self.lowest = self.lowest.min(self.frames.len());
        self.focus = if hole.is(&self.focus.goal.subject) {
            outer
        } else {
            let subject = filled(attempt, &self.focus.goal.subject, &outer.goal, solver)?;
            Focus::new(Judgment { subject, ..outer.goal }, outer.relation, self.redexes)
        };
        Ok(true)
    }

    /// The rules that lead down to the redex, outermost first.
    pub fn path(&self) -> impl Iterator<Item = &'s Rc<Rule>> {
        self.frames.iter().map(|frame| frame.attempt.rule)
    }

    /// The redex, and then each term around it.
    pub fn enclosing(&self) -> impl Iterator<Item = &Term> {
        let outer = self.frames.iter().rev().map(|frame| &frame.outer.goal.subject);
        std::iter::once(&self.focus.goal.subject).chain(outer)
    }

    /// The whole term after the step.
    pub fn after(&self, contraction: &Contraction, solver: &mut Solver) -> Result<Term> {
        self.with_result(0, contraction.result.clone(), solver)
    }

    /// The whole term once the part that is `level` frames above the redex has reduced to `result`.
    pub fn with_result(&self, level: usize, result: Term, solver: &mut Solver) -> Result<Term> {
        let fill = |inner, frame: &Frame| filled(frame.attempt.clone(), &inner, &frame.outer.goal, solver);
        self.frames.iter().rev().skip(level).try_fold(result, fill)
    }

    /// The whole term before the step, with a `Mark` around the redex.
    pub fn marked(&self, solver: &mut Solver) -> Option<Term> {
        self.with_part(0, Term::new(Op::Mark, [self.focus.goal.subject.clone()]), solver)
    }

    /// The whole term before the step, with another part `level` frames above the redex.
    pub fn with_part(&self, level: usize, part: Term, solver: &mut Solver) -> Option<Term> {
        let mut frames = self.frames.iter().rev().skip(level);
        frames.try_fold(part, |inner, frame| frame.attempt.around(inner, &frame.outer.goal, solver))
    }

    /// The judgments of the step's derivation, from the whole term down to the redex.
    pub fn judgments(&self, contraction: &Contraction, solver: &mut Solver) -> Result<Vec<Judgment>> {
        let mut result = contraction.result.clone();
        let mut judgments = vec![Judgment { output: Some(result.clone()), ..self.focus.goal.clone() }];
        for Frame { outer, attempt, .. } in self.frames.iter().rev() {
            result = filled(attempt.clone(), &result, &outer.goal, solver)?;
            judgments.push(Judgment { output: Some(result.clone()), ..outer.goal.clone() });
        }
        judgments.reverse();
        Ok(judgments)
    }

    /// Reduces until no rule applies. Each search starts near the last redex, not at the root.
    pub fn normalise(mut self, solver: &mut Solver<'s>) -> Result<Term> {
        let added_reach = solver.world.rules.additions().iter().map(|file| file.reach).max();
        let (mut steps, mut sentinel) = (0u64, None::<(Term, Relation, usize)>);
        while let Some(contraction) = self.find(solver)? {
            solver.budget.tick(self.frames.len() * size_of::<Frame>())?;
            self.trace(&contraction, solver.world);
            let goal = Judgment { subject: contraction.result, ..self.focus.goal };
            self.focus = Focus::new(goal, self.focus.relation, self.redexes);
            self.climb(REACH, solver)?;
            if let Some(reach) = added_reach {
                // A user's rule may look further, up to the root. Then the way there is most of the work.
                let height = self.frames.len();
                self.climb(reach, solver)?;
                solver.budget.spend(if reach == usize::MAX { (height - self.frames.len()) as u64 } else { 0 })?;
            }
            self.focus = Focus::new(self.focus.goal, self.focus.relation, self.redexes);
            let (term, relation, height) = (&self.focus.goal.subject, self.focus.relation, self.frames.len());
            sentinel.take_if(|(_, _, since)| *since > self.lowest);
            // Under a strategy, a term that comes back inside its own evaluation has no value either.
            if let Some((earlier, before, since)) = &sentinel
                && earlier == term
                && *before == relation
                && (*since == height || relation == Relation::Weak)
            {
                let message =
                    format!("this never ends: `{}` comes back as it is reduced", solver.world.printer().brief(term));
                return Err(Error::new(Code::Loop, message).at(term.span()));
            }
            steps += 1;
            if sentinel.is_none() || steps.is_power_of_two() {
                sentinel = Some((term.clone(), relation, height));
            }
            self.lowest = height;
        }
        Ok(self.focus.goal.subject)
    }

    /// Goes up this many frames, and then on past every value.
    #[inline]
    fn climb(&mut self, frames: usize, solver: &mut Solver<'s>) -> Result<()> {
        let mut left = 0;
        while (left < frames || solver.is_value(&self.focus.goal.subject)) && self.leave(solver)? {
            left += 1;
        }
        Ok(())
    }

    #[inline]
    fn trace(&self, contraction: &Contraction, world: &World) {
        if world.settings.trace {
            let judgment = Judgment { output: Some(contraction.result.clone()), ..self.focus.goal.clone() };
            Progress::Concluded(contraction.rule.name).trace(&judgment, self.frames.len(), world);
        }
    }
}

/// What a frame's rule concludes once its part has reduced to `inner`.
fn filled(mut attempt: Attempt, inner: &Term, goal: &Judgment, solver: &mut Solver) -> Result<Term> {
    match attempt.supply(Some(inner), goal, solver).then(|| attempt.next(goal, solver)).transpose()? {
        Some(Need::Done(Some(result))) => Ok(result),
        _ => {
            Err(Error::new(Code::Stuck, format!("the rule {} cannot use the result of its premise", attempt.rule.name))
                .at(goal.subject.span()))
        }
    }
}

impl Focus {
    fn new(goal: Judgment, relation: Relation, redexes: usize) -> Focus {
        Focus { goal, relation, is_past_strategy: relation == Relation::Unrestricted, rule: 0, position: 0, redexes }
    }

    /// The next rule that fits, with the relation in which its premise is to be found.
    fn next_attempt<'s>(&mut self, solver: &mut Solver<'s>) -> Option<(Attempt<'s>, Relation)> {
        // A user's rules may wrongly reduce a value, and `rules --test` has to see that.
        if self.relation == Relation::Weak && !solver.world.rules.is_extended() && solver.is_value(&self.goal.subject) {
            return None;
        }
        loop {
            let (rules, inner) = match self.is_past_strategy {
                true => (solver.system.unrestricted(solver.world).candidates(self.goal.subject.op()), self.relation),
                false => (solver.candidates(&self.goal), Relation::Weak),
            };
            while let Some(rule) = rules.get(self.rule) {
                let attempt = Attempt::begin_at(rule, &self.goal, solver, &mut self.position);
                (self.rule, self.position) =
                    if attempt.is_some() && rule.picks { (self.rule, self.position + 1) } else { (self.rule + 1, 0) };
                if let Some(attempt) = attempt {
                    return Some((attempt, inner));
                }
            }
            if self.is_past_strategy || self.relation == Relation::Weak {
                return None;
            }
            (self.is_past_strategy, self.rule) = (true, 0);
        }
    }
}
