//! The fuzzer's way in, and the inputs with which it once found a fault. tests/fuzz/run runs the fuzzer.

use abstype::Confined;

#[test]
fn a_confined_session_reads_no_file_and_cannot_raise_its_limits() {
    let printed = Confined::Session.run(b":load Cargo.toml\n:dialect pcf\n:fuel off\n(fixfun f n.f (n + 1)) 0");
    assert!(printed.contains("reads no files") && printed.contains("error[limit]"), "{printed}");
}

#[test]
fn each_reader_reaches_the_pipeline_behind_it() {
    assert_eq!(Confined::Session.run(b"1 + 2"), "3 : number\n");
    assert_eq!(Confined::Derivations.run(b"|- 1 => 1   by Canonical"), "correct\n");
    let rules = include_str!("../tests/extend/ron/pairs.ron").to_owned() + "\n-- session\nfst(pair(1, true))";
    assert!(Confined::Rules.run(rules.as_bytes()).ends_with("1 : nat\n"));
}

#[test]
fn each_kind_of_file_reaches_the_checker() {
    let fraction = br"$$\frac{}{\vdash 1 \Rightarrow 1}$$";
    assert_eq!(Confined::Document("a.md").run(fraction), "correct\n");
    assert_eq!(Confined::Document("a.tex").run(fraction), "correct\n");
    assert_eq!(Confined::Document("a.typ").run(b"#prooftree(rule($tack 1 => 1$))"), "correct\n");
    assert!(Confined::Archive.run(include_bytes!("../src/web/tests/class.zip")).contains("First_1"));
}

#[test]
fn a_line_of_a_language_file_that_starts_with_a_dashed_arrow() {
    let printed = Confined::Rules.run(b"syntax\n  e ::= a\n----- R   e ---> e\n---> e\n");
    assert!(printed.contains("error[syntax]"), "{printed}");
}
