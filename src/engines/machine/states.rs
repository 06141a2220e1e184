//! `:states`: the four registers at each transition.
//!
//! A long block of code gets a name, `i1`, `i2`, …, which a legend explains, so that a row fits a line.

use rustc_hash::FxHashMap;

use super::code::{Instruction, Program};
use super::run::{Machine, Saved, suspended};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::base::wording::{counted, shortened};
use crate::engines::values::{Address, Data, Environment, Value, for_table};
use crate::notation::Formula;
use crate::notation::document::{Document, Partial, Table};
use crate::rules::World;
use crate::term::Op;

/// A list or a run of code is cut once it has this many characters.
const CELL_WIDTH: usize = 28;
/// How many closures, environments or data values are opened, one inside another.
const DEEPEST: usize = 2;

pub fn tabulate(world: &World, program: &Program, budget: &mut Budget) -> Partial<Document> {
    let mut machine = Machine::new(world, program, Environment::default(), program.main);
    let mut writer = Writer { world, program, numbers: FxHashMap::default(), named: Vec::new() };
    let mut rows = Vec::new();
    let error = loop {
        rows.push(writer.row(rows.len(), &machine));
        if machine.code.is_empty() {
            break None;
        }
        if rows.len() > world.settings.shown {
            let shown = counted(world.settings.shown, "transition");
            break Some(Error::limit(format!("the machine has not stopped after {shown}; `--shown` raises the limit")));
        }
        if let Err(error) = budget.poll().and_then(|()| machine.step(budget)) {
            break Some(error);
        }
    };
    let table =
        Document::Table(Table { rows, ..Table::headed(&["step", "accumulator", "stack", "environment", "code"]) });
    let shown = match writer.legend() {
        legend if legend.is_empty() => table,
        legend => Document::Parts(vec![table, Document::Text(legend)]),
    };
    Partial { shown, error }
}

struct Writer<'a> {
    world: &'a World,
    program: &'a Program,
    numbers: FxHashMap<Address, usize>,
    /// The blocks that have a name, in order.
    named: Vec<Address>,
}

impl Writer<'_> {
    fn row(&mut self, number: usize, machine: &Machine) -> Vec<Formula> {
        let accumulator = self.value(&machine.accumulator, 0);
        let stack = cut(machine.stack.iter().rev().map(|saved| match saved {
            Saved::Value(value) => self.value(value, 1),
            Saved::Environment(environment) => self.environment(environment, 1),
        }));
        let environment = self.environment(&machine.environment, 0);
        let program = self.program;
        let upcoming = machine.code.iter().rev().flat_map(|start| program.block(*start));
        let code = cut(upcoming.map(|instruction| self.instruction(instruction))).join("; ");
        let cells = [number.to_string(), accumulator, format!("[{}]", stack.join(", ")), environment, code];
        cells.iter().map(|cell| self.world.cell(cell)).collect()
    }

    fn legend(&mut self) -> Formula {
        let mut lines: Vec<Formula> = Vec::new();
        // Writing one block may name further ones.
        while let Some(&start) = self.named.get(lines.len()) {
            let code: Vec<String> = self.program.block(start).map(|next| self.instruction(next)).collect();
            let lead = if lines.is_empty() { "where " } else { "      " };
            let block = format!("i{} = {}", lines.len() + 1, code.join("; "));
            lines.push(Formula::prose(lead) + &Formula::written(&block, &self.world.syntax));
        }
        Formula::joined(&lines, &"\n".into())
    }

    fn instruction(&mut self, instruction: &Instruction) -> String {
        let mut text = String::new();
        self.program.write(self.world, instruction, &mut text, |block, text| *text += &self.block(block));
        text
    }

    /// A block of one simple instruction is written out, and any other is named.
    fn block(&mut self, start: Address) -> String {
        let (mut text, mut is_simple) = (String::new(), self.program.block(start).nth(1).is_none());
        self.program.write(self.world, &self.program.instructions[start], &mut text, |_, _| is_simple = false);
        if is_simple {
            return text;
        }
        let number = self.numbers.entry(start).or_insert_with(|| {
            self.named.push(start);
            self.named.len()
        });
        format!("i{number}")
    }

    /// Oldest first, as the machine extends it on the right. It is the old end that is cut.
    fn environment(&mut self, environment: &Environment, depth: usize) -> String {
        let mut entries = match depth {
            0..DEEPEST => cut(environment.bindings().map(|binding| self.value(&binding.value, depth + 1))),
            _ => environment.bindings().take(1).map(|_| "…".to_owned()).collect(),
        };
        entries.reverse();
        format!("[{}]", entries.join(", "))
    }

    fn value(&mut self, value: &Value, depth: usize) -> String {
        let (kind, (code, environment)) = match (value, suspended(value)) {
            (_, Some(thunk)) => ("thunk", thunk),
            (Value::Function(closure), _) => ("", (closure.code, closure.environment.clone())),
            (Value::Data(data), _) => return self.data(data, depth),
            (Value::Scalar(term), _) => return shortened(&self.world.printer().print(&for_table(term)), CELL_WIDTH),
            (Value::Thunk(_) | Value::Member(_), None) => unreachable!("the machine's thunks keep their environments"),
        };
        format!("{kind}⟨{}, {}⟩", self.block(code), self.environment(&environment, depth + 1))
    }

    fn data(&mut self, data: &Data, depth: usize) -> String {
        if depth > DEEPEST {
            return "…".to_owned();
        }
        let mut labels = data.form.fields().map(|(label, _)| format!("{label} = "));
        let parts = data.parts.iter().map(|part| labels.next().unwrap_or_default() + &self.value(part, depth + 1));
        let parts = cut(parts).join(", ");
        match data.form.op() {
            Op::Pair => format!("({parts})"),
            Op::Inl => format!("inl({parts})"),
            Op::Inr => format!("inr({parts})"),
            Op::Abs => format!("abs({parts})"),
            Op::Tuple => format!("⟨{parts}⟩"),
            _ => format!("{{{parts}}}"),
        }
    }
}

/// The items that start within the width of a cell, and `…` for any others.
fn cut(mut items: impl Iterator<Item = String>) -> Vec<String> {
    let (mut kept, mut width) = (Vec::new(), 0);
    while width < CELL_WIDTH
        && let Some(item) = items.next()
    {
        width += item.chars().count() + 2;
        kept.push(item);
    }
    kept.extend(items.next().map(|_| "…".to_owned()));
    kept
}
