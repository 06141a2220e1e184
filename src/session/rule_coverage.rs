//! Every rule that is shipped is used, under some dialect and settings in which it holds.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::{Flags, Session};
use crate::base::host::MemoryHost;
use crate::base::limits::{Allowance, Budget, Watch};
use crate::notation::dialect::{Construct, Dialect};
use crate::notation::{ParseMode, Parser, tokenize};
use crate::rules::{Additions, Derivation, Judgment, JudgmentKind, Relation, Rule, Solver, Stepper, World};
use crate::term::{Term, context};
use crate::tools::derivation;
use crate::tools::ruletest::{Generator, Trial};
use crate::types::TypingGoal;

/// What generated terms never or seldom reach: each a dialect with its settings and definitions, and a term.
const TERMS: [(&str, &str); 11] = [
    ("abstype; define one = 1", "one"),
    ("abstype; define one = 1; :expand on", "one"),
    ("abstype; abstype box(X) ≡ X with end", "rep(box) ((λx.x) (abs(box) (1 + 1)))"),
    ("abstype; :types off", "{a = λs.1}#a"),
    ("pcf; :types poly", "let f:X ⇒ X = λx.x in f f"),
    ("pcf; :types systemf", "(λf:∀X.X ⇒ X.f [nat] 1) (ΛX.λx.x)"),
    ("pcf; :types poly", "let f = λx.x in f f"),
    ("pcf", "(fix f.λn.ifz n then 0 else f 0) 1"),
    ("pcf", "{a = σs.s}#a"),
    ("lambda-bn; :pred-zero on", "pred(zero)"),
    ("applicative", "(((1 < 2) ∧ true) ∨ true) ⇒ true"),
];

const SESSION: &str = "abstype t(X) ≡ 1 ∪ bool × number ∪ (X → t(X)) ∪ {a: 1} ∪ {a: 1 | X} ∪ obj{a: 1} ∪ obj{a: 1 | X} \
                       ∪ (µY.{a: Y}) with define c 1 end; c; ε";

/// A whole session is not derived under `systemf`, so this type is checked on its own.
const UNIVERSAL: &str = "∀X.X";

/// Rules are told apart by what they say, since dialects rename them. One rule may serve many operators.
fn key(rule: &Rule) -> String {
    format!("{:?}", (&rule.written.premises, &rule.written.conclusion, &rule.written.conditions))
}

fn budget() -> Budget {
    Budget::new(Allowance { fuel: Some(150), ..Allowance::default() }, Watch::default())
}

/// The keys of the rules used, and the rules themselves, whose keys need not be made twice.
#[derive(Default)]
struct Used {
    keys: BTreeSet<String>,
    rules: BTreeMap<*const Rule, Rc<Rule>>,
}

impl Used {
    fn rule(&mut self, rule: &Rc<Rule>) {
        if self.rules.insert(Rc::as_ptr(rule), rule.clone()).is_none() {
            self.keys.insert(key(rule));
        }
    }

    fn derivation(&mut self, derivation: &Derivation) {
        let proved = derivation.nodes.iter().filter(|node| node.status == crate::notation::document::Status::Proved);
        proved.filter_map(|node| node.rule.as_ref()).for_each(|rule| self.rule(rule));
    }

    fn term(&mut self, world: &World, term: &Term) {
        let goal = TypingGoal { context: context::empty(), term: term.clone(), expected: None };
        derivation::of_typing(world, &goal, &mut budget()).iter().for_each(|typing| self.derivation(&typing.shown));
        let mut term = term.without_type_arguments();
        for kind in [JudgmentKind::TermEval, JudgmentKind::Interpret] {
            let derived = Solver::new(world, &mut budget()).derive(Judgment::goal(kind, term.clone()));
            derived.iter().for_each(|derived| self.derivation(&derived.shown));
        }
        self.steps(world, &term, Relation::Unrestricted);
        for _ in 0..8 {
            let Some(next) = self.steps(world, &term, Relation::Weak) else { break };
            term = next;
        }
    }

    /// Gives the term after the last of its steps.
    fn steps(&mut self, world: &World, term: &Term, relation: Relation) -> Option<Term> {
        let budget = &mut budget();
        let solver = &mut Solver::new(world, budget);
        let (mut stepper, mut after) = (Stepper::new(term, relation, solver), None);
        while let Some(contraction) = stepper.find(solver).unwrap() {
            stepper.path().chain([contraction.rule]).for_each(|rule| self.rule(rule));
            after = stepper.after(&contraction, solver).ok();
        }
        after
    }
}

fn session(messages: &str) -> Session {
    let mut session =
        Session::start(Flags { no_prelude: true, ..Flags::default() }, Rc::new(MemoryHost::new())).unwrap();
    for reply in session.run(&format!(":dialect {messages}")) {
        assert!(reply.error().is_none(), "{}", reply.error().unwrap());
    }
    session
}

fn read(
    session: &mut Session,
    text: &str,
    parse: impl Fn(&Parser, &[crate::notation::Token]) -> crate::base::error::Result<Term>,
) -> Term {
    let source = session.files.text("", text).unwrap();
    parse(&Parser::new(&session.world().syntax, &source, ParseMode::Judgment), &tokenize(&source, 0..source.text.len()))
        .unwrap()
}

fn written_examples(used: &mut Used) {
    for (preamble, text) in TERMS {
        for strategy in ["name", "value"] {
            let session = &mut session(&format!("{preamble}; :strategy {strategy}"));
            let term = read(session, text, |parser, tokens| parser.term(tokens));
            used.term(session.world(), &session.world().scope().for_judgments().term(&term).unwrap());
        }
    }
    let plain = &mut session("abstype");
    let whole = read(plain, SESSION, |parser, tokens| parser.session(tokens));
    derivation::of_session(plain.world(), &whole, &mut budget())
        .unwrap()
        .shown
        .iter()
        .for_each(|one| used.derivation(one));
    let system_f = &mut session("abstype; :types systemf");
    let goal = Judgment::goal(JudgmentKind::Type, read(system_f, UNIVERSAL, |parser, tokens| parser.type_term(tokens)));
    used.derivation(&Solver::new(system_f.world(), &mut budget()).derive(goal).unwrap().shown);
}

/// Most rules are shared, so later dialects and settings soon have nothing left to show.
fn generated_examples(world: &World, used: &mut Used) {
    let kinds: Vec<JudgmentKind> = Additions::EVALUATIONS.into_iter().chain([JudgmentKind::TermType]).collect();
    let (generator, mut random, mut idle_rounds) = (Generator::new(world), fastrand::Rng::with_seed(1), 0);
    while idle_rounds < 4 && !unused(world, &kinds, used).is_empty() {
        let before = used.keys.len();
        let trials =
            (0..60).filter_map(|size| Trial::new(world, generator.term(2 + size % 6, &mut random, &|_| false)?));
        trials.for_each(|trial| used.term(world, &trial.term));
        idle_rounds = if used.keys.len() == before { idle_rounds + 1 } else { 0 };
    }
}

/// Each rule in force that is not used yet, with its name.
fn unused(world: &World, kinds: &[JudgmentKind], used: &Used) -> BTreeMap<String, String> {
    let budget = &mut budget();
    let solver = Solver::new(world, budget);
    let rules = kinds.iter().flat_map(|kind| solver.rules(*kind)).chain(solver.unrestricted_rules());
    let named =
        rules.map(|rule| (key(rule), format!("{}.{} of {}", rule.conclusion.kind, rule.name, world.dialect().name)));
    named.filter(|(key, _)| !used.keys.contains(key)).collect()
}

#[test]
fn every_shipped_rule_is_used() {
    let (mut used, mut all) = (Used::default(), BTreeMap::new());
    written_examples(&mut used);
    for dialect in Dialect::all() {
        let pred_zero = if dialect.has(Construct::Peano) { "; :pred-zero on" } else { "" };
        // Between them these have every mode that a rule can ask for.
        for (strategy, types) in [("name", "hm"), ("value", "simple"), ("value", "systemf")] {
            let session = session(&format!("{}; :strategy {strategy}; :types {types}{pred_zero}", dialect.name));
            all.extend(unused(session.world(), &JudgmentKind::ALL, &used));
            if types != "systemf" {
                generated_examples(session.world(), &mut used);
            }
        }
    }
    all.retain(|key, _| !used.keys.contains(key));
    assert!(used.keys.len() > 150, "only {} rules were used", used.keys.len());
    assert!(all.is_empty(), "never used: {:#?}", all.values());
}
