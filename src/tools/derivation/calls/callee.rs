//! Tells which terms are calls of a named function, and how much of each the reader wants to see.

use rustc_hash::FxHashMap;

use crate::base::source::Span;
use crate::rules::World;
use crate::term::{ConstId, Group, Op, Style, Symbol, Term};

/// A longer row of arguments is no call, so that looking at each of its parts stays linear.
const MOST_ARGUMENTS: usize = 64;

pub struct Callees<'a> {
    pub world: &'a World,
    closes_library: bool,
    /// By value a function loses its name before it is passed on, but it keeps its place in the source.
    by_place: FxHashMap<Span, ConstId>,
}

/// A named function or constant, with the arguments that it is given.
#[derive(Clone)]
pub struct Call {
    pub term: Term,
    pub name: Symbol,
    pub arguments: usize,
    /// The parameters in its definition. `define sum = foldr (+) 0` has none.
    pub parameters: usize,
    pub inside: Inside,
    /// Whether the reader never wrote it as a call.
    pub is_silent: bool,
}

/// What is shown within a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inside {
    Nothing,
    Calls,
    Rules,
}

impl<'a> Callees<'a> {
    pub fn new(world: &'a World) -> Self {
        let places = world.globals.constants().iter().map(|constant| (constant.body.span(), constant.id));
        Callees { world, closes_library: true, by_place: places.filter(|(place, _)| place.is_known()).collect() }
    }

    /// For a use in which the library is no different from other code.
    pub fn all_alike(world: &'a World) -> Self {
        Callees { closes_library: false, ..Callees::new(world) }
    }

    pub fn call(&self, term: &Term) -> Option<Call> {
        let (arguments, head) = spine(term).enumerate().last()?;
        let global = self.global(head);
        let (name, definition, is_silent) = match global {
            Some(id) => {
                let is_literal = term.is_sugared() && matches!(id.name.as_str(), "cons" | "nil");
                let constant = self.world.globals.constant(id);
                let is_notation = matches!(head.style(), Style::Generated | Style::Quoted)
                    || head.style() == Style::Operator && id.name.as_str() == "cons";
                (id.name, &constant.body, is_literal || is_notation || constant.constructor.is_some())
            }
            None => local_function(head).map(|(name, definition)| (name, definition, false))?,
        };
        let place = global.map_or(definition.span(), |id| self.world.globals.constant(id).span);
        let (settings, is_library) =
            (&self.world.settings, self.closes_library && self.world.globals.is_in_library(place));
        let is_among = |names: &[String]| names.iter().any(|listed| listed == name.as_str());
        let inside = match () {
            () if is_among(&settings.opened) => Inside::Rules,
            () if is_silent || is_among(&settings.closed) || is_library => Inside::Nothing,
            () => Inside::Calls,
        };
        Some(Call { term: term.clone(), name, arguments, parameters: parameters(definition), inside, is_silent })
    }

    /// The constant that a term is, or is the definition of.
    pub fn global(&self, term: &Term) -> Option<ConstId> {
        let globals = &self.world.globals;
        let fixed = |term: &Term| {
            let name = (*term.op() == Op::Fix).then(|| term[0].name())??;
            globals.versions(name).find(|constant| constant.fixed() == term).map(|constant| constant.id)
        };
        match term.op() {
            Op::Const(id) => Some(*id),
            Op::Fix | Op::Lam => fixed(term).or_else(|| {
                let id = *self.by_place.get(&term.span())?;
                let folded = term.rewrite(&mut |part| fixed(part).map(|id| Term::leaf(Op::Const(id))));
                (folded == globals.constant(id).body).then_some(id)
            }),
            _ => None,
        }
    }
}

impl Call {
    /// Whether it has just the arguments that its function takes. `is_applied` says that another follows.
    pub fn is_whole(&self, is_applied: bool) -> bool {
        if self.parameters == 0 { !is_applied } else { self.arguments == self.parameters }
    }
}

/// `f a b`, `f a` and `f`.
pub fn spine(term: &Term) -> impl Iterator<Item = &Term> {
    std::iter::successors(Some(term), |term| (*term.op() == Op::App).then(|| &term[0])).take(MOST_ARGUMENTS + 1)
}

/// The name and the definition of a function of `local`, `letrec` or `fix`, as it stands outside its scope.
pub fn local_function(term: &Term) -> Option<(Symbol, &Term)> {
    match term.op() {
        Op::Fix => term[0].as_binder(),
        Op::Local => {
            let group = Group::of(term);
            group.names().zip(group.definitions).find(|(name, _)| *group.body.op() == Op::Var(*name))
        }
        Op::Lam if *term[0][0].op() == Op::Letrec => {
            let group = Group::of(&term[0][0]);
            let own = term[0].with_child(0, group.body.clone());
            group.names().zip(group.definitions).find(|(_, function)| function.children().first() == Some(&own))
        }
        _ => None,
    }
}

fn parameters(definition: &Term) -> usize {
    let is_binder = |term: &&Term| matches!(term.op(), Op::Lam | Op::Fix);
    let binders = std::iter::successors(Some(definition).filter(is_binder), |term| Some(&term[0][0]).filter(is_binder));
    binders.filter(|binder| *binder.op() == Op::Lam).count()
}
