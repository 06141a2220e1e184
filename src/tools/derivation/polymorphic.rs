//! Typing derivations with ∀i and ∀e. Those rules fit every term, so a search would never end:
//! inference supplies the judgments, and each is given the rule that concludes it from those above it.

use std::rc::Rc;

use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::notation::document::{Partial, Status};
use crate::rules::{Attempt, Derivation, DerivationNode, Judgment, JudgmentKind, Need, Rule, Solver, World};
use crate::types::{Typing, TypingGoal, elaboration};

pub fn derive(world: &World, goal: &TypingGoal, budget: &mut Budget) -> Result<Partial<Derivation>> {
    let node = |(Typing { depth, context, term, type_term }, status)| {
        let judgment = Judgment { kind: JudgmentKind::TermType, context, subject: term, output: Some(type_term) };
        DerivationNode { depth: depth as u32, rule: None, judgment, status }
    };
    let Partial { shown, error } = elaboration(world, goal, budget)?;
    let mut nodes: Vec<DerivationNode> = shown.into_iter().map(node).collect();
    // Read backwards, a node comes after its premises, which are then the last that are one level deeper.
    let mut finished: Vec<usize> = Vec::new();
    for index in (0..nodes.len()).rev() {
        let premises: Vec<usize> =
            std::iter::from_fn(|| finished.pop_if(|later| nodes[*later].depth > nodes[index].depth)).collect();
        let premises: Vec<&Judgment> = premises.iter().map(|premise| &nodes[*premise].judgment).collect();
        budget.tick(0)?;
        if nodes[index].status == Status::Proved {
            nodes[index].rule =
                Some(rule_for(&nodes[index].judgment, &premises, &mut Solver::new(world, budget))?.clone());
        }
        finished.push(index);
    }
    Ok(Partial { shown: Derivation { nodes }, error })
}

fn rule_for<'s>(goal: &Judgment, premises: &[&Judgment], solver: &mut Solver<'s>) -> Result<&'s Rc<Rule>> {
    for rule in solver.candidates(goal) {
        let Some(mut attempt) = Attempt::begin(rule, goal, solver).map(Attempt::for_checking) else { continue };
        let mut premises = premises.iter();
        loop {
            match (attempt.next(goal, solver)?, premises.next()) {
                (Need::Done(_), None) => return Ok(rule),
                (Need::Premise(wanted), Some(given))
                    if wanted.subject == given.subject && attempt.supply(given.output.as_ref(), goal, solver) => {}
                _ => break,
            }
        }
    }
    let judgment = goal.print(solver.world, &mut solver.world.printer().cut_after(100));
    Err(Error::new(crate::base::error::Code::Type, format!("no rule concludes `{judgment}`")).at(goal.subject.span()))
}
