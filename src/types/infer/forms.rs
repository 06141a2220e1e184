//! The type of each form that binds nothing.

use rustc_hash::FxHashMap;

use super::Inference;
use crate::base::error::{Code, Error, Result};
use crate::base::settings::Strategy;
use crate::term::store::{Type, TypeShape, Variables};
use crate::term::{Op, RowKind, Symbol, Term, context};
use crate::types::mismatch::{Demand, Role};

impl Inference<'_> {
    pub(super) fn form(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        match term.op() {
            Op::Var(name) => self.environment.get(*name).ok_or_else(|| untypable(term)),
            Op::Const(id) => self.constant_scheme(*id, term),
            Op::Num(_) => self.primitive(term, TypeShape::Number, TypeShape::Number),
            Op::True | Op::False => self.primitive(term, TypeShape::Bool, TypeShape::Bool),
            Op::Unit => self.primitive(term, TypeShape::Unit, TypeShape::Unit),
            Op::Fail | Op::TypeError => Ok(self.store.unknown()),
            Op::Binary(operator) if operator.is_logical() => self.primitive(term, TypeShape::Bool, TypeShape::Bool),
            Op::Binary(operator) if operator.is_arithmetic() => {
                self.primitive(term, TypeShape::Number, TypeShape::Number)
            }
            Op::Binary(_) | Op::IsZero => self.primitive(term, TypeShape::Number, TypeShape::Bool),
            Op::Neg | Op::Succ | Op::Pred => self.primitive(term, TypeShape::Number, TypeShape::Number),
            Op::Not => self.primitive(term, TypeShape::Bool, TypeShape::Bool),
            Op::If => self.conditional(term, TypeShape::Bool, hint),
            Op::Ifz => self.conditional(term, TypeShape::Number, hint),
            Op::Lam => self.abstraction(term, hint),
            Op::App if term.is_sugared() && self.observer.is_none() => self.list(term),
            Op::App => self.application(term),
            Op::TypeApp => self.type_application(term),
            Op::TypeLam => self.type_abstraction(term, hint),
            Op::Fix => self.fixed_point(term, hint),
            Op::Rec => self.recursion(term),
            Op::Let => self.let_in(term, hint),
            Op::Local | Op::Letrec => self.local(term, hint),
            Op::Pair => self.pair(term, hint),
            Op::Fst => self.taken_apart(term, TypeShape::Product).map(|(first, _)| first),
            Op::Snd => self.taken_apart(term, TypeShape::Product).map(|(_, second)| second),
            Op::Inl | Op::Inr => self.injection(term, hint),
            Op::Case => self.case(term, hint),
            Op::Abs | Op::Rep => self.coercion(term),
            Op::Tuple => self.row(term, RowKind::Tuple, hint),
            Op::Record => self.row(term, RowKind::Record, hint),
            Op::Object => self.object(term, hint),
            Op::Project => self.selected(term, RowKind::Tuple),
            Op::Select => self.selected(term, RowKind::Record),
            Op::Invoke => self.selected(term, RowKind::Object),
            Op::Update => self.update(term),
            Op::Override => self.override_method(term),
            _ => Err(untypable(term)),
        }
    }

    /// The two parts of the product or sum that is `term`'s first operand.
    pub(super) fn taken_apart(&mut self, term: &Term, shape: TypeShape) -> Result<(Type, Type)> {
        let found = self.monotype(&term[0], None)?;
        if let Some(halves) = self.store.halves(found, &shape).filter(|_| !self.collects_equations()) {
            return Ok(halves);
        }
        let (left, right) = (self.store.unknown(), self.store.unknown());
        let expected = self.store.make(shape, [left, right], term.span());
        self.require(operand(term, 0), found, expected).map(|()| (left, right))
    }

    fn selected(&mut self, term: &Term, kind: RowKind) -> Result<Type> {
        match self.field_of_constant(&term[0], kind, label(term)?)? {
            Some(field) => Ok(field),
            None => self.selection(term, kind).map(|(_, field)| field),
        }
    }

    /// The type of the row that `term` selects from, and that of the field.
    pub(super) fn selection(&mut self, term: &Term, kind: RowKind) -> Result<(Type, Type)> {
        let (found, label) = (self.monotype(&term[0], None)?, label(term)?);
        if !self.collects_equations()
            && let Some(field) = self.store.field(found, kind, label, term.span())
        {
            return Ok((found, field));
        }
        let (field, rest) = (self.store.unknown(), self.store.unknown());
        let expected = self.store.row(kind, vec![(label, field)], Some(rest), term.span());
        self.require(operand(term, 0), found, expected).map(|()| (found, field))
    }

    fn primitive(&mut self, term: &Term, operands: TypeShape, result: TypeShape) -> Result<Type> {
        for index in 0..term.children().len() {
            let expected = self.store.make(operands.clone(), [], term.span());
            self.check(operand(term, index), expected)?;
        }
        Ok(self.store.make(result, [], term.span()))
    }

    fn conditional(&mut self, term: &Term, condition: TypeShape, hint: Option<Type>) -> Result<Type> {
        let condition = self.store.make(condition, [], term.span());
        self.check(operand(term, 0), condition)?;
        let first = self.component(&term[1], term, hint)?;
        self.check(Demand { term: &term[2], parent: term, role: Role::Branch }, first).map(|()| first)
    }

    /// As `part`, where a `∀` that no hint asks for would stand in the way: in data, and in a first branch.
    pub(super) fn component(&mut self, term: &Term, parent: &Term, hint: Option<Type>) -> Result<Type> {
        if hint.is_some() || *term.op() == Op::TypeLam {
            self.part(term, parent, hint)
        } else {
            self.monotype(term, None)
        }
    }

    fn application(&mut self, term: &Term) -> Result<Type> {
        let function = self.monotype(&term[0], None)?;
        let applied = Demand { term: &term[0], parent: term, role: Role::Function };
        if let Some((parameter, result)) = self.store.halves(function, &TypeShape::Arrow)
            && !self.collects_equations()
        {
            return self
                .check(Demand { term: &term[1], parent: term, role: Role::Argument }, parameter)
                .map(|()| result);
        }
        let (argument, result) = (self.monotype(&term[1], None)?, self.store.unknown());
        let expected = self.store.make(TypeShape::Arrow, [argument, result], term.span());
        self.require(applied, function, expected).map(|()| result)
    }

    /// `cons a (cons b nil)`, written `[a, b]`. Each `cons` learns what is expected of it before it meets
    /// its item, so that an error is at the first item that differs from those before it.
    fn list(&mut self, whole: &Term) -> Result<Type> {
        let (mut link, mut list, mut expected) = (whole, None, None);
        while *link.op() == Op::App && link.is_sugared() && *link[0].op() == Op::App && link.span() == whole.span() {
            let cons = self.monotype(&link[0][0], None)?;
            let Some((item, partial)) = self.store.halves(cons, &TypeShape::Arrow) else { break };
            let Some((rest, result)) = self.store.halves(partial, &TypeShape::Arrow) else { break };
            if let Some(expected) = expected.replace(rest) {
                self.require(Demand { term: link, parent: whole, role: Role::Argument }, result, expected)?;
            }
            self.check(Demand { term: &link[0][1], parent: whole, role: Role::Item }, item)?;
            list.get_or_insert(result);
            link = &link[1];
        }
        let Some((list, expected)) = list.zip(expected) else { return self.application(whole) };
        self.check(Demand { term: link, parent: whole, role: Role::Argument }, expected).map(|()| list)
    }

    /// By value `rec e` unfolds to `e (λx.rec e x)`, so it must be a function.
    fn recursion(&mut self, term: &Term) -> Result<Type> {
        let mut result = self.store.unknown();
        if self.world.settings.strategy == Strategy::Value {
            let output = self.store.unknown();
            result = self.store.make(TypeShape::Arrow, [result, output], term.span());
        }
        let expected = self.store.make(TypeShape::Arrow, [result, result], term.span());
        self.check(operand(term, 0), expected).map(|()| result)
    }

    fn pair(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let (first, second) = hint.and_then(|hint| self.store.halves(hint, &TypeShape::Product)).unzip();
        let parts = [self.component(&term[0], term, first)?, self.component(&term[1], term, second)?];
        Ok(self.store.make(TypeShape::Product, parts, term.span()))
    }

    fn injection(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let (left, right) = hint.and_then(|hint| self.store.halves(hint, &TypeShape::Sum)).unzip();
        let is_left = *term.op() == Op::Inl;
        let (own, other) = (self.component(&term[0], term, if is_left { left } else { right })?, self.store.unknown());
        Ok(self.store.make(TypeShape::Sum, if is_left { [own, other] } else { [other, own] }, term.span()))
    }

    fn coercion(&mut self, term: &Term) -> Result<Type> {
        let name = term[0].name().ok_or_else(|| untypable(term))?;
        let (header, representation) = match context::lookup_type(&self.given, name) {
            Some(entry) => (&entry[0], &entry[1]),
            None => {
                let declared = self.world.globals.abstract_type(name).ok_or_else(|| untypable(term))?;
                (&declared.header, &declared.representation)
            }
        };
        let mut parameters = FxHashMap::default();
        let arguments = header.children()[1..].iter().filter_map(Term::name);
        let arguments: Vec<Type> =
            arguments.map(|name| *parameters.entry(name).or_insert(self.store.unknown())).collect();
        let outside = self.store.make(TypeShape::Named(name), arguments, term.span());
        let inside = self.store.import(representation, Variables::Unknown(&mut parameters), term.span())?;
        let (from, to) = if *term.op() == Op::Abs { (inside, outside) } else { (outside, inside) };
        self.check(operand(term, 1), from).map(|()| to)
    }

    /// A record or a tuple.
    fn row(&mut self, term: &Term, kind: RowKind, hint: Option<Type>) -> Result<Type> {
        let contents: Vec<(Symbol, &Term)> = match kind {
            RowKind::Tuple => {
                (0..).map(|position: usize| Symbol::new(&position.to_string())).zip(term.children()).collect()
            }
            _ => term.fields().collect(),
        };
        let mut fields = Vec::new();
        for (label, content) in contents {
            let hint = hint.and_then(|hint| self.store.field(hint, kind, label, term.span()));
            fields.push((label, self.component(content, term, hint)?));
        }
        Ok(self.store.row(kind, fields, None, term.span()))
    }

    fn update(&mut self, term: &Term) -> Result<Type> {
        let (label, old, rest) = (label(term)?, self.store.unknown(), Some(self.store.unknown()));
        let expected = self.store.row(RowKind::Record, vec![(label, old)], rest, term.span());
        let found = self.monotype(&term[0], None)?;
        self.require(operand(term, 0), found, expected)?;
        let new = self.monotype(&term[2], None)?;
        Ok(self.store.row(RowKind::Record, vec![(label, new)], rest, term.span()))
    }
}

fn operand(parent: &Term, index: usize) -> Demand<'_> {
    Demand { term: &parent[index], parent, role: Role::Operand }
}

fn label(selection: &Term) -> Result<Symbol> {
    let position = || selection[1].as_number().map(|position| Symbol::new(&position.to_string()));
    selection[1].name().or_else(position).ok_or_else(|| untypable(selection))
}

pub(super) fn untypable(term: &Term) -> Error {
    let message = match term.op() {
        Op::User(name) => format!("`{name}` comes from a rule file, and only its rules can type it"),
        _ => "this is not a term that has a type".to_owned(),
    };
    let hint = matches!(term.op(), Op::User(_)).then(|| "`:type` and `:derive type` use those rules".to_owned());
    Error::new(Code::Type, message).at(term.span()).hints(hint)
}
