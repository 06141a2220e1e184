//! `:load`, `:extend` and `:reload`.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::library::module_named;
use super::log::{Defined, Event, MessageText};
use super::state::State;
use super::{Access, Answer, Session};
use crate::base::embedded::PRELUDE;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::base::wording::{closest, series};
use crate::notation::MessageReader;
use crate::notation::dialect::Dialect;
use crate::rules;

/// What `:reload` does again: the messages since the last reset that change the session, with each `:load` as it stands.
pub struct Journal {
    dialect: &'static Dialect,
    settings: Settings,
    messages: Vec<MessageText>,
    /// The files that those messages load, which must all be readable before anything is forgotten.
    files: Vec<PathBuf>,
}

impl From<&State> for Journal {
    fn from(State { world, .. }: &State) -> Journal {
        Journal { dialect: world.dialect(), settings: world.settings.clone(), messages: Vec::new(), files: Vec::new() }
    }
}

impl Session {
    /// Notes a message for `:reload`, unless it will be read again from its file.
    pub(super) fn remember(&mut self, written: &MessageText) {
        if self.access != Access::Loaded {
            self.journal.messages.push(written.clone());
        }
    }

    pub(super) fn load(&mut self, name: &str, written: &MessageText) -> Result<Answer> {
        if let Some(module) = module_named(name) {
            return self.load_module(module);
        }
        let path = locate(name, "sess", written);
        self.refuse_cycle(&path)?;
        let source = self.add_file(&path).map_err(|error| {
            let module = closest(name, PRELUDE.names());
            error.hints(module.map(|module| format!("did you mean the library module `{module}`?")))
        })?;
        let access = std::mem::replace(&mut self.access, Access::Loaded);
        if access != Access::Loaded {
            self.journal.files.push(path.clone());
        }
        self.open_files.push(path);
        let (mut reader, mut before, mut all) = (MessageReader::new(source.clone()), None, Answer::default());
        while let Some(read) = reader.next(&self.world().syntax) {
            all.add_line(&self.echo(&source, before.replace(read.span), read.span));
            let answer = deep(|| self.answer(&source, read));
            let stops = answer.quits || self.watch.interrupt.load(Ordering::Relaxed);
            all.absorb(answer);
            if stops {
                break;
            }
        }
        self.open_files.pop();
        self.access = access;
        Ok(all)
    }

    fn refuse_cycle(&self, path: &Path) -> Result<()> {
        let Ok(identity) = path.canonicalize() else { return Ok(()) };
        let is_same = |open: &PathBuf| open.canonicalize().is_ok_and(|open| open == identity);
        let Some(first) = self.open_files.iter().position(is_same) else { return Ok(()) };
        let through = match &self.open_files[first + 1..] {
            [] => String::new(),
            others => format!(", through {}", series(others.iter().map(|other| other.display()), "and")),
        };
        Err(Error::new(Code::Loop, format!("{} loads itself{through}", self.open_files[first].display())))
    }

    pub(super) fn extend(&mut self, path: &Path) -> Result<Answer> {
        let source = self.add_file(path)?;
        self.extend_with(source)
    }

    /// The same rules a second time change nothing, so a file may ask for what a flag has added already.
    pub(super) fn extend_with(&mut self, file: Rc<Source>) -> Result<Answer> {
        let earlier = || self.state.log.extensions.iter().map(|(_, earlier)| earlier);
        if earlier().any(|earlier| earlier.text == file.text) {
            return Ok(Answer::default());
        }
        let hint = earlier()
            .any(|earlier| earlier.path == file.path)
            .then(|| "`:reload` takes in a changed rule file".to_owned());
        let added = rules::extend(&mut self.state.world, &file).map_err(|error| error.hints(hint))?;
        self.state.log.push(Event::Extension(file), Defined::nothing_yet(&self.state.world.globals));
        Ok(Answer::text(added))
    }

    /// A message that fails this time stays in the journal, so that mending a file brings back what was built on it.
    pub(super) fn reload(&mut self) -> Result<Answer> {
        if self.access == Access::Loaded {
            return Err(Error::new(Code::Loop, "`:reload` in a loaded file would load that file again"));
        }
        self.journal.files.iter().try_for_each(|path| crate::base::source::read(path).map(drop))?;
        let left = self.start_over(self.journal.dialect, self.journal.settings.clone())?;
        let (access, mut all) = (std::mem::replace(&mut self.access, Access::Loaded), Answer::default());
        for MessageText { source, span } in self.journal.messages.clone() {
            let mut reader = MessageReader::over(source.clone(), source.range(span));
            let Some(read) = reader.next(&self.world().syntax) else { continue };
            let answer = self.answer(&source, read);
            let is_load = source.slice(span).starts_with(":load");
            all.absorb(if is_load { answer } else { Answer { errors: answer.errors, ..Answer::default() } });
            if self.watch.interrupt.load(Ordering::Relaxed) {
                (self.state, all) = (left, Answer::failed(Error::limit("interrupted; nothing was reloaded")));
                break;
            }
        }
        self.access = access;
        Ok(all)
    }
}

/// The path that a message means by `name`, which is relative to the message's own file.
pub(super) fn resolve(name: &str, written: &MessageText) -> PathBuf {
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => written.source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(name),
    }
}

/// The file to read for `name`, which may lack its extension.
pub(super) fn locate(name: &str, extension: &str, written: &MessageText) -> PathBuf {
    crate::base::source::completed(resolve(name, written), extension)
}
