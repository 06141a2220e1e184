//! Side conditions: the fixed table of what a rule may say under `where`.

use std::sync::LazyLock;

use super::matching::Matcher;
use super::pattern::Pattern;
use super::template::{Template, further};
use crate::error::{Code, Error, Result};
use crate::syntax::{Parser, Token, span_of};
use crate::term::number::{Scalar, calculate};
use crate::term::{Op, Symbol, Term, context};
use crate::wording::{quoted, series};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Generalises,
    HasGlobalType,
    Represents,
    HasInstance,
    NotFreeInContext,
    NotFree,
    IsValue,
    IsKnown,
    IsNotKnown,
    IsDeclared,
    IsParameter,
    HasDistinctParameters,
    Differs,
    /// Matches the side that is not yet known against the value of the other.
    Equals,
    EqualTypes,
    /// A comparison of numerals, or several that connectives join.
    IsTrue,
}

const NOTATIONS: [(Test, &str); 16] = [
    (Test::Generalises, "B = gen(Γ, A)"),
    (Test::HasGlobalType, "type(c) ⪯ A"),
    (Test::Represents, "τ(T) ⪯ A ≡ B"),
    (Test::HasInstance, "A ⪯ B"),
    (Test::NotFreeInContext, "X ∉ FV(Γ)"),
    (Test::NotFree, "x ∉ FV(e)"),
    (Test::IsValue, "e is a value"),
    (Test::IsKnown, "c is known"),
    (Test::IsNotKnown, "c is not known"),
    (Test::IsDeclared, "A is declared in ρ"),
    (Test::IsParameter, "X is a parameter in ρ"),
    (Test::HasDistinctParameters, "H has distinct parameters"),
    (Test::Differs, "e ≠ e'"),
    (Test::Equals, "e = e'"),
    (Test::EqualTypes, "A = B"),
    (Test::IsTrue, "e"),
];

/// Each notation as it is, and in ASCII if that needs words.
static TEMPLATES: LazyLock<Vec<Vec<Template>>> = LazyLock::new(|| {
    let spellings = |notation: &str| {
        let worded = Some(in_words(notation)).filter(|worded| worded != notation);
        [notation].into_iter().chain(worded.as_deref()).map(Template::new).collect()
    };
    NOTATIONS.iter().map(|(_, notation)| spellings(notation)).collect()
});

/// With ASCII for the signs that only conditions have.
pub fn in_words(notation: &str) -> String {
    notation.replace('⪯', "has instance").replace('∉', "not in").replace("τ(", "tau(").replace('≡', "=")
}

pub struct Condition {
    pub test: Test,
    pub places: Vec<Pattern>,
}

impl Test {
    pub fn template(self) -> &'static Template {
        &TEMPLATES[self as usize][0]
    }

    /// Reads a condition by the first notation that fits and that `suits` its places.
    pub fn read(
        parsers: &[Parser],
        tokens: &[Token],
        suits: impl Fn(Test, &[Term]) -> bool,
    ) -> Result<(Test, Vec<Term>)> {
        let mut failure = None;
        for parser in parsers {
            for (test, _) in NOTATIONS {
                match TEMPLATES[test as usize].iter().find_map(|template| template.read(parser, tokens)) {
                    Some(Ok(places)) if suits(test, &places) => return Ok((test, places)),
                    // A notation with no sign fits anything, so its complaint means nothing.
                    Some(Err(error)) if test != Test::IsTrue => failure = Some(further(failure, error)),
                    _ => {}
                }
            }
        }
        Err(failure.unwrap_or_else(|| {
            let usual = ["p = m + n", "m < n", "M ≠ N", "x ∉ FV(M)", "M is a value", "B = gen(Γ, A)"];
            let forms = series(usual.map(quoted), "or");
            let span = span_of(tokens);
            Error::syntax("expected a side condition").at(span).hint(format!("a condition has a form such as {forms}"))
        }))
    }
}

impl Matcher<'_, '_> {
    /// For `Equals` and `Differs`, the first place is the one that is built.
    pub fn holds(&mut self, condition: &Condition) -> Result<bool> {
        match (condition.test, &condition.places[..]) {
            (test @ (Test::Equals | Test::Differs), [known, other]) => {
                let Some(value) = self.compute(known)? else { return Ok(false) };
                Ok(self.matches(other, &value) == (test == Test::Equals))
            }
            (Test::IsTrue, [claim]) => Ok(self.compute(claim)?.is_some_and(|value| *value.op() == Op::True)),
            (test, places) => {
                let places: Option<Vec<Term>> = places.iter().map(|place| self.build(place)).collect();
                Ok(places.is_some_and(|places| self.test(test, &places) == Some(true)))
            }
        }
    }

    /// The term with the operations that the rule itself writes carried out. `None` where one is not defined.
    fn compute(&mut self, pattern: &Pattern) -> Result<Option<Term>> {
        let Pattern::Node { op: op @ (Op::Binary(_) | Op::Neg | Op::Not | Op::Project), parts, .. } = pattern else {
            return Ok(self.build(pattern));
        };
        let Some(left) = self.compute(&parts[0].pattern)? else { return Ok(None) };
        let right = parts.get(1).map(|part| self.compute(&part.pattern)).transpose()?.flatten();
        Ok(match (op, left.op(), right.as_ref().map(Term::op)) {
            (Op::Neg, Op::Num(number), _) => Some(Term::number(-number)),
            (Op::Not, ..) => left.as_boolean().map(|value| Term::boolean(!value)),
            (Op::Project, Op::Tuple, Some(Op::Num(index))) => {
                usize::try_from(index).ok().and_then(|index| left.children().get(index).cloned())
            }
            (Op::Binary(operator), Op::Num(left), Some(Op::Num(right))) => {
                match calculate(*operator, left, right, self.solver.world.dialect().naturals, self.solver.budget) {
                    Ok(Scalar::Number(number)) => Some(Term::number(number)),
                    Ok(Scalar::Boolean(value)) => Some(Term::boolean(value)),
                    Err(error) if error.code == Code::Limit => return Err(error.at(self.goal.subject.span())),
                    Err(_) => None,
                }
            }
            (Op::Binary(operator), ..) => {
                let operands = left.as_boolean().zip(right.and_then(|right| right.as_boolean()));
                operands.and_then(|(left, right)| operator.connect(left, right)).map(Term::boolean)
            }
            _ => None,
        })
    }

    fn test(&mut self, test: Test, places: &[Term]) -> Option<bool> {
        let (world, store) = (self.solver.world, &mut self.solver.store);
        let global = |term: &Term| if let Op::Const(id) = term.op() { Some(world.globals.constant(*id)) } else { None };
        // A mutual group has no one fixed point to open, so its members are always taken as known.
        let is_known = |term| global(term).is_some_and(|constant| !world.settings.expand || constant.mutual);
        Some(match (test, places) {
            (Test::Generalises, [scheme, context, body]) => {
                let general = store.generalise(context, body);
                store.unify(scheme, &general)
            }
            (Test::HasGlobalType, [constant, wanted]) => {
                let instance = store.instantiate_global(global(constant)?.scheme.as_ref()?);
                store.unify(&instance, &opened(wanted))
            }
            (Test::HasInstance, [scheme, wanted]) => {
                let instance = store.instantiate(scheme);
                store.unify(&instance, &opened(wanted))
            }
            (Test::Represents, [name, abstract_type, representation]) => {
                let (header, declared) = self.declaration(&self.goal.context, name.name()?)?;
                let store = &mut self.solver.store;
                let unknowns: Vec<_> =
                    header.children().iter().skip(1).filter_map(Term::name).map(|name| (name, store.fresh())).collect();
                store.unify(&header.substitute_all(&unknowns), abstract_type)
                    && store.unify(&declared.substitute_all(&unknowns), representation)
            }
            (Test::EqualTypes, [left, right]) => store.unify(left, right),
            (Test::NotFreeInContext, [variable, context]) => {
                let name = variable.name()?;
                context::latest_first(context)
                    .all(|entry| *entry.op() != Op::HasType || !entry[1].free().contains(name))
            }
            (Test::NotFree, [variable, term]) => !term.free().contains(variable.name()?),
            (Test::IsValue, [term]) => self.solver.is_value(term),
            (Test::IsKnown, [constant]) => is_known(constant),
            (Test::IsNotKnown, [constant]) => !is_known(constant),
            (Test::IsDeclared, [named, context]) => {
                let name = named.children().first()?.name()?;
                let added = world.syntax.type_constructor(name.as_str()).map(|added| added.arity + 1);
                added.or_else(|| Some(self.declaration(context, name)?.0.children().len()))
                    == Some(named.children().len())
            }
            (Test::IsParameter, [variable, context]) => {
                let latest = context::latest_first(context).find(|entry| *entry.op() == Op::Represents)?;
                matches!(variable.op(), Op::Var(_)) && latest[0].children().contains(variable)
            }
            (Test::HasDistinctParameters, [header]) => header.free_variables().len() + 1 == header.children().len(),
            _ => false,
        })
    }

    /// The header and the representation of an abstract type.
    fn declaration(&self, context: &Term, name: Symbol) -> Option<(Term, Term)> {
        let global = || {
            self.solver
                .world
                .globals
                .abstract_type(name)
                .map(|found| (found.header.clone(), found.representation.clone()))
        };
        context::lookup_type(context, name).map(|entry| (entry[0].clone(), entry[1].clone())).or_else(global)
    }
}

/// A scheme is an instance of another if its body is, with its own variables held fixed.
fn opened(scheme: &Term) -> Term {
    let mut body = scheme.clone();
    for depth in 0.. {
        let (Op::Forall, [binder]) = (body.op(), body.children()) else { break };
        body = binder.rename_binder(Symbol::new(&format!("∀{depth}")))[0].clone();
    }
    body
}
