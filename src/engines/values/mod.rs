//! The values that the machine and the denotational equations both compute with.
//!
//! No value ever refers to itself: a recursive name stands for a place in the environment that defines it.
//! Counting references is therefore enough to free everything.

mod environment;
pub mod primitive;
mod read_back;
mod shared;

use std::cell::{Cell, OnceCell, RefCell};

pub use environment::{Calls, Environment, Member, Recursion};
pub use read_back::read_back;
pub use shared::Shared;
use smallvec::SmallVec;

use super::ValueShape;
use crate::base::error::{Code, Error, Result};
use crate::term::{Op, Symbol, Term, number};

/// Where a piece of the machine's code starts. The equations have no code, and leave it at 0.
pub type Address = usize;

#[derive(Clone)]
pub enum Value {
    /// A number, a boolean or `()`.
    Scalar(Term),
    /// A function or a method.
    Function(Shared<Closure>),
    Data(Shared<Data>),
    /// Not yet evaluated: an argument or a part, by name.
    Thunk(Shared<Thunk>),
    /// Not yet evaluated: a recursively defined name.
    Member(Member),
}

pub struct Closure {
    /// An abstraction or a method; on the machine also a fixed point.
    pub term: Term,
    pub code: Address,
    pub environment: Environment,
}

/// A pair, injection, abstract value, tuple, record or object.
pub struct Data {
    /// The term that built it, which has its operator, labels and notation.
    pub form: Term,
    pub parts: Parts,
}

pub type Parts = SmallVec<[Value; 2]>;

pub struct Thunk {
    pub term: Term,
    pub code: Address,
    /// The equations may let go of it when they evaluate the term.
    pub environment: RefCell<Option<Environment>>,
    /// What the equations found. The machine evaluates a thunk each time.
    pub meaning: OnceCell<Result<Value>>,
    /// Whether the equations have started on it.
    pub is_sought: Cell<bool>,
}

impl Value {
    pub fn function(term: &Term, code: Address, environment: &Environment) -> Value {
        Value::Function(Shared::new(Closure { term: term.clone(), code, environment: environment.clone() }, 0))
    }

    pub fn thunk(term: &Term, code: Address, environment: &Environment) -> Value {
        let environment = RefCell::new(Some(environment.clone()));
        let (meaning, is_sought) = (OnceCell::new(), Cell::new(false));
        Value::Thunk(Shared::new(Thunk { term: term.clone(), code, environment, meaning, is_sought }, 0))
    }

    pub fn data(form: &Term, parts: Parts) -> Value {
        let spilled = if parts.spilled() { parts.capacity() * size_of::<Value>() } else { 0 };
        Value::Data(Shared::new(Data { form: form.clone(), parts }, spilled))
    }

    pub fn boolean(value: bool) -> Value {
        Value::Scalar(Term::boolean(value))
    }

    pub fn shape(&self) -> ValueShape<Value> {
        let Value::Data(data) = self else { return ValueShape::Whole };
        let part = |index: usize| data.parts[index].clone();
        match data.form.op() {
            Op::Pair => ValueShape::Pair(part(0), part(1)),
            Op::Inl => ValueShape::Inl(part(0)),
            Op::Inr => ValueShape::Inr(part(0)),
            Op::Abs => ValueShape::Abs(name_of(&data.form[0]), part(0)),
            Op::Tuple => ValueShape::Tuple(data.parts.to_vec()),
            Op::Record => {
                ValueShape::Record(data.form.fields().map(|(label, _)| label).zip(data.parts.to_vec()).collect())
            }
            _ => ValueShape::Whole,
        }
    }
}

impl Data {
    /// The form with these terms as its parts.
    pub fn filled(&self, parts: impl IntoIterator<Item = Term>) -> Term {
        let form = &self.form;
        match form.op() {
            Op::Abs => form.with_children([form[0].clone()].into_iter().chain(parts)),
            Op::Record | Op::Object => {
                form.with_children(form.children().iter().zip(parts).map(|(field, part)| field.with_child(1, part)))
            }
            _ => form.with_children(parts),
        }
    }
}

/// The term that gives the part at `index` of what `form` builds.
pub fn written_part(form: &Term, index: usize) -> Option<&Term> {
    match form.op() {
        Op::Abs => form.children().get(index + 1),
        Op::Record | Op::Object => form.children().get(index).map(|field| &field[1]),
        _ => form.children().get(index),
    }
}

/// A scalar as a table shows it. A huge number is left out: writing it in each row would take far too long.
pub fn for_table(scalar: &Term) -> Term {
    match scalar.as_number() {
        Some(number) if number::heap_bytes(number) > 1024 => Term::leaf(Op::Ellipsis),
        Some(number) => Term::number(number.clone()),
        None => scalar.clone(),
    }
}

/// The name of a binder, a label or a type.
pub fn name_of(term: &Term) -> Symbol {
    term.name().expect("the operator above it gives this child a name")
}

/// The error for a term that only rules can give a meaning to, or that has a free variable.
pub fn unsupported(term: &Term, engine: &str) -> Error {
    let error = match term.op() {
        Op::Var(name) => Error::new(Code::Scope, format!("{engine} needs a closed term, and `{name}` is free")),
        Op::User(name) => Error::syntax(format!("`{name}` comes from a rule file, so {engine} cannot run it")),
        _ => Error::syntax(format!("this is the notation of judgments, so {engine} cannot run it")),
    };
    error.at(term.span()).hint("`:steps` shows how it reduces")
}
