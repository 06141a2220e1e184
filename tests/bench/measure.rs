//! Times whole processes.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

pub type Outcome<T> = Result<T, String>;

pub struct Bench {
    pub runs: usize,
    scratch: tempfile::TempDir,
}

#[derive(Clone)]
pub struct Run {
    pub seconds: f64,
    /// The peak resident size, if it was asked for.
    pub megabytes: f64,
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Bench {
    pub fn new(runs: usize) -> Bench {
        Bench { runs, scratch: tempfile::tempdir().expect("a temporary folder can be made") }
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Outcome<PathBuf> {
        let path = self.scratch(name);
        std::fs::write(&path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        Ok(path)
    }

    /// The fastest run of each command. They take turns, so that a busy spell falls on all alike.
    pub fn race<const N: usize>(&self, mut commands: [Command; N]) -> Outcome<[Run; N]> {
        let mut runs: [Vec<Run>; N] = std::array::from_fn(|_| Vec::new());
        for _ in 0..self.runs {
            for (command, runs) in commands.iter_mut().zip(&mut runs) {
                runs.push(successful(command)?);
            }
        }
        Ok(runs.map(fastest))
    }

    /// The fastest run of the product on a session, with its peak memory as GNU time reports it. It may have failed.
    pub fn weigh(&self, session: &str) -> Outcome<Run> {
        self.weigh_command(&[self.write("weighed.sess", session)?])
    }

    pub fn weigh_command(&self, arguments: &[impl AsRef<OsStr>]) -> Outcome<Run> {
        let report = self.scratch("peak");
        let mut timed = Command::new("time");
        timed.args(["-f", "%M", "-o"]).arg(&report).arg(PRODUCT).args(arguments);
        let runs = (0..self.runs).map(|_| {
            let run = run(&mut timed)?;
            let kilobytes = read(&report)?.lines().last().and_then(|line| line.parse::<f64>().ok());
            Ok(Run { megabytes: kilobytes.ok_or("`time` is not GNU time")? * 1024.0 / 1e6, ..run })
        });
        runs.collect::<Outcome<_>>().map(fastest)
    }
}

impl Run {
    /// The last line printed, without its type.
    pub fn answer(&self) -> &str {
        let line = self.stdout.lines().last().unwrap_or("");
        line.rsplit_once(" : ").map_or(line, |(value, _)| value)
    }

    pub fn expect(self, answer: &str) -> Outcome<Run> {
        if self.succeeded && self.answer() == answer {
            return Ok(self);
        }
        Err(format!("expected `{answer:.200}`, found `{:.200}`\n{:.1000}", self.answer(), self.stderr))
    }
}

const PRODUCT: &str = env!("CARGO_BIN_EXE_abstype");

pub fn product(arguments: &[impl AsRef<OsStr>]) -> Command {
    command(PRODUCT, arguments)
}

pub fn command(program: impl AsRef<OsStr>, arguments: &[impl AsRef<OsStr>]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments);
    command
}

/// A file of `sessions/bench`.
pub fn program(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("sessions/bench").join(name)
}

pub fn read(path: &Path) -> Outcome<String> {
    std::fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}

/// A benchmark program at another size.
pub fn resized(name: &str, from: &str, to: &str) -> Outcome<String> {
    let text = read(&program(name))?;
    if text.contains(from) { Ok(text.replace(from, to)) } else { Err(format!("{name} no longer holds `{from}`")) }
}

pub fn successful(command: &mut Command) -> Outcome<Run> {
    let run = run(command)?;
    if run.succeeded { Ok(run) } else { Err(format!("{command:?} failed\n{}", run.stderr)) }
}

fn run(command: &mut Command) -> Outcome<Run> {
    let start = Instant::now();
    let output = command.output().map_err(|error| format!("cannot run {:?}: {error}", command.get_program()))?;
    let (seconds, text) = (start.elapsed().as_secs_f64(), |bytes| String::from_utf8_lossy(bytes).into_owned());
    let succeeded = output.status.success();
    Ok(Run { seconds, megabytes: 0.0, succeeded, stdout: text(&output.stdout), stderr: text(&output.stderr) })
}

fn fastest(runs: Vec<Run>) -> Run {
    runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there is at least one run")
}
