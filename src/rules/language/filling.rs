//! Gives values to the unknowns that a search has left, where any term of their sort would do.

use crate::base::error::Result;
use crate::notation::grammar::{Inhabitants, SortId};
use crate::rules::{Derivation, Judgment, Solver};
use crate::term::{Op, Symbol, Term};

/// How many terms are tried for one unknown, of which a condition may rule some out.
const TRIES: usize = 6;

/// Proposes a term of a sort, given the names in scope and the number of the try.
pub type Chooser<'a> = &'a mut dyn FnMut(SortId, &[Symbol], usize) -> Option<Term>;

impl Solver<'_> {
    /// Says whether each unknown got a value, but those that are `kept`.
    pub fn fill(
        &mut self,
        judgment: &Judgment,
        inhabitants: &Inhabitants,
        kept: &[u32],
        choose: Chooser,
    ) -> Result<bool> {
        let whole = self.unknowns.resolve(&self.language().layout(judgment.kind).join(judgment));
        self.fill_term(&whole, self.language().grammar.starts.judgment, inhabitants, kept, choose)
    }

    pub fn fill_term(
        &mut self,
        term: &Term,
        sort: SortId,
        inhabitants: &Inhabitants,
        kept: &[u32],
        choose: Chooser,
    ) -> Result<bool> {
        let mut is_full = true;
        for (unknown, sort, scope) in inhabitants.unknowns(&self.unknowns.resolve(term), sort) {
            let is_open = |solver: &Self| matches!(solver.unknowns.walk(&unknown).op(), Op::Unknown(own @ 1..) if !kept.contains(own));
            for round in 0..TRIES {
                let Some(value) = is_open(self).then(|| choose(sort, &scope, round)).flatten() else { break };
                let mark = self.mark();
                if !(self.unknowns.unify(&unknown, &value) && self.settle()?) {
                    self.undo(mark);
                }
            }
            is_full &= !is_open(self);
        }
        Ok(is_full)
    }

    /// The conclusion keeps its unknowns, since they say how general it is.
    pub(in crate::rules) fn fill_premises(&mut self, derivation: &mut Derivation) -> Result<()> {
        let language = self.language();
        let unknowns = |judgment: &Judgment| language.layout(judgment.kind).join(judgment).unknowns();
        let kept = unknowns(&derivation.nodes[0].judgment);
        if derivation.nodes.iter().all(|node| unknowns(&node.judgment).iter().all(|own| kept.contains(own))) {
            return Ok(());
        }
        let (inhabitants, rng) = (&Inhabitants::new(&language.grammar), &mut fastrand::Rng::with_seed(0));
        for node in &derivation.nodes {
            self.fill(&node.judgment, inhabitants, &kept, &mut |sort, _, round| {
                if round == 0 { inhabitants.smallest(sort) } else { inhabitants.random(sort, round, &[], rng) }
            })?;
        }
        derivation
            .nodes
            .iter_mut()
            .try_for_each(|node| self.written_out(&node.judgment).map(|filled| node.judgment = filled))
    }
}
