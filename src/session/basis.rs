//! What `:dialect` names: a built-in dialect, a shipped language or a language file, with all that it extends.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::files::Files;
use super::log::MessageText;
use crate::base::embedded::LANGUAGES;
use crate::base::error::{Code, Error, Result};
use crate::base::settings::Settings;
use crate::base::source::{self, Source};
use crate::base::wording::{did_you_mean, quoted, series};
use crate::notation::Lexeme;
use crate::notation::dialect::Dialect;
use crate::rules::language::Language;
use crate::rules::{self, LanguageFile, World};

pub const EXTENSION: &str = "lang";
/// The folder of the shipped languages that say again, from nothing, what a dialect says.
const RESTATED: &str = "restated/";
const MOST_FILES: usize = 100;

#[derive(Clone)]
pub struct Basis {
    /// As `:dialect` takes it.
    pub name: String,
    pub path: Option<PathBuf>,
    /// Blank, unless the files only add to a built-in dialect.
    pub dialect: &'static Dialect,
    /// The built-in dialect that the first file extends, even if it has had to be restated.
    root: Option<&'static Dialect>,
    /// Each after those that it extends.
    pub files: Vec<Rc<Source>>,
}

/// Those of the dialects, and then of the shipped languages.
pub fn names() -> impl Iterator<Item = &'static str> {
    dialect_names().chain(shipped_names())
}

pub fn dialect_names() -> impl Iterator<Item = &'static str> {
    Dialect::all().iter().map(|dialect| dialect.name.as_str())
}

pub fn shipped_names() -> impl Iterator<Item = &'static str> {
    LANGUAGES.all_names().into_iter()
}

/// A line for each shipped language.
pub fn catalogue() -> impl Iterator<Item = String> {
    shipped_names().map(|name| format!("{name:24}{}", summary(name)))
}

/// The first sentence of a shipped language's file.
fn summary(name: &str) -> &'static str {
    let line = LANGUAGES.get(name).and_then(|text| text.lines().next()?.strip_prefix("-- ")).unwrap_or_default();
    line.split(". ").next().unwrap_or(line).trim_end_matches('.')
}

impl Basis {
    pub fn of_dialect(dialect: &'static Dialect) -> Basis {
        Basis { name: dialect.name.clone(), path: None, dialect, root: Some(dialect), files: Vec::new() }
    }

    /// A path is relative to the file of the message that has it.
    pub fn named(name: &str, written: Option<&MessageText>, files: &mut Files) -> Result<Basis> {
        let path = written.map_or_else(|| PathBuf::from(name), |written| files.resolve(name, written));
        Basis::find(name, path, files, &mut Vec::new())
    }

    /// The file and what it extends. A RON rule file extends a dialect.
    pub fn of_file(file: Rc<Source>, files: &mut Files) -> Result<Basis> {
        Basis::under(file, files, &mut Vec::new())
    }

    /// As the files are now.
    pub fn read_again(&self, files: &mut Files) -> Result<Basis> {
        self.path.as_ref().map_or(Ok(self.clone()), |path| Basis::of_file(files.read(path)?, files))
    }

    /// A user's file comes before a shipped language, so that shipping another breaks nothing.
    fn find(name: &str, path: PathBuf, files: &mut Files, open: &mut Vec<Rc<Source>>) -> Result<Basis> {
        if let Some(dialect) = Dialect::named(&name.to_lowercase()) {
            return Ok(Basis::of_dialect(dialect));
        }
        let is_shipped = open.last().is_some_and(|file| {
            file.path.is_none() && file.name.strip_suffix(".lang").is_some_and(|own| LANGUAGES.get(own).is_some())
        });
        // The parts that languages share lie a folder deeper, and are not listed.
        let shipped =
            LANGUAGES.get(name).map(|_| name).or_else(|| shipped_names().find(|own| own.eq_ignore_ascii_case(name)));
        let read = (!is_shipped).then(|| files.read(&source::completed(&*files.host, path, EXTENSION)));
        match (read, shipped) {
            (Some(Ok(file)), _) => Basis::under(file, files, open),
            (_, Some(own)) => {
                Ok(Basis { name: own.to_owned(), ..Basis::under(shipped_file(own, files)?, files, open)? })
            }
            (Some(Err(error)), _) if Path::new(name).extension().is_some() => Err(error),
            _ => {
                let error = Error::syntax(format!(
                    "expected {} for `dialect`, found `{name}`",
                    series(dialect_names().map(quoted).chain(["a language".to_owned()]), "or")
                ));
                Err(error.hint(did_you_mean(name, names()).unwrap_or_else(|| {
                    "`:help dialect` lists the shipped languages, and a file's name ends in `.lang`".to_owned()
                })))
            }
        }
    }

    fn under(file: Rc<Source>, files: &mut Files, open: &mut Vec<Rc<Source>>) -> Result<Basis> {
        let mut basis = Basis {
            name: file.name.clone(),
            path: file.path.clone(),
            dialect: Dialect::blank(),
            root: None,
            files: Vec::new(),
        };
        if !rules::is_language_file(&file) {
            let dialect = rules::extended_dialect(&file)?;
            return Ok(Basis { dialect, root: Some(dialect), files: vec![file], ..basis });
        }
        let parents = LanguageFile::read(&file)?.extends.map_or_else(Vec::new, |all| all.split(Lexeme::Comma));
        if open.iter().any(|earlier| earlier.text == file.text) || open.len() == MOST_FILES {
            return Err(Error::new(Code::Loop, format!("{} extends itself", file.name)));
        }
        open.push(file.clone());
        for parent in parents {
            let (name, folder) =
                (parent.text.trim_matches('"'), file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")));
            let found = Basis::find(name, folder.join(name), files, open).map_err(|error| error.at(parent.span))?;
            basis = basis.with(&found, files).map_err(|error| error.at(parent.span))?;
        }
        open.pop();
        let own = Basis { files: vec![file], root: None, dialect: Dialect::blank(), ..basis.clone() };
        basis.with(&own, files)
    }

    /// With the files of `other` that it lacks.
    pub fn with(&self, other: &Basis, files: &mut Files) -> Result<Basis> {
        if self.root.zip(other.root).is_some_and(|(mine, theirs)| mine.name != theirs.name) {
            return Err(Error::syntax("the files that this extends build on different dialects"));
        }
        let mut all = self.clone();
        if all.root.is_none() && all.files.is_empty() {
            (all.root, all.dialect) = (other.root, other.root.unwrap_or(all.dialect));
        }
        for file in &other.files {
            all.files.extend(all.files.iter().all(|own| own.text != file.text).then(|| file.clone()));
        }
        if all.files.len() > MOST_FILES {
            return Err(Error::limit(format!("a language may be made of at most {MOST_FILES} files")));
        }
        if all.is_language() {
            return Ok(all);
        }
        for file in all.files.clone().iter().filter(|file| rules::is_language_file(file)) {
            let read = LanguageFile::read(file)?;
            let Some(beyond) = read.beyond_a_dialect() else { continue };
            let restated = format!("{RESTATED}{}", all.dialect.name);
            let (Some(_), true) =
                (LANGUAGES.get(&restated), all.files.iter().all(|file| rules::is_language_file(file)))
            else {
                let error = Error::syntax(format!(
                    "the dialect `{}` has no room for a new sort, judgment or function",
                    all.dialect.name
                ))
                .at(beyond.span);
                return Err(error
                    .hint("an extension adds to the types τ, the terms M and the values V")
                    .hint("for more, extend a shipped language; `:help dialect` lists them"));
            };
            let first = shipped_file(&restated, files)?;
            all.files.retain(|file| file.text != first.text);
            all.files.insert(0, first);
            return Ok(Basis { dialect: Dialect::blank(), ..all });
        }
        Ok(all)
    }

    pub fn is_language(&self) -> bool {
        self.dialect.name.is_empty()
    }

    /// Whether `:extend` can add it to a session with this basis. A file that extends nothing can be added to any language.
    pub fn builds_on(&self, session: &Basis) -> bool {
        match self.root {
            Some(root) => session.root.is_some_and(|own| own.name == root.name),
            None => {
                session.is_language()
                    && (self.files.len() == 1 || session.files.iter().any(|own| own.text == self.files[0].text))
            }
        }
    }

    /// The error for an `:extend` of it in a session that it does not build on.
    pub fn misplaced(&self, session: &Basis) -> Error {
        let (file, first) = (&self.files[self.files.len() - 1], &self.files[0]);
        let shipped = first.name.strip_suffix(".lang").filter(|_| first.path.is_none());
        let root = self.root.map_or(shipped.unwrap_or(&first.name), |root| &root.name);
        let at = file.text.find(root).map_or(0..0, |at| at..at + root.len());
        let message = match self.root.is_none() && self.files.len() == 1 {
            true => "this file extends nothing, so it is a language of its own".to_owned(),
            false => format!("this file extends `{root}`, but the session's dialect is `{}`", session.name),
        };
        Error::syntax(message).at(file.span(at.start, at.end)).hint(format!("`:dialect {root}` selects it"))
    }

    /// The basis in which a session starts that is only told to extend by this one.
    pub fn beneath(&self) -> Basis {
        self.root.map_or_else(|| self.clone(), Basis::of_dialect)
    }

    /// With nothing defined.
    pub fn world(&self, settings: Settings) -> Result<World> {
        if self.is_language() {
            let files = self.files.iter().map(|file| LanguageFile::read(file).map(Rc::new)).collect::<Result<_>>()?;
            return Ok(World { settings, ..World::of_language(Language::new(files)?) });
        }
        let mut world = World { settings, ..World::new(self.dialect) };
        self.files.iter().try_for_each(|file| rules::extend(&mut world, file).map(drop))?;
        Ok(world)
    }
}

fn shipped_file(name: &str, files: &mut Files) -> Result<Rc<Source>> {
    files.text(&format!("{name}.{EXTENSION}"), LANGUAGES.get(name).unwrap_or_default())
}
