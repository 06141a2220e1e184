//! Rule files: what a user's rules give, how a faulty file is refused, and what `rules --test` finds.
//!
//! tests/extend/faults.txt holds files, each with what loading it prints; `UPDATE_EXPECT=1` writes those afresh.

pub mod support;

use std::fs;

use abstype::{Code, Reply, Session};
use expect_test::expect_file;
use serde_json::Value;
use support::{Run, abstype, abstype_in, files_below, folder_with, outcome, root};

fn saved(name: &str) -> String {
    fs::read_to_string(root().join(format!("tests/extend/ron/{name}.ron"))).unwrap()
}

fn over_lambda_bn(fields: &str) -> String {
    format!("(version: 1, dialect: \"lambda-bn\", {fields})")
}

/// The replies to `messages`, once the files are in force.
#[track_caller]
fn extended(dialect: &str, files: &[&str], messages: &str) -> Vec<Reply> {
    let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
    session.run(&format!(":dialect {dialect}"));
    for (number, text) in files.iter().enumerate() {
        let path = folder.path().join(format!("{number}.ron"));
        fs::write(&path, text).unwrap();
        let loaded = session.run(&format!(":extend \"{}\"", path.display())).remove(0);
        assert!(loaded.error().is_none(), "{}", loaded.error().unwrap());
    }
    session.run(messages)
}

#[track_caller]
fn outcomes(dialect: &str, files: &[&str], messages: &str) -> Vec<String> {
    extended(dialect, files, messages).iter().map(outcome).filter(|outcome| !outcome.is_empty()).collect()
}

fn tested(text: &str, flags: &[&str]) -> Run {
    let folder = folder_with(&[("rules.ron", text)]);
    abstype_in(folder.path(), &[&["rules", "--test", "rules.ron", "--count", "300"], flags].concat(), "")
}

/// The counterexample to `property` once `old` is replaced in a shipped file. It must be small, and come with its derivation.
#[track_caller]
fn counterexample(file: &str, old: &str, new: &str, property: &str) -> Value {
    assert!(saved(file).contains(old), "{file} has no `{old}`");
    let run = tested(&saved(file).replace(old, new), &["--json"]);
    assert_eq!(run.status, Some(1), "{}{}", run.stdout, run.stderr);
    let record = run.records().remove(0);
    let outcome = record["properties"].as_array().unwrap().iter().find(|outcome| outcome["name"] == property).unwrap();
    assert_eq!(outcome["result"], "fails", "{record:#}");
    let example = outcome["counterexample"].clone();
    assert!(example["nodes"].as_u64().unwrap() <= 10, "{example:#}");
    assert!(example["derivations"][0][0]["judgment"].is_string(), "{example:#}");
    example
}

#[track_caller]
fn assert_says(example: &Value, words: &str) {
    assert!(example.to_string().contains(words), "{example:#}");
}

#[test]
fn the_sessions_of_saved_ron_files_meet_their_expectations() {
    let files = files_below(&root().join("tests/extend/ron"), "ron");
    assert!(files.len() >= 4);
    for file in files {
        abstype(&["test", file.with_extension("sess").to_str().unwrap()]).success();
    }
}

#[test]
fn the_shipped_extensions_pass_with_every_rule_fired() {
    let files = files_below(&root().join("sessions/extensions"), "lang");
    assert!(files.len() >= 4);
    for file in files {
        let run = abstype(&["rules", "--test", file.to_str().unwrap(), "--count", "200"]);
        assert_eq!(run.stderr, "", "{}", file.display());
        let report = run.success();
        assert!(!report.contains("NEVER FIRED") && report.contains("progress      no counterexample"), "{report}");
    }
}

#[test]
fn the_dialects_pass_under_both_strategies() {
    for dialect in ["abstype", "pcf", "lambda-bool", "lambda-bn", "applicative", "lambda"] {
        let report = abstype(&["rules", "--test", "--dialect", dialect, "--count", "72"]).success();
        assert_eq!(report.matches("no counterexample").count(), 8, "{report}");
    }
}

#[test]
fn a_missing_congruence_breaks_progress() {
    let example = counterexample("lists", r#"(name: "E-CONS2", congruence: "V :: □"),"#, "", "progress");
    assert_says(&example, "is a congruence rule missing?");
    // This constructor is then left with big steps alone.
    counterexample("pairs", r#"(name: "E-LEFT", congruence: "left(τ, □)"),"#, "", "progress");
    counterexample("trees", r#"(name: "E-NODE3", congruence: "node(V1, V2, _)"),"#, "", "progress");
}

#[test]
fn a_missing_case_or_an_undeclared_error_breaks_progress() {
    let rule = r#"(name: "E-DEQUEUEMORE", conclusion: "dequeue(V • W1 • W2) → dequeue(V • W1) • W2"),"#;
    assert_says(&counterexample("queue", rule, "", "progress"), "dequeue(");
    let error = r#"(form: "front(empty(τ))", message: "an empty queue has no front"),"#;
    assert_eq!(counterexample("queue", error, "", "progress")["term"], "front(empty(nat))");
}

#[test]
fn overlapping_rules_break_determinism() {
    assert_says(&counterexample("pairs", "pair(V, □)", "pair(M, □)", "determinism"), "E-PAIR2");
    counterexample(
        "lists",
        "case(V :: W, N, h.t.O) → O{h := V}{t := W}",
        "case(M :: P, N, h.t.O) → O{h := M}{t := P}",
        "determinism",
    );
    let rival = r#"(name: "Rival", premises: ["M ⇓ pair(V, V)"], conclusion: "fst(M) ⇓ pair(V, V)"), (name: "Snd","#;
    assert_says(&counterexample("pairs", r#"(name: "Snd","#, rival, "determinism"), "evaluates both");
}

#[test]
fn a_reduction_that_changes_the_type_breaks_preservation() {
    assert_says(&counterexample("pairs", "snd(pair(V, W)) → W", "snd(pair(V, W)) → V", "preservation"), "E-SNDPAIR");
    counterexample("lists", "{r := foldr(W, N, h.r.O)}", "{r := W}", "preservation");
    assert_says(&counterexample("lists", "O{h := V}{t := W}", "O{h := V}", "preservation"), "is free");
}

#[test]
fn a_typing_rule_that_asks_too_little_is_found_out() {
    counterexample("trees", r#"["G |- M : Tree(A)"], conclusion"#, r#"["G |- M : A"], conclusion"#, "progress");
    counterexample("pairs", "Γ, y:τ ⊢ O : ρ", "Γ, y:σ ⊢ O : ρ", "preservation");
}

#[test]
fn big_and_small_steps_must_agree() {
    let lazy = counterexample(
        "pairs",
        r#"["M ⇓ V"], conclusion: "left(τ, M) ⇓ left(τ, V)""#,
        r#"[], conclusion: "left(τ, M) ⇓ left(τ, M)""#,
        "agreement",
    );
    assert_says(&lazy, "by TermEval has the value");
    counterexample("streams", r#""nth(m, tail(u)) ⇓ v""#, r#""nth(m, u) ⇓ v""#, "agreement");
    let missing = r#"(name: "Snd", premises: ["M ⇓ pair(V, W)"], conclusion: "snd(M) ⇓ W"),"#;
    assert_says(&counterexample("pairs", missing, "", "agreement"), "by TermEval is stuck");
}

#[test]
fn a_rule_that_cannot_apply_is_named_but_fails_nothing() {
    let idle = r#"rules: [(name: "E-IDLE", conclusion: "front(true) → true"),"#;
    assert!(tested(&saved("queue").replace("rules: [", idle), &[]).success().contains("NEVER FIRED: E-IDLE (Step)"));
}

#[test]
fn a_seed_decides_the_report() {
    let broken = saved("pairs").replace("pair(V, □)", "pair(M, □)");
    let report = |seed| tested(&broken, &["--seed", seed]).stdout;
    assert_eq!(report("7"), report("7"));
    assert!(report("8").contains("from seed 8") && report("8").contains("determinism fails"));
}

#[test]
fn the_tester_tells_a_faulty_file_from_a_missing_one() {
    assert_eq!(tested("(version: 1)", &[]).status, Some(1));
    assert_eq!(tested("(version: 1)", &["--json"]).records()[0]["error"]["code"], "syntax");
    assert_eq!(abstype(&["rules", "--test", "no-such-file.ron"]).status, Some(2));
}

#[test]
fn faults_and_slips_read_as_recorded() {
    let path = root().join("tests/extend/faults.txt");
    let (recorded, mut found) = (fs::read_to_string(&path).unwrap(), String::new());
    for case in recorded.split("=== ").skip(1) {
        let (title, rest) = case.split_once('\n').unwrap();
        let text = rest.split_once("\n---\n").unwrap().0;
        let folder = folder_with(&[("rules.ron", text)]);
        let run = abstype_in(folder.path(), &["--dialect", "lambda-bn", "-e", ":extend rules.ron"], "");
        assert!(
            run.stderr.contains("--> rules.ron:") || run.stdout.contains("warning: rules.ron:"),
            "{title}: {run:?}"
        );
        found += &format!("=== {title}\n{text}\n---\n{}{}", run.stdout, run.stderr);
    }
    expect_file![path].assert_eq(&found);
}

#[test]
fn a_group_is_built_only_from_binders_that_were_matched() {
    let rule = r#"(name: "R", conclusion: "local cᵢ eᵢ also … in d → local eᵢ eᵢ also … in d")"#;
    let run = tested(&format!(r#"(version: 1, dialect: "abstype", rules: [{rule}])"#), &[]);
    assert!(run.status == Some(1) && run.stderr.contains("must bind the names"), "{run:?}");
}

#[test]
fn a_refused_file_changes_nothing() {
    let text = over_lambda_bn(r#"terms: ["box(M)"], remove: ["E-IF", "E-NONE"]"#);
    let folder = folder_with(&[("rules.ron", &text)]);
    let messages = ":extend rules.ron; :engine steps; (λbox.if isZero(box) then 1 else 2) 0";
    assert_eq!(abstype_in(folder.path(), &["--dialect", "lambda-bn", "-e", messages], "").stdout, "1 : nat\n");
}

#[test]
fn version_1_stays_readable() {
    let file = fs::read_to_string(root().join("tests/extend/version-1.ron")).unwrap();
    let cases = [
        ("open(box(1 + 1), x.x :: [])", "2 :: [] : [nat]"),
        ("open(none(nat), x.x)", "error[fail]"),
        ("with(λx.x, f.f f 1)", "1 : nat"),
        ("with(fix x.x, y.on)", "on : Flag"),
        ("both(1, 2)", "2 : nat"),
        ("1 max 3", "3 : nat"),
        ("on <> 1", "on <> 1 : Flag ⊗ nat"),
        ("on <> on <> on", "error[syntax]"),
        ("all({a = 4, b = 6})", "{a = 2, b = 3} : {a: nat, b: nat}"),
        ("all(4 * 6)", "6 : nat"),
        ("snd ((λp.p) (1, 2))", "error[stuck]"),
        (":engine env; half(9)", "4 : nat"),
    ];
    let (messages, wanted): (Vec<&str>, Vec<&str>) = cases.into_iter().unzip();
    assert_eq!(outcomes("pcf", &[&file], &format!(":engine steps\n{}", messages.join("\n"))), wanted);
}

#[test]
fn rules_that_loop_end_in_a_limit_with_no_fuel_set() {
    let typed = r#"(name: "T", conclusion: "Γ ⊢ f(M) : nat")"#;
    let loops = [
        format!(r#"{typed}, (name: "R", conclusion: "f(n) → f(succ(n))")"#),
        // The condition makes each step look at the whole term, which grows.
        format!(r#"{typed}, (name: "R", conclusion: "f(M) → pred(f(M))", where: ["M ≠ true"])"#),
        format!(r#"{typed}, (name: "R", premises: ["f(succ(n)) ⇓ V"], conclusion: "f(n) ⇓ V")"#),
        r#"(name: "T", premises: ["Γ ⊢ f(M) : A"], conclusion: "Γ ⊢ f(M) : A")"#.to_owned(),
    ];
    for rules in loops {
        let file = over_lambda_bn(&format!(r#"terms: ["f(M)"], rules: [{rules}]"#));
        let error = extended("lambda-bn", &[&file], "f(0)")[0].error().cloned().unwrap();
        assert!(error.code() == Code::Limit && error.message().contains("--fuel"), "{error}");
    }
}

#[test]
fn a_file_of_any_shape_is_refused_or_loaded_without_a_crash() {
    let deep = |open: &str, close: &str| format!("{}M{}", open.repeat(50_000), close.repeat(50_000));
    let files = [
        deep("(", ")"),
        over_lambda_bn(&format!("terms: {}", deep("[", "]"))),
        over_lambda_bn(&format!(r#"values: ["{}"]"#, deep("pred(", ")"))),
        over_lambda_bn(&format!(r#"rules: [(name: "R", conclusion: "{}M")]"#, "M → ".repeat(2_000))),
        over_lambda_bn(&format!(r#"terms: ["f({}M)"]"#, "M, ".repeat(5_000))),
    ];
    for text in files {
        let folder = folder_with(&[("rules.ron", &text)]);
        let run = abstype_in(folder.path(), &["--dialect", "lambda-bn", "-e", ":extend rules.ron"], "");
        assert!(run.status == Some(1) && run.stderr.contains("--> rules.ron:"), "{:.300}", run.stderr);
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let (text, folder) = (saved("queue"), tempfile::tempdir().unwrap());
    let pasted = text.replace('τ', "𝜏").replace(" : ", "\u{A0}: ").replace("name: \"", "name: “").replace('\n', "\r");
    let utf16 = "\u{FEFF}".encode_utf16().chain(text.replace('\n', "\r\n").encode_utf16().collect::<Vec<_>>());
    for bytes in [
        format!("\u{FEFF}{}", text.trim_end()).into_bytes(),
        pasted.into_bytes(),
        utf16.flat_map(u16::to_le_bytes).collect(),
    ] {
        fs::write(folder.path().join("rules.ron"), bytes).unwrap();
        let arguments = ["--dialect", "lambda-bn", "--extend", "rules.ron", "-e", "front(empty(nat) • 1 • 2)"];
        assert_eq!(abstype_in(folder.path(), &arguments, "").success(), "1 : nat\n");
    }
}

#[test]
fn an_engine_hands_over_to_one_whose_rules_cover_the_term() {
    let taker = |engine: &str, term: &str| {
        let reply =
            extended("lambda-bn", &[&saved("pairs"), &saved("lists")], &format!(":engine {engine}; {term}")).remove(1);
        assert_eq!(outcome(&reply), "1 : nat", "{engine}: {term}");
        reply.note().map(|note| note.split('`').nth(1).unwrap().to_owned())
    };
    let (pairs, both) = ("fst(pair(1, 2))", "case(pair(1, 2) :: [], 0, h.t.fst(h))");
    for engine in ["fast", "env", "machine", "denote"] {
        assert_eq!(taker(engine, pairs).as_deref(), Some("natural"));
        assert_eq!(taker(engine, both).as_deref(), Some("steps"));
        assert_eq!(taker(engine, "pred(2)"), None);
    }
    assert_eq!([taker("natural", pairs), taker("steps", pairs), taker("steps", both)], [None, None, None]);
    // Big steps that are given for only some constructors serve for those alone.
    let unfinished =
        saved("pairs").replace(r#"(name: "Snd", premises: ["M ⇓ pair(V, W)"], conclusion: "snd(M) ⇓ W"),"#, "");
    assert_eq!(outcomes("lambda-bn", &[&unfinished], "snd(pair(1, 2))"), ["2 : nat"]);
}

#[test]
fn a_graph_reduces_in_every_place_and_finds_each_redex_once() {
    let graph =
        |term: &str| outcomes("lambda-bn", &[&saved("lists")], &format!(":format dot; :graph {term}")).remove(0);
    assert_eq!(graph("case(l, pred(1), h.t.pred(2) :: pred(3))").matches("->").count(), 12);
    assert_eq!(graph(&format!("{}pred(1) :: []", "1 :: ".repeat(60))).matches("->").count(), 1);
}

#[test]
fn a_declared_sign_is_the_users_own_and_arithmetic_stays_in_conditions() {
    let file = over_lambda_bn(
        r#"terms: [(form: "M + N", precedence: 6), (form: "M ⊕ N", precedence: 3)],
        rules: [
            (name: "Plus", conclusion: "m + n → p", where: ["p = m + n"]),
            (name: "Xor", conclusion: "M ⊕ N → if M then false else N"),
            (name: "In-Plus", congruence: "□ + N"),
        ]"#,
    );
    assert_eq!(outcomes("lambda-bn", &[&file], ":types off; 1 + 2 + 3; false ⊕ true"), ["6", "true"]);
}

#[test]
fn a_rule_sees_a_change_far_below_it() {
    let file = over_lambda_bn(
        r#"terms: ["f(M)", "g(M)"], rules: [
            (name: "Deep", conclusion: "f(g(g(g(g(g(V)))))) → V"),
            (name: "In-F", congruence: "f(□)"),
            (name: "In-G", congruence: "g(□)"),
            (name: "Out", conclusion: "g(V) → false"),
        ]"#,
    );
    assert_eq!(outcomes("lambda-bn", &[&file], ":types off; f(g(g(g(g(g(pred(1)))))))"), ["0"]);
}

#[test]
fn what_cannot_use_added_rules_says_so() {
    for directive in [":infer", ":compile", ":states", ":types poly; :type", ":types systemf; :derive type"] {
        let reply = extended("lambda-bn", &[&saved("pairs")], &format!("{directive} fst(pair(1, 2))")).pop().unwrap();
        assert!(reply.error().unwrap().message().contains("rule file"), "{directive}");
    }
}

#[test]
fn derivations_with_added_rules_are_published_and_checked() {
    let folder = folder_with(&[("lists.ron", &saved("lists")), ("pairs.ron", &saved("pairs"))]);
    let flags = ["--dialect", "lambda-bn", "--extend", "lists.ron", "--extend", "pairs.ron"];
    let run = |arguments: &[&str]| abstype_in(folder.path(), arguments, "");
    let write = |command: &[&str], term: &str, file: &str| {
        run(&[command, &flags, &["-e", term, "-o", file]].concat()).success();
        fs::read_to_string(folder.path().join(file)).unwrap()
    };
    let (list, sum) = ("foldr(1 :: pred(1) :: [], [], h.r.pair(h, h) :: r)", "match(left(bool, pred(1)), x.x, y.1)");
    for (command, term, rule) in [
        (&["derive", "type"][..], list, "T-FOLDR"),
        (&["steps"], list, "E-CONS2"),
        (&["derive", "eval"], sum, "Match-Left"),
    ] {
        assert!(write(command, term, "out.tex").contains(rule) && write(command, term, "out.html").contains(rule));
        let written = write(command, term, "out.deriv");
        run(&["check", "out.deriv"]).success();
        fs::write(folder.path().join("out.deriv"), written.replacen("pred(1)", "true", 1)).unwrap();
        assert_eq!(run(&["check", "out.deriv"]).status, Some(1), "{written}");
    }
}

#[test]
fn rules_print_in_ascii() {
    for dialect in ["abstype", "pcf", "lambda-bool", "lambda-bn", "applicative", "lambda"] {
        let printed = abstype(&["rules", "--ascii", "--dialect", dialect, "--types", "poly"]).success();
        assert_eq!(printed.lines().find(|line| !line.is_ascii()), None, "{dialect}");
    }
}

#[test]
fn a_sign_that_the_notation_lends_to_a_type_has_its_ascii_spelling() {
    let run = abstype_in(root(), &["--ascii", "--extend", "tests/extend/ron/pairs.ron", "-e", "pair(true, 0)"], "");
    assert_eq!(run.success(), "pair(true, 0) : bool * nat\n");
}
