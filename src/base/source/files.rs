//! Whole files as text, through a host.

use std::io;
use std::path::{Path, PathBuf};

use crate::base::error::{Code, Error, Result};
use crate::base::host::Host;
use crate::base::limits::FILE_BYTES;

/// The decoded text of a file.
pub fn read(host: &dyn Host, path: &Path) -> Result<String> {
    let name = path.display().to_string();
    let bytes = host.read(path).map_err(|problem| failure("read", path, &problem))?;
    check_size(&name, bytes.len())?;
    super::decode(&name, &bytes)
}

pub fn write(host: &dyn Host, path: &Path, text: &str) -> Result<()> {
    host.write(path, text).map_err(|problem| failure("write", path, &problem))
}

/// The path with `extension`, if it lacks one and only that names a file.
pub fn completed(host: &dyn Host, path: PathBuf, extension: &str) -> PathBuf {
    let longer = path.with_extension(extension);
    if path.extension().is_none() && !host.is_file(&path) && host.is_file(&longer) { longer } else { path }
}

/// Whether both paths lead to one regular file. A device such as `/dev/stdout` is not replaced by writing to it.
pub fn is_same_file(host: &dyn Host, one: &Path, other: &Path) -> bool {
    host.canonical(one).is_some_and(|one| host.is_file(&one) && host.canonical(other) == Some(one))
}

pub(super) fn check_size(name: &str, bytes: usize) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Error::limit(format!("{name} is larger than {} MiB", FILE_BYTES >> 20))
            .hint("split it into files that `:load` one another"));
    }
    Ok(())
}

fn failure(verb: &str, path: &Path, problem: &io::Error) -> Error {
    Error::new(Code::Scope, format!("cannot {verb} {}: {}", path.display(), reason(problem)))
}

fn reason(problem: &io::Error) -> String {
    match problem.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => problem.to_string(),
    }
}
