//! Reduction sequences and graphs.

use std::rc::Rc;

use crate::base::source::Source;
use crate::notation::{ParseMode, Parser, tokenize_in};
use crate::rules::Rule;
use rustc_hash::FxHashMap;

use crate::base::error::{Code, Error, Result};
use crate::base::limits::{Budget, SHOWN_NODES};
use crate::base::wording::counted;
use crate::notation::document::{Graph, GraphNode, Partial, Sequence, Status, Step};
use crate::rules::language::Reduct;
use crate::rules::{Derivation, DerivationNode, Relation, Solver, Stepper, World};
use crate::term::Term;

const MOST_CHOICES: usize = 200;
/// The memory for a rule's name in a step, and for a node of a term that is yet to be printed.
const BYTES_PER_RULE_NAME: usize = 80;
const BYTES_PER_PRINTED_NODE: usize = 16;

/// `:steps`. The term may be open, and need not have a type.
pub fn steps(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Sequence>> {
    let mut sequence = Sequence::default();
    let error = extend_sequence(&mut sequence, term.clone(), &mut Solver::new(world, budget)).err();
    Ok(Partial { shown: sequence, error: error.map(|error| error.at(term.span())) })
}

fn extend_sequence(sequence: &mut Sequence, mut term: Term, solver: &mut Solver) -> Result<()> {
    let (world, mut seen, mut rules) = (solver.world, FxHashMap::default(), Vec::new());
    let (mut printer, mut held) = (world.printer().cut_after(SHOWN_NODES), 0);
    loop {
        let made = sequence.steps.len();
        sequence.steps.push(Step { term: printer.formula(&term), rules, ..Step::default() });
        if let Some(earlier) = seen.insert(term.clone(), made) {
            let message = format!(
                "this never ends: the term comes back every {}",
                counted(made - earlier, "step").trim_start_matches("1 ")
            );
            return Err(Error::new(Code::Loop, message));
        }
        let Some(Next { term: next, rules: names, marked }) = next(&term, solver)? else { return Ok(()) };
        if made == world.settings.shown {
            return Err(too_long(made));
        }
        if printer.was_cut() {
            return Err(too_large());
        }
        held += sequence.steps[made].term.footprint() + names.len() * BYTES_PER_RULE_NAME;
        solver.budget.check_text(held)?;
        solver.budget.tick(0)?;
        // Printing a term takes as long as many steps.
        solver.budget.poll()?;
        // Inside a form that is printed as sugar, a mark would change the text.
        if marked.is_some_and(|marked| printer.formula(&marked) == sequence.steps[made].term) {
            sequence.steps[made].redex = printer.mark();
        }
        (term, rules) = (next, names);
    }
}

struct Next {
    term: Term,
    /// Outermost first.
    rules: Vec<String>,
    /// The term before the step, with a `Mark` around its redex.
    marked: Option<Term>,
}

/// `None` for a result. A term that is stuck is an error.
fn next(term: &Term, solver: &mut Solver) -> Result<Option<Next>> {
    if solver.world.rules.language.is_some() {
        let next = |reduct: Reduct| Next {
            term: reduct.term,
            rules: reduct.rules.iter().map(|rule| rule.name.to_string()).collect(),
            marked: None,
        };
        return Ok(solver.next_step(term, true)?.map(next));
    }
    let mut stepper = Stepper::new(term, Relation::of(solver.world), solver);
    let Some(contraction) = stepper.find(solver)? else { return solver.check_normal_form(term).map(|()| None) };
    let rules = stepper.path().chain([contraction.rule]).map(|rule| rule.name.to_string()).collect();
    Ok(Some(Next { marked: stepper.marked(solver), term: stepper.after(&contraction, solver)?, rules }))
}

/// `:graph`: every step of the unrestricted relation, breadth first, with α-equivalent terms as one node.
pub fn graph(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Graph>> {
    let solver = &mut Solver::new(world, budget);
    let mut explorer = Explorer {
        terms: vec![term.clone()],
        numbers: FxHashMap::from_iter([(key(term, solver), 0)]),
        edges: Vec::new(),
        nodes: 0,
    };
    let error = explorer.explore(solver).err().map(|error| error.at(term.span()));
    let (mut printer, mut edges) = (world.printer().cut_after(SHOWN_NODES), explorer.edges.into_iter());
    let nodes =
        explorer.terms.iter().map(|term| GraphNode { term: printer.formula(term), edges: edges.next() }).collect();
    Ok(Partial { shown: Graph { nodes }, error })
}

struct Explorer {
    terms: Vec<Term>,
    numbers: FxHashMap<Term, usize>,
    /// Those of each term that has been explored.
    edges: Vec<Vec<(usize, String)>>,
    /// Those of all the terms.
    nodes: usize,
}

impl Explorer {
    fn explore(&mut self, solver: &mut Solver) -> Result<()> {
        while let Some(term) = self.terms.get(self.edges.len()).cloned() {
            let mut edges = Vec::new();
            if solver.world.rules.language.is_some() {
                solver.each_step(&term, true, &mut |solver, Reduct { term, rules, labels }| {
                    let labels = labels.iter().map(|label| format!(" {}", solver.world.printer().brief(label)));
                    let name = labels
                        .fold(rules.last().map_or_else(String::new, |rule| rule.name.to_string()), |name, label| {
                            name + &label
                        });
                    self.add_edge(&mut edges, term, name, solver).map(|()| true)
                })?;
            } else {
                let mut stepper = Stepper::new(&term, Relation::Unrestricted, solver);
                while let Some(contraction) = stepper.find(solver)? {
                    self.add_edge(
                        &mut edges,
                        stepper.after(&contraction, solver)?,
                        contraction.rule.name.to_string(),
                        solver,
                    )?;
                }
            }
            self.edges.push(edges);
        }
        Ok(())
    }

    fn add_edge(
        &mut self,
        edges: &mut Vec<(usize, String)>,
        next: Term,
        rule: String,
        solver: &mut Solver,
    ) -> Result<()> {
        solver.budget.tick(0)?;
        // A term that doubles at each step has more redexes than could ever be listed.
        if next.size() > 2 * SHOWN_NODES {
            return Err(too_large());
        }
        let (most, number) =
            (solver.world.settings.shown, *self.numbers.entry(key(&next, solver)).or_insert(self.terms.len()));
        if number == most {
            return Err(Error::limit(format!("stopped at {}; `--shown` raises the limit", counted(most, "term"))));
        }
        if number == self.terms.len() {
            self.nodes += next.size();
            solver.budget.check_text(self.nodes * BYTES_PER_PRINTED_NODE)?;
            self.terms.push(next);
        }
        let edge = (number, rule);
        edges.extend((!edges.contains(&edge)).then_some(edge));
        Ok(())
    }
}

/// The order of an unordered context makes no other node.
fn key(term: &Term, solver: &Solver) -> Term {
    if solver.world.rules.language.is_some() { solver.unknowns.canonical(term) } else { term.clone() }
}

pub fn too_long(steps: usize) -> Error {
    Error::limit(format!("stopped after {}; `--shown` raises the limit", counted(steps, "step")))
}

pub fn too_large() -> Error {
    Error::limit(format!("a term has more than {}, the most that a step may show", counted(SHOWN_NODES, "node")))
        .hint("`:engine steps` reduces it without showing the steps")
}

/// The derivation of a term's first step.
pub fn first_step(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Derivation>> {
    let solver = &mut Solver::new(world, budget);
    let mut stepper = Stepper::new(term, Relation::of(world), solver);
    let Some(contraction) = stepper.find(solver)? else {
        solver.check_normal_form(term)?;
        return Err(Error::new(Code::Stuck, "this term is in normal form, so it has no step to derive").at(term.span()));
    };
    let steps = stepper.judgments(&contraction, solver)?.into_iter().zip(stepper.path().chain([contraction.rule]));
    let nodes = steps.zip(0..).map(|((judgment, rule), depth)| DerivationNode {
        depth,
        rule: Some(rule.clone()),
        judgment,
        status: Status::Proved,
    });
    Ok(Partial { shown: Derivation { nodes: nodes.collect() }, error: None })
}

/// One step that a term can take.
pub struct Choice {
    /// The bytes of its redex in the term's text, if they are known.
    pub redex: Option<std::ops::Range<usize>>,
    pub rule: String,
    pub result: String,
    /// Whether the strategy takes it.
    pub is_next: bool,
}

/// The term that the source holds, as it prints, and its steps under no strategy.
pub fn choices(world: &World, source: &Source, budget: &mut Budget) -> Result<(String, Vec<Choice>)> {
    let (tokens, parser) = (
        tokenize_in(world.syntax.lexis(), source, 0..source.text.len(), |_| None),
        Parser::new(&world.syntax, source, ParseMode::Judgment),
    );
    let term = world.scope().for_judgments().term(&parser.knowing(&world.globals).term(&tokens)?)?;
    let (solver, mut printer, mut all) =
        (&mut Solver::new(world, budget), world.printer().cut_after(SHOWN_NODES), Vec::new());
    let (text, own) = (printer.formula(&term), next(&term, solver).ok().flatten().map(|step| step.term));
    let mut add = |result: Term, rule: Option<&Rc<Rule>>, marked: Option<Term>| {
        let redex = marked.filter(|marked| printer.formula(marked) == text).and_then(|_| printer.mark());
        let is_next = own.as_ref() == Some(&result) && !all.iter().any(|earlier: &Choice| earlier.is_next);
        all.push(Choice {
            redex,
            rule: rule.map_or_else(String::new, |rule| rule.name.to_string()),
            result: printer.formula(&result).to_string(),
            is_next,
        });
        all.len() < MOST_CHOICES
    };
    if world.rules.language.is_some() {
        solver.each_step(&term, true, &mut |_, reduct| Ok(add(reduct.term, reduct.rules.last(), None)))?;
    } else {
        let mut stepper = Stepper::new(&term, Relation::Unrestricted, solver);
        while let Some(found) = stepper.find(solver)?
            && add(stepper.after(&found, solver)?, Some(found.rule), stepper.marked(solver))
        {}
    }
    Ok((text.to_string(), all))
}
