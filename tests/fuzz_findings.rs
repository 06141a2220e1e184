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
