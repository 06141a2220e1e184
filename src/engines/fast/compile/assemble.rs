//! Gives variables registers, works out which are live at each instruction, and writes the code.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::applying;
use super::fields;
use super::flow::{Extra, Flow, Step, Var};
use super::simplify::simplify;
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::source::Span;
use crate::base::wording::grouped;
use crate::engines::fast::instruction::{Field, Instruction, MAX_REGISTERS, Opcode, Registers, Site};
use crate::engines::fast::program::Program;
use crate::engines::fast::value::{Entry, MAX_ARITY};

/// Routines are written before the addresses of those that they call are known.
#[derive(Default)]
pub struct Linker {
    references: Vec<(usize, Extra)>,
    /// How the routine being written refers to itself.
    own: Option<Extra>,
    bytes: usize,
}

/// The instructions that `program::UPDATE`, `HALT`, `START`, `reapplication`, `partial_application` and `selector` name.
pub fn first_program() -> Program {
    let registers = |numbers: std::ops::RangeInclusive<usize>| numbers.map(|number| Var(number as u32));
    let plain = |op, count| Step::new(op, &registers(1..=count).collect::<Vec<_>>(), Span::UNKNOWN);
    let apply = |function, arguments: Vec<Var>| applying(Var(function as u32), &arguments, true, Span::UNKNOWN);
    let mut steps = vec![plain(Opcode::Update, 2), plain(Opcode::Halt, 1), plain(Opcode::Enter, 1)];
    steps.extend((1..=MAX_ARITY).map(|count| apply(2, registers(3..=2 + count).collect())));
    for given in 1..MAX_ARITY {
        // The table is square; the entries past the greatest arity are never used.
        for missing in (1..=MAX_ARITY).map(|missing| missing.min(MAX_ARITY - given)) {
            let arguments = registers(missing + 2..=missing + 1 + given).chain(registers(1..=missing));
            steps.push(apply(missing + 1, arguments.collect()));
        }
    }
    for field in (0..Field::COUNT).map(Field) {
        let selection =
            plain(if field.is_rest() { Opcode::Rest } else { Opcode::Part }, 1).with_constant(field.constant());
        steps.extend([Step { dst: Some(Var(1)), ..selection }, plain(Opcode::Enter, 1)]);
    }
    let mut program = Program::default();
    Linker::default().write(&steps, &Registers::default(), &mut program, &mut Budget::default()).expect("it is tiny");
    program
}

impl Linker {
    /// Adds a routine to the program, and gives the variables that it captures.
    pub fn assemble(
        &mut self,
        mut flow: Flow,
        origin: Option<Var>,
        program: &mut Program,
        budget: &mut Budget,
    ) -> Result<Vec<Var>> {
        let routine = &mut program.routines[flow.routine.map_or(0, |routine| routine.0 as usize)];
        routine.address = program.code.len();
        let mut steps = simplify(fields::taken(flow.steps, &mut flow.places), &flow.places);
        let used = steps.iter().flat_map(|step| step.sources.iter().copied());
        let mut captured: Vec<Var> = used.filter(|var| var.0 < flow.first_var && Some(*var) != origin).collect();
        captured.sort_unstable();
        captured.dedup();
        captured.splice(..0, origin);

        let arguments = (flow.first_var..).map(Var).take(routine.signature.arity);
        let given: Vec<Var> = arguments.chain(captured.iter().copied()).collect();
        let pinned = if flow.loops { routine.signature.arity..given.len() } else { 0..0 };
        allocate(&mut steps, &given, &given[pinned.clone()])?;
        let mut looping = Registers::default();
        pinned.for_each(|index| looping.insert(index as u16 + 1));
        self.own = flow.routine.map(Extra::Address);
        self.write(&steps, &looping, program, budget)?;
        Ok(captured)
    }

    pub fn link(self, program: &mut Program) -> Result<()> {
        if program.code.len() > Entry::MAX_ADDRESS {
            return Err(Error::limit("the session has too much code for the `fast` engine"));
        }
        for (address, reference) in self.references {
            program.code[address].x = match reference {
                Extra::Address(routine) => program.routine(routine).address as u32,
                Extra::Entry(routine) => program.entry(routine).0,
                _ => continue,
            };
        }
        Ok(())
    }

    /// The variables of `steps` are registers by now. `looping` are those that a routine's call to itself keeps.
    fn write(&mut self, steps: &[Step], looping: &Registers, program: &mut Program, budget: &mut Budget) -> Result<()> {
        let start = program.code.len();
        program.sites.extend(steps.iter().map(|step| Site { span: step.span, live: Registers::default() }));
        let mut tops = vec![0; steps.len()];
        for (index, step) in steps.iter().enumerate().rev() {
            let sites = &mut program.sites[start..];
            let mut live = Registers::default();
            let successors = (!step.op.ends_block()).then_some(index + 1).into_iter().chain(step.target());
            successors.for_each(|successor| live.include(&sites[successor].live));
            step.dst.into_iter().for_each(|dst| live.remove(dst.0 as u16));
            if step.op.is_tail_call() && Some(step.x) == self.own {
                live.include(looping);
            }
            let surviving = live.top();
            step.sources.iter().for_each(|source| live.insert(source.0 as u16));
            // Evaluating an only operand overwrites it, and a direct call evaluates none.
            let keeps_sources = step.sources.len() > 1 && !matches!(step.x, Extra::Address(_));
            tops[index] = match step.op {
                Opcode::Make4 | Opcode::Quadruple => step.sources[3].0 as u16,
                _ if keeps_sources => live.top(),
                _ => surviving,
            };
            self.bytes += live.bytes() + size_of::<(Instruction, Site)>() + step.sources.len() * size_of::<Var>();
            budget.tick(self.bytes)?;
            sites[index].live = live;
        }
        for (index, (step, top)) in steps.iter().zip(tops).enumerate() {
            let x = match step.x {
                Extra::Word(word) => word,
                Extra::Target(target) => (start + target) as u32,
                Extra::Next => program.code.len() as u32 + 1,
                Extra::Address(_) | Extra::Entry(_) => {
                    self.references.push((program.code.len(), step.x));
                    0
                }
            };
            let [a, b, c] = operands(step, &mut program.lists);
            program.code.push(Instruction {
                op: step.op,
                n: if steps.get(index + 1).is_some_and(|next| step.op.leads_into(next.op)) { 1 } else { step.n },
                dst: step.dst.map_or(0, |dst| dst.0 as u16),
                a,
                top,
                b,
                c,
                x,
            });
        }
        fields::open(&mut program.code, start);
        Ok(())
    }
}

/// The fields `a`, `b` and `c` of an instruction.
fn operands(step: &Step, lists: &mut Vec<u16>) -> [u16; 3] {
    let registers: SmallVec<[u16; 4]> = step.sources.iter().map(|source| source.0 as u16).collect();
    let with_constant = |a, constant: usize| [a, constant as u16, (constant >> 16) as u16];
    let (a, list, length) = match (step.op, &registers[..]) {
        (Opcode::MakeMany | Opcode::Cell, list) => (list.len() as u16, list, list.len()),
        (Opcode::ApplyMany | Opcode::TailApplyMany, [function, list @ ..]) => (*function, list, MAX_ARITY),
        (Opcode::CallMany | Opcode::TailCallMany, list) => (0, list, MAX_ARITY),
        (_, [a, b, rest @ ..]) => return [*a, *b, rest.first().copied().unwrap_or(0)],
        (_, one) => return with_constant(one.first().copied().unwrap_or(0), step.constant as usize),
    };
    lists.extend(list.iter().copied().chain(list.len() as u16 + 1..).take(length));
    with_constant(a, lists.len() - length)
}

/// Replaces each variable by a register that it holds from its first step to its last, or for good if it is `pinned`.
/// The `given` variables arrive in registers 1, 2, ….
fn allocate(steps: &mut [Step], given: &[Var], pinned: &[Var]) -> Result<()> {
    let mut last_steps: FxHashMap<Var, usize> = FxHashMap::default();
    for (index, step) in steps.iter().enumerate() {
        last_steps.extend(step.sources.iter().chain(&step.dst).map(|var| (*var, index)));
    }
    last_steps.extend(pinned.iter().map(|var| (*var, usize::MAX)));
    let mut registers: FxHashMap<Var, u32> = given.iter().copied().zip(1..).collect();
    let unused = registers.iter().filter(|(var, _)| !last_steps.contains_key(var));
    let mut free: BinaryHeap<Reverse<u32>> = unused.map(|(_, register)| Reverse(*register)).collect();
    let mut highest = given.len() as u32;
    for (index, step) in steps.iter_mut().enumerate() {
        let mut release = |var: Var, register, free: &mut BinaryHeap<_>| {
            if last_steps.get(&var) == Some(&index) {
                last_steps.remove(&var);
                free.push(Reverse(register));
            }
        };
        for source in &mut step.sources {
            let var = std::mem::replace(source, Var(registers[source]));
            release(var, source.0, &mut free);
        }
        if let Some(var) = step.dst {
            let register = *registers.entry(var).or_insert_with(|| {
                free.pop().map_or_else(
                    || {
                        highest += 1;
                        highest
                    },
                    |Reverse(register)| register,
                )
            });
            release(var, register, &mut free);
            step.dst = Some(Var(register));
        }
    }
    if highest as usize > MAX_REGISTERS {
        let most = grouped(MAX_REGISTERS);
        let error =
            Error::limit(format!("a function holds more than {most} values at once, the most for the `fast` engine"));
        return Err(error.hint("split it, or try `--engine machine`"));
    }
    Ok(())
}
