//! From a type that is written as a term to the nodes of the store.

use rustc_hash::FxHashMap;

use super::{Namesake, Parts, Type, TypeShape, TypeStore};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::term::{Op, RowKind, Symbol, Term};

/// What the free variables of a written type stand for.
pub enum Variables<'a> {
    Fixed,
    /// Each for its entry in the table, which is a new unknown if it had none.
    Unknown(&'a mut FxHashMap<Symbol, Type>),
}

struct Import<'a> {
    store: &'a mut TypeStore,
    variables: Variables<'a>,
    /// The origin of the parts that have no place of their own.
    place: Span,
    /// What each name that a `∀` or `µ` binds stands for, innermost last.
    bound: FxHashMap<Symbol, Vec<Type>>,
    binders: usize,
    quantifiers: usize,
    shared: FxHashMap<usize, Type>,
}

impl TypeStore {
    /// Fails on a `µ` that no record or object guards, and on a term that is no type.
    pub fn import(&mut self, written: &Term, variables: Variables, place: Span) -> Result<Type> {
        let variables = match variables {
            Variables::Fixed => Variables::Fixed,
            Variables::Unknown(table) => Variables::Unknown(&mut *table),
        };
        let (bound, shared) = Default::default();
        Import { store: self, variables, place, bound, binders: 0, quantifiers: 0, shared }.type_of(written)
    }
}

impl Import<'_> {
    fn type_of(&mut self, term: &Term) -> Result<Type> {
        if !term.is_worth_remembering() || (self.binders > 0 && !term.free().is_empty()) {
            return deep(|| self.node(term));
        }
        if let Some(known) = self.shared.get(&term.address()) {
            return Ok(*known);
        }
        let made = deep(|| self.node(term))?;
        self.shared.insert(term.address(), made);
        Ok(made)
    }

    fn node(&mut self, term: &Term) -> Result<Type> {
        let origin = if term.span().is_known() { term.span() } else { self.place };
        let (shape, parts) = match (term.op(), term.children()) {
            (Op::Stored(index), _) => return Ok(Type(*index)),
            (Op::Var(name), _) => return Ok(self.variable(*name, origin)),
            (Op::Annotation, [inner]) => return self.type_of(inner),
            (Op::Mu, [binder]) => return self.recursive(binder, origin),
            (Op::Forall, [_]) => return self.quantified(term, origin),
            (Op::Row(kind), _) => return self.row(*kind, term, origin),
            (Op::TupleType, parts) => {
                let positions = (0..).map(|position: usize| Symbol::new(&position.to_string()));
                let fields = positions.zip(self.all(parts)?).collect();
                return Ok(self.store.row(RowKind::Tuple, fields, None, origin));
            }
            (Op::UnitType, parts) => (TypeShape::Unit, parts),
            (Op::BoolType, parts) => (TypeShape::Bool, parts),
            (Op::NumberType, parts) => (TypeShape::Number, parts),
            (Op::Arrow, parts @ [_, _]) => (TypeShape::Arrow, parts),
            (Op::Product, parts @ [_, _]) => (TypeShape::Product, parts),
            (Op::Sum, parts @ [_, _]) => (TypeShape::Sum, parts),
            (Op::Named, [head, parts @ ..]) => (TypeShape::Named(head.name().ok_or_else(|| no_type(origin))?), parts),
            _ => return Err(no_type(origin)),
        };
        let parts = self.all(parts)?;
        Ok(self.store.make(shape, parts, origin))
    }

    fn all(&mut self, terms: &[Term]) -> Result<Parts> {
        terms.iter().map(|term| self.type_of(term)).collect()
    }

    fn variable(&mut self, name: Symbol, origin: Span) -> Type {
        if let Some(bound) = self.bound.get(&name).and_then(|meanings| meanings.last()) {
            return *bound;
        }
        match &mut self.variables {
            Variables::Unknown(table) => *table.entry(name).or_insert_with(|| self.store.unknown()),
            Variables::Fixed => {
                self.store.has_fixed = true;
                self.store.naming.reserve(name);
                self.store.make(TypeShape::Fixed(name), [], origin)
            }
        }
    }

    fn row(&mut self, kind: RowKind, term: &Term, origin: Span) -> Result<Type> {
        let (mut fields, mut rest) = (Vec::new(), None);
        for child in term.children() {
            match (child.op(), child.children()) {
                (Op::Field, [label, content]) => {
                    let position = || label.as_number().map(|position| Symbol::new(&position.to_string()));
                    let label = label.name().or_else(position).ok_or_else(|| no_type(origin))?;
                    fields.push((label, self.type_of(content)?));
                }
                _ => rest = Some(self.type_of(child)?),
            }
        }
        Ok(self.store.row(kind, fields, rest, origin))
    }

    fn recursive(&mut self, binder: &Term, origin: Span) -> Result<Type> {
        let (name, body) = binder.as_binder().ok_or_else(|| no_type(origin))?;
        let itself = self.store.placeholder(self.store.level(), self.quantifiers > 0);
        let body = self.under(&[(name, itself)], body)?;
        if self.store.closes_bad_cycle(itself, body) {
            let message = format!("`{name}` is recursive, but not through a field of a record or object");
            return Err(Error::new(Code::Type, message)
                .at(origin)
                .hint("any other recursive type needs a name: declare it with `abstype`"));
        }
        self.store.nodes[itself.0 as usize].state.link = body;
        Ok(body)
    }

    fn quantified(&mut self, mut term: &Term, origin: Span) -> Result<Type> {
        let mut variables = Vec::new();
        while let (Op::Forall, [binder]) = (term.op(), term.children()) {
            let (name, body) = binder.as_binder().ok_or_else(|| no_type(origin))?;
            variables.push((name, self.store.make(TypeShape::Bound(Namesake::Written(name)), [], origin)));
            term = body;
        }
        self.quantifiers += 1;
        let body = self.under(&variables, term)?;
        self.quantifiers -= 1;
        Ok(self.store.make(TypeShape::Forall(variables.iter().map(|(_, bound)| *bound).collect()), [body], origin))
    }

    fn under(&mut self, variables: &[(Symbol, Type)], body: &Term) -> Result<Type> {
        variables.iter().for_each(|(name, meaning)| self.bound.entry(*name).or_default().push(*meaning));
        self.binders += 1;
        let body = self.type_of(body);
        self.binders -= 1;
        for (name, _) in variables {
            self.bound.get_mut(name).and_then(Vec::pop);
        }
        body
    }
}

fn no_type(place: Span) -> Error {
    Error::new(Code::Type, "expected a type").at(place)
}
