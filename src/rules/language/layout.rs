//! Finds which places of each judgment its rules compute from the others. A file does not say.
//!
//! Any place may still be asked for. But where the inputs are known, a premise is asked without its outputs, as in
//! the built-in dialects: rules can then share it, and no unknown is made.

use rustc_hash::FxHashSet;

use super::draft::{Draft, Phrase, stems};
use crate::base::error::{Error, Result};
use crate::notation::grammar::{Grammar, Meta, RoleKind};
use crate::rules::{Judgment, JudgmentKind};
use crate::term::{Binary, Op, Term};

/// How the places of a judgment go into a [`Judgment`]: the last ones are its output, the input that best tells the
/// rules apart is its subject, and the others are its context.
pub struct Layout {
    pub kind: JudgmentKind,
    pub op: Op,
    pub places: usize,
    pub inputs: usize,
    pub subject: usize,
    /// Whether the rules compute the outputs from the inputs, and none asks for its own conclusion.
    pub is_directed: bool,
}

impl Layout {
    /// One place is itself, and any other number a row.
    pub fn arrange<T: Clone>(&self, places: &[T], row: impl Fn(Vec<T>) -> T) -> (T, T, Option<T>) {
        let packed = |mut parts: Vec<T>| if parts.len() == 1 { parts.remove(0) } else { row(parts) };
        let context = (0..self.inputs).filter(|at| *at != self.subject).map(|at| places[at].clone()).collect();
        (
            packed(context),
            places[self.subject].clone(),
            (self.inputs < self.places).then(|| packed(places[self.inputs..].to_vec())),
        )
    }

    pub fn split(&self, places: &[Term]) -> Judgment {
        let (context, subject, output) = self.arrange(places, |parts| Term::new(Op::Seq, parts));
        Judgment { kind: self.kind, context, subject, output }
    }

    /// The whole judgment, with `?` for an output that is not known.
    pub fn join(&self, judgment: &Judgment) -> Term {
        let unpacked = |packed: Option<&Term>, count: usize| match packed {
            Some(only) if count == 1 => vec![only.clone()],
            Some(row) if row.children().len() == count => row.children().to_vec(),
            _ => vec![Term::leaf(Op::Unknown(0)); count],
        };
        let mut places = unpacked(Some(&judgment.context), self.inputs - 1);
        places.insert(self.subject, judgment.subject.clone());
        Term::new(
            self.op.clone(),
            places.into_iter().chain(unpacked(judgment.output.as_ref(), self.places - self.inputs)),
        )
    }
}

/// Each judgment starts with as few inputs as it could have, and gets one more whenever a rule of it cannot do with them.
pub fn layouts(grammar: &Grammar, drafts: &[Draft]) -> Result<Vec<Layout>> {
    let count = grammar.notations.len();
    let sizes: Vec<usize> = (0..count).map(|notation| grammar.places(notation).len()).collect();
    (0..count).try_for_each(|notation| check_notation(grammar, notation, sizes[notation]))?;
    let mut inputs: Vec<usize> = grammar.notations.iter().map(|notation| notation.given.max(1)).collect();
    let is_open = |inputs: &[usize], notation: usize| {
        inputs[notation] <= sizes[notation] && !grammar.notations[notation].is_function
    };
    while let Some(draft) =
        drafts.iter().find(|draft| is_open(&inputs, draft.notation) && !is_directed(grammar, draft, &inputs))
    {
        inputs[draft.notation] += 1;
    }
    let layout = |notation: usize| {
        let (own, places) = (&grammar.notations[notation], sizes[notation]);
        let is_directed = inputs[notation] <= places;
        let inputs = if is_directed { inputs[notation] } else { (places - 1).max(1) };
        let heads = |place: &usize| {
            let parts =
                drafts.iter().filter(|draft| draft.notation == notation).map(|draft| &draft.conclusion.term[*place]);
            parts.filter(|part| part.name().is_none()).map(Term::op).collect::<FxHashSet<_>>().len()
        };
        let subject = own
            .roles
            .first()
            .map(|role| role.subject)
            .filter(|subject| *subject < inputs)
            .or((0..inputs).max_by_key(heads));
        let (kind, op) = (JudgmentKind::Declared(notation as u16), grammar.productions[own.production].op.clone());
        Layout { kind, op, places, inputs, subject: subject.unwrap_or(0), is_directed }
    };
    Ok((0..count).map(layout).collect())
}

fn check_notation(grammar: &Grammar, notation: usize, places: usize) -> Result<()> {
    let (own, sorts) = (&grammar.notations[notation], grammar.places(notation));
    let fault = |message: &str, hint: &str| Err(Error::syntax(message).at(own.declaration.span).hint(hint));
    let has_next = |subject: usize| sorts[own.given..].iter().any(|sort| grammar.overlaps(*sort, sorts[subject]));
    if own.is_function && places < 2 {
        fault("a function needs an argument", "its metavariables are declared under `syntax`")
    } else if own.roles.iter().any(|role| role.kind == RoleKind::Steps && !has_next(role.subject)) {
        fault(
            "a judgment that `steps` needs a result of the sort that it starts from",
            "for example `judgment e → e'     steps e to v`",
        )
    } else if !own.roles.is_empty() && own.given == places {
        fault("a judgment with a role needs a result after its term", "for example `judgment Γ ⊢ e : τ     types e`")
    } else {
        Ok(())
    }
}

/// Whether every metavariable has a value when it is needed, if each judgment has so many inputs.
fn is_directed(grammar: &Grammar, draft: &Draft, inputs: &[usize]) -> bool {
    let of = |terms: &[Term]| terms.iter().flat_map(|term| stems(grammar, term)).collect::<Vec<_>>();
    let (given, results) = draft.conclusion.term.children().split_at(inputs[draft.notation]);
    let mut known: FxHashSet<String> = of(given).into_iter().collect();
    // A binder that no input has gets a new name.
    known.extend(
        draft
            .conclusion
            .term
            .nodes()
            .filter(|node| node.as_binder().is_some())
            .flat_map(|binder| stems(grammar, &binder.with_children([]))),
    );
    let settle = |known: &mut FxHashSet<String>| {
        for condition in
            std::iter::repeat_n(&draft.above, draft.above.len()).flatten().filter(|phrase| phrase.notation.is_none())
        {
            let is_known = |terms: &[Term]| of(terms).iter().all(|stem| known.contains(stem));
            if gives_values(grammar, condition, is_known) {
                known.extend(stems(grammar, &condition.term));
            }
        }
    };
    for (premise, notation) in draft.above.iter().filter_map(|phrase| Some((phrase.term.children(), phrase.notation?)))
    {
        settle(&mut known);
        let asked = &premise[..inputs[notation].min(premise.len())];
        if !of(asked).iter().all(|stem| known.contains(stem)) || notation == draft.notation && asked == given {
            return false;
        }
        known.extend(of(premise));
    }
    settle(&mut known);
    let needs_unknowns = |node: &Term| matches!(grammar.meta_of(node.op()), Some(Meta::Instantiation(_)));
    of(results).iter().all(|stem| known.contains(stem)) && !results.iter().flat_map(Term::nodes).any(needs_unknowns)
}

/// Whether the condition gives all its metavariables values.
fn gives_values(grammar: &Grammar, condition: &Phrase, is_known: impl Fn(&[Term]) -> bool) -> bool {
    let (term, places) = (&condition.term, condition.term.children());
    if term.nodes().any(|node| matches!(grammar.meta_of(node.op()), Some(Meta::Instantiation(_)))) {
        return false;
    }
    match grammar.meta_of(term.op()) {
        Some(Meta::Arithmetic) if *term.op() != Op::Binary(Binary::Eq) => false,
        Some(Meta::Equal(true) | Meta::Arithmetic) => is_known(&places[..1]) || is_known(&places[1..]),
        Some(Meta::Entry(true) | Meta::InDomain(_) | Meta::Free(false)) => is_known(&places[1..]),
        Some(Meta::Fresh) => true,
        _ => false,
    }
}
