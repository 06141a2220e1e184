//! The text being written, which stops growing at a limit.

use super::RenderOptions;
use crate::base::error::{Error, Result};
use crate::base::limits::{OUTPUT_BYTES, ROOM_FOR_TEXT};

/// The text is copied on its way out, and its documents are still held. So it may take only a part of the memory.
const PARTS_OF_MEMORY: usize = 5;

pub struct Output {
    text: String,
    most: usize,
}

impl Output {
    pub fn new(options: &RenderOptions) -> Output {
        let share = options.memory.map_or(OUTPUT_BYTES, |memory| memory / PARTS_OF_MEMORY);
        Output { text: String::new(), most: share.clamp(ROOM_FOR_TEXT, OUTPUT_BYTES) }
    }

    pub fn put(&mut self, text: &str) -> Result<()> {
        self.reserve(text.len())?;
        self.text += text;
        Ok(())
    }

    pub fn line(&mut self, text: &str) -> Result<()> {
        self.put(text)?;
        self.put("\n")
    }

    pub fn repeat(&mut self, text: &str, times: usize) -> Result<()> {
        self.reserve(text.len().saturating_mul(times))?;
        self.put(&text.repeat(times))
    }

    /// Ends a paragraph with one empty line.
    pub fn gap(&mut self) -> Result<()> {
        if self.text.is_empty() || self.text.ends_with("\n\n") { Ok(()) } else { self.put("\n") }
    }

    /// Fails unless this many more bytes would fit.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        if self.text.len().saturating_add(bytes) <= self.most {
            return Ok(());
        }
        let remedy = if self.most < OUTPUT_BYTES { "; `--memory` raises the limit" } else { "" };
        Err(Error::limit(format!("the output would be over {} MiB{remedy}", self.most >> 20))
            .hint("`--depth N` folds a derivation, and `--format summary` counts its rules"))
    }

    pub fn finish(mut self) -> String {
        self.text.truncate(self.text.trim_end_matches('\n').len());
        self.text
    }
}

/// `text` for the content or an attribute of an HTML or SVG element.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\u{FFFE}' | '\u{FFFF}' => escaped.push('\u{FFFD}'),
            _ => escaped.push(character),
        }
    }
    escaped
}
