//! What a term reduces to, in one step or in many. A defined constant may be unfolded without a step of its own.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Result;
use crate::base::limits::{SHOWN_NODES, deep};
use crate::rules::{Relation, Rule, Solver, Stepper};
use crate::term::{ConstId, Op, Term};

/// How many recursive constants may be unfolded in silence before one step.
const MOST_UNFOLDINGS: usize = 16;
/// A search does not follow a term that has grown past this.
const LARGEST: usize = 10 * SHOWN_NODES;
/// A step costs as much as its redex is deep, so a search whose redexes lie deeper than this makes fewer steps.
const USUAL_DEPTH: usize = 10;

/// Of the steps that one term of a language file takes, only so many are looked at.
const MOST_STEPS: usize = 1_000;

pub struct Reducts<'s> {
    pub solver: Solver<'s>,
    /// Whether any redex may be chosen.
    is_strong: bool,
    /// What each constant met so far is written out as.
    definitions: FxHashMap<ConstId, Term>,
    /// The recursive ones among them, by their bodies.
    recursive: FxHashMap<Term, Term>,
}

pub struct Step {
    pub result: Term,
    /// Outermost first, down to the one that contracts the redex.
    pub rules: Vec<Rc<Rule>>,
    pub unfolds: bool,
}

pub enum Reach {
    /// In this many steps.
    Found(usize),
    /// Every term that it reduces to was looked at. If the strategy comes to an end, it is at this term.
    Never(Option<Term>),
    GaveUp,
}

impl<'s> Reducts<'s> {
    pub fn new(solver: Solver<'s>, is_strong: bool) -> Self {
        let is_strong = is_strong || solver.world.rules.language.is_some();
        Reducts { solver, is_strong, definitions: FxHashMap::default(), recursive: FxHashMap::default() }
    }

    /// The first step that is `wanted`. The strategy's own comes first.
    pub fn find(&mut self, term: &Term, mut wanted: impl FnMut(&mut Self, &Step) -> bool) -> Result<Option<Step>> {
        if self.solver.world.rules.language.is_some() {
            let mut steps = Vec::new();
            self.solver.each_step(term, true, &mut |_, reduct| {
                steps.push(Step { result: reduct.term, rules: reduct.rules, unfolds: false });
                Ok(steps.len() < MOST_STEPS)
            })?;
            return Ok(steps.into_iter().find(|step| wanted(self, step)));
        }
        let relations: &[Relation] =
            if self.is_strong { &[Relation::Strong, Relation::Unrestricted] } else { &[Relation::Weak] };
        for relation in relations {
            let mut stepper = Stepper::new(term, *relation, &self.solver);
            while let Some(contraction) = stepper.find(&mut self.solver)? {
                self.solver.budget.tick(0)?;
                let mut judgments = stepper.judgments(&contraction, &mut self.solver)?;
                let unfolds = judgments.last().is_some_and(|redex| matches!(redex.subject.op(), Op::Const(_)));
                let result = judgments.swap_remove(0).output.expect("a step has a result");
                let step = Step { result, rules: stepper.path().chain([contraction.rule]).cloned().collect(), unfolds };
                if wanted(self, &step) {
                    return Ok(Some(step));
                }
                // After its first step, this relation only repeats the unrestricted one.
                if *relation == Relation::Strong {
                    break;
                }
            }
        }
        Ok(None)
    }

    pub fn first(&mut self, term: &Term) -> Result<Option<Step>> {
        self.find(term, |_, _| true)
    }

    /// The term once the strategy has unfolded the constants that stand before its next other step, if it has one.
    pub fn past_constants(&mut self, term: &Term) -> Result<Term> {
        let mut later = term.clone();
        for _ in 0..MOST_UNFOLDINGS {
            match self.first(&later)? {
                Some(step) if step.unfolds => later = step.result,
                Some(_) => return Ok(later),
                None => break,
            }
        }
        Ok(term.clone())
    }

    /// Whether no step is left but for unfolding constants.
    pub fn is_normal(&mut self, term: &Term) -> Result<bool> {
        let term = self.unfolded(term);
        Ok(self.first(&term)?.is_none())
    }

    /// A step from one term to the other whose rules are `accepted`, where constants are unfolded as needed.
    pub fn between(&mut self, from: &Term, to: &Term, accepted: impl Fn(&Step) -> bool) -> Result<Option<Step>> {
        let exact =
            self.find(from, |reducts, step| reducts.in_order(&step.result) == reducts.in_order(to) && accepted(step))?;
        if exact.is_some() || !has_constants(from) && !has_constants(to) {
            return Ok(exact);
        }
        let (mut term, target) = (self.unfolded(from), self.plain(to));
        let fits = |reducts: &mut Self, step: &Step| reducts.plain(&step.result) == target && accepted(step);
        // Several constants may also be unfolded at once. Folding them back is no step, or a sequence could tread water.
        let advances = |step: &Step| if step.unfolds { unfoldedness(to) > unfoldedness(from) } else { from != to };
        if let Some(step) = self.find(from, |reducts, step| advances(step) && fits(reducts, step))? {
            return Ok(Some(step));
        }
        for _ in 0..MOST_UNFOLDINGS {
            if let Some(step) = self.find(&term, |reducts, step| !step.unfolds && fits(reducts, step))? {
                return Ok(Some(step));
            }
            let Some(step) = self.find(&term, |_, step| step.unfolds)? else { break };
            term = self.unfolded(&step.result);
        }
        Ok(None)
    }

    /// Whether the two differ only in where constants are written out.
    pub fn is_same_unfolded(&mut self, one: &Term, other: &Term) -> bool {
        self.unfolded(other);
        self.plain(one) == self.plain(other)
    }

    /// Follows the strategy for at most `most` steps. Where any redex may be chosen, it then tries a tenth as many terms.
    pub fn reach(&mut self, from: &Term, to: &Term, most: usize) -> Result<Reach> {
        self.unfolded(from);
        let (target, mut seen, mut term) = (self.plain(to), FxHashSet::default(), from.clone());
        let (mut depths, deepest) = (0, most.saturating_mul(USUAL_DEPTH));
        let by_strategy = loop {
            if self.plain(&term) == target {
                return Ok(Reach::Found(seen.len()));
            } else if !seen.insert(term.clone()) {
                break Reach::Never(None);
            } else if seen.len() > most || depths > deepest || term.size() > LARGEST {
                break Reach::GaveUp;
            }
            match self.first(&term)? {
                Some(step) => (depths, term) = (depths + step.rules.len(), step.result),
                None => break Reach::Never(Some(term)),
            }
        };
        if !self.is_strong {
            return Ok(by_strategy);
        }
        let (mut seen, mut pending) = (FxHashSet::from_iter([from.clone()]), VecDeque::from([(from.clone(), 0)]));
        let (mut room, mut depths) = (most / 10, 0);
        while let Some((term, steps)) = pending.pop_front() {
            let stop = self.find(&term, |reducts, step| {
                depths += step.rules.len();
                room = if depths > deepest { 0 } else { room };
                if seen.insert(step.result.clone()) {
                    room = if step.result.size() > LARGEST { 0 } else { room.saturating_sub(1) };
                    pending.push_back((step.result.clone(), steps + 1));
                }
                room == 0 || reducts.plain(&step.result) == target
            })?;
            match stop {
                Some(step) if self.plain(&step.result) == target => return Ok(Reach::Found(steps + 1)),
                // Normal forms are unique, so no other path leads to a different one.
                Some(_)
                    if self.solver.world.rules.language.is_none()
                        && matches!(by_strategy, Reach::Never(Some(_)))
                        && self.first(&target)?.is_none() =>
                {
                    break;
                }
                Some(_) => return Ok(Reach::GaveUp),
                None => {}
            }
        }
        Ok(if let Reach::GaveUp = by_strategy { Reach::Never(None) } else { by_strategy })
    }

    /// One spelling for all the terms that differ in their constants only. It goes by the constants met so far.
    fn plain(&mut self, term: &Term) -> Term {
        let term = self.unfolded(&self.in_order(term));
        if self.recursive.is_empty() { term } else { term.rewrite(&mut |node| self.recursive.get(node).cloned()) }
    }

    /// With the entries of each unordered context in one order.
    fn in_order(&self, term: &Term) -> Term {
        if self.solver.world.rules.language.is_some() { self.solver.unknowns.canonical(term) } else { term.clone() }
    }

    /// The term with every constant written out, but for the recursive ones.
    pub fn unfolded(&mut self, term: &Term) -> Term {
        let globals = &self.solver.world.globals;
        if globals.constants().is_empty() {
            return term.clone();
        }
        term.rewrite(&mut |node| {
            let Op::Const(id) = node.op() else { return None };
            if !self.definitions.contains_key(id) {
                let constant = globals.constant(*id);
                self.definitions.insert(*id, node.clone());
                let body = deep(|| self.unfolded(&constant.body));
                if constant.mutual || constant.is_recursive() {
                    self.recursive.insert(body, node.clone());
                } else {
                    self.definitions.insert(*id, body);
                }
            }
            self.definitions.get(id).cloned()
        })
    }
}

/// Grows as constants are written out: the term gets larger, or else has fewer of them.
fn unfoldedness(term: &Term) -> (usize, Reverse<usize>) {
    (term.size(), Reverse(term.nodes().filter(|node| matches!(node.op(), Op::Const(_))).count()))
}

fn has_constants(term: &Term) -> bool {
    term.nodes().any(|node| matches!(node.op(), Op::Const(_)))
}
