//! The tester: the time to a counterexample for each bug of the Redex benchmark, beside Redex's own generators.

use std::time::Instant;

use crate::measure::{Bench, Outcome, command, product, program, successful};
use crate::table::{Table, ratio, time};

/// Each with Redex's folder for it and its number of bugs.
const MODELS: [(&str, &str, usize); 7] = [
    ("stlc", "stlc+lists", 9),
    ("poly-stlc", "poly-stlc", 9),
    ("stlc-sub", "stlc-subst", 9),
    ("let-poly", "let-poly", 7),
    ("list-machine", "list-machine", 3),
    ("rbtrees", "rbtrees", 3),
    ("delim-cont", "delim-cont", 3),
];

/// The seconds that each search may take, unless `CAP` says otherwise.
const CAP: f64 = 10.0;

pub fn faults(bench: &Bench) -> Outcome<Table> {
    let cap = std::env::var("CAP").map_or(Ok(CAP), |text| text.parse().map_err(|_| "`CAP` is a number of seconds"))?;
    let headings = ["bug", "abstype", "Redex's best", "generator", "Redex ÷ abstype"];
    let mut table = Table::new("time to a counterexample", &headings);
    let shown = |seconds: f64| if seconds.is_finite() { time(seconds) } else { format!("over {cap} s") };
    let compared = |ours: f64, theirs: f64| match (ours.is_finite(), theirs.is_finite()) {
        (true, true) => ratio(theirs / ours),
        (true, false) => format!("over {}", ratio(cap / ours)),
        (false, _) => String::new(),
    };
    let (mut all_ours, mut all_theirs) = (Vec::new(), Vec::new());
    for (model, folder, bugs) in MODELS {
        if search(model, 0, cap)?.is_finite() {
            return Err(format!("a false alarm on {model}"));
        }
        for bug in (1..=bugs).map(|number| format!("{model}-{number}")) {
            let ours = median((0..bench.runs).map(|seed| search(&bug, seed, cap)).collect::<Outcome<_>>()?);
            let (theirs, generator) = redex(&format!("{folder}/{bug}"), cap, bench.runs)?;
            table.row(&bug, [shown(ours), shown(theirs), generator, compared(ours, theirs)]);
            all_ours.push(ours);
            all_theirs.push(theirs);
        }
    }
    let found = |all: &[f64]| format!("{} of {}", all.iter().filter(|own| own.is_finite()).count(), all.len());
    table.row("found", [found(&all_ours), found(&all_theirs), String::new(), String::new()]);
    let (ours, theirs) = (median(all_ours), median(all_theirs));
    table.row("median", [shown(ours), shown(theirs), String::new(), compared(ours, theirs)]);
    Ok(table)
}

/// The whole process, with its start and its shrinking. Infinite if it found nothing.
fn search(name: &str, seed: usize, cap: f64) -> Outcome<f64> {
    let (seed, cap) = (format!("--seed={seed}"), format!("--timeout={cap}"));
    let mut search = product(&["rules", "--json", "--fail-fast", &seed, &cap, "--test"]);
    search.arg(program(&format!("faults/{name}.lang")));
    let start = Instant::now();
    let output = search.output().map_err(|error| error.to_string())?;
    let (seconds, report) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout));
    match output.status.code() {
        Some(0) => Ok(f64::INFINITY),
        Some(1) if report.contains(r#""result":"fails""#) => Ok(seconds),
        _ => Err(format!("{search:?} failed\n{report}{}", String::from_utf8_lossy(&output.stderr))),
    }
}

/// The median run of the best generator, and its name.
fn redex(bug: &str, cap: f64, runs: usize) -> Outcome<(f64, String)> {
    let mut racket = command("racket", &[program("faults/redex.rkt")]);
    let printed = successful(racket.args([bug, &cap.to_string(), &runs.to_string()]))?.stdout;
    let run = |line: &str| match line.split_once(' ') {
        Some((seconds, name)) => seconds.parse().ok().map(|seconds: f64| (seconds, name.to_owned())),
        None => (line == "none").then(|| (f64::INFINITY, String::new())),
    };
    let mut all: Vec<(f64, String)> = printed.lines().filter_map(run).collect();
    all.sort_by(|one, other| one.0.total_cmp(&other.0));
    all.get(runs / 2).cloned().filter(|_| all.len() == runs).ok_or_else(|| format!("racket printed\n{printed}"))
}

fn median(mut all: Vec<f64>) -> f64 {
    all.sort_by(f64::total_cmp);
    all[all.len() / 2]
}
