//! Whether a state has a type, where the type of its term depends on the store beside it.
//!
//! The roles do not say how a store is typed. But if the typing judgment has a context with the store's names, some
//! such context must fit both the term and what the store holds.

use super::judge::Judge;
use crate::base::error::{Error, Result};
use crate::notation::grammar::{Grammar, RoleKind, SortId, SortKind};
use crate::rules::{Judgment, Solver};
use crate::term::{Op, Term};

pub fn has_store(state: &Term) -> bool {
    stores(state).next().is_some()
}

/// The parts of a state that are contexts with an entry.
fn stores(state: &Term) -> impl Iterator<Item = &Term> {
    state.children().iter().filter(|part| matches!(part.op(), Op::Entries(_)) && !part.children().is_empty())
}

/// Whether the state could be the subject of the typing, whose unknowns are held fixed. `None` if the rules do not say.
pub fn keeps_type(judge: &Judge, typing: &Judgment, state: &Term) -> Result<Option<bool>> {
    let (language, grammar) = (judge.language, &judge.language.grammar);
    if !state.is_ground() {
        return Ok(None);
    }
    let subject = language.subject_of(state);
    let Some((notation, role)) = language.role(RoleKind::Types, &subject).filter(|own| own.0 == typing.kind.index())
    else {
        return Ok(None);
    };
    let fixed = judge.whole(typing).rewrite(&mut |node| match node.op() {
        Op::Unknown(number) => Some(Term::var(format!("?{number}").as_str().into())),
        _ => node.is_ground().then(|| node.clone()),
    });
    let (sorts, given) = (grammar.places(notation), grammar.notations[notation].given);
    let contexts = || (0..given).filter(|at| *at != role.subject);
    let mut whole = fixed.with_child(role.subject, subject.clone());
    let judged = judge.counted(|solver, found| {
        let mut contents = Vec::new();
        for part in state.children().iter().filter(|part| *state != subject && **part != subject) {
            let entries = part.entries().1;
            let is_named = |entry: &&Term| subject.nodes().any(|node| node == entry.key());
            if let Some(at) = contexts().find(|at| !entries.is_empty() && grammar.has(sorts[*at], part)) {
                whole = whole.with_child(at, part.clone());
            } else if let Some((at, typing)) =
                contexts().find_map(|at| Some((at, typing_of(grammar, sorts[at], &entries, solver)?)))
            {
                contents.extend(
                    entries.into_iter().zip(typing.entries().1).map(|(held, typed)| (held.clone(), typed[1].clone())),
                );
                solver.pinned.push(typing.clone());
                whole = whole.with_child(at, typing);
            } else if entries.iter().any(is_named) || entries.is_empty() && !part.children().is_empty() {
                found.push(None);
                return Ok(());
            }
        }
        let result = (given..sorts.len()).find(|at| !matches!(fixed[*at].op(), Op::Entries(_))).unwrap_or(given);
        let about = |term: &Term, its_type: &Term| {
            whole.with_child(role.subject, term.clone()).with_child(result, its_type.clone())
        };
        let mut goals = vec![whole.clone()];
        for (held, its_type) in &contents {
            // Some books give a location the type that the store typing has for it, and not a reference to that.
            let (mark, own) = (solver.mark(), Term::var("?own".into()));
            let is_whole_type = solver.unknowns.unify(its_type, &own) && all_hold(&[about(held.key(), &own)], solver)?;
            solver.undo(mark);
            let content = held.children().get(1).filter(|own| !is_whole_type && grammar.has(sorts[role.subject], own));
            goals.extend(content.map(|content| about(content, its_type)));
        }
        found.push(Some(all_hold(&goals, solver)?));
        Ok(())
    });
    judged.and_then(|mut only| only.pop()).ok_or_else(|| Error::limit("the typing ran out of fuel"))
}

/// A context of the sort with an unknown for each of the store's locations, if its entries are about such names.
fn typing_of(grammar: &Grammar, sort: SortId, store: &[&Term], solver: &mut Solver) -> Option<Term> {
    let SortKind::Context { order, entry, is_named: true } = grammar.sorts[sort].kind else { return None };
    let production = &grammar.productions[*grammar.sorts[entry].productions.first()?];
    let [key, _] = production.child_sorts().collect::<Vec<_>>()[..] else { return None };
    let is_location = |held: &&Term| grammar.has(key, held.key());
    (!store.is_empty() && store.iter().all(is_location) && !grammar.is_bound(key)).then(|| {
        let typed = |held: &&Term| Term::new(production.op.clone(), [held.key().clone(), solver.unknowns.fresh()]);
        Term::with_entries(order, Term::leaf(Op::Entries(order)), store.iter().map(typed))
    })
}

/// Whether some values of their unknowns make all the judgments true.
fn all_hold(wholes: &[Term], solver: &mut Solver) -> Result<bool> {
    let Some((first, rest)) = wholes.split_first() else { return Ok(true) };
    let (goal, mut holds) =
        (solver.language().judgment(&solver.unknowns.resolve(first)).expect("it is a typing"), false);
    solver.each_answer(goal, false, &mut |solver, _, _| {
        let mark = solver.mark();
        holds = all_hold(rest, solver)?;
        solver.undo(mark);
        Ok(!holds)
    })?;
    Ok(holds)
}
