//! The engines that run rule files, and the derivations that they make.

pub mod support;

use support::{error, output};

#[test]
fn a_zero_that_a_tail_call_gives_is_still_a_division_by_zero() {
    for engine in ["natural", "env", "steps"] {
        let session = format!(":dialect pcf\n:engine {engine}\n0 / (λx.x) 0");
        assert_eq!(error(&session).code(), abstype::Code::Fail, "{engine}");
    }
}

/// Without sharing, each level would evaluate its condition twice.
#[test]
fn rules_with_the_same_premise_share_its_solution() {
    let nested = (0..60).fold("false".to_owned(), |inner, _| format!("if ({inner}) true false"));
    for engine in ["natural", "env"] {
        assert_eq!(output(&format!(":engine {engine}\n:fuel 1000\n{nested}")), "false : bool", "{engine}");
    }
}

#[test]
fn a_loop_by_tail_calls_runs_in_constant_space() {
    let count = "(µf.λn.ifz n then 0 else f (n - 1)) 20000";
    for engine in ["natural", "env", "steps"] {
        assert_eq!(output(&format!(":dialect pcf\n:engine {engine}\n:memory 100K\n{count}")), "0 : nat", "{engine}");
    }
}

#[test]
fn a_term_that_needs_itself_is_a_loop() {
    for engine in ["natural", "env", "steps"] {
        for term in ["local c c in c", "local c 1 + c in c", "{x = σs.s#x}#x"] {
            let code = error(&format!(":engine {engine}\n:fuel 10000\n{term}")).code();
            assert_eq!(code, abstype::Code::Loop, "{term} on {engine}");
        }
    }
}

#[test]
fn strong_reduction_may_meet_a_term_inside_itself_and_still_end() {
    assert_eq!(output(":dialect pcf\n:strategy name\n:strong on\nµx.(snd x, 1)"), "(1, 1) : nat × nat");
}

#[test]
fn a_function_that_escapes_its_letrec_captures_nothing() {
    for engine in ["natural", "env", "steps"] {
        let session = format!(":dialect applicative\n:engine {engine}\n(letrec f ≡ λf.f + 1 in f) 2");
        assert_eq!(output(&session), "3", "{engine}");
    }
}

#[test]
fn a_runaway_derivation_shows_its_ends_and_the_limit() {
    let replies = support::replies("define up n = up (n + 1)\n:nodes 20000\n:derive eval up 0");
    let last = replies.last().unwrap();
    assert_eq!(last.error().unwrap().code(), abstype::Code::Limit);
    assert!(last.output().contains("⊢ up 0 ⇒ ?") && last.output().lines().count() < 200, "{}", last.output());
}

#[test]
fn a_long_sum_is_too_large_to_show_step_by_step_or_as_a_derivation() {
    let sum = vec!["1"; 12_000].join(" + ");
    for directive in [":derive eval", ":steps", ":graph"] {
        assert_eq!(error(&format!("{directive} {sum}")).code(), abstype::Code::Limit, "{directive}");
    }
}

#[test]
fn a_numeral_inside_a_function_prints_alike_on_every_engine() {
    for engine in ["fast", "natural", "env", "steps", "machine", "denote"] {
        let session = format!(":dialect lambda-bn\n:engine {engine}\n(λy:nat.λx:nat.y) pred(succ(succ(zero)))");
        assert_eq!(output(&session), "λx:nat.1 : nat → nat", "{engine}");
    }
}

#[test]
fn unfolding_a_letrec_renames_no_binder_without_need() {
    let term = "letrec z = λx.if x ≤ 0 then λx'.x else z (x - 1) in z 1";
    for engine in ["natural", "env", "steps"] {
        let session = format!(":dialect applicative\n:strategy name\n:engine {engine}\n{term}");
        assert_eq!(output(&session), "λx'.1 - 1", "{engine}");
    }
}

/// The session's derivations, which the checker must accept too.
fn derive_and_check(session: &str) {
    let derived = output(&format!("{session}\n:format outline\n:derive session"));
    let replies = abstype::Session::new().check(&derived);
    assert_eq!(replies.len(), 2, "{derived}");
    for reply in replies {
        assert!(reply.error().is_none(), "{}\n{derived}", reply.error().unwrap());
    }
}

#[test]
fn a_session_may_declare_a_type_again() {
    derive_and_check(
        "abstype t = number with define k = abs(t) 1 end
         abstype t = bool with define j = abs(t) true end
         abstype list(X) = X with define wrap x = abs(list) x end
         ((λx:t@1.x) k, ((λx:t.x) j, (wrap 1, [1])))",
    );
}

#[test]
fn a_session_may_name_a_type_with_a_capital() {
    derive_and_check("abstype T = 1 ∪ T with define k = abs(T) (inl ()) end\n(λx:T.x) k\nabstype T = T@1 with end");
}

#[test]
fn a_session_that_names_an_earlier_definition_has_no_derivation() {
    let refused = error("define a = 1; define a = true; a@1\n:derive session");
    assert!(refused.message().contains("only the latest definition"), "{refused}");
}

#[test]
fn functions_read_back_alike_whatever_they_resemble() {
    let cases = [
        (":dialect pcf\ndefine c = 1", "λx.µc.1", "λx.µc.1 : X ⇒ nat"),
        (":dialect pcf\ndefine f = λn.f n", "λz.µf.λn.f n", "λz.µf.λn.f n : X ⇒ Y ⇒ Z"),
        (":dialect pcf\ndefine f = λn.f n", "f", "λn.f n : X ⇒ Y"),
        (":dialect applicative", "letrec f ≡ λx.x in f", "λx.letrec f ≡ λx.x in x"),
    ];
    for engine in ["fast", "natural", "env", "steps", "machine", "denote"] {
        for (preamble, term, expected) in cases {
            assert_eq!(output(&format!("{preamble}\n:engine {engine}\n{term}")), expected, "{engine}");
        }
    }
}
