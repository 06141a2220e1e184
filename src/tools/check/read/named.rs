//! Puts together a typeset derivation whose parts have names: `𝒟₁ =` before a tree, and `𝒥₁ = …` for a judgment.

use rustc_hash::{FxHashMap, FxHashSet};

use super::typeset::{Node, Piece, Tree, tidied};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::source::Source;

const LONGEST_NAME: usize = 8;
/// What checking takes for a node, and for each byte of its text. A part may be used any number of times.
const BYTES_PER_NODE: usize = 600;
const BYTES_PER_BYTE: usize = 20;

/// A piece, and a node or a row of it.
type Place = (usize, usize);

/// The places that define each name, in order.
#[derive(Default)]
struct Definitions(FxHashMap<String, Vec<Place>>);

/// A node that stands for a derivation which is written elsewhere.
struct Reference {
    target: Place,
    /// The judgment that is written at the use, if it is not that derivation's own conclusion.
    restated: Option<String>,
    /// How many nodes the use takes.
    length: usize,
}

/// Whether it is like `D1`, `Π'` or `(*)`.
pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_uppercase() || "(πδ𝒟".contains(first))
        && text.chars().nth(LONGEST_NAME).is_none()
        && text.chars().all(|next| next.is_alphanumeric() || "()_'*†‡⋆".contains(next))
}

/// The name and the judgment of `D1 : judgment`.
pub fn with_name(text: &str) -> Option<(&str, &str)> {
    let (name, judgment) = text.split_once(':')?;
    is_name(name.trim()).then(|| (name.trim(), judgment.trim_start_matches(':').trim()))
}

/// Writes each named part out where it is used. One that is used as it stands is no work of its own.
pub fn assemble(source: &Source, mut pieces: Vec<Piece>, budget: &mut Budget) -> Result<Vec<Piece>> {
    write_out_judgments(&mut pieces, budget)?;
    name_trees(&mut pieces);
    let references = references(&pieces);
    let used = references.values().filter(|own| own.restated.is_none()).map(|own| own.target);
    let (used, mut reached, mut held) = (used.collect::<FxHashSet<Place>>(), FxHashSet::default(), 0);
    let referring: FxHashSet<usize> = references.keys().map(|(piece, _)| *piece).collect();
    let (mut wholes, mut assembler) = (FxHashMap::default(), Assembler { source, pieces: &pieces, references, budget });
    // Parts that only use one another are reached by no whole, and have to be reported too.
    for is_part in [false, true] {
        for at in (0..pieces.len()).filter(|at| referring.contains(at) && used.contains(&(*at, 0)) == is_part) {
            if !reached.contains(&(at, 0)) || !is_part {
                wholes.insert(at, assembler.whole(at, &mut reached, &mut held)?);
            }
        }
    }
    let kept = |(at, piece)| match wholes.remove(&at) {
        Some(whole) => Some(Piece::Tree(whole)),
        None => (!used.contains(&(at, 0))).then_some(piece),
    };
    Ok(pieces.into_iter().enumerate().filter_map(kept).collect())
}

impl Definitions {
    fn add(&mut self, name: &str, place: Place) {
        self.0.entry(name.to_owned()).or_default().push(place);
    }

    /// A name may be given again in each exercise. It is defined after its uses if the first of them is.
    fn find(&self, name: &str, place: Place, first_uses: &mut FxHashMap<String, Place>) -> Option<Place> {
        let all = self.0.get(name)?;
        let (first, after) =
            (*first_uses.entry(name.to_owned()).or_insert(place), all.partition_point(|own| *own < place));
        let (before, after) = (after.checked_sub(1).map(|at| all[at]), all.get(after).copied());
        if first < all[0] { after.or(before) } else { before.or(after) }
    }
}

fn nodes(piece: &Piece) -> &[Node] {
    if let Piece::Tree(Ok(Tree(nodes))) = piece { nodes } else { &[] }
}

fn write_out_judgments(pieces: &mut [Piece], budget: &Budget) -> Result<()> {
    let (mut definitions, mut meanings) = (Definitions::default(), FxHashMap::default());
    for (at, piece) in pieces.iter().enumerate() {
        let Piece::Formula(rows) = piece else { continue };
        for (row, (name, meaning)) in
            rows.iter().enumerate().filter_map(|(at, row)| Some((at, row.text.split_once('=')?)))
        {
            if is_name(name.trim()) && !meaning.trim().is_empty() {
                definitions.add(name.trim(), (at, row));
                meanings.insert((at, row), tidied(meaning));
            }
        }
    }
    let (mut first_uses, mut used, mut held) = (FxHashMap::default(), FxHashSet::default(), 0);
    for (at, piece) in pieces.iter_mut().enumerate() {
        let Piece::Tree(Ok(Tree(nodes))) = piece else { continue };
        for node in nodes {
            let name = with_name(&node.text).map_or(&*node.text, |(_, judgment)| judgment);
            let Some(place) = definitions.find(name, (at, 0), &mut first_uses) else { continue };
            node.text.replace_range(node.text.len() - name.len().., &meanings[&place]);
            held += node.text.len() * BYTES_PER_BYTE;
            budget.check_text(held)?;
            used.insert(place);
        }
    }
    for (at, row) in used {
        if let Piece::Formula(rows) = &mut pieces[at] {
            rows[row].text.clear();
        }
    }
    Ok(())
}

/// A formula that is only a name, with or without a sign after it, names the tree that follows.
fn name_trees(pieces: &mut [Piece]) {
    for at in 1..pieces.len() {
        let [Piece::Formula(rows), Piece::Tree(Ok(Tree(nodes)))] = &mut pieces[at - 1..=at] else { continue };
        let name = rows.last().map_or("", |row| row.text.trim().trim_end_matches(['=', ':', '≡', '≔', '≜', ' ']));
        let is_spoken_of = nodes.iter().any(|node| node.text == name);
        if let Some(root) = nodes.first_mut().filter(|_| is_name(name) && !is_spoken_of) {
            root.name = Some(name.to_owned());
        }
    }
}

fn references(pieces: &[Piece]) -> FxHashMap<Place, Reference> {
    let placed =
        || pieces.iter().enumerate().flat_map(|(at, piece)| (0..nodes(piece).len()).map(move |node| (at, node)));
    let (mut definitions, mut first_uses, mut all) =
        (Definitions::default(), FxHashMap::default(), FxHashMap::default());
    for place in placed() {
        nodes(&pieces[place.0])[place.1].name.iter().for_each(|name| definitions.add(name, place));
    }
    for (piece, at) in placed() {
        let own = nodes(&pieces[piece]);
        let (name, stated) = with_name(&own[at].text).map_or((&*own[at].text, None), |(name, own)| (name, Some(own)));
        let is_leaf =
            at > 0 && own[at].label.is_none() && own.get(at + 1).is_none_or(|next| next.depth <= own[at].depth);
        let Some(target) = is_leaf.then(|| definitions.find(name, (piece, at), &mut first_uses)).flatten() else {
            continue;
        };
        let conclusion = &nodes(&pieces[target.0])[target.1].text;
        // The name may stand over its judgment, with dots between them.
        let below = |at: usize| {
            let is_only = at > 0 && own[at - 1].depth + 1 == own[at].depth && own[at - 1].label.is_none();
            let mut later = own[at + 1..].iter().skip_while(|next| next.depth > own[at].depth);
            (is_only && later.next().is_none_or(|next| next.depth < own[at].depth)).then(|| at - 1)
        };
        let top = below(at).filter(|dots| own[*dots].text == "⋮").unwrap_or(at);
        let under =
            below(top).filter(|at| stated.is_none() && (!own[*at].has_bar || is_same(&own[*at].text, conclusion)));
        let (start, stated) = under.map_or((top, stated), |under| (under, Some(&own[under].text)));
        let restated = stated.filter(|stated| !is_same(stated, conclusion)).map(str::to_owned);
        all.insert((piece, start), Reference { target, restated, length: at + 1 - start });
    }
    all
}

/// Lines may be broken in other places, so a space counts only between two words.
fn is_same(one: &str, other: &str) -> bool {
    let tight = |text: &str| {
        text.split_whitespace().fold(String::new(), |all, next| {
            let is_apart = all.ends_with(char::is_alphanumeric) && next.starts_with(char::is_alphanumeric);
            all + if is_apart { " " } else { "" } + next
        })
    };
    tight(one) == tight(other)
}

struct Assembler<'a> {
    source: &'a Source,
    pieces: &'a [Piece],
    references: FxHashMap<Place, Reference>,
    budget: &'a mut Budget,
}

impl Assembler<'_> {
    /// The inner error is this tree's alone.
    fn whole(&mut self, piece: usize, reached: &mut FxHashSet<Place>, held: &mut usize) -> Result<Result<Tree>> {
        // Each part that is being copied: its root, its next node, and the depth of its root in the whole.
        let (mut open, mut whole) = (vec![((piece, 0), 0, 0)], Vec::new());
        let (mut within, mut restated) = (FxHashSet::from_iter([(piece, 0)]), None);
        reached.insert((piece, 0));
        while let Some(((piece, root), next, base)) = open.last_mut() {
            let own = nodes(&self.pieces[*piece]);
            let Some(node) = own.get(*next).filter(|node| next == root || node.depth > own[*root].depth) else {
                within.remove(&(*piece, *root));
                open.pop();
                continue;
            };
            let (depth, reference) = (*base + node.depth - own[*root].depth, self.references.get(&(*piece, *next)));
            *next += reference.map_or(1, |own| own.length);
            *held += BYTES_PER_NODE + node.text.len() * BYTES_PER_BYTE;
            self.budget.check_text(*held)?;
            self.budget.poll_now_and_then(whole.len())?;
            let Some(Reference { target, restated: text, .. }) = reference else {
                // What is stated at the use is what the step below rests on, so the part has to conclude that too.
                let (text, bytes) = restated.take().unwrap_or_else(|| (node.text.clone(), node.bytes.clone()));
                whole.push(Node { depth, text, bytes, ..node.clone() });
                continue;
            };
            if !within.insert(*target) {
                let place = self.source.span(node.bytes.start, node.bytes.end);
                return Ok(Err(Error::syntax("this derivation is a part of itself").at(place)));
            }
            restated = restated.or(text.clone().map(|text| (text, node.bytes.clone())));
            reached.insert(*target);
            open.push((*target, target.1, depth));
        }
        Ok(Ok(Tree(whole)))
    }
}
