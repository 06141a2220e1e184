//! An element of D as a cell of a table: evaluated a few levels down, with ⊥ and the errors left where they stand.

use super::semantics::Semantics;
use crate::base::error::{Code, Result};
use crate::base::limits::Budget;
use crate::base::wording::shortened;
use crate::engines::values::{Environment, Value, for_table, name_of};
use crate::notation::dialect::Construct;
use crate::rules::World;
use crate::term::{Op, Style, Symbol, Term};

pub const BOTTOM: &str = "⊥";
/// Stands for what took more steps than `patience` allows.
pub const UNKNOWN: &str = "?";
pub const FUNCTION: &str = "λ…";

/// How many pairs, tuples or records are opened, one inside another.
const DEEPEST: usize = 5;
const MOST_NODES: usize = 100;
const WIDEST: usize = 100;

/// The steps that one cell may take. Each is an evaluation of its own, so each gets all of `--fuel`.
pub fn patience(budget: &Budget) -> u64 {
    budget.allowance().fuel.unwrap_or(50_000)
}

/// What a closed term denotes.
pub fn picture(world: &World, term: &Term, budget: &Budget) -> Result<String> {
    let (last_step, budget) = (patience(budget), budget.without_fuel());
    let semantics = Semantics::new(world).until(last_step);
    let mut painter = Painter { world, semantics, budget, last_step, nodes_left: MOST_NODES };
    let picture = painter.element(&Value::thunk(term, 0, &Environment::default()), 0)?;
    Ok(shortened(&world.printer().ascii(false).print(&picture), WIDEST))
}

struct Painter<'a> {
    world: &'a World,
    semantics: Semantics<'a>,
    budget: Budget,
    last_step: u64,
    nodes_left: usize,
}

impl Painter<'_> {
    fn element(&mut self, element: &Value, depth: usize) -> Result<Term> {
        if self.nodes_left == 0 {
            return Ok(Term::leaf(Op::Ellipsis));
        }
        self.nodes_left -= 1;
        let has = |construct| self.world.syntax.has(construct);
        let data = match self.semantics.force(element, &mut self.budget) {
            Ok(Value::Scalar(term)) => return Ok(for_table(&term)),
            Ok(Value::Data(data)) if *data.form.op() == Op::Object => return Ok(word("{…}")),
            Ok(Value::Data(data)) => data,
            Ok(_) => return Ok(word(FUNCTION)),
            Err(error) => {
                return Ok(word(match error.code {
                    Code::Loop => BOTTOM,
                    Code::Fail if has(Construct::Errors) => "err",
                    Code::Fail if has(Construct::Fail) => "fail",
                    Code::Fail => "error",
                    Code::Stuck if has(Construct::Errors) => "tyerr",
                    Code::Stuck => "stuck",
                    Code::Limit if self.budget.steps() > self.last_step && self.budget.poll().is_ok() => UNKNOWN,
                    _ => return Err(error),
                }));
            }
        };
        let below = depth + usize::from(data.parts.len() > 1);
        if below > DEEPEST {
            return Ok(Term::leaf(Op::Ellipsis));
        }
        let parts = data.parts.iter().take(MOST_NODES).map(|part| self.element(part, below));
        let picture = data.filled(parts.collect::<Result<Vec<_>>>()?);
        Ok(self.as_list(&picture).unwrap_or(picture))
    }

    /// `cons a l` or `[]` for an abstract value whose type has the operations `nil` and `cons`.
    fn as_list(&self, picture: &Term) -> Option<Term> {
        let (Op::Abs, [name, content]) = (picture.op(), picture.children()) else { return None };
        let operations = &self.world.globals.abstract_type(name_of(name))?.operations;
        let operation = |word: &str| operations.iter().map(|id| id.name).find(|name| name.as_str() == word);
        let (nil, cons) = (operation("nil")?, operation("cons")?);
        // The printer writes a complete list of these as `[a, b]`.
        let listed = |op, children: &[Term]| Term::written(op, children.into(), picture.span(), Style::Sugared);
        let cell = content.children().first()?;
        match (content.op(), cell.op()) {
            (Op::Inl, Op::Unit) => Some(listed(Op::Var(nil), &[])),
            (Op::Inr, Op::Ellipsis) => Some(cell.clone()),
            (Op::Inr, Op::Pair) => {
                Some(listed(Op::App, &[Term::new(Op::App, [Term::var(cons), cell[0].clone()]), cell[1].clone()]))
            }
            _ => None,
        }
    }
}

fn word(text: &str) -> Term {
    Term::var(Symbol::new(text))
}
