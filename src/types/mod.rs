//! Type inference.

use crate::document::{Document, Partial};
use crate::error::Result;
use crate::globals::AbstractType;
use crate::limits::Budget;
use crate::term::{ConstId, Term};
use crate::world::World;

/// `Γ ⊢ t` or `Γ ⊢ t : A`, resolved. The context is an `Op::Context`, perhaps empty.
pub struct Goal {
    pub context: Term,
    pub term: Term,
    pub expected: Option<Term>,
}

/// The principal type, with variables named X, Y, Z, X4, …. With types off, the dialect's own system is used.
pub fn infer(world: &World, goal: &Goal, budget: &mut Budget) -> Result<Term> {
    todo!()
}

/// The principal types of constants that are declared and are now defined together.
pub fn infer_group(world: &World, members: &[(ConstId, Term)], budget: &mut Budget) -> Result<Vec<Term>> {
    todo!()
}

/// Refuses a header that scope resolution lets through but that is no type, such as one with a parameter
/// used both as a row and as a type.
pub fn check_header(world: &World, declared: &AbstractType) -> Result<()> {
    todo!()
}

/// `:infer`. The term may be open.
pub fn explain_inference(world: &World, goal: &Goal, budget: &mut Budget) -> Result<Partial<Document>> {
    todo!()
}

/// `:unify`
pub fn explain_unification(
    world: &World,
    equations: &[(Term, Term)],
    budget: &mut Budget,
) -> Result<Partial<Document>> {
    todo!()
}

/// A node of a typing derivation whose rule has no name yet.
pub struct Typing {
    pub depth: usize,
    pub context: Term,
    pub term: Term,
    pub type_term: Term,
}

/// Under `poly` and `systemf`, where rules cannot be searched: the judgments of a derivation in pre-order,
/// with a node for each ∀i and ∀e.
pub fn elaborate(world: &World, goal: &Goal, budget: &mut Budget) -> Result<Vec<Typing>> {
    todo!()
}

/// The unifier. In the types that it takes and gives, `Op::Stored` is an unknown or a type that it holds,
/// and a free `Op::Var` is a fixed but arbitrary type.
#[derive(Default)]
pub struct Store {}

pub struct Snapshot {}

impl Store {
    /// A new unknown. It may stand for the rest of a row.
    pub fn fresh(&mut self) -> Term {
        todo!()
    }

    /// Makes the two equal, or changes nothing and says no.
    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        todo!()
    }

    /// The type with its outer `∀`s replaced by new unknowns.
    pub fn instantiate(&mut self, scheme: &Term) -> Term {
        todo!()
    }

    /// A global constant's type, with its free variables replaced by new unknowns.
    pub fn instantiate_global(&mut self, scheme: &Term) -> Term {
        todo!()
    }

    /// The type with a `∀` for each of its unknowns and variables that the `x:A` entries of `context` lack.
    pub fn generalise(&mut self, context: &Term, type_term: &Term) -> Term {
        todo!()
    }

    /// Any term, with each `Op::Stored` in it written out. Unknowns keep their names from call to call,
    /// in order of first appearance, and avoid the names of fixed variables.
    pub fn export(&mut self, term: &Term) -> Result<Term> {
        todo!()
    }

    pub fn snapshot(&mut self) -> Snapshot {
        todo!()
    }

    /// Undoes every unification since the snapshot.
    pub fn roll_back(&mut self, snapshot: Snapshot) {
        todo!()
    }
}
