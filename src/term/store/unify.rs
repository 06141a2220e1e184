//! Unification.

use super::{Namesake, State, Type, TypeShape, TypeStore};
use crate::base::limits::{NESTING, deep};
use crate::base::source::Span;
use crate::term::Symbol;

/// The innermost parts of two types that cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub struct Clash {
    pub left: Type,
    pub right: Type,
    pub conflict: Conflict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    Shapes,
    /// One is an unknown that occurs in the other.
    Occurs,
    LeftLacks(Symbol),
    RightLacks(Symbol),
    /// An unknown would have to mention a variable outside its `∀`.
    Escape,
}

impl TypeStore {
    /// Makes the two equal, or changes nothing.
    pub fn equate(&mut self, left: Type, right: Type) -> Result<(), Clash> {
        let snapshot = self.snapshot();
        self.merge(left, right, &mut Vec::new()).inspect_err(|_| self.roll_back(snapshot))
    }

    /// The equations between parts to which an equation between two constructors comes down.
    pub fn decompose(&mut self, left: Type, right: Type) -> Result<Vec<(Type, Type)>, Clash> {
        match (self.shape(left), self.shape(right)) {
            (TypeShape::Row(mine, _), TypeShape::Row(theirs, _)) if mine == theirs => {
                self.decompose_rows(*mine, left, right)
            }
            (TypeShape::Bound(_), _) => Err(Clash { left, right, conflict: Conflict::Shapes }),
            (mine, theirs) if mine == theirs && self.parts(left).len() == self.parts(right).len() => {
                Ok(self.parts(left).iter().copied().zip(self.parts(right).iter().copied()).collect())
            }
            _ => Err(Clash { left, right, conflict: Conflict::Shapes }),
        }
    }

    /// Solves `unknown`, unless that would make a cycle through no field of a record or object.
    pub(super) fn assign(&mut self, unknown: Type, value: Type) -> bool {
        if self.closes_bad_cycle(unknown, value) {
            return false;
        }
        self.lower(value, self.state(unknown).level);
        self.link(unknown, value);
        true
    }

    pub(super) fn closes_bad_cycle(&mut self, unknown: Type, value: Type) -> bool {
        let rank = self.state(unknown).rank;
        if *self.shape(value) == TypeShape::Unknown {
            // It is likely to be solved soon, which a high rank would make slow.
            let state = self.state(self.root(value));
            self.set(self.root(value), State { rank: state.rank.max(rank), ..state });
        } else if self.occurs(unknown, rank, value) {
            return true;
        }
        self.row_end(value) == unknown
    }

    /// Brings every level in `within` down to `level`.
    pub(super) fn lower(&mut self, within: Type, level: u32) {
        let within = self.find(within);
        let state = self.state(within);
        if state.level > level {
            self.set(within, State { level, ..state });
            for index in 0..self.node(within).parts.len() {
                deep(|| self.lower(self.node(within).parts[index], level));
            }
        }
    }

    /// `opened` holds the pairs of `∀` types that are being compared further up.
    fn merge(&mut self, left: Type, right: Type, opened: &mut Vec<(Type, Type)>) -> Result<(), Clash> {
        let (left, right) = (self.find(left), self.find(right));
        let occurs = Clash { left, right, conflict: Conflict::Occurs };
        match (self.shape(left), self.shape(right)) {
            _ if left == right => return Ok(()),
            (TypeShape::Unknown, _) => return self.assign(left, right).then_some(()).ok_or(occurs),
            (_, TypeShape::Unknown) => return self.assign(right, left).then_some(()).ok_or(occurs),
            (TypeShape::Forall(_), TypeShape::Forall(_)) => return self.merge_quantified(left, right, opened),
            _ => {}
        }
        let equations = self.decompose(left, right)?;
        // Linking first is what ends the descent into a recursive type.
        if self.shape(left).guards_cycles() {
            self.link(left, right);
        }
        for (left, right) in &equations {
            deep(|| self.merge(*left, *right, opened))?;
        }
        // Shared parts are then compared once. Constants stay apart, each with its own origin.
        let (left, right) = (self.find(left), self.find(right));
        if left != right && !equations.is_empty() {
            self.link(left, right);
        }
        Ok(())
    }

    /// `∀X.A = ∀Y.B` when `A` and `B` are equal at a new variable, which no unknown takes away with it.
    fn merge_quantified(&mut self, left: Type, right: Type, opened: &mut Vec<(Type, Type)>) -> Result<(), Clash> {
        if opened.contains(&(left, right)) {
            return Ok(());
        }
        let clash = |conflict| Clash { left, right, conflict };
        if opened.len() > NESTING {
            return Err(clash(Conflict::Shapes));
        }
        let count = self.quantified(left).len().min(self.quantified(right).len());
        let variables: Vec<Type> =
            (0..count).map(|_| self.make(TypeShape::Bound(Namesake::Unknown(left)), [], Span::UNKNOWN)).collect();
        let (mine, theirs) = (self.open(left, &variables), self.open(right, &variables));
        opened.push((left, right));
        deep(|| self.merge(mine, theirs, opened)).map_err(|_| clash(Conflict::Shapes))?;
        opened.pop();
        let new = variables[0].0..=variables[count - 1].0;
        let escapes = self.leaves(&[left, right], |_| true).iter().any(|leaf| new.contains(&leaf.0));
        if escapes { Err(clash(Conflict::Escape)) } else { Ok(()) }
    }

    /// Also lifts the unknowns that it passes above `rank`, as they are about to stand where `unknown` stood.
    /// It lifts them above all that are made or lifted later, too, so that a growing type is not searched again.
    fn occurs(&mut self, unknown: Type, rank: u32, within: Type) -> bool {
        let within = self.find(within);
        if within == unknown {
            return true;
        }
        if self.state(within).rank > rank || self.shape(within).guards_cycles() {
            return false;
        }
        let lifted = (u32::MAX / 2).saturating_sub(self.nodes.len() as u32).max(rank + 1);
        let mut lowest = if *self.shape(within) == TypeShape::Unknown { lifted } else { u32::MAX };
        for index in 0..self.node(within).parts.len() {
            let part = self.find(self.node(within).parts[index]);
            if deep(|| self.occurs(unknown, rank, part)) {
                return true;
            }
            lowest = lowest.min(self.state(part).rank.max(rank + 1));
        }
        self.set(within, State { rank: lowest, ..self.state(within) });
        false
    }
}
