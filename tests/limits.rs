//! Each limit gives a `limit` error and leaves the session going; just below it, everything works.
//!
//! No test reads a clock. At these sizes, time that grew faster than the input would keep a test from ending.

pub mod support;

use abstype::{Code, Session};
use support::{abstype_in, outcome, output};

const NESTING: usize = 10_000;
const CHAIN: usize = 100_000;

/// Phrases that nest: what comes before the inner phrase, the innermost one, and what comes after.
const NESTS: [(&str, &str, &str); 10] = [
    ("(", "1", ")"),
    ("if true ", "1", " 0"),
    ("if true (", "1", ") 0"),
    ("if false then 0 else ", "1", ""),
    ("(λx.", "1", ") 0"),
    ("local x = 0 in ", "1", ""),
    ("0 + (", "1", ")"),
    ("case (inl 0) (x.", "1", ") (y.y)"),
    ("hd [", "1", "]"),
    ("{a = ", "1", "}.a"),
];

fn nested((before, inside, after): (&str, &str, &str), depth: usize) -> String {
    format!("{}{inside}{}", before.repeat(depth), after.repeat(depth))
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// The first error in `text` is a `limit` that says `words`, and the session still works after it.
#[track_caller]
fn assert_limit(text: &str, words: &str) {
    let mut session = Session::new();
    let replies = session.run(text);
    let error = replies.iter().find_map(|reply| reply.error()).expect("a message fails");
    assert!(error.code() == Code::Limit && error.message().contains(words), "{}", error.message());
    assert_eq!(outcome(&session.run("1")[0]), "1 : number");
}

#[test]
fn nesting_just_below_the_limit() {
    for nest in NESTS {
        assert_eq!(output(&nested(nest, NESTING - 1)), "1 : number", "{nest:?}");
    }
    assert_eq!(output(&nested(NESTS[0], NESTING)), "1 : number");
}

#[test]
fn nesting_above_the_limit() {
    for nest in NESTS {
        assert_limit(&nested(nest, NESTING + 1), "10,000 deep");
    }
    assert_limit(&format!("λx:{}.x", nested(("list(", "1", ")"), NESTING + 1)), "10,000 deep");
    assert_limit(&nested(("fst ", "1", ""), 200_000), "10,000 deep");
}

#[test]
fn a_million_nested_brackets() {
    assert_limit(&nested(NESTS[0], 1_000_000), "10,000 deep");
    assert_limit(&"[".repeat(1_000_000), "10,000 deep");
}

#[test]
fn a_syntax_error_deep_inside_is_found_once() {
    for nest in [("λx.f (", "1 ,,", ")"), ("fst (", "1 ,,", ")"), ("λx.1 + (", "1 ,,", ")"), ("pair 1 (", "λ", ")")]
    {
        assert_eq!(support::error(&nested(nest, 4_000)).code(), Code::Syntax, "{nest:?}");
    }
    let annotation = nested(("∀X.X → (", ",", ")"), 4_000);
    assert_eq!(support::error(&format!("λx:{annotation}.x")).code(), Code::Syntax);
}

#[test]
fn operands_on_thousands_of_unindented_lines() {
    let text = format!("{}\n2", nested(("if false 0\n", "1", ""), 2_000));
    assert_eq!(support::outcomes(&text), ["1 : number", "2 : number"]);
}

#[test]
fn long_chains_and_lists() {
    assert_eq!(output(&joined(CHAIN, " +\n", |_| "1".into())), "100000 : number");
    assert_eq!(output(&format!("length [{}]", joined(CHAIN, ", ", |item| item.to_string()))), "100000 : number");
    assert_limit(&joined(CHAIN + 1, "+", |_| "1".into()), "100,000 items");
    assert_limit(&format!("[{}]", joined(CHAIN + 1, ",", |_| "1".into())), "100,000 items");
}

#[test]
fn long_and_deep_terms_print_as_written() {
    let list = format!("[{}]", joined(90_000, ", ", |_| "x".into()));
    for body in [joined(90_000, " + ", |_| "x".into()), list, nested(("if true x (", "- x 1", ")"), 9_000)] {
        let function = format!("λx.{body}");
        assert!(output(&function).starts_with(&format!("{function} : ")), "{}", &function[..30]);
    }
}

#[test]
fn many_definitions_and_many_names() {
    let chain = joined(50_000, "\n", |index| format!("define x{} = x{index} + 1", index + 1));
    assert_eq!(output(&format!("define x0 = 0\n{chain}\nx50000")), "50000 : number");
    let names = |separator| joined(30_000, separator, |index| format!("v{index}"));
    assert!(output(&format!(":free {}", names(" "))).contains(&names(", ")));
}

#[test]
fn the_size_of_a_message() {
    let row = format!("[{}]", joined(1_000, ",", |_| "1".into()));
    assert_limit(&format!("[{}]", joined(1_000, ",", |_| row.clone())), "2,000,000");
}

#[test]
fn the_size_of_a_file() {
    let mut text = format!("1 --{}", "-".repeat((64 << 20) - 4));
    let folder = support::folder_with(&[("a.sess", &text)]);
    assert_eq!(abstype_in(folder.path(), &["a.sess"], "").success(), "1 : number\n");
    text.push('\n');
    std::fs::write(folder.path().join("a.sess"), &text).unwrap();
    for run in [abstype_in(folder.path(), &["a.sess"], ""), abstype_in(folder.path(), &[], &text)] {
        assert!(run.stderr.contains("error[limit]") && run.stderr.contains("64 MiB"), "{run:?}");
    }
}

#[test]
fn the_size_of_a_number() {
    let squares = "define power n = if n = 0 then 2 else (λx.x * x) (power (n - 1))\n";
    assert_eq!(output(&format!("{squares}power 20 > 0")), "true : bool");
    assert_limit(&format!("{squares}power 100"), "2²⁴ bits");
    assert_limit(&"9".repeat(6_000_000), "2²⁴ bits");
}

#[test]
fn types_that_double_at_each_definition() {
    let doubling = joined(40, "\n", |index| format!("define f{} x = f{index} (f{index} x)", index + 1));
    assert_limit(&format!("define f0 x = pair x x\n{doubling}"), "100,000");
}

#[test]
fn endless_recursion() {
    for engine in support::ENGINES {
        let endless = format!(":engine {engine}\n:strategy value\ndefine up n = 1 + up (n + 1)\n");
        assert_limit(&format!("{endless}:fuel 2000\nup 0"), "--fuel");
        let run = support::abstype(&["--memory", "1M", "-e", &format!("{endless}up 0")]);
        assert!(run.stderr.contains("error[limit]") && run.stderr.contains("--memory"), "{engine}: {run:?}");
        let run = support::abstype(&["--timeout", "0.05", "-e", &format!("{endless}define on n = on (n + 1); on 0")]);
        assert!(run.stderr.contains("error[limit]") && run.stderr.contains("--timeout"), "{engine}: {run:?}");
    }
}

#[test]
fn reading_and_printing_count_as_memory() {
    let (sum, ten_megabytes) = (joined(1_000, " + ", |item| item.to_string()), ":memory 10M\n");
    for text in [
        joined(50_000, " + ", |_| "1".into()),
        format!("\"{}\"", "a".repeat(50_000)),
        format!(":derive type {sum} + {sum} + {sum}"),
        format!(":format tree\n:derive type {sum}"),
        format!(":format latex\n:derive type {sum}"),
        format!(":steps {sum}"),
        format!(":graph {}", joined(900, " + ", |_| "(1 + 1)".into())),
    ] {
        assert_limit(&format!("{ten_megabytes}{text}"), "--memory");
    }
    let in_a_language = format!("{ten_megabytes}:dialect copl/EvalML1\n{}", joined(20_000, " + ", |_| "1".into()));
    assert_eq!(support::error(&in_a_language).code(), Code::Limit);
    let folder = support::folder_with(&[("a.tex", &"Words. ".repeat(100_000))]);
    let run = abstype_in(folder.path(), &["check", "--memory", "10M", "a.tex"], "");
    assert!(run.stderr.contains("error[limit]") && run.stderr.contains("--memory"), "{run:?}");
}

#[test]
fn the_checks_of_nested_local_constants_are_not_kept() {
    let locals = joined(100, "", |index| format!("local x{} = x{index} + 1 in ", index + 1));
    let summary = output(&format!(":memory 16M; :format summary\n:derive type local x0 = 0 in {locals}x100"));
    assert!(summary.starts_with("504 rule applications"), "{summary}");
}

#[test]
fn each_field_of_a_wide_record() {
    let (fields, uses) =
        (joined(5_000, ", ", |at| format!("a{at} = 1")), joined(5_000, " + ", |at| format!("r.a{at}")));
    for more in ["", ", z = λx.x"] {
        assert_eq!(output(&format!(":memory 64M\ndefine r = {{{fields}{more}}}\n{uses}")), "5000 : number");
    }
}

#[test]
fn slow_steps_look_at_the_clock() {
    struct Counting(std::rc::Rc<std::cell::Cell<usize>>);
    impl abstype::Host for Counting {
        fn read(&self, _: &std::path::Path) -> std::io::Result<Vec<u8>> {
            Err(std::io::ErrorKind::NotFound.into())
        }

        fn now(&self) -> std::time::Duration {
            self.0.update(|looks| looks + 1);
            std::time::Duration::ZERO
        }
    }
    let lets = joined(600, "", |at| format!("let x{at} = 1 in ")) + &joined(600, " + ", |at| format!("x{at}"));
    let looks = std::rc::Rc::default();
    let replies =
        Session::with_host(Counting(std::rc::Rc::clone(&looks))).run(&format!(":dialect pcf; :engine steps\n{lets}"));
    assert_eq!(outcome(&replies[2]), "600 : nat");
    // There are too few steps to bring half as many.
    assert!(looks.get() > 60, "{}", looks.get());
}

#[test]
fn a_huge_derivation() {
    let text = ":strategy value; :format summary\ndefine f n = if n = 0 then 1 else f (n - 1) + f (n - 1)\n";
    assert_limit(&format!("{text}:derive eval f 40"), "1,000,000");
}

#[test]
fn a_long_reduction_sequence() {
    assert_limit(":strategy value\ndefine on n = on (n + 1)\n:steps on 0", "1,000");
}

#[test]
fn an_endless_or_huge_value_is_cut() {
    let list = output("define from n = cons n (from (n + 1))\nfrom 1");
    assert!(list.ends_with("99, 100, …] : list(number)"), "{list}");
    let tree = output("abstype tree = tree × tree with define t = abs(tree) (pair t t) end\nt");
    assert!(tree.contains('…') && tree.len() < 200_000, "{}", tree.len());
}
