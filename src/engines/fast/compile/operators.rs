//! Arithmetic, comparisons and connectives.

use super::expression::{Goal, Test};
use super::flow::{Operand, Step};
use super::{Compiler, VarInfo};
use crate::base::source::Span;
use crate::engines::fast::instruction::{Opcode, expected};
use crate::engines::fast::value::Value;
use crate::term::{Binary, Op, Term};

const ONE: u32 = 2;

impl Compiler<'_> {
    pub(super) fn arithmetic(&mut self, term: &Term) -> Operand {
        let span = term.span();
        let step = match *term.op() {
            Op::Binary(operator) => {
                let (left, right) = self.operands(term);
                self.operation(operator, left, right, span)
            }
            Op::Neg => self.unary(Opcode::MulConstant, term).with_constant(ONE.wrapping_neg()),
            Op::Succ => self.unary(Opcode::AddConstant, term).with_constant(ONE),
            _ if self.mode.pred_zero => self.unary(Opcode::MonusConstant, term).with_constant(ONE),
            _ => self.unary(Opcode::Pred, term).with_constant(ONE),
        };
        self.produce(step, VarInfo::Number)
    }

    fn unary(&mut self, op: Opcode, term: &Term) -> Step {
        let operand = self.operand(&term[0]);
        self.on_numbers(op, &[operand], term.span())
    }

    fn on_numbers(&mut self, op: Opcode, operands: &[Operand], span: Span) -> Step {
        let sources = self.in_vars(operands);
        sources.iter().for_each(|var| self.learn_number(*var));
        Step::new(op, &sources, span)
    }

    /// The instruction evaluates both, left first. If the right one runs code before that, the left must be ready.
    fn operands(&mut self, term: &Term) -> (Operand, Operand) {
        let mut left = self.operand(&term[0]);
        let is_ready = if self.mode.in_order { self.is_number(left) } else { self.is_evaluated(left) };
        let mut right = &term[1];
        while !self.mode.in_order && matches!(right.op(), Op::Fst | Op::Snd | Op::Rep | Op::Case) {
            // A selector is soon done, and only a failure could show that it came first.
            match right.children() {
                [union, left, arm] if *left[0].op() == Op::Fail && union.size() <= 3 && arm.size() <= 8 => {
                    right = &arm[0]
                }
                [.., whole] if *right.op() != Op::Case => right = whole,
                _ => break,
            }
        }
        if !is_ready && !matches!(right.op(), Op::Var(_) | Op::Const(_) | Op::Num(_)) {
            left = self.expect(left, expected::NUMBER, term.span());
        }
        (left, self.operand(&term[1]))
    }

    fn operation(&mut self, operator: Binary, left: Operand, right: Operand, span: Span) -> Step {
        let (on_registers, on_constant) = match operator {
            Binary::Add => (Opcode::Add, Opcode::AddConstant),
            Binary::Sub if self.mode.naturals => (Opcode::Monus, Opcode::MonusConstant),
            Binary::Sub => (Opcode::Sub, Opcode::AddConstant),
            Binary::Mul => (Opcode::Mul, Opcode::MulConstant),
            Binary::Div => (Opcode::Div, Opcode::DivConstant),
            Binary::Rem => (Opcode::Rem, Opcode::RemConstant),
            _ => {
                let found = Opcode::COMPARISONS.iter().find(|(comparison, ..)| *comparison == operator);
                found.map(|(_, registers, constant)| (*registers, *constant)).expect("connectives are compiled apart")
            }
        };
        match (constant(left), constant(right), mirrored(operator)) {
            (_, Some(constant), _) => {
                let constant = if on_registers == Opcode::Sub { -constant } else { constant };
                self.on_numbers(on_constant, &[left], span).with_constant(constant as u32)
            }
            (Some(_), None, Some(mirrored)) => self.operation(mirrored, right, left, span),
            _ => self.on_numbers(on_registers, &[left, right], span),
        }
    }

    /// A term whose value is a boolean, compiled as jumps.
    pub(super) fn predicate(&mut self, term: &Term, goal: Goal) -> Operand {
        self.branching(goal, |this, goal| match (term.op(), goal) {
            (Op::Binary(operator), _) if operator.is_logical() && this.mode.plain_connectives => {
                this.plain_connective(*operator, term, goal);
            }
            (_, Goal::Test(test)) => this.test(term, Test { span: term.span(), ..test }),
            _ => {
                let test = Test { returns: matches!(goal, Goal::Return), ..this.new_test(term.span()) };
                this.test(term, test);
                for (label, value) in [(test.yes, Value::TRUE), (test.no, Value::FALSE)] {
                    this.place(label);
                    this.deliver(Operand::Word(value), goal, term.span());
                }
            }
        })
    }

    fn test(&mut self, term: &Term, test: Test) {
        match *term.op() {
            Op::Not => {
                self.nested(&term[0], Goal::Test(Test { yes: test.no, no: test.yes, returns: false, ..test }));
            }
            Op::Binary(operator) if operator.is_logical() => {
                let right = self.label();
                let (yes, no) = if operator == Binary::And { (right, test.no) } else { (test.yes, right) };
                self.nested(&term[0], Goal::Test(Test { yes, no, returns: false, ..test }));
                self.place(right);
                self.eval(&term[1], Goal::Test(test));
            }
            Op::Binary(operator) => {
                let (left, right) = self.operands(term);
                let step = self.operation(operator, left, right, term.span());
                self.branch(step, test);
            }
            _ => self.test_zero(&term[0], test, term.span()),
        }
    }

    pub(super) fn test_zero(&mut self, number: &Term, test: Test, span: Span) {
        // On the naturals `a − b` is zero when a ≤ b, which is how they are compared.
        let step = if *number.op() == Op::Binary(Binary::Sub) && self.mode.naturals {
            let (left, right) = self.operands(number);
            self.operation(Binary::Le, left, right, number.span())
        } else {
            let number = self.operand(number);
            self.on_numbers(Opcode::IfEqConstant, &[number], span)
        };
        self.branch(step, test);
    }

    /// By value both operands are evaluated and checked. By name it is a conditional on the left one.
    fn plain_connective(&mut self, operator: Binary, term: &Term, goal: Goal) {
        let (span, test) = (term.span(), self.new_test(term.span()));
        let mut right = None;
        if self.mode.by_value {
            let [left, checked] = [&term[0], &term[1]].map(|side| {
                let operand = self.operand(side);
                self.expect(operand, expected::BOOLEAN, span)
            });
            self.deliver(left, Goal::Test(test), span);
            right = Some(checked);
        } else {
            self.nested(&term[0], Goal::Test(test));
        }
        let (decided, undecided) = if operator == Binary::Or { (test.yes, test.no) } else { (test.no, test.yes) };
        self.place(decided);
        self.deliver(Operand::Word(Value::boolean(operator != Binary::And)), goal, span);
        self.place(undecided);
        match right {
            Some(right) => self.deliver(right, goal, span),
            None => self.eval(&term[1], goal),
        };
    }
}

/// A doubled number that fits in an instruction, even if negated.
pub fn constant(operand: Operand) -> Option<i32> {
    let Operand::Word(word) = operand else { return None };
    i32::try_from(word.doubled()).ok().filter(|doubled| word.is_small() && *doubled != i32::MIN)
}

/// The operator that gives the same result with its operands exchanged.
fn mirrored(operator: Binary) -> Option<Binary> {
    match operator {
        Binary::Add | Binary::Mul | Binary::Eq | Binary::Ne => Some(operator),
        Binary::Lt => Some(Binary::Gt),
        Binary::Le => Some(Binary::Ge),
        Binary::Gt => Some(Binary::Lt),
        Binary::Ge => Some(Binary::Le),
        _ => None,
    }
}
