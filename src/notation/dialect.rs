//! Dialects: which constructs, spellings, rules and defaults a session has. Each is a file in `spec/dialects`.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde::Deserialize;

use crate::base::embedded::DIALECTS;
use crate::base::settings::{Settings, Strategy, TypeSystem};

pub const DEFAULT: &str = "abstype";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dialect {
    pub name: String,
    pub constructs: Vec<Construct>,
    /// Whether numbers stop at 0.
    #[serde(default)]
    pub naturals: bool,
    pub types: TypeSystem,
    pub strategy: Strategy,
    #[serde(default)]
    pub strong: bool,
    /// Whether a term with free variables may be evaluated.
    #[serde(default)]
    pub open_terms: bool,
    /// Whether `γ(c)` is a fixed point even when `c` is not recursive.
    #[serde(default)]
    pub fixed_constants: bool,
    /// How terms are printed, where that differs from the canonical spelling.
    #[serde(default)]
    pub spellings: BTreeMap<String, String>,
    #[serde(default)]
    pub type_spellings: BTreeMap<String, String>,
    /// The library modules that a session starts with.
    #[serde(default)]
    pub prelude: Vec<String>,
    /// The files of `prelude/implicit` that it starts with too. They are no modules, and their names are version 0.
    #[serde(default)]
    pub implicit: Vec<String>,
    /// The files of `spec/rules` that it includes. Earlier rules are tried first.
    pub rules: Vec<String>,
    /// Further files, whose constructs only a derivation of a whole session can hold. They replace no rule.
    #[serde(default)]
    pub session_rules: Vec<String>,
    /// For each judgment, this dialect's names for the rules.
    #[serde(default)]
    pub rename: BTreeMap<String, BTreeMap<String, String>>,
    /// For each judgment, the notations that it prefers, by name and by value.
    #[serde(default)]
    pub notations: BTreeMap<String, (String, String)>,
    /// The letters with which its rules are printed.
    #[serde(default)]
    pub metavariables: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Construct {
    /// `λx:A.t`
    Annotations,
    /// `fun x -> t`
    FunKeyword,
    /// `+ d e`, `if d e f`, `num n`, `pair d e`
    PrefixForms,
    Booleans,
    Numerals,
    /// `+ − /`
    Arithmetic,
    Multiplication,
    /// Negative numbers, negation, `rem` and the comparisons.
    Integers,
    /// `and`, `or`, `not`
    Logic,
    /// `⇒`. Its dialect's connectives take both operands by value, and are conditionals by name.
    Implication,
    /// `zero`, `succ`, `pred`, `isZero`, and `tt` and `ff`
    Peano,
    Ifz,
    Unit,
    Fail,
    /// `error` and `typeerror`
    Errors,
    Pairs,
    Unions,
    /// Tuples, patterns and simultaneous `let`.
    Tuples,
    /// Records and objects.
    Records,
    /// `abstype`, `abs`, `rep` and list literals.
    AbstractTypes,
    /// Constructors, `datatype`, patterns, tuples, `where`, `::`, `++`, left sections and strings.
    Patterns,
    Local,
    Let,
    /// `letrec` and `rec`
    Letrec,
    Fix,
    /// Closures written `⟨x, M, Γ⟩`.
    TripleClosures,
}

impl Dialect {
    pub fn named(name: &str) -> Option<&'static Dialect> {
        Dialect::all().iter().find(|dialect| dialect.name == name)
    }

    pub fn standard() -> &'static Dialect {
        Dialect::named(DEFAULT).expect("the default dialect is embedded")
    }

    /// One with no construct and no rule, under which a language file runs.
    pub fn blank() -> &'static Dialect {
        static BLANK: OnceLock<Dialect> = OnceLock::new();
        let text = r#"(name: "", constructs: [], types: Hm, strategy: Value, open_terms: true, rules: [])"#;
        BLANK.get_or_init(|| ron::from_str(text).expect("the tests run a language file"))
    }

    pub fn all() -> &'static [Dialect] {
        static ALL: OnceLock<Vec<Dialect>> = OnceLock::new();
        let parse = |text| ron::from_str(text).expect("the tests load every embedded dialect");
        ALL.get_or_init(|| DIALECTS.names().into_iter().filter_map(|name| DIALECTS.get(name)).map(parse).collect())
    }

    pub fn has(&self, construct: Construct) -> bool {
        self.constructs.contains(&construct)
    }

    /// The settings that a session in this dialect starts with.
    pub fn settings(&self) -> Settings {
        self.adapt(&Settings::default())
    }

    /// `settings` with this dialect's semantics, and everything else as it was.
    pub fn adapt(&self, settings: &Settings) -> Settings {
        Settings {
            strategy: self.strategy,
            strong: self.strong,
            types: self.types,
            pred_zero: false,
            ..settings.clone()
        }
    }

    /// The system that `:types on` selects.
    pub fn own_types(&self) -> TypeSystem {
        if self.types == TypeSystem::Off { TypeSystem::Hm } else { self.types }
    }
}
