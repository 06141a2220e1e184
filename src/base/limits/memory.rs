//! Counts the bytes that this thread's terms and values hold.
//!
//! A count of our own, rather than the allocator's, lets a library user keep their allocator
//! and gives each thread that grades a submission its own limit.

use std::cell::Cell;

thread_local! {
    static HELD: Cell<usize> = const { Cell::new(0) };
}

#[inline]
pub fn held() -> usize {
    HELD.get()
}

#[inline]
pub fn acquire(bytes: usize) {
    HELD.set(HELD.get() + bytes);
}

#[inline]
pub fn release(bytes: usize) {
    HELD.set(HELD.get() - bytes);
}
