//! `abstype rules --test`: loads rule files with no prelude, and tests them under each strategy that they provide for.

use super::basis::{self, Basis};
use super::files::Files;
use super::{Flags, Screen};
use crate::base::error::Result;
use std::path::PathBuf;

use crate::base::limits::{Budget, Watch};
use crate::base::settings::{Format, Settings, Strategy};
use crate::base::wording::counted;
use crate::notation::dialect::Dialect;
use crate::publish::{self, RenderOptions};
use crate::rules::World;
use crate::tools::ruletest::{self, Plan, Report};

/// The rules under test, and what came of it under each strategy.
pub struct Tested {
    world: World,
    name: String,
    pub plan: Plan,
    pub reports: Vec<(Strategy, Report)>,
}

impl Tested {
    /// Tests the last of the files, or with none the dialect. That is under the selected strategy, and under the
    /// other too if no flag chose one and the rules provide for both.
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
        let mut world = basis.world(Settings { strong: false, ..flags.settings_for(basis.dialect) })?;
        let first = world.settings.strategy;
        let has_both = !basis.is_language()
            && world.rules.additions().last().is_none_or(|file| file.tells_strategies_apart)
            && flags.settings.iter().all(|(setting, _)| setting.name != "strategy");
        let others = [Strategy::Name, Strategy::Value].into_iter().filter(|other| has_both && *other != first);
        let watch = Watch { clock: Some(files.host.clone()), ..Watch::default() };
        let (mut budget, mut reports) = (Budget::new(world.settings.allowance, watch), Vec::new());
        for strategy in [first].into_iter().chain(others) {
            world.settings.strategy = strategy;
            reports.push((strategy, ruletest::test(&world, plan, &mut budget)?));
        }
        Ok(Tested { world, name: basis.name, plan, reports })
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
        let (name, seed) = (self.file().unwrap_or(self.dialect()), self.plan.seed);
        let documents = self.reports.iter().flat_map(|(strategy, report)| {
            let heading = match self.is_language() {
                true => format!("{name}: {} from seed {seed}", counted(report.terms, "case")),
                false => format!(
                    "{name} by {}: {} from seed {seed}",
                    strategy.name(),
                    counted(report.terms, "well-typed term")
                ),
            };
            report.documents(&heading, &self.world.syntax)
        });
        let options = screen.render_options(&self.world.settings);
        publish::render(
            &documents.collect::<Vec<_>>(),
            &RenderOptions { format: options.format.or(implied), ..options },
        )
    }
}
