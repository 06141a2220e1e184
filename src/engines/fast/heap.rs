//! The heap and its copying collector.
//!
//! One vector holds the nursery and then the old generation. A minor collection moves what is alive in the nursery to
//! the end; a major one rebuilds the old generation too. Every word says what it is, so the copies are scanned as a
//! plain row of words.

use super::value::{Kind, Value, Wrapping};
use super::wide::{self, Wide};
use crate::term::{Number, number};

/// Most messages never fill the first nursery. The later one is half of a common second-level cache.
const FIRST_NURSERY: usize = 1 << 11;
const NURSERY: usize = 1 << 17;
/// With no more words than this alive, collecting everything costs little, and it spares a consumed list the
/// promotion that one old cell would bring on all the cells after it.
const SMALL: usize = NURSERY / 16;
/// The old generation may reach this many words, or `GROWTH` times what was alive, before a major collection.
const OLD_FLOOR: usize = 1 << 19;
const GROWTH: usize = 3;
const WORD: usize = size_of::<Value>();

pub struct Heap {
    pub words: Vec<Value>,
    pub free: Nursery,
    /// Where the old generation starts.
    pub nursery: usize,
    /// The old words that have been set to young values.
    pub remembered: Vec<u32>,
    numbers: Vec<Number>,
    old_numbers: usize,
    old_number_bytes: usize,
    young_number_bytes: usize,
    /// The bytes that the last major collection visited.
    survived: usize,
}

/// The next free word of the nursery, and the word at which allocation must stop.
pub struct Nursery {
    pub next: usize,
    pub limit: usize,
}

/// A collection in progress. Every root must go through `keep` before `finish`.
pub struct Collection<'a> {
    heap: &'a mut Heap,
    /// Objects below this address move.
    bound: usize,
    /// Copies are made from `start`, the end of the heap, and then slide down to `base`.
    start: usize,
    base: usize,
    /// The same for numbers, with the new place of each that has moved.
    first_number: usize,
    number_places: Vec<u32>,
    kept_numbers: Vec<Number>,
    is_major: bool,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap {
            words: vec![Value::ZERO; FIRST_NURSERY],
            free: Nursery { next: 0, limit: FIRST_NURSERY },
            nursery: FIRST_NURSERY,
            remembered: Vec::new(),
            numbers: Vec::new(),
            old_numbers: 0,
            old_number_bytes: 0,
            young_number_bytes: 0,
            survived: 0,
        }
    }
}

impl Nursery {
    /// The address of so many words, if there is room.
    #[inline(always)]
    pub fn reserve(&mut self, words: usize) -> Option<usize> {
        let start = self.next;
        (start + words <= self.limit).then(|| std::mem::replace(&mut self.next, start + words))
    }

    #[inline(always)]
    pub fn store(&mut self, number: Wide, heap: &mut [Value]) -> Option<Value> {
        if let Some(small) = number.as_small() {
            return Some(small);
        }
        let start = self.reserve(wide::WORDS)?;
        heap[start..][..wide::WORDS].copy_from_slice(&number.words());
        Some(Value::new(Kind::WIDE, start))
    }
}

impl Heap {
    pub fn has_room(&self, words: usize) -> bool {
        self.free.next + words <= self.free.limit && self.young_number_bytes < NURSERY * WORD
    }

    /// The caller has asked `has_room` for the header and the contents.
    pub fn allocate(&mut self, kind: Kind, payload: u32, contents: &[Value]) -> Value {
        let start = self.free.next;
        self.free.next += 1 + contents.len();
        self.words[start] = Value::header(contents.len(), payload);
        self.words[start + 1..self.free.next].copy_from_slice(contents);
        Value::new(kind, start)
    }

    /// A thunk that captures nothing, in the old generation.
    pub fn lasting_thunk(&mut self, entry: u32) -> Value {
        self.words.push(Value::header(0, entry));
        Value::new(Kind::THUNK, self.words.len() - 1)
    }

    /// A cell of more than two fields as a plain pair, in the old generation.
    pub fn as_pair(&mut self, cell: Value) -> Value {
        let (fields, start) = (cell.fields(), self.words.len());
        if !cell.is_cell() || fields == 2 {
            return cell;
        }
        self.words.extend([self.words[cell.payload()], Value::cell(fields - 1, start + 2)]);
        self.words.extend_from_within(cell.payload() + 1..cell.payload() + fields);
        self.remembered.extend(start as u32..self.words.len() as u32);
        Value::cell(2, start)
    }

    /// What follows the header of an object.
    pub fn contents(&self, object: Value) -> &[Value] {
        &self.words[object.payload() + 1..][..self.words[object.payload()].size()]
    }

    /// The caller has asked `has_room` for the words of a wide one.
    pub fn store_number(&mut self, number: Number) -> Value {
        Wide::of_number(&number).and_then(|wide| self.free.store(wide, &mut self.words)).unwrap_or_else(|| {
            self.young_number_bytes += number_bytes(&number);
            self.numbers.push(number);
            Value::new(Kind::BIG, self.numbers.len() - 1)
        })
    }

    pub fn big(&self, value: Value) -> &Number {
        &self.numbers[value.payload()]
    }

    pub fn old_bytes(&self) -> usize {
        (self.words.len() - self.nursery) * WORD + self.old_number_bytes
    }

    /// Whether addresses are about to run out.
    pub fn is_exhausted(&self) -> bool {
        self.words.len().max(self.numbers.len()) > u32::MAX as usize - 16 * NURSERY
    }

    pub fn wants_major(&self, root_words: usize) -> bool {
        let is_small = self.survived + root_words * WORD < SMALL * WORD;
        let allowed = (OLD_FLOOR * WORD).max(GROWTH * self.survived + root_words * WORD);
        self.nursery < NURSERY || is_small || self.old_bytes() > allowed
    }

    pub fn minor(&mut self) -> Collection<'_> {
        let (bound, base, first_number) = (self.nursery, self.words.len(), self.old_numbers);
        let remembered = std::mem::take(&mut self.remembered);
        let mut collection = self.collection(bound, base, first_number, false);
        // A word may be listed twice; the second visit must not take its new place for an old one.
        let kept: Vec<Value> =
            remembered.iter().map(|at| collection.keep(collection.heap.words[*at as usize])).collect();
        remembered.iter().zip(kept).for_each(|(at, value)| collection.heap.words[*at as usize] = value);
        collection
    }

    /// Leaves a nursery with room for `words`. With `grows`, it has at least the full size.
    pub fn major(&mut self, words: usize, grows: bool) -> Collection<'_> {
        self.remembered.clear();
        let nursery = self.nursery.max(words).max(if grows { NURSERY } else { 0 });
        self.collection(self.words.len(), nursery, 0, true)
    }

    fn collection(&mut self, bound: usize, base: usize, first_number: usize, is_major: bool) -> Collection<'_> {
        let (start, number_places) = (self.words.len(), vec![u32::MAX; self.numbers.len() - first_number]);
        Collection { heap: self, bound, start, base, first_number, number_places, kept_numbers: Vec::new(), is_major }
    }
}

impl Collection<'_> {
    /// What a value is after the collection.
    #[inline(always)]
    pub fn keep(&mut self, mut value: Value) -> Value {
        loop {
            if !value.is_reference() {
                return value;
            }
            let (kind, address) = (value.kind(), value.payload());
            if kind == Kind::BIG {
                return self.keep_number(value);
            }
            if address >= self.bound {
                return value;
            }
            let words = &mut self.heap.words;
            let (first, moved) = (words[address], words.len() - self.start + self.base);
            if first.is(Kind::MOVED) {
                return value.with_payload(first.payload());
            }
            let size = match kind {
                Kind::PAIR => value.fields() - 1,
                Kind::KEPT => 1,
                Kind::WIDE => wide::WORDS - 1,
                _ if first.kind() == Kind::HEADER => first.size(),
                _ if let Some(content) = in_place_of(value, first) => {
                    value = content;
                    continue;
                }
                _ => 0,
            };
            words.push(first);
            for offset in 1..size + 1 {
                words.push(words[address + offset]);
            }
            words[address] = Value::new(Kind::MOVED, moved);
            return value.with_payload(moved);
        }
    }

    #[inline(never)]
    fn keep_number(&mut self, value: Value) -> Value {
        let Some(index) = value.payload().checked_sub(self.first_number) else { return value };
        if self.number_places[index] == u32::MAX {
            self.number_places[index] = (self.first_number + self.kept_numbers.len()) as u32;
            self.kept_numbers.push(std::mem::take(&mut self.heap.numbers[value.payload()]));
        }
        value.with_payload(self.number_places[index] as usize)
    }

    pub fn finish(mut self) {
        let mut scanned = self.start;
        while scanned < self.heap.words.len() {
            let word = self.heap.words[scanned];
            if word.is_reference() {
                self.heap.words[scanned] = self.keep(word);
            }
            scanned += 1;
        }
        let (heap, end) = (self.heap, self.base + scanned - self.start);
        if self.base != self.start {
            heap.words.resize(end.max(scanned), Value::ZERO);
            heap.words.copy_within(self.start..scanned, self.base);
            heap.words.truncate(end);
        }
        let kept_bytes: usize = self.kept_numbers.iter().map(number_bytes).sum();
        heap.numbers.truncate(self.first_number);
        heap.numbers.append(&mut self.kept_numbers);
        (heap.old_numbers, heap.young_number_bytes) = (heap.numbers.len(), 0);
        if self.is_major {
            (heap.nursery, heap.old_number_bytes) = (self.base, kept_bytes);
            heap.survived = heap.old_bytes();
            heap.words.shrink_to(4 * GROWTH * end.max(OLD_FLOOR));
        } else {
            heap.old_number_bytes += kept_bytes;
        }
        heap.free = Nursery { next: 0, limit: heap.nursery };
    }
}

/// What can stand for a reference to a thunk whose first word is `state`, so that the thunk need not be kept.
#[inline(always)]
fn in_place_of(reference: Value, state: Value) -> Option<Value> {
    match reference.wrapping() {
        _ if state.is_marker() => None,
        Wrapping::NONE => Some(state),
        wrapping => state.wrap(wrapping),
    }
}

fn number_bytes(number: &Number) -> usize {
    size_of::<Number>() + number::heap_bytes(number)
}
