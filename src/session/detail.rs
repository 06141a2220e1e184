//! Shows derivations and traces at the level that `:detail` asks for, and offers the other level.

use super::{Answer, Screen};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::settings::{Detail, Engine, Format};
use crate::tools::check::obligation;

use crate::base::wording::{counted, grouped};
use crate::notation::Formula;
use crate::notation::document::{Counterpart, Document, Partial, Proof};
use crate::rules::{Derivation, Judgment, JudgmentKind, World};
use crate::term::Term;
use crate::tools::derivation::calls::{self, CallView, Callees};
use crate::tools::derivation::{self, evaluation_judgment};

/// A derivation of more nodes than this does not fit a screen.
const LONG: usize = 40;
/// No second view is made of more nodes than this, for a note or for the page.
const LONGEST_SEEN_TWICE: usize = 20_000;

/// Runs `work` with the functions of the session. The values that it prints are found quickly, and leave no trace.
pub fn with_callees<T>(world: &mut World, work: impl FnOnce(&Callees) -> T) -> T {
    let engine = std::mem::replace(&mut world.settings.engine, Engine::Fast);
    let trace = std::mem::take(&mut world.settings.trace);
    let result = work(&Callees::new(world));
    (world.settings.engine, world.settings.trace) = (engine, trace);
    result
}

/// Runs `work`, which evaluates `term`. If calls are to be traced, that is done first, and `work` leaves no trace.
pub fn tracing_calls<T>(
    world: &mut World,
    term: &Term,
    budget: &mut Budget,
    work: impl FnOnce(&mut World, &mut Budget) -> Result<T>,
) -> Result<T> {
    let settings = &world.settings;
    let is_wanted = settings.trace
        && settings.detail == Detail::Calls
        && world.rules.language.is_none()
        && !settings.strong
        && term.free().is_empty();
    let kind = is_wanted.then(|| evaluation_judgment(world, term)).filter(|kind| *kind != JudgmentKind::Step);
    let Some(kind) = kind else { return work(world, budget) };
    let (goal, own) = (Judgment::goal(kind, term.clone()), &mut budget.renewed(budget.allowance()));
    with_callees(world, |callees| calls::trace(callees, goal, own))?;
    world.settings.trace = false;
    let result = work(world, budget);
    world.settings.trace = true;
    result
}

/// How the derivations of one message are shown.
pub struct Showing<'a> {
    pub screen: Screen,
    pub titles: &'a [&'a str],
    pub preamble: Vec<String>,
    pub budget: Budget,
}

impl Showing<'_> {
    pub fn new(screen: Screen, preamble: Vec<String>, budget: &Budget) -> Self {
        Showing { screen, titles: &[], preamble, budget: budget.for_showing() }
    }

    pub fn answer(mut self, callees: &Callees, derived: Partial<Vec<Derivation>>) -> Result<Answer> {
        let settings = &callees.world.settings;
        let mut answer = Answer { errors: derived.error.into_iter().collect(), ..Answer::default() };
        let is_plain = settings.format.is_none_or(Format::is_plain_text);
        for (index, one) in derived.shown.iter().enumerate() {
            let title = self.titles.get(index).filter(|_| is_plain);
            answer.unrendered.extend(title.map(|title| Document::Text(Formula::prose(&format!("-- {title}")))));
            let evaluates = one.nodes.first().is_some_and(|root| {
                matches!(root.judgment.kind, JudgmentKind::TermEval | JudgmentKind::Interpret | JudgmentKind::SessEval)
            });
            one.obligations(callees.world).iter().for_each(|own| answer.add_note(&obligation(own)));
            let is_summary = settings.format == Some(Format::Summary);
            let proof = if evaluates && settings.detail == Detail::Calls {
                self.of_calls(callees, one)?
            } else if is_summary && !self.screen.reads_nodes {
                answer.unrendered.push(Document::Tally(one.tally()));
                continue;
            } else {
                let mut proof = derivation::proof(one, callees.world, &self.budget)?;
                if evaluates && one.nodes.len() <= LONGEST_SEEN_TWICE {
                    // The derivation is there, so running out of time for these extras is no error.
                    proof.counterpart = self.outline_for_page(callees, one).unwrap_or(None);
                    if !is_summary && settings.format != Some(Format::Html) && settings.depth.is_none() {
                        answer.note = self.note(callees, one);
                    }
                }
                proof
            };
            answer.unrendered.push(Document::Proof(Proof { preamble: self.preamble.clone(), ..proof }));
        }
        Ok(answer)
    }

    fn of_calls(&mut self, callees: &Callees, derivation: &Derivation) -> Result<Proof> {
        let (mut proof, places) = CallView::of(derivation, callees, &mut self.budget)?.proof(&self.budget)?;
        let is_wanted = self.may_be_page(callees.world)
            && derivation.nodes.len() <= LONGEST_SEEN_TWICE
            && places.iter().any(Option::is_some);
        let rules = is_wanted.then(|| derivation::proof(derivation, callees.world, &self.budget).ok()).flatten();
        proof.counterpart = rules.map(|proof| Box::new(Counterpart { proof, detail: Detail::Rules, places }));
        Ok(proof)
    }

    fn outline_for_page(&mut self, callees: &Callees, derivation: &Derivation) -> Result<Option<Box<Counterpart>>> {
        if !self.may_be_page(callees.world) {
            return Ok(None);
        }
        let (mut view, alike) =
            (CallView::of(derivation, callees, &mut self.budget)?, Callees::all_alike(callees.world));
        // One call of the library is no outline, and the calls that it makes are.
        if view.size() == 1 {
            view = CallView::of(derivation, &alike, &mut self.budget)?;
        }
        let printed = view.has_calls().then(|| view.proof(&self.budget)).transpose()?;
        Ok(printed.map(|(proof, places)| Box::new(Counterpart { proof, detail: Detail::Calls, places })))
    }

    fn note(&mut self, callees: &Callees, derivation: &Derivation) -> Option<String> {
        let full = Some(derivation.nodes.len()).filter(|full| *full > LONG)?;
        let short = CallView::of(derivation, callees, &mut self.budget).ok()?.size();
        let note = || format!("this has {}; `:detail calls` shows it in {}", counted(full, "node"), grouped(short));
        (2 * short <= full).then(note)
    }

    fn may_be_page(&self, world: &World) -> bool {
        let format = world.settings.format;
        self.screen.keeps_documents || format.map_or(self.screen.gathers, |format| format == Format::Html)
    }
}
