//! The session pipeline, through the library's public interface.

pub mod support;

use std::sync::atomic::Ordering;

use abstype::{Code, Reply, Session};
use support::{error, folder_with, last_reply, outcome, outcomes, output};

fn run(session: &mut Session, text: &str) -> Vec<String> {
    session.run(text).iter().map(outcome).filter(|outcome| !outcome.is_empty()).collect()
}

#[test]
fn each_message_gets_a_reply_with_its_line() {
    let replies = Session::new().run("define f x =\n  x + 1\n\n:fuel 100; f 1\nf true\nf 2");
    assert_eq!(replies.iter().map(Reply::line).collect::<Vec<_>>(), [1, 4, 4, 5, 6]);
    let expected = ["f : number → number", "", "2 : number", "error[type]", "3 : number"];
    assert_eq!(replies.iter().map(outcome).collect::<Vec<_>>(), expected);
}

#[test]
fn replies_can_leave_their_thread() {
    let threads = [1, 2].map(|n| std::thread::spawn(move || Session::new().run(&format!("{n} + {n}"))));
    assert_eq!(threads.map(|thread| outcome(&thread.join().unwrap()[0])), ["2 : number", "4 : number"]);
}

#[test]
fn a_failed_message_changes_nothing() {
    let mut session = Session::new();
    let before = run(&mut session, "define f = 1; :context").pop();
    for failing in [
        "define f = 1 + true",
        "define g = 1 also f = nowhere",
        "abstype list = number with define f = abs(list) 1 define bad = abs(list) true end",
        ":fuel lots",
        ":dialect cobol",
        ":load no-such-file",
        ":extend no-such-file",
        ":let G = H",
    ] {
        assert!(session.run(failing)[0].error().is_some(), "{failing}");
        assert_eq!(run(&mut session, ":context").pop(), before, "{failing}");
        assert_eq!(run(&mut session, "[f]"), ["[1] : list(number)"], "{failing}");
    }
}

#[test]
fn definitions_print_their_types() {
    assert_eq!(output("define e n = n = 0 or o (n - 1) also o n = e n"), "e : number → bool\no : number → bool");
    let boxes = "abstype box(X) = X with define wrap x = abs(box) x end";
    assert_eq!(output(boxes), "abstype box(X)\n  wrap : X → box(X)");
    assert_eq!(output(&format!(":types off; {boxes}")), "abstype box(X)\n  wrap defined");
}

#[test]
fn what_was_defined_without_types_gets_one_where_it_can() {
    let text = ":types off; define i x = x; define w x = x x; w i 1; :types on; i 1; w i";
    assert_eq!(outcomes(text), ["i defined", "w defined", "1", "1 : number", "error[type]"]);
}

#[test]
fn a_term_refused_by_the_types_says_how_to_run_it() {
    for text in ["if true then 1 else false", "define w x = x x", ":states (λx.x x) (λx.x)"] {
        assert!(error(text).to_string().contains("`:types off`"), "{text}");
    }
    for text in [":type 1 + true", "abstype t = X with end"] {
        assert!(!error(text).to_string().contains("`:types off`"), "{text}");
    }
}

#[test]
fn only_the_pure_calculus_runs_open_terms() {
    assert_eq!(output(":dialect lambda; (λx.x) y"), "y");
    assert_eq!(error(":dialect lambda; define f = y").code(), Code::Scope);
    assert_eq!(error(":dialect pcf; (λx.x) y").code(), Code::Scope);
    assert!(last_reply(":dialect pcf; :steps (λx.x) y").output().contains("→ y"));
}

#[test]
fn a_dialect_brings_its_own_semantics_and_keeps_the_other_settings() {
    let text = ":strategy name; :types off; :fuel 50; :engine env; define x = 1; :dialect pcf; :context";
    assert_eq!(output(text), ":dialect pcf\n:engine env\n:fuel 50");
    assert_eq!(
        output(":types off; define x = 1; :reset; :context"),
        ":dialect abstype\n:types off\n:load list\n:load option"
    );
}

#[test]
fn a_setting_alone_is_shown_or_switched_on() {
    assert_eq!(outcomes(":strategy eager; :strategy; :memory 64MB; :memory"), [":strategy value", ":memory 64M"]);
    assert_eq!(output(":ascii; :type λx.(x, x)"), "X -> X * X");
}

#[test]
fn misused_directives_are_explained() {
    for (text, expected) in [
        (":engine natrual", "did you mean `natural`?"),
        (":tpye 1", "did you mean `:type`?"),
        (":load", "write `:load FILE | MODULE`"),
        (":reset all", "takes no argument"),
        (":steps x:bool ⊢ x", "no context or type"),
        (":dialect lambda; :type λx.y", "`:infer`"),
        (":subst x y", "write `t[u/x]`"),
        (":save out.sess", "never writes files"),
        (":export out.tex", "never writes files"),
        (":dialect pcf; :load queue", "written in the `abstype` dialect"),
        (":info enqueue", "`:load queue`"),
        ("enqueue", "`:load queue`"),
    ] {
        assert!(error(text).to_string().contains(expected), "{text}\n{}", error(text));
    }
}

#[test]
fn every_example_in_the_help_runs() {
    let overview = output(":help");
    let directives = overview.lines().filter_map(|line| line.strip_prefix("  :")?.split(' ').next());
    let topics: Vec<&str> = directives.chain(["term", "define", "abstype"]).collect();
    assert!(topics.len() > 40);
    for topic in topics {
        let help = output(&format!(":help {topic}"));
        assert!(help.contains("\n> ") || help.contains("It takes"), "{help}");
        // The comparison shows a term that fails under one strategy.
        assert!(!help.contains("]: ") && (!help.contains("error[") || topic == "compare"), "{help}");
    }
}

#[test]
fn info_shows_the_definition_and_its_comment() {
    let expected = "f : X → X\n  define f λx.x\n  -- Does nothing.\n  -- defined at <input>:4";
    assert_eq!(output("1\n--> 1 : number\n-- Does nothing.\ndefine f λx.x\n:info f"), expected);
    assert!(output(":info hd").contains("an operation of list(X)"));
    assert!(output(":info list").contains("  map : "));
}

#[test]
fn the_exercises() {
    let text = ":dialect lambda; :free λx.x y (λy.z y); :free λx.x; :subst (λy.x y)[y/x]; :subst x{x := y}{y := z}
:alpha λx.λy.x == λy.λx.y; :alpha λx.y == λy.y; :brackets λx.x y z";
    assert_eq!(outcomes(text), ["{y, z}", "{}", "λy'.y y'", "z", "true", "false", "(λx.((x y) z))"]);
    assert_eq!(output(":dialect lambda; define x = λa.a; :subst (x x)[y/x]"), "y y");
    assert_eq!(error(&format!(":subst x{}", "{x := x x}".repeat(40))).code(), Code::Limit);
}

#[test]
fn a_named_context_serves_later_queries() {
    assert_eq!(output(":let Γ = b:bool; :let Δ = Γ, n:number; :type Δ, u:1 ⊢ (b, (n, u))"), "bool × number × 1");
    assert_eq!(error(":let Γ = b:bool; :reset; :type Γ ⊢ b").code(), Code::Scope);
}

#[test]
fn compare_tells_the_strategies_apart_and_does_not_hang() {
    let table = output(":fuel 5000; define forever n = forever (n + 1); :compare (λx.7) (forever 0)");
    let rows = |strategy: &str, result: &str| {
        table.lines().filter(|row| row.contains(strategy) && row.ends_with(result)).count()
    };
    assert_eq!((rows(" name ", " 7"), rows(" value ", "error[limit]")), (6, 6), "{table}");
    assert!(output("define forever n = forever (n + 1); :compare (λx.7) (forever 0)").contains("error[limit]"));
    assert_eq!(output(":engine env; :compare 1; :engine"), ":engine env");
}

#[test]
fn a_session_derivation_covers_what_succeeded_since_the_last_reset() {
    let mut session = Session::new();
    session.run("define gone = 0; :reset; :load stack; define one = 1; 1 + true; [one]; :format outline");
    let derivation = run(&mut session, ":derive session").concat();
    assert!(
        derivation.contains("define one = 1; [one]; ε") || derivation.contains("define one 1; [one]; ε"),
        "{derivation}"
    );
    assert!(derivation.starts_with("-- SessType\n") && derivation.contains("\n-- SessEval\n"), "{derivation}");
    assert!(!derivation.contains("gone") && !derivation.contains("true;"), "{derivation}");
    assert_eq!(run(&mut session, "one"), ["1 : number"]);
}

#[test]
fn quit_ends_the_text() {
    assert_eq!(outcomes("1; :quit; 2"), ["1 : number"]);
}

#[test]
fn an_interruption_stops_the_text_and_keeps_the_session() {
    let mut session = Session::new();
    session.run("define forever n = if n < 0 then 0 else forever (n + 1)");
    let flag = session.interrupt_flag();
    let raiser = std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(50));
        flag.store(true, Ordering::Relaxed);
    });
    assert_eq!(run(&mut session, "forever 0; 1"), ["error[limit]"]);
    raiser.join().unwrap();
    assert_eq!(run(&mut session, "forever (-1)"), ["0 : number"]);
}

mod modules {
    use super::*;

    #[test]
    fn a_second_load_makes_no_second_type() {
        let text = ":load queue; define q = enqueue 1 emptyQueue; :load queue; :load list; queueToList q";
        assert_eq!(output(text), "[1] : list(number)");
    }

    #[test]
    fn a_second_load_brings_back_hidden_names() {
        assert_eq!(output("define length = 0; :load list; length [1, 2]"), "2 : number");
    }

    #[test]
    fn a_module_ignores_the_users_names_and_settings() {
        let text = "define reverse = 1; abstype list = bool with define nil = 2 end; :types off; :load queue; :types on
front (dequeue (enqueue 3 (enqueue 2 (enqueue 1 emptyQueue))))";
        assert_eq!(output(text), "2 : number");
    }
}

mod files {
    use super::*;

    fn run_file(session: &mut Session, folder: &tempfile::TempDir, name: &str) -> Vec<Reply> {
        session.run_file(folder.path().join(name)).unwrap()
    }

    #[test]
    fn a_load_is_relative_to_the_loading_file() {
        let folder = folder_with(&[
            ("main.sess", ":load \"my lib/a.sess\"\na + b"),
            ("my lib/a.sess", ":load b\ndefine a = b + 1"),
            ("my lib/b.sess", "define b = 1\n:quit\ndefine b = 100"),
        ]);
        let replies = run_file(&mut Session::new(), &folder, "main.sess");
        assert_eq!(replies.iter().map(outcome).collect::<Vec<_>>(), ["b : number\na : number", "3 : number"]);
    }

    #[test]
    fn a_load_keeps_what_succeeded_and_reports_each_error_in_its_file() {
        let folder =
            folder_with(&[("main.sess", ":load a.sess\nx + y"), ("a.sess", "define x = 1\nz\n1 1\ndefine y = 2")]);
        let replies = run_file(&mut Session::new(), &folder, "main.sess");
        let errors: Vec<_> = replies[0].errors().iter().map(|error| (error.code(), error.line())).collect();
        assert_eq!(errors, [(Code::Scope, 2), (Code::Type, 3)]);
        assert!(replies[0].errors()[0].to_string().contains("a.sess:2:1"));
        assert_eq!(outcome(&replies[1]), "3 : number");
    }

    #[test]
    fn cycles_are_refused_however_the_path_is_spelt() {
        let folder =
            folder_with(&[("a.sess", ":load sub/b.sess\n1"), ("sub/b.sess", ":load ../sub/../a.sess\n:reload")]);
        let replies = run_file(&mut Session::new(), &folder, "a.sess");
        assert!(replies[0].errors()[0].message().contains("a.sess loads itself, through"));
        assert_eq!((replies[0].errors().len(), outcome(&replies[1])), (2, "1 : number".to_owned()));
    }

    #[test]
    fn an_unreadable_file_is_an_error_of_its_own() {
        assert!(Session::new().run_file("no/such.sess").unwrap_err().message().contains("cannot read no/such.sess"));
    }

    #[test]
    fn reload_rebuilds_what_was_typed_on_the_new_file_and_loses_nothing() {
        let (folder, mut session) = (folder_with(&[("a.sess", "define base = 1\ndefine old = 0")]), Session::new());
        let path = folder.path().join("a.sess");
        session.run(&format!(":load \"{}\"; define next = base + 1; :strategy value", path.display()));
        let mut reload_as = |text: Option<&str>| {
            text.map_or_else(|| std::fs::remove_file(&path), |text| std::fs::write(&path, text)).unwrap();
            run(&mut session, ":reload; next; old; :strategy")
        };
        assert_eq!(
            reload_as(Some("define base = 10")),
            ["base : number", "11 : number", "error[scope]", ":strategy value"]
        );
        assert_eq!(reload_as(None)[..2], ["error[scope]", "11 : number"]);
        assert_eq!(reload_as(Some("define base = ("))[..2], ["error[syntax]", "error[scope]"]);
        assert_eq!(reload_as(Some("define base = 20"))[1], "21 : number");
    }
}

#[test]
fn a_failure_inside_a_definition_also_shows_the_term_that_led_to_it() {
    let shown = support::error("1\n\n1 + hd []").to_string();
    assert!(shown.contains("z.fail") && shown.contains("3 | 1 + hd []"), "{shown}");
    assert!(!support::error("1 + 1 / 0").to_string().contains("while evaluating"));
}
