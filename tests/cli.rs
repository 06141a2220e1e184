//! The program: its arguments, streams, files and exit status.

pub mod support;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;
use support::{abstype, abstype_in, command, finish, folder_with, root};

const FOREVER: &str = "define forever n = if n < 0 then 0 else forever (n + 1); forever 0";

#[test]
fn files_text_and_standard_input_are_one_session() {
    let folder = folder_with(&[("a.sess", "define a = 1"), ("b.sess", "define b = a + 1")]);
    let run = |arguments: &[&str], input| abstype_in(folder.path(), arguments, input).success();
    assert_eq!(run(&["a.sess", "b.sess", "-e", "b"], ""), "a : number\nb : number\n2 : number\n");
    assert_eq!(run(&["run", "a.sess", "-"], "a"), "a : number\n1 : number\n");
    assert_eq!(run(&[], ":load a\n-1"), "a : number\n-1 : number\n");
    assert_eq!(run(&["-e", "-1", "-e", ":quit", "-e", "2"], ""), "-1 : number\n");
}

#[test]
fn errors_go_to_standard_error_and_the_session_goes_on() {
    let run = abstype(&["-e", "1; nothing; 2"]);
    assert_eq!((run.status, run.stdout.as_str()), (Some(1), "1 : number\n2 : number\n"));
    assert!(run.stderr.starts_with("error[scope]") && !run.stderr.contains('\x1b'), "{}", run.stderr);
}

#[test]
fn wrong_usage_and_unreadable_files_end_with_status_2_before_anything_runs() {
    for (arguments, expected) in [
        (&["--engine", "natrual", "-e", "1"][..], "did you mean `natural`?"),
        (&["--fuel", "many", "-e", "1"], "a whole number"),
        (&["--dialect", "cobol"], "lambda-bn"),
        (&["derive", "evaluation", "-e", "1"], "JUDGMENT"),
        (&["tests/cases/abstype/core.sess", "missing.sess"], "cannot read missing.sess"),
        (&["src"], "it is a folder"),
        (&["stpes", "-e", "1"], "`abstype steps`"),
        (&["1 + 2"], "put `-e` before it"),
        (&["--extend", "missing.ron", "-e", "1"], "cannot read missing.ron"),
        (&["test", "missing.sess"], "cannot read missing.sess"),
        (&["test", "src"], "no `.sess` file"),
    ] {
        let run = abstype(arguments);
        assert_eq!((run.status, run.stdout.as_str()), (Some(2), ""), "{arguments:?}");
        assert!(run.stderr.contains(expected), "{arguments:?}: {}", run.stderr);
    }
}

#[test]
fn flags_hold_again_after_a_change_of_dialect() {
    let text = ":strategy value; :types off; :dialect pcf; :strategy; :types";
    assert_eq!(abstype(&["--strategy", "name", "run", "-e", text]).success(), ":strategy name\n:types hm\n");
    assert_eq!(abstype(&["--types", "on", "-e", ":dialect lambda-bn; :types"]).success(), ":types simple\n");
}

#[test]
fn a_switch_stands_alone_or_takes_on_or_off() {
    for (flags, expected) in [(&[][..], "λx.x\n"), (&["--strong"], "λx.x\n"), (&["--strong", "off"], "λx.(λy.y) x\n")]
    {
        assert_eq!(abstype(&[&["--dialect", "lambda"], flags, &["-e", "λx.(λy.y) x"]].concat()).success(), expected);
    }
    let folder = folder_with(&[("a.sess", "λx.x")]);
    assert_eq!(abstype_in(folder.path(), &["--ascii", "a.sess"], "").success(), "\\x.x : X -> X\n");
}

#[test]
fn the_prelude_can_be_left_out_and_modules_still_load() {
    assert_eq!(abstype(&["--no-prelude", "--json", "-e", "nil"]).records()[0]["error"]["code"], "scope");
    assert!(
        abstype(&["--no-prelude", "-e", ":load queue; queueSize emptyQueue"]).success().ends_with("\n0 : number\n")
    );
}

#[test]
fn each_command_is_its_directive_on_every_term() {
    let term = "fixfun f n.ifz n then 1 else 2";
    for directive in
        ["type", "steps", "graph", "infer", "compile", "states", "chain", "compare", "derive eval", "derive type"]
    {
        let by_directive = abstype(&["--dialect", "pcf", "-e", &format!("define c = 1; :{directive} {term}")]);
        let (mut arguments, text) = (directive.split(' ').collect::<Vec<_>>(), format!("define c = 1; {term}"));
        arguments.extend(["--dialect", "pcf", "-e", &text]);
        assert_eq!(abstype(&arguments).success(), by_directive.success(), "{directive}");
    }
    assert_eq!(abstype(&["type", "-e", "b:bool |- not b"]).success(), "bool\n");
    assert_eq!(abstype(&["rules"]).success(), abstype(&["-e", ":rules"]).success());
}

#[test]
fn an_empty_line_sets_each_derivation_apart() {
    let printed = abstype(&["--format", "outline", "-e", "0; 1; :derive eval 2; :fuel 9; :derive eval 3; 4"]).success();
    assert_eq!(printed.split("\n\n").map(|part| part.lines().count()).collect::<Vec<_>>(), [2, 1, 1, 1]);
}

#[test]
fn an_echo_makes_a_transcript() {
    let text = "0\n:echo on\n\n-- Sums.\n1 +\n  1\n--> 2 : number\n:fuel 9; 3\n";
    let transcript = "0 : number\n\n-- Sums.\n> 1 +\n|   1\n2 : number\n> :fuel 9\n> 3\n3 : number\n";
    let folder = folder_with(&[("a.sess", text)]);
    let run = |arguments: &[&str]| abstype_in(folder.path(), arguments, "").success();
    assert_eq!([run(&["a.sess"]), run(&["-e", ":load a"])], [transcript; 2]);
    assert!(!run(&["--json", "--echo", "-e", ":load a"]).contains("Sums"));
    assert_eq!(run(&["test", "--echo", "a.sess"]), "1 passed, 0 failed\n");
}

#[test]
fn derive_session_shows_how_far_a_failing_session_gets() {
    let run = abstype(&["derive", "session", "--json", "-e", "define one = 1; one + true"]);
    let record = run.records().pop().unwrap();
    assert_eq!((&record["error"]["code"], &record["derivation"][0]["rule"]), (&json!("type"), &json!("Define")));
}

#[test]
fn json_has_a_record_for_each_message() {
    let run = abstype(&["--json", "-e", ":fuel 100\n\n1 +\n  2\n  nothing\n3"]);
    let records = run.records();
    assert_eq!((run.status, run.stderr.as_str(), records.len()), (Some(1), "", 3));
    assert_eq!(records[0], json!({"line": 1, "output": "", "error": null}));
    let error = &records[1]["error"];
    assert_eq!(json!([records[1]["line"], error["code"], error["line"], error["column"]]), json!([3, "scope", 5, 3]));
    assert_eq!(records[2], json!({"line": 6, "output": "3 : number", "error": null}));
}

#[test]
fn json_has_the_whole_derivation_whatever_is_shown() {
    let nodes = |flags: &[&str]| {
        let arguments = [&["derive", "eval", "--json", "-e", "(1 + 2) + 3"], flags].concat();
        abstype(&arguments).records()[0]["derivation"].clone()
    };
    assert_eq!(nodes(&[]).as_array().unwrap().len(), 5);
    assert_eq!(nodes(&[])[2], json!({"depth": 2, "rule": "Canonical", "judgment": "⊢ 1 ⇒ 1"}));
    assert_eq!([nodes(&["--depth", "1"]), nodes(&["--format", "summary"])], [nodes(&[]), nodes(&[])]);
}

#[test]
fn json_keeps_the_steps_before_an_error() {
    let record = abstype(&["steps", "--json", "-e", "(1 + 1) / 0"]).records().remove(0);
    assert_eq!((&record["steps"][1]["term"], &record["error"]["code"]), (&json!("2 / 0"), &json!("fail")));
}

#[test]
fn a_load_is_one_record() {
    let folder = folder_with(&[("a.sess", "1\nx\ny")]);
    let records = abstype_in(folder.path(), &["--json", "-e", ":load a.sess"], "").records();
    assert_eq!((records.len(), &records[0]["output"]), (1, &json!("1 : number")));
    assert_eq!(json!([records[0]["error"]["file"], records[0]["further_errors"][0]["line"]]), json!(["a.sess", 3]));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let many = "1\n".repeat(50_000);
    let folder = folder_with(&[("many.sess", &many)]);
    let mut program = command(folder.path());
    let mut child = program.arg("many.sess").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "1 : number");
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn help_has_examples_and_completions_know_the_values() {
    let help = abstype(&["--help"]).success();
    let commands = help.split("Commands:\n").nth(1).unwrap().lines().map_while(|line| line.split_whitespace().next());
    for name in commands.filter(|name| *name != "help") {
        assert!(abstype(&[name, "--help"]).success().contains(&format!("\n  abstype {name} ")), "{name}");
    }
    for shell in ["bash", "zsh", "fish"] {
        let script = abstype(&["completions", shell]).success();
        assert!(["derive", "pred-zero", "lambda-bn", "denote"].iter().all(|word| script.contains(word)), "{shell}");
    }
}

mod trace {
    use super::*;

    #[test]
    fn it_can_be_switched_in_mid_session() {
        let run = abstype(&["-e", "1 + 1; :trace on; 2 + 2; :trace off; 3 + 3"]);
        assert!(run.stderr.contains("2 + 2 ⇒ 4") && !run.stderr.contains("1 + 1") && !run.stderr.contains("3 + 3"));
        assert!(run.stderr.lines().nth(1).unwrap().starts_with("  "), "{}", run.stderr);
        assert_eq!(run.success(), "2 : number\n4 : number\n6 : number\n");
    }

    #[test]
    fn it_streams_a_term_that_never_ends_within_a_bounded_margin() {
        let mut program = command(root());
        let mut child =
            program.args(["--trace", "-e", FOREVER]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stderr.take().unwrap()).lines().take(3_000).map(Result::unwrap);
        assert_eq!(lines.map(|line| line.len() - line.trim_start().len()).max(), Some(60));
        assert_eq!(child.wait().unwrap().code(), Some(0));
    }

    #[test]
    fn the_filter_variable_is_honoured() {
        let traced =
            |filter| finish(command(root()).args(["--trace", "-e", "1 + 1"]).env("RUST_LOG", filter), b"").stderr;
        assert_eq!([traced("off"), traced("abstype::rules=off")], ["", ""]);
        assert_eq!(traced("warn"), traced(""));
        assert!(["message{", "types", "evaluate", "⇒ 2"].iter().all(|part| traced("abstype=debug").contains(part)));
    }
}

mod output {
    use super::*;

    /// The file that a run leaves, with what the run printed.
    fn written(name: &str, arguments: &[&str]) -> (String, String) {
        let folder = folder_with(&[]);
        let printed = abstype_in(folder.path(), &[arguments, &["--output", name]].concat(), "").success();
        (std::fs::read_to_string(folder.path().join(name)).unwrap(), printed)
    }

    #[test]
    fn the_extension_chooses_the_format_unless_the_flag_does() {
        let derive = ["derive", "type", "-e", "define one = 1; one"];
        for (name, expected) in [("d.tex", "\\documentclass"), ("d.html", "<html"), ("d.deriv", " by Known")] {
            let (file, printed) = written(name, &derive);
            assert!(file.contains(expected) && printed == "one : number\n", "{name}: {printed}{file}");
        }
        assert!(!written("d.tex", &[&derive[..], &["--format", "latex"]].concat()).0.contains("\\documentclass"));
    }

    #[test]
    fn a_plain_run_or_json_goes_to_the_file_whole() {
        assert_eq!(
            written("out.txt", &["-e", "define one = 1; one"]),
            ("one : number\n1 : number\n".into(), "".into())
        );
        assert!(written("out.json", &["--json", "-e", "1"]).0.starts_with("{\"line\":1,"));
    }

    #[test]
    fn a_published_format_on_standard_output_is_one_clean_file() {
        let page = abstype(&["derive", "eval", "--format", "html", "-e", "define one = 1; one; 2"]).success();
        assert!(page.to_lowercase().starts_with("<!doctype html") && page.matches("<html").count() == 1);
    }

    #[test]
    fn nothing_is_lost_to_a_mistake() {
        let folder = folder_with(&[("old.tex", "precious"), ("a.sess", "1")]);
        let status = |arguments: &[&str]| abstype_in(folder.path(), arguments, "").status;
        assert_eq!(status(&["derive", "eval", "-e", "define x = 1; (", "-o", "old.tex"]), Some(1));
        assert_eq!(status(&["a.sess", "-o", "./a.sess"]), Some(2));
        assert_eq!(status(&["a.sess", "-o", "no/folder/out.txt"]), Some(2));
        assert_eq!(abstype_in(folder.path(), &[], ":save a.sess").status, Some(1));
        let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!([read("old.tex"), read("a.sess")], ["precious", "1"]);
    }

    #[test]
    fn what_is_written_can_be_checked() {
        let session = ":load stack; define one = 1; define one = one@1 + 1; :strategy value; top (push one emptyStack)";
        for (judgment, name) in [("eval", "d.deriv"), ("type", "d.ron"), ("session", "d.deriv")] {
            let session =
                if judgment == "session" { ":load stack; define one = 1; push one emptyStack" } else { session };
            let (file, _) = written(name, &["derive", judgment, "-e", session]);
            abstype_in(folder_with(&[(name, &file)]).path(), &["check", name], "").success();
        }
    }

    #[test]
    #[cfg(unix)]
    fn a_redirected_outline_can_be_checked() {
        let folder = folder_with(&[]);
        let derive =
            ["derive", "eval", "--dialect", "pcf", "--format", "outline", "-e", "define a = 1; ifz a then 2 else 3"];
        let file = std::fs::File::create(folder.path().join("d.deriv")).unwrap();
        assert!(command(folder.path()).args(derive).stdout(file).status().unwrap().success());
        abstype_in(folder.path(), &["check", "d.deriv"], "").success();
    }

    #[test]
    fn an_exercise_is_the_same_in_a_file_and_on_standard_output() {
        let derive = ["derive", "type", "--holes", "2", "-e", "define one = 1; (one + 2, true)"];
        let (file, _) = written("task.deriv", &derive);
        assert_eq!(abstype(&derive).success(), file);
        assert!(file.starts_with(":dialect abstype\ndefine one = 1\n") && file.contains('?'), "{file}");
    }

    #[test]
    fn a_preamble_has_what_the_derivation_needs_and_no_more() {
        let session = ":fuel 9999; :load stack; :load queue; define unused = 0; define a = 1
:types off; define b = a; :types on; define a = queueSize emptyQueue; :strategy value; b + a";
        let (file, _) = written("d.deriv", &["derive", "eval", "-e", session]);
        let expected = ":dialect abstype; :load queue; define a = 1; :types off; define b = a; :types hm; \
                        define a = queueSize emptyQueue; :strategy value";
        assert_eq!(file.lines().take(8).collect::<Vec<_>>().join("; "), expected);
        assert!(!file.contains("unused") && !file.contains(":fuel"), "{file}");
    }
}

mod test {
    use super::*;

    fn test(text: &str, flags: &[&str]) -> support::Run {
        abstype_in(folder_with(&[("deep/t.sess", text)]).path(), &[&["test", "deep"], flags].concat(), "")
    }

    /// A message, an expectation that it meets, and one that it does not.
    const FORMS: [[&str; 3]; 8] = [
        ["1 + 1", "2 : _", "3 : number"],
        ["λx.λy.x", "_ : A→B→A", "_ : A → B → B"],
        [":type λx.x", "T1→T1", "_ : X → X"],
        ["hd nil", "error[fail]", "error[type]"],
        ["1", "1 : number", "error[fail]"],
        ["local c c in c", "diverges", "_ : X"],
        [":derive eval if true 1 2", "rules if_true(Canonical,Canonical)", "rules If-True(Canonical(Canonical))"],
        [":steps 1 + (2 + 3)", "steps 1+(2+3) | (1 + 5) | 6", "steps 1 + (2 + 3) | 6"],
    ];

    #[test]
    fn every_form_can_pass_and_can_fail() {
        let session = |form: usize| FORMS.map(|case| format!("{}\n--> {}\n", case[0], case[form])).concat();

        assert_eq!(test(&session(1), &["--fuel", "10000"]).success(), "8 passed, 0 failed\n");
        let run = test(&session(2), &["--fuel", "10000"]);
        assert_eq!((run.status, run.stdout.lines().last()), (Some(1), Some("0 passed, 8 failed")));
        assert!(run.stdout.starts_with("deep/t.sess:2: expected 3 : number; found 2 : number\n"), "{}", run.stdout);
    }

    #[test]
    fn a_message_with_no_expectation_must_succeed() {
        let run = test("--> 1\nnothing\n1 --> 1 : number\n-- an arrow --> in a remark", &[]);
        assert!(
            run.stdout.contains(":1: expected 1; found no message") && run.stdout.contains(":2: expected no error")
        );
        assert!(run.stdout.ends_with("1 passed, 2 failed\n"), "{}", run.stdout);
    }

    #[test]
    fn a_marked_file_runs_on_every_engine() {
        let text = "-- every engine\n:engine\n--> :engine env";
        let records = test(text, &["--json"]).records();
        assert_eq!(
            records.iter().map(|record| record["engine"].as_str().unwrap()).collect::<Vec<_>>(),
            support::ENGINES
        );
        assert_eq!(records.iter().filter(|record| record["found"].is_null()).count(), 1);
        assert_eq!(test(text, &["--engine", "env"]).success(), "1 passed, 0 failed\n");
    }
}

mod extend {
    use super::*;

    const FILES: [(&str, &str); 2] = [
        ("rules/less.ron", r#"(version: 1, dialect: "lambda-bn", remove: ["E-IFTRUE"])"#),
        ("out/a.sess", ":dialect lambda-bn\n:extend ../rules/less\n:rules"),
    ];

    fn run(arguments: &[&str]) -> support::Run {
        abstype_in(folder_with(&FILES).path(), arguments, "")
    }

    #[test]
    fn the_flag_chooses_its_dialect_and_holds_whenever_that_comes_back() {
        let text = ":dialect; :rules; :dialect pcf; :dialect lambda-bn; :rules";
        let rules = run(&["--extend", "rules/less.ron", "-e", text]).success();
        assert!(
            rules.starts_with(":dialect lambda-bn\n") && rules.contains("E-IFFALSE") && !rules.contains("E-IFTRUE")
        );
        assert_eq!(run(&["--extend", "rules/less.ron", "--dialect", "pcf", "-e", "1"]).status, Some(2));
    }

    #[test]
    fn the_directive_is_relative_to_its_file_and_undone_by_a_reset() {
        assert!(!run(&["out/a.sess"]).success().contains("E-IFTRUE\n"));
        assert!(!run(&["--extend", "rules/less.ron", "out/a.sess"]).success().contains("E-IFTRUE"));
        assert!(run(&["out/a.sess", "-e", ":reset; :rules"]).success().contains("E-IFTRUE\n"));
    }

    #[test]
    fn an_added_type_is_told_apart_from_the_built_in_and_the_abstract() {
        let folder = folder_with(&[("seq.ron", r#"(version: 1, dialect: "abstype", types: [(form: "Seq(A)")])"#)]);
        let text = ":info Seq; abstype Seq(X) = 1 with define k = 1 end";
        let records = abstype_in(folder.path(), &["--json", "--extend", "seq.ron", "-e", text], "").records();
        assert!(records[0]["output"].as_str().unwrap().contains("comes from a rule file"));
        assert_eq!(records[1]["error"]["message"], "a rule file has declared the type `Seq`");
    }

    #[test]
    fn compare_lists_only_the_engines_that_run_the_added_rules() {
        let table = abstype(&["compare", "--extend", "tests/extend/ron/lists.ron", "-e", "pred(0) :: []"]).success();
        assert!(table.contains("\nsteps ") && !table.contains("\nfast "), "{table}");
    }

    #[test]
    fn a_written_derivation_finds_the_rule_file_from_where_it_lies() {
        let folder = folder_with(&FILES);
        let arguments = ["derive", "type", "--extend", "rules/less.ron", "-e", "true", "-o", "out/d.deriv"];
        abstype_in(folder.path(), &arguments, "").success();
        let file = std::fs::read_to_string(folder.path().join("out/d.deriv")).unwrap();
        assert!(file.starts_with(":dialect lambda-bn\n:extend ../rules/less.ron\n"), "{file}");
    }
}

#[test]
fn output_does_not_replace_a_file_that_the_session_read() {
    let rules = "(version: 1, dialect: \"abstype\")";
    let folder = folder_with(&[("mine.ron", rules), ("main.sess", ":extend mine\n1 + 2")]);
    let run = abstype_in(folder.path(), &["steps", "main.sess", "-o", "mine.ron"], "");
    assert!(run.status == Some(2) && run.stderr.contains("which is an input"), "{}", run.stderr);
    assert_eq!(std::fs::read_to_string(folder.path().join("mine.ron")).unwrap(), rules);
    assert_eq!(abstype_in(folder.path(), &["--extend", "mine", "-e", "1"], "").status, Some(0));
}
