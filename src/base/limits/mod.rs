//! The fixed size limits, and the means to keep within them.

mod budget;
pub mod memory;

pub use budget::{Allowance, Budget, Watch, out_of_memory};

/// How deep a written term or type may nest.
/// In a browser the call stack is small, and cannot be grown.
pub const NESTING: usize = if cfg!(target_arch = "wasm32") { 200 } else { 10_000 };
/// How long a list literal or a chain of operators may be.
pub const CHAIN: usize = 100_000;
pub const FILE_BYTES: usize = 64 << 20;
pub const NUMBER_BITS: usize = 1 << 24;
pub const TYPE_NODES: usize = 100_000;
/// A printed value is cut after this many list elements, or this many nodes.
pub const SHOWN_ELEMENTS: usize = 100;
pub const SHOWN_NODES: usize = 10_000;
/// The most text that one message may print.
pub const OUTPUT_BYTES: usize = 256 << 20;
/// Text may take this much to read or to print, however low the limit on memory is.
pub const ROOM_FOR_TEXT: usize = 8 << 20;

/// Runs `recursion` with native stack to spare, taking more from the heap when it runs low.
/// Every function that recurses over a term, a type or a derivation goes through here.
#[inline]
pub fn deep<T>(recursion: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 16 << 20, recursion)
}
