//! What a session starts from, and all that `:reset` forgets.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::Session;
use super::library::Library;
use super::load::Journal;
use super::log::Log;
use super::setting::Setting;
use crate::base::error::Result;
use crate::base::settings::{Format, Settings};
use crate::engines::Engines;
use crate::notation::dialect::Dialect;
use crate::rules;
use crate::rules::World;
use crate::term::{Symbol, Term};

/// What the command line sets. It holds again after each `:dialect`.
#[derive(Clone, Default)]
pub struct Flags {
    pub dialect: Option<&'static Dialect>,
    /// Each with a value that it accepts.
    pub settings: Vec<(&'static Setting, String)>,
    pub extensions: Vec<PathBuf>,
    pub no_prelude: bool,
}

pub(super) struct State {
    pub world: World,
    pub engines: Engines,
    /// The contexts that `:let` has named.
    pub abbreviations: FxHashMap<Symbol, Term>,
    pub library: Library,
    pub log: Log,
    /// About the rule files that flags added, which have no reply to say it in.
    warnings: Vec<String>,
}

impl Flags {
    pub fn format(&self) -> Option<Format> {
        self.settings_for(self.dialect()).format
    }

    pub(super) fn dialect(&self) -> &'static Dialect {
        self.dialect.unwrap_or_else(Dialect::standard)
    }

    pub(super) fn settings_for(&self, dialect: &Dialect) -> Settings {
        self.over(dialect.settings(), dialect)
    }

    pub(super) fn over(&self, mut settings: Settings, dialect: &Dialect) -> Settings {
        for (setting, value) in &self.settings {
            setting.set(&mut settings, dialect, value).expect("a flag is checked when it is read");
        }
        settings
    }
}

impl State {
    pub fn new(dialect: &'static Dialect, settings: Settings) -> State {
        State {
            world: World { settings, ..World::new(dialect) },
            engines: Engines::default(),
            abbreviations: FxHashMap::default(),
            library: Library::default(),
            log: Log::default(),
            warnings: Vec::new(),
        }
    }
}

impl Session {
    /// What the host should say of the rule files in its flags, a line each.
    pub(crate) fn warnings(&self) -> String {
        self.state.warnings.join("\n")
    }

    /// Starts from empty contexts, and gives back the state that was left.
    pub(super) fn start_over(&mut self, dialect: &'static Dialect, settings: Settings) -> Result<State> {
        let left = std::mem::replace(&mut self.state, State::new(dialect, settings));
        match self.furnish() {
            Ok(()) => Ok(left),
            Err(error) => {
                self.state = left;
                Err(error)
            }
        }
    }

    /// Gives an empty state its prelude, and the extensions that flags ask for.
    fn furnish(&mut self) -> Result<()> {
        if !self.flags.no_prelude {
            self.world().dialect().prelude.iter().try_for_each(|module| self.require(module))?;
        }
        for path in self.flags.extensions.clone() {
            let (file, here) = (self.add_file(&path)?, self.world().dialect());
            // A file for another dialect waits for that one, unless `--dialect` contradicts it, which is an error.
            if rules::extended_dialect(&file)?.name == here.name
                || self.flags.dialect.is_some_and(|own| own.name == here.name)
            {
                let added = self.extend_with(file)?.output;
                self.state.warnings.extend(added.lines().skip(1).map(str::to_owned));
            }
        }
        Ok(())
    }

    /// Without `--dialect`, a session starts in the dialect that its first rule file extends.
    pub(super) fn start(&mut self) -> Result<()> {
        if let (None, Some(path)) = (self.flags.dialect, self.flags.extensions.first().cloned()) {
            let dialect = rules::extended_dialect(&self.add_file(&path)?)?;
            self.state = State::new(dialect, self.flags.settings_for(dialect));
            self.journal = Journal::from(&self.state);
        }
        self.furnish()
    }
}
