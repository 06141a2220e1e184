//! Type inference.
//!
//! `infer` walks a term, and unifies in a `TypeStore`. `elaborate` and `explain` watch that walk,
//! the one to build a derivation with ∀i and ∀e, the other to show the equations and how they are solved.

mod constants;
pub mod dispatch;
mod elaborate;
mod explain;
mod hints;
mod infer;
mod mismatch;
mod shadowing;
mod written;

pub use constants::{retype_by_value, shown_scheme};
pub use elaborate::{Typing, elaboration};
pub use explain::{explain_inference, explain_unification};
use infer::Inference;
pub use written::check_header;

use crate::base::error::{Code, Result};
use crate::base::limits::Budget;
use crate::base::settings::TypeSystem;
use crate::rules::World;
use crate::term::{ConstId, Op, Term, context};

/// `Γ ⊢ t` or `Γ ⊢ t : A`, resolved. The context is an `Op::Context`, perhaps empty.
pub struct TypingGoal {
    pub context: Term,
    pub term: Term,
    pub expected: Option<Term>,
}

impl TypingGoal {
    /// The types that it writes around its term.
    fn outer_types(&self) -> impl Iterator<Item = &Term> {
        let assumed = context::latest_first(&self.context).filter(|entry| *entry.op() == Op::HasType);
        assumed.map(|entry| &entry[1]).chain(&self.expected)
    }
}

/// The goal as a derivation can state it. A definition may be polymorphic in a written variable whose name only later
/// gets into the type of something in scope, and the two then need different names.
pub fn derivable(world: &World, goal: &TypingGoal, budget: &Budget) -> TypingGoal {
    let term = shadowing::without_shadowing(world, &goal.term, goal.outer_types());
    let mut goal = TypingGoal { context: goal.context.clone(), term, expected: goal.expected.clone() };
    if goal.term.nodes().any(|node| *node.op() == Op::Annotation) {
        let hiding = Inference::new(world, system(world), budget).hiding_variables(&goal);
        if !hiding.is_empty() {
            goal.term = shadowing::renamed_apart(world, &goal.term, goal.outer_types(), &hiding);
        }
    }
    goal
}

/// The principal type, with variables named X, Y, Z, X4, …. With types off, the dialect's own system is used.
pub fn infer(world: &World, goal: &TypingGoal, budget: &mut Budget) -> Result<Term> {
    under_selected_system(world, budget, |inference| {
        let found = inference.goal(goal)?;
        inference.store.export_type(found).map_err(|error| error.at(goal.term.span()))
    })
}

/// The principal types of constants that are declared and are now defined together.
pub fn infer_group(world: &World, members: &[(ConstId, Term)], budget: &mut Budget) -> Result<Vec<Term>> {
    under_selected_system(world, budget, |inference| {
        let types = inference.group(members)?;
        let export = |(found, (id, _)): (_, &(ConstId, Term))| {
            inference.store.forget_names();
            inference.store.export_type(found).map_err(|error| error.at(world.globals.constant(*id).span))
        };
        types.into_iter().zip(members).map(export).collect()
    })
}

fn system(world: &World) -> TypeSystem {
    if world.settings.types == TypeSystem::Off { world.dialect().own_types() } else { world.settings.types }
}

/// An error that only `simple` gives says so.
fn under_selected_system<T>(world: &World, budget: &Budget, run: impl Fn(&mut Inference) -> Result<T>) -> Result<T> {
    let under = |system| run(&mut Inference::new(world, system, budget));
    under(system(world)).map_err(|mut error| {
        if error.code == Code::Type && system(world) == TypeSystem::Simple && under(TypeSystem::Hm).is_ok() {
            error.hints = vec!["under `simple` a variable has one type; `:types hm` accepts this term".to_owned()];
        }
        error
    })
}
