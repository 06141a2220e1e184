//! Resolves the names in what a directive is given, and types it if it is to be run.

use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::TypeSystem;
use crate::notation::Query;
use crate::rules::World;
use crate::term::{Term, context};
use crate::types::{TypingGoal, dispatch};

pub fn closed_goal(world: &World, query: &Query) -> Result<TypingGoal> {
    goal(world, query, false).map_err(|error| {
        let is_just_open = error.code == Code::Scope && error.hints.is_empty() && goal(world, query, true).is_ok();
        error.hints(
            is_just_open.then(|| "give a free variable its type, as in `x:A ⊢ t`, or let `:infer` find it".to_owned()),
        )
    })
}

pub fn goal(world: &World, query: &Query, may_be_open: bool) -> Result<TypingGoal> {
    let mut scope = world.scope().open(may_be_open).with_abbreviations(&world.named_contexts);
    let context = query.context.as_ref().map_or(Ok(context::empty()), |written| scope.context(written))?;
    let term = scope.term_in(&context, &query.term)?;
    let expected = query.expected.as_ref().map(|written| scope.type_term(written)).transpose()?;
    Ok(TypingGoal { context, term, expected })
}

/// The resolved term of a query that may have neither a context nor a type.
pub fn bare_term(world: &World, query: &Query, may_be_open: bool) -> Result<Term> {
    let context = query.context.iter().filter(|context| !context.children().is_empty());
    if let Some(extra) = context.chain(&query.expected).next() {
        let error = Error::syntax("expected a term alone, with no context or type").at(extra.span());
        return Err(error.hint("`:type`, `:derive type` and `:infer` take those"));
    }
    tracing::debug_span!("scope").in_scope(|| world.scope().open(may_be_open).term(&query.term))
}

/// A term as the engines take it, and its type unless types are off.
pub fn runnable(world: &World, query: &Query, budget: &Budget) -> Result<(Term, Option<Term>)> {
    require_dialect(world)?;
    let term = bare_term(world, query, world.dialect().open_terms)?;
    let goal = TypingGoal { context: context::empty(), term, expected: None };
    let infer = || tracing::debug_span!("types").in_scope(|| dispatch::infer(world, &goal, &mut budget.without_fuel()));
    let its_type = (world.settings.types != TypeSystem::Off).then(infer).transpose();
    Ok((goal.term.without_type_arguments(), its_type.map_err(with_way_out)?))
}

pub fn with_way_out(error: Error) -> Error {
    if error.code == Code::Type { error.hint("`:types off` (or `--types off`) runs it anyway") } else { error }
}

/// For what only the engines and the inference of the built-in dialects can do.
pub fn require_dialect(world: &World) -> Result<()> {
    let error = || {
        Error::new(Code::Scope, "this directive is for the built-in dialects")
            .hint("a language file has `:derive`, `:all`, `:type`, `:steps`, `:graph` and `:trace`")
    };
    if world.rules.language.is_some() { Err(error()) } else { Ok(()) }
}
