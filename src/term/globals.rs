//! ρ = ⟨γ, τ⟩: the constants and abstract types that a session has defined.
//!
//! Nothing is ever replaced. A term refers to the definition that was visible where it was written,
//! and a name that was defined again stays within reach as `name@1`, `name@2`, ….

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::{ConstId, Op, Symbol, Term};
use crate::base::settings::Strategy;
use crate::base::source::Span;

pub struct Constant {
    pub id: ConstId,
    /// The closed term that it stands for. Recursion goes through `Op::Const`.
    pub body: Term,
    /// Its principal type, whose free variables are generic; `None` if it has no type.
    pub scheme: Option<Term>,
    /// Its type by value, or that it has none, where `scheme` holds by name only.
    scheme_by_value: Option<Option<Term>>,
    pub span: Span,
    /// Whether it was defined together with others, by `also`.
    pub mutual: bool,
    fixed: OnceCell<Term>,
}

pub struct AbstractType {
    /// Unique in the session: `box`, then `box@2`.
    pub name: Symbol,
    /// `T(X, …)`
    pub header: Term,
    pub representation: Term,
    pub span: Span,
    pub operations: Vec<ConstId>,
}

#[derive(Default)]
pub struct Globals {
    constants: Vec<Constant>,
    /// The definitions of each name, oldest first.
    constants_by_name: FxHashMap<Symbol, Vec<u32>>,
    types: Vec<AbstractType>,
    types_by_name: FxHashMap<Symbol, Vec<u32>>,
    /// The text of each module of the library that has been read.
    library_texts: Vec<Span>,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    constants: usize,
    types: usize,
}

impl Constant {
    /// `fix c e`: the body with the constant's own name as a variable.
    pub fn fixed(&self) -> &Term {
        fn open(term: &Term, id: ConstId, name: Symbol) -> Term {
            if *term.op() == Op::Const(id) {
                term.with_op(Op::Var(name))
            } else {
                term.map_children(|child| open(child, id, name))
            }
        }
        self.fixed.get_or_init(|| Term::binding(Op::Fix, self.id.name, open(&self.body, self.id, self.id.name)))
    }

    pub fn scheme_under(&self, strategy: Strategy) -> Option<&Term> {
        self.scheme_by_value.as_ref().filter(|_| strategy == Strategy::Value).unwrap_or(&self.scheme).as_ref()
    }

    pub fn is_recursive(&self) -> bool {
        self.fixed()[0][0].free().contains(self.id.name)
    }
}

impl AbstractType {
    pub fn parameters(&self) -> &[Term] {
        &self.header.children()[1..]
    }
}

impl Globals {
    pub fn constant(&self, id: ConstId) -> &Constant {
        &self.constants[id.index as usize]
    }

    /// Every constant ever defined, oldest first.
    pub fn constants(&self) -> &[Constant] {
        &self.constants
    }

    pub fn types(&self) -> &[AbstractType] {
        &self.types
    }

    /// The constant that `name` or `name@2` stands for now.
    pub fn find_constant(&self, name: Symbol) -> Option<&Constant> {
        find(&self.constants_by_name, name).map(|index| &self.constants[index])
    }

    /// Every definition of a name, oldest first.
    pub fn versions(&self, name: Symbol) -> impl Iterator<Item = &Constant> {
        self.constants_by_name.get(&name).into_iter().flatten().map(|index| &self.constants[*index as usize])
    }

    /// The type that `name` or `name@2` stands for now.
    pub fn find_type(&self, name: Symbol) -> Option<&AbstractType> {
        find(&self.types_by_name, name).map(|index| &self.types[index])
    }

    /// The type whose unique name is `name`.
    pub fn abstract_type(&self, name: Symbol) -> Option<&AbstractType> {
        let (stem, version) = split_version(name);
        let index = self.types_by_name.get(&stem)?.get(version.unwrap_or(1).checked_sub(1)?)?;
        Some(&self.types[*index as usize])
    }

    pub fn is_visible(&self, id: ConstId) -> bool {
        self.find_constant(id.name).is_some_and(|constant| constant.id == id)
    }

    /// A name by which the constant can be written now.
    pub fn constant_name(&self, id: ConstId) -> String {
        match self.constants_by_name.get(&id.name) {
            Some(versions) if versions.last() != Some(&id.index) => {
                format!("{}@{}", id.name, versions.partition_point(|index| *index <= id.index))
            }
            _ => id.name.to_string(),
        }
    }

    /// A name by which the type with this unique name can be written now.
    pub fn type_name(&self, name: Symbol) -> String {
        let (stem, version) = split_version(name);
        match self.types_by_name.get(&stem).map(Vec::len) {
            Some(latest) if latest == version.unwrap_or(1) => stem.to_string(),
            Some(_) => format!("{stem}@{}", version.unwrap_or(1)),
            None => name.to_string(),
        }
    }

    /// Brings a name into scope ahead of its body, which may refer to it.
    pub fn declare(&mut self, name: Symbol, span: Span, mutual: bool) -> ConstId {
        let id = ConstId { index: self.constants.len() as u32, name };
        self.constants_by_name.entry(name).or_default().push(id.index);
        let body = Term::leaf(Op::Const(id));
        self.constants.push(Constant {
            id,
            body,
            scheme: None,
            scheme_by_value: None,
            span,
            mutual,
            fixed: OnceCell::new(),
        });
        id
    }

    pub fn define(&mut self, id: ConstId, body: Term, scheme: Option<Term>) {
        let constant = &mut self.constants[id.index as usize];
        (constant.body, constant.scheme, constant.fixed) = (body, scheme, OnceCell::new());
    }

    pub fn retype_by_value(&mut self, id: ConstId, scheme: Option<Term>) {
        self.constants[id.index as usize].scheme_by_value = Some(scheme);
    }

    /// Brings a new type into scope ahead of its representation, which may refer to it.
    pub fn declare_type(&mut self, written: Symbol, parameters: &[Term], span: Span) -> &mut AbstractType {
        let versions = self.types_by_name.entry(written).or_default();
        let index = self.types.len();
        versions.push(index as u32);
        let name = if versions.len() == 1 { written } else { Symbol::new(&format!("{written}@{}", versions.len())) };
        let header =
            Term::new(Op::Named, std::iter::once(Term::leaf(Op::TypeName(name))).chain(parameters.iter().cloned()));
        self.types.push(AbstractType { name, representation: header.clone(), header, span, operations: Vec::new() });
        &mut self.types[index]
    }

    pub fn latest_type_mut(&mut self) -> Option<&mut AbstractType> {
        self.types.last_mut()
    }

    pub fn add_library_text(&mut self, text: Span) {
        self.library_texts.push(text);
    }

    pub fn is_in_library(&self, place: Span) -> bool {
        self.library_texts.iter().any(|text| text.contains(place))
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { constants: self.constants.len(), types: self.types.len() }
    }

    /// Forgets everything declared since the checkpoint.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        for constant in self.constants.drain(checkpoint.constants..) {
            forget_latest(&mut self.constants_by_name, constant.id.name);
        }
        for abstract_type in self.types.drain(checkpoint.types..) {
            forget_latest(&mut self.types_by_name, split_version(abstract_type.name).0);
        }
    }

    /// The names that can be written without a version.
    pub fn constant_names(&self) -> impl Iterator<Item = &'static str> {
        self.constants_by_name.keys().map(|name| name.as_str())
    }

    pub fn type_names(&self) -> impl Iterator<Item = &'static str> {
        self.types_by_name.keys().map(|name| name.as_str())
    }
}

fn find(by_name: &FxHashMap<Symbol, Vec<u32>>, name: Symbol) -> Option<usize> {
    let (stem, version) = split_version(name);
    let versions = by_name.get(&stem)?;
    versions.get(version.unwrap_or(versions.len()).checked_sub(1)?).map(|index| *index as usize)
}

fn forget_latest(by_name: &mut FxHashMap<Symbol, Vec<u32>>, name: Symbol) {
    if by_name.get_mut(&name).is_some_and(|versions| versions.pop().is_some() && versions.is_empty()) {
        by_name.remove(&name);
    }
}

fn split_version(name: Symbol) -> (Symbol, Option<usize>) {
    match name.as_str().split_once('@') {
        Some((stem, version)) => (Symbol::new(stem), Some(version.parse().unwrap_or(0))),
        None => (name, None),
    }
}
