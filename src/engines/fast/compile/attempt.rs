//! Does a short computation, such as `n + 1`, `tl l` or `max a b`, in place of making its thunk.
//!
//! If its operands turn out to be evaluated and of the right kinds, no one can see that it has happened. Otherwise it
//! gives `NOTHING`, as does all that needs its result, and the thunk is made after all.

use super::cases::Alternatives;
use super::expression::Goal;
use super::flow::{Extra, Label, Operand, Step, Topic, Var};
use super::operators::constant;
use super::{Compiler, VarInfo};
use crate::engines::fast::instruction::{MONUS, Opcode};
use crate::engines::fast::value::Value;
use crate::term::{Binary, Op, Term};

/// The most nodes that one attempt may cover.
const ATTEMPTED_NODES: usize = 48;

struct Attempt {
    nodes_left: usize,
    /// The results that may be `NOTHING`.
    doubtful: Vec<Var>,
}

impl Compiler<'_> {
    pub(super) fn attempt(&mut self, term: &Term) -> Option<Operand> {
        if self.mode.by_value {
            return None;
        }
        let (length, labels, known) = (self.flow.steps.len(), self.flow.places.len(), self.flow.known);
        let mut attempt = Attempt { nodes_left: ATTEMPTED_NODES, doubtful: Vec::new() };
        let result = self.try_term(term, &mut attempt).filter(|result| *result != Operand::Word(Value::NOTHING));
        match result {
            Some(Operand::Var(var)) if attempt.doubtful.contains(&var) => {
                let last = self.flow.steps.pop_if(|step| step.dst == Some(var) && step.x == Extra::Next);
                let (step, done) =
                    (last.unwrap_or_else(|| Step::new(Opcode::IfMade, &[var], term.span())), self.label());
                self.emit(step.with_x(Extra::Target(done.0)));
                // What the attempt took apart is not kept for the thunk: it could hold more than the term's variables.
                self.flow.known = known;
                let thunk = self.making_thunk(term);
                self.emit_into(var, thunk);
                self.place(done);
            }
            Some(_) => {}
            None => {
                self.flow.steps.truncate(length);
                self.flow.places.truncate(labels);
                self.flow.arrivals.truncate(labels);
                self.flow.known = known;
            }
        }
        result
    }

    fn try_term(&mut self, term: &Term, attempt: &mut Attempt) -> Option<Operand> {
        attempt.nodes_left = attempt.nodes_left.checked_sub(1)?;
        if let Some(operand) = self.atom(term) {
            return Some(operand);
        }
        match *term.op() {
            Op::Fail => Some(Operand::Word(Value::NOTHING)),
            Op::Binary(operator) if !operator.is_logical() => self.try_operator(operator, term, attempt),
            Op::Fst | Op::Snd | Op::Rep | Op::Project | Op::Select => {
                let (whole, topic) = self.selector(term);
                let whole = self.try_term(whole, attempt)?;
                Some(self.try_component(whole, topic, term, attempt))
            }
            Op::Let => {
                let value = self.try_term(&term[0], attempt)?;
                self.under(&term[1], value, |this, body| this.try_term(body, attempt))
            }
            Op::If => self.try_conditional(term, attempt),
            Op::Case => self.try_case(term, attempt),
            _ => None,
        }
    }

    fn try_operator(&mut self, operator: Binary, term: &Term, attempt: &mut Attempt) -> Option<Operand> {
        let (left, right) = (self.try_term(&term[0], attempt)?, self.try_term(&term[1], attempt)?);
        let is_monus = operator == Binary::Sub && self.mode.naturals;
        let addend = match operator {
            Binary::Add => constant(right),
            Binary::Sub if !is_monus => constant(right).map(|constant| -constant),
            _ => None,
        };
        let number = if is_monus { MONUS } else { operator as u8 };
        let step = match (addend, constant(right)) {
            (Some(addend), _) => {
                Step::new(Opcode::TryAddConstant, &[self.in_var(left)], term.span()).with_constant(addend as u32)
            }
            (_, Some(right)) => Step::new(Opcode::TryConstant, &[self.in_var(left)], term.span())
                .with_constant(right as u32)
                .with_n(number),
            _ => Step::new(Opcode::TryOperator, &self.in_vars(&[left, right]), term.span()).with_n(number),
        };
        Some(self.try_step(step, attempt))
    }

    fn try_component(&mut self, whole: Operand, topic: Topic, term: &Term, attempt: &mut Attempt) -> Operand {
        if let Some(component) = self.recall(whole, topic) {
            return component;
        } else if self.is_reachable(whole, topic) {
            return self.take(whole, topic, term.span());
        }
        let whole = self.in_var(whole);
        let step = self.taking(whole, topic, term.span());
        let op = match step.op {
            Opcode::Part => Opcode::TryPart,
            Opcode::Rest => Opcode::TryRest,
            Opcode::Item => Opcode::TryItem,
            Opcode::Select => Opcode::TrySelect,
            _ => Opcode::TryUnwrap,
        };
        self.try_step(Step { op, ..step }, attempt)
    }

    fn try_step(&mut self, step: Step, attempt: &mut Attempt) -> Operand {
        let result = self.var(VarInfo::Unknown);
        self.emit_into(result, step.with_x(Extra::Next));
        attempt.doubtful.push(result);
        Operand::Var(result)
    }

    fn try_conditional(&mut self, term: &Term, attempt: &mut Attempt) -> Option<Operand> {
        let condition = self.try_term(&term[0], attempt)?;
        let condition = self.in_var(condition);
        let (meeting, test) =
            (self.guard(Step::new(Opcode::Guard, &[condition], term.span())), self.new_test(term.span()));
        self.deliver(Operand::Var(condition), Goal::Test(test), term.span());
        for (label, branch) in [(test.yes, &term[1]), (test.no, &term[2])] {
            self.place(label);
            self.try_branch(branch, meeting, attempt)?;
        }
        Some(self.meet(meeting, attempt))
    }

    fn try_case(&mut self, term: &Term, attempt: &mut Attempt) -> Option<Operand> {
        let alternatives = self.alternatives(term);
        let union = self.try_term(alternatives.union, attempt)?;
        let chosen = self.known_arm(union, &alternatives).or_else(|| self.try_only_arm(union, &alternatives, attempt));
        if let Some((arm, content)) = chosen {
            return self.under(arm, content, |this, body| this.try_term(body, attempt));
        }
        let union = self.in_var(union);
        let step = Step::new(Opcode::Guard, &[union], term.span()).with_constant(alternatives.abstraction.key());
        let (meeting, mut is_short) = (self.guard(step.with_n(alternatives.last() as u8)), true);
        self.switch(union, &alternatives, |this, body| is_short &= this.try_branch(body, meeting, attempt).is_some());
        is_short.then(|| self.meet(meeting, attempt))
    }

    /// The one arm that does not fail, if it needs its content and so passes a `NOTHING` on.
    fn try_only_arm<'t>(
        &mut self,
        union: Operand,
        alternatives: &Alternatives<'t>,
        attempt: &mut Attempt,
    ) -> Option<(&'t Term, Operand)> {
        let mut arms = alternatives.each().filter(|(_, arm)| *arm[0].op() != Op::Fail);
        let (wrapping, arm) = arms.next().filter(|_| arms.next().is_none())?;
        let mut selected = &arm[0];
        while matches!(selected.op(), Op::Fst | Op::Snd | Op::Project | Op::Select) {
            selected = &selected[0];
        }
        (*selected.op() == Op::Var(arm.name()?))
            .then(|| (arm, self.try_component(union, Topic::Content(wrapping), arm, attempt)))
    }

    /// Gives the variable that the branches after it set, and where they meet.
    fn guard(&mut self, step: Step) -> (Var, Label) {
        let (result, label) = (self.var(VarInfo::Unknown), self.label());
        self.emit_into(result, step.with_x(Extra::Target(label.0)));
        (result, label)
    }

    fn try_branch(&mut self, term: &Term, (result, label): (Var, Label), attempt: &mut Attempt) -> Option<()> {
        let value = self.try_term(term, attempt)?;
        self.emit_into(result, Step::loading(value));
        self.jump(label);
        Some(())
    }

    fn meet(&mut self, (result, label): (Var, Label), attempt: &mut Attempt) -> Operand {
        self.place(label);
        attempt.doubtful.push(result);
        Operand::Var(result)
    }
}
