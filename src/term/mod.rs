//! Binding trees: the one shape of terms, types, contexts and sessions.
//!
//! `λx.f x` is `Lam[Bind(x)[App[Var(f), Var(x)]]]`. Only `Bind` binds, so free variables, substitution
//! and α-equivalence are each written once and serve operators that a rule file adds.

mod alpha;
pub mod context;
pub mod globals;
mod group;
mod names;
pub mod number;
mod op;
pub mod store;
mod substitute;
mod symbol;
mod traverse;
pub mod unknowns;

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

pub use group::Group;
pub use names::{BoundNames, Names};
pub use number::Number;
pub use op::{Binary, ConstId, Op, Order, RowKind, Style};
use rustc_hash::FxHasher;
use smallvec::SmallVec;
pub use symbol::Symbol;

use crate::base::limits::{deep, memory};
use crate::base::source::Span;

pub type Children = SmallVec<[Term; 3]>;

/// An immutable, shared tree. `==` is α-equivalence.
#[derive(Clone)]
pub struct Term(Rc<TermNode>);

struct TermNode {
    op: Op,
    children: Children,
    free: Names,
    /// The number of nodes when written out, as far as a `u32` counts.
    size: u32,
    /// The same for α-equivalent terms.
    hash: u32,
    span: Span,
    style: Style,
    /// Whether it has no `Unknown`.
    is_ground: bool,
    /// Cached facts, such as "is a value", which the rule search reads and writes.
    facts: Cell<u32>,
}

impl Term {
    pub fn new(op: Op, children: impl IntoIterator<Item = Term>) -> Term {
        Term::written(op, children.into_iter().collect(), Span::UNKNOWN, Style::Plain)
    }

    pub fn written(op: Op, children: Children, span: Span, style: Style) -> Term {
        if let (Op::Succ, [operand]) = (&op, &children[..])
            && let Op::Num(number) = operand.op()
        {
            return Term::written(Op::Num(number + Number::ONE), Children::new(), span, operand.style());
        }
        let mut hasher = FxHasher::default();
        match op {
            Op::Var(_) | Op::Bind(_) => std::mem::discriminant(&op).hash(&mut hasher),
            _ => op.hash(&mut hasher),
        }
        let (mut free, mut size, mut is_ground) = (Names::default(), 1u32, !matches!(op, Op::Unknown(_)));
        for child in &children {
            hasher.write_u32(child.0.hash);
            size = size.saturating_add(child.0.size);
            free = free.union(child.free());
            is_ground &= child.0.is_ground;
        }
        let free = match op {
            Op::Var(name) => Names::of(name),
            Op::Bind(name) => free.without(name),
            Op::Annotation => Names::default(),
            _ => free,
        };
        let node = TermNode {
            op,
            children,
            free,
            size,
            hash: hasher.finish() as u32,
            span,
            style,
            is_ground,
            facts: Cell::new(0),
        };
        memory::acquire(node.bytes());
        Term(Rc::new(node))
    }

    pub fn leaf(op: Op) -> Term {
        Term::new(op, [])
    }

    pub fn var(name: Symbol) -> Term {
        Term::leaf(Op::Var(name))
    }

    pub fn number(number: impl Into<Number>) -> Term {
        Term::leaf(Op::Num(number.into()))
    }

    pub fn boolean(value: bool) -> Term {
        Term::leaf(if value { Op::True } else { Op::False })
    }

    pub fn bind(name: Symbol, body: Term) -> Term {
        Term::new(Op::Bind(name), [body])
    }

    /// `op x.body`, for an operator whose one child is a binder.
    pub fn binding(op: Op, name: Symbol, body: Term) -> Term {
        Term::new(op, [Term::bind(name, body)])
    }

    pub fn field(label: Symbol, content: Term) -> Term {
        Term::new(Op::Field, [Term::leaf(Op::Label(label)), content])
    }

    #[inline]
    pub fn op(&self) -> &Op {
        &self.0.op
    }

    #[inline]
    pub fn children(&self) -> &[Term] {
        &self.0.children
    }

    #[inline]
    pub fn free(&self) -> &Names {
        &self.0.free
    }

    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    #[inline]
    pub fn span(&self) -> Span {
        self.0.span
    }

    #[inline]
    pub fn is_ground(&self) -> bool {
        self.0.is_ground
    }

    pub fn style(&self) -> Style {
        self.0.style
    }

    pub fn is_sugared(&self) -> bool {
        matches!(self.0.style, Style::Sugared | Style::Continued)
    }

    pub fn facts(&self) -> &Cell<u32> {
        &self.0.facts
    }

    /// Whether the two are one node, not merely equal.
    #[inline]
    pub fn is(&self, other: &Term) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// A key for this node in a table. The table must keep the node alive.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    /// The name that a variable, binder, label or type name carries.
    pub fn name(&self) -> Option<Symbol> {
        match self.op() {
            Op::Var(name) | Op::Bind(name) | Op::Label(name) | Op::TypeName(name) => Some(*name),
            _ => None,
        }
    }

    pub fn as_number(&self) -> Option<&Number> {
        if let Op::Num(number) = self.op() { Some(number) } else { None }
    }

    pub fn as_boolean(&self) -> Option<bool> {
        matches!(self.op(), Op::True | Op::False).then(|| *self.op() == Op::True)
    }

    /// The name and body of a `Bind`.
    pub fn as_binder(&self) -> Option<(Symbol, &Term)> {
        if let Op::Bind(name) = self.op() { Some((*name, &self[0])) } else { None }
    }

    /// The type written on a `Bind`.
    pub fn annotation(&self) -> Option<&Term> {
        self.as_binder().and(self.children().get(1)).map(|annotation| &annotation[0])
    }

    /// The labels and contents of the `Field`s among the children.
    pub fn fields(&self) -> impl Iterator<Item = (Symbol, &Term)> {
        let fields = self.children().iter().filter(|child| *child.op() == Op::Field);
        fields.filter_map(|field| Some((field[0].name()?, &field[1])))
    }

    /// This node, as written, with another operator.
    pub fn with_op(&self, op: Op) -> Term {
        Term::written(op, self.0.children.clone(), self.span(), self.style())
    }

    /// This node, as if it were written at `span`.
    pub fn placed(&self, span: Span) -> Term {
        Term::written(self.op().clone(), self.0.children.clone(), span, self.style())
    }

    /// This node, as written, with other children.
    pub fn with_children(&self, children: impl IntoIterator<Item = Term>) -> Term {
        let children: Children = children.into_iter().collect();
        if children.len() == self.children().len() && children.iter().zip(self.children()).all(|(new, old)| new.is(old))
        {
            return self.clone();
        }
        Term::written(self.op().clone(), children, self.span(), self.style())
    }

    pub fn with_child(&self, index: usize, child: Term) -> Term {
        let mut children = self.0.children.clone();
        children[index] = child;
        self.with_children(children)
    }

    pub fn map_children(&self, change: impl FnMut(&Term) -> Term) -> Term {
        deep(|| self.with_children(self.children().iter().map(change)))
    }

    pub fn try_map_children<E>(&self, change: impl FnMut(&Term) -> Result<Term, E>) -> Result<Term, E> {
        deep(|| Ok(self.with_children(self.children().iter().map(change).collect::<Result<Children, E>>()?)))
    }

    /// Evaluation shares subterms, so a tree can be exponentially larger than the nodes that hold it.
    /// A traversal that remembers its result at such nodes stays linear.
    pub fn is_worth_remembering(&self) -> bool {
        self.0.size > 64 && Rc::strong_count(&self.0) > 1
    }
}

impl std::ops::Index<usize> for Term {
    type Output = Term;

    #[inline]
    fn index(&self, index: usize) -> &Term {
        &self.children()[index]
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.0.hash);
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.op())?;
        if self.children().is_empty() { Ok(()) } else { deep(|| f.debug_list().entries(self.children()).finish()) }
    }
}

impl TermNode {
    fn bytes(&self) -> usize {
        const COUNTS_AND_HEADER: usize = 3 * size_of::<usize>();
        let spilled = if self.children.spilled() { self.children.capacity() * size_of::<Term>() } else { 0 };
        let digits = if let Op::Num(number) = &self.op { number::heap_bytes(number) } else { 0 };
        size_of::<TermNode>() + COUNTS_AND_HEADER + spilled + digits
    }
}

impl Drop for TermNode {
    // A deep term is freed by a loop: recursion would overflow the native stack.
    fn drop(&mut self) {
        memory::release(self.bytes());
        if self.size < 128 {
            return;
        }
        let mut pending: SmallVec<[Term; 16]> = self.children.drain(..).collect();
        while let Some(term) = pending.pop() {
            if let Some(mut node) = Rc::into_inner(term.0) {
                node.size = 0;
                pending.extend(node.children.drain(..));
            }
        }
    }
}
