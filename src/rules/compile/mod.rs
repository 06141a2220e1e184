//! Compiles a written rule: reads its parts, checks sorts and modes, and orders its premises and conditions.

mod annotations;
pub mod condition;
pub mod constraint;
pub mod index;
pub mod metavariables;
pub mod pattern;
pub mod rule;
mod schedule;

use self::annotations::settle_annotations;
use self::condition::{Condition, ConditionKind};
use self::metavariables::Metavariables;
use self::pattern::{Pattern, Sort};
use self::rule::{Action, JudgmentPattern, Rule, RuleAsWritten, Stage};
use self::schedule::{Draft, capturing_binders, schedule};
use super::judgment::{Judgment, JudgmentKind};
use super::read::WrittenRule;
use super::read::literal::Literal;
use super::read::module::{Phrase, RuleModule, arithmetic};
use super::template::Hole;
use crate::base::error::{Error, Result};
use crate::notation::signs::comparable_name;
use crate::notation::{ANY_OPERATOR, Lexeme, Syntax};
use crate::term::{Binary, Op, Symbol, Term};

/// The rules that one written rule stands for in a session; none if it is not of the judgment `wanted`.
pub fn compile(
    module: &RuleModule,
    written: &WrittenRule,
    wanted: Option<JudgmentKind>,
    session: &Syntax,
) -> Result<Vec<Rule>> {
    compile_parts(module, written, wanted, session).map_err(|mut error| {
        error.message = format!("in the rule {}: {}", written.name.value, error.message);
        error
    })
}

fn compile_parts(
    module: &RuleModule,
    written: &WrittenRule,
    wanted: Option<JudgmentKind>,
    session: &Syntax,
) -> Result<Vec<Rule>> {
    let (premises, conclusion) = spelt_out(module, written)?;
    if !module.is_added && wanted.is_some_and(|kind| !kind.may_be(&conclusion.value)) {
        return Ok(Vec::new());
    }
    let conclusion = read(module, &conclusion)?;
    if wanted.is_some_and(|kind| kind != conclusion.1.kind) {
        return Ok(Vec::new());
    }
    let is_judgment = |text: &&Literal| {
        module.phrase(text).is_ok_and(|phrase| phrase.tokens.iter().any(|token| token.kind == Lexeme::Turnstile))
    };
    let (guards, tests): (Vec<&Literal>, Vec<&Literal>) = written.when.iter().partition(is_judgment);
    let premises =
        guards.iter().copied().chain(&premises).map(|text| read(module, text)).collect::<Result<Vec<_>>>()?;
    let conditions =
        tests.iter().copied().chain(&written.conditions).map(|text| module.phrase(text)).collect::<Result<Vec<_>>>()?;
    let phrases = premises.iter().chain([&conclusion]).map(|(phrase, _)| phrase).chain(&conditions);
    phrases.into_iter().try_for_each(|phrase| phrase.check_any_operator(&written.operators))?;
    let parts = Parts { module, written, conclusion, premises, conditions, guards: (guards.len(), tests.len()) };
    let operators = module.operators(&written.operators, session)?;
    operators
        .iter()
        .map(|operator| parts.rule(*operator, operators.iter().flatten().copied().collect(), session))
        .collect()
}

/// The premises and the conclusion, with a congruence written in full.
pub fn spelt_out(module: &RuleModule, written: &WrittenRule) -> Result<(Vec<Literal>, Literal)> {
    let frame = match (&written.conclusion, &written.congruence) {
        (Some(conclusion), None) => return Ok((written.premises.clone(), conclusion.clone())),
        (None, Some(frame)) if written.premises.is_empty() => frame,
        _ => {
            let error = Error::syntax("expected either a `conclusion`, with any `premises`, or a `congruence` alone");
            return Err(error.at(module.span(&written.name)));
        }
    };
    let phrase = module.phrase(frame)?;
    let mut holes = phrase.tokens.iter().filter(|token| matches!(phrase.word(token), "□" | "_"));
    let (Some(place), None) = (holes.next(), holes.next()) else {
        let error = Error::syntax("expected one hole in a congruence").at(module.span(frame));
        return Err(error.hint("write `□` or `_` for the part that reduces"));
    };
    let is_taken = |letter: &str| {
        module.syntax.is_reserved(letter)
            || phrase.tokens.iter().any(|token| phrase.word(token).trim_end_matches('\'') == letter)
    };
    let letters = if module.is_added { ["M", "N", "P", "Q"] } else { ["d", "e", "f", "g"] };
    let mut letters = letters.map(str::to_owned).into_iter().chain((0..).map(|number| format!("M{number}")));
    let hole = letters.find(|letter| !is_taken(letter)).expect("the letters never run out");
    let (before, after) = (phrase.replacing(place, &hole), phrase.replacing(place, &format!("{hole}'")));
    Ok((vec![frame.reworded(format!("{hole} → {hole}'"))], frame.reworded(format!("{before} → {after}"))))
}

fn read<'a>(module: &'a RuleModule, text: &'a Literal) -> Result<(Phrase<'a>, Judgment)> {
    let phrase = module.phrase(text)?;
    phrase.check_calls()?;
    let judgment = phrase.placed(Judgment::read(&phrase.parser(&module.syntax), &phrase.tokens))?;
    Ok((phrase, judgment))
}

/// A rule with its judgments parsed. The guards come first among the premises and among the conditions.
struct Parts<'a> {
    module: &'a RuleModule,
    written: &'a WrittenRule,
    conclusion: (Phrase<'a>, Judgment),
    premises: Vec<(Phrase<'a>, Judgment)>,
    conditions: Vec<Phrase<'a>>,
    guards: (usize, usize),
}

impl Parts<'_> {
    fn rule(&self, operator: Option<Binary>, operators: Vec<Binary>, session: &Syntax) -> Result<Rule> {
        let (phrase, mut judgment) = (&self.conclusion.0, self.conclusion.1.clone());
        let mut premises: Vec<Judgment> = self.premises.iter().map(|(_, premise)| premise.clone()).collect();
        if self.module.is_added {
            let in_conditions = |name: Symbol| {
                self.conditions
                    .iter()
                    .any(|phrase| phrase.tokens.iter().any(|token| phrase.word(token) == name.as_str()))
            };
            settle_annotations(&mut judgment, &mut premises, in_conditions);
        }
        // What is evaluated is closed, so it has its type in the empty context.
        let is_consulted =
            |premise: &&mut Judgment| premise.kind == JudgmentKind::TermType && !is_about_types(judgment.kind);
        let consults_types =
            premises.iter_mut().filter(is_consulted).map(|premise| premise.context = Term::leaf(Op::Seq)).count() > 0;
        let judgments = || premises.iter().chain([&judgment]);
        let unifies = judgments().any(|judgment| judgment.kind == JudgmentKind::TermType);
        let places =
            judgments().flat_map(|judgment| [&judgment.subject, &judgment.context].into_iter().chain(&judgment.output));
        let mut names = Metavariables::new(&self.module.syntax, operator, unifies, places);
        let ambient = judgment
            .context
            .children()
            .first()
            .and_then(Term::name)
            .filter(|_| judgment.kind == JudgmentKind::SessEval)
            .unwrap_or(Symbol::new("ρ"));
        let conclusion = phrase.placed(shape(&mut names, &judgment, ambient))?;
        let mut drafts = Vec::new();
        for (index, ((phrase, _), premise)) in self.premises.iter().zip(&premises).enumerate() {
            phrase.placed(self.check_premise(index, premise))?;
            let shape = phrase.placed(shape(&mut names, premise, ambient))?;
            let defines = premise.context.children().iter().any(|entry| *entry.op() == Op::Defines);
            let closes_off =
                premise.kind.holes()[0] == Hole::Term && (defines || judgment.kind.holes()[0] == Hole::Session);
            let each = shape.places().find_map(Pattern::loose_family);
            let (action, guards) = (Action::Premise { shape, closes_off }, self.guards.0);
            drafts.push(Draft {
                phrase,
                stage: Stage {
                    action,
                    each,
                    is_guard: index < guards,
                    written: index.saturating_sub(guards),
                    timing: Default::default(),
                },
            });
        }
        let mut conditions = Vec::new();
        for (index, phrase) in self.conditions.iter().enumerate() {
            let (condition, written) = phrase.placed(self.condition(&mut names, phrase))?;
            let (each, is_guard) = (condition.places.iter().find_map(Pattern::loose_family), index < self.guards.1);
            drafts.push(Draft {
                phrase,
                stage: Stage {
                    action: Action::Condition(condition),
                    each,
                    is_guard,
                    written: conditions.len(),
                    timing: Default::default(),
                },
            });
            conditions.extend((!is_guard).then_some(written));
        }
        let stages = schedule(&names.all, (phrase, &conclusion), drafts)?;
        let is_premise =
            |stage: &Stage| matches!(&stage.action, Action::Premise { shape, .. } if shape.kind == JudgmentKind::Step);
        if judgment.kind == JudgmentKind::Step && stages.iter().rev().skip(1).any(is_premise) {
            return Err(phrase.fault(
                "",
                Error::syntax("a condition of a reduction rule cannot depend on what its premise reduces to"),
            ));
        }
        let renamed =
            session.dialect.rename.get(judgment.kind.name()).and_then(|names| names.get(&self.written.name.value));
        let name = renamed.filter(|_| !self.module.is_added).unwrap_or(&self.written.name.value);
        let premises = self.premises[self.guards.0..].iter().map(|(_, premise)| premise.clone()).collect();
        Ok(Rule {
            name: Symbol::new(
                &operator.map_or_else(|| name.clone(), |operator| name.replace(ANY_OPERATOR, operator.symbol())),
            ),
            operator,
            capturing: capturing_binders(&conclusion, &stages),
            picks: conclusion.subject.picks(),
            consults_types,
            drawn: None,
            takes_output: conclusion.kind == JudgmentKind::TermType && !conclusion.places().any(Pattern::computes),
            conclusion,
            stages,
            slots: names.all.iter().map(|metavariable| metavariable.name).collect(),
            written: RuleAsWritten {
                name: Symbol::new(name),
                key: Symbol::new(&comparable_name(name)),
                premises,
                conclusion: self.conclusion.1.clone(),
                conditions,
                operators,
                guards: self.written.when.iter().map(|guard| guard.value.clone()).collect(),
            },
            origin: self.module.is_added.then(|| self.module.span(&self.written.name)),
        })
    }

    /// Reduction is searched by walking down to one redex, which is what allows only these premises.
    fn check_premise(&self, index: usize, premise: &Judgment) -> Result<()> {
        let conclusion = &self.conclusion.1;
        if conclusion.kind != JudgmentKind::Step {
            return match premise.kind {
                JudgmentKind::Step => Err(Error::syntax("a reduction may be a premise only of a reduction")
                    .hint("a big step is written `M ⇓ V` or `M => V`")),

                _ => Ok(()),
            };
        }
        let name = |term: &Term| term.name().filter(|_| matches!(term.op(), Op::Var(_)));
        let (hole, result) = (name(&premise.subject), premise.output.as_ref().and_then(name));
        let is_inside =
            hole.is_some_and(|hole| conclusion.subject.free().contains(hole)) && name(&conclusion.subject).is_none();
        let is_new = result.is_some_and(|result| !conclusion.subject.free().contains(result));
        if premise.kind == JudgmentKind::TermType
            || index + 1 == self.premises.len() && premise.kind == JudgmentKind::Step && is_inside && is_new
        {
            return Ok(());
        }
        Err(Error::syntax(
            "a reduction rule has at most one step for a premise, its last: `M → M'`, where `M` is a part of the term and `M'` is new",
        )
        .hint("it may also have typing premises and conditions"))
    }

    fn condition(&self, names: &mut Metavariables, phrase: &Phrase) -> Result<(Condition, (ConditionKind, Vec<Term>))> {
        let is_type = |term: &Term| matches!(names.sort_of(term), Some(Sort::Type | Sort::TypeVariable));
        let is_scalar = |term: &Term| {
            let letter = term.name().map(|name| Sort::of_letter(name.as_str()));
            matches!(names.sort_of(term).or(letter), Some(Sort::Numeral | Sort::Boolean))
        };
        // In `p = m + n` the sign is arithmetic, even where the file has declared a `+` of its own.
        let is_added_sign = |term: &Term| matches!(term.op(), Op::User(name) if name.as_str() != ANY_OPERATOR);
        let suits = |test, places: &[Term]| match test {
            ConditionKind::Equals if places.iter().any(is_scalar) && places.iter().any(is_added_sign) => false,
            ConditionKind::Equals => !places.iter().any(is_type),
            ConditionKind::IsTrue => match places[0].op() {
                Op::Binary(operator) => !operator.is_arithmetic(),
                other => *other == Op::Not,
            },
            ConditionKind::EqualTypes => places.iter().any(is_type),
            ConditionKind::NotFreeInContext => {
                places[1].children().first().is_some_and(|first| names.sort_of(first) == Some(Sort::Context))
            }
            _ => true,
        };
        let arithmetic = arithmetic();
        let (test, places) = ConditionKind::read(
            &[phrase.parser(&self.module.syntax), phrase.parser(&arithmetic)],
            &phrase.tokens,
            suits,
        )?;
        if test == ConditionKind::Generalises && !is_about_types(self.conclusion.1.kind) {
            return Err(Error::syntax("only a typing rule can generalise a type"));
        }
        let pattern = |(index, (hole, place)): (usize, (&Hole, &Term))| match (test, index, place.name()) {
            (ConditionKind::Represents, 0, Some(name)) => names.literal_type(&place.with_op(Op::TypeName(name))),
            _ => names.place(*hole, place),
        };
        let patterns = test.template().holes.iter().zip(&places).enumerate().map(pattern).collect::<Result<_>>()?;
        Ok((Condition { test, places: patterns }, (test, places)))
    }
}

fn is_about_types(kind: JudgmentKind) -> bool {
    matches!(kind, JudgmentKind::TermType | JudgmentKind::Type | JudgmentKind::SessType)
}

fn shape(names: &mut Metavariables, judgment: &Judgment, ambient: Symbol) -> Result<JudgmentPattern> {
    let holes = judgment.kind.holes();
    let subject = match holes[0] {
        Hole::Type => names.literal_type(&judgment.subject)?,
        hole => names.place(hole, &judgment.subject)?,
    };
    // A rule that shows no context holds in every context, and passes it on.
    let is_silent = judgment.context.children().is_empty() && judgment.kind == JudgmentKind::TermEval;
    let context = if is_silent { Term::new(Op::Seq, [Term::var(ambient)]) } else { judgment.context.clone() };
    let context = names.place(Hole::Context, &context)?;
    let output = judgment.output.as_ref().map(|output| names.place(holes[1], output)).transpose()?;
    Ok(JudgmentPattern { kind: judgment.kind, context, subject, output })
}
