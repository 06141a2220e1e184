//! Random programs and the shared cases, against an engine that optimises nothing.

use std::cell::RefCell;

use abstype::Session;

use crate::generate::{DIALECTS, Options, Program};
use crate::{outcomes, support};

const REFERENCE: &str = "denote";
/// A program that the reference engine cannot finish tests nothing, so few may be such.
const MOST_UNDECIDED_PERCENT: usize = 3;

/// `SEEDS=1000..5000` tries others.
fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..120 };
    let ends = range.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    ends.expect("SEEDS has the form START..END")
}

enum Comparison {
    Agree,
    /// The reference engine ran out of fuel, so it says nothing of what `fast` should give.
    Undecided,
    Differ(String),
}

/// Compares the engines on a program. Under stress the term runs twice, to meet what it left behind.
fn compare(session: &mut Session, program: &Program, settings: &str) -> Comparison {
    let (start, term) = (format!("{}:strong off\n{settings}", program.preamble()), program.term());
    let mut last = |text: String| session.run(&text).last().map(support::outcome).expect("a term was run");
    let expected = last(format!("{start}\n:engine {REFERENCE}\n:fuel 5000\n{term}"));
    let fast = format!(":engine fast\n:fuel {}\n{term}", if expected == "error[limit]" { 200 } else { 5000 });
    let calm = last(fast.clone());
    abstype::stress_collector(true);
    let stressed = [last(format!("{start}\n{fast}")), last(fast)];
    abstype::stress_collector(false);
    if expected == "error[limit]" {
        return Comparison::Undecided;
    }
    // An engine need not prove that a term never ends.
    let agrees = |found: &str| found == expected || (found == "error[limit]" && expected == "error[loop]");
    if agrees(&calm) && stressed.iter().all(|found| agrees(found)) {
        return Comparison::Agree;
    }
    Comparison::Differ(format!("{REFERENCE}: {expected}\nfast: {calm}\nunder stress: {stressed:?}"))
}

fn agree(settings: &str, make: impl Fn(&str, u64) -> Program) {
    let session = RefCell::new(Session::new());
    let compare = |program: &Program, settings: &str| compare(&mut session.borrow_mut(), program, settings);
    let (mut programs, mut undecided) = (0, 0);
    for (dialect, seed) in DIALECTS.iter().flat_map(|dialect| seeds().map(move |seed| (dialect, seed))) {
        let strategy = ["name", "value"][seed as usize % 2];
        let values = if seed % 6 < 2 { "canonical" } else { "full" };
        let settings = format!("{settings}\n:strategy {strategy}\n:values {values}");
        let program = make(dialect, seed);
        programs += 1;
        match compare(&program, &settings) {
            Comparison::Agree => {}
            Comparison::Undecided => undecided += 1,
            Comparison::Differ(_) => {
                let program = program.shrunk(|program| matches!(compare(program, &settings), Comparison::Differ(_)));
                let Comparison::Differ(how) = compare(&program, &settings) else { unreachable!("it was shrunk so") };
                panic!("seed {seed}\n{settings}\n{program}\n{how}");
            }
        }
    }
    println!("{undecided} of {programs} were undecided");
    assert!(undecided * 100 <= programs * MOST_UNDECIDED_PERCENT, "{undecided} of {programs} ended in `limit`");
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
        ("redblack", "take 200000", "take 60"),
        ("heapsort", "150000", "60"),
        ("parser", "write 19", "write 4"),
        ("distance", "range 1 1000", "range 1 12"),
        ("algebra", "repeat 10", "repeat 3"),
        ("hamming", "1500000", "150"),
        ("interp", "lit 30", "lit 7"),
    ] {
        let text = std::fs::read_to_string(support::root().join(format!("sessions/bench/{name}.sess"))).unwrap();
        assert!(text.contains(size), "{name} has changed");
        let found = outcomes(&text.replace(size, smaller));
        assert!(found.iter().all(|outcome| !outcome.starts_with("error")), "{name}: {found:?}");
    }
}
