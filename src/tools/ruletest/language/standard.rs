//! The properties that the roles of a language's judgments bring.

use super::judge::{Fault, Finding, Judge, MOST_ANSWERS, MOST_NODES, Path};
use super::stores;
use crate::notation::grammar::{Role, RoleKind};
use crate::rules::Judgment;
use crate::term::Term;
use crate::term::unknowns::Unknowns;
use crate::tools::ruletest::Standard;

/// What the rules make of one closed term.
struct Run<'a> {
    judge: &'a Judge<'a>,
    term: &'a Term,
    typing: Option<Judgment>,
    path: Path,
    is_whole: bool,
    /// `None` if nothing evaluates it, or the search was cut short.
    values: Option<Vec<Judgment>>,
}

pub fn findings(judge: &Judge, term: &Term, properties: &[Standard], open: &[bool]) -> Vec<Finding> {
    let run = Run::new(judge, term);
    let finding = |(property, is_open): (&Standard, &bool)| {
        let run = run.as_ref().filter(|_| *is_open)?;
        match property {
            Standard::Determinism => run.determinism(),
            Standard::Preservation => run.preservation(),
            Standard::Progress => run.progress(),
            Standard::Agreement => run.agreement(),
        }
    };
    properties.iter().zip(open).map(|own| finding(own).unwrap_or(Finding::Silent)).collect()
}

fn fails(message: String, evidence: impl IntoIterator<Item = Term>) -> Option<Finding> {
    Some(Finding::Fails(Fault { message, evidence: evidence.into_iter().collect(), witness: None }))
}

impl<'a> Run<'a> {
    /// `None` if the term has no type, in a language that has types.
    fn new(judge: &'a Judge<'a>, term: &'a Term) -> Option<Run<'a>> {
        let has = |kind| judge.language.role(kind, term).is_some();
        let typing = if has(RoleKind::Types) { Some(judge.answers(RoleKind::Types, term, 1)?.pop()?) } else { None };
        let (path, is_whole) = if has(RoleKind::Steps) { judge.path(term) } else { (Path::new(), false) };
        let values = has(RoleKind::Evaluates).then(|| judge.answers(RoleKind::Evaluates, term, 2)).flatten();
        Some(Run { judge, term, typing, path, is_whole, values })
    }

    fn role(&self, kind: RoleKind) -> Option<Role> {
        self.judge.language.role(kind, self.term).map(|(_, role)| role)
    }

    /// The judgment by which a state takes this step.
    fn step(&self, state: &Term, to: &Term) -> Option<Term> {
        let (judge, subject) = (self.judge, self.judge.language.subject_of(to));
        let steps = judge.answers(RoleKind::Steps, state, MOST_ANSWERS)?;
        steps
            .iter()
            .map(|answer| judge.whole(answer))
            .find(|whole| whole.children().iter().rev().any(|own| *own == subject))
    }

    fn determinism(&self) -> Option<Finding> {
        let (judge, shown) = (self.judge, |term| self.judge.shown(term));
        let [by_steps, by_values] = [RoleKind::Steps, RoleKind::Evaluates]
            .map(|kind| self.role(kind).is_some_and(|role| role.is_deterministic));
        for (state, steps) in self.path.iter().filter(|_| by_steps) {
            let way = || if state == self.term { String::new() } else { format!(" comes to {}, which", shown(state)) };
            if let Some(open) =
                steps.iter().find(|step| !step.term.is_ground() && step.labels.iter().all(Term::is_ground))
            {
                let message = format!(
                    "{}{} reduces to {}, with anything for each `?`",
                    shown(self.term),
                    way(),
                    shown(&open.term)
                );
                return fails(
                    message,
                    judge.answers(RoleKind::Steps, state, 1).iter().flatten().map(|own| judge.whole(own)),
                );
            }
            let Some(other) = steps.iter().find(|step| step.term != steps[0].term && step.labels == steps[0].labels)
            else {
                continue;
            };
            let way = way();
            let [term, first, second] = [self.term, &steps[0].term, &other.term].map(shown);
            let evidence = [&steps[0], other].into_iter().filter_map(|step| self.step(state, &step.term));
            return fails(format!("{term}{way} reduces both to {first} and to {second}"), evidence);
        }
        if let Some([one, other]) = self.values.as_deref().filter(|_| by_values) {
            let [first, second] = [one, other].map(|answer| judge.shown(&judge.language.result(answer)));
            let message = format!("{} evaluates both to {first} and to {second}", shown(self.term));
            return fails(message, [one, other].map(|answer| judge.whole(answer)));
        }
        let is_decided = by_steps && !self.path.is_empty() || by_values && self.values.is_some();
        (by_steps || by_values).then_some(if is_decided { Finding::Holds } else { Finding::Undecided })
    }

    fn preservation(&self) -> Option<Finding> {
        let (judge, language, typing) = (self.judge, self.judge.language, self.typing.as_ref()?);
        let by_steps =
            self.path.iter().flat_map(|(state, steps)| steps.iter().map(move |step| (Some(state), step.term.clone())));
        let with_store = |answer| language.final_state(self.term, answer).filter(stores::has_store);
        let by_values = self
            .values
            .iter()
            .flatten()
            .map(|answer| (None, with_store(answer).unwrap_or_else(|| language.result(answer))));
        let mut finding = None;
        for (state, result) in by_steps.chain(by_values).filter(|(_, result)| result.size() < MOST_NODES) {
            match stores::keeps_type(judge, typing, &result) {
                Ok(Some(true)) => finding = finding.or(Some(Finding::Holds)),
                Ok(None) => {}
                Err(_) => finding = Some(Finding::Undecided),
                Ok(Some(false)) => {
                    let other =
                        judge.answers(RoleKind::Types, &language.subject_of(&result), 1).and_then(|mut all| all.pop());
                    let found = match other {
                        Some(own) => format!("has type {}", judge.shown(&language.result(&own))),
                        None if stores::has_store(&result) => "has that type under no typing of the store".to_owned(),
                        None => "has no type".to_owned(),
                    };
                    let [term, its_type, reduct] =
                        [self.term, &language.result(typing), &result].map(|own| judge.shown(own));
                    let evidence =
                        [judge.whole(typing)].into_iter().chain(state.and_then(|state| self.step(state, &result)));
                    return fails(format!("{term} has type {its_type} but comes to {reduct}, which {found}"), evidence);
                }
            }
        }
        finding
    }

    fn progress(&self) -> Option<Finding> {
        let (judge, typing) = (self.judge, self.typing.as_ref()?);
        let fails = |rest: String| {
            let [term, its_type] = [self.term, &judge.language.result(typing)].map(|own| judge.shown(own));
            fails(format!("{term} has type {its_type} but{rest}"), [judge.whole(typing)])
        };
        let has_end = self.role(RoleKind::Steps).is_some_and(|role| role.finished.is_some());
        match (self.path.last().filter(|_| has_end), &self.values) {
            (Some((last, _)), _) if self.is_whole && judge.language.is_finished(last) == Some(false) => {
                let way =
                    if last == self.term { String::new() } else { format!(" comes to {}, which", judge.shown(last)) };
                fails(way + " is not finished and takes no step")
            }
            (None, Some(values)) if values.is_empty() => fails(" no value".to_owned()),
            (None, None) => (has_end || self.role(RoleKind::Evaluates).is_some()).then_some(Finding::Undecided),
            _ => Some(Finding::Holds),
        }
    }

    fn stores_agree(&self, last: &Term, values: &[Judgment]) -> Option<Finding> {
        let (judge, plain) = (self.judge, |state: &Term| Unknowns::default().canonical(state));
        let [answer] = values else { return Some(Finding::Holds) };
        let state = judge.language.final_state(self.term, answer);
        let Some(big) = state.filter(|big| big.op() == last.op() && plain(big) != plain(last)) else {
            return Some(Finding::Holds);
        };
        let [term, small, big] = [self.term, last, &big].map(|own| judge.shown(own));
        fails(format!("{term} comes to {small} by small steps, but to {big} by big steps"), [judge.whole(answer)])
    }

    fn agreement(&self) -> Option<Finding> {
        let (judge, language) = (self.judge, self.judge.language);
        let (last, _) = self.role(RoleKind::Evaluates).and(self.path.last())?;
        let Some(values) = self.values.as_ref().filter(|_| self.is_whole) else { return Some(Finding::Undecided) };
        let small = (language.is_finished(last) != Some(false)).then(|| language.subject_of(last));
        let bigs: Vec<Term> = values.iter().map(|answer| language.result(answer)).collect();
        let has_choice = self.role(RoleKind::Evaluates).is_some_and(|role| !role.is_deterministic) && bigs.len() > 1;
        // A closure is no term, and cannot be compared with one.
        if bigs.first().is_some_and(|value| language.role(RoleKind::Steps, value).is_none())
            || small.is_some() == bigs.is_empty() && language.is_finished(last).is_none()
            || has_choice
        {
            return None;
        } else if small.as_ref().map_or(bigs.is_empty(), |small| bigs.contains(small)) {
            return self.stores_agree(last, values);
        }
        let [small, big] = [small.as_ref(), bigs.first()]
            .map(|value| value.map_or("no value".to_owned(), |value| format!("the value {}", judge.shown(value))));
        let message = format!("{} has {small} by small steps, but {big} by big steps", judge.shown(self.term));
        fails(message, values.first().map(|answer| judge.whole(answer)))
    }
}
