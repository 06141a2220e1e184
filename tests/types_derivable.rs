//! Whatever has a type has a derivation that checks, under each type system.
//!
//! The terms are small and full of annotations, which the typed programs of the other property tests have few of.
//! `SEEDS=0..50000 cargo test --test types_derivable` tries more.

use abstype::Session;
use fastrand::Rng;

/// In a form, `#` is a term, `@` a type and `%` a type variable.
const TERMS: [&str; 14] = [
    "λx.#",
    "λy.#",
    "λx:@.#",
    "λy:%.#",
    "λf:@.#",
    "# #",
    "f #",
    "(λx:%.x) #",
    "let f = # in #",
    "let f:@ = # in #",
    "let f:% → % = λx.x in #",
    "let f = λx:%.# in #",
    "µf.#",
    "µf:@.#",
];
const SYSTEM_F_TERMS: [&str; 4] = ["Λ%.#", "Λ%.λx:%.#", "# [@]", "let f = Λ%.# in #"];
const LEAVES: [&str; 8] = ["x", "x", "y", "y", "f", "1", "(λx.x)", "k"];
const TYPES: [&str; 6] = ["%", "%", "nat", "@ → @", "% → %", "∀%.@"];

/// Each dialect with its own forms.
const DIALECTS: [(&str, &[&str]); 3] = [
    ("pcf", &["(#, #)", "(#, #)", "#.a", "{a = #}", "λx:{a: @ | %}.#", "ifz 0 then # else #"]),
    ("abstype", &["(#, #)", "(#, #)", "local f = # in #", "local f = # also g = # in #", "inl #", "[#, #]"]),
    ("applicative", &["⟨#, #⟩", "⟨#, #⟩", "letrec f ≡ λx.# in #", "rec #"]),
];

struct Generator {
    random: Rng,
    forms: Vec<&'static str>,
}

impl Generator {
    fn fill(&mut self, form: &str, depth: usize) -> String {
        let variable = ["X", "X", "Y"][self.random.usize(..3)];
        let piece = |sign| match sign {
            '%' => variable.to_owned(),
            '#' if depth == 0 || self.random.u8(..4) == 0 => LEAVES[self.random.usize(..LEAVES.len())].to_owned(),
            '@' if depth == 0 => variable.to_owned(),
            '#' | '@' => {
                let forms = if sign == '#' { &self.forms[..] } else { &TYPES };
                let form = forms[self.random.usize(..forms.len())];
                format!("({})", self.fill(form, depth - 1))
            }
            other => other.to_string(),
        };
        form.chars().map(piece).collect()
    }
}

/// Whether the query has a type.
#[track_caller]
fn is_derived(session: &mut Session, settings: &str, query: &str) -> bool {
    if session.run(&format!(":type {query}"))[0].error().is_some() {
        return false;
    }
    let derived = session.run(&format!(":derive type {query}")).remove(0);
    let checked = derived.error().map_or_else(|| session.check(derived.output()), |_| vec![derived.clone()]);
    if let Some(reply) = checked.iter().find(|reply| reply.output() != "correct") {
        panic!("{settings}\n:derive type {query}\n{}\n{}", derived.output(), reply.errors()[0]);
    }
    true
}

fn session(dialect: &str, system: &str) -> (Session, String) {
    let settings = format!(":dialect {dialect}\n:types {system}\n:format outline\ndefine k = λx.λy.x");
    let mut session = Session::new();
    assert!(session.run(&settings).iter().all(|reply| reply.error().is_none()));
    (session, settings)
}

fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..200 };
    let (start, end) = range.split_once("..").expect("SEEDS is a range");
    start.parse().unwrap()..end.parse().unwrap()
}

fn typed_terms_are_derived(system: &str) {
    for (dialect, own) in DIALECTS {
        let (mut session, settings) = session(dialect, system);
        let explicit = if matches!(system, "poly" | "systemf") { &SYSTEM_F_TERMS[..] } else { &[] };
        let typed = seeds().filter(|seed| {
            let mut generator = Generator { random: Rng::with_seed(*seed), forms: [&TERMS, own, explicit].concat() };
            let query =
                ["λf.λx.λy.#", "f:∀X.X → X, x:Y ⊢ λy.#", "let f = λx.x in λx.λy.#", "x:X, y:nat, f:X → X ⊢ # : @"];
            let query = generator.fill(query[*seed as usize % query.len()], 2 + *seed as usize % 3);
            is_derived(&mut session, &settings, &query)
        });
        let typed = typed.count();
        assert!(typed * 10 >= seeds().count(), "only {typed} terms of `{dialect}` had a type");
    }
}

#[test]
fn under_simple() {
    typed_terms_are_derived("simple");
}

#[test]
fn under_hm() {
    typed_terms_are_derived("hm");
}

#[test]
fn under_poly() {
    typed_terms_are_derived("poly");
}

#[test]
fn under_system_f() {
    typed_terms_are_derived("systemf");
}

#[test]
fn definitions_that_are_polymorphic_in_a_written_variable() {
    for system in ["hm", "poly", "systemf"] {
        let (mut session, settings) = session("pcf", system);
        for query in ["let i:X ⇒ X = λx.x in i 1", "λy.(let i:X ⇒ X = λx.x in i 1, (λz:X.z) y)"] {
            assert!(is_derived(&mut session, &settings, query), "{query} has no type under `{system}`");
        }
    }
}
