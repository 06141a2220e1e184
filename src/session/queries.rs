//! Term messages, and the directives that ask about a term. Each resolves it and hands it to the layer that knows.

use super::detail::{Showing, tracing_calls, with_callees};
use super::directives::{self, Action};
use super::log::{Event, MessageText};
use super::state::State;
use super::{Answer, Screen, Session, info, library, script};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::settings::{Detail, Engine, TypeSystem};
use crate::base::source::Span;
use crate::engines::{denote, machine};
use crate::notation::Formula;
use crate::notation::document::Table;
use crate::notation::document::{Document, Sequence};
use crate::notation::{Asked, Lexeme, Message, ParseMode, Parser, Query, tokenize};
use crate::rules::World;
use crate::term::{Op, Term};
use crate::tools::derivation::calls;
use crate::tools::judgments::{self, Statement};
use crate::tools::query::require_dialect;
use crate::tools::query::{bare_term, closed_goal, goal, runnable};
use crate::tools::{compare, derivation, exercises, reduction};
use crate::types::{self, dispatch};

/// What is done with each term message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TermUse {
    Evaluate,
    /// It is given to the directive of this name.
    Directive(&'static str),
    Derive(Asked),
    /// It is a judgment, to be derived.
    Prove,
    /// It is only resolved, for one derivation of the session at the end.
    Gather,
}

/// All that a question about a term may use.
pub struct Asking<'a> {
    state: &'a mut State,
    screen: Screen,
    budget: Budget,
}

pub type Question = fn(&mut Asking, &Query) -> Result<Answer>;

impl<'a> Asking<'a> {
    pub fn of(session: &'a mut Session) -> Asking<'a> {
        let (budget, screen) = (session.budget(), session.screen);
        Asking { budget, screen, state: &mut session.state }
    }

    pub fn world(&self) -> &World {
        &self.state.world
    }

    fn printed(&self, term: &Term) -> Answer {
        Answer::text(info::laid_out_term(self.world(), term, 0, self.screen.width))
    }
}

pub fn term(session: &mut Session, term: &Term) -> Result<Answer> {
    let query = Query { context: None, term: term.clone(), expected: None };
    let answer = question(session.term_use).0(&mut Asking::of(session), &query)?;
    session.state.log.messages.push(Message::Term(term.clone()));
    Ok(answer)
}

/// Under a command that takes contexts, a message that is no term may still be `Γ ⊢ t : A`.
pub fn term_in_context(session: &mut Session, MessageText { source, span }: &MessageText) -> Option<Result<Answer>> {
    let tokens = tokenize(source, source.range(*span));
    if session.term_use == TermUse::Prove
        && session.world().rules.language.is_none()
        && tokens[0].kind != Lexeme::Directive
    {
        let statement = Statement::of_dialect(session.world(), source, &tokens);
        return Some(statement.and_then(|statement| derive_statement(&mut Asking::of(session), &statement)));
    }
    let (question, true) = question(session.term_use) else { return None };
    let query = Parser::new(&session.world().syntax, source, ParseMode::Program)
        .knowing(&session.world().globals)
        .query(&tokens);
    let is_meant = tokens[0].kind != Lexeme::Directive && tokens.iter().any(|token| token.kind == Lexeme::Turnstile);
    (query.is_ok() || is_meant).then(|| question(&mut Asking::of(session), &query?))
}

/// What is asked of each term, and whether the term may have a context.
pub fn question(term_use: TermUse) -> (Question, bool) {
    match term_use {
        TermUse::Evaluate => (evaluate, false),
        TermUse::Derive(Asked::Evaluation) | TermUse::Prove => (derive_evaluation, false),
        TermUse::Derive(Asked::Typing) => (derive_typing, true),
        TermUse::Gather => (gather, false),
        TermUse::Directive(name) => match directives::named(name).map(|directive| directive.action) {
            Some(Action::Bare(question)) => (question, false),
            Some(Action::Typing(question)) => (question, true),
            _ => unreachable!("each command of the program is named after a directive that takes a term"),
        },
    }
}

/// `:trace t`. The setting takes the rest of its line as text, so the term at `place` is read only now.
pub fn trace(session: &mut Session, written: &MessageText, place: Span) -> Result<Answer> {
    let (world, source) = (session.world(), &written.source);
    let parser = Parser::new(&world.syntax, source, ParseMode::Program).knowing(&world.globals);
    let query = parser.query(&tokenize(source, source.range(place)))?;
    let before = std::mem::replace(&mut session.state.world.settings.trace, true);
    let answer = evaluate(&mut Asking::of(session), &query);
    session.state.world.settings.trace = before;
    answer
}

fn evaluate(Asking { state, screen, budget }: &mut Asking, query: &Query) -> Result<Answer> {
    let (world, engines) = (&mut state.world, &mut state.engines);
    if world.rules.language.is_some() {
        let (value, its_type) = judgments::value_by_role(world, &bare_term(world, query, true)?, budget)?;
        let output = info::result(world, &value, its_type.as_ref(), screen.width);
        return Ok(Answer { note: Statement::Declared(value).caveat(world), ..Answer::text(output) });
    }
    let (term, its_type) = runnable(world, query, budget)?;
    let (selected, mut is_untraced) = (world.settings.engine, false);
    let outcome = tracing_calls(world, &term, budget, |world, budget| {
        // Compiled code makes no judgments, so a trace is of the rules that it stands for.
        if world.settings.trace && selected == Engine::Fast && !world.settings.strong {
            world.settings.engine = Engine::Natural;
        }
        is_untraced = world.settings.trace && matches!(selected, Engine::Machine | Engine::Denote);
        let outcome = tracing::debug_span!("evaluate").in_scope(|| engines.evaluate(world, &term, budget));
        world.settings.engine = selected;
        outcome
    });
    let outcome = outcome.map_err(|error| with_cause(error, query.term.span()))?;
    let untraced = is_untraced.then(|| "this engine makes no judgments to trace; `:engine natural` does".to_owned());
    let output = info::result(world, &outcome.value, its_type.as_ref(), screen.width);
    Ok(Answer { note: outcome.note.or(untraced), ..Answer::text(output) })
}

/// A failure inside a definition also shows the term that led to it, or a long file would not say which did.
fn with_cause(error: Error, term: Span) -> Error {
    let is_elsewhere = error.labels.first().is_some_and(|(place, _)| !term.contains(*place));
    if is_elsewhere { error.label(term, "while evaluating this") } else { error }
}

fn gather(asking: &mut Asking, query: &Query) -> Result<Answer> {
    bare_term(asking.world(), query, asking.world().dialect().open_terms).map(|_| Answer::default())
}

pub fn type_of(asking: &mut Asking, query: &Query) -> Result<Answer> {
    let goal = closed_goal(asking.world(), query)?;
    if asking.world().rules.language.is_some() {
        let its_type = judgments::type_by_role(&asking.state.world, &goal.term, &mut asking.budget)?;
        return Ok(asking.printed(&its_type));
    }
    Ok(asking.printed(&dispatch::infer(asking.world(), &goal, &mut asking.budget.without_fuel())?))
}

pub fn infer(Asking { state, budget, .. }: &mut Asking, query: &Query) -> Result<Answer> {
    require_dialect(&state.world)?;
    types::explain_inference(&state.world, &goal(&state.world, query, true)?, budget).map(Answer::showing)
}

pub fn unify(Asking { state, budget, .. }: &mut Asking, equations: &[(Term, Term)]) -> Result<Answer> {
    let mut scope = state.world.scope();
    let resolved = equations.iter().map(|(left, right)| Ok((scope.type_term(left)?, scope.type_term(right)?)));
    types::explain_unification(&state.world, &resolved.collect::<Result<Vec<_>>>()?, budget).map(Answer::showing)
}

pub fn steps(Asking { state, budget, .. }: &mut Asking, query: &Query) -> Result<Answer> {
    let term = bare_term(&state.world, query, true)?.without_type_arguments();
    let sequence = match state.world.settings.detail {
        Detail::Calls if state.world.rules.language.is_none() => {
            with_callees(&mut state.world, |callees| calls::steps(callees, &term, budget))
        }
        _ => reduction::steps(&state.world, &term, budget)?,
    };
    let preamble = script::preamble(state, &[&term]);
    Ok(Answer::showing(sequence.map(|sequence| Document::Sequence(Sequence { preamble, ..sequence }))))
}

pub fn walk(asking: &mut Asking, query: &Query) -> Result<Answer> {
    Ok(Answer { walks: true, ..steps(asking, query)? })
}

pub fn graph(Asking { state, budget, .. }: &mut Asking, query: &Query) -> Result<Answer> {
    let term = bare_term(&state.world, query, true)?.without_type_arguments();
    Ok(Answer::showing(reduction::graph(&state.world, &term, budget)?.map(Document::Graph)))
}

pub fn compile(Asking { state, budget, .. }: &mut Asking, query: &Query) -> Result<Answer> {
    machine::listing(&state.world, &runnable(&state.world, query, budget)?.0).map(Answer::text)
}

pub fn states(Asking { state, budget, .. }: &mut Asking, query: &Query) -> Result<Answer> {
    machine::states(&state.world, &runnable(&state.world, query, budget)?.0, budget).map(Answer::showing)
}

pub fn chain(Asking { state, budget, .. }: &mut Asking, query: &Query) -> Result<Answer> {
    denote::chain(&state.world, &runnable(&state.world, query, budget)?.0, budget).map(Answer::showing)
}

pub fn compare(Asking { state, budget, .. }: &mut Asking, query: &Query) -> Result<Answer> {
    let (term, _) = runnable(&state.world, query, budget)?;
    let (table, limits) = compare::compare(&mut state.world, &term, budget);
    Ok(Answer { note: (!limits.is_empty()).then(|| limits.join("; ")), ..Answer::showing(table.map(Document::Table)) })
}

pub fn substitute(asking: &mut Asking, query: &Query) -> Result<Answer> {
    Ok(asking.printed(&exercises::substitute(asking.world(), query)?))
}

fn derive_evaluation(Asking { state, screen, budget }: &mut Asking, query: &Query) -> Result<Answer> {
    let term = bare_term(&state.world, query, state.world.dialect().open_terms)?.without_type_arguments();
    let derive = |world: &mut World, budget: &mut Budget| derivation::of_evaluation(world, &term, budget);
    let derived = tracing_calls(&mut state.world, &term, budget, derive)?.map(|only| vec![only]);
    let showing = Showing::new(*screen, script::preamble(state, &[&term]), budget);
    with_callees(&mut state.world, |callees| showing.answer(callees, derived))
}

fn derive_typing(Asking { state, screen, budget }: &mut Asking, query: &Query) -> Result<Answer> {
    let goal = closed_goal(&state.world, query)?;
    let derived = derivation::of_typing(&state.world, &goal, budget)?.map(|only| vec![only]);
    let about: Vec<&Term> = [&goal.context, &goal.term].into_iter().chain(&goal.expected).collect();
    let showing = Showing::new(*screen, script::preamble(state, &about), budget);
    with_callees(&mut state.world, |callees| showing.answer(callees, derived))
}

/// The derivation starts where the session did, with nothing defined but the library.
pub fn derive_session(session: &mut Session) -> Result<Answer> {
    require_dialect(session.world())?;
    let (present, files) = (&session.state, &mut session.files);
    let mut start = State::new(present.basis.clone(), present.world.settings.clone(), &session.flags, files)?;
    for entry in &present.log.entries {
        match &entry.event {
            Event::Module(name) => library::load(&mut start, &mut files.sources, name)?,
            Event::Extension(file) => start.extend(file.clone(), files)?,
            Event::Definition(..) | Event::Abbreviation(..) => continue,
        };
    }
    let messages = Message::session(&present.log.messages, Term::leaf(Op::Session));
    let derived = derivation::of_session(&start.world, &messages, &mut session.budget())?;
    let titles = &["SessType", "SessEval"][usize::from(start.world.settings.types == TypeSystem::Off)..];
    let showing = Showing { titles, ..Showing::new(session.screen, script::whole_preamble(&start), &session.budget()) };
    with_callees(&mut start.world, |callees| showing.answer(callees, derived))
}

pub fn derive_statement(Asking { state, screen, budget }: &mut Asking, statement: &Statement) -> Result<Answer> {
    let derived = statement.derive(&state.world, budget)?.map(|only| vec![only]);
    let showing = Showing::new(*screen, script::preamble(state, &statement.places()), budget);
    with_callees(&mut state.world, |callees| showing.answer(callees, derived))
}

pub fn all(Asking { state, budget, .. }: &mut Asking, statement: &Statement) -> Result<Answer> {
    let table = |answers: Vec<Formula>| Table {
        columns: Vec::new(),
        rows: answers.into_iter().map(|answer| vec![answer]).collect(),
    };
    let answers = statement.answers(&state.world, budget);
    if let (true, Some(error)) = (answers.shown.is_empty(), &answers.error) {
        return Err(error.clone());
    }
    Ok(Answer { note: statement.caveat(&state.world), ..Answer::showing(answers.map(table).map(Document::Table)) })
}

pub fn core(asking: &mut Asking, query: &Query) -> Result<Answer> {
    require_dialect(asking.world())?;
    let term = bare_term(asking.world(), query, true)?;
    Ok(Answer::text(info::in_the_core(asking.world(), &term, asking.screen.width)))
}
