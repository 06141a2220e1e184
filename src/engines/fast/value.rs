//! Machine words.
//!
//! ```text
//! a small number   [ 63 bits                                                                           | 0 ]
//! anything else    [ payload: 32 | abstract type: 17 | number of inr: 5 | inl | width: 3 | kind: 6 bits, odd ]
//! ```
//!
//! `abs(T)`, `inl` and `inr` are bits of the word that they wrap, and pairs nested to the right are one cell. So
//! `abs(tree) (inr (inl (a, (b, c))))` takes three words of heap, and its word says all of that without trusting any type.

/// The most arguments that one call passes. A longer abstraction or application is split.
pub const MAX_ARITY: usize = 8;
/// The most fields in one cell. The last holds the rest of a longer row of pairs.
pub const MAX_FIELDS: usize = 9;
const KIND_BITS: u32 = 6;
const WIDTH: u32 = (MAX_FIELDS as u32 - 2) << KIND_BITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(pub u8);

/// At most one `abs(T)`, around some `inr`, around at most one `inl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wrapping(pub u32);

/// The injections of a word: twice the number of `inr`, and one for an `inl`. It is far larger if the word is a small
/// number or has another `abs` than was expected.
#[derive(Clone, Copy)]
pub struct Sides(u32);

/// Where a routine starts, and how many arguments it takes.
#[derive(Clone, Copy)]
pub struct Entry(pub u32);

/// Register 0 of a frame: where its result goes.
#[derive(Clone, Copy)]
pub struct Link(pub Value);

impl Kind {
    // The payload is an address in the heap.
    /// `[header, captured…]` until it is entered, then `[state]` or `[value]`.
    pub const THUNK: Kind = Kind(1);
    /// `[thunk, origin]`: a delayed term that can still be read back after it is evaluated.
    pub const KEPT: Kind = Kind(3);
    /// `[first, …, last]`, with two more fields than its width.
    pub const PAIR: Kind = Kind(5);
    /// `[header, captured…]`
    pub const CLOSURE: Kind = Kind(7);
    /// `[header, items…]`
    pub const TUPLE: Kind = Kind(9);
    /// `[header, contents…]`; the header's payload is the layout.
    pub const RECORD: Kind = Kind(11);
    pub const OBJECT: Kind = Kind(13);
    /// The payload is a place in the heap's table of numbers.
    pub const BIG: Kind = Kind(15);
    /// `[digits…]`
    pub const WIDE: Kind = Kind(17);

    /// A function that captures nothing. The payload is its `Entry`.
    pub const FUNCTION: Kind = Kind(33);
    pub const UNIT: Kind = Kind(35);
    pub const TRUE: Kind = Kind(37);
    pub const FALSE: Kind = Kind(39);
    /// The result of a failed attempt, which makes every later attempt fail.
    pub const NOTHING: Kind = Kind(41);

    // Markers stand first in an object, and are never values.
    pub const HEADER: Kind = Kind(49);
    pub const RUNNING: Kind = Kind(51);
    /// A thunk whose evaluation raised the error that the payload numbers.
    pub const FAILED: Kind = Kind(53);
    /// A thunk whose evaluation was cut short by a limit.
    pub const ABANDONED: Kind = Kind(55);
    /// An object that the collector has copied to the address in the payload.
    pub const MOVED: Kind = Kind(57);
}

impl Value {
    pub const ZERO: Value = Value(0);
    pub const UNIT: Value = Value::new(Kind::UNIT, 0);
    pub const TRUE: Value = Value::new(Kind::TRUE, 0);
    pub const FALSE: Value = Value::new(Kind::FALSE, 0);
    pub const NOTHING: Value = Value::new(Kind::NOTHING, 0);
    pub const RUNNING: Value = Value::new(Kind::RUNNING, 0);

    #[inline(always)]
    pub const fn new(kind: Kind, payload: usize) -> Value {
        Value((payload as u64) << 32 | kind.0 as u64)
    }

    #[inline(always)]
    pub fn from_halves(tag: u32, payload: u32) -> Value {
        Value(u64::from(payload) << 32 | u64::from(tag))
    }

    /// The first word of an object with `size` more.
    #[inline(always)]
    pub fn header(size: usize, payload: u32) -> Value {
        Value::from_halves((size as u32) << 8 | u32::from(Kind::HEADER.0), payload)
    }

    #[inline(always)]
    pub fn boolean(value: bool) -> Value {
        if value { Value::TRUE } else { Value::FALSE }
    }

    #[inline(always)]
    pub fn small(number: i64) -> Option<Value> {
        number.checked_mul(2).map(Value::from_doubled)
    }

    #[inline(always)]
    pub fn from_index(index: usize) -> Value {
        Value((index as u64) << 1)
    }

    #[inline(always)]
    pub fn from_doubled(doubled: i64) -> Value {
        Value(doubled as u64)
    }

    /// Twice a small number. Sums, remainders and comparisons work on this form as it is.
    #[inline(always)]
    pub fn doubled(self) -> i64 {
        self.0 as i64
    }

    #[inline(always)]
    pub fn as_small(self) -> i64 {
        self.doubled() >> 1
    }

    #[inline(always)]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.is_small() || self.is(Kind::WIDE) || self.is(Kind::BIG)
    }

    #[inline(always)]
    pub fn both_small(self, other: Value) -> bool {
        (self.0 | other.0) & 1 == 0
    }

    /// The kind and the wrapping.
    #[inline(always)]
    pub fn tag(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn payload(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub fn with_payload(self, payload: usize) -> Value {
        Value::from_halves(self.tag(), payload as u32)
    }

    /// The kind under any wrapping. That of a small number equals none of the named kinds.
    #[inline(always)]
    pub fn kind(self) -> Kind {
        Kind(self.0 as u8 & 0x3f)
    }

    /// Whether it is of this kind and not wrapped.
    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.tag() == u32::from(kind.0)
    }

    #[inline(always)]
    pub fn is_delayed(self) -> bool {
        self.is(Kind::THUNK) || self.is(Kind::KEPT)
    }

    #[inline(always)]
    pub fn is_reference(self) -> bool {
        self.0 & 0x21 == 1
    }

    #[inline(always)]
    pub fn is_marker(self) -> bool {
        self.0 & 0x31 == 0x31
    }

    /// The size in a header.
    #[inline(always)]
    pub fn size(self) -> usize {
        (self.tag() >> 8) as usize
    }

    /// The entry in a `FUNCTION`, or in the header of a closure or thunk.
    #[inline(always)]
    pub fn entry(self) -> Entry {
        Entry(self.payload() as u32)
    }

    #[inline(always)]
    pub fn wrapping(self) -> Wrapping {
        Wrapping(if self.is_small() { 0 } else { self.tag() & Wrapping::ALL })
    }

    /// `None` if the word has no room, and must be boxed in an evaluated thunk first.
    #[inline(always)]
    pub fn wrap(self, wrapping: Wrapping) -> Option<Value> {
        let is_bare = self.tag() & (Wrapping::ALL | 1) == 1;
        let fits = is_bare || !self.is_small() && wrapping.around(self.wrapping()).is_some();
        fits.then(|| Value(self.0 + u64::from(wrapping.0)))
    }

    /// The content, if this is the outermost wrapping.
    #[inline(always)]
    pub fn unwrap(self, wrapping: Wrapping) -> Option<Value> {
        let fits = match wrapping.is_left() {
            true => self.tag() & (Wrapping::ALL | 1) == wrapping.0 | 1,
            false => self.has_type_of(wrapping) && self.tag() & Wrapping::RIGHTS >= wrapping.0 & Wrapping::RIGHTS,
        };
        fits.then(|| self.less(wrapping))
    }

    /// Whether it is no small number, and has the same `abs` as the wrapping, or like it none.
    #[inline(always)]
    fn has_type_of(self, wrapping: Wrapping) -> bool {
        (self.tag() ^ (wrapping.0 | 1)) & (Wrapping::TYPE | 1) == 0
    }

    /// What is under the `abs` that `Wrapping::key` stands for.
    #[inline(always)]
    pub fn sides(self, key: u32) -> Sides {
        Sides((self.tag() & (Wrapping::ALL | 1)).wrapping_sub(key).rotate_right(Wrapping::INL.0.trailing_zeros()))
    }

    /// Without a wrapping that it is known to have.
    #[inline(always)]
    pub fn less(self, wrapping: Wrapping) -> Value {
        Value(self.0.wrapping_sub(u64::from(wrapping.0)))
    }

    /// What is under all the wrapping of a word that is not a small number.
    #[inline(always)]
    pub fn bare(self) -> Value {
        Value(self.0 & !u64::from(Wrapping::ALL))
    }

    #[inline(always)]
    pub fn cell(fields: usize, address: usize) -> Value {
        Value::from_halves((fields as u32 - 2) << KIND_BITS | u32::from(Kind::PAIR.0), address as u32)
    }

    /// Whether it is a cell of any width, and not wrapped.
    #[inline(always)]
    pub fn is_cell(self) -> bool {
        self.tag() & !WIDTH == u32::from(Kind::PAIR.0)
    }

    /// How many more fields it has than a cell with this tag. It is far more than there can be if it is no such cell.
    #[inline(always)]
    pub fn wider_than(self, tag: u32) -> u32 {
        self.tag().wrapping_sub(tag).rotate_right(KIND_BITS)
    }

    /// Of a cell.
    #[inline(always)]
    pub fn fields(self) -> usize {
        ((self.tag() & WIDTH) >> KIND_BITS) as usize + 2
    }
}

impl Wrapping {
    pub const NONE: Wrapping = Wrapping(0);
    pub const INL: Wrapping = Wrapping(1 << 9);
    pub const INR: Wrapping = Wrapping(1 << 10);
    pub const MAX_RIGHTS: usize = 31;
    pub const MAX_TYPES: usize = (1 << 17) - 1;
    const RIGHTS: u32 = Wrapping::MAX_RIGHTS as u32 * Wrapping::INR.0;
    const TYPE: u32 = !0 << 15;
    const ALL: u32 = Wrapping::TYPE | Wrapping::RIGHTS | Wrapping::INL.0;

    #[inline(always)]
    pub fn abstract_type(index: usize) -> Wrapping {
        Wrapping((index as u32 + 1) << Wrapping::TYPE.trailing_zeros())
    }

    #[inline(always)]
    pub fn type_index(self) -> Option<usize> {
        (self.0 as usize >> Wrapping::TYPE.trailing_zeros()).checked_sub(1)
    }

    /// An `abs`, as the instructions that take unions apart hold it.
    pub fn key(self) -> u32 {
        self.0 | 1
    }

    /// The `abs` alone.
    #[inline(always)]
    pub fn abstraction(self) -> Wrapping {
        Wrapping(self.0 & Wrapping::TYPE)
    }

    #[inline(always)]
    fn rights(self) -> usize {
        ((self.0 & Wrapping::RIGHTS) / Wrapping::INR.0) as usize
    }

    /// Whether it ends in an `inl`.
    #[inline(always)]
    fn is_left(self) -> bool {
        self.0 & Wrapping::INL.0 != 0
    }

    /// This `abs` around the alternative at a place in a union whose last is at `last`.
    #[inline(always)]
    pub fn alternative(self, place: usize, last: usize) -> Wrapping {
        Wrapping(self.0 + place as u32 * Wrapping::INR.0 + if place < last { Wrapping::INL.0 } else { 0 })
    }

    /// The outermost constructor alone.
    #[inline(always)]
    pub fn outermost(self) -> Wrapping {
        match (self.abstraction(), self.rights()) {
            (Wrapping::NONE, 0) => self,
            (Wrapping::NONE, _) => Wrapping::INR,
            (abstraction, _) => abstraction,
        }
    }

    /// Both in one word, if they fit.
    #[inline(always)]
    pub fn around(self, inner: Wrapping) -> Option<Wrapping> {
        let taken = if self.is_left() { Wrapping::ALL } else { Wrapping::TYPE };
        let fits = inner.0 & taken == 0 && self.rights() + inner.rights() <= Wrapping::MAX_RIGHTS;
        (fits || self == Wrapping::NONE).then(|| Wrapping(self.0 + inner.0))
    }
}

impl Sides {
    const END: u32 = 2 * (Wrapping::MAX_RIGHTS as u32 + 1);

    #[inline(always)]
    pub fn is_right(self) -> bool {
        self.reaches(1)
    }

    #[inline(always)]
    pub fn is_only_left(self) -> bool {
        self.0 == 1
    }

    /// Whether it starts with so many `inr`.
    #[inline(always)]
    pub fn reaches(self, rights: usize) -> bool {
        self.0.wrapping_sub(2 * rights as u32) < Sides::END - 2 * rights as u32
    }

    /// The number of `inr` before its `inl`, or more than there can be.
    #[inline(always)]
    pub fn left_place(self) -> usize {
        self.0.wrapping_sub(1).rotate_right(1) as usize
    }
}

impl Entry {
    pub const MAX_ADDRESS: usize = (1 << 28) - 1;

    #[inline(always)]
    pub fn new(address: usize, arity: usize) -> Entry {
        Entry((address << 4 | arity) as u32)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0 as usize >> 4
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        self.0 as usize & 0xf
    }
}

impl Link {
    const SCANNED: u64 = 1 << 32;

    /// The caller's frame starts `distance` words below, wants the result in `register`, and goes on at `address`.
    #[inline(always)]
    pub fn new(address: usize, register: u16, distance: u16) -> Link {
        Link(Value((address as u64) << 33 | u64::from(u32::from(distance) << 16 | u32::from(register))))
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        (self.0.0 >> 33) as usize
    }

    #[inline(always)]
    pub fn register(self) -> usize {
        self.0.0 as u16 as usize
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0.0 as u32 >> 16) as usize
    }

    /// Whether the frames below are as a collection left them. Each call writes a fresh link, without this mark.
    #[inline(always)]
    pub fn is_scanned(self) -> bool {
        self.0.0 & Link::SCANNED != 0
    }

    #[inline(always)]
    pub fn scanned(self) -> Link {
        Link(Value(self.0.0 | Link::SCANNED))
    }
}
