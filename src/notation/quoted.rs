//! String literals and their escapes: `\"`, `\\`, `\n`, `\t` and `\u{1F600}`.

use crate::base::source::clean;

const ESCAPES: [(char, char); 4] = [('"', '"'), ('\\', '\\'), ('n', '\n'), ('t', '\t')];

/// The bytes of the literal that `text` starts with, if its line closes it.
pub fn length(text: &str) -> Option<usize> {
    let mut bytes = text.strip_prefix('"')?.bytes().enumerate().take_while(|(_, byte)| *byte != b'\n');
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at + 2),
            (_, b'\\') => bytes.next()?,
            other => other,
        };
    }
}

/// The text that a literal stands for, or else the offset of an unknown escape.
pub fn read(literal: &str) -> Result<String, usize> {
    let (mut text, mut rest) = (String::new(), &literal[1..literal.len() - 1]);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let simple = ESCAPES.iter().find_map(|(letter, meant)| Some((*meant, escape.strip_prefix(*letter)?)));
        let numbered = || {
            let (digits, after) = escape.strip_prefix("u{")?.split_once('}')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after))
        };
        let (meant, after) = simple.or_else(numbered).ok_or(literal.len() - escape.len() - 2)?;
        text += plain;
        text.push(meant);
        rest = after;
    }
    Ok(text + rest)
}

/// A literal that reads back as `text`, also where reading would replace a character by a look-alike.
pub fn write(text: &str) -> String {
    let is_fragile = clean(text) != text;
    let mut literal = String::from('"');
    for character in text.chars() {
        match ESCAPES.iter().find(|(_, meant)| *meant == character) {
            Some((letter, _)) => literal.extend(['\\', *letter]),
            None if character.is_control() || (is_fragile && !character.is_ascii()) => {
                literal.extend(character.escape_unicode())
            }
            None => literal.push(character),
        }
    }
    literal + "\""
}
