//! What every target asks of an input: no panic, and nothing printed that a terminal would obey.

use abstype::Confined;

pub fn run(reader: Confined, bytes: &[u8]) {
    let printed = reader.run(bytes);
    assert!(!printed.contains(|sign: char| sign.is_control() && !matches!(sign, '\n' | '\t')), "{printed:?}");
}
