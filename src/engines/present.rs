//! Turns what an engine computes into the term that is printed, evaluating its parts if `:values full` asks.

use super::{Evaluator, ValueShape};
use crate::base::error::{Code, Result};
use crate::base::limits::{Budget, SHOWN_ELEMENTS, SHOWN_NODES, deep};
use crate::base::settings::Values;
use crate::notation::dialect::Construct;
use crate::notation::library;
use crate::rules::World;
use crate::term::{ConstId, Style};
use crate::term::{Op, Symbol, Term};

/// Evaluates `term` and gives the value to print.
pub fn present<E: Evaluator>(evaluator: &mut E, world: &World, term: &Term, budget: &mut Budget) -> Result<Term> {
    let start = evaluator.start(term, budget)?;
    let (value, shape) = evaluator.force(&start, budget)?;
    if world.settings.values == Values::Canonical {
        return evaluator.read_back(&value, budget).map(plain_numerals);
    }
    Presenter { evaluator, world, budget, nodes_left: SHOWN_NODES }.value(&value, shape)
}

struct Presenter<'a, E> {
    evaluator: &'a mut E,
    world: &'a World,
    budget: &'a mut Budget,
    nodes_left: usize,
}

/// A part in canonical form, or the term that is printed for its failure.
type Forced<H> = std::result::Result<(H, ValueShape<H>), Term>;

impl<'a, E: Evaluator> Presenter<'a, E> {
    fn force(&mut self, handle: &E::Handle) -> Result<Forced<E::Handle>> {
        match self.evaluator.force(handle, self.budget) {
            Ok(forced) => Ok(Ok(forced)),
            Err(error) if error.code == Code::Fail => Ok(Err(Term::leaf(Op::Fail))),
            Err(error) if error.code == Code::Stuck && self.world.syntax.has(Construct::Errors) => {
                Ok(Err(Term::leaf(Op::TypeError)))
            }
            Err(error) => Err(error),
        }
    }

    fn part(&mut self, handle: &E::Handle) -> Result<Term> {
        if self.nodes_left == 0 {
            return Ok(Term::leaf(Op::Ellipsis));
        }
        let forced = self.force(handle)?;
        self.forced(forced)
    }

    fn node(&mut self, op: Op, parts: &[E::Handle]) -> Result<Term> {
        Ok(Term::new(op, parts.iter().map(|part| self.part(part)).collect::<Result<Vec<_>>>()?))
    }

    fn value(&mut self, value: &E::Handle, shape: ValueShape<E::Handle>) -> Result<Term> {
        self.nodes_left = self.nodes_left.saturating_sub(1);
        match shape {
            ValueShape::Whole => self.evaluator.read_back(value, self.budget).map(plain_numerals),
            ValueShape::Pair(first, second) => self.node(Op::Pair, &[first, second]),
            ValueShape::Inl(content) => self.node(Op::Inl, &[content]),
            ValueShape::Inr(content) => self.node(Op::Inr, &[content]),
            ValueShape::Tuple(items) => self.node(Op::Tuple, &items),
            ValueShape::Record(fields) => {
                let fields = fields.iter().map(|(label, content)| Ok(Term::field(*label, self.part(content)?)));
                Ok(Term::new(Op::Record, fields.collect::<Result<Vec<_>>>()?))
            }
            ValueShape::Abs(name, content) if name.as_str() == library::STRING_TYPE => self.string(name, &content),
            ValueShape::Abs(name, content) if let Some(constructors) = self.constructors(name) => {
                self.constructed(name, constructors, content)
            }
            ValueShape::Abs(name, content) if self.is_list(name) => self.list(name, content, SHOWN_ELEMENTS),
            ValueShape::Abs(name, content) => Ok(abstracted(name, self.part(&content)?)),
        }
    }

    /// `"text"`, unless a character fails or is none.
    fn string(&mut self, name: Symbol, content: &E::Handle) -> Result<Term> {
        let codes = match self.force(content)? {
            Ok((_, ValueShape::Abs(list, cells))) => self.list(list, cells, SHOWN_NODES)?,
            other => self.forced(other)?,
        };
        let is_character =
            |code: &Term| code.as_number().and_then(|code| char::from_u32(u32::try_from(code).ok()?)).is_some();
        if *codes.op() == Op::ListValue
            && codes.children().iter().all(|code| is_character(code) || *code.op() == Op::Ellipsis)
        {
            return Ok(Term::written(Op::ListValue, codes.children().into(), codes.span(), Style::Quoted));
        }
        Ok(abstracted(name, codes))
    }

    fn constructors(&self, name: Symbol) -> Option<&'a [ConstId]> {
        Some(&self.world.globals.abstract_type(name)?.constructors[..]).filter(|all| !all.is_empty())
    }

    /// `Node l x r`. A content that no constructor made, or that fails, is shown as the abstract value that it is.
    fn constructed(&mut self, name: Symbol, constructors: &[ConstId], whole: E::Handle) -> Result<Term> {
        let (mut content, mut index) = (whole.clone(), 0);
        while index + 1 < constructors.len() {
            match self.force(&content)? {
                Ok((_, ValueShape::Inl(inner))) => {
                    content = inner;
                    break;
                }
                Ok((_, ValueShape::Inr(inner))) => (content, index) = (inner, index + 1),
                _ => return Ok(abstracted(name, self.part(&whole)?)),
            }
        }
        let constructor = self.world.globals.constant(constructors[index]);
        let mut value = Term::leaf(Op::Const(constructor.id));
        for left in (0..constructor.constructor.as_ref().map_or(0, |(all, _)| all.all[index].1)).rev() {
            let field = match (left > 0).then(|| self.force(&content)).transpose()? {
                None => content.clone(),
                Some(Ok((_, ValueShape::Pair(field, rest)))) => {
                    content = rest;
                    field
                }
                Some(_) => return Ok(abstracted(name, self.part(&whole)?)),
            };
            value = Term::new(Op::App, [value, self.part(&field)?]);
        }
        Ok(value)
    }

    /// Whether the type's representation has the shape `1 ∪ (A × T(…))`.
    fn is_list(&self, name: Symbol) -> bool {
        let Some(found) = self.world.globals.abstract_type(name) else { return false };
        let representation = &found.representation;
        let (Op::Sum, [empty, cell]) = (representation.op(), representation.children()) else { return false };
        *empty.op() == Op::UnitType
            && *cell.op() == Op::Product
            && *cell[1].op() == Op::Named
            && cell[1][0].name() == Some(name)
    }

    /// `[a, b]`. A spine that does not end well is shown as the abstract value that it is.
    fn list(&mut self, name: Symbol, mut content: E::Handle, most: usize) -> Result<Term> {
        let mut items = Vec::new();
        let broken_end = loop {
            let cell = match self.force(&content)? {
                Ok((_, ValueShape::Inl(_))) => return Ok(Term::new(Op::ListValue, items)),
                Ok((_, ValueShape::Inr(cell))) => cell,
                other => break abstracted(name, self.forced(other)?),
            };
            if items.len() == most || self.nodes_left == 0 {
                return Ok(Term::new(Op::ListValue, items.into_iter().chain([Term::leaf(Op::Ellipsis)])));
            }
            let (head, tail) = match self.force(&cell)? {
                Ok((_, ValueShape::Pair(head, tail))) => (head, tail),
                other => break abstracted(name, Term::new(Op::Inr, [self.forced(other)?])),
            };
            items.push(self.part(&head)?);
            content = match self.force(&tail)? {
                Ok((_, ValueShape::Abs(next, content))) if next == name => content,
                other => break self.forced(other)?,
            };
        };
        let cons = |rest, item| abstracted(name, Term::new(Op::Inr, [Term::new(Op::Pair, [item, rest])]));
        Ok(items.into_iter().rfold(broken_end, cons))
    }

    fn forced(&mut self, forced: Forced<E::Handle>) -> Result<Term> {
        match forced {
            Ok((value, shape)) => deep(|| self.value(&value, shape)),
            Err(failure) => Ok(failure),
        }
    }
}

fn abstracted(name: Symbol, content: Term) -> Term {
    Term::new(Op::Abs, [Term::leaf(Op::TypeName(name)), content])
}

/// A result prints as `2` even if it was written `succ(succ(zero))`: a compiled engine keeps no spelling.
fn plain_numerals(value: Term) -> Term {
    value.rewrite(&mut |part| part.as_number().filter(|_| part.is_sugared()).cloned().map(Term::number))
}
