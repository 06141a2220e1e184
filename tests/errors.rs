//! The wording of syntax and scope errors. Each session in tests/errors has what it prints beside it, in a `.txt`
//! file, which `ABSTYPE_UPDATE=1` writes afresh.

pub mod support;

use std::fs;

use support::{abstype_in, error, files_below, outcomes, root};

#[test]
fn errors_read_as_recorded() {
    let folder = root().join("tests/errors");
    let sessions = files_below(&folder, "sess");
    assert!(!sessions.is_empty());
    for session in sessions {
        let run = abstype_in(&folder, &["run", session.file_name().unwrap().to_str().unwrap()], "");
        assert_eq!(run.status, Some(1));
        let record = session.with_extension("txt");
        if std::env::var_os("ABSTYPE_UPDATE").is_some() {
            fs::write(&record, &run.stderr).unwrap();
        }
        let recorded = fs::read_to_string(&record).unwrap();
        for (found, wanted) in run.stderr.split("error[").zip(recorded.split("error[")) {
            assert_eq!(found, wanted, "\n{found}");
        }
        assert_eq!(run.stderr.len(), recorded.len(), "{} has another number of errors", session.display());
    }
}

#[test]
fn a_syntax_error_loses_only_its_own_message() {
    let text = "define a = 1\n(a +\ndefine b = 2\nif a = b then 3\na + b\n[a, b\n:type a";
    let syntax = "error[syntax]";
    assert_eq!(outcomes(text), ["a : number", syntax, "b : number", syntax, "3 : number", syntax, "number"]);
}

#[test]
fn a_comparison_inside_a_term_is_not_taken_for_a_definition() {
    assert!(error("y = 1").to_string().contains("starts with `define`"));
    assert!(!error("if y = 1 then 2 else 3").to_string().contains("starts with `define`"));
}
