//! Productions that are made of other productions, like `⟨v, mt⟩` or `cons v1 v2` where `cons` is a constant.
//!
//! Such a one is no new construct. It becomes its outermost production, with a hidden sort for each compound part.

use super::{Grammar, Item, ItemKind, ProductionId, SortId, SortKind, Words};
use crate::base::source::Span;
use crate::notation::shape::Excerpt;
use crate::term::{Op, Term};

impl Grammar {
    pub(super) fn unfold_nested_productions(&mut self) {
        let mut open: Vec<ProductionId> = (0..self.productions.len()).filter(|id| self.may_be_nested(*id)).collect();
        if open.is_empty() {
            return;
        }
        let listed: Vec<Vec<ProductionId>> = self.sorts.iter().map(|sort| sort.own.clone()).collect();
        while let Some(first) = open.first().map(|id| self.productions[*id].sort) {
            for (sort, listed) in self.sorts.iter_mut().zip(&listed) {
                sort.own = listed.iter().copied().filter(|id| !open.contains(id)).collect();
            }
            self.relate_again();
            let read: Vec<Option<Term>> = open.iter().map(|id| self.as_nested(*id)).collect();
            if read.iter().all(Option::is_none) {
                // The first are constructs of their own after all, and the later ones may be made of them.
                open.retain(|id| self.productions[*id].sort != first);
                continue;
            }
            let mut terms = read.into_iter();
            open.retain(|id| terms.next().flatten().map(|term| self.become_outermost(*id, &term)).is_none());
        }
        self.sorts.iter_mut().zip(listed).for_each(|(sort, listed)| sort.own = listed);
        self.relate_again();
    }

    fn relate_again(&mut self) {
        self.tables.take();
        self.relate_sorts();
        self.share_fixities();
        self.find_limits();
    }

    /// Earlier sorts have all its words and signs, but not in this order.
    fn may_be_nested(&self, id: ProductionId) -> bool {
        let own = &self.productions[id];
        let earlier = || self.productions.iter().filter(|other| other.sort < own.sort && other.meta.is_none());
        let is_known = |item: &Item| {
            self.literal_of(item).is_none_or(|literal| ["(", ")"].contains(&&*literal.text))
                || earlier().any(|other| other.items.iter().any(|known| known.kind == item.kind))
        };
        own.sort < self.declared_sorts
            && own.meta.is_none()
            && matches!(own.op, Op::User(_))
            && own.items.len() > 1
            && !own.items.iter().all(Item::is_hole)
            && own.items.iter().all(is_known)
            && earlier().all(|other| other.op != own.op)
    }

    fn as_nested(&self, id: ProductionId) -> Option<Term> {
        let text = Excerpt { text: self.text_of(id), span: Span { start: 0, end: 0 } };
        let term = self.parse(&text, self.starts.any, Words::Metavariables { is_lenient: true }).ok()?;
        let is_plain = |node: &Term| match node.op() {
            Op::Var(_) | Op::Bind(_) | Op::Num(_) | Op::True | Op::False => true,
            Op::User(_) => self.meta_of(node.op()).is_none(),
            _ => false,
        };
        (*term.op() != self.productions[id].op && !term.children().is_empty() && term.nodes().all(is_plain))
            .then_some(term)
    }

    fn become_outermost(&mut self, id: ProductionId, term: &Term) {
        let model = self.production_of(term.op()).expect("the term was read by a production");
        let (scopes, mut items) = (self.productions[model].scopes.clone(), self.productions[model].items.clone());
        let parts = scopes.take_apart(term.children()).unwrap_or_default();
        for (item, part) in items.iter_mut().filter(|item| item.is_hole()).zip(parts) {
            let (sort, name) = self.sort_of_part(&part, self.productions[id].span);
            (item.kind, item.name) = (ItemKind::Hole(sort), name);
        }
        let own = &mut self.productions[id];
        (own.op, own.items, own.scopes) = (term.op().clone(), items, scopes);
    }

    /// With the text that stands for it.
    fn sort_of_part(&mut self, part: &Term, span: Span) -> (SortId, String) {
        if let Some((name, sort)) = part.name().and_then(|name| self.metavariable(name.as_str(), false)) {
            return (sort, name.usual());
        }
        let sort = self.add_sort(SortKind::Phrase, "a term");
        let id = self.add_production(sort, part.op().clone(), Vec::new(), span);
        match part.as_number().map(ToString::to_string).or(part.as_boolean().map(|value| value.to_string())) {
            Some(text) => {
                let kind = ItemKind::Literal(self.intern(&text, false, true));
                self.productions[id].items.push(Item { kind, name: String::new(), is_spaced: false });
            }
            None => self.become_outermost(id, part),
        }
        let (items, text) = (&self.productions[id].items, self.quoted_text_of(id));
        let is_open = items[0].is_hole() || items[items.len() - 1].is_hole();
        (sort, if is_open { format!("({text})") } else { text })
    }
}
