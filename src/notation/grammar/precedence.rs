//! What may stand in each hole without brackets. The parser and the printer both go by this.
//!
//! In `a + b * c`, a production that ends in a hole and one that starts with a hole compete for `b`. The loser may
//! not stand along that edge of the winner's hole, however deep. Two productions compete only if their sorts allow both
//! readings, so `x := 1; c` needs no precedence.

use std::rc::Rc;

use super::{Declarations, Grammar, Item, ItemKind, Production, ProductionId, SortId, SortKind};
use crate::base::error::{Error, Result};
use crate::notation::Associates;
use crate::notation::shape::Excerpt;

/// The productions that may not stand bare at the right edge of a hole, and at its left edge.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Limits {
    pub right: Rc<[ProductionId]>,
    pub left: Rc<[ProductionId]>,
}

#[derive(Clone, Copy)]
pub(super) enum Edge {
    Left,
    Right,
}

impl Limits {
    pub fn forbid(&self, production: ProductionId) -> bool {
        self.right.contains(&production) || self.left.contains(&production)
    }
}

impl Production {
    /// The limits on the item at `at`, where the whole stands under `outer`.
    pub fn limits_at(&self, at: usize, outer: &Limits) -> Limits {
        let own = &self.limits[at];
        Limits {
            right: if at + 1 == self.items.len() { outer.right.clone() } else { own.right.clone() },
            left: if at == 0 { outer.left.clone() } else { own.left.clone() },
        }
    }

    /// The sort of the hole that it starts or ends with.
    fn open(&self, edge: Edge) -> Option<SortId> {
        let item = match edge {
            Edge::Left => self.items.first(),
            Edge::Right => self.items.last(),
        };
        item.and_then(|item| if let ItemKind::Hole(sort) = item.kind { Some(sort) } else { None })
    }
}

impl Grammar {
    pub(super) fn declare_precedence(&mut self, files: &[&Declarations]) -> Result<()> {
        let mut lines: Vec<(Associates, Vec<ProductionId>)> = Vec::new();
        for file in files {
            let mut own = Vec::new();
            for (associates, written) in &file.precedence {
                own.push((
                    *associates,
                    written.iter().map(|written| self.listed(written)).collect::<Result<Vec<_>>>()?,
                ));
            }
            let listed: Vec<(ProductionId, &Excerpt)> = own
                .iter()
                .flat_map(|(_, line)| line.iter().copied())
                .zip(file.precedence.iter().flat_map(|(_, written)| written))
                .collect();
            for (at, (production, written)) in listed.iter().enumerate() {
                if let Some((_, first)) = listed[..at].iter().find(|(earlier, _)| earlier == production) {
                    return Err(Error::syntax(format!("`{}` is listed twice", written.text))
                        .label(written.span, "again here")
                        .label(first.span, "first here"));
                }
            }
            merge(&mut lines, own);
        }
        for (level, (associates, line)) in lines.iter().enumerate() {
            line.iter().for_each(|production| self.productions[*production].fixity = Some((level + 1, *associates)));
        }
        lines.retain(|(_, line)| !line.is_empty());
        self.precedence = lines;
        self.share_fixities();
        self.find_limits();
        Ok(())
    }

    /// The production that a line under `precedence` means.
    fn listed(&mut self, written: &Excerpt) -> Result<ProductionId> {
        let items = self.items_of(written)?;
        let alike: Vec<ProductionId> = (0..self.productions.len())
            .filter(|at| {
                let own = &self.productions[*at];
                own.meta.is_none() && own.sort < self.declared_sorts && self.has_skeleton_of(own, &items)
            })
            .collect();
        let holes = || items.iter().filter_map(Item::sort);
        let related = |production: ProductionId, test: &dyn Fn(SortId, SortId) -> bool| {
            self.productions[production]
                .holes()
                .filter_map(Item::sort)
                .zip(holes())
                .all(|(own, listed)| listed >= self.subsets.len() || test(own, listed))
        };
        let exact = alike.iter().copied().find(|at| related(*at, &|own, listed| own == listed));
        exact
            .or_else(|| alike.iter().copied().find(|at| related(*at, &|own, listed| self.overlaps(own, listed))))
            .ok_or_else(|| {
                let error = Error::syntax(format!("`{}` is not a production", written.text)).at(written.span);
                let has_sign = |own: &Production| {
                    own.items.iter().any(|item| !item.is_hole() && items.iter().any(|listed| listed.kind == item.kind))
                };
                let near = (0..self.productions.len())
                    .find(|at| self.productions[*at].meta.is_none() && has_sign(&self.productions[*at]));
                error.hint(match near {
                    Some(near) => {
                        format!("list a production as it stands under `syntax`, as in `{}`", self.text_of(near))
                    }
                    None => "list productions as they stand under `syntax`, with `|` between them".to_owned(),
                })
            })
    }

    /// `v ::= v1 :: v2` and `E ::= E :: e` group as `e ::= e1 :: e2` does.
    pub(super) fn share_fixities(&mut self) {
        for at in 0..self.productions.len() {
            let own = &self.productions[at];
            let is_related = |(one, other): (SortId, SortId)| {
                self.overlaps(one, other) || self.sorts[one].is_evaluation_context && self.surrounds(one, other)
            };
            let mut alike = self.productions.iter().filter(|other| other.op == own.op && other.fixity.is_some());
            let shared = alike
                .find(|other| own.child_sorts().zip(other.child_sorts()).all(is_related))
                .and_then(|other| other.fixity);
            self.productions[at].fixity = own.fixity.or(shared);
        }
    }

    /// Whether each production can stand along an edge of a term of the sort.
    pub(super) fn along(&self, sort: SortId, edge: Edge) -> Vec<bool> {
        let mut found = vec![false; self.productions.len()];
        for sort in self.sorts_along(sort, edge) {
            self.sorts[sort].productions.iter().for_each(|production| found[*production] = true);
        }
        found
    }

    fn sorts_along(&self, sort: SortId, edge: Edge) -> Vec<SortId> {
        let (mut sorts, mut next) = (vec![sort], 0);
        while let Some(own) = sorts.get(next).map(|sort| &self.sorts[*sort]) {
            let mut inner: Vec<SortId> =
                own.productions.iter().filter_map(|production| self.productions[*production].open(edge)).collect();
            if let SortKind::Sequence { segments, .. } = &own.kind {
                inner.extend(segments.iter().map(|segment| segment.sort));
            }
            for sort in inner {
                sorts.extend((!sorts.contains(&sort)).then_some(sort));
            }
            next += 1;
        }
        sorts
    }

    pub(super) fn find_limits(&mut self) {
        let (sorts, count) = (0..self.sorts.len(), self.productions.len());
        let [starting, ending] =
            [Edge::Left, Edge::Right].map(|edge| sorts.clone().map(|sort| self.along(sort, edge)).collect::<Vec<_>>());
        // What can start a term that ends one of the sort.
        let continuing: Vec<Vec<bool>> = sorts
            .map(|sort| {
                let last = self.sorts_along(sort, Edge::Right);
                (0..count).map(|production| last.iter().any(|sort| starting[*sort][production])).collect()
            })
            .collect();
        let compete = |first: ProductionId, second: ProductionId| {
            let holes = self.productions[first].open(Edge::Right).zip(self.productions[second].open(Edge::Left));
            // In `if E then e1 else e2 e3`, the frame `E e` competes on behalf of the term `e1 e2`.
            let (own, other) = (&self.productions[first], &self.productions[second]);
            let goes_on = |last: SortId| {
                continuing[last][second]
                    || own.sort == other.sort
                        && (0..count).any(|alike| continuing[last][alike] && self.productions[alike].op == other.op)
            };
            holes.is_some_and(|(last, front)| ending[front][first] && goes_on(last))
        };
        let is_infix = |at: ProductionId| {
            self.productions[at].open(Edge::Left).is_some()
                && self.productions[at].open(Edge::Right).is_some_and(|last| starting[last][at])
        };
        // Whether the first may keep the term between them, and whether the second may.
        let may_keep = |first: ProductionId, second: ProductionId| match (
            self.productions[first].fixity,
            self.productions[second].fixity,
        ) {
            (Some((mine, _)), Some((theirs, _))) if mine != theirs => (mine < theirs, theirs < mine),
            (Some((_, associates)), Some(_)) => (associates == Associates::Left, associates == Associates::Right),
            (Some((level, _)), None) => (true, level > 0 && !is_infix(second)),
            (None, None) if is_infix(first) && is_infix(second) => (true, true),
            (None, _) => (false, true),
        };
        let all: Vec<Vec<Limits>> = (0..count)
            .map(|own| {
                let items = &self.productions[own].items;
                (0..items.len())
                    .map(|at| {
                        if !items[at].is_hole() {
                            return Limits::default();
                        }
                        let loses_right = |other: &ProductionId| {
                            at == 0 && compete(*other, own) && !may_keep(*other, own).0
                                || items.get(at + 1).is_some_and(|next| self.would_take(*other, next, 1))
                        };
                        let loses_left = |other: &ProductionId| {
                            let never_nests = *other == own
                                && self.productions[own].fixity.is_some_and(|(_, how)| how == Associates::Neither);
                            at + 1 == items.len() && (never_nests || compete(own, *other) && !may_keep(own, *other).1)
                        };
                        Limits {
                            right: (0..count).filter(loses_right).collect(),
                            left: (0..count).filter(loses_left).collect(),
                        }
                    })
                    .collect()
            })
            .collect();
        self.productions.iter_mut().zip(all).for_each(|(production, limits)| production.limits = limits);
    }

    /// Whether a production that ends in a hole could go on with this word: a dangling `else`, or a further arm.
    fn would_take(&self, production: ProductionId, next: &Item, depth: usize) -> bool {
        let own = &self.productions[production];
        let Some(last) = own.open(Edge::Right).filter(|_| !next.is_hole() && own.meta.is_none()) else { return false };
        let is_longer = |other: &Production| {
            let kinds = own.items.iter().chain([next]).map(|item| item.kind);
            other.items.len() > own.items.len() && other.items.iter().zip(kinds).all(|(item, kind)| item.kind == kind)
        };
        matches!(&self.sorts[last].kind, SortKind::Sequence { separator: Some(separator), .. } if separator.kind == next.kind)
            || own.sort < self.declared_sorts && self.sorts[own.sort].own.iter().any(|other| is_longer(&self.productions[*other]))
 // `match e with c` ends in an arm.
 || depth > 0 && last != own.sort && self.sorts[last].own.iter().all(|inner| self.productions[*inner].meta.is_some() || self.productions[*inner].open(Edge::Right).is_some()) && self.sorts[last].own.iter().any(|inner| self.would_take(*inner, next, depth - 1))
    }

    /// The limits on an item of a sequence. `outer` are those on the whole, if the item is its last.
    pub fn limits_in_sequence(&self, separator: Option<&Item>, outer: Option<&Limits>) -> Limits {
        let all = || 0..self.productions.len();
        let Some(separator) = separator else {
            // With nothing between them, items are like the arguments of an application.
            let is_open = |at: &ProductionId| {
                [Edge::Left, Edge::Right].iter().any(|edge| self.productions[*at].open(*edge).is_some())
                    && self.productions[*at].meta.is_none()
            };
            return Limits { right: all().filter(is_open).collect(), left: Rc::default() };
        };
        let is_extension = |at: &ProductionId| {
            self.productions[*at].items.get(1).is_some_and(|second| second.kind == separator.kind)
                && self.productions[*at].open(Edge::Left).is_some()
        };
        let right = outer.map_or_else(
            || all().filter(|at| self.would_take(*at, separator, 1)).collect(),
            |outer| outer.right.clone(),
        );
        Limits { right, left: all().filter(is_extension).collect() }
    }
}

/// Adds an extension's lines. One that has a production of an earlier line joins that line, and the others keep their
/// places around it. With no such line they all go last.
fn merge(lines: &mut Vec<(Associates, Vec<ProductionId>)>, added: Vec<(Associates, Vec<ProductionId>)>) {
    let anchor = |lines: &[(Associates, Vec<ProductionId>)], line: &[ProductionId]| {
        lines.iter().position(|(_, known)| known.iter().any(|own| line.contains(own)))
    };
    let mut at = added.iter().find_map(|(_, line)| anchor(lines, line)).unwrap_or(lines.len());
    for (associates, line) in added {
        match anchor(lines, &line) {
            Some(known) => {
                lines[known].0 = associates;
                let new: Vec<ProductionId> = line.into_iter().filter(|own| !lines[known].1.contains(own)).collect();
                lines.iter_mut().for_each(|(_, other)| other.retain(|own| !new.contains(own)));
                lines[known].1.extend(new);
                at = known + 1;
            }
            None => {
                lines.insert(at, (associates, line));
                at += 1;
            }
        }
    }
}
