//! Which module of the standard library defines a name, for hints. The modules are read but not loaded.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::base::embedded::PRELUDE;
use crate::base::source::Sources;
use crate::notation::dialect::{Construct, Dialect};
use crate::notation::{Message, MessageReader, Syntax};
use crate::term::globals::Globals;

/// The library module that defines `name`, if one does.
pub fn module_defining(syntax: &Syntax, name: &str) -> Option<&'static str> {
    static INDEX: OnceLock<FxHashMap<&str, &str>> = OnceLock::new();
    let index =
        || PRELUDE.names().into_iter().flat_map(|module| names_in(module).map(move |name| (name, module))).collect();
    syntax.has(Construct::AbstractTypes).then(|| INDEX.get_or_init(index).get(name).copied())?
}

/// The constants that a module defines, found without loading it.
fn names_in(module: &str) -> impl Iterator<Item = &'static str> {
    let source = Sources::default().add(module, None, PRELUDE.get(module).unwrap_or_default());
    let (mut reader, syntax) =
        (source.ok().map(|source| MessageReader::new(source, |_| None)), Syntax::new(Dialect::standard()));
    let definitions =
        std::iter::from_fn(move || reader.as_mut()?.next(&syntax, &Globals::default())).flat_map(|read| {
            match read.message {
                Ok(Message::Define(group)) => group,
                Ok(Message::Abstype(abstype)) => abstype.operations.concat(),
                _ => Vec::new(),
            }
        });
    definitions.map(|definition| definition.name.as_str())
}
