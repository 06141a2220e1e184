//! What every use of the rules needs at hand: the rules in force, the unifier and the budget.

use std::rc::Rc;

use super::bindings::Bindings;
use super::matching::Matcher;
use super::waiting::WaitingList;
use crate::base::limits::{Budget, deep};
use crate::rules::book::{CompiledForm, RuleSystem};
use crate::rules::compile::index::Index;
use crate::rules::compile::rule::Rule;
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::rules::read::Modes;
use crate::rules::{World, unifier};
use crate::term::store::TypeStore;
use crate::term::unknowns::Unknowns;
use crate::term::{Op, Term, context};

pub struct Solver<'s> {
    pub world: &'s World,
    pub store: TypeStore,
    pub budget: &'s mut Budget,
    pub system: &'s RuleSystem,
    pub unknowns: Unknowns,
    pub(super) waiting: WaitingList,
    /// The names that only the result of the goal has. A rule that needs a new name tries these first.
    pub(in crate::rules) offered: Vec<Term>,
    /// What a written step leads to. Its names are offered too.
    pub expected: Option<Term>,
    /// How many searches wait for this one.
    pub(super) nesting: usize,
    /// Whether a goal has been too much for `directly`.
    pub(super) has_given_up: bool,
    /// If it is kept: each rule that has been applied to its end, even in an attempt that was then given up.
    pub concluded: Option<Vec<&'s Rc<Rule>>>,
    /// Types that are given, though not known yet, and so are never generalised.
    pub pinned: Vec<Term>,
    no_context: Term,
}

/// What a system may note on a term, so as not to find it out twice.
#[derive(Clone, Copy)]
pub enum Fact {
    Value = 1,
    NoValue = 2,
    WeaklyNormal = 4,
    StronglyNormal = 8,
    Normal = 16,
}

const FACT_BITS: u32 = 5;

/// A slip in a user's rules can make any term loop, so they do not run unmetered.
const FUEL_OF_ADDED_RULES: u64 = 1_000_000;

impl<'s> Solver<'s> {
    pub fn new(world: &'s World, budget: &'s mut Budget) -> Solver<'s> {
        if world.rules.is_extended() && !world.settings.is_unmetered {
            budget.or_fuel(FUEL_OF_ADDED_RULES);
        }
        let system = world.rules.system(Modes::of(world.dialect(), &world.settings));
        Solver {
            world,
            store: unifier(world),
            budget,
            system,
            unknowns: Unknowns::default(),
            waiting: None,
            offered: Vec::new(),
            expected: None,
            nesting: 0,
            has_given_up: false,
            concluded: None,
            pinned: Vec::new(),
            no_context: context::empty(),
        }
    }

    /// The rules of a judgment, in the order in which they are tried.
    pub fn rules(&self, kind: JudgmentKind) -> &'s [Rc<Rule>] {
        &self.index(kind).all
    }

    #[inline]
    fn index(&self, kind: JudgmentKind) -> &'s Index<Rc<Rule>> {
        kind.declared().map_or_else(|| self.system.rules(self.world, kind), |own| &self.language().rules[own])
    }

    pub fn is_function(&self, kind: JudgmentKind) -> bool {
        kind.declared().and_then(|at| self.language().grammar.notations.get(at)).is_some_and(|own| own.is_function)
    }

    /// What the unknowns take.
    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.unknowns.bytes()
    }

    /// The reduction rules with no strategy.
    pub fn unrestricted_rules(&self) -> &'s [Rc<Rule>] {
        &self.system.unrestricted(self.world).all
    }

    /// The rules that may apply to a goal.
    #[inline]
    pub fn candidates(&self, goal: &Judgment) -> &'s [Rc<Rule>] {
        match goal.subject.op() {
            Op::Unknown(_) => self.rules(goal.kind),
            op => self.index(goal.kind).candidates(op),
        }
    }

    #[inline]
    pub fn is_value(&mut self, term: &Term) -> bool {
        if let Some(language) = &self.world.rules.language {
            return language.is_finished(term) == Some(true);
        }
        if self.knows(term, Fact::Value) || self.knows(term, Fact::NoValue) {
            return self.knows(term, Fact::Value);
        }
        let is_value = deep(|| self.form_of(self.system.values(self.world), term).is_some());
        self.note(term, if is_value { Fact::Value } else { Fact::NoValue });
        is_value
    }

    pub fn form_of(&mut self, forms: &'s Index<Rc<CompiledForm>>, term: &Term) -> Option<&'s CompiledForm> {
        let candidates = forms.candidates(term.op());
        if candidates.is_empty() {
            return None;
        }
        let goal = self.reduction(term);
        let fits = |form: &&Rc<CompiledForm>| {
            let bindings = &mut Bindings::new(form.slots);
            Matcher { solver: self, bindings, goal: &goal, capturing: &[], member: 0, position: 0 }
                .matches(&form.pattern, term)
        };
        candidates.iter().find(fits).map(|form| &**form)
    }

    /// The goal `term → ?`.
    #[inline]
    pub fn reduction(&self, term: &Term) -> Judgment {
        Judgment { kind: JudgmentKind::Step, context: self.no_context.clone(), subject: term.clone(), output: None }
    }

    #[inline]
    pub fn knows(&self, term: &Term, fact: Fact) -> bool {
        let facts = term.facts().get();
        facts >> FACT_BITS == self.system.id && facts & fact as u32 != 0
    }

    #[inline]
    pub fn note(&self, term: &Term, fact: Fact) {
        let facts = term.facts().get();
        let known = if facts >> FACT_BITS == self.system.id { facts } else { self.system.id << FACT_BITS };
        term.facts().set(known | fact as u32);
    }
}
