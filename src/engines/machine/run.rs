//! The machine: a state is (accumulator, stack, environment, code), and each instruction is one transition.

use super::code::{Instruction, Program, RESTORE};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engines::Overseer;
use crate::engines::values::{Address, Environment, Parts, Recursion, Value, name_of, primitive};
use crate::rules::World;
use crate::term::{Op, Symbol, Term};

pub struct Machine<'a> {
    world: &'a World,
    program: &'a Program,
    pub accumulator: Value,
    /// The top comes last.
    pub stack: Vec<Saved>,
    pub environment: Environment,
    /// What is left of each block that has been entered, the next to run last. None of them is empty.
    pub code: Vec<Address>,
}

pub enum Saved {
    Value(Value),
    Environment(Environment),
}

impl<'a> Machine<'a> {
    /// (0, [], e, i)
    pub fn new(world: &'a World, program: &'a Program, environment: Environment, start: Address) -> Self {
        let accumulator = Value::Scalar(Term::number(0));
        Machine { world, program, accumulator, stack: Vec::new(), environment, code: vec![start] }
    }

    pub fn run(mut self, budget: &mut Budget, overseer: Overseer) -> Result<Value> {
        while !self.code.is_empty() {
            let is_call = self.step(budget)?;
            if is_call {
                self.drop_idle_returns(budget)?;
            }
            overseer(budget)?;
        }
        Ok(self.accumulator)
    }

    /// Makes one transition, and says whether it was a call. There must be code left.
    pub fn step(&mut self, budget: &mut Budget) -> Result<bool> {
        budget.tick(self.stack.capacity() * size_of::<Saved>() + self.code.capacity() * size_of::<Address>())?;
        let world = self.world;
        match self.fetch() {
            // (a, s, e, Ldi n; c) → (n, s, e, c)
            Instruction::Load(constant) => self.accumulator = Value::Scalar(constant.clone()),
            // (a, s, e, Push; c) → (a, a:s, e, c)
            Instruction::Push => self.stack.push(Saved::Value(self.accumulator.clone())),
            // (a, s, e, Extend; c) → (a, s, e ++ [a], c)
            Instruction::Extend(name) => self.environment = self.environment.with(*name, self.accumulator.clone()),
            // (a, s, e, Search n; c) → (v, s, e, c), where v is at position n of e, from the right
            Instruction::Search(position) => {
                self.accumulator = self.environment.search(*position).expect("the compiler counts the positions");
            }
            // (a, s, e, Pushenv; c) → (a, e:s, e, c)
            Instruction::Pushenv => self.stack.push(Saved::Environment(self.environment.clone())),
            // (a, e′:s, e, Popenv; c) → (a, s, e′, c)
            Instruction::Popenv => self.environment = self.pop_environment(),
            // (a, s, e, Mkclos i; c) → (⟨i, e⟩, s, e, c)
            Instruction::Mkclos(term, code) => self.accumulator = Value::function(term, *code, &self.environment),
            // (⟨i, e′⟩, w:s, e, Apply; c) → (⟨i, e′⟩, s, e′ ++ [⟨i, e′⟩, w], i; c)
            Instruction::Apply(term) => {
                let argument = self.pop_value();
                let closure = primitive::function(world, term, &self.accumulator)?;
                let parameter = parameter(&closure.term);
                self.environment = closure.environment.with_itself(closure).with(parameter, argument);
                self.code.push(closure.code);
                return Ok(true);
            }
            // (n, m:s, e, Add; c) → (n + m, s, e, c)
            Instruction::Binary(term) => {
                let right = self.pop_value();
                self.accumulator = primitive::binary(world, term, &self.accumulator, &right, budget)?;
            }
            // (0, s, e, Test(i, j); c) → (0, s, e, i; c)          (n, s, e, Test(i, j); c) → (n, s, e, j; c)
            // (true, s, e, Branch(i, j); c) → (true, s, e, i; c)  (false, s, e, Branch(i, j); c) → (false, s, e, j; c)
            // (inl v, s, e, Case(i, j); c) → (v, s, e, i; c)      (inr v, s, e, Case(i, j); c) → (v, s, e, j; c)
            Instruction::Choose(term, first, second) => {
                self.code.push(if primitive::takes_first(world, term, &self.accumulator)? { *first } else { *second });
                if *term.op() == Op::Case {
                    self.accumulator = primitive::injected(&self.accumulator);
                }
            }
            // (n, s, e, Succ; c) → (n + 1, s, e, c)               ((v, w), s, e, Fst; c) → (v, s, e, c)
            Instruction::Unary(term) => self.accumulator = primitive::unary(world, term, &self.accumulator)?,
            // (b, s, e, Checkbool; c) → (b, s, e, c)
            Instruction::Checkbool(term) => _ = primitive::boolean(world, term, &self.accumulator)?,
            // (vₙ, vₙ₋₁:…:v₁:s, e, Mktuple n; c) → (⟨v₁, …, vₙ⟩, s, e, c)
            Instruction::Make(form, count) => {
                let last = (*count > 0).then(|| self.accumulator.clone());
                let mut parts: Parts = last.into_iter().chain((1..*count).map(|_| self.pop_value())).collect();
                parts.reverse();
                self.accumulator = Value::data(form, parts);
            }
            // (v, r:s, e, Update l; c) → (r with v at l, s, e, c)
            Instruction::Replace(term) => {
                let whole = self.pop_value();
                self.accumulator = primitive::replace(world, term, &whole, self.accumulator.clone())?;
            }
            // (a, s, e, Mkthunk i; c) → (thunk⟨i, e⟩, s, e, c)
            Instruction::Mkthunk(term, code) => self.accumulator = Value::thunk(term, *code, &self.environment),
            // (thunk⟨i, e′⟩, s, e, Force; c) → (thunk⟨i, e′⟩, e:s, e′, i; Popenv; c)
            // (v, s, e, Force; c) → (v, s, e, c)
            Instruction::Force => {
                if let Some((code, environment)) = suspended(&self.accumulator) {
                    self.call(code, environment);
                    return Ok(true);
                }
            }
            // (a, s, e, Extendrec(i₁, …, iₙ); c) → (a, s, e′, c), where e′ = e ++ [thunk⟨i₁, e′⟩, …, thunk⟨iₙ, e′⟩]
            Instruction::Extendrec(term, blocks) => {
                let mut recursion = Recursion::of(term, world.settings.strategy);
                recursion.definitions.iter_mut().zip(blocks).for_each(|(definition, code)| definition.code = *code);
                self.environment = self.environment.with_recursion(recursion);
            }
            // (a, s, e, Global k; c) → (a, e:s, [], i; Popenv; c), where i is the code of the constant k
            Instruction::Global(index) => {
                self.call(self.program.constants[*index].1, Environment::default());
                return Ok(true);
            }
            // (a, s, e, Fail; c) has no transition
            Instruction::Abort(term) => return Err(primitive::failure(world, term)),
            Instruction::End => unreachable!("`fetch` leaves a block at its last instruction"),
        }
        Ok(false)
    }

    fn fetch(&mut self) -> &'a Instruction {
        let next = self.code.pop().expect("the machine stops when its code is empty");
        if !matches!(self.program.instructions[next + 1], Instruction::End) {
            self.code.push(next + 1);
        }
        &self.program.instructions[next]
    }

    fn call(&mut self, code: Address, environment: Environment) {
        self.stack.push(Saved::Environment(std::mem::replace(&mut self.environment, environment)));
        self.code.extend([RESTORE, code]);
    }

    /// A call in tail position returns to `Popenv; Popenv`, and the first of the two changes nothing that the
    /// second does not undo. Making that transition now, as the call starts, keeps a loop in constant space.
    fn drop_idle_returns(&mut self, budget: &mut Budget) -> Result<()> {
        let callee = self.code.pop();
        while self.returns_twice() {
            self.fetch();
            self.pop_environment();
            budget.spend(1)?;
        }
        self.code.extend(callee);
        Ok(())
    }

    fn returns_twice(&self) -> bool {
        let upcoming = self.code.iter().rev().flat_map(|start| self.program.block(*start));
        upcoming.take(2).filter(|instruction| matches!(instruction, Instruction::Popenv)).count() == 2
    }

    fn pop_value(&mut self) -> Value {
        let Some(Saved::Value(value)) = self.stack.pop() else { unreachable!("compiled code has pushed a value") };
        value
    }

    fn pop_environment(&mut self) -> Environment {
        let Some(Saved::Environment(saved)) = self.stack.pop() else { unreachable!("`Popenv` follows `Pushenv`") };
        saved
    }
}

/// The code and the environment of a thunk; `None` for a value.
pub fn suspended(value: &Value) -> Option<(Address, Environment)> {
    match value {
        Value::Thunk(thunk) => Some((thunk.code, thunk.environment.borrow().clone()?)),
        Value::Member(member) => Some((member.definition().code, member.environment())),
        _ => None,
    }
}

/// The name of a closure's argument, if it has one. Only reading back looks at it.
fn parameter(function: &Term) -> Option<Symbol> {
    let abstraction = if *function.op() == Op::Fix { &function[0][0] } else { function };
    matches!(abstraction.op(), Op::Lam | Op::Method).then(|| name_of(&abstraction[0]))
}
