//! What `:help` says of the signs and the rule names that derivations show.

use std::rc::Rc;

use crate::base::embedded::RULES;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::settings::{Settings, Strategy, TypeSystem};
use crate::notation::dialect::Dialect;
use crate::notation::document::{Document, RuleSection};
use crate::notation::signs::{Sign, comparable_name};
use crate::notation::{ANY_OPERATOR, Formula, to_ascii};
use crate::publish::{self, RenderOptions};
use crate::rules::{JudgmentKind, Rule, Solver, World, rule_text};
use crate::term::Binary;

/// The signs and words that are explained, a use of them, and what that means.
#[rustfmt::skip]
static SIGNS: &[(&[&str], &str, &str)] = &[
    (&["⊢"], "Γ ⊢ …", "what follows holds in the context Γ; with nothing before the sign, the context is empty"),
    (&["⇒", "⇓", "⇒E", "⇒N"], "e ⇒ v, e ⇓ v", "e evaluates to the canonical form v; ⇒E is eager and ⇒N in normal order"),
    (&["↪"], "Γ ⊢ e ↪ v", "e has the value v when its variables are looked up in Γ"),
    (&["→", "→*"], "e → e', e →* e'", "e reduces to e' in one step, and in any number"),
    (&[":"], "e : A", "e has the type A"),
    (&["ok"], "A ok", "the type A is well formed"),
    (&["by"], "by NAME", "the rule that concludes the line; under `:detail calls`, the function that is called"),
    (&["─"], "─────", "the premises above the bar give the conclusion below it, by the rule beside it"),
    (&["?"], "?", "a result that was not reached, or a hole to fill in"),
    (&["✗", "!!"], "✗", "the goal that failed, or a wrong step"),
    (&["…", "⋮"], "…, ⋮", "something is left out; in a rule, the part before it is repeated"),
    (&["Γ"], "Γ, Γ1", "a context of variables, with their types or values; `:let` lines say what Γ1, Γ2, … stand for"),
    (&["ρ"], "ρ, ρ1", "a context of constants and abstract types; the global ones are not written out"),
    (&["∅"], "∅", "the empty context"),
    (&["↦"], "c ↦ e", "in a context, the constant c is defined as e"),
    (&["="], "x = v", "in a context, x has the value v; in a term, a comparison or a definition"),
    (&["≡"], "T(X) ≡ A", "the abstract type T is represented by A; after `let` or `letrec`, a definition"),
    (&["γ"], "γ(c)", "the definition of the constant c as a fixed point, `fix c e`, in which c stands for itself"),
    (&["δ"], "δ(c)", "the definition of the constant c as it was written"),
    (&["τ"], "τ(T)", "the declaration of the abstract type T; alone, τ is any type"),
    (&["µ", "fix"], "fix x e, µx.e", "e, in which x stands for the whole; of a type, a recursive type"),
    (&["@"], "c@1", "the first definition of a name that was defined again"),
    (&["⟨", "⟩"], "⟨e, Γ⟩", "a closure: the term e with the context of its variables; where there are tuples, also a tuple"),
    (&["[", "]", "/"], "[e/x]d, d[e/x]", "d with e in place of x; `[a, b]` is a list, `e [A]` gives e a type, and `/` also divides"),
    (&["unfold"], "unfold(e)", "the body of a group of definitions, with each name replaced by what it stands for"),
    (&["⪯"], "A ⪯ B", "B is an instance of A: it has types in place of A's quantified variables"),
    (&["gen"], "gen(Γ, A)", "A, quantified over its variables that are not free in Γ"),
    (&["FV"], "FV(e)", "the free variables of e"),
    (&["∈", "∉"], "x ∈ S, x ∉ S", "x is, or is not, one of S"),
    (&["⊕"], "d ⊕ e", "any of the operators that the rule lists"),
    (&["ε", ";"], "d; S, ε", "a session: the message d and then the session S, and the empty session"),
    (&["λ", "."], "λx.e", "the function that takes x to e"),
    (&["Λ"], "ΛX.e", "e, for any type X"),
    (&["∀"], "∀X.A", "the type A, for every type X"),
    (&["→", "⇒"], "A → B, A ⇒ B", "between types, the functions from A to B; between booleans, ⇒ is implication"),
    (&["×", "∪"], "A × B, A ∪ B", "the type of pairs, and that of `inl a` and `inr b`"),
    (&["abs", "rep"], "abs(T) e, rep(T) e", "the value of the abstract type T that e represents, and the way back"),
    (&["{", "}", "|"], "{l = e}, {l: A | X}", "a record or an object, and its type, in which X stands for any further fields"),
    (&["·", "#"], "e·l, e#l", "the field l of a record, and the result of an object's method l"),
    (&["←", "≔"], "e(l ← d)", "e with d for its field or method l"),
    (&["σ"], "σs.e", "a method, in which s is the object itself"),
    (&["+", "−", "×", "*", "÷"], "+ − × /", "arithmetic on whole numbers"),
    (&["<", "≤", ">", "≥", "≠"], "< ≤ > ≥ ≠", "comparisons of numbers"),
    (&["¬", "∧", "∨"], "¬ ∧ ∨", "not, and, or"),
];

/// `:help signs`
pub fn all_signs(settings: &Settings) -> String {
    table(SIGNS.iter(), settings)
}

/// The meanings of a sign, in any of its spellings. `γ(c)` and `Γ1` are asked for as they are seen.
pub fn sign(asked: &str, settings: &Settings) -> Option<String> {
    let stem =
        asked.split_once('(').map_or(asked, |(stem, _)| stem).trim_end_matches(|last: char| last.is_ascii_digit());
    let usual = Sign::spelt(stem).map_or(stem, |sign| sign.spellings[0]);
    let is_meant = |sign: &&str| *sign == usual || to_ascii(sign).trim() == stem;
    Some(table(SIGNS.iter().filter(|(signs, ..)| signs.iter().any(is_meant)), settings)).filter(|text| !text.is_empty())
}

fn table<'a>(rows: impl Iterator<Item = &'a (&'a [&'a str], &'a str, &'a str)>, settings: &Settings) -> String {
    let spelt = |text: &str| if settings.ascii { to_ascii(text) } else { text.to_owned() };
    rows.map(|(_, usage, meaning)| format!("{:20} {}", spelt(usage), spelt(meaning))).collect::<Vec<_>>().join("\n")
}

/// The rules in force that go by this name, as text. With `is_exact`, its case counts.
pub fn rule(world: &World, asked: &str, is_exact: bool) -> Result<Option<String>> {
    if !world.rules.is_extended() && !may_have_rule(world.dialect(), asked) {
        return Ok(None);
    }
    let budget = &mut Budget::default();
    let solver = Solver::new(world, budget);
    let is_meant = |rule: &&Rc<Rule>| if is_exact { rule.name.as_str() == asked } else { rule.answers_to(asked) };
    let section = |kind: JudgmentKind| {
        let unrestricted = if kind == JudgmentKind::Step { solver.unrestricted_rules() } else { &[] };
        let mut rules: Vec<_> = solver.rules(kind).iter().filter(is_meant).collect();
        if rules.is_empty() {
            rules.extend(unrestricted.iter().filter(is_meant));
        }
        // The operators of a family share one rule.
        rules.dedup_by(|later, first| later.operator.is_some() && later.written.operators == first.written.operators);
        let rules: Vec<_> = rules.into_iter().map(|rule| rule_text(world, rule)).collect();
        let (notation, about) = (Formula::from(&*world.printer().sign(kind.notation(world))), kind.about().to_owned());
        (!rules.is_empty()).then(|| RuleSection {
            name: kind.to_string(),
            notation,
            about,
            rules,
            ..RuleSection::default()
        })
    };
    let sections: Vec<RuleSection> = match &world.rules.language {
        Some(language) if language.judgments().flat_map(|kind| solver.rules(kind)).any(|rule| is_meant(&rule)) => {
            crate::rules::listing(world, Some(asked))?
        }
        Some(_) => Vec::new(),
        None => JudgmentKind::ALL.into_iter().filter_map(section).collect(),
    };
    let options = RenderOptions { ascii: world.settings.ascii, ..RenderOptions::default() };
    (!sections.is_empty()).then(|| publish::render(&[Document::Rules(sections)], &options)).transpose()
}

/// A rule of this name that other settings or another dialect have, with the messages that bring it into force.
pub fn rule_elsewhere(own: &World, asked: &str) -> Result<Option<String>> {
    let others = Dialect::all().iter().filter(|dialect| dialect.name != own.dialect().name);
    for dialect in [own.dialect()].into_iter().chain(others).filter(|dialect| may_have_rule(dialect, asked)) {
        let is_own = dialect.name == own.dialect().name;
        let start =
            if is_own { own.settings.clone() } else { Settings { ascii: own.settings.ascii, ..dialect.settings() } };
        let mut world = World::new(dialect);
        for settings in variations(&start) {
            world.settings = settings;
            let Some(text) = rule(&world, asked, false)? else { continue };
            let mut messages = Vec::from_iter((!is_own).then(|| format!(":dialect {}", dialect.name)));
            messages.extend(super::script::changed_settings(&start, &world.settings, |_| true));
            return Ok(Some(format!("After `{}`:\n\n{text}", messages.join("; "))));
        }
    }
    Ok(None)
}

/// A quick look at the text of the dialect's files, since compiling the rules of every dialect is slow.
fn may_have_rule(dialect: &Dialect, asked: &str) -> bool {
    let asked = comparable_name(asked.split_once('.').map_or(asked, |(_, own)| own));
    let files = dialect.rules.iter().chain(&dialect.session_rules).filter_map(|file| RULES.get(file));
    let written = files.flat_map(|text| text.split("─ ").skip(1).filter_map(|rest| rest.split_whitespace().next()));
    let renamed = dialect.rename.values().flat_map(|names| names.values()).map(String::as_str);
    written.chain(renamed).any(|name| {
        let is_of = |operator: &Binary| comparable_name(&name.replace(ANY_OPERATOR, operator.symbol())) == asked;
        comparable_name(name) == asked || name.contains(ANY_OPERATOR) && Binary::ALL.iter().any(is_of)
    })
}

/// The settings, and then each change that bears on which rules are in force.
fn variations(start: &Settings) -> impl Iterator<Item = Settings> {
    let strategies = [Strategy::Name, Strategy::Value].map(|strategy| Settings { strategy, ..start.clone() });
    let systems = [TypeSystem::Simple, TypeSystem::Hm, TypeSystem::Poly, TypeSystem::SystemF];
    let systems = systems.map(|types| Settings { types, ..start.clone() });
    let pred_zero = Settings { pred_zero: !start.pred_zero, ..start.clone() };
    [start.clone()].into_iter().chain(strategies).chain(systems).chain([pred_zero])
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::notation::Class;
    use crate::session::Session;

    #[test]
    fn help_explains_every_rule_name_and_every_sign_in_the_rules() {
        let mut unexplained = BTreeSet::new();
        for dialect in Dialect::all() {
            let (mut world, mut asked) = (World::new(dialect), BTreeSet::new());
            for settings in variations(&dialect.settings()) {
                world.settings = settings;
                let budget = &mut Budget::default();
                let solver = Solver::new(&world, budget);
                let rules = JudgmentKind::ALL.into_iter().flat_map(|kind| solver.rules(kind));
                for rule in rules.chain(solver.unrestricted_rules()) {
                    let text = rule_text(&world, rule);
                    let formulas = text.premises.iter().chain([&text.conclusion]).chain(&text.conditions);
                    let signs = formulas.flat_map(Formula::pieces).filter(|piece| {
                        matches!(piece.class, Class::Sign | Class::Relation | Class::OwnSign)
                            && !["(", ")", ","].contains(&piece.text)
                    });
                    unexplained.extend(
                        signs.map(|piece| piece.text.to_owned()).filter(|one| sign(one, &world.settings).is_none()),
                    );
                    asked.insert(rule.name.as_str());
                }
            }
            let mut session = Session::new();
            session.run(&format!(":dialect {}", dialect.name));
            let is_explained = |name: &&str| session.run(&format!(":help {name}"))[0].output().contains('─');
            let explained: BTreeSet<&str> = asked.iter().copied().filter(is_explained).collect();
            unexplained.extend(asked.difference(&explained).map(|name| format!("{name} of {}", dialect.name)));
        }
        assert!(unexplained.is_empty(), "{unexplained:?}");
    }
}
