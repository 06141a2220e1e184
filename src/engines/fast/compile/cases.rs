//! `case`. A nest of them that takes one union apart is one jump.

use super::expression::Goal;
use super::flow::{Extra, Label, Operand, Step, Topic, Var};
use super::{Compiler, VarInfo};
use crate::base::source::Span;
use crate::engines::fast::instruction::{Field, Opcode};
use crate::engines::fast::value::Wrapping;
use crate::term::{Op, Term};

/// `case (rep(T) e) a (z.case z b c)`
pub struct Alternatives<'t> {
    pub union: &'t Term,
    pub abstraction: Wrapping,
    pub arms: Vec<&'t Term>,
    span: Span,
}

impl<'t> Alternatives<'t> {
    pub fn last(&self) -> usize {
        self.arms.len() - 1
    }

    /// Each arm, with the wrapping that leads to it.
    pub fn each(&self) -> impl Iterator<Item = (Wrapping, &'t Term)> {
        self.arms.iter().enumerate().map(|(place, arm)| (self.abstraction.alternative(place, self.last()), *arm))
    }
}

impl Compiler<'_> {
    pub(super) fn case(&mut self, term: &Term, goal: Goal) {
        let alternatives = self.alternatives(term);
        let union = self.operand(alternatives.union);
        match self.known_arm(union, &alternatives) {
            Some((arm, content)) => _ = self.under(arm, content, |this, body| this.eval(body, goal)),
            None => {
                let union = self.in_var(union);
                self.switch(union, &alternatives, |this, body| _ = this.eval(body, goal));
            }
        }
    }

    pub(super) fn alternatives<'t>(&mut self, case: &'t Term) -> Alternatives<'t> {
        let (union, abstraction) = match case[0].op() {
            Op::Rep if !self.mode.literal => (&case[0][1], self.abstraction(&case[0])),
            _ => (&case[0], Wrapping::NONE),
        };
        let (mut arms, mut rest) = (vec![&case[1]], &case[2]);
        while let Some((name, inner)) = rest.as_binder().filter(|_| !self.mode.literal)
            && let (Op::Case, [content, left, right]) = (inner.op(), inner.children())
            && *content.op() == Op::Var(name)
            && !left.free().contains(name)
            && !right.free().contains(name)
            && arms.len() < Wrapping::MAX_RIGHTS
        {
            arms.push(left);
            rest = right;
        }
        arms.push(rest);
        Alternatives { union, abstraction, arms, span: case.span() }
    }

    /// The arm that will be taken, with its content, if an earlier test has shown that.
    pub(super) fn known_arm<'t>(&self, union: Operand, alternatives: &Alternatives<'t>) -> Option<(&'t Term, Operand)> {
        alternatives.each().find_map(|(wrapping, arm)| Some((arm, self.recall(union, Topic::Content(wrapping))?)))
    }

    /// `compile` must leave the body of each arm by a jump or a return.
    pub(super) fn switch(
        &mut self,
        union: Var,
        alternatives: &Alternatives,
        mut compile: impl FnMut(&mut Self, &Term),
    ) {
        let (content, last) = (self.var(self.passed()), alternatives.last());
        let labels: Vec<Label> = (0..=last).map(|_| self.label()).collect();
        let step = |op| Step::new(op, &[union], alternatives.span).with_constant(alternatives.abstraction.key());
        self.learn_evaluated(union);
        if last == 1 {
            self.emit_into(content, step(Opcode::IfRight).with_x(Extra::Target(labels[1].0)));
        } else {
            self.emit_into(content, step(Opcode::Switch).with_n(last as u8));
            for label in &labels[..last] {
                self.emit(Step::new(Opcode::Arm, &[], Span::UNKNOWN).with_x(Extra::Target(label.0)));
            }
        }
        // Control falls into the first arm of two, and into the last of more.
        let mut arms: Vec<_> = alternatives.each().zip(labels).collect();
        arms.rotate_right(usize::from(last > 1));
        for ((wrapping, arm), label) in arms {
            self.place(label);
            self.learn(union, Topic::Content(wrapping), Operand::Var(content));
            self.open(content, alternatives.span);
            self.under(arm, Operand::Var(content), &mut compile);
        }
    }

    /// Gives every field that the content may have a variable. `fields::taken` keeps those that are used.
    fn open(&mut self, content: Var, span: Span) {
        // By value the fields count as evaluated, and in order a selector that is stuck must show its own place.
        if self.mode.by_value || self.mode.in_order || self.mode.literal {
            return;
        }
        let first = self.var(VarInfo::Unknown);
        (1..Field::COUNT).for_each(|_| _ = self.var(VarInfo::Unknown));
        self.emit(Step::new(Opcode::Open, &[content], span).with_constant(first.0));
        self.learn(content, Topic::Fields, Operand::Var(first));
    }
}
