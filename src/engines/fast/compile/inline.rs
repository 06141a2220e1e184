//! Compiles the body of a small function, global or local, in the place of a call.

use std::rc::Rc;

use super::Compiler;
use super::flow::Operand;
use crate::engines::fast::program::Signature;
use crate::term::{Op, Symbol, Term};

/// The most nodes in a function that is inlined.
const INLINED_SIZE: usize = 40;
/// The most nodes that one call in the source may grow into.
const ALLOWANCE: usize = 160;

pub struct Inlinable {
    pub abstraction: Term,
    /// What its free variables stood for where it was written.
    outer: Vec<(Symbol, Operand)>,
}

impl Compiler<'_> {
    pub(super) fn as_inlinable(&self, term: &Term) -> Option<Rc<Inlinable>> {
        if self.mode.literal || *term.op() != Op::Lam || term.size() > INLINED_SIZE {
            return None;
        }
        let outer = term.free_variables().into_iter().map(|variable| Some((variable.name()?, self.named(&variable)?)));
        Some(Rc::new(Inlinable { abstraction: term.clone(), outer: outer.collect::<Option<_>>()? }))
    }

    /// The function that `head` names, if it is to be inlined in a call with so many arguments.
    pub(super) fn inlinable(&self, head: &Term, arguments: usize) -> Option<(Rc<Inlinable>, Signature)> {
        let routine = self.routine_of(self.named(head)?)?;
        let function = self.constants.inlined.get(&routine).or(self.inlined.get(&routine))?;
        let signature = self.program.routine(routine).signature;
        let fits = self.inlining.is_none_or(|allowance| function.abstraction.size() <= allowance);
        (fits && signature.arity <= arguments).then(|| (function.clone(), signature))
    }

    pub(super) fn inline<T>(
        &mut self,
        function: &Inlinable,
        arguments: &[Operand],
        compile: impl FnOnce(&mut Self, &Term) -> T,
    ) -> T {
        let is_outermost = self.inlining.is_none();
        self.inlining = Some(self.inlining.unwrap_or(ALLOWANCE).saturating_sub(function.abstraction.size()));
        function.outer.iter().for_each(|(name, operand)| self.bind(*name, *operand));
        let result = self.inside(&function.abstraction, arguments, compile);
        self.unbind(function.outer.iter().map(|(name, _)| *name));
        if is_outermost {
            self.inlining = None;
        }
        result
    }
}
