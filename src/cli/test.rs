//! `abstype test`: runs sessions against their `-->` comments.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::console::{self, Insisting};
use super::expectation::{described, expectations};
use super::gather::deliver;
use super::host::{self, ProgramHost};
use super::{Ending, Options, Verdict, run};
use crate::base::error::{Code, Error};
use crate::base::limits::Watch;
use crate::base::settings::Engine;
use crate::base::source::{self, Diagnostic, printable, unplaced};
use crate::base::wording::shortened;
use crate::session::Flags;
use crate::session::setting::Setting;

const EVERY_ENGINE: &str = "-- every engine";
const WIDEST_FINDING: usize = 300;

const FORMS: &str = "\
A comment that starts with `-->` says what the message before it gives:
  --> 3 : number          this output, whatever its spaces and type variables; `_` is any value or type
  --> error[type]         an error with this code
  --> diverges            error `loop` or `limit`
  --> rules A(B, C(D))    a derivation of this shape
  --> concludes J         a derivation of this judgment, whatever its spaces and brackets
  --> steps a | b | c     this reduction sequence, whatever its spaces and brackets
Any other message must succeed. A file that starts with `-- every engine` runs on each, unless --engine picks one.

Example:
  abstype test sessions/tour.sess";

/// Run sessions against their `-->` comments
#[derive(clap::Args)]
#[command(after_help = FORMS)]
pub struct Arguments {
    /// Sessions, each run on its own, or folders to search for `*.sess`
    #[arg(required = true, value_name = "FILE")]
    places: Vec<PathBuf>,
}

/// One expectation, or a message that failed with none.
#[derive(Serialize)]
struct Finding {
    file: String,
    line: usize,
    engine: Option<&'static str>,
    expected: String,
    /// `None` where the expectation is met.
    found: Option<String>,
}

pub(super) fn run(arguments: &Arguments, options: &Options) -> Ending {
    let mut files = Vec::new();
    arguments.places.iter().try_for_each(|place| collect(place, &["sess"], &mut files)).map_err(unplaced)?;
    if files.is_empty() {
        return Err(unplaced(Error::new(Code::Scope, "found no `.sess` file to test")));
    }
    run::refuse_to_overwrite(&files, options);
    let texts =
        files.iter().map(|path| source::read(&ProgramHost, path)).collect::<Result<Vec<_>, _>>().map_err(unplaced)?;
    let (watch, mut report, mut passed, mut failed) = (console::watch(Insisting::Exits), Vec::new(), 0, 0);
    for (path, text) in files.iter().zip(texts) {
        for (engine, flags) in runs(&source::clean(&text), &options.flags) {
            let Some(findings) = test(path, engine, flags, &watch)? else {
                console::remark(&format!("interrupted in {}", printable(&path.display().to_string())));
                return Ok(Verdict::Failed);
            };
            for finding in findings {
                *if finding.found.is_some() { &mut failed } else { &mut passed } += 1;
                report.extend(finding.line_of_report(options.json));
            }
            if options.output.is_none() {
                report.drain(..).for_each(|line| console::print(&line));
            }
        }
    }
    report.extend((!options.json).then(|| format!("{passed} passed, {failed} failed")));
    deliver(&report.join("\n"), options)?;
    Ok(Verdict::failed_if(failed > 0))
}

/// The file at `place`, or those below it with one of these extensions. Links to folders are not followed,
/// since they may lead in a circle, and pipes are left out, since they may never end.
pub(super) fn collect(place: &Path, extensions: &[&str], files: &mut Vec<PathBuf>) -> Result<(), Error> {
    if !place.is_dir() {
        files.push(place.to_owned());
        return Ok(());
    }
    let unreadable = |problem| Error::new(Code::Scope, format!("cannot read {}: {problem}", place.display()));
    let mut entries = place.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(unreadable)?;
    entries.sort_by_key(|entry| entry.path());
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect(&path, extensions, files)?;
        } else if path.is_file()
            && (extensions.is_empty()
                || extensions
                    .iter()
                    .any(|wanted| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted))))
        {
            files.push(path);
        }
    }
    Ok(())
}

/// The flags of each run that a session asks for, with the engine that sets it apart.
fn runs(text: &str, flags: &Flags) -> Vec<(Option<&'static str>, Flags)> {
    let engine = Setting::named("engine").expect("it is a setting");
    if !text.starts_with(EVERY_ENGINE) || flags.settings.iter().any(|(setting, _)| setting.name == engine.name) {
        return vec![(None, flags.clone())];
    }
    let on = |name: &'static str| {
        let mut flags = flags.clone();
        flags.settings.push((engine, name.to_owned()));
        (Some(name), flags)
    };
    Engine::NAMED.iter().map(|(name, _)| on(name)).collect()
}

/// `None` if the run was interrupted.
fn test(
    path: &Path,
    engine: Option<&'static str>,
    flags: Flags,
    watch: &Watch,
) -> Result<Option<Vec<Finding>>, Box<Diagnostic>> {
    let mut session = host::session(&flags)?.watched_by(watch);
    let source = session.files.read(path).map_err(unplaced)?;
    session.screen.reads_nodes = expectations(&source.text).any(|expectation| expectation.is_about_rules());
    let replies = session.replies(&source);
    if replies.last().is_some_and(|reply| reply.was_interrupted) {
        return Ok(None);
    }
    let finding = |line, expected: &str, found| {
        let (file, expected) = (source.name.clone(), expected.to_owned());
        Finding { file, line, engine, expected, found }
    };
    let (mut findings, mut is_expected) = (Vec::new(), vec![false; replies.len()]);
    for expectation in expectations(&source.text) {
        let found = match replies.partition_point(|reply| reply.line() <= expectation.line).checked_sub(1) {
            Some(index) => {
                is_expected[index] = true;
                expectation.mismatch(&replies[index])
            }
            None => Some("no message before it".to_owned()),
        };
        findings.push(finding(expectation.line, expectation.text, found));
    }
    let surprises = replies.iter().zip(is_expected).filter(|(reply, expected)| reply.error().is_some() && !expected);
    findings.extend(surprises.map(|(reply, _)| finding(reply.line(), "no error", Some(described(reply)))));
    findings.sort_by_key(|finding| finding.line);
    Ok(Some(findings))
}

impl Finding {
    fn line_of_report(&self, json: bool) -> Option<String> {
        if json {
            return serde_json::to_string(self).ok();
        }
        let Finding { file, line, engine, expected, found } = self;
        let engine = engine.map(|engine| format!(" on {engine}")).unwrap_or_default();
        Some(format!(
            "{file}:{line}{engine}: expected {expected}; found {}",
            shortened(found.as_ref()?, WIDEST_FINDING)
        ))
    }
}
