//! A routine as it is being written: steps on any number of variables, and what is known at each point.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Compiler, VarInfo};
use crate::base::source::Span;
use crate::engines::fast::instruction::{Field, Opcode};
use crate::engines::fast::program::RoutineId;
use crate::engines::fast::value::{Kind, Value, Wrapping};
use crate::term::Symbol;

/// How far back a fact is looked for. Forgetting the rest keeps compilation linear.
const REMEMBERED_FACTS: usize = 64;

/// Variables are numbered across routines, so one that is older than its routine's `first_var` is captured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(pub usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Var(Var),
    /// A value with nothing in the heap.
    Word(Value),
    /// A function that captures nothing.
    Function(RoutineId),
    /// A global constant's thunk.
    Global(u32),
}

/// An instruction before registers and addresses are chosen.
#[derive(Clone)]
pub struct Step {
    pub op: Opcode,
    pub n: u8,
    pub dst: Option<Var>,
    pub sources: SmallVec<[Var; 4]>,
    pub constant: u32,
    pub x: Extra,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Word(u32),
    /// A later step: first a `Label`, then after `simplify` the step's place.
    Target(usize),
    Next,
    Address(RoutineId),
    Entry(RoutineId),
}

#[derive(Default)]
pub struct Flow {
    pub routine: Option<RoutineId>,
    pub first_var: u32,
    pub steps: Vec<Step>,
    /// The place of each label.
    pub places: Vec<usize>,
    /// For each label that has been jumped to, what is known on every way there.
    pub arrivals: Vec<Option<Knowledge>>,
    /// What is known here; `None` where control cannot come.
    pub known: Option<Knowledge>,
    /// For each `Goal::Join` that has been met, its operand if it has been met only once.
    pub joins: FxHashMap<Var, Option<Operand>>,
    /// How many operands are being computed, one inside another.
    pub depth: usize,
    /// Whether it calls itself in tail position, and so keeps what it has captured in place.
    pub loops: bool,
}

/// The latest of a chain of facts; 0 is the empty chain.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Knowledge(usize);

#[derive(Default)]
pub struct Facts(Vec<Fact>);

struct Fact {
    about: Var,
    topic: Topic,
    answer: Operand,
    earlier: Knowledge,
}

/// Any fact about a variable but `Fields` also says that it has been evaluated.
#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    Evaluated,
    IsNumber,
    /// As the instructions of these names count.
    Part(u8),
    Rest(u8),
    Item(u32),
    Field(Symbol),
    Content(Wrapping),
    /// The first of a row of variables, one for each `Field`.
    Fields,
}

impl Step {
    pub fn new(op: Opcode, sources: &[Var], span: Span) -> Step {
        Step { op, n: 0, dst: None, sources: sources.into(), constant: 0, x: Extra::Word(0), span }
    }

    pub fn with_n(self, n: u8) -> Step {
        Step { n, ..self }
    }

    pub fn with_constant(self, constant: u32) -> Step {
        Step { constant, ..self }
    }

    pub fn with_x(self, x: Extra) -> Step {
        Step { x, ..self }
    }

    pub fn target(&self) -> Option<usize> {
        if let Extra::Target(target) = self.x { Some(target) } else { None }
    }

    /// The step that puts an operand in a variable.
    pub fn loading(operand: Operand) -> Step {
        let step = |op, sources| Step::new(op, sources, Span::UNKNOWN);
        match operand {
            Operand::Var(var) => step(Opcode::Move, &[var]),
            Operand::Word(word) => {
                step(Opcode::Load, &[]).with_constant(word.tag()).with_x(Extra::Word(word.payload() as u32))
            }
            Operand::Function(routine) => {
                step(Opcode::Load, &[]).with_constant(Kind::FUNCTION.0.into()).with_x(Extra::Entry(routine))
            }
            Operand::Global(index) => step(Opcode::Global, &[]).with_constant(index),
        }
    }
}

impl Flow {
    pub fn new(routine: RoutineId, first_var: usize, known: Option<Knowledge>) -> Flow {
        let known = Some(known.unwrap_or_default());
        Flow { routine: Some(routine), first_var: first_var as u32, known, ..Flow::default() }
    }
}

impl Facts {
    fn about(&self, known: Option<Knowledge>, var: Var) -> impl Iterator<Item = &Fact> {
        let get = |known: Knowledge| known.0.checked_sub(1).map(|index| &self.0[index]);
        let chain = std::iter::successors(known.and_then(get), move |fact| get(fact.earlier));
        chain.take(REMEMBERED_FACTS).filter(move |fact| fact.about == var)
    }

    fn common(&self, mut left: Knowledge, mut right: Knowledge) -> Knowledge {
        for _ in 0..4 * REMEMBERED_FACTS {
            if left == right {
                return left;
            }
            (left, right) = (left.min(right), self.0[left.max(right).0 - 1].earlier);
        }
        Knowledge::default()
    }
}

impl Compiler<'_> {
    pub(super) fn emit(&mut self, step: Step) {
        let Some(known) = self.flow.known else { return };
        if let Some(label) = step.target() {
            let arrival = &mut self.flow.arrivals[label];
            *arrival = Some(arrival.map_or(known, |other| self.facts.common(known, other)));
        }
        if step.op.ends_block() {
            self.flow.known = None;
        }
        self.flow.steps.push(step);
    }

    pub(super) fn emit_into(&mut self, dst: Var, step: Step) {
        self.emit(Step { dst: Some(dst), ..step });
    }

    /// Emits a step that sets a new variable.
    pub(super) fn produce(&mut self, step: Step, info: VarInfo) -> Operand {
        let dst = self.var(info);
        self.emit_into(dst, step);
        Operand::Var(dst)
    }

    pub(super) fn in_var(&mut self, operand: Operand) -> Var {
        let info = match operand {
            Operand::Var(var) => return var,
            Operand::Global(_) => VarInfo::Unknown,
            Operand::Word(word) if word.is_small() => VarInfo::Number,
            Operand::Word(_) | Operand::Function(_) => VarInfo::Evaluated,
        };
        let var = self.var(info);
        self.emit_into(var, Step::loading(operand));
        var
    }

    pub(super) fn in_vars(&mut self, operands: &[Operand]) -> SmallVec<[Var; 4]> {
        operands.iter().map(|operand| self.in_var(*operand)).collect()
    }

    pub(super) fn label(&mut self) -> Label {
        self.flow.places.push(0);
        self.flow.arrivals.push(None);
        Label(self.flow.places.len() - 1)
    }

    pub(super) fn jump(&mut self, label: Label) {
        self.emit(Step::new(Opcode::Jump, &[], Span::UNKNOWN).with_x(Extra::Target(label.0)));
    }

    /// Puts a label here, and says whether control can come.
    pub(super) fn place(&mut self, label: Label) -> bool {
        self.flow.places[label.0] = self.flow.steps.len();
        self.flow.known = match (self.flow.known, self.flow.arrivals[label.0]) {
            (Some(falling), Some(jumping)) => Some(self.facts.common(falling, jumping)),
            (falling, jumping) => falling.or(jumping),
        };
        self.flow.known.is_some()
    }

    pub(super) fn learn(&mut self, about: Var, topic: Topic, answer: Operand) {
        if let Some(earlier) = self.flow.known {
            self.facts.0.push(Fact { about, topic, answer, earlier });
            self.flow.known = Some(Knowledge(self.facts.0.len()));
        }
    }

    pub(super) fn learn_evaluated(&mut self, var: Var) {
        if !self.is_evaluated(Operand::Var(var)) {
            self.learn(var, Topic::Evaluated, Operand::Var(var));
        }
    }

    pub(super) fn learn_number(&mut self, var: Var) {
        if !self.is_number(Operand::Var(var)) {
            self.learn(var, Topic::IsNumber, Operand::Var(var));
        }
    }

    pub(super) fn recall(&self, about: Operand, topic: Topic) -> Option<Operand> {
        let (Operand::Var(var), false) = (about, self.mode.literal) else { return None };
        self.facts.about(self.flow.known, var).find_map(|fact| match (fact.topic, fact.answer, topic) {
            (Topic::Fields, Operand::Var(first), Topic::Part(skipped) | Topic::Rest(skipped)) => {
                Some(Operand::Var(Var(first.0 + u32::from(Field::new(skipped, topic != Topic::Part(skipped)).0))))
            }
            _ => (fact.topic == topic).then_some(fact.answer),
        })
    }

    /// Whether the pairs that a `Part` or a `Rest` goes through are known to be there.
    pub(super) fn is_reachable(&self, whole: Operand, topic: Topic) -> bool {
        let length = |topic| if let Topic::Part(n) | Topic::Rest(n) = topic { Some(n) } else { None };
        let (Operand::Var(var), Some(_)) = (whole, length(topic)) else { return false };
        self.facts.about(self.flow.known, var).any(|fact| length(fact.topic) >= length(topic))
    }

    /// Whether an instruction can use the operand without running other code. It may still be in a box.
    pub(super) fn is_evaluated(&self, operand: Operand) -> bool {
        match operand {
            Operand::Var(var) if matches!(self.vars[var.0 as usize], VarInfo::Unknown) => {
                self.facts.about(self.flow.known, var).any(|fact| fact.topic != Topic::Fields)
            }
            Operand::Global(_) => false,
            _ => true,
        }
    }

    pub(super) fn is_number(&self, operand: Operand) -> bool {
        match operand {
            Operand::Word(word) => word.is_small(),
            Operand::Var(var) if matches!(self.vars[var.0 as usize], VarInfo::Number) => true,
            _ => self.recall(operand, Topic::IsNumber).is_some(),
        }
    }

    /// What is known of an argument or of a component of a value.
    pub(super) fn passed(&self) -> VarInfo {
        if self.mode.by_value { VarInfo::Evaluated } else { VarInfo::Unknown }
    }
}
