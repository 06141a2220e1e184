//! Patterns: the terms of a rule, with their metavariables numbered.
//!
//! `(λx.d) e` is `Node(App, [Node(Lam, [Bind(x, d)]), e])`. One pattern can both match and build.

use super::constraint::Offset;
use crate::term::{Op, Symbol};

/// Where a metavariable's value is kept. A metavariable of a family, such as `dᵢ`, has a row of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub index: u16,
    pub family: Option<Family>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    I,
    J,
}

/// What a metavariable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Term,
    Value,
    Numeral,
    Boolean,
    Variable,
    Constant,
    Label,
    Type,
    TypeVariable,
    TypeName,
    Context,
    Session,
    /// One that a language file declares. A term is tested for it only if its place may hold another.
    Of {
        sort: u16,
        is_checked: bool,
    },
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Meta(Slot, Sort),
    /// `twin` keeps the node that matched, whose place and style a node built with this operator takes.
    Node {
        op: Op,
        parts: Vec<Part>,
        twin: Option<Slot>,
    },
    Bind {
        name: Slot,
        annotation: Option<Box<Pattern>>,
        body: Box<Pattern>,
    },
    /// The binders and contents of `local cᵢ eᵢ also … in d`.
    Group {
        name: Slot,
        definition: Box<Pattern>,
        body: Box<Pattern>,
    },
    Subst {
        body: Box<Pattern>,
        name: Slot,
        value: Box<Pattern>,
        /// Whether it is simultaneous with the substitution that is its body.
        is_joint: bool,
    },
    /// Built, it extends a context. Matched, it looks its entries up.
    Context {
        base: Option<Slot>,
        entries: Vec<Part>,
    },
    Call(Function, Box<Pattern>),
    /// One session and then another.
    Splice(Box<Pattern>, Box<Pattern>),
    /// A type that is matched by unification.
    Unified(Box<Pattern>),
    /// A binder of a language file, with the name that it gets if the rule has none for it.
    Scope {
        name: Box<Pattern>,
        usual: Symbol,
        avoids: Avoids,
        body: Box<Pattern>,
    },
    /// With this member of each family.
    At(Offset, Box<Pattern>),
}

/// The names that a binder is renamed to keep clear of.
#[derive(Clone, Copy, Debug)]
pub enum Avoids {
    Nothing,
    /// Those that the entries of a context mention.
    Entries,
    /// All that are free in the goal.
    Everything,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub pattern: Pattern,
    /// The family over which it is repeated.
    pub each: Option<Family>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// `γ(c)`
    Fixed,
    /// `δ(c)`
    Definition,
    /// `unfold(local …)`
    Unfold,
}

impl Function {
    pub fn named(name: Symbol) -> Option<Function> {
        match name.as_str() {
            "γ" | "gamma" => Some(Function::Fixed),
            "δ" | "delta" => Some(Function::Definition),
            "unfold" => Some(Function::Unfold),
            _ => None,
        }
    }
}

impl Sort {
    /// In the place of a term, the first letter of a metavariable may narrow its range.
    pub fn of_letter(name: &str) -> Sort {
        let mut letters = name.chars();
        let first = letters.next().filter(|_| !letters.as_str().starts_with(|next: char| next.is_ascii_alphabetic()));
        match first {
            Some('v' | 'w' | 'z' | 'V' | 'W') => Sort::Value,
            Some('m' | 'n' | 'k' | 'p') => Sort::Numeral,
            Some('b') => Sort::Boolean,
            Some('x' | 'y' | 's') => Sort::Variable,
            Some('c') => Sort::Constant,
            _ => Sort::Term,
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Sort::Term | Sort::Value | Sort::Numeral | Sort::Boolean | Sort::Constant | Sort::Of { .. } => "a term",
            Sort::Variable => "a variable",
            Sort::Label => "a label",
            Sort::Type | Sort::TypeVariable => "a type",
            Sort::TypeName => "the name of a type",
            Sort::Context => "a context",
            Sort::Session => "a session",
        }
    }
}

impl Family {
    /// `dᵢ` and `d_i` are of the family I.
    pub fn of(name: &str) -> Option<Family> {
        let name = name.trim_end_matches('\'');
        [(["ᵢ", "_i"], Family::I), (["ⱼ", "_j"], Family::J)]
            .into_iter()
            .find_map(|(endings, family)| endings.iter().any(|ending| name.ends_with(ending)).then_some(family))
    }
}

impl Pattern {
    pub fn children(&self) -> Vec<&Pattern> {
        match self {
            Pattern::Meta(..) => Vec::new(),
            Pattern::Node { parts, .. } | Pattern::Context { entries: parts, .. } => {
                parts.iter().map(|part| &part.pattern).collect()
            }
            Pattern::Bind { annotation, body, .. } => annotation.iter().chain([body]).map(|inner| &**inner).collect(),
            Pattern::Group { definition: first, body: second, .. }
            | Pattern::Subst { body: first, value: second, .. }
            | Pattern::Scope { name: first, body: second, .. }
            | Pattern::Splice(first, second) => vec![first, second],
            Pattern::Call(_, inner) | Pattern::Unified(inner) | Pattern::At(_, inner) => vec![inner],
        }
    }

    /// This pattern and all those inside it.
    pub fn all(&self) -> Vec<&Pattern> {
        let mut all = vec![self];
        let mut next = 0;
        while let Some(pattern) = all.get(next) {
            all.extend(pattern.children());
            next += 1;
        }
        all
    }

    /// The metavariable that this pattern itself, not one inside it, names.
    pub fn own_slot(&self) -> Option<Slot> {
        match self {
            Pattern::Meta(slot, _) | Pattern::Bind { name: slot, .. } => Some(*slot),
            Pattern::Group { name, .. } | Pattern::Subst { name, .. } => Some(*name),
            Pattern::Context { base, .. } => *base,
            _ => None,
        }
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.all().into_iter().filter_map(Pattern::own_slot)
    }

    /// The family of a metavariable that no `…` inside this pattern repeats.
    pub fn loose_family(&self) -> Option<Family> {
        match self {
            Pattern::Node { parts, .. } | Pattern::Context { entries: parts, .. } => {
                let single =
                    parts.iter().filter(|part| part.each.is_none()).find_map(|part| part.pattern.loose_family());
                self.own_slot().and_then(|slot| slot.family).or(single)
            }
            Pattern::Group { body, .. } => body.loose_family(),
            _ => self
                .own_slot()
                .and_then(|slot| slot.family)
                .or_else(|| self.children().into_iter().find_map(Pattern::loose_family)),
        }
    }

    /// Whether it has a part like `⟨Vᵢ, …, M, Mⱼ, …⟩`.
    pub fn picks(&self) -> bool {
        let repetitions = |parts: &[Part]| parts.iter().filter(|part| part.each.is_some()).count();
        self.all().iter().any(|inner| matches!(inner, Pattern::Node { parts, .. } if repetitions(parts) > 1))
    }

    /// Whether it can only be built, since many terms would match it.
    pub fn computes(&self) -> bool {
        self.all().iter().any(|inner| matches!(inner, Pattern::Subst { .. } | Pattern::Call(..) | Pattern::Splice(..)))
    }
}
