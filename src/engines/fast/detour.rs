//! The cases that are too rare for the inner loop and too common to leave it for: numbers of a few words, pairs that
//! are laid out otherwise than a selector expects, and constructors around an evaluated thunk.

use std::cmp::Ordering;

use super::heap::Nursery;
use super::instruction::{Field, Instruction, Opcode};
use super::primitives::peek;
use super::program::selector;
use super::value::{Kind, Value};
use super::wide::{WORDS, Wide};
use crate::term::Binary;

pub enum Detour {
    /// The instruction has this result.
    Gives(Value),
    Jumps(bool),
    /// It can run again with this as its operand.
    Retries(Value),
    Blocked,
}

/// Where a row of selectors leads.
pub enum Reached {
    Value(Value),
    /// The last fields of a longer cell: their address, and how many.
    Fields(usize, usize),
    /// This is not evaluated, or no pair.
    Obstacle(Value),
}

#[cold]
#[inline(never)]
pub fn detour(i: &Instruction, a: Value, b: Value, heap: &mut [Value], nursery: &mut Nursery) -> Detour {
    let result = match i.op {
        Opcode::Part | Opcode::Rest => part(i, a, heap, nursery).map(Detour::Gives),
        Opcode::IfLeft | Opcode::IfRight | Opcode::Switch if a.kind() == Kind::THUNK => {
            let content = Some(heap[a.payload()]).filter(|content| !content.is_marker());
            content.and_then(|content| content.wrap(a.wrapping())).map(Detour::Retries)
        }
        _ => arithmetic(i, a, b, heap, nursery),
    };
    result.unwrap_or(Detour::Blocked)
}

#[cold]
#[inline(never)]
pub fn part(i: &Instruction, whole: Value, heap: &mut [Value], nursery: &mut Nursery) -> Option<Value> {
    match reach(i, whole, heap) {
        Reached::Value(value) => Some(value),
        Reached::Fields(address, count) => {
            let start = nursery.reserve(count)?;
            heap.copy_within(address..address + count, start);
            Some(Value::cell(count, start))
        }
        Reached::Obstacle(_) => None,
    }
}

/// `None` if the nursery is full.
#[cold]
#[inline(never)]
pub fn take(i: &Instruction, whole: Value, heap: &mut [Value], nursery: &mut Nursery) -> Option<Value> {
    part(i, whole, heap, nursery).or_else(|| {
        let start = nursery.reserve(2)?;
        (heap[start], heap[start + 1]) = (Value::header(1, selector(Field(i.b)).0), whole);
        Some(Value::new(Kind::THUNK, start))
    })
}

/// Follows the selectors of a `Part` or a `Rest`, without evaluating anything.
pub fn reach(i: &Instruction, mut whole: Value, heap: &[Value]) -> Reached {
    let (mut skipped, is_rest) = (Field(i.b).place(), Field(i.b).is_rest());
    loop {
        while peek(heap, whole) != whole {
            whole = peek(heap, whole);
        }
        if !whole.is_cell() {
            return Reached::Obstacle(whole);
        }
        let (last, field) = (whole.fields() - 1, |at: usize| heap[whole.payload() + at]);
        match skipped.cmp(&last) {
            Ordering::Less if is_rest => return Reached::Fields(whole.payload() + skipped, last + 1 - skipped),
            Ordering::Less => return Reached::Value(field(skipped)),
            Ordering::Equal if is_rest => return Reached::Value(field(last)),
            _ => (whole, skipped) = (field(last), skipped - last),
        }
    }
}

#[inline(always)]
fn arithmetic(i: &Instruction, a: Value, b: Value, heap: &mut [Value], nursery: &mut Nursery) -> Option<Detour> {
    let (operator, has_constant) = i.op.operator()?;
    let right = if has_constant { Value::from_doubled(i.doubled()) } else { b };
    let (left, right) = (wide(a, heap)?, wide(right, heap)?);
    let holds = |holds| Some(Detour::Jumps(holds));
    let result = match operator {
        Binary::Eq => return holds(left.compare(right).is_eq()),
        Binary::Ne => return holds(left.compare(right).is_ne()),
        Binary::Lt => return holds(left.compare(right).is_lt()),
        Binary::Le => return holds(left.compare(right).is_le()),
        Binary::Gt => return holds(left.compare(right).is_gt()),
        Binary::Ge => return holds(left.compare(right).is_ge()),
        _ if matches!(i.op, Opcode::Monus | Opcode::MonusConstant | Opcode::Pred) && left.compare(right).is_lt() => {
            return None;
        }
        _ => left.calculate(operator, right)?,
    };
    nursery.store(result, heap).map(Detour::Gives)
}

#[inline(always)]
fn wide(number: Value, heap: &[Value]) -> Option<Wide> {
    match peek(heap, number) {
        number if number.is_small() => Some(Wide::of_small(number)),
        number if number.is(Kind::WIDE) => Some(Wide::of_words(&heap[number.payload()..][..WORDS])),
        _ => None,
    }
}
