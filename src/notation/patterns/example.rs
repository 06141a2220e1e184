//! Writes a pattern for the values that lead to a branch of the tree, to show a missing case.

use super::Head;
use super::decide::{Part, PartId};
use crate::notation::print::text_of;
use crate::notation::quoted;
use crate::term::Number;

/// What lies deeper is shown as `…`.
const DEEPEST: usize = 12;

/// It can stand as a parameter: it has brackets around it if it needs them.
pub fn example(parts: &[Part], part: PartId) -> String {
    atom(parts, part, 0)
}

fn atom(parts: &[Part], part: PartId, depth: usize) -> String {
    let text = whole(parts, part, depth);
    let needs_brackets = match head(&parts[part]) {
        Some(Head::Cons) => !text.ends_with(']') || !text.starts_with('[') || text.contains("] :: "),
        Some(head) => head.arity() > 0 && head != Head::Pair,
        None => false,
    };
    if needs_brackets { format!("({text})") } else { text }
}

fn whole(parts: &[Part], part: PartId, depth: usize) -> String {
    let Some(head) = head(&parts[part]) else { return "_".to_owned() };
    if depth == DEEPEST {
        return "…".to_owned();
    }
    let fields = parts[part].fields.iter().find(|(own, _)| *own == head).map(|(_, fields)| fields);
    let field = |write: fn(&[Part], PartId, usize) -> String, at: usize| {
        fields.map_or("_".to_owned(), |fields| write(parts, fields[at], depth + 1))
    };
    let applied =
        |name: &str| (0..head.arity()).fold(name.to_owned(), |text, at| format!("{text} {}", field(atom, at)));
    match &head {
        Head::Unit => "()".to_owned(),
        Head::Pair => format!("({}, {})", field(whole, 0), field(whole, 1)),
        Head::Boolean(value) => value.to_string(),
        Head::Number(number) => number.to_string(),
        Head::Text(_) => {
            let known: Vec<_> = parts[part].has.iter().chain(&parts[part].lacks).filter_map(text_in).collect();
            let other = (0..).map(|length| "a".repeat(length)).find(|text| !known.contains(text));
            quoted::write(&parts[part].has.as_ref().and_then(text_in).or(other).unwrap_or_default())
        }
        Head::Nil => "[]".to_owned(),
        Head::Cons => match field(whole, 1) {
            rest if rest == "[]" => format!("[{}]", field(whole, 0)),
            rest if rest.starts_with('[') && !rest.contains(" :: ") => format!("[{}, {}", field(whole, 0), &rest[1..]),
            rest => format!("{} :: {rest}", field(atom, 0)),
        },
        Head::Left => applied("inl"),
        Head::Right => applied("inr"),
        Head::Constructor(all, index) => applied(all.all[*index].0.as_str()),
    }
}

/// The head that the part has on this branch, or one that it may have.
fn head(part: &Part) -> Option<Head> {
    let (asked, _) = part.asked.as_ref()?;
    match (&part.has, asked) {
        (Some(head), _) => Some(head.clone()),
        (None, only) if only.is_only_one() => Some(only.clone()),
        _ if part.lacks.is_empty() => None,
        (None, Head::Text(_)) => Some(asked.clone()),
        (None, Head::Number(_)) => {
            (0u64..).map(|number| Head::Number(Number::from(number))).find(|head| !part.lacks.contains(head))
        }
        (None, _) => asked.family()?.into_iter().find(|head| !part.lacks.contains(head)),
    }
}

fn text_in(head: &Head) -> Option<String> {
    if let Head::Text(literal) = head { text_of(literal) } else { None }
}
