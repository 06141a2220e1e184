//! Interned names, compared by address.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{self, AtomicU32};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Symbol(&'static Entry);

struct Entry {
    text: &'static str,
    bit: OnceLock<u32>,
    primed: OnceLock<Symbol>,
}

static SYMBOLS: LazyLock<Mutex<FxHashMap<&'static str, Symbol>>> = LazyLock::new(Mutex::default);
static NEXT_BIT: AtomicU32 = AtomicU32::new(26);

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        let mut symbols = SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(symbol) = symbols.get(text) {
            return *symbol;
        }
        let text = &*Box::leak(Box::from(text));
        let symbol = Symbol(Box::leak(Box::new(Entry { text, bit: OnceLock::new(), primed: OnceLock::new() })));
        symbols.insert(text, symbol);
        symbol
    }

    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    /// The next name to try when this one is taken: `x`, `x'`, `x''`, `x3`, `x4`, ….
    pub fn primed(self) -> Symbol {
        *self.0.primed.get_or_init(|| {
            let text = self.as_str();
            let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
            Symbol::new(&match (text.strip_suffix("''"), text[stem.len()..].parse::<u32>()) {
                (Some(stem), _) => format!("{}3", stem.trim_end_matches('\'')),
                (None, Ok(number)) if number >= 3 => format!("{stem}{}", u64::from(number) + 1),
                _ => format!("{text}'"),
            })
        })
    }

    /// The first of this name and its primed forms that is not `taken`.
    pub fn fresh(self, taken: impl Fn(Symbol) -> bool) -> Symbol {
        let mut name = self;
        while taken(name) {
            name = name.primed();
        }
        name
    }

    /// This name's place in a set of names. Single letters come first, so that most sets are one word.
    pub(super) fn bit(self) -> u32 {
        *self.0.bit.get_or_init(|| match self.as_str().as_bytes() {
            [letter @ b'a'..=b'z'] => u32::from(letter - b'a'),
            _ => NEXT_BIT.fetch_add(1, atomic::Ordering::Relaxed),
        })
    }
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Symbol::new(text)
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
