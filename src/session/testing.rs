//! `abstype rules --test`: loads rule files with no prelude, and tests them under each strategy that they provide for.

use std::rc::Rc;

use super::{Flags, Screen};
use crate::base::error::Result;
use crate::base::host::Host;
use crate::base::limits::{Budget, Watch};
use crate::base::settings::{Format, Settings, Strategy};
use crate::base::source::Source;
use crate::base::wording::counted;
use crate::notation::dialect::Dialect;
use crate::publish::{self, RenderOptions};
use crate::rules::{self, World};
use crate::tools::ruletest::{self, Plan, Report};

/// The rules under test, and what came of it under each strategy.
pub struct Tested {
    world: World,
    pub plan: Plan,
    pub reports: Vec<(Strategy, Report)>,
}

impl Tested {
    /// Tests the last of the files, or with none the dialect. That is under the selected strategy, and under the
    /// other too if no flag chose one and the rules provide for both.
    pub fn new(files: &[Rc<Source>], plan: Plan, flags: &Flags, host: Rc<dyn Host>) -> Result<Tested> {
        let dialect = match (flags.dialect, files.last()) {
            (None, Some(last)) => rules::extended_dialect(last)?,
            (chosen, _) => chosen.unwrap_or_else(Dialect::standard),
        };
        // The properties are about the strategy, so reduction is weak whatever the dialect's habit.
        let mut world =
            World { settings: Settings { strong: false, ..flags.settings_for(dialect) }, ..World::new(dialect) };
        files.iter().try_for_each(|file| rules::extend(&mut world, file).map(drop))?;
        let first = world.settings.strategy;
        let has_both = world.rules.additions().last().is_none_or(|file| file.tells_strategies_apart)
            && flags.settings.iter().all(|(setting, _)| setting.name != "strategy");
        let others = [Strategy::Name, Strategy::Value].into_iter().filter(|other| has_both && *other != first);
        let watch = Watch { clock: Some(host), ..Watch::default() };
        let (mut budget, mut reports) = (Budget::new(world.settings.allowance, watch), Vec::new());
        for strategy in [first].into_iter().chain(others) {
            world.settings.strategy = strategy;
            reports.push((strategy, ruletest::test(&world, plan, &mut budget)?));
        }
        Ok(Tested { world, plan, reports })
    }

    pub fn dialect(&self) -> &str {
        &self.world.dialect().name
    }

    pub fn file(&self) -> Option<&str> {
        self.world.rules.additions().last().map(|file| file.source.name.as_str())
    }

    pub fn warnings(&self) -> &[String] {
        self.world.rules.additions().last().map_or(&[], |file| &file.warnings)
    }

    /// `implied` is the format if no flag gives one.
    pub fn rendered(&self, screen: Screen, implied: Option<Format>) -> Result<String> {
        let (name, seed) = (self.file().unwrap_or(self.dialect()), self.plan.seed);
        let documents = self.reports.iter().flat_map(|(strategy, report)| {
            let (terms, strategy) = (counted(report.terms, "well-typed term"), strategy.name());
            report.documents(&format!("{name} by {strategy}: {terms} from seed {seed}"), &self.world.syntax)
        });
        let options = screen.render_options(&self.world.settings);
        publish::render(
            &documents.collect::<Vec<_>>(),
            &RenderOptions { format: options.format.or(implied), ..options },
        )
    }
}
