//! Sorts as sets of terms: which terms each has, and which sorts contain or overlap which.

use super::{Grammar, HOLE, Production, Segment, SortId, SortKind};
use crate::base::limits::deep;
use crate::term::{Number, Op, Symbol, Term};

/// A term remembers whether it is of each of this many sorts.
const REMEMBERED_SORTS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Membership {
    No,
    /// It depends on an unknown.
    Maybe,
    Yes,
}

impl Grammar {
    pub fn is_subset(&self, sort: SortId, of: SortId) -> bool {
        self.subsets[sort][of]
    }

    pub fn overlaps(&self, one: SortId, other: SortId) -> bool {
        self.overlaps[one][other]
    }

    #[inline]
    pub fn has(&self, sort: SortId, term: &Term) -> bool {
        self.membership(term, sort) == Membership::Yes
    }

    #[inline]
    pub fn membership(&self, term: &Term, sort: SortId) -> Membership {
        let remembers = sort < REMEMBERED_SORTS.min(self.declared_sorts);
        let (yes, no) = if remembers { (1 << sort, 1 << (REMEMBERED_SORTS + sort)) } else { (0, 0) };
        match term.facts().get() {
            facts if facts & yes != 0 => return Membership::Yes,
            facts if facts & no != 0 => return Membership::No,
            _ => {}
        }
        let found = self.decide_membership(term, sort);
        term.facts().update(|facts| facts | [no, 0, yes][found as usize]);
        found
    }

    #[inline(never)]
    fn decide_membership(&self, term: &Term, sort: SortId) -> Membership {
        let own = &self.sorts[sort];
        match (term.op(), &own.kind) {
            (Op::Unknown(_), _) => return Membership::Maybe,
            // In a written derivation, `?1` is a fixed but arbitrary term.
            (Op::Var(name), _) if name.as_str().starts_with('?') => return Membership::Yes,
            (Op::Seq, SortKind::Sequence { segments, .. }) => {
                return deep(|| self.sequence_membership(term.children(), segments));
            }
            _ if term.children().is_empty() && own.reached.iter().any(|atom| self.has_atom(*atom, term.op())) => {
                return Membership::Yes;
            }
            _ => {}
        }
        let mut best = Membership::No;
        for production in self.productions_for(sort, term.op()) {
            best = best.max(deep(|| self.fit(production, term)));
            if best == Membership::Yes {
                break;
            }
        }
        best
    }

    /// How far the children of a term are of the sorts that the production asks for.
    pub fn fit(&self, production: &Production, term: &Term) -> Membership {
        let (mut worst, mut sorts) = (Membership::Yes, production.child_sorts());
        for child in term.children() {
            worst = worst.min(sorts.next().map_or(Membership::No, |sort| self.membership(under_binders(child), sort)));
            if worst == Membership::No {
                break;
            }
        }
        if sorts.next().is_some() { Membership::No } else { worst }
    }

    fn sequence_membership(&self, items: &[Term], segments: &[Segment]) -> Membership {
        // For each number of segments, how well the items so far are those segments.
        let mut states = vec![Membership::No; segments.len() + 1];
        let skip = |states: &mut Vec<Membership>| {
            (0..segments.len())
                .filter(|at| segments[*at].repeats)
                .for_each(|at| states[at + 1] = states[at + 1].max(states[at]));
        };
        states[0] = Membership::Yes;
        skip(&mut states);
        for item in items {
            let mut next = vec![Membership::No; states.len()];
            for (at, segment) in segments.iter().enumerate().filter(|(at, _)| states[*at] != Membership::No) {
                let reached = &mut next[at + usize::from(!segment.repeats)];
                *reached = (*reached).max(states[at].min(self.membership(item, segment.sort)));
            }
            states = next;
            skip(&mut states);
        }
        states[segments.len()]
    }

    fn has_atom(&self, sort: SortId, op: &Op) -> bool {
        let has_prefix = |name: &Symbol, prefix: &str| {
            name.as_str()
                .strip_prefix(prefix)
                .is_some_and(|rest| rest.starts_with(|first: char| first.is_alphanumeric() || first == '_'))
        };
        match (&self.sorts[sort].kind, op) {
            (SortKind::Name { prefix, is_variable: true }, Op::Var(name))
            | (SortKind::Name { prefix, is_variable: false }, Op::Label(name)) => has_prefix(name, prefix),
            (SortKind::Number { is_natural }, Op::Num(number)) => !is_natural || *number >= Number::ZERO,
            (SortKind::Boolean, Op::True | Op::False) => true,
            _ => false,
        }
    }

    /// The language's own productions of the sort that have this operator.
    pub fn productions_for<'g>(&'g self, sort: SortId, op: &Op) -> impl Iterator<Item = &'g Production> + use<'g> {
        self.sorts[sort].by_operator.get(op).into_iter().flatten().map(|production| &self.productions[*production])
    }

    /// The children of a term in which an evaluation context of this sort may have its hole, each with its own sort.
    pub fn openings(&self, term: &Term, sort: SortId) -> Vec<(usize, SortId)> {
        let (children, mut found) = (term.children(), Vec::new());
        let is_context = |sort: SortId| self.sorts[sort].is_evaluation_context;
        if let SortKind::Sequence { segments, .. } = &self.sorts[sort].kind {
            for (at, segment) in segments.iter().enumerate().filter(|(_, segment)| is_context(segment.sort)) {
                let fits = |items, segments| self.sequence_membership(items, segments) == Membership::Yes;
                let places = (0..children.len()).filter(|place| {
                    fits(&children[..*place], &segments[..at]) && fits(&children[place + 1..], &segments[at + 1..])
                });
                found.extend(places.map(|place| (place, segment.sort)));
            }
            return found;
        }
        for production in self.productions_for(sort, term.op()) {
            let parts = || production.child_sorts().zip(children).enumerate();
            for (hole, (inner, _)) in parts().filter(|(_, (inner, _))| is_context(*inner)) {
                if parts().all(|(at, (sort, child))| at == hole || self.has(sort, under_binders(child)))
                    && !found.contains(&(hole, inner))
                {
                    found.push((hole, inner));
                }
            }
        }
        found
    }

    /// Whether the contexts of one sort, once they are filled, are terms of the other.
    pub(super) fn surrounds(&self, context: SortId, sort: SortId) -> bool {
        let mut frames = self.own_productions(context).filter(|production| !is_hole(production));
        frames.all(|production| self.productions_for(sort, &production.op).next().is_some())
            && matches!(self.sorts[sort].kind, SortKind::Phrase)
    }

    fn own_productions(&self, sort: SortId) -> impl Iterator<Item = &Production> {
        self.sorts[sort]
            .productions
            .iter()
            .map(|production| &self.productions[*production])
            .filter(|production| production.meta.is_none())
    }

    /// Gives each sort what it includes.
    pub(super) fn close_sorts(&mut self) {
        for sort in 0..self.sorts.len() {
            let (mut reached, mut next) = (vec![sort], 0);
            while let Some(inner) = reached.get(next).copied() {
                for included in &self.sorts[inner].includes {
                    reached.extend((!reached.contains(included)).then_some(*included));
                }
                next += 1;
            }
            let productions: Vec<usize> = reached.iter().flat_map(|inner| self.sorts[*inner].own.clone()).collect();
            let own = &mut self.sorts[sort];
            own.by_operator.clear();
            for production in productions.iter().filter(|production| self.productions[**production].meta.is_none()) {
                own.by_operator.entry(self.productions[*production].op.clone()).or_default().push(*production);
            }
            (own.reached, own.productions) = (reached, productions);
        }
    }

    pub(super) fn relate_sorts(&mut self) {
        self.close_sorts();
        let count = self.sorts.len();
        let pairs = || (0..count).flat_map(|one| (0..count).map(move |other| (one, other)));
        (self.subsets, self.overlaps) = (vec![vec![true; count]; count], vec![vec![false; count]; count]);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (one, other) in pairs() {
                if one != other && self.subsets[one][other] && !self.seems_subset(one, other) {
                    (self.subsets[one][other], has_changed) = (false, true);
                }
                if !self.overlaps[one][other] && (one == other || self.seems_to_overlap(one, other)) {
                    (self.overlaps[one][other], has_changed) = (true, true);
                }
            }
        }
        self.find_evaluation_contexts();
    }

    /// As far as what is known of the other sorts tells.
    fn seems_subset(&self, sort: SortId, of: SortId) -> bool {
        let (own, wider) = (&self.sorts[sort], &self.sorts[of]);
        match (&own.kind, &wider.kind) {
            (SortKind::Sequence { segments, .. }, SortKind::Sequence { segments: others, .. }) => {
                let within = |one: &Segment, other: &Segment| {
                    self.subsets[one.sort][other.sort] && (other.repeats || !one.repeats)
                };
                return match &others[..] {
                    [only] => segments.iter().all(|segment| within(segment, only)),
                    _ => {
                        segments.len() == others.len()
                            && segments.iter().zip(others).all(|(one, other)| within(one, other))
                    }
                };
            }
            (SortKind::Sequence { .. }, _) | (_, SortKind::Sequence { .. }) => return false,
            _ => {}
        }
        let has_constant =
            |op: &Op| wider.by_operator.contains_key(op) || wider.reached.iter().any(|atom| self.has_atom(*atom, op));
        let has_atoms = |atom: &SortId| match &self.sorts[*atom].kind {
            SortKind::Boolean => has_constant(&Op::True) && has_constant(&Op::False),
            SortKind::Name { .. } | SortKind::Number { .. } => {
                wider.reached.iter().any(|other| self.has_atoms_of(*other, *atom))
            }
            _ => true,
        };
        let has_production = |production: &Production| {
            let covers = |other: &Production| {
                other.items.len() == production.items.len()
                    && production.child_sorts().zip(other.child_sorts()).all(|(one, other)| self.subsets[one][other])
            };
            production.holes().next().is_none() && has_constant(&production.op)
                || self.productions_for(of, &production.op).any(covers)
        };
        own.reached.iter().all(has_atoms) && self.own_productions(sort).all(has_production)
    }

    fn has_atoms_of(&self, wider: SortId, atom: SortId) -> bool {
        match (&self.sorts[wider].kind, &self.sorts[atom].kind) {
            (SortKind::Name { prefix, is_variable }, SortKind::Name { prefix: own, is_variable: is_own }) => {
                prefix == own && is_variable == is_own
            }
            (SortKind::Number { is_natural }, SortKind::Number { is_natural: is_own }) => !is_natural || *is_own,
            (SortKind::Boolean, SortKind::Boolean) => true,
            _ => false,
        }
    }

    fn seems_to_overlap(&self, one: SortId, other: SortId) -> bool {
        let (mine, theirs) = (&self.sorts[one], &self.sorts[other]);
        let shares = |production: &Production| {
            let meets = |alike: &Production| {
                production.child_sorts().zip(alike.child_sorts()).all(|(one, other)| self.overlaps[one][other])
            };
            self.productions_for(other, &production.op).any(meets)
                || theirs.reached.iter().any(|atom| self.has_atom(*atom, &production.op))
        };
        self.overlaps[other][one]
            || matches!((&mine.kind, &theirs.kind), (SortKind::Sequence { .. }, SortKind::Sequence { .. }))
            || mine.reached.iter().any(|atom| theirs.reached.iter().any(|wider| self.has_atoms_of(*wider, *atom)))
            || self.own_productions(one).any(shares)
    }

    fn find_evaluation_contexts(&mut self) {
        let has_hole = self.productions.iter().any(is_hole);
        self.sorts.iter_mut().for_each(|sort| sort.is_evaluation_context = has_hole);
        let is_refuted = |grammar: &Grammar, sort: SortId| {
            let is_context = |sort: SortId| grammar.sorts[sort].is_evaluation_context;
            let own = &grammar.sorts[sort];
            is_context(sort)
                && !match &own.kind {
                    SortKind::Sequence { segments, .. } => {
                        segments.iter().any(|segment| !segment.repeats && is_context(segment.sort))
                    }
                    SortKind::Phrase => {
                        let mut productions = grammar.own_productions(sort).peekable();
                        productions.peek().is_some()
                            && productions
                                .all(|production| is_hole(production) || production.child_sorts().any(is_context))
                            && own.includes.iter().copied().all(is_context)
                    }
                    _ => false,
                }
        };
        while let Some(sort) = (0..self.sorts.len()).find(|sort| is_refuted(self, *sort)) {
            self.sorts[sort].is_evaluation_context = false;
        }
    }
}

fn is_hole(production: &Production) -> bool {
    matches!(production.op, Op::User(name) if name.as_str() == HOLE)
}

pub fn under_binders(mut term: &Term) -> &Term {
    while let Some((_, body)) = term.as_binder() {
        term = body;
    }
    term
}
