//! `:law`, and the laws that the modules of the library state.

pub mod support;

use std::fs;

use abstype::Code;
use support::{error, files_below, output, replies, root};

#[track_caller]
fn refutation(session: &str) -> String {
    let error = error(session);
    assert_eq!(error.code(), Code::Derivation, "{error}");
    error.message().to_owned()
}

#[track_caller]
fn assert_holds(session: &str) {
    assert!(output(session).starts_with("no counterexample"), "{session}");
}

#[test]
fn every_module_states_laws_that_hold() {
    for file in files_below(&root().join("prelude"), "sess") {
        let (text, name) = (fs::read_to_string(&file).unwrap(), file.file_stem().unwrap().to_str().unwrap());
        let laws: Vec<&str> = text.lines().filter(|line| line.starts_with(":law")).collect();
        assert!(laws.len() >= 5, "{name}");
        let load = if file.parent().unwrap().ends_with("implicit") {
            ":load list".to_owned()
        } else {
            format!(":load {name}")
        };
        for (reply, law) in replies(&format!("{load}\n{}", laws.join("\n"))).iter().skip(1).zip(&laws) {
            assert!(
                reply.output().starts_with("no counterexample"),
                "{law}\n{:?}",
                reply.error().map(ToString::to_string)
            );
            assert_eq!(reply.note(), None, "{law}");
        }
    }
}

#[test]
fn the_counterexample_is_the_smallest_and_is_shown_as_calls() {
    let message = refutation(":load stack\n:law push x (push y s) = push y (push x s)");
    assert!(message.contains("`s = emptyStack`") && message.contains("`top □` is"), "{message}");
    assert!(refutation(":law length l < 5").contains("cons 0 (cons 0 (cons 0 (cons 0 (cons 0 nil))))"));
}

#[test]
fn values_with_different_insides_may_be_equal() {
    assert_holds(":load queue\n:law queueFromList (queueToList q) = q");
    assert!(refutation(":load queue\n:law queueFromList (reverse (queueToList q)) = q").contains("front"));
}

#[test]
fn only_the_operations_make_values() {
    let even = "abstype even = Even number with\n define double n = Even (2 * n)\n define value (Even n) = n\nend\n";
    assert_holds(&format!("{even}:law value e rem 2 = 0"));
    assert!(refutation(&format!("{even}:law value e < 4")).contains("`e = double 2`"));
}

#[test]
fn functions_records_and_datatypes_are_made_and_compared() {
    assert!(refutation(":law compose f g = compose g f").contains("λ"));
    assert!(refutation(":law r.a + r.b = r.a").contains("`r = {a = 0, b = 1}`"));
    assert_holds(":law {a = x, b = λy.y + x} = {a = x + 0, b = λy.x + y}");
    let tree = "datatype tree = Leaf | Node tree number tree\ndefine mirror Leaf = Leaf\n | mirror (Node l x r) = Node (mirror r) x (mirror l)\n";
    assert_holds(&format!("{tree}:law mirror (mirror t) = t"));
    assert!(refutation(&format!("{tree}:law mirror t = t")).contains("Node Leaf 0 Leaf"));
}

#[test]
fn a_side_with_no_value_is_reported_as_that() {
    assert!(refutation(":law hd l :: tl l = l").ends_with("`l = nil`: a part of `hd l :: tl l` fails"));
    assert!(refutation(":law hd l = hd l").ends_with("`hd l` fails"));
    assert!(
        refutation("define up n = if n = 0 then 0 else up (n + 1)\n:law up n = 0")
            .contains("`up n` has no value within")
    );
}

#[test]
fn a_condition_that_is_never_met_is_an_error() {
    assert!(refutation(":law length l < 0 ⇒ null l").contains("not tested"));
}

#[test]
fn slips_get_their_own_errors() {
    assert_eq!(error(":law x + 1 = true").code(), Code::Type);
    assert_eq!(error(":law ⇒ x = x").code(), Code::Syntax);
    for quantifier in ["∀", "forall "] {
        assert!(
            error(&format!(":law {quantifier}x. x + 0 = x"))
                .to_string()
                .contains("each free name stands for any value")
        );
    }
    assert_eq!(error(":dialect pcf\n:law x = x").code(), Code::Scope);
    assert!(error(":law top (push x s) = x").to_string().contains("`:load stack` defines it"));
}

#[test]
fn info_shows_the_laws_of_the_library_and_those_that_were_tested() {
    assert!(output(":load stack\n:info pop").contains(":law pop (push x s) = s"));
    assert!(output(":load queue\n:info queue").contains(":law front (enqueue x emptyQueue) = x"));
    let info = output("define twice n = n + n\n:law twice n = 2 * n\n:info twice");
    assert!(info.ends_with("laws\n  :law twice n = 2 * n"), "{info}");
}

#[test]
fn the_numbers_that_a_law_compares_with_are_tried() {
    assert!(refutation(":law x < 100").contains("`x = 100`"));
    assert_holds(":law x > 100 ⇒ x > 0");
}
