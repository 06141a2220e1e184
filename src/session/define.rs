//! The messages of the language itself: `define`, `abstype` and terms.

use super::log::{Defined, Event, MessageText};
use super::{Answer, Session};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::{Engine, TypeSystem};
use crate::base::source::Span;
use crate::notation::{Abstype, Definition, Message, Query};
use crate::rules::World;
use crate::term::globals::{AbstractType, Constant};
use crate::term::{ConstId, Symbol, Term, context};
use crate::types::{self, TypingGoal, dispatch};

impl Session {
    /// Runs a `define` or an `abstype`.
    pub(super) fn definition(&mut self, message: &Message, written: &MessageText) -> Result<Answer> {
        let before = Defined::nothing_yet(&self.world().globals);
        self.declare(message)?;
        let made = before.until_now(&self.world().globals);
        let answer = Answer::text(signatures(self.world(), &made));
        self.state.log.push(Event::Definition(written.clone(), self.state.world.settings.types), made);
        self.state.log.messages.push(message.clone());
        self.remember(written);
        Ok(answer)
    }

    /// Adds what a message defines to the contexts, whole or not at all.
    pub(super) fn declare(&mut self, message: &Message) -> Result<()> {
        let (checkpoint, mut budget) = (self.world().globals.checkpoint(), self.budget().without_fuel());
        match message {
            Message::Define(group) => self.define(group, None, &mut budget).map(drop),
            Message::Abstype(abstype) => self.abstype(abstype, &mut budget),
            Message::Term(_) | Message::Directive(_) => Ok(()),
        }
        .inspect_err(|_| self.state.world.globals.roll_back(checkpoint))
    }

    fn define(&mut self, group: &[Definition], within: Option<Symbol>, budget: &mut Budget) -> Result<Vec<ConstId>> {
        let (world, library) = (&mut self.state.world, &self.state.library);
        let mut declare = |member: &Definition| world.globals.declare(member.name, member.span, group.len() > 1);
        let ids: Vec<ConstId> = group.iter().map(&mut declare).collect();
        let mut members = Vec::new();
        for (id, member) in ids.iter().zip(group) {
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
        Ok(ids)
    }

    fn abstype(&mut self, abstype: &Abstype, budget: &mut Budget) -> Result<()> {
        let (header, world) = (&abstype.header, &mut self.state.world);
        let (written, parameters) = (header[0].name().expect("a header starts with a name"), &header.children()[1..]);
        if world.syntax.type_constructor(written.as_str()).is_some() {
            let error = Error::new(Code::Type, format!("a rule file has declared the type `{written}`"));
            return Err(error.at(header.span()).hint("give this abstype another name"));
        }
        let name = world.globals.declare_type(written, parameters, header.span()).name;
        let representation = self.state.library.types_as_the_module_sees(&abstype.representation, &world.globals);
        let representation = world.scope().representation(parameters, &representation)?;
        self.declared_type().representation = representation;
        types::check_header(self.world(), self.world().globals.abstract_type(name).expect("it was just declared"))?;
        for group in &abstype.operations {
            let ids = self.define(group, Some(name), budget)?;
            self.declared_type().operations.extend(ids);
        }
        Ok(())
    }

    fn declared_type(&mut self) -> &mut AbstractType {
        self.state.world.globals.latest_type_mut().expect("it was just declared")
    }

    pub(super) fn term(&mut self, term: &Term) -> Result<Answer> {
        let query = Query { context: None, term: term.clone(), expected: None };
        let answer = match self.for_terms {
            Some(directive) => self.query(directive, &query)?,
            None => self.evaluate(&query)?,
        };
        self.state.log.messages.push(Message::Term(term.clone()));
        Ok(answer)
    }

    fn evaluate(&mut self, query: &Query) -> Result<Answer> {
        let mut budget = self.budget();
        let (term, its_type) = self.runnable(query, &budget)?;
        let (world, engines) = (&mut self.state.world, &mut self.state.engines);
        let selected = world.settings.engine;
        // Compiled code makes no judgments, so a trace is of the rules that it stands for.
        if world.settings.trace && selected == Engine::Fast && !world.settings.strong {
            world.settings.engine = Engine::Natural;
        }
        let outcome = tracing::debug_span!("evaluate").in_scope(|| engines.evaluate(world, &term, &mut budget));
        world.settings.engine = selected;
        let outcome = outcome.map_err(|error| with_cause(error, query.term.span()));
        let (outcome, mut printer) = (outcome?, world.printer());
        let mut output = printer.print(&outcome.value);
        if let Some(its_type) = its_type {
            output = format!("{output} : {}", printer.print(&its_type));
        }
        let is_untraced = world.settings.trace && matches!(selected, Engine::Machine | Engine::Denote);
        let untraced =
            is_untraced.then(|| "this engine makes no judgments to trace; `:engine natural` does".to_owned());
        Ok(Answer { note: outcome.note.or(untraced), ..Answer::text(output) })
    }

    /// A term as the engines take it, and its type unless types are off.
    pub(super) fn runnable(&self, query: &Query, budget: &Budget) -> Result<(Term, Option<Term>)> {
        let world = self.world();
        let term = self.bare_term(query, world.dialect().open_terms)?;
        let goal = TypingGoal { context: context::empty(), term, expected: None };
        let infer =
            || tracing::debug_span!("types").in_scope(|| dispatch::infer(world, &goal, &mut budget.without_fuel()));
        let its_type = (world.settings.types != TypeSystem::Off).then(infer).transpose();
        Ok((goal.term.without_type_arguments(), its_type.map_err(with_way_out)?))
    }
}

/// What a `define` or an `abstype` prints.
pub(super) fn signatures(world: &World, made: &Defined) -> String {
    match made.types(&world.globals) {
        [declared] => interface(world, declared),
        _ => made.constants(&world.globals).iter().map(|one| signature(world, one)).collect::<Vec<_>>().join("\n"),
    }
}

/// `NAME : TYPE`, or `NAME defined`.
pub(super) fn signature(world: &World, constant: &Constant) -> String {
    let name = world.globals.constant_name(constant.id);
    match constant.scheme.as_ref().filter(|_| world.settings.types != TypeSystem::Off) {
        Some(scheme) => format!("{name} : {}", world.printer().print(scheme)),
        None => format!("{name} defined"),
    }
}

/// An abstract type's name, with the signatures of its operations below.
pub(super) fn interface(world: &World, declared: &AbstractType) -> String {
    let operations = declared.operations.iter().map(|id| signature(world, world.globals.constant(*id)));
    operations.fold(format!("abstype {}", world.printer().print(&declared.header)), |all, one| all + "\n  " + &one)
}

/// A failure inside a definition also shows the term that led to it, or a long file would not say which did.
fn with_cause(error: Error, term: Span) -> Error {
    let is_elsewhere = error.labels.first().is_some_and(|(place, _)| !term.contains(*place));
    if is_elsewhere { error.label(term, "while evaluating this") } else { error }
}

fn with_way_out(error: Error) -> Error {
    if error.code == Code::Type { error.hint("`:types off` (or `--types off`) runs it anyway") } else { error }
}
