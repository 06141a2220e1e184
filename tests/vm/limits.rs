//! Memory, fuel, recovery after an error, and programs at the limits of size.

use crate::outcomes;
use crate::support::{self, error, output};

const COUNT: &str = "define count n = if n = 0 then 0 else 1 + count (n - 1)";

fn last(text: &str) -> String {
    support::outcomes(&format!(":types off\n{text}")).pop().unwrap()
}

#[test]
fn loops_and_consumed_lists_take_constant_space() {
    for (term, expected) in [
        ("sum (map (λx.x * 2) (filter (λx.x rem 2 = 0) (range 1 1000000)))", "500001000000"),
        ("all (λx.x > 0) (range 1 2000000)", "true"),
        ("foldr (λx rest.if x > 0 then rest else 0) 1 (range 1 2000000)", "1"),
        ("local go acc n = if n = 0 then acc else go (acc + n) (n - 1) in go 0 2000000", "2000001000000"),
        ("local l = range 1 1000000 in pair (length l) λx.x", "pair 1000000 λx.x"),
    ] {
        let found = last(&format!(":memory 4M\n{term}"));
        assert_eq!(found.replace(['(', ')'], ""), expected, "{term}");
    }
}

#[test]
fn recursion_is_limited_by_memory_alone() {
    assert_eq!(last(&format!("{COUNT}\ncount 10000000")), "10000000");
    assert_eq!(last("foldr (+) 0 (range 1 1000000)"), "500000500000");
}

#[test]
fn endless_growth_ends_at_the_memory_limit() {
    for term in [
        "local f n = 1 + f n in f 0",
        "local f l = f (cons l l) in f nil",
        "local f n l = if n < 0 then l else f (n * 3) (cons n l) in f 1 nil",
        "length naturals",
    ] {
        let text = format!(":types off\n:memory 8M\ndefine naturals = cons 0 (map (+ 1) naturals)\n{term}");
        assert!(error(&text).message().contains("`--memory`"), "{term}");
        assert_eq!(last(&format!("{text}\nnth 3 naturals")), "3");
    }
}

#[test]
fn a_constant_is_computed_once_and_outlives_an_interruption() {
    let text = format!(":types off\n{COUNT}\ndefine c = count 500\ndefine d = count 600\nc\n:fuel 100\nc\nd\nc + 1");
    assert_eq!(outcomes(&text)[3..], ["500", "500", "error[limit]", "501"]);
}

#[test]
fn a_second_try_behaves_like_the_first() {
    let start = format!(":types off\n{COUNT}\ndefine p = pair (count 300) (1 / count 0)\ndefine c = c + 1");
    let tries = ":fuel 100\nfst p\nfst p\n:fuel 1000\nfst p\nsnd p\nsnd p\nc\nc\np";
    let expected = [
        "error[limit]",
        "error[limit]",
        "300",
        "error[fail]",
        "error[fail]",
        "error[loop]",
        "error[loop]",
        "pair 300 fail",
    ];
    assert_eq!(outcomes(&format!("{start}\n{tries}"))[3..], expected);
}

#[test]
fn time_is_limited() {
    assert!(error(":timeout 0.05\nlocal f x = f x in f 1").message().contains("`--timeout`"));
}

#[test]
fn long_programs_compile() {
    let items = |item: &str, separator| vec![item; 70_000].join(separator);
    for strategy in ["name", "value"] {
        let start = format!(":strategy {strategy}\n{COUNT}");
        assert_eq!(last(&format!("{start}\n(λx.{}) 1", items("x", " + "))), "70000");
        assert_eq!(last(&format!("{start}\n(λx.sum [{}]) 1", items("count x", ", "))), "70000");
        assert_eq!(last(&format!("{start}\ndefine i x = x\n{} 1", items("i", " "))), "1");
        let tuple = format!(":dialect applicative\n:strategy {strategy}\n(λf.⟨{}, 7⟩.70000) λx.x", items("f 1", ", "));
        assert_eq!(last(&tuple), "7");
    }
}

#[test]
fn deep_programs_compile() {
    let depth = 3_000;
    for (open, close, expected) in [
        ("if x = 1 then ", " else 0", 1),
        ("(x + ", ")", depth + 1),
        ("local x = x0 + 0 in ", "", 1),
        ("fst (", ", x)", 1),
    ] {
        for strategy in ["name", "value"] {
            let term = format!("(λx0 x.{}x{}) 1 1", open.repeat(depth), close.repeat(depth));
            assert_eq!(last(&format!(":strategy {strategy}\n{term}")), expected.to_string(), "{open}");
        }
    }
}

#[test]
fn a_long_chain_of_definitions_compiles() {
    let chain = |each: fn(usize) -> String| (1..=20_000).map(each).collect::<String>();
    let constants = chain(|n| format!("define c{n} = c{} + 1\n", n - 1));
    assert_eq!(output(&format!("define c0 = 0\n{constants}c20000")), "20000 : number");
    let functions = chain(|n| format!("define f{n} x = f{} (x + 1)\n", n - 1));
    assert_eq!(output(&format!("define f0 x = x\n{functions}f20000 0")), "20000 : number");
}
