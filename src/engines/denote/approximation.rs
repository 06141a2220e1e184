//! Finds a fixed point in a term, and writes its approximations Fⁿ⊥ as terms.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::limits::deep;
use crate::base::settings::Strategy;
use crate::engines::values::{Recursion, name_of};
use crate::rules::World;
use crate::term::globals::Globals;
use crate::term::{ConstId, Group, Op, Symbol, Term};

/// The equations `name = definition` of a fixed point, and the terms to tabulate with their solutions.
pub struct Equations {
    pub names: Vec<Symbol>,
    /// The names are free in these.
    pub definitions: Vec<Term>,
    /// F, to be shown, for each name.
    pub functionals: Vec<Term>,
    /// The nodes around the fixed point, outermost first, each with the place of the next.
    path: Vec<(Term, usize)>,
    /// What is tabulated in the place of the fixed point: one term in the scope of the names for each table.
    pub subjects: Vec<Term>,
    strategy: Strategy,
}

impl Equations {
    /// The first fixed point in `term`, looking through the constants that are not recursive themselves.
    pub fn find(world: &World, term: &Term) -> Option<Equations> {
        let mut finder = Finder { globals: &world.globals, path: Vec::new(), opened: FxHashSet::default() };
        let found = finder.first(term)?;
        let (mut path, strategy) = (finder.path, world.settings.strategy);
        // `let f = µf.… in f 6` is a way to name a fixed point, as `letrec` is.
        if let Some((parent, 0)) = path.last()
            && *parent.op() == Op::Let
            && is_whole(&path[..path.len() - 1])
        {
            path.pop();
        }
        let (names, definitions, subjects) = match found.op() {
            Op::Const(id) => {
                let (names, definitions) = open_constants(&world.globals, &recursive_group(&world.globals, *id));
                (names, definitions, vec![Term::var(id.name)])
            }
            _ => {
                let recursion = Recursion::of(&found, strategy);
                let members = recursion.definitions.iter().map(|member| (member.name, member.body.clone()));
                let (names, definitions): (Vec<Symbol>, Vec<Term>) = members.unzip();
                let subjects = if is_whole(&path) {
                    names.iter().copied().map(Term::var).collect()
                } else {
                    vec![recursion.body()]
                };
                (names, definitions, subjects)
            }
        };
        let functional = |definition: &Term| match found.op() {
            Op::Rec => found[0].clone(),
            Op::Fix => found.with_op(Op::Lam),
            _ => names.iter().rfold(definition.clone(), |body, name| Term::binding(Op::Lam, *name, body)),
        };
        let functionals = definitions.iter().map(functional).collect();
        Some(Equations { names, definitions, functionals, path, subjects, strategy })
    }

    /// F⁰⊥, F¹⊥, …, each with one term for each name.
    pub fn approximations(&self) -> impl Iterator<Item = Vec<Term>> {
        let x = Symbol::new("x");
        let bottom = Term::binding(Op::Fix, x, Term::var(x));
        // By value, the least function takes its argument before it diverges.
        let least = |definition: &Term| match (self.strategy, definition.op()) {
            (Strategy::Value, Op::Lam) => Term::binding(Op::Lam, x, bottom.clone()),
            _ => bottom.clone(),
        };
        std::iter::successors(Some(self.definitions.iter().map(least).collect()), |earlier: &Vec<Term>| {
            Some(self.definitions.iter().map(|definition| self.solved(definition, earlier)).collect())
        })
    }

    /// The whole term, with `subject` for the fixed point and these solutions for the names.
    pub fn approximated(&self, subject: &Term, solutions: &[Term]) -> Term {
        self.in_place(self.solved(subject, solutions))
    }

    /// The whole term, with `subject` for the fixed point and the least solutions for the names.
    pub fn exact(&self, subject: &Term) -> Term {
        let members: Vec<(Symbol, Term)> = self.names.iter().copied().zip(self.definitions.clone()).collect();
        self.in_place(Term::new(Op::Local, [Group::scope(&members, subject.clone())]))
    }

    fn solved(&self, term: &Term, solutions: &[Term]) -> Term {
        term.substitute_all(&self.names.iter().copied().zip(solutions.iter().cloned()).collect::<Vec<_>>())
    }

    fn in_place(&self, term: Term) -> Term {
        self.path.iter().rfold(term, |inner, (parent, place)| parent.with_child(*place, inner))
    }
}

/// Whether a term at the end of this path gives the value of the whole, with only definitions around it.
fn is_whole(path: &[(Term, usize)]) -> bool {
    path.iter().all(|(parent, place)| match parent.op() {
        Op::Let => *place == 1,
        Op::Seq => *place + 1 == parent.children().len(),
        op => matches!(op, Op::Bind(_) | Op::Local | Op::Letrec),
    })
}

struct Finder<'a> {
    globals: &'a Globals,
    path: Vec<(Term, usize)>,
    opened: FxHashSet<ConstId>,
}

impl Finder<'_> {
    fn first(&mut self, term: &Term) -> Option<Term> {
        match term.op() {
            Op::Fix | Op::Rec => return Some(term.clone()),
            Op::Local | Op::Letrec if is_recursive(&Group::of(term)) => return Some(term.clone()),
            Op::Const(id) if !self.opened.insert(*id) => return None,
            Op::Const(id) if !recursive_group(self.globals, *id).is_empty() => return Some(term.clone()),
            Op::Const(id) => return deep(|| self.first(&self.globals.constant(*id).body)),
            _ => {}
        }
        term.children().iter().enumerate().find_map(|(place, child)| {
            self.path.push((term.clone(), place));
            deep(|| self.first(child)).or_else(|| self.path.pop().and(None))
        })
    }
}

fn is_recursive(group: &Group) -> bool {
    group
        .definitions
        .iter()
        .any(|definition| group.binders.iter().any(|name| definition.free().contains(name_of(name))))
}

/// The constants on a cycle through `id`, oldest first. Only those defined together can be on one.
fn recursive_group(globals: &Globals, id: ConstId) -> Vec<ConstId> {
    if !globals.constant(id).mutual {
        return globals.constant(id).is_recursive().then_some(id).into_iter().collect();
    }
    let mut users: FxHashMap<u32, Vec<ConstId>> = FxHashMap::default();
    let mut pending = vec![id];
    while let Some(user) = pending.pop() {
        for node in globals.constant(user).body.nodes() {
            if let Op::Const(used) = node.op()
                && globals.constant(*used).mutual
            {
                pending.extend((*used != id && !users.contains_key(&used.index)).then_some(*used));
                users.entry(used.index).or_default().push(user);
            }
        }
    }
    let mut group = Vec::new();
    pending.push(id);
    while let Some(used) = pending.pop() {
        if let Some(found) = users.remove(&used.index) {
            group.push(used);
            pending.extend(found);
        }
    }
    group.sort_by_key(|member| member.index);
    group
}

/// The names and bodies of constants, with variables of those names where the bodies use them.
fn open_constants(globals: &Globals, group: &[ConstId]) -> (Vec<Symbol>, Vec<Term>) {
    fn open(term: &Term, group: &[ConstId]) -> Term {
        match term.op() {
            Op::Const(id) if group.binary_search_by_key(&id.index, |member| member.index).is_ok() => {
                term.with_op(Op::Var(id.name))
            }
            _ => term.map_children(|child| open(child, group)),
        }
    }
    group.iter().map(|id| (id.name, open(&globals.constant(*id).body, group))).unzip()
}
