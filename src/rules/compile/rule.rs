//! A compiled rule: its conclusion, and its premises and conditions in the order in which they can be run.

use super::condition::{Condition, ConditionKind};
use super::constraint::{Constraint, Timing};
use super::pattern::{Family, Pattern, Slot};
use crate::base::source::Span;
use crate::notation::signs::comparable_name;
use crate::rules::judgment::{Judgment, JudgmentKind};
use crate::rules::language::Drawn;
use crate::term::{Binary, Symbol, Term};

pub struct Rule {
    pub name: Symbol,
    /// What `⊕` stands for.
    pub operator: Option<Binary>,
    pub conclusion: JudgmentPattern,
    pub stages: Vec<Stage>,
    /// The name of the metavariable in each slot.
    pub slots: Vec<Symbol>,
    /// The binders that it puts around a part that was not in their scope.
    pub capturing: Vec<Slot>,
    /// Whether its subject picks one item among many, and so may fit a term in several ways.
    pub picks: bool,
    /// Whether a goal's output is matched first. That makes typing fail at the part of the term that is at fault.
    pub takes_output: bool,
    /// Whether it evaluates, and has a premise about a type.
    pub consults_types: bool,
    pub written: RuleAsWritten,
    /// Its text, if it is a rule of a language of its own.
    pub drawn: Option<Drawn>,
    /// Where its name stands, if it comes from a user's file.
    pub origin: Option<Span>,
}

/// A judgment with metavariables.
pub struct JudgmentPattern {
    pub kind: JudgmentKind,
    pub context: Pattern,
    pub subject: Pattern,
    pub output: Option<Pattern>,
}

pub struct Stage {
    pub action: Action,
    /// The family for each of whose members it is run.
    pub each: Option<Family>,
    /// Whether it only steers the search.
    pub is_guard: bool,
    /// Its place among the written premises, or among the written conditions.
    pub written: usize,
    pub timing: Timing,
}

pub enum Action {
    /// `closes_off` says that the subject may name constants of the context.
    Premise {
        shape: JudgmentPattern,
        closes_off: bool,
    },
    Condition(Condition),
    Constraint(Constraint),
}

/// The rule as terms, for printing.
#[derive(Clone)]
pub struct RuleAsWritten {
    /// The name in the file, which a family of operators shares.
    pub name: Symbol,
    /// The same for names that differ only in case, `-`, `_` and the spelling of signs.
    pub key: Symbol,
    pub premises: Vec<Judgment>,
    pub conclusion: Judgment,
    pub conditions: Vec<(ConditionKind, Vec<Term>)>,
    pub operators: Vec<Binary>,
    /// The texts of its guards.
    pub guards: Vec<String>,
}

impl Rule {
    /// Whether `name` is this rule's, ignoring case, `-`, `_` and the spelling of signs.
    pub fn is_called(&self, name: &str) -> bool {
        let name = comparable_name(name);
        self.written.key.as_str() == name || comparable_name(self.name.as_str()) == name
    }

    /// Whether it proves nothing, and only takes its conclusion on trust.
    pub fn is_obligation(&self) -> bool {
        self.drawn.as_ref().is_some_and(|drawn| drawn.is_obligation)
    }

    /// As `is_called`, where the name may follow that of its judgment: `TermEval.Application`.
    pub fn answers_to(&self, name: &str) -> bool {
        let qualified = name.split_once('.').filter(|(kind, _)| *kind == self.conclusion.kind.to_string());
        self.is_called(qualified.map_or(name, |(_, own)| own))
    }
}

impl Stage {
    pub fn constraint(&self) -> Option<&Constraint> {
        if let Action::Constraint(constraint) = &self.action { Some(constraint) } else { None }
    }
}

impl JudgmentPattern {
    pub fn inputs(&self) -> [&Pattern; 2] {
        [&self.subject, &self.context]
    }

    pub fn places(&self) -> impl Iterator<Item = &Pattern> {
        self.inputs().into_iter().chain(&self.output)
    }
}
