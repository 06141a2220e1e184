//! Each spelling, each level of precedence, and how terms print.

use super::Fixture;
use crate::base::error::Code;
use crate::notation::ParseMode;
use crate::notation::dialect::Dialect;

const TYPED: &[&str] = &["lambda-bool", "lambda-bn"];
const WITH_FIX: &[&str] = &["pcf", "lambda-bool", "lambda-bn"];

/// Each line holds spellings of one term, with `≈` between them. The first is how it prints.
#[track_caller]
fn assert_same(dialects: &[&str], lines: &str) {
    for dialect in dialects {
        let fixture = Fixture::new(dialect);
        let read =
            |text: &str| fixture.term(text).unwrap_or_else(|error| panic!("{dialect}: {text}: {}", error.message));
        for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let spellings: Vec<&str> = line.split(" ≈ ").collect();
            assert_eq!(fixture.printer().print(&read(spellings[0])), spellings[0], "{dialect}");
            for other in &spellings[1..] {
                assert_eq!(read(other), read(spellings[0]), "{dialect}: {other}");
            }
        }
    }
}

#[test]
fn abstractions() {
    let all: Vec<&str> = Dialect::all().iter().map(|dialect| dialect.name.as_str()).collect();
    assert_same(
        &all,
        r"λx.λy.x y ≈ \x.\y.x y ≈ \x -> \y -> x y ≈ λx y.x y ≈ 𝜆x.𝜆y.x y ≈ λa.λb.((a) (b)) ≈ λx.λy.x y -- comment
        λx:A.λy:σ.x ≈ λx:A y:σ.x ≈ λ(x:A) (y:σ).x ≈ \x:A -> \y:σ -> x
        f (λx.x) ≈ f λx.x ≈ f {- a {- nested -} comment -} λx.x // another
        f x y ≈ (f x) y
        f (λx.x) ≈ fλx.x
        λx'.λ_.λaño_2.x' año_2",
    );
    let keywords = &["pcf", "lambda-bool", "lambda-bn", "applicative"];
    assert_same(keywords, "λx.x ≈ fun x -> x ≈ fun x.x ≈ lambda x.x ≈ fun x → x");
}

#[test]
fn fixed_points() {
    assert_same(
        WITH_FIX,
        "µx.f x ≈ μx.f x ≈ mu x.f x ≈ fix x.f x ≈ fix x f x
        µx:A.f x ≈ mu x:A.f x ≈ fix x:A.f x ≈ fix x:A f x
        µf.λx.f x ≈ fixfun f x.f x ≈ fixfun f x -> f x ≈ fix f fun x -> f x",
    );
}

#[test]
fn operators_and_their_precedence() {
    assert_same(
        &["abstype", "applicative"],
        "a - b - c ≈ (a − b) − c ≈ a-b-c
        a - (b - c)
        a + b * c ≈ a + (b × c) ≈ a + b ∗ c
        a / b rem c ≈ (a ÷ b) rem c
        a ≠ b ≈ a != b ≈ a /= b
        a + 1 ≤ b ≈ (a + 1) <= b
        a ≥ b ≈ a >= b
        ¬a = b ≈ ¬(a = b)
        -a * b ≈ (-a) * b
        n - 1 ≈ n -1
        f (-1)
        a - -1
        -(1)
        a + λx.x + b ≈ a + (λx.(x + b))
        (if a then b else c) + 1
        if a then b else c + 1 ≈ if a then b else (c + 1)
        true ≈ True
        false ≈ False",
    );
    assert_same(&["abstype"], "¬a and b or c ≈ ((¬a) ∧ b) ∨ c\nnot a = b ≈ (¬a) = b\n-(f x)");
    assert_same(&["applicative"], "¬a ∧ b ∨ c ⇒ d ⇒ e ≈ (((not a) and b) or c) => (d => e)\n-f x ≈ -(f x)");
    assert_same(&["pcf"], "a − b × c / d ≈ a - ((b * c) ÷ d)\nifz a then b else c + 1");
}

#[test]
fn prefix_forms() {
    assert_same(
        &["abstype"],
        "fst (pair 1 2) ≈ fst pair 1 2 ≈ fst (1, 2) ≈ fst pair num 1 num 2
        if (= n 0) 1 2 ≈ if = n 0 1 2 ≈ if n = 0 then 1 else 2
        pair (-1) (-2) ≈ pair -1 -2 ≈ (-1, num -2)
        if c (-1) 1 ≈ if c -1 1
        - a b ≈ a - b
        -x ≈ (- x)
        map fst l ≈ map (λp.fst p) l
        (+) ≈ λx y.x + y
        (+ 1) ≈ λy.1 + y
        pair 1 (λx.x) ≈ pair 1 λx.x
        + a b c ≈ (a + b) c
        case d (x.+ x 1) (y.f y) ≈ case d x.+ x 1 y.f y
        case d (x.fst x) (y.y) ≈ case d x.fst x y.y
        if (if a b c) then d else e ≈ if if a b c then d else e
        if if a then b else c then d else e ≈ if (if a b c) d e
        if local x (if a b c) in x then d else e ≈ if local x = if a b c in x then d else e
        if a b (if c then d else e) ≈ if a b if c then d else e
        local f = λx.x in f ≈ local f x = x in f ≈ local f λx.x in f ≈ local f x ≡ x in f
        local c -1 in c ≈ local c = -1 in c
        local e = x = 1 in e ≈ local e (x = 1) in e
        local a = b also b = a in a
        [a, b] ≈ cons a (cons b nil) ≈ [a, b,]
        [] ≈ nil
        abs(box) (r(a ← 1)) ≈ abs(box) r(a <- 1)
        rep(box@1) x",
    );
}

#[test]
fn records_and_objects() {
    assert_same(
        &["abstype", "pcf"],
        "f r·a ≈ f (r.a)
        r.a#b(c ← 1).d ≈ (((r·a)#b)(c <- 1))·d
        {a = 1, b = σs.s#a} ≈ {a ≡ σt.1, b = sigma s.s#a} ≈ {a = 1, b = σ s.s#a}
        o(a ← σs.1) ≈ o(a <- sigma s.1)
        {}",
    );
}

#[test]
fn unary_numbers() {
    assert_same(
        TYPED,
        "succ(succ(zero)) ≈ 2 ≈ Succ(Succ(Zero)) ≈ succ(1)
        isZero(pred(n)) ≈ iszero(Pred(n)) ≈ IsZero (pred (n))
        f pred(n) ≈ f (pred(n))",
    );
    assert_same(&["lambda-bool"], "tt ≈ true ≈ True\nff ≈ false\nlet x = 1 in x × x ≈ let x ≡ 1 in x * x");
    assert_same(&["lambda-bn"], "true ≈ tt\nfalse ≈ ff");
}

#[test]
fn tuples_and_patterns() {
    assert_same(
        &["applicative"],
        "⟨a, b⟩ ≈ (a, b) ≈ <a, b> ≈ 〈a, b〉 ≈ < a, b >
        ⟨a⟩ ≈ (a,) ≈ <a>
        ⟨⟩ ≈ () ≈ <>
        f ⟨a, ⟨b, c⟩⟩ x ≈ f <a, <b, c>> x
        ⟨a > -1, b < c⟩ ≈ <a > -1, b < c>
        ⟨-1, 2⟩ ≈ <-1, 2>
        ⟨a < b, c > d⟩ ≈ (a < b, c > d) ≈ (a<b, c>d)
        x < -1 ≈ x<-1
        t.1.0 ≈ (t.1).0
        λ⟨a, ⟨b, c⟩⟩.a b ≈ λ(a, (b, (c))).a b ≈ λt.(λa.λu.(λb.λc.a b) u.0 u.1) t.0 t.1
        let x ≡ 1, ⟨y, z⟩ ≡ p in x ≈ (λx.λ⟨y, z⟩.x) 1 p ≈ let x = 1, <y, z> = p in x
        letrec f ≡ λx.h x, h ≡ λx.f x in f ≈ letrec f x = h x, h = \\x.f x in f
        rec e n ≈ (rec e) n
        error typeerror",
    );
}

#[test]
fn rows_of_substitutions() {
    for dialect in ["abstype", "lambda"] {
        let fixture = Fixture::new(dialect);
        let read = |text: &str| {
            fixture.parse(text, ParseMode::Substitution, |parser, tokens| parser.term(tokens)).expect(text)
        };
        for other in ["x[y/x][z/y]", "x [y/x] [z/y]", "x{x := y}{y := z}", "[z/y][y/x]x", "[z/y] [y/x] x"] {
            assert_eq!(read(other), read("(x[y/x])[z/y]"), "{other}");
        }
    }
}

#[test]
fn types() {
    let cases = [
        ("abstype", "A × B × C ∪ D ∪ 1 → bool → number", "((A * (B * C)) U (D + 1)) -> (Bool => nat)"),
        ("abstype", "(A ∪ B) × C", "(A ⊎ B) ∗ C"),
        ("abstype", "(∀X.X) → µX.obj{me: X | Y}", "(forall X. X) ⇒ mu X.obj{me: X | Y}"),
        ("abstype", "box(box@1)", "box (box@1())"),
        ("pcf", "∀X.∀Y.nat ⇒ X × Y", "∀X Y.[Nat → X * Y]"),
        ("lambda-bool", "Bool → Nat", "bool -> nat"),
        ("applicative", "⟨int, bool⟩ → ⟨⟩", "<int, bool> -> <>"),
    ];
    for (dialect, printed, other) in cases {
        let fixture = Fixture::new(dialect);
        let read = fixture.type_term(other, ParseMode::Program).unwrap();
        assert_eq!(fixture.printer().print(&read), printed);
    }
}

#[test]
fn a_word_is_reserved_only_with_its_construct() {
    assert_same(&["lambda"], "λtrue.λpair.λif.λfix.λfun.λlambda.if true pair fix");
    assert_same(&["abstype"], "λfun.λlet.λzero.λsucc.λrec.λmu.λtt.λifz.fun let");
    assert_same(&["pcf"], "λtrue.λpair.λif.λend.λnot.λand.λabs.λcase.not true");
}

#[test]
fn a_construct_of_another_dialect_names_it() {
    let cases = [
        ("abstype", "let x = 1 in x", "`pcf`"),
        ("abstype", "µx.x", "`pcf`"),
        ("abstype", "⟨1, 2, 3⟩", "`applicative`"),
        ("pcf", "1 < 2", "`abstype`"),
        ("pcf", "-1", "`applicative`"),
        ("pcf", "[1]", "`abstype`"),
        ("lambda-bn", "1 × 2", "`lambda-bool`"),
        ("lambda-bn", "let x = 1 in x", "`lambda-bool`"),
        ("lambda-bool", "1 + 2", "`pcf`"),
        ("applicative", "{a = 1}", "`pcf`"),
        ("applicative", "+ 1 2", "`abstype`"),
        ("lambda", "1", "`pcf`"),
        ("lambda", "fun x -> x", "`pcf`"),
    ];
    for (dialect, text, owner) in cases {
        let error = Fixture::new(dialect).term(text).expect_err(text);
        assert!(error.code == Code::Syntax && error.message.contains(owner), "{text}: {}", error.message);
    }
}

#[test]
fn a_hidden_built_in_type_prints_under_another_name() {
    let mut fixture = Fixture::new("abstype");
    fixture.globals.declare_type("bool".into(), &[], crate::base::source::Span::UNKNOWN);
    let read = fixture.type_term("Bool → bool", ParseMode::Program).unwrap();
    assert_ne!(read[0], read[1]);
    assert_eq!(fixture.printer().print(&read), "Bool → bool");
}
