//! Finds the arguments that a function certainly evaluates unless it fails, so that callers need not delay them.
//!
//! Evaluating one early never changes a value. It can change which failure or endless loop is met first, which
//! `engines::referee` settles with code that gets no analysis.

use super::Compiler;
use super::calls::{is_strict, parameters, spine};
use crate::base::limits::deep;
use crate::engines::fast::program::{RoutineId, Signature};
use crate::engines::fast::value::MAX_ARITY;
use crate::term::{Group, Op, Symbol, Term};

/// The nodes that one pass may look at, for a function and for a `let`. What lies beyond is taken to evaluate nothing.
const VISITED_NODES: [usize; 2] = [1_500, 300];
/// A larger group is analysed in parts, since each round may change only one member.
const LARGEST_GROUP: usize = 12;

/// A set of the parameters in question, and above them those of the local functions being looked into.
type Mask = u64;

/// What using a name evaluates: for a local function, in a call with all its arguments.
#[derive(Clone, Copy, Default, PartialEq)]
struct Meaning {
    mask: Mask,
    signature: Signature,
}

struct Analysis<'a> {
    compiler: &'a Compiler<'a>,
    scope: Vec<(Symbol, Meaning)>,
    /// How many bits of a mask are taken.
    parameters: usize,
    own: Option<RoutineId>,
    /// The parameters that some path evaluates other than by passing them round the recursion.
    used: Mask,
    nodes_left: usize,
}

impl Compiler<'_> {
    /// Sets the signatures of functions that may call one another. It supposes every argument strict, and drops those
    /// that are not until none is.
    pub(super) fn analyse(&mut self, functions: &[(RoutineId, &Term)]) {
        if self.mode.by_value {
            return;
        }
        for group in functions.chunks(LARGEST_GROUP) {
            for (routine, _) in group {
                let signature = &mut self.program.routines[routine.0 as usize].signature;
                *signature = all_strict(signature.arity);
            }
            while group.iter().filter(|(routine, function)| self.weaken(*routine, function)).count() > 0 {}
        }
    }

    /// Whether the signature has changed.
    fn weaken(&mut self, routine: RoutineId, function: &Term) -> bool {
        let Signature { arity, strict } = self.program.routine(routine).signature;
        let (binders, body) = parameters(function, arity);
        let names = binders.iter().filter_map(|binder| binder.name());
        let found = self.demanded(Some(routine), names, body) as u8 & strict;
        self.program.routines[routine.0 as usize].signature.strict = found;
        found != strict
    }

    pub(super) fn is_demanded(&self, name: Symbol, body: &Term) -> bool {
        body.free().contains(name) && self.demanded(None, [name].into_iter(), body) & 1 != 0
    }

    fn demanded(&self, own: Option<RoutineId>, names: impl Iterator<Item = Symbol>, body: &Term) -> Mask {
        if self.mode.literal || self.mode.in_order {
            return 0;
        }
        let nodes_left = VISITED_NODES[usize::from(own.is_none())];
        let mut analysis = Analysis { compiler: self, scope: Vec::new(), parameters: 0, own, used: 0, nodes_left };
        analysis.with_parameters(names, body) & analysis.used
    }
}

impl Analysis<'_> {
    fn demand(&mut self, term: &Term) -> Mask {
        if *term.op() == Op::Fail {
            return Mask::MAX;
        } else if self.nodes_left == 0 || term.free().is_empty() {
            return 0;
        }
        self.nodes_left -= 1;
        deep(|| match term.op() {
            Op::Var(_) | Op::App => self.application(term),
            Op::If | Op::Ifz => self.demand(&term[0]) | self.demand(&term[1]) & self.demand(&term[2]),
            Op::Case => self.demand(&term[0]) | self.arm(&term[1]) & self.arm(&term[2]),
            Op::Let => {
                let meaning = self.meaning(None, &term[0]);
                self.within(term[1].name().map(|name| (name, meaning)), &term[1][0])
            }
            Op::Local | Op::Letrec => {
                let group = Group::of(term);
                let meaning = match group.definitions {
                    [only] => self.meaning(group.names().next(), only),
                    _ => Meaning::default(),
                };
                self.within(group.names().map(|name| (name, meaning)), group.body)
            }
            Op::Binary(operator) if !operator.is_logical() => self.demand(&term[0]) | self.demand(&term[1]),
            Op::Rep => self.demand(&term[1]),
            Op::Binary(_) | Op::Neg | Op::Not | Op::Succ | Op::Pred | Op::IsZero | Op::Fst | Op::Snd => {
                self.demand(&term[0])
            }
            Op::Project | Op::Select | Op::Update | Op::Invoke | Op::Override => self.demand(&term[0]),
            _ => 0,
        })
    }

    /// Of a definition, which may use the name `itself`.
    fn meaning(&mut self, itself: Option<Symbol>, definition: &Term) -> Meaning {
        if *definition.op() != Op::Lam {
            let mask = self.within(itself.map(|name| (name, Meaning::default())), definition);
            return Meaning { mask, ..Meaning::default() };
        }
        let (first, (binders, body)) = (self.parameters, parameters(definition, MAX_ARITY));
        if first + MAX_ARITY >= Mask::BITS as usize {
            return Meaning::default();
        }
        let signature = all_strict(binders.len());
        let mut supposed = Meaning { mask: (1 << first) - 1, signature };
        loop {
            self.scope.extend(itself.map(|name| (name, supposed)));
            let mask = self.with_parameters(binders.iter().filter_map(|binder| binder.name()), body);
            self.scope.truncate(self.scope.len() - usize::from(itself.is_some()));
            let strict = (mask >> first) as u8 & supposed.signature.strict;
            let found = Meaning { mask: mask & supposed.mask, signature: Signature { strict, ..signature } };
            if itself.is_none() || found == std::mem::replace(&mut supposed, found) {
                return found;
            }
        }
    }

    fn with_parameters(&mut self, names: impl Iterator<Item = Symbol>, body: &Term) -> Mask {
        let first = self.parameters;
        let meanings = (first..).map(|bit| Meaning { mask: 1 << bit, ..Meaning::default() });
        let bindings: Vec<_> = names.zip(meanings).collect();
        self.parameters += bindings.len();
        let mask = self.within(bindings, body);
        self.parameters = first;
        mask
    }

    /// A name is an application to nothing.
    fn application(&mut self, term: &Term) -> Mask {
        let (head, applications) = spine(term);
        let local = head.name().and_then(|name| self.scope.iter().rfind(|(bound, _)| *bound == name));
        let callee =
            self.compiler.named(head).filter(|_| local.is_none()).and_then(|head| self.compiler.routine_of(head));
        let Meaning { mut mask, signature } = match (local, callee) {
            (Some((_, meaning)), _) => *meaning,
            (_, Some(routine)) => Meaning { mask: 0, signature: self.compiler.program.routine(routine).signature },
            _ if matches!(head.op(), Op::Var(_)) => return 0,
            _ => return self.demand(head),
        };
        if applications.len() < signature.arity {
            return 0;
        } else if signature.arity == 0 {
            self.used |= mask;
        }
        for (index, application) in applications.iter().enumerate().take(signature.arity) {
            let used = self.used;
            mask |= if is_strict(signature.strict, index) { self.demand(&application[1]) } else { 0 };
            if callee.is_some() && callee == self.own {
                self.used = used;
            }
        }
        mask
    }

    fn arm(&mut self, binder: &Term) -> Mask {
        self.within(binder.name().map(|name| (name, Meaning::default())), &binder[0])
    }

    fn within(&mut self, bindings: impl IntoIterator<Item = (Symbol, Meaning)>, body: &Term) -> Mask {
        let length = self.scope.len();
        self.scope.extend(bindings);
        let mask = self.demand(body);
        self.scope.truncate(length);
        mask
    }
}

fn all_strict(arity: usize) -> Signature {
    Signature { arity, strict: u8::MAX >> (MAX_ARITY - arity) }
}
