//! Inference rules as data.

use std::rc::Rc;

use crate::document::RuleSection;
use crate::error::Result;
use crate::source::{Source, Sources};
use crate::world::World;

/// In a rule, this stands for each operator of a family.
pub const ANY_OPERATOR: &str = "⊕";

#[derive(Default)]
pub struct RuleBook {}

/// The rules in force, of one judgment or of all, for `:rules`.
pub fn listing(world: &World, system: Option<&str>) -> Result<Vec<RuleSection>> {
    todo!()
}

/// Adds a user's rule file to the world, whole or not at all, and says what it added.
pub fn extend(world: &mut World, file: &Rc<Source>, sources: &mut Sources) -> Result<String> {
    todo!()
}
