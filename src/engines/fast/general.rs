//! What the inner loop leaves: big numbers, calls with too few or too many arguments, a first look at a record's
//! layout, and every error.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::detour::{Reached, reach};
use super::instruction::{Instruction, Opcode, expected};
use super::primitives::{is_expected, unpack};
use super::program::{UPDATE, partial_application, reapplication};
use super::runtime::Runtime;
use super::value::{Kind, Link, MAX_ARITY, Value, Wrapping};
use super::wide::{self, Wide};
use crate::base::error::{Code, Error};
use crate::base::limits::Budget;
use crate::base::wording::counted;
use crate::term::Number;
use crate::term::number::{Scalar, calculate};

/// What keeps an instruction from finishing.
pub enum Trap {
    /// This thunk must be evaluated first.
    Thunk(Value),
    /// This many words of heap are needed.
    HeapFull(usize),
    Error(Error),
}

impl From<Error> for Trap {
    fn from(error: Error) -> Trap {
        Trap::Error(error)
    }
}

type Outcome<T = ()> = Result<T, Trap>;

impl Runtime {
    /// Carries out the current instruction, or prepares it so that the inner loop can.
    pub(super) fn general_step(&mut self, budget: &mut Budget) -> Outcome {
        use Opcode::*;
        let i = self.program.code[self.pc];
        match i.op {
            Fail => Err(Error::new(Code::Fail, format!("evaluation reached `{}`", self.mode.fail_word)).into()),
            TypeError => Err(stuck("evaluation reached `typeerror`")),
            Numeral => {
                self.room(wide::WORDS)?;
                let number = self.heap.store_number(self.program.numerals[i.constant() as usize].clone());
                self.set(&i, number)
            }
            Force | Enter => self.operand(i.a).map(drop),
            Expect => self.expect(i.a, i.n).map(drop),
            IfTrue | IfFalse => self.expect(i.a, expected::BOOLEAN).map(drop),
            IfLeft | IfRight | Switch => self.case(&i),
            Unwrap => self.unwrap(i.a, Wrapping(i.constant())).map(drop),
            Part | Rest => self.part(&i),
            Item => {
                let tuple = self.operand_of(i.a, Kind::TUPLE, "a tuple")?;
                match self.heap.contents(tuple).len() {
                    length if length > i.constant() as usize => Ok(()),
                    length => Err(stuck(format!("there is no such item in a tuple of {}", counted(length, "item")))),
                }
            }
            Select | Method | Replace | TrySelect => self.select(&i),
            Join => {
                let halves = [i.a, i.b].map(|register| self.heap.contents(self.register(register))).concat();
                self.room(halves.len() + 1)?;
                let joined = self.heap.allocate(Kind(i.n), i.x, &halves);
                self.set(&i, joined)
            }
            Apply1 | Apply2 | ApplyMany | TailApply1 | TailApply2 | TailApplyMany => self.apply(&i),
            _ => self.arithmetic(&i, budget),
        }
    }

    /// Starts on a thunk, and comes back to the current instruction afterwards.
    pub(super) fn enter(&mut self, thunk: Value) {
        let (top, header) = (self.program.sites[self.pc].live.top(), self.heap.words[thunk.payload()]);
        let update = self.fp + usize::from(top);
        let words = [Link::new(self.pc, top, top).0, thunk, Link::new(UPDATE, 2, 2).0];
        self.stack[update..update + words.len()].copy_from_slice(&words);
        (self.fp, self.pc) = (update + 2, header.entry().address());
        self.extend_stack();
        unpack(&mut self.stack[self.fp + 1..], &self.heap.words, thunk.payload(), header);
        self.heap.words[thunk.payload()] = Value::RUNNING;
    }

    fn register(&self, register: u16) -> Value {
        self.stack[self.fp + usize::from(register)]
    }

    fn set(&mut self, i: &Instruction, value: Value) -> Outcome {
        self.stack[self.fp + usize::from(i.dst)] = value;
        self.pc += 1;
        Ok(())
    }

    fn room(&self, words: usize) -> Outcome {
        if self.heap.has_room(words) { Ok(()) } else { Err(Trap::HeapFull(words)) }
    }

    fn evaluated(&mut self, mut value: Value) -> Outcome<Value> {
        while value.is_delayed() {
            let state = self.heap.words[value.payload()];
            match state.kind() {
                Kind::HEADER => return Err(Trap::Thunk(value)),
                Kind::RUNNING => return Err(Error::new(Code::Loop, "this value needs itself to be computed").into()),
                Kind::FAILED => return Err(self.failures[state.payload()].clone().into()),
                Kind::ABANDONED => {
                    self.is_stale = true;
                    return Err(Error::limit("an earlier evaluation of this value was cut short").into());
                }
                _ => value = state,
            }
        }
        Ok(value)
    }

    fn operand(&mut self, register: u16) -> Outcome<Value> {
        let value = self.evaluated(self.register(register))?;
        self.stack[self.fp + usize::from(register)] = value;
        Ok(value)
    }

    fn operand_of(&mut self, register: u16, kind: Kind, name: &str) -> Outcome<Value> {
        let value = self.operand(register)?;
        if value.is(kind) { Ok(value) } else { Err(self.mismatch(name, value)) }
    }

    fn expect(&mut self, register: u16, what: u8) -> Outcome<Value> {
        let value = self.operand(register)?;
        match what {
            _ if is_expected(value, what) => Ok(value),
            expected::NUMBER => Err(self.mismatch("a number", value)),
            expected::BOOLEAN => Err(self.mismatch("a boolean", value)),
            _ => Err(self.mismatch("a function", value)),
        }
    }

    fn unwrap(&mut self, register: u16, wrapping: Wrapping) -> Outcome<Value> {
        let value = self.operand(register)?;
        value.unwrap(wrapping).ok_or_else(|| self.mismatch(&self.describe_wrapping(wrapping), value))
    }

    fn case(&mut self, i: &Instruction) -> Outcome {
        let (abstraction, last) =
            (Wrapping(i.constant()).abstraction(), if i.op == Opcode::Switch { usize::from(i.n) } else { 1 });
        let mut content =
            if abstraction == Wrapping::NONE { self.operand(i.a)? } else { self.unwrap(i.a, abstraction)? };
        let mut place = 0;
        while place < last {
            let union = self.evaluated(content)?;
            if let Some(left) = union.unwrap(Wrapping::INL) {
                content = left;
                break;
            }
            content = union.unwrap(Wrapping::INR).ok_or_else(|| self.mismatch("`inl` or `inr`", union))?;
            place += 1;
        }
        self.set(i, content)?;
        self.pc = match i.op {
            Opcode::Switch if place < last => self.program.code[self.pc + place].x as usize,
            Opcode::Switch => self.pc + last,
            op if (op == Opcode::IfRight) == (place == last) => i.x as usize,
            _ => self.pc,
        };
        Ok(())
    }

    fn part(&mut self, i: &Instruction) -> Outcome {
        match reach(i, self.operand(i.a)?, &self.heap.words) {
            Reached::Value(_) => Ok(()),
            Reached::Fields(_, count) => self.room(count),
            Reached::Obstacle(obstacle) => {
                self.evaluated(obstacle).and_then(|found| Err(self.mismatch("a pair", found)))
            }
        }
    }

    fn select(&mut self, i: &Instruction) -> Outcome {
        let (value, kind) = (self.operand(i.a)?, Kind(i.n));
        let is_record_as_object = i.op == Opcode::Method && value.is(Kind::RECORD);
        if !value.is(kind) && !is_record_as_object {
            return Err(self.mismatch(if kind == Kind::RECORD { "a record" } else { "an object" }, value));
        }
        let index = if i.op == Opcode::Replace { i.x } else { i.constant() };
        let layout = self.heap.words[value.payload()].payload();
        let position = self.program.place_of(self.program.selections[index as usize].label, layout);
        let selection = &mut self.program.selections[index as usize];
        match position {
            Some(position) if is_record_as_object => self.set(i, self.heap.contents(value)[position]),
            Some(position) => {
                (selection.layout, selection.offset) = (layout, position + 1);
                Ok(())
            }
            None if i.op == Opcode::TrySelect => self.set(i, Value::NOTHING),
            None if value.is(Kind::RECORD) => Err(stuck(format!("the record has no field `{}`", selection.label))),
            None => Err(stuck(format!("the object has no method `{}`", selection.label))),
        }
    }

    fn apply(&mut self, i: &Instruction) -> Outcome {
        let function = self.expect(i.a, expected::FUNCTION)?;
        let header = if function.is(Kind::FUNCTION) { function } else { self.heap.words[function.payload()] };
        let (arity, count) = (header.entry().arity(), usize::from(i.n));
        let inline = [i.b, i.c];
        let registers = if count <= inline.len() { &inline[..] } else { &self.program.lists[i.constant() as usize..] };
        let mut words: SmallVec<[Value; MAX_ARITY + 1]> = SmallVec::from_slice(&[function]);
        words.extend(registers[..count].iter().map(|register| self.register(*register)));
        if count < arity {
            self.room(words.len() + 1)?;
            let partial = self.heap.allocate(Kind::CLOSURE, partial_application(count, arity - count).0, &words);
            if !i.op.is_tail_call() {
                return self.set(i, partial);
            }
            let link = Link(self.stack[self.fp]);
            (self.fp, self.pc) = (self.fp - link.distance(), link.address());
            self.stack[self.fp + link.register()] = partial;
        } else if count > arity {
            // One frame waits with the arguments left over, and the frame above it makes the first call.
            let origin = Value::from_index(self.origin());
            if !i.op.is_tail_call() {
                self.fp += usize::from(i.top);
                self.stack[self.fp] = Link::new(self.pc + 1, i.dst, i.top).0;
            }
            let (now, later) = words.split_at(arity + 1);
            let size = 3 + later.len();
            let waiting = &mut self.stack[self.fp..];
            (waiting[1], waiting[size + 1]) = (origin, origin);
            waiting[3..size].copy_from_slice(later);
            waiting[size] = Link::new(reapplication(later.len()), 2, size as u16).0;
            waiting[size + 2..][..now.len()].copy_from_slice(now);
            (self.fp, self.pc) = (self.fp + size, reapplication(arity));
            self.extend_stack();
        }
        Ok(())
    }

    /// The address of the instruction in the user's code that is being carried out.
    pub(super) fn origin(&self) -> usize {
        let is_reapplication = (reapplication(1)..=reapplication(MAX_ARITY)).contains(&self.pc);
        if is_reapplication { self.register(1).as_small() as usize } else { self.pc }
    }

    fn arithmetic(&mut self, i: &Instruction, budget: &mut Budget) -> Outcome {
        let (operator, has_constant) = i.op.operator().expect("the inner loop finishes every other instruction");
        let left = self.expect(i.a, expected::NUMBER)?;
        let right = if has_constant { Value::from_doubled(i.doubled()) } else { self.expect(i.b, expected::NUMBER)? };
        if i.op == Opcode::Pred && left == Value::ZERO {
            let error = Error::new(Code::Fail, "zero has no predecessor");
            return Err(error.hint("`:pred-zero on` makes `pred(zero)` reduce to `zero`").into());
        }
        self.room(wide::WORDS)?;
        let naturals = matches!(i.op, Opcode::Monus | Opcode::MonusConstant);
        match calculate(operator, &self.number(left), &self.number(right), naturals, budget)? {
            Scalar::Number(number) => {
                let number = self.heap.store_number(number);
                return self.set(i, number);
            }
            Scalar::Boolean(true) => self.pc = i.x as usize,
            Scalar::Boolean(false) => self.pc += 1,
        }
        Ok(())
    }

    pub(super) fn number(&self, value: Value) -> Cow<'_, Number> {
        match value.kind() {
            _ if value.is_small() => Cow::Owned(value.as_small().into()),
            Kind::WIDE => Cow::Owned(Wide::of_words(&self.heap.words[value.payload()..]).number()),
            _ => Cow::Borrowed(self.heap.big(value)),
        }
    }

    fn mismatch(&self, expected: &str, found: Value) -> Trap {
        let found = match found.kind() {
            _ if found.wrapping() != Wrapping::NONE => &self.describe_wrapping(found.wrapping()),
            Kind::PAIR => "a pair",
            Kind::CLOSURE | Kind::FUNCTION => "a function",
            Kind::TUPLE => "a tuple",
            Kind::RECORD => "a record",
            Kind::OBJECT => "an object",
            Kind::UNIT => "`()`",
            Kind::TRUE | Kind::FALSE => "a boolean",
            _ => "a number",
        };
        stuck(format!("expected {expected}, found {found}"))
    }

    fn describe_wrapping(&self, wrapping: Wrapping) -> String {
        match wrapping.type_index() {
            Some(index) => format!("a value of the abstract type `{}`", self.program.types.items[index]),
            None if wrapping.outermost() == Wrapping::INL => "an `inl`".to_owned(),
            None => "an `inr`".to_owned(),
        }
    }
}

fn stuck(message: impl Into<String>) -> Trap {
    Trap::Error(Error::new(Code::Stuck, message))
}
