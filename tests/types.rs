//! Type inference: principal types, errors, the five systems, `:infer`, `:unify` and the limits.

pub mod support;

use abstype::{Code, Session};
use support::{error, last_reply, outcome, output};

const REFUSED: &str = "error[type]";

/// After `preamble`, `:type` gives each query its answer.
#[track_caller]
fn check(preamble: &str, cases: &[(&str, &str)]) {
    let mut session = Session::new();
    assert!(session.run(preamble).iter().all(|reply| reply.error().is_none()), "{preamble}");
    for (query, expected) in cases {
        assert_eq!(outcome(&session.run(&format!(":type {query}"))[0]), *expected, "the type of {query}");
    }
}

/// The last message is a type error that shows each of `parts`.
#[track_caller]
fn complains(text: &str, parts: &[&str]) {
    let error = error(text);
    assert_eq!(error.code(), Code::Type, "{error}");
    for part in parts {
        assert!(error.to_string().contains(part), "expected \"{part}\" in\n{error}");
    }
}

/// The rule of each step of unification that the last message shows.
fn rules(text: &str) -> String {
    let names = ["Delete", "Decompose", "Swap", "Elim", "Clash", "Occurs-Check"];
    let reply = last_reply(text);
    let words = reply.output().lines().filter_map(|line| line.split(' ').next());
    words.filter(|word| names.contains(word)).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn shows(text: &str, lines: &[&str]) {
    let output = output(text);
    for line in lines {
        assert!(output.contains(line), "expected \"{line}\" in\n{output}");
    }
}

#[test]
fn principal_types() {
    check(
        "",
        &[
            ("λf.λg.λx.f x (g x)", "(X → Y → Z) → (X → Y) → X → Z"),
            ("λa b c d e.a", "X → Y → Z → X4 → X5 → X"),
            ("λu.case u (x.inr x) (y.inl y)", "X ∪ Y → Y ∪ X"),
            ("λp.(snd p, fst p)", "X × Y → Y × X"),
            ("fail", "X"),
            ("[[], [1]]", "list(list(number))"),
            ("λx.x x", REFUSED),
            ("λx.[x, [x]]", REFUSED),
            ("true = true", REFUSED),
        ],
    );
}

#[test]
fn a_list_is_typed_by_the_cons_and_nil_in_scope() {
    check(
        "",
        &[
            ("local cons = pair in local nil = () in [1, true]", "number × bool × 1"),
            ("λcons nil.[1, 2]", "(number → X → X) → X → X"),
            ("local cons x = x in local nil = 1 in [λy.true]", "bool"),
        ],
    );
}

#[test]
fn only_what_the_context_lacks_is_generalised() {
    check(
        "",
        &[
            ("local id x = x in (id 1, id true)", "number × bool"),
            ("λx.local y = x in (y + 1, not y)", REFUSED),
            ("λx.local f y = x y in (f 1, f true)", REFUSED),
            ("λx.local f y = (x, y) in (f 1, f true)", "X → (X × number) × X × bool"),
            ("λr.local f y = r.a in (f 1 + 1, not (f 2))", REFUSED),
            ("local f x = (f 1, f true) in 1", REFUSED),
            ("local f x = g x also g x = x in (f 1, g true)", "number × bool"),
            ("local f x = (g 1, g true) also g x = x in 1", REFUSED),
        ],
    );
}

#[test]
fn a_written_variable_is_fixed() {
    check(
        "define same = λx:σ.x",
        &[
            ("λx:Y.λy.λz.x", "Y → X → Z → Y"),
            ("λx:X.x + 1", REFUSED),
            ("λx:X.λy:Y.if true x y", REFUSED),
            ("(same 1, same true)", "number × bool"),
            ("local id = λx:X.x in id 1", "number"),
            ("λy:X.local id = λx:X.x in id 1", REFUSED),
            ("λy.local f = λx:X.if true x y in f 1", REFUSED),
            ("(λy:X.y, local id = λx:X.x in id 1)", "(X → X) × number"),
            ("λx.x : number → number", "number → number"),
            ("λx.x + 1 : X → X", REFUSED),
            ("f:∀X.X → X ⊢ (f 1, f true)", "number × bool"),
        ],
    );
}

#[test]
fn rows() {
    check(
        "",
        &[
            ("λr.r.b + r.a", "{a: number, b: number | X} → number"),
            ("λr.r(a ← true)", "{a: X | Y} → {a: bool | Y}"),
            (
                "λr s.if r.a (r, s.b) (s, 1)",
                "{a: bool, b: number | X} → {a: bool, b: number | X} → {a: bool, b: number | X} × number",
            ),
            ("if true {a = 1, b = 2} {b = 3, a = 4}", "{a: number, b: number}"),
            ("if true {a = 1} {a = 1, b = 2}", REFUSED),
            ("λr:{a: number | R}.r.b", REFUSED),
            ("λr:{a: number | R}.r(a ← ())", "{a: number | R} → {a: 1 | R}"),
            ("λr.(r.a, r#a)", REFUSED),
            ("λo.o(a ← σs.s#b + 1)", "obj{a: number, b: number | X} → obj{a: number, b: number | X}"),
        ],
    );
}

#[test]
fn tuples_and_recursion_in_applicative() {
    check(
        ":dialect applicative\n:types on",
        &[
            ("λt.t.10 + t.2", "⟨2: int, 10: int | X⟩ → int"),
            ("(λ⟨a, b⟩.⟨b, a⟩) ⟨1, true⟩", "⟨bool, int⟩"),
            ("⟨1, 2⟩.2", REFUSED),
            ("λt.t.0 t", REFUSED),
            ("letrec id x = x in ⟨id 1, id true⟩", "⟨int, bool⟩"),
            ("λf.rec f", "((X → Y) → X → Y) → X → Y"),
            ("⟨error, typeerror⟩", "⟨X, Y⟩"),
        ],
    );
    check(":dialect applicative\n:strategy name", &[("λf.rec f", "(X → X) → X")]);
}

#[test]
fn equal_recursive_types_print_alike() {
    check(
        "define me = {me = σs.s}",
        &[
            ("me", "µX.obj{me: X}"),
            ("{me = σs.{me = σt.s}}", "µX.obj{me: X}"),
            ("{me = σs.me}", "µX.obj{me: X}"),
            ("(me, {me = σs.{me = σt.t}})", "(µX.obj{me: X}) × µX.obj{me: X}"),
            ("if true me {me = σs.{me = σt.s}}", "µX.obj{me: X}"),
            ("λo.o.f o", "(µX.{f: X → Y | Z}) → Y"),
            ("me : obj{me: µY.obj{me: obj{me: Y}}}", "µX.obj{me: X}"),
            ("local o x = {me = σs.s, it = σs.x} in ((o 1)#me#it, (o true)#me#it)", "number × bool"),
            ("λx:µX.X → X.x", REFUSED),
            ("λx:µX.X.x", REFUSED),
            ("λx:µX.{a: number | X}.x", REFUSED),
        ],
    );
}

#[test]
fn a_parameter_may_be_the_rest_of_a_row() {
    let declaration = "abstype named(R) = {name: number | R} with define hide r = abs(named) r end";
    check(
        declaration,
        &[
            ("hide {name = 1, old = true}", "named({old: bool})"),
            ("λx:named(number).x", REFUSED),
            ("λx:named({name: bool}).x", REFUSED),
        ],
    );
    complains("abstype t(R) = {a: 1 | R} × R with define k 1 end", &["both for a type and for the rest of a row"]);
    complains("abstype t(R) = {a: 1 | R} × {b: 1 | R} with define k 1 end", &["two rows that differ"]);
    complains(&format!("{declaration}\nabstype t(R) = named(R) × R with define k 1 end"), &["both for a type"]);
    complains("abstype t = µX.X × X with define k 1 end", &["not through a field"]);
}

#[test]
fn each_system_allows_its_own_polymorphism() {
    let queries = ["let i = λx.x in i i", "(λx.x) [nat]", "let i:∀X.X ⇒ X = λx.x in i i", "λf:∀X.X.f 1 + f"];
    for (system, answers) in [
        ("simple", [REFUSED; 4]),
        ("hm", ["X ⇒ X", REFUSED, REFUSED, REFUSED]),
        ("off", ["X ⇒ X", REFUSED, REFUSED, REFUSED]),
        ("poly", ["X ⇒ X", "nat ⇒ nat", "X ⇒ X", REFUSED]),
        ("systemf", ["X ⇒ X", "nat ⇒ nat", "X ⇒ X", "(∀X.X) ⇒ nat"]),
    ] {
        let cases: Vec<(&str, &str)> = queries.into_iter().zip(answers).collect();
        check(&format!(":dialect pcf\n:types {system}"), &cases);
    }
    check(":dialect lambda-bn\ndefine id = λx.x", &[("id id zero", "nat")]);
}

#[test]
fn system_f() {
    check(
        ":dialect pcf\n:types systemf\ndefine id = λx.x\ndefine self = λx:∀X.X ⇒ X.x [∀X.X ⇒ X] x",
        &[
            ("self", "(∀X.X ⇒ X) ⇒ ∀X.X ⇒ X"),
            ("self id 1", "nat"),
            ("self (λy:Y.y) 1", "nat"),
            ("self (self id)", "∀X.X ⇒ X"),
            ("self (λx.x + 1)", REFUSED),
            ("λg.self g", REFUSED),
            ("λy.self (λx.y)", REFUSED),
            ("λy:X.self (λx:X.x)", REFUSED),
            ("(λf:∀X.∀Y.X ⇒ Y ⇒ X.1) (λa:Z.λb:Z.a)", REFUSED),
            ("λx.x x : (∀X.X ⇒ X) ⇒ ∀Y.Y ⇒ Y", "(∀X.X ⇒ X) ⇒ ∀Y.Y ⇒ Y"),
            ("(id, 1) : (∀X.X ⇒ X) × nat", "(∀X.X ⇒ X) × nat"),
            ("id [∀X.X ⇒ X]", "(∀X.X ⇒ X) ⇒ ∀X.X ⇒ X"),
            ("λy:X.λk:∀Y.∀X.Y ⇒ X.k [X]", "X ⇒ (∀Y.∀X.Y ⇒ X) ⇒ ∀X'.X ⇒ X'"),
            ("λk:∀X.∀Y.X ⇒ Y.k [∀X.∀Y.X ⇒ Y] [nat]", "(∀X.∀Y.X ⇒ Y) ⇒ (∀X.∀Y.X ⇒ Y) ⇒ nat"),
            ("(λf:(∀X.X ⇒ X) ⇒ nat.1) (λg:∀Y.Y ⇒ Y.g 1)", "nat"),
            ("(λf:(∀X.∀Y.X ⇒ Y) ⇒ nat.1) (λg:∀Y.∀X.X ⇒ Y.1)", REFUSED),
            ("λo:µS.{f: ∀X.X ⇒ S}.ifz 0 then o else (o.f 1).f id", "(µY.{f: ∀X.X ⇒ Y}) ⇒ µY.{f: ∀X.X ⇒ Y}"),
            ("1 [nat]", REFUSED),
        ],
    );
}

#[test]
fn an_unknown_does_not_carry_a_variable_out_of_its_quantifier() {
    check(
        ":dialect pcf\n:types systemf\ndefine take = λf:∀X.X ⇒ Y.1\ndefine give = λh:(∀X.X ⇒ X) ⇒ nat.1",
        &[("give take", REFUSED), ("take (λx.x)", REFUSED), ("take (λx.1)", "nat")],
    );
}

#[test]
fn a_derivation_has_a_node_for_each_quantifier() {
    let rules = |session: &str| {
        let reply = last_reply(&format!(":dialect pcf\n:format outline\n{session}"));
        reply.output().lines().filter_map(|line| Some(line.split_once(" by ")?.1)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(rules(":types poly\n:derive type let k = λx.λy.x in k 1"), "let ∀i ∀i ⇒i ⇒i axv ⇒e ∀e ∀e axv axc");
    assert_eq!(rules(":types systemf\n:derive type (λf:∀X.X ⇒ X.f [nat]) (λx.x)"), "⇒e ⇒i ∀e axv ∀i ⇒i axv");
    let refused = last_reply(":dialect pcf\n:types poly\n:derive type λy.y + (λx.x)");
    assert!(refused.error().is_some() && refused.output().contains("y:nat ⊢ y : nat"), "{}", refused.output());
}

#[test]
fn a_constant_defined_without_types_is_typed_where_it_can_be() {
    let preamble = ":types off\ndefine twice f x = f (f x)\ndefine omega x = x x\n:types on";
    check(preamble, &[("twice not", "bool → bool")]);
    complains(&format!("{preamble}\nomega"), &["`omega` has no type", "defined here"]);
}

#[test]
fn an_error_shows_both_types_and_where_each_came_from() {
    let error = error("local double n = n + n in\n  local flags = [true] in\n  map double flags");
    assert_eq!(error.message(), "expected `list(number)`, found `list(bool)`: `bool` is not `number`");
    assert_eq!((error.line(), error.column()), (3, 14));
    let text = error.to_string();
    let under = |source: &str, remark: &str| {
        text.lines().skip_while(|line| !line.contains(source)).nth(1).is_some_and(|line| line.contains(remark))
    };
    assert!(under("n + n", "`number` is expected because of this"), "{text}");
    assert!(under("[true]", "`bool` comes from here"), "{text}");
}

#[test]
fn an_error_is_at_the_first_place_that_does_not_fit() {
    for (text, column) in [
        ("[1, 2, true, 4]", 8),
        ("if true then 1 else false", 21),
        ("define f n = if n then f 1 else 2", 26),
        ("{a = σs.1}(a ← σs.true)", 19),
    ] {
        assert_eq!(error(text).column(), column, "{text}");
    }
}

#[test]
fn usual_slips_get_a_hint() {
    let boxed = "abstype box = number with define make n = abs(box) n end";
    for (text, hint) in [
        ("length [1] 2", "`length` takes 1 argument"),
        ("map (+ 1) + 1", "an argument may be missing"),
        ("length tl [1]", "put brackets around it"),
        ("(λx y.x + y) (1, 2)", "`f a b`, not `f (a, b)`"),
        ("(λx.x + 1) -1", "`f (-1)`"),
        ("if 1 then 2 else 3", "`n ≠ 0`"),
        ("true = false", "only numbers can be compared"),
        ("{height = 1}.hieght", "did you mean `height`?"),
        ("{a = σs.1}.a", "`o#l`"),
        ("{a = 1}#a", "`r.l`"),
        ("{a = 1}(b ← 2)", "adds nothing"),
        ("λf.(f 1, f true)", "`local` makes a name polymorphic"),
        ("define f x = f", "all its arguments"),
        ("λx:X.x + 1", "fixed but arbitrary"),
        ("λx:∀X.X.x", "`:types systemf`"),
        (&format!("{boxed}\nmake 1 + 1"), "`rep(box)` opens a value; elsewhere use `make`"),
        (&format!("{boxed}\ndefine old = make 1\n{boxed}\nif true old (make 1)"), "makes a new type"),
        (":dialect pcf\n:types simple\nlet i = λx.x in i i", "`:types hm` accepts this term"),
        (":dialect pcf\n:types systemf\nλx.x x", "annotated with a `∀` type"),
        (":dialect pcf\n:types systemf\n(λk.k (λx.x)) (λf:∀X.X ⇒ X.f 1)", "does not guess where a `∀` goes"),
    ] {
        complains(text, &[hint]);
    }
}

#[test]
fn infer_lists_the_equations_in_the_order_of_the_rules() {
    let session = ":dialect pcf\n:format outline\n:infer λf.2 + f 1";
    shows(
        session,
        &[
            "⊢ λf.2 + f 1 ⇝ X ⇒ nat, {X = nat ⇒ Y, nat = nat, Y = nat}",
            "f:X ⊢ f 1 ⇝ Y, {X = nat ⇒ Y}",
            "f:X ⊢ 2 ⇝ nat, ∅",
            "[nat ⇒ nat/X, nat/Y]",
            "Principal type: (nat ⇒ nat) ⇒ nat",
        ],
    );
    assert_eq!(rules(session), "Elim Delete Elim");
    shows(":dialect pcf\n:infer µx.ifz x then 1 else x", &["⇝ nat, {X = nat, nat = X, X = nat}"]);
}

#[test]
fn infer_finds_the_context_of_an_open_term() {
    shows(":dialect lambda-bool\n:infer λx.if f x then y else x", &["f:Z → Bool, y:Z ⊢ λx:Z.if f x then y else x : Z"]);
}

#[test]
fn infer_shows_each_generalisation_and_instantiation() {
    let term = ":infer let i = λx.x in i i";
    shows(
        &format!(":dialect pcf\n{term}"),
        &["Generalise i : X ⇒ X to ∀X.X ⇒ X", "Instantiate i : ∀X.X ⇒ X to Y ⇒ Y", "Instantiate i : ∀X.X ⇒ X to Z ⇒ Z"],
    );
    let simple = format!(":dialect pcf\n:types simple\n{term}");
    assert_eq!(rules(&simple), "Decompose Occurs-Check");
    complains(&simple, &["`X` occurs in `X ⇒ X`"]);
    assert_eq!(rules(":dialect pcf\n:infer λy.let x = 1 y in x"), "Clash");
    complains(":dialect pcf\n:types systemf\n:infer λx:∀X.X.x", &["`:derive type`"]);
}

#[test]
fn unify_names_each_step() {
    let unify = |equations: &str| format!(":dialect lambda-bool\n:unify {equations}");
    assert_eq!(rules(&unify("X1 → Bool = Nat → X2, X1 = X1")), "Decompose Elim Swap Elim Delete");
    shows(&unify("?1 → ?2 = ?2 → Nat"), &["{?1 := Nat, ?2 := Nat}"]);
    assert_eq!(rules(&unify("X → Y = Y → X → Bool")), "Decompose Elim Occurs-Check");
    assert_eq!(rules(&unify("X = Nat, X = Bool")), "Elim Clash");
    complains(&unify("X = Nat, X = Bool"), &["`Nat` is not `Bool`"]);
    shows(":unify {a: bool | R} = {b: 1 | S}", &["[{b: 1 | X}/R, {a: bool | X}/S]"]);
    shows(":unify X = {c: X}, Y = {c: {c: Y}}, X = Y", &["[µZ.{c: Z}/X, µZ.{c: Z}/Y]"]);
    complains(":unify {a: bool} = {b: 1 | S}", &["lacks `b`"]);
}

#[test]
fn steps_stop_at_the_number_to_be_shown() {
    let session = ":shown 2\n:unify X × Y = 1 × bool";
    assert_eq!(rules(session), "Decompose Elim");
    assert_eq!(error(session).code(), Code::Limit);
    assert_eq!(error(&format!(":infer 1{}", " + 1".repeat(6_000))).code(), Code::Limit);
}

#[test]
fn types_that_double_end_in_a_limit() {
    let chain =
        |first: &str, next: fn(usize) -> String| (1..60).fold(first.to_owned(), |text, index| text + &next(index));
    let defines = chain("define p0 x = (x, x)\n", |n| format!("define p{n} x = p{0} (p{0} x)\n", n - 1));
    assert_eq!(support::outcomes(&defines)[4], "error[limit]");
    let squared = chain("local p0 x = (x, x) in ", |n| format!("local p{n} x = p{0} (p{0} x) in ", n - 1));
    let doubled = |first| chain(first, |n| format!("local p{n} = (p{0}, p{0}) in ", n - 1));
    check(
        "",
        &[
            (&(squared + "1"), "error[limit]"),
            (&(doubled("local p0 x = x in ") + "1"), "error[limit]"),
            (&(doubled("local p0 = 1 in ") + "p59"), "error[limit]"),
            // Shared, the type is small, and only printing it is too much.
            (&(doubled("local p0 = 1 in ") + "(λx.1) (if true p59 p59)"), "number"),
            (&(doubled("local p0 = 1 in ") + "p59 + 1"), REFUSED),
        ],
    );
}

#[test]
fn long_and_deep_terms_are_typed_in_little_memory() {
    let (long, deep) = (30_000, 9_000);
    let locals: String = (0..deep).map(|n| format!("local a{} = [a{n}] in ", n + 1)).collect();
    let fields: String = (0..2_000).map(|n| format!(" + r.a{n}")).collect();
    check(
        ":memory 64M",
        &[
            (&format!("1{}", " + 1".repeat(long)), "number"),
            (&format!("[fail{}]", ", fail".repeat(long)), "list(X)"),
            (&format!("{}2", "if true 1 ".repeat(deep)), "number"),
            (&format!("λx.length {}x{}", "[".repeat(deep), "]".repeat(deep)), "X → number"),
            (&format!("λa0.{locals}1"), "X → number"),
            (&format!("(λf.1) (λr.0{fields}{fields})"), "number"),
        ],
    );
}

#[test]
fn a_constant_has_the_type_that_holds_under_the_strategy() {
    let by_name = ":dialect applicative\n:types on\n:strategy name\ndefine tie f = rec f\n\
                   define p = tie (λp.⟨1, p.0⟩)\ndefine q = p.1\ndefine loop = tie (λf.λn.f (n + 1))";
    check(by_name, &[("tie", "(X → X) → X"), ("q", "int")]);
    let by_value = format!("{by_name}\n:strategy value");
    check(&by_value, &[("tie", "((X → Y) → X → Y) → X → Y"), ("loop", "int → X"), ("p", REFUSED), ("q", REFUSED)]);
    check(&format!("{by_value}\n:strategy name"), &[("q", "int")]);
    complains(&format!("{by_value}\nq + 1"), &["`q` has a type by name only"]);
    complains(&format!("{by_value}\n:derive type q"), &["`q` has a type by name only"]);
}

#[test]
fn a_written_variable_has_one_kind_across_annotations() {
    check(
        "",
        &[
            ("λr:{a: number | X}.λs:{b: bool | X}.(r, s)", REFUSED),
            ("λr:{a: number | X}.λs:X.(r, s)", REFUSED),
            ("r:{a: number | X} ⊢ λs:X.s", REFUSED),
            ("λr:{a: number | X}.local f = λs:X.s in f", REFUSED),
            ("λy.(local f = (λs:X.s) y in f, λr:{a: number | X}.r)", REFUSED),
            ("λr:µX.{a: {a: number | X}}.r", REFUSED),
            ("λr:{a: number | X}.λs:{a: bool | X}.1", "{a: number | X} → {a: bool | X} → number"),
            ("local f = λs:X.s in λr:{a: number | X}.f r.a", "{a: number | X} → number"),
        ],
    );
    check(
        ":dialect pcf\n:types systemf",
        &[
            ("(λr.r.a) [nat] [nat]", REFUSED),
            ("(λr.r.a) [nat] [{a: nat}]", REFUSED),
            ("(λr.r.a) [X] [X]", REFUSED),
            ("(λr.r.a) [nat] [{b: nat}]", "{a: nat, b: nat} ⇒ nat"),
            ("ΛX.λr:{a: nat | X}.(λs.s.a) [nat] [X] r", "∀X.{a: nat | X} ⇒ nat"),
        ],
    );
}

#[test]
fn no_variable_is_named_like_a_type() {
    let declared = "abstype X ≡ number with define mk n = abs(X) n end";
    check(declared, &[("λa.a", "Y → Y"), ("map", "(Y → Z) → list(Y) → list(Z)")]);
    check(&format!("{declared}\n:types systemf"), &[("ΛX.λx:X.(x, mk 1)", "∀X'.X' → X' × X")]);
    shows(&format!("{declared}\n:infer λa.(a, mk 1)"), &["So ⊢ λa:Y.(a, mk 1) : Y → Y × X"]);
    shows(&format!("{declared}\n:info map"), &["map : (Y → Z) → list(Y) → list(Z)"]);
    shows(&format!("{declared}\n:derive type λa.a"), &["⊢ λa.a : Y → Y"]);
    complains(&format!("{declared}\nfst (mk 1)"), &["expected `Y × Z`, found `X`"]);
}

#[test]
fn two_variables_of_an_error_have_two_names() {
    complains("(λf.f f) (λx:X.x)", &["`Y` would have to contain itself"]);
    complains(":types systemf\nλx:X.(λf:∀X.X → X.1) (λy:X.x)", &["expected `∀X'.X' → X'`, found `X → X`"]);
}

#[test]
fn an_expectation_tells_a_type_from_a_variable() {
    let session = "λa.a --> _ : X → X\nabstype X ≡ number with define mk n = abs(X) n end\n\
                   :type mk --> number → X\n:type mk --> number → Y\n:type λa.a --> X → X\n:type λa.a --> Z → Z\n";
    let folder = support::folder_with(&[("names.sess", session)]);
    let report = support::abstype_in(folder.path(), &["test", "names.sess"], "").stdout;
    let places: Vec<&str> = report.lines().filter_map(|line| line.split(": ").next()).collect();
    assert_eq!(places, ["names.sess:4", "names.sess:5", "3 passed, 2 failed"]);
}

#[test]
fn type_abstractions() {
    let both = [
        ("ΛX.λx:X.x", "∀X.X ⇒ X"),
        ("/\\X.λx:X.x", "∀X.X ⇒ X"),
        ("ΛX Y.λy:Y.λx:X.x", "∀X.∀Y.Y ⇒ X ⇒ X"),
        ("ΛX.λx:X.λy.x", "∀X.∀Y.X ⇒ Y ⇒ X"),
        ("ΛX.λx.x : ∀Y.Y ⇒ Y", "∀Y.Y ⇒ Y"),
        ("let k = ΛX.ΛY.λy:Y.λx:X.x in k [nat] [nat × nat]", "nat × nat ⇒ nat ⇒ nat"),
        ("second [nat] [nat × nat]", "nat × nat ⇒ nat ⇒ nat"),
        ("(ΛX.λx:X.x) [nat] [nat]", REFUSED),
        ("(ΛX.λx:X.x) [nat] (λy.y)", REFUSED),
        ("ΛX.λx:X.x + 1", REFUSED),
        ("λy.ΛX.(λx:X.x) y", REFUSED),
        ("y:X ⊢ ΛX.(λx:X.x) y", REFUSED),
        ("ΛX.let f = λx:X.x in f 1", REFUSED),
        ("ΛX.(λx:X.x) [nat]", REFUSED),
    ];
    for system in ["poly", "systemf"] {
        check(&format!(":dialect pcf\n:types {system}\ndefine second = ΛX.ΛY.λy:Y.λx:X.x"), &both);
    }
    check(
        ":dialect pcf\n:types systemf\ndefine next = λn:∀X.(X ⇒ X) ⇒ X ⇒ X.ΛX.λs:X ⇒ X.λz:X.s (n [X] s z)",
        &[
            ("next (ΛX.λs:X ⇒ X.λz:X.z) [nat] (λn.n + 1) 0", "nat"),
            ("ΛX.λx:X.ΛX.λy:X.x", "∀X.X ⇒ ∀X1.X1 ⇒ X"),
            ("(ΛX.λx:X.x, 1)", "(∀X.X ⇒ X) × nat"),
            ("µf:∀X.X ⇒ X.ΛX.λx:X.f [X] x", "∀X.X ⇒ X"),
        ],
    );
    complains(":dialect pcf\nΛX.λx:X.x", &["a type abstraction needs System F", "`:types systemf`"]);
    complains(":dialect pcf\n:types systemf\n:infer ΛX.λx:X.x", &["cannot account for"]);
    assert_eq!(output(":dialect pcf\n:types off\n(ΛX.λx:X.x) [nat] 1"), "1");
}

#[test]
fn the_checker_keeps_the_variable_of_a_type_abstraction_out_of_the_context() {
    let mut session = Session::new();
    session.run(":dialect pcf\n:types systemf");
    let mut is_correct = |text: &str| session.check(text).iter().all(|reply| reply.output() == "correct");
    assert!(is_correct("x:Y ⊢ ΛX.x : ∀X.Y   by ∀i\n  x:Y ⊢ x : Y   by axv"));
    assert!(!is_correct("x:X ⊢ ΛX.x : ∀X.X   by ∀i\n  x:X ⊢ x : X   by axv"));
    assert!(!is_correct("x:Y ⊢ ΛX.x : Y   by ∀i\n  x:Y ⊢ x : Y   by axv"));
}

#[test]
fn hints_for_composition_and_for_prefix_operators() {
    complains("hd . tl", &["`compose f g`"]);
    complains(":dialect pcf\ndefine f x = x\nf . f", &["`λx.f (g x)`"]);
    complains("λxs.λs.map (* hd xs) s", &["put brackets around it"]);
    complains("1 + hd", &["an argument may be missing"]);
}

#[test]
fn type_abstractions_print_as_they_are_read() {
    let root = |settings: &str, term: &str| {
        let derived =
            output(&format!(":dialect pcf\n:types systemf\n:format outline\n{settings}\n:derive type {term}"));
        let mut checker = Session::new();
        checker.run(":dialect pcf\n:types systemf");
        assert!(checker.check(&derived).iter().all(|reply| reply.output() == "correct"), "{derived}");
        derived.split("   by ").next().unwrap().trim_end().to_owned()
    };
    assert_eq!(root("", r"/\X.\x:X.x"), "⊢ ΛX.λx:X.x : ∀X.X ⇒ X");
    assert_eq!(root("", "(Λ α.λx:α.x) [nat]"), "⊢ (Λα.λx:α.x) [nat] : nat ⇒ nat");
    assert!(root(":ascii on", "ΛX.λx:X.x").starts_with(r"|- /\X.\x:X.x : "));
    assert_eq!(output("(λΛ.Λ + 1) 1"), "2 : number");
    assert_eq!(output("define ΛX = {a = 1}\nΛX.a"), "1 : number");
}
