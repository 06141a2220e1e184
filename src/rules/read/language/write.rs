//! Prints a RON rule file as a language file that means the same.

use unicode_width::UnicodeWidthStr;

use crate::base::error::Result;
use crate::notation::mixfix::{Filler, Mixfix};
use crate::notation::{ANY_OPERATOR, Syntax};
use crate::notation::{Constructor, Place};
use crate::rules::compile::spelt_out;
use crate::rules::read::literal::Literal;
use crate::rules::read::module::RuleModule;
use crate::rules::read::{Mode, TermForm, WrittenRule};

/// What rule files have added to a dialect's notation, as a language file declares it.
pub struct Added {
    types: Vec<String>,
    terms: Vec<String>,
    pub precedence: Vec<String>,
}

impl Added {
    /// All but the first so many types and constructors.
    pub fn to(syntax: &Syntax, known_types: usize, known_constructors: usize) -> Added {
        let form = |name, is_type| syntax.forms.iter().find(|form| form.name == name && form.is_type == is_type);
        let types = syntax.types[known_types..].iter().map(|own| {
            let places: Vec<String> = (1..=own.arity).map(|number| format!("τ{number}")).collect();
            match own.name.as_str() {
                _ if let Some(form) = form(own.name, true) => mixfix(form),
                crate::notation::BRACKETED_TYPE => "[τ]".to_owned(),
                name if own.arity == 0 => word(name),
                name if own.infix => places.join(&format!(" {name} ")),
                name => format!("{}({})", word(name), places.join(", ")),
            }
        });
        let constructors = &syntax.constructors[known_constructors..];
        let terms: Vec<String> = constructors
            .iter()
            .map(|own| form(own.name, false).map_or_else(|| production(own), |form| mixfix(form)))
            .collect();
        let fixity = |own: &Constructor| form(own.name, false).map_or(own.infix, |form| form.fixity);
        let mut operators: Vec<_> = constructors
            .iter()
            .zip(&terms)
            .filter_map(|(own, text)| Some((fixity(own)?, text.split(" binds ").next()?)))
            .collect();
        operators.sort_by_key(|(fixity, _)| std::cmp::Reverse(fixity.precedence));
        let precedence = operators
            .iter()
            .map(|(fixity, text)| format!("{} {text} at {}", fixity.associates.word(), fixity.precedence))
            .collect();
        Added { types: types.collect(), terms, precedence }
    }

    pub fn sorts(&self) -> Vec<String> {
        [sort("τ", &self.types), sort("M", &self.terms)].into_iter().flatten().collect()
    }
}

fn sort(root: &str, productions: &[String]) -> Option<String> {
    (!productions.is_empty()).then(|| format!("{root} ::= … | {}", productions.join(" | ")))
}

pub fn as_language_file(module: &RuleModule) -> Result<String> {
    let (file, syntax) = (&module.file, &module.syntax);
    // The last constructor may be the `⊕` that every module has.
    let mut own = syntax.clone();
    own.constructors.pop_if(|last| last.name.as_str() == ANY_OPERATOR && !module.has_own_any_operator);
    let added = Added::to(&own, own.types.len() - file.types.len(), own.constructors.len() - file.terms.len());
    let forms = |root, forms: &[TermForm]| sort(root, &forms.iter().map(form).collect::<Vec<_>>());
    let sorts = added.sorts().into_iter().chain(forms("V", &file.values)).chain(forms("error", &file.errors)).collect();
    let section =
        |(word, lines): (&str, Vec<String>)| (!lines.is_empty()).then(|| format!("{word}\n  {}", lines.join("\n  ")));
    let removed: Vec<&str> = file.remove.iter().map(|name| name.value.as_str()).collect();
    let mut paragraphs = vec![format!("extends {}", file.dialect.value)];
    paragraphs.extend([("syntax", sorts), ("precedence", added.precedence)].into_iter().filter_map(section));
    paragraphs.extend((!removed.is_empty()).then(|| format!("remove {}", removed.join(", "))));
    for rule in &file.rules {
        paragraphs.push(figure(module, rule)?);
    }
    Ok(paragraphs.join("\n\n"))
}

fn mixfix(form: &Mixfix) -> String {
    let fillers: Vec<Filler> = form.fillers().collect();
    let name = |hole: usize| format!("{}{}", ["M", "τ", "x"][fillers[hole] as usize], hole + 1);
    let scopes = form.scopes.children().filter(|(_, bound)| !bound.is_empty());
    let clauses = scopes.map(|(hole, bound)| {
        format!(" binds {} in {}", bound.iter().copied().map(name).collect::<Vec<_>>().join(", "), name(hole))
    });
    let mut quoted = form.clone();
    quoted.parts.iter_mut().filter(|part| !part.atom.is_glued).for_each(|part| part.atom.text = word(&part.atom.text));
    quoted.written(|hole, _| name(hole)).trim().to_owned() + &clauses.collect::<String>()
}

/// A name that could be taken for a metavariable goes in quotes.
fn word(name: &str) -> String {
    if name.chars().filter(|next| next.is_alphabetic()).count() == 1
        && name.starts_with(|first| "MNOPQdeftuVWvwτσρABCTxyz".contains(first))
        || name.contains('|')
    {
        format!("\"{name}\"")
    } else {
        name.to_owned()
    }
}

fn production(constructor: &Constructor) -> String {
    let (mut places, mut clauses, mut bound) = (Vec::new(), String::new(), 0);
    for (place, number) in constructor.places.iter().zip(1..) {
        let Place::Term { binders } = *place else {
            places.push(format!("τ{number}"));
            continue;
        };
        let names: Vec<String> = (bound + 1..=bound + binders).map(|number| format!("x{number}")).collect();
        places.push(format!("{}M{number}", names.iter().map(|name| format!("{name}.")).collect::<String>()));
        clauses.extend((binders > 0).then(|| format!(" binds {} in M{number}", names.join(", "))));
        bound += binders;
    }
    let name = word(constructor.name.as_str());
    match constructor.infix {
        Some(_) => places.join(&format!(" {name} ")),
        None if places.is_empty() => name,
        None => format!("{name}({}){clauses}", places.join(", ")),
    }
}

fn form(form: &TermForm) -> String {
    let family = family(&form.operators).map_or_else(String::new, |family| format!(" if {family}"));
    let message =
        form.message.as_ref().map_or_else(String::new, |message| format!(" \"{}\"", message.replace('"', "'")));
    format!("{}{family}{}{message}", form.form.value, Mode::in_brackets(&form.only, &form.unless))
}

fn family(operators: &[Literal]) -> Option<String> {
    let listed: Vec<&str> = operators.iter().map(|operator| operator.value.as_str()).collect();
    (!listed.is_empty()).then(|| format!("⊕ ∈ {{{}}}", listed.join(", ")))
}

fn figure(module: &RuleModule, rule: &WrittenRule) -> Result<String> {
    let (premises, conclusion) = spelt_out(module, rule)?;
    let tidy = |text: &Literal| {
        text.value
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .replace("( ", "(")
            .replace(" )", ")")
            .replace(" ,", ",")
            .replace(". ", ".")
    };
    let guards = rule.when.iter().map(|guard| format!("when {}", tidy(guard)));
    let above: Vec<String> =
        guards.chain(premises.iter().chain(&rule.conditions).map(tidy)).chain(family(&rule.operators)).collect();
    let (above, conclusion) = (above.join("    "), tidy(&conclusion));
    let bar = "─".repeat(above.width().max(conclusion.width()));
    let rule =
        format!("{above}\n{bar} {}{}\n{conclusion}", rule.name.value, Mode::in_brackets(&rule.only, &rule.unless));
    Ok(rule.trim_start().to_owned())
}
