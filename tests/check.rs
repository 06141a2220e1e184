//! `abstype check`: what it accepts, what it says about faults, how it reads drawings, and grading.
//!
//! `UPDATE_EXPECT=1 cargo test --test check` rewrites `tests/check/faults.txt`.

pub mod support;

use abstype::{Code, Reply, Session};
use expect_test::expect_file;
use serde_json::{Value, json};
use support::{abstype, abstype_in, files_below, folder_with, root};

const BN: &str = ":dialect lambda-bn\n";

const TREE: &str = "\
----------------- T-VAR
x:bool ⊢ x : bool
------------------------- T-ABS    ------------- T-TRUE
⊢ λx:bool.x : bool → bool          ⊢ true : bool
------------------------------------------------ T-APP
          ⊢ (λx:bool.x) true : bool
";

const OUTLINE: &str = "\
⊢ (λx:bool.x) true : bool   by T-APP
  ⊢ λx:bool.x : bool → bool   by T-ABS
    x:bool ⊢ x : bool   by T-VAR
  ⊢ true : bool   by T-TRUE
";

fn check(text: &str) -> Vec<Reply> {
    Session::new().check(text)
}

#[track_caller]
fn accepted(text: &str) {
    for reply in check(text) {
        let said: Vec<String> = reply.errors().iter().map(ToString::to_string).collect();
        assert_eq!(reply.output(), "correct", "\n{text}\n{}", said.join("\n"));
    }
}

/// The text must have one fault, on this line, whose report has these words.
#[track_caller]
fn refused(text: &str, line: usize, words: &str) {
    let replies = check(text);
    let faults: Vec<_> = replies.iter().flat_map(Reply::errors).collect();
    let said: Vec<String> = faults.iter().map(ToString::to_string).collect();
    assert!(
        matches!(faults[..], [only] if only.line() == line) && said[0].contains(words),
        "\n{text}\n{}",
        said.join("\n")
    );
}

#[test]
fn each_kind_of_fault_is_explained() {
    expect_file![root().join("tests/check/faults.txt")]
        .assert_eq(&abstype(&["check", "tests/check/faults.deriv"]).stderr);
}

#[test]
fn the_samples_are_wrong_only_where_they_say_so() {
    for name in ["typing", "evaluation", "mistakes"] {
        let text = std::fs::read_to_string(root().join(format!("sessions/derivations/{name}.deriv"))).unwrap();
        let marked: Vec<usize> =
            text.lines().zip(1..).filter(|(line, _)| line.ends_with("-- wrong")).map(|(_, at)| at).collect();
        let found: Vec<usize> = check(&text).iter().flat_map(Reply::errors).map(|fault| fault.line()).collect();
        assert_eq!(found, marked, "in {name}");
    }
}

#[test]
fn binders_may_be_renamed() {
    accepted(&format!("{BN}⊢ λx:bool.x : bool → bool\n  y:bool ⊢ y : bool"));
    accepted(&format!("{BN}x:nat ⊢ λx:bool.x : bool → bool\n  x:bool ⊢ x : bool"));
    accepted(&format!("{BN}x:nat ⊢ λx:bool.x : bool → bool\n  x:nat, z:bool ⊢ z : bool"));
    accepted(
        "u:bool ∪ 1 ⊢ case u x.x y.true : bool\n  u:bool ∪ 1 ⊢ u : bool ∪ 1\n  u:bool ∪ 1, b:1 ⊢ true : bool\n  u:bool ∪ 1, a:bool ⊢ a : bool",
    );
    accepted("⊢ local c 1 in c ⇒ 1\n  k ↦ fix k 1 ⊢ k ⇒ 1\n    k ↦ fix k 1 ⊢ fix k 1 ⇒ 1\n      k ↦ fix k 1 ⊢ 1 ⇒ 1");
    accepted(":dialect pcf\n:types systemf\n⊢ λx.x : ∀Y.Y ⇒ Y\n  ⊢ λx.x : X ⇒ X\n    x:X ⊢ x : X");
    accepted(":dialect pcf\n:types systemf\nx:X ⊢ 1 : ∀X.nat\n  x:X ⊢ 1 : nat");
}

#[test]
fn a_renaming_may_not_capture() {
    refused(&format!("{BN}y:nat ⊢ λx:bool.y : bool → bool\n  y:bool ⊢ y : bool"), 2, "needs the premise");
    refused(&format!("{BN}⊢ λx:bool.y : bool → bool\n  y:bool ⊢ y : bool"), 2, "needs the premise");
    refused(":dialect pcf\n:types systemf\nx:X ⊢ x : ∀Y.Y\n  x:X ⊢ x : X", 3, "X ∉ FV(Γ)");
}

#[test]
fn contexts_premises_and_quantifiers_come_in_any_order() {
    accepted(&format!(
        "{BN}f:nat → nat, n:nat ⊢ f n : nat\n  n:nat, f:nat → nat ⊢ n : nat\n  n:nat, f:nat → nat ⊢ f : nat → nat"
    ));
    accepted(
        ":dialect pcf\n⊢ let k = λx.λy.x in 1 : nat\n  k:∀B.∀A.A ⇒ B ⇒ A ⊢ 1 : nat\n  ⊢ λx.λy.x : X ⇒ Y ⇒ X\n    \
         x:X ⊢ λy.x : Y ⇒ X\n      x:X, y:Y ⊢ x : X",
    );
    // The first premise about `fail` would do for the first component, until the second is looked at.
    accepted("⊢ fail fail : bool\n  ⊢ fail : 1 → bool\n  ⊢ fail : (1 → bool) → bool");
    refused(":dialect pcf\nx = 1, y = 2 ⊢ x + 0 ↪ 1\n  y = 2, x = 1 ⊢ x ↪ 1\n  x = 1, y = 2 ⊢ 0 ↪ 0", 2, "context");
}

#[test]
fn each_type_system_says_where_a_quantifier_may_stand() {
    let used = "i:∀X.X ⇒ X ⊢ i : nat ⇒ nat";
    accepted(&format!(":dialect pcf\n{used}"));
    refused(&format!(":dialect pcf\n:types simple\n{used}"), 3, "under `simple`");
    let higher = "⊢ λi.i : (∀X.X) ⇒ ∀X.X\n  ?";
    assert_eq!(check(&format!(":dialect pcf\n:types systemf\n{higher}"))[0].output(), "incomplete");
    for system in ["hm", "poly"] {
        assert_eq!(check(&format!(":dialect pcf\n:types {system}\n{higher}"))[0].output(), "wrong");
    }
}

#[test]
fn a_constant_is_typed_by_either_rule() {
    accepted(
        "define one 1\n⊢ one : number   by Known\n⊢ one : number   by Constant\n  ⊢ γ(one) : number\n    one:number ⊢ 1 : number",
    );
}

#[test]
fn outlines_may_be_laid_out_loosely() {
    accepted(&format!("{BN}-----------\n{OUTLINE}-----------\n{OUTLINE}\n\n{}", OUTLINE.replace('\n', "\n\n")));
    accepted(&format!("{BN}{{- a draft:\n⊢ true : nat\n-}}\n{OUTLINE}"));
    accepted(&format!(
        "{BN}⊢ λx:bool.x\n    : bool → bool\n    by (t_abs)\n  x:bool ⊢ x : bool\n    x:bool ∈ {{x:bool}}"
    ));
    accepted(&format!("{BN}by:bool ⊢ by : bool\nby:bool ⊢ by : bool   by T-VAR"));
    accepted(
        "abstype box ≡ number with\n  define wrap n = abs(box) n\n\n  define zero =\n    wrap 0\nend\n⊢ zero : box",
    );
    accepted("⊢ + 2 1 ⇒ 3\n  ⊢ 2 ⇒ 2\n  ⊢ 1 ⇒ 1\n  3 = 2 + 1");
}

#[test]
fn trees_may_be_drawn_loosely() {
    accepted(&format!("{BN}{TREE}"));
    accepted(&format!("{BN}{}", TREE.replace('-', "─").replace("T─", "T-")));
    accepted(&format!("{BN}{}", TREE.replace("--", "==")));
    accepted(&format!(
        "{BN}
  x:bool ∈ Γ
  ______ (T-VAR)
x:bool  ⊢  x  :  bool
      ---------T-ABS                 -----   T-TRUE     -- an axiom
⊢ λx:bool.x : bool → bool        ⊢ true : bool
                      --------- by T-APP
⊢ (λx:bool.x) true : bool"
    ));
    accepted(&format!("{BN}--- Exercise 1 ---\n⊢ true : bool\n\n----------------\n-- Exercise 2\n{TREE}"));
    accepted("⊢ 1 ⇒ 1  ⊢ 2 ⇒ 2\n---\n⊢ + 1 2 ⇒ 3");
    assert_eq!(check("-------   -------\n⊢ 1 ⇒ 1   ⊢ 2 ⇒ 2\n\n-------\n⊢ 3 ⇒ 3").len(), 3);
    refused(&format!("{BN}{}", TREE.replace("T-VAR", "T-ZERO")), 3, "the rule that fits is T-VAR");
}

#[test]
fn a_drawing_that_reads_two_ways_says_where() {
    refused(
        "      ⊢ not true ⇒ false\n-------------   -------------\n⊢ 1 ⇒ 1         ⊢ 2 ⇒ 2",
        1,
        "either of two bars",
    );
    refused("----  ----\n⊢ 100 ⇒ 100", 2, "either of two bars");
    refused("⊢ 1 ⇒ 1\n⊢ 2 ⇒ 2\n-------\n⊢ + 1 2 ⇒ 3", 1, "no bar under it");
}

#[test]
fn wide_characters_take_two_columns() {
    accepted(&format!(
        "{BN}:let Γ = 関数関数関数関数:nat → nat, 数:nat
-------------------------------- T-VAR   ------------ T-VAR
Γ ⊢ 関数関数関数関数 : nat → nat         Γ ⊢ 数 : nat
----------------------------------------------------- T-APP
Γ ⊢ 関数関数関数関数 数 : nat"
    ));
}

#[test]
fn tabs_are_read_unless_their_width_matters() {
    accepted(&format!("{BN}{}", OUTLINE.replace("   by", "\tby").replace("  ", "\t")));
    accepted("-------\t\t-------\n⊢ 1 ⇒ 1\t\t⊢ 2 ⇒ 2\n-----------------------\n\t⊢ + 1 2 ⇒ 3");
    refused("⊢ + 1 2 ⇒ 3\n    ⊢ 1 ⇒ 1\n\t⊢ 2 ⇒ 2", 3, "how wide a tab is");
}

#[test]
fn files_as_people_save_them_read_as_clean_ones() {
    let text = format!("{BN}{TREE}\n{OUTLINE}\npred(1)\n→ zero   by E-PREDSUCC\n\n⊢ true : nat");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let saved = [
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{FEFF}{text}")),
        text.replace(' ', "\u{A0}").replace('λ', "𝜆\u{200B}").replace('⊢', "⊦").into_bytes(),
        text.replace("T-", "T−").replace("E-", "E‐").replace("--", "––").into_bytes(),
    ];
    let outcome = |bytes: &[u8]| {
        let records = abstype_in(root(), &["check", "--json", "-"], bytes).records();
        records
            .iter()
            .map(|record| json!([record["line"], record["status"], record["error"]["message"]]))
            .collect::<Vec<_>>()
    };
    let clean = outcome(text.as_bytes());
    assert_eq!(clean.iter().map(|record| &record[1]).collect::<Vec<_>>(), ["correct", "correct", "correct", "wrong"]);
    saved.iter().for_each(|bytes| assert_eq!(outcome(bytes), clean));
    let run = abstype_in(root(), &["check", "-"], "⊢ 1 ⇒ 1   by \x1b[2J\n⊢ \x1b[2J ⇒ 1");
    assert!(run.status == Some(1) && !(run.stdout + &run.stderr).contains('\x1b'));
}

#[test]
fn sequences_may_be_written_in_several_ways() {
    accepted(&format!("{BN}succ(pred(pred(2))) → succ(pred(1)) → 1\n\npred(pred(2)) ->* zero\n\npred(1) ↠ pred(1)"));
    accepted(&format!("{BN}(λf:nat → nat.f) (λx:nat.pred(x)) 1 → (λx:nat.pred(x)) 1\n  → pred(1)\n  → 0"));
    for names in ["E-PREDSUCC", "E-SUCC, E-PREDSUCC", "E-PREDSUCC, E-SUCC", "E-SUCC(E-PREDSUCC)"] {
        accepted(&format!("{BN}succ(pred(1))\n→ 1   by {names}"));
    }
    accepted(
        ":dialect lambda\n(λx.x x) ((λy.y) z)\n→β (λx.x x) z\n→β z z\n\n(λx.x x) ((λy.y) z)\n→* z ((λy.y) z)\n→* z z",
    );
    accepted("(λx.* x 3) 2\n→ * 2 3\n→* 6");
    refused("→ 1", 1, "a term before this arrow");
}

#[test]
fn a_constant_may_be_unfolded_in_silence() {
    let defined = ":dialect pcf\ndefine two = 2\ndefine down n = ifz n then two else down (n - 1)\n";
    accepted(&format!("{defined}down two\n→ ifz 2 then two else down (two - 1)\n→ down (2 - 1)\n→ down 1\n→* two"));
    accepted(&format!("{defined}two + two\n→ 2 + 2\n→ 4\n\ntwo + two\n→ 4\n\ntwo + two\n→ 2 + two   by Constant"));
    refused(&format!("{defined}down 0\n→ 2"), 5, "takes");
    refused(&format!("{defined}two + two\n→ 5"), 5, "expected `4`");
    refused(&format!("{defined}down 0\n→ down 0"), 5, "the same term");
    refused(&format!("{defined}two + two\n→ two + two"), 5, "the same term");
}

#[test]
fn added_rules_are_checked_like_any_others() {
    let rules = r#"(version: 1, dialect: "lambda-bn", terms: [(form: "twice(M)")], rules: [
        (name: "T-TWICE", premises: ["Γ ⊢ M : nat"], conclusion: "Γ ⊢ twice(M) : nat"),
        (name: "E-TWICE", conclusion: "twice(V) → succ(succ(V))"),
    ])"#;
    let text = ":dialect lambda-bn\n:extend twice.ron\n⊢ twice(zero) : nat   by T-TWICE\n  ⊢ zero : nat\ntwice(1)\n→ 3\ntwice(1)\n→ 2";
    let folder = folder_with(&[("work/twice.ron", rules), ("work/a.deriv", text)]);
    let records = abstype_in(folder.path(), &["check", "--json", "work"], "").records();
    assert_eq!(records.iter().map(|record| &record["status"]).collect::<Vec<_>>(), ["correct", "correct", "wrong"]);
    assert_eq!(records[2]["faults"][0]["message"], "expected `3`, by E-TWICE; found `2`");
}

#[test]
fn a_fault_in_a_ron_file_is_placed_at_its_node() {
    let saved = abstype(&["derive", "eval", "--format", "ron", "-e", "define one 1; + one 2"]).success();
    accepted(&saved);
    let line = saved.lines().position(|line| line.contains("⊢ 2 ⇒ 2")).unwrap() + 1;
    refused(&saved.replace("⊢ 2 ⇒ 2", "⊢ 2 ⇒ ("), line, "not closed");
    refused(
        &saved.replace("Canonical\", judgment: \"⊢ 2", "Fix\", judgment: \"⊢ 2"),
        line,
        "the rule that fits is Canonical",
    );
}

#[test]
fn the_exit_status_tells_faults_from_unreadable_files() {
    let folder = folder_with(&[("right.deriv", "⊢ 1 ⇒ 1"), ("open.deriv", "⊢ 1 ⇒ ?"), ("empty.deriv", "-- nothing")]);
    let run = |files: &[&str]| abstype_in(folder.path(), &[&["check"], files].concat(), "");
    assert_eq!(run(&["right.deriv"]).success(), "right.deriv:1: correct: ⊢ 1 ⇒ 1\n");
    assert_eq!([run(&["open.deriv"]).status, run(&["empty.deriv"]).status], [Some(1), Some(1)]);
    let partly = run(&["absent.deriv", "right.deriv"]);
    assert!(partly.status == Some(2) && partly.stdout.contains("correct") && partly.stderr.contains("absent.deriv"));
    assert_eq!(run(&["right.deriv", "-o", "right.deriv"]).status, Some(2));
}

#[test]
fn a_flood_of_faults_is_cut_and_its_likely_cause_named() {
    let run = abstype_in(root(), &["check", "-"], "⊢ μx.x : bool :   by T-FIX\n".repeat(60));
    assert_eq!([run.stderr.matches("error[").count(), run.stderr.matches(":dialect").count()], [50, 1]);
    assert!(run.stderr.contains("10 more faults") && run.stdout.ends_with("60 derivations: 60 wrong\n"));
}

#[test]
fn faults_are_shown_in_place() {
    for format in ["html", "latex", "outline", "tree", "ron"] {
        let run = abstype(&["check", "--format", format, "sessions/derivations/mistakes.deriv"]);
        assert_eq!(run.status, Some(1));
        assert!(["needs the premise", "this step is by"].iter().all(|words| run.stdout.contains(words)), "{format}");
        if !["html", "latex"].contains(&format) {
            assert_eq!(check(&run.stdout).iter().flat_map(Reply::errors).count(), 6, "{}", run.stdout);
        }
    }
}

#[test]
fn large_work_is_checked_within_the_limits() {
    let fields = |each: fn(usize) -> String| (0..500).map(each).collect::<Vec<_>>();
    let (record, its_type) =
        (fields(|at| format!("l{at} = 1")).join(", "), fields(|at| format!("l{at}: number")).join(", "));
    accepted(&format!("⊢ {{{record}}} : {{{its_type}}}\n{}", "  ⊢ 1 : number\n".repeat(500)));
    // Premises about equal terms could be paired in more ways than can be tried.
    let (record, premises) =
        (fields(|at| format!("l{at} = 1"))[..40].join(", "), fields(|at| format!("  ⊢ 1 : X{at}\n"))[..40].concat());
    assert_eq!(
        check(&format!(":strategy value\n⊢ {{{record}}} ⇒ 0\n{}", premises.replace(": X", "⇒ ")))[0].output(),
        "wrong"
    );
    let limited = check(":nodes 2\n⊢ + 1 2 ⇒ 3\n  ⊢ 1 ⇒ 1\n  ⊢ 2 ⇒ 2");
    assert_eq!(limited[0].error().map(|error| error.code()), Some(Code::Limit));
}

/// Grades each text against the task, and gives the statuses of its goals with the messages of its faults.
fn grades(task: &str, submissions: &[&str]) -> Vec<(bool, Vec<String>, String)> {
    let names: Vec<String> = (0..submissions.len()).map(|at| format!("class/{at:03}.deriv")).collect();
    let files = names.iter().map(String::as_str).zip(submissions.iter().copied());
    let folder = folder_with(&files.chain([("task.deriv", task), ("more.sess", "define more 1")]).collect::<Vec<_>>());
    let run = abstype_in(folder.path(), &["check", "--json", "--against", "task.deriv", "class"], "");
    let each = |record: &Value, list: &str, field: &str| -> Vec<String> {
        record[list].as_array().unwrap().iter().map(|one| one[field].as_str().unwrap().to_owned()).collect()
    };
    let grade = |record: &Value| {
        (record["passed"] == true, each(record, "goals", "status"), each(record, "faults", "message").join("\n"))
    };
    let grades: Vec<_> = run.records().iter().map(grade).collect();
    assert_eq!(grades.len(), submissions.len(), "{}", run.stderr);
    assert_eq!(run.status, Some(i32::from(grades.iter().any(|(passed, ..)| !passed))));
    grades
}

#[test]
fn a_submission_cannot_change_its_task() {
    let task = ":dialect lambda-bn\ndefine no = false\n⊢ no : bool   by ?\n(λx:nat.zero) pred(1)\n→* ?";
    let (typing, by_value, by_name) =
        ("⊢ no : bool\n", "(λx:nat.zero) pred(1)\n→ (λx:nat.zero) 0\n→ 0\n", "(λx:nat.zero) pred(1)\n→ 0\n");
    let cases = [
        (format!("{by_value}{typing}⊢ rough : work"), true, ["correct", "correct"], ""),
        (
            format!("{BN}define no = false\ndefine mine = true\n{typing}{by_name}{by_value}"),
            true,
            ["correct", "correct"],
            "",
        ),
        (task.to_owned(), false, ["incomplete", "incomplete"], "incomplete"),
        (format!(":strategy name\n{typing}{by_name}"), false, ["correct", "wrong"], "the task's to say"),
        (format!(":load ../more.sess\n{typing}{by_value}"), false, ["correct", "correct"], "the task's to say"),
        (format!(":extend rules.ron\n{typing}{by_value}"), false, ["correct", "correct"], "the task's to say"),
        (format!("define no = zero\n⊢ no : nat\n{by_value}"), false, ["wrong", "correct"], "what its task defines"),
        (format!("⊢ true : bool\n{by_value}"), false, ["missing", "correct"], "does not ask for this"),
        (format!("{typing}(λx:nat.zero) pred(1)\n→* 0"), false, ["correct", "incomplete"], "each step"),
        (
            format!("{typing}(λx:nat.zero) pred(1)\n→ (λx:nat.zero) 0"),
            false,
            ["correct", "incomplete"],
            "can still be reduced",
        ),
        (format!("⊢ mine : bool\n{typing}{by_value}"), true, ["correct", "correct"], ""),
        (
            format!("define w 1; (µf:nat → nat.λn:nat.f succ(n)) 0\n{typing}{by_value}"),
            false,
            ["correct", "correct"],
            "found a term",
        ),
        ("%PDF-1.7".to_owned(), false, ["missing", "missing"], "is a PDF"),
        (format!("⊢ {} : bool", "(".repeat(20_000)), false, ["missing", "missing"], "not closed"),
    ];
    let texts: Vec<&str> = cases.iter().map(|(text, ..)| text.as_str()).collect();
    for ((text, passes, statuses, words), grade) in cases.iter().zip(grades(task, &texts)) {
        assert!(grade.0 == *passes && grade.1 == statuses && grade.2.contains(words), "{text:.300}\n{grade:?}");
    }
}

#[test]
fn each_goal_of_a_task_has_its_own_settings() {
    let task = "⊢ (λx.1) 2 ⇒ ?\n:strategy value\n⊢ (λx.1) 2 ⇒ ?";
    let by_name = "⊢ (λx.1) 2 ⇒ 1\n  ⊢ λx.1 ⇒ λx.1\n  ⊢ 1 ⇒ 1\n";
    let both = format!("{by_name}:strategy value\n{by_name}  ⊢ 2 ⇒ 2");
    let statuses: Vec<_> =
        grades(task, &[by_name, &both]).into_iter().map(|(passed, statuses, _)| (passed, statuses.join(" "))).collect();
    assert_eq!(statuses, [(false, "correct wrong".to_owned()), (true, "correct correct".to_owned())]);
}

#[test]
fn a_submission_is_held_to_the_limits_of_its_task() {
    let large = "⊢ 1 ⇒ 1\n  ⊢ 1 ⇒ 1\n  ⊢ 1 ⇒ 1";
    let graded = grades(":nodes 2\n⊢ 1 ⇒ 1", &[large, "⊢ 1 ⇒ 1"]);
    assert!(graded[0].2.contains("more than 2 nodes") && graded[1].0, "{graded:?}");
    let graded = grades(":timeout 0.000001\n⊢ 1 ⇒ 1", &[large, large]);
    assert!(graded.iter().all(|(passed, _, said)| !passed && said.contains("out of time")), "{graded:?}");
}

#[test]
fn an_exercise_is_a_task_and_a_starting_file() {
    let session = "define inc n = + n 1; define dec n = - n 1; inc 1; dec (dec 3)";
    for format in ["outline", "tree", "ron"] {
        let derive = |flags: &[&str]| {
            abstype(&[&["derive", "eval", "--format", format, "-e", session], flags].concat()).success()
        };
        let (exercise, solved) =
            (derive(&["--holes", "3"]), abstype(&["derive", "eval", "--format", "ron", "-e", session]).success());
        let replies = check(&exercise);
        let holes: Vec<_> = replies.iter().map(|reply| (reply.output(), reply.errors().len())).collect();
        assert_eq!(holes, [("incomplete", 3); 2], "{exercise}");
        let statuses: Vec<_> = grades(&exercise, &[&exercise, &solved])
            .into_iter()
            .map(|(passed, statuses, _)| (passed, statuses.join(" ")))
            .collect();
        assert_eq!(statuses, [(false, "incomplete incomplete".to_owned()), (true, "correct correct".to_owned())]);
    }
}

#[test]
fn the_sample_class_is_graded() {
    let folder = root().join("sessions/derivations");
    let run = abstype_in(&folder, &["check", "--against", "task.deriv", "answers"], "");
    let scores: Vec<&str> = run
        .stdout
        .lines()
        .filter_map(|line| line.split_whitespace().nth(1).filter(|word| word.contains('/')))
        .collect();
    assert_eq!(
        (scores.len(), scores),
        (files_below(&folder.join("answers"), "deriv").len(), vec!["2/2", "1/2", "0/2"])
    );
}

#[test]
fn folding_a_constant_back_is_no_step() {
    refused(":dialect lambda\ndefine I = λx.x\nI (I y)\n→ (λx.x) (I y)\n→ I (I y)\n", 5, "expected");
    accepted(":dialect lambda\ndefine I = λx.x\nI (I y)\n→ (λx.x) ((λx.x) y)\n→ I y\n");
}

#[test]
fn the_search_along_a_growing_term_gives_up() {
    let replies = check(":dialect lambda\n:shown 200\n(λx.x x x) (λx.x x x)\n→* y\n");
    assert!(replies[0].error().unwrap().message().contains("gave up"));
}

#[test]
fn a_conclusion_may_not_look_inside_an_abstract_type() {
    let declared = "abstype box ≡ number with define one = abs(box) 1 end\n";
    refused(&format!("{declared}⊢ rep(box) one : number\n  ⊢ one : box\n"), 2, "is hidden outside its `with`");
    accepted(&format!("{declared}box ≡ number ⊢ rep(box) one : number\n  box ≡ number ⊢ one : box\n"));
}

#[test]
fn signs_from_a_pdf_serve_in_turnstiles_and_rule_names() {
    accepted(":dialect pcf\n|− 1 ∗ 2 : nat by ∗\n  |− 1 : nat\n  |− 2 : nat\n");
}

#[test]
fn a_tree_may_mention_a_constant_called_by() {
    let defined = "define by x = x\n";
    accepted(&format!("{defined}\n{}", support::output(&format!("{defined}:format tree\n:derive eval by 1"))));
}

#[test]
fn a_submission_may_respell_its_task_but_not_change_it() {
    let task = ":dialect lambda-bn\ndefine i = λx:nat.x\n⊢ i : ?\n";
    let answers = ["define i = \\x:nat.x\n⊢ i : nat -> nat\n", "define i = λx:nat.0\n⊢ i : nat → nat\n"];
    let passed: Vec<bool> = grades(task, &answers).into_iter().map(|(passed, ..)| passed).collect();
    assert_eq!(passed, [true, false]);
}
