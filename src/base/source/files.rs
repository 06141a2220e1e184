//! Reads and writes whole files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::base::error::{Code, Error, Result};
use crate::base::limits::FILE_BYTES;

/// The decoded text of a file. It is read no further than the size limit, so a device cannot hang us.
pub fn read(path: &Path) -> Result<String> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|problem| Error::new(Code::Scope, format!("cannot read {name}: {}", reason(&problem))))?;
    check_size(&name, bytes.len())?;
    super::decode(&name, &bytes)
}

/// The path with `extension`, if it lacks one and only that names a file.
pub fn completed(path: PathBuf, extension: &str) -> PathBuf {
    let longer = path.with_extension(extension);
    if path.extension().is_none() && !path.is_file() && longer.is_file() { longer } else { path }
}

/// Whether both paths lead to one regular file. A device such as `/dev/stdout` is not replaced by writing to it.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| one.is_file() && other.canonicalize().is_ok_and(|other| one == other))
}

pub(super) fn check_size(name: &str, bytes: usize) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Error::limit(format!("{name} is larger than {} MiB", FILE_BYTES >> 20))
            .hint("split it into files that `:load` one another"));
    }
    Ok(())
}

/// Replaces the file whole or not at all.
pub fn write_atomically(path: &Path, text: &str) -> Result<()> {
    replace(path, text)
        .map_err(|problem| Error::new(Code::Scope, format!("cannot write {}: {}", path.display(), reason(&problem))))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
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

fn reason(problem: &io::Error) -> String {
    match problem.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => problem.to_string(),
    }
}
