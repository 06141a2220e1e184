//! The accumulator machine, the denotational equations, and the directives that show them.

pub mod support;

use abstype::Code;
use support::{error, outcomes, output};

const BOTH: [&str; 2] = ["machine", "denote"];
const FACT: &str = "µf.λn.ifz n then 1 else n × f (n − 1)";

/// Checks the outcome of each message on both engines, with types off.
#[track_caller]
fn check(settings: &str, cases: &[(&str, &str)]) {
    for engine in BOTH {
        for (text, expected) in cases {
            let found = outcomes(&format!("{settings}\n:types off\n:engine {engine}\n{text}"));
            assert_eq!(found.last().map(String::as_str), Some(*expected), "`{text}` on {engine}, with {settings}");
        }
    }
}

/// The lines of what a directive prints, with single spaces and without the rules of its tables.
fn lines(text: &str) -> Vec<String> {
    let squeezed = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    output(text).lines().map(squeezed).filter(|line| !line.is_empty() && !line.starts_with('─')).collect()
}

#[test]
fn pcf_by_value_needs_only_the_thirteen_instructions() {
    let term = format!("let x = µy.y + 1 in ({FACT}) ((λz.z / 2) x)");
    let listing = output(&format!(":dialect pcf\n:compile {term}"));
    let mut words: Vec<&str> = listing.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    words.sort();
    words.dedup();
    let thirteen = "Add Apply Div Extend Ldi Mkclos Mult Popenv Push Pushenv Search Sub Test";
    assert_eq!(words.join(" "), thirteen);
}

#[test]
fn further_instructions_cover_the_other_constructs() {
    for (settings, term, listing) in [
        (":dialect pcf", "fst (1, 2)", "Ldi 1; Push; Ldi 2; Mkpair; Fst"),
        (":dialect pcf", "{a = 1}(a ← 2)·a", "Ldi 1; Mkrecord(a); Push; Ldi 2; Update a; Select a"),
        (":dialect pcf", "{a = σs.1}#a", "Pushenv; Mkclos(Ldi 1); Mkobject(a); Push; Method a; Apply; Popenv"),
        (":dialect lambda-bn", "λn:nat.isZero(pred(n))", "Mkclos(Search 0; Pred; Iszero)"),
        (
            ":dialect applicative",
            "⟨true ∧ false, error⟩.1",
            "Ldb false; Push; Ldb true; And; Push; Fail; Mktuple 2; Proj 1",
        ),
        (":dialect abstype", "and true false", "Ldb true; Branch(Ldb false; Checkbool, Ldb false)"),
        (":dialect abstype", "local c 1 in c", "Pushenv; Extendrec(Ldi 1); Search 0; Force; Popenv"),
        (
            ":dialect abstype",
            "(λx.x) (1 + 2)",
            "Pushenv; Mkthunk(Ldi 2; Push; Ldi 1; Add); Push; Mkclos(Search 0; Force); Apply; Popenv",
        ),
        (":dialect pcf\ndefine a 1\ndefine b a", "b", "Global b\nwhere b = Global a\n      a = Ldi 1"),
    ] {
        assert_eq!(output(&format!("{settings}\n:compile {term}")), listing, "{term}");
    }
}

#[test]
fn states_show_the_four_registers_at_each_transition() {
    assert_eq!(
        lines(":dialect pcf\n:states (λx.x + 1) 2"),
        [
            "step accumulator stack environment code",
            "0 0 [] [] Pushenv; Ldi 2; Push; Mkclos(i1); …",
            "1 0 [[]] [] Ldi 2; Push; Mkclos(i1); Apply; …",
            "2 2 [[]] [] Push; Mkclos(i1); Apply; Popenv",
            "3 2 [2, []] [] Mkclos(i1); Apply; Popenv",
            "4 ⟨i1, []⟩ [2, []] [] Apply; Popenv",
            "5 ⟨i1, []⟩ [[]] [⟨i1, []⟩, 2] Ldi 1; Push; Search 0; Add; …",
            "6 1 [[]] [⟨i1, []⟩, 2] Push; Search 0; Add; Popenv",
            "7 1 [1, []] [⟨i1, []⟩, 2] Search 0; Add; Popenv",
            "8 2 [1, []] [⟨i1, []⟩, 2] Add; Popenv",
            "9 3 [[]] [⟨i1, []⟩, 2] Popenv",
            "10 3 [] []",
            "where i1 = Ldi 1; Push; Search 0; Add",
        ]
    );
}

#[test]
fn states_are_kept_when_the_machine_fails_or_goes_on_too_long() {
    for (text, code, rows) in [(":states 1 / 0", Code::Fail, 4), (":shown 20\n:states µx.x", Code::Limit, 21)] {
        let reply = support::last_reply(&format!(":dialect pcf\n{text}"));
        assert_eq!(reply.error().map(|error| error.code()), Some(code));
        assert_eq!(reply.output().lines().filter(|line| line.starts_with(|c: char| c.is_ascii_digit())).count(), rows);
    }
}

#[test]
fn a_run_counts_the_transitions_that_states_shows() {
    let term = "(fixfun f n.ifz n then 7 else f (n − 1)) 3";
    let shown = lines(&format!(":dialect pcf\n:states {term}"));
    let transitions: u64 = shown.iter().filter_map(|line| line.split(' ').next()?.parse().ok()).max().unwrap();
    let run = |fuel| outcomes(&format!(":dialect pcf\n:engine machine\n:fuel {fuel}\n{term}"));
    assert_eq!(run(transitions), ["7 : nat"]);
    assert_eq!(run(transitions - 1), ["error[limit]"]);
}

#[test]
fn functions_read_back_as_substitution_leaves_them() {
    check(
        ":dialect pcf",
        &[
            ("(λx.λy.x) (1 + 2)", "λy.3"),
            ("(λx.λy.x) (1, {a = 2})", "λy.(1, {a = 2})"),
            ("µf.λx.f x", "λx.(µf.λx.f x) x"),
            ("(µf.λx.(λg.λy.g) f) 0", "λy.λx.(λg.λy.g) (µf.λx.(λg.λy.g) f)"),
            ("µp.let a = 1 in λx.p a", "λx.(µp.let a = 1 in λx.p a) 1"),
            ("(λn.{a = σs.n, b = σs.s#a}(b ← σt.n + n)) 4", "{a = σs.4, b = σt.4 + 4}"),
            ("define k 1\n(λx.λy.k + x) k", "λy.k + 1"),
        ],
    );
    check(
        ":dialect pcf\n:strategy name",
        &[
            ("(λx.ifz x then 0 else λy.x) (1 + 2)", "λy.1 + 2"),
            ("(λa.(λx.ifz x then 0 else λy.x) (a + a)) (1 + 2)", "λy.1 + 2 + (1 + 2)"),
            ("(µf.λx.(λg.λy.g) f) 0", "λy.µf.λx.(λg.λy.g) f"),
            (":values canonical\n(λx.(x, x + 1)) (1 + 2)", "(1 + 2, 1 + 2 + 1)"),
        ],
    );
    check(
        ":dialect abstype",
        &[
            ("local c 1 in λx.c", "λx.local c 1 in c"),
            ("local f λx.f x in f", "λx.(local f λx.f x in f) x"),
            ("(λn.local a b also b n in λx.b) 5", "λx.local a b also b 5 in b"),
        ],
    );
    check(
        ":dialect applicative",
        &[
            ("letrec f ≡ λx.f x in f", "λx.letrec f ≡ λx.f x in f x"),
            ("rec (λf.λn.f)", "λn.λx.rec (λf.λn.f) x"),
            (":strategy normal\nrec (λf.λn.f)", "λn.rec (λf.λn.f)"),
        ],
    );
}

#[test]
fn a_value_of_the_wrong_kind_is_stuck() {
    let stuck = |terms: &[&'static str]| terms.iter().map(|term| (*term, "error[stuck]")).collect::<Vec<_>>();
    for strategy in ["name", "value"] {
        let terms = ["1 2", "fst 1", "case 1 (x.1) (y.2)", "not 1", "-true", "and true 1", "or 1 true", "= true true"];
        check(&format!(":strategy {strategy}"), &stuck(&terms));
        let terms = ["{a = σs.1}·a", "{a = σs.1}(a ← 2)", "{a = 1}(a ← σs.2)", "{a = 1}(b ← 2)", "{a = 1}#a"];
        check(&format!(":strategy {strategy}"), &stuck(&terms));
        let types = "abstype a = number with define x abs(a) 1 end\nabstype b = number with define y rep(b) end\ny x";
        check(&format!(":strategy {strategy}"), &stuck(&[types]));
    }
    check(":dialect applicative\n:strategy normal", &[("true ∧ 3", "3"), ("⟨1⟩.99999999999999999999", "error[stuck]")]);
}

#[test]
fn an_error_points_at_the_term_that_raised_it() {
    for engine in BOTH {
        let found = error(&format!(":engine {engine}\n1 + (2 + 3 / 0)"));
        assert_eq!((found.code(), found.line(), found.column()), (Code::Fail, 2, 10), "{engine}");
    }
}

#[test]
fn the_equations_keep_err_tyerr_and_bottom_apart_and_in_order() {
    for (term, outcome) in [
        ("error + typeerror", "error[fail]"),
        ("typeerror + error", "error[stuck]"),
        ("true + error", "error[stuck]"),
        ("1 error", "error[stuck]"),
        ("0 ∧ error", "error[stuck]"),
        ("false ∧ error", "error[fail]"),
        ("(λx.typeerror) error", "error[fail]"),
        ("⟨error, typeerror⟩", "error[fail]"),
        (":strategy normal\n(λx.typeerror) error", "error[stuck]"),
        (":strategy normal\n⟨error, typeerror⟩", "⟨error, typeerror⟩"),
        (":strategy normal\nrec (λx.x) + error", "error[loop]"),
    ] {
        assert_eq!(outcomes(&format!(":dialect applicative\n:engine denote\n{term}")), [outcome], "{term}");
    }
}

#[test]
fn the_equations_prove_that_a_value_which_needs_itself_is_bottom() {
    for text in ["define a = a + 1\na", "local c c in c", "define p = pair (fst p) 1\nfst p", ":dialect pcf\nµx.x + 1"]
    {
        assert_eq!(error(&format!(":dialect abstype\n:engine denote\n{text}")).code(), Code::Loop, "{text}");
    }
}

#[test]
fn tail_calls_run_in_constant_space() {
    let small = ":memory 100KiB";
    check(
        &format!(":dialect pcf\n{small}"),
        &[
            ("(fixfun f n.ifz n then 7 else let m = n − 1 in f m) 30000", "7"),
            ("{go = σs.λn.ifz n then 7 else s#go (n − 1)}#go 30000", "7"),
        ],
    );
    check(
        &format!(":dialect applicative\n{small}"),
        &[
            (
                "letrec e ≡ λn.if n = 0 then true else o (n - 1), o ≡ λn.if n = 0 then false else e (n - 1) in e 30000",
                "true",
            ),
            ("rec (λf.λn.if n = 0 then 7 else f (n - 1)) 30000", "7"),
        ],
    );
    let count = "define count n = case (if n = 0 then inl () else inr n) (z.7) (m.count (m - 1))\ncount 30000";
    check(&format!(":strategy value\n{small}"), &[(count, "7")]);
    let by_name = format!(":engine denote\n{small}\ndefine down n = n = 0 or down (n - 1)\ndown 30000");
    assert_eq!(output(&by_name), "true : bool");
}

#[test]
fn fuel_memory_and_time_end_an_endless_run() {
    for limit in [":fuel 1000", ":memory 1MiB", ":timeout 0.05"] {
        check(&format!(":dialect pcf\n{limit}"), &[("(fixfun f n.1 + f n) 0", "error[limit]")]);
    }
    check(":strategy value\n:memory 1MiB", &[("define grow l = grow (cons 1 l)\ngrow nil", "error[limit]")]);
}

#[test]
fn deep_recursion_data_and_terms_leave_the_native_stack_alone() {
    let nested = format!("{}0{}", "(λx.x + 1) (".repeat(3000), ")".repeat(3000));
    let sum = vec!["1"; 30_000].join(" + ");
    check(
        ":dialect pcf",
        &[
            ("(fixfun f n.ifz n then 0 else 1 + f (n − 1)) 200000", "200000"),
            ("fst ((fixfun f n.ifz n then 0 else (n, f (n − 1))) 200000)", "200000"),
            (&nested, "3000"),
            (&sum, "30000"),
        ],
    );
    for engine in BOTH {
        let wrapped = "(fixfun f n.λg.ifz n then g else f (n − 1) (λy.g)) 50000 0";
        assert!(output(&format!(":dialect pcf\n:types off\n:engine {engine}\n{wrapped}")).starts_with("λy.λy.λy."));
    }
    let listing = output(&format!(":dialect pcf\n:compile {}0", "λx.".repeat(5000)));
    assert_eq!(listing, format!("{}Ldi 0{}", "Mkclos(".repeat(5000), ")".repeat(5000)));
}

#[test]
fn a_shared_value_is_read_back_once() {
    for engine in BOTH {
        let doubled = "(fixfun f n.λg.ifz n then g else f (n − 1) (λy.g g)) 200 0";
        let text = format!(":dialect pcf\n:types off\n:engine {engine}\n{doubled}");
        assert!(output(&text).contains('…'), "{engine}");
    }
}

#[test]
fn a_chain_approximates_factorial_one_argument_at_a_time() {
    let table = [
        "0 1 2 3 4 5",
        "F⁰⊥ ⊥ ⊥ ⊥ ⊥ ⊥ ⊥",
        "F¹⊥ 1 ⊥ ⊥ ⊥ ⊥ ⊥",
        "F²⊥ 1 1 ⊥ ⊥ ⊥ ⊥",
        "F³⊥ 1 1 2 ⊥ ⊥ ⊥",
        "F⁴⊥ 1 1 2 6 ⊥ ⊥",
        "F⁵⊥ 1 1 2 6 24 ⊥",
        "F⁶⊥ 1 1 2 6 24 120",
        "limit 1 1 2 6 24 120",
    ];
    let body = "λn.if n = 0 then 1 else n * f (n - 1)";
    for strategy in ["name", "value"] {
        for (dialect, text) in [
            ("pcf", format!(":chain {FACT}")),
            ("pcf", format!("define Fact = {FACT}\n:chain Fact")),
            ("pcf", format!(":chain let f = {FACT} in f 3")),
            ("applicative", format!(":chain rec (λf.{body})")),
            ("applicative", format!(":chain letrec f ≡ {body} in f 10")),
            ("abstype", format!(":chain local f {body} in f")),
            ("abstype", format!("define f {body}\n:chain f")),
        ] {
            assert_eq!(lines(&format!(":dialect {dialect}\n:strategy {strategy}\n{text}"))[1..], table, "{text}");
        }
    }
}

#[test]
fn a_chain_takes_its_arguments_from_the_type() {
    let power = lines(":dialect pcf\n:chain µf.λn.λp.ifz p then 1 else n × f n (p − 1)");
    assert_eq!(power[1], "0 0 0 1 0 2 1 0 1 1 1 2 2 0 2 1 2 2");
    assert_eq!(power[4], "F²⊥ 1 0 ⊥ 1 1 ⊥ 1 2 ⊥");
    let booleans = lines(":dialect lambda-bool\n:chain µf.λb.if b then pred(0) else f tt");
    assert_eq!(booleans[1..4], ["ff tt", "F⁰⊥ ⊥ ⊥", "F¹⊥ ⊥ error"]);
    let tuples = lines(":dialect applicative\n:chain letrec g ≡ λ⟨a, b⟩.if b = 0 then a else g ⟨b, a rem b⟩ in g");
    assert!(tuples[1].starts_with("⟨0, 0⟩ ⟨0, 1⟩"), "{tuples:?}");
    assert_eq!(error("define size l = if null l then 0 else 1 + size (tl l)\n:chain size").code(), Code::Type);
    assert_eq!(error(":chain 1 + 2").code(), Code::Syntax);
}

#[test]
fn a_chain_shows_streams_errors_and_mutual_definitions() {
    assert_eq!(lines("define ones cons 1 ones\n:chain ones")[2..5], ["F⁰⊥ ⊥", "F¹⊥ cons 1 ⊥", "F²⊥ cons 1 (cons 1 ⊥)"]);
    assert_eq!(lines(":dialect applicative\n:strategy normal\n:chain rec (λs.⟨0, s⟩)")[4], "F²⊥ ⟨0, ⟨0, ⊥⟩⟩");
    let mixed =
        "letrec g ≡ λn.if n = 0 then error else if n = 1 then typeerror else if n < 4 then g (n - 2) else g n in g";
    let rows = lines(&format!(":dialect applicative\n:chain {mixed}"));
    assert_eq!(rows[3..6], ["F¹⊥ err tyerr ⊥ ⊥ ⊥ ⊥", "F²⊥ err tyerr err tyerr ⊥ ⊥", "limit err tyerr err tyerr ? ?"]);
    let parity = "define even n = n = 0 or odd (n - 1) also odd n = n ≠ 0 and even (n - 1)\n:chain odd";
    assert_eq!(lines(parity)[5], "F²⊥ false true ⊥ ⊥ ⊥ ⊥");
}

#[test]
fn a_chain_ends_at_the_depth_asked_for_and_honours_the_limits() {
    assert_eq!(lines(&format!(":dialect pcf\n:depth 1\n:chain ({FACT}) 3"))[2..], ["F⁰⊥ ⊥", "F¹⊥ ⊥", "limit 6"]);
    let endless = lines(":dialect pcf\n:fuel 1000\n:chain µf.λx.f x");
    assert_eq!(
        endless[5..],
        ["limit ? ? ? ? ? ?", "? marks what gave no value in 1,000 steps; `--fuel` sets how many"]
    );
    assert_eq!(error(":dialect pcf\n:fuel 1000000000000\n:timeout 0.05\n:chain µf.λx.f x").code(), Code::Limit);
}

#[test]
fn a_construct_from_a_rule_file_or_a_free_variable_is_refused() {
    let rules = support::root().join("sessions/courses/lazy-pairs.ron");
    for directive in ["compile", "states", "chain"] {
        let text = format!(":dialect lambda-bool\n:extend {}\n:{directive} µx.fst(pair(tt, x))", rules.display());
        assert!(error(&text).message().starts_with("`fst` comes from a rule file"), "{directive}");
    }
    assert_eq!(error(":dialect lambda\n:compile λx.y").code(), Code::Scope);
}

#[test]
fn a_table_leaves_out_a_huge_number() {
    let squared = (0..16).fold("3".to_owned(), |term, _| format!("(λx.x × x) ({term})"));
    let rows = lines(&format!(":dialect pcf\n:states {squared}"));
    assert!(rows.iter().any(|row| row.ends_with(" … [] []")), "{rows:?}");
}
