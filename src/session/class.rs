//! The files that a class hands in, as a folder or a zip from Moodle or Canvas, sorted by student.

use std::io::{Cursor, Read};
use std::path::PathBuf;

use crate::base::error::{Code, Error, Result};
use crate::base::limits::FILE_BYTES;
use crate::base::source::{has_extension, printable};

const MOST_FILES: usize = 10_000;
/// Of all that one archive unpacks to, the archives within it included.
const MOST_BYTES: usize = 256 << 20;
/// A class's archive may hold each student's.
const DEEPEST_ARCHIVE: usize = 2;
/// These hold no text that could be checked, and are not opened.
const NOT_TEXT: [&str; 24] = [
    "pdf",
    "doc",
    "docx",
    "odt",
    "pages",
    "rtf",
    "png",
    "jpg",
    "jpeg",
    "gif",
    "heic",
    "webp",
    "svg",
    "rar",
    "7z",
    "gz",
    "aux",
    "log",
    "out",
    "toc",
    "fls",
    "fdb_latexmk",
    "sty",
    "lang",
];

pub struct HandedIn {
    /// Its path, which may go through an archive.
    pub name: String,
    pub content: Content,
    /// Whether it was asked for by name, and so counts whatever it holds.
    pub is_named: bool,
}

pub enum Content {
    OnHost(PathBuf),
    Bytes(Vec<u8>),
    Unread(Error),
}

/// A student, or a file whose name does not say whose it is.
#[derive(Default)]
pub struct Submission {
    /// The file, or the folder of a student's files.
    pub place: String,
    pub student: Option<Student>,
    pub files: Vec<HandedIn>,
}

#[derive(Clone, PartialEq, serde::Serialize)]
pub struct Student {
    pub name: String,
    pub id: String,
    pub late: bool,
}

pub fn is_archive(name: &str) -> bool {
    has_extension(name, &["zip"])
}

impl HandedIn {
    /// Whether it holds no work for sure, going by its name.
    pub fn is_no_text(name: &str) -> bool {
        let last = name.rsplit(['/', '\\']).next().unwrap_or(name);
        has_extension(name, &NOT_TEXT) || last.starts_with('.') || name.contains("__MACOSX")
    }

    /// Whether it is a submission even if nothing in it can be read.
    pub fn counts(&self) -> bool {
        self.is_named || has_extension(&self.name, &["deriv"]) || self.name.to_lowercase().contains(".deriv.")
    }
}

/// The files of a zip. They stay in memory, so their paths are only names.
pub fn unpack(name: &str, bytes: &[u8]) -> Result<Vec<HandedIn>> {
    let mut files = Vec::new();
    unpack_into(name, bytes, 1, &mut MOST_BYTES.clone(), &mut files)?;
    files.sort_by(|one, other| one.name.cmp(&other.name));
    Ok(files)
}

fn unpack_into(name: &str, bytes: &[u8], depth: usize, room: &mut usize, files: &mut Vec<HandedIn>) -> Result<()> {
    let unreadable = |name: &str, problem: &dyn std::fmt::Display| {
        Error::new(Code::Scope, printable(&format!("cannot read {name}: {problem}")))
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|problem| unreadable(name, &problem))?;
    if files.len() + archive.len() > MOST_FILES {
        return Err(Error::limit(format!("{name} holds more than 10,000 files")));
    }
    for index in 0..archive.len() {
        let own = archive
            .by_index_raw(index)
            .map(|entry| entry.name_raw().to_vec())
            .map_err(|problem| unreadable(name, &problem))?;
        let name = printable(&format!("{name}/{}", String::from_utf8_lossy(&own).replace(['\\', '\n'], "/")));
        if name.ends_with('/') {
            continue;
        }
        let (mut bytes, most) = (Vec::new(), FILE_BYTES.min(*room));
        // What the archive says of a size is not trusted.
        let read = match HandedIn::is_no_text(&name) {
            true => Ok(0),
            false => archive
                .by_index(index)
                .map_err(std::io::Error::other)
                .and_then(|entry| entry.take(most as u64 + 1).read_to_end(&mut bytes)),
        };
        *room = room.saturating_sub(bytes.len());
        let content = match read {
            Err(problem) => Content::Unread(unreadable(&name, &problem)),
            Ok(size) if size > most && most < FILE_BYTES => {
                return Err(Error::limit("the archive unpacks to more than 256 MiB"));
            }
            Ok(size) if size > most => {
                Content::Unread(Error::limit(format!("{name} is larger than {} MiB", FILE_BYTES >> 20)))
            }
            Ok(_) if is_archive(&name) && depth < DEEPEST_ARCHIVE => {
                match unpack_into(&name, &bytes, depth + 1, room, files) {
                    Ok(()) => continue,
                    Err(error) => Content::Unread(error),
                }
            }
            Ok(_) => Content::Bytes(bytes),
        };
        files.push(HandedIn { name, content, is_named: false });
    }
    Ok(())
}

/// In the order of their first files.
pub fn submissions(files: Vec<HandedIn>) -> Vec<Submission> {
    let (mut all, mut places) = (Vec::<Submission>::new(), rustc_hash::FxHashMap::default());
    for file in files {
        let (place, student) =
            owner(&file.name).map_or((file.name.clone(), None), |(place, student)| (place.to_owned(), Some(student)));
        let at = student
            .as_ref()
            .map_or(all.len(), |own| *places.entry((own.name.clone(), own.id.clone())).or_insert(all.len()));
        all.extend((at == all.len()).then(|| Submission { place, student: student.clone(), files: Vec::new() }));
        all[at].student.iter_mut().for_each(|known| known.late |= student.as_ref().is_some_and(|own| own.late));
        all[at].files.push(file);
    }
    all
}

/// The path up to the part that names a student, and that student.
fn owner(path: &str) -> Option<(&str, Student)> {
    let mut end = 0;
    path.split_inclusive(['/', '\\']).filter(|_| !path.contains("__MACOSX")).find_map(|part| {
        end += part.len();
        Some((path[..end].trim_end_matches(['/', '\\']), moodle(part).or_else(|| canvas(part))?))
    })
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `Name_ID_assignsubmission_file`
fn moodle(part: &str) -> Option<Student> {
    let (name, id) = part.split_once("_assignsubmission_")?.0.rsplit_once('_').filter(|(_, id)| is_number(id))?;
    Some(Student { name: name.to_owned(), id: id.to_owned(), late: false })
}

/// `name[_LATE]_USER_FILE_original`. Its numbers are long, unlike those in `sheet_1_2_answers`.
fn canvas(part: &str) -> Option<Student> {
    let fields: Vec<&str> = part.split('_').collect();
    let at = (1..fields.len().saturating_sub(2))
        .find(|at| is_number(fields[*at]) && is_number(fields[at + 1]) && fields[at + 1].len() > 2)?;
    let late = at > 1 && fields[at - 1].eq_ignore_ascii_case("late");
    (!part.ends_with(['/', '\\'])).then(|| Student {
        name: fields[..at - usize::from(late)].join("_"),
        id: fields[at].to_owned(),
        late,
    })
}
