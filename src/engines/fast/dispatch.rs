//! The inner loop. It does the common case of each instruction, and leaves the rest to `general`.

use std::hint::cold_path;

use super::detour::{Detour, detour, part, take};
use super::instruction::{Field, Instruction, Opcode, expected};
use super::primitives::*;
use super::program::UPDATE;
use super::runtime::Runtime;
use super::value::{Kind, Link, Value, Wrapping};

/// The stack always has this many words from the start of the current frame. A `u16` cannot index past them, so
/// reading a register needs neither a bounds check nor `unsafe`.
pub const WINDOW: usize = (1 << 16) + 16;

type Frame = [Value; WINDOW];

/// Why the loop stopped. It can go on from where it is once that is seen to.
pub enum Exit {
    Halted,
    /// The calls that it was given are spent.
    Spent,
    StackFull,
    /// The instruction needs this many words of heap.
    HeapFull(usize),
    Uncommon,
}

impl Runtime {
    #[inline(never)]
    pub(super) fn dispatch(&mut self) -> Exit {
        let (code, lists, selections) = (&self.program.code[..], &self.program.lists, &self.program.selections);
        let (stack, heap) = (&mut self.stack[..], &mut self.heap.words[..]);
        let (mut next, mut fp) = (&code[self.pc..], self.fp as u32);
        let address_of =
            |i: &Instruction| (std::ptr::from_ref(i).addr() - code.as_ptr().addr()) / size_of::<Instruction>();
        let mut r: &mut Frame = words_at(stack, fp);

        let (pc, exit) = 'run: loop {
            let mut i = next.split_off_first().expect("a routine ends in a jump or a return");
            macro_rules! stop {
                ($exit:expr) => {{
                    cold_path();
                    break 'run (address_of(i), $exit);
                }};
            }
            macro_rules! get {
                ($field:ident) => {
                    r[usize::from(i.$field)]
                };
            }
            macro_rules! go {
                ($address:expr) => {{
                    next = &code[$address..];
                    continue 'run;
                }};
            }
            // Goes on to the next instruction, without a dispatch if `Opcode::leads_into` says which it is.
            macro_rules! proceed {
                () => {
                    continue 'run
                };
                ($then:ident) => {{
                    if i.n == 0 {
                        continue 'run;
                    }
                    i = next.split_off_first().expect("an instruction that leads into another has one after it");
                    proceed!(at $then)
                }};
                (at call) => {
 call!([get!(a), get!(b), get!(c)], false)
 };
                (at give) => {{
                    if i.op == Opcode::Return {
                        give!(get!(a))
                    }
                    give!(Value::from_halves(i.constant(), i.x))
                }};
            }
            macro_rules! set {
                ($value:expr $(, $then:ident)?) => {{
                    get!(dst) = $value;
                    proceed!($($then)?)
                }};
            }
            macro_rules! jump_if {
                ($condition:expr) => {{
                    if $condition {
                        go!(i.x as usize)
                    }
                    keep_plain();
                    proceed!(give)
                }};
            }
            macro_rules! arithmetic {
                (constant $operation:expr $(, $then:ident)?) => {{
                    if get!(a).is_small()
                        && let Some(result) = $operation(get!(a).doubled(), i.doubled())
                    {
                        set!(Value::from_doubled(result) $(, $then)?)
                    }
                    i.a
                }};
                ($operation:expr $(, $then:ident)?) => {{
                    let (a, b) = (get!(a), get!(b));
                    if a.both_small(b)
                        && let Some(result) = $operation(a.doubled(), b.doubled())
                    {
                        set!(Value::from_doubled(result) $(, $then)?)
                    }
                    if a.is_number() { i.b } else { i.a }
                }};
            }
            macro_rules! compare {
                ($operator:tt) => {{
                    let (a, b) = (get!(a), get!(b));
                    if a.both_small(b) { jump_if!(a.doubled() $operator b.doubled()) }
                    if a.is_number() { i.b } else { i.a }
                }};
                (constant $operator:tt) => {{
                    if get!(a).is_small() { jump_if!(get!(a).doubled() $operator i.doubled()) }
                    i.a
                }};
            }
            macro_rules! open {
                ($open:expr, $takes:expr, $cell:expr) => {{
                    let (open, cell) = ($open, $cell);
                    if cell.wider_than(open.c.into()) <= u32::from(open.top) {
                        let field = |take: &Instruction| heap[cell.payload() + Field(take.b).place()];
                        r[usize::from(open.dst)] = field(open);
                        next = $takes;
                        while let [take @ Instruction { op: Opcode::Take, .. }, later @ ..] = next {
                            r[usize::from(take.dst)] = field(take);
                            next = later;
                        }
                        if open.n == 0 {
                            continue 'run;
                        }
                        go!(open.x as usize)
                    }
                }};
            }
            // Jumps to an arm with its content, and opens that with no dispatch between.
            macro_rules! arrive {
                ($address:expr, $content:expr) => {{
                    let (arm, content) = (&code[$address as usize..], $content);
                    get!(dst) = content;
                    if let [open, takes @ ..] = arm
                        && open.op == Opcode::Open
                        && open.a == i.dst
                    {
                        open!(open, takes, content)
                    }
                    next = arm;
                    continue 'run;
                }};
            }
            macro_rules! take {
                () => {
                    match take(i, get!(a), heap, &mut self.heap.free) {
                        Some(field) => set!(field),
                        None => stop!(Exit::HeapFull(2)),
                    }
                };
            }
            macro_rules! attempt {
                ($result:expr) => {{
                    if let Some(result) = $result {
                        get!(dst) = result;
                        go!(i.x as usize)
                    }
                    set!(Value::NOTHING)
                }};
            }
            macro_rules! reserve {
                ($words:expr) => {{
                    let Some(start) = self.heap.free.reserve($words) else { stop!(Exit::HeapFull($words)) };
                    start
                }};
            }
            macro_rules! make {
                ($size:literal $(, $field:ident)*) => {{
                    let start = reserve!($size + 1);
                    *words_at(heap, start as u32) = [Value::header($size, i.x) $(, get!($field))*];
                    set!(Value::new(Kind(i.n), start))
                }};
            }
            macro_rules! cell {
                ($size:literal $(, $field:ident)*) => {{
                    let start = reserve!($size);
                    *words_at(heap, start as u32) = [$(get!($field)),*];
                    set!(Value::from_halves(i.x, start as u32), give)
                }};
            }
            macro_rules! store {
                ($address:expr, $value:expr) => {{
                    let (address, value) = ($address, $value);
                    heap[address] = value;
                    if address >= self.heap.nursery && value.is_reference() {
                        remember(&mut self.heap.remembered, address);
                    }
                }};
            }
            macro_rules! push_frame {
                () => {{
                    let start = fp.wrapping_add(u32::from(i.top));
                    let Some(words) = stack.get_mut(start as usize..start as usize + WINDOW) else {
                        stop!(Exit::StackFull)
                    };
                    (fp, r) = (start, words_at(words, 0));
                    r[0] = Link::new(address_of(i) + 1, i.dst, i.top).0;
                }};
            }
            macro_rules! start {
                ($address:expr) => {{
                    self.calls -= 1;
                    if self.calls == 0 {
                        cold_path();
                        break ($address, Exit::Spent);
                    }
                    go!($address)
                }};
            }
            macro_rules! call {
                ($arguments:expr, $is_tail:literal) => {{
                    let arguments = $arguments;
                    if !$is_tail {
                        push_frame!()
                    }
                    *words_at(r, 1) = arguments;
                    start!(i.x as usize)
                }};
            }
            macro_rules! apply {
                ($arguments:expr, $count:expr, $is_tail:literal) => {{
                    let function = get!(a);
                    if function.is(Kind::FUNCTION) && function.entry().arity() == $count {
                        let arguments = $arguments;
                        if !$is_tail {
                            push_frame!()
                        }
                        *words_at(r, 1) = arguments;
                        start!(function.entry().address())
                    } else if function.is(Kind::CLOSURE) && heap[function.payload()].entry().arity() == $count {
                        let (header, arguments) = (heap[function.payload()], $arguments);
                        if !$is_tail {
                            push_frame!()
                        }
                        *words_at(r, 1) = arguments;
                        unpack(&mut r[1 + $count..], heap, function.payload(), header);
                        start!(header.entry().address())
                    }
                    i.a
                }};
            }
            macro_rules! give {
                ($value:expr) => {{
                    let (value, mut link) = ($value, Link(r[0]));
                    if link.address() == UPDATE {
                        let [below, thunk] = *words_at(stack, fp - 2);
                        store!(thunk.payload(), value);
                        (fp, link) = (fp - 2, Link(below));
                    }
                    fp -= link.distance() as u32;
                    r = words_at(stack, fp);
                    r[link.register()] = value;
                    go!(link.address())
                }};
            }
            // Two words from register `top` hold a link and the thunk. The thunk's code runs above them.
            macro_rules! evaluate {
                ($thunk:expr, $header:expr, $link:expr, $top:expr) => {{
                    let (link, start) = ($link, fp.wrapping_add($top));
                    let Some(words) = stack.get_mut(start as usize..start as usize + 2 + WINDOW) else {
                        stop!(Exit::StackFull)
                    };
                    *words_at(words, 0) = [link, $thunk, Link::new(UPDATE, 2, 2).0];
                    (fp, r) = (start + 2, words_at(words, 2));
                    unpack(&mut r[1..], heap, $thunk.payload(), $header);
                    heap[$thunk.payload()] = Value::RUNNING;
                    go!($header.entry().address())
                }};
            }

            // An arm that does not finish its instruction gives the register that is in its way.
            let register = match i.op {
                Opcode::Move => set!(get!(a)),
                Opcode::Load => set!(Value::from_halves(i.constant(), i.x)),
                Opcode::Global => set!(peek(heap, self.globals[i.constant() as usize])),
                Opcode::Force if !get!(a).is_delayed() => continue 'run,
                Opcode::Expect if is_expected(get!(a), i.n) => continue 'run,

                Opcode::Add => arithmetic!(i64::checked_add, give),
                Opcode::Sub => arithmetic!(i64::checked_sub, give),
                Opcode::Monus => arithmetic!(monus),
                Opcode::Mul => arithmetic!(multiply, give),
                Opcode::Div => arithmetic!(divide),
                Opcode::Rem => arithmetic!(remainder),
                Opcode::AddConstant => arithmetic!(constant i64::checked_add, call),
                Opcode::MonusConstant => arithmetic!(constant monus, call),
                Opcode::MulConstant => arithmetic!(constant multiply),
                Opcode::DivConstant => arithmetic!(constant divide),
                Opcode::RemConstant => arithmetic!(constant remainder),
                Opcode::Pred => arithmetic!(constant |a: i64, one| (a > 0).then(|| a - one)),

                Opcode::Jump => go!(i.x as usize),
                Opcode::IfTrue if get!(a) == Value::TRUE => go!(i.x as usize),
                Opcode::IfTrue if get!(a) == Value::FALSE => continue 'run,
                Opcode::IfFalse if get!(a) == Value::FALSE => go!(i.x as usize),
                Opcode::IfFalse if get!(a) == Value::TRUE => continue 'run,
                Opcode::IfEq => compare!(==),
                Opcode::IfNe => compare!(!=),
                Opcode::IfLt => compare!(<),
                Opcode::IfLe => compare!(<=),
                Opcode::IfGt => compare!(>),
                Opcode::IfGe => compare!(>=),
                Opcode::IfEqConstant => compare!(constant ==),
                Opcode::IfNeConstant => compare!(constant !=),
                Opcode::IfLtConstant => compare!(constant <),
                Opcode::IfLeConstant => compare!(constant <=),
                Opcode::IfGtConstant => compare!(constant >),
                Opcode::IfGeConstant => compare!(constant >=),
                Opcode::IfTested => {
                    let (link, next) = (Link(r[0]), &code[Link(r[0]).address()]);
                    jump_if!(
                        matches!(next.op, Opcode::IfTrue | Opcode::IfFalse) && usize::from(next.a) == link.register()
                    )
                }
                Opcode::IfLeft => match side(heap, get!(a), i) {
                    Some(Side::Left(content)) => arrive!(i.x, content),
                    Some(Side::Right(content)) => set!(content),
                    None => i.a,
                },
                Opcode::IfRight => match side(heap, get!(a), i) {
                    Some(Side::Left(content)) => set!(content, give),
                    Some(Side::Right(content)) => arrive!(i.x, content),
                    None => i.a,
                },
                Opcode::Switch => {
                    let (union, sides, last) = (get!(a), get!(a).sides(i.constant()), usize::from(i.n));
                    if let Some(arm) = guessed(&next[..last], sides.left_place()) {
                        arrive!(arm.x, peek(heap, union.bare()))
                    } else if sides.reaches(last) {
                        get!(dst) = union.less(Wrapping(i.constant() - 1).alternative(last, last));
                        next = &next[last..];
                        continue 'run;
                    }
                    i.a
                }
                Opcode::Guard => {
                    let value = peek(heap, get!(a));
                    let (sides, last) = (value.sides(i.constant()), usize::from(i.n));
                    if if last == 0 {
                        is_expected(value, expected::BOOLEAN)
                    } else {
                        sides.left_place() < last || sides.reaches(last)
                    } {
                        get!(a) = value;
                        continue 'run;
                    }
                    get!(dst) = Value::NOTHING;
                    go!(i.x as usize)
                }
                Opcode::IfMade if get!(a) == Value::NOTHING => continue 'run,
                Opcode::IfMade => go!(i.x as usize),

                Opcode::Pair => cell!(2, a, b),
                Opcode::Triple => cell!(3, a, b, c),
                Opcode::Quadruple => cell!(4, a, b, c, top),
                Opcode::Cell => {
                    let list = &lists[i.constant() as usize..][..usize::from(i.a)];
                    let start = reserve!(list.len());
                    gather(&mut heap[start..], r, list);
                    set!(Value::from_halves(i.x, start as u32), give)
                }
                Opcode::Wrap => {
                    let wrapping = Wrapping(i.constant());
                    if let Some(wrapped) = get!(a).wrap(wrapping) {
                        set!(wrapped, give)
                    }
                    let start = reserve!(1);
                    heap[start] = get!(a);
                    set!(Value::from_halves(u32::from(Kind::THUNK.0) | wrapping.0, start as u32), give)
                }
                Opcode::Unwrap => match get!(a).unwrap(Wrapping(i.constant())) {
                    Some(content) => set!(peek(heap, content)),
                    None => i.a,
                },
                Opcode::Part => match own_part(heap, get!(a), i) {
                    Some(field) => set!(field),
                    None => i.a,
                },
                Opcode::Rest => match own_rest(heap, get!(a), i) {
                    Some(field) => set!(field),
                    None => i.a,
                },
                Opcode::Open => {
                    open!(i, next, get!(a));
                    take!()
                }
                Opcode::Take => take!(),
                Opcode::Item => match item(heap, get!(a), i) {
                    Some(item) => set!(item, call),
                    None => i.a,
                },
                Opcode::Select | Opcode::Method => {
                    match field(heap, get!(a), i.n, &selections[i.constant() as usize]) {
                        Some(offset) => set!(heap[get!(a).payload() + offset]),
                        None => i.a,
                    }
                }
                Opcode::Replace => match field(heap, get!(a), i.n, &selections[i.x as usize]) {
                    Some(offset) => {
                        let (old, words) = (get!(a).payload(), heap[get!(a).payload()].size() + 1);
                        let start = reserve!(words);
                        heap.copy_within(old..old + words, start);
                        heap[start + offset] = get!(b);
                        set!(Value::new(Kind(i.n), start))
                    }
                    None => i.a,
                },
                Opcode::Make0 => make!(0),
                Opcode::Make1 => make!(1, a),
                Opcode::Make2 => make!(2, a, b),
                Opcode::Make3 => make!(3, a, b, c),
                Opcode::Make4 => make!(4, a, b, c, top),
                Opcode::MakeMany => {
                    let list = &lists[i.constant() as usize..][..usize::from(i.a)];
                    let start = reserve!(list.len() + 1);
                    heap[start] = Value::header(list.len(), i.x);
                    gather(&mut heap[start + 1..], r, list);
                    set!(Value::new(Kind(i.n), start))
                }
                Opcode::Patch => {
                    store!(get!(a).payload() + i.x as usize, get!(b));
                    continue 'run;
                }

                Opcode::TryOperator => attempt!(operate(i.n, peek(heap, get!(a)), peek(heap, get!(b)))),
                Opcode::TryConstant => attempt!(operate(i.n, peek(heap, get!(a)), Value::from_doubled(i.doubled()))),
                Opcode::TryAddConstant => {
                    let a = Some(peek(heap, get!(a))).filter(|a| a.is_small());
                    attempt!(a.and_then(|a| a.doubled().checked_add(i.doubled())).map(Value::from_doubled))
                }
                Opcode::TryUnwrap => attempt!(peek(heap, get!(a)).unwrap(Wrapping(i.constant()))),
                Opcode::TryPart => {
                    attempt!(own_part(heap, get!(a), i).or_else(|| part(i, get!(a), heap, &mut self.heap.free)))
                }
                Opcode::TryRest => {
                    attempt!(own_rest(heap, get!(a), i).or_else(|| part(i, get!(a), heap, &mut self.heap.free)))
                }
                Opcode::TryItem => attempt!(item(heap, peek(heap, get!(a)), i)),
                Opcode::TrySelect => {
                    let record = peek(heap, get!(a));
                    let offset = field(heap, record, i.n, &selections[i.constant() as usize]);
                    if offset.is_none() && record.is(Kind::RECORD) {
                        stop!(Exit::Uncommon);
                    }
                    attempt!(offset.map(|offset| heap[record.payload() + offset]))
                }

                Opcode::Call1 => call!([get!(a)], false),
                Opcode::Call2 => call!([get!(a), get!(b)], false),
                Opcode::Call3 => call!([get!(a), get!(b), get!(c)], false),
                Opcode::CallMany => call!(listed(r, lists, i), false),
                Opcode::TailCall1 => call!([get!(a)], true),
                Opcode::TailCall2 => call!([get!(a), get!(b)], true),
                Opcode::TailCall3 => call!([get!(a), get!(b), get!(c)], true),
                Opcode::TailCallMany => call!(listed(r, lists, i), true),
                Opcode::Apply1 => apply!([get!(b)], 1, false),
                Opcode::Apply2 => apply!([get!(b), get!(c)], 2, false),
                Opcode::ApplyMany => apply!(listed(r, lists, i), usize::from(i.n), false),
                Opcode::TailApply1 => apply!([get!(b)], 1, true),
                Opcode::TailApply2 => apply!([get!(b), get!(c)], 2, true),
                Opcode::TailApplyMany => apply!(listed(r, lists, i), usize::from(i.n), true),
                Opcode::Return => give!(get!(a)),
                Opcode::ReturnConstant => give!(Value::from_halves(i.constant(), i.x)),
                Opcode::Enter => {
                    let thunk = peek(heap, get!(a));
                    if !thunk.is_delayed() {
                        give!(thunk)
                    }
                    let header = heap[thunk.payload()];
                    if header.kind() == Kind::HEADER {
                        if Link(r[0]).address() != UPDATE {
                            evaluate!(thunk, header, r[0], 0)
                        }
                        // Its value is that of the thunk being evaluated, so one update serves both.
                        unpack(&mut r[1..], heap, thunk.payload(), header);
                        store!(thunk.payload(), stack[fp as usize - 1]);
                        r = words_at(stack, fp);
                        go!(header.entry().address())
                    }
                    i.a
                }
                Opcode::Update => {
                    store!(r[1].payload(), r[2]);
                    give!(r[2])
                }
                Opcode::Halt => stop!(Exit::Halted),
                Opcode::Force | Opcode::Expect | Opcode::IfTrue | Opcode::IfFalse => i.a,
                Opcode::Arm => unreachable!("a `Switch` passes over its arms"),
                Opcode::Numeral | Opcode::Join | Opcode::Fail | Opcode::TypeError => stop!(Exit::Uncommon),
            };

            let thunk = r[usize::from(register)];
            if !thunk.is_delayed() {
                match detour(i, get!(a), get!(b), heap, &mut self.heap.free) {
                    Detour::Gives(value) => set!(value),
                    Detour::Jumps(true) => go!(i.x as usize),
                    Detour::Jumps(false) => continue 'run,
                    Detour::Retries(operand) => get!(a) = operand,
                    Detour::Blocked => stop!(Exit::Uncommon),
                }
                go!(address_of(i))
            }
            let state = heap[thunk.payload()];
            if !state.is_marker() {
                r[usize::from(register)] = state;
                go!(address_of(i));
            }
            if state.kind() != Kind::HEADER {
                stop!(Exit::Uncommon);
            }
            evaluate!(thunk, state, Link::new(address_of(i), register, i.top).0, u32::from(i.top))
        };
        (self.pc, self.fp) = (pc, fp as usize);
        exit
    }
}
