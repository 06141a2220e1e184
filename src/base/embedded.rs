//! The files that are built into the program: dialects, rules and the standard library.

use include_dir::{Dir, include_dir};

pub struct Folder {
    files: Dir<'static>,
    extension: &'static str,
}

pub static DIALECTS: Folder = Folder { files: include_dir!("$CARGO_MANIFEST_DIR/spec/dialects"), extension: "ron" };
pub static RULES: Folder = Folder { files: include_dir!("$CARGO_MANIFEST_DIR/spec/rules"), extension: "lang" };
pub static JUDGMENTS: &str = include_str!("../../spec/rules/judgments.ron");
pub static LANGUAGES: Folder = Folder { files: include_dir!("$CARGO_MANIFEST_DIR/spec/languages"), extension: "lang" };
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

    /// With those in its folders, as `folder/name`.
    pub fn all_names(&'static self) -> Vec<&'static str> {
        let paths =
            self.files.files().chain(self.files.dirs().flat_map(Dir::files)).filter_map(|file| file.path().to_str());
        let mut names: Vec<_> = paths.filter_map(|path| path.strip_suffix(self.extension)?.strip_suffix('.')).collect();
        names.sort_unstable();
        names
    }

    pub fn names(&'static self) -> Vec<&'static str> {
        let paths = self.files.files().map(|file| file.path());
        let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == self.extension));
        let mut names: Vec<_> = paths.filter_map(|path| path.file_stem()?.to_str()).collect();
        names.sort_unstable();
        names
    }
}
