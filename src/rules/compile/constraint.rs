//! The conditions of a language file's rules, and the operations that its terms hold.
//!
//! Each is a relation, so that it works whichever of its places are known: `E[e]` plugs in one rule and splits in
//! another. One whose places are not known yet waits.

use std::rc::Rc;

use super::pattern::{Pattern, Slot};
use crate::notation::grammar::SortId;
use crate::rules::JudgmentKind;
use crate::term::{Op, Order};

pub struct Constraint {
    pub demand: Demand,
    /// As the rule writes it.
    pub text: String,
    /// Whether it only says what form the conclusion has, so that its failure explains nothing.
    pub is_form: bool,
}

pub enum Demand {
    Relation(Relation, Vec<Pattern>),
    /// The sequence has these parts, of which those with a range are repeated over it.
    Lists {
        whole: Pattern,
        parts: Vec<(Pattern, Option<Indices>)>,
        letters: Vec<Slot>,
    },
    /// The index lies in the range. If it is a letter with no value, it takes each.
    Within(Offset, Indices),
}

/// Each with its places.
#[derive(Clone)]
pub enum Relation {
    /// `[a, b]`
    Equal,
    /// `[what must be known, a, b]`. Any other metavariable in the two stands for anything.
    Differs,
    /// `[result, expression]`
    Calculates,
    /// `[entry, its name, context]`; the name counts only with `is_named`.
    Entry { is_named: bool },
    /// `[what must be known, entry, context]`
    NoEntry { is_named: bool },
    /// `[name, context]`. With a sort in `invents`, a name with no value gets one that is not there.
    InDomain { holds: bool, invents: Option<SortId> },
    /// `[name, terms]`
    Free { holds: bool, invents: Option<SortId> },
    /// `[name]`
    Fresh(SortId),
    /// `[term]`
    IsOf { sort: SortId, holds: bool },
    /// `[what must be known, judgment]`
    Underivable(JudgmentKind),
    /// `[result, equation without its result]`
    Calls(JudgmentKind),
    /// `[result, term, replacements]`, each a `Seq` of a name and a term.
    Substitutes,
    /// The same, once the replacements have no unknown.
    Substituted,
    /// `[result, context, replacements]`, with the operator of the entries.
    Updates(Op, Order),
    /// `[whole, evaluation context, part]`, with the pattern of the part.
    Plugs(SortId, Rc<Pattern>),
    /// `[whole, rest, entry]` of an unordered context.
    Picks(Order),
    /// `[whole, left, right]`
    Joins(Order),
    /// `[scheme, context, type]`, with the operator of `∀` and the sort of its variables.
    Generalises(Op, SortId),
    /// `[type, scheme]`
    Instantiates(Op),
}

/// An index in a sequence: `1`, `j - 1`, `n + k`.
#[derive(Clone, Debug, Default)]
pub struct Offset {
    pub constant: i64,
    /// Each with its sign. `None` is the letter of `for each`.
    pub letters: Vec<(Option<Slot>, i64)>,
}

/// From the first to the last, both included.
pub type Indices = (Offset, Offset);

/// When a stage of a language file's rule can run.
#[derive(Clone, Default)]
pub struct Timing {
    /// It runs once for each of these.
    pub over: Option<Indices>,
    /// The letters of its indices, which must have values first.
    pub letters: Vec<Slot>,
    /// Whether the next premise needs it, so that it does not wait for its metavariables.
    pub is_urgent: bool,
}

impl Relation {
    /// Whether its first place says what must be known, and the others may be built with wildcards.
    pub fn has_wildcards(&self) -> bool {
        matches!(self, Relation::Differs | Relation::NoEntry { .. } | Relation::Underivable(_))
    }

    /// Whether it gives a new name to a metavariable that has none.
    pub fn invents(&self) -> bool {
        matches!(
            self,
            Relation::Fresh(_) | Relation::InDomain { invents: Some(_), .. } | Relation::Free { invents: Some(_), .. }
        )
    }

    /// Whether it holds for some values of its unknowns, however long it has waited.
    pub fn is_satisfiable(&self) -> bool {
        use Relation::*;
        matches!(
            self,
            Differs
                | IsOf { .. }
                | Free { holds: false, .. }
                | InDomain { holds: false, .. }
                | Instantiates(_)
                | Substituted
        )
    }
}

impl Offset {
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.letters.iter().filter_map(|(letter, _)| *letter)
    }

    pub fn shifted(&self, by: i64) -> Offset {
        Offset { constant: self.constant + by, letters: self.letters.clone() }
    }
}
