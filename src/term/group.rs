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
        Group::of_scope(&term[0])
    }

    /// `scope` must be the child of a `Local` or a `Letrec`.
    pub fn of_scope(scope: &'a Term) -> Group<'a> {
        let (mut binders, mut inner) = (Vec::new(), scope);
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
    /// What the name at `index` of a `Local` or `Letrec` stands for outside it: `local c e in c`,
    /// or `λx.letrec f ≡ λx.e in e`.
    pub fn member(&self, index: usize) -> Term {
        let group = Group::of(self);
        let definitions: Vec<_> = group.names().zip(group.definitions.iter().cloned()).collect();
        let around = |body| Term::new(self.op().clone(), [Group::scope(&definitions, body)]);
        let (name, function) = &definitions[index];
        if *self.op() == Op::Local {
            return around(Term::var(*name));
        }
        // The parameter moves outside the group, where it must neither capture nor be captured.
        let is_taken =
            |name| definitions.iter().any(|(member, definition)| *member == name || definition.free().contains(name));
        let parameter = function[0].name().unwrap_or(*name).fresh(is_taken);
        let binder = function[0].rename_binder(parameter);
        function.with_child(0, binder.with_child(0, around(binder[0].clone())))
    }

    /// The body of a `Local` or `Letrec` with each name replaced by its [`member`](Term::member).
    /// A body that is one of a `Local`'s names gives way to its definition first.
    pub fn unfold(&self) -> Term {
        let group = Group::of(self);
        let named = group.names().position(|name| *self.op() == Op::Local && *group.body.op() == Op::Var(name));
        let body = named.map_or(group.body, |index| &group.definitions[index]);
        let used = group.names().enumerate().filter(|(_, name)| body.free().contains(*name));
        body.substitute_all(&used.map(|(index, name)| (name, self.member(index))).collect::<Vec<_>>())
    }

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
