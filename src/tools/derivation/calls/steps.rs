//! A reduction sequence from call to call. Every step is made by the rules, and most are passed over.

use rustc_hash::FxHashSet;

use super::callee::{Call, Callees, Inside, spine};
use super::values::Values;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::{Budget, SHOWN_NODES, deep};
use crate::base::settings::Strategy;
use crate::notation::document::{Partial, Sequence, Step};
use crate::rules::{Relation, Solver, Stepper};
use crate::term::{Op, Term};
use crate::tools::reduction::{too_large, too_long};

/// One step of a rule, or all those by which a call gives way to its body or, if it is a leaf, to its value.
struct Move {
    call: Option<Call>,
    rules: Vec<String>,
    /// The term before, with a `Mark` around what is rewritten.
    marked: Option<Term>,
    result: Term,
}

/// `:steps` under `:detail calls`.
pub fn steps(callees: &Callees, term: &Term, budget: &mut Budget) -> Partial<Sequence> {
    // A line may stand for any number of steps, so the limit on lines is no limit on those.
    budget.or_fuel(callees.world.settings.nodes as u64);
    let mut lines = Lines { values: Values::new(callees, budget), sequence: Sequence::default(), is_exact: true };
    let error = lines.follow(term.clone(), &mut Solver::new(callees.world, budget)).err();
    Partial { shown: lines.sequence, error: error.map(|error| error.at(term.span())) }
}

/// Whether `to` is a line that may follow `from` within `most` moves, whichever functions are opened.
pub fn leads_to(from: &Term, to: &Term, most: usize, solver: &mut Solver) -> Result<bool> {
    let callees = &Callees::all_alike(solver.world);
    let (mut values, mut term) = (Values::new(callees, solver.budget), from.clone());
    for _ in 0..most {
        match next_move(callees, &term, solver)? {
            Some(made) if made.result.size() <= SHOWN_NODES => term = made.result,
            _ => break,
        }
        if values.agree(&term, to)? {
            return Ok(true);
        }
    }
    Ok(false)
}

struct Lines<'a> {
    values: Values<'a>,
    sequence: Sequence,
    /// Whether the last line is its term as it stands.
    is_exact: bool,
}

impl Lines<'_> {
    fn follow(&mut self, mut term: Term, solver: &mut Solver) -> Result<()> {
        let (callees, world) = (self.values.callees, solver.world);
        let (mut seen, mut since, mut shows_rules) = (FxHashSet::default(), Vec::<Move>::new(), true);
        loop {
            let next = next_move(callees, &term, solver);
            let made = next.as_ref().ok().and_then(Option::as_ref);
            let call = made.and_then(|made| made.call.as_ref());
            let entered = call.map(|call| call.inside).filter(|inside| *inside != Inside::Nothing);
            let is_news = since.last().is_some_and(|last| last.call.as_ref().is_none_or(|call| !call.is_silent));
            if self.sequence.steps.is_empty() || made.is_none() || entered.is_some() || shows_rules && is_news {
                let is_value = matches!(next, Ok(None)) && solver.is_value(&term);
                let marked = made.and_then(|made| made.marked.as_ref());
                self.add(&term, marked, &std::mem::take(&mut since), shows_rules || made.is_none(), is_value)?;
                if !seen.insert(term.clone()) {
                    return Err(Error::new(Code::Loop, "this never ends: the term comes back"));
                } else if made.is_some() && self.sequence.steps.len() > world.settings.shown {
                    return Err(too_long(world.settings.shown));
                }
            }
            let Some(made) = next? else { return solver.check_normal_form(&term) };
            shows_rules = entered.map_or(shows_rules, |inside| inside == Inside::Rules);
            term = made.result.clone();
            // Of a stretch, only the names are printed.
            let name = |made: &Move| made.call.as_ref().map(|call| (call.name, call.is_silent));
            if since.len() < 2 || since.iter().all(|earlier| name(earlier) != name(&made)) {
                since.push(made);
            }
        }
    }

    fn add(
        &mut self,
        term: &Term,
        marked: Option<&Term>,
        since: &[Move],
        is_close: bool,
        is_value: bool,
    ) -> Result<()> {
        let printer = &mut self.values.callees.world.printer().cut_after(SHOWN_NODES);
        let is_first = self.sequence.steps.is_empty();
        if term.size() > 2 * SHOWN_NODES && !is_first {
            return Err(too_large());
        }
        let mut readable = |term: &Term| match () {
            () if is_first => Ok(term.clone()),
            () if is_value => self.values.readable(term),
            () => {
                let mut kept = FxHashSet::default();
                note_shown_calls(self.values.callees, term, &mut kept);
                self.abridged(term, is_close, &kept)
            }
        };
        let text = printer.formula(&readable(term)?);
        // Inside a form that is printed as sugar, a mark would change the text.
        let is_marked = marked.map(readable).transpose()?.is_some_and(|marked| printer.formula(&marked) == text);
        let redex = printer.mark().filter(|_| is_marked);
        let is_exact = printer.formula(term) == text;
        let was_exact = std::mem::replace(&mut self.is_exact, is_exact);
        let mut rules = Vec::new();
        for call in since.iter().filter_map(|made| made.call.as_ref()).filter(|call| !call.is_silent) {
            rules.extend(Some(call.name.to_string()).filter(|name| !rules.contains(name)));
        }
        // By value a list literal takes steps to become the list that it is printed as.
        if let Some(last) = self.sequence.steps.last_mut().filter(|last| last.term == text && rules.is_empty()) {
            last.redex = redex;
            return Ok(());
        } else if rules.is_empty() {
            rules = since.last().map(|last| last.rules.clone()).unwrap_or_default();
        }
        let is_one_step = matches!(since, [Move { call: None, .. }]) && is_exact && was_exact;
        self.sequence.steps.push(Step {
            term: text,
            redex,
            rules,
            is_many: !is_first && !is_one_step,
            ..Step::default()
        });
        Ok(())
    }

    /// With values for the parts in which no call will be shown. Seen from close by, only for abstract values.
    fn abridged(&mut self, term: &Term, is_close: bool, kept: &FxHashSet<usize>) -> Result<Term> {
        if (!is_close || *term.op() == Op::Abs)
            && !kept.contains(&term.address())
            && let Some(value) = self.values.of(term)?
        {
            return Ok(value);
        }
        match term.op() {
            Op::Lam | Op::Fix if !is_close && self.values.callees.global(term).is_some() => self.values.by_name(term),
            Op::Bind(_) => Ok(term.clone()),
            _ => term.try_map_children(|part| self.abridged(part, is_close, kept)),
        }
    }
}

/// Notes the address of each part that holds the redex, or a function whose calls get lines.
fn note_shown_calls(callees: &Callees, term: &Term, kept: &mut FxHashSet<usize>) -> bool {
    let mut is_kept = *term.op() == Op::Mark
        || *term.op() != Op::App && callees.call(term).is_some_and(|call| call.inside != Inside::Nothing);
    deep(|| term.children().iter().for_each(|part| is_kept |= note_shown_calls(callees, part, kept)));
    kept.extend(is_kept.then(|| term.address()));
    is_kept
}

fn next_move(callees: &Callees, term: &Term, solver: &mut Solver) -> Result<Option<Move>> {
    let mut stepper = Stepper::new(term, Relation::of(solver.world), solver);
    let Some(contraction) = stepper.find(solver)? else { return Ok(None) };
    let around: Vec<&Term> = stepper.enclosing().collect();
    solver.budget.check_memory(0)?;
    solver.budget.spend(1 + around.len() as u64 / 16)?;
    let applied = around.windows(2).take_while(|pair| *pair[1].op() == Op::App && pair[1][0].is(pair[0])).count();
    let whole = |level: usize| callees.call(around[level]).filter(|call| call.is_whole(level < applied));
    let Some((level, mut call)) = (0..=applied).find_map(|level| Some((level, whole(level)?))) else {
        let rules = stepper.path().chain([contraction.rule]).map(|rule| rule.name.to_string()).collect();
        let (marked, result) = (stepper.marked(solver), stepper.after(&contraction, solver)?);
        return Ok(Some(Move { call: None, rules, marked, result }));
    };
    let inner = match argument_move(callees, &call.term, solver)? {
        Some(inner) => inner,
        None => {
            let result = match call.inside {
                Inside::Nothing => Stepper::new(&call.term, Relation::Weak, solver).normalise(solver)?,
                _ => body_of(&call.term, solver)?,
            };
            // Under a binder, the strategy may have no step for it.
            let result = if result.is(&call.term) { put(around[0], contraction.result, &call.term) } else { result };
            call.is_silent |= call.arguments == 0 && call.inside == Inside::Nothing;
            let (rules, marked) = (vec![call.name.to_string()], Some(Term::new(Op::Mark, [call.term.clone()])));
            Move { call: Some(call), rules, marked, result }
        }
    };
    let marked = inner.marked.and_then(|marked| stepper.with_part(level, marked, solver));
    let result = stepper.with_result(level, inner.result, solver)?;
    Ok(Some(Move { marked, result, ..inner }))
}

/// By value, the arguments come first, so that the function keeps its name until it is entered.
fn argument_move(callees: &Callees, call: &Term, solver: &mut Solver) -> Result<Option<Move>> {
    if solver.world.settings.strategy != Strategy::Value {
        return Ok(None);
    }
    let applications: Vec<&Term> = spine(call).filter(|part| *part.op() == Op::App).collect();
    for application in applications.into_iter().rev() {
        let is_function = callees.call(&application[1]).is_some_and(|inner| inner.arguments < inner.parameters);
        if !is_function
            && !solver.is_value(&application[1])
            && let Some(made) = deep(|| next_move(callees, &application[1], solver))?
        {
            let within = |argument| put(application, application.with_child(1, argument), call);
            return Ok(Some(Move { marked: made.marked.map(within), result: within(made.result), ..made }));
        }
    }
    Ok(None)
}

/// The call with `new` in the place of `old`, which is one of its spine.
fn put(old: &Term, new: Term, call: &Term) -> Term {
    let outer: Vec<&Term> = spine(call).take_while(|part| !part.is(old)).collect();
    outer.into_iter().rfold(new, |function, application| application.with_child(0, function))
}

/// Reduces a call until the step that rewrites the whole of it.
fn body_of(call: &Term, solver: &mut Solver) -> Result<Term> {
    let mut term = call.clone();
    loop {
        let mut stepper = Stepper::new(&term, Relation::Weak, solver);
        let Some(contraction) = stepper.find(solver)? else { return Ok(term) };
        let depth = stepper.path().count();
        solver.budget.check_memory(0)?;
        solver.budget.spend(1 + depth as u64 / 16)?;
        term = stepper.after(&contraction, solver)?;
        if depth == 0 {
            return Ok(term);
        }
    }
}
