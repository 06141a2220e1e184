//! Writes a tree of tests as a term of the core. Each node takes the place of the pattern that it comes from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decide::{Branch, Decision, Found, PartId};
use super::{Clause, Head};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::notation::library;
use crate::notation::scope::library_constant;
use crate::term::globals::Globals;
use crate::term::{Binary, Names, Op, Style, Symbol, Term};

/// A larger body that several branches lead to becomes a function, or nested matches would grow exponentially.
const LARGEST_COPIED: usize = 12;
const MOST_NODES: usize = 5_000_000;

struct Emitter<'a> {
    decision: &'a Decision,
    clauses: &'a [Clause],
    globals: &'a Globals,
    span: Span,
    /// The names that a new variable must not capture, and the latest that was made of each letter.
    taken: Names,
    latest: FxHashMap<Symbol, Symbol>,
    /// The term that selects each part.
    selectors: Vec<Term>,
    /// The variable for the content of each part that a `case` takes apart.
    contents: FxHashMap<PartId, Symbol>,
    /// For each body that has become a function: its name, and its parameters.
    shared: FxHashMap<usize, (Symbol, Vec<Symbol>)>,
}

pub fn emit(decision: &Decision, subjects: &[Term], clauses: &[Clause], span: Span, globals: &Globals) -> Result<Term> {
    let terms = subjects.iter().chain(clauses.iter().map(|clause| &clause.body));
    let taken = terms.fold(Names::default(), |taken, term| taken.union(term.free()));
    let (latest, contents, shared) = Default::default();
    let mut emitter =
        Emitter { decision, clauses, globals, span, taken, latest, selectors: subjects.to_vec(), contents, shared };
    for part in subjects.len()..decision.parts.len() {
        let selector = emitter.selector(part)?;
        emitter.selectors.push(selector);
    }
    let mut branches: Vec<Term> = Vec::new();
    for node in &decision.nodes {
        branches.push(emitter.branch(node, &branches)?);
    }
    let core = emitter.with_shared_bodies(branches.pop().expect("a tree has a root"));
    if core.size() > MOST_NODES {
        return Err(Error::limit("this match has too many combinations of patterns").at(span));
    }
    Ok(core)
}

fn node(op: Op, children: impl IntoIterator<Item = Term>, span: Span) -> Term {
    Term::written(op, children.into_iter().collect(), span, Style::Plain)
}

fn function(name: Symbol, body: Term) -> Term {
    let span = body.span();
    node(Op::Lam, [Term::bind(name, body)], span)
}

impl Emitter<'_> {
    fn fresh(&mut self, letter: &str) -> Symbol {
        let letter = Symbol::new(letter);
        let name = self.latest.get(&letter).unwrap_or(&letter).fresh(|name| self.taken.contains(name));
        self.latest.insert(letter, name);
        self.taken = self.taken.union(&Names::of(name));
        name
    }

    fn place(&self, part: PartId) -> Span {
        self.decision.parts[part].asked.as_ref().map_or(self.span, |(_, span)| *span)
    }

    /// The part, at the place of its first pattern, which is what a type error about it should point to.
    fn subject(&self, part: PartId) -> Term {
        self.selectors[part].placed(self.place(part))
    }

    fn call(&self, name: &str, part: PartId) -> Result<Term> {
        let span = self.place(part);
        Ok(node(Op::App, [library_constant(self.globals, name, span, Style::Generated)?, self.subject(part)], span))
    }

    fn representation(&self, part: PartId, head: &Head) -> Term {
        let Head::Constructor(all, _) = head else { return self.subject(part) };
        node(Op::Rep, [node(Op::TypeName(all.type_name), [], self.place(part)), self.subject(part)], self.place(part))
    }

    fn content(&mut self, part: PartId) -> Symbol {
        let name = self.contents.get(&part).copied().unwrap_or_else(|| self.fresh("z"));
        self.contents.insert(part, name);
        name
    }

    fn selector(&mut self, part: PartId) -> Result<Term> {
        let (whole, head, at) = self.decision.parts[part].origin.as_ref().expect("only a subject has no origin");
        let span = self.place(*whole);
        let product = match head {
            Head::Cons => return self.call([library::HEAD, library::TAIL][*at], *whole),
            _ if head.is_only_one() => self.representation(*whole, head),
            _ => node(Op::Var(self.content(*whole)), [], span),
        };
        let rest = (0..*at).fold(product, |product, _| node(Op::Snd, [product], span));
        Ok(if at + 1 < head.arity() { node(Op::Fst, [rest], span) } else { rest })
    }

    /// `done` holds the terms of the earlier nodes.
    fn branch(&mut self, branch: &Branch, done: &[Term]) -> Result<Term> {
        let span = self.span;
        let (part, cases, otherwise) = match branch {
            Branch::Fail => return Ok(node(Op::Fail, [], span)),
            Branch::Clause(found) => return Ok(self.body(found)),
            Branch::Test { part, cases, otherwise } => (*part, cases, otherwise),
        };
        let choice =
            |test, yes: usize, no| Term::written(Op::If, [test, done[yes].clone(), no].into(), span, Style::Sugared);
        let last = done[otherwise.unwrap_or(cases[cases.len() - 1].1)].clone();
        match &cases[0] {
            (Head::Boolean(_), yes) => Ok(choice(self.subject(part), *yes, last)),
            (Head::Nil, yes) => Ok(choice(self.call(library::NULL, part)?, *yes, last)),
            (Head::Number(_) | Head::Text(_), _) => {
                cases.iter().try_rfold(last, |no, (head, yes)| Ok(choice(self.equality(part, head)?, *yes, no)))
            }
            (head, _) => {
                let content = self.content(part);
                Ok(cases[..cases.len() - 1].iter().enumerate().rfold(last, |rest, (index, (_, own))| {
                    let union =
                        if index == 0 { self.representation(part, head) } else { node(Op::Var(content), [], span) };
                    node(Op::Case, [union, Term::bind(content, done[*own].clone()), Term::bind(content, rest)], span)
                }))
            }
        }
    }

    fn equality(&self, part: PartId, head: &Head) -> Result<Term> {
        let span = self.place(part);
        Ok(match head {
            Head::Number(number) => {
                let sides = [self.subject(part), node(Op::Num(number.clone()), [], span)];
                Term::written(Op::Binary(Binary::Eq), sides.into_iter().collect(), span, Style::Sugared)
            }
            Head::Text(literal) => node(Op::App, [self.call(library::STRING_EQUAL, part)?, literal.clone()], span),
            _ => unreachable!("only numbers and strings are compared"),
        })
    }

    fn body(&mut self, found: &Found) -> Term {
        let body = &self.clauses[found.clause].body;
        let used = found.variables.iter().filter(|(name, _)| body.free().contains(*name));
        let values: Vec<(Symbol, Term)> =
            used.clone().map(|(name, part)| (*name, self.selectors[*part].clone())).collect();
        let mut term = if self.decision.uses[found.clause] > 1 && body.size() > LARGEST_COPIED {
            self.call_of_shared(found.clause, &values)
        } else {
            body.substitute_in_place(&values)
        };
        // A pattern says something of the type even if nothing is selected from it. An unused argument says that.
        let selected = used.map(|(_, part)| *part).chain(found.shapes.iter().map(|(part, _)| *part));
        let selected_from: FxHashSet<PartId> =
            selected.filter_map(|part| Some(self.decision.parts[part].origin.as_ref()?.0)).collect();
        for (part, head) in found.shapes.iter().filter(|(part, _)| !selected_from.contains(part)) {
            let span = self.place(*part);
            term = match head {
                Head::Unit => self.checking(
                    self.subject(*part),
                    Some(Term::new(Op::Annotation, [node(Op::UnitType, [], span)])),
                    term,
                ),
                Head::Pair => self.checking(node(Op::Fst, [self.subject(*part)], span), None, term),
                _ => self.checking(self.representation(*part, head), None, term),
            };
        }
        found.annotations.iter().fold(term, |term, (part, annotation)| {
            self.checking(self.selectors[*part].placed(annotation.span()), Some(annotation.clone()), term)
        })
    }

    /// `(λ_:A.body) argument`
    fn checking(&self, argument: Term, annotation: Option<Term>, body: Term) -> Term {
        let (unused, span) = (Symbol::new("_").fresh(|name| body.free().contains(name)), body.span());
        let binder = Term::new(Op::Bind(unused), [body].into_iter().chain(annotation));
        node(Op::App, [node(Op::Lam, [binder], span), argument], span)
    }

    /// With no variables the function takes `()`, so that by value too it waits until it is chosen.
    fn call_of_shared(&mut self, clause: usize, values: &[(Symbol, Term)]) -> Term {
        if !self.shared.contains_key(&clause) {
            let name = self.fresh("k");
            self.shared.insert(clause, (name, values.iter().map(|(name, _)| *name).collect()));
        }
        let ((name, parameters), span) = (&self.shared[&clause], self.clauses[clause].body.span());
        let value_of = |name: &Symbol| values.iter().find(|(own, _)| own == name).map(|(_, value)| value.clone());
        let arguments =
            parameters.iter().filter_map(value_of).chain(parameters.is_empty().then(|| node(Op::Unit, [], span)));
        arguments.fold(node(Op::Var(*name), [], span), |call, argument| node(Op::App, [call, argument], span))
    }

    fn with_shared_bodies(&self, tree: Term) -> Term {
        let shared = self
            .clauses
            .iter()
            .enumerate()
            .filter_map(|(index, clause)| Some((self.shared.get(&index)?, &clause.body)));
        shared.rfold(tree, |tree, ((name, parameters), body)| {
            let unused = parameters.is_empty().then(|| Symbol::new("_").fresh(|name| body.free().contains(name)));
            let body = parameters.iter().chain(&unused).rfold(body.clone(), |body, name| function(*name, body));
            node(Op::App, [function(*name, tree), body], self.span)
        })
    }
}
