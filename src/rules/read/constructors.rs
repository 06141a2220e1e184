//! Reads the declarations of a rule file: `List(A)`, `A × B`, `nil`, `M :: N`, `foldr(M, N, h.r.O)`.

use std::rc::Rc;

use super::Declaration;
use super::literal::Literal;
use super::module::{Phrase, RuleModule};
use crate::base::error::{Error, Result};
use crate::notation::dialect::Construct;
use crate::notation::mixfix::{Filler, Mixfix};
use crate::notation::shape::Excerpt;
use crate::notation::{
    BRACKETED_TYPE, Constructor, Fixity, Lexeme, Place, Syntax, Token, TypeConstructor, built_in_type,
};
use crate::term::globals::Globals;
use crate::term::{Binary, Symbol};

/// The most tokens that the reader of terms joins into one sign.
const LONGEST_SIGN: usize = 4;

const MOST_PARTS: usize = 32;

/// A name, and the tokens of each of its places.
struct Outline<'p> {
    name: Symbol,
    places: Vec<&'p [Token]>,
    is_infix: bool,
}

/// Adds the file's types and terms to a notation.
pub fn declare(module: &RuleModule, syntax: &mut Syntax, globals: &Globals) -> Result<()> {
    for declaration in &module.file.types {
        let (plain, form) = notations(module, declaration, true);
        let phrase = module.phrase(&plain)?;
        let added = match (phrase.placed(type_constructor(&phrase, declaration, syntax)), form) {
            (Ok(added), Some(form)) if added.arity == form.fillers().count() => added,
            (_, Some(form)) => {
                let added = TypeConstructor { name: form.name, arity: form.fillers().count(), infix: false };
                phrase.placed(check_new(&form, syntax))?;
                syntax.forms.push(Rc::new(form));
                added
            }
            (added, None) => added?,
        };
        if globals.has_own_type(added.name) {
            return Err(phrase.fault("", Error::syntax(format!("there is already an abstract type `{}`", added.name))));
        }
        syntax.types.push(added);
    }
    for declaration in &module.file.terms {
        let (plain, form) = notations(module, declaration, false);
        let phrase = module.phrase(&plain)?;
        let added = match (phrase.placed(constructor(&phrase, declaration, syntax)), form) {
            (Ok(added), Some(form)) if added.places == form.constructor().places && !form.has_labels() => added,
            (_, Some(form)) => {
                let added = form.constructor();
                phrase.placed(check_new(&form, syntax))?;
                // Where a term and a type look alike, the term is found first.
                syntax.forms.insert(syntax.forms.partition_point(|form| !form.is_type), Rc::new(form));
                added
            }
            (added, None) => added?,
        };
        syntax.constructors.push(added);
    }
    Ok(())
}

/// The declaration as a call or an operator would be written, and as a production if it may be one.
fn notations(module: &RuleModule, declaration: &Declaration, is_type: bool) -> (Literal, Option<Mixfix>) {
    let (written, fixity) = (
        &declaration.form,
        declaration.precedence.map(|precedence| Fixity { precedence, associates: declaration.associates }),
    );
    let Some(form) = &declaration.mixfix else {
        let is_type_letter = |word: &str| matches!(word.chars().collect::<Vec<_>>()[..], ['α'..='ω']);
        let text = Excerpt { text: written.value.clone(), span: module.span(written) };
        let has_subscript =
            text.atoms(&is_type_letter).first().is_some_and(|first| first.is_glued && first.text.ends_with('_'));
        let form = Mixfix::read(&text, &|word| is_type_letter(word).then_some(Filler::Type), is_type).ok();
        return (written.clone(), form.filter(|form| has_subscript && form.parts.len() == 2));
    };
    let mut holes = form.parts.iter().filter(|part| part.filler.is_some());
    let plain = form.written(|_, _| holes.next().map_or_else(String::new, |hole| hole.atom.text.clone()));
    (written.reworded(plain), Some(Mixfix { fixity, ..Mixfix::clone(form) }))
}

fn check_new(form: &Mixfix, syntax: &Syntax) -> Result<()> {
    if syntax.forms.iter().any(|known| known.name == form.name && known.is_type == form.is_type) {
        return Err(Error::syntax("there is already a production with these words and signs"));
    }
    Ok(())
}

fn type_constructor(phrase: &Phrase, declaration: &Declaration, syntax: &Syntax) -> Result<TypeConstructor> {
    if declaration.precedence.is_some() {
        let hint = "`+` and `∪` bind more loosely than any other sign, and all group to the right";
        return Err(Error::syntax("a type has no `precedence`").hint(hint));
    }
    let is_taken = |name: &str| syntax.type_constructor(name).is_some() || built_in_type(name).is_some();
    if phrase.tokens.iter().map(|token| token.kind).eq([Lexeme::LeftSquare, Lexeme::Word, Lexeme::RightSquare]) {
        return match is_taken(BRACKETED_TYPE) {
            true => Err(Error::syntax("there is already a type `[A]`")),
            false => Ok(TypeConstructor { name: Symbol::new(BRACKETED_TYPE), arity: 1, infix: false }),
        };
    }
    let Some(Outline { name, places, is_infix }) =
        outline(phrase).filter(|outline| outline.places.iter().all(|place| place.len() == 1))
    else {
        return Err(Error::syntax("expected a type such as `Tree`, `List(A)`, `[A]` or `A × B`"));
    };
    let is_built_in = match phrase.tokens.get(1).map(|sign| sign.kind) {
        Some(Lexeme::Times) => syntax.has(Construct::Pairs),
        Some(Lexeme::Plus | Lexeme::Union) => syntax.has(Construct::Unions),
        _ => false,
    };
    if is_taken(name.as_str()) || (is_built_in && phrase.tokens.len() == 3) {
        return Err(Error::syntax(format!("there is already a type `{name}`")));
    }
    if !is_word(name) && (!is_infix || !is_free_sign(phrase, &[Lexeme::Times, Lexeme::Plus, Lexeme::Union])) {
        return Err(Error::syntax(format!("`{name}` cannot name a type"))
            .hint("use a word, `×`, `+`, or a sign that the notation does not have"));
    }
    if is_infix && is_word(name) {
        return Err(Error::syntax("a type between its arguments needs a sign, not a word"));
    }
    Ok(TypeConstructor { name, arity: places.len(), infix: is_infix })
}

fn constructor(phrase: &Phrase, declaration: &Declaration, syntax: &Syntax) -> Result<Constructor> {
    let malformed = || Error::syntax("expected a term such as `nil`, `M :: N`, `inl(A, M)` or `foldr(M, N, h.r.O)`");
    let Outline { name, places, is_infix } = outline(phrase).ok_or_else(malformed)?;
    let places =
        places.iter().map(|tokens| place(phrase, tokens)).collect::<Option<Vec<Place>>>().ok_or_else(malformed)?;
    let binders = |place: &Place| if let Place::Term { binders } = place { *binders } else { 0 };
    if places.len() + places.iter().map(binders).sum::<usize>() > MOST_PARTS {
        return Err(Error::limit(format!("a constructor may have at most {MOST_PARTS} arguments and bound names")));
    }
    let is_operator = Binary::ALL.iter().any(|operator| syntax.has_operator(*operator) && spells(name, *operator));
    let is_literal = !is_word(name) && places.is_empty() && phrase.parser(syntax).term(&phrase.tokens).is_ok();
    if syntax.is_reserved(name.as_str()) || is_operator || is_literal || matches!(name.as_str(), "_" | "γ") {
        return Err(
            Error::syntax(format!("`{name}` already has a meaning in this dialect")).hint("choose another name")
        );
    }
    use Lexeme as L;
    let lent = if is_infix {
        &[L::Plus, L::Minus, L::Times, L::Slash, L::Equals, L::Unequal, L::AtMost, L::AtLeast, L::And, L::Or][..]
    } else {
        &[]
    };
    if !is_word(name) && !is_free_sign(phrase, lent) {
        return Err(Error::syntax(format!("`{name}` is a part of the notation"))
            .hint("use a word, or a sign such as `::`, `++` or `⊗`"));
    }
    let infix = match (is_infix, declaration.precedence) {
        (true, _) if places.contains(&Place::Type) => {
            return Err(Error::syntax("an infix operator joins two terms; `A`, `B`, `C` and Greek letters are types"));
        }
        (true, Some(precedence @ 1..=9)) => Some(Fixity { precedence, associates: declaration.associates }),
        (true, _) => {
            return Err(Error::syntax("an infix operator needs a `precedence` from 1, the loosest, to 9")
                .hint("comparisons have 4, `+` has 6 and `×` has 7"));
        }
        (false, None) => None,
        (false, Some(_)) => return Err(Error::syntax("only an infix operator has a `precedence`")),
    };
    Ok(Constructor { name, places, infix })
}

fn spells(name: Symbol, operator: Binary) -> bool {
    [operator.symbol().to_owned(), crate::notation::to_ascii(operator.symbol())]
        .iter()
        .any(|spelling| spelling == name.as_str())
}

fn is_word(name: Symbol) -> bool {
    name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// Whether the declared sign is none of the notation's own, or is one of those that are `lent` to rule files.
fn is_free_sign(phrase: &Phrase, lent: &[Lexeme]) -> bool {
    match phrase.tokens.iter().filter(|token| token.kind != Lexeme::Word).collect::<Vec<_>>()[..] {
        [only] => lent.contains(&only.kind) || (only.kind == Lexeme::Other && phrase.word(only) != "□"),
        ref signs => {
            let depth =
                |depth: usize, sign: &&Token| (depth + usize::from(sign.opens())).checked_sub(sign.closes().into());
            signs.iter().try_fold(0, depth) == Some(0)
                && signs.iter().all(|sign| sign.kind != Lexeme::Comma && phrase.word(sign) != "□")
        }
    }
}

fn outline<'p>(phrase: &'p Phrase) -> Option<Outline<'p>> {
    let sign = |tokens: &[Token]| {
        let is_sign = |token: &Token| {
            !matches!(
                token.kind,
                Lexeme::Word | Lexeme::Number | Lexeme::Semicolon | Lexeme::Directive | Lexeme::Argument
            )
        };
        let is_one_word = matches!(tokens, [only] if only.kind == Lexeme::Word);
        let is_one_sign = (1..=LONGEST_SIGN).contains(&tokens.len())
            && tokens.iter().all(is_sign)
            && tokens.is_sorted_by(Token::touches);
        (is_one_word || is_one_sign)
            .then(|| Symbol::new(&tokens.iter().map(|token| phrase.word(token)).collect::<String>()))
    };
    match &phrase.tokens[..] {
        [name, open, inner @ .., close]
            if [name.kind, open.kind, close.kind] == [Lexeme::Word, Lexeme::LeftParen, Lexeme::RightParen] =>
        {
            Some(Outline {
                name: sign(&[*name])?,
                places: inner.split(|token| token.kind == Lexeme::Comma).collect(),
                is_infix: false,
            })
        }
        all @ [left, middle @ .., right] if [left.kind, right.kind] == [Lexeme::Word; 2] => {
            Some(Outline { name: sign(middle)?, places: vec![&all[..1], &all[all.len() - 1..]], is_infix: true })
        }
        all => Some(Outline { name: sign(all)?, places: Vec::new(), is_infix: false }),
    }
}

/// `M`, `h.r.O`, `x:A.M`, or a type.
fn place(phrase: &Phrase, tokens: &[Token]) -> Option<Place> {
    let mut runs = tokens.split(|token| token.kind == Lexeme::Dot);
    let [last @ Token { kind: Lexeme::Word, .. }] = runs.next_back()? else { return None };
    let is_binder = |run: &[Token]| match run {
        [name] | [name, Token { kind: Lexeme::Colon, .. }, _, ..] => name.kind == Lexeme::Word,
        _ => false,
    };
    let binders = runs.try_fold(0, |count, run| is_binder(run).then_some(count + 1))?;
    let mut letters = phrase.word(last).chars().filter(|next| next.is_alphabetic());
    let is_type = matches!((letters.next(), letters.next()), (Some('A'..='C' | 'α'..='ω'), None));
    Some(if is_type && binders == 0 { Place::Type } else { Place::Term { binders } })
}
