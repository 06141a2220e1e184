//! A host whose files are texts in memory.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Host, without_dots};

/// A [`Host`] with no files but those that it is given as text. Its clones share them, so a file can be added or
/// changed while a session runs.
///
/// ```
/// use abstype::{MemoryHost, Session};
///
/// let files = MemoryHost::new();
/// files.insert("shapes.sess", "define area w h = w * h");
/// let mut session = Session::with_host(files.clone());
/// assert_eq!(session.run(":load shapes; area 2 3")[1].output(), "6 : number");
///
/// files.insert("shapes.sess", "define area w h = w * h / 2");
/// assert_eq!(session.run(":reload; area 2 3")[1].output(), "3 : number");
/// ```
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    files: Rc<RefCell<BTreeMap<PathBuf, String>>>,
}

impl MemoryHost {
    /// A host with no files.
    pub fn new() -> MemoryHost {
        MemoryHost::default()
    }

    /// Adds a session, a module or a rule file under this name, in place of any earlier one.
    pub fn insert(&self, path: impl AsRef<Path>, text: impl Into<String>) {
        self.files.borrow_mut().insert(without_dots(path.as_ref()), text.into());
    }
}

impl Host for MemoryHost {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let text = self.files.borrow().get(&without_dots(path)).cloned();
        text.map(String::into_bytes).ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}
