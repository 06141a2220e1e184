//! What one of a user's files brings to a session, as far as the engines and the tester need to know.

use std::rc::Rc;

use crate::base::source::Source;
use crate::notation::{Constructor, Syntax};
use crate::rules::compile::pattern::{Pattern, Sort};
use crate::rules::compile::rule::{Action, Rule};
use crate::rules::judgment::JudgmentKind;
use crate::rules::read::Mode;
use crate::rules::read::module::RuleModule;
use crate::term::{Op, Symbol, Term};

pub struct Additions {
    pub source: Rc<Source>,
    /// The constructors that it declares or evaluates.
    pub constructors: Vec<Symbol>,
    /// Every constructor that its rules of evaluation name, and so may bring into a term.
    pub mentioned: Vec<Symbol>,
    /// The judgment of each rule of evaluation, with the constructor that the rule is for.
    pub evaluations: Vec<(JudgmentKind, Option<Symbol>)>,
    /// The judgments that it changes for terms without added constructors.
    pub altered: Vec<JudgmentKind>,
    /// How far above a redex its reduction rules may look; `usize::MAX` if one looks at a whole term.
    pub reach: usize,
    /// Whether it has something that holds under one strategy only.
    pub tells_strategies_apart: bool,
    pub warnings: Vec<String>,
}

impl Additions {
    pub const EVALUATIONS: [JudgmentKind; 3] = [JudgmentKind::TermEval, JudgmentKind::Step, JudgmentKind::Interpret];

    /// `forms` are the file's values and errors.
    pub fn new(
        module: &RuleModule,
        syntax: &Syntax,
        declared: &[Constructor],
        forms: &[Term],
        rules: &[Rule],
    ) -> Additions {
        let added = |node: &Term| head(node).filter(|name| syntax.constructor(name.as_str()).is_some());
        let is_built_in = |term: &Term| term.nodes().all(|node| added(node).is_none());
        let evaluating = || rules.iter().filter(|rule| Additions::EVALUATIONS.contains(&rule.conclusion.kind));
        let evaluations: Vec<_> =
            evaluating().map(|rule| (rule.conclusion.kind, added(&rule.written.conclusion.subject))).collect();
        let judgments = evaluating().flat_map(|rule| rule.written.premises.iter().chain([&rule.written.conclusion]));
        let places = judgments.flat_map(|judgment| judgment.output.iter().chain([&judgment.subject]));
        let altering = rules.iter().filter(|rule| is_built_in(&rule.written.conclusion.subject));
        let file = &module.file;
        let of_rules = file.rules.iter().flat_map(|rule| rule.only.iter().chain(&rule.unless));
        let of_forms = file.values.iter().chain(&file.errors).flat_map(|form| form.only.iter().chain(&form.unless));
        let evaluated = evaluations.iter().filter_map(|(_, constructor)| *constructor);
        Additions {
            source: module.source.clone(),
            constructors: declared.iter().map(|constructor| constructor.name).chain(evaluated).collect(),
            mentioned: places.flat_map(Term::nodes).filter_map(added).collect(),
            evaluations,
            altered: altering
                .map(|rule| rule.conclusion.kind)
                .chain(forms.iter().any(is_built_in).then_some(JudgmentKind::Step))
                .collect(),
            reach: rules.iter().filter(|rule| rule.conclusion.kind == JudgmentKind::Step).map(reach).max().unwrap_or(0),
            tells_strategies_apart: of_rules.chain(of_forms).any(|mode| matches!(mode, Mode::Name | Mode::Value)),
            warnings: Vec::new(),
        }
    }
}

/// The constructor at the root of a term, if a rule file added it.
pub fn head(term: &Term) -> Option<Symbol> {
    if let Op::User(name) = term.op() { Some(*name) } else { None }
}

fn reach(rule: &Rule) -> usize {
    fn depth(pattern: &Pattern) -> usize {
        pattern.children().into_iter().map(|child| 1 + depth(child)).max().unwrap_or(0)
    }
    let terms = |pattern: &Pattern| {
        let metavariables = pattern.all().into_iter().filter(|inner| matches!(inner, Pattern::Meta(_, Sort::Term)));
        metavariables.filter_map(Pattern::own_slot).collect::<Vec<_>>()
    };
    let parts = terms(&rule.conclusion.subject);
    let compares = parts.iter().enumerate().any(|(index, part)| parts[..index].contains(part));
    let inspects = rule.stages.iter().any(|stage| match &stage.action {
        Action::Condition(condition) => condition.places.iter().any(|place| !terms(place).is_empty()),
        Action::Premise { .. } | Action::Constraint(_) => false,
    });
    if compares || inspects { usize::MAX } else { depth(&rule.conclusion.subject) }
}
