//! What a session starts from, and all that `:reset` forgets.

use std::path::PathBuf;
use std::rc::Rc;

use super::block::OpenBlock;
use super::files::Files;
use super::library::{self, Library};
use super::log::{Defined, Event, Log};
use super::setting::Setting;
use crate::base::error::Result;
use crate::base::settings::{Format, Settings};
use crate::base::source::Source;
use crate::engines::Engines;
use crate::notation::dialect::Dialect;
use crate::rules::{self, World};
use crate::term::globals::Checkpoint;

/// What the command line sets. It holds again after each `:dialect`.
#[derive(Clone, Default)]
pub struct Flags {
    pub dialect: Option<&'static Dialect>,
    /// Each with a value that it accepts.
    pub settings: Vec<(&'static Setting, String)>,
    pub extensions: Vec<PathBuf>,
    pub no_prelude: bool,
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

pub(super) struct State {
    pub world: World,
    pub engines: Engines,
    pub library: Library,
    pub log: Log,
    pub block: Option<OpenBlock>,
    /// About the rule files that flags added, which have no reply to say it in.
    pub warnings: Vec<String>,
}

/// How far the definitions and the log had come.
#[derive(Clone, Copy)]
pub(super) struct StateMark {
    globals: Checkpoint,
    entries: usize,
    messages: usize,
    /// The operations of the open block, if there was one.
    operations: Option<usize>,
}

impl State {
    /// Without `--dialect`, a session starts in the dialect that its first rule file extends.
    pub fn first(flags: &Flags, files: &mut Files) -> Result<State> {
        let dialect = match (flags.dialect, flags.extensions.first()) {
            (None, Some(path)) => rules::extended_dialect(&files.read(path)?)?,
            _ => flags.dialect(),
        };
        State::new(dialect, flags.settings_for(dialect), flags, files)
    }

    /// Empty contexts, but for the prelude and the extensions that the flags ask for.
    pub fn new(dialect: &'static Dialect, settings: Settings, flags: &Flags, files: &mut Files) -> Result<State> {
        let (engines, library, log, block, warnings) = Default::default();
        let mut state =
            State { world: World { settings, ..World::new(dialect) }, engines, library, log, block, warnings };
        for module in dialect.prelude.iter().chain(&dialect.implicit).filter(|_| !flags.no_prelude) {
            library::require(&mut state, &mut files.sources, module)?;
        }
        for path in &flags.extensions {
            let file = files.read(path)?;
            // A file for another dialect waits for that one, unless `--dialect` contradicts it, which is an error.
            if rules::extended_dialect(&file)?.name == dialect.name
                || flags.dialect.is_some_and(|own| own.name == dialect.name)
            {
                let added = state.extend(file)?;
                state.warnings.extend(added.lines().skip(1).map(str::to_owned));
            }
        }
        Ok(state)
    }

    /// Says what the file added. The same rules a second time change nothing, so a file may ask for what a flag has
    /// added already.
    pub fn extend(&mut self, file: Rc<Source>) -> Result<String> {
        let earlier = || self.log.extensions.iter().map(|(_, earlier)| earlier);
        if earlier().any(|earlier| earlier.text == file.text) {
            return Ok(String::new());
        }
        let is_changed = earlier().any(|earlier| earlier.path == file.path);
        let hint = is_changed.then(|| "`:reload` takes in a changed rule file".to_owned());
        let added = rules::extend(&mut self.world, &file).map_err(|error| error.hints(hint))?;
        self.log.push(Event::Extension(file), Defined::nothing_yet(&self.world.globals));
        Ok(added)
    }

    pub fn mark(&self) -> StateMark {
        let (entries, messages) = (self.log.entries.len(), self.log.messages.len());
        let operations = self.block.as_ref().map(OpenBlock::operations);
        StateMark { globals: self.world.globals.checkpoint(), entries, messages, operations }
    }

    /// Forgets the definitions and the terms since the mark.
    pub fn roll_back(&mut self, mark: StateMark) {
        self.world.globals.roll_back(mark.globals);
        self.log.entries.truncate(mark.entries);
        self.log.messages.truncate(mark.messages);
        self.engines = Engines::default();
        match (&mut self.block, mark.operations) {
            (Some(block), Some(operations)) => block.truncate(operations),
            _ => (self.block, self.world.open_type) = (None, None),
        }
    }
}
