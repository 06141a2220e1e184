//! What a session starts from, and all that `:reset` forgets.

use std::path::PathBuf;
use std::rc::Rc;

use super::basis::Basis;
use super::block::OpenBlock;
use super::files::Files;
use super::laws::StatedLaw;
use super::library::{self, Library};
use super::log::MessageText;
use super::log::{Defined, Event, Log};
use super::setting::Setting;
use super::{define, directives};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::settings::{Format, Settings};
use crate::base::source::Source;
use crate::base::wording::counted;
use crate::engines::Engines;
use crate::notation::MessageReader;
use crate::notation::dialect::Dialect;
use crate::rules::{self, World};
use crate::term::globals::Checkpoint;

/// What the command line sets. It holds again after each `:dialect`.
#[derive(Clone, Default)]
pub struct Flags {
    /// As `:dialect` takes it.
    pub dialect: Option<String>,
    /// Each with a value that it accepts.
    pub settings: Vec<(&'static Setting, String)>,
    pub extensions: Vec<PathBuf>,
    pub no_prelude: bool,
}

impl Flags {
    pub fn format(&self) -> Option<Format> {
        self.settings_for(Dialect::standard()).format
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
    pub basis: Basis,
    /// With the files that `:extend` has added.
    extended: Basis,
    pub world: World,
    pub engines: Engines,
    pub library: Library,
    pub log: Log,
    pub laws: Vec<StatedLaw>,
    pub block: Option<OpenBlock>,
    /// About the files that the session started with.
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
    /// Without `--dialect`, a session starts in what its first rule file extends.
    pub fn first(flags: &Flags, files: &mut Files) -> Result<State> {
        let basis = match (&flags.dialect, flags.extensions.first()) {
            (Some(name), _) => Basis::named(name, None, files)?,
            (None, Some(path)) => Basis::of_file(files.read(path)?, files)?.beneath(),
            (None, None) => Basis::of_dialect(Dialect::standard()),
        };
        let settings = flags.settings_for(basis.dialect);
        State::new(basis, settings, flags, files)
    }

    /// Empty contexts, but for the prelude and the extensions that the flags ask for.
    pub fn new(basis: Basis, settings: Settings, flags: &Flags, files: &mut Files) -> Result<State> {
        let (dialect, (engines, library, log, block, warnings)) = (basis.dialect, Default::default());
        // The library is read before any file can take one of its names for a keyword.
        let world =
            if basis.is_language() { basis.world(settings)? } else { World { settings, ..World::new(dialect) } };
        let mut state =
            State { extended: basis.clone(), basis, world, engines, library, log, laws: Vec::new(), block, warnings };
        for module in dialect.prelude.iter().chain(&dialect.implicit).filter(|_| !flags.no_prelude) {
            library::require(&mut state, &mut files.sources, module)?;
        }
        match &state.world.rules.language {
            Some(language) => state.warnings.clone_from(&language.warnings),
            None => {
                for file in &state.basis.files {
                    state.warnings.extend(rules::extend(&mut state.world, file)?.lines().skip(1).map(str::to_owned));
                }
            }
        }
        for path in &flags.extensions {
            let file = files.read(path)?;
            // A file for another dialect waits for that one, unless `--dialect` contradicts it, which is an error.
            if Basis::of_file(file.clone(), files)?.builds_on(&state.basis)
                || flags.dialect.as_ref() == Some(&state.basis.name)
            {
                let added = state.extend(file, files)?;
                state.warnings.extend(added.lines().skip(1).map(str::to_owned));
            }
        }
        Ok(state)
    }

    /// Says what the file added. The same rules a second time change nothing, so a file may ask for what a flag has
    /// added already.
    pub fn extend(&mut self, file: Rc<Source>, files: &mut Files) -> Result<String> {
        if self.extended.files.iter().any(|earlier| earlier.text == file.text) {
            return Ok(String::new());
        }
        let is_changed = self.extended.files.iter().any(|earlier| earlier.path.is_some() && earlier.path == file.path);
        let hint = is_changed.then(|| "`:reload` takes in a changed rule file".to_owned());
        let added = self.add(&file, files).map_err(|error| error.hints(hint))?;
        self.log.push(Event::Extension(file), Defined::nothing_yet(&self.world.globals));
        Ok(added)
    }

    fn add(&mut self, file: &Rc<Source>, files: &mut Files) -> Result<String> {
        let own = Basis::of_file(file.clone(), files)?;
        if !own.builds_on(&self.extended) || self.extended.is_language() && !rules::is_language_file(file) {
            return Err(own.misplaced(&self.basis));
        }
        let extended = self.extended.with(&own, files)?;
        let mut said = Vec::new();
        if extended.is_language() {
            said = self.restart(&extended, file)?;
        } else {
            for file in &extended.files[self.extended.files.len()..] {
                said.push(rules::extend(&mut self.world, file)?);
                self.extended.files.push(file.clone());
            }
        }
        self.extended = extended;
        Ok(said.join("\n"))
    }

    /// A larger grammar makes other terms of the same texts, so the definitions are read again.
    fn restart(&mut self, basis: &Basis, file: &Source) -> Result<Vec<String>> {
        let earlier = std::mem::replace(&mut self.world, World::new(basis.dialect));
        let replayed = basis.world(earlier.settings.clone()).and_then(|world| {
            self.world = world;
            for entry in self.log.entries.clone() {
                let Event::Definition(MessageText { source, span }, _) = entry.event else { continue };
                let mut reader = MessageReader::over(source.clone(), source.range(span), directives::form_of);
                if let Some(read) = reader.next(&self.world.syntax, &self.world.globals) {
                    let declared = read.message.and_then(|message| define::declare(self, &message, &Budget::default()));
                    declared.map_err(|error| {
                        error.hint(format!("this definition does not read with {} added; extend first", file.name))
                    })?;
                }
            }
            Ok(())
        });
        if let Err(error) = replayed {
            self.world = earlier;
            return Err(error);
        }
        let language = self.world.rules.language.as_ref().expect("it is a language");
        let own = language.files.last().map_or(0, |last| last.rules.len());
        Ok([format!("{} adds {}", file.name, counted(own, "rule"))]
            .into_iter()
            .chain(language.warnings.clone())
            .collect())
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
