//! Rows: the fields of a record, object or tuple.
//!
//! When an open row learns of more fields, its rest becomes another row. So `{a: A | X}` with `X = {b: B | Y}`
//! is a chain of two links that reads `{a: A, b: B | Y}`.

use std::cmp::Ordering;

use super::{Clash, Conflict, Type, TypeShape, TypeStore};
use crate::base::source::Span;
use crate::term::{Op, RowKind, Symbol, Term};

/// A chain longer than this is replaced by one row when a field is looked up in it.
const LONGEST_CHAIN: usize = 200;

type Fields = Vec<(Symbol, Type)>;

impl TypeStore {
    pub fn row(&mut self, kind: RowKind, mut fields: Fields, rest: Option<Type>, origin: Span) -> Type {
        fields.sort_by(|a, b| label_order(a.0, b.0));
        let labels = fields.iter().map(|(label, _)| *label).collect();
        self.make(TypeShape::Row(kind, labels), fields.iter().map(|(_, field)| *field).chain(rest), origin)
    }

    /// All the fields of a row in order, and the variable that it ends in.
    pub fn fields(&self, row: Type) -> (Fields, Option<Type>) {
        let (mut fields, mut rest) = (Vec::new(), Some(row));
        while let Some((labels, parts)) = rest.and_then(|link| self.row_link(link)) {
            fields.extend(labels.iter().copied().zip(parts.iter().copied()));
            rest = parts.get(labels.len()).copied();
        }
        fields.sort_by(|a, b| label_order(a.0, b.0));
        (fields, rest.map(|rest| self.root(rest)))
    }

    /// The type of a field, if `row` is a row of this kind that has it or can be given it.
    /// Unlike an equation with `{label: X | Y}`, this does not copy the other fields.
    pub fn field(&mut self, row: Type, kind: RowKind, label: Symbol, origin: Span) -> Option<Type> {
        let row = self.find(row);
        if !matches!(self.shape(row), TypeShape::Row(own, _) if *own == kind) {
            return None;
        }
        let (mut rest, mut length, mut found) = (row, 0, None);
        while let Some((labels, parts)) = self.row_link(rest).filter(|_| found.is_none()) {
            let index = labels.partition_point(|other| label_order(*other, label).is_lt());
            if labels.get(index) == Some(&label) {
                found = Some(parts[index]);
            } else {
                (rest, length) = (self.root(*parts.get(labels.len())?), length + 1);
            }
        }
        if found.is_none() && *self.shape(rest) == TypeShape::Unknown {
            let (field, further) = (self.unknown(), self.unknown());
            let extension = self.row(kind, vec![(label, field)], Some(further), origin);
            found = self.assign(rest, extension).then_some(field);
        }
        if length > LONGEST_CHAIN {
            let (fields, rest) = self.fields(row);
            let whole = self.row(kind, fields, rest, self.origin(row));
            self.link(row, whole);
        }
        found
    }

    /// The type of a field in a row that was exported, and so has its labels in order.
    pub fn exported_field(row: &Term, kind: RowKind, label: Symbol) -> Option<&Term> {
        let label_of = |field: &Term| field.children().first().and_then(Term::name);
        let fields = (*row.op() == Op::Row(kind)).then(|| row.children())?;
        let at = fields.partition_point(|field| label_of(field).is_some_and(|own| label_order(own, label).is_lt()));
        fields.get(at).filter(|field| label_of(field) == Some(label)).map(|field| &field[1])
    }

    /// The place that gave a row this label.
    pub fn label_origin(&self, row: Type, label: Symbol) -> Span {
        let mut rest = Some(row);
        while let Some((link, (labels, parts))) = rest.and_then(|link| Some((link, self.row_link(link)?))) {
            if labels.contains(&label) {
                return self.origin(self.root(link));
            }
            rest = parts.get(labels.len()).copied();
        }
        self.origin(row)
    }

    /// The last link of a row's chain, or the variable after it. Any other type is its own end.
    pub(super) fn row_end(&self, mut row: Type) -> Type {
        while let Some(rest) = self.row_link(row).and_then(|(labels, parts)| parts.get(labels.len())) {
            row = *rest;
        }
        self.root(row)
    }

    /// The equations for the rests, which take the fields that only the other row has, and then for the common fields.
    pub(super) fn decompose_rows(
        &mut self,
        kind: RowKind,
        left: Type,
        right: Type,
    ) -> Result<Vec<(Type, Type)>, Clash> {
        let ((mine, my_rest), (theirs, their_rest)) = (self.fields(left), self.fields(right));
        let (mut common, mut only_mine, mut only_theirs) = (Vec::new(), Vec::new(), Vec::new());
        let mut theirs = theirs.into_iter().peekable();
        for (label, field) in mine {
            only_theirs.extend(std::iter::from_fn(|| theirs.next_if(|other| label_order(other.0, label).is_lt())));
            match theirs.next_if(|other| other.0 == label) {
                Some((_, other)) => common.push((field, other)),
                None => only_mine.push((label, field)),
            }
        }
        only_theirs.extend(theirs);

        let clash = |conflict| Err(Clash { left, right, conflict });
        let can_grow = |rest: Option<Type>| {
            my_rest != their_rest && rest.is_some_and(|rest| *self.shape(rest) == TypeShape::Unknown)
        };
        let (mine_grows, theirs_grows) = (can_grow(my_rest), can_grow(their_rest));
        match (only_theirs.first(), only_mine.first()) {
            (Some((label, _)), _) if !mine_grows => return clash(Conflict::LeftLacks(*label)),
            (_, Some((label, _))) if !theirs_grows => return clash(Conflict::RightLacks(*label)),
            _ => {}
        }
        let (my_origin, their_origin) = (self.origin(left), self.origin(right));
        let rests = match (my_rest, their_rest) {
            (None, None) => Vec::new(),
            (Some(mine), Some(theirs)) if only_mine.is_empty() && only_theirs.is_empty() => vec![(mine, theirs)],
            (Some(mine), _) if mine_grows && only_mine.is_empty() => {
                vec![(mine, self.row(kind, only_theirs, their_rest, their_origin))]
            }
            (_, Some(theirs)) if theirs_grows && only_theirs.is_empty() => {
                vec![(self.row(kind, only_mine, my_rest, my_origin), theirs)]
            }
            (Some(mine), Some(theirs)) => {
                let shared = Some(self.unknown());
                vec![
                    (mine, self.row(kind, only_theirs, shared, their_origin)),
                    (self.row(kind, only_mine, shared, my_origin), theirs),
                ]
            }
            _ => return clash(Conflict::Shapes),
        };
        Ok(rests.into_iter().chain(common).collect())
    }

    fn row_link(&self, link: Type) -> Option<(&[Symbol], &[Type])> {
        let node = self.node(self.root(link));
        if let TypeShape::Row(_, labels) = &node.shape { Some((labels, &node.parts)) } else { None }
    }
}

/// Alphabetical, except that a tuple's positions go by their value.
fn label_order(left: Symbol, right: Symbol) -> Ordering {
    let digits = |label: Symbol| match label.as_str().as_bytes() {
        position @ [b'0'..=b'9', ..] => position.len(),
        _ => usize::MAX,
    };
    digits(left).cmp(&digits(right)).then_with(|| left.cmp(&right))
}
