//! The module's boundary. The worker writes a request into a buffer, and gets each answer through `send`.

// Naming an export or an import counts as unsafe. No code here is.
#![allow(unsafe_code)]

use std::cell::RefCell;

use super::Browser;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
    safe fn send(start: *const u8, length: usize);
}

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
}

#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        *buffer = vec![0; length];
        buffer.as_mut_ptr()
    })
}

/// The buffer holds so many bytes of JSON, and then those of a file.
#[unsafe(no_mangle)]
extern "C" fn ask(length: usize) {
    let browser = Browser { milliseconds: || milliseconds(), send: |text| send(text.as_ptr(), text.len()) };
    let buffer = BUFFER.take();
    let (request, bytes) = buffer.split_at(length.min(buffer.len()));
    (browser.send)(&super::answer(&String::from_utf8_lossy(request), bytes, browser));
}
