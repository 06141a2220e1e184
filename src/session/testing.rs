//! `abstype rules --test`: loads rule files with no prelude, and tests them under each strategy that they provide for.

use super::basis::{self, Basis};
use super::files::Files;
use super::mutants::{self, Brood};
use super::{Flags, Screen};
use crate::base::error::Result;
use std::path::PathBuf;

use crate::base::limits::{Allowance, Budget, Watch};
use crate::base::settings::{Format, Settings, Strategy};
use crate::base::source::Sources;
use crate::notation::dialect::Dialect;
use crate::publish::{self, RenderOptions};
use crate::rules::World;
use crate::tools::ruletest::{self, Crew, Job, Plan, Report, Tally};

/// The rules under test, and what came of it under each strategy.
pub struct Tested {
    world: World,
    name: String,
    pub blueprint: Blueprint,
    /// The selected one, and the other too if no flag chose one and the rules provide for both.
    pub strategies: Vec<Strategy>,
    pub plan: Plan,
    pub reports: Vec<(Strategy, Report)>,
}

/// All that another thread needs to build the same world.
#[derive(Clone)]
pub struct Blueprint {
    dialect: &'static Dialect,
    /// The name, the path and the text of each.
    files: Vec<(String, Option<PathBuf>, String)>,
    settings: Settings,
}

impl Blueprint {
    pub(super) fn with(&self, name: &str, text: &str) -> Blueprint {
        let mut all = self.clone();
        all.files.push((name.to_owned(), None, text.to_owned()));
        all
    }

    pub(super) fn without_last(&self) -> Blueprint {
        let mut others = self.clone();
        others.files.pop();
        others
    }

    pub fn world(&self, strategy: Strategy) -> Result<World> {
        let (mut sources, mut basis) = (Sources::default(), Basis::of_dialect(self.dialect));
        for (name, path, text) in &self.files {
            basis.files.push(sources.add(name, path.clone(), text)?);
        }
        let mut world = basis.world(self.settings.clone())?;
        world.settings.strategy = strategy;
        Ok(world)
    }
}

impl Tested {
    /// Loads the last of the files, or with none the dialect. A time limit among the flags is how long the search goes on.
    pub fn new(paths: &[PathBuf], plan: Plan, flags: &Flags, files: &mut Files) -> Result<Tested> {
        let added = paths
            .iter()
            .map(|path| match path.to_str().filter(|name| basis::names().any(|own| own == *name)) {
                Some(name) => Basis::named(name, None, files),
                None => Basis::of_file(files.read(path)?, files),
            })
            .collect::<Result<Vec<_>>>()?;
        let mut basis = match (&flags.dialect, added.last()) {
            (Some(name), _) => Basis::named(name, None, files)?,
            (None, Some(last)) => last.beneath(),
            (None, None) => Basis::of_dialect(Dialect::standard()),
        };
        for own in &added {
            basis = if own.builds_on(&basis) || own.files.len() == basis.files.len() && own.is_language() {
                basis.with(own, files)?
            } else {
                return Err(own.misplaced(&basis));
            };
        }
        // The properties are about the strategy, so reduction is weak whatever the dialect's habit.
        let settings = Settings { strong: false, ..flags.settings_for(basis.dialect) };
        let world = basis.world(settings.clone())?;
        let first = world.settings.strategy;
        let has_both = !basis.is_language()
            && world.rules.additions().last().is_none_or(|file| file.tells_strategies_apart)
            && flags.settings.iter().all(|(setting, _)| setting.name != "strategy");
        let others = [Strategy::Name, Strategy::Value].into_iter().filter(|other| has_both && *other != first);
        let strategies: Vec<Strategy> = [first].into_iter().chain(others).collect();
        let plan = Plan { duration: settings.allowance.timeout.map(|whole| whole / strategies.len() as u32), ..plan };
        let files =
            basis.files.iter().map(|file| (file.name.clone(), file.path.clone(), file.text.to_string())).collect();
        let blueprint = Blueprint { dialect: basis.dialect, files, settings };
        Ok(Tested { world, name: basis.name, blueprint, strategies, plan, reports: Vec::new() })
    }

    /// Adds the report for one strategy.
    pub fn run(&mut self, strategy: Strategy, watch: &Watch, crew: &mut dyn Crew<Job, Tally>) -> Result<()> {
        self.world.settings.strategy = strategy;
        let mut budget = Budget::new(Allowance::default(), watch.clone());
        self.reports.push((strategy, ruletest::test(&self.world, self.plan, &mut budget, crew)?));
        Ok(())
    }

    pub fn broods(&self) -> Result<Vec<Brood>> {
        mutants::broods(&self.world, &self.blueprint, self.plan.seed)
    }

    /// The file, or else the dialect or the language.
    pub fn title(&self) -> &str {
        self.file().unwrap_or(self.dialect())
    }

    pub fn has_failed(&self) -> bool {
        self.reports.iter().any(|(_, report)| report.failed().next().is_some())
    }

    pub fn dialect(&self) -> &str {
        if self.is_language() { &self.name } else { &self.world.dialect().name }
    }

    fn is_language(&self) -> bool {
        self.world.rules.language.is_some()
    }

    pub fn file(&self) -> Option<&str> {
        self.world.rules.additions().last().map(|file| file.source.name.as_str())
    }

    pub fn warnings(&self) -> &[String] {
        if let Some(language) = &self.world.rules.language {
            return &language.warnings;
        }

        self.world.rules.additions().last().map_or(&[], |file| &file.warnings)
    }

    /// `implied` is the format if no flag gives one.
    pub fn rendered(&self, screen: Screen, implied: Option<Format>) -> Result<String> {
        let (name, seed) = (self.title(), self.plan.seed);
        let documents = self.reports.iter().flat_map(|(strategy, report)| {
            let by = if self.is_language() { String::new() } else { format!(" by {}", strategy.name()) };
            report.documents(&format!("{name}{by}, from seed {seed}"), &self.world.syntax)
        });
        let options = screen.render_options(&self.world.settings);
        publish::render(
            &documents.collect::<Vec<_>>(),
            &RenderOptions { format: options.format.or(implied), ..options },
        )
    }
}
