//! Tests a language that a file defines: the properties of its roles, and those that it declares.

mod checks;
mod generate;

use std::rc::Rc;

use checks::{Check, Judge, Verdict};
use generate::Generator;
use rustc_hash::FxHashSet;

use super::{Counterexample, Finding, LARGEST_SIZE, Plan, Property as Standard, Report, shrink};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::notation::document::Document;
use crate::notation::grammar::{Inhabitants, RoleKind, SortId};
use crate::rules::language::{Property, Variable};
use crate::rules::{Judgment, JudgmentKind, Rule, World};
use crate::term::{Op, Term};
use crate::tools::derivation;

const MOST_SHRINKING_TRIES: usize = 3_000;

struct Tester<'w> {
    judge: Judge<'w>,
    generator: Generator<'w>,
    fired: FxHashSet<*const Rule>,
}

pub fn test(world: &World, plan: Plan, budget: &mut Budget) -> Result<Report> {
    let language = world.rules.language.as_ref().expect("it is a language");
    let generator = Generator::new(Inhabitants::new(&language.grammar), plan.seed);
    let tester = &mut Tester { judge: Judge { world, language }, generator, fired: FxHashSet::default() };
    let (mut findings, mut terms) = (Vec::new(), 0);
    if language.grammar.has_roles() {
        let is_own = |standard: &Standard| language.properties.iter().all(|own| own.name != standard.name());
        let checks: Vec<Check> = Standard::ALL.into_iter().filter(is_own).map(Check::Standard).collect();
        terms += tester.run(&checks, plan, budget, &mut findings, &mut |tester, size| tester.term(size))?;
    }
    for property in &language.properties {
        terms += tester.run(&[Check::Declared(property)], plan, budget, &mut findings, &mut |tester, size| {
            tester.assumptions(property, size)
        })?;
    }
    let is_watched = |kind: &JudgmentKind| !language.grammar.notations[kind.index()].roles.is_empty();
    let rules = language.judgments().filter(is_watched).flat_map(|kind| &language.rules[kind.index()].all);
    let judgment =
        |rule: &Rule| language.grammar.text_of(language.grammar.notations[rule.conclusion.kind.index()].production);
    let never_fired = rules
        .filter(|rule| !tester.fired.contains(&Rc::as_ptr(rule)))
        .map(|rule| (judgment(rule), rule.name.to_string()))
        .collect();
    Ok(Report { terms, findings, never_fired })
}

impl Tester<'_> {
    /// Says how many cases were made.
    fn run(
        &mut self,
        checks: &[Check],
        plan: Plan,
        budget: &mut Budget,
        findings: &mut Vec<(String, Finding)>,
        make: &mut dyn FnMut(&mut Self, usize) -> Option<Term>,
    ) -> Result<usize> {
        let reason = |check: &Check| match check {
            Check::Declared(_) => "its assumptions were never met",
            Check::Standard(Standard::Determinism) => "no judgment that runs terms is meant to be deterministic",
            Check::Standard(Standard::Agreement) => "it needs both big and small steps",
            Check::Standard(_) => "it needs judgments that type terms and run them",
        };
        let mut found: Vec<Finding> = checks.iter().map(|check| Finding::Untested(reason(check))).collect();
        let (mut seen, mut made) = (FxHashSet::default(), 0);
        for size in (1..=LARGEST_SIZE).cycle().take(plan.count) {
            budget.poll()?;
            let Some(case) = make(self, size).filter(has_distinct_labels) else { continue };
            made += 1;
            if !seen.insert(case.clone()) {
                continue;
            }
            if matches!(checks, [Check::Standard(_), ..]) {
                self.note_rules(&case);
            }
            for (check, finding) in
                checks.iter().zip(&mut found).filter(|(_, finding)| !matches!(finding, Finding::Fails(_)))
            {
                match self.judge.verdict(*check, &case) {
                    Verdict::Silent => {}
                    Verdict::Holds => *finding = Finding::Holds,
                    Verdict::Fails(message, evidence) => {
                        *finding = Finding::Fails(self.counterexample(*check, case.clone(), (message, evidence))?)
                    }
                }
            }
        }
        let name = |check: &Check| match check {
            Check::Standard(own) => own.name(),
            Check::Declared(own) => own.name.clone(),
        };
        findings.extend(checks.iter().map(name).zip(found));
        Ok(made)
    }

    /// The judgment whose subjects are the cases, with the place of its subject.
    fn subjects(&self) -> Option<(usize, usize, RoleKind)> {
        let notations = self.judge.language.grammar.notations.iter().enumerate();
        notations
            .flat_map(|(at, own)| own.roles.iter().map(move |role| (at, role.subject, role.kind)))
            .min_by_key(|(.., kind)| *kind as usize)
    }

    /// A closed term, which has a type if the language has types.
    fn term(&mut self, size: usize) -> Option<Term> {
        let ((notation, place, kind), judge, generator) = (self.subjects()?, self.judge, &mut self.generator);
        let sort = judge.language.grammar.places(notation)[place];
        if kind != RoleKind::Types {
            return generator.inhabitants.random(sort, size, &[], &mut generator.rng);
        }
        let made = judge.ask(|solver| {
            let goal = solver.goal_by_role(kind, &Term::leaf(Op::Unknown(0)))?;
            let subject = judge.whole(&goal)[place].clone();
            Ok(generator.instance(&goal, size, solver).and_then(|()| generator.fill(&subject, sort, 3, solver)))
        });
        made.ok().flatten().filter(|term| judge.answers(kind, term, 1).is_some_and(|types| !types.is_empty()))
    }

    /// A row of values, with `?` for those that the rules find from the others.
    fn assumptions(&mut self, property: &Property, size: usize) -> Option<Term> {
        let generator = &mut self.generator;
        let made = self.judge.ask(|solver| {
            let row =
                Term::new(Op::Seq, property.variables.iter().map(|_| solver.unknowns.fresh()).collect::<Vec<_>>());
            let goal =
                Judgment { kind: property.assumed, context: Term::leaf(Op::Seq), subject: row.clone(), output: None };
            let values = generator
                .instance(&goal, size * solver.rules(goal.kind)[0].written.premises.len(), solver)
                .and_then(|()| {
                    let value = |(own, value): (&Variable, &Term)| {
                        if own.is_derived {
                            Some(Term::leaf(Op::Unknown(0)))
                        } else {
                            generator.fill(value, own.sort, 3, solver)
                        }
                    };
                    property.variables.iter().zip(row.children()).map(value).collect::<Option<Vec<_>>>()
                });
            Ok(values.map(|values| Term::new(Op::Seq, values)))
        });
        made.ok().flatten()
    }

    fn note_rules(&mut self, term: &Term) {
        let judge = self.judge;
        let path = judge.language.role(RoleKind::Steps, term).map_or_else(Vec::new, |_| judge.path(term).0);
        let goals = [RoleKind::Types, RoleKind::Evaluates]
            .map(|kind| (kind, term))
            .into_iter()
            .chain(path.iter().map(|(state, _)| (RoleKind::Steps, state)));
        for (kind, term) in goals {
            let derived = judge.ask(|solver| solver.goal_by_role(kind, term).and_then(|goal| solver.derive(goal)));
            let nodes =
                derived.iter().filter(|derived| derived.error.is_none()).flat_map(|derived| &derived.shown.nodes);
            self.fired.extend(nodes.filter_map(|node| node.rule.as_ref().map(Rc::as_ptr)));
        }
        for (state, _) in path.iter().filter(|(_, steps)| steps.len() > 1) {
            let noted = judge.ask(|solver| {
                solver.each_step(state, true, &mut |_, step| {
                    self.fired.extend(step.rules.iter().map(Rc::as_ptr));
                    Ok(true)
                })
            });
            noted.unwrap_or_default();
        }
    }

    fn counterexample(&self, check: Check, mut case: Term, mut fault: (String, Vec<Term>)) -> Result<Counterexample> {
        let (judge, mut tried) = (self.judge, FxHashSet::default());
        loop {
            let mut smaller = self.variations(check, &case);
            smaller.retain(|other| shrink::measure(other) < shrink::measure(&case) && has_distinct_labels(other));
            smaller.sort_by_cached_key(shrink::measure);
            let mut untried =
                smaller.into_iter().filter(|other| tried.len() < MOST_SHRINKING_TRIES && tried.insert(other.clone()));
            let still_fails = |other: Term| {
                if let Verdict::Fails(message, evidence) = judge.verdict(check, &other) {
                    Some((other, (message, evidence)))
                } else {
                    None
                }
            };
            let Some(found) = untried.find_map(still_fails) else { break };
            (case, fault) = found;
        }
        let proof = |whole: &Term| {
            let derived =
                judge.ask(|solver| solver.goal_of(whole).map(|goal| solver.derive(goal)).transpose()).ok()??;
            Some(derivation::proof(&derived.shown, judge.world).map(Document::Proof))
        };
        let (message, evidence) = (fault.0, fault.1.iter().filter_map(proof).collect::<Result<_>>()?);
        let shown = if matches!(check, Check::Declared(_)) {
            case.with_children(case.children().iter().filter(|own| own.is_ground()).cloned())
        } else {
            case
        };
        Ok(Counterexample {
            term: judge.world.printer().print(&shown),
            nodes: shrink::nodes(&shown),
            message,
            hints: Vec::new(),
            evidence,
        })
    }

    /// The case with one part exchanged, and what it reduces to.
    fn variations(&self, check: Check, case: &Term) -> Vec<Term> {
        let Check::Declared(property) = check else {
            let sort =
                self.subjects().map_or(0, |(notation, place, _)| self.judge.language.grammar.places(notation)[place]);
            let reducts =
                self.judge.steps(case).into_iter().flatten().map(|step| self.judge.language.subject_of(&step.term));
            return self
                .exchanges(case, sort)
                .into_iter()
                .chain(reducts)
                .filter(|other| other.free().is_empty() || !case.free().is_empty())
                .collect();
        };
        let within = |(at, (own, value)): (usize, (&Variable, &Term))| {
            self.exchanges(value, own.sort).into_iter().map(move |other| case.with_child(at, other))
        };
        property
            .variables
            .iter()
            .zip(case.children())
            .enumerate()
            .filter(|(_, (own, _))| !own.is_derived)
            .flat_map(within)
            .collect()
    }

    fn exchanges(&self, term: &Term, sort: SortId) -> Vec<Term> {
        let (grammar, inhabitants) = (&self.judge.language.grammar, &self.generator.inhabitants);
        if term.as_binder().is_some() {
            return self.exchanges(&term[0], sort).into_iter().map(|body| term.with_child(0, body)).collect();
        }
        let mut all: Vec<Term> = term
            .nodes()
            .skip(1)
            .filter(|part| part.as_binder().is_none() && grammar.has(sort, part))
            .cloned()
            .chain(inhabitants.small(sort))
            .collect();
        let without = |at: usize| term.with_children([&term.children()[..at], &term.children()[at + 1..]].concat());
        all.extend((0..term.children().len()).filter(|_| *term.op() == Op::Seq).map(without));
        for (at, (child, sort)) in inhabitants.parts(term, sort).into_iter().enumerate() {
            all.extend(self.exchanges(child, sort).into_iter().map(|other| term.with_child(at, other)));
        }
        all
    }
}

/// Books take it for granted of a record.
fn has_distinct_labels(term: &Term) -> bool {
    term.nodes().filter(|node| *node.op() == Op::Seq).all(|row| {
        let mut seen = FxHashSet::default();
        row.children()
            .iter()
            .filter_map(|item| item.children().first())
            .filter(|key| matches!(key.op(), Op::Label(_)))
            .all(|label| seen.insert(label))
    })
}
