//! What only judgments hold: contexts, closures, `γ(c)` and sessions.

use super::Scope;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::notation::dialect::Construct;
use crate::term::Style;
use crate::term::{Op, Symbol, Term, context};

impl Scope<'_> {
    /// A term in the scope of a resolved context, with that context's local constants closed off.
    pub fn term_in(&mut self, context: &Term, term: &Term) -> Result<Term> {
        if self.syntax.grammar.is_some() {
            return self.term(term);
        }

        let names = term.free_variables();
        let names = names.iter().filter_map(Term::name).filter(|name| context::lookup(context, *name).is_some());
        let resolved = self.under(names, |scope| scope.term(term))?;
        Ok(if *term.op() == Op::Session { resolved } else { context::close_off(context, &resolved) })
    }

    /// A context from its written entries and the names of other contexts.
    pub fn context(&mut self, written: &Term) -> Result<Term> {
        written.children().iter().try_fold(context::empty(), |earlier, entry| {
            let parts = match entry.op() {
                Op::Var(name) => return self.with_named_context(earlier, *name, entry),
                Op::HasType => [entry[0].clone(), self.type_term(&entry[1])?],
                Op::Represents => self.equation(entry)?,
                _ => [entry[0].clone(), self.term_in(&earlier, &entry[1])?],
            };
            Ok(context::extend(&earlier, entry.with_children(parts)))
        })
    }

    fn named_context(&self, name: Symbol) -> Option<&Term> {
        self.abbreviations?.get(&name)
    }

    fn with_named_context(&mut self, earlier: Term, name: Symbol, place: &Term) -> Result<Term> {
        let Some(named) = self.named_context(name).cloned() else {
            let hint = match crate::notation::is_context_name(name.as_str()) {
                true => format!("`:let {name} = x:A, …` gives a context this name"),
                false => format!("a variable needs its type: `{name}:A`"),
            };
            return Err(Error::new(Code::Scope, format!("unknown context `{name}`")).at(place.span()).hint(hint));
        };
        let declarations = context::latest_first(&named).filter(|entry| *entry.op() == Op::Represents);
        self.declared_types.extend(declarations.filter_map(context::key));
        if earlier.children().is_empty() {
            return Ok(named);
        }
        Ok(context::entries(&named).into_iter().fold(earlier, |all, entry| context::extend(&all, entry.clone())))
    }

    /// The two sides of `T(X, …) ≡ A`.
    fn equation(&mut self, equation: &Term) -> Result<[Term; 2]> {
        self.declared_types.extend(equation[0].children().first().and_then(Term::name));
        let parameters: Vec<Symbol> = equation[0].children().iter().skip(1).filter_map(Term::name).collect();
        self.under_type_variables(&parameters, |scope| {
            Ok([scope.type_term(&equation[0])?, scope.type_term(&equation[1])?])
        })
    }

    pub(super) fn closure(&mut self, closure: &Term) -> Result<Term> {
        // Among tuples, `⟨t, Δ⟩` is a closure only if `Δ` names a context.
        if let [last] = closure[1].children()
            && matches!(last.op(), Op::Var(name) if self.named_context(*name).is_none())
            && self.syntax.has(Construct::Tuples)
        {
            let items = [closure[0].clone(), last.clone()].into_iter().collect();
            return self.term(&Term::written(Op::Tuple, items, closure.span(), closure.style()));
        }
        let outside = std::mem::take(&mut self.bound);
        let parts =
            deep(|| self.context(&closure[1])).and_then(|context| Ok([self.term_in(&context, &closure[0])?, context]));
        self.bound = outside;
        Ok(closure.with_children(parts?))
    }

    /// `γ(c)`
    pub(super) fn definition_of_constant(&mut self, term: &Term) -> Result<Term> {
        match deep(|| self.term(&term[0]))?.op() {
            Op::Const(id) => Ok(self.globals.constant(*id).fixed().clone()),
            _ => Err(Error::new(Code::Scope, "`γ(c)` needs the name of a global constant").at(term.span())),
        }
    }

    /// In a session inside a judgment, the names that it defines stay names.
    pub(super) fn session(&mut self, session: &Term) -> Result<Term> {
        let [message, rest] = session.children() else { return Ok(session.clone()) };
        let names: Vec<Symbol> = match message.op() {
            Op::Define | Op::Abstype => {
                message.nodes().filter(|node| *node.op() == Op::Define).filter_map(|define| define[0].name()).collect()
            }
            _ => Vec::new(),
        };
        if *message.op() == Op::Define && message.style() != Style::Generated {
            names.iter().for_each(|name| drop(self.declared_constructors.remove(name)));
        }
        let message = match message.op() {
            Op::Abstype => {
                self.declare_constructors(message);
                let [header, representation] = self.equation(message)?;
                message.with_children([header, representation, self.session(&message[2])?])
            }
            _ => self.under(names.iter().copied(), |scope| scope.term(message))?,
        };
        let rest = self.under(names, |scope| scope.term(rest))?;
        Ok(session.with_children([message, rest]))
    }
}
