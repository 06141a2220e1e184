//! The files that are built into the program: dialects, rules and the standard library.

use include_dir::{Dir, include_dir};

pub struct Folder {
    files: Dir<'static>,
    extension: &'static str,
}

pub static DIALECTS: Folder = Folder { files: include_dir!("$CARGO_MANIFEST_DIR/spec/dialects"), extension: "ron" };
pub static RULES: Folder = Folder { files: include_dir!("$CARGO_MANIFEST_DIR/spec/rules"), extension: "ron" };
pub static PRELUDE: Folder = Folder { files: include_dir!("$CARGO_MANIFEST_DIR/prelude"), extension: "sess" };

impl Folder {
    /// The text of the file with this name, less its extension.
    pub fn get(&'static self, name: &str) -> Option<&'static str> {
        self.files.get_file(format!("{name}.{}", self.extension))?.contents_utf8()
    }

    /// As [`get`](Folder::get), in the folder `implicit`.
    pub fn get_implicit(&'static self, name: &str) -> Option<&'static str> {
        self.get(&format!("implicit/{name}"))
    }

    pub fn names(&'static self) -> Vec<&'static str> {
        let paths = self.files.files().map(|file| file.path());
        let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == self.extension));
        let mut names: Vec<_> = paths.filter_map(|path| path.file_stem()?.to_str()).collect();
        names.sort_unstable();
        names
    }
}
