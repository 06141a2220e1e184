//! Names of the standard library: those that notation stands for, and for hints those of modules not yet loaded.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::base::embedded::PRELUDE;
use crate::base::error::{Code, Error, Result};
use crate::base::source::Sources;
use crate::base::source::Span;
use crate::notation::dialect::{Construct, Dialect};
use crate::notation::{Message, MessageReader, Syntax};
use crate::term::globals::Globals;
use crate::term::{Children, Op, Style, Term};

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

/// The library's constant of this name, for notation at `span` that stands for it.
pub fn library_constant(globals: &Globals, name: &str, span: Span, style: Style) -> Result<Term> {
    let id = globals.library_constant(name).ok_or_else(|| {
        let error = Error::new(Code::Scope, format!("this stands for the library's `{name}`, which is not loaded"));
        error.at(span).hint("`:load list` brings lists; strings need a session without `--no-prelude`")
    })?;
    Ok(Term::written(Op::Const(id), Children::new(), span, style))
}
