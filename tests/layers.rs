//! Holds the code to the table of layers in spec/architecture.md, which it reads.

pub mod support;

use std::fs;

use support::{files_below, root};

/// How a file reaches the outside, and the only places below `src` that may.
const OUTSIDE: [(&[&str], &[&str]); 3] = [
    (&["std::fs", "std::env", ".canonicalize(", ".is_dir(", ".exists("], &["cli/", "base/host/disk.rs"]),
    (&["Instant::", "SystemTime"], &["cli/", "base/host/mod.rs"]),
    (&["println!", "print!", "dbg!", "stdin(", "stdout(", "stderr(", "std::process", "std::thread"], &["cli/"]),
];
const ENGINES: [&str; 4] = ["by_rules", "denote", "fast", "machine"];

struct Layer {
    name: String,
    /// The lower layers that it may not use either.
    barred: Vec<String>,
}

/// From the lowest to the highest.
fn layers() -> Vec<Layer> {
    let page = fs::read_to_string(root().join("spec/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| layer")).skip(2).take_while(|line| !line.is_empty());
    let names = |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
    let layer = |row: &str| {
        let cells: Vec<&str> = row.split('|').collect();
        Layer { name: names(cells[1]).remove(0), barred: names(cells[3]) }
    };
    rows.map(layer).collect()
}

/// Each file of a layer, by its path below `src`, with its text less comments.
fn code() -> Vec<(String, String)> {
    let source = root().join("src");
    let read = |path: std::path::PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        (path.strip_prefix(&source).unwrap().to_str().unwrap().replace('\\', "/"), lines.join("\n"))
    };
    files_below(&source, "rs").into_iter().map(read).filter(|(path, _)| path.contains('/')).collect()
}

/// The paths that a file names by `crate::` or `super::`, from the crate's root. One that goes on in braces is
/// given for each name in them.
fn paths(file: &str, text: &str) -> Vec<Vec<String>> {
    let own: Vec<&str> = file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
    let mut found = Vec::new();
    for (at, _) in text.match_indices("crate::").chain(text.match_indices("super::")) {
        let rest = &text[at..];
        let (written, after) =
            rest.split_at(rest.find(|next: char| !next.is_alphanumeric() && !"_:".contains(next)).unwrap());
        let ups = written.matches("super::").count();
        let start = if ups == 0 { &[][..] } else { &own[..own.len().saturating_sub(ups)] };
        let steps = written.split("::").filter(|step| !["crate", "super", ""].contains(step));
        let stem: Vec<String> = start.iter().copied().chain(steps).map(str::to_owned).collect();
        match after.strip_prefix('{') {
            _ if text[..at].ends_with("::") => {}
            None if stem.is_empty() => {}
            None => found.push(stem),
            Some(list) => found.extend(list.split(';').next().unwrap().split(',').map(|item| {
                let name = item.trim().split(|next: char| !next.is_alphanumeric() && next != '_').next().unwrap();
                [stem.clone(), vec![name.to_owned()]].concat()
            })),
        }
    }
    found
}

/// What the file uses and may not.
fn breaches(layers: &[Layer], file: &str, text: &str) -> Vec<String> {
    let position = |name: &str| layers.iter().position(|layer| layer.name == name);
    let own = position(file.split('/').next().unwrap()).unwrap();
    let engine = ENGINES.iter().find(|engine| file.starts_with(&format!("engines/{engine}")));
    let is_breach = |path: &Vec<String>| {
        let is_another_engine = |engine| {
            path[0] == "engines" && path.get(1).is_some_and(|used| ENGINES.contains(&&**used) && used != engine)
        };
        // A name that is no layer's comes from the crate's root, which is above them all.
        position(&path[0]).is_none_or(|used| used > own)
            || layers[own].barred.contains(&path[0])
            || engine.copied().is_some_and(is_another_engine)
    };
    paths(file, text).into_iter().filter(is_breach).map(|path| format!("{file} uses {}", path.join("::"))).collect()
}

#[test]
fn the_table_names_every_folder() {
    let mut listed: Vec<String> = layers().into_iter().map(|layer| layer.name).collect();
    let mut folders: Vec<String> = code().iter().map(|(path, _)| path.split('/').next().unwrap().to_owned()).collect();
    listed.sort();
    folders.dedup();
    assert_eq!(listed, folders);
}

#[test]
fn imports_go_down_the_layers() {
    let layers = layers();
    let found: Vec<String> = code().iter().flat_map(|(file, text)| breaches(&layers, file, text)).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn each_way_of_importing_upward_is_caught() {
    for (file, text) in [
        ("term/op.rs", "use crate::rules::World;"),
        ("term/op.rs", "use crate::{base, rules::World};"),
        ("term/mod.rs", "let _ = super::session::Session::new();"),
        ("term/store/mod.rs", "use super::super::notation::Syntax;"),
        ("base/error.rs", "use crate::Session;"),
        ("publish/view.rs", "use crate::term::Term;"),
        ("engines/denote/chain.rs", "use crate::engines::machine::listing;"),
    ] {
        assert_eq!(breaches(&layers(), file, text).len(), 1, "{file}: {text}");
    }
}

#[test]
fn the_core_reaches_the_outside_only_through_its_host() {
    for (file, text) in code() {
        for (words, _) in OUTSIDE.iter().filter(|(_, allowed)| !allowed.iter().any(|place| file.starts_with(place))) {
            assert_eq!(words.iter().find(|word| text.contains(**word)), None, "in {file}");
        }
    }
}
