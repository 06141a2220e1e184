//! The wording of syntax and scope errors. Each session in tests/errors has what it prints beside it, in a `.txt`
//! file, which `UPDATE_EXPECT=1` writes afresh.

pub mod support;

use expect_test::expect_file;
use support::{abstype_in, error, files_below, outcomes, root};

#[test]
fn errors_read_as_recorded() {
    let folder = root().join("tests/errors");
    let sessions = files_below(&folder, "sess");
    assert!(!sessions.is_empty());
    for session in sessions {
        let run = abstype_in(&folder, &["run", session.file_name().unwrap().to_str().unwrap()], "");
        assert_eq!(run.status, Some(1));
        expect_file![session.with_extension("txt")].assert_eq(&run.stderr);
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

#[test]
fn the_comments_of_other_languages_get_a_hint() {
    for text in
        ["(* one *) 1", "/* one */ 1", "1 /* one */", "/* two words */", "/** one, and more! */", "/*\n * one\n */"]
    {
        let errors: Vec<String> =
            support::replies(text).iter().flat_map(|reply| reply.error()).map(|error| error.to_string()).collect();
        assert!(errors[0].contains("a comment is `--"), "{errors:#?}");
    }
}

/// A release promises these, so a new directive that makes one of them ambiguous must keep its meaning.
#[test]
fn a_directive_goes_by_any_unique_prefix() {
    assert_eq!(outcomes(":t 1; :l queue; :r; :der type 1; :fu 9; :fue")[0], "number");
    assert_eq!(outcomes(":fu 9; :fue"), [":fuel 9"]);
    assert!(error(":co 1").to_string().contains("it could be `:compile`, `:compare`"));
    let help = support::output(":help");
    let usages = help.lines().filter_map(|line| line.strip_prefix("  :")?.split(' ').next());
    let shortest = |name: &str| {
        let entry = |name: &str| support::outcome(&support::last_reply(&format!(":help :{name}")));
        let prefix = (1..=name.len()).map(|end| &name[..end]).find(|prefix| entry(prefix) == entry(name));
        format!("{} {name}\n", prefix.unwrap())
    };
    expect_file![root().join("tests/errors/prefixes.txt")].assert_eq(&usages.map(shortest).collect::<String>());
}
