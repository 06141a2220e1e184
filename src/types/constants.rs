//! The type that a constant has now, when the strategy or the names of types have changed since it was defined.

use rustc_hash::FxHashMap;

use super::dispatch;
use crate::base::limits::Budget;
use crate::base::settings::Strategy;
use crate::rules::{World, types_named_like_variables, unifier};
use crate::term::globals::Constant;
use crate::term::store::Variables;
use crate::term::{ConstId, Op, Symbol, Term};

/// Gives constants that were just defined by name their types by value too, where those may differ.
/// A type that holds by value also holds by name.
pub fn retype_by_value(world: &mut World, members: &[(ConstId, Term)], budget: &mut Budget) {
    let depends_on_strategy = |node: &Term| match node.op() {
        Op::Const(id) => {
            let constant = world.globals.constant(*id);
            constant.scheme_under(Strategy::Name) != constant.scheme_under(Strategy::Value)
        }
        op => *op == Op::Rec,
    };
    let may_differ = |(id, body): &(ConstId, Term)| {
        world.globals.constant(*id).scheme.is_some()
            && (dispatch::needs_rules(world, body) || body.nodes().any(depends_on_strategy))
    };
    if world.settings.strategy == Strategy::Value || !members.iter().any(may_differ) {
        return;
    }
    world.settings.strategy = Strategy::Value;
    let schemes = dispatch::infer_group(world, members, budget).unwrap_or_default();
    world.settings.strategy = Strategy::Name;
    for (index, (id, _)) in members.iter().enumerate() {
        world.globals.retype_by_value(*id, schemes.get(index).cloned());
    }
}

/// With its variables named afresh if a type has since taken the name of one.
pub fn shown_scheme(world: &World, constant: &Constant) -> Option<Term> {
    let scheme = constant.scheme_under(world.settings.strategy)?;
    let is_variable = |name| scheme.nodes().any(|node| *node.op() == Op::Var(Symbol::new(name)));
    if !types_named_like_variables(world).any(is_variable) {
        return Some(scheme.clone());
    }
    let mut store = unifier(world);
    let instance = store.import(scheme, Variables::Unknown(&mut FxHashMap::default()), constant.span).ok()?;
    store.export_type(instance).ok()
}
