//! The session pipeline.

use crate::syntax::Syntax;

/// The library module that defines `name`, if one does.
pub fn module_defining(syntax: &Syntax, name: &str) -> Option<&'static str> {
    None
}
