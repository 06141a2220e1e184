//! Says why no rule applies: the term is a declared error state, it has the wrong type, or it is stuck.

use std::rc::Rc;

use super::Culprit;
use super::attempt::{Attempt, Need};
use super::solver::Solver;
use crate::base::error::{Code, Error, Result};
use crate::base::wording::{quoted, series};
use crate::rules::Rule;
use crate::rules::compile::rule::Action;
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::rules::listing::lettered;
use crate::term::{Op, Term};

impl Solver<'_> {
    pub fn blame(&mut self, culprit: &Culprit) -> Error {
        let goal = &culprit.goal;
        match goal.kind {
            JudgmentKind::TermEval | JudgmentKind::Interpret | JudgmentKind::Step => {
                self.stuck(&culprit.reached).at(goal.subject.span())
            }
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
