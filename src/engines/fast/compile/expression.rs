//! Terms in the places where they are evaluated, and the control between them.

use super::flow::{Extra, Label, Operand, Step, Var};
use super::{Compiler, VarInfo};
use crate::base::error::{Code, Error};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::engines::fast::instruction::Opcode;
use crate::engines::fast::value::{Value, Wrapping};
use crate::term::{Group, Op, Term};

/// Operands nested deeper than this go into a routine of their own, which keeps frames small.
pub const MAX_DEPTH: usize = 100;

/// What is given where control does not come, or where the goal takes no operand.
pub const NO_OPERAND: Operand = Operand::Word(Value::UNIT);

/// What to do with the value of a term.
#[derive(Clone, Copy)]
pub enum Goal {
    /// Give it as an operand. It may be a thunk, which the receiver is about to evaluate.
    Operand,
    Return,
    /// Put it in a variable, and jump to where several branches meet.
    Join(Var, Label),
    Test(Test),
}

#[derive(Clone, Copy)]
pub struct Test {
    pub yes: Label,
    pub no: Label,
    /// The term that is stuck if the value is not a boolean.
    pub span: Span,
    /// Whether the two labels only return `true` and `false`.
    pub returns: bool,
}

impl Compiler<'_> {
    pub(super) fn eval(&mut self, term: &Term, goal: Goal) -> Operand {
        if self.flow.known.is_none() || self.error.is_some() {
            self.flow.known = None;
            return NO_OPERAND;
        }
        deep(|| match term.op() {
            Op::App | Op::Invoke => self.application(term, goal),
            Op::Let => self.let_in(&term[0], &term[1], goal),
            Op::Local | Op::Letrec => {
                let group = Group::of(term);
                self.group(term, &group);
                let result = self.eval(group.body, goal);
                self.unbind(group.names());
                result
            }
            Op::If | Op::Ifz => self.branching(goal, |this, goal| this.conditional(term, goal)),
            Op::Case => self.branching(goal, |this, goal| this.case(term, goal)),
            Op::Binary(operator) if !operator.is_arithmetic() => self.predicate(term, goal),
            Op::Not | Op::IsZero => self.predicate(term, goal),
            Op::Fail | Op::TypeError => {
                let op = if *term.op() == Op::Fail { Opcode::Fail } else { Opcode::TypeError };
                self.emit(Step::new(op, &[], term.span()));
                NO_OPERAND
            }
            _ => {
                let operand = self.compute(term);
                self.deliver(operand, goal, term.span())
            }
        })
    }

    /// A term that takes no goal of its own.
    fn compute(&mut self, term: &Term) -> Operand {
        if let Some(operand) = self.named(term) {
            return self.disposable(operand);
        }
        match term.op() {
            Op::Lam | Op::Method => self.function(term, None),
            Op::Fix | Op::Rec => {
                let operand = self.fixed_point(term);
                self.disposable(operand)
            }
            Op::Binary(_) | Op::Neg | Op::Succ | Op::Pred => self.arithmetic(term),
            Op::Fst | Op::Snd | Op::Rep | Op::Project | Op::Select => self.component(term),
            Op::Update | Op::Override => self.replace(term),
            _ if self.is_constructor(term) => self.construct(term, Wrapping::NONE),
            _ => {
                self.error.get_or_insert(Error::new(Code::Stuck, "no rule evaluates this term").at(term.span()));
                NO_OPERAND
            }
        }
    }

    /// Evaluation overwrites a register, so literal code evaluates a copy and keeps the term that a name stands for.
    fn disposable(&mut self, operand: Operand) -> Operand {
        let needs_copy = self.mode.literal && !self.is_evaluated(operand);
        if needs_copy { self.produce(Step::loading(operand), VarInfo::Unknown) } else { operand }
    }

    /// The operand of an instruction that evaluates it before anything else happens.
    pub(super) fn operand(&mut self, term: &Term) -> Operand {
        self.nested(term, Goal::Operand)
    }

    pub(super) fn value(&mut self, term: &Term) -> Operand {
        let operand = self.operand(term);
        self.force(operand, term.span())
    }

    /// An argument, or a component of a constructor.
    pub(super) fn argument(&mut self, term: &Term, is_strict: bool) -> Operand {
        match (self.mode.by_value, is_strict) {
            (true, _) => self.value(term),
            (false, true) => self.operand(term),
            (false, false) => self.delay(term),
        }
    }

    pub(super) fn nested(&mut self, term: &Term, goal: Goal) -> Operand {
        if self.flow.depth >= MAX_DEPTH && !term.children().is_empty() {
            let thunk = self.thunk(term);
            return self.deliver(thunk, goal, term.span());
        }
        self.flow.depth += 1;
        let operand = self.eval(term, goal);
        self.flow.depth -= 1;
        operand
    }

    pub(super) fn force(&mut self, operand: Operand, span: Span) -> Operand {
        if self.is_evaluated(operand) {
            return operand;
        }
        let var = self.in_var(operand);
        self.emit(Step::new(Opcode::Force, &[var], span));
        self.learn_evaluated(var);
        Operand::Var(var)
    }

    pub(super) fn expect(&mut self, operand: Operand, what: u8, span: Span) -> Operand {
        let var = self.in_var(operand);
        self.emit(Step::new(Opcode::Expect, &[var], span).with_n(what));
        self.learn_evaluated(var);
        Operand::Var(var)
    }

    pub(super) fn deliver(&mut self, operand: Operand, goal: Goal, span: Span) -> Operand {
        match (goal, operand) {
            (Goal::Operand, _) => return operand,
            (Goal::Return, Operand::Word(_) | Operand::Function(_)) => {
                self.emit(Step { op: Opcode::ReturnConstant, ..Step::loading(operand) });
            }
            (Goal::Return, _) => {
                let op = if self.is_evaluated(operand) { Opcode::Return } else { Opcode::Enter };
                let var = self.in_var(operand);
                self.emit(Step::new(op, &[var], span));
            }
            (Goal::Join(var, label), _) => {
                if self.flow.known.is_some() {
                    if !self.is_evaluated(operand) {
                        self.vars[var.0 as usize] = VarInfo::Unknown;
                    }
                    self.flow.joins.entry(var).and_modify(|only| *only = None).or_insert(Some(operand));
                }
                self.emit_into(var, Step::loading(operand));
                self.jump(label);
            }
            (Goal::Test(test), Operand::Word(Value::TRUE)) => self.jump(test.yes),
            (Goal::Test(test), Operand::Word(Value::FALSE)) => self.jump(test.no),
            (Goal::Test(test), _) => {
                let var = self.in_var(operand);
                self.learn_evaluated(var);
                self.branch(Step::new(Opcode::IfTrue, &[var], test.span), test);
            }
        }
        NO_OPERAND
    }

    pub(super) fn branch(&mut self, condition: Step, test: Test) {
        self.emit(condition.with_x(Extra::Target(test.yes.0)));
        self.jump(test.no);
    }

    /// Runs `branches` with a goal that each of them can meet separately.
    pub(super) fn branching(&mut self, goal: Goal, branches: impl FnOnce(&mut Self, Goal)) -> Operand {
        if !matches!(goal, Goal::Operand) {
            branches(self, goal);
            return NO_OPERAND;
        }
        let (var, label) = (self.var(VarInfo::Evaluated), self.label());
        branches(self, Goal::Join(var, label));
        self.place(label);
        // Where all branches but one fail, its operand serves as it is, with all that is known of it.
        self.flow.joins.remove(&var).flatten().unwrap_or(Operand::Var(var))
    }

    pub(super) fn new_test(&mut self, span: Span) -> Test {
        Test { yes: self.label(), no: self.label(), span, returns: false }
    }

    fn conditional(&mut self, term: &Term, goal: Goal) {
        let test = self.new_test(term.span());
        if *term.op() == Op::Ifz {
            self.test_zero(&term[0], test, term.span());
        } else {
            self.nested(&term[0], Goal::Test(test));
        }
        for (label, branch) in [(test.yes, &term[1]), (test.no, &term[2])] {
            self.place(label);
            self.eval(branch, goal);
        }
    }

    fn let_in(&mut self, value: &Term, binder: &Term, goal: Goal) -> Operand {
        let is_strict = !self.mode.by_value && binder.name().is_some_and(|name| self.is_demanded(name, &binder[0]));
        let operand = self.argument(value, is_strict);
        self.under(binder, operand, |this, body| this.eval(body, goal))
    }
}
