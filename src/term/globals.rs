//! ρ = ⟨γ, τ⟩: the constants and abstract types that a session has defined.
//!
//! Nothing is ever replaced. A term refers to the definition that was visible where it was written,
//! and a name that was defined again stays within reach as `name@1`, `name@2`, ….
//!
//! The implicit part of the library is version 0. So a name can be added to it without renumbering a user's own.

use std::cell::OnceCell;
use std::rc::Rc;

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
    /// If it is a constructor: those of its type, and its place among them.
    pub constructor: Option<(Rc<Constructors>, usize)>,
    fixed: OnceCell<Term>,
}

/// The alternatives of a type. Its representation is their union, each the product of its fields, nested to the right.
pub struct Constructors {
    pub type_name: Symbol,
    /// Each with its number of fields.
    pub all: Vec<(Symbol, usize)>,
}

pub struct AbstractType {
    /// Unique in the session: `box`, then `box@2`.
    pub name: Symbol,
    /// `T(X, …)`
    pub header: Term,
    pub representation: Term,
    pub span: Span,
    pub constructors: Vec<ConstId>,
    /// Whether it is a `datatype`, which hides nothing.
    pub is_transparent: bool,
    pub operations: Vec<ConstId>,
}

#[derive(Default)]
pub struct Globals {
    constants: Vec<Constant>,
    /// The definitions of each name, oldest first.
    constants_by_name: FxHashMap<Symbol, Vec<u32>>,
    types: Vec<AbstractType>,
    types_by_name: FxHashMap<Symbol, Vec<u32>>,
    /// The keys of `types_by_name` that start with a capital.
    capital_types: Vec<Symbol>,
    implicit_constants: FxHashMap<Symbol, u32>,
    implicit_types: FxHashMap<Symbol, u32>,
    /// Whether what is declared now is a part of the implicit library.
    pub declares_implicitly: bool,
    /// The library's constants, which notation such as `::` stands for whatever has been defined since.
    library: FxHashMap<Symbol, ConstId>,
    /// Where each name stands whose definition failed.
    pub failed: FxHashMap<Symbol, Span>,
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
        find(&self.constants_by_name, &self.implicit_constants, name).map(|index| &self.constants[index])
    }

    /// Whether a name is defined, other than by the implicit library, which any definition may displace.
    pub fn has_own_constant(&self, name: Symbol) -> bool {
        self.constants_by_name.contains_key(&name)
    }

    pub fn has_own_type(&self, name: Symbol) -> bool {
        self.types_by_name.contains_key(&name)
    }

    pub fn library_constant(&self, name: &str) -> Option<ConstId> {
        self.library.get(&Symbol::new(name)).copied()
    }

    pub fn add_to_library(&mut self, id: ConstId) {
        self.library.insert(id.name, id);
    }

    /// Every definition of a name, oldest first.
    pub fn versions(&self, name: Symbol) -> impl Iterator<Item = &Constant> {
        let own = self.constants_by_name.get(&name).into_iter().flatten();
        self.implicit_constants.get(&name).into_iter().chain(own).map(|index| &self.constants[*index as usize])
    }

    /// The type that `name` or `name@2` stands for now.
    pub fn find_type(&self, name: Symbol) -> Option<&AbstractType> {
        find(&self.types_by_name, &self.implicit_types, name).map(|index| &self.types[index])
    }

    /// The type whose unique name is `name`.
    pub fn abstract_type(&self, name: Symbol) -> Option<&AbstractType> {
        let index = match split_version(name) {
            (stem, Some(0)) => self.implicit_types.get(&stem)?,
            (stem, version) => self.types_by_name.get(&stem)?.get(version.unwrap_or(1) - 1)?,
        };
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
            None if version == Some(0) => stem.to_string(),
            None => name.to_string(),
        }
    }

    /// Brings a name into scope ahead of its body, which may refer to it.
    pub fn declare(&mut self, name: Symbol, span: Span, mutual: bool) -> ConstId {
        let id = ConstId { index: self.constants.len() as u32, name };
        if self.declares_implicitly {
            self.implicit_constants.insert(name, id.index);
        } else {
            self.constants_by_name.entry(name).or_default().push(id.index);
        }
        let body = Term::leaf(Op::Const(id));
        self.constants.push(Constant {
            id,
            body,
            scheme: None,
            span,
            mutual,
            constructor: None,
            scheme_by_value: None,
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
        let index = self.types.len();
        let version = if self.declares_implicitly {
            self.implicit_types.insert(written, index as u32);
            0
        } else {
            let versions = self.types_by_name.entry(written).or_default();
            versions.push(index as u32);
            versions.len()
        };
        self.capital_types
            .extend((version == 1 && written.as_str().starts_with(char::is_uppercase)).then_some(written));
        let name = if version == 1 { written } else { Symbol::new(&format!("{written}@{version}")) };
        let header =
            Term::new(Op::Named, std::iter::once(Term::leaf(Op::TypeName(name))).chain(parameters.iter().cloned()));
        let (representation, constructors, operations) = (header.clone(), Vec::new(), Vec::new());
        self.types.push(AbstractType {
            name,
            representation,
            header,
            span,
            constructors,
            is_transparent: false,
            operations,
        });
        &mut self.types[index]
    }

    pub fn latest_type_mut(&mut self) -> Option<&mut AbstractType> {
        self.types.last_mut()
    }

    /// Makes these constants the constructors of the latest type. Each comes with its number of fields.
    pub fn make_constructors(&mut self, constructors: &[(ConstId, usize)]) {
        let Some(declared) = self.types.last_mut() else { return };
        declared.constructors = constructors.iter().map(|(id, _)| *id).collect();
        let all = constructors.iter().map(|(id, fields)| (id.name, *fields)).collect();
        let all = Rc::new(Constructors { type_name: declared.name, all });
        for (index, (id, _)) in constructors.iter().enumerate() {
            self.constants[id.index as usize].constructor = Some((all.clone(), index));
        }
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
            self.capital_types.retain(|name| *name != abstract_type.name);
        }
        if let Some(declared) = self.types.last_mut() {
            declared.operations.retain(|id| (id.index as usize) < checkpoint.constants);
        }
    }

    /// The names that can be written without a version.
    pub fn constant_names(&self) -> impl Iterator<Item = &'static str> {
        self.constants_by_name.keys().chain(self.implicit_constants.keys()).map(|name| name.as_str())
    }

    pub fn type_names(&self) -> impl Iterator<Item = &'static str> {
        self.types_by_name.keys().map(|name| name.as_str())
    }

    pub fn capital_type_names(&self) -> impl Iterator<Item = &'static str> {
        self.capital_types.iter().map(|name| name.as_str())
    }
}

fn find(by_name: &FxHashMap<Symbol, Vec<u32>>, implicit: &FxHashMap<Symbol, u32>, name: Symbol) -> Option<usize> {
    let (stem, version) = split_version(name);
    let versions = by_name.get(&stem).map_or(&[][..], Vec::as_slice);
    let index = match version.unwrap_or(versions.len()) {
        0 => implicit.get(&stem),
        version => versions.get(version - 1),
    };
    index.map(|index| *index as usize)
}

fn forget_latest(by_name: &mut FxHashMap<Symbol, Vec<u32>>, name: Symbol) {
    if by_name.get_mut(&name).is_some_and(|versions| versions.pop().is_some() && versions.is_empty()) {
        by_name.remove(&name);
    }
}

fn split_version(name: Symbol) -> (Symbol, Option<usize>) {
    match name.as_str().split_once('@') {
        Some((stem, version)) => (Symbol::new(stem), Some(version.parse().unwrap_or(usize::MAX))),
        None => (name, None),
    }
}
