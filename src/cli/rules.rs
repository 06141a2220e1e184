//! `abstype rules`, which prints rules or tests them.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use serde::Serialize;

use super::gather::{deliver, unplaced};
use super::run::{Input, Job, refuse_to_overwrite};
use super::{Ending, Options, Verdict, console};
use crate::base::error::Result;
use crate::base::limits::{Budget, Watch};
use crate::base::settings::{Settings, Strategy};
use crate::base::source::{self, Diagnostic, Sources};
use crate::base::wording::counted;
use crate::notation::dialect::Dialect;
use crate::notation::document::Document;
use crate::rules::World;
use crate::session::{Flags, Session, export};
use crate::tools::ruletest::{self, Finding, Plan, Report};
use crate::{publish, rules};

const EXAMPLES: &str = "\
Examples:
  abstype rules --dialect pcf
  abstype rules --test sessions/extensions/lists.ron";

/// Print the rules of a dialect, or test a rule file on random terms
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// One judgment, such as TermEval, or one rule; with none, all of them
    #[arg(conflicts_with = "test")]
    system: Option<String>,
    /// Test the rules of a file; with no FILE, those of the dialect
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    test: Option<Option<PathBuf>>,
    /// Choose other random terms
    #[arg(long, value_name = "N", default_value_t = 0, requires = "test")]
    seed: u64,
    /// How many terms to generate
    #[arg(long, value_name = "N", default_value_t = 2_000, requires = "test", value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
}

pub(super) fn run(arguments: &Arguments, options: &Options) -> Ending {
    if let Some(file) = &arguments.test {
        return test(file.as_deref(), Plan { seed: arguments.seed, count: arguments.count as usize }, options);
    }
    let message = format!(":rules \"{}\"", arguments.system.as_deref().unwrap_or_default());
    super::run::run(Job { directive: Some("rules"), input: Input::text(message) }, options)
}

/// The rules under test, and what came of it under each strategy.
struct Tested {
    world: World,
    reports: Vec<(Strategy, Report)>,
}

fn test(file: Option<&Path>, plan: Plan, options: &Options) -> Ending {
    let paths: Vec<PathBuf> = options.flags.extensions.iter().cloned().chain(file.map(Path::to_owned)).collect();
    refuse_to_overwrite(&paths, options);
    let mut sources = Sources::default();
    let mut read = |path: &PathBuf| sources.add(&path.display().to_string(), Some(path.clone()), &source::read(path)?);
    let files = paths.iter().map(&mut read).collect::<Result<Vec<_>>>().map_err(unplaced)?;
    let dialect = match (options.flags.dialect, files.last()) {
        (None, Some(last)) => rules::extended_dialect(last),
        (chosen, _) => Ok(chosen.unwrap_or_else(Dialect::standard)),
    };
    let tested = dialect.and_then(|dialect| {
        let mut world = World { settings: settings(dialect, &options.flags), ..World::new(dialect) };
        files.iter().try_for_each(|file| rules::extend(&mut world, file).map(drop))?;
        Tested::new(world, plan, &options.flags)
    });
    match tested.map_err(|error| Diagnostic::new(&error, &sources)) {
        Ok(tested) => {
            deliver(
                &if options.json { tested.json(plan) } else { tested.text(plan, options).map_err(unplaced)? },
                options,
            )?;
            Ok(Verdict::failed_if(tested.reports.iter().any(|(_, report)| report.has_failed())))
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

/// The properties are about the strategy, so reduction is weak whatever the dialect's habit.
fn settings(dialect: &'static Dialect, flags: &Flags) -> Settings {
    let bare = Flags { dialect: Some(dialect), extensions: Vec::new(), no_prelude: true, ..flags.clone() };
    let session = Session::with_flags(bare).expect("an empty session reads no file");
    Settings { strong: false, ..session.world().settings.clone() }
}

impl Tested {
    /// Under the selected strategy, and under the other too if no flag chose one and the rules provide for both.
    fn new(mut world: World, plan: Plan, flags: &Flags) -> Result<Tested> {
        let (first, files) = (world.settings.strategy, world.rules.additions());
        let has_both = files.last().is_none_or(|file| file.tells_strategies_apart)
            && flags.settings.iter().all(|(setting, _)| setting.name != "strategy");
        let others = [Strategy::Name, Strategy::Value].into_iter().filter(|other| has_both && *other != first);
        let (mut budget, mut reports) = (Budget::new(world.settings.allowance, Watch::default()), Vec::new());
        for strategy in [first].into_iter().chain(others) {
            world.settings.strategy = strategy;
            reports.push((strategy, ruletest::test(&world, plan, &mut budget)?));
        }
        Ok(Tested { world, reports })
    }

    fn file(&self) -> Option<&rules::Additions> {
        self.world.rules.additions().last()
    }

    fn warnings(&self) -> &[String] {
        self.file().map_or(&[], |file| &file.warnings)
    }

    fn text(&self, plan: Plan, options: &Options) -> Result<String> {
        self.warnings().iter().for_each(|warning| console::remark(warning));
        let (world, settings) = (&self.world, &self.world.settings);
        let name = self.file().map_or(&world.dialect().name, |file| &file.source.name);
        let documents = self.reports.iter().flat_map(|(strategy, report)| {
            let (terms, strategy) = (counted(report.terms, "well-typed term"), word(*strategy));
            report.documents(&format!("{name} by {strategy}: {terms} from seed {}", plan.seed))
        });
        let screen = if options.output.is_none() { console::screen() } else { Default::default() };
        let rendering = publish::RenderOptions {
            format: settings.format.or_else(|| options.output.as_deref().and_then(export::format_of)),
            width: screen.width,
            depth: settings.depth,
            ascii: settings.ascii,
            colour: screen.colour,
            is_file: false,
            keywords: world.syntax.reserved_words().collect(),
        };
        publish::render(&documents.collect::<Vec<Document>>(), &rendering)
    }

    /// One line for each strategy.
    fn json(&self, plan: Plan) -> String {
        let record = |(strategy, report): &(Strategy, Report)| {
            let record = Record {
                file: self.file().map(|file| file.source.name.as_str()),
                dialect: &self.world.dialect().name,
                strategy: word(*strategy),
                seed: plan.seed,
                terms: report.terms,
                properties: report
                    .findings
                    .iter()
                    .map(|(property, found)| Outcome::of(property.name(), found))
                    .collect(),
                never_fired: report.never_fired.iter().map(|(kind, name)| format!("{kind}.{name}")).collect(),
                warnings: self.warnings(),
                error: (),
            };
            serde_json::to_string(&record).expect("a record is strings and numbers")
        };
        self.reports.iter().map(record).collect::<Vec<_>>().join("\n")
    }
}

fn word(strategy: Strategy) -> &'static str {
    if strategy == Strategy::Name { "name" } else { "value" }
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
    warnings: &'a [String],
    error: (),
}

#[derive(Serialize)]
struct Outcome<'a> {
    name: String,
    result: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Example<'a>>,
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
        let (result, found) = match finding {
            Finding::Holds => ("holds", None),
            Finding::Untested => ("untested", None),
            Finding::Fails(found) => ("fails", Some(found)),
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
        Outcome { name, result, counterexample: found.map(example) }
    }
}
