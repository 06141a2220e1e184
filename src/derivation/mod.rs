//! Derivations: asking the rules for one, and printing it.

mod polymorphic;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::dialect::TypeSystem;
use crate::document::{Partial, Proof, ProofNode, RuleText, Status, Tally};
use crate::error::{Code, Error, Result};
use crate::limits::{Budget, OUTPUT_BYTES};
use crate::rules::{Judgment, Kind, Rule, Solver, rule_text, typing};
use crate::settings::Engine;
use crate::term::Term;
use crate::types::{self, Goal};
use crate::world::World;

/// An unfinished derivation of more nodes than this is printed only at its ends, and its terms are cut.
const RUNAWAY_NODES: usize = 2_000;
const RUNAWAY_ENDS: u32 = 20;
const RUNAWAY_TERM: usize = 100;

pub struct Derivation {
    /// In pre-order.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub depth: u32,
    pub rule: Option<Rc<Rule>>,
    pub judgment: Judgment,
    pub status: Status,
}

/// `:derive eval`. The term need not have a type.
pub fn of_evaluation(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Derivation>> {
    let wanted = if world.settings.engine == Engine::Env { Kind::Interpret } else { Kind::TermEval };
    let kind = crate::engine::judgment_for(world, term, wanted).unwrap_or(wanted);
    if kind == Kind::Step {
        return crate::reduction::first_step(world, term, budget);
    }
    Solver::new(world, budget).derive(Judgment::goal(kind, term.clone()))
}

/// `:derive type`
pub fn of_typing(world: &World, goal: &Goal, budget: &mut Budget) -> Result<Partial<Derivation>> {
    typing::check_system(world, &goal.term)?;
    let is_inferred = !typing::needs_rules(world, &goal.term);
    if is_inferred && matches!(world.settings.types, TypeSystem::Poly | TypeSystem::SystemF) {
        return polymorphic::derive(world, goal, budget);
    }
    let unmetered = &mut budget.without_fuel();
    let mut solver = Solver::new(world, budget);
    let judgment = solver.typing_goal(goal);
    let mut derived = solver.derive(judgment)?;
    // Inference knows where both types came from, and which annotations its system allows.
    if is_inferred && derived.error.as_ref().is_none_or(|error| error.code == Code::Type) {
        derived.error = types::infer(world, goal, unmetered)
            .err()
            .filter(|error| derived.error.is_some() || error.code == Code::Type)
            .or(derived.error);
    }
    Ok(derived)
}

/// `:derive session`: SessType, unless types are off, and SessEval. `session` is an `Op::Session`, as written.
pub fn of_session(world: &World, session: &Term, budget: &mut Budget) -> Result<Partial<Vec<Derivation>>> {
    let session = world.scope().for_judgments().term(session)?;
    let typed = match world.settings.types {
        TypeSystem::Off => None,
        TypeSystem::Simple | TypeSystem::Hm => Some(Kind::SessType),
        TypeSystem::Poly | TypeSystem::SystemF => {
            let error = Error::new(Code::Type, "the typing of a session is derived under `simple` and `hm` only");
            return Err(error.hint("use `:types hm`, or `:types off` for its evaluation alone"));
        }
    };
    let mut derived = Partial { shown: Vec::new(), error: None };
    for kind in typed.into_iter().chain([Kind::SessEval]) {
        let goal = Judgment::goal(
            kind,
            if kind == Kind::SessEval { session.without_type_arguments() } else { session.clone() },
        );
        let Partial { shown, error } = Solver::new(world, budget).derive(goal)?;
        derived.shown.push(shown);
        derived.error = error;
        if derived.error.is_some() {
            break;
        }
    }
    Ok(derived)
}

impl Derivation {
    /// With its judgments printed, and an empty preamble.
    pub fn proof(&self, world: &World) -> Result<Proof> {
        let ends = self.ends_of_runaway();
        let printer = world.printer().for_judgments().naming_long_contexts();
        let mut printer = if ends.is_some() { printer.cut_after(RUNAWAY_TERM) } else { printer };
        let (mut proof, mut bytes, mut seen) = (Proof::default(), 0, FxHashSet::default());
        for (index, Node { depth, rule, judgment, status }) in self.nodes.iter().enumerate() {
            let is_shown = ends.as_ref().is_none_or(|ends| ends.contains(&index));
            let judgment = if is_shown { judgment.print(world, &mut printer) } else { printer.sign("…") };
            bytes += judgment.len();
            if bytes > OUTPUT_BYTES || (printer.was_cut() && ends.is_none()) {
                let error = Error::limit("the derivation is too large to print");
                return Err(error.hint("`--format summary` counts its rules"));
            }
            if let Some(rule) = rule.as_ref().filter(|rule| seen.insert((rule.conclusion.kind, rule.name))) {
                proof.rules.push(RuleText { name: rule.name.to_string(), ..rule_text(world, rule) });
            }
            let rule = rule.as_ref().map_or_else(String::new, |rule| rule.name.to_string());
            proof.nodes.push(ProofNode { depth: *depth as usize, judgment, rule, status: status.clone() });
        }
        Ok(Proof { legend: printer.legend().to_vec(), ..proof })
    }

    /// For a long search that was cut short, the nodes worth printing: the two ends of the branch that failed,
    /// with their premises. The terms in between may grow with its length, and no one would read them.
    fn ends_of_runaway(&self) -> Option<FxHashSet<usize>> {
        let failed = self.nodes.iter().find(|node| matches!(node.status, Status::Failed(_)))?;
        let is_near_an_end = |depth: u32| depth < RUNAWAY_ENDS || depth + RUNAWAY_ENDS > failed.depth;
        let mut open_depth = None;
        let shown = self.nodes.iter().enumerate().filter(|(_, node)| {
            let is_open = node.status != Status::Proved;
            open_depth = open_depth.max(is_open.then_some(node.depth));
            (is_open || open_depth.is_some_and(|open| open + 1 == node.depth)) && is_near_an_end(node.depth)
        });
        (self.nodes.len() > RUNAWAY_NODES).then(|| shown.map(|(index, _)| index).collect())
    }

    /// Much cheaper than `proof`.
    pub fn tally(&self) -> Tally {
        let mut counts = FxHashMap::default();
        self.nodes
            .iter()
            .filter_map(|node| node.rule.as_ref())
            .for_each(|rule| *counts.entry(rule.name).or_insert(0) += 1);
        let mut uses: Vec<(String, usize)> =
            counts.into_iter().map(|(name, count)| (name.to_string(), count)).collect();
        uses.sort_by(|(first, more), (second, fewer)| fewer.cmp(more).then(first.cmp(second)));
        Tally { depth: self.nodes.iter().map(|node| node.depth as usize + 1).max().unwrap_or(0), uses }
    }
}
