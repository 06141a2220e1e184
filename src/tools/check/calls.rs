//! Checks a node that stands for a whole call, by evaluating it.

use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::engines::{ByRules, Evaluator};
use crate::rules::{Judgment, JudgmentKind, Solver, World};
use crate::term::{Op, Symbol, Term};
use crate::tools::derivation::calls::{Callees, Values};

/// The most ways to read the lists in one call that are tried.
const MOST_READINGS: usize = 32;

/// The function that the judgment is a call of, if it is one.
pub fn callee(world: &World, judgment: &Judgment, budget: &mut Budget) -> Result<Option<Symbol>> {
    let subject = match judgment.kind {
        JudgmentKind::TermEval => judgment.subject.clone(),
        JudgmentKind::Interpret => {
            let closure = Term::new(Op::Closure, [judgment.subject.clone(), judgment.context.clone()]);
            ByRules::new(world, judgment.kind).read_back(&closure, budget)?
        }
        _ => return Ok(None),
    };
    Ok(Callees::all_alike(world).call(&subject).map(|call| call.name))
}

/// What is wrong with the value that the judgment gives its call.
pub fn fault(world: &World, judgment: &Judgment, budget: &mut Budget) -> Result<Option<Error>> {
    let (callees, mut first) = (&Callees::all_alike(world), None);
    for subject in readings(world, &judgment.subject) {
        let Err(error) = compare(callees, &Judgment { subject, ..judgment.clone() }, budget) else { return Ok(None) };
        budget.poll()?;
        // A reading that gets stuck is not the one that was meant.
        first = first.filter(|first: &Error| first.code != Code::Stuck).or(Some(error));
    }
    Ok(first.map(|error| match error.code {
        Code::Derivation => error,
        Code::Limit => Error::limit(format!("this call could not be checked: {}", error.message)),
        _ => Error::new(Code::Derivation, format!("this call has no value: {}", error.message)),
    }))
}

fn compare(callees: &Callees, judgment: &Judgment, budget: &Budget) -> Result<()> {
    let (world, ration) = (callees.world, &mut budget.without_fuel());
    ration.or_fuel(world.settings.allowance.fuel.unwrap_or(world.settings.nodes as u64));
    let solver = &mut Solver::new(world, ration);
    let found = solver.solve(Judgment { output: None, ..judgment.clone() })?;
    let (Some(found), Some(written)) = (&found, &judgment.output) else { return Ok(()) };
    if found == written {
        return Ok(());
    }
    let values = &mut Values::new(callees, budget);
    let (found, written) = (values.by_name(found)?, values.by_name(written)?);
    // Only a canonical form is compared part by part, or a call would pass for its own value.
    let is_canonical = found.op() == written.op();
    if values.is_value_of(&written, &found)? || is_canonical && values.agree(&written, &found)? {
        return Ok(());
    }
    let [found, written] = [values.readable(&found)?, written].map(|term| world.printer().brief(&term));
    Err(Error::new(Code::Derivation, format!("this call gives `{found}`, not `{written}`")))
}

/// Every type with the shape of a list prints as `[a, b]`, so each argument may be meant at any of them.
pub fn readings(world: &World, call: &Term) -> Vec<Term> {
    let is_list = |representation: &Term| {
        matches!((representation.op(), representation.children()), (Op::Sum, [empty, cell])
            if *empty.op() == Op::UnitType && *cell.op() == Op::Product)
    };
    let lists = world.globals.types().iter().rev().filter(|declared| is_list(&declared.representation));
    let lists: Vec<Symbol> = lists.map(|declared| declared.name).collect();
    let is_application = |term: &&Term| *term.op() == Op::App;
    let spine = std::iter::successors(Some(call).filter(is_application), |term| Some(&term[0]).filter(is_application));
    let spine: Vec<&Term> = spine.collect();
    let mut readings = vec![spine.last().map_or(call, |first| &first[0]).clone()];
    for application in spine.into_iter().rev() {
        let others = lists.iter().filter(|_| lists.len() > 1).map(|list| as_list(&application[1], *list));
        let arguments: Vec<Term> =
            [application[1].clone()].into_iter().chain(others.filter(|other| *other != application[1])).collect();
        let apply = |argument: &Term| {
            let with = |function: &Term| application.with_children([function.clone(), argument.clone()]);
            readings.iter().map(with).collect::<Vec<_>>()
        };
        readings = arguments.iter().flat_map(apply).take(MOST_READINGS).collect();
    }
    readings
}

/// The term with its list literals as values of the type `list`.
fn as_list(term: &Term, list: Symbol) -> Term {
    let is = |term: &Term, word: &str| matches!(term.op(), Op::Const(id) if id.name.as_str() == word);
    let abstracted = |side, content| Term::new(Op::Abs, [Term::leaf(Op::TypeName(list)), Term::new(side, [content])]);
    term.rewrite(&mut |part| match part.op() {
        _ if !part.is_sugared() => None,
        Op::App if *part[0].op() == Op::App && is(&part[0][0], "cons") => {
            let rest = crate::base::limits::deep(|| as_list(&part[1], list));
            Some(abstracted(Op::Inr, Term::new(Op::Pair, [part[0][1].clone(), rest])))
        }
        _ => is(part, "nil").then(|| abstracted(Op::Inl, Term::leaf(Op::Unit))),
    })
}
