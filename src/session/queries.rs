//! The directives that ask about a term. Each resolves it and hands it to the module that knows.

use super::log::{Event, MessageText};
use super::{Answer, Session};
use crate::base::error::{Code, Error, Result};
use crate::base::settings::{Format, TypeSystem};
use crate::engines::{denote, machine};
use crate::notation::document::{Document, Partial, Proof, Sequence};
use crate::notation::{Lexeme, Message, ParseMode, Parser, Query, tokenize};
use crate::rules::Derivation;
use crate::term::{Op, Term, context};
use crate::tools::{derivation, reduction};
use crate::types::{self, TypingGoal, dispatch};

impl Session {
    pub(super) fn query(&mut self, directive: &str, query: &Query) -> Result<Answer> {
        let _span = tracing::debug_span!("query", directive).entered();
        let (world, budget) = (self.world(), &mut self.budget());
        let open_terms = world.dialect().open_terms;
        match directive {
            "type" => {
                let its_type = dispatch::infer(world, &self.closed_goal(query)?, &mut budget.without_fuel())?;
                Ok(Answer::text(world.printer().print(&its_type)))
            }
            "infer" => self.show(types::explain_inference(world, &self.goal(query, true)?, budget)?),
            "derive type" => {
                let goal = self.closed_goal(query)?;
                let derivation = derivation::of_typing(world, &goal, budget)?;
                let about: Vec<&Term> = [&goal.context, &goal.term].into_iter().chain(&goal.expected).collect();
                self.show_derivations(derivation.map(|only| vec![only]), &[], self.preamble(&about))
            }
            "derive eval" => {
                let term = self.bare_term(query, open_terms)?.without_type_arguments();
                self.show_derivations(
                    derivation::of_evaluation(world, &term, budget)?.map(|only| vec![only]),
                    &[],
                    self.preamble(&[&term]),
                )
            }
            "steps" | "walk" => {
                let term = self.bare_term(query, true)?.without_type_arguments();
                let sequence = reduction::steps(world, &term, budget)?;
                let preamble = self.preamble(&[&term]);
                let answer =
                    self.show(sequence.map(|sequence| Document::Sequence(Sequence { preamble, ..sequence })))?;
                Ok(Answer { walks: directive == "walk", ..answer })
            }
            "graph" => {
                let term = self.bare_term(query, true)?.without_type_arguments();
                self.show(reduction::graph(world, &term, budget)?.map(Document::Graph))
            }
            "compile" => Ok(Answer::text(machine::listing(world, &self.runnable(query, budget)?.0)?)),
            "states" => self.show(machine::states(world, &self.runnable(query, budget)?.0, budget)?),
            "chain" => self.show(denote::chain(world, &self.runnable(query, budget)?.0, budget)?),
            "compare" => self.compare(query),
            // The command of this name only gathers the terms, for one derivation at the end.
            "derive session" => self.bare_term(query, open_terms).map(|_| Answer::default()),
            "free" => self.free(query),
            "subst" => self.substitute(query),
            "brackets" => Ok(Answer::text(world.printer().fully_bracketed().print(&self.bare_term(query, true)?))),
            _ => Err(Error::syntax(format!("`:{directive}` takes no term"))),
        }
    }

    /// Under a command that takes contexts, a message that is no term may still be `Γ ⊢ t : A`.
    pub(super) fn term_in_context(&mut self, MessageText { source, span }: &MessageText) -> Option<Result<Answer>> {
        let directive = self.for_terms.filter(|directive| matches!(*directive, "type" | "derive type" | "infer"))?;
        let tokens = tokenize(source, source.range(*span));
        let query = Parser::new(&self.world().syntax, source, ParseMode::Program).query(&tokens);
        let is_meant =
            tokens[0].kind != Lexeme::directive && tokens.iter().any(|token| token.kind == Lexeme::turnstile);
        (query.is_ok() || is_meant).then(|| self.query(directive, &query?))
    }

    pub(super) fn unify(&self, equations: &[(Term, Term)]) -> Result<Answer> {
        let mut scope = self.world().scope();
        let resolved = equations.iter().map(|(left, right)| Ok((scope.type_term(left)?, scope.type_term(right)?)));
        self.show(types::explain_unification(self.world(), &resolved.collect::<Result<Vec<_>>>()?, &mut self.budget())?)
    }

    /// The derivation starts where the session did, with nothing defined but the library.
    pub(super) fn derive_session(&mut self) -> Result<Answer> {
        let session = Message::session(&self.state.log.messages, Term::leaf(Op::Session));
        let present = self.start_over(self.world().dialect(), self.world().settings.clone())?;
        let mut derive = || {
            for entry in &present.log.entries {
                match &entry.event {
                    Event::Module(name) => self.load_module(name)?,
                    Event::Extension(file) => self.extend_with(file.clone())?,
                    Event::Definition(..) | Event::Abbreviation(..) => continue,
                };
            }
            let derivations = derivation::of_session(self.world(), &session, &mut self.budget())?;
            let is_typed = self.world().settings.types != TypeSystem::Off;
            self.show_derivations(
                derivations,
                &["SessType", "SessEval"][usize::from(!is_typed)..],
                self.whole_preamble(),
            )
        };
        let answer = derive();
        self.state = present;
        answer
    }

    fn show_derivations(
        &self,
        derivations: Partial<Vec<Derivation>>,
        titles: &[&str],
        preamble: Vec<String>,
    ) -> Result<Answer> {
        let only_counts = self.world().settings.format == Some(Format::Summary) && !self.screen.reads_nodes;
        let document = |derivation: &Derivation| {
            if only_counts {
                return Ok(Document::Tally(derivation.tally()));
            }
            Ok(Document::Proof(Proof { preamble: preamble.clone(), ..derivation::proof(derivation, self.world())? }))
        };
        let (mut shown, is_titled) = (Vec::new(), self.world().settings.format.is_none_or(Format::is_plain_text));
        for (index, derivation) in derivations.shown.iter().enumerate() {
            shown.extend(titles.get(index).filter(|_| is_titled).map(|title| Document::Text(format!("-- {title}"))));
            shown.push(document(derivation)?);
        }
        let mut answer = self.show_all(Partial { shown, error: derivations.error })?;
        // A title is a comment of the plain formats, and the documents may yet be given another.
        answer.documents.retain(|document| !matches!(document, Document::Text(_)));
        Ok(answer)
    }

    fn closed_goal(&self, query: &Query) -> Result<TypingGoal> {
        self.goal(query, false).map_err(|error| {
            let is_just_open = error.code == Code::Scope && error.hints.is_empty() && self.goal(query, true).is_ok();
            error.hints(
                is_just_open
                    .then(|| "give a free variable its type, as in `x:A ⊢ t`, or let `:infer` find it".to_owned()),
            )
        })
    }

    fn goal(&self, query: &Query, may_be_open: bool) -> Result<TypingGoal> {
        let mut scope = self.world().scope().open(may_be_open).with_abbreviations(self.abbreviations());
        let context = query.context.as_ref().map_or(Ok(context::empty()), |written| scope.context(written))?;
        let term = scope.term_in(&context, &query.term)?;
        let expected = query.expected.as_ref().map(|written| scope.type_term(written)).transpose()?;
        Ok(TypingGoal { context, term, expected })
    }

    /// The resolved term of a query that may have neither a context nor a type.
    pub(super) fn bare_term(&self, query: &Query, may_be_open: bool) -> Result<Term> {
        let context = query.context.iter().filter(|context| !context.children().is_empty());
        if let Some(extra) = context.chain(&query.expected).next() {
            let error = Error::syntax("expected a term alone, with no context or type").at(extra.span());
            return Err(error.hint("`:type`, `:derive type` and `:infer` take those"));
        }
        tracing::debug_span!("scope").in_scope(|| self.world().scope().open(may_be_open).term(&query.term))
    }
}
