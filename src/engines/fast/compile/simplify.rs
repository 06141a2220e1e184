//! Tidies a routine's steps: jumps to jumps, dead code, needless moves. Every jump goes forward, so each pass is one sweep.

use rustc_hash::FxHashMap;

use super::flow::{Extra, Step, Var};
use crate::engines::fast::instruction::Opcode;

pub fn simplify(mut steps: Vec<Step>, places: &[usize]) -> Vec<Step> {
    for index in (0..steps.len()).rev() {
        let Some(mut target) = steps[index].target().map(|label| places[label]) else { continue };
        if steps[target].op == Opcode::Jump {
            target = steps[target].target().unwrap_or(target);
        }
        steps[index].x = Extra::Target(target);
        if steps[index].op == Opcode::Jump && steps[target].op.ends_block() {
            steps[index] = steps[target].clone();
        }
    }
    for pass in [reachable, needed, straightened] {
        let kept = pass(&mut steps);
        steps = only(steps, &kept);
    }
    steps
}

fn reachable(steps: &mut [Step]) -> Vec<bool> {
    let mut reached = vec![false; steps.len() + 1];
    reached[0] = true;
    for (index, step) in steps.iter().enumerate() {
        if reached[index] {
            reached[index + 1] |= !step.op.ends_block();
            step.target().into_iter().for_each(|target| reached[target] = true);
        }
    }
    reached
}

/// Drops the steps whose results go unused, and lets a step write where a `Move` would put its result.
fn needed(steps: &mut [Step]) -> Vec<bool> {
    let mut uses: FxHashMap<Var, usize> = FxHashMap::default();
    steps.iter().flat_map(|step| &step.sources).for_each(|var| *uses.entry(*var).or_default() += 1);
    let (mut kept, targets) = (vec![true; steps.len()], targets(steps));
    for index in (0..steps.len()).rev() {
        let (earlier, [step, ..]) = steps.split_at_mut(index) else { continue };
        let count = |var: &Var| uses.get(var).copied().unwrap_or(0);
        if (step.op.is_pure() || step.op.is_attempt()) && step.dst.is_some_and(|dst| count(&dst) == 0) {
            step.sources.iter().for_each(|var| *uses.entry(*var).or_default() -= 1);
            kept[index] = false;
        } else if let (Opcode::Move, Some(previous)) = (step.op, earlier.last_mut())
            && previous.dst == Some(step.sources[0])
            && previous.target().is_none()
            && count(&step.sources[0]) == 1
            && !targets[index]
        {
            previous.dst = step.dst;
            kept[index] = false;
        }
    }
    kept
}

/// Drops a jump to the next step, and turns a branch over a jump into the opposite branch.
fn straightened(steps: &mut [Step]) -> Vec<bool> {
    let (mut kept, targets) = (vec![true; steps.len()], targets(steps));
    for index in 0..steps.len() {
        let (earlier, [jump @ Step { op: Opcode::Jump, .. }, ..]) = steps.split_at_mut(index) else { continue };
        if jump.target() == Some(index + 1) {
            kept[index] = false;
        } else if let Some(branch) =
            earlier.last_mut().filter(|branch| branch.target() == Some(index + 1) && !targets[index])
        {
            let Some(negated) = branch.op.negated() else { continue };
            branch.op = negated;
            branch.x = jump.x;
            kept[index] = false;
        }
    }
    kept
}

fn targets(steps: &[Step]) -> Vec<bool> {
    let mut targets = vec![false; steps.len()];
    steps.iter().filter_map(Step::target).for_each(|target| targets[target] = true);
    targets
}

/// The kept steps. A jump to one that is dropped goes to the next.
fn only(mut steps: Vec<Step>, kept: &[bool]) -> Vec<Step> {
    let places: Vec<usize> =
        kept.iter().scan(0, |count, kept| Some(std::mem::replace(count, *count + usize::from(*kept)))).collect();
    let mut kept = kept.iter();
    steps.retain(|_| kept.next() == Some(&true));
    for step in &mut steps {
        step.x = step.target().map_or(step.x, |target| Extra::Target(places[target]));
    }
    steps
}
