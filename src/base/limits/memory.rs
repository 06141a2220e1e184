//! Counts the bytes that this thread's terms and values hold.
//!
//! A count of our own, rather than the allocator's, lets a library user keep their allocator
//! and gives each thread that grades a submission its own limit.

use std::cell::Cell;

thread_local! {
    static ACQUIRED: Cell<u64> = const { Cell::new(0) };
    static RELEASED: Cell<u64> = const { Cell::new(0) };
}

#[inline]
pub fn held() -> usize {
    (ACQUIRED.get() - RELEASED.get()) as usize
}

/// All that has ever been held, which is a measure of the work done.
#[inline]
pub fn acquired() -> u64 {
    ACQUIRED.get()
}

#[inline]
pub fn acquire(bytes: usize) {
    ACQUIRED.set(ACQUIRED.get() + bytes as u64);
}

#[inline]
pub fn release(bytes: usize) {
    RELEASED.set(RELEASED.get() + bytes as u64);
}
