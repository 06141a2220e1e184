//! What rules may write beyond the language: substitution, plugging, arithmetic and the conditions.
//!
//! Each is a production like any other, so the one parser reads it among the language's own.

use super::{Grammar, Item, ItemKind, ProductionId, Segment, SortId, SortKind};
use crate::base::source::Span;
use crate::notation::Associates;
use crate::notation::shape::Excerpt;
use crate::term::{Binary, Op, Symbol};

/// The holes of each are in the order of its notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meta {
    /// `e[v/x]` or `[x ↦ v]e`, with a sequence of replacements.
    Substitution {
        is_prefix: bool,
    },
    Replacement {
        is_name_first: bool,
    },
    /// `E[e]`
    Plug,
    /// `Γ(x)`, with the production of the entries that it looks among.
    Lookup(ProductionId),
    /// `Γ, Δ`
    Join,
    Call(usize),
    /// `gen(Γ, τ)`, with the production of `∀`.
    Generalisation(ProductionId),
    /// `inst(σ)`
    Instantiation(ProductionId),
    /// `σ ⊑ τ`, either way round.
    Instance(ProductionId),
    /// An operator on numbers or booleans, which is the production's.
    Arithmetic,
    Equal(bool),
    Entry(bool),
    InDomain(bool),
    Free(bool),
    Fresh,
    IsOf(bool),
    Not,
}

impl Grammar {
    /// The operations that need nothing but the sorts' kinds.
    pub(super) fn declare_meta(&mut self) {
        let declared: Vec<SortId> = (0..self.declared_sorts).collect();
        let of_kind = |grammar: &Grammar, wanted: fn(&SortKind) -> bool| -> Vec<SortId> {
            declared.iter().copied().filter(|sort| wanted(&grammar.sorts[*sort].kind)).collect()
        };
        let any = self.union(declared.clone(), "a term");
        let key =
            self.union(of_kind(self, |kind| matches!(kind, SortKind::Name { .. } | SortKind::Number { .. })), "a name");
        let condition = self.add_sort(SortKind::Phrase, "a condition");
        (self.starts.any, self.starts.condition) = (any, condition);
        self.declare_arithmetic(of_kind(self, |kind| matches!(kind, SortKind::Number { .. } | SortKind::Boolean)));

        let forms = [("_/_", false, [any, key]), ("_ ↦ _", true, [key, any]), ("_ := _", true, [key, any])];
        let replacement = self.add_sort(SortKind::Phrase, "a replacement");
        for (notation, is_name_first, holes) in forms {
            self.meta(replacement, notation, &holes, Meta::Replacement { is_name_first });
        }
        let replacements = self.list_of(replacement);
        for sort in of_kind(self, |kind| matches!(kind, SortKind::Phrase | SortKind::Context { .. })) {
            for (notation, is_prefix) in [("_[_]", false), ("_{_}", false), ("[_]_", true)] {
                let holes = if is_prefix { [replacements, sort] } else { [sort, replacements] };
                let production = self.meta(sort, notation, &holes, Meta::Substitution { is_prefix });
                self.productions[production].fixity = Some((0, Associates::Left));
            }
        }
        for sort in declared.iter().copied() {
            self.meta(condition, "_ = _", &[sort, sort], Meta::Equal(true));
            self.meta(condition, "_ ≠ _", &[sort, sort], Meta::Equal(false));
            if let SortKind::Context { entry, .. } = self.sorts[sort].kind {
                self.declare_on_context(sort, entry, key);
            }
        }
        let terms = self.list_of(any);
        for (sign, holds) in [("∈", true), ("∉", false)] {
            for word in ["fv", "FV", "fn", "ftv", "FTV"] {
                self.meta(condition, &format!("_ {sign} {word}(_)"), &[key, terms], Meta::Free(holds));
            }
        }
        self.meta(condition, "_ fresh", &[key], Meta::Fresh);
        self.meta(condition, "_ is $", &[any], Meta::IsOf(true));
        self.meta(condition, "_ is not $", &[any], Meta::IsOf(false));
        self.meta(condition, "not _", &[self.starts.judgment], Meta::Not);
        self.meta(condition, "¬_", &[self.starts.judgment], Meta::Not);
        for sign in ["(", ")", "…"] {
            self.intern(sign, false, false);
        }
    }

    fn declare_on_context(&mut self, sort: SortId, entry: SortId, key: SortId) {
        let condition = self.starts.condition;
        for (sign, holds) in [("∈", true), ("∉", false)] {
            self.meta(condition, &format!("_ {sign} _"), &[entry, sort], Meta::Entry(holds));
            self.meta(condition, &format!("_ {sign} dom(_)"), &[key, sort], Meta::InDomain(holds));
        }
        self.meta(sort, "_, @", &[sort, sort], Meta::Join);
        for production in self.sorts[entry].own.clone() {
            let holes: Vec<SortId> = self.productions[production].child_sorts().collect();
            if let [name, value] = holes[..] {
                self.meta(value, "@(_)", &[sort, name], Meta::Lookup(production));
            }
        }
    }

    fn declare_arithmetic(&mut self, mut scalars: Vec<SortId>) {
        use Binary::*;
        scalars.push(self.add_sort(SortKind::Number { is_natural: false }, ""));
        scalars.push(self.add_sort(SortKind::Boolean, ""));
        let sort = self.union(scalars, "a number or a boolean");
        self.starts.arithmetic = sort;
        let levels: [&[(&str, Op)]; 7] = [
            &[("−_", Op::Neg)],
            &[
                ("_ × _", Op::Binary(Mul)),
                ("_ / _", Op::Binary(Div)),
                ("_ rem _", Op::Binary(Rem)),
                ("_ mod _", Op::Binary(Rem)),
            ],
            &[("_ + _", Op::Binary(Add)), ("_ − _", Op::Binary(Sub))],
            &[
                ("_ < _", Op::Binary(Lt)),
                ("_ ≤ _", Op::Binary(Le)),
                ("_ > _", Op::Binary(Gt)),
                ("_ ≥ _", Op::Binary(Ge)),
            ],
            &[("¬_", Op::Not)],
            &[("_ ∧ _", Op::Binary(And))],
            &[("_ ∨ _", Op::Binary(Or))],
        ];
        // `b = b1 ∧ b2` and `b = n1 < n2` give `b` a value, so `=` is loosest of all.
        let equations: &[(&str, Op)] = &[("_ = _", Op::Binary(Eq)), ("_ ≠ _", Op::Binary(Ne))];
        for (level, operators) in levels.into_iter().chain([equations]).enumerate() {
            for (notation, op) in operators {
                let production = self.meta(sort, notation, &[sort, sort], Meta::Arithmetic);
                self.productions[production].op = op.clone();
                self.productions[production].fixity = Some((level + 1, Associates::Left));
            }
        }
        // A function's result may be calculated.
        for index in 0..self.notations.len() {
            let production = &mut self.productions[self.notations[index].production];
            let last = production.items.last().and_then(Item::sort);
            let is_scalar =
                last.is_some_and(|last| matches!(self.sorts[last].kind, SortKind::Number { .. } | SortKind::Boolean));
            if let Some(last) = production.items.last_mut().filter(|_| is_scalar && self.notations[index].is_function) {
                last.kind = ItemKind::Hole(sort);
            }
        }
    }

    /// The operations that depend on how the sorts are related.
    pub(super) fn declare_meta_by_sorts(&mut self) {
        let (declared, any) = (0..self.declared_sorts, self.starts.any);
        for context in declared.clone().filter(|sort| self.sorts[*sort].is_evaluation_context).collect::<Vec<_>>() {
            for sort in declared.clone().filter(|sort| self.surrounds(context, *sort)).collect::<Vec<_>>() {
                self.meta(sort, "@[_]", &[context, any], Meta::Plug);
            }
        }
        let is_quantifier = |production: &ProductionId| {
            let own = &self.productions[*production];
            let has_sign =
                self.literal_of(&own.items[0]).is_some_and(|first| first.is_spelt("∀") || first.text == "forall");
            // Or just `'a.τ`.
            let is_bare = own.items.len() == 3
                && own.items[0].sort().is_some_and(|name| self.sorts[own.sort].reached.contains(&name));
            own.scopes.0.len() == 2 && own.scopes.binds() && (has_sign || is_bare)
        };
        if let Some(forall) = (0..self.productions.len()).find(is_quantifier) {
            let scheme = self.productions[forall].sort;
            for word in ["gen", "Gen"] {
                self.meta(scheme, &format!("{word}(_, _)"), &[any, scheme], Meta::Generalisation(forall));
            }
            for sort in declared
                .filter(|sort| self.is_subset(*sort, scheme) && matches!(self.sorts[*sort].kind, SortKind::Phrase))
                .collect::<Vec<_>>()
            {
                self.meta(sort, "inst(_)", &[scheme], Meta::Instantiation(forall));
            }
            for sign in ["⊑", "⪯", "≼", "≺", "⪰", "≽", "≻", "⊒"] {
                self.meta(self.starts.condition, &format!("_ {sign} _"), &[scheme, scheme], Meta::Instance(forall));
            }
        }
        self.close_sorts();
    }

    fn union(&mut self, sorts: Vec<SortId>, described: &'static str) -> SortId {
        let sort = self.add_sort(SortKind::Phrase, described);
        self.sorts[sort].includes = sorts;
        sort
    }

    fn list_of(&mut self, sort: SortId) -> SortId {
        let comma =
            Item { kind: ItemKind::Literal(self.intern(",", false, false)), name: String::new(), is_spaced: false };
        self.add_sort(
            SortKind::Sequence {
                segments: vec![Segment { sort, repeats: false }, Segment { sort, repeats: true }],
                separator: Some(comma),
            },
            "",
        )
    }

    /// In the notation `_` is a hole, `@` one that only a metavariable may fill, and `$` the name of a sort.
    fn meta(&mut self, sort: SortId, notation: &str, holes: &[SortId], meta: Meta) -> ProductionId {
        let (mut holes, mut items) = (holes.iter().copied(), Vec::new());
        for atom in (Excerpt { text: notation.to_owned(), span: Span { start: 0, end: 0 } }).atoms(&|_| false) {
            let kind = match atom.text.as_str() {
                "_" => ItemKind::Hole(holes.next().expect("each hole has a sort")),
                "@" => ItemKind::Metavariable(holes.next().expect("each hole has a sort")),
                "$" => ItemKind::SortName,
                text => ItemKind::Literal(self.intern(text, false, false)),
            };
            items.push(Item { kind, name: "…".to_owned(), is_spaced: atom.is_spaced });
        }
        let production =
            self.add_production(sort, Op::User(Symbol::new(&format!("{meta:?} {notation}"))), items, Span::UNKNOWN);
        self.productions[production].meta = Some(meta);
        production
    }

    /// What a term of a rule does, if it is no construct of the language.
    pub fn meta_of(&self, op: &Op) -> Option<Meta> {
        self.productions[self.production_of(op)?].meta
    }
}
