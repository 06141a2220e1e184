//! Turns bytes as people save them, and text as they paste it, into one plain form.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use rustc_hash::FxHashSet;
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use crate::base::error::{Error, Result};

/// Reads UTF-8, UTF-16 with or without a byte-order mark, or else Windows-1252 (which covers Latin-1).
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    decode_from_line(name, bytes, 1)
}

/// Whether a text that starts so cannot be cut into lines before it is decoded.
pub fn is_utf16(start: &[u8]) -> bool {
    Encoding::for_bom(start).map_or_else(|| unmarked_utf16(start).is_some(), |(encoding, _)| encoding != UTF_8)
}

/// As [`decode`], for some whole lines of a longer text.
pub fn decode_from_line(name: &str, bytes: &[u8], first_line: usize) -> Result<String> {
    let refused = |cause: String| Error::syntax(format!("{name} {cause}")).hint("save the file as UTF-8 text");
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(refused("is UTF-32, which is not read".to_owned()));
    }
    if let Some(kind) = document_kind(bytes) {
        return Err(refused(format!("is {kind}, not plain text")));
    }
    let (marked, mark_length) =
        Encoding::for_bom(bytes).map_or((None, 0), |(encoding, length)| (Some(encoding), length));
    let bytes = &bytes[mark_length..];
    let encoding = marked.or_else(|| unmarked_utf16(bytes)).unwrap_or(UTF_8);
    let decoded = match encoding == UTF_8 {
        true => str::from_utf8(bytes).ok().map(Cow::Borrowed),
        false => encoding.decode_without_bom_handling_and_without_replacement(bytes),
    };
    if let Some(text) = decoded {
        return Ok(text.into_owned());
    }
    if encoding != UTF_8 {
        return Err(refused("looks like UTF-16 but is damaged or cut short".to_owned()));
    }
    if bytes.contains(&0) {
        return Err(refused("is not text".to_owned()));
    }
    if marked.is_some() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let line = before.matches('\n').count() + first_line;
        return Err(refused(format!("mixes UTF-8 with another encoding, first on line {line}")));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

fn document_kind(bytes: &[u8]) -> Option<&'static str> {
    let kinds: [(&[u8], _); 3] =
        [(b"%PDF-", "a PDF"), (b"PK\x03\x04", "an archive or an office document"), (b"{\\rtf1", "rich text")];
    kinds.into_iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, kind)| kind)
}

/// Programs are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros_at = |parity| bytes.iter().skip(parity).step_by(2).take(512).filter(|byte| **byte == 0).count();
    let units = (bytes.len() / 2).min(512);
    match (zeros_at(0), zeros_at(1)) {
        (even, odd) if odd * 2 > units && even * 4 < odd => Some(UTF_16LE),
        (even, odd) if even * 2 > units && odd * 4 < even => Some(UTF_16BE),
        _ => None,
    }
}

/// One kind of newline and of space, composed accents, and plain letters for a PDF's look-alikes.
pub fn clean(text: &str) -> String {
    let is_plain = |character: &char| matches!(character, '\n' | '\t' | ' '..='~');
    // A long text repeats a few signs, and those that are clean alone and combine with nothing stay as they are.
    let signs: FxHashSet<char> = text.chars().filter(|character| !is_plain(character)).collect();
    let stays = |sign: &char| {
        let alone = sign.to_string();
        canonical_combining_class(*sign) == 0
            && is_nfc_quick(alone.chars()) == IsNormalized::Yes
            && cleaned(&alone) == alone
    };
    if signs.iter().all(stays) {
        return text.to_owned();
    }
    cleaned(text)
}

fn cleaned(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for character in text.replace("\r\n", "\n").trim_end_matches('\u{1A}').chars() {
        match character {
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => plain.push('\n'),
            '\n' | '\t' | ' '..='~' => plain.push(character),
            '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2064}' | '\u{FE0E}' | '\u{FE0F}' | '\u{FEFF}' => {}
            '′' | '’' | 'ʹ' | '´' => plain.push('\''),
            '“' | '”' => plain.push('"'),
            '∶' => plain.push(':'),
            '∣' => plain.push('|'),
            '″' => plain.push_str("''"),
            '\u{2329}' | '\u{3008}' => plain.push('⟨'),
            '\u{232A}' | '\u{3009}' => plain.push('⟩'),
            '∆' => plain.push('Δ'),
            // Ligatures, full-width ASCII and the mathematical alphabets.
            '\u{FB00}'..='\u{FB06}' | '\u{FF01}'..='\u{FF5E}' | '\u{1D400}'..='\u{1D7FF}' | 'ℎ' => {
                plain.extend(std::iter::once(character).nfkc());
            }
            _ if character.is_whitespace() => plain.push(' '),
            _ => plain.push(visible(character)),
        }
    }
    // TeX sets ≠ as a slash and then the sign.
    let plain = plain.replace("\u{338}=", "≠");
    if is_nfc_quick(plain.chars()) == IsNormalized::Yes { plain } else { plain.nfc().collect() }
}

/// `text` with nothing in it that a terminal would obey, newlines and tabs aside.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|character| if matches!(character, '\n' | '\t') { character } else { visible(character) })
        .collect()
}

fn visible(character: char) -> char {
    match character {
        '\0'..='\u{1F}' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{FFFD}'),
        '\u{7F}' => '␡',
        '\u{80}'..='\u{9F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => '\u{FFFD}',
        _ => character,
    }
}
