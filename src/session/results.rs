//! The grades of a class as documents: a table, the commonest mistakes, and each student's feedback.

use rustc_hash::{FxHashMap, FxHashSet};

use super::class::Submission;
use super::grading::Grade;
use crate::base::source::{Diagnostic, printable};
use crate::base::wording::{counted, grouped, shortened};
use crate::notation::Formula;
use crate::notation::document::{Document, Table};
use crate::tools::check::{Standing, obligation};

const WIDEST_REMARK: usize = 100;
const COMMONEST: usize = 8;

pub type Graded<'a> = (&'a Submission, &'a Grade);

fn table(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Document {
    let cells = |row: Vec<String>| row.iter().map(|cell| Formula::prose(&printable(cell))).collect();
    Document::Table(Table { rows: rows.map(cells).collect(), ..Table::headed(headings) })
}

fn text(line: &str) -> Document {
    Document::Text(Formula::prose(&printable(line)))
}

impl Submission {
    pub fn title(&self) -> String {
        self.student.as_ref().map_or(self.place.clone(), |own| {
            format!("{} ({}){}", own.name, own.id, if own.late { ", late" } else { "" })
        })
    }
}

/// For a reader.
pub fn overview(class: &[Graded]) -> Vec<Document> {
    let row = |(submission, grade): &Graded| {
        let (score, points) =
            (format!("{}/{}", grade.correct(), grade.answers.len()), format!("{}/{}", grade.earned(), grade.points()));
        vec![submission.title(), score, points, result(grade), shortened(&first_fault(grade), WIDEST_REMARK)]
    };
    let who = if class.iter().any(|(own, _)| own.student.is_some()) { "student" } else { "file" };
    let passed = class.iter().filter(|(_, grade)| grade.is_passed()).count();
    let total = text(&format!("{} of {} passed.", grouped(passed), counted(class.len(), "submission")));
    [table(&[who, "score", "points", "result", "first fault"], class.iter().map(row)), total]
        .into_iter()
        .chain(mistakes(class))
        .collect()
}

/// For a spreadsheet, with a column for each goal.
pub fn sheet(class: &[Graded]) -> Document {
    let goals: Vec<String> =
        (1..=class.first().map_or(0, |(_, grade)| grade.answers.len())).map(|goal| format!("goal {goal}")).collect();
    let first = ["student", "id", "late", "file", "result", "points", "out of"];
    let headings: Vec<&str> =
        first.into_iter().chain(goals.iter().map(String::as_str)).chain(["first fault"]).collect();
    let row = |(submission, grade): &Graded| {
        let (name, id, late) = submission
            .student
            .as_ref()
            .map_or_else(Default::default, |own| (own.name.clone(), own.id.clone(), own.late));
        let late = if late { "late" } else { "" }.to_owned();
        let first = [
            name,
            id,
            late,
            submission.place.clone(),
            result(grade),
            grade.earned().to_string(),
            grade.points().to_string(),
        ];
        first
            .into_iter()
            .chain(grade.answers.iter().map(|answer| answer.earned.to_string()))
            .chain([first_fault(grade)])
            .collect()
    };
    table(&headings, class.iter().map(row))
}

/// The faults that several students make at one goal. Two are the same if they differ only in the terms that they quote.
fn mistakes(class: &[Graded]) -> Option<Document> {
    let mut counts: FxHashMap<(usize, String), (usize, &str)> = FxHashMap::default();
    for (_, grade) in class {
        let mut seen = FxHashSet::default();
        for (goal, fault) in grade
            .answers
            .iter()
            .enumerate()
            .flat_map(|(goal, own)| own.checked.faults.iter().map(move |fault| (goal, fault)))
        {
            let message = fault.diagnostic.message();
            let kind = (goal + 1, message.split('`').step_by(2).collect::<String>());
            if !fault.hole && seen.insert(kind.clone()) {
                counts.entry(kind).or_insert((0, message)).0 += 1;
            }
        }
    }
    let mut common: Vec<_> = counts.into_iter().filter(|(_, (count, _))| *count > 1).collect();
    common.sort_by_key(|(kind, (count, _))| (std::cmp::Reverse(*count), kind.clone()));
    let row = |((goal, _), (count, example)): &((usize, String), (usize, &str))| {
        vec![count.to_string(), goal.to_string(), shortened(example, WIDEST_REMARK)]
    };
    (!common.is_empty())
        .then(|| table(&["made by", "goal", "commonest mistakes"], common.iter().take(COMMONEST).map(row)))
}

/// Each goal with its points, and the answer with its faults in place.
pub fn feedback((submission, grade): Graded) -> Vec<Document> {
    let mut documents = vec![text(&format!("{}: {} of {} points", submission.title(), grade.earned(), grade.points()))];
    documents.extend(general(grade).iter().map(|line| text(line)));
    for (answer, number) in grade.answers.iter().zip(1..) {
        let checked = &answer.checked;
        documents.push(text(&format!(
            "Goal {number}, {}: {}, {} of {}",
            answer.title, checked.standing, answer.earned, answer.points
        )));
        documents.extend(
            checked
                .faults
                .iter()
                .map(|fault| placed(&fault.diagnostic))
                .chain(checked.obligations.iter().map(|own| obligation(own)))
                .map(|line| text(&line)),
        );
        documents.extend(checked.document.clone());
    }
    documents
}

/// What is said of a submission apart from the faults of its answers.
pub fn general(grade: &Grade) -> Vec<String> {
    let problems = grade.problems.iter().map(placed);
    let remarks = grade.remarks.iter().map(|(_, remark)| remark.to_string());
    problems.chain(grade.left_out.iter().map(|name| left_out(name))).chain(remarks).collect()
}

/// Drops the files that are nobody's and hold no work. It gives a note for each, and for each such file of a student.
pub fn leave_out_strays(class: &mut Vec<Graded>) -> Vec<String> {
    let is_stray = |(own, grade): &Graded| {
        own.student.is_none()
            && grade.left_out.len() == own.files.len()
            && !own.files.iter().any(super::class::HandedIn::counts)
    };
    let unused =
        class.iter().filter(|own| own.0.student.is_some() || is_stray(own)).flat_map(|(_, grade)| &grade.left_out);
    let notes = unused.map(|name| printable(&left_out(name))).collect();
    class.retain(|own| !is_stray(own));
    notes
}

fn left_out(name: &str) -> String {
    format!("{name} is left out: no derivation could be read in it")
}

fn placed(diagnostic: &Diagnostic) -> String {
    match diagnostic.line() {
        0 => diagnostic.message().to_owned(),
        line => format!("line {line}: {}", diagnostic.message()),
    }
}

fn result(grade: &Grade) -> String {
    let worst = grade.answers.iter().map(|answer| answer.checked.standing).max().unwrap_or(Standing::Correct);
    if worst == Standing::Correct && !grade.is_passed() { "refused".to_owned() } else { worst.to_string() }
}

fn first_fault(grade: &Grade) -> String {
    let unmet = grade.answers.iter().find(|own| matches!(own.checked.standing, Standing::Missing | Standing::Wrong));
    let missing = unmet.filter(|answer| answer.checked.standing == Standing::Missing);
    let missing = missing.filter(|_| grade.problems.is_empty()).map(|goal| format!("no answer to `{}`", goal.title));
    let fault = grade.faults().into_iter().min_by_key(|fault| fault.hole).map(|fault| placed(&fault.diagnostic));
    let trusted = grade.answers.iter().flat_map(|answer| &answer.checked.obligations).next().map(|own| obligation(own));
    missing.or(fault).or(trusted).unwrap_or_default()
}
