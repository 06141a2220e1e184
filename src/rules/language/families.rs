//! A rule with `⊕ ∈ {+, −}` among its premises stands for one rule for each of those signs.

use crate::base::error::{Error, Result};
use crate::notation::ANY_OPERATOR;
use crate::notation::shape::Excerpt;
use crate::rules::read::language::{Figure, family};

/// The figure itself, unless it is a family.
pub fn members(figure: &Figure) -> Result<Vec<Figure>> {
    let Some((phrase, signs)) =
        figure.premises.iter().chain(&figure.conditions).find_map(|phrase| Some((phrase, family(phrase)?)))
    else {
        return Ok(vec![figure.clone()]);
    };
    let any = if phrase.text.starts_with(ANY_OPERATOR) { ANY_OPERATOR } else { "op" };
    let member = |sign: &Excerpt| {
        if sign.text.len() > any.len() {
            return Err(Error::syntax("this sign is too long for a family")
                .at(sign.span)
                .hint("give it a rule of its own"));
        }
        // Every place in the text stays where it is.
        let with_sign = |own: &Excerpt| {
            let mut text = own.text.clone();
            for atom in own.atoms(&|_| false).iter().filter(|atom| atom.text == any) {
                text.replace_range(
                    own.range_of(atom.span),
                    &(sign.text.clone() + &" ".repeat(any.len() - sign.text.len())),
                );
            }
            Excerpt { text, span: own.span }
        };
        let all = |phrases: &[Excerpt]| phrases.iter().filter(|own| family(own).is_none()).map(with_sign).collect();
        let name = Excerpt { text: figure.name.text.replace(ANY_OPERATOR, &sign.text), span: figure.name.span };
        Ok(Figure {
            name,
            modes: figure.modes.clone(),
            premises: all(&figure.premises),
            conditions: all(&figure.conditions),
            conclusion: with_sign(&figure.conclusion),
        })
    };
    signs.iter().map(member).collect()
}
