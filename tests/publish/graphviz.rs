//! Graphviz reads the DOT as it was meant.

use std::process::Command;

use crate::published;
use crate::support::finish;

#[test]
#[ignore = "needs Graphviz"]
fn dot_draws_the_terms_as_they_are_written() {
    let graph = published("dot", ":dialect lambda\n:ascii on\n:graph (\\n.\\N.n) año_1");
    let picture = finish(Command::new("dot").arg("-Tsvg"), graph.as_bytes()).success();
    assert!(picture.contains(r">(\n.\N.n) año_1<"), "{picture}");
}

#[test]
#[ignore = "needs Graphviz"]
fn dot_draws_every_graph_of_a_file_in_one_picture() {
    let graphs = published("dot", ":dialect lambda\n:graph (λx.x) one\n:steps (λx.x) two");
    let picture = finish(Command::new("dot").arg("-Tsvg"), graphs.as_bytes()).success();
    assert_eq!(picture.matches("<svg").count(), 1);
    assert!(picture.contains(">one<") && picture.contains(">two<") && picture.matches("class=\"edge\"").count() == 2);
}
