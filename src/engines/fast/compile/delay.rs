//! Terms whose evaluation is put off, with a thunk only where nothing cheaper will do.

use super::Compiler;
use super::expression::{Goal, MAX_DEPTH, NO_OPERAND};
use super::flow::Operand;
use crate::base::limits::deep;
use crate::term::{Op, Term};

impl Compiler<'_> {
    pub(super) fn delay(&mut self, term: &Term) -> Operand {
        if self.flow.known.is_none() {
            return NO_OPERAND;
        }
        if self.mode.literal {
            return self.delay_literally(term);
        }
        if let Some(operand) = self.atom(term) {
            return operand;
        }
        if self.flow.depth >= MAX_DEPTH {
            return self.thunk(term);
        }
        self.flow.depth += 1;
        let operand = deep(|| self.build_now(term).or_else(|| self.attempt(term)).unwrap_or_else(|| self.thunk(term)));
        self.flow.depth -= 1;
        operand
    }

    fn delay_literally(&mut self, term: &Term) -> Operand {
        let delayed = match (term.op(), self.named(term)) {
            (Op::Var(_), Some(operand)) => return operand,
            (Op::Lam, _) => return self.function(term, None),
            (_, Some(constant)) => constant,
            _ => self.thunk(term),
        };
        let origin = self.origin(term, None);
        self.kept(delayed, origin)
    }

    pub(super) fn atom(&mut self, term: &Term) -> Option<Operand> {
        self.named(term).or_else(|| self.word(term).map(Operand::Word))
    }

    /// A term whose evaluation only allocates.
    fn build_now(&mut self, term: &Term) -> Option<Operand> {
        let (mut core, is_lazy) = (term, !self.mode.by_value);
        while is_lazy && *core.op() == Op::Let {
            core = &core[1][0];
        }
        let is_value = *core.op() == Op::Lam || *term.op() == Op::Fix || is_lazy && self.is_constructor(core);
        is_value.then(|| self.eval(term, Goal::Operand))
    }
}
