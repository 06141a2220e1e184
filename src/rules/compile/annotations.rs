//! Any binder of a term may be annotated, and none has to be. A user's rule need not provide for both.

use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::term::{Op, Symbol, Term, context};

/// Gives a typing rule the annotations that it leaves out, and takes from another rule those that say nothing.
pub fn settle_annotations(
    conclusion: &mut Judgment,
    premises: &mut [Judgment],
    in_conditions: impl Fn(Symbol) -> bool,
) {
    if conclusion.kind == JudgmentKind::TermType {
        conclusion.subject = annotated(&conclusion.subject, premises, &in_conditions);
        return;
    }
    let judgments = premises.iter_mut().chain([conclusion]);
    let mut places: Vec<&mut Term> =
        judgments.flat_map(|judgment| judgment.output.iter_mut().chain([&mut judgment.subject])).collect();
    let nodes: Vec<Term> = places.iter().flat_map(|place| place.nodes()).cloned().collect();
    // The type in `x:A.M` is idle if it stands nowhere but on that same binder, which keeps its annotation anyway.
    let is_idle = |binder: &Term| {
        let Some(written @ Op::Var(name)) = binder.annotation().map(Term::op) else { return false };
        let is_same = |node: &&Term| node.op() == binder.op() && node.annotation() == binder.annotation();
        !in_conditions(*name)
            && nodes.iter().filter(|node| node.op() == written).count() == nodes.iter().filter(is_same).count()
    };
    for place in &mut places {
        **place = without(place, &is_idle);
    }
}

/// With `x:A` for each bare binder `x` to which a premise gives the type `A`, so that a wrong annotation is refused.
fn annotated(term: &Term, premises: &[Judgment], in_conditions: &impl Fn(Symbol) -> bool) -> Term {
    let term = term.map_children(|child| annotated(child, premises, in_conditions));
    let (Op::Bind(name), [body]) = (term.op(), term.children()) else { return term };
    let mut entries = premises.iter().flat_map(|premise| premise.context.children());
    let Some(entry) = entries.find(|entry| *entry.op() == Op::HasType && context::key(entry) == Some(*name)) else {
        return term;
    };
    // A condition may make the type a scheme, which no annotation equals; a group's binders take none.
    let is_of_group = matches!(body.op(), Op::Seq) || body.nodes().any(|node| *node.op() == Op::Ellipsis);
    if is_of_group || entry[1].nodes().filter_map(Term::name).any(in_conditions) {
        return term;
    }
    term.with_children([body.clone(), Term::new(Op::Annotation, [entry[1].clone()])])
}

fn without(term: &Term, is_idle: &impl Fn(&Term) -> bool) -> Term {
    let inner = term.map_children(|child| without(child, is_idle));
    if is_idle(term) { inner.with_children([inner[0].clone()]) } else { inner }
}
