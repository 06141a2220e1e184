//! A `property` is two judgments about its metavariables: that its assumptions hold, and that one of its alternatives does.

use std::rc::Rc;

use super::draft::{Draft, Phrase, phrases};
use super::layout::Layout;
use crate::base::error::{Error, Result};
use crate::notation::grammar::{Grammar, Meta, SortId};
use crate::notation::shape::Excerpt;
use crate::rules::{JudgmentKind, LanguageFile};
use crate::term::{Binary, Op, Symbol, Term};

pub struct Property {
    pub name: String,
    /// Those of its assumptions. The subject of each of its judgments is a row of their values.
    pub variables: Vec<Variable>,
    pub assumed: JudgmentKind,
    pub follows: JudgmentKind,
    /// What must follow, as it is written.
    pub claim: String,
}

pub struct Variable {
    pub name: Symbol,
    pub sort: SortId,
    /// Whether it first stands in a result, which the rules find from the other variables.
    pub is_derived: bool,
}

/// A property takes the place of an earlier file's of the same name.
pub fn declare<'f>(
    files: &'f [Rc<LanguageFile>],
    grammar: &Grammar,
    layouts: &mut Vec<Layout>,
    drafts: &mut Vec<Draft<'f>>,
) -> Result<Vec<Property>> {
    let mut all: Vec<Property> = Vec::new();
    for (file, written) in files.iter().flat_map(|file| file.properties.iter().map(move |own| (file, own))) {
        if written.alternatives.is_empty() {
            return Err(
                Error::syntax("a property needs a double bar, and under it what must follow").at(written.name.span)
            );
        }
        let read = |texts: &[Excerpt]| {
            Ok::<_, Error>(
                texts
                    .iter()
                    .map(|text| phrases(grammar, text))
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>(),
            )
        };
        let assumptions = read(&written.assumptions)?;
        let variables = variables(&assumptions, grammar, layouts);
        let row = Term::new(Op::Seq, variables.iter().map(|own| Term::var(own.name)));
        let mut judgment = |rules: Vec<Vec<Phrase>>| {
            let (notation, op) = (layouts.len(), Op::User(Symbol::new(&format!("property {}", layouts.len()))));
            let kind = JudgmentKind::Declared(notation as u16);
            for above in rules {
                let conclusion = Phrase {
                    term: Term::new(op.clone(), [row.clone()]),
                    text: String::new(),
                    notation: Some(notation),
                    each: None,
                };
                drafts.push(Draft {
                    source: &file.source,
                    name: written.name.clone(),
                    key: written.name.text.clone(),
                    notation,
                    conclusion,
                    above,
                    family: None,
                });
            }
            layouts.push(Layout { kind, op, places: 1, inputs: 1, subject: 0, is_directed: false });
            kind
        };
        let (assumed, follows) = (
            judgment(vec![assumptions]),
            judgment(written.alternatives.iter().map(|own| read(own)).collect::<Result<_>>()?),
        );
        let texts = written
            .alternatives
            .iter()
            .map(|own| own.iter().map(|text| format!("`{}`", text.text)).collect::<Vec<_>>().join(" and "));
        all.retain(|earlier| earlier.name != written.name.text);
        all.push(Property {
            name: written.name.text.clone(),
            variables,
            assumed,
            follows,
            claim: texts.collect::<Vec<_>>().join(", or "),
        });
    }
    Ok(all)
}

fn variables(assumptions: &[Phrase], grammar: &Grammar, layouts: &[Layout]) -> Vec<Variable> {
    let mut all: Vec<Variable> = Vec::new();
    for phrase in assumptions {
        let given = |notation: usize| {
            Some(grammar.notations[notation].given)
                .filter(|given| *given > 0)
                .unwrap_or(if layouts[notation].is_directed { layouts[notation].inputs } else { usize::MAX })
        };
        let given = phrase.notation.map_or(usize::MAX, given);
        // `t' = f(t)` computes `t'`.
        let is_equation = matches!(grammar.meta_of(phrase.term.op()), Some(Meta::Equal(true)))
            || *phrase.term.op() == Op::Binary(Binary::Eq);
        let is_new = |name: Symbol| {
            grammar.metavariable(name.as_str(), false).is_some() && all.iter().all(|own| own.name != name)
        };
        let computes = |place: &Term| place.nodes().any(|node| grammar.meta_of(node.op()).is_some());
        let is_source = |place: &Term| computes(place) || !place.nodes().filter_map(Term::name).any(is_new);
        let source = phrase.term.children().iter().position(is_source).filter(|_| is_equation);
        for (at, place) in phrase.term.children().iter().enumerate() {
            let has_sequence = place.nodes().any(|node| *node.op() == Op::Ellipsis);
            for name in place.nodes().filter_map(Term::name).filter(|_| !has_sequence) {
                let sort = grammar
                    .metavariable(name.as_str(), false)
                    .map(|(_, sort)| sort)
                    .filter(|_| all.iter().all(|own| own.name != name));
                let is_derived = at >= given || source.is_some_and(|source| source != at) && !computes(place);
                all.extend(sort.map(|sort| Variable { name, sort, is_derived }));
            }
        }
    }
    all
}
