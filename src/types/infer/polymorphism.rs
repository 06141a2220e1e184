//! Where `∀` is introduced and eliminated.

use rustc_hash::FxHashMap;

use super::{Inference, Kind};
use crate::base::error::{Code, Error, Result};
use crate::term::store::{Namesake, Type, TypeShape, TypeStore, Variables};
use crate::term::{ConstId, Op, RowKind, Symbol, Term};
use crate::types::mismatch::{self, Demand, Monomorphic, Role};
use crate::types::shadowing::Generalised;

/// A smaller type is copied at each use, so that an error can point to that use.
const LARGE_TYPE: usize = 200;

impl<'a> Inference<'a> {
    /// A new instance of a constant's type.
    pub(super) fn constant(&mut self, id: ConstId, term: &Term) -> Result<Type> {
        self.budget.tick(self.store.bytes())?;
        if let Some(own) = self.defining.get(&id).or(self.copied.get(&id)) {
            return Ok(*own);
        }
        let scheme = self.scheme(id, term)?;
        let instance = self.store.import(scheme, Variables::Unknown(&mut FxHashMap::default()), term.span())?;
        self.copied.extend((scheme.size() > LARGE_TYPE && scheme.free().is_empty()).then_some((id, instance)));
        Ok(instance)
    }

    /// The type of a field, if `row` is a constant that has it, with no copy made of the other fields.
    pub(super) fn field_of_constant(&mut self, row: &Term, kind: RowKind, label: Symbol) -> Result<Option<Type>> {
        let Op::Const(id) = row.op() else { return Ok(None) };
        if self.observer.is_some() || self.defining.contains_key(id) {
            return Ok(None);
        }
        let field = TypeStore::exported_field(self.scheme(*id, row)?, kind, label);
        field
            .map(|field| self.store.import(field, Variables::Unknown(&mut FxHashMap::default()), row.span()))
            .transpose()
    }

    /// A constant's type, with a `∀` for each of its variables.
    pub(super) fn constant_scheme(&mut self, id: ConstId, term: &Term) -> Result<Type> {
        if !self.is_generic(id) {
            return self.constant(id, term);
        }
        let scheme = self.scheme(id, term)?;
        let variables = scheme.free_variables();
        let closed = variables
            .iter()
            .filter_map(Term::name)
            .rfold(scheme.clone(), |body, name| Term::binding(Op::Forall, name, body));
        self.store.import(&closed, Variables::Fixed, term.span())
    }

    pub(super) fn is_generic(&self, id: ConstId) -> bool {
        let scheme = self.world.globals.constant(id).scheme_under(self.world.settings.strategy);
        scheme.is_some_and(|scheme| !scheme.free().is_empty())
    }

    pub(super) fn instantiate_fully(&mut self, mut found: Type, term: &Term) -> Result<Type> {
        found = self.store.find(found);
        while !self.store.quantified(found).is_empty() {
            found = self.instantiate(found, term)?;
        }
        Ok(found)
    }

    /// Types definitions. If they are `polymorphic`, their unknowns may be generalised afterwards.
    pub(super) fn definition<T>(&mut self, polymorphic: bool, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !polymorphic {
            return inner(self);
        }
        self.store.enter_definition();
        let outer = std::mem::take(&mut self.kinds);
        let result = inner(self)?;
        // A written variable that nothing in scope has is the definition's own.
        let own = std::mem::replace(&mut self.kinds, outer);
        let Inference { kinds, store, environment, defining, abstracted, .. } = self;
        let mut shared = None;
        kinds.absorb(own, |name| {
            let in_scope = || environment.types().chain(defining.values().copied()).chain(abstracted.iter().copied());
            shared.get_or_insert_with(|| store.fixed_names(&in_scope().collect::<Vec<_>>())).contains(&name)
        })?;
        if let Some(observer) = &mut self.observer {
            observer.solve_definitions(&mut self.store)?;
        }
        self.store.leave_definition();
        Ok(result)
    }

    /// The variables of the last definition's type that no name in scope has.
    pub(super) fn generalisable(&mut self, body: Type) -> Vec<Type> {
        let (environment, defining) = (&self.environment, &self.defining);
        self.store.generalisable(body, || environment.types().chain(defining.values().copied()).collect())
    }

    /// Notes that these variables are generalised in these parts of the term.
    pub(super) fn note_generalised<'t>(&mut self, variables: &[Type], parts: impl IntoIterator<Item = &'t Term>) {
        let Some(mut noted) = self.generalised.take() else { return };
        let parts: Vec<Term> = parts.into_iter().cloned().collect();
        let mut names = Vec::from_iter(self.store.fixed_names(variables));
        names.sort();
        noted.extend(names.into_iter().map(|name| (Generalised { name, parts: parts.clone() }, self.assumed())));
        self.generalised = Some(noted);
    }

    /// `∀variables.body`, or `body` itself if there are none.
    /// It `is_premise` if the term concluded last is to have the scheme as its type.
    pub(super) fn generalise(
        &mut self,
        name: Option<Symbol>,
        variables: &[Type],
        body: Type,
        is_premise: bool,
    ) -> Result<Type> {
        let scheme = self.store.quantify(variables, body);
        if let Some(observer) = &mut self.observer {
            if is_premise {
                observer.generalised(&mut self.store, variables, body)?;
            }
            if let Some(name) = name {
                observer.defined(&mut self.store, name, body, scheme)?;
            }
        }
        Ok(scheme)
    }

    /// Checks the term at new unknowns, which must come out as distinct variables that nothing else mentions.
    pub(super) fn check_polymorphic(&mut self, demand: Demand, expected: Type) -> Result<()> {
        self.store.enter_definition();
        let (mut body, mut variables, mut bound) = (expected, Vec::new(), Vec::new());
        while !self.store.quantified(body).is_empty() {
            bound.extend_from_slice(self.store.quantified(body));
            let (inner, unknowns) = self.store.open_afresh(body);
            variables.extend(unknowns);
            body = inner;
        }
        let found = self.principal(demand.term, Some(body))?;
        if !self.store.quantified(found).is_empty() && self.store.equate(found, expected).is_ok() {
            self.store.leave_definition();
            return Ok(());
        }
        let found = self.instantiate_fully(found, demand.term)?;
        self.require(demand, found, body)?;
        self.store.leave_definition();

        let outside = [&self.assumed()[..], &self.abstracted, &[expected]].concat();
        let free = self.store.distinct_outside(variables.clone(), &outside);
        if free.len() < variables.len() || !free.iter().all(|variable| self.store.is_local(*variable)) {
            return Err(mismatch::not_general(self.world, &mut self.store, demand, found, expected));
        }
        self.note_generalised(&variables, [demand.term]);
        if let Some(observer) = &mut self.observer {
            for (variable, bound) in variables.iter().zip(bound) {
                if let TypeShape::Bound(Namesake::Written(name)) = *self.store.shape(bound) {
                    self.store.prefer_name(*variable, name);
                }
            }
            observer.generalised(&mut self.store, &variables, body)?;
        }
        Ok(())
    }

    /// The name at the head of the application that `demand` is about, if all its uses must share one type.
    pub(super) fn monomorphic_head(&self, demand: Demand) -> Option<(Symbol, Monomorphic)> {
        let is_applied = matches!(demand.role, Role::Argument | Role::Function);
        match mismatch::head(if is_applied { demand.parent } else { demand.term }).0.op() {
            Op::Var(name) => match self.environment.kind(*name)? {
                Kind::Parameter => Some((*name, Monomorphic::Parameter)),
                Kind::Recursive => Some((*name, Monomorphic::Recursive)),
                Kind::Stated | Kind::Generalised => None,
            },
            Op::Const(id) if self.defining.contains_key(id) => Some((id.name, Monomorphic::Recursive)),
            _ => None,
        }
    }

    fn instantiate(&mut self, scheme: Type, term: &Term) -> Result<Type> {
        let (instance, arguments) = self.store.open_afresh(scheme);
        self.store.check_size().map_err(|error| error.at(term.span()))?;
        if let Some(observer) = &mut self.observer {
            observer.instantiated(&mut self.store, scheme, &arguments, instance)?;
        }
        Ok(instance)
    }

    fn scheme(&self, id: ConstId, term: &Term) -> Result<&'a Term> {
        let constant = self.world.globals.constant(id);
        constant.scheme_under(self.world.settings.strategy).ok_or_else(|| {
            if constant.scheme.is_some() {
                return Error::new(Code::Type, format!("`{}` has a type by name only", id.name))
                    .label(term.span(), "used here, by value")
                    .label(constant.span, "defined here")
                    .hint(format!(
                        "`:strategy name` lets it be used; define `{}` again to see why it has no type by value",
                        id.name
                    ));
            }
            Error::new(Code::Type, format!("`{}` has no type", id.name))
                .label(term.span(), "used here")
                .label(constant.span, "defined here, while types were off")
                .hint(format!("define `{}` again with types on to see why it has none", id.name))
        })
    }
}
