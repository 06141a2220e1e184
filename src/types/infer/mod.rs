//! Inference: one walk over a term serves every type system, `:infer` and the derivations with ∀i and ∀e.
//!
//! Types go up from the leaves, and each demand on one is unified as it arises. The type that is expected also
//! goes down, as a `hint`: into a `λ`, and under `systemf` into every form, so that a `∀` reaches what must have it.

mod binders;
mod environment;
mod forms;
mod polymorphism;
mod system_f;

use environment::{Environment, Kind};
use rustc_hash::FxHashMap;

use super::TypingGoal;
use super::mismatch::{Demand, Mismatch, Role};
use super::shadowing::{Generalised, without_shadowing};
use super::written::{Kinds, Quantifiers};
use crate::base::error::Result;
use crate::base::limits::{Budget, deep};
use crate::base::settings::TypeSystem;
use crate::base::source::Span;
use crate::rules::{World, unifier};
use crate::term::store::{Type, TypeStore, Variables};
use crate::term::{ConstId, Op, Symbol, Term, context};

pub struct Inference<'a> {
    pub store: TypeStore,
    world: &'a World,
    system: TypeSystem,
    budget: Budget,
    environment: Environment,
    /// The goal's context, for the abstract types that it defines.
    given: Term,
    /// The one type that each constant has within its own group.
    defining: FxHashMap<ConstId, Type>,
    /// The large types without variables that constants have, each copied once for all its uses.
    copied: FxHashMap<ConstId, Type>,
    /// The variables of the `Λ`s around the place being typed.
    abstracted: Vec<Type>,
    kinds: Kinds,
    /// If they are asked for, each with the types that were in scope.
    generalised: Option<Vec<(Generalised, Vec<Type>)>>,
    observer: Option<&'a mut dyn Observer>,
}

/// Follows the walk. Each `enter` is matched by a `conclude`, unless an error comes first.
pub trait Observer {
    /// The types in `context` are `Op::Stored`.
    fn enter(&mut self, store: &mut TypeStore, context: &Term, term: &Term) -> Result<()>;

    fn conclude(&mut self, store: &mut TypeStore, found: Type) -> Result<()>;

    /// The term concluded last goes from `scheme` to `instance`, its body at `arguments`.
    fn instantiated(&mut self, store: &mut TypeStore, scheme: Type, arguments: &[Type], instance: Type) -> Result<()>;

    /// The term concluded last goes from `body` to `∀variables.body`.
    fn generalised(&mut self, _store: &mut TypeStore, _variables: &[Type], _body: Type) -> Result<()> {
        Ok(())
    }

    /// A definition's name gets its scheme.
    fn defined(&mut self, _store: &mut TypeStore, _name: Symbol, _body: Type, _scheme: Type) -> Result<()> {
        Ok(())
    }

    /// The variable of a `λ` or `µ` gets its type.
    fn bound(&mut self, _binder: &Term, _assumed: Type) {}

    /// Whether equations go to `postpone`, unsolved.
    fn collects_equations(&self) -> bool {
        false
    }

    fn postpone(&mut self, _left: Type, _right: Type, _place: Span) {}

    /// Solves the equations collected so far within the current term, whose definitions are to be generalised.
    fn solve_definitions(&mut self, _store: &mut TypeStore) -> Result<()> {
        Ok(())
    }
}

impl<'a> Inference<'a> {
    pub fn new(world: &'a World, system: TypeSystem, budget: &Budget) -> Self {
        Inference {
            store: unifier(world),
            world,
            system,
            budget: budget.without_fuel(),
            environment: Environment::default(),
            given: context::empty(),
            defining: FxHashMap::default(),
            copied: FxHashMap::default(),
            abstracted: Vec::new(),
            kinds: Kinds::default(),
            generalised: None,
            observer: None,
        }
    }

    pub fn observed_by(self, observer: &'a mut dyn Observer) -> Self {
        Inference { observer: Some(observer), environment: Environment::with_context(), ..self }
    }

    /// The type of a goal's term. A variable that its context lacks gets an unknown.
    pub fn goal(&mut self, goal: &TypingGoal) -> Result<Type> {
        self.given = goal.context.clone();
        let allowed = match self.system {
            TypeSystem::SystemF => Quantifiers::Anywhere,
            TypeSystem::Simple => Quantifiers::Nowhere,
            _ => Quantifiers::Outermost,
        };
        for entry in context::entries(&goal.context) {
            match (entry.op(), entry[0].name()) {
                (Op::HasType, Some(name)) => {
                    let assumed = self.written(&entry[1], allowed)?;
                    self.environment.push(name, assumed, Kind::Stated);
                }
                _ => self.environment.show(entry),
            }
        }
        for name in goal.term.free_variables().iter().filter_map(Term::name) {
            if self.environment.get(name).is_none() {
                self.environment.push(name, self.store.unknown(), Kind::Parameter);
            }
        }
        let term = &self.prepared(&goal.term, goal.outer_types());
        let Some(expected) = &goal.expected else { return self.as_written(term) };
        let expected = self.written(expected, allowed)?;
        self.check(Demand { term, parent: term, role: Role::Given }, expected)?;
        Ok(expected)
    }

    /// The written variables that were generalised, and whose names have got into their contexts since.
    pub fn hiding_variables(mut self, goal: &TypingGoal) -> Vec<Generalised> {
        self.generalised = Some(Vec::new());
        let generalised = self.goal(goal).ok().and(self.generalised).into_iter().flatten();
        let hiding = generalised.filter(|(variable, assumed)| self.store.fixed_names(assumed).contains(&variable.name));
        hiding.map(|(variable, _)| variable).collect()
    }

    /// The types of global constants that are defined together.
    pub fn group(&mut self, members: &[(ConstId, Term)]) -> Result<Vec<Type>> {
        let types: Vec<Type> = members.iter().map(|_| self.store.unknown()).collect();
        self.defining = members.iter().map(|(id, _)| *id).zip(types.iter().copied()).collect();
        let bodies = self.prepared(&Term::new(Op::Seq, members.iter().map(|(_, body)| body.clone())), [].iter());
        for (((id, _), body), own) in members.iter().zip(bodies.children()).zip(&types) {
            self.member(id.name, body, body, *own, members.len() == 1)?;
        }
        Ok(types)
    }

    /// The term to type. No unknown is named like a variable in it, even in an error that comes before that variable.
    fn prepared<'t>(&mut self, term: &Term, outside: impl Iterator<Item = &'t Term>) -> Term {
        let term = without_shadowing(self.world, term, outside);
        term.nodes().filter(|node| *node.op() == Op::Annotation).for_each(|written| self.store.reserve_names(written));
        term
    }

    /// The type of a term as it stands: a name has its whole scheme.
    fn principal(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        self.budget.tick(self.store.bytes())?;
        if let Some(observer) = &mut self.observer {
            observer.enter(&mut self.store, self.environment.context(), term)?;
        }
        let found = deep(|| self.form(term, hint))?;
        self.store.check_size().map_err(|error| error.at(term.span()))?;
        if let Some(observer) = &mut self.observer {
            observer.conclude(&mut self.store, found)?;
        }
        Ok(found)
    }

    /// The type of a term, with no `∀` in front but one that was written under `systemf`.
    fn infer(&mut self, term: &Term) -> Result<Type> {
        match term.op() {
            _ if self.system != TypeSystem::SystemF => self.monotype(term, None),
            Op::Const(id) if self.is_generic(*id) => self.monotype(term, None),
            Op::Var(name) if self.environment.kind(*name) == Some(Kind::Generalised) => self.monotype(term, None),
            _ => self.principal(term, None),
        }
    }

    /// The type of a term, with no `∀` in front.
    fn monotype(&mut self, term: &Term, hint: Option<Type>) -> Result<Type> {
        let found = match term.op() {
            Op::Const(id) if self.observer.is_none() => self.constant(*id, term)?,
            _ => self.principal(term, hint)?,
        };
        self.instantiate_fully(found, term)
    }

    fn check(&mut self, demand: Demand, expected: Type) -> Result<()> {
        let expected = self.store.find(expected);
        if self.keeps_quantifier(demand.term, expected) {
            let found = self.principal(demand.term, Some(expected))?;
            return self.require(demand, found, expected);
        }
        if !self.store.quantified(expected).is_empty() && !self.collects_equations() {
            return self.check_polymorphic(demand, expected);
        }
        // An error in a function is clearest at the place where it departs from what is expected of it.
        let takes_hint =
            self.system == TypeSystem::SystemF || (*demand.term.op() == Op::Lam && !self.collects_equations());
        let found = self.monotype(demand.term, takes_hint.then_some(expected))?;
        self.require(demand, found, expected)
    }

    /// The type of a part of `parent`, which is `hint` if there is one.
    fn part(&mut self, term: &Term, parent: &Term, hint: Option<Type>) -> Result<Type> {
        match hint {
            Some(hint) => self.check(Demand { term, parent, role: Role::Given }, hint).map(|()| hint),
            None => self.infer(term),
        }
    }

    fn require(&mut self, demand: Demand, found: Type, expected: Type) -> Result<()> {
        if let Some(observer) = self.observer.as_mut().filter(|observer| observer.collects_equations()) {
            match demand.role {
                Role::Branch | Role::Definition(_) | Role::Method => {
                    observer.postpone(expected, found, demand.parent.span())
                }
                _ => observer.postpone(found, expected, demand.parent.span()),
            }
            return Ok(());
        }
        self.store.commit();
        let Err(clash) = self.store.equate(found, expected) else { return Ok(()) };
        self.store.check_size().map_err(|error| error.at(demand.term.span()))?;
        let monomorphic = self.monomorphic_head(demand);
        let (world, system) = (self.world, self.system);
        Err(Mismatch { world, system, demand, found, expected, clash, monomorphic }.error(&mut self.store))
    }

    /// The types of all the names in scope.
    fn assumed(&self) -> Vec<Type> {
        self.environment.types().chain(self.defining.values().copied()).collect()
    }

    fn collects_equations(&self) -> bool {
        self.observer.as_ref().is_some_and(|observer| observer.collects_equations())
    }

    fn written(&mut self, type_term: &Term, allowed: Quantifiers) -> Result<Type> {
        self.kinds.check(self.world, type_term, allowed)?;
        self.store.import(type_term, Variables::Fixed, type_term.span())
    }
}
