//! Fits text into columns.

use unicode_width::UnicodeWidthChar;

/// The bytes of `text` that go on a line of `width` columns: up to a space, if there is one.
pub fn line_end(text: &str, width: usize) -> usize {
    let (mut used, mut space) = (0, None);
    for (at, character) in text.char_indices() {
        if character == ' ' && at > 0 {
            space = Some(at);
        }
        used += character.width().unwrap_or(0);
        if used > width && at > 0 {
            return space.unwrap_or(at);
        }
    }
    text.len()
}

/// The width to which the widest columns are cut so that all of them fit in `room`.
pub fn shared_out(widths: &[usize], mut room: usize) -> usize {
    let mut widths = widths.to_vec();
    widths.sort_unstable();
    for (index, width) in widths.iter().enumerate() {
        let share = room / (widths.len() - index);
        if *width > share {
            return share;
        }
        room -= width;
    }
    usize::MAX
}
