//! The engines that run rule files: `natural`, `env` and `steps`. Their values are terms.

use rustc_hash::FxHashMap;

use super::{Evaluator, ValueShape};
use crate::base::error::Result;
use crate::base::limits::{Budget, deep};
use crate::notation::dialect::Construct;
use crate::rules::{Judgment, JudgmentKind, Relation, Solver, Stepper, World};
use crate::term::{Op, Term, context};

pub struct ByRules<'w> {
    world: &'w World,
    kind: JudgmentKind,
    /// What each shared part was read back as. The part is kept so that its address stays its own.
    read: FxHashMap<usize, (Term, Term)>,
}

impl<'w> ByRules<'w> {
    pub fn new(world: &'w World, kind: JudgmentKind) -> Self {
        ByRules { world, kind, read: FxHashMap::default() }
    }

    /// With closures closed by substitution, and with constants for the fixed points that they stand for.
    fn term_for(&mut self, value: &Term, budget: &mut Budget) -> Result<Term> {
        if let Some((_, term)) = self.read.get(&value.address()) {
            return Ok(term.clone());
        }
        budget.check_memory(0)?;
        let is_shared = value.is_worth_remembering();
        let term = match (value.op(), value.children()) {
            (Op::Closure, [code, context]) => {
                let entries =
                    code.free_variables().into_iter().filter_map(|variable| context::lookup(context, variable.name()?));
                let values = entries.filter_map(|entry| Some((entry[0].name()?, &entry[1])));
                let values = values
                    .map(|(name, value)| Ok((name, deep(|| self.term_for(value, budget))?)))
                    .collect::<Result<Vec<_>>>()?;
                deep(|| self.term_for(code, budget))?.substitute_all(&values)
            }
            (Op::Fix, [binder]) if let Some((name, body)) = binder.as_binder() => {
                let mut globals = self.world.globals.versions(name).filter(|constant| constant.fixed().is(value));
                match globals.next() {
                    Some(constant) => Term::leaf(Op::Const(constant.id)),
                    None if self.world.syntax.has(Construct::Local) => {
                        Term::local_constant(name, deep(|| self.term_for(body, budget))?)
                    }
                    None => value.try_map_children(|part| self.term_for(part, budget))?,
                }
            }
            _ => value.try_map_children(|part| self.term_for(part, budget))?,
        };
        self.read.extend(is_shared.then(|| (value.address(), (value.clone(), term.clone()))));
        Ok(term)
    }
}

impl Evaluator for ByRules<'_> {
    type Handle = Term;

    fn start(&mut self, term: &Term, _: &mut Budget) -> Result<Term> {
        Ok(if self.kind == JudgmentKind::Interpret {
            Term::new(Op::Closure, [term.clone(), context::empty()])
        } else {
            term.clone()
        })
    }

    fn force(&mut self, handle: &Term, budget: &mut Budget) -> Result<(Term, ValueShape<Term>)> {
        let solver = &mut Solver::new(self.world, budget);
        let value = match (self.kind, handle.op()) {
            (JudgmentKind::Step, _) => {
                let normal = Stepper::new(handle, Relation::of(self.world), solver).normalise(solver)?;
                solver.check_normal_form(&normal).map(|()| Some(normal))?
            }
            (JudgmentKind::Interpret, Op::Closure) => {
                solver.solve(Judgment { context: handle[1].clone(), ..Judgment::goal(self.kind, handle[0].clone()) })?
            }
            (JudgmentKind::Interpret, _) => None,
            _ => solver.solve(Judgment::goal(self.kind, handle.clone()))?,
        };
        let value = value.unwrap_or_else(|| handle.clone());
        let shape = match (value.op(), value.children()) {
            (Op::Pair, [first, second]) => ValueShape::Pair(first.clone(), second.clone()),
            (Op::Inl, [content]) => ValueShape::Inl(content.clone()),
            (Op::Inr, [content]) => ValueShape::Inr(content.clone()),
            (Op::Abs, [name, content]) if let Some(name) = name.name() => ValueShape::Abs(name, content.clone()),
            (Op::Tuple, items) => ValueShape::Tuple(items.to_vec()),
            (Op::Record, _) => {
                ValueShape::Record(value.fields().map(|(label, content)| (label, content.clone())).collect())
            }
            _ => ValueShape::Whole,
        };
        Ok((value, shape))
    }

    fn read_back(&mut self, handle: &Term, budget: &mut Budget) -> Result<Term> {
        if self.kind == JudgmentKind::Step { Ok(handle.clone()) } else { self.term_for(handle, budget) }
    }
}
