//! Type errors: both types, the parts in which they differ, and where each part came from.

use super::hints;
use crate::base::error::{Code, Error};
use crate::base::settings::TypeSystem;
use crate::base::source::Span;
use crate::base::wording::{quoted, shortened};
use crate::rules::World;
use crate::term::store::{Clash, Conflict, Type, TypeShape, TypeStore};
use crate::term::{Op, RowKind, Symbol, Term};

/// How many nodes of a type a message shows.
const QUOTED_NODES: usize = 60;

/// A term of which a type is expected, and the reason.
#[derive(Clone, Copy)]
pub struct Demand<'t> {
    pub term: &'t Term,
    pub parent: &'t Term,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Operand,
    Function,
    Argument,
    /// Of a list literal.
    Item,
    /// The second of two.
    Branch,
    /// It must have the type at which its name is used within it.
    Definition(Symbol),
    Method,
    /// An annotation, the goal or the term around it gives the type.
    Given,
}

/// Why all the uses of a name must share one type.
#[derive(Clone, Copy)]
pub enum Monomorphic {
    Parameter,
    Recursive,
}

/// The left of the clash lies in `found`, and its right in `expected`.
pub struct Mismatch<'a> {
    pub world: &'a World,
    pub system: TypeSystem,
    pub demand: Demand<'a>,
    pub found: Type,
    pub expected: Type,
    pub clash: Clash,
    /// The function being applied or called, if it is such a name.
    pub monomorphic: Option<(Symbol, Monomorphic)>,
}

impl Mismatch<'_> {
    pub fn error(&self, store: &mut TypeStore) -> Error {
        let Clash { left, right, conflict } = self.clash;
        store.tell_apart(&[self.expected, self.found]);
        let [expected, found, needed, given] =
            [self.expected, self.found, right, left].map(|shown| quote(self.world, store, shown));
        let is_whole = self.is_whole(store);
        let detail = match conflict {
            Conflict::Shapes if is_whole || given == needed => String::new(),
            Conflict::Shapes => format!(": {given} is not {needed}"),
            Conflict::Occurs if *store.shape(left) == TypeShape::Unknown => {
                format!(": {given} would have to contain itself")
            }
            Conflict::Occurs => format!(": {needed} would have to contain itself"),
            Conflict::LeftLacks(label) if is_whole => format!(", which has no {}", member(store, left, label)),
            Conflict::LeftLacks(label) => format!(": {given} has no {}", member(store, left, label)),
            Conflict::RightLacks(label) => format!(": {needed} has no {}", member(store, right, label)),
            Conflict::Escape => ": a variable would leave its `∀`".to_owned(),
        };
        let message = match self.demand.role {
            Role::Function if is_whole && conflict == Conflict::Shapes => format!("expected a function, found {found}"),
            _ => format!("expected {expected}, found {found}{detail}"),
        };

        let place = self.demand.term.span();
        let (given_origin, needed_origin) = match conflict {
            Conflict::LeftLacks(label) => (store.origin(left), store.label_origin(right, label)),
            Conflict::RightLacks(label) => (store.label_origin(left, label), store.origin(right)),
            _ => (store.origin(left), store.origin(right)),
        };
        let mut error = Error::new(Code::Type, message).label(place, format!("this has type {found}"));
        let is_evident = given_origin == place || (is_whole && given_origin.start == place.start);
        if !is_evident {
            error = error.label(given_origin, format!("{given} comes from here"));
        }
        if needed_origin != place || !is_evident {
            error = error.label(needed_origin, self.reason(needed_origin, &needed));
        }
        error.hints(hints::for_mismatch(self, store))
    }

    /// Whether the two types differ at their roots.
    pub fn is_whole(&self, store: &mut TypeStore) -> bool {
        store.find(self.found) == store.find(self.clash.left)
            && store.find(self.expected) == store.find(self.clash.right)
    }

    fn reason(&self, origin: Span, needed: &str) -> String {
        let Demand { parent, role, .. } = self.demand;
        let (function, _) = head(parent);
        match role {
            Role::Function if origin == parent.span() => "it is applied to an argument here".to_owned(),
            Role::Operand if origin == parent.span() => format!("this needs {needed}"),
            Role::Argument if origin == function.span() && matches!(function.op(), Op::Const(_)) => {
                format!("{} needs {needed}", quoted(self.world.printer().brief(function)))
            }
            Role::Branch if parent[1].span().contains(origin) => format!("the other branch gives {needed}"),
            _ => format!("{needed} is expected because of this"),
        }
    }
}

/// A term that has only an instance of the `∀` type that is expected of it.
pub fn not_general(world: &World, store: &mut TypeStore, demand: Demand, found: Type, expected: Type) -> Error {
    let origin = store.origin(expected);
    store.tell_apart(&[expected, found]);
    let (expected, found) = (quote(world, store, expected), quote(world, store, found));
    let hint = match demand.term.op() {
        Op::Var(name) => {
            format!("`{name}` is polymorphic only if `let` binds it, or its binder is annotated with a `∀` type")
        }
        _ => {
            "it must have that type whatever the variable stands for, and no name in scope may depend on it".to_owned()
        }
    };
    Error::new(Code::Type, format!("expected {expected}, found {found}, which is less general"))
        .label(demand.term.span(), format!("this has type {found}"))
        .label(origin, format!("{expected} is expected because of this"))
        .hint(hint)
}

/// A type as a message shows it.
pub fn quote(world: &World, store: &mut TypeStore, shown: Type) -> String {
    quoted(shortened(&world.printer().cut_after(200).print(&store.export_start(shown, QUOTED_NODES)), 200))
}

/// The function at the head of an application, and how many arguments it is given.
pub fn head(mut term: &Term) -> (&Term, usize) {
    let mut count = 0;
    while *term.op() == Op::App {
        (term, count) = (&term[0], count + 1);
    }
    (term, count)
}

fn member(store: &TypeStore, row: Type, label: Symbol) -> String {
    match store.shape(row) {
        TypeShape::Row(RowKind::Object, _) => format!("method `{label}`"),
        TypeShape::Row(RowKind::Tuple, _) => format!("component {label}"),
        _ => format!("field `{label}`"),
    }
}
