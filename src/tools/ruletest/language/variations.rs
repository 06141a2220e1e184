//! Cases that are like a given one: smaller, with a part left open, or with other names for its binders.

use fastrand::Rng;

use super::sorts::Sorts;
use super::unknown;
use crate::base::limits::deep;
use crate::notation::grammar::{Inhabitants, SortId};
use crate::term::{Op, Symbol, Term};

/// How many names the binders of a sort choose among, where they are meant to hide one another.
const FEW_NAMES: usize = 3;

/// The case with one part exchanged, or with all the copies of one.
pub fn exchanges(case: &Term, sorts: &[Option<SortId>], all: &Sorts) -> Vec<Term> {
    let mut found = Vec::new();
    for (at, sort) in sorts.iter().enumerate().filter_map(|(at, sort)| Some((at, (*sort)?))) {
        found.extend(within(&case[at], sort, &[], all).into_iter().map(|other| case.with_child(at, other)));
        // Parts that must agree, such as two types, can only change together.
        for (_, part, sort) in places(&case[at], sort, &all.inhabitants) {
            if case.nodes().filter(|node| **node == part).nth(1).is_some() {
                let others = replacements(&part, sort, &[], all).into_iter();
                found.extend(others.map(|other| case.rewrite(&mut |node| (*node == part).then(|| other.clone()))));
            }
        }
    }
    found
}

fn replacements(term: &Term, sort: SortId, scope: &[Symbol], all: &Sorts) -> Vec<Term> {
    let fits = |part: &Term| part.as_binder().is_none() && all.language.grammar.has(sort, part);
    let parts = term.nodes().skip(1).cloned().chain(scope.iter().map(|name| Term::var(*name)));
    let lesser = term.as_number().into_iter().flat_map(|number| [number / 2, number - 1, -number]).map(Term::number);
    parts
        .chain(lesser)
        .filter(fits)
        .chain(all.inhabitants.small(sort))
        .filter(|own| own.size() <= term.size())
        .collect()
}

fn within(term: &Term, sort: SortId, scope: &[Symbol], all: &Sorts) -> Vec<Term> {
    if let Some((name, body)) = term.as_binder() {
        let bodies = within(body, sort, &[scope, &[name]].concat(), all);
        return bodies.into_iter().map(|body| term.with_child(0, body)).collect();
    }
    let mut found = replacements(term, sort, scope, all);
    let without = |at: usize| term.with_children([&term.children()[..at], &term.children()[at + 1..]].concat());
    found.extend((0..term.children().len()).filter(|_| *term.op() == Op::Seq).map(without));
    // A binder goes, and one of the other parts takes the place of its variable.
    for (name, body) in
        term.nodes().take(4).filter_map(Term::as_binder).filter(|(name, body)| body.free().contains(*name))
    {
        let values = term.children().iter().filter(|part| part.as_binder().is_none());
        found.extend(values.map(|value| body.substitute(name, value)));
    }
    for (at, (child, sort)) in all.inhabitants.parts(term, sort).into_iter().enumerate() {
        found.extend(deep(|| within(child, sort, scope, all)).into_iter().map(|other| term.with_child(at, other)));
    }
    found
}

/// Each part of a term, with the way to it and its sort.
fn places(term: &Term, sort: SortId, inhabitants: &Inhabitants) -> Vec<(Vec<usize>, Term, SortId)> {
    let (mut found, mut pending) = (Vec::new(), vec![(Vec::new(), term, sort)]);
    while let Some((way, part, sort)) = pending.pop() {
        let inner = if part.as_binder().is_some() { vec![(&part[0], sort)] } else { inhabitants.parts(part, sort) };
        pending
            .extend(inner.into_iter().enumerate().map(|(at, (child, sort))| ([&way[..], &[at]].concat(), child, sort)));
        found.extend(part.as_binder().is_none().then(|| (way, part.clone(), sort)));
    }
    found
}

fn opened(term: &Term, way: &[usize]) -> Term {
    way.split_first().map_or_else(unknown, |(at, rest)| term.with_child(*at, deep(|| opened(&term[*at], rest))))
}

/// The case with `?` for each part of this sort.
pub fn without_sort(
    case: &Term,
    sorts: &[Option<SortId>],
    unwanted: Option<SortId>,
    inhabitants: &Inhabitants,
) -> Term {
    let bare = |(value, sort): (&Term, &Option<SortId>)| {
        let all = sort.iter().flat_map(|sort| places(value, *sort, inhabitants)).filter(|own| Some(own.2) == unwanted);
        // The inner ones first, while the ways to them are still there.
        all.collect::<Vec<_>>().iter().rfold(value.clone(), |value, (way, ..)| opened(&value, way))
    };
    case.with_children(case.children().iter().zip(sorts).map(bare))
}

/// The case with `?` for so many of its parts.
pub fn reopened(
    case: &Term,
    sorts: &[Option<SortId>],
    count: usize,
    inhabitants: &Inhabitants,
    rng: &mut Rng,
) -> Option<Term> {
    let given: Vec<(usize, SortId)> = sorts.iter().enumerate().filter_map(|(at, sort)| Some((at, (*sort)?))).collect();
    (0..count).try_fold(case.clone(), |case, _| {
        let (at, sort) = *rng.choice(&given)?;
        let (way, ..) = rng.choice(places(&case[at], sort, inhabitants))?;
        Some(case.with_child(at, opened(&case[at], &way)))
    })
}

/// The case with the letters that its sorts declare for its binders. If they `may_hide`, they hide one another where they can,
/// which finds out a substitution or a lookup that the file has spelt out.
pub fn renamed(case: &Term, all: &Sorts, may_hide: bool, rng: &mut Rng) -> Term {
    fn walk(term: &Term, scope: &mut Vec<Symbol>, choose: &mut dyn FnMut(&Term, &[Symbol]) -> Option<Symbol>) -> Term {
        let Some((own, _)) = term.as_binder() else { return term.map_children(|child| walk(child, scope, choose)) };
        let name = choose(term, scope).unwrap_or(own);
        scope.push(name);
        let body = walk(&term.rename_binder(name)[0], scope, choose);
        scope.pop();
        term.rebound(name, body)
    }
    let grammar = &all.language.grammar;
    walk(case, &mut Vec::new(), &mut |binder, scope| {
        let name = binder.name()?;
        let (_, sort) =
            grammar.metavariable(name.as_str().trim_start_matches(|next: char| !next.is_alphanumeric()), false)?;
        let names = (0..).map_while(|place| all.inhabitants.atom(sort, place)?.name());
        let mut names = names.filter(|name| !binder.free().contains(*name));
        if may_hide { names.nth(rng.usize(..FEW_NAMES) / 2) } else { names.find(|name| !scope.contains(name)) }
    })
}
