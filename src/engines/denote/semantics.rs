//! Works the equations out. Each f∗ that waits for its argument is a `Pending` on a stack of our own, so recursion has
//! no limit but memory, and an equation whose right side is just another ⟦t⟧η takes no space.

use rustc_hash::FxHashMap;

use super::trail::Trail;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::engines::values::{Environment, Member, Parts, Shared, Thunk, Value};
use crate::rules::World;
use crate::term::{ConstId, Op, Term};

pub struct Semantics<'a> {
    pub(super) world: &'a World,
    pub(super) constants: FxHashMap<ConstId, Value>,
    pub(super) pending: Vec<Pending>,
    /// Whether an evaluated thunk keeps its environment, so that it can be read back.
    keeps_terms: bool,
    /// The count of steps at which to give up.
    last_step: u64,
    /// Kept only while the callers of a failure are sought.
    pub(super) trail: Option<Trail>,
}

/// A function that waits for the element of D being computed.
pub(super) enum Pending {
    /// It is the operand that the term looks at first.
    First(Term, Environment),
    /// It is the second operand; the value is the first.
    Second(Term, Value),
    /// It is the next part of what the term builds.
    Part(Term, Environment, Box<Parts>),
    /// It is the method that `t#l` applies to this value.
    Method(Term, Value),
    /// It is the meaning of this thunk.
    Thunk(Shared<Thunk>),
    /// It is the meaning of this recursive name.
    Member(Member),
}

pub(super) enum Next {
    /// ⟦t⟧η
    Meaning(Term, Environment),
    /// An element of D, perhaps not yet computed.
    Element(Value),
}

use Next::{Element, Meaning};

impl<'a> Semantics<'a> {
    pub fn new(world: &'a World) -> Self {
        Semantics {
            world,
            constants: FxHashMap::default(),
            pending: Vec::new(),
            keeps_terms: false,
            last_step: u64::MAX,
            trail: None,
        }
    }

    pub fn keeping_terms(self) -> Self {
        Semantics { keeps_terms: true, ..self }
    }

    pub fn keeping_calls(self) -> Self {
        Semantics { trail: Some(Trail::default()), ..self }
    }

    /// Gives up, with error `limit`, when the budget has counted more than this many steps.
    pub fn until(self, last_step: u64) -> Self {
        Semantics { last_step, ..self }
    }

    pub fn force(&mut self, element: &Value, budget: &mut Budget) -> Result<Value> {
        let outcome = self.run(Element(element.clone()), budget);
        // f∗ err = err: whatever still waits has the same outcome.
        for pending in self.pending.drain(..) {
            match pending {
                Pending::Thunk(thunk) => _ = thunk.meaning.set(outcome.clone()),
                Pending::Member(member) => member.definition().is_sought.set(false),
                _ => {}
            }
        }
        outcome
    }

    pub(super) fn wait(&mut self, pending: Pending, next: Next) -> Next {
        if let Some(trail) = &mut self.trail {
            trail.wait(self.pending.len());
        }
        self.pending.push(pending);
        next
    }

    /// The environment in which `call` enters a function or a constant that has this one.
    pub(super) fn entered(&self, environment: &Environment, call: &Term) -> Environment {
        match &self.trail {
            Some(trail) => environment.with_calls(trail.through(self.world, call)),
            None => environment.clone(),
        }
    }

    fn run(&mut self, mut next: Next, budget: &mut Budget) -> Result<Value> {
        loop {
            next = match next {
                Meaning(term, environment) => {
                    budget.tick(self.pending.capacity() * size_of::<Pending>())?;
                    if budget.steps() > self.last_step {
                        return Err(Error::limit("no value was found in time"));
                    }
                    if let Some(trail) = &mut self.trail {
                        trail.calls = environment.calls().cloned().unwrap_or_default();
                    }
                    self.meaning(term, environment)?
                }
                Element(Value::Thunk(thunk)) => self.enter_thunk(thunk)?,
                Element(Value::Member(member)) => self.enter_member(member)?,
                Element(value) => match self.pending.pop() {
                    Some(pending) => self.resume(pending, value, budget)?,
                    None => return Ok(value),
                },
            }
        }
    }

    fn resume(&mut self, pending: Pending, value: Value, budget: &mut Budget) -> Result<Next> {
        if let Some(trail) = &mut self.trail {
            trail.resume(self.pending.len());
        }
        match pending {
            Pending::First(term, environment) => self.after_first(term, environment, value),
            Pending::Second(term, first) => self.after_second(&term, &first, value, budget),
            Pending::Part(form, environment, mut parts) => {
                parts.push(value);
                Ok(self.build(form, environment, *parts))
            }
            Pending::Method(term, object) => self.give(&term, &value, object),
            Pending::Thunk(thunk) => {
                _ = thunk.meaning.set(Ok(value.clone()));
                Ok(Element(value))
            }
            Pending::Member(member) => {
                member.definition().is_sought.set(false);
                Ok(Element(value))
            }
        }
    }

    fn enter_thunk(&mut self, thunk: Shared<Thunk>) -> Result<Next> {
        if let Some(meaning) = thunk.meaning.get() {
            return meaning.clone().map(Element);
        }
        let environment = if self.keeps_terms { thunk.environment.borrow().clone() } else { thunk.environment.take() };
        let (Some(environment), false) = (environment, thunk.is_sought.replace(true)) else {
            return Err(bottom(&thunk.term));
        };
        let meaning = Meaning(thunk.term.clone(), environment);
        Ok(self.wait(Pending::Thunk(thunk), meaning))
    }

    // Y F = F (Y F)
    fn enter_member(&mut self, member: Member) -> Result<Next> {
        let definition = member.definition();
        let meaning = Meaning(definition.body.clone(), member.environment());
        if *definition.body.op() == Op::Lam {
            return Ok(meaning);
        }
        if definition.is_sought.replace(true) {
            return Err(bottom(&definition.body));
        }
        Ok(self.wait(Pending::Member(member), meaning))
    }
}

/// If d = f∗ d, the least solution is ⊥.
fn bottom(term: &Term) -> Error {
    Error::new(Code::Loop, "this value needs itself, so it denotes ⊥").at(term.span())
}
