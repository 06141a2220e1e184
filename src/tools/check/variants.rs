//! Other ways to write a node that mean the same: with other names for its binders, or with its constants unfolded.

use super::nodes::WrittenNode;
use super::reducts::Reducts;
use super::resolve::Claim;
use crate::base::limits::Budget;
use crate::rules::{Judgment, JudgmentKind, Solver, World};
use crate::term::{Op, Symbol, Term, context};

/// How many ways to rename the binders of one judgment are tried, and with how many names.
const MOST_RENAMINGS: usize = 64;
const MOST_NAMES: usize = 6;
/// A binder of a rule lies no deeper than this in its conclusion.
const DEEPEST_BINDER: usize = 4;

/// The conclusion with its outer binders given names that its premises have.
pub fn renamed(conclusion: &Judgment, premises: &[&Judgment]) -> Vec<Judgment> {
    let whole = Term::new(Op::Seq, [conclusion.subject.clone()].into_iter().chain(conclusion.output.clone()));
    let judgment = |whole: Term| Judgment {
        subject: whole[0].clone(),
        output: whole.children().get(1).cloned(),
        ..conclusion.clone()
    };
    spellings(&whole, &names(premises, &whole), DEEPEST_BINDER).into_iter().skip(1).map(judgment).collect()
}

/// The node with one premise's result renamed, as where a closure is entered; and a typing with its constants unfolded.
pub fn of(world: &World, node: WrittenNode) -> Vec<(Judgment, Vec<Claim>)> {
    let premises: Vec<&Judgment> = node.premises.iter().filter_map(|premise| premise.judgment()).collect();
    let claims = || node.premises.iter().map(|premise| premise.claim.clone()).collect::<Vec<_>>();
    let mut all = Vec::new();
    for (at, premise) in node.premises.iter().enumerate().take(MOST_NAMES) {
        let Claim::Whole(own @ Judgment { output: Some(output), .. }) = premise.claim else { continue };
        for output in spellings(output, &names(&premises, output), 2).into_iter().skip(1) {
            let mut claims = claims();
            claims[at] = Claim::Whole(Judgment { output: Some(output), ..own.clone() });
            all.push((node.conclusion.clone(), claims));
        }
    }
    if node.conclusion.kind == JudgmentKind::TermType {
        let unfolded = |own: &Judgment| Judgment { subject: unfolded(world, &own.subject), ..own.clone() };
        let claim = |claim: Claim| if let Claim::Whole(own) = &claim { Claim::Whole(unfolded(own)) } else { claim };
        let has_constants = premises
            .iter()
            .chain([&node.conclusion])
            .any(|own| own.subject.nodes().any(|part| matches!(part.op(), Op::Const(_))));
        all.extend(has_constants.then(|| (unfolded(node.conclusion), claims().into_iter().map(claim).collect())));
    }
    all
}

pub fn unfolded(world: &World, term: &Term) -> Term {
    Reducts::new(Solver::new(world, &mut Budget::default()), false).unfolded(term)
}

/// The variables of the judgments, first those that the term lacks and the latest entries of their contexts.
fn names(judgments: &[&Judgment], term: &Term) -> Vec<Symbol> {
    let mut names: Vec<Symbol> = Vec::new();
    for own in judgments {
        let latest = context::latest_first(&own.context)
            .take(2)
            .filter(|_| *own.context.op() == Op::Context)
            .filter_map(context::key);
        let places = [&own.subject].into_iter().chain(&own.output).chain([&own.context]);
        for name in latest
            .chain(places.flat_map(Term::free_variables).filter_map(|variable| variable.name()).take(4 * MOST_NAMES))
        {
            names.extend((!names.contains(&name)).then_some(name));
        }
    }
    names.sort_by_key(|name| term.free().contains(*name));
    names.truncate(MOST_NAMES);
    names
}

/// The term itself first.
fn spellings(term: &Term, names: &[Symbol], depth: usize) -> Vec<Term> {
    let mut all = vec![term.clone()];
    let inner = if let Some((own, _)) = term.as_binder() {
        let is_apt = |name: &&Symbol| {
            **name != own
                && !term.free().contains(**name)
                && name.as_str().starts_with(char::is_alphabetic) == own.as_str().starts_with(char::is_alphabetic)
        };
        all.extend(names.iter().filter(is_apt).map(|name| term.rename_binder(*name)));
        // Only a run of binders is followed inside.
        if term[0].as_binder().is_some() { depth } else { return all }
    } else if let Some(inner) = depth.checked_sub(1).filter(|_| !names.is_empty()) {
        inner
    } else {
        return all;
    };
    for at in 0..term.children().len() {
        let with = |whole: &Term| {
            spellings(&whole[at], names, inner).into_iter().map(|part| whole.with_child(at, part)).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(with).take(MOST_RENAMINGS).collect();
    }
    all
}
