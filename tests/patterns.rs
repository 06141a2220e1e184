//! Constructors, patterns, tuples, `where` and strings: what they stand for, how they print, and their notes.

pub mod support;

use abstype::{Code, Session};
use fastrand::Rng;
use support::{abstype_in, folder_with, last_reply, outcome, outcomes, output};

const SHAPE: &str = "datatype shape = Dot | Box number number\n";

fn note(text: &str) -> String {
    last_reply(text).note().unwrap_or_default().to_owned()
}

#[test]
fn the_core_has_no_notation_left() {
    assert_eq!(output(":core (1, 2, 3)"), "(1, (2, 3))");
    assert_eq!(output(":core 1 :: [2] ++ []"), "cons 1 (append (cons 2 nil) nil)");
    assert_eq!(output(":core \"a\""), "stringFromList (cons 97 nil)");
    assert_eq!(output(":core λ(a, b).a + b"), "λx.fst x + snd x");
    assert_eq!(output(&format!("{SHAPE}:core Dot")), "define Dot abs(shape) (inl ())");
}

#[test]
fn what_a_function_prints_reads_back() {
    for function in [
        "λs.case s of Dot → 0 | Box w _ → w",
        "λ(a, b, c).a :: b ++ c",
        "λl.case l of [] → \"a\\\"b\" | [x] → x | _ → \"\"",
        "λx y.case (x, y) of (0, true) → (case x of 1 → 2 | _ → 3) | _ → 4",
        "λn.(a + b where (a, b) = (n, 1))",
        "(10 -)",
    ] {
        let printed = output(&format!("{SHAPE}{function}"));
        let again = printed.rsplit_once(" : ").unwrap().0;
        assert_eq!(output(&format!("{SHAPE}{again}")), printed);
        assert!(!printed.contains("rep("), "{printed}");
    }
}

#[test]
fn missing_and_unreachable_cases_draw_notes() {
    assert!(note(&format!("{SHAPE}define f Dot = 0")).contains("leaves out `(Box _ _)`"));
    assert!(note("define f [] = 0 | f [x] = x").contains("leaves out `(_ :: _ :: _)`"));
    assert!(note("define f n = 0 | f 1 = 1").contains("`1` is never reached"));
    assert!(note(&format!("{SHAPE}λs.case s of Dt → 0 | Box _ _ → 1")).contains("`Dt` is no constructor"));
    assert_eq!(note(&format!("{SHAPE}define f Dot = 0 | f _ = 1")), "");
}

#[test]
fn three_habits_keep_their_meaning_and_draw_notes() {
    assert_eq!(output("filter (> 2) [1, 2, 3]"), "[1] : list(number)");
    assert!(note("filter (> 2) [1, 2, 3]").contains("2 > "));
    assert_eq!(output("define fact 0 = 1"), "fact : bool");
    assert!(note("define fact 0 = 1").contains("`0 = 1`"));
    assert!(note(":dialect lambda; λx.xx").contains("x x"));
    assert!(note(":dialect lambda; λxy.x").contains("λx y"));
    assert_eq!(note("map (+ 1) [1]"), "");
}

#[test]
fn the_definitions_of_a_where_come_in_any_order_and_are_polymorphic() {
    assert_eq!(output("(a, b) where a = i 1 also b = i true also i x = x"), "pair 1 true : number × bool");
    assert_eq!(output("e 4 where e 0 = true | e n = o (n - 1) also o 0 = false | o n = e (n - 1)"), "true : bool");
    assert_eq!(output("local (a, b) = (1, fail) also (p, _) = (a + 1, 0) in p"), "2 : number");
}

#[test]
fn a_where_belongs_to_an_arm_only_if_it_stands_within_it() {
    let of_arms = "define f l = case l of\n    [] → z where z = 0\n  | x :: _ → z\n      where z = x\n(f [], f [5])";
    assert_eq!(output(of_arms), "pair 0 5 : number × number");
    let of_all = "define f l = case l of\n    [] → z\n  | x :: _ → x + z\n  where z = 1\n(f [], f [5])";
    assert_eq!(output(of_all), "pair 1 6 : number × number");
}

#[test]
fn lambda_is_a_keyword_only_where_it_is_no_name() {
    assert_eq!(output(":dialect lambda; (lambda x y. x) a b"), "a");
    assert_eq!(output("define lambda r = r; (λr.lambda r.x) {x = 1}"), "1 : number");
}

#[test]
fn a_name_of_the_implicit_library_does_not_renumber_the_users() {
    assert_eq!(output("define max = 1; define max = 2; (max@1, max@0 3 4)"), "pair 1 4 : number × number");
}

#[test]
fn a_file_reports_every_faulty_operation_and_defines_nothing() {
    let block = "abstype t = T number with\n  define a = T true\n  define b = a\n  define c = T (1))\nend";
    assert_eq!(last_reply(block).errors().len(), 2);
    assert!(support::replies(&format!("{block}\nb"))[1].errors()[0].message().contains("its definition failed"));
}

#[test]
fn a_derivation_with_constructors_checks() {
    let text = format!("{SHAPE}define area Dot = 0 | area (Box w h) = w * h\narea (Box 2 3)");
    let folder = folder_with(&[("shapes.sess", &text)]);
    for what in ["eval", "type", "session"] {
        abstype_in(folder.path(), &["derive", what, "shapes.sess", "-o", "out.deriv"], "").success();
        abstype_in(folder.path(), &["check", "out.deriv"], "").success();
    }
}

#[test]
fn a_section_of_less_is_no_bracket_in_a_derivation() {
    let derivation = output(":format outline; :derive eval (<) 1 2 and (1 <) 2 and 2 > 1");
    assert_eq!(Session::new().check(&derivation)[0].output(), "correct");
}

#[test]
fn large_patterns_end_in_a_value_or_a_limit() {
    let items = |item: &str, count| vec![item; count].join(", ");
    let long = format!("case [{}] of [{}] → 1 | _ → 0", items("1", 2_000), items("1", 2_000));
    let deep = format!("(λ{}x{}.1) fail", "(".repeat(3_000), ", _)".repeat(3_000));
    let clause = |at: usize| format!("f {}true true {}= {at}", "_ _ ".repeat(at), "_ _ ".repeat(39 - at));
    let wide = format!("define {}", (0..40).map(clause).collect::<Vec<_>>().join(" | "));
    for text in [long, deep, wide] {
        let reply = last_reply(&text);
        assert!(reply.error().is_none_or(|error| error.code() == Code::Limit), "{}", outcome(&reply));
    }
}

/// A pattern or a value of `datatype t = A | B t | C t t`.
enum Tree {
    /// `_` in a pattern, and `fail` in a value.
    Blank,
    Node(usize, Vec<Tree>),
}

impl Tree {
    fn random(random: &mut Rng, depth: usize, blanks: u8) -> Tree {
        if random.u8(..10) < blanks {
            return Tree::Blank;
        }
        let fields = if depth == 0 { 0 } else { random.usize(..3) };
        Tree::Node(fields, (0..fields).map(|_| Tree::random(random, depth - 1, blanks)).collect())
    }

    fn text(&self, blank: &str) -> String {
        let Tree::Node(head, fields) = self else { return blank.to_owned() };
        fields.iter().fold(format!("({}", ["A", "B", "C"][*head]), |text, field| text + " " + &field.text(blank)) + ")"
    }

    /// Whether the patterns match, from left to right; `None` if that forces a `fail`.
    fn matches(patterns: &[Tree], values: &[Tree]) -> Option<bool> {
        for pair in patterns.iter().zip(values) {
            match pair {
                (Tree::Blank, _) => {}
                (_, Tree::Blank) => return None,
                (Tree::Node(wanted, inner), Tree::Node(found, fields)) => {
                    if wanted != found || !Tree::matches(inner, fields)? {
                        return Some(false);
                    }
                }
            }
        }
        Some(true)
    }
}

#[test]
fn clauses_force_just_what_trying_them_in_order_would() {
    let (mut random, mut session) = (Rng::with_seed(7), Session::new());
    session.run("datatype t = A | B t | C t t");
    let row = |random: &mut Rng, blanks| [(); 2].map(|()| Tree::random(random, 2, blanks));
    for _ in 0..150 {
        let clauses: Vec<[Tree; 2]> = (0..random.usize(2..6)).map(|_| row(&mut random, 4)).collect();
        let written =
            clauses.iter().enumerate().map(|(at, [p, q])| format!("f {} {} = {at}", p.text("_"), q.text("_")));
        let definition = format!("define {}", written.collect::<Vec<_>>().join(" | "));
        assert!(session.run(&definition)[0].error().is_none(), "{definition}");
        for _ in 0..10 {
            let values = row(&mut random, 1);
            let first = clauses.iter().position(|patterns| Tree::matches(patterns, &values) != Some(false));
            let chosen = first.filter(|at| Tree::matches(&clauses[*at], &values).is_some());
            let call = format!("f {} {}", values[0].text("fail"), values[1].text("fail"));
            let expected = chosen.map_or("error[fail]".to_owned(), |at| format!("{at} : number"));
            assert_eq!(outcome(&session.run(&call)[0]), expected, "{definition}; {call}");
        }
    }
}

#[test]
fn strings_print_as_written() {
    assert_eq!(outcomes(r#""a\n\"ñ\""; stringFromNumber (-12)"#), [r#""a\n\"ñ\"" : string"#, r#""-12" : string"#]);
}

#[test]
fn a_misspelt_constructor_and_haskell_s_signs_are_pointed_out() {
    assert!(note(&format!("{SHAPE}define f (Box _ _) = 1 | f Dt = 0")).contains("`Dt` is no constructor"));
    assert!(support::error("define f (x:xs) = x").to_string().contains("`x :: xs`"));
    assert!(support::error("data colour = Red | Green").to_string().contains("`datatype`"));
}
