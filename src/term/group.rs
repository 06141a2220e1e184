//! The parts of a `local` or `letrec`: names that are bound in all the definitions and in the body.

use super::{Op, Symbol, Term};

pub struct Group<'a> {
    /// The `Bind` nodes, outermost first.
    pub binders: Vec<&'a Term>,
    pub definitions: &'a [Term],
    pub body: &'a Term,
}

impl<'a> Group<'a> {
    /// `term` must be a `Local` or a `Letrec`.
    pub fn of(term: &'a Term) -> Group<'a> {
        let (mut binders, mut inner) = (Vec::new(), &term[0]);
        while let Some((_, body)) = inner.as_binder() {
            binders.push(inner);
            inner = body;
        }
        let (definitions, body) = inner.children().split_at(inner.children().len() - 1);
        Group { binders, definitions, body: &body[0] }
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.binders.iter().filter_map(|binder| binder.name())
    }

    /// The child of a `Local` or `Letrec` with these definitions and this body.
    pub fn scope(definitions: &[(Symbol, Term)], body: Term) -> Term {
        let inner = Term::new(Op::Seq, definitions.iter().map(|(_, definition)| definition.clone()).chain([body]));
        definitions.iter().rfold(inner, |inner, (name, _)| Term::bind(*name, inner))
    }
}

impl Term {
    /// A local constant, closed off: `local c e in c` for `fix c e`.
    pub fn local_constant(name: Symbol, definition: Term) -> Term {
        Term::new(Op::Local, [Group::scope(&[(name, definition)], Term::var(name))])
    }

    /// The name and definition of a term of the form `local c e in c`.
    pub fn as_local_constant(&self) -> Option<(Symbol, &Term)> {
        let (name, inner) = self.children().first().filter(|_| *self.op() == Op::Local)?.as_binder()?;
        match (inner.op(), inner.children()) {
            (Op::Seq, [definition, body]) if *body.op() == Op::Var(name) => Some((name, definition)),
            _ => None,
        }
    }
}
