//! Runs the examples in README.md and spec/*.md. The word after a block's opening fence says what it is:
//!
//! - `session`: a line that starts with `> ` is input, `| ` continues it, and the rest is what it prints.
//!   `session continued` goes on with the session of the block before.
//! - `console`: `$ abstype ARGUMENTS` or `$ cat FILE`, and what it prints, run in a copy of the project's root.
//! - anything with `file=NAME`: the text of a file that later examples on the page may use.
//!
//! An output whose last line is `…` matches any rest.
//!
//! `ABSTYPE_PAGE=types` runs only the pages with that in their names. `UPDATE_EXPECT=1` rewrites the outputs
//! that differ; read the result before you commit it.

pub mod support;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{env, fs};

use abstype::Session;
use expect_test::expect_file;
use support::{command, files_below, root};

const FENCE: &str = "```";
const ANY_REST: &str = "…";

/// One test does it all, because a session loads files from the working folder, which the whole process shares.
#[test]
fn the_examples_print_what_the_manual_says() {
    let wanted = env::var("ABSTYPE_PAGE").unwrap_or_default();
    let pages = files_below(&root().join("spec"), "md").into_iter().chain([root().join("README.md")]);
    let name = |page: &PathBuf| page.strip_prefix(root()).unwrap().display().to_string();
    let mut examples = 0;
    for path in pages.filter(|page| page.exists() && name(page).contains(&wanted)) {
        let page = Page::run(&fs::read_to_string(&path).unwrap());
        examples += page.examples;
        expect_file![path].assert_eq(&(page.corrected.join("\n") + "\n"));
    }
    assert!(examples > 0, "no example was found");
}

#[derive(Default)]
struct Page {
    session: Session,
    examples: usize,
    /// The page's lines, with each output as it should be.
    corrected: Vec<String>,
}

impl Page {
    fn run(text: &str) -> Page {
        let folder = tempfile::tempdir().unwrap();
        for part in ["prelude", "sessions", "spec", "tests/cases"] {
            copy_folder(&root().join(part), &folder.path().join(part));
        }
        env::set_current_dir(&folder).unwrap();
        let (mut page, lines) = (Page::default(), text.lines().collect::<Vec<_>>());
        let mut at = 0;
        while let Some(line) = lines.get(at) {
            page.corrected.push(line.to_string());
            at += 1;
            if let Some(kind) = line.strip_prefix(FENCE) {
                let length = lines[at..].iter().position(|line| line.trim_end() == FENCE).expect("a closing fence");
                page.block(kind.trim(), &lines[at..at + length], at + 1);
                page.corrected.push(FENCE.to_owned());
                at += length + 1;
            }
        }
        env::set_current_dir(root()).unwrap();
        page
    }

    fn block(&mut self, kind: &str, lines: &[&str], first_line: usize) {
        match kind {
            "session" | "session continued" => {
                if kind == "session" {
                    self.session = Session::new();
                }
                self.transcript(lines, first_line, "> ", |page, input| printed(&mut page.session, input));
            }
            "console" => self.transcript(lines, first_line, "$ ", |_, input| run_command(input)),
            _ => {
                if let Some((_, name)) = kind.split_once("file=") {
                    fs::create_dir_all(Path::new(name).parent().unwrap()).unwrap();
                    fs::write(name, lines.join("\n") + "\n").unwrap();
                }
                self.corrected.extend(lines.iter().map(|line| line.to_string()));
            }
        }
    }

    fn transcript(&mut self, lines: &[&str], mut number: usize, prompt: &str, run: fn(&mut Page, &str) -> String) {
        for example in lines.chunk_by(|_, next| !next.starts_with(prompt)) {
            assert!(example[0].starts_with(prompt), "line {number} should start with `{prompt}`: {}", example[0]);
            let continued = example[1..].iter().take_while(|line| line.starts_with("| ") || **line == "|").count();
            let (typed, rest) = example.split_at(1 + continued);
            let (shown, gap) = rest.split_at(rest.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1));
            let input: Vec<&str> = typed.iter().map(|line| line.get(2..).unwrap_or_default()).collect();
            let output = run(self, &input.join("\n"));
            let mut actual: Vec<&str> = output.trim_end().lines().map(str::trim_end).collect();
            if shown.last() == Some(&ANY_REST) && actual.len() >= shown.len() - 1 {
                actual.splice(shown.len() - 1.., [ANY_REST]);
            }

            self.corrected.extend([typed, &actual, gap].concat().into_iter().map(str::to_owned));
            self.examples += 1;
            number += example.len();
        }
    }
}

/// What the prompt would show.
fn printed(session: &mut Session, input: &str) -> String {
    let mut pieces = Vec::new();
    for reply in session.run(input) {
        pieces.extend(Some(reply.output().to_owned()).filter(|output| !output.is_empty()));
        pieces.extend(reply.note().unwrap_or_default().lines().map(|note| format!("note: {note}")));
        pieces.extend(reply.errors().iter().map(ToString::to_string));
    }
    pieces.join("\n")
}

/// Standard output and standard error together, in the order written.
fn run_command(line: &str) -> String {
    let words = shell_words(line);
    match words[0].as_str() {
        "cat" => return words[1..].iter().map(|name| fs::read_to_string(name).unwrap()).collect(),
        program => assert_eq!(program, "abstype", "a console block runs only `abstype` and `cat`: {line}"),
    }
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut program = command(Path::new("."));
    program.args(&words[1..]).stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer);
    let mut child = program.spawn().unwrap();
    drop(program);
    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    child.wait().unwrap();
    output
}

/// The words of a command, which may be quoted and may end in a comment.
fn shell_words(line: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for character in line.chars() {
        match (quote, character) {
            (None, '\'' | '"') => (quote, word) = (Some(character), word.or(Some(String::new()))),
            (None, ' ' | '\n') => words.extend(word.take()),
            (None, '#') if word.is_none() => break,
            (None, '|' | '>' | '<' | ';' | '&' | '\\' | '(' | '$') => {
                panic!("a shell would act on `{character}`: {line}")
            }
            (Some(open), _) if open == character => quote = None,
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().into_iter().flatten().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}
