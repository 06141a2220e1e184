//! Says why no rule applies: the term is a declared error state, it has the wrong type, or it is stuck.

use std::rc::Rc;

use super::attempt::{Attempt, Need};
use super::solver::Solver;
use crate::base::error::{Code, Error, Result};
use crate::base::wording::{quoted, series};
use crate::notation::Formula;
use crate::rules::Rule;
use crate::rules::compile::rule::Action;
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::rules::listing::lettered;
use crate::term::{Op, Symbol, Term};

/// The goal at which the best attempt failed.
#[derive(Clone)]
pub struct Culprit {
    pub goal: Judgment,
    /// Its subject, with the values that were found for its parts.
    pub reached: Term,
    pub node: u32,
    /// How many rules of a language lead down to it.
    pub depth: usize,
    /// Why the rule that fitted it best went no further, if any fitted.
    pub reason: Option<(Symbol, Reason)>,
}

#[derive(Clone)]
pub enum Reason {
    /// A condition, with the values of its metavariables.
    Unmet {
        text: String,
        values: Vec<(Symbol, Term)>,
    },
    Unwanted {
        wanted: Judgment,
        found: Judgment,
    },
}

impl Culprit {
    pub fn of(goal: Judgment, node: u32) -> Culprit {
        Culprit { reached: goal.subject.clone(), goal, node, depth: 0, reason: None }
    }
}

impl Solver<'_> {
    /// The message for a goal that is its own premise.
    pub(super) fn endless(&self, goal: &Judgment) -> String {
        let mut printer = self.world.printer().for_judgments();
        match goal.kind.declared() {
            Some(_) => format!("this never ends: `{}` is needed to derive itself", self.brief(goal)),
            None => format!("this never ends: the value of `{}` needs itself", printer.brief(&goal.subject)),
        }
    }

    fn brief(&self, judgment: &Judgment) -> Formula {
        judgment.print(self.world, &mut self.world.printer().cut_after(80)).shortened(160)
    }

    fn underivable(&mut self, Culprit { goal, reason, .. }: &Culprit) -> Error {
        let may_differ = reason.is_none()
            && goal.output.is_some()
            && goal.subject.is_ground()
            && goal.context.is_ground()
            && self.language().layout(goal.kind).is_directed;
        let other = may_differ.then(|| self.aside(Judgment { output: None, ..goal.clone() }).ok()).flatten().flatten();
        let (message, place) = match reason {
            None if let Some(other) = &other => {
                (format!("the rules give `{}`, not `{}`", self.brief(other), self.brief(goal)), goal)
            }
            None => (format!("no rule applies to `{}`", self.brief(goal)), goal),
            Some((rule, Reason::Unwanted { wanted, found })) if wanted.output == found.output => {
                (format!("the rules give `{}`, but {rule} needs a result of another sort", self.brief(found)), found)
            }
            Some((rule, Reason::Unwanted { wanted, found })) => {
                (format!("{rule} needs `{}`, but the rules give `{}`", self.brief(wanted), self.brief(found)), found)
            }
            Some((rule, Reason::Unmet { text, values })) => {
                let value =
                    |(name, value): &(Symbol, Term)| format!("{name} is `{}`", self.world.printer().brief(value));
                let values = if values.is_empty() {
                    "here".to_owned()
                } else {
                    format!("where {}", series(values.iter().map(value), "and"))
                };
                (format!("{rule} needs `{text}`, which does not hold {values}"), goal)
            }
        };
        Error::new(Code::Stuck, message).at(place.subject.span())
    }

    pub fn blame(&mut self, culprit: &Culprit) -> Error {
        let goal = &culprit.goal;
        match goal.kind {
            JudgmentKind::TermEval | JudgmentKind::Interpret | JudgmentKind::Step => {
                self.stuck(&culprit.reached).at(goal.subject.span())
            }
            JudgmentKind::Declared(_) => self.underivable(culprit),
            JudgmentKind::TermType => self.ill_typed(goal).unwrap_or_else(|error| error),
            JudgmentKind::Type | JudgmentKind::SessType | JudgmentKind::SessEval => {
                let (code, subject) =
                    (if goal.kind == JudgmentKind::SessEval { Code::Stuck } else { Code::Type }, &goal.subject);
                Error::new(
                    code,
                    format!("no rule of {} applies to `{}`", goal.kind, self.world.printer().brief(subject)),
                )
                .at(subject.span())
            }
        }
    }

    /// Why a normal form is no result. A term that waits for a variable is a result, as a value is.
    pub fn check_normal_form(&mut self, term: &Term) -> Result<()> {
        if self.is_value(term) {
            return Ok(());
        }
        let mut culprit = term.clone();
        while let Some(part) = self.unfinished_part(&culprit)? {
            culprit = part;
        }
        let mut error = self.stuck(&culprit);
        let has_rules = |kind| self.rules(kind).iter().any(|rule| rule.written.conclusion.subject.op() == culprit.op());
        if let Op::User(name) = culprit.op()
            && error.code == Code::Stuck
            && !has_rules(JudgmentKind::Step)
            && has_rules(JudgmentKind::TermEval)
        {
            error = error.hint(format!("`{name}` has big-step rules only, which `:derive eval` shows"));
        }
        if error.code == Code::Stuck && !culprit.free().is_empty() {
            Ok(())
        } else {
            Err(error.at(culprit.span()).at(term.span()))
        }
    }

    /// The first part that the strategy would reduce and that is not a value.
    fn unfinished_part(&mut self, term: &Term) -> Result<Option<Term>> {
        let goal = self.reduction(term);
        for rule in self.candidates(&goal) {
            let mut position = 0;
            while let Some(mut attempt) = Attempt::begin_at(rule, &goal, self, &mut position) {
                match attempt.next(&goal, self)? {
                    Need::Premise(inner) if !self.is_value(&inner.subject) => return Ok(Some(inner.subject)),
                    _ if rule.picks => position += 1,
                    _ => break,
                }
            }
        }
        Ok(None)
    }

    /// The error for a term whose needed parts are values.
    fn stuck(&mut self, term: &Term) -> Error {
        let world = self.world;
        let shown = world.printer().for_judgments().brief(term);
        if let Some(form) = self.form_of(self.system.errors(world), term) {
            return Error::new(
                Code::Fail,
                form.message.clone().unwrap_or_else(|| format!("evaluation reached `{shown}`")),
            );
        }
        let contracts = |rule: &&Rc<Rule>| rule.stages.iter().all(|stage| matches!(stage.action, Action::Condition(_)));
        let rules = self.candidates(&self.reduction(term)).iter().filter(contracts);
        let forms =
            series(rules.map(|rule| quoted(lettered(world, rule, &rule.written.conclusion.subject, term))), "or");
        Error::new(Code::Stuck, format!("no rule applies to `{shown}`"))
            .hints((!forms.is_empty()).then(|| format!("there are rules for {forms}")))
    }

    fn ill_typed(&mut self, goal: &Judgment) -> Result<Error> {
        let (world, span, snapshot) = (self.world, goal.subject.span(), self.store.snapshot());
        let unknown = Some(self.store.fresh());
        let found = self.try_solve(Judgment { output: unknown, ..goal.clone() })?;
        let mut printed = |judgment: &Judgment| {
            judgment
                .output
                .as_ref()
                .map(|output| Ok::<_, Error>(world.printer().brief(&self.store.export(output)?)))
                .transpose()
        };
        let (wanted, found) = (printed(goal)?, found.as_ref().map(&mut printed).transpose()?.flatten());
        self.store.roll_back(snapshot);
        Ok(match wanted.zip(found) {
            Some((wanted, found)) => Error::new(Code::Type, format!("expected `{wanted}`, found `{found}`"))
                .label(span, format!("this has type `{found}`")),
            None => {
                Error::new(Code::Type, format!("no typing rule applies to `{}`", world.printer().brief(&goal.subject)))
                    .at(span)
            }
        })
    }
}
