//! The constructs of a dialect, as the forms from which all its small terms are made.

use fastrand::Rng;

use super::sketch::{Sketch, sketch};
use super::trial::with_solver;
use super::variations::annotated;
use crate::rules::{JudgmentKind, World};
use crate::term::{Number, Op, Symbol, Term, context};
use crate::tools::ruletest::forms::{Form, Kinds, hole};
use crate::tools::ruletest::shrink::nodes;

/// A rule has few sketches, and this many draws bring them all.
const DRAWS: usize = 64;

pub struct Constructs<'w> {
    world: &'w World,
    /// The subjects of the typing rules, with numerals up to 1 and their type arguments left open.
    outlines: Vec<(Term, usize)>,
}

impl<'w> Constructs<'w> {
    pub fn new(world: &'w World) -> Constructs<'w> {
        let (mut outlines, random) = (Vec::new(), &mut Rng::with_seed(0));
        for rule in world.rules.in_force(world, JudgmentKind::TermType) {
            let draws = with_solver(world, |solver| {
                Vec::from_iter((0..DRAWS).filter_map(|_| sketch(rule, &context::empty(), solver, random)))
            });
            for own in draws.iter().map(|own| (outline(own), own.holes.len())) {
                let is_small = own.0.nodes().filter_map(Term::as_number).all(|number| *number <= Number::ONE);
                outlines.extend((is_small && !outlines.contains(&own)).then_some(own));
            }
        }
        Constructs { world, outlines }
    }
}

fn outline(sketch: &Sketch) -> Term {
    sketch.term.rewrite(&mut |node| match node.op() {
        Op::Var(name) => sketch.holes.iter().position(|own| own.name == *name).map(hole),
        Op::Annotation => Some(node.with_child(0, Term::leaf(Op::UnitType))),
        _ => None,
    })
}

/// The outline with binders that hide nothing in scope. Each hole's own scope is noted.
fn renamed(outline: &Term, scope: &[Symbol], scopes: &mut [Vec<Symbol>]) -> Term {
    match outline.op() {
        Op::Unknown(part) => {
            scopes[*part as usize] = scope.to_vec();
            outline.clone()
        }
        Op::Bind(name) => {
            let name = name.fresh(|name| scope.contains(&name));
            let binder = outline.rename_binder(name);
            binder.with_child(0, renamed(&binder[0], &[scope, &[name]].concat(), scopes))
        }
        _ => outline.map_children(|child| renamed(child, scope, scopes)),
    }
}

impl Kinds for Constructs<'_> {
    /// The variables in scope.
    type Kind = Vec<Symbol>;

    fn forms(&self, scope: &Vec<Symbol>) -> Vec<Form<Vec<Symbol>>> {
        let constructs = self.outlines.iter().map(|(outline, holes)| {
            let mut parts = vec![Vec::new(); *holes];
            let size = nodes(outline).saturating_sub(*holes).max(1);
            Form { outline: renamed(outline, scope, &mut parts), size, parts }
        });
        scope.iter().map(|name| Form::leaf(Term::var(*name), 1)).chain(constructs).collect()
    }

    /// A closed part that has no type gives none to any term around it.
    fn admits(&self, _: &Vec<Symbol>, term: &Term) -> bool {
        !term.free().is_empty() || annotated(self.world, term).is_some()
    }
}
