//! Compiles a rule of a language file: its judgments become patterns, and all that computes becomes a constraint.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Phrase, stems};
use super::{Drawn, Layout};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::notation::grammar::{Grammar, Meta, RoleKind};
use crate::rules::compile::constraint::{Constraint, Demand, Indices, Relation, Timing};
use crate::rules::compile::pattern::{Family, Part, Pattern, Slot};
use crate::rules::compile::rule::{Action, JudgmentPattern, Rule, RuleAsWritten, Stage};
use crate::rules::read::language::UNCHECKED;
use crate::rules::{Judgment, JudgmentKind};
use crate::term::{Op, Symbol, Term};

/// An attempt has a bit for each.
const MOST_STAGES: usize = 64;

pub struct Compiler<'a> {
    pub grammar: &'a Grammar,
    pub layouts: &'a [Layout],
    /// `None` for a condition that a derivation states, whose names are no metavariables.
    pub draft: Option<&'a Draft<'a>>,
    pub slots: Vec<Symbol>,
    /// The constraints that the patterns since the last premise have asked for.
    pub stages: Vec<Stage>,
    /// The indices that each sequence's metavariables run over, by their stems.
    pub ranges: FxHashMap<String, Indices>,
    /// The letters that no one sequence fixes, and the names of the items that stand alone among the repeated ones.
    pub bounds: Vec<char>,
    pub lone_items: Vec<Symbol>,
    /// What the phrase being compiled is repeated over, with the index that stands for each member.
    pub each: Option<(Indices, String)>,
    /// The letters of the indices in the patterns since the last stage.
    pub letters: Vec<Slot>,
    pub side: Side,
}

/// Where the pattern being compiled stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Conclusion,
    /// It is only ever built.
    Asked,
    Elsewhere,
}

pub fn rule(grammar: &Grammar, layouts: &[Layout], draft: &Draft) -> Result<Rule> {
    let mut compiler = Compiler::new(grammar, layouts, Some(draft));
    compiler.find_ranges()?;
    let layout = &layouts[draft.notation];
    let (conclusion, [mut stages, mut last]) = compiler.judgment(&draft.conclusion, [Side::Conclusion; 2])?;
    if !layout.is_directed {
        stages.append(&mut last);
    }
    let (premises, conditions): (Vec<&Phrase>, Vec<&Phrase>) =
        draft.above.iter().partition(|phrase| phrase.notation.is_some());
    let mut due: Vec<Vec<Stage>> = (0..=premises.len()).map(|_| Vec::new()).collect();
    for (written, condition) in conditions.iter().enumerate() {
        compiler.enter(condition)?;
        compiler.condition(&condition.term, &condition.text)?;
        let own = compiler.stages.drain(..).map(|stage| Stage { written, ..stage });
        match late_place(grammar, condition, &premises) {
            Some(before) => due[before].extend(own.map(urgent)),
            None => stages.extend(own),
        }
    }
    let mut later = Vec::new();
    for (written, premise) in premises.iter().enumerate() {
        compiler.enter(premise)?;
        let (shape, [inputs, outputs]) = compiler.judgment(premise, [Side::Asked, Side::Elsewhere])?;
        // Where the rules only check a result, `A[t/x]` with an unknown `t` says more than an unknown does.
        let is_checked = premise.notation.is_some_and(|notation| !layouts[notation].is_directed);
        let substitutes = |stage: &Stage| {
            matches!(stage.constraint().map(|own| &own.demand), Some(Demand::Relation(Relation::Substitutes, _)))
        };
        let (early, outputs) =
            if is_checked && outputs.iter().all(substitutes) { (outputs, Vec::new()) } else { (Vec::new(), outputs) };
        later.extend(due[written].drain(..).chain(inputs.into_iter().chain(early).map(urgent)));
        stages.extend(outputs);
        later.push(Stage { written, ..compiler.stage(Action::Premise { shape, closes_off: false }) });
    }
    stages.extend(later.into_iter().chain(due.into_iter().flatten()).chain(last));
    if stages.len() > MOST_STAGES {
        return Err(Error::limit(format!("a rule may have at most {MOST_STAGES} premises, conditions and operations")));
    }
    let split = |phrase: &Phrase| layouts[phrase.notation.unwrap_or(0)].split(phrase.term.children());
    let texts = |phrases: &[&Phrase]| phrases.iter().map(|phrase| phrase.text.clone()).collect();
    let drawn = Drawn {
        premises: texts(&premises),
        conditions: texts(&conditions),
        conclusion: draft.conclusion.text.clone(),
        family: draft.family.clone(),
        is_obligation: draft.name.text == UNCHECKED
            && grammar.notations.get(draft.notation).is_some_and(|own| own.is_unchecked),
    };
    let written = as_written(
        &draft.name.text,
        &draft.key,
        premises.iter().copied().map(split).collect(),
        split(&draft.conclusion),
    );
    Ok(Rule { origin: Some(draft.name.span), ..compiler.finish(conclusion, stages, written, drawn) })
}

/// A rule with nothing but this condition, which applies to any goal just if the condition holds.
pub fn of_stated(grammar: &Grammar, layouts: &[Layout], condition: &Term) -> Result<Rule> {
    let mut compiler = Compiler::new(grammar, layouts, None);
    compiler.condition(condition, "")?;
    let stages = std::mem::take(&mut compiler.stages);
    if stages.len() > MOST_STAGES {
        return Err(Error::limit(format!("a condition may have at most {MOST_STAGES} operations")));
    }
    let (kind, nothing) = (JudgmentKind::Declared(0), Term::leaf(Op::Seq));
    let conclusion = JudgmentPattern { kind, context: row(Vec::new()), subject: row(Vec::new()), output: None };
    let goal = Judgment { kind, context: nothing.clone(), subject: nothing, output: None };
    Ok(compiler.finish(conclusion, stages, as_written("", "", Vec::new(), goal), Drawn::default()))
}

fn as_written(name: &str, key: &str, premises: Vec<Judgment>, conclusion: Judgment) -> RuleAsWritten {
    let (conditions, operators, guards) = Default::default();
    RuleAsWritten {
        name: Symbol::new(name),
        key: Symbol::new(key),
        premises,
        conclusion,
        conditions,
        operators,
        guards,
    }
}

fn urgent(stage: Stage) -> Stage {
    Stage { timing: Timing { is_urgent: true, ..stage.timing }, ..stage }
}

/// A condition that invents a name or generalises a type depends on all that is known by then. So it runs before the
/// first premise that needs its result, or else after them all.
fn late_place(grammar: &Grammar, condition: &Phrase, premises: &[&Phrase]) -> Option<usize> {
    let (term, meta) = (&condition.term, |node: &Term| grammar.meta_of(node.op()));
    let result = match meta(term)? {
        Meta::Fresh | Meta::InDomain(false) | Meta::Free(false) => &term[0],
        Meta::Equal(true) => {
            let side = term.children().iter().position(|side| matches!(meta(side), Some(Meta::Generalisation(_))))?;
            &term[1 - side]
        }
        _ => return None,
    };
    let needs =
        |premise: &&Phrase| stems(grammar, &premise.term).iter().any(|stem| stems(grammar, result).contains(stem));
    let (first, mentions) = (premises.iter().position(needs), |premise: &&Phrase| stems(grammar, &premise.term));
    // What the condition looks into may itself come from that premise or a later one.
    let sources: Vec<String> =
        stems(grammar, term).into_iter().filter(|stem| !stems(grammar, result).contains(stem)).collect();
    let last_source =
        sources.iter().filter_map(|stem| premises.iter().position(|premise| mentions(premise).contains(stem))).max();
    let is_a_check =
        meta(term) != Some(Meta::Equal(true)) && first.zip(last_source).is_some_and(|(first, source)| source >= first);
    Some(first.filter(|_| !is_a_check || matches!(meta(term), Some(Meta::InDomain(_)))).unwrap_or(premises.len()))
}

pub fn row(parts: Vec<Pattern>) -> Pattern {
    node(Op::Seq, parts)
}

pub fn node(op: Op, parts: Vec<Pattern>) -> Pattern {
    Pattern::Node { op, parts: parts.into_iter().map(|pattern| Part { pattern, each: None }).collect(), twin: None }
}

impl<'a> Compiler<'a> {
    fn new(grammar: &'a Grammar, layouts: &'a [Layout], draft: Option<&'a Draft<'a>>) -> Compiler<'a> {
        let (slots, stages, ranges, bounds, lone_items, each, letters) = Default::default();
        Compiler {
            grammar,
            layouts,
            draft,
            slots,
            stages,
            ranges,
            bounds,
            lone_items,
            each,
            letters,
            side: Side::Elsewhere,
        }
    }

    /// With the constraints of its inputs, and those of its outputs.
    fn judgment(&mut self, phrase: &Phrase, sides: [Side; 2]) -> Result<(JudgmentPattern, [Vec<Stage>; 2])> {
        let notation = phrase.notation.expect("it is a judgment");
        let (layout, mut places, mut stages) = (&self.layouts[notation], Vec::new(), [Vec::new(), Vec::new()]);
        // The judgment of a property has no notation.
        let sorts = if notation < self.grammar.notations.len() { self.grammar.places(notation) } else { Vec::new() };
        for (at, place) in phrase.term.children().iter().enumerate() {
            let half = usize::from(at >= layout.inputs);
            self.side = sides[half];
            places.push(self.pattern(place, sorts.get(at).map(std::slice::from_ref))?);
            stages[half].append(&mut self.stages);
        }
        self.side = Side::Elsewhere;
        let (context, subject, output) = layout.arrange(&places, row);
        Ok((JudgmentPattern { kind: layout.kind, context, subject, output }, stages))
    }

    fn finish(self, conclusion: JudgmentPattern, stages: Vec<Stage>, written: RuleAsWritten, drawn: Drawn) -> Rule {
        let (name, slots, drawn) = (written.name, self.slots, Some(drawn));
        Rule {
            name,
            operator: None,
            conclusion,
            stages,
            slots,
            capturing: Vec::new(),
            picks: false,
            takes_output: true,
            consults_types: false,
            written,
            drawn,
            origin: None,
        }
    }

    pub fn slot(&mut self, name: &str, is_family: bool) -> Slot {
        let name = Symbol::new(name);
        let index = self.slots.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.slots.push(name);
            self.slots.len() - 1
        });
        Slot { index: index as u16, family: is_family.then_some(Family::I) }
    }

    /// A metavariable that no rule can name, for the result of an operation.
    pub fn temporary(&mut self) -> Pattern {
        let slot = self.slot(&format!("#{}", self.slots.len()), self.each.is_some());
        Pattern::Meta(slot, crate::rules::Sort::Of { sort: 0, is_checked: false })
    }

    fn stage(&mut self, action: Action) -> Stage {
        let timing = Timing {
            over: self.each.as_ref().map(|(range, _)| range.clone()),
            letters: self.letters.clone(),
            is_urgent: false,
        };
        Stage { action, each: None, is_guard: false, written: usize::MAX, timing }
    }

    /// `about` is the part of the rule that asks for it.
    pub fn require(&mut self, demand: Demand, about: &Term, is_form: bool) {
        let source: Option<&Source> =
            self.draft.map(|draft| draft.source).filter(|source| source.contains(about.span()));
        let text = source.map_or("", |source| source.slice(about.span())).to_owned();
        let stage = self.stage(Action::Constraint(Constraint {
            demand,
            text,
            is_form: is_form && self.side == Side::Conclusion,
        }));
        self.stages.push(stage);
    }

    /// Every term of the rule, the conclusion first.
    pub fn terms(&self) -> impl Iterator<Item = &'a Term> + use<'a> {
        self.draft
            .into_iter()
            .flat_map(|draft| [&draft.conclusion].into_iter().chain(&draft.above))
            .map(|phrase| &phrase.term)
    }

    pub fn is_typing(&self) -> bool {
        self.draft.is_some_and(|draft| {
            self.grammar
                .notations
                .get(draft.notation)
                .into_iter()
                .flat_map(|own| &own.roles)
                .any(|role| role.kind == RoleKind::Types)
        })
    }
}
