//! Copies a term with a new name for every binder, and counts how each is used.
//!
//! With no name bound twice, a part can be moved anywhere in the scope of its variables.

use rustc_hash::FxHashMap;

use super::groups::components;
use super::node;
use crate::base::limits::deep;
use crate::term::{Group, Op, Symbol, Term};

/// A closure copies the variables that it uses. Under this many binders they go into one tuple, or nested functions
/// that all pass them on would take quadratic time.
const MOST_LOOSE: usize = 256;

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub count: usize,
    /// Whether a use may be evaluated many times for one binding.
    pub is_repeated: bool,
    pub is_called: bool,
    /// Whether it is a `local` by value, which a tuple would evaluate.
    is_lazy: bool,
    /// The functions around the binder.
    level: usize,
}

pub struct Naming {
    pub by_value: bool,
    latest: Symbol,
    usages: FxHashMap<Symbol, Usage>,
    scope: FxHashMap<Symbol, Vec<Renamed>>,
    level: usize,
    /// The old names in scope, of which the first `packed` have had their turn to go into a tuple.
    bound: Vec<Symbol>,
    packed: usize,
    written: Option<FxHashMap<Symbol, Term>>,
}

#[derive(Clone, Copy)]
struct Renamed {
    name: Symbol,
    /// Its place, if `name` is that of a tuple.
    item: Option<usize>,
}

impl Naming {
    pub fn new(by_value: bool) -> Naming {
        let (usages, scope, bound) = Default::default();
        // No user can write a name with a space.
        Naming { by_value, latest: Symbol::new("v 3"), usages, scope, level: 0, bound, packed: 0, written: None }
    }

    /// The copy of a user's term, with its closed functions.
    pub fn written(&mut self, term: &Term) -> (Term, FxHashMap<Symbol, Term>) {
        self.written = Some(FxHashMap::default());
        (self.copy(term), self.written.take().unwrap_or_default())
    }

    pub fn usage(&self, name: Symbol) -> Usage {
        self.usages.get(&name).copied().unwrap_or_default()
    }

    pub fn fresh(&mut self) -> Symbol {
        self.latest = self.latest.primed();
        self.usages.insert(self.latest, Usage { level: self.level, ..Usage::default() });
        self.latest
    }

    pub fn copy(&mut self, term: &Term) -> Term {
        match term.op() {
            Op::Var(name) => self.variable(*name, term, false),
            _ if term.children().is_empty() => term.clone(),
            Op::App if let Op::Var(name) = term[0].op() => {
                term.with_children([self.variable(*name, &term[0], true), deep(|| self.copy(&term[1]))])
            }
            Op::Lam | Op::Method => self.repeated(|this| this.function(term, true)),
            Op::Fix | Op::Rec => self.repeated(|this| term.map_children(|child| this.copy(child))),
            Op::Bind(_) => self.binder(term, Self::copy),
            Op::Local | Op::Letrec => deep(|| self.group(term)),
            _ => term.map_children(|child| self.copy(child)),
        }
    }

    fn variable(&mut self, name: Symbol, term: &Term, is_called: bool) -> Term {
        let Some(&Renamed { name, item }) = self.scope.get(&name).and_then(|all| all.last()) else {
            return term.clone();
        };
        let usage = self.usages.entry(name).or_default();
        usage.count += 1;
        usage.is_repeated |= self.level > usage.level;
        usage.is_called = is_called;
        let variable = term.with_op(Op::Var(name));
        item.into_iter().fold(variable, |tuple, item| node(Op::Project, [tuple, Term::number(item)], term.span()))
    }

    fn repeated(&mut self, copy: impl FnOnce(&mut Self) -> Term) -> Term {
        self.level += 1;
        let term = deep(|| copy(self));
        self.level -= 1;
        term
    }

    /// The parameters of `λx.λy.e` are bound together.
    fn function(&mut self, term: &Term, reads_back: bool) -> Term {
        let binder = self.binder(&term[0], |this, body| match (term.op(), body.op()) {
            (Op::Lam, Op::Lam) if this.bound.len() > this.packed => this.function(body, true),
            _ => this.copy(body),
        });
        if let Some(written) = self.written.as_mut().filter(|_| reads_back && term.free().is_empty()) {
            written.extend(binder.name().map(|name| (name, term.clone())));
        }
        term.with_children([binder])
    }

    fn binder(&mut self, binder: &Term, copy: impl FnOnce(&mut Self, &Term) -> Term) -> Term {
        let old = binder.name().expect("a binder has a name");
        let name = self.enter(old);
        let body = deep(|| self.scope_of(old, &binder[0], copy));
        self.leave(old);
        Term::bind(name, body)
    }

    fn enter(&mut self, old: Symbol) -> Symbol {
        let name = self.fresh();
        self.scope.entry(old).or_default().push(Renamed { name, item: None });
        name
    }

    fn leave(&mut self, old: Symbol) {
        self.scope.get_mut(&old).and_then(Vec::pop);
    }

    /// Copies what is in the scope of `latest`.
    fn scope_of(&mut self, latest: Symbol, body: &Term, copy: impl FnOnce(&mut Self, &Term) -> Term) -> Term {
        self.bound.push(latest);
        let is_due = self.bound.len() - self.packed >= MOST_LOOSE && self.written.is_some() && body.size() > MOST_LOOSE;
        let copied = if is_due { self.packing(body, copy) } else { copy(self, body) };
        self.bound.pop();
        copied
    }

    fn packing(&mut self, body: &Term, copy: impl FnOnce(&mut Self, &Term) -> Term) -> Term {
        let packed = std::mem::replace(&mut self.packed, self.bound.len());
        let mut loose: Vec<Symbol> =
            self.bound[packed..].iter().copied().filter(|old| self.can_pack(*old, body)).collect();
        loose.sort();
        loose.dedup();
        let items: Vec<Term> = loose.iter().map(|old| self.variable(*old, &Term::var(*old), false)).collect();
        let name = self.fresh();
        for (item, old) in loose.iter().enumerate() {
            self.scope.entry(*old).or_default().push(Renamed { name, item: Some(item) });
        }
        let copied = copy(self, body);
        loose.iter().for_each(|old| self.leave(*old));
        self.packed = packed;
        node(Op::Let, [node(Op::Tuple, items, body.span()), Term::bind(name, copied)], body.span())
    }

    fn can_pack(&self, old: Symbol, body: &Term) -> bool {
        let renamed = self.scope.get(&old).and_then(|all| all.last());
        body.free().contains(old) && renamed.is_some_and(|renamed| !self.usage(renamed.name).is_lazy)
    }

    /// A group becomes a nest of smaller ones, of which those that do not recur are `let`s.
    fn group(&mut self, term: &Term) -> Term {
        let group = Group::of(term);
        let old: Vec<Symbol> = group.names().collect();
        let names: Vec<Symbol> = old.iter().map(|old| self.enter_lazy(*old)).collect();
        // A `letrec` function reads back with its group around its body, even if it uses no member.
        let mut copy = |definition: &Term| match definition.op() {
            Op::Lam => self.repeated(|this| this.function(definition, *term.op() == Op::Local)),
            _ => self.copy(definition),
        };
        let definitions: Vec<Term> = group.definitions.iter().map(&mut copy).collect();
        let mut body = self.scope_of(old[0], group.body, Self::copy);
        old.iter().for_each(|old| self.leave(*old));
        for members in components(&names, &definitions).into_iter().rev() {
            let members: Vec<(Symbol, Term)> =
                members.iter().map(|at| (names[*at], definitions[*at].clone())).collect();
            body = match &members[..] {
                [(name, value)] if !value.free().contains(*name) && (!self.by_value || *value.op() == Op::Lam) => {
                    node(Op::Let, [value.clone(), Term::bind(*name, body)], term.span())
                }
                _ => node(Op::Local, [Group::scope(&members, body)], term.span()),
            };
        }
        body
    }

    fn enter_lazy(&mut self, old: Symbol) -> Symbol {
        let name = self.enter(old);
        self.usages.entry(name).or_default().is_lazy = self.by_value;
        name
    }
}
