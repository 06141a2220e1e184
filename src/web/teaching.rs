//! Exercises: a task's goals, the marks of one answer, and the grades of a class.

use std::path::Path;

use serde_json::{Value, json};

use super::{Outcome, PageHost, fault};
use crate::base::settings::{Format, Settings};
use crate::base::source::{Diagnostic, unplaced};
use crate::session::class::{self, Content, HandedIn};
use crate::session::export;
use crate::session::results::{self, Graded};
use crate::session::task::Task;

const TASK: &str = "task.deriv";

fn task(host: &PageHost, text: &str) -> Result<Task, Box<Diagnostic>> {
    host.files.insert(TASK, text);
    Task::new(Path::new(TASK), || host.session())
}

pub fn goals(host: &PageHost, text: &str) -> Outcome {
    let task = task(host, text)?;
    let goal = |goal: &crate::session::task::Goal| json!({ "line": goal.line, "statement": goal.statement, "points": goal.points });
    Ok(json!({ "goals": task.goals().map(goal).collect::<Vec<_>>(), "bare": task.bare, "warnings": task.warnings }))
}

pub fn grade(host: &PageHost, text: &str, answer: String) -> Outcome {
    let file =
        HandedIn { name: "answer.deriv".to_owned(), content: Content::Bytes(answer.into_bytes()), is_named: true };
    let grade = task(host, text)?.grade(&[file], false);
    let faults: Vec<Value> =
        grade.faults().iter().map(|own| json!({ "fault": fault(&own.diagnostic), "isHole": own.hole })).collect();
    let goals: Vec<Value> =
        grade.answers.iter().map(|own| json!({ "status": own.checked.standing, "points": own.earned })).collect();
    Ok(json!({ "goals": goals, "faults": faults, "points": grade.earned(), "possible": grade.points() }))
}

pub fn expand(host: &PageHost, text: &str, goal: usize, judgment: &str, rule: Option<&str>) -> Outcome {
    let (rules, premises) = task(host, text)?.expand(goal, judgment, rule);
    Ok(json!({ "rules": rules, "premises": premises }))
}

pub fn class(host: &PageHost, text: &str, name: String, bytes: &[u8]) -> Outcome {
    let files = match class::is_archive(&name) {
        true => class::unpack(&name, bytes).map_err(unplaced)?,
        false => vec![HandedIn { name, content: Content::Bytes(bytes.to_vec()), is_named: true }],
    };
    let (mut task, submissions) = (task(host, text)?, class::submissions(files));
    let grades: Vec<_> = submissions.iter().map(|own| task.grade(&own.files, false)).collect();
    let mut class: Vec<Graded> = submissions.iter().zip(&grades).collect();
    let notes = results::leave_out_strays(&mut class);
    let shown = |documents: &[_], format| {
        export::rendered(documents, &Settings { format: Some(format), ..Settings::default() }).map_err(unplaced)
    };
    Ok(
        json!({ "html": shown(&results::overview(&class), Format::Html)?, "csv": shown(&[results::sheet(&class)], Format::Csv)?, "notes": notes }),
    )
}
