//! The program's host: the machine's files, which it may also write.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::base::host::{DiskHost, Host};
use crate::base::source::Diagnostic;
use crate::session::{Flags, Session};

pub struct ProgramHost;

/// A session that starts as the flags say.
pub fn session(flags: &Flags) -> Result<Session, Box<Diagnostic>> {
    Session::start(flags.clone(), Rc::new(ProgramHost))
}

impl Host for ProgramHost {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        DiskHost.read(path)
    }

    fn write(&self, path: &Path, text: &str) -> io::Result<()> {
        // Renaming over a link or a device would replace it, not what it stands for.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fs::write(&target, text);
        }
        // Renaming needs leave to write the folder only, so it would also replace a protected file.
        if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Unlike a private temporary file, this one gets the permissions of any new file.
        let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        draft.write_all(text.as_bytes())?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|problem| problem.error)
    }

    fn is_file(&self, path: &Path) -> bool {
        DiskHost.is_file(path)
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        DiskHost.canonical(path)
    }

    fn home(&self) -> Option<PathBuf> {
        DiskHost.home()
    }
}
