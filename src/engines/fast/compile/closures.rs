//! Functions, thunks and recursive definitions.

use rustc_hash::FxHashSet;

use super::calls::parameters;
use super::data::making;
use super::expression::Goal;
use super::flow::{Extra, Flow, Operand, Step, Var};
use super::{Compiler, VarInfo};
use crate::base::source::Span;
use crate::engines::fast::instruction::Opcode;
use crate::engines::fast::program::{RoutineId, Source};
use crate::engines::fast::value::{Kind, MAX_ARITY, Value};
use crate::term::{Group, Op, Style, Symbol, Term};

/// The free variables of a larger definition are not listed, since nested groups would make that quadratic.
const LISTED_SIZE: usize = 2_000;

impl Compiler<'_> {
    /// An abstraction or a method. In literal code it reads back as `origin`, or else as itself.
    pub(super) fn function(&mut self, term: &Term, origin: Option<Var>) -> Operand {
        let origin = origin.or_else(|| self.mode.literal.then(|| self.origin(term, None)));
        let routine = self.declare_function(term);
        self.analyse(&[(routine, term)]);
        match &self.define_function(routine, term, origin)[..] {
            [] => Operand::Function(routine),
            captured => self.produce(making(Kind::CLOSURE, captured, Extra::Entry(routine)), VarInfo::Closure(routine)),
        }
    }

    pub(super) fn thunk(&mut self, term: &Term) -> Operand {
        let step = self.making_thunk(term);
        self.produce(step, VarInfo::Unknown)
    }

    pub(super) fn making_thunk(&mut self, term: &Term) -> Step {
        let routine = self.declare(0);
        making(Kind::THUNK, &self.define_thunk(routine, term), Extra::Entry(routine))
    }

    pub(super) fn declare_function(&mut self, term: &Term) -> RoutineId {
        self.declare(parameters(term, if self.mode.literal { 1 } else { MAX_ARITY }).0.len())
    }

    /// Compiles a routine, and gives the variables that it captures. An origin is the first of them.
    pub(super) fn define_function(&mut self, routine: RoutineId, term: &Term, origin: Option<Var>) -> Vec<Var> {
        let captured = self.define(routine, origin, |this, arguments| {
            this.inside(term, arguments, |this, body| this.eval(body, Goal::Return))
        });
        if let Some(written) = term[0].name().and_then(|parameter| self.written.remove(&parameter)) {
            self.program.closed.insert(self.program.routine(routine).address, written);
        }
        captured
    }

    pub(super) fn define_thunk(&mut self, routine: RoutineId, term: &Term) -> Vec<Var> {
        self.define(routine, None, |this, _| this.eval(term, Goal::Return))
    }

    fn define(
        &mut self,
        routine: RoutineId,
        origin: Option<Var>,
        body: impl FnOnce(&mut Self, &[Operand]) -> Operand,
    ) -> Vec<Var> {
        let inner = Flow::new(routine, self.vars.len(), self.flow.known);
        let outer = std::mem::replace(&mut self.flow, inner);
        let arity = self.program.routine(routine).signature.arity;
        let arguments: Vec<Operand> = (0..arity).map(|_| Operand::Var(self.var(self.passed()))).collect();
        body(self, &arguments);
        let flow = std::mem::replace(&mut self.flow, outer);
        if self.error.is_some() {
            return Vec::new();
        }
        self.linker.assemble(flow, origin, self.program, self.budget).unwrap_or_else(|error| {
            self.error = Some(error);
            Vec::new()
        })
    }

    /// What literal code keeps in order to read `term` back.
    pub(super) fn origin(&mut self, term: &Term, member: Option<usize>) -> Var {
        let (binder, values) =
            if term.free().is_empty() { (None, Operand::Word(Value::UNIT)) } else { self.innermost() };
        let source = Value::from_index(self.source(term, member, binder));
        let origin = self.cell(Operand::Word(source), values);
        self.in_var(origin)
    }

    pub(super) fn source(&mut self, term: &Term, member: Option<usize>, binder: Option<usize>) -> usize {
        self.program.sources.push(Source { term: term.clone(), member, binder });
        self.program.sources.len() - 1
    }

    pub(super) fn kept(&mut self, delayed: Operand, origin: Var) -> Operand {
        self.words(Kind::KEPT.0.into(), &[delayed, Operand::Var(origin)], VarInfo::Unknown)
    }

    /// `µx.e`, or `rec e` as `µr.e r` by name and `µr.e (λx.r x)` by value.
    pub(super) fn fixed_point(&mut self, term: &Term) -> Operand {
        let (name, body) = match term[0].as_binder() {
            Some((name, body)) => (name, body.clone()),
            None => {
                let node = |op, children: &[Term]| Term::written(op, children.into(), term.span(), Style::Plain);
                let (name, parameter) = (Symbol::new("rec result"), Symbol::new("x"));
                let mut argument = node(Op::Var(name), &[]);
                if self.mode.by_value {
                    let body = node(Op::App, &[argument, Term::var(parameter)]);
                    argument = Term::binding(Op::Lam, parameter, body);
                }
                (name, node(Op::App, &[term[0].clone(), argument]))
            }
        };
        let operands = self.recursive(term, &[name], &[body]);
        self.unbind([name]);
        operands[0]
    }

    /// Binds the names of a `local` or a `letrec`.
    pub(super) fn group(&mut self, term: &Term, group: &Group) {
        let names: Vec<Symbol> = group.names().collect();
        match (&names[..], group.definitions) {
            ([name], [definition])
                if !definition.free().contains(*name) && !self.mode.literal && *term.op() == Op::Local =>
            {
                let is_strict = self.is_demanded(*name, group.body);
                let operand = if is_strict { self.operand(definition) } else { self.delay(definition) };
                self.bind(*name, operand);
            }
            _ => drop(self.recursive(term, &names, group.definitions)),
        }
    }

    /// Binds names that their definitions may use, and gives what they stand for.
    fn recursive(&mut self, whole: &Term, names: &[Symbol], definitions: &[Term]) -> Vec<Operand> {
        if self.mode.literal {
            return self.recursive_literally(whole, names, definitions);
        }
        let is_function = |definition: &Term| *definition.op() == Op::Lam;
        let is_static = definitions.iter().all(is_function) && self.captures_nothing(names, definitions);
        let routines: Vec<RoutineId> = definitions.iter().map(|definition| self.declare_function(definition)).collect();
        let members = || definitions.iter().zip(routines.iter().copied());
        let operands: Vec<Operand> = members()
            .map(|(definition, routine)| match is_function(definition) {
                true if is_static => Operand::Function(routine),
                true => Operand::Var(self.var(VarInfo::Closure(routine))),
                false => Operand::Var(self.var(VarInfo::Unknown)),
            })
            .collect();
        names.iter().zip(&operands).for_each(|(name, operand)| self.bind(*name, *operand));
        let functions = members().filter(|(definition, _)| is_function(definition));
        self.analyse(&functions.map(|(definition, routine)| (routine, definition)).collect::<Vec<_>>());

        // A member that does not exist yet is captured as zero, and patched in afterwards.
        let (mut patches, after_last) = (Vec::new(), Var(self.vars.len() as u32));
        for ((definition, routine), operand) in members().zip(&operands) {
            let (kind, mut captured) = match is_function(definition) {
                true => (Kind::CLOSURE, self.define_function(routine, definition, None)),
                false => (Kind::THUNK, self.define_thunk(routine, definition)),
            };

            let Operand::Var(member) = *operand else { continue };
            for (index, var) in captured.iter_mut().enumerate().filter(|(_, var)| (member..after_last).contains(var)) {
                patches.push(patching(member, index + 1, *var));
                *var = self.in_var(Operand::Word(Value::ZERO));
            }
            self.emit_into(member, making(kind, &captured, Extra::Entry(routine)));
        }
        patches.into_iter().for_each(|patch| self.emit(patch));
        operands
    }

    fn captures_nothing(&self, names: &[Symbol], definitions: &[Term]) -> bool {
        let members: FxHashSet<Symbol> = names.iter().copied().collect();
        let is_static = |variable: &Term| {
            variable.name().is_some_and(|name| members.contains(&name))
                || !matches!(self.named(variable), Some(Operand::Var(_)))
        };
        let is_closed = |definition: &Term| definition.free_variables().iter().all(is_static);
        definitions.iter().all(|definition| definition.size() <= LISTED_SIZE && is_closed(definition))
    }

    /// Each name is a kept thunk, whose origin lies outside the group.
    fn recursive_literally(&mut self, whole: &Term, names: &[Symbol], definitions: &[Term]) -> Vec<Operand> {
        let is_group = matches!(whole.op(), Op::Local | Op::Letrec);
        let origins: Vec<Var> = (0..names.len()).map(|index| self.origin(whole, is_group.then_some(index))).collect();
        let operands: Vec<Operand> =
            origins.iter().map(|origin| self.kept(Operand::Word(Value::ZERO), *origin)).collect();
        names.iter().zip(&operands).for_each(|(name, operand)| self.bind(*name, *operand));
        for ((definition, origin), kept) in definitions.iter().zip(origins).zip(&operands) {
            let content = if *whole.op() == Op::Letrec {
                self.function(definition, Some(origin))
            } else {
                self.thunk(definition)
            };
            let vars = self.in_vars(&[*kept, content]);
            self.emit(patching(vars[0], 0, vars[1]));
        }
        operands
    }
}

fn patching(object: Var, offset: usize, value: Var) -> Step {
    Step::new(Opcode::Patch, &[object, value], Span::UNKNOWN).with_x(Extra::Word(offset as u32))
}
