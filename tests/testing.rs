//! `abstype rules --test` on language files: what it finds, what it says it covered, and `--mutate`.

pub mod support;

use std::fs;

use serde_json::Value;
use support::{Run, abstype, abstype_in, files_below, folder_with, root};

const FAULTS: &str = "sessions/bench/faults";

fn tested(text: &str, flags: &[&str]) -> Run {
    let folder = folder_with(&[("own.lang", text)]);
    abstype_in(folder.path(), &[&["rules", "--test", "own.lang"], flags].concat(), "")
}

fn property<'a>(record: &'a Value, name: &str) -> &'a Value {
    record["properties"].as_array().unwrap().iter().find(|own| own["name"] == name).unwrap()
}

fn case(name: &str) -> String {
    fs::read_to_string(root().join("tests/cases/languages").join(name)).unwrap()
}

/// The models of the benchmark, or those with a planted fault.
fn models(are_faulty: bool) -> Vec<String> {
    let files =
        files_below(&root().join(FAULTS), "lang").into_iter().filter(|file| file.parent().unwrap().ends_with("faults"));
    let is_faulty = |name: &String| name.trim_end_matches(".lang").ends_with(|last: char| last.is_ascii_digit());
    files.map(|file| file.to_str().unwrap().to_owned()).filter(|name| is_faulty(name) == are_faulty).collect()
}

#[test]
fn every_fault_of_the_benchmark_is_found_and_shrunk() {
    assert_eq!(models(true).len(), 43);
    for model in models(true) {
        let record =
            abstype(&["rules", "--test", &model, "--json", "--fail-fast", "--count", "60000"]).records().remove(0);
        let failed = record["properties"].as_array().unwrap().iter().find(|own| own["result"] == "fails");
        let example = &failed.unwrap_or_else(|| panic!("{record:#}"))["counterexample"];
        assert!(example["nodes"].as_u64().unwrap() <= 45, "{model}: {example:#}");
        assert!(example["derivations"][0][0]["judgment"].is_string(), "{model}: {example:#}");
    }
}

#[test]
fn the_sound_models_raise_no_alarm() {
    assert_eq!(models(false).len(), 8);
    for model in models(false) {
        let report = abstype(&["rules", "--test", &model, "--count", "1000"]).success();
        assert!(report.contains("no counterexample up to size"), "{report}");
    }
}

#[test]
fn a_curried_constant_gets_all_its_arguments_on_every_seed() {
    for seed in (0..20).map(|seed| format!("--seed={seed}")) {
        let run = abstype(&["rules", "--test", "tests/cases/testing/curried.ron", "--json", "--fail-fast", &seed]);
        let record = run.records().remove(0);
        assert_eq!(property(&record, "progress")["counterexample"]["term"], "first (join 0 empty)", "{seed}");
    }
}

#[test]
fn small_terms_are_all_tried_before_any_random_one() {
    // With `true` and `false`, there are 2 terms of each size.
    let language = "syntax\n e ::= true | false | not e\n v ::= true | false\njudgment e → e'   steps e to v\n\n\
        --- True\nnot true → false\n\n--- False\nnot false → true\n\ne → e'\n--- Not\nnot e → not e'\n";
    let record = tested(language, &["--json", "--count", "100"]).records().remove(0);
    let covered = &property(&record, "determinism")["covered"];
    assert!(covered["size"].as_u64().unwrap() > 8, "{record:#}");
    assert_eq!(covered["enumerated"].as_u64(), covered["size"].as_u64().map(|size| 2 * size));
    assert_eq!(record["fired"]["e → e'.True"].as_u64().map(|count| count > 0), Some(true));
}

#[test]
fn idle_rules_and_unmet_assumptions_stand_out() {
    let more = "\n---- Idle\ntrue false → true\n\nproperty vacuous\n  ∅ ⊢ true e : τ\n  ======\n  e is v\n";
    let report = tested(&(case("stlc.lang") + more), &["--count", "100"]).success();
    assert!(report.contains("NEVER FIRED: Idle (e → e')"), "{report}");
    assert!(report.contains("NOT TESTED: its assumptions were never met"), "{report}");
}

#[test]
fn preservation_is_tested_beside_a_store() {
    let broken = "extends tapl/references\n\n------------- E-Assign\nl := v2 | μ → unit | [l ↦ unit]μ\n";
    let record = tested(broken, &["--json", "--fail-fast"]).records().remove(0);
    let message = property(&record, "preservation")["counterexample"]["message"].to_string();
    assert!(message.contains(":="), "{record:#}");
}

#[test]
fn a_seed_fixes_the_report_however_the_threads_take_turns() {
    let report = |seed| abstype(&["rules", "--test", "tapl/references", "--count", "700", "--seed", seed]).success();
    assert_eq!(report("5"), report("5"));
    assert_ne!(report("5").replace("seed 5", "seed 6"), report("6"));
}

#[test]
fn a_time_limit_ends_the_search_with_a_report() {
    assert!(tested(&case("stlc.lang"), &["--timeout", "0.2"]).success().contains("no counterexample"));
}

#[test]
fn mutants_that_no_property_catches_are_listed() {
    let record = tested(&case("stlc.lang"), &["--mutate", "--json", "--count", "100"]).records().remove(0);
    let caught_by = |rule: &str, change: &str| {
        let mutants = record["mutants"].as_array().unwrap();
        let found = mutants.iter().find(|own| own["rule"] == rule && own["change"].as_str().unwrap().contains(change));
        found.unwrap_or_else(|| panic!("{record:#}"))["caught_by"].clone()
    };
    assert_eq!(caught_by("Beta", "the rule is left out"), "progress");
    assert!(caught_by("T-App", "`Γ ⊢ e2 : τ` is left out").is_string());
    // Either branch has the right type, so soundness cannot tell them apart.
    let booleans = "extends tapl/tyarith\n";
    let report = tested(booleans, &["--mutate", "--count", "50"]).success();
    assert!(report.contains("planted faults caught") && report.contains("E-IfTrue"), "{report}");
}

#[test]
fn rule_files_of_a_dialect_are_mutated_too() {
    for file in ["sessions/extensions/right-to-left.lang", "tests/extend/ron/right-to-left.ron"] {
        let record = abstype(&["rules", "--test", file, "--mutate", "--json", "--count", "20"]).records().remove(0);
        assert!(record["mutants"].as_array().unwrap().iter().any(|own| own["caught_by"].is_string()), "{record:#}");
    }
    assert_eq!(abstype(&["rules", "--test", "--mutate"]).status, Some(1));
}

#[test]
fn a_language_that_fails_already_is_not_mutated() {
    let run = abstype(&["rules", "--test", &format!("{FAULTS}/stlc-1.lang"), "--mutate", "--count", "50"]);
    assert!(run.status == Some(1) && run.stdout.contains("progress fails"), "{}", run.stdout);
}

#[test]
fn an_equation_is_not_passed_over_because_its_condition_is_deep() {
    let session = "(λs:int.λt:int.t) 0";
    let language = format!("{FAULTS}/stlc-sub.lang");
    assert!(abstype(&["--dialect", &language, "-e", session]).success().starts_with("λt*:int.t*"));
}
