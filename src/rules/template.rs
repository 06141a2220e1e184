//! Notations with holes, such as `Γ ⊢ e : A` or `A ⪯ B`, and the reading of a run of tokens by one.

use crate::base::error::{Error, Result};
use crate::base::source::{Source, Sources};
use crate::notation::{Class, Formula, Lexeme, ParseMode, Parser, Printer, Token, tokenize};
use crate::term::{Op, Term};

/// A sign may also stand inside a hole, so several splits are tried. Each try parses, so they are bounded.
const MOST_TRIES: usize = 128;

/// What a hole holds, which its letter tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hole {
    Context,
    Term,
    Type,
    Session,
}

pub struct Template {
    pieces: Vec<Piece>,
    /// The text before each hole, and after the last.
    pub between: Vec<String>,
    pub holes: Vec<Hole>,
    /// What its signs are printed as.
    signs: Class,
}

enum Piece {
    Hole(Hole),
    Sign(Lexeme, String),
}

impl Template {
    pub fn new(notation: &str, signs: Class) -> Template {
        let source = Sources::default().add("", None, notation).expect("a notation is short");
        let mut template = Template { pieces: Vec::new(), between: Vec::new(), holes: Vec::new(), signs };
        let mut written_to = 0;
        for token in tokenize(&source, 0..source.text.len()) {
            let hole = match source.slice(token.span).trim_end_matches('\'') {
                "ρ" | "Γ" => Hole::Context,
                "c" | "e" | "v" | "x" => Hole::Term,
                "A" | "B" | "H" | "T" | "X" => Hole::Type,
                "S" => Hole::Session,
                sign => {
                    template.pieces.push(Piece::Sign(token.kind, sign.to_owned()));
                    continue;
                }
            };
            template.pieces.push(Piece::Hole(hole));
            template.holes.push(hole);
            template.between.push(source.text[written_to..source.range(token.span).start].to_owned());
            written_to = source.range(token.span).end;
        }
        template.between.push(source.text[written_to..].to_owned());
        template
    }

    /// The contents of the holes. `None` if the tokens lack the signs; else the error that got furthest.
    pub fn read(&self, parser: &Parser, tokens: &[Token]) -> Option<Result<Vec<Term>>> {
        let mut failure: Option<Error> = None;
        for split in self.splits(parser.source, tokens) {
            if self.holes.iter().zip(&split).any(|(hole, run)| *hole == Hole::Session && !ends_session(parser, run)) {
                continue;
            }
            let places = self.holes.iter().zip(split).map(|(hole, run)| parse(parser, *hole, run));
            match places.collect() {
                Ok(places) => return Some(Ok(places)),
                Err(error) => failure = Some(further(failure, error)),
            }
        }
        failure.map(Err)
    }

    /// The ways to cut the tokens at the template's signs, outside brackets, with the longest first hole first.
    fn splits<'t>(&self, source: &Source, tokens: &'t [Token]) -> Vec<Vec<&'t [Token]>> {
        fn cut<'t>(
            pieces: &[Piece],
            source: &Source,
            tokens: &'t [Token],
            runs: &mut Vec<&'t [Token]>,
            all: &mut Vec<Vec<&'t [Token]>>,
        ) {
            match pieces {
                _ if all.len() == MOST_TRIES => {}
                [] if tokens.is_empty() => all.push(runs.clone()),
                [] => {}
                [sign @ Piece::Sign(..), rest @ ..] => {
                    if tokens.first().is_some_and(|token| sign.is(source, token)) {
                        cut(rest, source, &tokens[1..], runs, all);
                    }
                }
                [Piece::Hole(hole), rest @ ..] => {
                    let (mut depth, mut ends) = (0, Vec::new());
                    for (at, token) in tokens.iter().enumerate() {
                        if depth == 0 && rest.first().is_some_and(|sign| sign.is(source, token)) {
                            ends.push(at);
                        }
                        depth += token.depth_change();
                    }
                    ends.extend(rest.is_empty().then_some(tokens.len()));
                    for end in ends.into_iter().rev().filter(|end| *end > 0 || *hole == Hole::Context).take(MOST_TRIES)
                    {
                        runs.push(&tokens[..end]);
                        cut(rest, source, &tokens[end..], runs, all);
                        runs.pop();
                    }
                }
            }
        }
        let (mut all, is_there) = (Vec::new(), |sign: &Piece| tokens.iter().any(|token| sign.is(source, token)));
        if self.pieces.iter().rev().all(|piece| matches!(piece, Piece::Hole(_)) || is_there(piece)) {
            cut(&self.pieces, source, tokens, &mut Vec::new(), &mut all);
        }
        all
    }

    /// The notation with these formulas in its holes.
    pub fn fill(&self, contents: impl IntoIterator<Item = Formula>, printer: &Printer) -> Formula {
        let mut formula = self.notation(0, printer);
        for (content, index) in contents.into_iter().zip(1..self.between.len()) {
            formula = formula + &content + &self.notation(index, printer);
        }
        // An empty context leaves a space before its turnstile.
        if formula.starts_with(' ') { formula.part(1..formula.len()) } else { formula }
    }

    /// What stands before the hole at `index`. A word is English, unless it is a sign's index, as in `⇒E`.
    fn notation(&self, index: usize, printer: &Printer) -> Formula {
        let between = &self.between[index];
        let is_indexed = between.trim_start().starts_with('⇒') && between.contains(char::is_uppercase);
        let words = if is_indexed { Class::Index } else { Class::Word };
        printer.sign(between).reclassed(Class::Keyword, words).reclassed(Class::Sign, self.signs)
    }
}

impl Piece {
    #[inline]
    fn is(&self, source: &Source, token: &Token) -> bool {
        let Piece::Sign(kind, text) = self else { return false };
        // Every spelling of a sign is one kind of token.
        token.kind == *kind && (!matches!(kind, Lexeme::Word | Lexeme::Other) || source.slice(token.span) == text)
    }
}

/// Of two errors, the one that was found later in the text.
pub fn further(earlier: Option<Error>, error: Error) -> Error {
    let place = |error: &Error| error.labels.first().map_or(0, |(span, _)| span.start);
    earlier.filter(|earlier| place(earlier) >= place(&error)).unwrap_or(error)
}

/// A session ends with `ε`, or in a rule with a metavariable such as `S'`.
fn ends_session(parser: &Parser, run: &[Token]) -> bool {
    let last = run.last().map_or("", |token| parser.source.slice(token.span));
    let is_whole = run.len() == 1 || run[run.len() - 2].kind == Lexeme::Semicolon;
    is_whole && (matches!(last, "ε" | "eps") || (parser.mode == ParseMode::Rule && is_session_letter(last)))
}

pub fn is_session_letter(name: &str) -> bool {
    name.strip_prefix('S').is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

fn parse(parser: &Parser, hole: Hole, run: &[Token]) -> Result<Term> {
    match hole {
        Hole::Context if run.is_empty() => Ok(Term::leaf(Op::Seq)),
        Hole::Context => parser.context(run),
        Hole::Term => parser.term(run),
        Hole::Type => parser.type_term(run),
        Hole::Session => parser.session(run),
    }
}
