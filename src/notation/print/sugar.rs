//! Recognises what the builder took apart. A term's style says that it was written as sugar, but evaluation may
//! have changed it since, so its shape is checked too.

use super::Printer;
use crate::base::limits::deep;
use crate::term::{Binary, Number, Op, Term};

/// A binder `t.(λp.λq.body) t.0 t.1` that was written `⟨p, q⟩`.
pub(super) struct Pattern<'t> {
    pub width: usize,
    /// `λp.λq.body`
    pub function: &'t Term,
    body: &'t Term,
}

pub(super) fn pattern(binder: &Term) -> Option<Pattern<'_>> {
    let (tuple, mut function) = binder.as_binder().filter(|_| binder.is_sugared())?;
    let mut components = Vec::new();
    while *function.op() == Op::App && function.free().contains(tuple) {
        components.push(&function[1]);
        function = &function[0];
    }
    let is_component = |(index, component): (usize, &&Term)| {
        *component.op() == Op::Project
            && *component[0].op() == Op::Var(tuple)
            && component[1].as_number() == Some(&Number::from(index))
    };
    if function.free().contains(tuple) || !components.iter().rev().enumerate().all(is_component) {
        return None;
    }
    Some(Pattern { width: components.len(), function, body: deep(|| body_under(function, components.len()))? })
}

/// The body of a function of `count` parameters.
fn body_under(function: &Term, count: usize) -> Option<&Term> {
    (0..count).try_fold(function, |function, _| {
        let binder = function.children().first().filter(|_| *function.op() == Op::Lam)?;
        Some(pattern(binder).map_or(&binder[0], |pattern| pattern.body))
    })
}

/// The first binder and the values of `(λp.λq.e) a b`, if it was written `let p = a, q = b in e`.
pub(super) fn simultaneous_let(term: &Term) -> Option<(&Term, Vec<&Term>)> {
    let (mut values, mut function) = (Vec::new(), term);
    while *function.op() == Op::App && function.is_sugared() {
        values.push(&function[1]);
        function = &function[0];
    }
    values.reverse();
    let binder = function.children().first().filter(|_| !values.is_empty())?;
    body_under(function, values.len())?;
    // A `let` of one variable is an operator of its own.
    (values.len() > 1 || pattern(binder).is_some()).then_some((binder, values))
}

/// The primitive and the operands given, for a function that was written as a primitive short of operands.
pub(super) fn section(function: &Term) -> Option<(&Term, &[Term])> {
    let (mut names, mut body) = (Vec::new(), function);
    while *body.op() == Op::Lam && body.is_sugared() {
        names.push(body[0].name()?);
        body = &body[0][0];
    }
    let (given, missing) = body.children().split_at_checked(body.children().len().checked_sub(names.len())?)?;
    let is_primitive = matches!(
        body.op(),
        Op::Binary(_) | Op::Pair | Op::Fst | Op::Snd | Op::Inl | Op::Inr | Op::Not | Op::Abs | Op::Rep | Op::Rec
    );
    let takes_the_rest = missing.iter().zip(&names).all(|(operand, name)| *operand.op() == Op::Var(*name));
    let is_independent = given.iter().all(|operand| names.iter().all(|name| !operand.free().contains(*name)));
    let would_negate = *body.op() == Op::Binary(Binary::Sub) && given.len() == 1 && !body.is_sugared();
    let is_distinct = names.len() < 2 || names[0] != names[1];
    (!names.is_empty() && is_primitive && takes_the_rest && is_independent && is_distinct && !would_negate)
        .then_some((body, given))
}

/// `map fst l` needs no brackets around `fst`.
pub(super) fn is_bare_word(primitive: &Term, given: &[Term]) -> bool {
    !matches!(primitive.op(), Op::Binary(_)) && given.iter().all(|operand| matches!(operand.op(), Op::TypeName(_)))
}

/// The body of a method that was written as a plain field.
pub(super) fn plain_field(method: &Term) -> Option<&Term> {
    let (name, body) = method.children().first().filter(|_| *method.op() == Op::Method)?.as_binder()?;
    (method.is_sugared() && !body.free().contains(name)).then_some(body)
}

impl Printer<'_> {
    /// The items of a term that was written `[a, b]` and still has that shape and meaning.
    pub(super) fn list_items<'t>(&mut self, term: &'t Term) -> Option<Vec<&'t Term>> {
        let is = |term: &Term, word: &str| match term.op() {
            Op::Var(name) => name.as_str() == word,
            Op::Const(id) => id.name.as_str() == word && self.is_plain(*id) && !self.bound.contains(id.name),
            _ => false,
        };
        let (mut cells, mut rest) = (Vec::new(), term);
        while rest.is_sugared() && *rest.op() == Op::App && *rest[0].op() == Op::App && is(&rest[0][0], "cons") {
            if self.broken_lists.contains(&rest.address()) {
                return None;
            }
            cells.push(rest);
            rest = &rest[1];
        }
        if rest.is_sugared() && is(rest, "nil") {
            return Some(cells.iter().map(|cell| &cell[0][1]).collect());
        }
        self.broken_lists.extend(cells.iter().map(|cell| cell.address()));
        None
    }
}
