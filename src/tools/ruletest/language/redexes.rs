//! The left sides of the rules that run terms. A term that is built around one is likely to make that rule fire.

use std::rc::Rc;

use fastrand::Rng;

use crate::notation::grammar::{Grammar, Meta, RoleKind, SortId};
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
        for rule in language.rules[kind.index()]
            .all
            .iter()
            .filter(|rule| rule.written.premises.iter().all(|own| own.kind != kind))
        {
            let written = rule.written.conclusion.subject.rewrite(&mut |node| without_context(language, node));
            let is_plain = |node: &Term| *node.op() != Op::Ellipsis && grammar.meta_of(node.op()).is_none();
            let is_term =
                grammar.productions_for(sort, written.op()).next().is_some() && !written.children().is_empty();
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
    /// With an unknown for each metavariable, and with binders whose names are not `taken`. Where the rule has a value,
    /// there may as well stand a term that will come to one, such as a variable.
    pub fn instance(&self, taken: &dyn Fn(Symbol) -> bool, rng: &mut Rng, solver: &mut Solver) -> Term {
        self.with(Vec::new(), rng.bool(), taken, rng, solver)
    }

    /// If it is like `(λx.e) v` or `let x = v in e`: its binder's name and body.
    fn binder(&self, grammar: &Grammar) -> Option<(Symbol, Symbol)> {
        let mut binders = self.written.nodes().filter_map(Term::as_binder);
        let (name, body) = binders.next().filter(|_| binders.next().is_none() && self.values(grammar).len() == 1)?;
        Some((name, body.name()?))
    }

    pub fn can_host(&self, grammar: &Grammar) -> bool {
        self.binder(grammar).is_some()
    }

    /// The metavariables that stand for some terms only, each with its sort.
    fn values(&self, grammar: &Grammar) -> Vec<(Symbol, SortId)> {
        let names = self.written.free_variables().into_iter().filter_map(|own| own.name());
        let sorted = names.filter_map(|name| Some((name, grammar.metavariable(name.as_str(), false)?.1)));
        sorted.filter(|(_, sort)| grammar.overlaps(*sort, self.sort) && !grammar.is_subset(self.sort, *sort)).collect()
    }

    /// An instance inside the host's binder, whose variable stands for all its values of one sort. A program can name what
    /// is made as it runs, such as a location, in no other way.
    pub fn hosted(
        &self,
        host: &Redex,
        taken: &dyn Fn(Symbol) -> bool,
        rng: &mut Rng,
        solver: &mut Solver,
    ) -> Option<Term> {
        let grammar = &solver.language().grammar;
        let ((name, body), values) = (host.binder(grammar)?, self.values(grammar));
        let (variable, sort) = (name.fresh(taken), rng.choice(&values)?.1);
        let shared = values.iter().filter(|own| own.1 == sort).map(|(name, _)| (*name, Term::var(variable))).collect();
        let inner = self.with(shared, rng.bool(), &|name| taken(name) || name == variable, rng, solver);
        Some(host.with(vec![(name, Term::var(variable)), (body, inner)], false, taken, rng, solver))
    }

    /// `known` has the metavariables whose values are fixed already.
    fn with(
        &self,
        mut known: Vec<(Symbol, Term)>,
        keeps_sorts: bool,
        taken: &dyn Fn(Symbol) -> bool,
        rng: &mut Rng,
        solver: &mut Solver,
    ) -> Term {
        let values = self.values(&solver.language().grammar);
        let sort_of = |name: Symbol| values.iter().find(|own| own.0 == name).map(|own| own.1);
        for name in self.written.nodes().filter_map(|node| node.as_binder()).map(|(name, _)| name) {
            let new = name.fresh(|new| taken(new) || known.iter().any(|(_, own)| own.name() == Some(new)));
            known.push((name, Term::var(new)));
        }
        for name in self.written.free_variables().iter().filter_map(Term::name) {
            let narrower = sort_of(name);
            // A condition of the rule may ask for two to be the same.
            let twin =
                known.iter().find(|(other, _)| narrower.is_some() && sort_of(*other) == narrower && rng.u8(..4) == 0);
            let value = match (twin, narrower) {
                (Some((_, twin)), _) => twin.clone(),
                (_, Some(sort)) if keeps_sorts => solver.unknown_of(sort),
                _ => solver.unknowns.fresh(),
            };
            known.push((name, value));
        }
        filled(&self.written, &known)
    }
}

fn filled(written: &Term, known: &[(Symbol, Term)]) -> Term {
    let value = written.name().and_then(|name| known.iter().find(|(own, _)| *own == name)).map(|(_, value)| value);
    match (written.op(), value) {
        (Op::Var(_), Some(value)) => value.clone(),
        (Op::Bind(own), Some(value)) => Term::bind(value.name().unwrap_or(*own), filled(&written[0], known)),
        (op, _) => Term::new(op.clone(), written.children().iter().map(|child| filled(child, known))),
    }
}
