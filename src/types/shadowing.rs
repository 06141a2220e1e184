//! Renames a type variable that hides another of its name, since in a judgment a name is one variable.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::limits::deep;
use crate::rules::World;
use crate::term::{Op, Symbol, Term};

struct Renaming<'a> {
    world: &'a World,
    /// What each name stands for, innermost last. A variable that is free somewhere stands for itself.
    meanings: FxHashMap<Symbol, Vec<Symbol>>,
    written: FxHashSet<Symbol>,
    count: usize,
}

/// `outside` are the types that are written around the term.
pub fn without_shadowing<'t>(world: &World, term: &Term, outside: impl Iterator<Item = &'t Term>) -> Term {
    if !term.nodes().any(|node| *node.op() == Op::TypeLam) {
        return term.clone();
    }
    let mut free: FxHashSet<Symbol> = outside.flat_map(variables).collect();
    collect_free(term, &mut FxHashSet::default(), &mut free);
    let written = term.nodes().filter_map(Term::name).chain(free.iter().copied()).collect();
    let meanings = free.into_iter().map(|name| (name, vec![name])).collect();
    Renaming { world, meanings, written, count: 0 }.rename(term)
}

/// A written variable that was generalised in these parts of a term.
pub struct Generalised {
    pub name: Symbol,
    pub parts: Vec<Term>,
}

/// The term with a new name for each of these variables, in its own parts.
pub fn renamed_apart<'t>(
    world: &World,
    term: &Term,
    outside: impl Iterator<Item = &'t Term>,
    hiding: &[Generalised],
) -> Term {
    fn rename(term: &Term, changes: &FxHashMap<usize, Vec<(Symbol, Term)>>) -> Term {
        let inner = term.map_children(|child| rename(child, changes));
        let Some(own) = changes.get(&term.address()) else { return inner };
        inner.rewrite(&mut |node| {
            (*node.op() == Op::Annotation).then(|| node.with_child(0, node[0].substitute_all(own)))
        })
    }
    let written = term.nodes().filter_map(Term::name).chain(outside.flat_map(variables)).collect();
    let mut renaming = Renaming { world, meanings: FxHashMap::default(), written, count: 0 };
    let mut changes: FxHashMap<usize, Vec<(Symbol, Term)>> = FxHashMap::default();
    for Generalised { name, parts } in hiding {
        let change = (*name, Term::var(renaming.fresh()));
        parts.iter().for_each(|part| changes.entry(part.address()).or_default().push(change.clone()));
    }
    rename(term, &changes)
}

fn variables(written: &Term) -> impl Iterator<Item = Symbol> + use<> {
    written.free_variables().into_iter().filter_map(|variable| variable.name())
}

fn collect_free(term: &Term, bound: &mut FxHashSet<Symbol>, free: &mut FxHashSet<Symbol>) {
    if *term.op() == Op::Annotation {
        return free.extend(variables(&term[0]).filter(|name| !bound.contains(name)));
    }
    let new = abstracted(term).filter(|name| bound.insert(*name));
    deep(|| term.children().iter().for_each(|child| collect_free(child, bound, free)));
    if let Some(name) = new {
        bound.remove(&name);
    }
}

fn abstracted(term: &Term) -> Option<Symbol> {
    if *term.op() == Op::TypeLam { term[1][0].name() } else { None }
}

impl Renaming<'_> {
    fn rename(&mut self, term: &Term) -> Term {
        if *term.op() == Op::Annotation {
            let changed = |name| {
                let meaning = self.meanings.get(&name)?.last().filter(|meaning| **meaning != name)?;
                Some((name, Term::written(Op::Var(*meaning), Default::default(), term[0].span(), Default::default())))
            };
            let changes: Vec<_> = variables(&term[0]).filter_map(changed).collect();
            return term.with_child(0, term[0].substitute_all(&changes));
        }
        let Some(name) = abstracted(term) else { return term.map_children(|child| self.rename(child)) };
        let hides = self.meanings.get(&name).is_some_and(|meanings| !meanings.is_empty());
        let meaning = if hides { self.fresh() } else { name };
        self.meanings.entry(name).or_default().push(meaning);
        let renamed = term.map_children(|child| self.rename(child));
        self.meanings.entry(name).or_default().pop();
        renamed
    }

    fn fresh(&mut self) -> Symbol {
        loop {
            self.count += 1;
            let name = Symbol::new(&format!("X{}", self.count));
            if !self.written.contains(&name) && self.world.globals.find_type(name).is_none() {
                return name;
            }
        }
    }
}
