//! A counted reference that is charged to the memory limit, and freed without deep recursion.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::base::limits::memory;

/// How many contents may be in the middle of being freed before the next one has to wait.
const DEEPEST_FREEING: usize = 48;

pub struct Shared<T: 'static>(Rc<Charged<T>>);

struct Charged<T: 'static> {
    /// Taken only to be freed.
    content: Option<T>,
    bytes: usize,
}

thread_local! {
    static FREEING: Cell<usize> = const { Cell::new(0) };
    static WAITING: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

impl<T> Shared<T> {
    /// `owned_bytes` is what the content holds outside itself and shares with nothing.
    pub fn new(content: T, owned_bytes: usize) -> Shared<T> {
        const COUNTS_AND_HEADER: usize = 3 * size_of::<usize>();
        let bytes = size_of::<Charged<T>>() + COUNTS_AND_HEADER + owned_bytes;
        memory::acquire(bytes);
        Shared(Rc::new(Charged { content: Some(content), bytes }))
    }

    /// A key for this content in a table, as long as it lives.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(self.0.clone())
    }
}

impl<T> std::ops::Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.content.as_ref().expect("a content stays until its last reference goes")
    }
}

impl<T> Drop for Charged<T> {
    fn drop(&mut self) {
        memory::release(self.bytes);
        let depth = FREEING.get();
        if depth == DEEPEST_FREEING {
            return WAITING.with_borrow_mut(|waiting| waiting.push(Box::new(self.content.take())));
        }
        FREEING.set(depth + 1);
        self.content = None;
        if depth == 0 {
            while let Some(content) = WAITING.with_borrow_mut(Vec::pop) {
                drop(content);
            }
        }
        FREEING.set(depth);
    }
}
