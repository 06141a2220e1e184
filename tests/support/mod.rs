//! Runs sessions for the tests, through the library or the program.
//!
//! A test file declares `pub mod support;`, so that the helpers it leaves unused draw no warning.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use abstype::{Diagnostic, Reply, Session};

pub const ENGINES: [&str; 6] = ["fast", "natural", "env", "steps", "machine", "denote"];
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_abstype");

/// The replies of a new session to `text`.
pub fn replies(text: &str) -> Vec<Reply> {
    Session::new().run(text)
}

/// The reply to the last message. Those before it must succeed.
#[track_caller]
pub fn last_reply(text: &str) -> Reply {
    let mut replies = replies(text);
    let last = replies.pop().expect("the text holds a message");
    if let Some(error) = replies.iter().find_map(Reply::error) {
        panic!("an earlier message failed:\n{error}");
    }
    last
}

/// What the last message prints. Every message must succeed.
#[track_caller]
pub fn output(text: &str) -> String {
    let reply = last_reply(text);
    match reply.error() {
        Some(error) => panic!("the last message failed:\n{error}"),
        None => reply.output().to_owned(),
    }
}

/// The error of the last message. Those before it must succeed.
#[track_caller]
pub fn error(text: &str) -> Diagnostic {
    let reply = last_reply(text);
    match reply.error() {
        Some(error) => error.clone(),
        None => panic!("expected an error, found `{}`", reply.output()),
    }
}

/// The output of a reply, or `error[code]`.
pub fn outcome(reply: &Reply) -> String {
    reply.error().map_or_else(|| reply.output().to_owned(), |error| format!("error[{}]", error.code()))
}

/// The outcome of each message that has one: settings have none.
pub fn outcomes(text: &str) -> Vec<String> {
    replies(text).iter().map(outcome).filter(|outcome| !outcome.is_empty()).collect()
}

/// A finished run of the program.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// The objects that `--json` printed.
    pub fn records(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect("each line is JSON")).collect()
    }

    /// Standard output, of a run that must have ended with status 0.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "\n{}{}", self.stdout, self.stderr);
        self.stdout
    }
}

/// Runs the program in the project's root, with nothing on standard input.
pub fn abstype(arguments: &[&str]) -> Run {
    abstype_in(root(), arguments, "")
}

pub fn abstype_in(folder: &Path, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(command(folder).args(arguments), input.as_ref())
}

/// The program, clear of the variables that change what it prints.
pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(PROGRAM);
    command.current_dir(folder);
    for variable in ["RUST_LOG", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "COLUMNS"] {
        command.env_remove(variable);
    }
    command
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let done = std::thread::scope(|scope| {
        // The program may well end without reading its input.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).expect("the program writes UTF-8");
    Run { status: done.status.code(), stdout: text(done.stdout), stderr: text(done.stderr) }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A temporary folder that holds these files.
pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// The files with this extension anywhere below `folder`, in order.
pub fn files_below(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let below = |path: PathBuf| if path.is_dir() { files_below(&path, extension) } else { vec![path] };
    paths.into_iter().flat_map(below).filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}
