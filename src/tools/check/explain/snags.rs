//! Puts into words each way in which a rule can fail to fit.

use crate::base::error::{Code, Error};
use crate::base::wording::{counted, quoted, series};
use crate::notation::Printer;
use crate::notation::document::RuleText;
use crate::rules::{Judgment, JudgmentKind, Misfit, Rule, World, lettered, rule_text};
use crate::term::store::TypeStore;
use crate::term::{Op, Symbol, Term, context};
use crate::tools::check::compare::same_entry;
use crate::tools::check::fit::{Difference, Failure, Snag};
use crate::tools::check::nodes::WrittenNode;

/// A term in a message is cut after this many nodes.
const SHOWN: usize = 150;
/// How many of a rule's premises are repeated as they apply, where there is one for each field.
const SHOWN_PREMISES: usize = 6;

pub struct Telling<'a> {
    world: &'a World,
    rule: &'a Rule,
    text: RuleText,
    node: WrittenNode<'a>,
}

impl<'a> Telling<'a> {
    pub fn new(world: &'a World, rule: &'a Rule, node: WrittenNode<'a>) -> Self {
        Telling { world, rule, text: rule_text(world, rule), node }
    }

    pub fn error(&self, failure: &Failure) -> Error {
        let error = match &failure.snag {
            Snag::Conclusion(misfit) => self.conclusion(misfit),
            Snag::Premise { number, wanted, near } => self.premise(failure, *number, wanted, *near),
            Snag::Condition { number, text, values } => self.condition(*number, text.as_deref(), values),
            Snag::Output(expected) => self.output(expected.as_ref()),
            Snag::Surplus(index) => {
                let needed = match failure.found.len() {
                    0 => "no premise".to_owned(),
                    count => counted(count, "premise"),
                };
                self.says(format!("has {needed} here, not {}", self.node.premises.len()))
                    .label(self.node.premises[*index].place, "this one is not needed")
            }
        };
        error.hint(self.in_general()).hints(self.as_it_applies(failure))
    }

    fn says(&self, what: String) -> Error {
        Error::new(Code::Derivation, format!("{} {what}", self.rule.name)).at(self.node.entry.place)
    }

    fn conclusion(&self, misfit: &Misfit) -> Error {
        let (goal, written) = (self.node.conclusion, &self.rule.written.conclusion);
        let form = quoted(lettered(self.world, self.rule, &written.subject, &goal.subject));
        let subject = self.quoted(&goal.subject);
        match misfit {
            Misfit::Subject if goal.kind.declared().is_some() => {
                self.says(format!("concludes `{}`, and this does not have that form", self.text.conclusion))
            }
            Misfit::Subject if written.subject.name().is_some() => self.says(format!("does not apply to {subject}")),
            Misfit::Subject => self.says(format!("applies to {form}, and {subject} does not have that form")),
            Misfit::Part(part, kind) if part.is(&goal.subject) => {
                self.says(format!("applies to {kind}, and {subject} is not one"))
            }
            Misfit::Part(part, kind) => {
                self.says(format!("applies to {form}, and {} is not {kind}", self.quoted(part)))
            }
            Misfit::Context | Misfit::Type if goal.kind.declared().is_some() => {
                self.says(format!("concludes `{}`, and this does not have that form", self.text.conclusion))
            }
            Misfit::Context => match goal.subject.name().map(|name| context::lookup(&goal.context, name)) {
                Some(None) => {
                    self.says(format!("needs {subject} to be in the context, which {}", self.contents(&goal.context)))
                }
                Some(Some(entry)) => self.says(format!("does not apply where the context has {}", self.quoted(entry))),
                None => self.says(format!("does not apply in a context that {}", self.contents(&goal.context))),
            },
            Misfit::Type => self.output(None),
        }
    }

    fn output(&self, expected: Option<&Term>) -> Error {
        let (goal, written) = (self.node.conclusion, &self.rule.written.conclusion);
        let found = goal.output.as_ref().map_or_else(String::new, |output| self.quoted(output));
        let noun = if goal.kind == JudgmentKind::TermType { "the type " } else { "" };
        match (expected, &written.output) {
            (Some(expected), _) => {
                let unknowns = self.for_some(expected, "any");
                self.says(format!("gives {noun}{}{unknowns} here, not {found}", self.quoted(expected)))
            }
            (None, Some(form)) => self.says(format!(
                "gives {noun}`{}`, and {found} is not that here",
                lettered(self.world, self.rule, form, form)
            )),
            (None, None) => self.says("does not apply here".to_owned()),
        }
    }

    fn premise(&self, failure: &Failure, number: usize, wanted: &Judgment, near: Option<(usize, Difference)>) -> Error {
        let unknowns = wanted
            .output
            .iter()
            .chain([&wanted.context])
            .map(|part| self.for_some(part, "some"))
            .find(|text| !text.is_empty());
        let needs = format!("needs the premise `{}`{}", self.wanted(number, wanted), unknowns.unwrap_or_default());
        let spare: Vec<usize> = (0..self.node.premises.len()).filter(|index| !failure.found.contains(index)).collect();
        // A rule asks for its premises in the order in which most people write them.
        let Some(index) = near.map(|(index, _)| index).or_else(|| self.likeliest(wanted, &spare)) else {
            let error = self.says(format!("{needs}, which is missing"));
            let is_bare_step = wanted.kind == JudgmentKind::Step && self.node.premises.is_empty();
            return error
                .hints(is_bare_step.then(|| "a step needs no premises if its `→` starts a new line".to_owned()));
        };
        let premise = &self.node.premises[index];
        let Some(given) = premise.judgment() else { return self.says(needs) };
        let is_misplaced = self.world.rules.is_strict() && index != failure.found.len() && near.is_none();
        let remark = match (near, &given.output) {
            _ if is_misplaced => {
                format!("this is premise {}, and the rule has it as number {}", index + 1, failure.found.len() + 1)
            }
            (Some((_, Difference::Context)), _) if !matches!(wanted.context.op(), Op::Context | Op::Entries(_)) => {
                "this differs".to_owned()
            }
            (Some((_, Difference::Context)), _) => self.difference(&wanted.context, &given.context),
            (Some(_), Some(output)) if given.kind == JudgmentKind::TermType => {
                format!("this has the type {}", self.quoted(output))
            }
            (Some(_), Some(output)) => format!("this gives {}", self.quoted(output)),
            _ if given.kind != wanted.kind && given.kind.declared().is_some() => {
                "this is another kind of judgment".to_owned()
            }
            _ if given.kind != wanted.kind => format!("this is a judgment of {}, not of {}", given.kind, wanted.kind),
            _ => "this is about another term".to_owned(),
        };
        self.says(format!("{needs}; found `{}`", self.judgment(given))).label(premise.place, remark)
    }

    /// The spare premise that was most likely meant for this one: not one about another part of the term.
    fn likeliest(&self, wanted: &Judgment, spare: &[usize]) -> Option<usize> {
        let parts = self.node.conclusion.subject.children();
        let is_other_part = |given: &Judgment| parts.contains(&given.subject) && spare.len() < self.text.premises.len();
        let candidates = spare.iter().filter_map(|index| Some((*index, self.node.premises[*index].judgment()?)));
        let distance = |given: &Judgment| {
            (
                parts.contains(&given.subject),
                given.subject.op() != wanted.subject.op(),
                given.subject.size().abs_diff(wanted.subject.size()),
            )
        };
        candidates
            .filter(|(_, given)| !is_other_part(given))
            .min_by_key(|(_, given)| distance(given))
            .map(|(index, _)| index)
    }

    fn difference(&self, wanted: &Term, given: &Term) -> String {
        let (mine, theirs) = (context::entries(wanted), context::entries(given));
        let in_context = |entries: &[&Term], entry: &Term| {
            entries.iter().rfind(|other| context::key(other) == context::key(entry)).map(|other| Term::clone(other))
        };
        let differs = |entry: &&&Term| {
            in_context(&theirs, entry).is_none_or(|other| {
                self.unknowns(entry).is_empty() && !same_entry(&mut TypeStore::default(), entry, &other)
            })
        };
        match mine.iter().rev().take(SHOWN).find(differs).map(|entry| (entry, in_context(&theirs, entry))) {
            Some((entry, None)) => format!("its context lacks {}", self.quoted(entry)),
            Some((entry, Some(other))) => format!("its context has {} for {}", self.quoted(&other), self.quoted(entry)),
            None => match theirs.iter().rev().take(SHOWN).find(|entry| in_context(&mine, entry).is_none()) {
                Some(entry) => format!("its context should not have {}", self.quoted(entry)),
                None => "its context is another".to_owned(),
            },
        }
    }

    fn condition(&self, number: usize, text: Option<&str>, values: &[(Symbol, Term)]) -> Error {
        let value = |(name, value): &(Symbol, Term)| {
            let name = Term::var(*name);
            let is_empty = *value.op() == Op::Context && value.children().is_empty();
            let value = if is_empty { "empty".to_owned() } else { self.quoted(value) };
            format!("{} is {value}", lettered(self.world, self.rule, &name, &name))
        };
        let condition = text.or(self.text.conditions.get(number).map(|condition| &**condition)).unwrap_or_default();
        let values = if values.is_empty() {
            "here".to_owned()
        } else {
            format!("where {}", series(values.iter().map(value), "and"))
        };
        self.says(format!("needs `{condition}`, which does not hold {values}"))
    }

    fn in_general(&self) -> String {
        let conditions = series(self.text.conditions.iter().map(quoted), "and");
        let conditions = if conditions.is_empty() { conditions } else { format!(", if {conditions}") };
        let RuleText { premises, conclusion, .. } = &self.text;
        match series(premises.iter().map(quoted), "and").as_str() {
            "" => format!("{} says: `{conclusion}`{conditions}", self.rule.name),
            premises => format!("{} says: from {premises} follows `{conclusion}`{conditions}", self.rule.name),
        }
    }

    /// The rule with the terms of this node in it, as far as it could be followed.
    fn as_it_applies(&self, failure: &Failure) -> Option<String> {
        let found = failure.found.iter().filter_map(|index| self.node.premises[*index].judgment());
        let mut premises: Vec<String> = found.take(SHOWN_PREMISES).map(|premise| self.judgment(premise)).collect();
        let mut conclusion = self.node.conclusion.clone();
        let mut has_more = failure.found.len() > SHOWN_PREMISES;
        match &failure.snag {
            Snag::Premise { number, wanted, .. } => {
                premises.push(self.wanted(*number, wanted));
                has_more |= number + 1 < self.text.premises.len();
                // Only a type is known before the premises are.
                conclusion.output = conclusion.output.filter(|_| conclusion.kind == JudgmentKind::TermType);
            }
            Snag::Output(expected @ Some(_)) => conclusion.output.clone_from(expected),
            Snag::Surplus(_) => {}
            _ => return None,
        }
        let more = has_more.then(|| "the other premises".to_owned());
        let listed = series(premises.iter().map(quoted).chain(more), "and");
        (!premises.is_empty()).then(|| format!("here: from {listed} follows `{}`", self.judgment(&conclusion)))
    }

    /// The output of an evaluation is shown as the rule writes it.
    fn wanted(&self, number: usize, wanted: &Judgment) -> String {
        let text = self.judgment(wanted);
        let form = self
            .rule
            .written
            .premises
            .get(number)
            .and_then(|premise| premise.output.as_ref())
            .filter(|_| wanted.output.is_none());
        match (form, text.strip_suffix('?')) {
            (Some(form), Some(inputs)) => format!("{inputs}{}", lettered(self.world, self.rule, form, form)),
            _ => text,
        }
    }

    /// The letters in a type that the writer did not use, which stand for unknowns.
    fn unknowns(&self, term: &Term) -> Vec<Symbol> {
        if self.node.conclusion.kind != JudgmentKind::TermType && self.node.conclusion.kind != JudgmentKind::SessType {
            return Vec::new();
        }
        let types: Vec<&Term> = match term.op() {
            Op::Context => {
                context::latest_first(term).filter(|entry| *entry.op() == Op::HasType).map(|entry| &entry[1]).collect()
            }
            Op::HasType => vec![&term[1]],
            _ => vec![term],
        };
        let written =
            || self.node.premises.iter().filter_map(|premise| premise.judgment()).chain([self.node.conclusion]);
        let quantified = self.node.conclusion.output.as_ref().and_then(|output| output.children().first()?.as_binder());
        let is_written = |name: Symbol| {
            quantified.is_some_and(|(letter, _)| letter == name)
                || written().any(|judgment| {
                    judgment.output.iter().chain([&judgment.context]).any(|part| part.free().contains(name))
                        || judgment.subject.nodes().any(|node| *node.op() == Op::Var(name))
                })
        };
        let mut names: Vec<Symbol> = Vec::new();
        for name in types.iter().flat_map(|part| part.free_variables()).filter_map(|free| free.name()).take(SHOWN) {
            names.extend((!names.contains(&name) && !is_written(name)).then_some(name));
        }
        names
    }

    fn for_some(&self, term: &Term, quantifier: &str) -> String {
        let names = self.unknowns(term);
        if names.is_empty() { String::new() } else { format!(" (for {quantifier} {})", series(names, "and")) }
    }

    fn contents(&self, context: &Term) -> String {
        if context.children().is_empty() { "is empty".to_owned() } else { format!("is {}", self.quoted(context)) }
    }

    fn printer(&self) -> Printer<'a> {
        self.world.printer().for_judgments().cut_after(SHOWN)
    }

    fn quoted(&self, term: &Term) -> String {
        quoted(self.printer().formula_in(&self.node.conclusion.context, term))
    }

    fn judgment(&self, judgment: &Judgment) -> String {
        judgment.print(self.world, &mut self.printer()).into()
    }
}
