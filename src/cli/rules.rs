//! `abstype rules`, which prints rules or tests them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::ValueHint;
use serde::Serialize;

use super::console::Insisting;
use super::crew::Threads;
use super::gather::deliver;
use super::host::ProgramHost;
use super::run::{Input, Job, refuse_to_overwrite};
use super::{Ending, Options, Verdict, console, wrong_usage};
use crate::base::error::Result;
use crate::base::limits::Watch;
use crate::base::settings::Strategy;
use crate::base::source::{self, Diagnostic, unplaced};
use crate::notation::document::Document;
use crate::session::Files;
use crate::session::basis;
use crate::session::mutants::{self, Brood, Mutant};
use crate::session::testing::Tested;
use crate::session::{TermUse, export};
use crate::tools::ruletest::{self, Covered, Crew, Finding, Plan, Report, RuleCount};

const EXAMPLES: &str = "\
Examples:
  abstype rules --dialect pcf
  abstype rules tapl/stlc -o stlc.tex
  abstype rules --test sessions/extensions/lists.lang";

/// The progress line moves after so many rules have been mutated.
const RULES_IN_A_ROUND: usize = 16;

/// Print the rules of a dialect, or test a rule file on random terms
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// One judgment, such as TermEval, or one rule; or a language file; or a RON rule file, to print as a language file
    system: Option<String>,
    /// Test the rules of a file; with no FILE, those of the dialect
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    test: Option<Option<PathBuf>>,
    /// List the dialects and the shipped languages
    #[arg(long, conflicts_with_all = ["system", "test"])]
    list: bool,
    /// Choose other random terms
    #[arg(long, value_name = "N", default_value_t = 0, requires = "test")]
    seed: u64,
    /// How many random cases to make; by default, as many as a few seconds allow. `--timeout` searches longer
    #[arg(long, value_name = "N", requires = "test", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// Stop at the first counterexample
    #[arg(long, requires = "test")]
    fail_fast: bool,
    /// Plant small faults in the rules, and list those that no property catches
    #[arg(long, requires = "test")]
    mutate: bool,
}

pub(super) fn run(arguments: &Arguments, options: &Options) -> Ending {
    if arguments.list {
        let dialects = basis::dialect_names().map(|name| format!("{name:24}A built-in dialect"));
        let lines: Vec<String> = dialects.chain(basis::catalogue()).collect();
        let record = |line: &String| {
            let (name, about) = line.split_once(' ').unwrap_or_default();
            serde_json::json!({ "name": name, "about": about.trim() }).to_string()
        };
        let lines = if options.json { lines.iter().map(record).collect() } else { lines };
        return deliver(&lines.join("\n"), options).map(|()| Verdict::Passed);
    } else if let Some(file) = &arguments.test {
        // Other flags may stand between `--test` and its file.
        let file = match (file.as_deref(), &arguments.system) {
            (Some(_), Some(_)) => wrong_usage("`--test` takes one FILE, and no SYSTEM"),
            (file, other) => file.or(other.as_deref().map(Path::new)),
        };
        let count = arguments.count.map(|count| count as usize);
        return test(
            file,
            Plan { seed: arguments.seed, count, duration: None, fails_fast: arguments.fail_fast },
            arguments.mutate,
            options,
        );
    }
    let is_converted = arguments.system.as_ref().is_some_and(|name| name.ends_with(".ron"));
    refuse_to_overwrite(&arguments.system.iter().map(PathBuf::from).collect::<Vec<_>>(), options);
    let message = format!(":rules \"{}\"", arguments.system.as_deref().unwrap_or_default());
    super::run::run(
        Job { is_for_documents: !is_converted, ..Job::new(TermUse::Evaluate, Input::text(message)) },
        options,
    )
}

fn test(file: Option<&Path>, plan: Plan, mutates: bool, options: &Options) -> Ending {
    let paths: Vec<PathBuf> = options.flags.extensions.iter().cloned().chain(file.map(Path::to_owned)).collect();
    refuse_to_overwrite(&paths, options);
    let is_shipped = |path: &PathBuf| !path.exists() && basis::names().any(|name| Some(name) == path.to_str());
    paths
        .iter()
        .filter(|path| !is_shipped(path))
        .try_for_each(|path| source::read(&ProgramHost, path).map(drop))
        .map_err(unplaced)?;
    let files = &mut Files::new(Rc::new(ProgramHost));
    let outcome = Tested::new(&paths, plan, &options.flags, files).and_then(|mut tested| {
        let watch = Watch { interrupt: interrupt(tested.plan), progress: None, clock: Some(Rc::new(ProgramHost)) };
        let (broods, duration) = (mutates.then(|| tested.broods()).transpose()?, tested.plan.duration);
        tested.plan.duration = duration.filter(|_| !mutates);
        search(&mut tested, &watch)?;
        // Where a property fails already, it would seem to catch everything.
        let mutants = broods.filter(|_| !tested.has_failed()).map(|broods| mutate(&tested, broods, duration, &watch));
        Ok((tested, mutants))
    });
    match outcome.map_err(|error| Diagnostic::new(&error, &files.sources)) {
        Ok((tested, Some(mutants))) => {
            let record = || serde_json::json!({ "file": tested.file(), "dialect": tested.dialect(), "seed": plan.seed, "mutants": mutants, "error": () });
            let heading = format!("{}, from seed {}", tested.title(), plan.seed);
            deliver(&if options.json { record().to_string() } else { mutants::summary(&heading, &mutants) }, options)
                .map(|()| Verdict::Passed)
        }
        Ok((tested, None)) => {
            deliver(&if options.json { json(&tested) } else { text(&tested, options).map_err(unplaced)? }, options)?;
            Ok(Verdict::failed_if(tested.has_failed()))
        }
        Err(error) if options.json => {
            deliver(&serde_json::json!({ "error": error }).to_string(), options).map(|()| Verdict::Failed)
        }
        Err(error) => {
            console::complain(&error);
            Ok(Verdict::Failed)
        }
    }
}

/// With `--timeout`, Ctrl-C ends the search early, and the report says how far it came.
fn interrupt(plan: Plan) -> Arc<AtomicBool> {
    plan.duration.map(|_| console::watch(Insisting::Exits).interrupt).unwrap_or_default()
}

fn search(tested: &mut Tested, watch: &Watch) -> Result<()> {
    for strategy in tested.strategies.clone() {
        let blueprint = tested.blueprint.clone();
        let mut crew = Threads::new(move |inbox| {
            if let Ok(world) = blueprint.world(strategy) {
                ruletest::assist(&world, |work| inbox.serve(work));
            }
        });
        tested.run(strategy, watch, &mut crew)?;
        if tested.plan.fails_fast && tested.has_failed() {
            break;
        }
    }
    Ok(())
}

/// The time, if there is one, is shared out among the mutants.
fn mutate(tested: &Tested, mut broods: Vec<Brood>, duration: Option<Duration>, watch: &Watch) -> Vec<Mutant> {
    let count = broods.iter().map(Brood::size).sum::<usize>().max(1);
    let plan = Plan { duration: duration.map(|whole| whole / count as u32), ..tested.plan };
    let (blueprint, strategies, interrupt) =
        (tested.blueprint.clone(), tested.strategies.clone(), watch.interrupt.clone());
    let work = move |brood: &Brood| {
        let watch = Watch { interrupt: interrupt.clone(), progress: None, clock: Some(Rc::new(ProgramHost)) };
        brood.tested(&blueprint, &strategies, plan, &watch)
    };
    let (mut own, mut mutants, start) = (work.clone(), Vec::new(), Instant::now());
    let mut crew = Threads::new(move |inbox| inbox.serve(&mut work.clone()));
    while !broods.is_empty() && !watch.interrupt.load(Ordering::Relaxed) {
        mutants.extend(
            crew.share(broods.drain(..broods.len().min(RULES_IN_A_ROUND)).collect(), &mut own).into_iter().flatten(),
        );
        console::count_on_a_terminal(mutants.len() as u64, "mutants", start.elapsed());
    }
    mutants
}

fn text(tested: &Tested, options: &Options) -> Result<String> {
    tested.warnings().iter().for_each(|warning| console::remark(warning));
    let screen = if options.output.is_none() { console::screen() } else { Default::default() };
    tested.rendered(screen, options.output.as_deref().and_then(export::format_of))
}

/// One line for each strategy.
fn json(tested: &Tested) -> String {
    let qualified = |rule: &RuleCount| format!("{}.{}", rule.judgment, rule.name);
    let record = |(strategy, report): &(Strategy, Report)| {
        let record = Record {
            file: tested.file(),
            dialect: tested.dialect(),
            strategy: strategy.name(),
            seed: tested.plan.seed,
            terms: report.enumerated + report.random,
            properties: report.findings.iter().map(|(property, found)| Outcome::of(property.clone(), found)).collect(),
            never_fired: report.never_fired().map(qualified).collect(),
            fired: report.rules.iter().map(|rule| (qualified(rule), rule.fired)).collect(),
            warnings: tested.warnings(),
            error: (),
        };
        serde_json::to_string(&record).expect("a record is strings and numbers")
    };
    tested.reports.iter().map(record).collect::<Vec<_>>().join("\n")
}

#[derive(Serialize)]
struct Record<'a> {
    file: Option<&'a str>,
    dialect: &'a str,
    strategy: &'a str,
    seed: u64,
    terms: usize,
    properties: Vec<Outcome<'a>>,
    never_fired: Vec<String>,
    fired: BTreeMap<String, usize>,
    warnings: &'a [String],
    error: (),
}

#[derive(Serialize)]
struct Outcome<'a> {
    name: String,
    result: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Example<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    covered: Option<Covered>,
}

#[derive(Serialize)]
struct Example<'a> {
    term: &'a str,
    nodes: usize,
    message: &'a str,
    hints: &'a [String],
    derivations: Vec<Vec<super::json::NodeRecord<'a>>>,
}

impl<'a> Outcome<'a> {
    fn of(name: String, finding: &'a Finding) -> Outcome<'a> {
        let (result, found, covered) = match finding {
            Finding::Holds(covered) => ("holds", None, Some(*covered)),
            Finding::Untested(_) => ("untested", None, None),
            Finding::Fails(found) => ("fails", Some(found), None),
        };
        let nodes = |document: &'a Document| match document {
            Document::Proof(proof) => Some(proof.nodes.iter().map(super::json::NodeRecord::of).collect()),
            _ => None,
        };
        let example = |found: &'a ruletest::Counterexample| Example {
            term: &found.term,
            nodes: found.nodes,
            message: &found.message,
            hints: &found.hints,
            derivations: found.evidence.iter().filter_map(nodes).collect(),
        };
        Outcome { name, result, counterexample: found.map(example), covered }
    }
}
