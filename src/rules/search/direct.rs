//! Runs the plans of a language's rules, for a goal that has nothing unknown and at most one answer.
//!
//! All the rules for a goal go forward together, each until it fails or needs a premise. So no choice is ever left to
//! come back to, and a last premise takes its conclusion's place. Whatever might end otherwise in the search, such as a
//! second answer or a loop, makes it give the goal up to the search.

use super::relations::{entry_named, updated};
use super::solver::Solver;
use super::unifying::is_avoided;
use crate::base::error::Result;
use crate::rules::compile::constraint::Relation;
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::rules::language::Language;
use crate::rules::language::plan::{CONTEXT, Operation, Plan, SUBJECT, Step, Value, relation_of};
use crate::term::{Children, Op, Style, Term};

const FAILED: usize = usize::MAX;

pub enum Direct {
    Answer(Judgment),
    None,
    GivenUp,
}

struct Run<'a, 's> {
    solver: &'a mut Solver<'s>,
    language: &'s Language,
    /// Those of every frame, and above them none. One that could not be computed is an unknown.
    values: Vec<Option<Term>>,
    /// For each rule of every frame, its next step.
    places: Vec<usize>,
    below: Vec<Frame<'s>>,
    nothing: Term,
}

struct Frame<'s> {
    plan: &'s Plan,
    kind: JudgmentKind,
    /// Where its values and its places start, and where its result goes.
    values: usize,
    places: usize,
    result: usize,
    answer: Option<Value>,
    /// Whether a goal on the way here has another rule that may apply.
    is_contested: bool,
}

enum Progress {
    Waits,
    Fails,
    GivesUp,
}

impl<'s> Solver<'s> {
    pub(super) fn directly(&mut self, goal: &Judgment) -> Result<Direct> {
        let is_plain = goal.kind.declared().is_some() && goal.output.is_none() && super::is_ground(goal);
        if !is_plain || self.has_given_up || self.waiting.is_some() || !self.language().layout(goal.kind).is_directed {
            return Ok(Direct::GivenUp);
        }
        let (values, places, below, nothing) = (vec![None], Vec::new(), Vec::new(), Term::leaf(Op::Unknown(0)));
        let Some(found) = Run { language: self.language(), solver: self, values, places, below, nothing }.run(goal)?
        else {
            // Trying again at each level of a recursion would take quadratic time.
            self.has_given_up = true;
            return Ok(Direct::GivenUp);
        };
        let layout = self.language().layout(goal.kind);
        Ok(match found.is_ground() {
            true => {
                Direct::Answer(Judgment { output: (layout.inputs < layout.places).then_some(found), ..goal.clone() })
            }
            false => Direct::None,
        })
    }
}

impl<'s> Run<'_, 's> {
    /// `None` if it gives up.
    fn run(&mut self, goal: &Judgment) -> Result<Option<Term>> {
        let mut frame = self.enter(goal.kind, [goal.context.clone(), goal.subject.clone()], (1, 0), 0, false)?;
        // An unfinished goal, with the frames under it. Meeting it again is a loop.
        let (mut sentinel, mut entered) = ((goal.clone(), 0), 1u64);
        loop {
            let Some((first, others)) = self.advance(&frame)? else { return Ok(None) };
            let step = first.map(|row| (row, &frame.plan.rows[row].1[self.places[frame.places + row]]));
            match step {
                Some((row, &Step::Ask { result, kind, inputs, is_last })) => {
                    let inputs = [self.value(&frame, inputs[0]).clone(), self.value(&frame, inputs[1]).clone()];
                    let has_rival = others > 0 && self.has_rival(&frame, result) || frame.answer.is_some();
                    let is_contested = frame.is_contested || has_rival;
                    let (earlier, height) = &sentinel;
                    let is_again = earlier.subject == inputs[1] && earlier.kind == kind && earlier.context == inputs[0];
                    if is_again && *height != FAILED || is_contested && !self.shrinks(&frame, &inputs) {
                        return Ok(None);
                    }
                    let (start, result) = if is_last && others == 0 && frame.answer.is_none() {
                        self.conclude(&frame, row);
                        self.leave(&frame);
                        ((frame.values, frame.places), frame.result)
                    } else {
                        let start = (frame.values + frame.plan.values, frame.places + frame.plan.rows.len());
                        let result = frame.values + result;
                        self.below.push(frame);
                        (start, result)
                    };
                    entered += 1;
                    if entered.is_power_of_two() || *height == FAILED {
                        let (context, subject) = (inputs[0].clone(), inputs[1].clone());
                        sentinel = (Judgment { kind, context, subject, output: None }, self.below.len());
                    }
                    frame = self.enter(kind, inputs, start, result, is_contested)?;
                    continue;
                }
                Some((row, &Step::Answer(answer))) => {
                    self.conclude(&frame, row);
                    self.places[frame.places + row] = FAILED;
                    let earlier = *frame.answer.get_or_insert(answer);
                    if earlier != answer && self.value(&frame, earlier) != self.value(&frame, answer) {
                        return Ok(None);
                    } else if others > 0 && !self.is_settled(frame.kind) {
                        continue;
                    }
                }
                Some(_) => return Ok(None),
                None => {}
            }
            let answer = frame.answer.and_then(|answer| self.values[frame.values + answer].take());
            self.leave(&frame);
            self.values[frame.result] = Some(answer.unwrap_or_else(|| self.nothing.clone()));
            if sentinel.1 >= self.below.len() {
                sentinel.1 = FAILED;
            }
            let Some(below) = self.below.pop() else { return Ok(self.values[0].take()) };
            frame = below;
        }
    }

    #[inline(always)]
    fn enter(
        &mut self,
        kind: JudgmentKind,
        inputs: [Term; 2],
        (values, places): (usize, usize),
        result: usize,
        is_contested: bool,
    ) -> Result<Frame<'s>> {
        let [context, subject] = inputs;
        let plan = self.language.plan(kind, &subject);
        if self.values.len() < values + plan.values || self.places.len() < places + plan.rows.len() {
            self.values.resize(self.values.len().max(values + plan.values), None);
            self.places.resize(self.places.len().max(places + plan.rows.len()), 0);
        }
        self.values[values + CONTEXT] = Some(context);
        self.values[values + SUBJECT] = Some(subject);
        match &mut self.places[places..places + plan.rows.len()] {
            [only] => *only = 0,
            [one, other] => (*one, *other) = (0, 0),
            many => many.fill(0),
        }
        self.solver.budget.tick((values + places) * size_of::<usize>() + self.below.len() * size_of::<Frame>())?;
        Ok(Frame { plan, kind, values, places, result, answer: None, is_contested })
    }

    #[inline(always)]
    fn leave(&mut self, frame: &Frame) {
        for value in &mut self.values[frame.values..frame.values + frame.plan.values] {
            *value = None;
        }
    }

    #[inline(always)]
    fn conclude(&mut self, frame: &Frame<'s>, row: usize) {
        if let Some(concluded) = &mut self.solver.concluded {
            concluded.push(&frame.plan.rows[row].0);
        }
    }

    /// Whether the first rule that applies is the only one that matters.
    fn is_settled(&self, kind: JudgmentKind) -> bool {
        let layout = self.language.layout(kind);
        layout.inputs == layout.places || self.solver.is_function(kind)
    }

    /// Whether a rule waits for anything but this premise.
    fn has_rival(&self, frame: &Frame, asked: Value) -> bool {
        let mut steps =
            frame.plan.rows.iter().zip(&self.places[frame.places..]).filter_map(|((_, row), at)| row.get(*at));
        !self.solver.is_function(frame.kind)
            && steps.any(|step| !matches!(step, Step::Ask { result, .. } if *result == asked))
    }

    fn shrinks(&self, frame: &Frame, [context, subject]: &[Term; 2]) -> bool {
        let (own_context, own_subject) = (self.value(frame, CONTEXT).size(), self.value(frame, SUBJECT).size());
        subject.size() < own_subject || context.size() + subject.size() < own_context + own_subject
    }

    #[inline(always)]
    fn value(&self, frame: &Frame, value: Value) -> &Term {
        self.values[frame.values + value].as_ref().expect("a step comes after those that give its values")
    }

    /// Gives the first rule that has not failed, and how many others there are. `None` if it gives up.
    #[inline(always)]
    fn advance(&mut self, frame: &Frame<'s>) -> Result<Option<(Option<usize>, usize)>> {
        let (mut first, mut others) = (None, 0);
        for row in 0..frame.plan.rows.len() {
            let (steps, mut place) = (&frame.plan.rows[row].1, self.places[frame.places + row]);
            if place == FAILED {
                continue;
            }
            match self.steps(frame, steps, &mut place, first.is_none())? {
                Progress::GivesUp if first.is_none() => return Ok(None),
                Progress::Fails => place = FAILED,
                _ if first.is_none() => first = Some(row),
                _ => others += 1,
            }
            self.places[frame.places + row] = place;
        }
        Ok(Some((first, others)))
    }

    #[inline(always)]
    fn steps(&mut self, frame: &Frame<'s>, steps: &[Step], place: &mut usize, is_first: bool) -> Result<Progress> {
        loop {
            let holds = match &steps[*place] {
                Step::Open(whole, op, children) => {
                    let (own, rest) = self.values[frame.values..].split_at_mut(whole + 1);
                    let whole_term = own[*whole].as_ref().expect("a step comes after those that give its values");
                    let fits = is_the_same(whole_term.op(), op) && whole_term.children().len() == children.len();
                    for at in 0..if fits { children.len() } else { 0 } {
                        rest[children[at] - whole - 1] = Some(whole_term[at].clone());
                    }
                    fits
                }
                Step::Unbind(binder, avoids, [name, body]) => {
                    let Some((own, inner)) = self.value(frame, *binder).as_binder() else { return Ok(Progress::Fails) };
                    if is_avoided(own, *avoids, [self.value(frame, CONTEXT), self.value(frame, SUBJECT)]) {
                        return Ok(Progress::GivesUp);
                    }
                    self.values[frame.values + body] = Some(inner.clone());
                    self.values[frame.values + name] = Some(Term::var(own));
                    true
                }
                Step::Same(one, other) if self.value(frame, *one) == self.value(frame, *other) => true,
                Step::Same(one, other) => {
                    let (one, other) = (self.value(frame, *one).clone(), self.value(frame, *other).clone());
                    // Unordered contexts may be the same without being equal.
                    self.solver.unknowns.unify(&one, &other)
                }
                Step::IsOf(value, sort) => self.language.grammar.has(*sort, self.value(frame, *value)),
                Step::Set(result, operation, operands) => {
                    if self.values[frame.values + result].is_none() {
                        let Some(value) = self.compute(frame, operation, operands, is_first)? else {
                            return Ok(Progress::GivesUp);
                        };
                        self.values[frame.values + result] = Some(value);
                    }
                    self.value(frame, *result).is_ground()
                }
                Step::Ask { result, .. } => match &self.values[frame.values + result] {
                    Some(answer) => answer.is_ground(),
                    None => return Ok(Progress::Waits),
                },
                Step::Answer(_) | Step::GiveUp => return Ok(Progress::Waits),
            };
            if !holds {
                return Ok(Progress::Fails);
            }
            *place += 1;
        }
    }

    /// `None` if it cannot be done, or for a rule that is not the first, not yet.
    #[inline]
    fn compute(
        &mut self,
        frame: &Frame,
        operation: &Operation,
        operands: &[Value],
        is_first: bool,
    ) -> Result<Option<Term>> {
        let values = &self.values[frame.values..];
        let value = |value: Value| values[value].as_ref().expect("a step comes after those that give its values");
        let operand = |at: usize| value(operands[at]);
        let found = match operation {
            Operation::Build(op) => {
                let mut children = Children::new();
                for child in operands {
                    children.push(value(*child).clone());
                }
                Some(Term::written(op.clone(), children, value(SUBJECT).span(), Style::Plain))
            }
            Operation::Bind => return Ok(operand(0).name().map(|name| Term::bind(name, operand(1).clone()))),
            Operation::Calculate(op) => {
                self.solver.operate(op, operand(0), operands.get(1).map(|right| value(*right)))?
            }
            Operation::Lookup => entry_named(operand(0), operand(1)).cloned(),
            Operation::Update(order) => Some(updated(operand(0), *order, operand(1).clone())),
            Operation::Decide { row, stage, gives } => {
                let Some((relation, _)) = relation_of(&frame.plan.rows[*row].0.stages[*stage]) else { return Ok(None) };
                if !is_first && matches!(relation, Relation::Calls(_) | Relation::Underivable(_)) {
                    return Ok(None);
                }
                let known = operands.iter().map(|place| Some(value(*place).clone()));
                let places: Vec<Option<Term>> = gives.then_some(None).into_iter().chain(known).collect();
                let inputs =
                    relation.invents().then(|| Term::new(Op::Seq, [CONTEXT, SUBJECT].map(|own| value(own).clone())));
                match self.solver.decide(relation, &places, inputs.as_slice())?.as_deref() {
                    Some([]) => None,
                    Some([only]) => match (&only[..], gives) {
                        ([(0, given)], true) if given.is_ground() => Some(given.clone()),
                        ([], false) => Some(value(SUBJECT).clone()),
                        _ => return Ok(None),
                    },
                    _ => return Ok(None),
                }
            }
            Operation::Child(_) | Operation::Name | Operation::Premise(_) => return Ok(None),
        };
        Ok(Some(found.unwrap_or_else(|| self.nothing.clone())))
    }
}

/// The usual case first, without a call.
#[inline(always)]
fn is_the_same(one: &Op, other: &Op) -> bool {
    if let (Op::User(one), Op::User(other)) = (one, other) { one == other } else { one == other }
}
