//! Reads the productions of a sort, and finds the contexts and the sequences among them.

use super::declare::Listed;
use super::{Grammar, HOLE, Item, ItemKind, Segment, SortId, SortKind};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::notation::Lexeme;
use crate::notation::shape::{Atom, BindsClause, Excerpt, Scopes, take_binds};
use crate::term::{Op, Order, Symbol, number};

const MOST_ITEMS: usize = 40;

/// A production that has been read, and belongs to no sort yet.
struct Draft {
    items: Vec<Item>,
    binds: Vec<BindsClause>,
    span: Span,
}

impl Grammar {
    pub(super) fn read_productions(&mut self, sort: SortId, listed: &Listed) -> Result<()> {
        let drafts = listed.productions.iter().map(|written| self.draft(written, sort)).collect::<Result<Vec<_>>>()?;
        let is_extension = |draft: &&Draft| match &draft.items[..] {
            [first, comma, _, ..] => {
                first.sort() == Some(sort) && self.literal_of(comma).is_some_and(|comma| comma.text == ",")
            }
            _ => false,
        };
        let others: Vec<&Draft> = drafts.iter().filter(|draft| !is_extension(draft)).collect();
        if matches!(others[..], [empty] if !empty.items.iter().any(Item::is_hole)) && drafts.len() > 1 {
            return self.add_context(sort, drafts, listed.unordered.is_some());
        } else if let Some(root) = listed.unordered {
            let error =
                Error::syntax(format!("`{}` is no context, so it cannot be `unordered`", root.text)).at(root.span);
            return Err(error.hint("a context has the shape `Γ ::= ∅ | Γ, x:τ`"));
        }
        let has_one_part = |draft: &Draft| draft.items.iter().filter(|item| item.sort() == Some(sort)).count() == 1;
        let is_like_frames = drafts.len() > 2 && drafts.iter().filter(|draft| !has_one_part(draft)).count() == 1;
        drafts.into_iter().try_for_each(|draft| self.add_draft(sort, draft, is_like_frames))
    }

    /// The items of a judgment's or a function's notation, or of a production under `precedence`.
    pub(super) fn items_of(&mut self, written: &Excerpt) -> Result<Vec<Item>> {
        self.draft(written, SortId::MAX).map(|draft| draft.items)
    }

    fn draft(&mut self, written: &Excerpt, sort: SortId) -> Result<Draft> {
        let has_sequence = written.atoms(&|_| false).iter().any(|atom| atom.kind == Lexeme::Ellipsis);
        let mut atoms = written.atoms(&|word| self.metavariable(word, has_sequence).is_some());
        let binds = take_binds(&mut atoms)?;
        if atoms.is_empty() || atoms.iter().any(|atom| atom.unquoted().trim().is_empty()) {
            let error = Error::syntax("expected a production").at(written.span);
            return Err(error.hint("a `|` of the language goes in quotes, as in `P \"|\" Q`"));
        } else if let Some(extra) = atoms.get(MOST_ITEMS) {
            return Err(
                Error::limit(format!("a production may have at most {MOST_ITEMS} words and signs")).at(extra.span)
            );
        }
        // `in` is a word, unless `i1` stands near it.
        let names: Vec<_> = atoms.iter().map(|atom| self.metavariable(&atom.text, has_sequence)).collect();
        let is_counted = |root: &str| {
            names.iter().flatten().any(|(name, _)| name.root == root && name.index.starts_with(char::is_numeric))
        };
        let (mut items, mut dots) = (Vec::new(), Vec::new());
        for (atom, name) in atoms.iter().zip(&names) {
            dots.extend((atom.kind == Lexeme::Ellipsis).then_some(atom.span));
            let (kind, name) = match name.as_ref().filter(|(name, _)| !name.has_letter() || is_counted(&name.root)) {
                Some((name, sort)) => (ItemKind::Hole(*sort), name.usual()),
                None if atom.kind == Lexeme::Ellipsis => (ItemKind::SortName, "…".to_owned()),
                None => (ItemKind::Literal(self.intern(atom.unquoted(), atom.is_glued, true)), String::new()),
            };
            items.push(Item { kind, name, is_spaced: atom.is_spaced });
        }
        let mut draft = Draft { items, binds, span: written.span };
        for place in dots {
            self.fold_sequence(&mut draft, sort, place)?;
        }
        Ok(draft)
    }

    /// Replaces the first `A1, …, An` by one hole. Items of the sort itself beside it join it, as in `(v1, …, vn, E)`.
    fn fold_sequence(&mut self, draft: &mut Draft, sort: SortId, place: Span) -> Result<()> {
        let items = &draft.items;
        let dots = items.iter().position(|item| item.kind == ItemKind::SortName).expect("each `…` has its item");
        let around = dots.checked_sub(1).map(|before| &items[before]).zip(items.get(dots + 1));
        let separator =
            around.filter(|(left, right)| !left.is_hole() && left.kind == right.kind).map(|(left, _)| left.clone());
        let gap = usize::from(separator.is_some());
        let (left, right) = (&items[..dots - gap], &items[dots + 1 + gap..]);
        let are_alike = |first: &[Item], last: &[Item]| {
            first.iter().any(Item::is_hole)
                && first
                    .iter()
                    .zip(last)
                    .all(|(one, other)| one.kind == other.kind && self.stem(&one.name) == self.stem(&other.name))
        };
        let Some(length) =
            (1..=left.len().min(right.len())).find(|length| are_alike(&left[left.len() - length..], &right[..*length]))
        else {
            let error = Error::syntax("expected the same item on both sides of `…`").at(place);
            return Err(error.hint("a sequence is written `e1, …, en` or `{l1 = e1, …, ln = en}`"));
        };
        let (mut start, mut end) = (left.len() - length, dots + 1 + gap + length);
        let item = items[start..left.len()].to_vec();
        let is_separator =
            |at: usize| gap == 0 || items.get(at).map(|item| item.kind) == separator.as_ref().map(|own| own.kind);
        let single = |from: usize| {
            let own = items.get(from..from + length)?;
            (self.skeleton(own) == self.skeleton(&item) && own.iter().any(|part| part.sort() == Some(sort)))
                .then(|| own.to_vec())
        };
        let is_frame = !item.iter().any(|part| part.sort() == Some(sort));
        let before = start.checked_sub(length + gap).filter(|_| is_frame && is_separator(start - 1)).and_then(single);
        let after = single(end + gap).filter(|_| is_frame && is_separator(end));
        let mut segments = Vec::new();
        let earlier = start.checked_sub(1 + gap).filter(|_| is_separator(start - 1)).and_then(|at| items[at].sort());
        if let Some(SortKind::Sequence { segments: earlier, .. }) = earlier.map(|sort| &self.sorts[sort].kind) {
            (segments, start) = (earlier.clone(), start - 1 - gap);
        } else if before.is_some() {
            start -= length + gap;
        }
        let before = before.filter(|_| segments.is_empty());
        end += after.as_ref().map_or(0, |_| length + gap);
        let name = items[start..end].iter().fold(String::new(), |text, item| {
            text + if item.is_spaced { " " } else { "" }
                + self.literal_of(item).map_or(&item.name, |literal| &literal.text)
        });
        let is_spaced = items[start].is_spaced;
        let is_inside = |clause: &BindsClause| {
            clause.scopes.iter().all(|scope| {
                item.iter().any(|part| part.is_hole() && self.stem(&part.name) == self.stem(&scope.text))
                    && self
                        .metavariable(&scope.text, true)
                        .is_some_and(|(name, _)| name.has_letter() || item.iter().any(|part| part.name == name.usual()))
            })
        };
        let (inside, outside): (Vec<_>, Vec<_>) = std::mem::take(&mut draft.binds).into_iter().partition(is_inside);
        for (items, repeats) in [(before, false), (Some(item), true), (after, false)] {
            let Some(items) = items else { continue };
            let binds: Vec<&BindsClause> = inside.iter().filter(|_| repeats).collect();
            segments.push(Segment { sort: self.item_sort(items, &binds, draft.span)?, repeats });
        }
        let sequence = self.add_sort(SortKind::Sequence { segments, separator }, "");
        draft
            .items
            .splice(start..end, [Item { kind: ItemKind::Hole(sequence), name: name.trim().to_owned(), is_spaced }]);
        (draft.binds, self.has_sequences) = (outside, true);
        Ok(())
    }

    fn stem(&self, name: &str) -> Option<String> {
        self.metavariable(name, true).map(|(name, _)| name.stem())
    }

    fn item_sort(&mut self, items: Vec<Item>, binds: &[&BindsClause], span: Span) -> Result<SortId> {
        if let [Item { kind: ItemKind::Hole(only), .. }] = items[..] {
            return Ok(only);
        }
        let scopes = self.scopes(&items, binds, |name| self.stem(name))?;
        let sort = self.add_sort(SortKind::Phrase, "an item");
        let production = self.add_production(sort, Op::User(Symbol::new(&self.skeleton(&items))), items, span);
        self.productions[production].scopes = scopes;
        Ok(sort)
    }

    fn add_context(&mut self, sort: SortId, drafts: Vec<Draft>, is_unordered: bool) -> Result<()> {
        let (empty, extensions): (Vec<_>, Vec<_>) =
            drafts.into_iter().partition(|draft| !draft.items.iter().any(Item::is_hole));
        let is_atom = |sort: SortId| matches!(self.sorts[sort].kind, SortKind::Name { .. } | SortKind::Number { .. });
        let is_named = extensions.iter().all(|draft| draft.items[2..].iter().find_map(Item::sort).is_some_and(is_atom));
        let order = match (is_unordered, is_named) {
            (false, _) => Order::Kept,
            (true, true) => Order::ByName,
            (true, false) => Order::Any,
        };
        let entry = self.add_sort(SortKind::Phrase, "an entry");
        let mut items = extensions[0].items[..2].to_vec();
        items.push(Item { name: "entry".to_owned(), ..Item::hole(entry, extensions[0].items[2].is_spaced) });
        self.add_production(sort, Op::Entries(order), empty[0].items.clone(), empty[0].span);
        self.add_production(sort, Op::Entries(order), items, extensions[0].span);
        self.sorts[sort].kind = SortKind::Context { order, entry, is_named };
        extensions
            .into_iter()
            .try_for_each(|draft| self.add_draft(entry, Draft { items: draft.items[2..].to_vec(), ..draft }, false))
    }

    /// With `is_like_frames`, all but one of the sort's productions have one part of that sort.
    fn add_draft(&mut self, sort: SortId, Draft { items, binds, span }: Draft, is_like_frames: bool) -> Result<()> {
        let skeleton = self.skeleton(&items);
        let is_sequence = |sort: SortId| matches!(self.sorts[sort].kind, SortKind::Sequence { .. });
        match (skeleton.as_str(), items.iter().find_map(Item::sort)) {
            ("_", Some(included)) if !is_sequence(included) => {
                self.sorts[sort].includes.push(included);
                return Ok(());
            }
            // Brackets group in every sort.
            ("( _ )", Some(inner)) if inner == sort => return Ok(()),
            _ => {}
        }
        let op = match skeleton.as_str() {
            "true" => Op::True,
            "false" => Op::False,
            HOLE | "[ · ]" | "[ − ]" => Op::User(Symbol::new(HOLE)),
            "[ ]"
                if is_like_frames
                    && self.productions.iter().all(|other| other.op != Op::User(Symbol::new("[ ]")))
                    && self.sorts[sort].roots[0].starts_with(['E', 'F', 'C', 'K', 'ℰ']) =>
            {
                Op::User(Symbol::new(HOLE))
            }
            digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => Op::Num(number::parse(digits)?),
            other => Op::User(Symbol::new(other)),
        };
        let usual = |name: &str| self.metavariable(name, false).map(|(name, _)| name.usual());
        let scopes = self.scopes(&items, &binds.iter().collect::<Vec<_>>(), usual)?;
        let production = self.add_production(sort, op, items, span);
        self.productions[production].scopes = scopes;
        Ok(())
    }

    /// `key` says which metavariables count as the same.
    fn scopes(&self, items: &[Item], binds: &[&BindsClause], key: impl Fn(&str) -> Option<String>) -> Result<Scopes> {
        let holes: Vec<&Item> = items.iter().filter(|item| item.is_hole()).collect();
        let hole_of = |atom: &Atom| {
            let found: Vec<usize> = (0..holes.len())
                .filter(|at| key(&atom.text).is_some() && key(&holes[*at].name) == key(&atom.text))
                .collect();
            match found[..] {
                [only] => Ok(only),
                [] => Err(Error::syntax(format!("this production has no metavariable `{}`", atom.text))
                    .at(atom.span)
                    .hints(
                        self.metavariable(&atom.text, true)
                            .is_none()
                            .then(|| format!("declare it first, as in `{} : name`", atom.text)),
                    )),
                _ => Err(Error::syntax(format!("`{}` stands twice in this production", atom.text))
                    .at(atom.span)
                    .hint("number them, as in `let x = e1 in e2 binds x in e2`")),
            }
        };
        for name in binds.iter().flat_map(|clause| &clause.names) {
            if !holes[hole_of(name)?].sort().is_some_and(|sort| matches!(self.sorts[sort].kind, SortKind::Name { .. }))
            {
                let error =
                    Error::syntax(format!("`{}` is not a name, so it cannot be bound", name.text)).at(name.span);
                return Err(error.hint("names are declared as `x : name`"));
            }
        }
        Scopes::new(holes.len(), binds, hole_of)
    }
}
