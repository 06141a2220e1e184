//! Takes the fields of a constructor all at once, where its `case` has found it.

use rustc_hash::FxHashSet;

use super::flow::{Extra, Step, Var};
use crate::engines::fast::instruction::{Field, Instruction, Opcode};
use crate::engines::fast::value::{MAX_FIELDS, Value};

/// With a `Take` for each field that is used in place of each `Open`. The labels in `places` move along.
pub fn taken(steps: Vec<Step>, places: &mut [usize]) -> Vec<Step> {
    if steps.iter().all(|step| step.op != Opcode::Open) {
        return steps;
    }
    let used: FxHashSet<Var> = steps.iter().flat_map(|step| step.sources.iter().copied()).collect();
    let (mut result, mut moved) = (Vec::new(), Vec::new());
    for step in steps {
        moved.push(result.len());
        if step.op != Opcode::Open {
            result.push(step);
            continue;
        }
        let fields = (0..Field::COUNT).map(|field| (Field(field), Var(step.constant + u32::from(field))));
        result.extend(fields.filter(|(_, var)| used.contains(var)).map(|(field, var)| Step {
            op: Opcode::Take,
            dst: Some(var),
            constant: field.constant(),
            x: Extra::Word(step.constant),
            ..step.clone()
        }));
    }
    moved.push(result.len());
    places.iter_mut().for_each(|place| *place = moved[*place]);
    result
}

/// Makes the first of each row of `Take`s an `Open`, in a routine that is written from `start` on.
pub fn open(code: &mut [Instruction], start: usize) {
    let mut address = start;
    while let Some(&first) = code.get(address) {
        let row = code[address..].iter().take_while(|i| i.op == Opcode::Take && i.x == first.x);
        let (count, tag) = (row.clone().count(), row.clone().map(|i| u32::from(i.c)).max());
        // A `Rest` is in the cell only if it is the last field.
        let rests = row.filter(|i| Field(i.b).is_rest()).map(|i| u32::from(i.c)).min();
        if let Some(tag) = tag.filter(|tag| rests.is_none_or(|rest| rest == *tag)) {
            let wider = if rests.is_some() { 0 } else { Value::cell(MAX_FIELDS, 0).wider_than(tag) };
            let Instruction { op: after, x, .. } = code[address + count];
            code[address] = Instruction {
                op: Opcode::Open,
                n: (after == Opcode::Jump).into(),
                c: tag as u16,
                top: wider as u16,
                x,
                ..first
            };
        }
        address += count.max(1);
    }
}
