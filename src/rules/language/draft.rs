//! A rule with its premises, conditions and conclusion parsed. A metavariable is a `Var`.

use crate::base::error::{Code, Error, Result};
use crate::base::source::Source;
use crate::base::wording::{quoted, series};
use crate::notation::Lexeme;
use crate::notation::grammar::{Grammar, SortId, Words, is_ambiguity};
use crate::notation::shape::Excerpt;
use crate::notation::signs::comparable_name;
use crate::rules::read::language::UNCHECKED;
use crate::rules::read::language::{Figure, LanguageFile};
use crate::term::{Binary, Op, Symbol, Term};

const MOST_NODES: usize = 500;
const LISTED_JUDGMENTS: usize = 6;

pub struct Draft<'f> {
    pub source: &'f Source,
    pub name: Excerpt,
    pub key: String,
    pub notation: usize,
    pub conclusion: Phrase,
    /// The premises and the conditions, in the order written.
    pub above: Vec<Phrase>,
    /// The drawing, if the rule is one of the several that it stands for.
    pub family: Option<Figure>,
}

pub struct Phrase {
    pub term: Term,
    pub text: String,
    /// That of its judgment, unless it is a condition.
    pub notation: Option<usize>,
    /// The letter of its `for each`.
    pub each: Option<char>,
}

impl<'f> Draft<'f> {
    /// `drawn` is the figure as the file has it.
    pub fn of_rule(figure: &Figure, drawn: &Figure, file: &'f LanguageFile, grammar: &Grammar) -> Result<Draft<'f>> {
        let name = figure.name.clone();
        if let Some(modes) = &figure.modes {
            return Err(Error::syntax("only the rules of a built-in dialect have modes")
                .at(modes.span)
                .hint("write a condition among the premises"));
        } else if name.text.contains(',') {
            return Err(Error::syntax("a rule's name has no comma").at(name.span));
        }
        let read = || {
            let term = parse(grammar, &figure.conclusion, &[grammar.starts.judgment])?;
            let mut above = Vec::new();
            for written in figure.premises.iter().chain(&figure.conditions) {
                above.extend(phrases(grammar, written)?);
            }
            Ok((
                Phrase {
                    notation: grammar.notation_of(term.op()),
                    term,
                    text: figure.conclusion.text.clone(),
                    each: None,
                },
                above,
            ))
        };
        let (conclusion, above) = read().map_err(|error| in_rule(&name, error))?;
        let (key, notation) = (comparable_name(&name.text), conclusion.notation.expect("it was read as a judgment"));
        let family = (drawn.conclusion.text != figure.conclusion.text).then(|| drawn.clone());
        Ok(Draft { source: &file.source, name, key, notation, conclusion, above, family })
    }

    /// The axiom by which an unchecked judgment holds of anything.
    pub fn of_obligation(notation: &Excerpt, file: &'f LanguageFile, grammar: &Grammar) -> Result<Draft<'f>> {
        let (name, conclusion) = (
            Excerpt { text: UNCHECKED.to_owned(), span: notation.span },
            Excerpt { text: notation.text.replace('"', " "), span: notation.span },
        );
        let figure = &Figure { name, modes: None, premises: Vec::new(), conditions: Vec::new(), conclusion };
        Draft::of_rule(figure, figure, file, grammar)
    }

    /// `f(a) = b`, and perhaps after two spaces `if` and conditions.
    pub fn of_equation(written: &Excerpt, file: &'f LanguageFile, grammar: &Grammar) -> Result<Draft<'f>> {
        let cut = written.text.rfind("  if ").or_else(|| written.text.strip_suffix("  otherwise").map(str::len));
        let equation = written.part(0..cut.unwrap_or(written.text.len()));
        let term = parse(grammar, &equation, &[grammar.starts.equation])?;
        let conditions = cut
            .filter(|cut| written.text[*cut..].starts_with("  if "))
            .map(|cut| written.part(cut + "  if".len()..written.text.len()));
        let above = conditions.map_or(Ok(Vec::new()), |conditions| phrases(grammar, &conditions))?;
        let notation = grammar.notation_of(term.op()).expect("it was read as an equation");
        let conclusion = Phrase { term, text: equation.text.clone(), notation: Some(notation), each: None };
        Ok(Draft {
            source: &file.source,
            name: equation,
            key: String::new(),
            notation,
            conclusion,
            above,
            family: None,
        })
    }

    pub fn blamed(&self, error: Error) -> Error {
        if self.key.is_empty() { error } else { in_rule(&self.name, error) }.at(self.name.span)
    }
}

/// The metavariables of a term. The members of a sequence count as one.
pub fn stems(grammar: &Grammar, term: &Term) -> Vec<String> {
    fn collect(grammar: &Grammar, term: &Term, in_sequence: bool, found: &mut Vec<String>) {
        if let Some((name, _)) = term.name().and_then(|name| grammar.metavariable(name.as_str(), true)) {
            found.push(if in_sequence && !name.index.is_empty() || name.has_letter() {
                name.stem() + "…"
            } else {
                name.usual()
            });
        }
        let in_sequence = in_sequence || term.children().iter().any(|child| *child.op() == Op::Ellipsis);
        term.children().iter().for_each(|child| collect(grammar, child, in_sequence, found));
    }
    let mut found = Vec::new();
    collect(grammar, term, false, &mut found);
    found
}

fn in_rule(name: &Excerpt, mut error: Error) -> Error {
    error.message = format!("in the rule {}: {}", name.text, error.message);
    error
}

/// A condition that a derivation states, which has names where a rule has metavariables.
pub fn stated_condition(grammar: &Grammar, written: &Excerpt) -> Result<Term> {
    let arithmetic = grammar.parse(written, grammar.starts.arithmetic, Words::Stated).ok().filter(is_claim);
    arithmetic.map_or_else(|| grammar.parse(written, grammar.starts.condition, Words::Stated), Ok)
}

/// One premise or condition, or several with commas between them.
pub fn phrases(grammar: &Grammar, written: &Excerpt) -> Result<Vec<Phrase>> {
    let is_bound = |text: &str| text.contains("..") || text.starts_with("1 ≤ ") || text.starts_with("1 <= ");
    // The range of an index goes without saying.
    if is_bound(&written.text)
        && !written.text.contains("...")
        && written.text.chars().all(|next| !next.is_alphabetic() || "ijkmn".contains(next))
        && written.text.contains(['i', 'j', 'k'])
    {
        return Ok(Vec::new());
    }
    phrase(grammar, written).map(|only| vec![only]).or_else(|error| {
        let parts = written.split(Lexeme::Comma);
        parts
            .iter()
            .map(|part| phrase(grammar, part))
            .collect::<Result<Vec<_>>>()
            .ok()
            .filter(|_| parts.len() > 1)
            .ok_or(error)
    })
}

fn phrase(grammar: &Grammar, written: &Excerpt) -> Result<Phrase> {
    let cut = ["for each ", "for all "].iter().find_map(|words| Some((written.text.rfind(words)?, words.len())));
    let each = cut.and_then(|(at, length)| written.text[at + length..].chars().next());
    let own = written.part(0..cut.map_or(written.text.len(), |(at, _)| at));
    let starts = &grammar.starts;
    let term = calculation(grammar, &own)
        .map_or_else(|| parse(grammar, &own, &[starts.judgment, starts.arithmetic, starts.condition]), Ok)?;
    Ok(Phrase { notation: grammar.notation_of(term.op()), term, text: written.text.clone(), each })
}

/// `v = n1 + n2` is arithmetic if no `v` is a sum, though the language has sums.
fn calculation(grammar: &Grammar, written: &Excerpt) -> Option<Term> {
    let [left, right] = &written.split(Lexeme::Equals)[..] else { return None };
    let (name, sort) = grammar.metavariable(&left.text, true)?;
    let lenient = Words::Metavariables { is_lenient: true };
    let expression = grammar.parse(right, grammar.starts.arithmetic, lenient).ok().filter(is_operation)?;
    let is_meant = grammar.overlaps(sort, grammar.starts.arithmetic)
        && grammar.parse(right, sort, lenient).is_err()
        && grammar.parse(written, grammar.starts.judgment, lenient).is_err();
    let result = Term::var(Symbol::new(&name.usual())).placed(left.span);
    is_meant.then(|| Term::new(Op::Binary(Binary::Eq), [result, expression]).placed(written.span))
}

pub fn is_operation(term: &Term) -> bool {
    matches!(term.op(), Op::Binary(_) | Op::Neg | Op::Not)
}

fn is_claim(term: &Term) -> bool {
    matches!(term.op(), Op::Not) || matches!(term.op(), Op::Binary(operator) if !operator.is_arithmetic())
}

/// The first of the sorts that the text reads as. Only if there is none may a metavariable stand for too much.
fn parse(grammar: &Grammar, written: &Excerpt, sorts: &[SortId]) -> Result<Term> {
    let (mut furthest, place) = (None::<Error>, |error: &Error| error.labels.first().map_or(0, |(span, _)| span.start));
    let may_be_condition = written.atoms(&|_| false).iter().any(|atom| {
        use Lexeme::*;
        matches!(atom.kind, Equals | Unequal | Less | AtMost | Greater | AtLeast | Not)
            || ["∈", "∉", "in", "is", "not", "fresh", "⊑"].contains(&&*atom.text)
    });
    for (is_lenient, sort) in
        [false, true].into_iter().flat_map(|is_lenient| sorts.iter().map(move |sort| (is_lenient, *sort)))
    {
        match grammar.parse(written, sort, Words::Metavariables { is_lenient }) {
            Ok(term) if term.size() > MOST_NODES => {
                return Err(
                    Error::limit(format!("a part of a rule may have at most {MOST_NODES} nodes")).at(written.span)
                );
            }
            Ok(term) if sort != grammar.starts.arithmetic || is_claim(&term) => return Ok(term),
            Ok(_) => {}
            Err(error) if !is_lenient && (error.code == Code::Limit || is_ambiguity(&error)) => return Err(error),
            Err(error)
                if !is_lenient
                    && furthest.as_ref().is_none_or(|earlier| may_be_condition && place(&error) > place(earlier)) =>
            {
                furthest = Some(error)
            }
            Err(_) => {}
        }
    }
    let is_function = sorts == [grammar.starts.equation];
    let notations = grammar.notations.iter().filter(|notation| notation.is_function == is_function);
    let known =
        series(notations.take(LISTED_JUDGMENTS).map(|notation| quoted(grammar.text_of(notation.production))), "or");
    let hint = match (known.is_empty(), is_function, sorts.len()) {
        (true, ..) => "declare its notation first, as in `judgment Γ ⊢ e : τ`".to_owned(),
        (_, true, _) => format!("an equation has the form {known}"),
        (_, _, 1) => format!("a conclusion has the form {known}; a `judgment` line declares another"),
        _ => format!(
            "a premise has the form {known}, or is a condition; two side by side need three spaces between them"
        ),
    };
    Err(furthest.unwrap_or_else(|| Error::syntax("this is no judgment").at(written.span)).hint(hint))
}
