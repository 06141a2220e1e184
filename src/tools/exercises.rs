//! The first exercises of a course: free variables, substitution, α-equivalence and brackets.

use super::query::bare_term;
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::notation::Query;
use crate::rules::World;
use crate::term::{Op, Term};

pub fn free(world: &World, query: &Query) -> Result<String> {
    let variables = bare_term(world, query, true)?.free_variables();
    let names: Vec<&str> = variables.iter().filter_map(Term::name).map(|name| name.as_str()).collect();
    Ok(format!("{{{}}}", names.join(", ")))
}

/// The names are resolved afterwards, so that `x` may be replaced even where a constant is called that.
pub fn substitute(world: &World, query: &Query) -> Result<Term> {
    if !query.term.nodes().any(|node| *node.op() == Op::Subst) {
        let error = Error::syntax("expected a substitution in this term").at(query.term.span());
        return Err(error.hint("write `t[u/x]` or `t{x := u}`, with no space before the bracket"));
    }
    bare_term(world, &Query { term: carried_out(&query.term)?, ..query.clone() }, true)
}

pub fn alpha(world: &World, left: &Term, right: &Term) -> Result<String> {
    let mut scope = world.scope().open(true);
    Ok((scope.term(left)? == scope.term(right)?).to_string())
}

pub fn brackets(world: &World, query: &Query) -> Result<String> {
    Ok(world.printer().fully_bracketed().print(&bare_term(world, query, true)?))
}

/// The term with its substitutions made, innermost first.
pub(super) fn carried_out(term: &Term) -> Result<Term> {
    /// A row of substitutions can double a term at each one.
    const MOST_NODES: usize = 1_000_000;
    if *term.op() != Op::Subst {
        return deep(|| term.try_map_children(carried_out));
    }
    let (body, replacements) = term.replacements();
    let replacement = |(name, value): (&Term, &Term)| {
        Ok((name.name().expect("a substitution names its variable"), deep(|| carried_out(value))?))
    };
    let values = replacements.into_iter().map(replacement).collect::<Result<Vec<_>>>()?;
    let result = deep(|| carried_out(body))?.substitute_all(&values);
    if result.size() > MOST_NODES {
        return Err(Error::limit("this substitution gives a term of more than a million nodes").at(term.span()));
    }
    Ok(result)
}
