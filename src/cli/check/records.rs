//! Grades as JSON: our own records, and Gradescope's `results.json`.

use serde::Serialize;

use crate::base::source::printable;
use crate::session::class::Student;
use crate::session::grading::{self, Grade};
use crate::session::results::{self, Graded};
use crate::tools::check::{Fault, Remark, Standing, obligation};

#[derive(Serialize)]
pub struct Record<'a> {
    file: String,
    passed: bool,
    correct: usize,
    required: usize,
    goals: Vec<Answer<'a>>,
    faults: Vec<Fault>,
    points: f64,
    possible: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    student: Option<&'a Student>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    remarks: Vec<&'a Remark>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    left_out: &'a [String],
}

#[derive(Serialize)]
struct Answer<'a> {
    task_line: usize,
    status: Standing,
    line: Option<usize>,
    faults: &'a [Fault],
    points: f64,
    possible: f64,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    obligations: &'a [String],
}

pub fn record<'a>((submission, grade): Graded<'a>) -> Record<'a> {
    let answer = |grading::Answer { task_line, checked, earned, points, .. }: &'a grading::Answer| Answer {
        task_line: *task_line,
        status: checked.standing,
        line: Some(checked.line).filter(|_| checked.standing != Standing::Missing),
        faults: &checked.faults,
        points: *earned,
        possible: *points,
        obligations: &checked.obligations,
    };
    Record {
        file: printable(&submission.place),
        passed: grade.is_passed(),
        correct: grade.correct(),
        required: grade.answers.len(),
        goals: grade.answers.iter().map(answer).collect(),
        faults: grade.faults(),
        points: grade.earned(),
        possible: grade.points(),
        student: submission.student.as_ref(),
        remarks: grade.remarks.iter().map(|(_, remark)| remark).collect(),
        left_out: &grade.left_out,
    }
}

/// Each format is `text`, or Gradescope would take a student's `<` for HTML.
pub fn gradescope(grade: &Grade) -> serde_json::Value {
    let test = |(answer, number): (&grading::Answer, usize)| {
        let checked = &answer.checked;
        let said = checked
            .faults
            .iter()
            .map(|fault| fault.diagnostic.to_string())
            .chain(checked.obligations.iter().map(|own| obligation(own)));
        serde_json::json!({
            "name": answer.title,
            "name_format": "text",
            "number": number.to_string(),
            "score": answer.earned,
            "max_score": answer.points,
            "status": if checked.standing == Standing::Correct { "passed" } else { "failed" },
            "output": std::iter::once(checked.standing.to_string()).chain(said).collect::<Vec<_>>().join("\n"),
            "output_format": "text",
        })
    };
    serde_json::json!({
        "score": grade.earned(),
        "output": results::general(grade).join("\n"),
        "output_format": "text",
        "tests": grade.answers.iter().zip(1..).map(test).collect::<Vec<_>>(),
    })
}
