//! `abstype run`, and the commands that apply one directive to every term.

use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::{CommandFactory, ValueHint};

use super::console::{self, Insisting};
use super::gather::Gathering;
use super::{Arguments, Ending, Options, Verdict, wrong_usage};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::FILE_BYTES;
use crate::base::source::{self, Source};
use crate::base::wording::closest;
use crate::session::Session;

const STANDARD_INPUT: &str = "-";

#[derive(clap::Args)]
pub struct Input {
    /// The files of the session, in order; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Messages to run, after any files; `;` separates them
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
}

pub struct Job {
    /// What is done with each term, in place of evaluating it.
    pub directive: Option<&'static str>,
    pub input: Input,
}

impl Input {
    pub fn text(text: String) -> Input {
        Input { files: Vec::new(), texts: vec![text] }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.texts.is_empty()
    }

    /// Everything is read before anything runs, so that a misspelt name costs no time.
    fn read(&self, session: &mut Session) -> Result<Vec<Rc<Source>>> {
        if self.is_empty() && std::io::stdin().is_terminal() {
            wrong_usage("this command needs a FILE or `-e TEXT`");
        }
        let implied = self.is_empty().then(|| PathBuf::from(STANDARD_INPUT));
        let mut sources = Vec::new();
        for path in self.files.iter().chain(&implied) {
            sources.push(match path.to_str() {
                Some(STANDARD_INPUT) => session.add_text("<stdin>", &standard_input()?)?,
                _ => session.add_file(path).map_err(|error| error.hints(what_was_meant(path)))?,
            });
        }
        for text in &self.texts {
            sources.push(session.add_text("<text>", text)?);
        }
        Ok(sources)
    }
}

pub(super) fn run(job: Job, options: &Options) -> Ending {
    run_with_holes(job, None, options)
}

/// With `holes`, each derivation becomes an exercise.
pub(super) fn run_with_holes(job: Job, holes: Option<usize>, options: &Options) -> Ending {
    refuse_to_overwrite(job.input.files.iter().chain(&options.flags.extensions), options);
    let mut session = Session::with_flags(options.flags.clone())?;
    let mut sources = job.input.read(&mut session).map_err(|error| session.diagnostic(&error))?;
    if job.directive == Some("derive session") {
        sources.push(session.add_text("<command>", ":derive session").map_err(|error| session.diagnostic(&error))?);
    }
    let mut gathering = Gathering::new(options, job.directive.is_some(), holes);
    console::remark(&session.warnings());
    (session.for_terms, session.screen) = (job.directive, gathering.screen());
    session.watch = console::watch(Insisting::Exits);
    let mut failed = false;
    'run: for source in sources {
        for reply in session.replies(source) {
            let (quits, was_interrupted) = (reply.quits, reply.was_interrupted);
            failed |= reply.error().is_some() || was_interrupted;
            gathering.take(reply);
            if was_interrupted {
                // What was gathered is not the whole, and must not replace a file that is.
                return Ok(Verdict::Failed);
            } else if quits {
                break 'run;
            }
        }
    }
    gathering.finish(&session, failed)?;
    Ok(Verdict::failed_if(failed))
}

/// Ends the process if `--output` names one of the files that are read.
pub(super) fn refuse_to_overwrite<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>, options: &Options) {
    let Some(output) = &options.output else { return };
    if let Some(input) = inputs.into_iter().find(|input| source::is_same_file(output, input)) {
        wrong_usage(&format!("`--output` would replace {}, which is an input", input.display()));
    }
}

pub(super) fn standard_input() -> Result<String> {
    let mut bytes = Vec::new();
    let read = std::io::stdin().take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|problem| Error::new(Code::Scope, format!("cannot read standard input: {problem}")))?;
    if bytes.len() > FILE_BYTES {
        return Err(Error::limit(format!("standard input is larger than {} MiB", FILE_BYTES >> 20)));
    }
    source::decode("standard input", &bytes)
}

/// A file that is not there may be a misspelt command, or a term that lacks its `-e`.
fn what_was_meant(path: &Path) -> Option<String> {
    let name = path.to_str().filter(|_| !path.exists())?;
    let program = Arguments::command();
    match closest(name, program.get_subcommands().map(|command| command.get_name())) {
        Some(command) => Some(format!("did you mean the command `abstype {command}`?")),
        None => name.contains([' ', 'λ', '(', '+']).then(|| "to run this as a message, put `-e` before it".to_owned()),
    }
}
