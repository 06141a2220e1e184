#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| abstype_fuzz::run(abstype::Confined::Archive, bytes));
