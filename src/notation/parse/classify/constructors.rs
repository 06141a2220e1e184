//! Tells the constructors after `≡` from a representation, and marks where each of their fields starts.
//!
//! In `Node tree(X) X`, a bracket that touches a name holds its arguments, and any other starts a field.

use super::{Mark, Terminal};
use crate::notation::Parser;

pub fn mark(parser: &Parser, terminals: &[Terminal]) -> Vec<Mark> {
    let Some(keyword @ ("abstype" | "datatype")) = terminals.first().map(|first| first.kind) else { return Vec::new() };
    let Some(sign) = terminals.iter().position(|terminal| matches!(terminal.kind, "=" | "≡")) else {
        return Vec::new();
    };
    let (mut marks, mut depth, mut has_bar) = (vec![(sign + 1, "alternatives")], 0, false);
    for at in (sign + 1..terminals.len()).take_while(|at| terminals[*at].kind != "with") {
        let (before, terminal) = (&terminals[at - 1], &terminals[at]);
        let follows_constructor = at == sign + 2 || terminals[at - 2].kind == "|";
        let is_argument = terminal.opens() && before.span.end == terminal.span.start && !follows_constructor;
        if depth == 0
            && before.ends_operand()
            && (terminal.opens() || terminal.ends_operand() || terminal.kind == "obj")
            && !is_argument
        {
            marks.push((at, "field"));
        }
        has_bar |= depth == 0 && terminal.kind == "|";
        depth += i32::from(terminal.opens()) - i32::from(terminal.closes());
    }
    // `Box X` has one constructor, while `Table (X)` and `X U Y` are types.
    let is_lone_constructor = || {
        let [first, second, ..] = &terminals[sign + 1..] else { return false };
        let name = parser.source.slice(first.span);
        let is_type = parser.globals.is_some_and(|globals| globals.find_type(name.into()).is_some())
            || parser.syntax.type_constructor(name).is_some()
            || name == parser.source.slice(terminals[1].span);
        let has_field = marks.contains(&(sign + 2, "field")) && second.kind != "U";
        first.kind == "name" && name.starts_with(char::is_uppercase) && has_field && !(is_type && second.opens())
    };
    if keyword == "datatype" || has_bar || is_lone_constructor() { marks } else { Vec::new() }
}
