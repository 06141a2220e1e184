//! Productions as teachers write them: their words and signs, their metavariables, and what they bind.

use std::ops::Range;

use super::Lexeme;
use super::lexer::first_token;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::term::{Children, Op, Symbol, Term};

const SUBSCRIPTS: [(char, char); 15] = [
    ('₀', '0'),
    ('₁', '1'),
    ('₂', '2'),
    ('₃', '3'),
    ('₄', '4'),
    ('₅', '5'),
    ('₆', '6'),
    ('₇', '7'),
    ('₈', '8'),
    ('₉', '9'),
    ('ᵢ', 'i'),
    ('ⱼ', 'j'),
    ('ₖ', 'k'),
    ('ₘ', 'm'),
    ('ₙ', 'n'),
];
const INDEX_LETTERS: [char; 5] = ['i', 'j', 'k', 'm', 'n'];

/// A stretch of a file, with its place.
#[derive(Clone, Debug)]
pub struct Excerpt {
    pub text: String,
    pub span: Span,
}

/// A word or a sign of a production.
#[derive(Clone)]
pub struct Atom {
    pub text: String,
    pub span: Span,
    pub kind: Lexeme,
    /// Whether a space comes before it.
    pub is_spaced: bool,
    /// Whether it is the front of a word that a metavariable ends, as in `nil_τ` and `Λα`.
    pub is_glued: bool,
}

/// `e₁'`, or in a sequence `eᵢ` and `l_{j-1}`.
#[derive(Clone, PartialEq)]
pub struct MetavariableName {
    pub root: String,
    pub primes: usize,
    /// Digits, or a sum with a letter; perhaps nothing.
    pub index: String,
}

/// For each hole of a production: `None` if it is a bound name, and else the holes whose names are bound in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scopes(pub Vec<Option<Vec<usize>>>);

/// `binds x, y in e`
pub struct BindsClause {
    pub names: Vec<Atom>,
    pub scopes: Vec<Atom>,
}

impl Excerpt {
    /// The range of the source, less the space around it.
    pub fn of(source: &Source, range: Range<usize>) -> Excerpt {
        Excerpt { text: source.text[range.clone()].to_owned(), span: source.span(range.start, range.end) }.trimmed()
    }

    pub fn part(&self, range: Range<usize>) -> Excerpt {
        Excerpt { text: self.text[range.clone()].to_owned(), span: self.span_of(range) }.trimmed()
    }

    pub fn span_of(&self, range: Range<usize>) -> Span {
        Span { start: self.span.start + range.start as u32, end: self.span.start + range.end as u32 }
    }

    /// Where a place inside it stands in its text.
    pub fn range_of(&self, span: Span) -> Range<usize> {
        (span.start - self.span.start) as usize..(span.end - self.span.start) as usize
    }

    fn trimmed(self) -> Excerpt {
        let (start, text) = (self.text.len() - self.text.trim_start().len(), self.text.trim());
        Excerpt { span: self.span_of(start..start + text.len()), text: text.to_owned() }
    }

    /// Its words and signs. A word that ends in a metavariable is cut before it, if its front is a subscript's `_`
    /// or a Greek letter.
    pub fn atoms(&self, is_metavariable: &dyn Fn(&str) -> bool) -> Vec<Atom> {
        let (mut atoms, mut at) = (Vec::new(), 0);
        loop {
            let rest = self.text[at..].trim_start();
            let start = self.text.len() - rest.len();
            if rest.is_empty() {
                return atoms;
            }
            let (kind, length) = match mu_word(rest).filter(|length| is_metavariable(&rest[..*length])) {
                Some(length) => (Lexeme::Word, length),
                None => first_token(rest),
            };
            let word = &rest[..length];
            let greek = word.chars().next().filter(|first| !first.is_ascii()).map(char::len_utf8);
            let cuts = word.rfind('_').map(|at| at + 1).into_iter().chain(greek);
            let mut cuts = cuts.filter(|_| kind == Lexeme::Word && !is_metavariable(word));
            let cut = cuts.find(|cut| is_metavariable(&word[*cut..]));
            let end = start + cut.unwrap_or(length);
            let (text, span) = (self.text[start..end].to_owned(), self.span_of(start..end));
            atoms.push(Atom { text, span, kind, is_spaced: start > at, is_glued: cut.is_some() });
            at = end;
        }
    }

    /// Its parts between the signs that stand outside all brackets.
    pub fn split(&self, sign: Lexeme) -> Vec<Excerpt> {
        let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0usize);
        for atom in self.atoms(&|_| false) {
            depth = (depth + usize::from(atom.opens())).saturating_sub(atom.closes().into());
            if atom.kind == sign && depth == 0 {
                let range = self.range_of(atom.span);
                parts.push(self.part(std::mem::replace(&mut start, range.end)..range.start));
            }
        }
        parts.push(self.part(start..self.text.len()));
        parts
    }
}

/// The lexer takes `μ` for a binder, but it is also the usual letter of a store.
pub(super) fn mu_word(text: &str) -> Option<usize> {
    let rest = text.strip_prefix(['µ', 'μ'])?;
    let is_suffix = |next: char| next.is_ascii_digit() || next == '\'' || ('₀'..='₉').contains(&next);
    Some(text.len() - rest.trim_start_matches(is_suffix).len())
}

impl Atom {
    pub fn opens(&self) -> bool {
        matches!(self.kind, Lexeme::LeftParen | Lexeme::LeftSquare | Lexeme::LeftBrace | Lexeme::LeftAngle)
    }

    pub fn closes(&self) -> bool {
        matches!(self.kind, Lexeme::RightParen | Lexeme::RightSquare | Lexeme::RightBrace | Lexeme::RightAngle)
    }

    /// What it stands for as a literal.
    pub fn unquoted(&self) -> &str {
        if self.kind == Lexeme::Quoted { &self.text[1..self.text.len() - 1] } else { &self.text }
    }
}

impl MetavariableName {
    /// With `takes_letters`, the index may be a letter too.
    pub fn read(word: &str, is_root: impl Fn(&str) -> bool, takes_letters: bool) -> Option<MetavariableName> {
        let word = word.replace('µ', "μ");
        let plain = |next: char| SUBSCRIPTS.iter().find(|(low, _)| *low == next).map_or(next, |(_, plain)| *plain);
        let cuts = word.char_indices().map(|(at, next)| at + next.len_utf8()).take(32).collect::<Vec<_>>();
        cuts.into_iter().rev().filter(|cut| is_root(&word[..*cut])).find_map(|cut| {
            let suffix = &word[cut..];
            let index: String = suffix.chars().filter(|next| !"'_{}".contains(*next)).map(plain).collect();
            let is_number =
                index.bytes().all(|byte| byte.is_ascii_digit()) && (!index.is_empty() || !suffix.contains('_'));
            let is_term =
                |term: &str| term.parse::<u16>().is_ok() || term.len() == 1 && term.starts_with(INDEX_LETTERS);
            (is_number || takes_letters && index.split(['+', '-']).all(is_term)).then(|| MetavariableName {
                root: word[..cut].to_owned(),
                primes: suffix.matches('\'').count(),
                index,
            })
        })
    }

    /// The name without its index, which the members of a sequence share.
    pub fn stem(&self) -> String {
        self.root.clone() + &"'".repeat(self.primes)
    }

    pub fn has_letter(&self) -> bool {
        self.index.contains(INDEX_LETTERS)
    }

    /// One spelling for `e1'`, `e'_1` and `e₁'`.
    pub fn usual(&self) -> String {
        match self.index.len() {
            _ if !self.has_letter() => format!("{}{}{}", self.root, self.index, "'".repeat(self.primes)),
            1 => format!("{}_{}", self.stem(), self.index),
            _ => format!("{}_{{{}}}", self.stem(), self.index),
        }
    }
}

/// Takes the `binds` clauses off the end of a production.
pub fn take_binds(atoms: &mut Vec<Atom>) -> Result<Vec<BindsClause>> {
    let mut clauses = Vec::new();
    while let Some(at) = atoms.iter().rposition(|atom| atom.text == "binds").filter(|at| *at > 0) {
        let clause = atoms.split_off(at);
        let place = clause[0].span.to(clause[clause.len() - 1].span);
        if clause.iter().any(|atom| atom.kind == Lexeme::Ellipsis) {
            let error = Error::syntax("a sequence of names cannot be bound at once").at(place);
            return Err(error.hint("bind one name at a time, or a name inside each item: `binds xi in ei`"));
        }
        let words = |atoms: &[Atom]| -> Vec<Atom> {
            atoms.iter().filter(|atom| atom.kind == Lexeme::Word && atom.text != "and").cloned().collect()
        };
        let middle = clause.iter().position(|atom| atom.text == "in").unwrap_or(clause.len() - 1);
        let (names, scopes) = (words(&clause[1..middle.max(1)]), words(&clause[middle + 1..]));
        if names.is_empty() || scopes.is_empty() {
            return Err(Error::syntax("expected `binds x in e`")
                .at(place)
                .hint("several names share a scope as `binds x, y in e`"));
        }
        clauses.insert(0, BindsClause { names, scopes });
    }
    Ok(clauses)
}

impl Scopes {
    /// `hole_of` finds the one hole that a metavariable names.
    pub fn new(holes: usize, clauses: &[&BindsClause], hole_of: impl Fn(&Atom) -> Result<usize>) -> Result<Scopes> {
        let mut scopes = vec![Some(Vec::new()); holes];
        for name in clauses.iter().flat_map(|clause| &clause.names) {
            scopes[hole_of(name)?] = None;
        }
        for clause in clauses {
            for scope in &clause.scopes {
                let Some(bound) = &mut scopes[hole_of(scope)?] else {
                    return Err(
                        Error::syntax(format!("`{}` is a bound name, so it is no scope", scope.text)).at(scope.span)
                    );
                };
                for name in &clause.names {
                    bound.push(hole_of(name)?);
                }
            }
        }
        scopes.iter_mut().flatten().for_each(|bound| {
            bound.sort_unstable();
            bound.dedup();
        });
        Ok(Scopes(scopes))
    }

    pub fn binds(&self) -> bool {
        self.0.contains(&None)
    }

    /// The holes that are children of the term, each with the holes that are bound in it.
    pub fn children(&self) -> impl Iterator<Item = (usize, &[usize])> {
        self.0.iter().enumerate().filter_map(|(hole, bound)| Some((hole, &bound.as_ref()?[..])))
    }

    /// The children of a term, from what stands in each hole.
    pub fn assemble(&self, parts: &[Term]) -> Children {
        let bind = |body, name: &usize| {
            let (name, span) = (parts[*name].name().unwrap_or_else(|| Symbol::new("x")), parts[*name].span());
            Term::bind(name, body).placed(span)
        };
        self.children().map(|(hole, bound)| bound.iter().rfold(parts[hole].clone(), bind)).collect()
    }

    /// What stands in each hole. A name with two scopes gets one spelling, which captures nothing in either.
    pub fn take_apart(&self, children: &[Term]) -> Option<Vec<Term>> {
        let mut parts: Vec<Option<Term>> = vec![None; self.0.len()];
        for ((hole, bound), child) in self.children().zip(children) {
            let mut inner = child.clone();
            for binder in bound {
                let own = inner.as_binder()?.0;
                let is_shared = self.children().filter(|(_, bound)| bound.contains(binder)).count() > 1;
                let is_taken = |name: Symbol| {
                    let scopes = self.children().zip(children).filter(|((_, bound), _)| bound.contains(binder));
                    scopes.into_iter().any(|(_, child)| child.free().contains(name))
                        || parts
                            .iter()
                            .zip(&self.0)
                            .any(|(part, bound)| bound.is_none() && part.as_ref().and_then(Term::name) == Some(name))
                };
                let name = parts[*binder]
                    .as_ref()
                    .and_then(Term::name)
                    .unwrap_or_else(|| if is_shared { own.fresh(is_taken) } else { own });
                parts[*binder] = Some(Term::leaf(Op::Var(name)));
                inner = inner.rename_binder(name)[0].clone();
            }
            parts[hole] = Some(inner);
        }
        parts.into_iter().collect()
    }
}
