//! The compiler: |t|e is the code that leaves the value of `t` in the accumulator, where `e` lists the variables.
//!
//! [u]e is the code for an argument or a part: |u|e by value, and code that suspends `u` by name.

use rustc_hash::FxHashMap;

use super::code::{Instruction, Program};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::base::settings::Strategy;
use crate::engines::values::primitive::{decided, subject};
use crate::engines::values::{Address, Recursion, name_of, unsupported, written_part};
use crate::notation::dialect::Construct;
use crate::rules::World;
use crate::term::{Binary, ConstId, Op, Symbol, Term};

use Instruction::*;

pub fn compile(world: &World, term: &Term) -> Result<Program> {
    let mut compiler = Compiler {
        world,
        program: Program { instructions: vec![Popenv, End], main: 0, constants: Vec::new() },
        code: Vec::new(),
        variables: FxHashMap::default(),
        positions: 0,
        constants: FxHashMap::default(),
    };
    compiler.program.main = compiler.block(|compiler| compiler.term(term))?;
    let mut next = 0;
    while let Some(&(id, _)) = compiler.program.constants.get(next) {
        compiler.program.constants[next].1 = compiler.block(|it| it.term(&world.globals.constant(id).body))?;
        next += 1;
    }
    Ok(compiler.program)
}

struct Compiler<'a> {
    world: &'a World,
    program: Program,
    /// The block being written.
    code: Vec<Instruction>,
    /// For each name, the positions that it has in the environment, counted from the oldest.
    variables: FxHashMap<Symbol, Vec<(usize, Holds)>>,
    positions: usize,
    constants: FxHashMap<ConstId, usize>,
}

/// What a position of the environment holds when the code runs.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Value,
    /// A value or a thunk.
    Suspension,
    /// The function `f` of a `fixfun f x.t`.
    Function,
    /// For the `x` of any other `µx.t`, a function that ignores its argument and evaluates `t` again.
    Unfolder,
}

impl Compiler<'_> {
    fn term(&mut self, term: &Term) -> Result<()> {
        deep(|| self.translate(term))
    }

    fn translate(&mut self, term: &Term) -> Result<()> {
        let this = || term.clone();
        match term.op() {
            // |n|e = Ldi n
            Op::Num(_) | Op::True | Op::False | Op::Unit => self.emit(Load(this())),
            // |x|e = Search n, where n is the position of x in e from the right
            Op::Var(_) => match self.variable(term)? {
                (position, Holds::Value | Holds::Function) => self.emit(Search(position)),
                (position, Holds::Suspension) => self.emit_all([Search(position), Force]),
                (position, Holds::Unfolder) => self.unfold(term, Search(position)),
            },
            Op::Const(id) => self.global(*id),
            // |λx.t|e = Mkclos |t|e++[_, x]
            Op::Lam | Op::Method => self.closure(term, None, &term[0]),
            // |fixfun f x.t|e = Mkclos |t|e++[f, x]
            Op::Fix if *term[0][0].op() == Op::Lam => self.closure(term, term[0].name(), &term[0][0][0]),
            // |µx.t|e = |(fixfun x _.t[x 0/x]) 0|e
            Op::Fix => {
                let names = [(term[0].name(), Holds::Unfolder), (None, Holds::Value)];
                let body = self.block(|it| it.under(&names, |it| it.term(&term[0][0])))?;
                self.unfold(term, Mkclos(this(), body))
            }
            // |t u|e = Pushenv; [u]e; Push; |t|e; Apply; Popenv
            Op::App => self.restoring(|it| {
                it.part(&term[1])?;
                it.emit(Push)?;
                it.term(&term[0])?;
                it.emit(Apply(this()))
            }),
            // |let x = t in u|e = Pushenv; [t]e; Extend; |u|e++[x]; Popenv
            Op::Let => self.restoring(|it| {
                it.part(&term[0])?;
                it.extending(&term[1])
            }),
            // |local c t in u|e = Pushenv; Extendrec(|t|e++[c]); |u|e++[c]; Popenv
            Op::Local | Op::Letrec | Op::Rec => self.restoring(|it| it.recursion(term)),
            // |ifz t then u else v|e = |t|e; Test(|u|e, |v|e)
            Op::Ifz | Op::If => self.choice(term, |it, branch| it.term(&term[branch])),
            // |case t x.u y.v|e = Pushenv; |t|e; Case(Extend; |u|e++[x], Extend; |v|e++[y]); Popenv
            Op::Case => self.restoring(|it| it.choice(term, |it, branch| it.extending(&term[branch]))),
            Op::Binary(operator) if operator.is_logical() && self.stops_early() => self.connective(term, *operator),
            // |t + u|e = |u|e; Push; |t|e; Add
            Op::Binary(_) => {
                self.term(&term[1])?;
                self.emit(Push)?;
                self.term(&term[0])?;
                self.emit(Binary(this()))
            }
            // |succ(t)|e = |t|e; Succ
            Op::Neg | Op::Not | Op::Succ | Op::Pred | Op::IsZero => {
                self.term(&term[0])?;
                self.emit(Unary(this()))
            }
            // |fst t|e = |t|e; Fst, and by name then Force
            Op::Fst | Op::Snd | Op::Rep | Op::Project | Op::Select => {
                self.term(subject(term))?;
                self.take_part(term)
            }
            // |t#l|e = Pushenv; |t|e; Push; Method l; Apply; Popenv
            Op::Invoke => self.restoring(|it| {
                it.term(&term[0])?;
                it.emit(Push)?;
                it.take_part(term)?;
                it.emit(Apply(this()))
            }),
            // |(t, u)|e = [t]e; Push; [u]e; Mkpair
            Op::Pair | Op::Inl | Op::Inr | Op::Abs | Op::Tuple | Op::Record | Op::Object => {
                let mut count = 0;
                while let Some(part) = written_part(term, count) {
                    self.emit_all((count > 0).then_some(Push))?;
                    self.part(part)?;
                    count += 1;
                }
                self.emit(Make(this(), count))
            }
            // |t(l ← u)|e = |t|e; Push; [u]e; Update l
            Op::Update | Op::Override => {
                self.term(&term[0])?;
                self.emit(Push)?;
                self.part(&term[2])?;
                self.emit(Replace(this()))
            }
            Op::Fail | Op::TypeError => self.emit(Abort(this())),
            Op::TypeApp => self.term(&term[0]),
            _ => Err(unsupported(term, "the machine")),
        }
    }

    /// [u]e. By name it is `Mkthunk |u|e`, unless `u` is a constant, an abstraction or already suspended.
    fn part(&mut self, term: &Term) -> Result<()> {
        match term.op() {
            _ if !self.is_by_name() => self.term(term),
            Op::Num(_) | Op::True | Op::False | Op::Unit | Op::Lam | Op::Method => self.term(term),
            Op::Var(_) if self.variable(term)?.1 == Holds::Suspension => self.emit(Search(self.variable(term)?.0)),
            _ => {
                let code = self.block(|it| it.term(term))?;
                self.emit(Mkthunk(term.clone(), code))
            }
        }
    }

    fn take_part(&mut self, term: &Term) -> Result<()> {
        self.emit(Unary(term.clone()))?;
        self.emit_all(self.is_by_name().then_some(Force))
    }

    fn closure(&mut self, term: &Term, itself: Option<Symbol>, binder: &Term) -> Result<()> {
        let names = [(itself, Holds::Function), (binder.name(), self.parameter())];
        let body = self.block(|it| it.under(&names, |it| it.term(&binder[0])))?;
        self.emit(Mkclos(term.clone(), body))
    }

    fn unfold(&mut self, term: &Term, unfolder: Instruction) -> Result<()> {
        self.emit_all([Pushenv, Load(Term::number(0)), Push, unfolder, Apply(term.clone()), Popenv])
    }

    fn extending(&mut self, binder: &Term) -> Result<()> {
        self.emit(Extend(name_of(binder)))?;
        self.under(&[(binder.name(), self.parameter())], |it| it.term(&binder[0]))
    }

    fn recursion(&mut self, term: &Term) -> Result<()> {
        let recursion = Recursion::of(term, self.world.settings.strategy);
        let definitions = || recursion.definitions.iter();
        let names: Vec<_> = definitions().map(|definition| (Some(definition.name), Holds::Suspension)).collect();
        self.under(&names, |it| {
            let blocks = definitions().map(|definition| it.block(|it| it.term(&definition.body)));
            let blocks = blocks.collect::<Result<_>>()?;
            it.emit(Extendrec(term.clone(), blocks))?;
            it.term(&recursion.body())
        })
    }

    /// `branch` is given the place of a branch among the children of a conditional: 1 or 2.
    fn choice(&mut self, term: &Term, branch: impl Fn(&mut Self, usize) -> Result<()>) -> Result<()> {
        self.term(&term[0])?;
        let (first, second) = (self.block(|it| branch(it, 1))?, self.block(|it| branch(it, 2))?);
        self.emit(Choose(term.clone(), first, second))
    }

    // |t and u|e = |t|e; Branch(|u|e; Checkbool, Ldb false)
    fn connective(&mut self, term: &Term, operator: Binary) -> Result<()> {
        let is_checked = !self.world.syntax.has(Construct::Implication);
        self.choice(term, |it, branch| match decided(operator, branch == 1) {
            Some(truth) => it.emit(Load(Term::boolean(truth))),
            None => {
                it.term(&term[1])?;
                it.emit_all(is_checked.then(|| Checkbool(term.clone())))
            }
        })
    }

    fn global(&mut self, id: ConstId) -> Result<()> {
        let used = &mut self.program.constants;
        let index = *self.constants.entry(id).or_insert_with(|| {
            used.push((id, 0));
            used.len() - 1
        });
        self.emit(Global(index))
    }

    fn variable(&self, term: &Term) -> Result<(usize, Holds)> {
        let found = self.variables.get(&name_of(term)).and_then(|positions| positions.last());
        found
            .map(|(position, holds)| (self.positions - 1 - position, *holds))
            .ok_or_else(|| unsupported(term, "the machine"))
    }

    fn under(&mut self, names: &[(Option<Symbol>, Holds)], inner: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        for (name, holds) in names {
            if let Some(name) = name {
                self.variables.entry(*name).or_default().push((self.positions, *holds));
            }
            self.positions += 1;
        }
        inner(self)?;
        self.positions -= names.len();
        for name in names.iter().filter_map(|(name, _)| *name) {
            self.variables.get_mut(&name).and_then(Vec::pop);
        }
        Ok(())
    }

    fn restoring(&mut self, inner: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.emit(Pushenv)?;
        inner(self)?;
        self.emit(Popenv)
    }

    fn block(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<Address> {
        let outer = std::mem::take(&mut self.code);
        write(self)?;
        let start = self.program.instructions.len();
        self.program.instructions.extend(std::mem::replace(&mut self.code, outer).into_iter().chain([End]));
        Ok(start)
    }

    fn emit(&mut self, instruction: Instruction) -> Result<()> {
        self.emit_all([instruction])
    }

    fn emit_all(&mut self, instructions: impl IntoIterator<Item = Instruction>) -> Result<()> {
        self.code.extend(instructions);
        Ok(())
    }

    fn is_by_name(&self) -> bool {
        self.world.settings.strategy == Strategy::Name
    }

    fn parameter(&self) -> Holds {
        if self.is_by_name() { Holds::Suspension } else { Holds::Value }
    }

    fn stops_early(&self) -> bool {
        self.is_by_name() || !self.world.syntax.has(Construct::Implication)
    }
}
