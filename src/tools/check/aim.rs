//! What a piece of work sets out to show, and whether that is what a task asks for.

use super::compare::{same_context, same_inputs, same_output};
use super::lines::{self, Link};
use super::nodes::settings_of;
use super::read::Work;
use super::reducts::{Reach, Reducts};
use super::resolve::{Claim, claim, inhabitation};
use super::variants::unfolded;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::{Settings, Strategy};
use crate::rules::{Judgment, JudgmentKind, Solver, World};
use crate::term::store::TypeStore;
use crate::term::unknowns::Unknowns;
use crate::term::{Op, Term};
use crate::tools::derivation;
use crate::types::TypingGoal;

/// How far a task's own reduction is followed.
const MOST_STEPS: usize = 10_000;

/// What a derivation or a sequence sets out to show. `None` stands for `?`.
pub enum Aim {
    Judgment(Judgment, Strategy),
    /// `Γ ⊢ ? : A`
    Inhabitant(Judgment),
    Reduction {
        from: Term,
        to: Option<Term>,
        steps: Option<usize>,
    },
}

/// What the rules make of a goal.
pub enum Solution {
    /// It takes so many nodes or steps.
    Of(usize),
    Impossible(String),
    Unknown,
}

impl Aim {
    pub fn of(world: &World, work: &Work) -> Result<Aim> {
        if let Some(reduction) = Aim::of_steps(world, work, false, usize::MAX) {
            return reduction;
        }
        let tokens = &work.entries[0].tokens;
        match claim(world, &work.source, tokens, true)? {
            Claim::Whole(judgment) | Claim::Question(judgment) => {
                Ok(Aim::Judgment(judgment, settings_of(world, work).strategy))
            }
            Claim::Hole => inhabitation(world, &work.source, tokens).map(Aim::Inhabitant).ok_or_else(unclear),
        }
    }

    /// `None` if it is no sequence. To unfold a constant from number `first_own` on is no step.
    pub fn of_steps(world: &World, work: &Work, is_eager: bool, first_own: usize) -> Option<Result<Aim>> {
        let mut lines = lines::of(world, work, is_eager)?;
        let is_own =
            |term: &Term| term.nodes().any(|node| matches!(node.op(), Op::Const(id) if id.index as usize >= first_own));
        let is_step = |pair: &&[lines::Line]| match (&pair[0].term, &pair[1].term) {
            _ if pair[1].link == Link::Same => false,
            (Ok(Some(from)), Ok(Some(to))) if is_own(from) => {
                !Reducts::new(Solver::new(world, &mut Budget::default()), false).is_same_unfolded(from, to)
            }
            _ => true,
        };
        let steps = lines.iter().all(|line| line.link != Link::Steps).then(|| lines.windows(2).filter(is_step).count());
        let to = lines[lines.len() - 1].term.clone().ok().flatten();
        Some(
            lines
                .swap_remove(0)
                .term
                .and_then(|from| Ok(Aim::Reduction { from: from.ok_or_else(unclear)?, to, steps })),
        )
    }

    /// As a task would state it.
    pub fn statement(&self, world: &World, work: &Work) -> String {
        let (Aim::Reduction { to, steps, .. }, Some(lines)) = (self, lines::of(world, work, false)) else {
            return work.entries[0].text(&work.source);
        };
        match (to, steps) {
            (None, Some(steps)) => lines[0].text.clone() + &"\n→ ?".repeat(*steps),
            _ => format!("{}\n→* {}", lines[0].text, to.as_ref().map_or("?", |_| &lines[lines.len() - 1].text)),
        }
    }

    pub fn is_reduction(&self) -> bool {
        matches!(self, Aim::Reduction { .. })
    }

    /// Whether it is one step, which can be written either as a judgment or as a sequence.
    pub fn is_one_step(&self) -> bool {
        matches!(
            self,
            Aim::Judgment(Judgment { kind: JudgmentKind::Step, .. }, _) | Aim::Reduction { steps: Some(1), .. }
        )
    }

    /// Whether both are about the same, to the letter. `None` unless both are judgments.
    pub fn has_inputs_of(&self, other: &Aim) -> Option<bool> {
        let (Aim::Judgment(mine, _), Aim::Judgment(theirs, _)) = (self, other) else { return None };
        Some(mine.kind == theirs.kind && mine.subject == theirs.subject)
    }

    /// `None` if `own` is about something else. Otherwise an error if it does not end where this does.
    pub fn shortfall(&self, own: &Aim, world: &World, budget: &mut Budget) -> Option<Result<()>> {
        let shown = |term: &Term| world.printer().for_judgments().brief(term);
        let fault = |message: String| Err(Error::new(Code::Derivation, message));
        match (self, own) {
            (Aim::Judgment(asked, _), Aim::Judgment(given, _)) if let Some(language) = &world.rules.language => {
                let unknowns = &mut Unknowns::default();
                let [mine, theirs] =
                    [asked, given].map(|own| language.judgment(&unknowns.adopt(&language.layout(own.kind).join(own))));
                let (mine, theirs) = mine.zip(theirs).filter(|(mine, theirs)| mine.kind == theirs.kind)?;
                let is_meant =
                    unknowns.unify(&mine.context, &theirs.context) && unknowns.unify(&mine.subject, &theirs.subject);
                let is_reached =
                    mine.output.zip(theirs.output).is_none_or(|(mine, theirs)| unknowns.unify(&mine, &theirs));
                is_meant.then(|| {
                    if is_reached {
                        Ok(())
                    } else {
                        fault(format!("the task asks for `{}`", asked.print(world, &mut world.printer())))
                    }
                })
            }
            (Aim::Judgment(asked, wanted), Aim::Judgment(given, strategy))
                if asked.kind == given.kind
                    && (asked.subject == given.subject
                        || asked.kind == JudgmentKind::TermType
                            && is_unfolded(world, &asked.subject, &given.subject)) =>
            {
                let store = &mut TypeStore::default();
                same_inputs(store, asked, &Judgment { subject: asked.subject.clone(), ..given.clone() }).then(|| {
                    match &asked.output {
                        _ if wanted != strategy => fault(format!("the task asks for this by {}", wanted.name())),
                        Some(output) if !same_output(store, asked, given) => {
                            fault(format!("the task asks for `{}`", shown(output)))
                        }
                        _ => Ok(()),
                    }
                })
            }
            (Aim::Inhabitant(asked), Aim::Judgment(given, _)) => {
                let store = &mut TypeStore::default();
                let is_meant = given.kind == asked.kind
                    && given.output.is_some()
                    && same_context(store, asked, given)
                    && same_output(store, asked, given);
                // These have every type.
                let is_cheap = |node: &Term| matches!(node.op(), Op::Fail | Op::Fix | Op::Const(_));
                is_meant.then(|| match unfolded(world, &given.subject).nodes().find(|node| is_cheap(node)) {
                    Some(part) => fault(format!("an inhabitant may not fail or recurse, as `{}` does", shown(part))),
                    None => Ok(()),
                })
            }
            (Aim::Reduction { from, to, steps }, Aim::Reduction { from: start, to: end, steps: made })
                if from == start =>
            {
                let reducts = &mut Reducts::new(Solver::new(world, budget), world.settings.strong);
                Some(match (to, steps, end) {
                    (_, _, None) => Ok(()),
                    (Some(to), _, Some(end)) if reducts.is_same_unfolded(to, end) => Ok(()),
                    (Some(to), ..) => fault(format!("incomplete: the task asks for this to end at `{}`", shown(to))),
                    (None, Some(_), _) if made >= steps => Ok(()),
                    (None, Some(steps), _) => fault(format!("incomplete: the task asks for {steps} steps")),
                    (None, None, Some(end)) => reducts.is_normal(end).and_then(|is_normal| match is_normal {
                        true => Ok(()),
                        false => {
                            fault(format!("incomplete: this ends at `{}`, which can still be reduced", shown(end)))
                        }
                    }),
                })
            }
            _ => None,
        }
    }

    /// Works the goal out, within the budget.
    pub fn solution(&self, world: &World, budget: &mut Budget) -> Solution {
        match self.size(world, budget) {
            Ok(Some(size)) => Solution::Of(size),
            Err(error) if error.code != Code::Limit && error.code != Code::Scope => {
                Solution::Impossible(error.message.to_string())
            }
            _ => Solution::Unknown,
        }
    }

    fn size(&self, world: &World, budget: &mut Budget) -> Result<Option<usize>> {
        let shown = |term: &Term| world.printer().for_judgments().brief(term);
        let impossible = |message: String| Err(Error::new(Code::Derivation, message));
        let (goal, strategy) = match self {
            Aim::Judgment(goal, strategy) => (goal, *strategy),
            Aim::Inhabitant(_) => return Ok(None),
            Aim::Reduction { from, to, steps } => {
                let reducts = &mut Reducts::new(Solver::new(world, budget), world.settings.strong);
                if let Some(to) = to {
                    return match reducts.reach(from, to, MOST_STEPS)? {
                        Reach::Found(steps) => Ok(Some(steps)),
                        Reach::Never(_) => impossible(format!("`{}` does not reduce to `{}`", shown(from), shown(to))),
                        Reach::GaveUp => Ok(None),
                    };
                }
                let (mut term, mut made) = (from.clone(), 0);
                while made < steps.unwrap_or(MOST_STEPS)
                    && let Some(step) = reducts.first(&term)?
                {
                    (term, made) = (step.result, made + 1);
                }
                let is_short =
                    steps.is_some_and(|steps| made < steps) && !world.settings.strong && world.rules.language.is_none();
                return if is_short {
                    impossible(format!("the reduction ends after {made} of the steps"))
                } else {
                    Ok((made < MOST_STEPS).then_some(made))
                };
            }
        };
        let settings = Settings { strategy, trace: false, ..world.settings.clone() };
        let derived = match (&world.rules.language, goal.kind) {
            (Some(language), _) => {
                let solver = &mut Solver::under(world, &settings, budget);
                let Some(goal) = solver.goal_of(&language.layout(goal.kind).join(goal)) else { return Ok(None) };
                solver.derive(goal)?
            }
            (None, JudgmentKind::TermType) => {
                let goal = TypingGoal {
                    context: goal.context.clone(),
                    term: goal.subject.clone(),
                    expected: goal.output.clone(),
                };
                derivation::of_typing(world, &goal, budget)?
            }
            (None, JudgmentKind::TermEval | JudgmentKind::Interpret | JudgmentKind::Step) if !world.settings.strong => {
                let derived =
                    Solver::under(world, &settings, budget).derive(Judgment { output: None, ..goal.clone() })?;
                let found = derived.shown.nodes.first().and_then(|root| root.judgment.output.as_ref());
                let takes_calls = world.settings.detail == crate::base::settings::Detail::Calls;
                match found.zip(goal.output.as_ref()) {
                    Some((found, asked)) if found != asked && !takes_calls => {
                        return impossible(format!("the rules give `{}`", shown(found)));
                    }
                    _ if takes_calls && derived.error.is_none() => return Ok(None),
                    _ => derived,
                }
            }
            _ => return Ok(None),
        };
        derived.error.map_or(Ok(Some(derived.shown.nodes.len())), Err)
    }
}

fn is_unfolded(world: &World, asked: &Term, given: &Term) -> bool {
    let has_constants = |term: &Term| term.nodes().any(|node| matches!(node.op(), Op::Const(_)));
    asked.size() <= given.size() && has_constants(asked) && unfolded(world, asked) == unfolded(world, given)
}

fn unclear() -> Error {
    Error::new(
        Code::Derivation,
        "it is not clear what this sets out to show: only its result, or the term of a typing, may be `?`",
    )
}
