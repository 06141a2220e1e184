//! A term with no value: every engine says the same of it, and names the calls that led to its failure.

pub mod support;

use support::{ENGINES, error, last_reply, outcome};

const SPIN: &str = "define spin n = spin (n + 1)\ndefine g x y = y + x";

#[test]
fn the_rules_decide_between_a_failure_and_an_endless_loop() {
    for (strategy, term, expected) in [
        ("name", "g (spin 0) fail", "error[fail]"),
        ("name", "g fail (spin 0)", "error[limit]"),
        ("name", "g (local x = x in x) (1 / 0)", "error[fail]"),
        ("name", "local x = spin 0 in fail + x", "error[fail]"),
        ("name", "[g (spin 0) fail, 1]", "[fail, 1] : list(number)"),
        ("name", "[g fail (spin 0), 1]", "error[limit]"),
        ("value", "fail + spin 0", "error[fail]"),
        ("value", "fail (spin 0)", "error[fail]"),
        ("value", "spin 0 fail", "error[limit]"),
        ("value", "(λf.f 1 (spin 0)) (λx.fail)", "error[fail]"),
    ] {
        for engine in ENGINES {
            let reply = last_reply(&format!("{SPIN}\n:fuel 3000\n:strategy {strategy}\n:engine {engine}\n{term}"));
            assert_eq!(outcome(&reply), expected, "{term} by {strategy} on {engine}");
        }
    }
}

#[test]
fn a_failure_is_found_with_no_limit_on_fuel() {
    for engine in ["fast", "machine"] {
        let definitions = format!("{SPIN}\ndefine late n = if n = 0 then fail else late (n - 1)\n:timeout 60");
        let reply = last_reply(&format!("{definitions}\n:engine {engine}\ng (spin 0) (late 2000)"));
        assert_eq!(outcome(&reply), "error[fail]", "on {engine}");
        assert!(reply.error().is_some_and(|error| error.line() == 3));
    }
}

/// The functions that the last message's error names, in the order shown.
fn callers(text: &str) -> Vec<String> {
    error(text).to_string().split(" in `").skip(1).map(|rest| rest.split('`').next().unwrap().to_owned()).collect()
}

#[test]
fn a_failure_names_its_callers() {
    let definitions = "define second l = hd (tl l)\ndefine total ls = sum (map second ls)\n\
                       define inverse n = 10 / n\ndefine twice n = 2 * inverse n";
    for (engine, strategy) in ENGINES.into_iter().flat_map(|engine| [(engine, "name"), (engine, "value")]) {
        let of = |term| callers(&format!("{definitions}\n:engine {engine}\n:strategy {strategy}\n{term}"));
        assert_eq!(of("second [1]"), ["second"], "on {engine}");
        assert_eq!(of("total [[1, 2], [3]]"), ["second", "total"], "on {engine}");
        assert_eq!(of("twice 0"), ["twice"], "on {engine}");
    }
}

#[test]
fn a_delayed_failure_is_put_down_to_the_function_that_wrote_it() {
    let definitions = "define wrap l = (hd l, 1)\ndefine use p = fst p + 1\ndefine both l = use (wrap l)";
    assert_eq!(callers(&format!("{definitions}\nboth []")), ["wrap", "both"]);
}

#[test]
fn long_chains_are_short() {
    assert_eq!(callers("define down n = if n = 0 then hd [] else 1 + down (n - 1)\ndown 500"), ["down", "down"]);
    let chain: String = (1..40).map(|n| format!("define f{n} l = f{} l\n", n - 1)).collect();
    assert_eq!(callers(&format!("define f0 l = hd l\n{chain}f39 []")), ["f0", "f1", "f2", "f38", "f39"]);
}
