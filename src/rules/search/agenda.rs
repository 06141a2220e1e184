//! Runs the stages of a language file's rule in whatever order their inputs allow.
//!
//! A constraint runs as soon as it can, and the premises in the order written. One that still cannot when the rule is
//! done waits in the solver, until its unknowns get values elsewhere.

use smallvec::{SmallVec, smallvec};

use super::attempt::{Attempt, Need};
use super::matching::Matcher;
use super::solver::Solver;
use super::unifying::MOST_MEMBERS;
use crate::base::error::Result;
use crate::rules::compile::constraint::{Constraint, Demand, Indices, Offset, Relation};
use crate::rules::compile::pattern::{Pattern, Slot, Sort};
use crate::rules::compile::rule::{Action, JudgmentPattern, Stage};
use crate::rules::judgment::Judgment;
use crate::term::{Op, Term};

/// Where nothing says how long a sequence is, lengths up to this are tried.
const LONGEST_GUESS: i64 = 4;

/// One way for a constraint to hold.
#[derive(Clone)]
pub struct Fork<'s> {
    member: usize,
    values: SmallVec<[(Target<'s>, Term); 2]>,
}

#[derive(Clone)]
enum Target<'s> {
    Pattern(&'s Pattern),
    Letter(Slot),
    Term(Term),
}

enum Outcome<'s> {
    Waits,
    /// The ways for the constraint to hold.
    Holds(SmallVec<[Fork<'s>; 1]>),
    /// The values to try for a letter, before the stage is run again.
    Guesses(Vec<Fork<'s>>),
}

impl<'s> Attempt<'s> {
    pub(super) fn next_on_agenda(&mut self, goal: &Judgment, solver: &mut Solver) -> Result<Need<'s>> {
        loop {
            let forks = match solver.wake()? {
                Some(woken) => woken
                    .into_iter()
                    .map(|values| Fork {
                        member: 0,
                        values: values.into_iter().map(|(term, value)| (Target::Term(term), value)).collect(),
                    })
                    .collect(),
                None => match self.advance(goal, solver)? {
                    Ok(forks) => forks,
                    Err(need) => return Ok(need),
                },
            };
            let mut forks: SmallVec<[Fork; 1]> = forks;
            if forks.len() > 1 {
                forks.retain(|fork| {
                    let mark = solver.mark();
                    let fits = self.clone().take(fork, goal, solver);
                    solver.undo(mark);
                    fits
                });
            }
            match &forks[..] {
                [only] if self.take(only, goal, solver) => {}
                [] | [_] => return Ok(Need::Unmet),
                _ => return Ok(Need::Choice(forks.into_vec())),
            }
        }
    }

    /// Goes one of the ways of a [`Need::Choice`], and says whether the rule can.
    pub fn take(&mut self, fork: &Fork, goal: &Judgment, solver: &mut Solver) -> bool {
        let mut matcher = self.matcher(solver, goal);
        matcher.member = fork.member;
        fork.values.iter().all(|(target, value)| match target {
            Target::Pattern(pattern) => matcher.matches(pattern, value),
            Target::Letter(letter) => matcher.declared_metavariable(*letter, None, value),
            Target::Term(term) => matcher.solver.unknowns.unify(term, value),
        })
    }

    /// Runs the first stage that can run; failing that, the first that is left.
    fn advance(&mut self, goal: &Judgment, solver: &mut Solver) -> Result<Result<SmallVec<[Fork<'s>; 1]>, Need<'s>>> {
        let stages: &'s [Stage] = &self.rule.stages;
        if self.is_midway {
            let last = self.range(&stages[self.stage as usize], goal, solver).map_or(0, |(_, last)| last);
            if i64::from(self.member) <= last {
                return self.run(true, goal, solver).map(|ran| ran.expect("a stage that is forced does not wait"));
            }
            (self.done, self.is_midway) = (self.done | 1 << self.stage, false);
        }
        for (is_forced, may_choose) in [(false, !self.is_checking), (true, !self.is_checking), (true, true)] {
            for (at, stage) in stages.iter().enumerate() {
                if self.done & (1 << at) != 0 || !may_choose && stage.chooses() {
                    continue;
                }
                (self.stage, self.member) = (at as u32, 0);
                let Some((first, last)) = self.range(stage, goal, solver) else {
                    let bounds = stage.timing.over.iter().flat_map(|(first, last)| first.slots().chain(last.slots()));
                    match self.matcher(solver, goal).guesses(bounds, LONGEST_GUESS).filter(|_| is_forced) {
                        Some(guesses) => return Ok(Ok(guesses.into())),
                        None => continue,
                    }
                };
                self.member = first.max(0) as u32;
                if last < first {
                    self.done |= 1 << at;
                    return Ok(Ok(smallvec![Fork { member: 0, values: SmallVec::new() }]));
                } else if let Some(ran) =
                    self.run(is_forced || stage.timing.is_urgent && !self.is_checking, goal, solver)?
                {
                    return Ok(ran);
                }
            }
        }
        self.stage = stages.len() as u32;
        let output = match (&self.rule.conclusion.output, &goal.output) {
            (Some(pattern), None) => self.matcher(solver, goal).build(pattern),
            (_, given) => given.clone(),
        };
        Ok(Err(Need::Done(output.map(|output| solver.unknowns.resolve(&output)))))
    }

    /// The members that the stage runs for. One that is not repeated has just member 0.
    fn range(&mut self, stage: &Stage, goal: &Judgment, solver: &mut Solver) -> Option<(i64, i64)> {
        let Some((first, last)) = &stage.timing.over else { return Some((0, 0)) };
        let matcher = self.matcher(solver, goal);
        matcher.offset(first).zip(matcher.offset(last))
    }

    /// Runs the present stage for the present member, unless it must wait.
    fn run(
        &mut self,
        is_forced: bool,
        goal: &Judgment,
        solver: &mut Solver,
    ) -> Result<Option<Result<SmallVec<[Fork<'s>; 1]>, Need<'s>>>> {
        let stage = self.stage().expect("a stage has been chosen");
        let mut matcher = self.matcher(solver, goal);
        let outcome = match (matcher.guesses(stage.timing.letters.iter().copied(), 0).is_some(), &stage.action) {
            (true, _) if !is_forced => Outcome::Waits,
            (true, _) => Outcome::Guesses(
                matcher.guesses(stage.timing.letters.iter().copied(), LONGEST_GUESS).unwrap_or_default(),
            ),
            (_, Action::Premise { shape, .. }) => {
                let premise = matcher.premise(shape);
                self.is_midway = true;
                return Ok(Some(Err(premise.map_or(Need::Unmet, Need::Premise))));
            }
            (_, Action::Constraint(constraint)) => matcher.constraint(constraint, is_forced)?,
            (_, Action::Condition(_)) => unreachable!("a language file's rule has constraints for its conditions"),
        };
        Ok(match outcome {
            Outcome::Waits => None,
            Outcome::Guesses(guesses) => Some(Ok(guesses.into())),
            Outcome::Holds(forks) => {
                (self.is_midway, self.member) = (true, self.member + 1);
                Some(Ok(forks))
            }
        })
    }
}

impl Matcher<'_, '_> {
    /// Where the rules compute the outputs and the inputs are known, the outputs are left to be matched afterwards.
    fn premise(&mut self, shape: &JudgmentPattern) -> Option<Judgment> {
        let mut resolved = |pattern| self.build(pattern).map(|built| self.solver.unknowns.resolve(&built));
        let (context, subject) = (resolved(&shape.context)?, resolved(&shape.subject)?);
        let is_directed =
            context.is_ground() && subject.is_ground() && self.solver.language().layout(shape.kind).is_directed;
        let output = match shape.output.as_ref().filter(|_| !is_directed) {
            Some(pattern) => Some(self.build(pattern).map(|built| self.solver.unknowns.resolve(&built))?),
            None => None,
        };
        Some(Judgment { kind: shape.kind, context, subject, output })
    }

    /// The values up to `most` for the first of the letters that has none.
    fn guesses<'s>(&self, mut letters: impl Iterator<Item = Slot>, most: i64) -> Option<Vec<Fork<'s>>> {
        let letter = letters.find(|letter| self.letter(*letter).is_none())?;
        Some((0..=most).map(|value| self.fork(Target::Letter(letter), Term::number(value))).collect())
    }

    fn fork<'s>(&self, target: Target<'s>, value: Term) -> Fork<'s> {
        Fork { member: self.member, values: smallvec![(target, value)] }
    }

    fn holding<'s>(&self, holds: bool) -> Outcome<'s> {
        Outcome::Holds(holds.then(|| Fork { member: self.member, values: SmallVec::new() }).into_iter().collect())
    }

    fn constraint<'s>(&mut self, constraint: &'s Constraint, is_forced: bool) -> Result<Outcome<'s>> {
        Ok(match &constraint.demand {
            Demand::Relation(relation, patterns) => self.relation(relation, patterns, &constraint.text, is_forced)?,
            Demand::Lists { whole, parts, letters } => self.lists(whole, parts, letters, is_forced),
            Demand::Within(index, (first, last)) => {
                match (self.offset(first).zip(self.offset(last)), self.offset(index)) {
                    (Some((first, last)), Some(index)) => self.holding((first..=last).contains(&index)),
                    (Some((_, last)), None) => {
                        Outcome::Guesses(self.guesses(index.slots(), last + index.constant.abs()).unwrap_or_default())
                    }
                    (None, _) if is_forced => Outcome::Guesses(
                        self.guesses(first.slots().chain(last.slots()), LONGEST_GUESS).unwrap_or_default(),
                    ),
                    (None, _) => Outcome::Waits,
                }
            }
        })
    }

    fn relation<'s>(
        &mut self,
        relation: &Relation,
        patterns: &'s [Pattern],
        text: &str,
        is_forced: bool,
    ) -> Result<Outcome<'s>> {
        let mut places: SmallVec<[Option<Term>; 3]> = patterns.iter().map(|pattern| self.known(pattern)).collect();
        let invents = relation.invents();
        let inputs = invents.then(|| Term::new(Op::Seq, [self.goal.context.clone(), self.goal.subject.clone()]));
        let around: Vec<Term> = inputs
            .iter()
            .chain(self.bindings.values().filter(|_| invents))
            .map(|met| self.solver.unknowns.resolve(met))
            .collect();
        let mut solutions = self.solver.decide(relation, &places, &around)?;
        if solutions.is_none()
            && (is_forced || relation.has_wildcards() && places[0].as_ref().is_some_and(Term::is_ground))
        {
            places = patterns
                .iter()
                .map(|pattern| self.build(pattern).map(|built| self.solver.unknowns.resolve(&built)))
                .collect();
            solutions = self.solver.decide(relation, &places, &around)?;
        }
        // An unknown may yet be given a variable that one of the binders would capture.
        if let (Relation::Substitutes, [_, Some(body), Some(replacements)], Some([given])) =
            (relation, &places[..], solutions.as_deref())
            && !replacements.is_ground()
        {
            self.solver.suspend(
                Relation::Substituted,
                vec![given[0].1.clone(), body.clone(), replacements.clone()],
                text,
            );
        }
        let fork = |values: SmallVec<[(usize, Term); 2]>| Fork {
            member: self.member,
            values: values.into_iter().map(|(at, value)| (Target::Pattern(&patterns[at]), value)).collect(),
        };
        Ok(match solutions {
            Some(solutions) => Outcome::Holds(solutions.into_iter().map(fork).collect()),
            None if !is_forced => Outcome::Waits,
            None => {
                let places: Option<Vec<Term>> = places.into_iter().collect();
                let is_built = places.map(|places| self.solver.suspend(relation.clone(), places, text)).is_some();
                self.holding(is_built)
            }
        })
    }

    fn lists<'s>(
        &mut self,
        whole: &'s Pattern,
        parts: &[(Pattern, Option<Indices>)],
        letters: &[Slot],
        is_forced: bool,
    ) -> Outcome<'s> {
        let given = self.known(whole).filter(|given| *given.op() == Op::Seq);
        let open: Vec<Slot> = letters.iter().copied().filter(|letter| self.letter(*letter).is_none()).collect();
        // How the length of the whole grows with a letter.
        let weight = |letter: Slot| -> i64 {
            let count = |offset: &Offset| {
                offset.letters.iter().filter(|(own, _)| *own == Some(letter)).map(|(_, sign)| sign).sum::<i64>()
            };
            parts.iter().filter_map(|(_, range)| range.as_ref()).map(|(first, last)| count(last) - count(first)).sum()
        };
        match (open.iter().copied().min_by_key(|letter| weight(*letter).abs()), &given) {
            (Some(letter), Some(given)) if open.iter().all(|other| *other == letter) && weight(letter) != 0 => {
                let mut trial = self.bindings.clone();
                trial.set(letter, self.member, Term::number(0));
                let at_zero = Matcher { bindings: &mut trial, solver: self.solver, ..*self }
                    .members(parts)
                    .map_or(0, |members| members.iter().map(|(first, last)| last + 1 - first).sum());
                let value = (given.children().len() as i64 - at_zero) / weight(letter);
                Outcome::Guesses(Vec::from_iter(
                    (value >= 0).then(|| self.fork(Target::Letter(letter), Term::number(value))),
                ))
            }
            (Some(letter), Some(given)) => Outcome::Guesses(
                self.guesses([letter].into_iter(), given.children().len() as i64 + 1).unwrap_or_default(),
            ),
            (Some(letter), None) if is_forced => {
                Outcome::Guesses(self.guesses([letter].into_iter(), LONGEST_GUESS).unwrap_or_default())
            }
            (Some(_), None) => Outcome::Waits,
            (None, _) => self.list_items(whole, parts, given, is_forced),
        }
    }

    /// The first and the last member of each part.
    fn members(&self, parts: &[(Pattern, Option<Indices>)]) -> Option<Vec<(i64, i64)>> {
        let own = self.member as i64;
        parts
            .iter()
            .map(|(_, range)| {
                range.as_ref().map_or(Some((own, own)), |(first, last)| self.offset(first).zip(self.offset(last)))
            })
            .collect()
    }

    fn list_items<'s>(
        &mut self,
        whole: &'s Pattern,
        parts: &[(Pattern, Option<Indices>)],
        given: Option<Term>,
        is_forced: bool,
    ) -> Outcome<'s> {
        let is_sound = |members: &Vec<(i64, i64)>| {
            members.iter().all(|(first, last)| *first >= 0 && (first - 1..MOST_MEMBERS).contains(last))
        };
        let Some(members) = self.members(parts).filter(is_sound) else { return self.holding(false) };
        let items: Vec<(&Pattern, usize)> = parts
            .iter()
            .zip(members)
            .flat_map(|((pattern, _), (first, last))| (first..=last).map(move |member| (pattern, member as usize)))
            .collect();
        let outer = self.member;
        let outcome = match given {
            Some(given) => {
                let fits = items.len() == given.children().len()
                    && items.iter().zip(given.children()).all(|((pattern, member), item)| {
                        self.member = *member;
                        self.matches(pattern, item)
                    });
                Some(Err(fits))
            }
            None => items
                .iter()
                .map(|(pattern, member)| {
                    self.member = *member;
                    if is_forced { self.build(pattern) } else { self.known(pattern) }
                })
                .collect::<Option<Vec<Term>>>()
                .map(Ok),
        };
        self.member = outer;
        match outcome {
            Some(Ok(items)) => Outcome::Holds(smallvec![self.fork(Target::Pattern(whole), Term::new(Op::Seq, items))]),
            Some(Err(fits)) => self.holding(fits),
            None if is_forced => self.holding(false),
            None => Outcome::Waits,
        }
    }
}

impl Stage {
    /// Whether it makes a choice that the writer of a derivation is free to make otherwise.
    fn chooses(&self) -> bool {
        matches!(self.constraint().map(|own| &own.demand), Some(Demand::Relation(relation, _)) if relation.invents() || matches!(relation, Relation::Generalises(..)))
    }
}

impl Sort {
    /// The declared sort that a term must be tested for.
    pub(in crate::rules) fn tested(self) -> Option<usize> {
        if let Sort::Of { sort, is_checked: true } = self { Some(sort.into()) } else { None }
    }
}
