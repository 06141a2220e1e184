//! A unifier that knows which names the session's types have taken.

use super::World;
use crate::term::Symbol;
use crate::term::store::TypeStore;

/// One in which no variable is given the name of a type.
pub fn unifier(world: &World) -> TypeStore {
    let mut store = TypeStore::default();
    types_named_like_variables(world).for_each(|name| store.withhold_name(Symbol::new(name)));
    store
}

/// The abstract and added types with names such as `X`, `X'` and `T2`.
pub fn types_named_like_variables(world: &World) -> impl Iterator<Item = &'static str> {
    let added = world.syntax.types.iter().map(|added| added.name.as_str());
    world.globals.capital_type_names().chain(added).filter(|name| is_named_like_variable(name))
}

fn is_named_like_variable(word: &str) -> bool {
    matches!(word.trim_end_matches('\'').as_bytes(), [b'A'..=b'Z', digits @ ..] if digits.iter().all(u8::is_ascii_digit))
}
