//! In the session of a language file, a defined name is short for its term. Any other name is the language's to explain.

use crate::base::error::{Error, Result};
use crate::notation::grammar::{Grammar, Membership};
use crate::term::globals::Globals;
use crate::term::{Op, Symbol, Term};

/// Each definition can double a term.
const MOST_NODES: usize = 5_000_000;

/// A name is left as it is where a context gives it a meaning, or where its term cannot stand.
pub fn written_out(grammar: &Grammar, globals: &Globals, term: &Term) -> Result<Term> {
    if globals.constants().is_empty() {
        return Ok(term.clone());
    }
    let entries =
        term.nodes().filter(|node| matches!(node.op(), Op::Entries(_))).filter_map(|node| node.children().get(1));
    let keys: Vec<Symbol> = entries.filter_map(|entry| entry.children().first()?.name()).collect();
    let names = term.free_variables().into_iter().filter_map(|variable| variable.name());
    let defined: Vec<(Symbol, Term)> =
        names.filter_map(|name| Some((name, globals.find_constant(name)?.body.clone()))).collect();
    let unhidden: Vec<(Symbol, Term)> = defined.iter().filter(|(name, _)| !keys.contains(name)).cloned().collect();
    let without = |at: usize| [&unhidden[..at], &unhidden[at + 1..]].concat();
    let choices = [unhidden.clone(), defined].into_iter().chain((0..unhidden.len()).map(without));
    let starts = [grammar.starts.judgment, grammar.starts.message, grammar.starts.any];
    for whole in choices.map(|values| term.substitute_all(&values)) {
        if whole.size() > MOST_NODES {
            return Err(
                Error::limit("with its definitions written out, this has more than 5,000,000 nodes").at(term.span())
            );
        } else if starts.iter().any(|sort| grammar.membership(&whole, *sort) != Membership::No) {
            return Ok(whole);
        }
    }
    let error = Error::syntax("a defined name stands here both for its term and for itself").at(term.span());
    Err(error.hint("give the definition another name"))
}
