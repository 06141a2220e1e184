//! A language that a file defines from nothing: its judgments, and its rules compiled for the search.
//!
//! ```text
//! figures ─draft→ terms ─layout→ inputs and outputs ─compile→ Rule
//! ```

mod compile;
mod conditions;
mod draft;
mod families;
mod filling;
mod layout;
mod listing;
mod patterns;
pub mod plan;
mod properties;
mod roles;
mod sequences;
mod slips;

use std::cell::OnceCell;
use std::rc::Rc;

pub use draft::stated_condition;
pub use layout::Layout;
pub use listing::Drawn;
pub use properties::Property;
pub use roles::Reduct;

use self::draft::Draft;
use self::plan::Plan;
use super::compile::index::{ByOperator, Index};
use super::compile::rule::Rule;
use super::read::language::LanguageFile;
use super::{Judgment, JudgmentKind};
use crate::base::error::{Code, Error, Result};
use crate::base::wording::did_you_mean;
use crate::notation::grammar::Grammar;
use crate::notation::signs::comparable_name;
use crate::term::Term;

pub struct Language {
    pub grammar: Rc<Grammar>,
    /// Each extends the one before.
    pub files: Vec<Rc<LanguageFile>>,
    /// For each of the grammar's notations.
    pub layouts: Vec<Layout>,
    pub rules: Vec<Index<Rc<Rule>>>,
    plans: Vec<OnceCell<ByOperator<Plan>>>,
    /// The layouts and the rules of their judgments come after those of the notations.
    pub properties: Vec<Property>,
    pub is_strict: bool,
    /// What looks like a slip in the last file, a line each.
    pub warnings: Vec<String>,
}

impl Language {
    pub fn new(files: Vec<Rc<LanguageFile>>) -> Result<Language> {
        let last = files.last().expect("a language has a file").source.clone();
        let grammar = Rc::new(Grammar::new(&files.iter().map(|file| &file.declarations).collect::<Vec<_>>())?);
        if grammar.declared_sorts == 0 {
            let error = Error::syntax(format!("{} declares no sort", last.name)).at(last.span(0, 0));
            return Err(error.hint(
                "a language starts with `syntax` and a line such as `e ::= true | false`, or with `extends NAME`",
            ));
        }
        let mut drafts: Vec<Draft> = Vec::new();
        for file in &files {
            merge(&mut drafts, file, &grammar)?;
        }
        for (file, line) in files
            .iter()
            .flat_map(|file| file.declarations.judgments.iter().map(move |line| (file, line)))
            .filter(|(_, line)| line.is_unchecked)
        {
            drafts.push(Draft::of_obligation(&line.notation, file, &grammar)?);
        }
        let mut layouts = layout::layouts(&grammar, &drafts)?;
        let warnings = slips::warnings(&last, &grammar, &layouts, &drafts);
        let properties = properties::declare(&files, &grammar, &mut layouts, &mut drafts)?;
        let mut rules: Vec<Vec<Rc<Rule>>> = vec![Vec::new(); layouts.len()];
        for draft in &drafts {
            rules[draft.notation]
                .push(Rc::new(compile::rule(&grammar, &layouts, draft).map_err(|error| draft.blamed(error))?));
        }
        let rules = rules.into_iter().map(|rules| Index::new(rules, |rule| &rule.conclusion.subject, false)).collect();
        drop(drafts);
        let is_strict = files.iter().any(|file| file.is_strict);
        let plans = layouts.iter().map(|_| OnceCell::new()).collect();
        Ok(Language { grammar, files, plans, properties, is_strict, layouts, rules, warnings })
    }

    /// The judgments, without the equations of functions.
    pub fn judgments(&self) -> impl Iterator<Item = JudgmentKind> {
        let notations = self.grammar.notations.iter().zip(0..);
        notations.filter(|(notation, _)| !notation.is_function).map(|(_, index)| JudgmentKind::Declared(index))
    }

    pub fn layout(&self, kind: JudgmentKind) -> &Layout {
        &self.layouts[kind.declared().expect("a language has only its own judgments")]
    }

    /// Of the rules that may apply to a subject.
    #[inline(always)]
    pub fn plan(&self, kind: JudgmentKind, subject: &Term) -> &Plan {
        let plans = || self.rules[kind.index()].groups.map(|rules| Plan::new(rules, self));
        self.plans[kind.index()].get_or_init(plans).get(subject.op())
    }

    /// Whether a derivation of the judgment may have an obligation in it.
    pub fn may_assume(&self, kind: JudgmentKind) -> bool {
        self.reached_from(vec![kind]).iter().any(|kind| self.is_unchecked(*kind))
    }

    /// These judgments, those of their rules' premises, and so on.
    pub fn reached_from(&self, mut kinds: Vec<JudgmentKind>) -> Vec<JudgmentKind> {
        let mut next = 0;
        while let Some(rules) = kinds.get(next).map(|kind| &self.rules[kind.index()].all) {
            for premise in rules.iter().flat_map(|rule| &rule.written.premises) {
                kinds.extend((!kinds.contains(&premise.kind)).then_some(premise.kind));
            }
            next += 1;
        }
        kinds
    }

    pub fn is_unchecked(&self, kind: JudgmentKind) -> bool {
        self.grammar.notations.get(kind.index()).is_some_and(|own| own.is_unchecked)
    }

    /// A whole judgment as the search holds it.
    pub fn judgment(&self, whole: &Term) -> Option<Judgment> {
        let notation = self.layouts.iter().position(|layout| layout.op == *whole.op())?;
        Some(self.layouts[notation].split(whole.children()))
    }
}

/// Adds a file's rules. One with the name of an earlier file's rule of the same judgment takes its place.
fn merge<'f>(drafts: &mut Vec<Draft<'f>>, file: &'f LanguageFile, grammar: &Grammar) -> Result<()> {
    for name in &file.removed {
        let before = drafts.len();
        drafts.retain(|draft| comparable_name(&draft.name.text) != comparable_name(&name.text));
        if drafts.len() == before {
            let guess = did_you_mean(&name.text, drafts.iter().map(|draft| draft.name.text.as_str()));
            return Err(Error::new(Code::Scope, format!("there is no rule `{}` to remove", name.text))
                .at(name.span)
                .hints(guess));
        }
    }
    for figure in &file.rules {
        let own = families::members(figure)?
            .iter()
            .map(|member| Draft::of_rule(member, figure, file, grammar))
            .collect::<Result<Vec<_>>>()?;
        let is_namesake =
            |other: &Draft| own.iter().any(|draft| other.notation == draft.notation && other.key == draft.key);
        let at = drafts.iter().position(is_namesake).unwrap_or(drafts.len());
        if let Some(first) = drafts.get(at).filter(|first| file.source.contains(first.name.span)) {
            let error = Error::syntax(format!("two rules of one judgment are called `{}`", figure.name.text));
            return Err(error.label(figure.name.span, "again here").label(first.name.span, "first here"));
        }
        drafts.retain(|other| !is_namesake(other));
        drafts.splice(at..at, own);
    }
    // The first equation that matches counts, so an extension's come first.
    let equations = file.equations.iter().map(|equation| Draft::of_equation(equation, file, grammar));
    drafts.splice(0..0, equations.collect::<Result<Vec<_>>>()?);
    Ok(())
}
