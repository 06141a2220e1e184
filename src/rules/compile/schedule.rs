//! Checks a rule's modes: that every metavariable has a value by the time that it is used.
//!
//! Premises run in the order written. Each condition runs as soon as its inputs are known.

use super::condition::ConditionKind;
use super::metavariables::Metavariable;
use super::pattern::{Pattern, Slot, Sort};
use super::rule::{Action, JudgmentPattern, Stage};
use crate::base::error::{Error, Result};
use crate::rules::JudgmentKind;
use crate::rules::read::module::Phrase;

pub struct Draft<'a> {
    pub phrase: &'a Phrase<'a>,
    pub stage: Stage,
}

struct Known<'a> {
    names: &'a [Metavariable],
    slots: Vec<Slot>,
    /// Whether a type with no value may be given an unknown.
    unifies: bool,
}

pub fn schedule(
    names: &[Metavariable],
    (phrase, conclusion): (&Phrase, &JudgmentPattern),
    drafts: Vec<Draft>,
) -> Result<Vec<Stage>> {
    let (mut premises, mut conditions): (Vec<_>, Vec<_>) =
        drafts.into_iter().partition(|draft| matches!(draft.stage.action, Action::Premise { .. }));
    let is_typing = |shape: &JudgmentPattern| shape.kind == JudgmentKind::TermType;
    let unifies = is_typing(conclusion) || premises.iter().filter_map(shape_of).any(is_typing);
    let mut known = Known { names, slots: Vec::new(), unifies };
    if conclusion.inputs().iter().any(|input| input.computes()) {
        return Err(
            phrase.fault("", Error::syntax("a substitution cannot stand in the term that a rule is applied to"))
        );
    }
    if conclusion.places().any(|place| place.loose_family().is_some()) {
        return Err(
            phrase.fault("", Error::syntax("in a conclusion, a metavariable with a subscript must be repeated by `…`"))
        );
    }
    check_groups((phrase, conclusion), premises.iter().chain(&conditions))?;
    known.learn(conclusion.inputs());
    let mut stages = Vec::new();
    loop {
        while let Some(at) = conditions.iter_mut().position(|draft| known.is_ready(&mut draft.stage, &premises)) {
            let stage = conditions.remove(at).stage;
            if let Action::Condition(condition) = &stage.action
                && condition.test != ConditionKind::Differs
            {
                known.learn(&condition.places);
            }
            stages.push(stage);
        }
        let Some(shape) = premises.first().and_then(shape_of) else { break };
        known.require(shape.inputs(), premises[0].phrase)?;
        known.require(shape.output.iter().filter(|output| output.computes()), premises[0].phrase)?;
        known.learn(shape.places());
        stages.push(premises.remove(0).stage);
    }
    if let Some(Draft { phrase, stage: Stage { action: Action::Condition(condition), .. } }) = conditions.first() {
        known.require(condition.places.iter().rev(), phrase)?;
    }
    known.require(&conclusion.output, phrase)?;
    Ok(stages)
}

/// A `local` or `letrec` with `…` is built from the binders of the one that the rule is applied to.
fn check_groups<'d>(
    (phrase, conclusion): (&Phrase, &JudgmentPattern),
    drafts: impl Iterator<Item = &'d Draft<'d>>,
) -> Result<()> {
    let groups = |pattern: &Pattern| {
        let groups = pattern.all().into_iter().filter(|inner| matches!(inner, Pattern::Group { .. }));
        groups.filter_map(Pattern::own_slot).collect::<Vec<_>>()
    };
    let matched = groups(&conclusion.subject);
    let check = |places: Vec<&Pattern>, phrase: &Phrase| {
        if places.into_iter().flat_map(groups).all(|name| matched.contains(&name)) {
            return Ok(());
        }
        Err(phrase
            .fault("", Error::syntax("a group with `…` must bind the names of one on the left of the conclusion")))
    };
    check(conclusion.places().collect(), phrase)?;
    drafts.into_iter().try_for_each(|draft| match &draft.stage.action {
        Action::Premise { shape, .. } => check(shape.places().collect(), draft.phrase),
        Action::Condition(condition) => check(condition.places.iter().collect(), draft.phrase),
        Action::Constraint(_) => Ok(()),
    })
}

fn shape_of<'a>(draft: &'a Draft) -> Option<&'a JudgmentPattern> {
    if let Action::Premise { shape, .. } = &draft.stage.action { Some(shape) } else { None }
}

impl Known<'_> {
    fn learn<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) {
        for pattern in patterns {
            self.slots.extend(pattern.own_slot());
            match pattern {
                // A term need not annotate its binder, and only typing can then find the type.
                Pattern::Bind { body, .. } if !self.unifies => self.learn(vec![&**body]),
                _ => self.learn(pattern.children()),
            }
        }
    }

    fn missing(&self, pattern: &Pattern) -> Option<&Metavariable> {
        let unknown =
            pattern.slots().filter(|slot| !self.slots.contains(slot)).map(|slot| &self.names[slot.index as usize]);
        unknown.into_iter().find(|name| !name.is_bound && (name.sort != Sort::Type || !self.unifies))
    }

    fn require<'p>(&self, patterns: impl IntoIterator<Item = &'p Pattern>, phrase: &Phrase) -> Result<()> {
        let Some(Metavariable { name, sort, .. }) = patterns.into_iter().find_map(|pattern| self.missing(pattern))
        else {
            return Ok(());
        };
        let error = Error::syntax(format!("the metavariable `{name}` is used before it has a value"));
        let hint = match sort {
            Sort::Type => "outside typing, a type gets one only from a constructor's type argument, as in `nil(A)`",
            _ => "it gets one from the left of the conclusion, the right of an earlier premise, or a `where`",
        };
        Err(phrase.fault(name.as_str(), error.hint(hint)))
    }

    /// Also turns an equation round, so that its known side comes first.
    fn is_ready(&self, stage: &mut Stage, premises: &[Draft]) -> bool {
        let Action::Condition(condition) = &mut stage.action else { return false };
        let is_settled = |pattern: &Pattern| pattern.slots().all(|slot| self.slots.contains(&slot));
        match (condition.test, &mut condition.places[..]) {
            (ConditionKind::Equals | ConditionKind::Differs, [left, right]) => {
                let must_be_built = !matches!(right, Pattern::Meta(..))
                    && matches!(left, Pattern::Meta(..))
                    && condition.test == ConditionKind::Equals;
                if is_settled(right) && (must_be_built || !is_settled(left)) {
                    std::mem::swap(left, right);
                }
                is_settled(left)
                    && (condition.test == ConditionKind::Equals
                        || is_settled(right)
                        || !matches!(right, Pattern::Meta(..)))
            }
            // A type is generalised only when the premises that find it are done.
            (ConditionKind::Generalises, [_, _, body]) => {
                let mut outputs =
                    premises.iter().filter_map(shape_of).flat_map(|shape| &shape.output).flat_map(Pattern::slots);
                !outputs.any(|slot| body.slots().any(|own| own == slot))
            }
            (_, places) => places.iter().all(|place| self.missing(place).is_none()),
        }
    }
}

/// The binders under which the rule builds a part that it did not match under them, in that order.
pub fn capturing_binders(conclusion: &JudgmentPattern, stages: &[Stage]) -> Vec<Slot> {
    fn scopes(pattern: &Pattern, around: &[Slot], found: &mut Vec<(Slot, Vec<Slot>)>) {
        let under = |name: &Slot| [around, &[*name]].concat();
        match pattern {
            Pattern::Meta(slot, sort) if !matches!(sort, Sort::Variable | Sort::Type | Sort::Label) => {
                found.push((*slot, around.to_vec()))
            }
            Pattern::Bind { name, body, .. } => scopes(body, &under(name), found),
            Pattern::Subst { body, name, value, .. } => {
                scopes(body, &under(name), found);
                scopes(value, around, found);
            }
            _ => pattern.children().into_iter().for_each(|child| scopes(child, around, found)),
        }
    }
    let mut found = Vec::new();
    scopes(&conclusion.subject, &[], &mut found);
    let shapes = stages
        .iter()
        .filter_map(|stage| if let Action::Premise { shape, .. } = &stage.action { Some(shape) } else { None });
    // What a part reduces to is in the same scope as the part.
    let shapes = shapes.filter(|shape| shape.kind != JudgmentKind::Step);
    shapes.flat_map(JudgmentPattern::places).chain(&conclusion.output).for_each(|place| scopes(place, &[], &mut found));
    let moves = |(index, (slot, around)): &(usize, &(Slot, Vec<Slot>))| {
        let first = found[..*index].iter().find(|(earlier, _)| earlier == slot);
        first.is_some_and(|(_, original)| {
            let mut original = original.iter();
            !around.iter().all(|binder| original.any(|own| own == binder))
        })
    };
    found.iter().enumerate().filter(moves).flat_map(|(_, (_, around))| around.iter().copied()).collect()
}
