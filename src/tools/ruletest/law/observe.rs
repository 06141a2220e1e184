//! Equality at every type: two values are equal if no use of them tells them apart.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::values::{Kind, Values, call, components, instantiation, monomorphic, signature, unfolded};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::{Allowance, Budget};
use crate::base::wording::{grouped, quoted};
use crate::engines::Engines;
use crate::rules::World;
use crate::term::globals::Constant;
use crate::term::{Op, Symbol, Term};
use crate::tools::ruletest::forms::Catalogue;

/// The first is for a value that is made or used only to try it, and the second for a side of the law.
const LITTLE_FUEL: u64 = 20_000;
const MUCH_FUEL: u64 = 1_000_000;
/// What one evaluation counts as, in steps of the rule search. Steps of its own count a twentieth each.
const WORK_OF_AN_EVALUATION: u64 = 40;
const MOST_USES: usize = 80;
/// How many rows of other arguments an operation is tried with.
const TRIES: usize = 4;

pub struct Evaluator<'w> {
    pub world: &'w World,
    engines: RefCell<Engines>,
    /// The clock and the interrupt of the whole message.
    outer: RefCell<Budget>,
    work: Cell<u64>,
}

pub struct Comparer<'a, 'w> {
    evaluator: &'a Evaluator<'w>,
    catalogue: &'a mut Catalogue<Values<'w>>,
    /// Those in the case, which are the likeliest to matter as arguments.
    numbers: Vec<Term>,
}

/// A term with `□` for the value, and the type of the whole.
struct Use {
    context: Term,
    its_type: Term,
    /// Whether a user could not see the same by looking at the two values.
    is_telling: bool,
}

/// The rest of a sentence about a term with no value.
pub fn outcome(error: &Error) -> String {
    match error.code {
        Code::Limit => format!("has no value within {} steps", grouped(MUCH_FUEL)),
        Code::Loop => "never ends".to_owned(),
        _ => "fails".to_owned(),
    }
}

fn gap() -> Symbol {
    Symbol::new("□")
}

impl<'w> Evaluator<'w> {
    pub fn new(world: &'w World, outer: Budget) -> Evaluator<'w> {
        Evaluator { world, engines: RefCell::new(Engines::hasty()), outer: RefCell::new(outer), work: Cell::new(0) }
    }

    pub fn value(&self, term: &Term) -> Result<Term> {
        self.evaluate(term, MUCH_FUEL)
    }

    pub fn hasty_value(&self, term: &Term) -> Result<Term> {
        self.evaluate(term, LITTLE_FUEL)
    }

    fn evaluate(&self, term: &Term, fuel: u64) -> Result<Term> {
        self.outer.borrow_mut().poll()?;
        let budget = &mut self.outer.borrow().renewed(Allowance { fuel: Some(fuel), ..self.world.settings.allowance });
        let outcome = self.engines.borrow_mut().evaluate(self.world, term, budget);
        self.work.update(|work| work + WORK_OF_AN_EVALUATION + budget.steps() / 20);
        outcome.map(|outcome| outcome.value)
    }

    pub fn is_stopped(&self) -> bool {
        self.outer.borrow_mut().poll().is_err()
    }

    pub fn take_work(&self) -> u64 {
        self.work.take()
    }

    pub fn shown(&self, term: &Term) -> String {
        quoted(self.world.printer().brief(term))
    }
}

impl<'a, 'w> Comparer<'a, 'w> {
    pub fn new(
        evaluator: &'a Evaluator<'w>,
        catalogue: &'a mut Catalogue<Values<'w>>,
        case: &[(Symbol, Term)],
    ) -> Self {
        let mut numbers: Vec<Term> = Vec::new();
        for number in case.iter().flat_map(|(_, value)| value.nodes()).filter(|node| node.as_number().is_some()) {
            numbers.extend((!numbers.contains(number)).then(|| number.clone()));
        }
        Comparer { evaluator, catalogue, numbers }
    }

    /// How two terms differ, each with its value. The simplest uses are tried first, and only so many.
    pub fn difference(&mut self, sides: [(Term, Term); 2], its_type: &Term) -> Option<String> {
        let evaluator = self.evaluator;
        let whole = Use { context: Term::var(gap()), its_type: its_type.clone(), is_telling: false };
        let (mut pending, mut seen, mut made) = (BTreeMap::from([((0, 0), whole)]), FxHashSet::default(), 0);
        for _ in 0..MOST_USES {
            let ((cost, order), own) = pending.pop_first()?;
            let results = sides.each_ref().map(|(term, value)| match order {
                0 => Ok(value.clone()),
                _ => evaluator.hasty_value(&own.context.substitute(gap(), term)),
            });
            let is_cut = |value: &Term| value.nodes().any(|node| *node.op() == Op::Ellipsis);
            match &results {
                [Ok(left), Ok(right)] if left == right && !is_cut(left) => {}
                [Ok(left), Ok(right)] if !matches!(own.its_type.op(), Op::NumberType | Op::BoolType) => {
                    if is_cut(left) || seen.insert([left, right, &own.its_type].map(Term::clone)) {
                        for (more, next) in self.uses(&own) {
                            made += 1;
                            pending.insert((cost + more, made), next);
                        }
                    }
                }
                [Err(_), Err(_)] => {}
                // One of the two may only be slower.
                [Err(error), _] | [_, Err(error)] if error.code == Code::Limit => {}
                _ if own.is_telling => {
                    let [left, right] = results.map(|own| {
                        own.map_or_else(|error| outcome(&error), |value| format!("is {}", evaluator.shown(&value)))
                    });
                    return Some(format!(
                        "{} {left} if □ is the left side, but {right} if it is the right",
                        evaluator.shown(&own.context)
                    ));
                }
                _ => {
                    let [left, right] = sides.each_ref().map(|(_, value)| evaluator.shown(value));
                    return Some(format!("the left side is {left}, but the right side is {right}"));
                }
            }
        }
        None
    }

    /// Each with what it costs.
    fn uses(&mut self, Use { context, its_type, is_telling }: &Use) -> Vec<(usize, Use)> {
        let part = |(context, its_type)| (1, Use { context, its_type, is_telling: *is_telling });
        let (its_type, globals) = (unfolded(its_type), &self.evaluator.world.globals);
        match (its_type.op(), its_type.children()) {
            (Op::Sum, [left, right]) => {
                let (inside, fail) = (Term::var("x".into()), Term::leaf(Op::Fail));
                let case = |arms: [Term; 2]| {
                    Term::new(
                        Op::Case,
                        [context.clone()].into_iter().chain(arms.map(|arm| Term::bind("x".into(), arm))),
                    )
                };
                let side = (case([true, false].map(Term::boolean)), Term::leaf(Op::BoolType));
                [side, (case([inside.clone(), fail.clone()]), left.clone()), (case([fail, inside]), right.clone())]
                    .map(part)
                    .into()
            }
            (Op::Arrow, [from, to]) => {
                let call = |argument| Use {
                    context: Term::new(Op::App, [context.clone(), argument]),
                    its_type: to.clone(),
                    is_telling: true,
                };
                self.samples(from).into_iter().map(|argument| (2, call(argument))).collect()
            }
            (Op::Named, [name, arguments @ ..]) => match name.name().and_then(|name| globals.abstract_type(name)) {
                Some(declared) if declared.is_transparent => {
                    let values = declared.parameters().iter().filter_map(Term::name).zip(arguments.iter().cloned());
                    let inside = declared.representation.substitute_all(&values.collect::<Vec<_>>());
                    vec![part((Term::new(Op::Rep, [name.clone(), context.clone()]), inside))]
                }
                Some(declared) => {
                    let mut all: Vec<_> = declared
                        .operations
                        .iter()
                        .flat_map(|id| self.calls(globals.constant(*id), context, &its_type))
                        .collect();
                    // A list is printed by its elements, so the two sides show how they differ.
                    let is_list = globals.library_constant("nil").is_some_and(|nil| declared.operations.contains(&nil));
                    all.iter_mut().for_each(|(_, own)| own.is_telling = *is_telling || !is_list);
                    all
                }
                None => Vec::new(),
            },
            _ => components(context, &its_type).into_iter().map(part).collect(),
        }
    }

    /// The calls of an operation with the value in each place that takes it. One that only makes a larger value of the
    /// same type seldom tells anything, and costs the most.
    fn calls(&mut self, operation: &Constant, value: &Term, its_type: &Term) -> Vec<(usize, Use)> {
        let (Some((parameters, result)), mut found) = (signature(operation), Vec::new()) else { return Vec::new() };
        for (place, values) in
            parameters.iter().enumerate().filter_map(|(at, own)| Some((at, instantiation(own, its_type)?)))
        {
            let instance = |general: &Term| monomorphic(&general.substitute_all(&values));
            let samples = |(at, own): (usize, &&Term)| {
                if at == place { vec![value.clone()] } else { self.samples(&instance(own)) }
            };
            let samples: Vec<Vec<Term>> = parameters.iter().enumerate().map(samples).collect();
            let cost = if parameters.len() == 1 {
                1
            } else if instance(result) == *its_type {
                6
            } else {
                2
            };
            for turn in 0..samples.iter().map(Vec::len).max().unwrap_or(0) {
                let arguments = samples.iter().map(|own| own.get(turn % own.len().max(1)).cloned());
                let context = arguments.collect::<Option<Vec<_>>>().map(|arguments| call(operation, arguments));
                found.extend(
                    context.map(|context| (cost, Use { context, its_type: instance(result), is_telling: true })),
                );
            }
        }
        found
    }

    fn samples(&mut self, its_type: &Term) -> Vec<Term> {
        let (kind, rng) = (Kind::Value(its_type.clone(), Vec::new()), &mut Rng::with_seed(0));
        let mut all = if *its_type.op() == Op::NumberType { self.numbers.clone() } else { Vec::new() };
        for size in (0..3 * TRIES).map(|turn| 1 + 2 * (turn % TRIES)) {
            let is_wanted = all.len() < TRIES + self.numbers.len() / 2;
            all.extend(
                is_wanted
                    .then(|| self.catalogue.random(&kind, size, rng, &mut 60))
                    .flatten()
                    .filter(|own| !all.contains(own)),
            );
        }
        all
    }
}
