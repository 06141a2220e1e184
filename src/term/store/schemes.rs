//! Putting `∀` on a type and taking it off.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{GROUND, Namesake, OUTERMOST, Parts, Type, TypeCell, TypeShape, TypeStore};
use crate::base::limits::{TYPE_NODES, deep};
use crate::base::source::Span;
use crate::term::Symbol;

/// One copy of a type with some of its variables replaced.
struct Substitution<'a> {
    /// The copy of each node met so far; `None` while it is being made and no cycle has led back to it.
    copies: FxHashMap<Type, Option<Type>>,
    fixed: FxHashMap<Symbol, Type>,
    /// Whether a node may hold one of the variables.
    is_affected: &'a dyn Fn(&TypeCell) -> bool,
}

impl TypeStore {
    /// Until `leave_definition`, new unknowns are candidates for generalisation.
    pub fn enter_definition(&mut self) {
        self.depth += 1;
    }

    pub fn leave_definition(&mut self) {
        self.depth -= 1;
    }

    /// The variables of a definition's type that its context lacks, in order of appearance. Levels tell which
    /// unknowns those are; `context` is asked for only if the type has fixed variables.
    pub fn generalisable(&mut self, of: Type, context: impl FnOnce() -> Vec<Type>) -> Vec<Type> {
        let level = self.level();
        let floor = if self.has_fixed { GROUND } else { level };
        let mut variables = self.leaves(&[of], |node| node.state.level > floor);
        variables.retain(|leaf| match self.shape(*leaf) {
            TypeShape::Unknown => self.state(*leaf).level > level,
            shape => matches!(shape, TypeShape::Fixed(_)),
        });
        if variables.iter().any(|variable| *self.shape(*variable) != TypeShape::Unknown) {
            return self.distinct_outside(variables, &context());
        }
        if variables.is_empty() {
            self.keep_monomorphic(of);
        }
        variables
    }

    /// The names of the fixed variables in these types.
    pub fn fixed_names(&mut self, types: &[Type]) -> FxHashSet<Symbol> {
        let variables = self.variables(types);
        let name = |leaf: &Type| if let TypeShape::Fixed(name) = self.shape(*leaf) { Some(*name) } else { None };
        variables.iter().filter_map(name).collect()
    }

    /// Hands the unknowns of the last definition's type to the term around it.
    pub fn keep_monomorphic(&mut self, of: Type) {
        self.lower(of, self.level());
    }

    /// Whether a variable is fixed, or is an unknown that nothing outside the last definition has met.
    pub fn is_local(&self, variable: Type) -> bool {
        *self.shape(variable) != TypeShape::Unknown || self.state(self.root(variable)).level > self.level()
    }

    /// The unknowns and fixed variables of a type.
    pub(super) fn variables(&mut self, roots: &[Type]) -> Vec<Type> {
        let mut leaves = self.leaves(roots, |node| node.state.level > GROUND);
        leaves.retain(|leaf| matches!(self.shape(*leaf), TypeShape::Unknown | TypeShape::Fixed(_)));
        leaves
    }

    /// Those of `variables` that `context` lacks, each once.
    pub fn distinct_outside(&mut self, mut variables: Vec<Type>, context: &[Type]) -> Vec<Type> {
        let mut seen: FxHashSet<Namesake> = self.variables(context).iter().filter_map(|v| self.namesake(*v)).collect();
        variables.retain(|variable| self.namesake(*variable).is_some_and(|namesake| seen.insert(namesake)));
        variables
    }

    /// `∀variables.body`, for unknowns and fixed variables. `body` itself stays as it is.
    pub fn quantify(&mut self, variables: &[Type], body: Type) -> Type {
        let (mut copies, mut fixed) = (FxHashMap::default(), FxHashMap::default());
        let (mut bound, mut lowest) = (Vec::new(), u32::MAX);
        for variable in variables {
            let Some(namesake) = self.namesake(*variable) else { continue };
            let binder = self.make(TypeShape::Bound(namesake), [], Span::UNKNOWN);
            match namesake {
                Namesake::Written(name) => drop(fixed.insert(name, binder)),
                Namesake::Unknown(unknown) => drop(copies.insert(unknown, Some(binder))),
            }
            lowest = lowest.min(self.state(self.root(*variable)).level);
            bound.push(binder);
        }
        if bound.is_empty() {
            return body;
        }
        let body =
            self.copy(body, &mut Substitution { copies, fixed, is_affected: &|node| node.state.level >= lowest });
        self.make(TypeShape::Forall(bound.into()), [body], self.origin(body))
    }

    /// The variables that a `Forall` binds; none for any other type.
    pub fn quantified(&self, scheme: Type) -> &[Type] {
        if let TypeShape::Forall(bound) = self.shape(scheme) { bound } else { &[] }
    }

    /// A `Forall` with its first variables replaced by `arguments`.
    pub fn open(&mut self, scheme: Type, arguments: &[Type]) -> Type {
        let bound = self.quantified(scheme).to_vec();
        let copies = bound.iter().zip(arguments).map(|(variable, argument)| (*variable, Some(*argument))).collect();
        let mut substitution =
            Substitution { copies, fixed: FxHashMap::default(), is_affected: &|node| node.has_bound };
        let body = self.copy(self.parts(scheme)[0], &mut substitution);
        match &bound[arguments.len()..] {
            [] => body,
            others => self.make(TypeShape::Forall(others.into()), [body], self.origin(scheme)),
        }
    }

    /// A `Forall` at new unknowns, and those unknowns.
    pub fn open_afresh(&mut self, scheme: Type) -> (Type, Vec<Type>) {
        let arguments: Vec<Type> = (0..self.quantified(scheme).len()).map(|_| self.unknown()).collect();
        (self.open(scheme, &arguments), arguments)
    }

    /// An unknown that stands for a node of a cycle until that node is made.
    pub(super) fn placeholder(&mut self, level: u32, has_bound: bool) -> Type {
        let placeholder = self.unknown();
        let node = &mut self.nodes[placeholder.0 as usize];
        (node.state.level, node.state.rank, node.has_bound) = (level.max(OUTERMOST), 0, has_bound);
        placeholder
    }

    fn namesake(&self, variable: Type) -> Option<Namesake> {
        match self.shape(variable) {
            TypeShape::Unknown => Some(Namesake::Unknown(self.root(variable))),
            TypeShape::Fixed(name) => Some(Namesake::Written(*name)),
            _ => None,
        }
    }

    fn copy(&mut self, original: Type, substitution: &mut Substitution) -> Type {
        let original = self.find(original);
        let node = self.node(original);
        if !(substitution.is_affected)(node) {
            return original;
        }
        match (substitution.copies.get(&original), &node.shape) {
            (Some(Some(copy)), _) => return *copy,
            (Some(None), _) => {
                let placeholder = self.placeholder(node.state.level.max(self.level()), true);
                substitution.copies.insert(original, Some(placeholder));
                return placeholder;
            }
            (_, TypeShape::Fixed(name)) => return substitution.fixed.get(name).copied().unwrap_or(original),
            (_, TypeShape::Forall(bound)) if bound.iter().any(|variable| substitution.is_replaced(*variable)) => {
                return original;
            }
            _ if node.parts.is_empty() => return original,
            _ if substitution.copies.len() > TYPE_NODES => {
                self.overflowed = true;
                return self.unknown();
            }
            _ => {}
        }
        substitution.copies.insert(original, None);
        let old: Parts = node.parts.iter().map(|part| self.root(*part)).collect();
        let new: Parts = old.iter().map(|part| deep(|| self.copy(*part, substitution))).collect();
        let copy =
            if new == old { original } else { self.make(self.shape(original).clone(), new, self.origin(original)) };
        if let Some(Some(placeholder)) = substitution.copies.insert(original, Some(copy)) {
            // This link is part of the copy, so no roll-back may undo it.
            self.nodes[placeholder.0 as usize].state.link = copy;
        }
        copy
    }
}

impl Substitution<'_> {
    fn is_replaced(&self, variable: Type) -> bool {
        self.copies.contains_key(&variable)
    }
}
