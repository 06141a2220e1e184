//! When a written judgment is the one that a rule asks for: up to the order of a context and the names of binders.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rules::{Judgment, JudgmentKind};
use crate::term::store::TypeStore;
use crate::term::{Op, Symbol, Term, context};

/// How many letters are tried for the variable of a `∀`.
const MOST_LETTERS: usize = 32;

/// Whether the two have the same inputs. It may solve unknowns even where it says no.
pub fn same_inputs(store: &mut TypeStore, wanted: &Judgment, given: &Judgment) -> bool {
    wanted.kind == given.kind && wanted.subject == given.subject && same_context(store, wanted, given)
}

pub fn same_output(store: &mut TypeStore, wanted: &Judgment, given: &Judgment) -> bool {
    match wanted.output.as_ref().zip(given.output.as_ref()) {
        Some((one, other)) if wanted.kind == JudgmentKind::TermType => one == other || store.unify(one, other),
        Some((one, other)) => one == other,
        None => true,
    }
}

/// An interpreter's context is a list. Any other is a function, except that a type hides an earlier one.
pub fn same_context(store: &mut TypeStore, wanted: &Judgment, given: &Judgment) -> bool {
    let (mut mine, mut theirs) = (&wanted.context, &given.context);
    while mine != theirs {
        match (mine.children(), theirs.children()) {
            _ if wanted.kind == JudgmentKind::Interpret => return false,
            ([my_rest, one], [their_rest, other]) if context::key(one) == context::key(other) => {
                if !same_entry(store, one, other) {
                    return false;
                }
                (mine, theirs) = (my_rest, their_rest);
            }
            _ => return same_in_any_order(store, mine, theirs),
        }
    }
    true
}

fn same_in_any_order(store: &mut TypeStore, wanted: &Term, given: &Term) -> bool {
    let split = |all| context::latest_first(all).partition::<Vec<&Term>, _>(|entry| *entry.op() == Op::Represents);
    let ((my_types, mine), (their_types, theirs)) = (split(wanted), split(given));
    let mut by_name: FxHashMap<_, _> = theirs.iter().map(|entry| (context::key(entry), *entry)).collect();
    my_types == their_types
        && mine.len() == theirs.len()
        && mine.iter().all(|one| by_name.remove(&context::key(one)).is_some_and(|other| same_entry(store, one, other)))
}

pub fn same_entry(store: &mut TypeStore, wanted: &Term, given: &Term) -> bool {
    if (wanted.op(), given.op()) != (&Op::HasType, &Op::HasType) {
        return wanted == given;
    }
    // Generalisation gives a set of variables, which one may write in any order.
    let is_generalised = matches!(wanted[1].op(), Op::Stored(_));
    wanted[1] == given[1]
        || store.unify(&wanted[1], &given[1])
        || is_generalised && {
            let (mut body, mut bound) = (&given[1], Vec::new());
            while let (Op::Forall, [binder]) = (body.op(), body.children()) {
                bound.extend(binder.name());
                body = &binder[0];
            }
            let others =
                body.free_variables().into_iter().filter(|free| free.name().is_some_and(|name| !bound.contains(&name)));
            let fixed = context::from_entries(others.map(|free| Term::new(Op::HasType, [free.clone(), free])));
            let in_order = store.generalise(&fixed, body);
            !bound.is_empty() && store.unify(&wanted[1], &in_order)
        }
}

/// The conclusion with its binders renamed as its premises have them, in the ways that might matter.
pub fn renamings(conclusion: &Judgment, premises: &[&Judgment]) -> Vec<Judgment> {
    let mut all = Vec::new();
    let subject = Renamer::new(conclusion, premises).rename(&conclusion.subject, 0);
    all.extend((!subject.is(&conclusion.subject)).then(|| Judgment { subject, ..conclusion.clone() }));
    if let (Some(output), [premise]) = (&conclusion.output, premises)
        && let (Op::Forall, [binder], Some(body)) = (output.op(), output.children(), &premise.output)
    {
        let is_taken = |name| [output, body, &conclusion.context].iter().any(|term| term.free().contains(name));
        let letters = body.free_variables().into_iter().filter_map(|variable| variable.name());
        let letters = letters.filter(|name| !output.free().contains(*name)).take(MOST_LETTERS);
        for letter in letters.chain([Symbol::new("X").fresh(is_taken)]) {
            let output = Some(output.with_child(0, binder.rename_binder(letter)));
            all.push(Judgment { output, ..conclusion.clone() });
        }
    }
    all
}

/// A method's binder lies this far below its object.
const DEEPEST_BINDER: usize = 3;

struct Renamer<'a> {
    /// The premises that add names to the context, with those names. Each is used once.
    opened: Vec<(&'a Term, Vec<Symbol>)>,
}

impl<'a> Renamer<'a> {
    fn new(conclusion: &Judgment, premises: &[&'a Judgment]) -> Renamer<'a> {
        let known: FxHashSet<Symbol> = context::latest_first(&conclusion.context).filter_map(context::key).collect();
        let opened = premises.iter().map(|premise| {
            let names = context::entries(&premise.context).into_iter().filter_map(context::key);
            (&premise.subject, names.filter(|name| !known.contains(name)).collect::<Vec<_>>())
        });
        Renamer { opened: opened.filter(|(_, names)| !names.is_empty()).collect() }
    }

    fn rename(&mut self, term: &Term, depth: usize) -> Term {
        if term.as_binder().is_none() {
            let is_part = depth == 0 || depth < DEEPEST_BINDER && matches!(term.op(), Op::Field | Op::Method);
            return if is_part { term.map_children(|child| self.rename(child, depth + 1)) } else { term.clone() };
        }
        let is_body = |body: &Term, subject: &Term| {
            body == subject || *body.op() == Op::Seq && (body.children().contains(subject) || subject.free().is_empty())
        };
        let found = self.opened.iter().enumerate().find_map(|(at, (subject, names))| {
            let (binder, body) = with_names(term, names)?;
            is_body(&body, subject).then_some((at, binder))
        });
        found.map_or_else(
            || term.clone(),
            |(at, binder)| {
                self.opened.remove(at);
                binder
            },
        )
    }
}

/// A run of binders with these names, if none captures anything, and the body under them.
fn with_names(term: &Term, names: &[Symbol]) -> Option<(Term, Term)> {
    let Some((name, rest)) = names.split_first() else { return Some((term.clone(), term.clone())) };
    term.as_binder().filter(|_| !term.free().contains(*name))?;
    let binder = term.rename_binder(*name);
    let (inner, body) = crate::base::limits::deep(|| with_names(&binder[0], rest))?;
    Some((binder.with_child(0, inner), body))
}
