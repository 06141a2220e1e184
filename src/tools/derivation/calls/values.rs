//! Writes the arguments and the values of calls as results are written.
//!
//! That takes evaluation which the derivation may never do, so it is rationed. What fails, does not end or is too
//! long to print whole stays the term that it is, and so every line reads back.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::callee::{Call, Callees, local_function, spine};
use crate::base::error::{Code, Result};
use crate::base::limits::{Allowance, Budget, deep};
use crate::engines::{ByRules, Engines, Evaluator};
use crate::rules::{Judgment, JudgmentKind};
use crate::term::{Op, Term, context};

const ONE_VALUE: Allowance = Allowance { fuel: Some(50_000), timeout: Some(Duration::from_secs(1)), memory: 8 << 20 };
/// The time for each value after one whose few steps were too costly, as when numbers double in length.
const HURRIED: Duration = Duration::from_millis(50);
/// The steps and the nodes of all the terms that one view evaluates.
const ALL_VALUES: usize = 5_000_000;
const LARGEST_TERM: usize = 20_000;
/// How far into a term with no value of its own the parts are tried.
const DEEPEST_PART: usize = 6;

pub struct Values<'a> {
    pub callees: &'a Callees<'a>,
    engines: Engines,
    closures: ByRules<'a>,
    known: FxHashMap<Term, Option<Term>>,
    allowance: Allowance,
    work_left: usize,
    budget: Budget,
}

impl<'a> Values<'a> {
    pub fn new(callees: &'a Callees<'a>, budget: &Budget) -> Self {
        let (engines, known) = Default::default();
        let closures = ByRules::new(callees.world, JudgmentKind::Interpret);
        Values {
            callees,
            engines,
            closures,
            known,
            allowance: ONE_VALUE,
            work_left: ALL_VALUES,
            budget: budget.without_fuel(),
        }
    }

    /// The judgment of a call, for a reader. With `keeps_subject` only its value changes.
    pub fn judgment(&mut self, exact: &Judgment, call: &Call, keeps_subject: bool) -> Result<Judgment> {
        self.budget.poll()?;
        let output = exact.output.as_ref().map(|output| self.readable(output)).transpose()?;
        if keeps_subject {
            return Ok(Judgment { output, ..exact.clone() });
        }
        let mut context = context::empty();
        let mut parts: Vec<&Term> = spine(&call.term).collect();
        let head = parts.pop().expect("a call has a function");
        let head = self.by_name(head)?;
        let mut subject = named_in(&mut context, head);
        for application in parts.into_iter().rev() {
            let argument = self.readable(&application[1])?;
            subject = Term::new(Op::App, [subject, named_in(&mut context, argument)]);
        }
        Ok(Judgment { kind: exact.kind, context, subject, output })
    }

    /// The term's value if it has one to show, and otherwise the term with the values of its parts.
    pub fn readable(&mut self, term: &Term) -> Result<Term> {
        if self.work_left == 0 {
            return Ok(term.clone());
        }
        let term = self.by_name(term)?;
        self.in_parts(&term, DEEPEST_PART)
    }

    /// With no closures, and with constants in place of their definitions.
    pub fn by_name(&mut self, term: &Term) -> Result<Term> {
        let term = self.closures.read_back(term, &mut self.budget)?;
        Ok(self.callees.global(&term).map_or_else(|| term.clone(), |id| term.with_children([]).with_op(Op::Const(id))))
    }

    /// The whole of a term's value. A function has none, since its name says more than its code.
    pub fn of(&mut self, term: &Term) -> Result<Option<Term>> {
        if matches!(term.op(), Op::Num(_) | Op::True | Op::False | Op::Unit) {
            return Ok(Some(term.clone()));
        } else if !is_term(term) || !term.free().is_empty() {
            return Ok(None);
        } else if let Some(known) = self.known.get(term) {
            return Ok(known.clone());
        }
        // By name a counter grows as `n + 1`, where the value of `n` is known from the line before.
        let number = |part: &Term| self.known.get(part)?.clone().filter(|value| value.as_number().is_some());
        let shorter = term.map_children(|part| number(part).unwrap_or_else(|| part.clone()));
        self.work_left = self.work_left.saturating_sub(shorter.size().min(LARGEST_TERM));
        if shorter.size() > LARGEST_TERM || self.work_left == 0 {
            return Ok(None);
        }
        self.budget.poll()?;
        let value = self.evaluated(&shorter);
        self.known.insert(term.clone(), value.clone());
        Ok(value)
    }

    fn evaluated(&mut self, term: &Term) -> Option<Term> {
        let (ration, fuel) = (&mut self.budget.renewed(self.allowance), ONE_VALUE.fuel.unwrap_or(0));
        let outcome = self.engines.evaluate(self.callees.world, term, ration);
        let is_stopped = outcome.as_ref().is_err_and(|error| error.code == Code::Limit);
        if is_stopped && ration.steps() < fuel {
            self.allowance.timeout = Some(HURRIED);
        }
        self.work_left = self.work_left.saturating_sub(if is_stopped { fuel } else { ration.steps() } as usize);
        let is_whole = |value: &Term| *value.op() != Op::Lam && value.nodes().all(|part| *part.op() != Op::Ellipsis);
        outcome.ok().map(|outcome| outcome.value).filter(is_whole)
    }

    fn in_parts(&mut self, term: &Term, depth: usize) -> Result<Term> {
        match self.of(term)? {
            Some(value) => Ok(value),
            None if depth == 0 || !is_term(term) => Ok(term.clone()),
            None => term.try_map_children(|part| self.in_parts(part, depth - 1)),
        }
    }

    /// Whether two terms are the same but for parts of which one has written the other's value.
    pub fn agree(&mut self, one: &Term, other: &Term) -> Result<bool> {
        self.work_left = self.work_left.saturating_sub(1);
        if one == other {
            return Ok(true);
        } else if self.work_left == 0 {
            return Ok(false);
        }
        if self.is_value_of(one, other)? || self.is_value_of(other, one)? {
            return Ok(true);
        } else if let Some(id) = self.callees.global(one) {
            return Ok(self.callees.global(other) == Some(id));
        } else if one.op() != other.op() || one.children().len() != other.children().len() {
            return Ok(false);
        }
        for (one, other) in one.children().iter().zip(other.children()) {
            if !deep(|| self.agree(one, other))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `written` is the term's value, as a result is printed.
    pub fn is_value_of(&mut self, written: &Term, term: &Term) -> Result<bool> {
        if matches!(written.op(), Op::Binary(_) | Op::If | Op::Ifz | Op::Case) {
            return Ok(false);
        }
        let Some(value) = self.of(term)? else { return Ok(false) };
        // A printed list reads back as calls of `cons`, so the two are alike only in print.
        let printer = &mut self.callees.world.printer();
        Ok(value == *written || printer.print(&value) == printer.print(written))
    }
}

/// Whether it is worth evaluating: no function, and no mere part of a construct.
fn is_term(term: &Term) -> bool {
    use Op::*;
    !matches!(term.op(), Lam | Bind(_) | Label(_) | TypeName(_) | Annotation | Seq | Field | Method | Mark)
}

/// A local function's name, which the context then defines. Any other term is left as it is.
fn named_in(context: &mut Term, term: Term) -> Term {
    let Some((name, _)) = local_function(&term) else { return term };
    let meaning = term.as_local_constant().map_or(term.clone(), |(_, body)| Term::binding(Op::Fix, name, body.clone()));
    match context::lookup(context, name) {
        Some(entry) if entry[1] != meaning => return term,
        Some(_) => {}
        None => *context = context::extend(context, Term::new(Op::Defines, [Term::var(name), meaning])),
    }
    Term::var(name)
}
