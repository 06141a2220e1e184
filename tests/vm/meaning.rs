//! Chosen terms for each thing that the compiler does.

use abstype::Code;

use crate::support::error;
use crate::{check, outcomes};

const ABSTYPE: &str = ":dialect abstype";
const BY_VALUE: &str = ":strategy value";

#[test]
fn functions_read_back_as_substitution_leaves_them() {
    check(
        ABSTYPE,
        &[
            ("(λx.λy.x) (1 + 2)", "λy.1 + 2"),
            ("(λx.if x = 3 then λy.x else λy.0) (1 + 2)", "λy.1 + 2"),
            ("define one 1\n(λx.λy.x + one) one", "λy.one + one"),
            ("cons (hd [1])", "λl.abs(list) (inr (pair (hd [1]) l))"),
            ("define add x y = x + y\n(add (2 * 3), 4)", "pair (λy.2 * 3 + y) 4"),
            ("local c 1 in λx.c", "λx.local c 1 in c"),
            ("(λn.{a = σs.n}) (1 + 1)", "{a = σs.1 + 1}"),
            (":values canonical\n(λx.pair x (inl x)) (1 + 2)", "pair (1 + 2) (inl (1 + 2))"),
        ],
    );
    check(BY_VALUE, &[("(λx.λy.x) (1 + 2)", "λy.3"), ("(λx.λy.x) (inl (inr 4), ())", "λy.(inl (inr 4), ())")]);
    check(":dialect pcf", &[("µf.λx.f x", "λx.(µf.λx.f x) x")]);
    check(":dialect applicative", &[("rec λf.f", "λx.rec (λf.f) x")]);
}

#[test]
fn numbers_cross_the_size_of_a_word() {
    let (largest, next) = ("4611686018427387903", "4611686018427387904");
    check(
        &format!("define a {largest}\ndefine b (-{next})"),
        &[
            ("a + 1", next),
            ("a + 1 - 1 = a", "true"),
            ("b - 1", "-4611686018427387905"),
            ("(- b)", next),
            ("b / (-1)", next),
            ("b rem (-1)", "0"),
            ("(a * a) / a", largest),
            ("(λx.pair (x + 1) (x * 2 > x)) a", &format!("pair {next} true")),
            ("1 - (-1073741824)", "1073741825"),
            ("(1 < a + 1, a + 1 ≤ 1)", "pair true false"),
        ],
    );
    check(":dialect pcf", &[(&format!("(3 - {next}, {next} - 1)"), &format!("(0, {largest})"))]);
}

#[test]
fn an_attempt_never_shows() {
    check(
        "define k x y = x\ndefine keep f x = k (k 1 x) (f x)",
        &[
            ("(λn.fst (1, 5 / n)) 0", "1"),
            ("(λn.(n, 5 rem n)) 0", "pair 0 fail"),
            ("define f l = (1, hd l)\nf nil", "pair 1 fail"),
            ("define f r = fst (1, r.a + 1)\n(f {b = 1}, f true)", "pair 1 1"),
            ("define f u = (1, case u (x.fail) (y.5))\nf (inl 1)", "pair 1 fail"),
            ("keep 3 fail", "1"),
        ],
    );
}

#[test]
fn only_what_is_certainly_needed_is_evaluated_early() {
    check(
        ":fuel 10000",
        &[
            ("define f c x = if c then x else 0\nf false fail", "0"),
            ("define f n x = if n = 0 then 1 else f (n - 1) (x + 1)\nf 3 fail", "1"),
            ("define f n x y = if n = 0 then x else f (n - 1) y x\nf 1 fail 2", "2"),
            ("define f x = f x\nf fail", "error[limit]"),
            ("define f x = local x = 1 in x\nf fail", "1"),
            ("define g x = x + x + x\ndefine f g y = g y\nf (λx.1) fail", "1"),
        ],
    );
}

#[test]
fn calls_take_any_number_of_arguments() {
    let names: Vec<String> = (0..20).map(|index| format!("x{index}")).collect();
    let definition = format!("define f {} = {}", names.join(" "), names.join(" - "));
    for (strategy, split) in ["name", "value"].iter().flat_map(|strategy| (0..=20).map(move |split| (strategy, split)))
    {
        let numbers: Vec<String> = (1..=20).map(|number| number.to_string()).collect();
        let (first, rest) = (numbers[..split].join(" "), numbers[split..].join(" "));
        let hidden = "define hide n g = if n = 0 then g else hide (n - 1) g";
        let term = format!("hide 1 (hide 1 f {first}) {rest}");
        check(&format!(":strategy {strategy}\n{definition}\n{hidden}"), &[(&term, "-208")]);
    }
}

#[test]
fn constructors_nest_in_any_order() {
    for strategy in [":strategy name", BY_VALUE] {
        check(
            &format!("{strategy}\nabstype t(X) = X with define wrap abs(t) define open rep(t) end"),
            &[
                ("wrap (wrap (inl (inr (wrap 1))))", "abs(t) (abs(t) (inl (inr (abs(t) 1))))"),
                ("case (open (open (wrap (wrap (inr 2))))) (x.0) (y.y + 1)", "3"),
                ("open nil", "error[stuck]"),
                ("hd (wrap (inr (1, 2)))", "error[stuck]"),
                ("case (wrap (inl 1)) (x.x) (y.y)", "error[stuck]"),
                ("fst (inl (1, 2))", "error[stuck]"),
                ("(inl λx.x) 1", "error[stuck]"),
            ],
        );
    }
    check(ABSTYPE, &[("local u = inl u in case u (v.case v (w.1) (w.2)) (v.3)", "1")]);
}

#[test]
fn a_selection_follows_the_layout() {
    check(
        "define get r = r.b\ndefine set r = r(b ← 9)",
        &[("map get [{a = 1, b = 2}, {b = 3}, set {c = 0, a = 1, b = 2}, {b = 4, a = 5}]", "[2, 3, 9, 4]")],
    );
}

#[test]
fn a_connective_checks_a_call_in_its_right_operand() {
    let definition = "define f n = n > 0 and (if n = 1 then 7 else f (n - 1))";
    check(definition, &[("f 5", "error[stuck]"), ("f 0", "false")]);
}

#[test]
fn errors_point_at_their_terms() {
    for (text, code, line, column) in [
        ("define f x = 10 / x\nf 0", Code::Fail, 2, 14),
        ("define f x = if x then fail else 1\nf true", Code::Fail, 2, 24),
        ("define f x = x\n1 + f 2 3", Code::Stuck, 3, 5),
        ("define f x = fst x\nf 3", Code::Stuck, 2, 14),
        ("define c = 1 + c\nc", Code::Loop, 2, 12),
    ] {
        let error = error(&format!(":types off\n{text}"));
        assert_eq!((error.code(), error.line(), error.column()), (code, line, column), "{text}");
    }
}

#[test]
fn settings_may_change_between_messages() {
    let text = ":dialect lambda-bn\n:types off\ndefine c (λx.true) pred(zero)\nc\n:pred-zero on\nc\n\
                :pred-zero off\nc\n:strategy name\nc";
    assert_eq!(outcomes(text), ["c defined", "error[fail]", "true", "error[fail]", "true"]);
}
