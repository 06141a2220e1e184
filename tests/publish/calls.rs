//! Derivations, sequences and traces under `:detail calls`, and how they read back.

use abstype::Session;

use crate::support::{abstype, abstype_in, error, folder_with, last_reply, output};

const DEFINITIONS: &str = ":load stack
define len l = if null l then 0 else 1 + len (tl l)
define fact n = if n = 0 then 1 else n * fact (n - 1)
define from n = cons n (from (n + 1))
define rev l = local go a l = if null l then a else go (cons (hd l) a) (tl l) in go [] l
define twice f x = f (f x)
define add x y = x + y
define adder n = local m = n * 2 in add m
define first x y = x
define loop n = loop (n + 1)
define second l = hd (tl l)
abstype pile(X) = 1 + X * pile(X) with
  define none = abs(pile) (inl ())
  define put x s = abs(pile) (inr (x, s))
  define rest s = case (rep(pile) s) (z.fail) (z.snd z)
end
define putAll l s = if null l then s else put (hd l) (putAll (tl l) s)
:detail calls
:format outline";

/// The lines, with one space before each `by`.
fn lines(messages: &str) -> Vec<String> {
    let tidy = |line: &str| match line.split_once("   by ") {
        Some((judgment, rule)) => format!("{} by {rule}", judgment.trim_end()),
        None => line.to_owned(),
    };
    let reply = last_reply(&format!("{DEFINITIONS}\n{messages}"));
    reply.output().lines().filter(|line| !line.trim_start().starts_with("--")).map(tidy).collect()
}

fn standing(text: &str) -> String {
    let replies = Session::new().check(&format!("define double n = n + n\n{text}"));
    let last = replies.last().unwrap();
    last.error().map_or(last.output().to_owned(), |error| error.to_string())
}

#[test]
fn a_call_is_one_node_under_every_strategy_and_engine() {
    let expected = [
        "⊢ len [5, 6] ⇒ 2 by len",
        "  ⊢ null [5, 6] ⇒ false by null",
        "  ⊢ tl [5, 6] ⇒ [6] by tl",
        "  ⊢ len [6] ⇒ 1 by len",
        "    ⊢ null [6] ⇒ false by null",
        "    ⊢ tl [6] ⇒ [] by tl",
        "    ⊢ len [] ⇒ 0 by len",
        "      ⊢ null [] ⇒ true by null",
    ];
    for settings in ["", ":strategy value", ":engine env", ":engine env; :strategy value"] {
        let found = lines(&format!("{settings}\n:derive eval len [5, 6]"));
        assert_eq!(found.iter().map(|line| line.replace('↪', "⇒")).collect::<Vec<_>>(), expected, "{settings}");
    }
}

#[test]
fn the_calls_in_an_argument_belong_to_whoever_wrote_them() {
    let expected = [
        "⊢ top (pop (push 1 (push 2 emptyStack))) ⇒ 2 by top",
        "  ⊢ push 2 (abs(stack) []) ⇒ abs(stack) [2] by push",
        "  ⊢ push 1 (abs(stack) [2]) ⇒ abs(stack) [1, 2] by push",
        "  ⊢ pop (abs(stack) [1, 2]) ⇒ abs(stack) [2] by pop",
    ];
    assert_eq!(lines(":derive eval top (pop (push 1 (push 2 emptyStack)))"), expected);
    assert_eq!(lines(":derive eval length [1, 2]"), ["⊢ length [1, 2] ⇒ 2 by length"]);
}

#[test]
fn a_local_function_is_named() {
    assert!(lines(":derive eval rev [1, 2]").contains(&"    ρ1 ⊢ go [1] [2] ⇒ [2, 1] by go".to_owned()));
}

#[test]
fn what_has_no_value_to_print_stays_a_term() {
    for argument in ["hd []", "loop 0", "from 0"] {
        let found = lines(&format!(":derive eval add 1 (first (1 + 1) ({argument}))"));
        assert_eq!(found[1], format!("  ⊢ first 2 ({argument}) ⇒ 2 by first"));
    }
}

#[test]
fn a_function_can_be_opened_and_closed() {
    assert_eq!(lines(":close fact\n:derive eval fact 2"), ["⊢ fact 2 ⇒ 2 by fact"]);
    assert_eq!(lines(":close add\n:open add\n:derive eval add 1 2")[1], "  ⊢ 1 + 2 ⇒ 3 by Arithmetic");
    assert_eq!(lines(":open fact\n:open off\n:derive eval fact 2").len(), 3);
    assert!(last_reply(":open hd").note().unwrap().contains(":detail calls"));
    assert!(error(":open 1 + 2").message().contains("names of functions"));
}

#[test]
fn a_failure_is_shown_at_the_innermost_call() {
    let found = lines(":derive eval second [1]");
    assert_eq!(found[2], "  ⊢ hd [] ⇒ ? by hd   -- ✗ evaluation reached `fail`");
}

#[test]
fn a_long_derivation_says_how_short_its_calls_are() {
    let note = |term: &str| {
        last_reply(&format!("{DEFINITIONS}\n:detail rules\n:derive eval {term}")).note().map(str::to_owned)
    };
    assert_eq!(note("len [5, 6]").unwrap(), "this has 107 nodes; `:detail calls` shows it in 8");
    assert_eq!(note("add 1 2"), None);
}

#[test]
fn steps_go_from_call_to_call() {
    let expected = ["fact 2", "→* 2 * fact 1 by fact", "→* 2 * (1 * fact 0) by fact", "→* 2 by fact"];
    assert_eq!(lines(":steps fact 2"), expected);
    assert_eq!(
        lines(":strategy value\n:steps len [1]"),
        ["len [1]", "→* 1 + len [] by len, null, tl", "→* 1 by len, null"]
    );
    assert_eq!(lines(":open add\n:steps add 1 2"), ["add 1 2", "→* 1 + 2 by add", "→ 3 by Arithmetic"]);
    for endless in [":shown 20\n:steps loop 0", ":nodes 2000\n:steps length (from 0)"] {
        assert_eq!(error(&format!("{DEFINITIONS}\n{endless}")).code().to_string(), "limit");
    }
}

#[test]
fn one_term_can_be_traced_at_either_level() {
    let run = abstype(&["-e", "define inc n = n + 1; :trace 0; 1; :detail calls; :trace inc (inc 1); 2"]);
    let calls = "⊢ inc (inc 1) ⇒ ?\n  ⊢ inc 1 ⇒ ?\n  ⊢ inc 1 ⇒ 2   by inc\n⊢ inc (inc 1) ⇒ 3   by inc\n";
    assert_eq!(run.stderr, format!("⊢ 0 ⇒ ?\n⊢ 0 ⇒ 0   by Canonical\n{calls}"));
    assert!(run.success().ends_with("3 : number\n2 : number\n"));
    assert!(output(":trace\n:context").contains(":trace on"));
}

#[test]
fn what_is_exported_reads_back() {
    let terms =
        ["rev [1, 2]", "twice (adder (1 + 1)) (0 - 9)", "fact 1 + len [1]", "rest (putAll [1, 2] (put 3 none))"];
    let messages = terms.map(|term| format!(":derive eval {term}\n:steps {term}\n")).concat();
    for (settings, file) in [
        (":derive eval second (from 1)", "a.deriv"),
        (":strategy value; :ascii on", "a.deriv"),
        (":engine env; :open fact, tl", "a.ron"),
        (":open go, adder; :close put", "a.ron"),
    ] {
        let folder = folder_with(&[]);
        abstype_in(folder.path(), &["run", "-o", file], format!("{DEFINITIONS}\n{settings}\n{messages}")).success();
        let report = abstype_in(folder.path(), &["check", file], "").success();
        assert!(report.matches(": correct").count() >= 2 * terms.len(), "{report}");
    }
}

#[test]
fn a_call_is_checked_only_where_that_is_set() {
    assert_eq!(standing(":detail calls\n⊢ double 2 ⇒ 4   by double"), "correct");
    assert_eq!(standing(":detail calls\n⊢ range 1 2 ⇒ [1, 2]"), "correct");
    for (text, complaint) in [
        ("⊢ double 2 ⇒ 4   by double", "sets `:detail calls`"),
        (":detail calls\n⊢ double 2 ⇒ 5   by double", "gives `4`, not `5`"),
        (":detail calls\n⊢ double 2 ⇒ double 2   by double", "gives `4`, not `double 2`"),
        (":detail calls\n⊢ range 1 2 ⇒ [1, 3]   by range", "gives `[1, 2]`"),
        (":detail calls\n⊢ double 2 ⇒ 4   by triple", "this is by double"),
        (":detail calls\n⊢ hd [] ⇒ 4   by hd", "has no value"),
        (":detail calls\n:nodes 500\ndefine up n = up (n + 1)\n⊢ up 0 ⇒ 4   by up", "could not be checked"),
        (":detail calls\ndouble 2\n→* 5", "does not reduce to `5`"),
    ] {
        assert!(standing(text).contains(complaint), "{text}: {}", standing(text));
    }
}

#[test]
fn a_submission_cannot_allow_itself_calls() {
    let answer = ":detail calls\n\n⊢ hd [1] ⇒ 1   by hd";
    let folder =
        folder_with(&[("rules", "⊢ hd [1] ⇒ ?"), ("calls", ":detail calls\n⊢ hd [1] ⇒ ?"), ("answer", answer)]);
    let status = |task| abstype_in(folder.path(), &["check", "--against", task, "answer"], "").status;
    assert_eq!((status("rules"), status("calls")), (Some(1), Some(0)));
}

#[test]
fn help_explains_what_a_derivation_shows() {
    for (asked, said) in [("γ(len)", "fixed point"), ("|-", "context"), ("ρ2", "constants"), ("if-true", "If-True")] {
        assert!(output(&format!(":help {asked}")).contains(said), "{asked}");
    }
    assert!(output(":help T-SUCC").starts_with("After `:dialect lambda-bn`"));
}
