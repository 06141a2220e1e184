//! Asks the rules about a whole judgment, and about a term by the roles of a language's judgments.

use super::check::{Claim, claim};
use super::derivation;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::TypeSystem;
use crate::base::source::Source;
use crate::base::wording::counted;
use crate::notation::document::Partial;
use crate::notation::grammar::RoleKind;
use crate::notation::{Formula, Token, span_of};
use crate::rules::{Derivation, Judgment, JudgmentKind, Solver, World};
use crate::term::Term;
use crate::types::{TypingGoal, dispatch};

/// A judgment with `?` for what is to be found.
pub enum Statement {
    /// In a language file's session, `?` may stand anywhere.
    Declared(Term),
    /// In a dialect it may be only the result.
    BuiltIn(Judgment),
}

impl Statement {
    pub fn of_dialect(world: &World, source: &Source, tokens: &[Token]) -> Result<Statement> {
        match claim(world, source, tokens, true)? {
            Claim::Whole(judgment) | Claim::Question(judgment) => Ok(Statement::BuiltIn(judgment)),
            Claim::Hole => {
                Err(Error::syntax("in a built-in dialect, `?` may stand only for the whole result").at(span_of(tokens)))
            }
        }
    }

    /// The terms in it.
    pub fn places(&self) -> Vec<&Term> {
        match self {
            Statement::Declared(whole) => vec![whole],
            Statement::BuiltIn(own) => [&own.context, &own.subject].into_iter().chain(&own.output).collect(),
        }
    }

    pub fn derive(&self, world: &World, budget: &mut Budget) -> Result<Partial<Derivation>> {
        if let Statement::BuiltIn(own @ Judgment { kind: JudgmentKind::TermType, .. }) = self {
            return derivation::of_typing(world, &typing_goal(own), budget);
        }
        let solver = &mut Solver::new(world, budget);
        let goal = self.goal(solver);
        let mut derived = solver.derive(goal)?;
        if let (Statement::BuiltIn(Judgment { output: Some(wanted), .. }), None) = (self, &derived.error)
            && let Some(found) = derived.shown.nodes[0].judgment.output.as_ref().filter(|found| *found != wanted)
        {
            let [found, asked] = [found, wanted].map(|term| world.printer().for_judgments().brief(term));
            derived.error =
                Some(Error::new(Code::Stuck, format!("the rules give `{found}`, not `{asked}`")).at(wanted.span()));
        }
        Ok(derived)
    }

    /// The different answers, as far as the search came.
    pub fn answers(&self, world: &World, budget: &mut Budget) -> Partial<Vec<Formula>> {
        let (solver, mut answers, most) = (&mut Solver::new(world, budget), Vec::new(), world.settings.shown);
        let (goal, mark) = (self.goal(solver), solver.mark());
        let wanted = if let Statement::BuiltIn(own) = self {
            own.output.as_ref().filter(|_| goal.output.is_none())
        } else {
            None
        };
        let searched = solver.each_answer(goal.clone(), false, &mut |_, answer, _| {
            if answers.len() == most {
                return Err(Error::limit(format!(
                    "stopped after {}; `--shown` raises the limit",
                    counted(most, "answer")
                )));
            } else if wanted.is_none_or(|wanted| answer.output.as_ref() == Some(wanted)) {
                answers.push(answer.print(world, &mut world.printer().for_judgments()));
            }
            Ok(true)
        });
        solver.undo(mark);
        let none = || Error::new(Code::Stuck, "this has no derivation");
        let error =
            searched.err().or_else(|| answers.is_empty().then(|| solver.answer(goal).err().unwrap_or_else(none)));
        Partial { shown: answers, error }
    }

    /// For an answer that is given without its derivation.
    pub fn caveat(&self, world: &World) -> Option<String> {
        let (Statement::Declared(whole), Some(language)) = (self, &world.rules.language) else { return None };
        language
            .may_assume(language.judgment(whole)?.kind)
            .then(|| "this may rest on obligations that were not checked; `:derive` lists them".to_owned())
    }

    fn goal(&self, solver: &mut Solver) -> Judgment {
        match self {
            Statement::Declared(whole) => solver.goal_of(whole).expect("it was read as a judgment"),
            Statement::BuiltIn(own) if own.kind == JudgmentKind::TermType => {
                dispatch::typing_goal(solver, &typing_goal(own))
            }
            Statement::BuiltIn(own) => Judgment { output: None, ..own.clone() },
        }
    }
}

fn typing_goal(judgment: &Judgment) -> TypingGoal {
    TypingGoal { context: judgment.context.clone(), term: judgment.subject.clone(), expected: judgment.output.clone() }
}

/// The derivation that a role asks for. With no judgment that `evaluates`, it is that of the first step.
pub fn derive_by_role(world: &World, kind: RoleKind, term: &Term, budget: &mut Budget) -> Result<Partial<Derivation>> {
    let solver = &mut Solver::new(world, budget);
    let has = |kind| solver.language().role(kind, term).is_some();
    let kind = if kind == RoleKind::Evaluates && !has(kind) && has(RoleKind::Steps) { RoleKind::Steps } else { kind };
    let goal = solver.goal_of(term).map_or_else(|| solver.goal_by_role(kind, term), Ok)?;
    let derived = solver.derive(goal)?;
    Ok(Partial {
        error: derived.error.map(|error| if kind == RoleKind::Types { ill_typed(error) } else { error }),
        ..derived
    })
}

pub fn type_by_role(world: &World, term: &Term, budget: &mut Budget) -> Result<Term> {
    result(&mut Solver::new(world, budget), RoleKind::Types, term).map_err(ill_typed)
}

/// What a term message prints: a value and perhaps its type, or else a judgment's first answer.
pub fn value_by_role(world: &World, term: &Term, budget: &mut Budget) -> Result<(Term, Option<Term>)> {
    let solver = &mut Solver::new(world, budget);
    let (language, has) =
        (solver.language(), |kind| world.rules.language.as_ref().is_some_and(|own| own.role(kind, term).is_some()));
    if let Some(goal) = solver.goal_of(term) {
        let answer = solver.answer(goal)?;
        return Ok((language.layout(answer.kind).join(&answer), None));
    }
    let is_typed = has(RoleKind::Types) && world.settings.types != TypeSystem::Off;
    let runs = has(RoleKind::Evaluates) || has(RoleKind::Steps);
    let way_out = |error| if runs { super::query::with_way_out(error) } else { error };
    let its_type =
        is_typed.then(|| result(solver, RoleKind::Types, term).map_err(ill_typed).map_err(way_out)).transpose()?;
    let value = match () {
        () if has(RoleKind::Steps) && !has(RoleKind::Evaluates) => normal_form(solver, term)?,
        () if is_typed && !runs => term.clone(),
        () => result(solver, RoleKind::Evaluates, term)?,
    };
    Ok((value, its_type))
}

fn result(solver: &mut Solver, kind: RoleKind, term: &Term) -> Result<Term> {
    let goal = solver.goal_by_role(kind, term)?;
    let answer = solver.answer(goal)?;
    Ok(solver.language().result(&answer))
}

fn ill_typed(mut error: Error) -> Error {
    if error.code == Code::Stuck {
        error.code = Code::Type;
    }
    error
}

/// It has a store, or whatever else goes with a term, only if the term was given with one.
fn normal_form(solver: &mut Solver, start: &Term) -> Result<Term> {
    let (mut term, mut sentinel) = (start.clone(), start.clone());
    for steps in 1u64.. {
        let Some(reduct) = solver.next_step(&term, false)? else { break };
        term = reduct.term;
        if term == sentinel {
            let message =
                format!("this never ends: `{}` comes back as it is reduced", solver.world.printer().brief(&term));
            return Err(Error::new(Code::Loop, message));
        } else if steps.is_power_of_two() {
            sentinel = term.clone();
        }
    }
    let language = solver.language();
    Ok(if language.grammar.notation_of(start.op()).is_some() { term } else { language.subject_of(&term) })
}
