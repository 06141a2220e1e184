//! The instruction set.
//!
//! A frame is a row of registers: the link, the arguments, the captured values, then temporaries. An instruction that
//! finds a thunk in an operand evaluates it into that register and runs again, so most code never asks for evaluation.

use std::fmt;

use smallvec::SmallVec;

use super::value::Value;
use crate::base::source::Span;
use crate::term::Binary;

/// Registers are `u16`. The rest of the range is left for the words that a call writes above a frame.
pub const MAX_REGISTERS: usize = 65_000;

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Instruction {
    pub op: Opcode,
    /// A small operand: a count, a `Kind`, what `Expect` expects, an operator, or see `Opcode::leads_into`.
    pub n: u8,
    pub a: u16,
    pub dst: u16,
    /// The first register above those that must outlast a call from here. Where there is no call, a fourth operand.
    pub top: u16,
    pub b: u16,
    pub c: u16,
    /// An address, or a large operand.
    pub x: u32,
}

/// In the comments `k` is the constant that `b` and `c` make together, and `list` the registers listed at `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Opcode {
    /// dst ← a
    Move,
    /// dst ← the word with tag k and payload x
    Load,
    /// dst ← global constant k
    Global,
    /// dst ← the big number k
    Numeral,
    /// Evaluates a.
    Force,
    /// Evaluates a, and is stuck unless it is what n expects.
    Expect,

    // dst ← a ⊕ b, or a ⊕ k/2. `Monus` stops at zero.
    Add,
    Sub,
    Monus,
    Mul,
    Div,
    Rem,
    AddConstant,
    MonusConstant,
    MulConstant,
    DivConstant,
    RemConstant,
    /// dst ← a − 1, failing at zero
    Pred,

    // Jump to x…
    Jump,
    IfTrue,
    IfFalse,
    IfEq,
    IfNe,
    IfLt,
    IfLe,
    IfGt,
    IfGe,
    IfEqConstant,
    IfNeConstant,
    IfLtConstant,
    IfLeConstant,
    IfGtConstant,
    IfGeConstant,
    /// …if the caller will check that this routine's result is a boolean.
    IfTested,
    /// …if a is the `abs` with key k around `inl`, and not if around `inr`, or the other way. Either way dst ← its content.
    IfLeft,
    IfRight,
    /// The same for n + 1 alternatives. The last goes on after the n `Arm`s, which say where the others jump.
    Switch,
    Arm,
    /// …setting dst to `NOTHING`, unless a is evaluated and is a boolean (n = 0) or fits a `Switch`.
    Guard,
    /// …unless a is `NOTHING`.
    IfMade,

    /// dst ← a cell with tag x, holding a, b, …, or the `a` registers of the list
    Pair,
    Triple,
    Quadruple,
    Cell,
    /// dst ← a in the wrapping k
    Wrap,
    /// dst ← a out of the wrapping k
    Unwrap,
    /// dst ← the `Field` b of a: `fst` after some `snd`, or `snd` alone. c is the tag of the narrowest cell that has it.
    Part,
    Rest,
    /// dst ← the `Field` b of a. It evaluates nothing: if that stands in the way, it gives a thunk that will.
    Take,
    /// The first of a row of `Take`s from one value. If that is a cell with tag c, or up to `top` wider, it does them all.
    /// If n is 1 it then jumps to x, as the instruction after them would.
    Open,
    /// dst ← item k of the tuple a
    Item,
    /// dst ← the field of the record a that selection k names
    Select,
    /// The same, from an object or a record.
    Method,
    /// dst ← a, of kind n, with b in the field that selection x names
    Replace,
    // dst ← an object of kind n whose header has payload x, holding nothing, a, …, or the `a` registers of the list
    Make0,
    Make1,
    Make2,
    Make3,
    Make4,
    MakeMany,
    /// dst ← an object as `Make` builds, holding the items of the tuples a and b
    Join,
    /// word x of the object a ← b
    Patch,

    // Attempts: if the operands are ready and nothing goes wrong, set dst and jump to x; else dst ← `NOTHING`.
    /// With operator n.
    TryOperator,
    TryConstant,
    TryAddConstant,
    TryUnwrap,
    TryPart,
    TryRest,
    TryItem,
    TrySelect,

    // dst ← the routine at x, on a, …, or the list
    Call1,
    Call2,
    Call3,
    CallMany,
    TailCall1,
    TailCall2,
    TailCall3,
    TailCallMany,
    // dst ← the function a, on n arguments: b, c, or the list
    Apply1,
    Apply2,
    ApplyMany,
    TailApply1,
    TailApply2,
    TailApplyMany,
    /// Returns a, which is evaluated.
    Return,
    /// Returns the word that `Load` would make.
    ReturnConstant,
    /// Returns the value of a.
    Enter,
    /// Stores register 2 in the thunk in register 1, and returns it.
    Update,
    Fail,
    TypeError,
    Halt,
}

/// `TryOperator`'s number for subtraction that stops at zero. The others are numbered as in `Binary`.
pub const MONUS: u8 = u8::MAX;

/// A `Part` or a `Rest` as one number, whose low bits are its place in a cell.
#[derive(Clone, Copy)]
pub struct Field(pub u16);

impl Field {
    pub const PLACES: usize = 16;
    pub const COUNT: u16 = 2 * Field::PLACES as u16;

    #[inline(always)]
    pub fn new(skipped: u8, is_rest: bool) -> Field {
        Field(u16::from(skipped) + if is_rest { Field::PLACES as u16 + 1 } else { 0 })
    }

    /// How many times `snd` is applied.
    #[inline(always)]
    pub fn place(self) -> usize {
        usize::from(self.0) % Field::PLACES
    }

    #[inline(always)]
    pub fn is_rest(self) -> bool {
        usize::from(self.0) >= Field::PLACES
    }

    /// The tag of the narrowest cell that has it.
    pub fn narrowest(self) -> u32 {
        Value::cell((self.place() + if self.is_rest() { 1 } else { 2 }).max(2), 0).tag()
    }

    /// The fields `b` and `c` of its instruction.
    pub fn constant(self) -> u32 {
        u32::from(self.0) | self.narrowest() << 16
    }
}

/// What `Expect` checks for.
pub mod expected {
    pub const NUMBER: u8 = 0;
    pub const BOOLEAN: u8 = 1;
    pub const FUNCTION: u8 = 2;
}

/// What is known about an instruction, apart from what it does.
#[derive(Clone)]
pub struct Site {
    pub span: Span,
    /// The registers whose values are used from here on.
    pub live: Registers,
}

#[derive(Clone, Default)]
pub struct Registers(SmallVec<[u64; 2]>);

impl Instruction {
    #[inline(always)]
    pub fn constant(&self) -> u32 {
        u32::from(self.b) | u32::from(self.c) << 16
    }

    /// The constant as a doubled number.
    #[inline(always)]
    pub fn doubled(&self) -> i64 {
        i64::from(self.constant() as i32)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Instruction { op, n, a, dst, b, c, x, .. } = self;
        write!(f, "{:15} dst={dst} a={a} b={b} c={c} n={n} x={x}", format!("{op:?}"))
    }
}

impl Opcode {
    /// Each comparison, with its jumps on two registers and on a register and a constant.
    pub const COMPARISONS: [(Binary, Opcode, Opcode); 6] = [
        (Binary::Eq, Opcode::IfEq, Opcode::IfEqConstant),
        (Binary::Ne, Opcode::IfNe, Opcode::IfNeConstant),
        (Binary::Lt, Opcode::IfLt, Opcode::IfLtConstant),
        (Binary::Ge, Opcode::IfGe, Opcode::IfGeConstant),
        (Binary::Gt, Opcode::IfGt, Opcode::IfGtConstant),
        (Binary::Le, Opcode::IfLe, Opcode::IfLeConstant),
    ];

    /// What an instruction on numbers computes, and whether its right operand is a constant.
    #[inline(always)]
    pub fn operator(self) -> Option<(Binary, bool)> {
        use Opcode::*;
        Some(match self {
            Add | AddConstant => (Binary::Add, self == AddConstant),
            Sub | Monus | MonusConstant | Pred => (Binary::Sub, matches!(self, MonusConstant | Pred)),
            Mul | MulConstant => (Binary::Mul, self == MulConstant),
            Div | DivConstant => (Binary::Div, self == DivConstant),
            Rem | RemConstant => (Binary::Rem, self == RemConstant),
            IfEq | IfEqConstant => (Binary::Eq, self == IfEqConstant),
            IfNe | IfNeConstant => (Binary::Ne, self == IfNeConstant),
            IfLt | IfLtConstant => (Binary::Lt, self == IfLtConstant),
            IfLe | IfLeConstant => (Binary::Le, self == IfLeConstant),
            IfGt | IfGtConstant => (Binary::Gt, self == IfGtConstant),
            IfGe | IfGeConstant => (Binary::Ge, self == IfGeConstant),
            _ => return None,
        })
    }

    /// The jump that is taken exactly when this one is not.
    pub fn negated(self) -> Option<Opcode> {
        let opposite = |index: usize| Opcode::COMPARISONS[index ^ 1];
        match self {
            Opcode::IfTrue => Some(Opcode::IfFalse),
            Opcode::IfFalse => Some(Opcode::IfTrue),
            Opcode::IfLeft => Some(Opcode::IfRight),
            Opcode::IfRight => Some(Opcode::IfLeft),
            _ => Opcode::COMPARISONS.iter().enumerate().find_map(|(index, (_, registers, constant))| {
                (self == *registers).then(|| opposite(index).1).or((self == *constant).then(|| opposite(index).2))
            }),
        }
    }

    /// Whether this instruction can carry out `next` too, which saves a dispatch. Then its `n` is 1.
    pub fn leads_into(self, next: Opcode) -> bool {
        use Opcode::*;
        let is_comparison =
            Opcode::COMPARISONS.iter().any(|(_, registers, constant)| [registers, constant].contains(&&self));
        match next {
            Call1 | Call2 | Call3 => matches!(self, AddConstant | MonusConstant | Item),
            Return | ReturnConstant => {
                is_comparison || matches!(self, Add | Sub | Mul | Wrap | Pair | Triple | Quadruple | Cell | IfRight)
            }
            _ => false,
        }
    }

    /// Whether control never passes to the next instruction.
    pub fn ends_block(self) -> bool {
        use Opcode::*;
        self.is_tail_call() || matches!(self, Jump | Return | ReturnConstant | Enter | Update | Fail | TypeError | Halt)
    }

    pub fn is_tail_call(self) -> bool {
        use Opcode::*;
        matches!(self, TailCall1 | TailCall2 | TailCall3 | TailCallMany | TailApply1 | TailApply2 | TailApplyMany)
    }

    pub fn is_attempt(self) -> bool {
        use Opcode::*;
        matches!(self, TryOperator | TryConstant | TryAddConstant | TryUnwrap | TryPart | TryRest | TryItem | TrySelect)
    }

    /// Whether it does nothing but set its destination.
    pub fn is_pure(self) -> bool {
        use Opcode::*;
        matches!(self, Move | Load | Global | Numeral | Wrap | Join | Pair | Triple | Quadruple | Cell | Take)
            || matches!(self, Make0 | Make1 | Make2 | Make3 | Make4 | MakeMany)
    }
}

impl Registers {
    pub fn insert(&mut self, register: u16) {
        let word = usize::from(register / 64);
        if self.0.len() <= word {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (register % 64);
    }

    pub fn remove(&mut self, register: u16) {
        if let Some(word) = self.0.get_mut(usize::from(register / 64)) {
            *word &= !(1 << (register % 64));
        }
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    pub fn include(&mut self, other: &Registers) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(mine, theirs)| *mine |= theirs);
    }

    /// The first register above all of these and the link.
    pub fn top(&self) -> u16 {
        self.0.last().map_or(1, |word| (self.0.len() * 64 - word.leading_zeros() as usize) as u16)
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for index in 0..self.0.len() {
            let mut word = self.0[index];
            while word != 0 {
                visit(index * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<u64>()
    }
}
