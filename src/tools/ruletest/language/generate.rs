//! Makes random instances of a judgment, by applying its rules backwards to a goal of unknowns.
//!
//! What comes out is only a guess: a condition may have been passed over. It is tested by the search before it is used.

use std::rc::Rc;

use fastrand::Rng;

use super::judge::{Judge, MOST_ANSWERS};
use super::redexes::{Redex, redexes};
use super::{About, unknown};
use crate::base::limits::deep;
use crate::notation::grammar::{Inhabitants, RoleKind, SortId, SortKind};
use crate::rules::language::Language;
use crate::rules::{Attempt, Judgment, Need, Pattern, Rule, Solver};
use crate::term::{Op, Symbol, Term};
use crate::tools::ruletest::forms::in_random_order;
use crate::tools::ruletest::suite::{Lead, Pair, Tally};

/// How many rules may be begun for one instance, for each node that it is to have.
const EFFORT: usize = 10;
/// How many rules with premises may fail on one goal.
const RETRIES: usize = 2;
/// How far past its size a derivation may go to come to an end.
const OVERDRAFT: isize = -5;
const ROOT_REDEX_CHANCE: f64 = 0.5;

pub struct Generator<'w> {
    redexes: Vec<Redex<'w>>,
}

/// One case in the making.
struct Maker<'a> {
    judge: &'a Judge<'a>,
    inhabitants: &'a Inhabitants<'a>,
    redexes: &'a [Redex<'a>],
    rng: &'a mut Rng,
    lead: &'a Lead,
    tally: &'a mut Tally,
    effort: usize,
    reserve: usize,
    /// A factor for each rule. Some faults show only where a few rules are used often, and the others not at all.
    liking: Vec<f64>,
    redex_chance: f64,
    /// How many labels have been used.
    labels: usize,
    /// The last number, if each is to be larger than the one before. Conditions on their order then mostly hold.
    rising: Option<usize>,
}

/// The rule that has asked for a goal, and which of its premises that is.
type Parent = (u32, u8);
const ROOT: Parent = (u32::MAX, 0);
const CALL: Parent = (u32::MAX, 1);
const REDEX: Parent = (u32::MAX, 2);

impl<'w> Generator<'w> {
    pub fn new(language: &'w Language) -> Generator<'w> {
        Generator { redexes: redexes(language) }
    }

    /// A case with values in the place of each `?` of `start`.
    pub fn case(
        &self,
        judge: &Judge,
        inhabitants: &Inhabitants,
        (about, start): (About, &Term),
        size: usize,
        (rng, lead, tally): (&mut Rng, &Lead, &mut Tally),
    ) -> Option<Term> {
        let factors: &[f64] = if rng.bool() { &[1.0] } else { &[0.05, 0.05, 1.0, 1.0, 4.0] };
        let liking = judge.roster.entries.iter().map(|_| factors[rng.usize(..factors.len())]).collect();
        let (redex_chance, rising) = ([0.0, 0.15, 0.4][rng.usize(..3)], (rng.u8(..4) == 0).then_some(0));
        let (effort, redexes) = (EFFORT * (size + 4) + 2 * start.size(), &self.redexes[..]);
        let mut maker = Maker {
            judge,
            inhabitants,
            redexes,
            rng,
            lead,
            tally,
            effort,
            reserve: effort / 2,
            liking,
            redex_chance,
            labels: 0,
            rising,
        };
        let case = judge.ask(|solver| {
            let quest = about.quest(start, solver)?;
            if let (About::Terms(..), Some(goal)) = (about, &quest.goal) {
                maker.aim(goal, solver);
            }
            let size_of_a_part = match &quest.goal {
                Some(goal) => maker.prove(goal, size as isize, ROOT, solver).map(|_| size.min(3))?,
                None => size,
            };
            for (place, sort) in quest.places.iter().filter_map(|(place, sort)| Some((place, (*sort)?))) {
                let is_blank = matches!(solver.unknowns.walk(place).op(), Op::Unknown(_));
                maker.fill(place, sort, if is_blank { size } else { size_of_a_part }, solver)?;
                maker.rising = None;
            }
            quest.case(solver)
        });
        maker.tally.work += (effort - maker.effort) as u64;
        case
    }
}

/// Whether the search can find the outputs of a premise, so that there is nothing to make up.
pub fn is_runnable(premise: &Judgment, solver: &Solver) -> bool {
    let language = solver.language();
    let is_meant = language.layout(premise.kind).is_directed
        || premise.output.as_ref().is_none_or(Term::is_ground)
        || !language.grammar.notations[premise.kind.index()].roles.is_empty();
    premise.subject.is_ground() && premise.context.is_ground() && is_meant
}

/// The first outputs of a premise that can be run. They come from a search of their own, and so do their unknowns.
pub fn outputs(judge: &Judge, premise: &Judgment) -> Vec<Option<Term>> {
    let whole = judge.whole(premise).map_children(|place| if place.is_ground() { place.clone() } else { unknown() });
    let mut found = Vec::new();
    // A search that is cut short has still found what it has.
    let _ = judge.ask(|solver| {
        let goal = solver.goal_of(&whole)?;
        let most =
            if solver.language().grammar.notations[goal.kind.index()].roles.is_empty() { MOST_ANSWERS } else { 2 };
        let searched = solver.each_answer(goal, false, &mut |_, answer, _| {
            found.push(answer.output);
            Ok(found.len() < most)
        });
        searched.ok()
    });
    found
}

impl Maker<'_> {
    /// Gives values to all the unknowns of a term. No two labels of a sequence are the same unless the rules say so.
    fn fill(&mut self, term: &Term, sort: SortId, size: usize, solver: &mut Solver) -> Option<()> {
        let Maker { inhabitants, rng, labels, rising, .. } = self;
        let grammar = &solver.language().grammar;
        let mut choose = |sort, scope: &[_], _| match inhabitants.atom(sort, *labels).as_ref().map(Term::op) {
            Some(Op::Label(_)) if grammar.has_sequences => {
                *labels += 1;
                inhabitants.atom(sort, *labels - 1)
            }
            Some(Op::Num(_)) => Some(match rising {
                Some(last) => {
                    *last += rng.usize(1..=2);
                    Term::number(*last)
                }
                None => Term::number(if rng.u8(..5) == 0 { rng.i8(-3..12) } else { rng.i8(0..3) }),
            })
            .filter(|number| grammar.has(sort, number))
            .or_else(|| inhabitants.atom(sort, 0)),
            _ => {
                match rising.as_mut().and_then(|last| Some((inhabitants.numeral(sort, *last + rng.usize(..2))?, last)))
                {
                    Some((numeral, last)) => {
                        *last = numeral.size();
                        Some(numeral)
                    }
                    None => inhabitants.random(sort, rng.usize(..=size), scope, rng),
                }
            }
        };
        solver.fill_term(term, sort, inhabitants, &[], &mut choose).ok()?.then_some(())
    }

    /// Mostly asks for a simple type. A term of a function type tends to be a λ, of which nothing is ever run.
    fn aim(&mut self, typing: &Judgment, solver: &mut Solver) {
        let sort = self.judge.language.grammar.places(typing.kind.index()).pop();
        let is_blank = matches!(solver.unknowns.walk(&typing.subject).op(), Op::Unknown(_)) && self.rng.u8(..3) > 0;
        let simple = sort.filter(|_| is_blank).and_then(|sort| self.inhabitants.random(sort, 1, &[], self.rng));
        let whole = self.judge.whole(typing);
        if let Some((place, simple)) = whole
            .children()
            .last()
            .zip(simple.filter(|own| own.free().is_empty() && !matches!(own.op(), Op::Entries(_))))
        {
            solver.unknowns.unify(place, &simple);
        }
    }

    /// Gives values to the goal's unknowns, or most of them, and says how many rules that took. A failure changes nothing.
    fn prove(&mut self, goal: &Judgment, size: isize, parent: Parent, solver: &mut Solver) -> Option<isize> {
        let goal = &solver.written_out(goal).ok()?;
        let is_blank = matches!(goal.subject.op(), Op::Unknown(_));
        // What effort is left goes to ending the derivation.
        let size = if self.effort < self.reserve { size.min(1) } else { size };
        if is_blank && size < OVERDRAFT {
            return None;
        } else if is_blank
            && size > 2
            && self.rng.f64() < if parent == ROOT { ROOT_REDEX_CHANCE } else { self.redex_chance }
        {
            let mark = solver.mark();
            match self.around_redex(goal, size, parent, solver) {
                Some(used) => return Some(used),
                None => solver.undo(mark),
            }
        }
        let numbered = solver.candidates(goal).iter().map(|rule| (rule, self.judge.roster.place(rule).unwrap_or(0)));
        let weighed: Vec<_> =
            numbered.map(|(rule, at)| (rule, at, self.weight(rule, (parent.0, at, parent.1), goal, size))).collect();
        let mut retries = RETRIES;
        for (rule, at, _) in in_random_order(weighed.into_iter(), |own| own.2, self.rng) {
            let (mark, older) = (solver.mark(), solver.waiting_count());
            if let Some(attempt) = Attempt::begin(rule, goal, solver) {
                let has_premises = !rule.written.premises.is_empty();
                if self.effort > 0 && (retries > 0 || !has_premises) {
                    self.effort -= 1;
                    self.tally.note_pair((parent.0, at, parent.1));
                    let used = deep(|| {
                        // A part that is there already takes nothing from those that are to be made.
                        let size = size + isize::from(!is_blank && size <= 1);
                        let used = self.apply(attempt, at, goal, size - 1, solver)?;
                        self.call(goal, older, size - 1 - used, solver).map(|()| used + 1)
                    });
                    if used.is_some() {
                        return used;
                    }
                    retries -= usize::from(has_premises);
                }
            }
            solver.undo(mark);
        }
        None
    }

    /// Makes the subject the left side of a rule that runs terms, most likely of one that has seldom fired.
    fn around_redex(&mut self, goal: &Judgment, size: isize, parent: Parent, solver: &mut Solver) -> Option<isize> {
        let roles = &self.judge.language.grammar.notations.get(goal.kind.index())?.roles;
        roles.iter().find(|role| role.kind == RoleKind::Types)?;
        let weight = |redex: &&Redex| {
            let at = self.judge.roster.place(redex.rule).unwrap_or(0);
            // Tries count too, or a rule that cannot fire would take them all.
            let uses =
                self.lead.fired.get(&at).unwrap_or(&0) + self.lead.pairs.get(&(REDEX.0, at, REDEX.1)).unwrap_or(&0);
            self.liking[at as usize] / (4.0 + uses as f64).sqrt()
        };
        let redex = *in_random_order(self.redexes.iter(), weight, self.rng).first()?;
        self.tally.note_pair((REDEX.0, self.judge.roster.place(redex.rule)?, REDEX.1));
        let (taken, grammar) = (|name: Symbol| goal.context.free().contains(name), &self.judge.language.grammar);
        let hosts: Vec<&Redex> = if self.rng.u8(..3) == 0 {
            self.redexes.iter().filter(|own| own.can_host(grammar)).collect()
        } else {
            Vec::new()
        };
        let hosted = self.rng.choice(hosts).and_then(|host| redex.hosted(host, &taken, self.rng, solver));
        let instance = hosted.unwrap_or_else(|| redex.instance(&taken, self.rng, solver));
        solver.unknowns.unify(&goal.subject, &instance).then(|| self.prove(goal, size, parent, solver))?
    }

    /// Axioms end a derivation, so they wait until it is large enough; after that, only a rule that makes the output
    /// smaller is likely. A rule that has seldom stood in this place is preferred.
    fn weight(&self, rule: &Rc<Rule>, pair: Pair, goal: &Judgment, size: isize) -> f64 {
        let (premises, conclusion) = (rule.written.premises.len(), &rule.conclusion);
        let fits_any_output = matches!(conclusion.output, Some(Pattern::Meta(..)));
        let is_variable = premises == 0 && fits_any_output && !rule.stages.is_empty();
        let is_specific = goal.output.as_ref().is_some_and(|wanted| wanted.children().len() > 1 && !wanted.is_ground());
        let own = match (premises, size) {
            (1.., _) if matches!(conclusion.subject, Pattern::Meta(..)) && conclusion.output.is_some() && size < 2 => {
                0.01
            }
            _ if !matches!(goal.subject.op(), Op::Unknown(_)) => 1.0,
            (0, ..=1) if is_variable => 6.0,
            // Few constants or variables fit such a type as `? → list`. One that does is a call's function, and leaves the size
            // to its arguments.
            (0, 2..) if is_specific && (is_variable || !fits_any_output) => 3.0,
            (0, _) if is_variable => 0.15,
            // Such as an error, which hides the rest of the term.
            (0, _) if fits_any_output => 0.01,
            (0, ..=1) => 1.0,
            (0, _) => 0.1 / size as f64,
            (_, ..=1) if fits_any_output => 0.001 / (premises * premises) as f64,
            (_, ..=1) => 0.03 / (premises * premises) as f64,
            _ if premises as isize >= size => 0.2,
            // Such as a call: the function is made after it, so all its arguments are likely to be there.
            _ if fits_any_output && premises > 1 => 1.5,
            _ => 1.0,
        };
        let uses = self.lead.pairs.get(&pair).copied().unwrap_or(0);
        let is_idle = !self.lead.fired.is_empty() && !self.lead.fired.contains_key(&pair.1);
        let liking = if is_variable { 1.0 } else { self.liking[pair.1 as usize] };
        own * liking * (1.0 + 4.0 / (1.0 + uses as f64).sqrt()) * if is_idle { 2.0 } else { 1.0 }
    }

    fn apply(
        &mut self,
        mut attempt: Attempt,
        rule: u32,
        goal: &Judgment,
        size: isize,
        solver: &mut Solver,
    ) -> Option<isize> {
        let (mut used, premises) = (0, attempt.rule.written.premises.len() as isize);
        loop {
            match attempt.next(goal, solver).ok()? {
                Need::Done(_) => return Some(used),
                Need::Unmet => return None,
                Need::Choice(forks) => {
                    // The first ways are the latest variables, which have had the least chance to be used.
                    let at = if self.rng.bool() {
                        self.rng.usize(..forks.len().min(2))
                    } else {
                        self.rng.usize(..forks.len())
                    };
                    attempt.take(forks.get(at)?, goal, solver).then_some(())?;
                }
                Need::Premise(premise) => {
                    let stage = attempt.stage()?;
                    let later =
                        (premises - 1 - stage.written as isize).max(0) + isize::from(stage.timing.over.is_some());
                    let left = if size > 0 { (size - used).max(1) } else { size };
                    let share = match (later, left - later) {
                        (0, _) => left,
                        (_, ..0) => left.min(1),
                        (_, spare) if spare <= 1 || self.rng.u8(..6) == 0 => 1,
                        (_, spare) => self.rng.isize(2..=spare.min(2 * left / (later + 1)).max(2)),
                    };
                    let (output, own) = self.premise(premise, share, (rule, stage.written as u8), solver)?;
                    used += own;
                    attempt.supply(output.as_ref(), goal, solver).then_some(())?;
                }
            }
        }
    }

    /// Runs backwards the equations of each function that the rule has called on unknowns. The calls that a property
    /// makes wait instead, until their arguments have been filled in.
    fn call(&mut self, goal: &Judgment, older: usize, size: isize, solver: &mut Solver) -> Option<()> {
        let is_a_rule = goal.kind.index() < self.judge.language.grammar.notations.len();
        while let Some(call) = is_a_rule.then(|| solver.take_waiting_call(older)).flatten() {
            self.prove(&call, size.min(1), CALL, solver)?;
        }
        Some(())
    }

    /// Rules that run a term say little of its form, and rules that only look into a context nothing of that. So half of
    /// those are made by the grammar alone.
    fn premise(
        &mut self,
        mut premise: Judgment,
        size: isize,
        parent: Parent,
        solver: &mut Solver,
    ) -> Option<(Option<Term>, isize)> {
        let (grammar, index) = (&self.judge.language.grammar, premise.kind.index());
        let (notation, layout) = (&grammar.notations[index], self.judge.language.layout(premise.kind));
        let runs = notation.roles.iter().any(|role| role.kind != RoleKind::Types);
        let has_blank =
            |places: &Term| [places].into_iter().chain(places.children()).any(|own| matches!(own.op(), Op::Unknown(_)));
        if premise.output.is_some() && runs || has_blank(&premise.context) {
            let (whole, is_by_grammar) = (layout.join(&premise), self.rng.bool());
            for (at, (input, sort)) in
                whole.children().iter().zip(grammar.places(index)).enumerate().take(layout.inputs)
            {
                let is_context = at != layout.subject
                    && matches!(grammar.sorts[sort].kind, SortKind::Context { .. })
                    && matches!(input.op(), Op::Unknown(_));
                let is_made = !matches!(premise.subject.op(), Op::Unknown(_));
                if runs && (is_by_grammar || is_made) && at < notation.given || is_context && self.rng.u8(..8) > 0 {
                    let most = if is_context {
                        9
                    } else if is_made {
                        3
                    } else {
                        size.max(0) as usize + 2
                    };
                    self.fill(input, sort, most, solver)?;
                }
            }
            premise = solver.written_out(&premise).ok()?;
        }
        let is_numeral = |sort: &SortId| self.inhabitants.numeral(*sort, 1).is_some();
        if self.rising.is_some()
            && premise.output.is_some()
            && layout.places == 2
            && grammar.places(index).iter().all(is_numeral)
        {
            return Some((premise.output, 0));
        } else if is_runnable(&premise, solver) {
            let output = self.rng.choice(outputs(self.judge, &premise))?;
            return Some((output.map(|output| solver.unknowns.adopt(&output)), 0));
        }
        let used = self.prove(&premise, size, parent, solver)?;
        Some((premise.output, used))
    }
}
