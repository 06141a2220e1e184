//! Writes a session back as messages: all of it for `:save`, and only what a derivation needs for its preamble.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;

use super::basis::Basis;
use super::log::{Entry, Event, comment_above};
use super::setting::{SETTINGS, Setting};
use super::state::State;
use crate::base::host::Host;
use crate::base::settings::Settings;
use crate::term::globals::Globals;
use crate::term::{Op, Symbol, Term};

const DIALECT: &str = ":dialect ";
const EXTEND: &str = ":extend ";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Save,
    Preamble,
}

/// The messages that make the present contexts and settings again.
pub fn script(state: &State) -> Vec<String> {
    messages(state, state.log.entries.iter(), Purpose::Save)
}

/// The fewest messages after which these resolved terms, once printed, read back as they are.
pub fn preamble(state: &State, terms: &[&Term]) -> Vec<String> {
    let entries = entries_behind(state, terms);
    messages(state, entries.into_iter().map(|index| &state.log.entries[index]), Purpose::Preamble)
}

/// The preamble of everything that has been run.
pub fn whole_preamble(state: &State) -> Vec<String> {
    messages(state, state.log.entries.iter(), Purpose::Preamble)
}

/// A message for each of the `wanted` settings that is not as it was `before`.
pub fn changed_settings(before: &Settings, now: &Settings, wanted: impl Fn(&Setting) -> bool) -> Vec<String> {
    let changed = SETTINGS.iter().filter(|setting| wanted(setting) && setting.get(now) != setting.get(before));
    changed.map(|setting| format!(":{} {}", setting.name, setting.get(now))).collect()
}

fn messages<'e>(state: &State, entries: impl Iterator<Item = &'e Entry>, purpose: Purpose) -> Vec<String> {
    let dialect = state.world.dialect();
    let (mut messages, defaults) = (vec![dialect_message(&state.basis)], dialect.settings());
    let mut in_force = &defaults;
    for entry in entries {
        match &entry.event {
            Event::Module(name) => messages.push(format!(":load {name}")),
            Event::Extension(source) => messages.extend(source.path.as_deref().map(|path| with_path(EXTEND, path))),
            Event::Abbreviation(written, _) => messages.push(written.text().to_owned()),
            Event::Definition(written, then) => {
                // Whether a definition has a type may depend on any of the semantics, the strategy included.
                messages.extend(changed_settings(std::mem::replace(&mut in_force, then), then, |setting| {
                    setting.is_semantic
                }));
                if purpose == Purpose::Save {
                    let comment = comment_above(&written.source, written.span);
                    messages.extend(comment.iter().map(|line| format!("-- {line}").trim_end().to_owned()));
                }
                messages.push(written.text().to_owned());
            }
        }
    }
    let now = &state.world.settings;
    messages.extend(changed_settings(in_force, now, |setting| setting.is_semantic));
    // The checker takes a call for a node only if it is told to.
    let is_wanted = |setting: &Setting| purpose == Purpose::Save || setting.name == "detail";
    messages.extend(changed_settings(&defaults, now, |setting| !setting.is_semantic && is_wanted(setting)));
    messages
}

/// The entries of the log that the terms depend on. Each name comes with all of its definitions,
/// so that `f@1` still means the same one.
fn entries_behind(state: &State, terms: &[&Term]) -> BTreeSet<usize> {
    let (globals, log) = (&state.world.globals, &state.log);
    let mut needed: BTreeSet<usize> = log.extensions.iter().map(|(index, _)| *index).collect();
    let (mut pending, mut seen) = (terms.to_vec(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        let names = term.nodes().filter_map(Name::of).filter(|name| seen.insert(*name)).collect::<Vec<_>>();
        for index in names.into_iter().flat_map(|name| name.entries(globals, &log.entries)) {
            if let (true, Entry { event: Event::Definition(..), made }) = (needed.insert(index), &log.entries[index]) {
                pending.extend(made.constants(globals).iter().map(|constant| constant.fixed()));
                pending.extend(made.types(globals).iter().flat_map(|made| [&made.header, &made.representation]));
            }
        }
    }
    needed
}

/// A global name, without its version.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Constant(&'static str),
    Type(&'static str),
}

impl Name {
    fn of(node: &Term) -> Option<Name> {
        match node.op() {
            Op::Const(id) => Some(Name::Constant(id.name.as_str())),
            Op::TypeName(unique) => unique.as_str().split('@').next().map(Name::Type),
            _ => None,
        }
    }

    /// Where it is defined among the entries. The prelude is not among them.
    fn entries(self, globals: &Globals, entries: &[Entry]) -> Vec<usize> {
        let (Name::Constant(stem) | Name::Type(stem)) = self;
        let range = |entry: &Entry| match self {
            Name::Constant(_) => entry.made.constants.clone(),
            Name::Type(_) => entry.made.types.clone(),
        };
        let places = (1..).map(|version| Symbol::new(&format!("{stem}@{version}"))).map_while(|name| match self {
            Name::Constant(_) => globals.find_constant(name).map(|constant| constant.id.index as usize),
            Name::Type(_) => globals.types().element_offset(globals.find_type(name)?),
        });
        let entry = |place: usize| {
            let index = entries.partition_point(|entry| range(entry).end <= place);
            entries.get(index).is_some_and(|entry| range(entry).contains(&place)).then_some(index)
        };
        places.filter_map(entry).collect()
    }
}

/// Rewrites the path of each `:dialect` and `:extend` for a file at `destination`, to which it must then be relative.
pub(super) fn relocate(host: &dyn Host, messages: &mut [String], destination: &Path) {
    let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    for message in messages {
        let directive = if message.starts_with(DIALECT) && message.contains('.') { DIALECT } else { EXTEND };
        let path = message.strip_prefix(directive).map(|path| Path::new(path.trim_matches('"')));
        if let Some((path, folder)) = path.and_then(|path| host.canonical(path).zip(host.canonical(folder))) {
            let shared = path.components().zip(folder.components()).take_while(|(one, other)| one == other).count();
            let up = folder.components().skip(shared).map(|_| Component::ParentDir);
            let relative: PathBuf = up.chain(path.components().skip(shared)).collect();
            *message = with_path(directive, if shared > 1 { &relative } else { &path });
        }
    }
}

pub fn dialect_message(basis: &Basis) -> String {
    basis.path.as_deref().map_or_else(|| format!("{DIALECT}{}", basis.name), |path| with_path(DIALECT, path))
}

/// The path has `/` on every system, so that the file can go to any other.
fn with_path(directive: &str, path: &Path) -> String {
    let path = path.display().to_string().replace(std::path::MAIN_SEPARATOR, "/");
    if path.contains([' ', ';', '{']) { format!("{directive}\"{path}\"") } else { format!("{directive}{path}") }
}
