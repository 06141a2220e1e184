//! A language file that extends a built-in dialect, in the form that a RON file is read into too.

use std::rc::Rc;

use super::{Figure, LanguageFile};
use crate::base::error::{Error, Result};
use crate::base::wording::did_you_mean;
use crate::notation::grammar::{SortBody, SortLine};
use crate::notation::mixfix::{Filler, Mixfix};
use crate::notation::shape::{Excerpt, MetavariableName};
use crate::notation::{ANY_OPERATOR, Associates, Fixity, Lexeme};
use crate::rules::read::literal::Literal;
use crate::rules::read::{Declaration, Mode, RuleFile, TermForm, VERSION, WrittenRule};
use crate::term::Binary;

/// The metavariables that the built-in dialects have, by sort.
const LETTERS: [(Kind, &[&str]); 5] = [
    (Kind::Term, &["M", "N", "O", "P", "Q", "d", "e", "f", "t", "u"]),
    (Kind::Value, &["V", "W", "v", "w"]),
    (Kind::Type, &["τ", "σ", "ρ", "A", "B", "C", "T"]),
    (Kind::Name, &["x", "y", "z"]),
    (Kind::Error, &["error"]),
];
/// Where no built-in operator says otherwise, the first line of `precedence` is between `+` and the comparisons.
const FIRST_PRECEDENCE: u8 = 5;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Term,
    Value,
    Type,
    Name,
    Error,
}

impl LanguageFile {
    /// The first thing in it for which a built-in dialect has no room: a new sort, a judgment or a function.
    pub fn beyond_a_dialect(&self) -> Option<&Excerpt> {
        let is_built_in = |notation: &Excerpt| {
            let atoms = notation
                .atoms(&|_| false)
                .into_iter()
                .filter(|atom| atom.kind != Lexeme::Word || atom.text.chars().count() > 2);
            let signs: Vec<Lexeme> =
                atoms.map(|atom| atom.kind).skip_while(|kind| *kind == Lexeme::Turnstile).collect();
            matches!(
                signs[..],
                [Lexeme::Colon | Lexeme::Arrow | Lexeme::DoubleArrow | Lexeme::DownArrow | Lexeme::HookArrow]
            )
        };
        let sorts = self.declarations.sorts.iter().filter(|line| kind_of(line).is_none()).map(|line| &line.roots[0]);
        let judgments =
            self.declarations.judgments.iter().map(|line| &line.notation).filter(|notation| !is_built_in(notation));
        sorts
            .chain(judgments)
            .chain(&self.declarations.functions)
            .chain(self.declarations.shorthands.iter().flatten())
            .next()
    }

    pub fn lowered(&self) -> Result<RuleFile> {
        let Some(dialect) = &self.extends else {
            let error =
                Error::syntax("this file extends nothing, so it is a language of its own").at(self.source.span(0, 0));
            return Err(error
                .hint(format!("`:dialect {}` starts it; an extension starts with `extends NAME`", self.source.name)));
        };
        let (types, terms, values, errors) = Default::default();
        let rules = self.rules.iter().map(rule).collect::<Result<_>>()?;
        let remove = self.removed.iter().map(Literal::from).collect();
        let mut file =
            RuleFile { version: VERSION, dialect: dialect.into(), types, terms, values, errors, rules, remove };
        for line in &self.declarations.sorts {
            let kind = kind_of(line).unwrap_or(Kind::Name);
            let has_ellipsis = line.productions().iter().any(Excerpt::is_ellipsis);
            if matches!(kind, Kind::Term | Kind::Type) && !has_ellipsis {
                let error = Error::syntax("an extension keeps the dialect's productions").at(line.roots[0].span);
                return Err(error.hint(format!("write `{} ::= … | …`, with `…` for those so far", line.roots[0].text)));
            }
            for production in line.productions().iter().filter(|production| !production.is_ellipsis()) {
                match kind {
                    Kind::Term => file.terms.push(self.declaration(production, false)?),
                    Kind::Type => file.types.push(self.declaration(production, true)?),
                    Kind::Value => file.values.push(form(production)?),
                    Kind::Error | Kind::Name => file.errors.push(form(production)?),
                }
            }
        }
        self.assign_precedence(&mut file.terms)?;
        Ok(file)
    }

    fn filler(&self, word: &str) -> Option<Filler> {
        let declared = self
            .declarations
            .sorts
            .iter()
            .flat_map(|line| line.roots.iter().filter_map(move |root| Some((kind_of(line)?, root.text.as_str()))));
        let usual = LETTERS.iter().flat_map(|(kind, letters)| letters.iter().map(|letter| (*kind, *letter)));
        let roots: Vec<(Kind, &str)> = declared.chain(usual).filter(|(kind, _)| *kind != Kind::Error).collect();
        let name = MetavariableName::read(word, |root| roots.iter().any(|(_, known)| *known == root), false)?;
        Some(match roots.iter().find(|(_, root)| *root == name.root)?.0 {
            Kind::Type => Filler::Type,
            Kind::Name => Filler::Name,
            _ => Filler::Term,
        })
    }

    fn declaration(&self, production: &Excerpt, is_type: bool) -> Result<Declaration> {
        let mixfix = Mixfix::read(production, &|word| self.filler(word), is_type)?;
        Ok(Declaration { mixfix: Some(Rc::new(mixfix)), ..Literal::from(production).into() })
    }

    /// A line that has a built-in operator takes its precedence, and the lines around it the next ones.
    fn assign_precedence(&self, terms: &mut [Declaration]) -> Result<()> {
        let built_in = |written: &Excerpt| match &written.atoms(&|_| false)[..] {
            [_, sign, _] => Binary::from_symbol(crate::notation::signs::Sign::of(sign.kind)?.unicode())
                .map(|operator| Fixity::of(operator).precedence),
            _ => None,
        };
        let place = |written: &Excerpt| {
            let name = Mixfix::read(written, &|word| self.filler(word), false).ok()?.name;
            terms.iter().position(|term| term.mixfix.as_ref().is_some_and(|own| own.name == name))
        };
        let lines: Vec<_> = self
            .declarations
            .precedence
            .iter()
            .map(|(side, line)| {
                let (line, levels): (Vec<Excerpt>, Vec<Option<u8>>) = line.iter().map(with_level).unzip();
                let beside = || line.iter().filter(|written| place(written).is_none()).find_map(built_in);
                (
                    *side,
                    levels.into_iter().flatten().next().or_else(beside),
                    line.iter().filter_map(place).collect::<Vec<_>>(),
                )
            })
            .filter(|(_, anchor, own)| anchor.is_some() || !own.is_empty())
            .collect();
        let first = lines
            .iter()
            .enumerate()
            .find_map(|(at, (_, anchor, _))| Some(anchor.as_ref()?.saturating_add(at.min(9) as u8)));
        let mut next = first.unwrap_or(FIRST_PRECEDENCE.max(lines.len().min(9) as u8));
        for (associates, anchor, own) in lines {
            let precedence = anchor.unwrap_or(next).clamp(1, 9);
            own.into_iter()
                .for_each(|at| (terms[at].precedence, terms[at].associates) = (Some(precedence), associates));
            next = precedence - 1;
        }
        for term in terms
            .iter_mut()
            .filter(|term| term.precedence.is_none() && term.mixfix.as_ref().is_some_and(|own| own.is_infix()))
        {
            (term.precedence, term.associates) = (Some(1), Associates::Right);
        }
        Ok(())
    }
}

/// `M1 :: M2 at 5`
fn with_level(written: &Excerpt) -> (Excerpt, Option<u8>) {
    let level = written
        .text
        .rsplit_once(" at ")
        .and_then(|(front, level)| Some((written.part(0..front.len()), Some(level.parse().ok()?))));
    level.unwrap_or((written.clone(), None))
}

fn kind_of(line: &SortLine) -> Option<Kind> {
    if let SortBody::BuiltIn(name) = &line.body {
        return (name.text == "name").then_some(Kind::Name);
    }
    let has = |letters: &[&str]| line.roots.iter().any(|root| letters.contains(&root.text.as_str()));
    // With productions, `z` is a canonical form.
    LETTERS
        .iter()
        .find(|(kind, letters)| has(letters) && *kind != Kind::Name)
        .map(|(kind, _)| *kind)
        .or(has(&["z"]).then_some(Kind::Value))
}

/// `⊕ m 0 if ⊕ ∈ {/, rem} [value] "division by zero"`, where all after the form may be left out.
fn form(production: &Excerpt) -> Result<TermForm> {
    let (mut rest, mut form) = (production.clone(), TermForm::from(Literal::from(production)));
    if let Some(quoted) = rest.atoms(&|_| false).pop().filter(|last| last.kind == Lexeme::Quoted) {
        (form.message, rest) = (Some(quoted.unquoted().to_owned()), rest.part(0..rest.range_of(quoted.span).start));
    }
    let bracket = rest.text.rfind(" [").filter(|_| rest.text.ends_with(']'));
    if let Some((at, Ok(found))) = bracket.map(|at| (at, modes(Some(&rest.part(at + 2..rest.text.len() - 1))))) {
        ((form.only, form.unless), rest) = (found, rest.part(0..at));
    }
    if let Some((at, listed)) =
        rest.text.rfind(" if ").and_then(|at| Some((at, family(&rest.part(at + 4..rest.text.len()))?)))
    {
        (form.operators, rest) = (listed.iter().map(Literal::from).collect(), rest.part(0..at));
    }
    let bound = rest.text.find(" binds ").unwrap_or(rest.text.len());
    Ok(TermForm { form: (&rest.part(0..bound)).into(), has_independent_parts: true, ..form })
}

fn rule(figure: &Figure) -> Result<WrittenRule> {
    let (only, unless) = modes(figure.modes.as_ref())?;
    let phrases: Vec<Excerpt> =
        figure.premises.iter().cloned().chain(figure.conditions.iter().flat_map(conditions_in)).collect();
    let operators = phrases.iter().find_map(family).iter().flatten().map(Literal::from).collect();
    // ASCII has no sign to spare for a family of operators.
    let is_worded = phrases.iter().any(|phrase| phrase.text.starts_with("op ") && family(phrase).is_some());
    let literal = |phrase: &Excerpt| {
        let words = || {
            phrase.atoms(&|_| false).into_iter().filter(|atom| atom.text == "op").map(|atom| phrase.range_of(atom.span))
        };
        let signed = words().rfold(phrase.text.clone(), |text, word| {
            format!("{}{ANY_OPERATOR}{}", &text[..word.start], &text[word.end..])
        });
        Literal::from(phrase).reworded(if is_worded { signed } else { phrase.text.clone() })
    };
    let (mut when, mut premises, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
    for phrase in phrases.iter().filter(|phrase| family(phrase).is_none()) {
        match phrase.text.strip_prefix("when ") {
            Some(_) => when.push(literal(&phrase.part("when".len()..phrase.text.len()))),
            None if is_judgment(phrase) => premises.push(literal(phrase)),
            None => conditions.push(
                match ["V", "v"].iter().find_map(|sort| phrase.text.strip_suffix(&format!(" is {sort}"))) {
                    Some(term) => literal(phrase).reworded(format!("{term} is a value")),
                    None => literal(phrase),
                },
            ),
        }
    }
    let conclusion = Some(literal(&figure.conclusion));
    Ok(WrittenRule {
        name: literal(&figure.name),
        only,
        unless,
        operators,
        when,
        premises,
        conclusion,
        congruence: None,
        conditions,
    })
}

/// The comma of an ASCII closure, `<e, [G]>`, separates none.
fn conditions_in(all: &Excerpt) -> Vec<Excerpt> {
    if all.text.contains("]>") { vec![all.clone()] } else { all.split(Lexeme::Comma) }
}

/// Whether it has a turnstile, or an arrow before any sign of a condition.
fn is_judgment(phrase: &Excerpt) -> bool {
    use Lexeme::*;
    let atoms = phrase.atoms(&|_| false);
    let is_arrow = |kind| matches!(kind, Arrow | DoubleArrow | DownArrow | HookArrow);
    // The `=` of a `let` is no condition's.
    let defines = atoms.iter().any(|atom| ["let", "letrec", "local"].contains(&atom.text.as_str()))
        && atoms.iter().any(|atom| is_arrow(atom.kind));
    let telling = atoms.iter().find(|atom| {
        is_arrow(atom.kind)
            || !defines && matches!(atom.kind, Equals | Unequal)
            || ["⪯", "∉", "has"].contains(&atom.text.as_str())
    });
    atoms.iter().any(|atom| atom.kind == Turnstile) || telling.is_some_and(|atom| is_arrow(atom.kind))
}

/// The operators of `⊕ ∈ {+, −}`.
pub fn family(phrase: &Excerpt) -> Option<Vec<Excerpt>> {
    let list = ["⊕ ∈ {", "⊕ in {", "op ∈ {", "op in {"]
        .iter()
        .find_map(|front| phrase.text.strip_prefix(front))?
        .strip_suffix('}')?;
    let end = phrase.text.len() - 1;
    Some(phrase.part(end - list.len()..end).split(Lexeme::Comma))
}

/// `name, value` and `not hm`: the modes of which one must hold, and those of which none may.
fn modes(written: Option<&Excerpt>) -> Result<(Vec<Mode>, Vec<Mode>)> {
    let (mut only, mut unless) = (Vec::new(), Vec::new());
    for mode in written.iter().flat_map(|all| all.split(Lexeme::Comma)) {
        let (list, word) =
            mode.text.strip_prefix("not ").map_or((&mut only, mode.text.as_str()), |word| (&mut unless, word));
        let words = || Mode::WORDS.iter().map(|(word, _)| *word);
        let found = Mode::WORDS.iter().find(|(known, _)| *known == word).ok_or_else(|| {
            let all = format!("the modes are {}", words().collect::<Vec<_>>().join(", "));
            Error::syntax(format!("no mode is called `{word}`"))
                .at(mode.span)
                .hint(did_you_mean(word, words()).unwrap_or(all))
        })?;
        list.push(found.1);
    }
    Ok((only, unless))
}
