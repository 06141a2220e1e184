//! Text that remembers its subterms, so that it can be shrunk and mutated.

use std::fmt;

#[derive(Clone)]
pub struct Phrase {
    /// Text with a `$` for each child.
    pattern: String,
    children: Vec<Phrase>,
    /// A small closed term of its type.
    pub simplest: Option<String>,
}

impl Phrase {
    pub fn new(pattern: impl Into<String>, children: impl IntoIterator<Item = Phrase>) -> Phrase {
        Phrase { pattern: pattern.into(), children: children.into_iter().collect(), simplest: None }
    }

    pub fn text(text: impl Into<String>) -> Phrase {
        Phrase::new(text, [])
    }

    pub fn simplest(&self) -> Phrase {
        self.simplest.as_ref().map_or_else(|| self.clone(), Phrase::text)
    }

    /// Itself and all below it, in pre-order.
    pub fn parts(&self) -> Vec<&Phrase> {
        std::iter::once(self).chain(self.children.iter().flat_map(Phrase::parts)).collect()
    }

    /// With `new` for the one of its `parts` at `place`.
    pub fn replacing(&self, place: usize, new: &Phrase) -> Phrase {
        let Some(mut place) = place.checked_sub(1) else { return new.clone() };
        let mut changed = self.clone();
        for child in &mut changed.children {
            let count = child.parts().len();
            if place < count {
                *child = child.replacing(place, new);
                break;
            }
            place -= count;
        }
        changed
    }

    /// Each shorter phrase that has, in place of one term, the simplest term of its type or a term from within it.
    pub fn smaller(&self) -> Vec<Phrase> {
        let mut candidates = Vec::new();
        for (place, part) in
            self.parts().into_iter().enumerate().filter(|(_, part)| !part.pattern.starts_with("define"))
        {
            let below = part.children.iter().flat_map(|child| std::iter::once(child).chain(&child.children)).cloned();
            let length = part.to_string().len();
            let shorter = below.chain([part.simplest()]).filter(|new| new.to_string().len() < length);
            candidates.extend(shorter.map(|new| self.replacing(place, &new)));
        }
        candidates
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut children = self.children.iter();
        self.pattern.split('$').try_for_each(|text| {
            f.write_str(text)?;
            children.next().map_or(Ok(()), |child| child.fmt(f))
        })
    }
}
