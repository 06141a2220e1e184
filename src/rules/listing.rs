//! Prints the rules in force, in the dialect's notation and with its letters.

use std::rc::Rc;

use super::World;
use super::book::CompiledForm;
use super::compile::condition::ConditionKind;
use super::compile::pattern::{Function, Sort};
use super::compile::rule::Rule;
use super::judgment::{Judgment, JudgmentKind};
use super::read::module::with_any_operator;
use super::search::solver::Solver;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::wording::{did_you_mean, quoted, series};
use crate::notation::dialect::Construct;
use crate::notation::document::{RuleSection, RuleText};
use crate::notation::signs::{comparable_name, metavariable_in_ascii};
use crate::notation::{ANY_OPERATOR, Class, Formula, Printer, Syntax};
use crate::rules::read::language::Added;
use crate::term::globals::Globals;
use crate::term::{Binary, Op, Symbol, Term};

/// The rules in force, of one system or of all, for `:rules`. All of them together are a language file.
pub fn listing(world: &World, system: Option<&str>) -> Result<Vec<RuleSection>> {
    let mut sections = match &world.rules.language {
        Some(language) => language.sections(world.settings.ascii),
        None => of_dialect(world, system.is_none()),
    };
    let Some(wanted) = system else { return Ok(sections) };
    let usual = [
        ("typing", "TermType"),
        ("eval", "TermEval"),
        ("natural", "TermEval"),
        ("env", "Interpret"),
        ("steps", "Step"),
    ];
    let name = comparable_name(usual.iter().find(|(word, _)| *word == wanted).map_or(wanted, |(_, name)| name));
    let role = [("TermType", " types "), ("TermEval", " evaluates "), ("Step", " steps ")]
        .into_iter()
        .find(|(system, _)| comparable_name(system) == name);
    let is_meant = |section: &RuleSection| {
        comparable_name(&section.title()) == name || role.is_some_and(|(_, word)| section.notation.contains(word))
    };
    if sections.iter().any(is_meant) {
        sections.retain(is_meant);
        return Ok(sections);
    }
    let mut titles: Vec<String> = sections.iter().map(RuleSection::title).collect();
    titles.dedup();
    let rules = sections.iter().flat_map(|section| &section.rules).map(|rule| &*rule.name);
    let guess = did_you_mean(wanted, rules.chain(titles.iter().map(String::as_str)));
    let name = comparable_name(wanted);
    sections.iter_mut().for_each(|section| section.rules.retain(|rule| comparable_name(&rule.name) == name));
    sections.retain(|section| !section.rules.is_empty());
    if sections.is_empty() {
        return Err(Error::new(Code::Scope, format!("no system or rule is called `{wanted}`"))
            .hints(guess)
            .hint(format!("the systems are {}", series(titles.iter().map(quoted), "and"))));
    }
    Ok(sections)
}

fn of_dialect(world: &World, is_whole: bool) -> Vec<RuleSection> {
    let budget = &mut Budget::default();
    let solver = Solver::new(world, budget);
    let declared = |name: &str, word, lines: Vec<String>| {
        let lines: Vec<Formula> = lines.iter().map(|line| Formula::written(line, &world.syntax)).collect();
        (!lines.is_empty()).then(|| RuleSection { name: name.to_owned(), word, lines, ..RuleSection::default() })
    };
    let added = Added::to(&world.syntax, 0, 0);
    let mut sections = vec![
        declared("", "syntax", added.sorts()),
        declared("", "precedence", added.precedence),
        forms(world, "Values", "v", &solver.system.values(world).all),
        forms(world, "Errors", "error", &solver.system.errors(world).all),
    ];
    for kind in JudgmentKind::ALL {
        let mut own = section(world, &kind.to_string(), kind, solver.rules(kind));
        let mut unrestricted = (kind == JudgmentKind::Step)
            .then(|| section(world, "Unrestricted", kind, solver.unrestricted_rules()))
            .flatten();
        if let (Some(own), Some(unrestricted), true) = (&mut own, &mut unrestricted, is_whole) {
            tell_apart(own, unrestricted, world.settings.strategy.name());
        }
        sections.extend([own, unrestricted]);
    }
    sections.into_iter().flatten().collect()
}

/// A file has each rule once, with a mode if only one of the two relations has it.
fn tell_apart(steps: &mut RuleSection, unrestricted: &mut RuleSection, strategy: &str) {
    for rule in &mut steps.rules {
        let is_same = |other: &RuleText| {
            (comparable_name(&other.name), &other.premises, &other.conclusion, &other.guards)
                == (comparable_name(&rule.name), &rule.premises, &rule.conclusion, &rule.guards)
        };
        match unrestricted.rules.iter().position(is_same) {
            Some(at) => drop(unrestricted.rules.remove(at)),
            None => rule.modes = format!(" [{strategy}]"),
        }
    }
    unrestricted.rules.iter_mut().for_each(|rule| " [unrestricted]".clone_into(&mut rule.modes));
    "with no strategy: these, and the reductions above that name no mode".clone_into(&mut unrestricted.about);
}

fn section(world: &World, name: &str, kind: JudgmentKind, rules: &[Rc<Rule>]) -> Option<RuleSection> {
    let is_first_of_family = |rule: &Rule| rule.operator.is_none_or(|own| rule.written.operators[0] == own);
    let can_be_written =
        |rule: &Rule| *rule.written.conclusion.subject.op() != Op::Local || world.syntax.has(Construct::Local);
    let rules: Vec<RuleText> = rules
        .iter()
        .filter(|rule| is_first_of_family(rule) && can_be_written(rule))
        .map(|rule| rule_text(world, rule))
        .collect();
    // A dialect with letters of its own starts its terms at the first of them.
    let first = if world.dialect().metavariables.contains_key("d") { "d" } else { "e" };
    let letters = |word: &str| letter(world, Symbol::new(&word.replace('e', first))).as_str();
    let notation = kind.notation(world).split(' ').map(letters).collect::<Vec<_>>().join(" ");
    let (notation, about) = (Formula::from(&*world.printer().sign(&notation)), kind.about().to_owned());
    (!rules.is_empty()).then(|| RuleSection { name: name.to_owned(), notation, about, rules, ..RuleSection::default() })
}

fn forms(world: &World, name: &str, stands_for: &str, forms: &[Rc<CompiledForm>]) -> Option<RuleSection> {
    let style = Lettering::new(world, false);
    let text = |form: &Rc<CompiledForm>| style.printer().formula(&style.shown(&form.written, form.operator));
    let texts = forms.iter().filter(|form| !form.has_closure()).map(text);
    let forms = texts.fold(Vec::new(), |mut all: Vec<Formula>, form| {
        all.extend((!all.contains(&form)).then_some(form));
        all
    });
    let notation = Formula::token(Class::Name, letter(world, Symbol::new(stands_for)).as_str())
        + " "
        + &Formula::token(Class::OwnSign, "::=")
        + " "
        + &Formula::joined(&forms, &" | ".into());
    (!forms.is_empty()).then(|| RuleSection {
        name: name.to_owned(),
        word: "syntax",
        lines: vec![notation],
        ..RuleSection::default()
    })
}

pub fn rule_text(world: &World, rule: &Rule) -> RuleText {
    if let Some((drawn, grammar)) = rule.drawn.as_ref().zip(world.syntax.grammar.as_ref()) {
        return drawn.text(rule, grammar, world.settings.ascii);
    }
    let (written, style) = (&rule.written, Lettering::new(world, rule.origin.is_some()));
    let only = written.operators.first().copied().filter(|_| written.operators.len() == 1);
    let judgment = |judgment: &Judgment| {
        let shown = |term: &Term| style.shown(term, only);
        let (context, subject, output) =
            (shown(&judgment.context), shown(&judgment.subject), judgment.output.as_ref().map(shown));
        Judgment { kind: judgment.kind, context, subject, output }.print(world, &mut style.printer())
    };
    let condition = |(test, places): &(ConditionKind, Vec<Term>)| {
        let is_boolean = *test == ConditionKind::Equals
            && places[0].name().is_some_and(|name| Sort::of_letter(name.as_str()) == Sort::Boolean);
        let text = |place: &Term| {
            let text = style.printer().formula(&style.shown(place, only));
            if is_boolean && !place.children().is_empty() { Formula::from("(") + &text + ")" } else { text }
        };
        test.template().fill(places.iter().map(text), &style.printer())
    };
    let spelt =
        |operator: &Binary| world.dialect().spellings.get(operator.symbol()).map_or(operator.symbol(), String::as_str);
    let family = written.operators.iter().map(spelt).collect::<Vec<_>>().join(", ");
    let family = (written.operators.len() > 1)
        .then(|| Formula::token(Class::OwnSign, ANY_OPERATOR) + &style.printer().sign(&format!(" ∈ {{{family}}}")));
    // ASCII has no sign to spare for a family of operators.
    let is_worded = world.settings.ascii && !written.operators.is_empty();
    let worded = |formula: Formula| {
        formula.pieces().fold(Formula::default(), |mut worded, piece| {
            let is_family = is_worded && piece.text == ANY_OPERATOR;
            worded.push(if is_family { Class::Word } else { piece.class }, if is_family { "op" } else { piece.text });
            worded
        })
    };
    let guard = |guard: &String| {
        let words: Vec<&str> = guard
            .split(' ')
            .map(|word| if style.keeps_letters { word } else { letter(world, Symbol::new(word)).as_str() })
            .collect();
        world.cell(&words.join(" "))
    };
    let name = if only.is_some() { rule.name } else { written.name }.as_str();
    RuleText {
        name: if is_worded { name.replace(ANY_OPERATOR, "op") } else { name.to_owned() },
        premises: written.premises.iter().map(judgment).collect(),
        conclusion: worded(judgment(&written.conclusion)),
        conditions: written.conditions.iter().map(condition).chain(family).map(worded).collect(),
        guards: written.guards.iter().map(guard).collect(),
        modes: String::new(),
    }
}

/// A part of a rule, written in the same way as the term `like`.
pub fn lettered(world: &World, rule: &Rule, part: &Term, like: &Term) -> String {
    let style = Lettering::new(world, rule.origin.is_some());
    let shown = style.shown(part, rule.operator);
    style.printer().print(&Term::written(shown.op().clone(), shown.children().into(), shown.span(), like.style()))
}

/// The dialect's letter for a metavariable: `N'` for `e'`.
fn letter(world: &World, name: Symbol) -> Symbol {
    let text = name.as_str();
    let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
    let is_word = rest.starts_with(|next: char| next.is_ascii_alphabetic());
    world
        .dialect()
        .metavariables
        .get(first)
        .filter(|own| !is_word && (own.is_ascii() || !world.settings.ascii))
        .map_or(name, |own| Symbol::new(&format!("{own}{rest}")))
}

struct Lettering<'a> {
    world: &'a World,
    syntax: Syntax,
    /// A rule mentions no constant of the session.
    globals: Globals,
    /// A user's letters are kept.
    keeps_letters: bool,
}

impl<'a> Lettering<'a> {
    fn new(world: &'a World, keeps_letters: bool) -> Lettering<'a> {
        Lettering { world, syntax: with_any_operator(world.syntax.clone()), globals: Globals::default(), keeps_letters }
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.syntax, &self.globals).ascii(self.world.settings.ascii)
    }

    fn shown(&self, term: &Term, operator: Option<Binary>) -> Term {
        let inner = term.map_children(|child| self.shown(child, operator));
        let own = |name: &Symbol| {
            let own = if self.keeps_letters { *name } else { letter(self.world, *name) };
            if self.world.settings.ascii { Symbol::new(&metavariable_in_ascii(own.as_str())) } else { own }
        };
        match (inner.op(), operator) {
            (Op::Var(name), _) => inner.with_op(Op::Var(own(name))),
            (Op::Bind(name), _) => inner.with_op(Op::Bind(own(name))),
            (Op::Label(name), _) => inner.with_op(Op::Label(own(name))),
            (Op::User(name), Some(operator)) if name.as_str() == ANY_OPERATOR => inner.with_op(Op::Binary(operator)),
            (Op::App, _) if let Some(name) = term[0].name().filter(|name| Function::named(*name).is_some()) => {
                Term::new(Op::User(own(&name)), [inner[1].clone()])
            }
            _ => inner,
        }
    }
}
