//! Which engine runs a term when the selected one cannot.

use rustc_hash::FxHashSet;

use crate::base::settings::Engine;
use crate::rules::{Additions, JudgmentKind, World};
use crate::term::{Op, Symbol, Term};

const BY_RULES: [(Engine, JudgmentKind); 3] = [
    (Engine::Natural, JudgmentKind::TermEval),
    (Engine::Env, JudgmentKind::Interpret),
    (Engine::Steps, JudgmentKind::Step),
];

/// The engine that runs the term: the selected one if it can.
pub fn in_charge(world: &World, term: &Term) -> Engine {
    if needs_steps(world, term) {
        return Engine::Steps;
    }
    let selected = world.settings.engine;
    let kind = judgment_for(world, term, judgment_of(selected).unwrap_or(JudgmentKind::TermEval));
    BY_RULES.iter().find(|(_, own)| Some(*own) == kind).map_or(selected, |(engine, _)| *engine)
}

/// The judgment that an engine runs, unless it is written by hand.
pub fn judgment_of(engine: Engine) -> Option<JudgmentKind> {
    BY_RULES.iter().find(|(own, _)| *own == engine).map(|(_, kind)| *kind)
}

pub fn needs_steps(world: &World, term: &Term) -> bool {
    world.settings.strong || !term.free().is_empty()
}

/// If a user's rules bear on the term's value, the judgment to run: `wanted` if they cover it, else one that they do.
pub fn judgment_for(world: &World, term: &Term, wanted: JudgmentKind) -> Option<JudgmentKind> {
    if !world.rules.is_extended() {
        return None;
    }
    let constructors = reached_constructors(world, term);
    if constructors.is_empty() && !Additions::EVALUATIONS.iter().any(|kind| world.rules.alters(*kind)) {
        return None;
    }
    // A file may be unfinished, with big steps for only some of the constructors that have small ones.
    let evaluations = || world.rules.additions().iter().flat_map(|file| &file.evaluations);
    let lacks = |kind: &JudgmentKind| {
        let is_lacking = |name: &&Symbol| {
            evaluations().any(|(_, own)| *own == Some(**name))
                && !evaluations().any(|own| *own == (*kind, Some(**name)))
        };
        constructors.iter().filter(is_lacking).count()
    };
    given(world, &constructors).into_iter().min_by_key(|kind| (lacks(kind), *kind != wanted))
}

/// The judgments by which the rule files mean to evaluate this term. There is at least one.
pub fn judgments_given(world: &World, term: &Term) -> Vec<JudgmentKind> {
    given(world, &reached_constructors(world, term))
}

fn given(world: &World, constructors: &FxHashSet<Symbol>) -> Vec<JudgmentKind> {
    let rules = &world.rules;
    let is_meant_for = |kind: JudgmentKind, name: &Symbol| {
        let files = rules.additions().iter().filter(|file| file.constructors.contains(name));
        let mut kinds = files.flat_map(|file| &file.evaluations).map(|(kind, _)| *kind).peekable();
        // A value needs no rule, except in an interpreter.
        if kinds.peek().is_none() { kind != JudgmentKind::Interpret } else { kinds.any(|own| own == kind) }
    };
    let mut kinds = Vec::from(Additions::EVALUATIONS);
    kinds.retain(|kind| constructors.iter().all(|name| is_meant_for(*kind, name)));
    // The judgments that a file leaves alone still say what the dialect said before.
    if kinds.iter().any(|kind| rules.alters(*kind)) {
        kinds.retain(|kind| rules.alters(*kind));
    }
    if kinds.is_empty() { vec![JudgmentKind::Step] } else { kinds }
}

/// The added constructors in the term and its constants, and those that their rules may bring in.
fn reached_constructors(world: &World, term: &Term) -> FxHashSet<Symbol> {
    let (mut pending, mut seen, mut reached) = (vec![term], FxHashSet::default(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        for node in term.nodes() {
            match node.op() {
                Op::User(name) => reached.extend([*name]),
                Op::Const(id) if seen.insert(*id) => pending.push(&world.globals.constant(*id).body),
                _ => {}
            }
        }
    }
    // A file can name only its own constructors and those of earlier files.
    for file in world.rules.additions().iter().rev() {
        if file.constructors.iter().any(|name| reached.contains(name)) {
            reached.extend(&file.mentioned);
        }
    }
    reached
}
