//! Compiles terms to register code, in one pass.
//!
//! Each term is compiled towards a `Goal`, with what is known at that point. With `null` and `hd` inlined,
//! `if null l then 0 else hd l` becomes
//!
//! ```text
//!         IfRight r2 ← r1, abs(list) → cell        the test jumps straight to its branch
//!         ReturnConstant 0
//! cell:   Open  r1 ← r2, 0                         `hd` knows that `l` is a cell
//!         Enter r1
//! ```

mod assemble;
mod attempt;
mod calls;
mod cases;
mod closures;
mod data;
mod delay;
mod expression;
mod fields;
mod flow;
mod operators;
mod simplify;
mod strictness;

use rustc_hash::{FxHashMap, FxHashSet};

use self::assemble::Linker;
pub use self::assemble::first_program;
pub use self::calls::{parameters, spine};
use self::flow::{Facts, Flow, Operand, Var};
use super::Mode;
use super::optimise::{Optimised, Optimiser};
use super::program::{Binder, Program, Routine, RoutineId, Signature};
use super::value::Value;
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::term::globals::Globals;
use crate::term::{ConstId, Op, Symbol, Term};

/// The global constants that have been compiled.
#[derive(Default)]
pub struct Constants {
    operands: FxHashMap<ConstId, Operand>,
    optimiser: Optimiser,
}

/// Compiles the constants that `term` needs and that have no code yet.
pub fn constants(
    term: &Term,
    globals: &Globals,
    mode: Mode,
    program: &mut Program,
    constants: &mut Constants,
    budget: &mut Budget,
) -> Result<()> {
    let (mut needed, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![term]);
    while let Some(term) = pending.pop() {
        for node in term.nodes() {
            if let Op::Const(id) = *node.op()
                && !constants.operands.contains_key(&id)
                && seen.insert(id)
            {
                needed.push(globals.constant(id));
                pending.push(&globals.constant(id).body);
            }
        }
    }
    // In the order of definition, a function is analysed after those that it calls.
    needed.sort_by_key(|constant| constant.id.index);
    let bodies = constants.optimiser.constants(&needed, mode);
    let mut compiler = Compiler::new(mode, program, constants, budget);
    needed.iter().zip(&bodies).for_each(|(constant, body)| compiler.declare_constant(constant.id, &body.term));
    let members: Vec<_> = needed.iter().zip(&bodies).collect();
    for group in members.chunk_by(|(one, _), (next, _)| one.mutual && next.mutual) {
        compiler.analyse_constants(group.iter().map(|(constant, body)| (constant.id, &body.term)));
    }
    needed.iter().zip(bodies).for_each(|(constant, body)| compiler.define_constant(constant.id, body));
    compiler.finish()
}

/// Compiles a closed term whose constants have code, as a thunk's routine.
pub fn message(
    term: &Term,
    mode: Mode,
    program: &mut Program,
    constants: &mut Constants,
    budget: &mut Budget,
) -> Result<RoutineId> {
    let Optimised { term, written } = constants.optimiser.message(term, mode);
    let mut compiler = Compiler { written, ..Compiler::new(mode, program, constants, budget) };
    let routine = compiler.declare(0);
    compiler.define_thunk(routine, &term);
    compiler.finish().map(|()| routine)
}

struct Compiler<'a> {
    mode: Mode,
    program: &'a mut Program,
    constants: &'a mut Constants,
    budget: &'a mut Budget,
    linker: Linker,
    first_address: usize,
    /// The routine being written.
    flow: Flow,
    facts: Facts,
    vars: Vec<VarInfo>,
    names: FxHashMap<Symbol, Vec<Operand>>,
    /// For literal code: each binder in scope, with the list of the values bound so far.
    trail: Vec<(usize, Operand)>,
    /// Of the term being compiled.
    written: FxHashMap<Symbol, Term>,
    /// The first limit met. Nothing more is compiled after it.
    error: Option<Error>,
}

/// What holds of a variable wherever it is in scope.
#[derive(Clone, Copy)]
enum VarInfo {
    Unknown,
    Evaluated,
    Number,
    Closure(RoutineId),
}

impl<'a> Compiler<'a> {
    fn new(mode: Mode, program: &'a mut Program, constants: &'a mut Constants, budget: &'a mut Budget) -> Self {
        Compiler {
            first_address: program.code.len(),
            mode,
            program,
            constants,
            budget,
            linker: Linker::default(),
            flow: Flow::default(),
            facts: Facts::default(),
            vars: Vec::new(),
            names: FxHashMap::default(),
            trail: Vec::new(),
            written: FxHashMap::default(),
            error: None,
        }
    }

    fn finish(self) -> Result<()> {
        self.error.map_or_else(|| self.linker.link(self.program), Err)?;
        for (address, instruction) in self.program.code.iter().enumerate().skip(self.first_address) {
            tracing::trace!(target: "abstype::vm", "{address:5} {instruction}");
        }
        Ok(())
    }

    fn declare(&mut self, arity: usize) -> RoutineId {
        self.program.routines.push(Routine { address: 0, signature: Signature { arity, strict: 0 } });
        RoutineId(self.program.routines.len() as u32 - 1)
    }

    fn declare_constant(&mut self, id: ConstId, body: &Term) {
        let operand = match (self.global_function(body), self.word(body)) {
            (Some((_, function)), _) => Operand::Function(self.declare_function(function)),
            (None, Some(word)) if !self.mode.literal => Operand::Word(word),
            _ => {
                let routine = self.declare(0);
                self.program.globals.push(routine);
                Operand::Global(self.program.globals.len() as u32 - 1)
            }
        };
        self.constants.operands.insert(id, operand);
    }

    /// Constants that may call one another.
    fn analyse_constants<'t>(&mut self, group: impl Iterator<Item = (ConstId, &'t Term)>) {
        let (mut functions, mut own_names) = (Vec::new(), Vec::new());
        for (id, body) in group {
            if let (Operand::Function(routine), Some((own_name, function))) =
                (self.constants.operands[&id], self.global_function(body))
            {
                // Two members may call themselves by the same name.
                match own_name {
                    Some(name) => own_names.push((name, routine, function)),
                    None => functions.push((routine, function)),
                }
            }
        }
        self.analyse(&functions);
        for (name, routine, function) in own_names {
            self.bind(name, Operand::Function(routine));
            self.analyse(&[(routine, function)]);
            self.unbind([name]);
        }
    }

    fn define_constant(&mut self, id: ConstId, Optimised { term, written }: Optimised) {
        self.written = written;
        let operand = self.constants.operands[&id];
        match (operand, self.global_function(&term)) {
            (Operand::Function(routine), Some((own_name, function))) => {
                own_name.into_iter().for_each(|name| self.bind(name, operand));
                self.define_function(routine, function, None);
                self.unbind(own_name);
            }
            (Operand::Global(index), _) => drop(self.define_thunk(self.program.globals[index as usize], &term)),
            _ => {}
        }
    }

    /// The abstraction in `λx.e` or `µf.λx.e`, with the name by which it calls itself.
    fn global_function<'t>(&self, body: &'t Term) -> Option<(Option<Symbol>, &'t Term)> {
        match body.op() {
            _ if self.mode.literal => None,
            Op::Lam => Some((None, body)),
            Op::Fix if *body[0][0].op() == Op::Lam => Some((body[0].name(), &body[0][0])),
            _ => None,
        }
    }

    fn var(&mut self, info: VarInfo) -> Var {
        self.vars.push(info);
        Var(self.vars.len() as u32 - 1)
    }

    fn bind(&mut self, name: Symbol, operand: Operand) {
        self.names.entry(name).or_default().push(operand);
        if self.mode.literal {
            let (outer, values) = self.innermost();
            let values = self.cell(operand, values);
            self.program.binders.push(Binder { name, outer });
            self.trail.push((self.program.binders.len() - 1, values));
        }
    }

    fn unbind(&mut self, names: impl IntoIterator<Item = Symbol>) {
        for name in names {
            self.names.get_mut(&name).and_then(Vec::pop);
            self.trail.pop();
        }
    }

    /// Compiles the body of a `Bind`, with its name standing for `operand`.
    fn under<T>(&mut self, binder: &Term, operand: Operand, body: impl FnOnce(&mut Self, &Term) -> T) -> T {
        binder.name().into_iter().for_each(|name| self.bind(name, operand));
        let result = body(self, &binder[0]);
        self.unbind(binder.name());
        result
    }

    fn innermost(&self) -> (Option<usize>, Operand) {
        self.trail.last().map_or((None, Operand::Word(Value::UNIT)), |(binder, values)| (Some(*binder), *values))
    }

    /// What a variable or a constant stands for.
    fn named(&self, term: &Term) -> Option<Operand> {
        match term.op() {
            Op::Var(name) => self.names.get(name)?.last().copied(),
            Op::Const(id) => self.constants.operands.get(id).copied(),
            _ => None,
        }
    }

    /// The routine that an operand is known to run when it is called.
    fn routine_of(&self, operand: Operand) -> Option<RoutineId> {
        match operand {
            Operand::Function(routine) => Some(routine),
            Operand::Var(var) => match self.vars[var.0 as usize] {
                VarInfo::Closure(routine) => Some(routine),
                _ => None,
            },
            _ => None,
        }
    }
}
