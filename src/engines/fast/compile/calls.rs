//! Applications, of a known routine or of any function.

use smallvec::SmallVec;

use super::expression::{Goal, NO_OPERAND};
use super::flow::{Extra, Operand, Step, Var};
use super::{Compiler, VarInfo};
use crate::base::source::Span;
use crate::engines::fast::instruction::{Opcode, expected};
use crate::engines::fast::program::Signature;
use crate::engines::fast::value::MAX_ARITY;
use crate::term::{Op, Term};

/// The function of an application, and its `App` nodes from the innermost out.
pub fn spine(term: &Term) -> (&Term, SmallVec<[&Term; 4]>) {
    let (mut head, mut applications) = (term, SmallVec::new());
    while *head.op() == Op::App {
        applications.push(head);
        head = &head[0];
    }
    applications.reverse();
    (head, applications)
}

/// The first `most` binders of an abstraction or a method, and what is inside them.
pub fn parameters(function: &Term, most: usize) -> (SmallVec<[&Term; 4]>, &Term) {
    let (mut binders, mut body) = (SmallVec::new(), function);
    while matches!(body.op(), Op::Lam | Op::Method) && binders.len() < most {
        binders.push(&body[0]);
        body = &body[0][0];
    }
    (binders, body)
}

pub fn is_strict(mask: u8, index: usize) -> bool {
    index < MAX_ARITY && mask >> index & 1 != 0
}

impl Compiler<'_> {
    pub(super) fn application(&mut self, term: &Term, goal: Goal) -> Operand {
        let (head, applications) = spine(term);
        if *head.op() == Op::Invoke {
            let (method, object) = self.method(head);
            return self.call(method, Some((object, head.span())), &applications, goal);
        }
        let function = self.operand(head);
        self.call(function, None, &applications, goal)
    }

    fn arguments(&mut self, applications: &[&Term], strict: u8) -> Vec<Operand> {
        let numbered = applications.iter().enumerate();
        numbered.map(|(index, application)| self.argument(&application[1], is_strict(strict, index))).collect()
    }

    /// Compiles the body of an abstraction with its parameters standing for `arguments`.
    pub(super) fn inside<T>(
        &mut self,
        function: &Term,
        arguments: &[Operand],
        compile: impl FnOnce(&mut Self, &Term) -> T,
    ) -> T {
        let (binders, body) = parameters(function, arguments.len());
        let names = || binders.iter().filter_map(|binder| binder.name());
        names().zip(arguments).for_each(|(name, argument)| self.bind(name, *argument));
        let result = compile(self, body);
        self.unbind(names());
        result
    }

    /// Applies a function to `first`, which is ready, and to the arguments of `applications`.
    pub(super) fn call(
        &mut self,
        mut function: Operand,
        mut first: Option<(Operand, Span)>,
        mut applications: &[&Term],
        goal: Goal,
    ) -> Operand {
        loop {
            let known = self.routine_of(function).map(|routine| self.program.routine(routine).signature);
            let (now, later) = applications.split_at(self.batch(known, first.is_some(), applications));
            let span = now.last().map(|last| last.span()).or(first.map(|(_, span)| span)).unwrap_or(Span::UNKNOWN);
            if known.is_none() && self.mode.by_value && now.iter().any(|application| !self.is_inert(&application[1])) {
                function = match self.mode.in_order {
                    true => self.expect(function, expected::FUNCTION, span),
                    false => self.force(function, span),
                };
            }
            let strict = known.filter(|signature| signature.arity == now.len()).map_or(0, |signature| signature.strict);
            let mut arguments = self.arguments(now, strict);
            arguments.splice(..0, first.take().map(|(object, _)| object));
            let arguments = self.in_vars(&arguments);
            function = self.transfer(function, &arguments, if later.is_empty() { goal } else { Goal::Operand }, span);
            if later.is_empty() {
                return function;
            }
            applications = later;
        }
    }

    /// How many of the arguments go into one call.
    fn batch(&self, known: Option<Signature>, has_first: bool, applications: &[&Term]) -> usize {
        let most = if self.mode.literal { 1 } else { MAX_ARITY } - usize::from(has_first);
        let count = match known {
            Some(signature) => signature.arity,
            // `f a` may fail before `b` does in `f a b`.
            None if self.mode.by_value && self.mode.in_order => {
                let others = applications.iter().take(most).skip(1);
                1 + others.take_while(|application| self.is_inert(&application[1])).count()
            }
            None => most,
        };
        count.min(applications.len())
    }

    /// Whether evaluating the term can neither fail nor diverge.
    fn is_inert(&self, term: &Term) -> bool {
        matches!(term.op(), Op::Lam | Op::Num(_) | Op::True | Op::False | Op::Unit)
            || self.named(term).is_some_and(|operand| self.is_evaluated(operand))
    }

    fn transfer(&mut self, function: Operand, arguments: &[Var], goal: Goal, span: Span) -> Operand {
        match goal {
            Goal::Return => {
                let step = self.calling(function, arguments, true, span);
                self.emit(step);
                return NO_OPERAND;
            }
            // `p and f x` must check that `f x` is a boolean, unless its caller is about to.
            Goal::Test(test) if test.returns => {
                let (tested, untested) = (self.label(), self.label());
                self.emit(Step::new(Opcode::IfTested, &[], span).with_x(Extra::Target(tested.0)));
                self.jump(untested);
                self.place(tested);
                self.transfer(function, arguments, Goal::Return, span);
                self.place(untested);
            }
            _ => {}
        }
        let step = self.calling(function, arguments, false, span);
        let result = self.produce(step, VarInfo::Evaluated);
        self.deliver(result, goal, span)
    }

    fn calling(&mut self, function: Operand, arguments: &[Var], is_tail: bool, span: Span) -> Step {
        use Opcode::*;
        let routine = self.routine_of(function);
        let routine = routine.filter(|routine| self.program.routine(*routine).signature.arity == arguments.len());
        let is_loop = is_tail && routine == self.flow.routine;
        match routine {
            Some(routine) if is_loop || matches!(function, Operand::Function(_)) => {
                self.flow.loops |= is_loop;
                let family = if is_tail {
                    [TailCall1, TailCall2, TailCall3, TailCallMany]
                } else {
                    [Call1, Call2, Call3, CallMany]
                };
                Step::new(family[arguments.len().min(4) - 1], arguments, span).with_x(Extra::Address(routine))
            }
            _ => {
                let function = self.in_var(function);
                self.learn_evaluated(function);
                applying(function, arguments, is_tail, span)
            }
        }
    }
}

pub fn applying(function: Var, arguments: &[Var], is_tail: bool, span: Span) -> Step {
    use Opcode::*;
    let family = if is_tail { [TailApply1, TailApply2, TailApplyMany] } else { [Apply1, Apply2, ApplyMany] };
    let sources = [&[function], arguments].concat();
    Step::new(family[arguments.len().min(3) - 1], &sources, span).with_n(arguments.len() as u8)
}
