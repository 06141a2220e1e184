//! The texts that a session has read, and the host that it gets more from.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::log::MessageText;
use crate::base::error::{Code, Error, Result};
use crate::base::host::Host;
use crate::base::source::{self, Source, Sources};
use crate::base::wording::series;

pub struct Files {
    pub host: Rc<dyn Host>,
    pub sources: Sources,
    /// The files being run, outermost first.
    pub(super) open: Vec<PathBuf>,
    /// During a `:reload`: the error of each file that could not be read, and whose earlier text stood in for it.
    pub(super) unreadable: Option<Vec<Error>>,
}

impl Files {
    pub fn new(host: Rc<dyn Host>) -> Files {
        Files { host, sources: Sources::default(), open: Vec::new(), unreadable: None }
    }

    pub fn text(&mut self, name: &str, text: &str) -> Result<Rc<Source>> {
        self.sources.add(name, None, text)
    }

    pub fn read(&mut self, path: &Path) -> Result<Rc<Source>> {
        match source::read(&*self.host, path) {
            Ok(text) => self.sources.add(&path.display().to_string(), Some(path.to_owned()), &text),
            Err(error) => self.earlier_text(|earlier| earlier == path, error),
        }
    }

    /// Reads the file that a message means by `name`, which may lack its extension.
    pub(super) fn read_named(&mut self, name: &str, extension: &str, written: &MessageText) -> Result<Rc<Source>> {
        let path = self.resolve(name, written);
        let longer = path.extension().is_none().then(|| path.with_extension(extension));
        self.read(&source::completed(&*self.host, path, extension))
            .or_else(|error| self.earlier_text(|earlier| Some(earlier) == longer.as_deref(), error))
    }

    /// The path that a message means by `name`, which is relative to the message's own file.
    pub(super) fn resolve(&self, name: &str, written: &MessageText) -> PathBuf {
        match (name.strip_prefix("~/"), self.host.home()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => written.source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(name),
        }
    }

    /// Results never replace a file that the session has read.
    pub fn refuse_to_replace(&self, path: &Path) -> Result<()> {
        self.refuse_to_replace_among(path, self.sources.files().map(|(own, _)| own))
    }

    pub(super) fn refuse_to_replace_among<'p>(
        &self,
        path: &Path,
        mut inputs: impl Iterator<Item = &'p Path>,
    ) -> Result<()> {
        if !inputs.any(|input| source::is_same_file(&*self.host, input, path)) {
            return Ok(());
        }
        let error = Error::new(Code::Scope, format!("this would replace {}, which is an input", path.display()));
        Err(error.hint("choose another name"))
    }

    pub(super) fn refuse_cycle(&self, path: &Path) -> Result<()> {
        let identity = |path: &Path| self.host.canonical(path).unwrap_or_else(|| path.to_owned());
        let Some(first) = self.open.iter().position(|open| identity(open) == identity(path)) else { return Ok(()) };
        let through = match &self.open[first + 1..] {
            [] => String::new(),
            others => format!(", through {}", series(others.iter().map(|other| other.display()), "and")),
        };
        Err(Error::new(Code::Loop, format!("{} loads itself{through}", self.open[first].display())))
    }

    fn earlier_text(&mut self, is_meant: impl Fn(&Path) -> bool, error: Error) -> Result<Rc<Source>> {
        let Some(unreadable) = &mut self.unreadable else { return Err(error) };
        let Some((_, earlier)) = self.sources.files().find(|(path, _)| is_meant(path)) else { return Err(error) };
        unreadable.push(error.hint("its text from before was used again"));
        Ok(earlier.clone())
    }
}
