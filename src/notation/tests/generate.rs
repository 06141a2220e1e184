//! Random terms of a dialect, in every style. They are not well typed, and their few names collide often.

use fastrand::Rng;

use super::Fixture;
use crate::base::source::Span;
use crate::notation::dialect::Construct::{self, *};
use crate::term::{Binary, Group, Op, RowKind, Style, Symbol, Term, context};

/// `g` is also a constant, so it is only ever bound. `U`, `obj` and the rest are special in some places.
const VARIABLES: [&str; 11] = ["x", "y", "x'", "t", "s", "año", "U", "obj", "fix", "mu", "local"];
const LABELS: [&str; 3] = ["a", "b", "x"];

pub struct Generator<'a> {
    pub fixture: &'a Fixture,
    pub random: Rng,
    /// Whether to make what only judgments hold.
    pub in_judgment: bool,
    /// Terms to use as leaves: the local constants of a context.
    pub leaves: Vec<Term>,
}

fn sugared(op: Op, children: impl IntoIterator<Item = Term>) -> Term {
    Term::written(op, children.into_iter().collect(), Span::UNKNOWN, Style::Sugared)
}

impl<'a> Generator<'a> {
    pub fn new(fixture: &'a Fixture, seed: u64) -> Self {
        Generator { fixture, random: Rng::with_seed(seed), in_judgment: false, leaves: Vec::new() }
    }

    pub fn term(&mut self, depth: usize) -> Term {
        loop {
            let term = if depth == 0 || self.random.u8(..8) == 0 { self.leaf() } else { self.compound(depth - 1) };
            if let Some(term) = term {
                return term;
            }
        }
    }

    pub fn variable(&mut self) -> Symbol {
        loop {
            let name = self.pick(&VARIABLES);
            let is_constant = self.fixture.globals.find_constant(name.into()).is_some();
            if !self.fixture.syntax.is_reserved(name) && !is_constant {
                return name.into();
            }
        }
    }

    pub fn type_term(&mut self, depth: usize) -> Term {
        let below = depth.saturating_sub(1);
        loop {
            let (op, width) = match self.random.usize(..if depth == 0 { 4 } else { 12 }) {
                0 => return Term::var(self.pick(&["X", "Y", "σ", "ρ", "U"]).into()),
                1 => (Op::BoolType, 0),
                2 => (Op::NumberType, 0),
                3 if self.has(Unit) => (Op::UnitType, 0),
                4 | 5 => (Op::Arrow, 2),
                6 if self.has(Pairs) => (Op::Product, 2),
                7 if self.has(Unions) => (Op::Sum, 2),
                8 if self.has(Tuples) => (Op::TupleType, self.random.usize(..3)),
                9 => {
                    let op = self.pick(&[Op::Forall, Op::Mu]);
                    return Term::binding(op, self.pick(&["X", "σ"]).into(), self.type_term(below));
                }
                10 if self.has(Records) => return self.row(below),
                11 if self.has(AbstractTypes) => {
                    let header = &self.fixture.globals.types()[self.random.usize(..3)].header;
                    let arguments: Vec<Term> = header.children()[1..].iter().map(|_| self.type_term(below)).collect();
                    return Term::new(Op::Named, [header[0].clone()].into_iter().chain(arguments));
                }
                _ => continue,
            };
            return Term::new(op, (0..width).map(|_| self.type_term(below)).collect::<Vec<_>>());
        }
    }

    /// A typing context or an interpreter's. Its local constants become leaves.
    pub fn context(&mut self, depth: usize, holds_values: bool) -> Term {
        let mut entries = context::empty();
        let mut names = if holds_values { vec!["x", "y", "g"] } else { vec!["x", "y", "g", "c", "d"] };
        self.random.shuffle(&mut names);
        for name in names.into_iter().take(self.random.usize(..4)).map(Symbol::new) {
            let (op, key, content) = match self.random.u8(..3) {
                _ if holds_values => (Op::Holds, Term::var(name), self.term(depth)),
                0 if name.as_str() < "g" => {
                    let definition = self.term(depth);
                    self.leaves.push(Term::local_constant(name, definition.clone()));
                    (Op::Defines, Term::var(name), Term::binding(Op::Fix, name, definition))
                }
                1 if self.has(AbstractTypes) => {
                    let header = self.fixture.globals.types()[self.random.usize(..3)].header.clone();
                    (Op::Represents, header, self.type_term(depth))
                }
                _ => (Op::HasType, Term::var(name), self.type_term(depth)),
            };
            entries = context::extend(&entries, Term::new(op, [key, content]));
        }
        entries
    }

    pub fn session(&mut self, depth: usize, operations_only: bool) -> Term {
        (0..self.random.usize(..4)).fold(Term::leaf(Op::Session), |rest, _| {
            let message = match self.random.u8(..if operations_only { 1 } else { 3 }) {
                0 => Term::new(Op::Define, [Term::var(self.variable()), self.term(depth)]),
                1 if self.has(AbstractTypes) => {
                    let header = Term::new(Op::Named, [Term::leaf(Op::TypeName("new".into())), Term::var("X".into())]);
                    Term::new(Op::Abstype, [header, self.type_term(depth), self.session(depth, true)])
                }
                _ => self.term(depth),
            };
            Term::new(Op::Session, [message, rest])
        })
    }

    fn has(&self, construct: Construct) -> bool {
        self.fixture.syntax.has(construct)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn node(&mut self, op: Op, children: Vec<Term>) -> Term {
        if self.random.bool() { sugared(op, children) } else { Term::new(op, children) }
    }

    fn terms(&mut self, count: usize, depth: usize) -> Vec<Term> {
        (0..count).map(|_| self.term(depth)).collect()
    }

    fn constant(&self, index: usize) -> Op {
        Op::Const(self.fixture.globals.constants()[index].id)
    }

    fn leaf(&mut self) -> Option<Term> {
        let op = match self.random.u8(..12) {
            0 => {
                let index = self.random.usize(..self.fixture.globals.constants().len());
                self.constant(index)
            }
            1 | 2 if self.has(Numerals) => Op::Num(self.random.i8(if self.has(Integers) { -3 } else { 0 }..4).into()),
            3 if self.has(Booleans) => self.pick(&[Op::True, Op::False]),
            4 if self.has(Unit) => self.pick(&[Op::Unit, Op::Fail]),
            4 if self.has(Errors) => self.pick(&[Op::TypeError, Op::Fail]),
            5 if self.in_judgment && self.has(Local) => {
                return Some(self.fixture.globals.constants()[2].fixed().clone());
            }
            6 | 7 => return self.random.choice(&self.leaves).cloned(),
            8.. => Op::Var(self.variable()),
            _ => return None,
        };
        Some(self.node(op, Vec::new()))
    }

    /// `x.body`, where `x` may be the name of a constant in the body.
    fn binder(&mut self, body: Term, may_have_type: bool) -> Term {
        let name = if self.random.u8(..6) == 0 { "g".into() } else { self.variable() };
        let annotation =
            (may_have_type && self.random.u8(..4) == 0).then(|| Term::new(Op::Annotation, [self.type_term(2)]));
        Term::new(Op::Bind(name), [body].into_iter().chain(annotation))
    }

    fn scoped(&mut self, depth: usize, may_have_type: bool) -> Term {
        let body = self.term(depth);
        self.binder(body, may_have_type)
    }

    fn compound(&mut self, depth: usize) -> Option<Term> {
        let label = Term::leaf(Op::Label(self.pick(&LABELS).into()));
        let (op, children) = match self.random.u8(..29) {
            0..3 => return Some(Term::new(Op::App, self.terms(2, depth))),
            3 | 4 => return Some(Term::new(Op::Lam, [self.scoped(depth, true)])),
            5..9 => {
                let operator = Some(self.pick(&Binary::ALL)).filter(|op| self.fixture.syntax.has_operator(*op))?;
                (Op::Binary(operator), self.terms(2, depth))
            }
            9 | 10 if self.has(Booleans) => (Op::If, self.terms(3, depth)),
            9 if self.has(Ifz) => (Op::Ifz, self.terms(3, depth)),
            11 if self.has(Logic) => (self.pick(&[Op::Neg, Op::Not]), self.terms(1, depth)),
            11 if self.has(Peano) => (self.pick(&[Op::Succ, Op::Pred, Op::IsZero]), self.terms(1, depth)),
            12 if self.has(Pairs) => (Op::Pair, self.terms(2, depth)),
            13 if self.has(Pairs) => (self.pick(&[Op::Fst, Op::Snd]), self.terms(1, depth)),
            14 if self.has(Unions) => (self.pick(&[Op::Inl, Op::Inr]), self.terms(1, depth)),
            15 if self.has(Unions) => {
                (Op::Case, vec![self.term(depth), self.scoped(depth, false), self.scoped(depth, false)])
            }
            16 if self.has(AbstractTypes) => {
                let name = Term::leaf(Op::TypeName(self.pick(&["box", "box@2"]).into()));
                (self.pick(&[Op::Abs, Op::Rep]), vec![name, self.term(depth)])
            }
            17 if self.has(Let) => (Op::Let, vec![self.term(depth), self.scoped(depth, true)]),
            18 if self.has(Fix) => (Op::Fix, vec![self.scoped(depth, true)]),
            18 if self.in_judgment => (Op::Fix, vec![self.scoped(depth, false)]),
            19 if self.has(Local) || self.has(Letrec) || self.in_judgment => self.group(depth),
            20 if self.has(Records) => self.record(depth),
            21 if self.has(Records) => (self.pick(&[Op::Select, Op::Invoke]), vec![self.term(depth), label]),
            22 if self.has(Records) => (Op::Update, vec![self.term(depth), label, self.term(depth)]),
            23 if self.has(Records) => (Op::Override, vec![self.term(depth), label, self.method(depth)]),
            20 if self.has(Tuples) => {
                let width = self.random.usize(..4);
                (Op::Tuple, self.terms(width, depth))
            }
            21 if self.has(Tuples) => (Op::Project, vec![self.term(depth), Term::number(self.random.u8(..2))]),
            22 if self.has(Letrec) => (Op::Rec, self.terms(1, depth)),
            23 | 24 if self.has(Tuples) => return Some(self.simultaneous_let(depth)),
            24 if self.has(AbstractTypes) => return Some(self.list(depth)),
            25 if self.has(Pairs) => return Some(self.section(depth)),
            26 if !self.has(AbstractTypes) => {
                (Op::TypeApp, vec![self.term(depth), Term::new(Op::Annotation, [self.type_term(2)])])
            }
            27 if self.in_judgment => {
                let outside = std::mem::take(&mut self.leaves);
                let code =
                    if self.has(Records) && self.random.u8(..4) == 0 { self.method(depth) } else { self.term(depth) };
                let closure = (Op::Closure, vec![code, self.context(depth / 2, true)]);
                self.leaves = outside;
                // A closure holds nothing of the term around it, and a method's stands only in an object.
                Some(closure).filter(|(_, parts)| parts.iter().all(|part| !part.free().contains("g".into())))?
            }
            _ => return None,
        };
        // `r(l ← m)` is an override if `m` is a method, and `{l = m}` an object.
        let is_method = |term: &Term| *term.op() == Op::Closure && *term[0].op() == Op::Method;
        let is_misplaced = match op {
            Op::Update => is_method(&children[2]),
            Op::Record => children.iter().any(|field| is_method(&field[1])),
            Op::Object => children.iter().any(|field| is_method(&field[1][0][0])),
            _ => false,
        };
        (!is_misplaced).then(|| self.node(op, children))
    }

    fn group(&mut self, depth: usize) -> (Op, Vec<Term>) {
        let mut names = vec![self.variable(), self.pick(&["g", "x"]).into()];
        names.dedup();
        names.truncate(self.random.usize(1..3));
        let is_letrec = self.has(Letrec) && (!self.in_judgment || self.random.bool());
        let mut definition = |name| match is_letrec {
            true => (name, Term::new(Op::Lam, [self.scoped(depth, true)])),
            false => (name, self.term(depth)),
        };
        let definitions: Vec<_> = names.into_iter().map(&mut definition).collect();
        (if is_letrec { Op::Letrec } else { Op::Local }, vec![Group::scope(&definitions, self.term(depth))])
    }

    fn method(&mut self, depth: usize) -> Term {
        let binder = self.scoped(depth, false);
        self.node(Op::Method, vec![binder])
    }

    fn record(&mut self, depth: usize) -> (Op, Vec<Term>) {
        let is_object = self.random.bool();
        let labels = &LABELS[..self.random.usize(usize::from(is_object)..3)];
        let mut content = || if is_object { self.method(depth) } else { self.term(depth) };
        let fields = labels.iter().map(|label| Term::field((*label).into(), content())).collect();
        (if is_object { Op::Object } else { Op::Record }, fields)
    }

    fn row(&mut self, depth: usize) -> Term {
        let labels = &LABELS[..self.random.usize(1..3)];
        let mut parts: Vec<Term> =
            labels.iter().map(|label| Term::field((*label).into(), self.type_term(depth))).collect();
        parts.extend(self.random.bool().then(|| Term::var("Z".into())));
        Term::new(Op::Row(self.pick(&[RowKind::Record, RowKind::Object])), parts)
    }

    /// A list literal, which evaluation may have given another end.
    fn list(&mut self, depth: usize) -> Term {
        let end = if self.random.u8(..5) == 0 { self.term(0) } else { sugared(self.constant(4), []) };
        (0..self.random.u8(..3)).fold(end, |rest, _| {
            sugared(Op::App, [Term::new(Op::App, [Term::leaf(self.constant(3)), self.term(depth)]), rest])
        })
    }

    /// A primitive short of its last operand, which the operand given may mention.
    fn section(&mut self, depth: usize) -> Term {
        let operator = Op::Binary(self.pick(&Binary::ALL[..13]));
        let (op, mut operands) = match self.random.u8(..3) {
            0 if self.has(PrefixForms) => (self.pick(&[operator, Op::Pair]), self.terms(1, depth)),
            _ => (self.pick(&[Op::Fst, Op::Snd]), Vec::new()),
        };
        operands.push(Term::var("y".into()));
        sugared(Op::Lam, [Term::bind("y".into(), Term::new(op, operands))])
    }

    fn simultaneous_let(&mut self, depth: usize) -> Term {
        let (width, body) = (self.random.usize(..3), self.term(depth));
        let function = self.function(width, 2, body);
        (0..width).fold(function, |function, _| sugared(Op::App, [function, self.term(depth)]))
    }

    /// `λp₁.….λpₙ.body`, with patterns that nest to this depth.
    fn function(&mut self, width: usize, depth: usize, body: Term) -> Term {
        (0..width).fold(body, |body, _| {
            if depth == 0 || self.random.bool() {
                return Term::new(Op::Lam, [self.binder(body, true)]);
            }
            let (width, tuple) = (self.random.usize(..3), Symbol::new("t"));
            let component = |index| Term::new(Op::Project, [Term::var(tuple), Term::number(index)]);
            let function = self.function(width, depth - 1, body);
            let body = (0..width).fold(function, |function, index| Term::new(Op::App, [function, component(index)]));
            Term::new(Op::Lam, [sugared(Op::Bind(tuple), [body])])
        })
    }
}
