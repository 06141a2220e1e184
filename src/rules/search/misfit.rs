//! Says why a rule does not apply to a judgment that someone wrote.

use super::attempt::Attempt;
use super::bindings::Bindings;
use super::matching::Matcher;
use super::solver::Solver;
use crate::base::limits::Budget;
use crate::base::settings::Settings;
use crate::rules::World;
use crate::rules::compile::constraint::{Constraint, Demand};
use crate::rules::compile::pattern::{Pattern, Sort};
use crate::rules::compile::rule::{Action, Rule, Stage};
use crate::rules::judgment::Judgment;
use crate::rules::read::Modes;
use crate::term::{Op, Symbol, Term};

/// The first place of a judgment that a rule's conclusion does not match.
pub enum Misfit {
    Subject,
    /// The subject has the rule's form, but for this part, which is not what the words say: "a value".
    Part(Term, &'static str),
    Context,
    Type,
}

impl<'s> Solver<'s> {
    /// With the rules that would hold under other settings.
    pub fn under(world: &'s World, settings: &Settings, budget: &'s mut Budget) -> Solver<'s> {
        let mut solver = Solver::new(world, budget);
        solver.system = world.rules.system(Modes::of(world.dialect(), settings));
        solver
    }

    /// For a rule that [`Attempt::begin`] refuses.
    pub fn misfit(&mut self, rule: &Rule, goal: &Judgment) -> Misfit {
        let (shape, bindings) = (&rule.conclusion, &mut Bindings::new(rule.slots.len()));
        let mut matcher = Matcher { solver: self, bindings, goal, capturing: &rule.capturing, member: 0, position: 0 };
        if matcher.matches(&shape.subject, &goal.subject) {
            return if matcher.matches(&shape.context, &goal.context) { Misfit::Type } else { Misfit::Context };
        }
        let mut parts = Vec::new();
        let has_form = self.has_form(&shape.subject, &goal.subject, &mut parts);
        parts.into_iter().next().filter(|_| has_form).unwrap_or(Misfit::Subject)
    }

    /// Whether the operators agree, leaving aside the `parts` that are not yet evaluated.
    fn has_form(&mut self, pattern: &Pattern, term: &Term, parts: &mut Vec<Misfit>) -> bool {
        let lack = match pattern {
            Pattern::Node { op, parts: own, .. } if own.iter().all(|part| part.each.is_none()) => {
                return op == term.op()
                    && own.len() == term.children().len()
                    && own.iter().zip(term.children()).all(|(part, child)| self.has_form(&part.pattern, child, parts));
            }
            Pattern::Node { op, .. } => return op == term.op(),
            Pattern::Meta(_, Sort::Value) if !self.is_value(term) => "a value",
            Pattern::Meta(_, Sort::Numeral) if !matches!(term.op(), Op::Num(_)) => "a numeral",
            Pattern::Meta(_, Sort::Boolean) if term.as_boolean().is_none() => "a boolean",
            Pattern::Meta(_, Sort::Of { sort, is_checked: true })
                if !self.language().grammar.has((*sort).into(), term) =>
            {
                Symbol::new(&self.language().grammar.describe((*sort).into())).as_str()
            }
            _ => return true,
        };
        parts.push(Misfit::Part(term.clone(), lack));
        true
    }
}

impl Attempt<'_> {
    /// The metavariables of the condition that it has come to, each with its value if it has one.
    pub fn values_in_condition(&mut self, goal: &Judgment, solver: &mut Solver) -> Vec<(Symbol, Term)> {
        let places = match self.stage().map(|stage| &stage.action) {
            Some(Action::Condition(condition)) => &condition.places,
            Some(Action::Constraint(Constraint { demand: Demand::Relation(_, places), .. })) => places,
            _ => return Vec::new(),
        };
        // A constraint that has run has moved on to the next member.
        let (names, member) = (&self.rule.slots, self.member.saturating_sub(self.is_midway.into()) as usize);
        let matcher = self.matcher(solver, goal);
        let mut values: Vec<(Symbol, Term)> = Vec::new();
        for slot in places.iter().flat_map(Pattern::slots) {
            let name = names[slot.index as usize];
            if let Some(value) = matcher.bindings.get(slot, member)
                && !name.as_str().starts_with('#')
                && values.iter().all(|(known, _)| *known != name)
            {
                values.push((
                    name,
                    value
                        .as_binder()
                        .map_or_else(|| matcher.solver.unknowns.resolve(value), |(name, _)| Term::var(name)),
                ));
            }
        }
        values
    }
}

impl Stage {
    pub fn is_condition(&self) -> bool {
        matches!(self.action, Action::Condition(_)) || self.constraint().is_some_and(|constraint| !constraint.is_form)
    }
}
