//! `abstype check --against`: grades many files at once, each thread with its own copy of the task.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use serde::Serialize;

use super::{Complaints, format, json};
use crate::base::error::{Code, Error};
use crate::base::limits::Watch;
use crate::base::source::{Diagnostic, printable};
use crate::base::wording::{counted, grouped, shortened};
use crate::cli::console::{self, Insisting};
use crate::cli::gather::{deliver, unplaced};
use crate::cli::{Ending, Options, STACK_BYTES, Verdict, host};
use crate::notation::Formula;
use crate::notation::document::{Document, Table};
use crate::session::grading::{Grade, Task};
use crate::session::{Flags, export};
use crate::tools::check::{Fault, Standing};

const WIDEST_REMARK: usize = 100;

#[derive(Serialize)]
struct Record<'a> {
    file: String,
    passed: bool,
    correct: usize,
    required: usize,
    goals: Vec<Answer<'a>>,
    faults: Vec<Fault>,
}

#[derive(Serialize)]
struct Answer<'a> {
    task_line: usize,
    status: Standing,
    line: Option<usize>,
    faults: &'a [Fault],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    obligations: &'a [String],
}

/// The files that are still to be graded, shared by the threads.
struct Pile<'a> {
    task: &'a Path,
    files: &'a [PathBuf],
    flags: &'a Flags,
    next: AtomicUsize,
    interrupt: Arc<AtomicBool>,
}

pub(super) fn run(task: &Path, mut files: Vec<PathBuf>, options: &Options) -> Ending {
    // A task may lie in the folder with its answers.
    if let (Ok(own), [_, _, ..]) = (task.canonicalize(), &files[..]) {
        files.retain(|file| file.file_name() != task.file_name() || file.canonicalize().is_ok_and(|file| file != own));
    }
    let interrupt = console::watch(Insisting::Exits).interrupt;
    let pile = Pile { task, files: &files, flags: &options.flags, next: AtomicUsize::new(0), interrupt };
    let grades = pile.grade_all()?;
    if pile.interrupt.load(Ordering::Relaxed) {
        console::remark("interrupted; no grades are given");
        return Ok(Verdict::Failed);
    }
    let graded = || files.iter().map(|file| printable(&file.display().to_string())).zip(&grades);
    let passed = grades.iter().filter(|grade| grade.is_passed()).count();
    let text = if options.json {
        graded().map(|(file, grade)| json(&record(file, grade))).collect::<Vec<_>>().join("\n")
    } else {
        // Whoever checks one file wants to mend it.
        if let [only] = &grades[..] {
            let mut complaints = Complaints::default();
            only.faults().iter().for_each(|fault| complaints.add(&fault.diagnostic));
            complaints.finish();
        }
        let rows = graded().map(|(file, grade)| row(file, grade).iter().map(|cell| Formula::prose(cell)).collect());
        let table = Table { rows: rows.collect(), ..Table::headed(&["file", "score", "result", "first fault"]) };
        let total = format!("{} of {} passed.", grouped(passed), counted(grades.len(), "submission"));
        let documents = vec![Document::Table(table), Document::Text(Formula::prose(&total))];
        export::published(&host::session(&options.flags)?, documents, format(options), None).map_err(unplaced)?
    };
    deliver(&text, options)?;
    Ok(Verdict::failed_if(passed < grades.len()))
}

impl Pile<'_> {
    /// In the order of the files.
    fn grade_all(&self) -> Result<Vec<Grade>, Box<Diagnostic>> {
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(self.files.len());
        let mut grades = std::thread::scope(|scope| {
            // This thread works too, so it does no harm if another cannot start.
            let start =
                |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || self.work()).ok();
            let others: Vec<_> = (1..threads).filter_map(start).collect();
            let mut grades = self.work()?;
            for other in others {
                grades.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            Ok::<_, Box<Diagnostic>>(grades)
        })?;
        grades.sort_by_key(|(index, _)| *index);
        Ok(grades.into_iter().map(|(_, grade)| grade).collect())
    }

    fn work(&self) -> Result<Vec<(usize, Grade)>, Box<Diagnostic>> {
        let watch = Watch { interrupt: self.interrupt.clone(), ..Watch::default() };
        let start = || host::session(self.flags).map(|session| session.watched_by(&watch));
        let (mut task, mut grades) = (Task::new(self.task, start)?, Vec::new());
        loop {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(file) = self.files.get(index).filter(|_| !self.interrupt.load(Ordering::Relaxed)) else {
                return Ok(grades);
            };
            // Even a fault of ours must not cost the rest of the class their grades.
            let grade = match catch_unwind(AssertUnwindSafe(|| task.grade(file))) {
                Ok(grade) => grade,
                Err(_) => {
                    task = Task::new(self.task, start)?;
                    task.unanswered(*unplaced(Error::new(Code::Limit, "abstype itself failed on this file")))
                }
            };
            grades.push((index, grade));
        }
    }
}

fn record(file: String, grade: &Grade) -> Record<'_> {
    let goals = grade.answers.iter().map(|(task_line, answer)| Answer {
        task_line: *task_line,
        status: answer.standing,
        line: Some(answer.line).filter(|_| answer.standing != Standing::Missing),
        faults: &answer.faults,
        obligations: &answer.obligations,
    });
    let (passed, correct, required) = (grade.is_passed(), grade.correct(), grade.answers.len());
    Record { file, passed, correct, required, goals: goals.collect(), faults: grade.faults() }
}

fn row(file: String, grade: &Grade) -> Vec<String> {
    let worst = grade.answers.iter().map(|(_, answer)| answer.standing).max().unwrap_or(Standing::Correct);
    let result =
        if worst == Standing::Correct && !grade.is_passed() { "refused".to_owned() } else { worst.to_string() };
    let fault = grade.faults().into_iter().min_by_key(|fault| fault.hole).map(|Fault { diagnostic, .. }| {
        match diagnostic.line() {
            0 => diagnostic.message().to_owned(),
            line => format!("line {line}: {}", diagnostic.message()),
        }
    });
    let missing = grade.answers.iter().find(|(_, answer)| answer.standing == Standing::Missing);
    let missing =
        missing.filter(|_| grade.problems.is_empty()).map(|(_, goal)| format!("no answer to `{}`", goal.title));
    let trusted = grade
        .answers
        .iter()
        .flat_map(|(_, answer)| &answer.obligations)
        .next()
        .map(|own| crate::tools::check::obligation(own));
    let score = format!("{}/{}", grade.correct(), grade.answers.len());
    vec![file, score, result, shortened(&missing.or(fault).or(trusted).unwrap_or_default(), WIDEST_REMARK)]
}
