//! Makes well-typed terms by running the typing rules backwards.
//!
//! A rule that concludes the wanted type gives a term with holes, and each of its premises says in what context and
//! at what type a hole is to be filled. The left sides of reduction rules serve as such terms too, so redexes abound.

use std::rc::Rc;

use fastrand::Rng;

use super::sketch::{Hole, Sketch, numeral, sketch};
use super::trial::{type_of, with_solver};
use crate::notation::dialect::Construct;
use crate::rules::{Attempt, Judgment, JudgmentKind, Need, Rule, Solver, World};
use crate::term::{Op, Symbol, Term, context};

/// How many rules may be tried for one term: some types have no term, and a user's rules may loop.
const EFFORT: usize = 600;
/// How many constructs are tried for a hole before it gets the smallest that fits.
const CHOICES: usize = 12;
/// How far past its size a term may go to finish a value of a deep type.
const OVERDRAFT: isize = -6;
/// Where a fixed point is tried first, since a type such as that of streams has no finite value.
const KNOT: isize = -3;
/// How much likelier a rule is while it has not fired.
const IDLE_FACTOR: f64 = 4.0;
/// The most arguments that a call is given.
const MOST_ARGUMENTS: usize = 4;
/// The part of all choices that falls on added rules.
const ADDED_SHARE: f64 = 0.6;

pub struct Generator<'w> {
    world: &'w World,
    seeds: Vec<Seed<'w>>,
}

/// A rule whose subject terms are modelled on.
struct Seed<'w> {
    rule: &'w Rc<Rule>,
    /// How many arguments the subject, a constant, is applied to.
    arguments: usize,
    weight: f64,
    is_value: bool,
    holes: usize,
}

/// One term in the making.
struct Search<'a, 'w> {
    seeds: &'a [Seed<'w>],
    random: &'a mut Rng,
    is_idle: &'a dyn Fn(&Rc<Rule>) -> bool,
    effort: usize,
}

/// What is asked of a part of the term.
#[derive(Clone, Copy)]
struct Want {
    size: isize,
    is_value: bool,
}

/// A sketch whose holes are being filled.
struct Draft<'a> {
    sketch: &'a Sketch,
    filled: Vec<(Symbol, Term)>,
    want: Want,
}

impl<'w> Generator<'w> {
    pub fn new(world: &'w World) -> Generator<'w> {
        let mut random = Rng::with_seed(0);
        let contractions =
            world.rules.in_force(world, JudgmentKind::Step).iter().filter(|rule| rule.written.premises.is_empty());
        let rules = world.rules.in_force(world, JudgmentKind::TermType).iter().chain(contractions);
        let mut seeds: Vec<Seed> = rules.filter_map(|rule| Seed::new(world, rule, &mut random)).collect();
        let calls: Vec<Seed> = seeds.iter().flat_map(|seed| seed.calls(world)).collect();
        seeds.extend(calls);
        let total = |is_added: bool, seeds: &[Seed]| {
            seeds.iter().filter(|seed| seed.rule.origin.is_some() == is_added).map(|seed| seed.weight).sum::<f64>()
        };
        let scale = total(false, &seeds) / total(true, &seeds) * ADDED_SHARE / (1.0 - ADDED_SHARE);
        seeds.iter_mut().filter(|seed| seed.rule.origin.is_some()).for_each(|seed| seed.weight *= scale.max(0.1));
        Generator { world, seeds }
    }

    /// A closed term of about this size. It is nearly always well typed, but the caller has to make sure.
    pub fn term(&self, size: usize, random: &mut Rng, is_idle: &dyn Fn(&Rc<Rule>) -> bool) -> Option<Term> {
        let mut search = Search { seeds: &self.seeds, random, is_idle, effort: EFFORT };
        with_solver(self.world, |solver| {
            let (wanted, want) = (solver.store.fresh(), Want { size: size as isize, is_value: false });
            let term = search.term(&context::empty(), &wanted, want, solver)?;
            grounded(&term, solver)
        })
    }

    /// Material for shrinking.
    pub fn small_terms(&self) -> Vec<Term> {
        let (mut terms, random) = (Vec::new(), &mut Rng::with_seed(0));
        for size in (0..=3).flat_map(|size| [size; 60]) {
            terms.extend(self.term(size, random, &|_| false).filter(|term| term.size() <= 5 && !terms.contains(term)));
        }
        terms.retain(|term| with_solver(self.world, |solver| solver.is_value(term)));
        terms.sort_by_key(Term::size);
        terms.truncate(24);
        terms
    }
}

/// The term with its type arguments written out, and a plain type wherever they are still open.
pub fn grounded(term: &Term, solver: &mut Solver) -> Option<Term> {
    let plain = [(Construct::Numerals, Op::NumberType), (Construct::Booleans, Op::BoolType)];
    let plain: Vec<Op> =
        plain.into_iter().filter(|(needs, _)| solver.world.syntax.has(*needs)).map(|(_, op)| op).collect();
    let term = solver.store.export(term).ok()?;
    let mut open: Vec<(Symbol, Term)> = Vec::new();
    let written = term.nodes().filter(|node| *node.op() == Op::Annotation);
    // Taking turns keeps two open types apart, so a rule that confuses them is found out.
    for name in written.flat_map(|annotation| annotation[0].free_variables()).filter_map(|variable| variable.name()) {
        if !plain.is_empty() && open.iter().all(|(known, _)| *known != name) {
            open.push((name, Term::leaf(plain[open.len() % plain.len()].clone())));
        }
    }
    Some(
        term.rewrite(&mut |node| {
            (*node.op() == Op::Annotation).then(|| node.with_child(0, node[0].substitute_all(&open)))
        }),
    )
}

impl<'w> Seed<'w> {
    fn new(world: &World, rule: &'w Rc<Rule>, random: &mut Rng) -> Option<Seed<'w>> {
        with_solver(world, |solver| {
            let sample = (0..8).find_map(|_| sketch(rule, &context::empty(), solver, random))?;
            let (is_value, holes) = (solver.is_value(&sample.term), sample.holes.len());
            // What ends every evaluation at once, or never lets it end, hides the rest of the term.
            let is_spoiler = matches!(sample.term.op(), Op::Fail | Op::TypeError | Op::Fix | Op::Rec);
            let weight = match rule.written.operators.len() {
                _ if is_spoiler => 0.1,
                0 if holes == 0 && is_value => 0.15,
                0 => 1.0,
                operators => 1.0 / operators as f64,
            };
            Some(Seed { rule, arguments: 0, weight, is_value, holes })
        })
    }

    /// If it is a constant of a function type, the calls of it. The one with all the arguments is the likeliest.
    fn calls(&self, world: &World) -> Vec<Seed<'w>> {
        let drawn = |solver: &mut Solver| sketch(self.rule, &context::empty(), solver, &mut Rng::with_seed(0));
        let constant = with_solver(world, drawn).filter(|own| own.term.children().is_empty());
        let most = constant.and_then(|own| type_of(world, &own.term)).map_or(0, |its_type| arity(&its_type));
        let call = |arguments| {
            let is_value = with_solver(world, |solver| {
                drawn(solver).is_some_and(|own| {
                    let sample =
                        (0..arguments).fold(own.term.clone(), |call, _| Term::new(Op::App, [call, own.term.clone()]));
                    solver.is_value(&sample)
                })
            });
            let weight = if arguments == most { 1.5 } else { 0.2 };
            Seed { rule: self.rule, arguments, weight, is_value, holes: arguments }
        };
        (1..=most).map(call).collect()
    }
}

fn arity(its_type: &Term) -> usize {
    let arrows = std::iter::successors(Some(its_type), |rest| (*rest.op() == Op::Arrow).then(|| &rest[1]));
    arrows.skip(1).take(MOST_ARGUMENTS).count()
}

impl Search<'_, '_> {
    fn term(&mut self, context: &Term, wanted: &Term, want: Want, solver: &mut Solver) -> Option<Term> {
        if want.size < OVERDRAFT || self.effort == 0 {
            return None;
        }
        let (seeds, is_small) = (self.seeds, want.size <= 1);
        if self.random.u8(..10) < if is_small { 7 } else { 1 }
            && let Some(variable) = self.variable(context, wanted, solver)
        {
            return Some(variable);
        }
        if !is_small
            && !want.is_value
            && self.random.u8(..5) == 0
            && let Some(call) = self.call_of_variable(context, wanted, want, solver)
        {
            return Some(call);
        }
        let ties_knot = |seed: &Seed| want.size == KNOT && *seed.rule.written.conclusion.subject.op() == Op::Fix;
        let mut order: Vec<&Seed> =
            seeds.iter().filter(|seed| seed.is_value || !want.is_value || ties_knot(seed)).collect();
        let chosen: Vec<&Seed> = (0..if is_small { 0 } else { CHOICES }).filter_map(|_| self.pick(&order)).collect();
        self.random.shuffle(&mut order);
        order.retain(|seed| seed.is_value || ties_knot(seed) || (want.size >= 0 && seed.holes > 0));
        order.sort_by_key(|seed| (seed.holes > 0, !ties_knot(seed), !seed.is_value));
        let mut all = chosen.into_iter().chain(order);
        all.find_map(|seed| self.instance(seed, context, wanted, want, solver))
            .or_else(|| self.variable(context, wanted, solver))
    }

    fn pick<'s, 'w>(&mut self, seeds: &[&'s Seed<'w>]) -> Option<&'s Seed<'w>> {
        let is_idle = self.is_idle;
        let weight = |seed: &Seed| seed.weight * if is_idle(seed.rule) { IDLE_FACTOR } else { 1.0 };
        let mut left = self.random.f64() * seeds.iter().map(|seed| weight(seed)).sum::<f64>();
        seeds.iter().copied().find(|seed| {
            left -= weight(seed);
            left < 0.0
        })
    }

    fn variable(&mut self, context: &Term, wanted: &Term, solver: &mut Solver) -> Option<Term> {
        let entries = context::latest_first(context).filter(|entry| *entry.op() == Op::HasType);
        let mut variables: Vec<Term> = entries.map(|entry| entry[0].clone()).collect();
        self.random.shuffle(&mut variables);
        variables.into_iter().find(|variable| is_proved(typing(context, variable, wanted), solver))
    }

    /// A variable of a function type, with all its arguments.
    fn call_of_variable(&mut self, context: &Term, wanted: &Term, want: Want, solver: &mut Solver) -> Option<Term> {
        let entries: Vec<&Term> = context::latest_first(context).filter(|entry| *entry.op() == Op::HasType).collect();
        let entry = self.random.choice(entries)?;
        let arguments = Some(arity(&solver.store.export(&entry[1]).ok()?)).filter(|count| *count > 0)?;
        self.filled(
            &Sketch { term: entry[0].clone(), holes: Vec::new() }.applied(arguments),
            context,
            wanted,
            want,
            solver,
        )
    }

    fn instance(
        &mut self,
        seed: &Seed,
        context: &Term,
        wanted: &Term,
        want: Want,
        solver: &mut Solver,
    ) -> Option<Term> {
        let mut sketch = sketch(seed.rule, context, solver, self.random)?.applied(seed.arguments);
        // Where numbers are unary, the only numeral that a typing rule shows is zero.
        if sketch.term.as_number().is_some() && self.random.bool() {
            sketch.term = numeral(self.random);
        }
        self.filled(&sketch, context, wanted, want, solver)
    }

    fn filled(
        &mut self,
        sketch: &Sketch,
        context: &Term,
        wanted: &Term,
        want: Want,
        solver: &mut Solver,
    ) -> Option<Term> {
        let mut draft = Draft { sketch, filled: Vec::new(), want };
        self.prove(typing(context, &sketch.term, wanted), &mut draft, solver)?;
        // No premise speaks of these, so anything will do.
        for hole in &sketch.holes {
            if draft.filled.iter().all(|(name, _)| *name != hole.name) {
                let any = solver.store.fresh();
                self.prove(typing(context, &Term::var(hole.name), &any), &mut draft, solver)?;
            }
        }
        Some(draft.plugged(&sketch.term))
    }

    /// Gives a part of the draft its type, filling the holes in it. A failure leaves everything as it was.
    fn prove(&mut self, goal: Judgment, draft: &mut Draft, solver: &mut Solver) -> Option<()> {
        let is_empty = |hole: &&Hole| draft.filled.iter().all(|(name, _)| *name != hole.name);
        let holes = &draft.sketch.holes;
        let Some(hole) = holes.iter().filter(is_empty).find(|hole| goal.subject.free().contains(hole.name)) else {
            return is_proved(Judgment { subject: draft.plugged(&goal.subject), ..goal }, solver).then_some(());
        };
        if goal.kind != JudgmentKind::TermType {
            return None;
        } else if *goal.subject.op() == Op::Var(hole.name) {
            let (left, share) = (draft.want.size - 1, 2 * draft.want.size.max(0) as usize / holes.len());
            let spine =
                std::iter::successors(Some(&draft.sketch.term), |call| (*call.op() == Op::App).then(|| &call[0]));
            let is_own_part = spine.flat_map(Term::children).any(|part| *part == goal.subject);
            // An operation on a whole value is where a missing case shows.
            let is_value = hole.wants_value || (is_own_part && (draft.want.is_value || self.random.u8(..5) < 2));
            let want = Want { size: left.min(self.random.usize(..=share) as isize), is_value };
            let term = self.term(&goal.context, goal.output.as_ref()?, want, solver)?;
            draft.filled.push((hole.name, term));
            return Some(());
        }
        let mut rules: Vec<_> = solver.candidates(&goal).iter().collect();
        self.random.shuffle(&mut rules);
        rules.into_iter().find_map(|rule| {
            let (snapshot, filled) = (solver.store.snapshot(), draft.filled.len());
            let proved =
                Attempt::begin(rule, &goal, solver).and_then(|begun| self.premises(begun, &goal, draft, solver));
            if proved.is_none() {
                solver.store.roll_back(snapshot);
                draft.filled.truncate(filled);
            }
            proved
        })
    }

    fn premises(
        &mut self,
        mut attempt: Attempt,
        goal: &Judgment,
        draft: &mut Draft,
        solver: &mut Solver,
    ) -> Option<()> {
        self.effort = self.effort.checked_sub(1)?;
        loop {
            match attempt.next(goal, solver).ok()? {
                Need::Premise(premise) => {
                    let output = premise.output.clone();
                    crate::base::limits::deep(|| self.prove(premise, draft, solver))?;
                    attempt.supply(output.as_ref(), goal, solver).then_some(())?;
                }
                Need::Done(_) => return Some(()),
                Need::Unmet | Need::Choice(_) => return None,
            }
        }
    }
}

impl Draft<'_> {
    /// Unlike a substitution, this lets the sketch's binders capture the variables of what is put in.
    fn plugged(&self, term: &Term) -> Term {
        let filling = |node: &Term| self.filled.iter().find(|(name, _)| *node.op() == Op::Var(*name));
        term.rewrite(&mut |node| filling(node).map(|(_, filling)| filling.clone()))
    }
}

pub fn typing(context: &Term, subject: &Term, wanted: &Term) -> Judgment {
    Judgment {
        kind: JudgmentKind::TermType,
        context: context.clone(),
        subject: subject.clone(),
        output: Some(wanted.clone()),
    }
}

/// A failure leaves the store as it was.
pub fn is_proved(goal: Judgment, solver: &mut Solver) -> bool {
    let snapshot = solver.store.snapshot();
    let is_proved = matches!(solver.try_solve(goal), Ok(Some(_)));
    if !is_proved {
        solver.store.roll_back(snapshot);
    }
    is_proved
}
