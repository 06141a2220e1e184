//! Environments: the machine searches one by position, and the equations by name.

use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Address, Closure, Shared, Value, name_of};
use crate::base::settings::Strategy;
use crate::base::source::Span;
use crate::term::{Group, Op, Symbol, Term};

/// A persistent list, newest entry first.
#[derive(Clone, Default)]
pub struct Environment(Option<Shared<Link>>);

struct Link {
    entry: Entry,
    older: Environment,
}

enum Entry {
    Value(Option<Symbol>, Value),
    /// The closure being applied, which `Apply` puts before its argument. Only a fixed point names it.
    Itself(Shared<Closure>),
    /// One position for each name.
    Recursion(Box<Recursion>),
    /// It takes no position, and is there only while the callers of a failure are sought.
    Calls(Calls),
}

/// The places of the calls that led to a function's body, outermost first.
pub type Calls = Rc<[Span]>;

/// Names that are in scope in their own definitions: those of a `µ`, `rec`, `local` or `letrec`.
pub struct Recursion {
    pub term: Term,
    pub definitions: SmallVec<[Definition; 1]>,
}

pub struct Definition {
    pub name: Symbol,
    pub body: Term,
    pub code: Address,
    /// Whether the equations are in the middle of evaluating it.
    pub is_sought: Cell<bool>,
}

/// One name of a `Recursion`.
#[derive(Clone)]
pub struct Member {
    link: Shared<Link>,
    index: usize,
}

/// One position of an environment.
pub struct Binding {
    pub name: Option<Symbol>,
    pub value: Value,
    /// Whether the name stands for the fixed point itself, rather than for the function that it unfolds to.
    pub is_folded: bool,
}

impl Environment {
    pub fn with(&self, name: impl Into<Option<Symbol>>, value: Value) -> Environment {
        self.extended(Entry::Value(name.into(), value), 0)
    }

    pub fn with_itself(&self, closure: &Shared<Closure>) -> Environment {
        self.extended(Entry::Itself(closure.clone()), 0)
    }

    pub fn with_recursion(&self, recursion: Recursion) -> Environment {
        let bytes = size_of::<Recursion>() + (recursion.definitions.len() - 1) * size_of::<Definition>();
        self.extended(Entry::Recursion(Box::new(recursion)), bytes)
    }

    pub fn with_calls(&self, calls: Calls) -> Environment {
        self.extended(Entry::Calls(calls), 0)
    }

    pub fn calls(&self) -> Option<&Calls> {
        self.links().find_map(|link| if let Entry::Calls(calls) = &link.entry { Some(calls) } else { None })
    }

    /// The value at `position`, counted from the newest.
    pub fn search(&self, mut position: usize) -> Option<Value> {
        for link in self.links() {
            match position.checked_sub(link.entry.width()) {
                Some(further) => position = further,
                None => return Some(value_at(link, link.entry.width() - 1 - position)),
            }
        }
        None
    }

    pub fn lookup(&self, name: Symbol) -> Option<Value> {
        self.links().find_map(|link| {
            (0..link.entry.width()).find(|index| link.entry.name(*index) == Some(name)).map(|at| value_at(link, at))
        })
    }

    /// Every position, newest first.
    pub fn bindings(&self) -> impl Iterator<Item = Binding> {
        self.links().flat_map(|link| {
            (0..link.entry.width()).rev().map(move |index| Binding {
                name: link.entry.name(index),
                value: value_at(link, index),
                is_folded: matches!(link.entry, Entry::Itself(_)),
            })
        })
    }

    /// The name that the newest entry, if it is a `letrec`, defines as this very abstraction.
    pub fn letrec_member(&self, function: &Term) -> Option<Member> {
        let link = self.0.as_ref()?;
        let Entry::Recursion(recursion) = &link.entry else { return None };
        let index = recursion.definitions.iter().position(|definition| definition.body.is(function))?;
        (*recursion.term.op() == Op::Letrec).then(|| Member { link: link.clone(), index })
    }

    fn extended(&self, entry: Entry, owned_bytes: usize) -> Environment {
        Environment(Some(Shared::new(Link { entry, older: self.clone() }, owned_bytes)))
    }

    fn links(&self) -> impl Iterator<Item = &Shared<Link>> {
        std::iter::successors(self.0.as_ref(), |link| link.older.0.as_ref())
    }
}

impl Entry {
    fn width(&self) -> usize {
        match self {
            Entry::Value(..) | Entry::Itself(_) => 1,
            Entry::Recursion(recursion) => recursion.definitions.len(),
            Entry::Calls(_) => 0,
        }
    }

    fn name(&self, index: usize) -> Option<Symbol> {
        match self {
            Entry::Value(name, _) => *name,
            Entry::Itself(closure) => closure.term[0].name().filter(|_| *closure.term.op() == Op::Fix),
            Entry::Recursion(recursion) => Some(recursion.definitions[index].name),
            Entry::Calls(_) => None,
        }
    }
}

fn value_at(link: &Shared<Link>, index: usize) -> Value {
    match &link.entry {
        Entry::Value(_, value) => value.clone(),
        Entry::Itself(closure) => Value::Function(closure.clone()),
        Entry::Recursion(_) => Value::Member(Member { link: link.clone(), index }),
        Entry::Calls(_) => unreachable!("it has no position"),
    }
}

impl Recursion {
    /// `rec e` defines a name that nobody can write: as `e rec` by name, and as `e (λx.rec x)` by value.
    pub fn of(term: &Term, strategy: Strategy) -> Recursion {
        let define = |name, body| Definition { name, body, code: 0, is_sought: Cell::new(false) };
        let definitions = match term.op() {
            Op::Fix => [define(name_of(&term[0]), term[0][0].clone())].into(),
            Op::Rec => {
                let apply = |function, argument| {
                    Term::written(Op::App, [function, argument].into_iter().collect(), term.span(), Default::default())
                };
                let (name, x) = (Symbol::new("rec e"), Symbol::new("x"));
                let again = match strategy {
                    Strategy::Name => Term::var(name),
                    Strategy::Value => Term::binding(Op::Lam, x, apply(Term::var(name), Term::var(x))),
                };
                [define(name, apply(term[0].clone(), again))].into()
            }
            _ => {
                let group = Group::of(term);
                group.names().zip(group.definitions).map(|(name, body)| define(name, body.clone())).collect()
            }
        };
        Recursion { term: term.clone(), definitions }
    }

    /// The term in the scope of the names whose value is that of the whole.
    pub fn body(&self) -> Term {
        match self.term.op() {
            Op::Fix | Op::Rec => Term::var(self.definitions[0].name),
            _ => Group::of(&self.term).body.clone(),
        }
    }

    /// The term that substitution would put for the name at `index`.
    fn standing_for(&self, index: usize) -> Term {
        if let Op::Fix | Op::Rec = self.term.op() { self.term.clone() } else { self.term.member(index) }
    }
}

impl Member {
    pub fn definition(&self) -> &Definition {
        &self.recursion().definitions[self.index]
    }

    /// Where its definition is evaluated.
    pub fn environment(&self) -> Environment {
        Environment(Some(self.link.clone()))
    }

    /// The term that it stands for, and the environment of that term.
    pub fn unevaluated(&self) -> (Term, Environment) {
        (self.recursion().standing_for(self.index), self.link.older.clone())
    }

    /// A key for this member in a table, as long as it lives.
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self.definition()) as usize
    }

    fn recursion(&self) -> &Recursion {
        let Entry::Recursion(recursion) = &self.link.entry else { unreachable!("only a recursion has members") };
        recursion
    }
}
