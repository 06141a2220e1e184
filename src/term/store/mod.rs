//! Types as a graph, in which unification links nodes together.
//!
//! A node never changes its shape. What unification learns is in its `State`, and each change to that is
//! written on a trail, so that it can be undone. Every cycle passes through a record or an object.

mod export;
mod import;
mod minimise;
mod rows;
mod schemes;
mod terms;
mod unify;

use std::rc::Rc;

pub use import::Variables;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
pub use unify::{Clash, Conflict};

use super::{Op, RowKind, Symbol, Term};
use crate::base::error::{Error, Result};
use crate::base::limits::TYPE_NODES;
use crate::base::source::Span;
use crate::base::wording::grouped;

/// The unifier. In the terms that it takes and gives, `Op::Stored` is an unknown or a type that it holds,
/// and a free `Op::Var` is a fixed but arbitrary type.
#[derive(Default)]
pub struct TypeStore {
    nodes: Vec<TypeCell>,
    trail: Vec<(Type, State)>,
    /// How many definitions that will be generalised lie around the place being typed.
    depth: u32,
    /// The parts of all nodes, counted for the memory limit.
    part_count: usize,
    has_fixed: bool,
    /// Whether some type was too large to copy, and an unknown stands in its place.
    overflowed: bool,
    naming: export::Naming,
}

#[derive(Clone, Copy)]
pub struct Snapshot {
    trail: usize,
    nodes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeShape {
    Unknown,
    /// A variable that someone wrote. Two of one name are the same type.
    Fixed(Symbol),
    /// A variable of a `Forall`.
    Bound(Namesake),
    Unit,
    Bool,
    Number,
    Arrow,
    Product,
    Sum,
    Named(Symbol),
    /// Its parts are a type for each label, in order, and then the rest of the row if it is open.
    Row(RowKind, Rc<[Symbol]>),
    /// Its one part is the body.
    Forall(Rc<[Type]>),
}

/// What a bound variable is called after.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namesake {
    Written(Symbol),
    Unknown(Type),
}

type Parts = SmallVec<[Type; 4]>;

struct TypeCell {
    shape: TypeShape,
    parts: Parts,
    /// The place in the source that made this type what it is.
    origin: Span,
    /// Whether a `Bound` may lie below it.
    has_bound: bool,
    state: State,
}

#[derive(Clone, Copy)]
struct State {
    /// The node that this one was found equal to, or itself.
    link: Type,
    /// No variable below it has a higher level, so generalisation skips what is not deeper than its definition.
    level: u32,
    /// No unknown below it, short of a record or object, has a lower rank, so the occurs check skips most nodes.
    rank: u32,
}

/// The level of a type without variables.
const GROUND: u32 = 0;
/// The level of fixed variables, and of unknowns outside every definition.
const OUTERMOST: u32 = 1;

impl Type {
    pub fn term(self) -> Term {
        Term::leaf(Op::Stored(self.0))
    }
}

impl TypeShape {
    /// Whether a type may be recursive through it.
    pub fn guards_cycles(&self) -> bool {
        matches!(self, TypeShape::Row(RowKind::Record | RowKind::Object, _))
    }
}

impl TypeStore {
    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot { trail: self.trail.len(), nodes: self.nodes.len() }
    }

    /// Undoes every unification since the snapshot.
    pub fn roll_back(&mut self, snapshot: Snapshot) {
        for (changed, state) in self.trail.drain(snapshot.trail.min(self.trail.len())..).rev() {
            self.nodes[changed.0 as usize].state = state;
        }
        // Later nodes stay, for a failed derivation to show, but their ranks rested on what is now undone.
        self.nodes[snapshot.nodes..].iter_mut().for_each(|node| node.state.rank = 0);
        self.naming.forget_exports();
    }

    /// Fails once any type has outgrown the limit, after which the store's answers mean nothing.
    pub fn check_size(&self) -> Result<()> {
        if self.overflowed { Err(too_large()) } else { Ok(()) }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<TypeCell>()
            + self.trail.len() * size_of::<(Type, State)>()
            + self.part_count * size_of::<(Symbol, Type)>()
            + self.naming.bytes()
    }

    /// Gives up the means to roll back to any earlier snapshot.
    pub fn commit(&mut self) {
        self.trail.clear();
    }

    pub fn unknown(&mut self) -> Type {
        self.make(TypeShape::Unknown, [], Span::UNKNOWN)
    }

    pub fn make(&mut self, shape: TypeShape, parts: impl IntoIterator<Item = Type>, origin: Span) -> Type {
        let made = Type(self.nodes.len() as u32);
        let parts: Parts = parts.into_iter().map(|part| self.find(part)).collect();
        let below = || parts.iter().map(|part| self.node(*part));
        let (level, rank) = match shape {
            TypeShape::Unknown => (self.level(), made.0),
            TypeShape::Fixed(_) => (OUTERMOST, u32::MAX),
            _ => (
                below().map(|part| part.state.level).max().unwrap_or(GROUND),
                below().map(|part| part.state.rank).min().filter(|_| !shape.guards_cycles()).unwrap_or(u32::MAX),
            ),
        };
        let has_bound = matches!(shape, TypeShape::Bound(_)) || below().any(|part| part.has_bound);
        self.part_count += parts.len();
        self.nodes.push(TypeCell { shape, parts, origin, has_bound, state: State { link: made, level, rank } });
        made
    }

    /// The node that stands for all that are equal to this one.
    pub fn find(&mut self, start: Type) -> Type {
        let root = self.root(start);
        let mut current = start;
        while self.state(current).link != root {
            let state = self.state(current);
            self.set(current, State { link: root, ..state });
            current = state.link;
        }
        root
    }

    pub fn shape(&self, of: Type) -> &TypeShape {
        &self.node(self.root(of)).shape
    }

    pub fn parts(&self, of: Type) -> &[Type] {
        &self.node(self.root(of)).parts
    }

    /// The two parts of an arrow, product or sum, if it has that shape.
    pub fn halves(&mut self, of: Type, shape: &TypeShape) -> Option<(Type, Type)> {
        let of = self.find(of);
        (self.shape(of) == shape).then(|| (self.parts(of)[0], self.parts(of)[1]))
    }

    pub fn origin(&self, of: Type) -> Span {
        self.node(of).origin
    }

    fn root(&self, mut current: Type) -> Type {
        while self.state(current).link != current {
            current = self.state(current).link;
        }
        current
    }

    fn level(&self) -> u32 {
        OUTERMOST + self.depth
    }

    fn node(&self, of: Type) -> &TypeCell {
        &self.nodes[of.0 as usize]
    }

    fn state(&self, of: Type) -> State {
        self.node(of).state
    }

    fn set(&mut self, of: Type, state: State) {
        let old = std::mem::replace(&mut self.nodes[of.0 as usize].state, state);
        self.trail.push((of, old));
    }

    fn link(&mut self, from: Type, to: Type) {
        self.set(from, State { link: to, ..self.state(from) });
        self.naming.forget_exports();
    }

    /// The nodes without parts below `roots`, left to right, leaving out whatever is not `wanted`.
    fn leaves(&mut self, roots: &[Type], wanted: impl Fn(&TypeCell) -> bool) -> Vec<Type> {
        let (mut leaves, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<Type> = roots.iter().rev().copied().collect();
        while let Some(next) = pending.pop() {
            let next = self.find(next);
            let node = self.node(next);
            if wanted(node) && seen.insert(next) {
                leaves.extend(node.parts.is_empty().then_some(next));
                pending.extend(node.parts.iter().rev());
            }
        }
        leaves
    }
}

fn too_large() -> Error {
    Error::limit(format!("a type has more than {} nodes, which is the limit", grouped(TYPE_NODES)))
        .hint("a type doubles each time that a definition uses the one before it twice")
        .hint("`:types off` runs a term without typing it")
}
