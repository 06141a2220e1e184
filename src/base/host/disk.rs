//! The host that a session has unless it is given another. No other file of the core touches the file system.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::Host;
use crate::base::limits::FILE_BYTES;

/// Reads the machine's files, and writes none.
pub struct DiskHost;

impl Host for DiskHost {
    /// It reads no further than the size limit, so a device cannot hang it.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Windows would only say that access is denied.
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        dunce::canonicalize(path).ok()
    }

    fn home(&self) -> Option<PathBuf> {
        std::env::home_dir()
    }
}
