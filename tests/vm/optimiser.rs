//! Each rewrite and each layout, where it could show: against an engine that optimises nothing.

use crate::support;

const FUNCTIONS: &str = "define twice f x = f (f x)
define spin n = spin (n + 1)
define compose3 f g h x = f (g (h x))";

#[track_caller]
fn agree(definitions: &str, terms: &[&str]) {
    for (strategy, types) in [("name", "hm"), ("name", "off"), ("value", "off")] {
        let text = format!("{definitions}\n:types {types}\n:strategy {strategy}\n:fuel 20000\n{}", terms.join("\n"));
        let (expected, found) = (support::outcomes(&format!(":engine denote\n{text}")), crate::outcomes(&text));
        let last = |all: &[String]| all[all.len() - terms.len()..].to_vec();
        for ((term, expected), found) in terms.iter().zip(last(&expected)).zip(last(&found)) {
            assert!(!["error[syntax]", "error[scope]"].contains(&&*expected), "`{term}` tests nothing");
            assert_eq!(found.replace("loop", "limit"), expected.replace("loop", "limit"), "`{term}` by {strategy}");
        }
    }
}

#[test]
fn inlining_keeps_values_failures_and_functions() {
    agree(
        FUNCTIONS,
        &[
            "twice twice twice (+ 1) 0",
            "(twice (λx.x), compose3 (λx.x) (λy.y + 1))",
            "foldl (λa x.x) 0 [1, fail, 3]",
            "foldl (+) 0 [1, fail, spin 0]",
            "foldl (λa x.if x = 2 then fail else a + x) (spin 0) [1, 2]",
            "map (const 1) [fail, 2]",
            "(λx.λy.x + y) fail",
            "(λk.map (λx.x * k) (filter (< k) [1, 2, 3])) 3",
            "(λx.(λx.λf.f x) (x + 1) (λy.x * y)) 5",
            "local f x = g x also g x = if x = 0 then c else f (x - 1) also c = d + 1 also d = 1 also e = fail in f 3",
            "(λx.case (inl x) (a.λb.a + b) (a.fail)) 1 2",
            "(λx.x x) (λx.x x)",
        ],
    );
}

#[test]
fn work_is_not_repeated() {
    let slow = "define count n = if n = 0 then 0 else 1 + count (n - 1)\ndefine add a b = a + b\n:fuel 1500";
    for term in [
        "sum (map (add (count 1000)) (range 1 10))",
        "(λc.sum (map (λx.x + c) (range 1 10))) (count 1000)",
        "local f = (λc.λx.x + c) (count 1000) in sum (map f (range 1 10))",
        "local f x = x + c also c = count 1000 in sum (map f (range 1 10))",
    ] {
        assert_eq!(support::outcomes(&format!(":types off\n{slow}\n{term}")).pop().unwrap(), "10055", "{term}");
    }
}

#[test]
fn a_fold_with_a_known_function_takes_constant_space() {
    for (term, expected) in [
        ("foldl (+) 0 (range 1 1000000)", "500000500000"),
        ("foldl max 0 (range 1 1000000)", "1000000"),
        ("define step k a x = a + k * x\nfoldl (step (1 + 1)) 0 (range 1 1000000)", "1000001000000"),
        ("define total f l = foldl f 0 l\ntotal (λa x.a + 1) (range 1 1000000)", "1000000"),
        (
            "local fold f a l = if null l then a else fold f (f a (hd l)) (tl l) in fold (+) 0 (range 1 1000000)",
            "500000500000",
        ),
    ] {
        assert_eq!(support::outcomes(&format!(":types off\n:memory 4M\n{term}")).pop().unwrap(), expected, "{term}");
    }
}

#[test]
fn pairs_read_alike_however_they_are_laid_out() {
    let definitions = "define join a b = if a = 0 then join 1 b else (a, b)
define rest p = if fst p = 0 then rest p else snd p
define third u = case u (z.fst (snd (snd z))) (z.if fst z = 0 then third u else snd z)
define long = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)";
    agree(
        definitions,
        &[
            "long",
            "rest (rest long)",
            "(λ(a, b, c, d, e, f, g, h, i, j, k, l).l * k + i + h) long",
            "(λ(a, b, c, d, e, f, g, h, i, j, k, l).l * k + i + h) (join 1 (rest long))",
            "third (inl (join 1 (join 2 (3, 4))))",
            "third (inl (1, join 2 (3, fail)))",
            "third (inr (1, 2, 3))",
            "third (inl (1, fail))",
            "third (inl (1, 2))",
            "(λu.case u (z.(0, fst z)) (z.(1, snd z))) (hd (map id [inl fail]))",
        ],
    );
}

#[test]
fn unions_read_alike_however_they_are_built() {
    let names: Vec<String> = (0..40).map(|number| format!("C{number}")).collect();
    let clauses: Vec<String> = (0..40).map(|number| format!("place (C{number} n) = n + {number}")).collect();
    let definitions = format!(
        "datatype many = {} number\ndefine {}
define later n u = if n = 0 then u else later (n - 1) u
define which u = case u (a.0) (u.case u (b.1) (u.case u (c.2) (d.3)))",
        names.join(" number | "),
        clauses.join("\n  | ")
    );
    agree(
        &definitions,
        &[
            "map place [C0 100, C1 100, C30 100, C31 100, C32 100, C38 100, C39 100]",
            "[C31 1, C39 2]",
            "map which [inl 0, inr (later 1 (inl 0)), inr (later 1 (inr (later 1 (inr 0)))), inr (inr (inl (inr 0)))]",
            "which (inr (later 1 fail))",
            "which (inr (inr 5))",
        ],
    );
}

#[test]
fn a_second_entry_gives_what_the_first_would() {
    let definitions = "datatype term = Lit number | Flag | Add term term | Pick term term term
datatype value = Int number | Other
define toInt (Int n) = n
define eval (Lit n) = Int n
     | eval Flag = Other
     | eval (Add a b) = Int (toInt (eval a) + toInt (eval b))
     | eval (Pick c a b) = if toInt (eval c) = 0 then eval a else eval b";
    agree(
        definitions,
        &[
            "eval (Add (Pick (Lit 0) (Lit 1) Flag) (Add (Lit 2) (Lit 3)))",
            "eval (Add (Pick (Lit 1) (Lit 1) Flag) (Lit 2))",
            "eval (Pick (Lit 1) (Lit fail) Flag)",
            "eval",
        ],
    );
}

#[test]
fn numbers_cross_the_size_of_four_words() {
    let definitions = "define power b n = if n = 0 then 1 else b * power b (n - 1)
define around f n = map (λk.f (power 2 n + k - 1)) [0, 1, 2]";
    let terms = [62, 63, 125, 126, 127, 128, 188, 189, 250, 251, 252].map(|bits| {
        format!(
            "around (λx.(x + x, 0 - x - 1, x * (0 - 3), x / 7, (0 - x) rem 10, x * x / x, x < x + 1, 0 - x > x)) {bits}"
        )
    });
    agree(definitions, &terms.each_ref().map(String::as_str));
}

#[test]
fn thousands_of_variables_can_be_passed_on() {
    let names: Vec<String> = (0..20_000).map(|number| format!("x{number}")).collect();
    let term = format!("define f = λ{}.{}\nf {}", names.join(" "), names.join(" + "), vec!["1"; names.len()].join(" "));
    for strategy in ["name", "value"] {
        let text = format!(":types off\n:strategy {strategy}\n:memory 150M\n{term}");
        assert_eq!(support::outcomes(&text).pop().unwrap(), "20000");
    }
}
