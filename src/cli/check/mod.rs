//! `abstype check`.

mod grading;
mod records;

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use clap::ValueHint;
use serde::Serialize;

use super::console::{self, Insisting};
use super::gather::deliver;
use super::host::{self, ProgramHost};
use super::{Ending, Options, Verdict, run, stdin, test};
use crate::base::error::{Code, Error};
use crate::base::settings::Format;
use crate::base::source::{Diagnostic, printable, unplaced};
use crate::base::wording::{counted, grouped};
use crate::notation::to_ascii;
use crate::session::{checking, export};
use crate::tools::check::obligation;
use crate::tools::check::{Checked, Fault, Finding, Remark, Standing};

const MOST_PRINTED: usize = 50;

const FORMS: &str = "\
A derivation is an outline, with each premise indented under its conclusion, a tree with bars of dashes,
or `JUDGMENT by RULE { PREMISE; PREMISE }`. A Markdown, LaTeX or Typst file is read as it is.
A reduction sequence is a term followed by lines that start with `->` or `->*`. `?` is a hole.

  :dialect lambda-bn
  |- \\x:bool.x : bool -> bool   by T-ABS
    x:bool |- x : bool          by T-VAR

Examples:
  abstype check sessions/derivations/typing.deriv
  abstype check --against sessions/derivations/task.deriv sessions/derivations/answers";

/// Check derivations and reduction sequences
#[derive(clap::Args)]
#[command(after_help = FORMS)]
pub struct Arguments {
    /// Files, each checked on its own, or folders to search for `*.deriv` and `*.ron`; `-` is standard input. With `--against`, also a zip
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    places: Vec<PathBuf>,
    /// Grade the files: this task gives the settings, the definitions and the conclusions to derive
    #[arg(long, value_name = "TASK", value_hint = ValueHint::FilePath)]
    against: Option<PathBuf>,
    /// With `--against`: write a page of feedback for each student into this folder
    #[arg(long, value_name = "FOLDER", requires = "against", value_hint = ValueHint::DirPath)]
    feedback: Option<PathBuf>,
    /// With `--against`: take all the files for one student's, and write Gradescope's `results.json` here
    #[arg(long, value_name = "FILE", requires = "against", value_hint = ValueHint::FilePath)]
    gradescope: Option<PathBuf>,
}

/// A derivation, or with no `status` a message that failed.
#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    line: usize,
    output: &'a str,
    error: Option<&'a Diagnostic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<Standing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    faults: Option<&'a [Fault]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    obligations: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    remarks: &'a [Remark],
}

pub(super) fn run(arguments: &Arguments, options: &Options) -> Ending {
    let files = match files(&arguments.places) {
        Err(_) if arguments.against.is_some() => Vec::new(),
        found => found?,
    };
    run::refuse_to_overwrite(files.iter().chain(&arguments.against).chain(&options.flags.extensions), options);
    match &arguments.against {
        Some(task) => grading::run(task, arguments, options),
        None => check_each(&files, options),
    }
}

fn files(places: &[PathBuf]) -> Result<Vec<PathBuf>, Box<Diagnostic>> {
    let mut files = Vec::new();
    for place in places {
        let mut found = Vec::new();
        test::collect(place, &["deriv", "ron"], &mut found).map_err(unplaced)?;
        files.extend(found.into_iter().filter(|path| path == place || !is_rule_file(path)));
    }
    if files.is_empty() {
        return Err(unplaced(Error::new(Code::Scope, "found no `.deriv` or `.ron` file to check")));
    }
    Ok(files)
}

/// A folder may also hold the rule files that its derivations use.
fn is_rule_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "ron")
        && crate::base::source::read(&ProgramHost, path).is_ok_and(|text| !text.contains("documents"))
}

/// The format that the results are wanted in, if they are wanted as a document.
fn format(options: &Options) -> Option<Format> {
    options.flags.format().or(options.output.as_deref().and_then(export::format_of)).filter(|_| !options.json)
}

fn check_each(files: &[PathBuf], options: &Options) -> Ending {
    let (watch, format) = (console::watch(Insisting::Exits), format(options));
    let (mut lines, mut documents, mut standings) = (Vec::new(), Vec::new(), Vec::new());
    let (mut has_problem, mut unreadable, mut last) = (false, None, None);
    for path in files {
        let session = last.insert(host::session(&options.flags)?.watched_by(&watch));
        let source = match path.to_str() {
            Some("-") => stdin::whole().and_then(|text| session.files.text(stdin::NAME, &text)),
            _ => session.files.read(path),
        };
        let source = match source {
            Ok(source) => source,
            Err(error) => {
                unreadable.replace(unplaced(error)).iter().for_each(|earlier| console::complain(earlier));
                continue;
            }
        };
        let mut complaints = Complaints::default();
        for finding in checking::findings(session, &source, format.is_some()) {
            match &finding {
                _ if options.json => {}
                Finding::Checked(checked) => {
                    checked.faults.iter().for_each(|fault| complaints.add(&fault.diagnostic));
                    checked.remarks.iter().for_each(|remark| note(&source.name, remark));
                }
                Finding::Problem(problem) => complaints.add(problem),
            }
            let line = report(&source.name, &finding, session.world().settings.ascii, options);
            if options.output.is_some() && format.is_none() {
                lines.extend(line);
            } else if options.output.is_some() || format.is_none() {
                line.iter().for_each(|line| console::print(line));
            }
            match finding {
                Finding::Checked(Checked { standing, document, .. }) => {
                    standings.push(standing);
                    documents.extend(document);
                }
                Finding::Problem(_) => has_problem = true,
            }
        }
        complaints.finish();
        if watch.interrupt.load(Ordering::Relaxed) {
            return Ok(Verdict::Failed);
        }
    }
    lines.extend((!options.json && standings.len() > 1).then(|| summary(&standings)));
    match last.filter(|_| !documents.is_empty()) {
        Some(session) => deliver(&export::published(&session, documents, format, None).map_err(unplaced)?, options)?,
        None if lines.is_empty() => {}
        None => deliver(&lines.join("\n"), options)?,
    }
    let failed = has_problem || standings.iter().any(|standing| *standing > Standing::Conditional);
    unreadable.map_or(Ok(Verdict::failed_if(failed)), Err)
}

/// The line for the results.
fn report(file: &str, finding: &Finding, ascii: bool, options: &Options) -> Option<String> {
    let (line, output, error, checked) = match finding {
        Finding::Problem(problem) => (problem.line(), None, Some(problem), None),
        Finding::Checked(checked @ Checked { line, standing, title, faults, .. }) => {
            let title = if ascii { to_ascii(title) } else { title.clone() };
            let first = faults.iter().min_by_key(|fault| fault.hole).map(|fault| &fault.diagnostic);
            (*line, Some(printable(&format!("{standing}: {title}"))), first, Some(checked))
        }
    };
    if options.json {
        let (status, faults) = checked.map(|checked| (checked.standing, &checked.faults[..])).unzip();
        return Some(json(&Record {
            file,
            line,
            output: output.as_deref().unwrap_or_default(),
            error,
            status,
            faults,
            obligations: checked.map_or(&[], |own| &own.obligations),
            remarks: checked.map_or(&[], |own| &own.remarks),
        }));
    }
    let obligations =
        checked.iter().flat_map(|own| &own.obligations).map(|own| format!("\n  {}", printable(&obligation(own))));
    output.map(|output| format!("{file}:{line}: {output}") + &obligations.collect::<String>())
}

fn note(file: &str, remark: &Remark) {
    console::remark(&printable(&format!("note: {file}:{}: {}", remark.line, remark.message)));
}

/// Prints the first faults of a file, and counts the rest.
#[derive(Default)]
struct Complaints {
    count: usize,
}

impl Complaints {
    fn add(&mut self, fault: &Diagnostic) {
        self.count += 1;
        if self.count <= MOST_PRINTED {
            console::complain(fault);
        }
    }

    fn finish(self) {
        if self.count > MOST_PRINTED {
            let rest = counted(self.count - MOST_PRINTED, "more fault");
            console::remark(&format!("note: this file has {rest}; `--json` and `--format html` show them all"));
        }
    }
}

/// `3 derivations: 2 correct, 1 wrong`
fn summary(standings: &[Standing]) -> String {
    let kinds = [Standing::Correct, Standing::Conditional, Standing::Incomplete, Standing::Wrong];
    let counts = kinds.map(|kind| (standings.iter().filter(|standing| **standing == kind).count(), kind));
    let counts: Vec<String> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, kind)| format!("{} {kind}", grouped(*count)))
        .collect();
    format!("{}: {}", counted(standings.len(), "derivation"), counts.join(", "))
}

fn json(record: &impl Serialize) -> String {
    serde_json::to_string(record).expect("a record is strings and numbers")
}
