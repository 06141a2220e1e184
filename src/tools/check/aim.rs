//! What a piece of work sets out to show, and whether that is what a task asks for.

use super::compare::{same_inputs, same_output};
use super::read::Work;
use super::reducts::Reducts;
use super::resolve::{Claim, claim};
use super::sequence;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::rules::{Judgment, JudgmentKind, Solver, World};
use crate::term::Term;
use crate::term::store::TypeStore;
use crate::term::unknowns::Unknowns;

/// What a derivation or a sequence sets out to show. `None` stands for `?`.
pub enum Aim {
    Judgment(Judgment),
    Reduction { from: Term, to: Option<Term>, steps: Option<usize> },
}

impl Aim {
    pub fn of(world: &World, work: &Work) -> Result<Aim> {
        let hole =
            || Error::new(Code::Derivation, "it is not clear what this sets out to show: only its result may be `?`");
        let Some(mut lines) = sequence::lines(world, work) else {
            return match claim(world, &work.source, &work.entries[0].tokens, true)? {
                Claim::Whole(judgment) | Claim::Question(judgment) => Ok(Aim::Judgment(judgment)),
                Claim::Hole => Err(hole()),
            };
        };
        let steps = lines.iter().all(|line| !line.is_many).then_some(lines.len() - 1);
        let to = lines[lines.len() - 1].term.clone().ok().flatten();
        Ok(Aim::Reduction { from: lines.swap_remove(0).term?.ok_or_else(hole)?, to, steps })
    }

    /// Whether it is one step, which can be written either as a judgment or as a sequence.
    pub fn is_one_step(&self) -> bool {
        matches!(self, Aim::Judgment(Judgment { kind: JudgmentKind::Step, .. }) | Aim::Reduction { steps: Some(1), .. })
    }

    /// `None` if `own` is about something else. Otherwise an error if it does not end where this does.
    pub fn shortfall(&self, own: &Aim, world: &World, budget: &mut Budget) -> Option<Result<()>> {
        let shown = |term: &Term| world.printer().for_judgments().brief(term);
        let fault = |message: String| Err(Error::new(Code::Derivation, message));
        match (self, own) {
            (Aim::Judgment(asked), Aim::Judgment(given)) if let Some(language) = &world.rules.language => {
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
            (Aim::Judgment(asked), Aim::Judgment(given)) => {
                let store = &mut TypeStore::default();
                same_inputs(store, asked, given).then(|| match &asked.output {
                    Some(output) if !same_output(store, asked, given) => {
                        fault(format!("the task asks for `{}`", shown(output)))
                    }
                    _ => Ok(()),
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
}
