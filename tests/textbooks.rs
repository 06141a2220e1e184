//! The languages that ship with the program. Their sessions in `sessions/languages` run with the other cases.

pub mod support;

use std::fs;

use support::{abstype, abstype_in, folder_with, root};

fn names() -> Vec<String> {
    let listed = abstype(&["rules", "--list"]).success();
    let names = listed.lines().filter_map(|line| line.split(' ').next()).filter(|name| name.contains('/'));
    names.filter(|name| !name.starts_with("restated/")).map(str::to_owned).collect()
}

fn check(language: &str, derivation: &str) -> serde_json::Value {
    abstype_in(root(), &["check", "--json", "--dialect", language, "-"], derivation).records().remove(0)
}

#[test]
fn each_is_in_the_manual_and_loads_without_a_warning() {
    let (manual, names) = (fs::read_to_string(root().join("spec/textbooks.md")).unwrap(), names());
    assert!(names.len() > 40);
    for name in names {
        assert!(manual.contains(&format!("`{name}`")), "{name}");
        let run = abstype(&["-e", &format!(":dialect {name}")]);
        assert_eq!((run.status, run.stdout + &run.stderr), (Some(0), String::new()), "{name}");
    }
}

#[test]
fn the_derivations_of_each_session_are_accepted() {
    for name in names() {
        let text = fs::read_to_string(root().join(format!("sessions/languages/{name}.sess"))).unwrap();
        let lines: Vec<&str> = text.lines().take_while(|line| *line != ":dialect abstype").collect();
        let succeeds = |at: &usize| !lines.get(at + 1).is_some_and(|next| next.starts_with("--> error"));
        let is_wanted =
            |line: &&str| [":dialect", ":derive", ":steps", "define"].iter().any(|word| line.starts_with(word));
        let messages: Vec<&str> = (0..lines.len()).filter(succeeds).map(|at| lines[at]).filter(is_wanted).collect();
        let folder = folder_with(&[("it.sess", &messages.join("\n"))]);
        for format in ["outline", "tree", "braces"] {
            abstype_in(folder.path(), &["it.sess", "--format", format, "-o", "it.deriv"], "").success();
            assert!(abstype_in(folder.path(), &["check", "it.deriv"], "").success().contains("correct"), "{name}");
        }
    }
}

#[test]
fn each_listing_reads_back() {
    for name in names() {
        let listing = abstype(&["rules", &name]).success();
        let folder = folder_with(&[("listed.lang", &listing)]);
        assert_eq!(abstype_in(folder.path(), &["rules", "listed.lang"], "").success(), listing, "{name}");
    }
}

#[test]
fn the_tester_finds_no_fault_in_any() {
    for name in names() {
        abstype(&["rules", "--test", &name, "--count", "200"]).success();
    }
}

#[test]
fn braces_take_comments_holes_and_a_last_semicolon() {
    let sum = |premise| format!("S(Z) plus Z is S(Z) (* a (* nested *) one *) by P-Succ {{ // more\n{premise} }};");
    assert_eq!(check("copl/Nat", &sum("Z plus Z is Z by P-Zero {};"))["status"], "correct");
    assert_eq!(check("copl/Nat", &sum("Z plus Z is Z ?"))["status"], "incomplete");
    assert_eq!(check("copl/Nat", &sum("Z plus Z is Z by T-Zero {}"))["status"], "wrong");
}

#[test]
fn a_strict_language_wants_exact_names_and_premises_in_order() {
    let (one, two) = ("1 evalto 1 by E-Int {}", "2 evalto 2 by E-Int {}");
    let status = |rule, first, second| {
        let text = format!("1 + 2 evalto 3 by {rule} {{ {first}; {second}; 1 plus 2 is 3 by B-Plus {{}} }}");
        check("copl/EvalML1", &text)["status"].clone()
    };
    assert_eq!(
        [status("E-Plus", one, two), status("E-Plus", two, one), status("e-plus", one, two)],
        ["correct", "wrong", "wrong"]
    );
}

#[test]
fn an_entailment_is_an_obligation_and_never_proved() {
    let record = check(
        "while/nielson",
        "{true} skip {false}   by cons_p\n  {true} skip {true}\n  true ⇒ true\n  true ⇒ false\n",
    );
    assert_eq!(record["status"], "conditional");
    assert!(record["obligations"].to_string().contains("true ⇒ false"), "{record}");
}

#[test]
fn a_production_may_be_made_of_others() {
    let language = "syntax\n e ::= nil | cons | e1 e2\n v ::= nil | cons v1 v2\nprecedence\n left e1 e2\n\
        judgment e ok\n\n--- Value\nv ok\n";
    let folder = folder_with(&[("own.lang", language)]);
    let status = |goal| abstype_in(folder.path(), &["derive", "--dialect", "own.lang", "-e", goal], "").status;
    assert_eq!(
        ["(cons nil) (cons nil nil) ok", "cons nil ok", "cons cons nil ok"].map(status),
        [Some(0), Some(1), Some(1)]
    );
}
