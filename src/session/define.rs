//! `define` and `abstype`: resolves and types what they name, and adds it to the contexts.

use super::log::{Defined, Event, MessageText};
use super::state::State;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::TypeSystem;
use crate::notation::{Abstype, Definition, Message};
use crate::term::Op;
use crate::term::globals::AbstractType;
use crate::term::{ConstId, Symbol};
use crate::tools::query::with_way_out;
use crate::types::{self, dispatch};

/// Runs a user's definition, and logs it.
pub fn run(state: &mut State, message: &Message, written: &MessageText, budget: &Budget) -> Result<Defined> {
    let defined = declare(state, message, budget)?;
    state.log.push(Event::Definition(written.clone(), state.world.settings.clone()), defined.clone());
    state.log.messages.push(message.clone());
    Ok(defined)
}

/// Adds what a message defines to the contexts, whole or not at all.
pub fn declare(state: &mut State, message: &Message, budget: &Budget) -> Result<Defined> {
    let (checkpoint, before) = (state.world.globals.checkpoint(), Defined::nothing_yet(&state.world.globals));
    let budget = &mut budget.without_fuel();
    match message {
        Message::Define(group) => define(state, group, None, budget).map(drop),
        Message::Abstype(declared) => abstype(state, declared, budget),
        Message::Term(_) | Message::Directive(_) => Ok(()),
    }
    .inspect_err(|_| state.world.globals.roll_back(checkpoint))?;
    Ok(before.until_now(&state.world.globals))
}

pub fn define(
    state: &mut State,
    group: &[Definition],
    within: Option<Symbol>,
    budget: &mut Budget,
) -> Result<Vec<ConstId>> {
    let (world, library) = (&mut state.world, &state.library);
    if world.rules.language.is_some() {
        // The name is only short for its term, which cannot mention it.
        let (member, body) = (&group[0], world.scope().term(&group[0].body)?);
        let id = world.globals.declare(member.name, member.span, false);
        world.globals.define(id, body, None);
        return Ok(vec![id]);
    }
    let mut declare = |member: &Definition| world.globals.declare(member.name, member.span, group.len() > 1);
    let ids: Vec<ConstId> = group.iter().map(&mut declare).collect();
    let mut members = Vec::new();
    for (id, member) in ids.iter().zip(group) {
        world.scope().note_definition(member);
        let body = tracing::debug_span!("scope").in_scope(|| world.scope().within(within).term(&member.body))?;
        members.push((*id, library.as_the_module_sees(body)));
    }
    let schemes = match tracing::debug_span!("types").in_scope(|| dispatch::infer_group(world, &members, budget)) {
        // With types off it was only a try, for the sake of a later `:types on`.
        Err(_) if world.settings.types == TypeSystem::Off => Vec::new(),
        inferred => inferred.map_err(with_way_out)?,
    };
    for (index, (id, body)) in members.iter().enumerate() {
        world.globals.define(*id, body.without_type_arguments(), schemes.get(index).cloned());
    }
    types::retype_by_value(world, &members, budget);
    Ok(ids)
}

pub fn abstype(state: &mut State, abstype: &Abstype, budget: &mut Budget) -> Result<()> {
    let (header, world) = (&abstype.header, &mut state.world);
    let (written, parameters) = (header[0].name().expect("a header starts with a name"), &header.children()[1..]);
    if world.syntax.type_constructor(written.as_str()).is_some() {
        let error = Error::new(Code::Type, format!("a rule file has declared the type `{written}`"));
        return Err(error.at(header.span()).hint("give this abstype another name"));
    }
    let name = world.globals.declare_type(written, parameters, header.span()).name;
    let representation = state.library.types_as_the_module_sees(&abstype.representation, &world.globals);
    let representation = world.scope().representation(parameters, &representation)?;
    declared_type(state).representation = representation;
    types::check_header(&state.world, state.world.globals.abstract_type(name).expect("it was just declared"))?;
    declared_type(state).is_transparent = abstype.is_transparent;
    let mut constructors = Vec::new();
    for constructor in &abstype.constructors {
        let fields =
            std::iter::successors(Some(&constructor.body), |body| (*body.op() == Op::Lam).then(|| &body[0][0]));
        constructors
            .push((define(state, std::slice::from_ref(constructor), Some(name), budget)?[0], fields.count() - 1));
    }
    state.world.globals.make_constructors(&constructors);
    for group in &abstype.operations {
        let ids = define(state, group, Some(name), budget)?;
        declared_type(state).operations.extend(ids);
    }
    Ok(())
}

pub fn declared_type(state: &mut State) -> &mut AbstractType {
    state.world.globals.latest_type_mut().expect("it was just declared")
}
