//! The left sides of the rules that run terms. A term that is built around one is likely to make that rule fire.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::notation::grammar::{Meta, RoleKind, SortId};
use crate::rules::language::Language;
use crate::rules::{Rule, Solver};
use crate::term::{Op, Symbol, Term};

pub struct Redex<'w> {
    pub rule: &'w Rc<Rule>,
    /// As it is written, with metavariables.
    written: Term,
    /// The sort of the terms that have types.
    sort: SortId,
}

/// Those that say more than a typing rule does: more than one construct, or a part of a narrower sort.
pub fn redexes(language: &Language) -> Vec<Redex<'_>> {
    let (grammar, mut all) = (&language.grammar, Vec::new());
    let Some((typing, role)) = language.role(RoleKind::Types, &super::unknown()) else { return all };
    let sort = grammar.places(typing)[role.subject];
    let runs = |at: &usize| grammar.notations[*at].roles.iter().any(|role| role.kind != RoleKind::Types);
    let running = (0..grammar.notations.len()).filter(runs).map(|at| language.layouts[at].kind).collect();
    for kind in language.reached_from(running).into_iter().filter(|kind| kind.index() != typing) {
        for rule in language.rules[kind.index()].all.iter().filter(|rule| rule.written.premises.iter().all(|own| own.kind != kind)) {
            let written = rule.written.conclusion.subject.rewrite(&mut |node| without_context(language, node));
            let is_plain = |node: &Term| *node.op() != Op::Ellipsis && grammar.meta_of(node.op()).is_none();
            let is_term = grammar.productions_for(sort, written.op()).next().is_some() && !written.children().is_empty();
            all.extend((is_term && written.nodes().all(is_plain)).then_some(Redex { rule, written, sort }));
        }
    }
    all
}

/// `e` for `E[e]`.
fn without_context(language: &Language, node: &Term) -> Option<Term> {
    let part = node.children().last().filter(|_| language.grammar.meta_of(node.op()) == Some(Meta::Plug))?;
    Some(part.rewrite(&mut |inner| without_context(language, inner)))
}

impl Redex<'_> {
    /// With an unknown for each metavariable, and with binders whose names are not `taken`.
    pub fn instance(&self, taken: &dyn Fn(Symbol) -> bool, solver: &mut Solver) -> Term {
        self.part(&self.written, taken, &mut FxHashMap::default(), solver)
    }

    fn part(&self, written: &Term, taken: &dyn Fn(Symbol) -> bool, known: &mut FxHashMap<Symbol, Term>, solver: &mut Solver) -> Term {
        let grammar = &solver.language().grammar;
        match written.op() {
            Op::Bind(name) => {
                let new = name.fresh(|new| taken(new) || known.values().any(|own| own.name() == Some(new)));
                known.insert(*name, Term::var(new));
                Term::bind(new, self.part(&written[0], taken, known, solver))
            }
            Op::Var(name) => {
                let sort = grammar.metavariable(name.as_str(), false).map(|(_, sort)| sort);
                let unknown = || match sort.filter(|own| grammar.overlaps(*own, self.sort) && !grammar.is_subset(self.sort, *own)) {
                    Some(narrower) => solver.unknown_of(narrower),
                    None => solver.unknowns.fresh(),
                };
                known.entry(*name).or_insert_with(unknown).clone()
            }
            op => Term::new(op.clone(), written.children().iter().map(|child| self.part(child, taken, known, solver))),
        }
    }
}
