//! The terms that a counterexample may shrink to.

use super::generate::{grounded, is_proved, typing};
use super::trial::{Trial, type_of, with_solver};
use crate::rules::{Relation, World};
use crate::term::{Number, Op, Term, context};
use crate::tools::ruletest::shrink::nodes;

/// The term itself, whose types may yet shrink; what it reduces to; and the term with a part exchanged.
/// `stock` holds small values, of as many types as may be.
pub fn of(world: &World, term: &Term, stock: &[Term]) -> Vec<Term> {
    let mut all = exchanges(term, stock);
    if let Some(trial) = Trial::new(world, term.clone()) {
        all.extend(trial.steps(Relation::Unrestricted).iter().map(|step| step.result.clone()));
    }
    // Parts that must have one type can only change together.
    for (part, other) in parts(term).into_iter().flat_map(|part| stock.iter().take(4).map(move |other| (part, other))) {
        all.push(term.rewrite(&mut |node| (node == part).then(|| other.clone())));
    }
    all.push(term.clone());
    all.retain(|candidate| candidate.free().is_empty() && nodes(candidate) <= nodes(term));
    all.into_iter().flat_map(|candidate| [reannotated(world, &candidate), Some(candidate)]).flatten().collect()
}

fn exchanges(term: &Term, stock: &[Term]) -> Vec<Term> {
    let mut all = Vec::new();
    if is_whole(term) {
        all.extend(parts(term).into_iter().chain(stock).filter(|other| other.size() <= term.size()).cloned());
        all.extend(
            term.as_number().filter(|number| **number > Number::ZERO).map(|number| Term::number(number - Number::ONE)),
        );
    }
    // A tuple, record or object may do with one item fewer.
    let items = if matches!(term.op(), Op::Tuple | Op::Record | Op::Object) { term.children().len() } else { 0 };
    let without = |index| term.with_children([&term.children()[..index], &term.children()[index + 1..]].concat());
    all.extend((0..items).filter(|_| items > 1).map(without));
    for (index, child) in term.children().iter().enumerate().filter(|(index, child)| may_change(term, *index, child)) {
        all.extend(exchanges(child, stock).into_iter().map(|other| term.with_child(index, other)));
    }
    all
}

/// Whether a node is a term that can stand anywhere, and not some scaffolding of its parent.
pub fn is_whole(node: &Term) -> bool {
    !matches!(node.op(), Op::Bind(_) | Op::Label(_) | Op::Field | Op::Seq | Op::Method | Op::Annotation)
}

/// A `letrec` defines abstractions, and a tuple's component is named by a numeral.
fn may_change(parent: &Term, index: usize, child: &Term) -> bool {
    let is_definition = *parent.op() == Op::Seq && index + 1 < parent.children().len() && *child.op() == Op::Lam;
    *child.op() != Op::Annotation && !is_definition && (*parent.op() != Op::Project || index == 0)
}

fn parts(term: &Term) -> Vec<&Term> {
    let children = term.children().iter().filter(|child| *child.op() != Op::Annotation);
    children.flat_map(|child| is_whole(child).then_some(child).into_iter().chain(parts(child))).collect()
}

/// With the type arguments that the term needs. `None` if it has no type.
pub fn annotated(world: &World, term: &Term) -> Option<Term> {
    if term.nodes().any(|node| *node.op() == Op::Annotation) {
        reannotated(world, term)
    } else {
        type_of(world, term).map(|_| term.clone())
    }
}

/// With the type arguments that the term needs now, and no more. `None` if it has none, or no type.
fn reannotated(world: &World, term: &Term) -> Option<Term> {
    with_solver(world, |solver| {
        let open =
            term.rewrite(&mut |node| (*node.op() == Op::Annotation).then(|| node.with_child(0, solver.store.fresh())));
        let any = solver.store.fresh();
        (!open.is(term) && is_proved(typing(&context::empty(), &open, &any), solver))
            .then(|| grounded(&open, solver))?
    })
}
