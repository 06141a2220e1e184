//! `abstype run`, and the commands that apply one directive to every term.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::{CommandFactory, ValueHint};

use super::console::{self, Insisting};
use super::gather::Gathering;
use super::host::{self, ProgramHost};
use super::{Arguments, Ending, Options, Verdict, stdin, wrong_usage};
use crate::base::error::Result;
use crate::base::source::{self, Source, unplaced};
use crate::base::wording::closest;
use crate::session::{Flow, Reply, Session, TermUse};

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
    pub term_use: TermUse,
    /// Whether the command is one that shows derivations, sequences or tables.
    pub is_for_documents: bool,
    /// With a number, each derivation becomes an exercise with that many holes.
    pub holes: Option<usize>,
    pub input: Input,
}

/// A text of the session.
enum Part {
    Read(Rc<Source>),
    /// It is read while it runs.
    StandardInput,
}

impl Job {
    pub fn new(term_use: TermUse, input: Input) -> Job {
        Job { term_use, is_for_documents: term_use != TermUse::Evaluate, holes: None, input }
    }
}

impl Input {
    pub fn text(text: String) -> Input {
        Input { files: Vec::new(), texts: vec![text] }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.texts.is_empty()
    }

    /// Files are read before anything runs, so that a misspelt name costs no time.
    fn read(&self, session: &mut Session, streams: bool) -> Result<Vec<Part>> {
        if self.is_empty() && std::io::stdin().is_terminal() {
            wrong_usage("this command needs a FILE or `-e TEXT`");
        }
        let implied = self.is_empty().then(|| PathBuf::from(STANDARD_INPUT));
        let mut parts = Vec::new();
        for path in self.files.iter().chain(&implied) {
            parts.push(match path.to_str() {
                Some(STANDARD_INPUT) if streams => Part::StandardInput,
                Some(STANDARD_INPUT) => Part::Read(session.files.text(stdin::NAME, &stdin::whole()?)?),
                _ => Part::Read(session.files.read(path).map_err(|error| error.hints(what_was_meant(path)))?),
            });
        }
        for text in &self.texts {
            parts.push(Part::Read(session.files.text("<text>", text)?));
        }
        Ok(parts)
    }
}

pub(super) fn run(job: Job, options: &Options) -> Ending {
    let language = options.flags.dialect.as_ref().map(PathBuf::from);
    refuse_to_overwrite(job.input.files.iter().chain(&options.flags.extensions).chain(&language), options);
    let (mut session, mut gathering) =
        (host::session(&options.flags)?, Gathering::new(options, job.is_for_documents, job.holes));
    let mut parts =
        job.input.read(&mut session, gathering.prints_at_once()).map_err(|error| session.diagnostic(&error))?;
    if job.term_use == TermUse::Gather {
        parts.push(Part::Read(session.files.text("<command>", ":derive session").map_err(unplaced)?));
    }
    console::remark(&session.warnings());
    (session.term_use, session.screen) = (job.term_use, gathering.screen());
    let mut session = session.watched_by(&console::watch(Insisting::Exits));

    let (mut failures, mut last_failed) = (0, false);
    let mut take = |reply: Reply| {
        failures -= usize::from(reply.replaces && last_failed);
        last_failed = reply.error().is_some();
        failures += usize::from(last_failed);
        gathering.take(reply);
    };
    for part in parts {
        let flow = match part {
            Part::Read(source) => session.run_source(&source, &mut take),
            Part::StandardInput => stdin::run(&mut session, &mut take).map_err(unplaced)?,
        };
        match flow {
            Flow::Continue => {}
            Flow::Quit => break,
            // What was gathered is not the whole, and must not replace a file that is.
            Flow::Interrupted => return Ok(Verdict::Failed),
        }
    }
    gathering.finish(&session, failures > 0)?;
    Ok(Verdict::failed_if(failures > 0))
}

/// Ends the process if `--output` names one of the files that are read.
pub(super) fn refuse_to_overwrite<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>, options: &Options) {
    let Some(output) = &options.output else { return };
    if let Some(input) = inputs.into_iter().find(|input| source::is_same_file(&ProgramHost, output, input)) {
        wrong_usage(&format!("`--output` would replace {}, which is an input", input.display()));
    }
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
