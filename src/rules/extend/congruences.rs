//! The unrestricted relation, which `:graph` and `:strong` use, reduces in every place of a term.
//!
//! A user writes congruences for a strategy, so those for all the places of a new constructor are made here.
//! They stand in for the user's own: with both, a redex under n constructors would be found 2ⁿ times.

use super::additions::head;
use crate::base::error::Result;
use crate::notation::{Constructor, Place, Syntax};
use crate::rules::compile::compile;
use crate::rules::compile::rule::Rule;
use crate::rules::judgment::JudgmentKind;
use crate::rules::read::module::RuleModule;
use crate::rules::read::{Mode, WrittenRule};
use crate::term::{Symbol, Term};

/// `rules` are the file's, compiled. A constructor that has a congruence marked `Unrestricted` is left as it is.
pub fn close_under_contexts(
    module: &mut RuleModule,
    declared: &[Constructor],
    rules: &[Rule],
    syntax: &Syntax,
) -> Result<()> {
    let constructor_of = |rule: &Rule| head(&rule.written.conclusion.subject);
    let is_marked = |written: &WrittenRule| written.only.contains(&Mode::Unrestricted);
    let marked =
        module.file.rules.iter().zip(rules).filter(|(written, rule)| is_marked(written) && hole(rule).is_some());
    let left_alone: Vec<Symbol> = marked.filter_map(|(_, rule)| constructor_of(rule)).collect();
    for (written, rule) in module.file.rules.iter_mut().zip(rules) {
        let is_left_alone = constructor_of(rule).is_some_and(|name| left_alone.contains(&name));
        if hole(rule).is_some() && !is_marked(written) && !is_left_alone {
            written.unless.push(Mode::Unrestricted);
        }
    }
    let mut made = Vec::new();
    for (constructor, declaration) in declared.iter().zip(&module.file.terms) {
        let is_open = |index: &usize| {
            constructor.places[*index] != Place::Type
                && !is_label(constructor, *index, syntax)
                && !left_alone.contains(&constructor.name)
        };
        for index in (0..constructor.places.len()).filter(is_open) {
            let is_for_this_place = |rule: &&Rule| {
                constructor_of(rule) == Some(constructor.name)
                    && hole(rule) == Some(body(&rule.written.conclusion.subject[index]))
            };
            let name = match rules.iter().find(is_for_this_place) {
                Some(own) => own.written.name.to_string(),
                None => format!(
                    "In-{}-{}",
                    syntax.form(constructor.name).map_or(constructor.name.as_str(), |form| &form.trigger().text),
                    index + 1
                ),
            };
            let written = WrittenRule {
                name: declaration.form.reworded(name),
                only: vec![Mode::Unrestricted],
                congruence: Some(declaration.form.reworded(frame(constructor, index, syntax))),
                unless: Vec::new(),
                operators: Vec::new(),
                when: Vec::new(),
                premises: Vec::new(),
                conclusion: None,
                conditions: Vec::new(),
            };
            compile(module, &written, None, syntax)?;
            made.push(written);
        }
    }
    module.file.rules.extend(made);
    Ok(())
}

fn is_label(constructor: &Constructor, place: usize, syntax: &Syntax) -> bool {
    let filler =
        syntax.form(constructor.name).and_then(|form| form.fillers().nth(form.scopes.children().nth(place)?.0));
    filler == Some(crate::notation::mixfix::Filler::Name)
}

/// The part that reduces, if the rule does nothing but reduce it in its place.
fn hole(rule: &Rule) -> Option<&Term> {
    let (conclusion, [premise]) = (&rule.written.conclusion, &rule.written.premises[..]) else { return None };
    let in_place = conclusion.subject.substitute(premise.subject.name()?, premise.output.as_ref()?);
    (conclusion.kind == JudgmentKind::Step && conclusion.output == Some(in_place)).then_some(&premise.subject)
}

fn body(mut part: &Term) -> &Term {
    while let Some((_, inner)) = part.as_binder() {
        part = inner;
    }
    part
}

/// `foldr(M1, M2, x1.x2.□)`
fn frame(constructor: &Constructor, hole: usize, syntax: &Syntax) -> String {
    let is_declared = |name: &str| syntax.is_reserved(name) || syntax.type_constructor(name).is_some();
    let letter = |letter: &str, number: usize| {
        let mut name = format!("{letter}{number}");
        while is_declared(&name) {
            name.push('\'');
        }
        name
    };
    if let Some(form) = syntax.form(constructor.name) {
        let reducing = form.scopes.children().nth(hole).map(|(own, _)| own);
        let text = |own, filler| {
            if Some(own) == reducing { "□".to_owned() } else { letter(["N", "A", "x"][filler as usize], own + 1) }
        };
        return form.written(text);
    }
    let (mut bound, mut parts) = (0, Vec::new());
    for (index, place) in constructor.places.iter().enumerate() {
        let Place::Term { binders } = *place else {
            parts.push(letter("A", index + 1));
            continue;
        };
        let names: String = (bound..bound + binders).map(|number| letter("x", number + 1) + ".").collect();
        parts.push(names + &if index == hole { "□".to_owned() } else { letter("N", index + 1) });
        bound += binders;
    }
    match constructor.infix {
        Some(_) => parts.join(&format!(" {} ", constructor.name)),
        None => format!("{}({})", constructor.name, parts.join(", ")),
    }
}
