//! The productions that a language file adds to a built-in dialect: `⟨M, N⟩`, `nil_τ`, `split M as ⟨x, y⟩ ↝ N`.

use super::shape::{Atom, Excerpt, MetavariableName, Scopes, take_binds};
use super::{Constructor, Fixity, Lexeme, Place};
use crate::base::error::{Error, Result};
use crate::term::{Op, Symbol, Term};

const MOST_PARTS: usize = 40;

#[derive(Clone)]
pub struct Mixfix {
    /// Its words and signs, with `_` for each hole of a term and `τ` for each of a type.
    pub name: Symbol,
    pub parts: Vec<Part>,
    pub scopes: Scopes,
    pub is_type: bool,
    pub fixity: Option<Fixity>,
}

#[derive(Clone)]
pub struct Part {
    /// `None` for a word or a sign.
    pub filler: Option<Filler>,
    pub atom: Atom,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filler {
    Term,
    Type,
    Name,
}

impl Mixfix {
    /// `filler` says what each metavariable stands for. A name that is bound needs no declaration.
    pub fn read(written: &Excerpt, filler: &dyn Fn(&str) -> Option<Filler>, is_type: bool) -> Result<Mixfix> {
        let mut atoms = written.atoms(&|word| filler(word).is_some());
        let binds = take_binds(&mut atoms)?;
        let is_bound = |atom: &Atom| binds.iter().flat_map(|clause| &clause.names).any(|name| name.text == atom.text);
        let part = |atom: &Atom| Part {
            filler: if is_bound(atom) { Some(Filler::Name) } else { filler(&atom.text) },
            atom: atom.clone(),
        };
        let parts: Vec<Part> = atoms
            .iter()
            .flat_map(unquoted)
            .map(|(atom, is_quoted)| if is_quoted { Part { filler: None, atom } } else { part(&atom) })
            .collect();
        let fault = |message: &str, hint: &str| Err(Error::syntax(message).at(written.span).hint(hint));
        match &parts[..] {
            [first, second, ..] if first.filler.is_some() && second.filler.is_some() => {
                return fault(
                    "a production cannot start with two metavariables here",
                    "put a word or a sign between them",
                );
            }
            _ if parts.iter().all(|part| part.filler.is_some()) => {
                return fault("expected a production with a word or a sign", "quotes make a letter literal: `\"T\"`");
            }
            _ if parts.iter().any(|part| part.atom.kind == Lexeme::Ellipsis) => {
                return fault(
                    "a built-in dialect cannot take a sequence",
                    "give it a fixed number of parts, or define a language of its own",
                );
            }
            _ if parts.len() > MOST_PARTS => {
                return Err(Error::limit(format!("a production may have at most {MOST_PARTS} words and signs"))
                    .at(written.span));
            }
            _ if is_type && parts.iter().any(|part| matches!(part.filler, Some(Filler::Term | Filler::Name))) => {
                return fault(
                    "a type of a built-in dialect has only types for its parts",
                    "their metavariables are τ, σ, ρ, A, B, C and T",
                );
            }
            [first, ..] if !is_type && matches!(first.filler, Some(Filler::Name | Filler::Type)) => {
                return fault(
                    "a production starts with a term, a word or a sign here",
                    "put a word in front, or use a term's metavariable such as `M`",
                );
            }
            _ => {}
        }
        let holes: Vec<&Atom> = parts.iter().filter(|part| part.filler.is_some()).map(|part| &part.atom).collect();
        let usual = |atom: &Atom| {
            MetavariableName::read(&atom.text, |root| root.chars().count() == 1, false)
                .map_or(atom.text.clone(), |name| name.usual())
        };
        let hole_of = |name: &Atom| match (0..holes.len())
            .filter(|at| usual(holes[*at]) == usual(name))
            .collect::<Vec<_>>()[..]
        {
            [only] => Ok(only),
            [] => Err(Error::syntax(format!("this production has no metavariable `{}`", name.text)).at(name.span)),
            _ => Err(Error::syntax(format!("`{}` stands twice in this production", name.text))
                .at(name.span)
                .hint("number them, as in `M1` and `M2`")),
        };
        let scopes = Scopes::new(holes.len(), &binds.iter().collect::<Vec<_>>(), hole_of)?;
        let piece = |part: &Part| {
            format!(
                "{}{}",
                if part.atom.is_spaced { " " } else { "" },
                if part.filler.is_some() { ["_", "τ"][usize::from(is_type)] } else { &part.atom.text }
            )
        };
        Ok(Mixfix {
            name: Symbol::new(parts.iter().map(piece).collect::<String>().trim()),
            parts,
            scopes,
            is_type,
            fixity: None,
        })
    }

    /// Whether it starts with an operand, and whether it ends with one that reaches to the right.
    pub fn open_ends(&self) -> (bool, bool) {
        (self.parts[0].filler.is_some(), self.parts[self.parts.len() - 1].filler == Some(Filler::Term))
    }

    pub fn is_infix(&self) -> bool {
        self.open_ends() == (true, true)
    }

    /// The first word or sign, by which it is found.
    pub fn trigger(&self) -> &Atom {
        &self.parts[usize::from(self.open_ends().0)].atom
    }

    pub fn fillers(&self) -> impl Iterator<Item = Filler> {
        self.parts.iter().filter_map(|part| part.filler)
    }

    /// Whether it has a name that it does not bind.
    pub fn has_labels(&self) -> bool {
        self.fillers().zip(&self.scopes.0).any(|(filler, bound)| filler == Filler::Name && bound.is_some())
    }

    /// Whether the part at `at` is one word or one bracket, as a subscript is.
    pub fn is_tight(&self, at: usize) -> bool {
        let is_subscript = at > 0 && self.parts[at - 1].atom.text.ends_with('_');
        is_subscript || self.parts.get(at + 1).map_or(self.is_type, |next| next.filler.is_some())
    }

    pub fn constructor(&self) -> Constructor {
        let fillers: Vec<Filler> = self.fillers().collect();
        let place = |(hole, bound): (usize, &[usize])| {
            if fillers[hole] == Filler::Type { Place::Type } else { Place::Term { binders: bound.len() } }
        };
        Constructor { name: self.name, places: self.scopes.children().map(place).collect(), infix: None }
    }

    /// The term or the type with these in its holes.
    pub fn term(&self, parts: &[Term]) -> Term {
        if self.is_type {
            return Term::new(
                Op::Named,
                [Term::leaf(Op::TypeName(self.name))].into_iter().chain(parts.iter().cloned()),
            );
        }
        let wrapped = |(part, filler): (&Term, Filler)| {
            if filler == Filler::Type {
                Term::new(Op::Annotation, [part.clone()]).placed(part.span())
            } else {
                part.clone()
            }
        };
        Term::new(
            Op::User(self.name),
            self.scopes.assemble(&parts.iter().zip(self.fillers()).map(wrapped).collect::<Vec<_>>()),
        )
    }

    /// Its notation, with `text` for each hole.
    pub fn written(&self, mut text: impl FnMut(usize, Filler) -> String) -> String {
        let mut holes = 0..;
        let piece = |part: &Part| {
            let own =
                part.filler.map_or_else(|| part.atom.text.clone(), |filler| text(holes.next().unwrap_or(0), filler));
            format!("{}{own}", if part.atom.is_spaced { " " } else { "" })
        };
        self.parts.iter().map(piece).collect()
    }
}

/// The words and signs inside quotes, each with `true`; any other atom as it is.
fn unquoted(atom: &Atom) -> Vec<(Atom, bool)> {
    if atom.kind != Lexeme::Quoted {
        return vec![(atom.clone(), false)];
    }
    let inner = Excerpt { text: atom.unquoted().to_owned(), span: atom.span }.atoms(&|_| false).into_iter().enumerate();
    inner
        .map(|(at, own)| (Atom { is_spaced: if at == 0 { atom.is_spaced } else { own.is_spaced }, ..own }, true))
        .collect()
}
