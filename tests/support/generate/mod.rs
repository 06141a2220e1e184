//! Random well-typed programs, as text, for every dialect.
//!
//! A test file includes this with `#[path = "support/generate/mod.rs"] pub mod generate;`.
//!
//! ```ignore
//! let program = Program::new("pcf", seed, Options::default());
//! let session = format!("{}:engine machine\n{}", program.preamble(), program.term());
//! ```
//!
//! A term is made for a type chosen first. Names come from a small stock, so they often hide and capture one another.

mod bindings;
mod dialects;
mod phrase;
mod terms;
mod types;

pub use dialects::DIALECTS;
use phrase::Phrase;
use terms::Generator;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// About how many constructs the term has.
    pub size: usize,
    /// Whether there may be fixed points, objects and recursive types. Without them every term terminates.
    pub recursion: bool,
    /// Whether there may be groups of mutually recursive definitions.
    pub mutual: bool,
    /// Whether there may be `fail`, `error`, `typeerror`, a division by zero or `pred(zero)`.
    pub failures: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { size: 20, recursion: true, mutual: true, failures: true }
    }
}

/// Definitions and a term that uses them. It is well typed under `:types on`, with either strategy.
#[derive(Clone)]
pub struct Program {
    pub dialect: &'static str,
    /// An `abstype` with its operations, short of its `end`.
    abstype: Option<&'static str>,
    /// The `define`s, and then the term.
    phrases: Vec<Phrase>,
}

impl Program {
    pub fn new(dialect: &str, seed: u64, options: Options) -> Program {
        let mut generator = Generator::new(dialects::named(dialect), seed, options);
        let mut phrases = generator.definitions();
        let goal = generator.any_type(2);
        phrases.push(generator.term(&goal, options.size));
        Program {
            dialect: generator.dialect.name,
            abstype: generator.abstract_type.map(|declared| declared.text),
            phrases,
        }
    }

    /// The lines that come before the term: the dialect, `:types on` and the definitions.
    pub fn preamble(&self) -> String {
        let abstype = self.abstype.map_or(String::new(), |text| format!("{text}end\n"));
        format!("{}{abstype}{}", self.settings(), self.definitions(""))
    }

    /// On one line.
    pub fn term(&self) -> String {
        self.phrases.last().expect("a program has a term").to_string()
    }

    /// A preamble that also defines these constants, inside the abstract type's `with` if there is one.
    /// So their terms may be values or steps, in which `abs` and `rep` show.
    pub fn preamble_defining(&self, constants: &[(String, String)]) -> String {
        let indent = if self.abstype.is_some() { "  " } else { "" };
        let more: String = constants.iter().map(|(name, term)| format!("{indent}define {name} = {term}\n")).collect();
        let (start, end) = self.abstype.map_or(("", ""), |text| (text, "end\n"));
        format!("{}{start}{}{more}{end}", self.settings(), self.definitions(indent))
    }

    /// The program with one part of its term exchanged for another term, which mostly leaves it ill typed.
    pub fn mutant(&self, seed: u64) -> Program {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut mutant = self.clone();
        let term = mutant.phrases.last_mut().expect("a program has a term");
        let parts: Vec<Phrase> = term.parts().into_iter().cloned().collect();
        let (place, other) = (random.usize(..parts.len()), &parts[random.usize(..parts.len())]);
        *term = term.replacing(place, &if random.bool() { other.clone() } else { other.simplest() });
        mutant
    }

    /// A smallest program like this one of which `holds` is still true. The candidates may be ill typed or ill scoped.
    pub fn shrunk(mut self, holds: impl Fn(&Program) -> bool) -> Program {
        while let Some(smaller) = self.smaller().into_iter().find(&holds) {
            self = smaller;
        }
        self
    }

    fn smaller(&self) -> Vec<Program> {
        let mut candidates = Vec::new();
        candidates.extend(self.abstype.map(|_| Program { abstype: None, ..self.clone() }));
        for (index, phrase) in self.phrases.iter().enumerate() {
            let with = |new: Option<Phrase>| {
                let mut smaller = self.clone();
                smaller.phrases.splice(index..=index, new);
                smaller
            };
            if index + 1 < self.phrases.len() {
                candidates.push(with(None));
            }
            candidates.extend(phrase.smaller().into_iter().map(|smaller| with(Some(smaller))));
        }
        candidates.sort_by_cached_key(|candidate| candidate.to_string().len());
        candidates
    }

    fn settings(&self) -> String {
        format!(":dialect {}\n:types on\n", self.dialect)
    }

    fn definitions(&self, indent: &str) -> String {
        self.phrases[..self.phrases.len() - 1].iter().map(|definition| format!("{indent}{definition}\n")).collect()
    }
}

/// The whole session.
impl std::fmt::Display for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.preamble(), self.term())
    }
}
