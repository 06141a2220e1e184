//! The directives that ask about a term. Each resolves it and hands it to the module that knows.

use super::define::erased;
use super::{Answer, Session};
use crate::derivation::{self, Derivation};
use crate::document::{Document, Partial, Proof, Sequence};
use crate::error::{Error, Result};
use crate::settings::Format;
use crate::syntax::{Message, Query};
use crate::term::{Op, Term, context};
use crate::types::{self, Goal};
use crate::{denote, machine, reduction};

impl Session {
    pub(super) fn query(&mut self, directive: &str, query: &Query) -> Result<Answer> {
        let _span = tracing::debug_span!("query", directive).entered();
        let (world, budget) = (self.world(), &mut self.budget());
        let open_terms = world.dialect().open_terms;
        match directive {
            "type" => {
                let its_type = types::infer(world, &self.goal(query, open_terms)?, &mut budget.without_fuel())?;
                Ok(Answer::text(world.printer().print(&its_type)))
            }
            "infer" => self.show(types::explain_inference(world, &self.goal(query, true)?, budget)?),
            "derive type" => {
                let goal = self.goal(query, open_terms)?;
                let derivation = derivation::of_typing(world, &goal, budget)?;
                let about: Vec<&Term> = [&goal.context, &goal.term].into_iter().chain(&goal.expected).collect();
                self.show_derivations(derivation.map(|only| vec![only]), &about)
            }
            "derive eval" => {
                let term = erased(&self.bare_term(query, open_terms)?);
                self.show_derivations(derivation::of_evaluation(world, &term, budget)?.map(|only| vec![only]), &[&term])
            }
            "steps" | "walk" => {
                let term = erased(&self.bare_term(query, true)?);
                let sequence = reduction::steps(world, &term, budget)?;
                let preamble = self.preamble(&[&term]);
                let answer =
                    self.show(sequence.map(|sequence| Document::Sequence(Sequence { preamble, ..sequence })))?;
                Ok(Answer { walks: directive == "walk", ..answer })
            }
            "graph" => {
                let term = erased(&self.bare_term(query, true)?);
                self.show(reduction::graph(world, &term, budget)?.map(Document::Graph))
            }
            "compile" => Ok(Answer::text(machine::listing(world, &self.runnable(query, budget)?.0)?)),
            "states" => self.show(machine::states(world, &self.runnable(query, budget)?.0, budget)?),
            "chain" => self.show(denote::chain(world, &self.runnable(query, budget)?.0, budget)?),
            "free" => self.free(query),
            "subst" => self.substitute(query),
            "brackets" => Ok(Answer::text(world.printer().fully_bracketed().print(&self.bare_term(query, true)?))),
            _ => Err(Error::syntax(format!("`:{directive}` takes no term"))),
        }
    }

    fn preamble(&self, _about: &[&Term]) -> Vec<String> {
        vec![format!(":dialect {}", self.world().dialect().name)]
    }

    pub(super) fn unify(&self, equations: &[(Term, Term)]) -> Result<Answer> {
        let mut scope = self.world().scope();
        let resolved = equations.iter().map(|(left, right)| Ok((scope.type_term(left)?, scope.type_term(right)?)));
        self.show(types::explain_unification(self.world(), &resolved.collect::<Result<Vec<_>>>()?, &mut self.budget())?)
    }

    pub(super) fn derive_session(&mut self) -> Result<Answer> {
        let session = Message::session(&self.state.log.messages, Term::leaf(Op::Session));
        self.show_derivations(derivation::of_session(self.world(), &session, &mut self.budget())?, &[])
    }

    fn show_derivations(&self, derivations: Partial<Vec<Derivation>>, about: &[&Term]) -> Result<Answer> {
        let only_counts = self.world().settings.format == Some(Format::Summary) && !self.screen.reads_nodes;
        let document = |derivation: &Derivation| {
            if only_counts {
                return Ok(Document::Tally(derivation.tally()));
            }
            Ok(Document::Proof(Proof { preamble: self.preamble(about), ..derivation.proof(self.world())? }))
        };
        let shown = derivations.shown.iter().map(document).collect::<Result<_>>()?;
        self.show_all(Partial { shown, error: derivations.error })
    }

    fn goal(&self, query: &Query, may_be_open: bool) -> Result<Goal> {
        let mut scope = self.world().scope().open(may_be_open).with_abbreviations(&self.state.abbreviations);
        let context = query.context.as_ref().map_or(Ok(context::empty()), |written| scope.context(written))?;
        let term = scope.term_in(&context, &query.term)?;
        let expected = query.expected.as_ref().map(|written| scope.type_term(written)).transpose()?;
        Ok(Goal { context, term, expected })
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
