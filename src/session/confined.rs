//! What the fuzz targets run: any bytes, with no file to read and small limits that they cannot raise.

use std::io;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use super::basis::Basis;
use super::state::State;
use super::task::Task;
use super::{Flags, Reply, Session, checking, class};
use crate::base::error::Result;
use crate::base::host::{Host, MemoryHost};
use crate::base::limits::Allowance;
use crate::base::settings::Settings;
use crate::base::source;
use crate::tools::ruletest::{self, Alone, Plan};

const ALLOWANCE: Allowance =
    Allowance { fuel: Some(2_000), timeout: Some(Duration::from_millis(250)), memory: 8 << 20 };
const NODES: usize = 200;
const SHOWN: usize = 20;
const PLAN: Plan = Plan { seed: 0, count: Some(4), duration: None, fails_fast: true };

/// In a rule file, what starts the session that is run with its rules.
const SESSION_FOLLOWS: &str = "\n-- session\n";
/// What the files of an archive are graded against.
const TASK: &str = "⊢ 1 : ?";

/// How the bytes are read.
#[derive(Clone, Copy, Debug)]
pub enum Confined {
    /// As by `abstype run`.
    Session,
    /// As by `abstype check`.
    Derivations,
    /// The same, from a file of this name.
    Document(&'static str),
    /// As by `abstype rules --test`, and then `:extend`.
    Rules,
    /// As a class's zip, by `abstype check --against`.
    Archive,
}

struct NoFiles;

impl Host for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::Error::other("this session reads no files"))
    }
}

impl Confined {
    /// All that would be printed, errors included.
    pub fn run(self, bytes: &[u8]) -> String {
        let (mut session, text) = (start(Rc::new(NoFiles)), source::decode("<input>", bytes));
        let replies = match self {
            Confined::Session => text.map(|text| session.run(&text)),
            Confined::Derivations => text.map(|text| session.check(&text)),
            Confined::Document(name) => text.and_then(|text| session.files.text(name, &text)).map(|source| {
                checking::findings(&mut session, &source, true).into_iter().map(checking::reply_for).collect()
            }),
            Confined::Rules => text.and_then(|text| try_rules(&mut session, &text)),
            Confined::Archive => grade(bytes),
        };
        let replies =
            replies.unwrap_or_else(|error| vec![Reply::of(1, String::new(), vec![session.diagnostic(&error)])]);
        let printed = |reply: &Reply| {
            reply.errors().iter().fold(reply.output().to_owned(), |printed, error| format!("{printed}\n{error}")) + "\n"
        };
        replies.iter().map(printed).collect()
    }
}

fn start(host: Rc<dyn Host>) -> Session {
    // Reading the prelude would take most of the time. The text can still `:load list`.
    let flags = Flags { no_prelude: true, ..Flags::default() };
    let mut session = Session::start(flags, host).expect("there is nothing to load");
    session.is_confined = true;
    limit(&mut session.state.world.settings);
    session
}

fn grade(archive: &[u8]) -> Result<Vec<Reply>> {
    let (submissions, host) = (class::submissions(class::unpack("class.zip", archive)?), MemoryHost::new());
    host.insert("task", TASK);
    let mut task = Task::new(Path::new("task"), || Ok(start(Rc::new(host.clone())))).expect("the task has a goal");
    let reply = |submission: &class::Submission| {
        let grade = task.grade(&submission.files, false);
        let faults = grade.faults().into_iter().map(|fault| fault.diagnostic).collect();
        Reply::of(1, format!("{}: {}", submission.place, grade.earned()), faults)
    };
    Ok(submissions.iter().map(reply).collect())
}

fn try_rules(session: &mut Session, text: &str) -> Result<Vec<Reply>> {
    let (rules, messages) = text.split_once(SESSION_FOLLOWS).unwrap_or((text, ":rules"));
    let file = session.files.text("<rules>", rules)?;
    let basis = Basis::of_file(file.clone(), &mut session.files)?.beneath();
    let settings = basis.dialect.settings();
    session.state = State::new(basis, settings, &session.flags, &mut session.files)?;
    limit(&mut session.state.world.settings);
    session.state.extend(file, &mut session.files)?;
    // Rules that cannot be tested can still be run.
    let tested = ruletest::test(session.world(), PLAN, &mut session.budget().without_fuel(), &mut Alone);
    let refusal = tested.err().map(|error| Reply::of(1, String::new(), vec![session.diagnostic(&error)]));
    Ok(refusal.into_iter().chain(session.run(messages)).collect())
}

/// Undoes whatever has raised a limit.
pub(super) fn limit(settings: &mut Settings) {
    (settings.allowance, settings.nodes, settings.shown) = (ALLOWANCE, NODES, SHOWN);
}
