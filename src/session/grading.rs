//! Grading. A task gives the settings, the definitions and the conclusions; a submission gives the derivations.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::checking::{items, nothing_to_check, run_messages};
use super::{Session, submission};
use crate::base::error::{Code, Error};
use crate::base::limits::Budget;
use crate::base::source::{Diagnostic, Source};
use crate::base::wording::shortened;
use crate::tools::check::{Aim, Checked, Demand, Fault, Item, Standing, Work, judge};

/// The time for one submission, unless `--timeout` or the task gives another.
const USUAL_TIMEOUT: &str = ":timeout 10";

/// A task, ready to grade any number of submissions on one thread.
pub struct Task {
    parts: Vec<TaskPart>,
}

/// The goals that stand together under the same settings and definitions.
struct TaskPart {
    session: Session,
    goals: Vec<TaskGoal>,
}

struct TaskGoal {
    line: usize,
    title: String,
    aim: Aim,
}

/// What a submission comes to.
pub struct Grade {
    /// For each goal, its line in the task and the best answer to it.
    pub answers: Vec<(usize, Checked)>,
    /// What is wrong with the file apart from its answers.
    pub problems: Vec<Diagnostic>,
}

/// What one part of a task makes of a submission.
#[derive(Default)]
struct Reading {
    answers: Vec<Option<Checked>>,
    /// The errors of the messages.
    refused: Vec<Diagnostic>,
    /// For each derivation that answers no goal, why.
    strays: Vec<Diagnostic>,
}

impl Task {
    /// `start` makes a fresh session, of which each part of the task has its own.
    pub fn new(path: &Path, start: impl Fn() -> Result<Session, Box<Diagnostic>>) -> Result<Task, Box<Diagnostic>> {
        let mut parts: Vec<TaskPart> = Vec::new();
        let mut done = 0;
        loop {
            let mut session = start()?;
            let source = session.files.read(path).map_err(|error| session.diagnostic(&error))?;
            let (goals, is_last) = goals(&mut session, &source, done)?;
            if goals.is_empty() && parts.is_empty() {
                return Err(Box::new(session.diagnostic(&nothing_to_check(&source))));
            }
            if session.world().settings.allowance.timeout.is_none() {
                session.run(USUAL_TIMEOUT);
            }
            done += goals.len();
            parts.extend((!goals.is_empty()).then_some(TaskPart { session, goals }));
            if is_last {
                return Ok(Task { parts });
            }
        }
    }

    /// The grade of a file that could not be checked at all.
    pub fn unanswered(&self, problem: Diagnostic) -> Grade {
        Grade { answers: self.goals().map(|goal| (goal.line, goal.unanswered())).collect(), problems: vec![problem] }
    }

    pub fn grade(&mut self, path: &Path) -> Grade {
        let budget = &mut self.parts[0].session.budget().without_fuel();
        let read = |TaskPart { session, goals }: &mut TaskPart| {
            submission::within(session, |session| read(session, goals, path, budget))
        };
        let readings: Vec<Reading> = self.parts.iter_mut().map(read).collect();
        // What one part cannot use may be meant for another.
        let everywhere = |listed: fn(&Reading) -> &Vec<Diagnostic>| {
            let lines = |reading| listed(reading).iter().map(Diagnostic::line).collect::<FxHashSet<_>>();
            let others: Vec<_> = readings[1..].iter().map(lines).collect();
            let common =
                listed(&readings[0]).iter().filter(|one| others.iter().all(|lines| lines.contains(&one.line())));
            common.cloned().collect::<Vec<_>>()
        };
        let (mut problems, strays) = (everywhere(|reading| &reading.refused), everywhere(|reading| &reading.strays));
        let answers = readings.into_iter().flat_map(|reading| reading.answers).zip(self.goals());
        let answers: Vec<_> =
            answers.map(|(answer, goal)| (goal.line, answer.unwrap_or_else(|| goal.unanswered()))).collect();
        // Rough work does no harm, but it may be a missing answer gone astray.
        if answers.iter().any(|(_, answer)| answer.standing == Standing::Missing) {
            problems.extend(strays);
        }
        Grade { answers, problems }
    }

    fn goals(&self) -> impl Iterator<Item = &TaskGoal> {
        self.parts.iter().flat_map(|part| &part.goals)
    }
}

impl Grade {
    pub fn correct(&self) -> usize {
        self.answers.iter().filter(|(_, answer)| answer.standing == Standing::Correct).count()
    }

    pub fn is_passed(&self) -> bool {
        self.correct() == self.answers.len() && self.problems.is_empty()
    }

    /// Those of the file, and then those of each answer.
    pub fn faults(&self) -> Vec<Fault> {
        let problems = self.problems.iter().map(|problem| Fault { diagnostic: problem.clone(), hole: false });
        problems.chain(self.answers.iter().flat_map(|(_, answer)| answer.faults.iter().cloned())).collect()
    }
}

/// Runs the task up to the goals that follow the first `done`, and stops before the next change of the session.
/// It also says whether it came to the end.
fn goals(
    session: &mut Session,
    source: &Rc<Source>,
    mut done: usize,
) -> Result<(Vec<TaskGoal>, bool), Box<Diagnostic>> {
    let mut goals = Vec::new();
    for item in items(session, source, &mut Budget::default()).map_err(|error| session.diagnostic(&error))? {
        match item {
            Item::Messages(text, range) => {
                let only_names =
                    text.text[range.clone()].lines().all(|line| line.starts_with(":let ") && !line.contains(';'));
                if !goals.is_empty() && !only_names {
                    return Ok((goals, false));
                }
                run_messages(session, &text, range).into_iter().next().map_or(Ok(()), Err)?;
            }
            Item::Passage(passage) => {
                for work in passage.works(session.world()) {
                    let work = work.map_err(|error| session.diagnostic(&error))?;
                    if done > 0 {
                        done -= 1;
                        continue;
                    }
                    let first = &work.entries[0];
                    let aim =
                        Aim::of(session.world(), &work).map_err(|error| session.diagnostic(&error.at(first.place)))?;
                    goals.push(TaskGoal {
                        line: source.line(first.place),
                        title: shortened(&first.text(&work.source), 80),
                        aim,
                    });
                }
            }
        }
    }
    Ok((goals, true))
}

fn read(session: &mut Session, goals: &[TaskGoal], path: &Path, budget: &mut Budget) -> Reading {
    let mut reading = Reading { answers: vec![None; goals.len()], ..Reading::default() };
    let answered = session.files.read(path).and_then(|source| {
        for item in items(session, &source, budget)? {
            match item {
                Item::Messages(text, range) => reading.refused.extend(run_messages(session, &text, range)),
                Item::Passage(passage) => {
                    for work in passage.works(session.world()) {
                        match work {
                            Ok(work) => answer(session, goals, (&source, &work), &mut reading, budget),
                            Err(error) => reading.strays.push(session.diagnostic(&error)),
                        }
                        budget.poll()?;
                    }
                }
            }
            budget.poll()?;
        }
        Ok(())
    });
    reading.refused.extend(answered.err().map(|error| session.diagnostic(&error)));
    reading
}

fn answer(
    session: &Session,
    goals: &[TaskGoal],
    (file, work): (&Source, &Work),
    reading: &mut Reading,
    budget: &mut Budget,
) {
    let place = work.entries[0].place;
    let own = match Aim::of(session.world(), work) {
        Ok(own) => own,
        Err(mut error) => {
            error.labels.retain(|(span, _)| file.contains(*span));
            return reading.strays.push(session.diagnostic(&error.at(place)));
        }
    };
    let mut checked = None;
    for (goal, best) in goals.iter().zip(&mut reading.answers) {
        let Some(shortfall) = goal.aim.shortfall(&own, session.world(), budget) else { continue };
        let judged =
            || Checked::new(&session.files.sources, file, judge(session.world(), work, Demand::EveryStep, budget));
        let mut answer = checked.get_or_insert_with(judged).clone();
        if let (Err(error), Standing::Correct | Standing::Conditional) = (shortfall, answer.standing) {
            let hole = error.message.starts_with("incomplete");
            answer.standing = if hole { Standing::Incomplete } else { Standing::Wrong };
            answer.faults.push(Fault { diagnostic: session.diagnostic(&error.at(place)), hole });
        }
        *best = best.take().filter(|best| best.standing <= answer.standing).or(Some(answer));
    }
    if checked.is_none() {
        let forms =
            "`a → b` on one line is a judgment, and with `→ b` on the next a sequence; answer in the task's form";
        let error = Error::new(Code::Derivation, "the task does not ask for this")
            .at(place)
            .hints(own.is_one_step().then(|| forms.to_owned()));
        reading.strays.push(session.diagnostic(&error));
    }
}

impl TaskGoal {
    fn unanswered(&self) -> Checked {
        Checked {
            line: 0,
            title: self.title.clone(),
            standing: Standing::Missing,
            obligations: Vec::new(),
            faults: Vec::new(),
            document: None,
        }
    }
}
