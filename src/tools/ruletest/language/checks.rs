//! What is asked of one case: the properties that roles bring, and those that a file declares.

use crate::base::error::{Code, Error};
use crate::base::limits::{Allowance, Budget, Watch};
use crate::base::wording::{quoted, series};
use crate::notation::grammar::RoleKind;
use crate::rules::language::{Language, Property, Reduct};
use crate::rules::{Judgment, Solver, World};
use crate::term::{Op, Term};
use crate::tools::ruletest::Property as Standard;

/// For one question about one case. A search that needs more says nothing either way.
const FUEL: u64 = 3_000;
const MOST_ANSWERS: usize = 6;
const MOST_STEPS: usize = 40;
const MOST_NODES: usize = 400;

#[derive(Clone, Copy)]
pub enum Check<'w> {
    Standard(Standard),
    Declared(&'w Property),
}

pub enum Verdict {
    /// The case does not meet the assumptions, or the search could not tell.
    Silent,
    Holds,
    /// With the judgments whose derivations show it.
    Fails(String, Vec<Term>),
}

/// A case is a term, or for a declared property a row of the values of its metavariables.
#[derive(Clone, Copy)]
pub struct Judge<'w> {
    pub world: &'w World,
    pub language: &'w Language,
}

impl<'w> Judge<'w> {
    pub fn ask<T>(self, question: impl FnOnce(&mut Solver) -> Result<T, Error>) -> Result<T, Error> {
        question(&mut Solver::new(
            self.world,
            &mut Budget::new(Allowance { fuel: Some(FUEL), ..Allowance::default() }, Watch::default()),
        ))
    }

    pub fn verdict(self, check: Check, case: &Term) -> Verdict {
        match check {
            Check::Declared(property) => self.declared(property, case),
            Check::Standard(property) => self.standard(property, case),
        }
        .unwrap_or(Verdict::Silent)
    }

    /// The whole judgments that a role derives of a term, as many as `most`. `None` if the search was cut short with none.
    pub fn answers(self, kind: RoleKind, term: &Term, most: usize) -> Option<Vec<Judgment>> {
        let mut found = Vec::new();
        let searched = self.ask(|solver| {
            let goal = solver.goal_by_role(kind, term)?;
            solver.each_answer(goal, false, &mut |_, answer, _| {
                found.push(answer);
                Ok(found.len() < most)
            })
        });
        (searched.is_ok() || !found.is_empty()).then_some(found)
    }

    pub fn steps(self, term: &Term) -> Option<Vec<Reduct>> {
        let mut found = Vec::new();
        let searched = self.ask(|solver| {
            solver.each_step(term, false, &mut |_, reduct| {
                found.push(reduct);
                Ok(found.len() < MOST_ANSWERS)
            })
        });
        (searched.is_ok() || !found.is_empty()).then_some(found)
    }

    /// The term and what it reduces to, each with its steps, and whether that is the whole of its reduction.
    pub fn path(self, term: &Term) -> (Vec<(Term, Vec<Reduct>)>, bool) {
        let (mut path, mut term) = (Vec::<(Term, Vec<Reduct>)>::new(), term.clone());
        while path.len() < MOST_STEPS
            && term.size() < MOST_NODES
            && term.is_ground()
            && path.iter().all(|(earlier, _)| *earlier != term)
        {
            let Some(steps) = self.steps(&term) else { break };
            let next =
                steps.first().map(|step| step.term.clone()).filter(|_| self.language.is_finished(&term) != Some(true));
            path.push((term, steps));
            term = if let Some(next) = next { next } else { return (path, true) };
        }
        (path, false)
    }

    pub fn whole(self, judgment: &Judgment) -> Term {
        self.language.layout(judgment.kind).join(judgment)
    }

    fn shown(self, term: &Term) -> String {
        quoted(self.world.printer().brief(term))
    }

    fn standard(self, property: Standard, term: &Term) -> Option<Verdict> {
        let has = |kind| self.language.role(kind, term).map(|(_, role)| role);
        let typing = match has(RoleKind::Types) {
            Some(_) => Some(self.answers(RoleKind::Types, term, 1)?.pop()?),
            None => None,
        };
        let (path, is_whole) = has(RoleKind::Steps).map_or((Vec::new(), false), |_| self.path(term));
        let values = || has(RoleKind::Evaluates).and_then(|_| self.answers(RoleKind::Evaluates, term, 2));
        let step_to = |state: &Term, to: &Term| {
            self.answers(RoleKind::Steps, state, MOST_ANSWERS)
                .into_iter()
                .flatten()
                .map(|answer| self.whole(&answer))
                .find(|whole| whole.nodes().any(|node| *node == self.language.subject_of(to)))
        };
        let from = |state: &Term| {
            if state == term {
                self.shown(term)
            } else {
                format!("{} comes to {}, which", self.shown(term), self.shown(state))
            }
        };
        let fails = |message, evidence: Vec<Term>| {
            Some(Verdict::Fails(message, typing.iter().map(|own| self.whole(own)).chain(evidence).collect()))
        };
        match property {
            Standard::Determinism => {
                let [by_steps, by_values] = [RoleKind::Steps, RoleKind::Evaluates]
                    .map(|kind| has(kind).is_some_and(|role| role.is_deterministic));
                for (state, steps) in path.iter().filter(|_| by_steps) {
                    let Some(other) =
                        steps.iter().find(|step| step.term != steps[0].term && step.labels == steps[0].labels)
                    else {
                        continue;
                    };
                    let message = format!(
                        "{} reduces both to {} and to {}",
                        from(state),
                        self.shown(&steps[0].term),
                        self.shown(&other.term)
                    );
                    return Some(Verdict::Fails(
                        message,
                        [&steps[0], other].into_iter().filter_map(|step| step_to(state, &step.term)).collect(),
                    ));
                }
                if let Some([one, other]) = values().filter(|_| by_values).as_deref() {
                    let [first, second] = [one, other].map(|answer| self.shown(&self.language.result(answer)));
                    return Some(Verdict::Fails(
                        format!("{} evaluates both to {first} and to {second}", self.shown(term)),
                        vec![self.whole(one), self.whole(other)],
                    ));
                }
                (by_steps || by_values).then_some(Verdict::Holds)
            }
            Standard::Preservation => {
                let (typing, mut is_tested) = (typing.as_ref()?, false);
                let its_type = self.language.result(typing);
                let by_steps = path
                    .iter()
                    .flat_map(|(state, steps)| steps.iter().map(move |step| (Some(state), step.term.clone())));
                for (state, result) in
                    by_steps.chain(values().into_iter().flatten().map(|answer| (None, self.language.result(&answer))))
                {
                    // A term's type may depend on the store beside it, of which the roles say nothing.
                    let subject = self.language.subject_of(&result);
                    let has_store = subject != result
                        && result.children().iter().any(|part| *part != subject && !part.children().is_empty());
                    let Some(keeps) = self.has_type(&subject, typing).filter(|_| !has_store) else { continue };
                    if !keeps {
                        let found = self.answers(RoleKind::Types, &subject, 1).and_then(|mut all| all.pop());
                        let found = found.map_or("no type".to_owned(), |own| {
                            format!("type {}", self.shown(&self.language.result(&own)))
                        });
                        let message = format!(
                            "{} has type {} but comes to {}, which has {found}",
                            self.shown(term),
                            self.shown(&its_type),
                            self.shown(&subject)
                        );
                        return fails(message, state.and_then(|state| step_to(state, &result)).into_iter().collect());
                    }
                    is_tested = true;
                }
                is_tested.then_some(Verdict::Holds)
            }
            Standard::Progress => {
                let its_type = self.shown(&self.language.result(typing.as_ref()?));
                match (
                    path.last().filter(|_| has(RoleKind::Steps).is_some_and(|role| role.finished.is_some())),
                    values(),
                ) {
                    (Some((last, _)), _) if is_whole && self.language.is_finished(last) == Some(false) => {
                        let rest =
                            if last == term { String::new() } else { format!(" comes to {}, which", self.shown(last)) };
                        fails(
                            format!(
                                "{} has type {its_type} but{rest} is not finished and takes no step",
                                self.shown(term)
                            ),
                            Vec::new(),
                        )
                    }
                    (None, Some(values)) if values.is_empty() => {
                        fails(format!("{} has type {its_type} but no value", self.shown(term)), Vec::new())
                    }
                    (None, None) => None,
                    _ => Some(Verdict::Holds),
                }
            }
            Standard::Agreement => {
                let (last, _) = path.last().filter(|_| is_whole)?;
                let small = (self.language.is_finished(last) != Some(false)).then(|| self.language.subject_of(last));
                let answer = values()?.into_iter().next();
                let big = answer.as_ref().map(|answer| self.language.result(answer));
                // A closure is no term, and cannot be compared with one.
                if big.as_ref().is_some_and(|value| self.language.role(RoleKind::Steps, value).is_none())
                    || small.is_some() != big.is_some() && self.language.is_finished(last).is_none()
                {
                    return None;
                }
                let outcome = |value: &Option<Term>| {
                    value.as_ref().map_or("no value".to_owned(), |value| format!("the value {}", self.shown(value)))
                };
                let message = format!(
                    "{} has {} by small steps, but {} by big steps",
                    self.shown(term),
                    outcome(&small),
                    outcome(&big)
                );
                Some(if small == big {
                    Verdict::Holds
                } else {
                    Verdict::Fails(message, answer.iter().map(|answer| self.whole(answer)).collect())
                })
            }
        }
    }

    /// Whether the term could be the subject of the typing. The unknowns of the type are held fixed.
    fn has_type(self, term: &Term, typing: &Judgment) -> Option<bool> {
        let (_, role) = self.language.role(RoleKind::Types, term)?;
        let fixed = self.whole(typing).with_child(role.subject, term.clone()).rewrite(&mut |node| match node.op() {
            Op::Unknown(number) => Some(Term::var(format!("?{number}").as_str().into())),
            _ => None,
        });
        self.ask(|solver| solver.try_solve(self.language.judgment(&fixed).expect("it is a judgment")))
            .ok()
            .map(|answer| answer.is_some())
    }

    fn declared(self, property: &Property, case: &Term) -> Option<Verdict> {
        let goal = |kind, subject| Judgment { kind, context: Term::leaf(Op::Seq), subject, output: None };
        let mut instances = Vec::new();
        let searched = self.ask(|solver| {
            let open = goal(property.assumed, solver.unknowns.adopt(case));
            solver.each_answer(open, false, &mut |_, answer, _| {
                instances.push(answer.subject);
                Ok(instances.len() < MOST_ANSWERS)
            })
        });
        if searched.is_err_and(|error| error.code != Code::Limit) {
            return None;
        }
        let mut verdict = None;
        for instance in instances.into_iter().filter(Term::is_ground) {
            match self.ask(|solver| solver.try_solve(goal(property.follows, instance.clone()))) {
                Ok(None) => {
                    let values = property
                        .variables
                        .iter()
                        .zip(instance.children())
                        .map(|(own, value)| format!("{} is {}", own.name, self.shown(value)));
                    let derived = self.ask(|solver| solver.derive(goal(property.assumed, instance.clone()))).ok()?;
                    let premises = derived
                        .shown
                        .nodes
                        .iter()
                        .filter(|node| node.depth == 1)
                        .map(|node| self.whole(&node.judgment));
                    return Some(Verdict::Fails(
                        format!("where {}, it does not follow that {}", series(values, "and"), property.claim),
                        premises.collect(),
                    ));
                }
                Ok(Some(_)) => verdict = Some(Verdict::Holds),
                Err(_) => {}
            }
        }
        verdict
    }
}
