//! What each primitive does to values. `term` is always the primitive as written: it says which one is meant,
//! and where an error points.

use super::{Closure, Data, Shared, Value, name_of};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::rules::World;
use crate::term::number::{Scalar, calculate};
use crate::term::{Binary, Number, Op, Term};

/// The one operand that a primitive evaluates before anything else.
pub fn subject(term: &Term) -> &Term {
    &term[usize::from(*term.op() == Op::Rep)]
}

/// A primitive of one operand. A part that it takes out may be unevaluated; `t#l` gives the method, not yet applied.
pub fn unary(world: &World, term: &Term, operand: &Value) -> Result<Value> {
    let numeral = |number: Number| Ok(Value::Scalar(Term::number(number)));
    let part = |op, expected, index: usize| Ok(data(world, term, operand, op, expected)?.parts[index].clone());
    match term.op() {
        Op::Neg => numeral(-number(world, term, operand)?.clone()),
        Op::Not => Ok(Value::boolean(!boolean(world, term, operand)?)),
        Op::Succ => numeral(number(world, term, operand)?.clone() + Number::ONE),
        Op::Pred => match number(world, term, operand)? {
            number if !number.is_zero() => numeral(number - Number::ONE),
            _ if world.settings.pred_zero => numeral(Number::ZERO),
            _ => Err(Error::new(Code::Fail, "zero has no predecessor")
                .at(term.span())
                .hint("`:pred-zero on` makes `pred(zero)` reduce to `zero`")),
        },
        Op::IsZero => Ok(Value::boolean(number(world, term, operand)?.is_zero())),
        Op::Fst => part(Op::Pair, "a pair", 0),
        Op::Snd => part(Op::Pair, "a pair", 1),
        Op::Rep => match operand {
            Value::Data(data) if *data.form.op() == Op::Abs && data.form[0] == term[0] => Ok(data.parts[0].clone()),
            _ => Err(mismatch(world, term, &abstract_value(world, term), operand)),
        },
        Op::Project => {
            let tuple = data(world, term, operand, Op::Tuple, "a tuple")?;
            let index = term[1].as_number().and_then(|index| usize::try_from(index).ok());
            index.and_then(|index| tuple.parts.get(index)).cloned().ok_or_else(|| {
                let (size, index) = (tuple.parts.len(), world.printer().brief(&term[1]));
                stuck(term, format!("a tuple of {size} has no component {index}; they count from 0"))
            })
        }
        _ => field(world, term, operand).map(|(data, index)| data.parts[index].clone()),
    }
}

/// An arithmetic operator, a comparison, or a connective that has evaluated both sides.
pub fn binary(world: &World, term: &Term, left: &Value, right: &Value, budget: &mut Budget) -> Result<Value> {
    let operator = operator(term);
    if operator.is_logical() {
        let (left, right) = (boolean(world, term, left)?, boolean(world, term, right)?);
        return Ok(Value::boolean(operator.connect(left, right) == Some(true)));
    }
    let (left, right) = (number(world, term, left)?, number(world, term, right)?);
    match calculate(operator, left, right, world.dialect().naturals, budget).map_err(|error| error.at(term.span()))? {
        Scalar::Number(number) => Ok(Value::Scalar(Term::number(number))),
        Scalar::Boolean(truth) => Ok(Value::boolean(truth)),
    }
}

/// The value of a connective whose left side decides it.
pub fn decided(operator: Binary, left: bool) -> Option<bool> {
    operator.connect(left, false).filter(|value| operator.connect(left, true) == Some(*value))
}

/// Whether an `if`, `ifz` or `case` takes its first branch.
pub fn takes_first(world: &World, term: &Term, subject: &Value) -> Result<bool> {
    match (term.op(), subject) {
        (Op::Ifz, _) => Ok(number(world, term, subject)?.is_zero()),
        (Op::Case, Value::Data(data)) if matches!(data.form.op(), Op::Inl | Op::Inr) => Ok(*data.form.op() == Op::Inl),
        (Op::Case, _) => Err(mismatch(world, term, "`inl` or `inr`", subject)),
        _ => boolean(world, term, subject),
    }
}

/// What the injection that a `case` has accepted holds.
pub fn injected(injection: &Value) -> Value {
    let Value::Data(data) = injection else { unreachable!("`takes_first` accepts only injections") };
    data.parts[0].clone()
}

/// An update or an override.
pub fn replace(world: &World, term: &Term, whole: &Value, content: Value) -> Result<Value> {
    let (data, index) = field(world, term, whole)?;
    let mut parts = data.parts.clone();
    parts[index] = content;
    Ok(Value::data(&data.form, parts))
}

/// The record or object that a selection, invocation, update or override works on, and the place of its label.
pub fn field<'v>(world: &World, term: &Term, whole: &'v Value) -> Result<(&'v Data, usize)> {
    let (data, part) = match term.op() {
        Op::Select | Op::Update => (data(world, term, whole, Op::Record, "a record")?, "field"),
        Op::Invoke if matches!(whole, Value::Data(data) if *data.form.op() == Op::Record) => {
            (data(world, term, whole, Op::Record, "a record")?, "field")
        }
        _ => (data(world, term, whole, Op::Object, "an object")?, "method"),
    };
    let label = name_of(&term[1]);
    match data.form.fields().position(|(other, _)| other == label) {
        Some(index) => Ok((data, index)),
        None => Err(stuck(term, format!("there is no {part} `{label}`"))),
    }
}

/// The error of `fail`, `error` or `typeerror`.
pub fn failure(world: &World, term: &Term) -> Error {
    let code = if *term.op() == Op::Fail { Code::Fail } else { Code::Stuck };
    Error::new(code, format!("evaluation reached `{}`", world.printer().brief(term))).at(term.span())
}

pub fn operator(term: &Term) -> Binary {
    let Op::Binary(operator) = term.op() else { unreachable!("only an operation has an operator") };
    *operator
}

pub fn number<'v>(world: &World, term: &Term, value: &'v Value) -> Result<&'v Number> {
    scalar(value).and_then(Term::as_number).ok_or_else(|| mismatch(world, term, "a number", value))
}

pub fn boolean(world: &World, term: &Term, value: &Value) -> Result<bool> {
    scalar(value).and_then(Term::as_boolean).ok_or_else(|| mismatch(world, term, "a boolean", value))
}

pub fn function<'v>(world: &World, term: &Term, value: &'v Value) -> Result<&'v Shared<Closure>> {
    if let Value::Function(closure) = value { Ok(closure) } else { Err(mismatch(world, term, "a function", value)) }
}

fn scalar(value: &Value) -> Option<&Term> {
    if let Value::Scalar(term) = value { Some(term) } else { None }
}

fn data<'v>(world: &World, term: &Term, value: &'v Value, op: Op, expected: &str) -> Result<&'v Data> {
    match value {
        Value::Data(data) if *data.form.op() == op => Ok(data),
        _ => Err(mismatch(world, term, expected, value)),
    }
}

#[cold]
fn mismatch(world: &World, term: &Term, expected: &str, found: &Value) -> Error {
    let found = match found {
        Value::Scalar(scalar) => format!("`{}`", world.printer().brief(scalar)),
        Value::Data(data) => match data.form.op() {
            Op::Pair => "a pair".to_owned(),
            Op::Inl | Op::Inr => "an injection".to_owned(),
            Op::Abs => abstract_value(world, &data.form),
            Op::Tuple => "a tuple".to_owned(),
            Op::Record => "a record".to_owned(),
            _ => "an object".to_owned(),
        },
        _ => "a function".to_owned(),
    };
    stuck(term, format!("expected {expected}, found {found}"))
}

fn abstract_value(world: &World, coercion: &Term) -> String {
    format!("a value of type `{}`", world.globals.type_name(name_of(&coercion[0])))
}

fn stuck(term: &Term, message: String) -> Error {
    Error::new(Code::Stuck, message).at(term.span())
}
