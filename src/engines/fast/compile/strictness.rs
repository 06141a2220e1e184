//! Finds the arguments that a function certainly evaluates, so that callers need not delay them.
//!
//! Evaluating one early never changes a value, as a branch that is `fail` counts as evaluating nothing. It can change
//! which failure or endless loop is met first, which `engines::referee` settles with code that gets no analysis.

use super::Compiler;
use super::calls::{is_strict, parameters, spine};
use crate::base::limits::deep;
use crate::engines::fast::program::RoutineId;
use crate::engines::fast::value::MAX_ARITY;
use crate::term::{Group, Op, Symbol, Term};

/// The nodes that one pass may look at. What lies beyond is taken to evaluate nothing.
const VISITED_NODES: usize = 300;

/// A set of the parameters in question.
type Mask = u8;

struct Analysis<'a> {
    compiler: &'a Compiler<'a>,
    /// The names bound so far, each with the parameters that evaluating it evaluates.
    scope: Vec<(Symbol, Mask)>,
    own: Option<RoutineId>,
    /// The parameters that some path evaluates other than by passing them round the recursion.
    used: Mask,
    nodes_left: usize,
}

impl Compiler<'_> {
    /// Sets a function's signature: it supposes every argument strict, and drops those that are not until none is.
    pub(super) fn analyse(&mut self, routine: RoutineId, function: &Term) {
        if self.mode.by_value {
            return;
        }
        let (binders, body) = parameters(function, self.program.routine(routine).signature.arity);
        let mut supposed = (0..binders.len()).fold(0, |mask, index| mask | 1 << index);
        loop {
            self.program.routines[routine.0 as usize].signature.strict = supposed;
            let found = self.demanded_by(Some(routine), &binders, body) & supposed;
            if found == supposed {
                return;
            }
            supposed = found;
        }
    }

    /// Which of the binders' names `body` certainly evaluates.
    pub(super) fn demanded(&self, binders: &[&Term], body: &Term) -> Mask {
        self.demanded_by(None, binders, body)
    }

    fn demanded_by(&self, own: Option<RoutineId>, binders: &[&Term], body: &Term) -> Mask {
        if self.mode.literal || self.mode.in_order || binders.is_empty() || binders.len() > MAX_ARITY {
            return 0;
        }
        let names = binders.iter().filter_map(|binder| binder.name());
        let scope = names.enumerate().map(|(index, name)| (name, 1 << index)).collect();
        let mut analysis = Analysis { compiler: self, scope, own, used: 0, nodes_left: VISITED_NODES };
        analysis.demand(body) & analysis.used
    }
}

impl Analysis<'_> {
    fn demand(&mut self, term: &Term) -> Mask {
        if self.nodes_left == 0 || term.free().is_empty() {
            return 0;
        }
        self.nodes_left -= 1;
        deep(|| match term.op() {
            Op::Var(name) => {
                let mask = self.bound(*name).unwrap_or(0);
                self.used |= mask;
                mask
            }
            Op::App => self.application(term),
            Op::If | Op::Ifz => self.demand(&term[0]) | self.demand(&term[1]) & self.demand(&term[2]),
            Op::Case => self.demand(&term[0]) | self.arm(&term[1]) & self.arm(&term[2]),
            Op::Let => {
                let value = self.demand(&term[0]);
                self.within(term[1].name().map(|name| (name, value)), &term[1][0])
            }
            Op::Local | Op::Letrec => {
                let group = Group::of(term);
                let value = match (group.definitions, group.names().next()) {
                    ([only], Some(name)) => self.within([(name, 0)], only),
                    _ => 0,
                };
                self.within(group.names().map(|name| (name, value)), group.body)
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

    fn application(&mut self, term: &Term) -> Mask {
        let (head, applications) = spine(term);
        if *head.op() == Op::Lam {
            let (binders, body) = parameters(head, applications.len());
            let names = binders.iter().filter_map(|binder| binder.name());
            let bindings: Vec<_> = names.zip(&applications).map(|(name, app)| (name, self.demand(&app[1]))).collect();
            return self.within(bindings, body);
        }
        let is_shadowed = head.name().is_some_and(|name| self.bound(name).is_some());
        let callee = self.compiler.named(head).filter(|_| !is_shadowed).and_then(|head| self.compiler.routine_of(head));
        let Some(routine) = callee else { return self.demand(head) };
        let signature = self.compiler.program.routine(routine).signature;
        if applications.len() < signature.arity {
            return 0;
        }
        let mut mask = 0;
        for (_, application) in applications.iter().enumerate().filter(|(index, _)| is_strict(signature.strict, *index))
        {
            let used = self.used;
            mask |= self.demand(&application[1]);
            if callee == self.own {
                self.used = used;
            }
        }
        mask
    }

    fn arm(&mut self, binder: &Term) -> Mask {
        self.within(binder.name().map(|name| (name, 0)), &binder[0])
    }

    fn within(&mut self, bindings: impl IntoIterator<Item = (Symbol, Mask)>, body: &Term) -> Mask {
        let length = self.scope.len();
        self.scope.extend(bindings);
        let mask = self.demand(body);
        self.scope.truncate(length);
        mask
    }

    fn bound(&self, name: Symbol) -> Option<Mask> {
        self.scope.iter().rfind(|(bound, _)| *bound == name).map(|(_, mask)| *mask)
    }
}
