//! Work as students hand it in, and whole classes. The files are our own restatements of common habits.

pub mod support;

use std::fs;
use std::io::Write;

use serde_json::{Value, json};
use support::{abstype, abstype_in, folder_with, root};

const TASK: &str = ":dialect lambda-bn\n:points 4\n⊢ succ(succ(zero)) : ?\n:points 1.5\npred(pred(2))\n→* ?\n";
const TYPING: &str = "⊢ succ(succ(zero)) : nat\n  ⊢ succ(zero) : nat\n    ⊢ zero : nat\n";
const STEPS: &str = "pred(pred(2))\n→ pred(1)\n→ 0\n";

fn statuses(records: &[Value]) -> Vec<&str> {
    records.iter().map(|record| record["status"].as_str().unwrap_or("problem")).collect()
}

fn file(name: &str, flags: &[&str]) -> Vec<Value> {
    abstype(&[&["check", "--json", &format!("tests/homework/{name}")], flags].concat()).records()
}

fn text(name: &str, text: &str) -> Vec<Value> {
    abstype_in(folder_with(&[(name, text)]).path(), &["check", "--json", name], "").records()
}

#[track_caller]
fn is(status: &str, work: &str) {
    let records = text("it.deriv", work);
    assert_eq!(statuses(&records), [status], "{work}\n{records:#?}");
}

#[test]
fn habits_pass_with_remarks_and_what_is_skipped_is_listed() {
    let records = file("habits.deriv", &[]);
    assert_eq!(statuses(&records), ["correct"; 8]);
    assert_eq!(
        records[0]["remarks"][0],
        json!({"line": 6, "message": "no rule is called `ax-zero`; this is by T-ZERO"})
    );
    assert_eq!(records[7]["remarks"][0]["message"], "skipped as headings or prose: lines 4, 10, 15");
    assert_eq!(statuses(&file("habits.deriv", &["--labels", "exact"]))[0], "wrong");
}

#[test]
fn false_proofs_fail() {
    assert_eq!(statuses(&file("false-accepts.deriv", &[])), ["wrong"; 5]);
    is("wrong", "⊢ λx:Boolean.x : Boolean → Boolean\n  x:Boolean ⊢ x : Boolean");
    is("wrong", ":types poly\nx:∀A.A ⊢ x : ∀B.B → B\n  x:∀A.A ⊢ x : ∀A.A");
    is("wrong", "⊢ 1 + 2 ⇒ 3\n  ⊢ 1 ⇒ 1\n  ⊢ 2 ⇒ 2\n  4 = 1 + 2");
    let leak = text("it.deriv", "⊢ abstype t ≡ bool with define c abs(t) true; end; rep(t) c; ε");
    assert!(leak[0]["error"]["message"].as_str().unwrap().contains("hidden outside its `with`"), "{leak:?}");
}

#[test]
fn typeset_documents_are_read_and_faults_point_at_their_lines() {
    let lines =
        |records: &[Value]| records.iter().filter_map(|record| record["error"]["line"].as_u64()).collect::<Vec<_>>();
    for (name, count, faulty) in [("homework.tex", 4, &[30][..]), ("homework.typ", 2, &[13]), ("notes.md", 3, &[])] {
        let records = file(name, &["--dialect", "lambda-bn"]);
        assert_eq!((records.len(), &lines(&records)[..]), (count, faulty), "{name}: {records:#?}");
    }
    let records = file("packages.tex", &[]);
    assert_eq!(
        (statuses(&records), lines(&records)),
        (vec!["correct", "correct", "correct", "wrong", "correct"], vec![25])
    );
    assert_eq!(statuses(&file("newer.typ", &[])), ["correct"; 2]);
    assert!(file("notes.md", &["--dialect", "lambda-bn"])[2]["remarks"].to_string().contains("looks like a judgment"));
}

#[test]
fn named_parts_are_put_together_and_rows_are_joined() {
    let records = file("named.tex", &[]);
    let wanted = ["correct", "correct", "correct", "wrong", "wrong", "correct", "wrong"];
    assert_eq!(statuses(&records), wanted, "{records:#?}");
}

#[test]
fn parts_that_double_at_each_name_end_in_a_limit() {
    let part = |at: usize| {
        format!("\\[ D_{{{}}} = \\frac{{D_{{{at}}} \\quad D_{{{at}}}}}{{\\vdash 1 : number}} \\]\n", at + 1)
    };
    let folder = folder_with(&[("it.tex", &(0..60).map(part).collect::<String>())]);
    let run = abstype_in(folder.path(), &["check", "--memory", "20M", "it.tex"], "");
    assert!(run.stderr.contains("error[limit]"), "{run:?}");
}

#[test]
fn endless_macros_and_deep_nesting_end_in_a_limit() {
    let right = "\\[\\dfrac{}{\\vdash 1 \\Rightarrow 1}\\]";
    for (name, document) in [
        ("it.tex", format!("\\def\\a{{\\a\\a}}\n\\a\n{right}")),
        ("it.tex", format!("{}{}\n{right}", "{".repeat(50_000), "}".repeat(50_000))),
        ("it.typ", "#let f(x) = f(f(x))\n#f(1)\n#prooftree(rule($tack 1 => 1$))".to_owned()),
    ] {
        let records = text(name, &document);
        assert_eq!(records[0]["error"]["code"], "limit", "{records:?}");
        assert_eq!(statuses(&records).last(), Some(&"correct"), "{records:?}");
    }
}

#[test]
fn work_in_comments_counts_only_if_nothing_else_is_there() {
    let commented = "-- ----------- Canonical\n-- ⊢ 1 ⇒ 1\n";
    assert_eq!(statuses(&text("sheet.hs", &format!("main = print (\\x -> x)\n\n{commented}"))), ["correct"]);
    is("correct", "% ⊢ 1 + 2 ⇒ 3\n%   ⊢ 1 ⇒ 1\n%   ⊢ 2 ⇒ 2\n");
    is("correct", "-- ⊢ 1 ⇒ 2   by Canonical\n⊢ 2 ⇒ 2");
}

#[test]
fn bound_names_may_change_in_every_judgment() {
    is("correct", ":dialect lambda\nλx.(λz.z) x → λx.x\n  (λz.z) y → y");
    is("correct", ":dialect lambda-bn\n⊢ (λx:nat.x) 1 ↪ 1\n  ⊢ λx:nat.x ↪ ⟨λx:nat.x, []⟩\n  ⊢ 1 ↪ 1\n  y = 1 ⊢ y ↪ 1");
}

#[test]
fn the_arrow_chooses_the_strategy_and_a_missing_type_is_named() {
    let lazy = |arrow| format!(":dialect applicative\n(λx.1) 2 {arrow} 1\n  λx.1 {arrow} λx.1\n  1 {arrow} 1");
    is("correct", &lazy("⇒N"));
    is("wrong", &lazy("⇒E"));
    assert_eq!(text("it.deriv", "x:bool ⊢ x")[0]["error"]["message"], "this judgment leaves out its type");
}

#[test]
fn whatever_steps_prints_reads_back() {
    for term in ["true", "λx:nat.x", "succ(pred(1))"] {
        is(
            "correct",
            &format!(":dialect lambda-bn\n{}", abstype(&["steps", "--dialect", "lambda-bn", "-e", term]).success()),
        );
    }
}

fn grade(task: &str, answer: &str) -> Value {
    let folder = folder_with(&[("task.deriv", task), ("it.deriv", answer)]);
    abstype_in(folder.path(), &["check", "--json", "--against", "task.deriv", "it.deriv"], "").records().remove(0)
}

#[test]
fn a_students_own_names_make_no_steps() {
    let folder = root().join("tests/homework/grading");
    let records = abstype_in(&folder, &["check", "--json", "--against", "task.deriv", "."], "").records();
    assert_eq!(records.iter().map(|record| record["passed"].clone()).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn points_are_shared_out_by_the_right_nodes_under_the_first_fault() {
    let points = |answer: &str| grade(TASK, answer)["points"].as_f64().unwrap();
    assert_eq!(points(&format!("{TYPING}\n{STEPS}")), 5.5);
    assert_eq!(points(&TYPING.replace("⊢ zero : nat", "⊢ zero : nat   by T-VAR")), 2.66);
    assert_eq!(points("pred(pred(2))\n→ pred(1)\n"), 0.75);
    assert_eq!(points(&format!("⊢ succ(succ(zero)) : nat\n{}", "  ⊢ true : bool\n".repeat(50))), 0.0);
}

#[test]
fn a_task_may_ask_for_an_inhabitant_and_its_definitions_may_be_unfolded() {
    let task = ":dialect lambda-bn\n⊢ ? : σ → σ\n";
    assert_eq!(grade(task, "⊢ λa:σ.a : σ → σ\n  a:σ ⊢ a : σ")["passed"], true);
    assert_eq!(grade(task, "⊢ µf:σ → σ.f : σ → σ\n  f:σ → σ ⊢ f : σ → σ")["passed"], false);
    let unfolded = "⊢ λb:bool.b : bool → bool\n  b:bool ⊢ b : bool";
    assert_eq!(grade(":dialect lambda-bn\ndefine same = λb:bool.b\n⊢ same : ?", unfolded)["passed"], true);
}

#[test]
fn a_goal_with_no_derivation_warns_the_teacher() {
    let folder = folder_with(&[
        ("task.deriv", ":dialect lambda-bn\n⊢ succ(true) : ?\n⊢ true : bool\n"),
        ("it.deriv", "⊢ true : bool"),
    ]);
    let said = abstype_in(folder.path(), &["check", "--against", "task.deriv", "it.deriv"], "").stderr;
    assert!(
        said.starts_with("warning: task.deriv:2: this goal has no derivation") && said.matches("warning").count() == 1,
        "{said}"
    );
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_class_is_graded_from_its_archive() {
    let (folder, slip) = (folder_with(&[("task.deriv", TASK)]), TYPING.replace("⊢ zero : nat", "⊢ zero : bool"));
    let class = zip(&[
        ("=cmd<b>_17_assignsubmission_file/one.deriv.txt", TYPING.as_bytes()),
        ("=cmd<b>_17_assignsubmission_file/two.zip", &zip(&[("../../two.md", STEPS.as_bytes())])),
        ("second_LATE_204_9001_sheet.txt", slip.as_bytes()),
        ("third_205_9002_sheet.deriv", slip.as_bytes()),
        ("fourth_206_9003_scan.pdf", b"%PDF-1.4"),
        ("README.txt", b"These are the answers of the class."),
    ]);
    fs::write(folder.path().join("class.zip"), class).unwrap();
    let run = |flags: &[&str]| {
        abstype_in(folder.path(), &[&["check", "--against", "task.deriv", "class.zip"], flags].concat(), "")
    };
    let plain = run(&["--feedback", "pages"]);
    assert!(
        plain.stdout.contains("1 of 4 submissions passed") && plain.stdout.contains("commonest mistakes"),
        "{}",
        plain.stdout
    );
    assert!(
        plain.stderr.contains("README.txt is left out") && plain.stderr.contains("scan.pdf is left out"),
        "{}",
        plain.stderr
    );
    assert_eq!(run(&["--json"]).records()[2]["student"], json!({"name": "second", "id": "204", "late": true}));
    assert!(run(&["--format", "csv"]).stdout.lines().nth(1).unwrap().starts_with("'=cmd<b>,17,,"));
    let page = fs::read_to_string(folder.path().join("pages/_cmd_b__17.html")).unwrap();
    assert!(page.contains("5.5") && !page.contains("cmd<b>"));
    assert_eq!([folder.path(), &folder.path().join("pages")].map(|own| fs::read_dir(own).unwrap().count()), [3, 4]);
}

#[test]
fn gradescope_gets_a_test_for_each_goal() {
    let folder = folder_with(&[("task.deriv", TASK), ("one.deriv", TYPING), ("two.md", "Nothing else was done here.")]);
    abstype_in(folder.path(), &["check", "--against", "task.deriv", ".", "--gradescope", "results.json"], "");
    let results: Value =
        serde_json::from_str(&fs::read_to_string(folder.path().join("results.json")).unwrap()).unwrap();
    let test = |at: usize| {
        json!([results["tests"][at]["score"], results["tests"][at]["max_score"], results["tests"][at]["status"]])
    };
    assert_eq!(json!([results["score"], test(0), test(1)]), json!([4.0, [4.0, 4.0, "passed"], [0.0, 1.5, "failed"]]));
}

#[test]
fn punctuation_and_numbering_around_an_answer_cost_nothing() {
    let (redex, axiom) = (r"(\x:nat.succ(x)) zero", r"x:nat |- x : nat");
    for (status, work) in [
        ("correct", format!("{redex}\n-> succ(zero).\nSo it is a value of that type.")),
        ("correct", format!("Q2: {redex}\n-> succ(zero)   (by E-AppAbs)")),
        ("correct", format!("{redex}\n-> succ(zero)   (value)")),
        ("correct", format!("Ex 1: |- \\x:nat.x : nat -> nat.\n  {axiom}")),
        ("correct", format!("|- \\x:nat.x : nat -> nat   (by T-Abs)\n  {axiom}   (by T-Var)")),
        ("correct", format!("|- (\\x:nat.\n    x) : nat -> nat\n  {axiom}")),
        ("wrong", format!("{redex}\n-> succ(zero)   by E-App2 and E-PredSucc")),
    ] {
        is(status, &format!(":dialect lambda-bn\n{work}"));
    }
    let typeset = "% :dialect lambda-bn\n\\[ (\\lambda x:nat.succ(x))\\ zero \\to succ(zero). \\]";
    assert_eq!(statuses(&text("it.tex", typeset)), ["correct"]);
}

#[test]
fn the_first_fault_is_that_of_the_first_goal_that_is_not_met() {
    let folder = folder_with(&[("task.deriv", TASK), ("a.deriv", &TYPING.replace("zero : nat", "zero : bool"))]);
    let table = abstype_in(folder.path(), &["check", "--against", "task.deriv", "--format", "csv", "a.deriv"], "");
    assert!(table.stdout.contains("line 2: T-SUCC"), "{}", table.stdout);
}
