//! What each dialect can say. In a pattern, `$` stands for a subterm.

use super::types::Type;

pub const DIALECTS: [&str; 6] = ["abstype", "pcf", "lambda-bool", "lambda-bn", "applicative", "lambda"];

#[derive(Clone, Copy, PartialEq)]
pub enum Feature {
    Numbers,
    Integers,
    Booleans,
    Unit,
    Pairs,
    Unions,
    Tuples,
    Records,
    AbstractTypes,
    Let,
    Local,
    Letrec,
    Fix,
    Ifz,
    Peano,
    PrefixForms,
}

pub struct Dialect {
    pub name: &'static str,
    features: &'static [Feature],
    /// From numbers to a number. None of these fails.
    pub arithmetic: &'static [&'static str],
    /// From numbers to a number, or to a failure.
    pub partial: &'static [&'static str],
    /// From numbers to a boolean.
    pub tests: &'static [&'static str],
    pub logic: &'static [&'static str],
    /// Of every type.
    pub failures: &'static [&'static str],
}

/// An abstract type with one parameter.
pub struct AbstractType {
    pub name: &'static str,
    pub text: &'static str,
    pub is_recursive: bool,
    /// A value made from one of the parameter's type.
    pub wrap: &'static str,
    /// Each operation, with its type at a parameter.
    pub operations: fn(Type, Type) -> Vec<(&'static str, Type)>,
}

impl Dialect {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }
}

pub fn named(name: &str) -> Dialect {
    use Feature::*;
    let name = DIALECTS.into_iter().find(|known| *known == name).expect("one of the six dialects");
    let bare = Dialect { name, features: &[Let], arithmetic: &[], partial: &[], tests: &[], logic: &[], failures: &[] };
    match name {
        "abstype" => Dialect {
            features: &[Numbers, Integers, Booleans, Unit, Pairs, Unions, Records, AbstractTypes, Local, PrefixForms],
            arithmetic: &[
                "(+ $ $)",
                "($ + $)",
                "(- $ $)",
                "($ - $)",
                "(* $ $)",
                "($ / 2)",
                "($ rem 3)",
                "(- $)",
                "((+ $) $)",
            ],
            partial: &["(/ $ $)", "($ rem $)"],
            tests: &["(= $ $)", "($ = $)", "($ ≠ $)", "($ < $)", "($ ≤ $)", "($ > $)", "($ ≥ $)"],
            logic: &["(and $ $)", "($ and $)", "(or $ $)", "($ or $)", "(not $)"],
            failures: &["fail"],
            ..bare
        },
        "pcf" => Dialect {
            features: &[Numbers, Pairs, Records, Let, Fix, Ifz],
            arithmetic: &["($ + $)", "($ - $)", "($ * $)", "($ / 2)"],
            partial: &["($ / $)"],
            ..bare
        },
        "lambda-bool" => Dialect {
            features: &[Numbers, Booleans, Peano, Let, Fix],
            arithmetic: &["succ($)", "pred(succ($))", "($ × $)"],
            partial: &["pred($)"],
            tests: &["isZero($)"],
            ..bare
        },
        "lambda-bn" => Dialect {
            features: &[Numbers, Booleans, Peano, Fix],
            arithmetic: &["succ($)", "pred(succ($))"],
            partial: &["pred($)"],
            tests: &["isZero($)"],
            ..bare
        },
        "applicative" => Dialect {
            features: &[Numbers, Integers, Booleans, Tuples, Let, Letrec],
            arithmetic: &["($ + $)", "($ - $)", "($ * $)", "($ / 2)", "($ rem 3)", "(-$)"],
            partial: &["($ / $)", "($ rem $)"],
            tests: &["($ = $)", "($ ≠ $)", "($ < $)", "($ ≤ $)", "($ > $)", "($ ≥ $)"],
            logic: &["($ ∧ $)", "($ ∨ $)", "($ ⇒ $)", "(¬$)"],
            failures: &["error", "typeerror"],
            ..bare
        },
        _ => bare,
    }
}

pub const ABSTRACT_TYPES: &[AbstractType] = &[
    AbstractType {
        name: "box",
        text: "abstype box(X) = X with
  define wrap x = abs(box) x
  define unwrap b = rep(box) b
  define change f b = abs(box) (f (rep(box) b))
",
        is_recursive: false,
        wrap: "(wrap $)",
        operations: |item, whole| {
            let change = Type::function([Type::function([item.clone()], item.clone()), whole.clone()], whole.clone());
            vec![("unwrap", Type::function([whole], item)), ("change", change)]
        },
    },
    AbstractType {
        name: "table",
        text: "abstype table(X) = {count: number, find: number → X} with
  define constant v = abs(table) {count = 0, find = λk.v}
  define get t k = (rep(table) t).find k
  define count t = (rep(table) t).count
  define put k v t = abs(table) {count = count t + 1, find = λj.if j = k then v else get t j}
",
        is_recursive: false,
        wrap: "(constant $)",
        operations: |item, whole| {
            vec![
                ("get", Type::function([whole.clone(), Type::Number], item.clone())),
                ("count", Type::function([whole.clone()], Type::Number)),
                ("put", Type::function([Type::Number, item, whole.clone()], whole)),
            ]
        },
    },
    AbstractType {
        name: "list",
        text: "abstype list(X) = 1 ∪ (X × list(X)) with
  define nil = abs(list) (inl ())
  define cons x l = abs(list) (inr (pair x l))
  define first d l = case (rep(list) l) (u.d) (p.fst p)
  define rest l = case (rep(list) l) (u.l) (p.snd p)
  define size l = case (rep(list) l) (u.0) (p.1 + size (snd p))
",
        is_recursive: true,
        wrap: "(cons $ nil)",
        operations: |item, whole| {
            vec![
                ("nil", whole.clone()),
                ("cons", Type::function([item.clone(), whole.clone()], whole.clone())),
                ("first", Type::function([item.clone(), whole.clone()], item)),
                ("rest", Type::function([whole.clone()], whole.clone())),
                ("size", Type::function([whole], Type::Number)),
            ]
        },
    },
];
