//! The first exercises of a course: free variables, substitution and α-equivalence.

use super::{Answer, Session};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::notation::Query;
use crate::term::{Op, Term};

impl Session {
    pub(super) fn free(&self, query: &Query) -> Result<Answer> {
        let variables = self.bare_term(query, true)?.free_variables();
        let names: Vec<&str> = variables.iter().filter_map(Term::name).map(|name| name.as_str()).collect();
        Ok(Answer::text(format!("{{{}}}", names.join(", "))))
    }

    /// The names are resolved afterwards, so that `x` may be replaced even where a constant is called that.
    pub(super) fn substitute(&self, query: &Query) -> Result<Answer> {
        if !query.term.nodes().any(|node| *node.op() == Op::Subst) {
            let error = Error::syntax("expected a substitution in this term").at(query.term.span());
            return Err(error.hint("write `t[u/x]` or `t{x := u}`, with no space before the bracket"));
        }
        let term = carried_out(&query.term)?;
        Ok(Answer::text(self.world().printer().print(&self.bare_term(&Query { term, ..query.clone() }, true)?)))
    }

    pub(super) fn alpha(&self, left: &Term, right: &Term) -> Result<Answer> {
        let mut scope = self.world().scope().open(true);
        Ok(Answer::text((scope.term(left)? == scope.term(right)?).to_string()))
    }
}

/// The term with its substitutions made, innermost first.
fn carried_out(term: &Term) -> Result<Term> {
    /// A row of substitutions can double a term at each one.
    const MOST_NODES: usize = 1_000_000;
    let term = deep(|| term.try_map_children(carried_out))?;
    let (Op::Subst, [body, variable, value]) = (term.op(), term.children()) else { return Ok(term) };
    let result = body.substitute(variable.name().expect("a substitution names its variable"), value);
    if result.size() > MOST_NODES {
        return Err(Error::limit("this substitution gives a term of more than a million nodes").at(term.span()));
    }
    Ok(result)
}
