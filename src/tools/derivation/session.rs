//! The derivations of a whole session.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::TypeSystem;
use crate::notation::document::Partial;
use crate::rules::{Derivation, Judgment, JudgmentKind, Solver, World};
use crate::term::{Op, Symbol, Term};

/// `:derive session`: SessType, unless types are off, and SessEval. `session` is an `Op::Session`, as written.
pub fn of_session(world: &World, session: &Term, budget: &mut Budget) -> Result<Partial<Vec<Derivation>>> {
    let session = world.scope().for_judgments().term(&with_distinct_types(world, session))?;
    if let Some(earlier) =
        session.free_variables().iter().find(|name| name.name().is_some_and(|name| name.as_str().contains('@')))
    {
        let error = Error::new(Code::Scope, "the rules for sessions reach only the latest definition of a name");
        return Err(error.at(earlier.span()).hint("give the earlier definition a name of its own"));
    }
    let typed = match world.settings.types {
        TypeSystem::Off => None,
        TypeSystem::Simple | TypeSystem::Hm => Some(JudgmentKind::SessType),
        TypeSystem::Poly | TypeSystem::SystemF => {
            let error = Error::new(Code::Type, "the typing of a session is derived under `simple` and `hm` only");
            return Err(error.hint("use `:types hm`, or `:types off` for its evaluation alone"));
        }
    };
    let mut derived = Partial { shown: Vec::new(), error: None };
    for kind in typed.into_iter().chain([JudgmentKind::SessEval]) {
        let goal = Judgment::goal(
            kind,
            if kind == JudgmentKind::SessEval { session.without_type_arguments() } else { session.clone() },
        );
        let Partial { shown, error } = Solver::new(world, budget).derive(goal)?;
        derived.shown.push(shown);
        derived.error = error;
        if derived.error.is_some() {
            break;
        }
    }
    Ok(derived)
}

/// Each `abstype` is a new type, but the rules know types by name. So one that reuses a name gets a prime.
fn with_distinct_types(world: &World, session: &Term) -> Term {
    let mut taken: FxHashSet<Symbol> = session.nodes().filter_map(Term::name).collect();
    let (mut versions, mut messages) = (FxHashMap::<Symbol, Vec<Symbol>>::default(), Vec::new());
    for link in std::iter::successors(Some(session), |link| link.children().get(1)) {
        let Some(message) = link.children().first() else { break };
        if let Some(name) = (*message.op() == Op::Abstype).then(|| message[0][0].name()).flatten() {
            let in_library = (1..).map(|version| Symbol::new(&format!("{name}@{version}")));
            let earlier = versions
                .entry(name)
                .or_insert_with(|| in_library.take_while(|name| world.globals.find_type(*name).is_some()).collect());
            let is_taken = |name| taken.contains(&name) || world.globals.find_type(name).is_some();
            let own = if earlier.is_empty() { name } else { name.fresh(is_taken) };
            taken.insert(own);
            earlier.push(own);
        }
        messages.push(renamed(message, &versions, false));
    }
    messages.into_iter().rfold(Term::leaf(Op::Session), |rest, message| Term::new(Op::Session, [message, rest]))
}

/// In a type, a capital name is read as a variable, even if it is a type's.
fn renamed(term: &Term, versions: &FxHashMap<Symbol, Vec<Symbol>>, is_type: bool) -> Term {
    let meant = |name: Symbol| match name.as_str().split_once('@') {
        Some((stem, version)) => {
            versions.get(&Symbol::new(stem))?.get(version.parse::<usize>().ok()?.checked_sub(1)?).copied()
        }
        None => versions.get(&name)?.last().copied(),
    };
    term.rewrite(&mut |node| match node.op() {
        Op::TypeName(name) => meant(*name).map(|own| node.with_op(Op::TypeName(own))),
        Op::Var(name) if is_type => meant(*name).map(|own| node.with_op(Op::Var(own))),
        Op::Annotation => Some(node.map_children(|written| renamed(written, versions, true))),
        Op::Abstype => {
            let parts = node.children().iter().enumerate();
            Some(node.with_children(parts.map(|(index, part)| renamed(part, versions, index < 2))))
        }
        _ => None,
    })
}
