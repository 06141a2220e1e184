//! The forms that the values of a type have. Those of an abstract type are calls of its own operations.

use super::observe::Evaluator;
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::term::globals::{AbstractType, Constant};
use crate::term::{Binary, Number, Op, RowKind, Style, Symbol, Term};
use crate::tools::ruletest::forms::{Form, Kinds, hole};

/// A larger one would make too many sound functions run out of fuel.
const NUMBERS: std::ops::RangeInclusive<i32> = -10..=24;
/// How many `fst`, `snd` and fields lead to a part of a parameter, or of an operation's result.
const DEEPEST_PART: usize = 2;
/// An operation that takes a larger type than it gives, such as `concat`, would lead to ever larger ones.
const LARGEST_TYPE: usize = 200;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    Row(Vec<Term>),
    /// A type, and those of the parameters of the functions around it.
    Value(Term, Vec<Term>),
}

pub struct Values<'a> {
    pub evaluator: &'a Evaluator<'a>,
    /// Beside the usual numbers.
    pub bounds: Vec<Term>,
}

/// With numbers for its type variables, and with its rows closed.
pub fn monomorphic(its_type: &Term) -> Term {
    fn closed(part: &Term) -> Term {
        match part.op() {
            Op::Row(_) => part.with_children(part.children().iter().filter(|own| *own.op() == Op::Field).map(closed)),
            _ => part.map_children(closed),
        }
    }
    let closed = closed(its_type);
    let variables = closed.free_variables();
    closed.substitute_all(&Vec::from_iter(variables.iter().filter_map(|own| Some((own.name()?, number_type())))))
}

/// The large numbers that a law compares something with, and those next to them.
pub fn bounds(law: &[Term]) -> Vec<Term> {
    let is_comparison =
        |node: &&Term| matches!(node.op(), Op::Binary(own) if !own.is_arithmetic() && !own.is_logical());
    let operands = law.iter().flat_map(Term::nodes).filter(is_comparison).flat_map(Term::children);
    let near = operands.filter_map(Term::as_number).flat_map(|bound| [bound - 1, bound.clone(), bound + 1]);
    let mut bounds: Vec<Number> =
        near.filter(|number| !i32::try_from(number).is_ok_and(|own| NUMBERS.contains(&own))).collect();
    bounds.sort();
    bounds.dedup();
    bounds.into_iter().map(Term::number).collect()
}

pub fn number_type() -> Term {
    Term::leaf(Op::NumberType)
}

/// A recursive type as what it stands for.
pub fn unfolded(its_type: &Term) -> Term {
    match its_type.children().first().and_then(Term::as_binder).filter(|_| *its_type.op() == Op::Mu) {
        Some((name, body)) => body.substitute(name, its_type),
        None => its_type.clone(),
    }
}

/// The components of a pair, a record or an object, each with its type.
pub fn components(term: &Term, its_type: &Term) -> Vec<(Term, Term)> {
    let its_type = unfolded(its_type);
    match its_type.op() {
        Op::Product => [Op::Fst, Op::Snd]
            .into_iter()
            .zip(its_type.children())
            .map(|(op, own)| (Term::new(op, [term.clone()]), own.clone()))
            .collect(),
        Op::Row(kind @ (RowKind::Record | RowKind::Object)) => {
            let op = if *kind == RowKind::Record { Op::Select } else { Op::Invoke };
            let field = |(label, own): (Symbol, &Term)| {
                (Term::new(op.clone(), [term.clone(), Term::leaf(Op::Label(label))]), own.clone())
            };
            its_type.fields().map(field).collect()
        }
        _ => Vec::new(),
    }
}

/// The term, its components and theirs.
fn parts(term: Term, its_type: &Term) -> Vec<(Term, Term)> {
    let (mut all, mut start) = (vec![(term, its_type.clone())], 0);
    for _ in 0..DEEPEST_PART {
        let inner: Vec<_> = all[start..].iter().flat_map(|(term, its_type)| components(term, its_type)).collect();
        start = all.len();
        all.extend(inner);
    }
    all
}

/// The types of a constant's parameters, and that of its result.
pub fn signature(constant: &Constant) -> Option<(Vec<&Term>, &Term)> {
    let (mut parameters, mut result) = (Vec::new(), constant.scheme.as_ref()?);
    while *result.op() == Op::Arrow {
        parameters.push(&result[0]);
        result = &result[1];
    }
    Some((parameters, result))
}

/// What the variables of an abstract type in a signature must stand for, to make it the wanted one.
pub fn instantiation(general: &Term, wanted: &Term) -> Option<Vec<(Symbol, Term)>> {
    let (mut found, mut pending) = (Vec::<(Symbol, Term)>::new(), vec![(general, wanted)]);
    while let Some((own, other)) = pending.pop() {
        match own.op() {
            Op::Var(name) => match found.iter().find(|(known, _)| known == name) {
                Some((_, value)) if value != other => return None,
                Some(_) => {}
                None => found.push((*name, other.clone())),
            },
            _ if own == other => {}
            op if op != other.op() || own.children().len() != other.children().len() || *op == Op::Mu => return None,
            _ => pending.extend(own.children().iter().zip(other.children())),
        }
    }
    (*general.op() == Op::Named).then_some(found)
}

/// By name, a value may be built though a part of it fails.
pub fn has_failure(value: &Term) -> bool {
    *value.op() == Op::Fail || value.as_binder().is_none() && deep(|| value.children().iter().any(has_failure))
}

pub fn call(constant: &Constant, arguments: impl IntoIterator<Item = Term>) -> Term {
    arguments
        .into_iter()
        .fold(Term::leaf(Op::Const(constant.id)), |call, argument| Term::new(Op::App, [call, argument]))
}

fn parameter(depth: usize) -> Symbol {
    ["a", "b", "c", "d"].get(depth).map_or_else(|| Symbol::new(&format!("a{depth}")), |name| Symbol::new(name))
}

fn sugared(op: Op, parts: impl IntoIterator<Item = Term>) -> Term {
    Term::written(op, parts.into_iter().collect(), Span::UNKNOWN, Style::Sugared)
}

impl Values<'_> {
    fn constructions(&self, its_type: &Term, scope: &[Term]) -> Vec<Form<Kind>> {
        let of = |part: &Term| Kind::Value(part.clone(), scope.to_vec());
        let form = |outline, parts| Form { outline, size: 1, parts };
        match (its_type.op(), its_type.children()) {
            (Op::NumberType, _) => {
                let size = |number: i32| if number < 0 { 1 - number } else { number.max(1) } as usize;
                let usual = NUMBERS.map(|number| Form::leaf(Term::number(number), size(number)));
                usual.chain(self.bounds.iter().map(|bound| Form::leaf(bound.clone(), 2))).collect()
            }
            (Op::BoolType, _) => [false, true].map(|value| Form::leaf(Term::boolean(value), 1)).into(),
            (Op::UnitType, _) => vec![Form::leaf(Term::leaf(Op::Unit), 1)],
            (Op::Product, parts) => vec![form(sugared(Op::Pair, [hole(0), hole(1)]), parts.iter().map(of).collect())],
            (Op::Sum, parts) => [Op::Inl, Op::Inr]
                .into_iter()
                .zip(parts)
                .map(|(op, part)| form(Term::new(op, [hole(0)]), vec![of(part)]))
                .collect(),
            (Op::Arrow, [from, to]) => {
                let body = Kind::Value(to.clone(), [scope, std::slice::from_ref(from)].concat());
                vec![form(Term::binding(Op::Lam, parameter(scope.len()), hole(0)), vec![body])]
            }
            (Op::Row(kind @ (RowKind::Record | RowKind::Object)), _) => {
                let is_record = *kind == RowKind::Record;
                let content =
                    |at| if is_record { hole(at) } else { Term::binding(Op::Method, "self".into(), hole(at)) };
                let fields = its_type.fields().enumerate().map(|(at, (label, _))| Term::field(label, content(at)));
                let outline = Term::new(if is_record { Op::Record } else { Op::Object }, fields);
                vec![form(outline, its_type.fields().map(|(_, part)| of(part)).collect())]
            }
            (Op::Named, [name, ..]) => {
                let declared = name.name().and_then(|name| self.evaluator.world.globals.abstract_type(name));
                declared.map_or_else(Vec::new, |declared| self.calls(declared, its_type, scope))
            }
            _ => Vec::new(),
        }
    }

    /// An operation may fail, so unlike a constructor it gets no parameter of a function: that is then tried at once.
    fn calls(&self, declared: &AbstractType, wanted: &Term, scope: &[Term]) -> Vec<Form<Kind>> {
        let globals = &self.evaluator.world.globals;
        let (own, scope) =
            if declared.is_transparent { (&declared.constructors, scope) } else { (&declared.operations, &[][..]) };
        let forms = |constant: &Constant| {
            let Some((parameters, result)) = signature(constant) else { return Vec::new() };
            let form = |(outline, general): (Term, Term)| {
                let values = instantiation(&general, wanted)?;
                let part = |own: &&Term| Kind::Value(monomorphic(&own.substitute_all(&values)), scope.to_vec());
                Some(Form { outline, size: 1, parts: parameters.iter().map(part).collect() })
            };
            parts(call(constant, (0..parameters.len()).map(hole)), result).into_iter().filter_map(form).collect()
        };
        let is_first = |form: &Form<Kind>| {
            form.parts.iter().all(|part| matches!(part, Kind::Value(own, _) if own.nodes().all(|node| node != wanted)))
        };
        let mut all: Vec<Form<Kind>> = own.iter().flat_map(|id| forms(globals.constant(*id))).collect();
        // A stream is only made from a stream. The first must come from a definition that calls itself.
        if !all.iter().any(is_first) {
            let visible = globals.constants().iter().filter(|constant| globals.is_visible(constant.id));
            all.extend(visible.flat_map(forms).filter(is_first));
        }
        all
    }
}

/// What the body of a function can do with its parameters. None of it can fail.
fn uses(wanted: &Term, scope: &[Term]) -> Vec<Form<Kind>> {
    let of = |its_type: &Term| Kind::Value(its_type.clone(), scope.to_vec());
    let mut forms = Vec::new();
    for (part, its_type) in scope.iter().enumerate().flat_map(|(depth, own)| parts(Term::var(parameter(depth)), own)) {
        let operation = |operator| sugared(Op::Binary(operator), [part.clone(), hole(0)]);
        let choice = |test, first| sugared(Op::If, [test, hole(first), hole(first + 1)]);
        forms.extend((its_type == *wanted).then(|| Form::leaf(part.clone(), 1)));
        match (unfolded(&its_type).op(), unfolded(&its_type).children()) {
            (Op::NumberType, _) => {
                let operators: &[Binary] = match wanted.op() {
                    Op::NumberType => &[Binary::Add, Binary::Sub],
                    Op::BoolType => &[Binary::Eq, Binary::Lt, Binary::Gt],
                    _ => &[],
                };
                forms.extend(operators.iter().map(|own| Form {
                    outline: operation(*own),
                    size: 1,
                    parts: vec![of(&its_type)],
                }));
                forms.push(Form {
                    outline: choice(operation(Binary::Eq), 1),
                    size: 2,
                    parts: vec![of(&its_type), of(wanted), of(wanted)],
                });
            }
            (Op::BoolType, _) => {
                forms.push(Form { outline: choice(part.clone(), 0), size: 1, parts: vec![of(wanted); 2] })
            }
            (Op::Sum, sides) => {
                let arms = (0..2).map(|at| Term::bind(parameter(scope.len()), hole(at)));
                let within = |side: &Term| Kind::Value(wanted.clone(), [scope, std::slice::from_ref(side)].concat());
                let outline = Term::new(Op::Case, [part.clone()].into_iter().chain(arms));
                forms.push(Form { outline, size: 2, parts: sides.iter().map(within).collect() });
            }
            (Op::Arrow, [from, to]) if to == wanted => {
                forms.push(Form {
                    outline: Term::new(Op::App, [part.clone(), hole(0)]),
                    size: 1,
                    parts: vec![of(from)],
                });
            }
            _ => {}
        }
    }
    forms
}

impl Kinds for Values<'_> {
    type Kind = Kind;

    fn forms(&self, kind: &Kind) -> Vec<Form<Kind>> {
        match kind {
            Kind::Row(types) => {
                let parts = types.iter().map(|own| Kind::Value(own.clone(), Vec::new())).collect();
                vec![Form {
                    outline: Term::new(Op::Seq, (0..types.len()).map(hole)),
                    size: usize::from(types.is_empty()),
                    parts,
                }]
            }
            Kind::Value(its_type, _) if its_type.size() > LARGEST_TYPE => Vec::new(),
            Kind::Value(its_type, scope) => {
                self.constructions(&unfolded(its_type), scope).into_iter().chain(uses(its_type, scope)).collect()
            }
        }
    }

    /// A call such as `pop emptyStack` makes no value.
    fn admits(&self, kind: &Kind, term: &Term) -> bool {
        let is_call = matches!(kind, Kind::Value(its_type, _) if *its_type.op() == Op::Named) && term.free().is_empty();
        !is_call || self.evaluator.hasty_value(term).is_ok_and(|value| !has_failure(&value))
    }
}
