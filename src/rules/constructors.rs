//! Reads the declarations of a rule file: `List(A)`, `A × B`, `nil`, `M :: N`, `foldr(M, N, h.r.O)`.

use super::file::Declaration;
use super::module::{Module, Phrase};
use crate::error::{Error, Result};
use crate::scope::built_in_type;
use crate::syntax::{Constructor, Fixity, Lexeme, Place, Syntax, Token, TypeConstructor};
use crate::term::{Binary, Symbol};

/// The most tokens that the reader of terms joins into one sign.
const LONGEST_SIGN: usize = 4;

/// A name, and the tokens of each of its places.
struct Outline<'p> {
    name: Symbol,
    places: Vec<&'p [Token]>,
    is_infix: bool,
}

/// Adds the file's types and terms to a notation.
pub fn declare(module: &Module, syntax: &mut Syntax) -> Result<()> {
    for declaration in &module.file.types {
        let phrase = module.phrase(&declaration.form)?;
        let added = phrase.placed(type_constructor(&phrase, syntax))?;
        syntax.types.push(added);
    }
    for declaration in &module.file.terms {
        let phrase = module.phrase(&declaration.form)?;
        let added = phrase.placed(constructor(&phrase, declaration, syntax))?;
        syntax.constructors.push(added);
    }
    Ok(())
}

fn type_constructor(phrase: &Phrase, syntax: &Syntax) -> Result<TypeConstructor> {
    let Some(Outline { name, places, is_infix }) =
        outline(phrase).filter(|outline| outline.places.iter().all(|place| place.len() == 1))
    else {
        return Err(Error::syntax("expected a type such as `Tree`, `List(A)` or `A × B`"));
    };
    if syntax.type_constructor(name.as_str()).is_some() || built_in_type(name.as_str()).is_some() {
        return Err(Error::syntax(format!("there is already a type `{name}`")));
    }
    if !is_word(name) && (!is_infix || !is_free_sign(phrase, &[Lexeme::times, Lexeme::plus, Lexeme::union])) {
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
    let is_operator = Binary::ALL.iter().any(|operator| syntax.has_operator(*operator) && spells(name, *operator));
    if syntax.is_reserved(name.as_str()) || is_operator {
        return Err(
            Error::syntax(format!("`{name}` already has a meaning in this dialect")).hint("choose another name")
        );
    }
    use Lexeme as L;
    let lent = if is_infix {
        &[L::plus, L::minus, L::times, L::slash, L::equals, L::unequal, L::at_most, L::at_least, L::and, L::or][..]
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
    [operator.symbol().to_owned(), crate::syntax::to_ascii(operator.symbol())]
        .iter()
        .any(|spelling| spelling == name.as_str())
}

fn is_word(name: Symbol) -> bool {
    name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// Whether the declared sign is none of the notation's own, or is one of those that are `lent` to rule files.
fn is_free_sign(phrase: &Phrase, lent: &[Lexeme]) -> bool {
    match phrase.tokens.iter().filter(|token| token.kind != Lexeme::word).collect::<Vec<_>>()[..] {
        [only] => lent.contains(&only.kind) || (only.kind == Lexeme::other && phrase.word(only) != "□"),
        _ => true,
    }
}

fn outline<'p>(phrase: &'p Phrase) -> Option<Outline<'p>> {
    let sign = |tokens: &[Token]| {
        let is_sign = |token: &Token| {
            !matches!(
                token.kind,
                Lexeme::word | Lexeme::number | Lexeme::semicolon | Lexeme::directive | Lexeme::argument
            )
        };
        let is_one_word = matches!(tokens, [only] if only.kind == Lexeme::word);
        let is_one_sign = (1..=LONGEST_SIGN).contains(&tokens.len())
            && tokens.iter().all(is_sign)
            && tokens.is_sorted_by(Token::touches);
        (is_one_word || is_one_sign)
            .then(|| Symbol::new(&tokens.iter().map(|token| phrase.word(token)).collect::<String>()))
    };
    match &phrase.tokens[..] {
        [name, open, inner @ .., close]
            if [name.kind, open.kind, close.kind] == [Lexeme::word, Lexeme::l_paren, Lexeme::r_paren] =>
        {
            Some(Outline {
                name: sign(&[*name])?,
                places: inner.split(|token| token.kind == Lexeme::comma).collect(),
                is_infix: false,
            })
        }
        all @ [left, middle @ .., right] if [left.kind, right.kind] == [Lexeme::word; 2] => {
            Some(Outline { name: sign(middle)?, places: vec![&all[..1], &all[all.len() - 1..]], is_infix: true })
        }
        all => Some(Outline { name: sign(all)?, places: Vec::new(), is_infix: false }),
    }
}

/// `M`, `h.r.O`, or a type.
fn place(phrase: &Phrase, tokens: &[Token]) -> Option<Place> {
    let alternates =
        tokens.iter().enumerate().all(|(at, token)| token.kind == if at % 2 == 0 { Lexeme::word } else { Lexeme::dot });
    match tokens {
        _ if !alternates || tokens.len().is_multiple_of(2) => None,
        [only] if phrase.word(only).starts_with(|first| matches!(first, 'A'..='C' | 'α'..='ω')) => Some(Place::Type),
        _ => Some(Place::Term { binders: tokens.len() / 2 }),
    }
}
