//! The judgments of a derivation with ∀i and ∀e, read off a run of inference.

use super::infer::{Inference, Observer};
use super::{TypingGoal, system};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::wording::grouped;
use crate::notation::Formula;
use crate::notation::dialect::Construct;
use crate::notation::document::{Partial, Status};
use crate::rules::World;
use crate::term::store::{Type, TypeStore};
use crate::term::{Op, Term};

/// A node of a typing derivation whose rule has no name yet.
pub struct Typing {
    pub depth: usize,
    pub context: Term,
    pub term: Term,
    pub type_term: Term,
}

/// Under `poly` and `systemf`, where rules cannot be searched: the judgments of a derivation in pre-order.
///
/// A node's premises are its term's parts, in order; a method or an arm stands for its body. A name has its whole
/// scheme. Each ∀i and ∀e is a node with one premise about the same term, and the premise of `ΛX.t` or `t [A]` is about `t`.
/// The definitions of a `local` or `letrec` have their names in the context, not generalised.
/// Where numerals abbreviate `succ`, each has the one before it as its premise.
///
/// After a type error, the terms around it have the type `…`, and the innermost of them has failed.
pub fn elaboration(world: &World, goal: &TypingGoal, budget: &mut Budget) -> Result<Partial<Vec<(Typing, Status)>>> {
    let mut recorder = Recorder {
        subterms: Vec::new(),
        open: Vec::new(),
        last: 0,
        count: 0,
        limit: world.settings.nodes,
        budget: budget.without_fuel(),
    };
    let mut inference = Inference::new(world, system(world), budget).observed_by(&mut recorder);
    let error = match inference.goal(goal) {
        Err(error) if error.code != Code::Type => return Err(error),
        outcome => outcome.err(),
    };
    let mut store = inference.store;
    store.reserve_names(&goal.term);
    let failed = recorder.open.last().copied().zip(error.as_ref());

    let mut budget = budget.without_fuel();
    let (mut typings, mut premise_depths) = (Vec::new(), Vec::new());
    for (index, Subterm { parent, context, term, types }) in recorder.subterms.into_iter().enumerate() {
        let depth = parent.map_or(0, |parent| premise_depths[parent]);
        premise_depths.push(depth + types.len().max(1));
        let context = store.export(&context)?;
        let typing = |depth, type_term| Typing { depth, context: context.clone(), term: term.clone(), type_term };
        if types.is_empty() {
            let reason = failed
                .filter(|(innermost, _)| *innermost == index)
                .map(|(_, error)| Formula::sentence(&error.message, &world.syntax).into());
            typings.push((typing(depth, Term::leaf(Op::Ellipsis)), reason.map_or(Status::Unfinished, Status::Failed)));
        }
        for (above, found) in types.into_iter().rev().enumerate() {
            budget.tick(store.bytes())?;
            let type_term = store.export_type(found).map_err(|error| error.at(term.span()))?;
            typings.push((typing(depth + above, type_term), Status::Proved));
        }
        if let Some(numeral) = term.as_number().filter(|_| world.syntax.has(Construct::Peano)) {
            let room = world.settings.nodes.saturating_sub(typings.len());
            let count = usize::try_from(numeral).ok().filter(|count| *count <= room);
            let count = count.ok_or_else(|| too_many(world.settings.nodes).at(term.span()))?;
            for (below, smaller) in (0..count).rev().enumerate() {
                budget.tick(store.bytes())?;
                let premise = typing(premise_depths[index] + below, Term::leaf(Op::NumberType));
                typings.push((Typing { term: term.with_op(Op::Num(smaller.into())), ..premise }, Status::Proved));
            }
        }
    }
    Ok(Partial { shown: typings, error })
}

struct Recorder {
    /// In pre-order.
    subterms: Vec<Subterm>,
    open: Vec<usize>,
    last: usize,
    count: usize,
    limit: usize,
    budget: Budget,
}

struct Subterm {
    parent: Option<usize>,
    context: Term,
    term: Term,
    /// The type that its own rule gives, and then the one after each ∀i or ∀e.
    types: Vec<Type>,
}

impl Recorder {
    fn add(&mut self, store: &TypeStore, found: Type) -> Result<()> {
        self.subterms[self.last].types.push(found);
        self.count += 1;
        self.budget.tick(store.bytes())?;
        if self.count > self.limit {
            return Err(too_many(self.limit));
        }
        Ok(())
    }
}

impl Observer for Recorder {
    fn enter(&mut self, _: &mut TypeStore, context: &Term, term: &Term) -> Result<()> {
        let parent = self.open.last().copied();
        self.open.push(self.subterms.len());
        self.subterms.push(Subterm { parent, context: context.clone(), term: term.clone(), types: Vec::new() });
        Ok(())
    }

    fn conclude(&mut self, store: &mut TypeStore, found: Type) -> Result<()> {
        self.last = self.open.pop().expect("a term is entered before it is concluded");
        self.add(store, found)
    }

    fn instantiated(&mut self, store: &mut TypeStore, mut scheme: Type, arguments: &[Type], _: Type) -> Result<()> {
        for argument in arguments {
            scheme = store.open(scheme, &[*argument]);
            self.add(store, scheme)?;
        }
        Ok(())
    }

    fn generalised(&mut self, store: &mut TypeStore, variables: &[Type], mut body: Type) -> Result<()> {
        for variable in variables.iter().rev() {
            body = store.quantify(&[*variable], body);
            self.add(store, body)?;
        }
        Ok(())
    }
}

fn too_many(limit: usize) -> Error {
    Error::limit(format!("the derivation has more than {} nodes; `--nodes` raises the limit", grouped(limit)))
}
