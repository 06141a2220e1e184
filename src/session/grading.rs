//! Grades the derivations of one submission against the goals of a task.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::checking::{items, run_messages};
use super::class::{Content, HandedIn};
use super::task::{Goal, Task, TaskPart};
use super::{Session, submission};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::source::{self, Diagnostic, Source};
use crate::tools::check::{self, Aim, Checked, Demand, Fault, Found, Item, Remark, Standing, Work};

/// What a submission comes to.
#[derive(Default)]
pub struct Grade {
    /// One for each goal.
    pub answers: Vec<Answer>,
    /// What is wrong with the files apart from their answers.
    pub problems: Vec<Diagnostic>,
    /// Each with the name of its file.
    pub remarks: Vec<(String, Remark)>,
    /// The files in which no derivation was found.
    pub left_out: Vec<String>,
}

/// The best answer to a goal.
pub struct Answer {
    pub task_line: usize,
    pub title: String,
    pub checked: Checked,
    pub earned: f64,
    pub points: f64,
}

/// What one part of a task makes of one file.
#[derive(Default)]
struct Reading {
    answers: Vec<Option<Answer>>,
    /// The errors of the messages.
    refused: Vec<Diagnostic>,
    /// For each derivation that answers no goal, why.
    strays: Vec<Diagnostic>,
    skipped: Vec<Remark>,
    has_work: bool,
}

/// One file, as one part of a task reads it.
struct Marker<'a> {
    goals: &'a [Goal],
    /// The number of the first constant that is not the task's.
    first_own: usize,
    shows: bool,
    budget: &'a mut Budget,
    reading: Reading,
}

impl Task {
    /// The grade of a submission that could not be checked at all.
    pub fn unanswered(&self, problem: Diagnostic) -> Grade {
        Grade { answers: self.goals().map(Goal::unanswered).collect(), problems: vec![problem], ..Grade::default() }
    }

    /// With `shows`, each answer comes with a document that has its faults in place.
    pub fn grade(&mut self, files: &[HandedIn], shows: bool) -> Grade {
        let budget = &mut self.parts[0].session.budget().without_fuel();
        let mut grade = Grade { answers: self.goals().map(Goal::unanswered).collect(), ..Grade::default() };
        let mut doubts = Vec::new();
        for file in files {
            let read = |TaskPart { session, goals }: &mut TaskPart| {
                let first_own = session.world().globals.constants().len();
                let reading = Reading { answers: goals.iter().map(|_| None).collect(), ..Reading::default() };
                submission::within(session, |session| {
                    Marker { goals, first_own, shows, budget, reading }.read(session, file)
                })
            };
            let mut readings: Vec<Reading> = self.parts.iter_mut().map(read).collect();
            let (refused, strays) =
                (everywhere(&readings, |own| &own.refused), everywhere(&readings, |own| &own.strays));
            let has_work = readings.iter().any(|own| own.has_work);
            // A file beside the answers matters only if one of those is missing.
            if has_work || file.counts() { &mut grade.problems } else { &mut doubts }.extend(refused);
            doubts.extend(strays);
            grade.left_out.extend((!has_work).then(|| file.name.clone()));
            grade.remarks.extend(
                readings[0].skipped.drain(..).filter(|_| has_work || file.counts()).map(|own| (file.name.clone(), own)),
            );
            for (best, answer) in grade.answers.iter_mut().zip(readings.into_iter().flat_map(|own| own.answers)) {
                if let Some(answer) = answer.filter(|own| own.beats(best)) {
                    grade.remarks.extend(answer.checked.remarks.iter().map(|own| (file.name.clone(), own.clone())));
                    *best = answer;
                }
            }
        }
        // Rough work does no harm, but it may be a missing answer gone astray.
        if grade.answers.iter().any(|answer| answer.checked.standing == Standing::Missing) {
            grade.problems.extend(doubts);
        }
        grade
    }
}

/// What one part cannot use may be meant for another.
fn everywhere(readings: &[Reading], listed: fn(&Reading) -> &Vec<Diagnostic>) -> Vec<Diagnostic> {
    let lines = |reading| listed(reading).iter().map(Diagnostic::line).collect::<FxHashSet<_>>();
    let others: Vec<_> = readings[1..].iter().map(lines).collect();
    listed(&readings[0]).iter().filter(|one| others.iter().all(|lines| lines.contains(&one.line()))).cloned().collect()
}

impl Grade {
    pub fn correct(&self) -> usize {
        self.answers.iter().filter(|answer| answer.checked.standing == Standing::Correct).count()
    }

    pub fn is_passed(&self) -> bool {
        self.correct() == self.answers.len() && self.problems.is_empty()
    }

    pub fn earned(&self) -> f64 {
        rounded(self.answers.iter().map(|answer| answer.earned).sum())
    }

    pub fn points(&self) -> f64 {
        rounded(self.answers.iter().map(|answer| answer.points).sum())
    }

    /// Those of the files, and then those of each answer.
    pub fn faults(&self) -> Vec<Fault> {
        let problems = self.problems.iter().map(|problem| Fault { diagnostic: problem.clone(), hole: false });
        problems.chain(self.answers.iter().flat_map(|answer| answer.checked.faults.iter().cloned())).collect()
    }
}

fn rounded(points: f64) -> f64 {
    (points * 100.0).round() / 100.0
}

impl Answer {
    fn beats(&self, other: &Answer) -> bool {
        (self.earned, other.checked.standing) > (other.earned, self.checked.standing)
    }
}

impl Goal {
    fn unanswered(&self) -> Answer {
        self.answered_by(Checked::empty(&self.title, Standing::Missing))
    }

    fn answered_by(&self, checked: Checked) -> Answer {
        let whole = self.size.unwrap_or(0).max(checked.size).max(checked.sound + 1);
        let earned = match checked.standing {
            Standing::Correct => self.points,
            Standing::Conditional | Standing::Missing => 0.0,
            _ => {
                let sound = checked.sound.min(self.size.unwrap_or(usize::MAX)).saturating_sub(self.given);
                (100.0 * self.points * sound as f64 / whole.saturating_sub(self.given).max(1) as f64).floor() / 100.0
            }
        };
        Answer { task_line: self.line, title: self.title.clone(), checked, earned, points: self.points }
    }
}

fn source_of(session: &mut Session, file: &HandedIn) -> Result<Rc<Source>> {
    match &file.content {
        _ if HandedIn::is_no_text(&file.name) && !file.counts() => {
            Err(Error::new(Code::Scope, format!("{} is not read: only text, Markdown, LaTeX and Typst are", file.name)))
        }
        Content::OnHost(path) => session.files.read(path),
        Content::Bytes(bytes) => session.files.text(&file.name, &source::decode(&file.name, bytes)?),
        Content::Unread(error) => Err(error.clone()),
    }
}

impl Marker<'_> {
    fn read(mut self, session: &mut Session, file: &HandedIn) -> Reading {
        let answered = source_of(session, file).and_then(|source| {
            let mut skipped = Vec::new();
            for item in items(session, &source, self.budget)? {
                match item {
                    Item::Messages(text, range) => self.reading.refused.extend(run_messages(session, &text, range)),
                    Item::Passage(passage) => {
                        for found in passage.read(session.world()) {
                            self.reading.has_work |= !matches!(found, Found::Skipped(_));
                            match found {
                                Found::Work(work) => self.answer(session, &source, &work),
                                Found::Unreadable(error) => self.reading.strays.push(session.diagnostic(&error)),
                                Found::Skipped(own) => skipped.push(own),
                                Found::Context { .. } => {}
                            }
                            self.budget.poll()?;
                        }
                    }
                }
                self.budget.poll()?;
            }
            self.reading.skipped = check::skipping(&source, &skipped);
            Ok(())
        });
        self.reading.refused.extend(answered.err().map(|error| session.diagnostic(&error)));
        self.reading
    }

    fn answer(&mut self, session: &Session, file: &Source, work: &Work) {
        let (world, place) = (session.world(), work.entries[0].place);
        let as_steps = Aim::of_steps(world, work, true, self.first_own).and_then(Result::ok);
        let own = match Aim::of(world, work) {
            Ok(own) => own,
            Err(error) => return self.reading.strays.push(session.diagnostic(&error.within(file).at(place))),
        };
        // To compare with every goal, by unfolding or unifying, would take quadratic time.
        let is_placed = self.goals.iter().zip(&self.reading.answers).any(|(goal, best)| {
            best.is_none()
                && goal.aim.has_inputs_of(&own) == Some(true)
                && goal.aim.shortfall(&own, world, self.budget).is_some()
        });
        let mut verdicts = [None, None];
        for (goal, best) in self.goals.iter().zip(&mut self.reading.answers) {
            if is_placed && goal.aim.has_inputs_of(&own) == Some(false) {
                continue;
            }
            let own = as_steps.as_ref().filter(|_| goal.aim.is_reduction()).unwrap_or(&own);
            let Some(shortfall) = goal.aim.shortfall(own, world, self.budget) else { continue };
            let judge = || {
                let steps = own.is_reduction().then(|| check::judge_steps(world, work, self.budget)).flatten();
                let judged = steps.unwrap_or_else(|| check::judge(world, work, Demand::EveryStep, self.budget));
                let document = self.shows.then(|| judged.document(world, &[]));
                Checked { document, ..Checked::new(&session.files.sources, file, judged) }
            };
            let mut checked: Checked = verdicts[usize::from(own.is_reduction())].get_or_insert_with(judge).clone();
            if let Aim::Reduction { steps: Some(steps), .. } = own {
                checked.sound = checked.sound.saturating_sub(checked.size.saturating_sub(*steps));
            }
            if let Err(error) = shortfall {
                let hole = error.message.starts_with("incomplete");
                // A derivation of something else earns nothing.
                checked.sound = if hole { checked.sound } else { 0 };
                if checked.standing <= Standing::Conditional {
                    checked.standing = if hole { Standing::Incomplete } else { Standing::Wrong };
                    checked.faults.push(Fault { diagnostic: session.diagnostic(&error.at(place)), hole });
                }
            }
            let answer = goal.answered_by(checked);
            *best = best.take().filter(|best| !answer.beats(best)).or(Some(answer));
        }
        if verdicts.iter().all(Option::is_none) {
            let forms = "where the task has `a → b` on one line, it asks for a derivation of that step";
            let error = Error::new(Code::Derivation, "the task does not ask for this").at(place);
            self.reading.strays.push(session.diagnostic(&error.hints(own.is_one_step().then(|| forms.to_owned()))));
        }
    }
}
