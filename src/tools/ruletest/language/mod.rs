//! Tests a language that a file defines: the properties of its roles, and those that it declares.

mod declared;
mod enumerate;
mod generate;
mod judge;
mod redexes;
mod sorts;
mod standard;
mod stores;
mod variations;

use fastrand::Rng;

use self::enumerate::Enumerator;
use self::generate::Generator;
use self::judge::{Fault, Finding, Judge};
use self::sorts::Sorts;
use super::forms::Catalogue;
use super::suite::{Claim, Lead, Roster, Suite, Tally, Verdict};
use super::{Counterexample, Standard, shrink};
use crate::base::error::Result;
use crate::notation::document::Document;
use crate::notation::grammar::{Inhabitants, RoleKind, SortId};
use crate::rules::language::{Language, Property};
use crate::rules::{Judgment, JudgmentKind, Solver, World};
use crate::term::{Op, Term};
use crate::tools::derivation;

/// How often a counterexample is grown again in the hope of a smaller one.
const REGROWN_FOR_A_NODE: usize = 12;
const MOST_REGROWN: usize = 300;

/// A case is a row: of one closed term, or of the values of a declared property's metavariables.
struct Cases<'w> {
    judge: Judge<'w>,
    about: About<'w>,
    generator: Generator<'w>,
    catalogue: Catalogue<Sorts<'w>>,
}

#[derive(Clone, Copy)]
enum About<'w> {
    /// The subjects of the judgment with this role, which are of this sort.
    Terms(RoleKind, SortId),
    Declared(&'w Property),
}

/// What the rules are run backwards on: a goal, and the places of a case in it. A place with no sort is left as `?`.
struct Quest {
    goal: Option<Judgment>,
    places: Vec<(Term, Option<SortId>)>,
}

/// The rules of every judgment that a test can come to are watched.
pub fn roster(language: &Language) -> Roster {
    let has_role = |kind: &JudgmentKind| !language.grammar.notations[kind.index()].roles.is_empty();
    let stated = language.properties.iter().flat_map(|own| [own.assumed, own.follows]);
    let reached = language.reached_from(language.judgments().filter(has_role).chain(stated).collect());
    let mut roster = Roster::default();
    for (at, rules) in language.rules.iter().enumerate() {
        let notation = language.grammar.notations.get(at);
        let judgment = notation.map_or_else(|| at.to_string(), |own| language.grammar.text_of(own.production));
        let is_watched = notation.is_some() && reached.contains(&language.layouts[at].kind);
        rules.all.iter().for_each(|rule| roster.add(rule, judgment.clone(), is_watched && !rule.is_obligation()));
    }
    roster
}

pub fn suites<'w>(world: &'w World, language: &'w Language, roster: &'w Roster) -> Vec<Box<dyn Suite + 'w>> {
    let notations = language.grammar.notations.iter().enumerate();
    let roles = notations.flat_map(|(at, own)| own.roles.iter().map(move |role| (at, role)));
    let terms = roles.min_by_key(|(_, role)| role.kind as usize);
    let terms = terms.map(|(at, role)| About::Terms(role.kind, language.grammar.places(at)[role.subject]));
    let suite = |about| -> Box<dyn Suite> {
        let judge = Judge::new(world, language, roster);
        let catalogue = Catalogue::new(Sorts { language, inhabitants: Inhabitants::new(&language.grammar) });
        Box::new(Cases { judge, about, generator: Generator::new(language), catalogue })
    };
    terms.into_iter().chain(language.properties.iter().map(About::Declared)).map(suite).collect()
}

impl About<'_> {
    /// `start` is a row of what is fixed already, with `?` for the rest.
    fn quest(self, start: &Term, solver: &mut Solver) -> Option<Quest> {
        let row = solver.unknowns.adopt(start);
        let goal = match self {
            About::Terms(RoleKind::Types, _) => {
                let (language, goal) = (solver.language(), solver.goal_by_role(RoleKind::Types, &unknown()).ok()?);
                let (_, role) = language.role(RoleKind::Types, &unknown())?;
                solver.unknowns.unify(&language.layout(goal.kind).join(&goal)[role.subject], &row[0]).then_some(goal)
            }
            About::Terms(..) => None,
            About::Declared(property) => Some(declared::goal(property.assumed, row.clone())),
        };
        Some(Quest { goal, places: row.children().iter().cloned().zip(self.sorts()).collect() })
    }

    /// Of each place of a case. One that the rules find from the others has none.
    fn sorts(self) -> Vec<Option<SortId>> {
        match self {
            About::Terms(_, sort) => vec![Some(sort)],
            About::Declared(own) => own.variables.iter().map(|own| (!own.is_derived).then_some(own.sort)).collect(),
        }
    }

    fn blank(self) -> Term {
        Term::new(Op::Seq, self.sorts().iter().map(|_| unknown()))
    }
}

impl Quest {
    fn case(&self, solver: &Solver) -> Option<Term> {
        let value = |(place, sort): &(Term, Option<SortId>)| match sort {
            Some(_) => Some(solver.unknowns.resolve(place)).filter(Term::is_ground),
            None => Some(unknown()),
        };
        Some(Term::new(Op::Seq, self.places.iter().map(value).collect::<Option<Vec<_>>>()?))
    }
}

/// `?`
fn unknown() -> Term {
    Term::leaf(Op::Unknown(0))
}

impl Cases<'_> {
    /// A declared property takes the place of the standard one of its name.
    fn standard(&self) -> Vec<Standard> {
        let is_replaced = |own: &Standard| self.judge.language.properties.iter().any(|other| other.name == own.name());
        Standard::ALL.into_iter().filter(|own| !is_replaced(own)).collect()
    }

    fn findings(&self, case: &Term, open: &[bool]) -> Vec<Finding> {
        let is_of = |(value, sort): (&Term, Option<SortId>)| {
            sort.is_none_or(|sort| self.judge.language.grammar.has(sort, value))
        };
        let is_fit = has_distinct_labels(case) && case.children().iter().zip(self.about.sorts()).all(is_of);
        match self.about {
            _ if !is_fit => open.iter().map(|_| Finding::Silent).collect(),
            About::Terms(..) => standard::findings(&self.judge, &case[0], &self.standard(), open),
            About::Declared(property) => {
                vec![declared::finding(&self.judge, &self.catalogue.kinds.inhabitants, property, case)]
            }
        }
    }
}

impl Suite for Cases<'_> {
    fn claims(&self) -> Vec<Claim> {
        let reason = |property| match property {
            Standard::Determinism => "no judgment that runs terms is meant to be deterministic",
            Standard::Agreement => "it needs both big and small steps",
            _ if !self.judge.language.has_role(RoleKind::Types) => "it needs judgments that type terms and run them",
            _ => "no closed term that has a type was run to a result that the rules speak of",
        };
        match self.about {
            About::Terms(..) => {
                self.standard().into_iter().map(|own| Claim { name: own.name(), if_untested: reason(own) }).collect()
            }
            About::Declared(own) => {
                vec![Claim { name: own.name.clone(), if_untested: "its assumptions were never met" }]
            }
        }
    }

    fn usual_count(&self) -> usize {
        20_000
    }

    fn enumerate(&mut self, size: usize, effort: &mut usize) -> Option<Vec<Term>> {
        let cases = Enumerator::cases(&self.judge, &mut self.catalogue, self.about, size, effort);
        self.judge.hand_over(&mut Tally::default());
        cases
    }

    fn random(&mut self, size: usize, rng: &mut Rng, lead: &Lead, tally: &mut Tally) -> Option<Term> {
        let inhabitants = &self.catalogue.kinds.inhabitants;
        // A case in which rules first met is grown again, since its neighbours are likely to be new too.
        let earlier = rng.choice(&lead.novel).filter(|_| rng.u8(..3) == 0).map(|case| case.opened());
        let start = earlier
            .and_then(|case| variations::reopened(&case, &self.about.sorts(), rng.usize(1..=2), inhabitants, rng));
        let size = if start.is_some() { size.div_ceil(3) } else { size };
        let start = start.unwrap_or_else(|| self.about.blank());
        let case = self.generator.case(&self.judge, inhabitants, (self.about, &start), size, (rng, lead, tally));
        let mut spent = Tally::default();
        self.judge.hand_over(&mut spent);
        tally.work += spent.work;
        case.map(|case| variations::renamed(&case, &self.catalogue.kinds, rng.u8(..3) == 0, rng))
    }

    fn judge(&mut self, case: &Term, open: &[bool], tally: &mut Tally) -> Vec<Verdict> {
        let verdict = |finding| match finding {
            Finding::Silent => Verdict::Silent,
            Finding::Undecided => Verdict::Undecided,
            Finding::Holds => Verdict::Holds,
            Finding::Fails(Fault { witness, .. }) => Verdict::Fails(witness.unwrap_or_else(|| case.clone())),
        };
        let verdicts = self.findings(case, open).into_iter().map(verdict).collect();
        self.judge.hand_over(tally);
        verdicts
    }

    fn variations(&mut self, case: &Term) -> Vec<Term> {
        let mut all = variations::exchanges(case, &self.about.sorts(), &self.catalogue.kinds);
        if let About::Terms(..) = self.about {
            let (path, _) = self.judge.path(&case[0]);
            let reducts = path.iter().skip(1).map(|(state, _)| self.judge.language.subject_of(state));
            all.extend(reducts.map(|term| Term::new(Op::Seq, [term])));
            all.retain(|other| other.free().is_empty() || !case.free().is_empty());
        }
        all
    }

    /// The types of a case often hold its parts in place. So they are all left open, with some parts, and made anew.
    fn far_variations(&mut self, case: &Term) -> Vec<Term> {
        let (inhabitants, sorts, language) =
            (&self.catalogue.kinds.inhabitants, self.about.sorts(), self.judge.language);
        let types = language
            .role(RoleKind::Types, &unknown())
            .and_then(|(notation, _)| language.grammar.places(notation).pop());
        let (bare, rng) = (variations::without_sort(case, &sorts, types, inhabitants), &mut Rng::with_seed(0));
        let (lead, tally) = (&Lead::default(), &mut Tally::default());
        let regrown = (0..(REGROWN_FOR_A_NODE * case.size()).min(MOST_REGROWN)).filter_map(|turn| {
            let start = variations::reopened(&bare, &sorts, 1 + turn % 3, inhabitants, rng)?;
            self.generator.case(&self.judge, inhabitants, (self.about, &start), 0, (rng, lead, tally))
        });
        let regrown: Vec<Term> = regrown.collect();
        regrown.iter().map(|case| variations::renamed(case, &self.catalogue.kinds, false, rng)).collect()
    }

    fn counterexample(&mut self, claim: usize, case: &Term) -> Result<Counterexample> {
        let open: Vec<bool> = (0..self.claims().len()).map(|other| other == claim).collect();
        let Finding::Fails(fault) = self.findings(case, &open).swap_remove(claim) else {
            unreachable!("a case that has failed fails again")
        };
        let judge = &self.judge;
        let proof = |whole: &Term| {
            let derived =
                judge.ask(|solver| solver.goal_of(whole).map(|goal| solver.derive(goal)).transpose()).ok()??;
            Some(derivation::proof(&derived.shown, judge.world, &Default::default()).map(Document::Proof))
        };
        let evidence = fault.evidence.iter().filter_map(proof).collect::<Result<_>>()?;
        let shown = match self.about {
            About::Terms(..) => case[0].clone(),
            About::Declared(_) => case.with_children(case.children().iter().filter(|own| own.is_ground()).cloned()),
        };
        let (term, nodes) = (judge.world.printer().print(&shown), shrink::nodes(&shown));
        Ok(Counterexample { term, nodes, message: fault.message, hints: Vec::new(), evidence })
    }
}

/// Books take it for granted of a record.
fn has_distinct_labels(case: &Term) -> bool {
    case.nodes().skip(1).filter(|node| *node.op() == Op::Seq).all(|row| {
        let mut seen = rustc_hash::FxHashSet::default();
        let keys = row.children().iter().filter_map(|item| item.children().first());
        keys.filter(|key| matches!(key.op(), Op::Label(_))).all(|label| seen.insert(label))
    })
}
