//! The strings of a rule file, which remember their places so that a fault in one can be underlined.

use std::marker::PhantomData;
use std::ops::Range;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::base::source::{Source, Span};
use crate::notation::shape::Excerpt;

#[derive(Clone)]
pub struct Literal {
    pub value: String,
    /// The address and length of the literal, quotes included. `ron` does not give them for every string.
    literal: Option<(usize, usize)>,
    /// Its place, if it is a part of a language file and so has no quotes.
    bare: Option<Span>,
}

impl From<&Excerpt> for Literal {
    fn from(excerpt: &Excerpt) -> Literal {
        Literal { value: excerpt.text.clone(), literal: None, bare: Some(excerpt.span) }
    }
}

impl Literal {
    /// Other words, whose faults are shown at this literal.
    pub fn reworded(&self, value: String) -> Literal {
        Literal { value, ..*self }
    }

    pub fn span(&self, file: &Source) -> Span {
        if let Some(span) = self.bare {
            return span;
        }
        let given = self.literal.map(|(address, length)| (address - file.text.as_ptr() as usize, length));
        let (start, length) = given.unwrap_or_else(|| {
            let written = format!("\"{}\"", self.value.replace('\\', "\\\\"));
            file.text.find(&written).map_or((0, 0), |start| (start, written.len()))
        });
        file.span(start, start + length)
    }

    /// The place in the file of a range of `value`; the whole literal if escapes make the two differ.
    pub fn span_of(&self, file: &Source, range: Range<usize>) -> Span {
        let whole = self.span(file);
        let (written, quote) = (file.slice(whole), usize::from(self.bare.is_none()));
        if written.get(quote..written.len().saturating_sub(quote)) != Some(&self.value) {
            return whole;
        }
        Span { start: whole.start + (quote + range.start) as u32, end: whole.start + (quote + range.end) as u32 }
    }

    /// `\t.t` is meant as an abstraction, but `ron` reads it as a tab.
    fn unescaped<E: Error>(value: String, literal: Option<(usize, usize)>) -> Result<Literal, E> {
        let escapes = [("\t.", 't'), ("\n.", 'n'), ("\r.", 'r'), ("\t:", 't'), ("\n:", 'n'), ("\r:", 'r')];
        match escapes.iter().find(|(read, _)| value.contains(read)) {
            Some((_, name)) => Err(E::custom(format!("`\\{name}` is an escape; write `λ{name}` or `\\\\{name}`"))),
            None => Ok(Literal { value, literal, bare: None }),
        }
    }
}

impl<'de> Deserialize<'de> for Literal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Literal, D::Error> {
        let raw = <&ron::value::RawValue>::deserialize(deserializer)?.trim();
        let written = raw.get_ron();
        let literal = Some((written.as_ptr() as usize, written.len()));
        match written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => Ok(Literal { value: plain.to_owned(), literal, bare: None }),
            _ => {
                let value = raw.into_rust().map_err(|_| Error::custom("expected a string in double quotes"))?;
                Literal::unescaped(value, literal)
            }
        }
    }
}

/// A list in which `"nil"` is short for `(form: "nil")`.
pub fn forms<'de, D: Deserializer<'de>, T: Deserialize<'de> + From<Literal>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    Ok(Vec::<Item<T>>::deserialize(deserializer)?.into_iter().map(|item| item.0).collect())
}

struct Item<T>(T);

struct ItemVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + From<Literal>> Deserialize<'de> for Item<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Item<T>, D::Error> {
        deserializer.deserialize_any(ItemVisitor(PhantomData)).map(Item)
    }
}

impl<'de, T: Deserialize<'de> + From<Literal>> Visitor<'de> for ItemVisitor<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a string or `(form: \"…\")`")
    }

    fn visit_borrowed_str<E: Error>(self, value: &'de str) -> Result<T, E> {
        Ok(Literal {
            value: value.to_owned(),
            literal: Some((value.as_ptr() as usize - 1, value.len() + 2)),
            bare: None,
        }
        .into())
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<T, E> {
        Literal::unescaped(value.to_owned(), None).map(T::from)
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(fields))
    }
}
