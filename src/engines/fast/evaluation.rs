//! One message on the VM, as `engines::present` sees it.

use super::runtime::Runtime;
use super::value::{Kind, Value, Wrapping};
use super::{Mode, Vm};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engines::{Evaluator, Overseer, ValueShape};
use crate::rules::World;
use crate::term::Term;

pub struct Evaluation<'a> {
    vm: &'a mut Vm,
    world: &'a World,
    mode: Mode,
    overseer: Overseer<'a>,
    parts: Vec<Part>,
}

/// A part of the result, with its handles in the optimised runtime and, once it is needed there, in the literal one.
struct Part {
    place: Place,
    optimised: usize,
    literal: Option<usize>,
}

#[derive(Clone)]
enum Place {
    Whole(Term),
    /// The value of an earlier part.
    Value(usize),
    /// A component of an earlier part, by position.
    Component(usize, usize),
}

impl<'a> Evaluation<'a> {
    pub fn new(vm: &'a mut Vm, world: &'a World, overseer: Overseer<'a>) -> Self {
        Evaluation { mode: vm.mode(world), vm, world, overseer, parts: Vec::new() }
    }

    fn add(&mut self, place: Place, value: Value) -> usize {
        let optimised = self.vm.runtime(self.mode).handle(value);
        self.parts.push(Part { place, optimised, literal: None });
        self.parts.len() - 1
    }

    /// Reaches a part in the literal runtime, evaluating only what lies on the way to it.
    fn replay(&mut self, part: usize, budget: &mut Budget) -> Result<usize> {
        let runtime = self.vm.runtime(Mode { literal: true, ..self.mode });
        let outer = |part: &usize| match self.parts[*part].place {
            Place::Whole(_) => None,
            Place::Value(outer) | Place::Component(outer, _) => self.parts[*part].literal.is_none().then_some(outer),
        };
        let way: Vec<usize> = std::iter::successors(Some(part), outer).collect();
        let mut handle = 0;
        for part in way.into_iter().rev() {
            handle = match (self.parts[part].literal, &self.parts[part].place) {
                (Some(known), _) => known,
                (None, Place::Whole(term)) => runtime.start(term, &self.world.globals, budget)?,
                (None, Place::Value(_)) => {
                    runtime.force(handle, budget, &mut |_| Ok(())).map(|value| runtime.handle(value))?
                }
                (None, Place::Component(_, index)) => {
                    let mut components = Vec::new();
                    runtime.shape(runtime.handles[handle], |component| components.push(component));
                    runtime.handle(components[*index])
                }
            };
            self.parts[part].literal = Some(handle);
        }
        Ok(handle)
    }
}

impl Evaluator for Evaluation<'_> {
    type Handle = usize;

    fn start(&mut self, term: &Term, budget: &mut Budget) -> Result<usize> {
        budget.spend(1)?;
        let optimised = self.vm.runtime(self.mode).start(term, &self.world.globals, budget)?;
        self.parts.push(Part { place: Place::Whole(term.clone()), optimised, literal: None });
        Ok(self.parts.len() - 1)
    }

    fn force(&mut self, part: &usize, budget: &mut Budget) -> Result<(usize, ValueShape<usize>)> {
        let value = self.vm.runtime(self.mode).force(self.parts[*part].optimised, budget, self.overseer)?;
        let whole = self.add(Place::Value(*part), value);
        let mut components = Vec::new();
        let shape = self.vm.runtime(self.mode).shape(value, |component| {
            components.push(component);
            whole + components.len()
        });
        for (index, component) in components.into_iter().enumerate() {
            self.add(Place::Component(whole, index), component);
        }
        Ok((whole, shape))
    }

    fn read_back(&mut self, part: &usize, budget: &mut Budget) -> Result<Term> {
        let runtime = self.vm.runtime(self.mode);
        if let Place::Value(_) = self.parts[*part].place
            && let Some(term) = runtime.self_evident(runtime.handles[self.parts[*part].optimised])
        {
            return Ok(term);
        }
        // This repeats work that has been paid for, and that is known to end.
        let budget = &mut budget.without_fuel();
        let handle = self.replay(*part, budget)?;
        let runtime = self.vm.runtime(Mode { literal: true, ..self.mode });
        runtime.read_back(runtime.handles[handle], budget)
    }
}

impl Runtime {
    /// The shape of an evaluated value. `handle` is called on its components in order.
    pub(super) fn shape<H>(&self, value: Value, mut handle: impl FnMut(Value) -> H) -> ValueShape<H> {
        let (wrapping, words) = (value.wrapping().outermost(), &self.heap.words);
        if let Some(content) = value.unwrap(wrapping).filter(|_| wrapping != Wrapping::NONE) {
            return match wrapping.type_index() {
                Some(index) => ValueShape::Abs(self.program.types.items[index], handle(content)),
                None if wrapping == Wrapping::INL => ValueShape::Inl(handle(content)),
                None => ValueShape::Inr(handle(content)),
            };
        }
        match value.kind() {
            Kind::PAIR => ValueShape::Pair(handle(words[value.payload()]), handle(words[value.payload() + 1])),
            Kind::TUPLE => ValueShape::Tuple(self.heap.contents(value).iter().copied().map(handle).collect()),
            Kind::RECORD => {
                ValueShape::Record(self.fields(value).map(|(label, content)| (label, handle(content))).collect())
            }
            _ => ValueShape::Whole,
        }
    }
}
