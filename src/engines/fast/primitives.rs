//! The small operations that the inner loop is made of.

use super::instruction::{Field, Instruction, MONUS, expected};
use super::program::Selection;
use super::value::{Kind, MAX_ARITY, Value, Wrapping};
use crate::term::Binary;

#[inline(always)]
pub fn words_at<const N: usize>(words: &mut [Value], start: u32) -> &mut [Value; N] {
    (&mut words[start as usize..start as usize + N]).try_into().expect("the slice has N words")
}

/// Keeps a jump a jump and a short loop a loop. A conditional move would hold up the next dispatch until the comparison
/// is done, and unrolling costs more than it saves.
#[inline(always)]
pub fn keep_plain() {
    std::hint::black_box(());
}

/// The arm at a place. An early one is found by jumps, which the processor guesses, so that what follows need not wait
/// for the place to be loaded.
#[inline(always)]
pub fn guessed(arms: &[Instruction], place: usize) -> Option<&Instruction> {
    const EARLY: usize = 8;
    if place < EARLY {
        let mut left = place;
        for arm in arms {
            if std::hint::black_box(left) == 0 {
                return Some(arm);
            }
            left -= 1;
        }
    }
    arms.get(place)
}

#[cold]
#[inline(never)]
pub fn remember(remembered: &mut Vec<u32>, address: usize) {
    remembered.push(address as u32);
}

/// The value of a thunk that has been evaluated, and anything else as it is.
#[inline(always)]
pub fn peek(heap: &[Value], value: Value) -> Value {
    if value.is(Kind::THUNK) && !heap[value.payload()].is_marker() { heap[value.payload()] } else { value }
}

/// Copies what a closure or thunk has captured into registers.
#[inline(always)]
pub fn unpack(registers: &mut [Value], heap: &[Value], address: usize, header: Value) {
    // Copying a fixed number of words, some of them unwanted, is quicker than a loop.
    const FEW: usize = 4;
    const SEVERAL: usize = 8;
    match heap.get(address + 1..address + 1 + SEVERAL) {
        Some(words) if header.size() <= FEW => *words_at(registers, 0) = [words[0], words[1], words[2], words[3]],
        Some(words) if header.size() <= SEVERAL => registers[..SEVERAL].copy_from_slice(words),
        _ => unpack_many(registers, heap, address, header),
    }
}

#[cold]
#[inline(never)]
fn unpack_many(registers: &mut [Value], heap: &[Value], address: usize, header: Value) {
    registers[..header.size()].copy_from_slice(&heap[address + 1..][..header.size()]);
}

#[inline(always)]
pub fn gather<const N: usize>(words: &mut [Value], registers: &[Value; N], list: &[u16]) {
    let words = &mut words[..list.len()];
    for at in 0..list.len() {
        words[at] = registers[usize::from(list[at])];
        keep_plain();
    }
}

/// A list of arguments is padded with the registers that they would land in.
#[inline(always)]
pub fn listed(registers: &[Value], lists: &[u16], i: &Instruction) -> [Value; MAX_ARITY] {
    let list = &lists[i.constant() as usize..][..MAX_ARITY];
    let mut arguments = [Value::ZERO; MAX_ARITY];
    for index in 0..MAX_ARITY {
        arguments[index] = registers[usize::from(list[index])];
    }
    arguments
}

pub enum Side {
    Left(Value),
    Right(Value),
}

/// The content of a union that an `IfLeft` or an `IfRight` looks at, if its word shows that.
#[inline(always)]
pub fn side(heap: &[Value], union: Value, i: &Instruction) -> Option<Side> {
    match union.sides(i.constant()) {
        sides if sides.is_right() => Some(Side::Right(union.less(Wrapping(i.constant() - 1).alternative(1, 1)))),
        sides if sides.is_only_left() => Some(Side::Left(peek(heap, union.bare()))),
        _ => None,
    }
}

/// The field that a `Part` names, if it is in this cell.
#[inline(always)]
pub fn own_part(heap: &[Value], cell: Value, i: &Instruction) -> Option<Value> {
    let skipped = usize::from(i.b);
    (cell.is_cell() && cell.tag() >= u32::from(i.c)).then(|| heap[cell.payload() + skipped])
}

/// The same for a `Rest`.
#[inline(always)]
pub fn own_rest(heap: &[Value], cell: Value, i: &Instruction) -> Option<Value> {
    (cell.tag() == u32::from(i.c)).then(|| heap[cell.payload() + usize::from(i.b) - Field::PLACES])
}

#[inline(always)]
pub fn item(heap: &[Value], tuple: Value, i: &Instruction) -> Option<Value> {
    let index = i.constant() as usize;
    (tuple.is(Kind::TUPLE) && index < heap[tuple.payload()].size()).then(|| heap[tuple.payload() + 1 + index])
}

/// The offset of a field, if the value has this kind and the layout that the selection last met.
#[inline(always)]
pub fn field(heap: &[Value], value: Value, kind: u8, selection: &Selection) -> Option<usize> {
    (value.is(Kind(kind)) && heap[value.payload()].payload() == selection.layout).then_some(selection.offset)
}

#[inline(always)]
pub fn is_expected(value: Value, what: u8) -> bool {
    match what {
        expected::NUMBER => value.is_number(),
        expected::BOOLEAN => value == Value::TRUE || value == Value::FALSE,
        _ => value.is(Kind::FUNCTION) || value.is(Kind::CLOSURE),
    }
}

#[inline(always)]
pub fn operate(operator: u8, a: Value, b: Value) -> Option<Value> {
    if !a.both_small(b) {
        return None;
    }
    let (a, b) = (a.doubled(), b.doubled());
    let number = match Binary::ALL.get(usize::from(operator)) {
        None if operator == MONUS => monus(a, b),
        Some(Binary::Add) => a.checked_add(b),
        Some(Binary::Sub) => a.checked_sub(b),
        Some(Binary::Mul) => multiply(a, b),
        Some(Binary::Div) => divide(a, b),
        Some(Binary::Rem) => remainder(a, b),
        Some(Binary::Eq) => return Some(Value::boolean(a == b)),
        Some(Binary::Ne) => return Some(Value::boolean(a != b)),
        Some(Binary::Lt) => return Some(Value::boolean(a < b)),
        Some(Binary::Le) => return Some(Value::boolean(a <= b)),
        Some(Binary::Gt) => return Some(Value::boolean(a > b)),
        Some(Binary::Ge) => return Some(Value::boolean(a >= b)),
        _ => None,
    };
    number.map(Value::from_doubled)
}

// Arithmetic on doubled numbers. `None` leaves the operation to `term::number`.

#[inline(always)]
pub fn monus(a: i64, b: i64) -> Option<i64> {
    a.checked_sub(b).map(|difference| difference.max(0))
}

#[inline(always)]
pub fn multiply(a: i64, b: i64) -> Option<i64> {
    a.checked_mul(b >> 1)
}

#[inline(always)]
pub fn divide(a: i64, b: i64) -> Option<i64> {
    a.checked_div(b)?.checked_mul(2)
}

#[inline(always)]
pub fn remainder(a: i64, b: i64) -> Option<i64> {
    a.checked_rem(b)
}
