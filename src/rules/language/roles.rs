//! What the roles of a language's judgments make of a term: the goal for its type, its value or its next steps.

use std::rc::Rc;

use super::{Language, compile};
use crate::base::error::{Code, Error, Result};
use crate::notation::grammar::{Membership, Role, RoleKind, SortId, SortKind};
use crate::rules::{Attempt, Judgment, Need, Rule, Solver};
use crate::term::{Op, Term};

/// How far a goal's result is searched for the names that its derivation should choose.
const MOST_OFFERED: usize = 200;

/// What a term steps to.
pub struct Reduct {
    pub term: Term,
    /// From the conclusion up, if they were asked for.
    pub rules: Vec<Rc<Rule>>,
    /// The other results of the step, such as the action of a process.
    pub labels: Vec<Term>,
}

impl Language {
    /// The judgment with this role that takes the term: as its subject, or as its front part, or whole.
    pub fn role(&self, kind: RoleKind, term: &Term) -> Option<(usize, Role)> {
        let grammar = &self.grammar;
        let roles = grammar
            .notations
            .iter()
            .enumerate()
            .flat_map(|(at, notation)| notation.roles.iter().map(move |role| (at, *role)));
        let roles = roles.filter(|(_, role)| role.kind == kind);
        let subjects = |(at, role): &(usize, Role)| grammar.places(*at)[role.subject];
        let takes = |role: &(usize, Role)| {
            grammar.is_front_of(term.op(), role.0) || grammar.membership(term, subjects(role)) != Membership::No
        };
        roles
            .clone()
            .find(takes)
            .or_else(|| roles.clone().find(|role| self.first_state(subjects(role), term).is_some()))
    }

    /// A term of the sort that holds this one and nothing else, such as `⟨c, []⟩` for `c`.
    fn first_state(&self, sort: SortId, term: &Term) -> Option<Term> {
        let grammar = &self.grammar;
        let productions = grammar.sorts[sort].productions.iter().map(|at| &grammar.productions[*at]);
        productions.filter(|own| own.meta.is_none() && !own.scopes.binds() && own.holes().count() > 1).find_map(|own| {
            let mut sorts = own.child_sorts();
            let first = sorts.next().filter(|sort| grammar.has(*sort, term)).map(|_| term.clone());
            let parts = [first].into_iter().chain(sorts.map(|sort| self.empty(sort, 2)));
            Some(Term::new(own.op.clone(), parts.collect::<Option<Vec<_>>>()?))
        })
    }

    pub fn has_role(&self, kind: RoleKind) -> bool {
        self.grammar.notations.iter().flat_map(|notation| &notation.roles).any(|role| role.kind == kind)
    }

    /// The places of the judgment that asks about the term. Contexts that are not given start empty.
    fn places_for(&self, (notation, role): (usize, Role), term: &Term) -> Vec<Term> {
        let (sorts, given) = (self.grammar.places(notation), self.grammar.notations[notation].given);
        let is_front = self.grammar.is_front_of(term.op(), notation);
        let place = |(at, sort): (usize, &SortId)| match term.children().get(at).filter(|_| is_front) {
            Some(written) => written.clone(),
            None if at == role.subject && self.grammar.membership(term, *sort) != Membership::No => term.clone(),
            None if at == role.subject => self.first_state(*sort, term).unwrap_or_else(|| term.clone()),
            None => self.empty(*sort, 2).filter(|_| at < given).unwrap_or_else(|| Term::leaf(Op::Unknown(0))),
        };
        sorts.iter().enumerate().map(place).collect()
    }

    /// An empty context, or a term that holds nothing else, such as `[]` for `z ::= [s]`.
    fn empty(&self, sort: SortId, depth: usize) -> Option<Term> {
        let (grammar, own) = (&self.grammar, &self.grammar.sorts[sort]);
        let built =
            own.productions.iter().map(|at| &grammar.productions[*at]).filter(|own| own.meta.is_none()).find_map(
                |production| {
                    let parts = production.child_sorts().map(|inner| self.empty(inner, depth.checked_sub(1)?));
                    Some(Term::new(production.op.clone(), parts.collect::<Option<Vec<_>>>()?))
                },
            );
        if matches!(own.kind, SortKind::Sequence { .. }) { Some(Term::leaf(Op::Seq)) } else { built }
    }

    /// The type or the value in an answer: the first of its results that is no context.
    pub fn result(&self, answer: &Judgment) -> Term {
        let notation = answer.kind.declared().expect("it is the language's");
        let (whole, given) = (self.layouts[notation].join(answer), self.grammar.notations[notation].given);
        let results = &whole.children()[given..];
        results.iter().find(|result| !matches!(result.op(), Op::Entries(_))).unwrap_or(&results[0]).clone()
    }

    /// Whether the term is of the sort that its steps end in. `None` if the role names none.
    pub fn is_finished(&self, term: &Term) -> Option<bool> {
        let role = self.role(RoleKind::Steps, term)?;
        Some(self.grammar.has(role.1.finished?, &self.places_for(role, term)[role.1.subject]))
    }

    /// The subject of a state, without the store or whatever else goes with it.
    pub fn subject_of(&self, state: &Term) -> Term {
        self.role(RoleKind::Steps, state)
            .map_or_else(|| state.clone(), |role| self.places_for(role, state).swap_remove(role.1.subject))
    }

    /// The value that a term evaluates to together with its store, as in `⟨v, s⟩`, if the judgment gives one.
    pub fn final_state(&self, term: &Term, answer: &Judgment) -> Option<Term> {
        let (role, value) = (self.role(RoleKind::Evaluates, term)?, self.result(answer));
        let state = self.reduct(role, &value, answer, Vec::new()).term;
        (state != value && self.grammar.is_front_of(state.op(), role.0) && state.children().contains(&value))
            .then_some(state)
    }

    /// Each result takes the place of the last input of its sort. If that is only the subject, it is the whole state.
    fn reduct(&self, (notation, role): (usize, Role), from: &Term, answer: &Judgment, rules: Vec<Rc<Rule>>) -> Reduct {
        let (grammar, own) = (&self.grammar, &self.grammar.notations[notation]);
        let (sorts, whole) = (grammar.places(notation), self.layouts[notation].join(answer));
        let (mut state, mut spare, mut changed) =
            (whole.children()[..own.given].to_vec(), Vec::from_iter(own.given..sorts.len()), 0);
        for at in (0..own.given).rev() {
            if let Some(result) = spare.iter().rposition(|result| grammar.overlaps(sorts[*result], sorts[at])) {
                (state[at], changed) = (whole[spare.remove(result)].clone(), changed + 1);
            }
        }
        let is_alone = changed == 1 && !grammar.is_front_of(from.op(), notation);
        let term = match own.opening.filter(|_| !is_alone) {
            Some(opening) => Term::new(grammar.productions[opening].op.clone(), state),
            None => state.swap_remove(role.subject),
        };
        Reduct { term, rules, labels: spare.into_iter().map(|at| whole[at].clone()).collect() }
    }
}

impl<'s> Solver<'s> {
    pub fn language(&self) -> &'s Language {
        self.world.rules.language.as_ref().expect("only a language file has such judgments")
    }

    /// The goal of a judgment as it was written, with `?` for each part to be found.
    pub fn goal_of(&mut self, whole: &Term) -> Option<Judgment> {
        let written = self.language().judgment(whole)?;
        let layout = self.language().layout(written.kind);
        let (inputs, outputs) = whole.children().split_at(layout.inputs);
        self.offered.clear();
        for name in outputs
            .iter()
            .chain(&self.expected)
            .flat_map(Term::nodes)
            .filter(|node| matches!(node.op(), Op::Label(_) | Op::Var(_)))
            .take(MOST_OFFERED)
        {
            self.offered.extend(
                (!self.offered.contains(name) && !inputs.iter().flat_map(Term::nodes).any(|node| node == name))
                    .then(|| name.clone()),
            );
        }
        let is_open = whole.children()[layout.inputs..].iter().all(|output| *output.op() == Op::Unknown(0));
        if is_open && layout.is_directed && written.context.is_ground() && written.subject.is_ground() {
            return Some(Judgment { output: None, ..written });
        }
        self.language().judgment(&self.unknowns.adopt(whole))
    }

    /// The goal that a role makes of a term.
    pub fn goal_by_role(&mut self, kind: RoleKind, term: &Term) -> Result<Judgment> {
        let language = self.language();
        let role = language.role(kind, term).ok_or_else(|| {
            let (word, example) = [
                ("types", "Γ ⊢ e : τ     types e"),
                ("evaluates", "e ⇓ v     evaluates e"),
                ("steps", "e → e'     steps e to v"),
            ][kind as usize];
            let error = Error::new(
                Code::Scope,
                format!(
                    "no judgment of this language `{word}` {}",
                    if language.has_role(kind) { "such a term" } else { "terms" }
                ),
            );
            error
                .at(term.span())
                .hint(format!("a role says which does, as in `judgment {example}`"))
                .hint("`:derive J` takes any judgment, with `?` for the parts to be found")
        })?;
        let whole = Term::new(language.layouts[role.0].op.clone(), language.places_for(role, term));
        Ok(self.goal_of(&whole).expect("it has a judgment's operator"))
    }

    /// Hands each step of a term to `visit`, until that says to stop. With `names`, each comes with its rules.
    pub fn each_step(
        &mut self,
        term: &Term,
        names: bool,
        visit: &mut dyn FnMut(&mut Self, Reduct) -> Result<bool>,
    ) -> Result<()> {
        let (language, mark) = (self.language(), self.mark());
        let goal = self.goal_by_role(RoleKind::Steps, term)?;
        let role = language.role(RoleKind::Steps, term).expect("it has a goal");
        let searched = self.each_answer(goal, names, &mut |solver, answer, rules| {
            visit(solver, language.reduct(role, term, &answer, rules))
        });
        self.undo(mark);
        searched
    }

    /// The step that the rules find first, unless the term is finished. It is an error if an unfinished one has none.
    pub fn next_step(&mut self, term: &Term, names: bool) -> Result<Option<Reduct>> {
        let (is_finished, mut found) = (self.language().is_finished(term), None);
        if is_finished != Some(true) {
            self.each_step(term, names, &mut |_, reduct| Ok(found.replace(reduct).is_some()))?;
        }
        if found.is_none() && is_finished == Some(false) {
            let goal = self.goal_by_role(RoleKind::Steps, term)?;
            let stuck = Error::new(
                Code::Stuck,
                format!("`{}` is not finished, and takes no step", self.world.printer().brief(term)),
            );
            let cause = self.derive_quietly(goal)?.shown.cause().map(str::to_owned);
            return Err(stuck.at(term.span()).hints(cause));
        }
        Ok(found)
    }

    /// Whether a condition that a derivation states is true.
    pub fn holds_as_stated(&mut self, condition: &Term) -> Result<bool> {
        let rule = Rc::new(compile::of_stated(&self.language().grammar, &self.language().layouts, condition)?);
        let (goal, mark) = (rule.written.conclusion.clone(), self.mark());
        let attempt = Attempt::begin(&rule, &goal, self);
        let need = attempt.map(|mut attempt| attempt.next(&goal, self)).transpose();
        self.undo(mark);
        Ok(matches!(need?, Some(Need::Done(_) | Need::Choice(_))))
    }
}
