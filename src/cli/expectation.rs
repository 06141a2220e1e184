//! The `-->` comments of a session, and whether a reply meets one.

use super::json::{NodeRecord, Record};
use crate::base::error::Code;
use crate::notation::signs::comparable_name;
use crate::notation::to_ascii;
use crate::session::Reply;

const ARROW: &str = "-->";
const RULES: &str = "rules ";
const CONCLUDES: &str = "concludes ";

pub struct Expectation<'a> {
    pub line: usize,
    pub text: &'a str,
}

/// Each comment that starts with the arrow, on a line of its own or after its message.
pub fn expectations(text: &str) -> impl Iterator<Item = Expectation<'_>> {
    text.lines().zip(1..).filter_map(|(text, line)| {
        let comment = text.find("--").filter(|start| !text[..*start].contains("//"))?;
        Some(Expectation { line, text: text[comment..].strip_prefix(ARROW)?.trim() })
    })
}

impl Expectation<'_> {
    pub fn is_about_rules(&self) -> bool {
        self.text.starts_with(RULES) || self.text.starts_with(CONCLUDES)
    }

    /// What the reply shows instead, unless it agrees.
    pub fn mismatch(&self, reply: &Reply) -> Option<String> {
        let (code, record) = (reply.error().map(|error| error.code()), Record::of(reply));
        let (agrees, found) = if let Some(wanted) = self.text.strip_prefix("steps ") {
            let found = record.steps.iter().map(|step| step.term).collect::<Vec<_>>().join(" | ");
            (without(wanted, "()") == without(&found, "()"), found)
        } else if let Some(wanted) = self.text.strip_prefix(RULES) {
            let found = shape(&record.derivation);
            (comparable_name(wanted) == comparable_name(&found), found)
        } else if let Some(wanted) = self.text.strip_prefix(CONCLUDES) {
            let found = record.derivation.first().filter(|_| code.is_none()).map_or("", |root| root.judgment);
            (!found.is_empty() && plainly(wanted) == plainly(found), found.to_owned())
        } else if self.text == "diverges" {
            (matches!(code, Some(Code::Loop | Code::Limit)), String::new())
        } else if self.text.starts_with("error[") {
            (code.is_some_and(|code| self.text == format!("error[{code}]")), String::new())
        } else {
            (code.is_none() && same_output(self.text, reply.output(), &reply.types_named_like_variables), String::new())
        };
        (!agrees).then(|| if found.is_empty() { described(reply) } else { found })
    }
}

pub fn described(reply: &Reply) -> String {
    match reply.error() {
        Some(error) => format!("error[{}] {}", error.code(), error.message()),
        None if reply.output().is_empty() => "no output".to_owned(),
        None => reply.output().split_whitespace().collect::<Vec<_>>().join(" "),
    }
}

/// Value and type are compared apart, and `_` stands for either.
fn same_output(wanted: &str, found: &str, types: &[&str]) -> bool {
    let same = |wanted: &str, found: &str| wanted == "_" || renamed(wanted, types) == renamed(found, types);
    match (wanted.rsplit_once(" : "), found.trim().rsplit_once(" : ")) {
        (Some(wanted), Some(found)) => same(wanted.0, found.0) && same(wanted.1, found.1),
        (None, None) => same(wanted, found),
        _ => false,
    }
}

/// The text without spaces, and with its type variables numbered in order of appearance. `types` are no variables.
fn renamed(text: &str, types: &[&str]) -> String {
    let (mut variables, mut result) = (Vec::new(), String::new());
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    for piece in text.split_inclusive(|character| !is_in_word(character)) {
        let (word, rest) = piece.split_at(piece.find(|character| !is_in_word(character)).unwrap_or(piece.len()));
        if matches!(word.as_bytes(), [b'A'..=b'Z', digits @ ..] if digits.iter().all(u8::is_ascii_digit))
            && !types.contains(&word)
        {
            let number = variables.iter().position(|known| *known == word).unwrap_or(variables.len());
            variables.extend((number == variables.len()).then_some(word));
            result += &format!("'{number}{rest}");
        } else {
            result += piece;
        }
    }
    without(&result, "")
}

/// A judgment in ASCII, with no space, no bracket and no sign for an empty context.
fn plainly(judgment: &str) -> String {
    let is_empty =
        |front: &&str| judgment.strip_prefix(*front).is_some_and(|rest| to_ascii(rest).trim_start().starts_with("|-"));
    without(&to_ascii(&judgment[["∅", "{}", "·"].into_iter().find(is_empty).map_or(0, str::len)..]), "()")
}

/// `A(B, C(D))`
fn shape(nodes: &[NodeRecord]) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    for (index, node) in nodes.iter().enumerate() {
        if node.depth > depth {
            text += "(";
        } else if index > 0 {
            text += &(")".repeat(depth - node.depth) + ", ");
        }
        text += node.rule;
        depth = node.depth;
    }
    text + &")".repeat(depth)
}

/// The text without white space or any of these characters.
fn without(text: &str, ignored: &str) -> String {
    text.chars().filter(|character| !character.is_whitespace() && !ignored.contains(*character)).collect()
}
