//! Judges a case of a `property` that a file declares.

use super::judge::{Fault, Finding, Judge, MOST_ANSWERS, MOST_NODES, MOST_STEPS};
use super::unknown;
use crate::base::wording::series;
use crate::notation::grammar::{Inhabitants, SortId};
use crate::rules::language::Property;
use crate::rules::{Judgment, JudgmentKind};
use crate::term::{Op, Term};

pub fn goal(kind: JudgmentKind, row: Term) -> Judgment {
    Judgment { kind, context: Term::leaf(Op::Seq), subject: row, output: None }
}

/// The results of a case make the next, so that a claim about one step is tested all along a reduction.
pub fn finding(judge: &Judge, inhabitants: &Inhabitants, property: &Property, case: &Term) -> Finding {
    let (mut path, mut finding) = (vec![case.clone()], Finding::Silent);
    while let Some(case) = path.last().filter(|case| path.len() <= MOST_STEPS && case.size() < MOST_NODES) {
        let Some(instances) = instances(judge, inhabitants, property, case) else {
            return if path.len() == 1 { Finding::Undecided } else { finding };
        };
        for instance in &instances {
            let follows = judge.counted(|solver, found| {
                solver.try_solve(goal(property.follows, instance.clone())).map(|answer| found.extend(answer))
            });
            match follows.as_deref() {
                Some([]) => {
                    return Finding::Fails(Fault { witness: Some(case.clone()), ..fault(judge, property, instance) });
                }
                Some(_) if matches!(finding, Finding::Silent) => finding = Finding::Holds,
                Some(_) => {}
                None => finding = Finding::Undecided,
            }
        }
        let next = instances.first().map(|instance| successor(judge, property, instance));
        let Some(next) = next.filter(|next| !path.contains(next)) else { break };
        path.push(next);
    }
    finding
}

/// The rows in which the assumptions hold. What the rules leave open, such as a type variable, is given a value.
fn instances(judge: &Judge, inhabitants: &Inhabitants, property: &Property, case: &Term) -> Option<Vec<Term>> {
    judge.counted(|solver, found| {
        let open = goal(property.assumed, solver.unknowns.adopt(case));
        solver.each_answer(open, false, &mut |solver, answer, _| {
            let (mark, mut turn) = (solver.mark(), 0);
            // Taking turns keeps two open types apart.
            let mut choose = |sort: SortId, _: &[_], _| {
                let mut small = inhabitants.small(sort);
                small.retain(|own| own.free().is_empty());
                turn += 1;
                small.get((turn - 1) % small.len().max(1)).cloned().or_else(|| inhabitants.smallest(sort))
            };
            for (own, value) in
                property.variables.iter().zip(answer.subject.children()).filter(|own| !own.1.is_ground())
            {
                solver.fill_term(value, own.sort, inhabitants, &[], &mut choose)?;
            }
            found.extend(Some(solver.unknowns.resolve(&answer.subject)).filter(Term::is_ground));
            solver.undo(mark);
            Ok(found.len() < MOST_ANSWERS)
        })
    })
}

/// Each result takes the place of the last given value of its sort that comes before it.
fn successor(judge: &Judge, property: &Property, instance: &Term) -> Term {
    let (variables, values) = (&property.variables, instance.children());
    let mut next: Vec<Term> = variables
        .iter()
        .zip(values)
        .map(|(own, value)| if own.is_derived { unknown() } else { value.clone() })
        .collect();
    for (at, result) in variables.iter().enumerate().rev().filter(|(_, own)| own.is_derived) {
        let takes = |given: &usize| {
            let own = &variables[*given];
            !own.is_derived && own.sort == result.sort && judge.language.grammar.has(own.sort, &values[at])
        };
        if let Some(given) = (0..at).rfind(takes) {
            next[given] = values[at].clone();
        }
    }
    Term::new(Op::Seq, next)
}

fn fault(judge: &Judge, property: &Property, instance: &Term) -> Fault {
    let values = property.variables.iter().zip(instance.children());
    let values = series(values.map(|(own, value)| format!("{} is {}", own.name, judge.shown(value))), "and");
    let derived = judge.ask(|solver| solver.derive(goal(property.assumed, instance.clone())));
    let premises = derived.iter().flat_map(|derived| &derived.shown.nodes).filter(|node| node.depth == 1);
    let place = if values.is_empty() { values } else { format!("where {values}, ") };
    Fault {
        message: format!("{place}it does not follow that {}", property.claim),
        evidence: premises.map(|node| judge.whole(&node.judgment)).collect(),
        witness: None,
    }
}
