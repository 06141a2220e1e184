//! Random programs and the shared cases, against an engine that optimises nothing.

use std::cell::RefCell;

use abstype::Session;

use crate::generate::{DIALECTS, Options, Program};
use crate::{outcomes, support};

const REFERENCE: &str = "denote";

/// `SEEDS=1000..5000` tries others.
fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..120 };
    let ends = range.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    ends.expect("SEEDS has the form START..END")
}

/// How the engines differ on a program, if they do. Under stress the term runs twice, to meet what it left behind.
fn difference(session: &mut Session, program: &Program, settings: &str) -> Option<String> {
    let (start, term) = (format!("{}:strong off\n{settings}", program.preamble()), program.term());
    let mut last = |text: String| session.run(&text).last().map(support::outcome);
    let expected = last(format!("{start}\n:engine {REFERENCE}\n:fuel 5000\n{term}"))?;
    let fast = format!(":engine fast\n:fuel {}\n{term}", if expected == "error[limit]" { 200 } else { 5000 });
    let calm = last(fast.clone())?;
    abstype::stress_collector(true);
    let stressed = [last(format!("{start}\n{fast}")), last(fast)];
    abstype::stress_collector(false);
    let is_failure = |outcome: &str| outcome.starts_with("error[");
    // Only `applicative` fixes which of two failures is reported.
    let may_differ = |outcome: &str| {
        let has_failed_part = !settings.contains("canonical") && outcome.contains("fail");
        program.dialect != "applicative" && (is_failure(outcome) || has_failed_part)
    };
    let agrees = |found: &str| {
        let one_failed = is_failure(found) || is_failure(&expected);
        *found == expected || expected == "error[limit]" || (one_failed && may_differ(found) && may_differ(&expected))
    };
    let all_agree = agrees(&calm) && stressed.iter().flatten().all(|found| agrees(found));
    (!all_agree).then(|| format!("{REFERENCE}: {expected}\nfast: {calm}\nunder stress: {stressed:?}"))
}

fn agree(settings: &str, make: impl Fn(&str, u64) -> Program) {
    let session = RefCell::new(Session::new());
    let difference = |program: &Program, settings: &str| difference(&mut session.borrow_mut(), program, settings);
    for (dialect, seed) in DIALECTS.iter().flat_map(|dialect| seeds().map(move |seed| (dialect, seed))) {
        let strategy = ["name", "value"][seed as usize % 2];
        let values = if seed % 6 < 2 { "canonical" } else { "full" };
        let settings = format!("{settings}\n:strategy {strategy}\n:values {values}");
        let program = make(dialect, seed);
        if difference(&program, &settings).is_some() {
            let program = program.shrunk(|program| difference(program, &settings).is_some());
            panic!("seed {seed}\n{settings}\n{program}\n{}", difference(&program, &settings).unwrap());
        }
    }
}

#[test]
fn typed_programs_agree() {
    agree("", |dialect, seed| Program::new(dialect, seed, Options { size: 40, ..Options::default() }));
}

#[test]
fn programs_that_cannot_fail_agree() {
    agree("", |dialect, seed| Program::new(dialect, seed, Options { size: 80, failures: false, ..Options::default() }));
}

#[test]
fn ill_typed_programs_agree() {
    agree(":types off", |dialect, seed| Program::new(dialect, seed, Options::default()).mutant(seed));
}

#[test]
fn the_cases_do_not_notice_the_collector() {
    let files = support::files_below(&support::root().join("tests/cases"), "sess");
    let texts = files.iter().map(|file| std::fs::read_to_string(file).unwrap());
    let texts: Vec<String> = texts.filter(|text| text.starts_with("-- every engine")).collect();
    assert!(!texts.is_empty());
    for text in texts {
        outcomes(&text.replace(":fuel 1000000", ":fuel 3000"));
    }
}

#[test]
fn the_benchmarks_at_a_small_size_do_not_notice_the_collector() {
    for (name, size, smaller) in [
        ("bintree", "repeat 500 0", "count 6 (make 6)"),
        ("church", "power 22", "power 7"),
        ("queens", "place 10", "place 5"),
        ("sieve", "nth 2000", "nth 20"),
        ("stream", "3000000", "300"),
        ("tree", "100000", "60"),
        ("objects", "run 1000000", "run 50"),
        ("bignum", "digits 3000", "digits 30"),
        ("collections", "size 20000", "size 40"),
    ] {
        let text = std::fs::read_to_string(support::root().join(format!("sessions/bench/{name}.sess"))).unwrap();
        assert!(text.contains(size), "{name} has changed");
        let found = outcomes(&text.replace(size, smaller));
        assert!(found.iter().all(|outcome| !outcome.starts_with("error")), "{name}: {found:?}");
    }
}
