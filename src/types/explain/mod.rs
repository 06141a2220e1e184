//! `:infer` and `:unify`: inference as it is done on paper, by writing down equations and then solving them.

mod equations;
mod solver;

use equations::Generation;
use rustc_hash::FxHashMap;
use solver::{Equation, EquationSolver};

use super::infer::Inference;
use super::written::{self, Quantifiers};
use super::{TypingGoal, system};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::TypeSystem;
use crate::base::wording::grouped;
use crate::notation::document::{Document, Partial};
use crate::notation::{Class, Formula, Printer};
use crate::rules::{World, unifier};
use crate::term::store::{Type, TypeStore, Variables};
use crate::term::{Op, Term, context};

/// A term or type in a step is cut after this many nodes.
const SHOWN_NODES: usize = 500;
/// A term may have this many nodes for each step that may be shown.
const NODES_PER_STEP: usize = 10;

/// `:infer`. The term may be open.
pub fn explain_inference(world: &World, goal: &TypingGoal, budget: &mut Budget) -> Result<Partial<Document>> {
    check_explicable(world, goal)?;
    let system = if system(world) == TypeSystem::Simple { TypeSystem::Simple } else { TypeSystem::Hm };
    let mut generation = Generation::new(Notation::new(world), EquationSolver::new(world.settings.shown, budget));
    let mut inference = Inference::new(world, system, budget).observed_by(&mut generation);
    goal.expected.iter().for_each(|expected| inference.store.reserve_names(expected));
    let found = inference.goal(goal);
    let mut store = inference.store;

    let mut shown = vec![Document::Proof(generation.proof(&mut store)?)];
    shown.append(&mut generation.events);
    let error = found.and_then(|found| conclude(world, goal, generation, &mut store, found, &mut shown)).err();
    Ok(Partial { shown: Document::Parts(shown), error })
}

/// `:unify`. Every free variable is an unknown.
pub fn explain_unification(
    world: &World,
    equations: &[(Term, Term)],
    budget: &mut Budget,
) -> Result<Partial<Document>> {
    let sides = Term::new(Op::Seq, equations.iter().flat_map(|(left, right)| [left.clone(), right.clone()]));
    written::check(world, &sides, Quantifiers::Anywhere)?;
    let (mut store, mut unknowns) = (unifier(world), FxHashMap::default());
    let mut import = |side: &Term| store.import(side, Variables::Unknown(&mut unknowns), side.span());
    let equation = |(left, right): &(Term, Term)| {
        Ok(Equation { left: import(left)?, right: import(right)?, place: left.span().to(right.span()) })
    };
    let equations = equations.iter().map(equation).collect::<Result<_>>()?;
    for (name, unknown) in unknowns {
        store.prefer_name(unknown, name);
        store.export_type(unknown)?;
    }
    let (mut shown, mut solver) = (Vec::new(), EquationSolver::new(world.settings.shown, budget));
    let error = solver.solve(&mut store, &mut Notation::new(world), equations, &mut shown).err();
    Ok(Partial { shown: Document::Parts(shown), error })
}

/// How the steps are written.
struct Notation<'a> {
    printer: Printer<'a>,
    is_ascii: bool,
    /// Whether the dialect writes a substitution `{X := A}`, rather than `[A/X]`.
    assigns: bool,
}

impl<'a> Notation<'a> {
    fn new(world: &'a World) -> Self {
        let assigns = world.dialect().spellings.get("[e/x]d").is_some_and(|spelling| spelling.contains(":="));
        let printer = world.printer().cut_after(2 * SHOWN_NODES).naming_long_contexts();
        Notation { printer, is_ascii: world.settings.ascii, assigns }
    }

    fn type_text(&mut self, store: &mut TypeStore, shown: Type) -> Formula {
        self.printer.formula(&store.export_start(shown, SHOWN_NODES))
    }

    fn equation(&mut self, store: &mut TypeStore, equation: Equation) -> Formula {
        self.type_text(store, equation.left) + " = " + &self.type_text(store, equation.right)
    }

    fn set(&self, members: &[Formula]) -> Formula {
        if members.is_empty() { self.printer.sign("∅") } else { listed("{", members, "}") }
    }

    fn substitution(&self, solution: &[(Formula, Formula)]) -> Formula {
        let entry = |(name, value): &(Formula, Formula)| {
            if self.assigns { name.clone() + " := " + value } else { value.clone() + "/" + name }
        };
        let entries: Vec<Formula> = solution.iter().map(entry).collect();
        if self.assigns { listed("{", &entries, "}") } else { listed("[", &entries, "]") }
    }

    /// `Γ ⊢ t`
    fn sequent(&mut self, context: &Term, term: &Term) -> Formula {
        let (entries, term) = (self.printer.formula(context), self.printer.formula_in(context, term));
        let turnstile = self.relation(if entries.is_empty() { "⊢ " } else { " ⊢ " });
        entries + &turnstile + &term
    }

    fn relation(&self, sign: &str) -> Formula {
        self.printer.sign(sign).reclassed(Class::Sign, Class::Relation)
    }
}

fn listed(open: &str, items: &[Formula], close: &str) -> Formula {
    Formula::from(open) + &Formula::joined(items, &", ".into()) + close
}

/// Solves the equations of the root, and states what that proves.
fn conclude(
    world: &World,
    goal: &TypingGoal,
    generation: Generation,
    store: &mut TypeStore,
    found: Type,
    shown: &mut Vec<Document>,
) -> Result<()> {
    let Generation { mut notation, mut solver, equations, context, binders, .. } = generation;
    if equations.is_empty() {
        shown.push(Document::Text(Formula::prose("No equations are left to solve.")));
    } else {
        shown.push(Document::Text(Formula::prose("The equations of the whole term:")));
        solver.solve(store, &mut notation, equations, shown)?;
    }
    notation.printer = world.printer();
    let (context, term) = (store.export(&context)?, store.export(&annotated(&goal.term, &binders))?);
    let result = store.export_type(found)?;
    let typing = notation.sequent(&context, &term) + &notation.relation(" : ") + &notation.printer.formula(&result);
    shown.push(Document::Text(Formula::prose("So ") + &typing));
    // The type of an open term shares its variables with the context.
    if context.children().is_empty() {
        store.forget_names();
    }
    let label = if goal.expected.is_some() { "Type: " } else { "Principal type: " };
    shown.push(Document::Text(Formula::prose(label) + &notation.printer.formula(&store.export_type(found)?)));
    Ok(())
}

fn annotated(term: &Term, binders: &FxHashMap<usize, Type>) -> Term {
    let inner = term.map_children(|child| annotated(child, binders));
    match binders.get(&term.address()) {
        // The printer writes a primitive that lacks operands without its `λ`, which has no place for a type.
        _ if *term.op() == Op::Lam && term.is_sugared() => Term::new(Op::Lam, [inner[0].clone()]),
        Some(assumed) => inner.with_children([inner[0].clone(), Term::new(Op::Annotation, [assumed.term()])]),
        None => inner,
    }
}

fn check_explicable(world: &World, goal: &TypingGoal) -> Result<()> {
    let limit = world.settings.shown.saturating_mul(NODES_PER_STEP);
    if goal.term.size() > limit {
        let message = format!("`:infer` shows terms of up to {} nodes; `--shown` raises the limit", grouped(limit));
        return Err(Error::limit(message).at(goal.term.span()).hint("`:type` gives the type alone"));
    }
    let assumed = context::latest_first(&goal.context).filter(|entry| *entry.op() == Op::HasType);
    let mut written: Vec<&Term> = goal.expected.iter().collect();
    if matches!(system(world), TypeSystem::Poly | TypeSystem::SystemF) {
        written.extend(assumed.map(|entry| written::below_quantifiers(&entry[1])).chain([&goal.term]));
    }
    match written
        .iter()
        .flat_map(|part| part.nodes())
        .find(|node| matches!(node.op(), Op::Forall | Op::TypeApp | Op::TypeLam))
    {
        Some(node) => Err(Error::new(
            Code::Type,
            "equations between types cannot account for a written `∀`, a `Λ` or a type argument",
        )
        .at(node.span())
        .hint("under `poly` and `systemf`, `:derive type` shows where `∀` is introduced and eliminated")),
        None => Ok(()),
    }
}
