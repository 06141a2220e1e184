//! From a value to the closed term that substitution would have given.

use rustc_hash::FxHashMap;

use super::environment::Binding;
use super::{Environment, Value, name_of};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::term::{Op, Symbol, Term};

/// `None` if a thunk that is needed has let go of its environment.
pub fn read_back(value: &Value, budget: &Budget) -> Result<Option<Term>> {
    let (mut reader, mut budget) = (Reader::default(), budget.without_fuel());
    // Values nest as deep as evaluation goes, so those that wait for others are kept on a stack of our own.
    let mut pending = vec![(value.clone(), false)];
    while let Some((value, is_ready)) = pending.pop() {
        budget.tick(pending.capacity() * size_of::<(Value, bool)>() + reader.bytes())?;
        let Some(address) = address(&value).filter(|address| !reader.terms.contains_key(address)) else { continue };
        let Some(open) = Open::of(&value) else { return Ok(None) };
        if is_ready {
            reader.terms.insert(address, reader.close(&value, open));
        } else {
            pending.push((value, true));
            pending.extend(open.needs.into_iter().map(|binding| (binding.value, false)));
        }
    }
    Ok(Some(reader.term(value, false)))
}

/// The terms of the values read so far, by address. Values are shared, and so must their terms be.
#[derive(Default)]
struct Reader {
    terms: FxHashMap<usize, Term>,
}

/// A term with holes, and the values that fill them: its parts, or what its free variables stand for.
struct Open {
    term: Term,
    needs: Vec<Binding>,
}

impl Open {
    fn of(value: &Value) -> Option<Open> {
        Some(match value {
            Value::Scalar(term) => Open { term: term.clone(), needs: Vec::new() },
            Value::Data(data) => {
                let part = |value: &Value| Binding { name: None, value: value.clone(), is_folded: false };
                Open { term: data.form.clone(), needs: data.parts.iter().map(part).collect() }
            }
            Value::Function(closure) => match closure.environment.letrec_member(&closure.term) {
                Some(member) => Open::of(&Value::Member(member))?,
                None => Open::within(closure.term.clone(), &closure.environment),
            },
            Value::Thunk(thunk) if thunk.term.free().is_empty() => Open { term: thunk.term.clone(), needs: Vec::new() },
            Value::Thunk(thunk) => Open::within(thunk.term.clone(), thunk.environment.borrow().as_ref()?),
            Value::Member(member) => {
                let (term, environment) = member.unevaluated();
                Open::within(term, &environment)
            }
        })
    }

    fn within(term: Term, environment: &Environment) -> Open {
        let (mut missing, mut needs, mut bindings) = (term.free().clone(), Vec::new(), environment.bindings());
        while !missing.is_empty()
            && let Some(binding) = bindings.next()
        {
            if let Some(name) = binding.name.filter(|name| missing.contains(*name)) {
                missing = missing.without(name);
                needs.push(binding);
            }
        }
        Open { term, needs }
    }
}

impl Reader {
    fn close(&self, value: &Value, open: Open) -> Term {
        let terms = open.needs.iter().map(|binding| self.term(&binding.value, binding.is_folded));
        if let Value::Data(data) = value {
            return data.filled(terms);
        }
        let values: Vec<(Symbol, Term)> = open.needs.iter().filter_map(|binding| binding.name).zip(terms).collect();
        open.term.substitute_all(&values)
    }

    fn term(&self, value: &Value, is_folded: bool) -> Term {
        let term = match value {
            Value::Scalar(term) => term,
            _ => &self.terms[&address(value).expect("only a scalar has no address")],
        };
        match (value, term.op()) {
            (Value::Function(_), Op::Fix) if !is_folded => term[0][0].substitute(name_of(&term[0]), term),
            _ => term.clone(),
        }
    }

    fn bytes(&self) -> usize {
        self.terms.capacity() * size_of::<(usize, Term)>()
    }
}

fn address(value: &Value) -> Option<usize> {
    match value {
        Value::Scalar(_) => None,
        Value::Function(closure) => Some(closure.address()),
        Value::Data(data) => Some(data.address()),
        Value::Thunk(thunk) => Some(thunk.address()),
        Value::Member(member) => Some(member.address()),
    }
}
