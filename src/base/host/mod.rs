//! All that the core asks of the world outside it: files and a clock.

mod disk;
mod memory;

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

pub use disk::DiskHost;
pub use memory::MemoryHost;
use web_time::Instant;

/// Where a [`Session`](crate::Session) gets its files and the time. Only [`read`](Host::read) has to be written.
pub trait Host {
    /// The bytes of a file, in any of the encodings that the manual lists.
    ///
    /// # Errors
    ///
    /// If there is no such file, or it cannot be read.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Replaces a file, whole or not at all. Only `:save` and `:export` ask for it, and only at the prompt.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. Unless a host says otherwise, none can.
    fn write(&self, _path: &Path, _text: &str) -> io::Result<()> {
        Err(io::ErrorKind::ReadOnlyFilesystem.into())
    }

    /// Whether `path` names a file.
    fn is_file(&self, path: &Path) -> bool {
        self.read(path).is_ok()
    }

    /// The one name that all paths to a file or a folder share, or `None` if they lead nowhere.
    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        Some(without_dots(path))
    }

    /// The folder that `~/` stands for.
    fn home(&self) -> Option<PathBuf> {
        None
    }

    /// The time since some fixed moment, by which `:timeout` is measured.
    fn now(&self) -> Duration {
        static START: OnceLock<Instant> = OnceLock::new();
        START.get_or_init(Instant::now).elapsed()
    }
}

/// `a/c` for `./a/b/../c`.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir && plain.file_name().is_some() {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}
