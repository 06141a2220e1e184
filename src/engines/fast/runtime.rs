//! One program with its heap and stack: runs it within a budget, collects, and recovers from errors.

use std::cell::Cell;

use super::Mode;
use super::compile::{self, Constants};
use super::dispatch::{Exit, WINDOW};
use super::general::Trap;
use super::heap::Heap;
use super::program::{HALT, Mark, Program, START, UPDATE};
use super::value::{Kind, Link, Value};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::engines::Overseer;
use crate::term::Term;
use crate::term::globals::Globals;

/// Calls between two looks at the budget.
const CALLS_PER_POLL: u64 = 1 << 14;
/// The words by which the stack grows. Its vector doubles underneath, but only these are touched.
const STACK_STEP: usize = 1 << 15;
/// The inner loop numbers the stack's words with a `u32`.
const MAX_STACK: usize = u32::MAX as usize - 4 * WINDOW;

thread_local! {
    static STRESS: Cell<bool> = const { Cell::new(false) };
}

/// Makes the `fast` engine collect garbage at every allocation, on this thread. It is for tests.
pub fn stress_collector(on: bool) {
    STRESS.set(on);
}

pub struct Runtime {
    pub(super) mode: Mode,
    pub(super) program: Program,
    constants: Constants,
    pub(super) heap: Heap,
    pub(super) stack: Vec<Value>,
    /// The address of the next instruction, and the start of the current frame.
    pub(super) pc: usize,
    pub(super) fp: usize,
    /// The calls that the inner loop may still make.
    pub(super) calls: u64,
    pub(super) globals: Vec<Value>,
    /// The values that the current message has been given. They are known by their places, since objects move.
    pub(super) handles: Vec<Value>,
    pub(super) failures: Vec<Error>,
    /// Whether evaluation has met a thunk that it cannot resume, so that the constants must be computed afresh.
    pub(super) is_stale: bool,
    /// Whether it should be dropped after this message: it ran out of memory, or holds half-compiled code.
    pub(super) is_spoilt: bool,
    /// The program's size without the current message.
    mark: Option<Mark>,
    /// What earlier messages hold, which this one is not charged for.
    inherited_bytes: usize,
    collections: u64,
}

impl Runtime {
    pub fn new(mode: Mode) -> Runtime {
        Runtime {
            mode,
            program: compile::first_program(),
            constants: Constants::default(),
            heap: Heap::default(),
            stack: vec![Value::ZERO; WINDOW + 1024],
            pc: HALT,
            fp: 0,
            calls: 0,
            globals: Vec::new(),
            handles: Vec::new(),
            failures: Vec::new(),
            is_stale: false,
            is_spoilt: false,
            mark: None,
            inherited_bytes: 0,
            collections: 0,
        }
    }

    /// Compiles a message, and the constants that it is the first to use. Gives the handle of its thunk.
    pub fn start(&mut self, term: &Term, globals: &Globals, budget: &Budget) -> Result<usize> {
        let budget = &mut budget.without_fuel();
        self.is_spoilt = true;
        compile::constants(term, globals, self.mode, &mut self.program, &mut self.constants, budget)?;
        self.mark = Some(self.program.mark());
        let routine = compile::message(term, self.mode, &mut self.program, &mut self.constants, budget)?;
        self.is_spoilt = false;
        for global in &self.program.globals[self.globals.len()..] {
            self.globals.push(self.heap.lasting_thunk(self.program.entry(*global).0));
        }
        self.inherited_bytes = self.heap.old_bytes();
        if STRESS.get() {
            self.heap.free.limit = self.heap.free.next;
        }
        let thunk = self.heap.lasting_thunk(self.program.entry(routine).0);
        Ok(self.handle(thunk))
    }

    /// Gives back what only the message needed.
    pub fn finish(&mut self) {
        self.handles.clear();
        self.stack.truncate(WINDOW + STACK_STEP);
        self.stack.shrink_to(WINDOW + 2 * STACK_STEP);
        if self.heap.old_bytes() > 2 * self.inherited_bytes + (1 << 20) {
            self.collect(true, 0);
        }
        if let Some(mark) = self.mark.take() {
            self.program.truncate(mark);
        }
    }

    pub fn handle(&mut self, value: Value) -> usize {
        self.handles.push(value);
        self.handles.len() - 1
    }

    /// Evaluates what a handle stands for. The result is good until the next evaluation.
    pub fn force(&mut self, handle: usize, budget: &mut Budget, overseer: Overseer) -> Result<Value> {
        (self.stack[2], self.stack[3]) = (Link::new(HALT, 1, 2).0, self.handles[handle]);
        (self.pc, self.fp) = (START, 2);
        if let Err(error) = self.run(budget, overseer) {
            return Err(self.unwind(error));
        }
        let mut value = self.stack[1];
        while value.is_delayed() {
            value = self.heap.words[value.payload()];
        }
        Ok(self.heap.as_pair(value))
    }

    fn run(&mut self, budget: &mut Budget, overseer: Overseer) -> Result<()> {
        loop {
            let fuel = budget.allowance().fuel.map_or(u64::MAX, |fuel| fuel.saturating_sub(budget.steps()));
            let granted = fuel.min(CALLS_PER_POLL) + 1;
            self.calls = granted;
            let stop = loop {
                match self.dispatch() {
                    Exit::Uncommon => match self.general_step(budget) {
                        Ok(()) => {}
                        Err(Trap::Thunk(thunk)) => self.enter(thunk),
                        Err(Trap::HeapFull(words)) => break Ok(Exit::HeapFull(words)),
                        Err(Trap::Error(error)) => break Err(error.at(self.program.sites[self.origin()].span)),
                    },
                    exit => break Ok(exit),
                }
            };
            budget.spend(granted - self.calls)?;
            match stop? {
                Exit::Halted => return Ok(()),
                Exit::Spent | Exit::Uncommon => {}
                Exit::StackFull => {
                    self.stack.resize(self.stack.len() + STACK_STEP, Value::ZERO);
                    self.check_memory(budget)?;
                }
                Exit::HeapFull(words) => self.make_room(words, budget)?,
            }
            overseer(budget)?;
        }
    }

    /// Restores the window above a frame that has just been pushed.
    pub(super) fn extend_stack(&mut self) {
        if self.stack.len() < self.fp + WINDOW {
            self.stack.resize(self.fp + WINDOW, Value::ZERO);
        }
    }

    fn make_room(&mut self, words: usize, budget: &mut Budget) -> Result<()> {
        let roots = self.fp + self.globals.len() + self.handles.len();
        // Under stress the two kinds of collection take turns, so that both are tried everywhere.
        let is_due = if STRESS.get() { self.collections.is_multiple_of(3) } else { self.heap.wants_major(roots) };
        let is_major = is_due || words > self.heap.nursery || budget.check_memory(self.charged_bytes()).is_err();
        self.collect(is_major, words);
        if is_major {
            self.check_memory(budget)?;
        }
        budget.poll()
    }

    /// The stack, and the heap with the room that a collection needs for its copy.
    fn charged_bytes(&self) -> usize {
        self.fp * size_of::<Value>() + 2 * self.heap.old_bytes().saturating_sub(self.inherited_bytes)
    }

    fn check_memory(&mut self, budget: &Budget) -> Result<()> {
        // So close to the limit, nearly all the time would go on collecting.
        let margin = self.heap.old_bytes().saturating_sub(self.inherited_bytes) / 4;
        if self.heap.is_exhausted()
            || self.stack.len() > MAX_STACK
            || budget.check_memory(self.charged_bytes() + margin).is_err()
        {
            self.is_spoilt = true;
            return Err(budget.out_of_memory());
        }
        Ok(())
    }

    fn collect(&mut self, is_major: bool, words: usize) {
        self.collections += 1;
        let used = self.heap.free.next;
        let mut collection = if is_major { self.heap.major(words, !STRESS.get()) } else { self.heap.minor() };
        let globals = if is_major { &mut self.globals[..] } else { &mut [] };
        for root in globals.iter_mut().chain(&mut self.handles) {
            *root = collection.keep(*root);
        }
        // A frame below the top one is waiting for a result, so that register holds nothing yet.
        let (mut fp, mut pc, mut awaited) = (self.fp, self.pc, 0);
        while fp > 0 {
            let frame = &mut self.stack[fp..];
            self.program.sites[pc].live.for_each(|register| {
                if register != awaited {
                    frame[register] = collection.keep(frame[register]);
                }
            });
            let link = Link(frame[0]);
            if link.is_scanned() && !is_major {
                break;
            }
            frame[0] = link.scanned().0;
            (fp, pc, awaited) = (fp - link.distance(), link.address(), link.register());
        }
        collection.finish();
        if STRESS.get() {
            self.heap.words[..used].fill(Value::NOTHING);
            self.heap.free.limit = words;
        }
    }

    /// Marks the thunks that were being evaluated. They let go of what they had captured when they were entered, so
    /// they cannot run again: each repeats the error, or after a limit says that it was abandoned.
    fn unwind(&mut self, error: Error) -> Error {
        let is_limit = error.code == Code::Limit;
        let state = Value::new(if is_limit { Kind::ABANDONED } else { Kind::FAILED }, self.failures.len());
        if !is_limit {
            self.failures.push(error.clone());
        }
        while self.fp > 0 {
            let link = Link(self.stack[self.fp]);
            self.fp -= link.distance();
            if link.address() == UPDATE {
                self.heap.words[self.stack[self.fp + 1].payload()] = state;
            }
        }
        if is_limit {
            self.restore_globals();
        }
        error
    }

    /// A constant captures nothing, so one that was abandoned can start again.
    fn restore_globals(&mut self) {
        for (global, routine) in self.globals.iter_mut().zip(&self.program.globals) {
            let mut state = *global;
            while state.is(Kind::THUNK) {
                state = self.heap.words[state.payload()];
            }
            if state.is(Kind::ABANDONED) {
                *global = self.heap.lasting_thunk(self.program.entry(*routine).0);
            }
        }
    }
}
