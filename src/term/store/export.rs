//! From the nodes of the store to a type that can be printed.
//!
//! The graph is made minimal, unfolded into a tree without names, and then named from left to right.
//! In the nameless tree an unknown or bound variable is `Stored`, `µX.A` is `Mu[A]`, the `X` in it is the
//! `Num` of steps back up, and `∀X.∀Y.A` is `Forall[X, Y, A]`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Namesake, Type, TypeShape, TypeStore, minimise, too_large};
use crate::base::error::Result;
use crate::base::limits::{TYPE_NODES, deep};
use crate::term::{Op, RowKind, Symbol, Term};

#[derive(Default)]
pub struct Naming {
    /// The name of each unknown and of each recursive type, by its nameless tree.
    names: FxHashMap<Term, Symbol>,
    given: FxHashSet<Symbol>,
    preferred: FxHashMap<Term, Symbol>,
    /// The names of fixed variables and of types.
    reserved: FxHashSet<Symbol>,
    /// The names that not even a `∀` may bind.
    withheld: FxHashSet<Symbol>,
    /// The names that written `∀`s bind, which an unknown takes only by preference.
    avoided: FxHashSet<Symbol>,
    /// How far the sequence X, Y, Z, X4, … has been used.
    count: usize,
    /// Each term exported since the last change, kept alive, with its result.
    exports: FxHashMap<usize, (Term, Term)>,
}

/// A node with its row in one piece. A variable carries its identity.
type Label = (TypeShape, usize, Option<Type>);

struct Unfolding {
    graph: Vec<(Label, Vec<usize>)>,
    /// For each record or object on the way down: its depth, and whether a cycle has led back to it.
    ancestors: Vec<Option<(usize, bool)>>,
    room: usize,
    was_cut: bool,
}

/// The binders around the place being named.
#[derive(Default)]
struct Binders {
    /// For each constructor on the way down, the name of the `µ` on it.
    path: Vec<Option<Symbol>>,
    quantified: FxHashMap<u32, Symbol>,
    names: FxHashSet<Symbol>,
}

impl TypeStore {
    /// Any term, with each `Op::Stored` in it written out. Unknowns keep their names from call to call,
    /// in order of first appearance, and avoid the names of fixed variables.
    pub fn export(&mut self, term: &Term) -> Result<Term> {
        self.check_size()?;
        self.reserve_names(term);
        self.write_out(term)
    }

    pub fn export_type(&mut self, root: Type) -> Result<Term> {
        self.check_size()?;
        match self.unfold(root, TYPE_NODES) {
            (tree, false) => Ok(self.named(&tree, None, &mut Binders::default())),
            _ => Err(too_large()),
        }
    }

    /// The start of a type of any size.
    pub fn export_start(&mut self, root: Type, nodes: usize) -> Term {
        let (tree, _) = self.unfold(root, nodes);
        self.named(&tree, None, &mut Binders::default())
    }

    /// Keeps unknowns from taking the names of the variables and fixed types in `term`.
    pub fn reserve_names(&mut self, term: &Term) {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if let Op::Var(_) | Op::Mu | Op::Forall = term.op() {
                term.free_variables().iter().filter_map(Term::name).for_each(|name| self.naming.reserve(name));
            } else if !self.naming.exports.contains_key(&term.address())
                && (!term.is_worth_remembering() || seen.insert(term.address()))
            {
                pending.extend(term.children());
            }
        }
    }

    /// Calls an unknown `name`, unless a fixed variable or another unknown has that name by the time it is exported.
    pub fn prefer_name(&mut self, unknown: Type, name: Symbol) {
        let key = self.find(unknown).term();
        self.naming.preferred.insert(key, name);
    }

    /// Keeps a name from every variable that is named here, bound or not.
    pub fn withhold_name(&mut self, name: Symbol) {
        self.naming.reserve(name);
        self.naming.withheld.insert(name);
    }

    /// Sees to it that a variable which one of these types binds is not named like one that is free in another.
    pub fn tell_apart(&mut self, types: &[Type]) {
        for leaf in self.leaves(types, |_| true) {
            match *self.shape(leaf) {
                TypeShape::Fixed(name) => self.withhold_name(name),
                TypeShape::Bound(Namesake::Written(name)) => drop(self.naming.avoided.insert(name)),
                _ => {}
            }
        }
    }

    /// A type that is only looked at, so the names of its unknowns stay free.
    pub fn export_aside(&mut self, root: Type) -> Result<Term> {
        let aside = Naming { reserved: self.naming.reserved.clone(), ..Naming::default() };
        let naming = std::mem::replace(&mut self.naming, aside);
        let written = self.export_type(root);
        self.naming = naming;
        written
    }

    /// Starts again from X.
    pub fn forget_names(&mut self) {
        let Naming { reserved, withheld, .. } = std::mem::take(&mut self.naming);
        self.naming = Naming { reserved, withheld, ..Naming::default() };
    }

    fn write_out(&mut self, term: &Term) -> Result<Term> {
        if let Some((_, known)) = self.naming.exports.get(&term.address()) {
            return Ok(known.clone());
        }
        let written = match term.op() {
            Op::Stored(index) => self.export_type(Type(*index))?,
            _ if term.children().is_empty() => return Ok(term.clone()),
            // A row must be joined with its stored rest, and a binder must not capture an unknown.
            Op::Row(_) | Op::TupleType | Op::Mu | Op::Forall
                if term.nodes().any(|node| matches!(node.op(), Op::Stored(_))) =>
            {
                let whole = self.import(term, super::Variables::Fixed, term.span())?;
                self.export_type(whole)?
            }
            _ => term.try_map_children(|child| self.write_out(child))?,
        };
        if written.size() > TYPE_NODES && matches!(term.op(), Op::Arrow | Op::Product | Op::Sum | Op::Named) {
            return Err(too_large());
        }
        self.naming.exports.insert(term.address(), (term.clone(), written.clone()));
        Ok(written)
    }

    /// The nameless tree, and whether it was cut for lack of room.
    fn unfold(&mut self, root: Type, room: usize) -> (Term, bool) {
        let mut nodes = vec![self.find(root)];
        let mut indices: FxHashMap<Type, usize> = [(nodes[0], 0)].into_iter().collect();
        let (mut graph, mut may_be_cyclic) = (Vec::new(), false);
        while let Some(node) = nodes.get(graph.len()).copied() {
            let (shape, parts) = match self.shape(node).clone() {
                TypeShape::Row(kind, _) => {
                    let (fields, rest) = self.fields(node);
                    let shape = TypeShape::Row(kind, fields.iter().map(|(label, _)| *label).collect());
                    (shape, fields.iter().map(|(_, field)| *field).chain(rest).collect())
                }
                shape => (shape, self.parts(node).to_vec()),
            };
            match shape {
                TypeShape::Named(name) => self.naming.reserve(name),
                TypeShape::Bound(Namesake::Written(name)) => drop(self.naming.avoided.insert(name)),
                _ => {}
            }
            may_be_cyclic |= shape.guards_cycles();
            let index_of = |part: Type| {
                let part = self.find(part);
                *indices.entry(part).or_insert_with(|| {
                    nodes.push(part);
                    nodes.len() - 1
                })
            };
            let successors: Vec<usize> = parts.into_iter().map(index_of).collect();
            let identity = matches!(shape, TypeShape::Unknown | TypeShape::Bound(_)).then_some(node);
            graph.push(((shape, successors.len(), identity), successors));
        }
        if may_be_cyclic {
            let representatives = minimise::representatives(&graph);
            graph.iter_mut().flat_map(|(_, successors)| successors).for_each(|node| *node = representatives[*node]);
        }
        let mut unfolding = Unfolding { ancestors: vec![None; graph.len()], graph, room, was_cut: false };
        (unfolding.tree(0, 0), unfolding.was_cut)
    }

    /// `recursion` is the name of the `µ` that stands directly on `tree`.
    fn named(&mut self, tree: &Term, recursion: Option<Symbol>, binders: &mut Binders) -> Term {
        match tree.op() {
            Op::Stored(index) => {
                Term::var(binders.quantified.get(index).copied().unwrap_or_else(|| self.naming.name(tree)))
            }
            Op::Num(steps) => {
                let binder = usize::try_from(steps).ok().and_then(|steps| binders.path[binders.path.len() - steps]);
                Term::var(binder.expect("a cycle leads back to a µ"))
            }
            Op::Mu => {
                let name = self.naming.name(tree);
                binders.names.insert(name);
                let body = deep(|| self.named(&tree[0], Some(name), binders));
                binders.names.remove(&name);
                Term::binding(Op::Mu, name, body)
            }
            Op::Field => tree.map_children(|child| self.named(child, None, binders)),
            _ => {
                binders.path.push(recursion);
                let named = match tree.children() {
                    [variables @ .., body] if *tree.op() == Op::Forall => self.named_scheme(variables, body, binders),
                    _ => tree.map_children(|child| self.named(child, None, binders)),
                };
                binders.path.pop();
                named
            }
        }
    }

    fn named_scheme(&mut self, variables: &[Term], body: &Term, binders: &mut Binders) -> Term {
        let mut introduced = Vec::new();
        for variable in variables {
            let Op::Stored(index) = *variable.op() else { continue };
            let (preferred, is_written) = match *self.shape(Type(index)) {
                TypeShape::Bound(Namesake::Written(name)) => (name, true),
                TypeShape::Bound(Namesake::Unknown(unknown)) => (self.naming.name(&unknown.term()), false),
                _ => continue,
            };
            let Naming { names, given, preferred: wishes, withheld, .. } = &self.naming;
            let is_given_inside = |name| {
                let has_name = |node| names.get(node).or(wishes.get(node)) == Some(&name);
                is_written && (given.contains(&name) || !wishes.is_empty()) && body.nodes().any(has_name)
            };
            let is_taken = |name| withheld.contains(&name) || binders.names.contains(&name);
            let name = preferred.fresh(|name| is_taken(name) || body.free().contains(name) || is_given_inside(name));
            self.naming.avoided.insert(name);
            binders.names.insert(name);
            introduced.push((index, name, binders.quantified.insert(index, name)));
        }
        let body = deep(|| self.named(body, None, binders));
        introduced.into_iter().rfold(body, |body, (index, name, outer)| {
            binders.names.remove(&name);
            binders.quantified.remove(&index);
            binders.quantified.extend(outer.map(|outer| (index, outer)));
            Term::binding(Op::Forall, name, body)
        })
    }
}

impl Naming {
    pub(super) fn reserve(&mut self, name: Symbol) {
        self.reserved.insert(name);
    }

    pub(super) fn bytes(&self) -> usize {
        self.exports.capacity() * size_of::<(usize, (Term, Term))>()
    }

    pub(super) fn forget_exports(&mut self) {
        if !self.exports.is_empty() {
            self.exports = FxHashMap::default();
        }
    }

    fn name(&mut self, nameless: &Term) -> Symbol {
        if let Some(name) = self.names.get(nameless) {
            return *name;
        }
        let mut candidate = self.preferred.get(nameless).copied();
        loop {
            if let Some(name) = candidate.filter(|name| !self.reserved.contains(name) && self.given.insert(*name)) {
                self.names.insert(nameless.clone(), name);
                return name;
            }
            self.count += 1;
            let next = match ["X", "Y", "Z"].get(self.count - 1) {
                Some(letter) => Symbol::new(letter),
                None => Symbol::new(&format!("X{}", self.count)),
            };
            candidate = Some(next).filter(|name| !self.avoided.contains(name));
        }
    }
}

impl Unfolding {
    fn tree(&mut self, node: usize, depth: usize) -> Term {
        if self.room == 0 {
            self.was_cut = true;
            return Term::leaf(Op::Ellipsis);
        }
        self.room -= 1;
        if let Some((above, is_recursive)) = &mut self.ancestors[node] {
            *is_recursive = true;
            return Term::number(depth - *above);
        }
        // Every cycle passes through a record or object, and a `µ` reads best on that.
        self.ancestors[node] = self.graph[node].0.0.guards_cycles().then_some((depth, false));
        let successors = self.graph[node].1.clone();
        let parts = successors.into_iter().map(|part| deep(|| self.tree(part, depth + 1))).collect();
        let tree = constructor(&self.graph[node].0, parts);
        if let Some((_, true)) = self.ancestors[node].take() { Term::new(Op::Mu, [tree]) } else { tree }
    }
}

fn constructor((shape, _, identity): &Label, parts: Vec<Term>) -> Term {
    match shape {
        TypeShape::Unknown | TypeShape::Bound(_) => identity.expect("a variable has an identity").term(),
        TypeShape::Fixed(name) => Term::var(*name),
        TypeShape::Unit => Term::leaf(Op::UnitType),
        TypeShape::Bool => Term::leaf(Op::BoolType),
        TypeShape::Number => Term::leaf(Op::NumberType),
        TypeShape::Arrow => Term::new(Op::Arrow, parts),
        TypeShape::Product => Term::new(Op::Product, parts),
        TypeShape::Sum => Term::new(Op::Sum, parts),
        TypeShape::Named(name) => Term::new(Op::Named, [Term::leaf(Op::TypeName(*name))].into_iter().chain(parts)),
        TypeShape::Forall(bound) => Term::new(Op::Forall, bound.iter().map(|variable| variable.term()).chain(parts)),
        TypeShape::Row(RowKind::Tuple, labels)
            if labels.len() == parts.len()
                && (0..).zip(labels.iter()).all(|(at, label)| label.as_str().parse() == Ok::<usize, _>(at)) =>
        {
            Term::new(Op::TupleType, parts)
        }
        TypeShape::Row(kind, labels) => {
            let fields = labels.iter().zip(&parts).map(|(label, part)| Term::field(*label, part.clone()));
            Term::new(Op::Row(*kind), fields.chain(parts.get(labels.len()).cloned()))
        }
    }
}
