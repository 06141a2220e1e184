//! Runs every session in `tests/cases` and `sessions` against its `-->` comments, with `abstype test`.
//!
//! A session that starts with `-- every engine` runs in each engine's test, and any other in the default engine's.
//! In a derivation under `tests/cases`, `abstype check` must fault just the lines that end in `-- wrong`.

pub mod support;

use std::collections::BTreeSet;
use std::path::PathBuf;

use support::{abstype, files_below, root};

const EVERY_ENGINE: &str = "-- every engine";

fn sessions(on_every_engine: bool) -> Vec<PathBuf> {
    let all = ["tests/cases", "sessions"].into_iter().flat_map(|folder| files_below(&root().join(folder), "sess"));
    all.filter(|path| !path.starts_with(root().join("sessions/bench")))
        .filter(|path| std::fs::read_to_string(path).unwrap().starts_with(EVERY_ENGINE) == on_every_engine)
        .map(|path| path.strip_prefix(root()).unwrap().to_owned())
        .collect()
}

fn check(on_every_engine: bool, flags: &[&str]) {
    let sessions = sessions(on_every_engine);
    assert!(!sessions.is_empty());
    let complaints = sessions.iter().filter_map(|path| {
        let path = path.to_str().unwrap();
        let run = abstype(&[&["test", "--timeout", "60", path], flags].concat());
        (run.status != Some(0)).then(|| format!("{path}\n{}{}", run.stdout, run.stderr))
    });
    let complaints: Vec<String> = complaints.collect();
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

#[test]
fn default_engine() {
    check(false, &[]);
}

#[test]
fn derivations() {
    let paths = files_below(&root().join("tests/cases"), "deriv");
    assert!(!paths.is_empty());
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        let marked = text.lines().zip(1..).filter(|(line, _)| line.ends_with("-- wrong")).map(|(_, number)| number);
        let records = abstype(&["check", "--json", path.to_str().unwrap()]).records();
        let faults = records.iter().filter_map(|record| record["faults"].as_array()).flatten();
        let faulted: BTreeSet<u64> = faults.map(|fault| fault["line"].as_u64().unwrap()).collect();
        assert_eq!(faulted, marked.collect(), "{}", path.display());
        let is_expected = |error: &serde_json::Value| error.is_null() || error["code"] == "derivation";
        assert!(!records.is_empty() && records.iter().all(|record| is_expected(&record["error"])), "{records:?}");
    }
}

macro_rules! on_each {
    ($($engine:ident)*) => {$(
        #[test]
        fn $engine() {
            check(true, &["--engine", stringify!($engine)]);
        }
    )*};
}

on_each!(fast natural env steps machine denote);
