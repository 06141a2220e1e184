//! Terms whose evaluation is put off, with a thunk only where nothing cheaper will do.
//!
//! A value is built at once. A short computation that cannot be seen to have happened, such as `n + 1` or `tl l`, is
//! *attempted*: if its operands turn out to be evaluated and of the right kinds it is done now, and otherwise the thunk
//! is made after all.

use super::calls::{parameters, spine};
use super::expression::{Goal, MAX_DEPTH, NO_OPERAND};
use super::flow::{Extra, Operand, Step, Topic, Var};
use super::operators::constant;
use super::{Compiler, VarInfo};
use crate::base::limits::deep;
use crate::engines::fast::instruction::{MONUS, Opcode};
use crate::engines::fast::value::Wrapping;
use crate::term::{Binary, Op, Term};

/// The most nodes that one attempt may cover.
const ATTEMPTED_NODES: usize = 32;

struct Attempt {
    nodes_left: usize,
    /// The results that may be `NOTHING` and that no later step of the attempt has taken in.
    unchecked: Vec<Var>,
}

impl Compiler<'_> {
    pub(super) fn delay(&mut self, term: &Term) -> Operand {
        if self.flow.known.is_none() {
            return NO_OPERAND;
        }
        if self.mode.literal {
            return self.delay_literally(term);
        }
        if let Some(operand) = self.atom(term) {
            return operand;
        }
        if self.flow.depth >= MAX_DEPTH {
            return self.thunk(term);
        }
        self.flow.depth += 1;
        let operand = deep(|| self.build_now(term).or_else(|| self.attempt(term)).unwrap_or_else(|| self.thunk(term)));
        self.flow.depth -= 1;
        operand
    }

    fn delay_literally(&mut self, term: &Term) -> Operand {
        let delayed = match (term.op(), self.named(term)) {
            (Op::Var(_), Some(operand)) => return operand,
            (Op::Lam, _) => return self.function(term, None),
            (_, Some(constant)) => constant,
            _ => self.thunk(term),
        };
        let origin = self.origin(term, None);
        self.kept(delayed, origin)
    }

    fn atom(&mut self, term: &Term) -> Option<Operand> {
        self.named(term).or_else(|| self.word(term).map(Operand::Word))
    }

    /// A term whose evaluation only allocates.
    fn build_now(&mut self, term: &Term) -> Option<Operand> {
        match term.op() {
            Op::Lam | Op::Fix => return Some(self.eval(term, Goal::Operand)),
            _ if self.mode.by_value => return None,
            _ if self.is_constructor(term) => return Some(self.construct(term, Wrapping::NONE)),
            _ => {}
        }
        let (head, applications) = spine(term);
        if *head.op() == Op::Lam && parameters(head, applications.len() + 1).0.len() > applications.len() {
            return Some(self.eval(term, Goal::Operand));
        }
        let function = self.named(head)?;
        if self.program.routine(self.routine_of(function)?).signature.arity > applications.len() {
            return Some(self.call(function, None, &applications, Goal::Operand));
        }
        let (function, signature) = self.inlinable(head, applications.len())?;
        if signature.arity < applications.len()
            || !self.is_constructor(parameters(&function.abstraction, signature.arity).1)
        {
            return None;
        }
        let arguments = self.arguments(&applications, 0);
        Some(self.inline(&function, &arguments, Self::delay))
    }

    fn attempt(&mut self, term: &Term) -> Option<Operand> {
        if self.mode.by_value {
            return None;
        }
        let (length, known) = (self.flow.steps.len(), self.flow.known);
        let mut attempt = Attempt { nodes_left: ATTEMPTED_NODES, unchecked: Vec::new() };
        let result = self.try_term(term, &mut attempt);
        let last = self.flow.steps.last().and_then(|step| step.dst);
        match (result, &attempt.unchecked[..]) {
            (Some(_), []) => return result,
            (Some(Operand::Var(var)), [unchecked]) if var == *unchecked && last == Some(var) => {
                let (step, done) = (self.flow.steps.pop()?, self.label());
                self.emit(step.with_x(Extra::Target(done.0)));
                // What the attempt took apart is not kept for the thunk: it could hold more than the term's variables.
                self.flow.known = known;
                let thunk = self.making_thunk(term);
                self.emit_into(var, thunk);
                self.place(done);
                return result;
            }
            _ => {}
        }
        self.flow.steps.truncate(length);
        self.flow.known = known;
        None
    }

    fn try_term(&mut self, term: &Term, attempt: &mut Attempt) -> Option<Operand> {
        attempt.nodes_left = attempt.nodes_left.checked_sub(1)?;
        if let Some(operand) = self.atom(term) {
            return Some(operand);
        }
        match *term.op() {
            Op::Binary(operator) if !operator.is_logical() => {
                let (left, right) = (self.try_term(&term[0], attempt)?, self.try_term(&term[1], attempt)?);
                let is_monus = operator == Binary::Sub && self.mode.naturals;
                let addend = match operator {
                    Binary::Add => constant(right),
                    Binary::Sub if !is_monus => constant(right).map(|constant| -constant),
                    _ => None,
                };
                let step = match addend {
                    Some(addend) => Step::new(Opcode::TryAddConstant, &[self.in_var(left)], term.span())
                        .with_constant(addend as u32),
                    None => Step::new(Opcode::TryOperator, &self.in_vars(&[left, right]), term.span())
                        .with_n(if is_monus { MONUS } else { operator as u8 }),
                };
                Some(self.try_step(step, attempt))
            }
            Op::Fst | Op::Snd | Op::Rep | Op::Project | Op::Select => {
                let (whole, topic) = self.selector(term);
                self.try_component(whole, topic, attempt)
            }
            Op::Case => {
                let (side, arm) = match (term[1][0].op(), term[2][0].op()) {
                    (Op::Fail, _) => (Wrapping::INR, &term[2]),
                    (_, Op::Fail) => (Wrapping::INL, &term[1]),
                    _ => return None,
                };
                let (union, abstraction) = self.scrutinee(term);
                let content = self.try_component(union, Topic::Content(abstraction.around(side)?), attempt)?;
                self.under(arm, content, |this, body| this.try_term(body, attempt))
            }
            Op::App => {
                let (head, applications) = spine(term);
                let (function, signature) = self.inlinable(head, applications.len())?;
                let arguments = applications.iter().map(|application| self.try_term(&application[1], attempt));
                let arguments = arguments.collect::<Option<Vec<_>>>().filter(|all| all.len() == signature.arity)?;
                self.inline(&function, &arguments, |this, body| this.try_term(body, attempt))
            }
            _ => None,
        }
    }

    fn try_component(&mut self, whole: &Term, topic: Topic, attempt: &mut Attempt) -> Option<Operand> {
        let (span, whole) = (whole.span(), self.try_term(whole, attempt)?);
        if let Some(component) = self.recall(whole, topic) {
            return Some(component);
        }
        if matches!(topic, Topic::Half(index) if self.recall(whole, Topic::Half(1 - index)).is_some()) {
            return Some(self.take(whole, topic, span));
        }
        let whole = self.in_var(whole);
        let step = self.taking(whole, topic, span);
        let op = match step.op {
            Opcode::Half => Opcode::TryHalf,
            Opcode::Item => Opcode::TryItem,
            Opcode::Select => Opcode::TrySelect,
            _ => Opcode::TryUnwrap,
        };
        Some(self.try_step(Step { op, ..step }, attempt))
    }

    fn try_step(&mut self, step: Step, attempt: &mut Attempt) -> Operand {
        attempt.unchecked.retain(|var| !step.sources.contains(var));
        let result = self.var(VarInfo::Unknown);
        self.emit_into(result, step.with_x(Extra::Next));
        attempt.unchecked.push(result);
        Operand::Var(result)
    }
}
