//! The contexts of judgments, as terms: `x:bool, c ↦ fix c 1`, or an interpreter's `x = 3`.
//!
//! Inside a judgment a local constant is always closed off as `local c e in c`, which is what makes it
//! lexically scoped. It is *written* `c` wherever the context says `c ↦ fix c e`.

use super::{Op, Symbol, Term};

pub fn empty() -> Term {
    Term::leaf(Op::Context)
}

/// The entries, latest first.
pub fn latest_first(context: &Term) -> impl Iterator<Item = &Term> {
    std::iter::successors(Some(context), |context| context.children().first()).filter_map(|link| link.children().get(1))
}

/// The entries, in the order in which they are written.
pub fn entries(context: &Term) -> Vec<&Term> {
    let mut entries: Vec<&Term> = latest_first(context).collect();
    entries.reverse();
    entries
}

pub fn from_entries(entries: impl IntoIterator<Item = Term>) -> Term {
    entries.into_iter().fold(empty(), |context, entry| Term::new(Op::Context, [context, entry]))
}

/// The name that an entry is about.
pub fn key(entry: &Term) -> Option<Symbol> {
    if *entry.op() == Op::Represents { entry[0].children().first()?.name() } else { entry.children().first()?.name() }
}

/// The latest entry for a variable or constant.
pub fn lookup(context: &Term, name: Symbol) -> Option<&Term> {
    if !context.free().contains(name) {
        return None;
    }
    latest_first(context).find(|entry| matches!(entry[0].op(), Op::Var(own) if *own == name))
}

/// The entry for a type name.
pub fn lookup_type(context: &Term, name: Symbol) -> Option<&Term> {
    latest_first(context).find(|entry| *entry.op() == Op::Represents && key(entry) == Some(name))
}

/// `context, entry`. An interpreter's context is a list, which keeps hidden entries; the others are
/// functions, where the new entry replaces an older one of its name.
pub fn extend(context: &Term, entry: Term) -> Term {
    let replaced = match (entry.op(), key(&entry)) {
        (Op::HasType | Op::Defines, Some(name)) => lookup(context, name),
        _ => None,
    };
    let Some(replaced) = replaced else { return Term::new(Op::Context, [context.clone(), entry]) };
    let (mut later, mut earlier) = (vec![entry], context);
    while !earlier[1].is(replaced) {
        later.push(earlier[1].clone());
        earlier = &earlier[0];
    }
    later.into_iter().rfold(earlier[0].clone(), |context, entry| Term::new(Op::Context, [context, entry]))
}

/// What `context` binds `term` to, if that is a local constant of the context.
pub fn definition_of<'a>(context: &'a Term, term: &Term) -> Option<&'a Term> {
    let (name, definition) = term.as_local_constant()?;
    let fixed = &lookup(context, name).filter(|entry| *entry.op() == Op::Defines)?[1];
    let (bound, body) = fixed.children().first().filter(|_| *fixed.op() == Op::Fix)?.as_binder()?;
    let same = if bound == name { body == definition } else { fixed[0] == Term::bind(name, definition.clone()) };
    same.then_some(fixed)
}

/// `term` with each free name that `context` defines replaced by that constant.
pub fn close_off(context: &Term, term: &Term) -> Term {
    let constant = |name: Symbol| {
        let defined = &lookup(context, name).filter(|entry| *entry.op() == Op::Defines)?[1];
        let definition = match defined.op() {
            Op::Fix => defined[0].rename_binder(name)[0].clone(),
            _ => defined.clone(),
        };
        Some((name, Term::local_constant(name, definition)))
    };
    let constants: Vec<_> = term.free_variables().iter().filter_map(Term::name).filter_map(constant).collect();
    term.substitute_all(&constants)
}
