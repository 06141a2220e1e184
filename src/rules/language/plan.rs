//! Rules as straight rows of steps on numbered values, for goals in which nothing is unknown.
//!
//! The rules for one operator share the numbers, so a premise that two of them have is one value. Where a rule would
//! need an unknown, a sequence or a new name, its row ends in `GiveUp`.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Language, Layout};
use crate::rules::JudgmentKind;
use crate::rules::compile::constraint::{Demand, Relation};
use crate::rules::compile::pattern::{Avoids, Pattern, Sort};
use crate::rules::compile::rule::{Action, JudgmentPattern, Rule, Stage};
use crate::term::{Op, Order};

pub type Value = usize;
pub type Values = SmallVec<[Value; 4]>;

pub const CONTEXT: Value = 0;
pub const SUBJECT: Value = 1;

pub struct Plan {
    pub rows: Vec<(Rc<Rule>, Vec<Step>)>,
    pub values: usize,
}

#[repr(u8)]
pub enum Step {
    /// The value has this operator, and these are its children.
    Open(Value, Op, Vec<Value>),
    /// The value is a binder whose name need not be changed. These are its name and its body.
    Unbind(Value, Avoids, [Value; 2]),
    Same(Value, Value),
    IsOf(Value, usize),
    /// Computes the value, unless another rule has. The rule fails if there is none.
    Set(Value, Operation, Vec<Value>),
    /// A premise, with its context and its subject. With `is_last`, its result is the rule's.
    Ask {
        result: Value,
        kind: JudgmentKind,
        inputs: [Value; 2],
        is_last: bool,
    },
    Answer(Value),
    GiveUp,
}

#[derive(Clone, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Operation {
    Build(Op),
    Bind,
    Calculate(Op),
    /// Of a name and a context: the entry.
    Lookup,
    /// Of a context and an entry.
    Update(Order),
    /// Of the other places of the relation at this stage of this row: the first. If `gives` is false, of all of them.
    Decide {
        row: usize,
        stage: usize,
        gives: bool,
    },
    /// These only tell values apart.
    Child(usize),
    Name,
    Premise(JudgmentKind),
}

struct Planner<'a> {
    layouts: &'a [Layout],
    numbers: FxHashMap<(Operation, Values), Value>,
    /// Of the rule being planned: its steps, its metavariables, and the nodes that it has taken apart.
    steps: Vec<Step>,
    slots: FxHashMap<u16, Value>,
    opened: FxHashMap<(Op, Values), Value>,
}

impl Plan {
    pub fn new(rules: &[Rc<Rule>], Language { grammar, layouts, .. }: &Language) -> Plan {
        let subjects = rules.iter().map(|rule| &rule.conclusion.subject);
        let operator = subjects
            .filter_map(|own| if let Pattern::Node { op: op @ Op::User(_), .. } = own { Some(op) } else { None })
            .next();
        // A rule for every number, say, is indexed under every operator.
        let may_fit = |rule: &&Rc<Rule>| match (&rule.conclusion.subject, operator) {
            (Pattern::Meta(_, sort), Some(op)) => {
                sort.tested().is_none_or(|sort| grammar.productions_for(sort, op).next().is_some())
            }
            _ => true,
        };
        let (numbers, steps, slots, opened) = Default::default();
        let mut planner = Planner { layouts, numbers, steps, slots, opened };
        let rows = rules
            .iter()
            .filter(may_fit)
            .enumerate()
            .map(|(row, rule)| (rule.clone(), planner.row(row, rule)))
            .collect();
        Plan { rows, values: planner.numbers.len() + 2 }
    }
}

impl Planner<'_> {
    fn row(&mut self, row: usize, rule: &Rule) -> Vec<Step> {
        (self.slots, self.opened) = Default::default();
        let answer = self.rule(row, rule);
        match (answer, self.steps.last_mut()) {
            (Some(answer), Some(Step::Ask { result, is_last, .. })) => *is_last = answer == *result,
            (Some(_), _) => {}
            // What could not be planned might have ruled a premise out.
            (None, _) => {
                let is_costly =
                    |step: &Step| matches!(step, Step::Ask { .. } | Step::Set(_, Operation::Decide { .. }, _));
                self.steps.truncate(self.steps.iter().position(is_costly).unwrap_or(self.steps.len()));
            }
        }
        self.steps.push(answer.map_or(Step::GiveUp, Step::Answer));
        std::mem::take(&mut self.steps)
    }

    /// As in the search, a condition comes as soon as it can, and the premises in their order.
    fn rule(&mut self, row: usize, rule: &Rule) -> Option<Value> {
        self.matched(&rule.conclusion.subject, SUBJECT)?;
        self.matched(&rule.conclusion.context, CONTEXT)?;
        let mut left: Vec<(usize, &Stage)> = rule.stages.iter().enumerate().collect();
        while !left.is_empty() {
            let (stage, own) = left.remove(left.iter().position(|(_, stage)| self.is_due(stage))?);
            match &own.action {
                _ if own.timing.over.is_some() || !own.timing.letters.is_empty() => return None,
                Action::Premise { shape, .. } => self.premise(shape)?,
                _ => self.relation(relation_of(own)?, |gives| Operation::Decide { row, stage, gives })?,
            }
        }
        rule.conclusion.output.as_ref().map_or(Some(SUBJECT), |output| self.built(output))
    }

    fn is_due(&self, stage: &Stage) -> bool {
        match relation_of(stage) {
            Some((Relation::Equal, places)) => places.iter().any(|place| self.is_known(place)),
            Some((relation, places)) => places[usize::from(gives(relation))..].iter().all(|place| self.is_known(place)),
            None => stage.constraint().is_none(),
        }
    }

    fn is_known(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Meta(slot, _) => self.slots.contains_key(&slot.index),
            Pattern::Node { parts, .. } => parts.iter().all(|part| self.is_known(&part.pattern)),
            Pattern::Scope { name, body, .. } => self.is_known(name) && self.is_known(body),
            _ => false,
        }
    }

    fn premise(&mut self, shape: &JudgmentPattern) -> Option<()> {
        self.layouts[shape.kind.index()].is_directed.then_some(())?;
        let inputs = [self.built(&shape.context)?, self.built(&shape.subject)?];
        let result = self.number(Operation::Premise(shape.kind), &inputs);
        self.steps.push(Step::Ask { result, kind: shape.kind, inputs, is_last: false });
        shape.output.as_ref().map_or(Some(()), |output| self.matched(output, result))
    }

    fn relation(&mut self, (relation, places): (&Relation, &[Pattern]), any: impl Fn(bool) -> Operation) -> Option<()> {
        let result = match (relation, places) {
            (Relation::Equal, [left, right]) => {
                let (known, other) = if self.is_known(left) { (left, right) } else { (right, left) };
                let value = self.built(known)?;
                return self.matched(other, value);
            }
            (Relation::Calculates, [_, expression]) => self.calculated(expression)?,
            (Relation::Entry { is_named: true }, [_, name, context]) => {
                self.computed(Operation::Lookup, [name, context])?
            }
            (Relation::Updates(op, order), [_, context, Pattern::Node { parts, .. }]) => {
                parts.iter().try_fold(self.built(context)?, |context, replacement| {
                    let Pattern::Node { parts, .. } = &replacement.pattern else { return None };
                    let entry = self.computed(Operation::Build(op.clone()), parts.iter().map(|part| &part.pattern))?;
                    Some(self.set(Operation::Update(*order), [context, entry][..].into()))
                })?
            }
            (Relation::Generalises(..) | Relation::Instantiates(_) | Relation::Entry { .. }, _) => return None,
            _ if gives(relation) => self.computed(any(true), &places[1..])?,
            _ => return self.computed(any(false), places).map(drop),
        };
        self.matched(&places[0], result)
    }

    fn calculated(&mut self, expression: &Pattern) -> Option<Value> {
        let Pattern::Node { op: op @ (Op::Binary(_) | Op::Neg | Op::Not), parts, .. } = expression else {
            return self.built(expression);
        };
        let operands = parts.iter().map(|part| self.calculated(&part.pattern)).collect::<Option<_>>()?;
        Some(self.set(Operation::Calculate(op.clone()), operands))
    }

    fn matched(&mut self, pattern: &Pattern, value: Value) -> Option<()> {
        match pattern {
            Pattern::Meta(slot, sort @ Sort::Of { .. }) if slot.family.is_none() => {
                let known = *self.slots.entry(slot.index).or_insert(value);
                self.steps.extend((known != value).then_some(Step::Same(known, value)));
                self.steps.extend(sort.tested().map(|sort| Step::IsOf(value, sort)));
            }
            Pattern::Node { op, parts, .. } if *op != Op::Succ && parts.iter().all(|part| part.each.is_none()) => {
                let children: Values = (0..parts.len()).map(|at| self.number(Operation::Child(at), &[value])).collect();
                self.steps.push(Step::Open(value, op.clone(), children.to_vec()));
                parts.iter().zip(&children).try_for_each(|(part, child)| self.matched(&part.pattern, *child))?;
                let own = parts.iter().zip(children).map(|(part, child)| self.value_of(&part.pattern).unwrap_or(child));
                self.opened.insert((op.clone(), own.collect()), value);
            }
            Pattern::Scope { name, avoids, body, .. } if !self.is_known(name) => {
                let parts = [Operation::Name, Operation::Child(0)].map(|part| self.number(part, &[value]));
                self.steps.push(Step::Unbind(value, *avoids, parts));
                self.matched(name, parts[0])?;
                self.matched(body, parts[1])?;
            }
            _ => return None,
        }
        Some(())
    }

    fn value_of(&self, pattern: &Pattern) -> Option<Value> {
        let Pattern::Meta(slot, _) = pattern else { return None };
        self.slots.get(&slot.index).copied().filter(|_| slot.family.is_none())
    }

    fn built(&mut self, pattern: &Pattern) -> Option<Value> {
        match pattern {
            Pattern::Node { op, parts, .. } if parts.iter().all(|part| part.each.is_none()) => {
                let children: Values = parts.iter().map(|part| self.built(&part.pattern)).collect::<Option<_>>()?;
                let known = self.opened.get(&(op.clone(), children.clone())).copied();
                Some(known.unwrap_or_else(|| self.set(Operation::Build(op.clone()), children)))
            }
            Pattern::Scope { name, body, .. } => self.computed(Operation::Bind, [&**name, body]),
            _ => self.value_of(pattern),
        }
    }

    fn computed<'p>(&mut self, operation: Operation, operands: impl IntoIterator<Item = &'p Pattern>) -> Option<Value> {
        let operands = operands.into_iter().map(|operand| self.built(operand)).collect::<Option<_>>()?;
        Some(self.set(operation, operands))
    }

    fn set(&mut self, operation: Operation, operands: Values) -> Value {
        let value = self.number(operation.clone(), &operands);
        self.steps.push(Step::Set(value, operation, operands.into_vec()));
        value
    }

    fn number(&mut self, operation: Operation, operands: &[Value]) -> Value {
        let next = self.numbers.len() + 2;
        *self.numbers.entry((operation, operands.into())).or_insert(next)
    }
}

pub fn relation_of(stage: &Stage) -> Option<(&Relation, &[Pattern])> {
    let Demand::Relation(relation, places) = &stage.constraint()?.demand else { return None };
    Some((relation, places))
}

/// Whether its first place is computed from the others. Otherwise it is a test.
fn gives(relation: &Relation) -> bool {
    use Relation::*;
    !matches!(
        relation,
        Differs | NoEntry { .. } | InDomain { .. } | Free { .. } | Fresh(_) | IsOf { .. } | Underivable(_)
    )
}
