//! Builds the term that a pattern stands for, from the values of its metavariables.

use smallvec::SmallVec;

use super::matching::Matcher;
use crate::rules::compile::pattern::{Family, Function, Part, Pattern, Slot, Sort};
use crate::term::{Children, Op, Style, Symbol, Term, context};

impl Matcher<'_, '_> {
    /// `None` if a function such as `γ(c)` is not defined on its argument.
    pub fn build(&mut self, pattern: &Pattern) -> Option<Term> {
        Some(match pattern {
            Pattern::Meta(slot, Sort::Variable | Sort::TypeVariable) => Term::var(self.name(*slot)),
            Pattern::Meta(slot, sort) => match self.bindings.get(*slot, self.member) {
                Some(value) => value.clone(),
                None if *sort == Sort::Type => {
                    let unknown = self.solver.store.fresh();
                    self.bindings.set(*slot, self.member, unknown.clone());
                    unknown
                }
                None if matches!(sort, Sort::Of { .. }) => {
                    let unknown = self.solver.unknowns.fresh();
                    self.declared_metavariable(*slot, sort.tested(), &unknown).then_some(unknown)?
                }
                None => return None,
            },
            Pattern::Scope { name, usual, body, .. } => Term::bind(self.binder_name(name, *usual)?, self.build(body)?),
            Pattern::At(index, inner) => self.at(index, |matcher| matcher.build(inner))?,
            Pattern::Node { op, parts, twin } => {
                let children = self.build_parts(parts)?;
                match twin.and_then(|twin| self.bindings.get(twin, self.member)) {
                    Some(twin) => twin.with_children(children),
                    None => Term::written(op.clone(), children, self.goal.subject.span(), self.plain_style(op)),
                }
            }
            Pattern::Bind { name, annotation, body } => {
                let written =
                    annotation.as_ref().map(|written| Some(Term::new(Op::Annotation, [self.build(written)?])));
                let body = self.build(body)?;
                match written {
                    Some(annotation) => Term::new(Op::Bind(self.name(*name)), [body, annotation?]),
                    None => self.bind(*name, body),
                }
            }
            Pattern::Group { name, definition, body } => {
                let (family, mut contents) = (name.family?, Children::new());
                self.for_each(family, |matcher| matcher.build(definition).map(|built| contents.push(built)))?;
                contents.push(self.build(body)?);
                let binders = (0..self.bindings.length(family)?).map(|member| self.bindings.get(*name, member));
                binders
                    .rev()
                    .try_fold(Term::new(Op::Seq, contents), |inner, binder| Some(binder?.with_child(0, inner)))?
            }
            Pattern::Subst { .. } => {
                let (mut inner, mut values, mut goes_on) = (pattern, SmallVec::<[(Symbol, Term); 2]>::new(), true);
                while goes_on && let Pattern::Subst { body, name, value, is_joint } = inner {
                    values.push((self.name(*name), self.build(value)?));
                    (inner, goes_on) = (body, *is_joint);
                }
                self.build(inner)?.substitute_all(&values)
            }
            Pattern::Context { base, entries } => {
                let base =
                    base.map_or_else(|| Some(context::empty()), |base| self.bindings.get(base, self.member).cloned())?;
                if entries.is_empty() {
                    return Some(base);
                }
                self.build_parts(entries)?.into_iter().fold(base, |earlier, entry| match entry.op() {
                    Op::Defines => {
                        context::extend(&earlier, entry.with_child(1, context::close_off(&earlier, &entry[1])))
                    }
                    _ => context::extend(&earlier, entry),
                })
            }
            Pattern::Call(function, argument) => {
                let argument = self.build(argument)?;
                self.call(*function, &argument)?
            }
            Pattern::Splice(first, rest) => {
                let (first, rest) = (self.build(first)?, self.build(rest)?);
                let links: Vec<&Term> = std::iter::successors(Some(&first), |link| link.children().get(1)).collect();
                let messages = links.iter().filter_map(|link| link.children().first());
                messages.rfold(rest, |rest, message| Term::new(Op::Session, [message.clone(), rest]))
            }
            Pattern::Unified(inner) => self.build(inner)?,
        })
    }

    /// A numeral is written as the subject's numerals are; anything else in the usual way.
    fn plain_style(&self, op: &Op) -> Style {
        let is_unary = matches!(op, Op::Num(_)) && self.goal.subject.children().iter().any(Term::is_sugared);
        if is_unary { Style::Sugared } else { Style::Plain }
    }

    /// The name that a variable metavariable has; a fresh one if it has none yet.
    fn name(&mut self, slot: Slot) -> Symbol {
        self.bindings.get(slot, self.member).and_then(Term::name).unwrap_or_else(|| {
            let name = Symbol::new("x").fresh(|name| self.is_in_use(name));
            self.bindings.set(slot, self.member, Term::var(name));
            name
        })
    }

    /// A binder keeps the annotation that it was matched with.
    fn bind(&mut self, slot: Slot, body: Term) -> Term {
        match self.bindings.get(slot, self.member) {
            Some(binder) if binder.as_binder().is_some() => binder.with_child(0, body),
            _ => Term::bind(self.name(slot), body),
        }
    }

    fn build_parts(&mut self, parts: &[Part]) -> Option<Children> {
        let mut children = Children::new();
        for Part { pattern, each } in parts {
            match each {
                None => children.push(self.build(pattern)?),
                Some(family) => {
                    self.for_each(*family, |matcher| matcher.build(pattern).map(|built| children.push(built)))?
                }
            }
        }
        Some(children)
    }

    fn for_each(&mut self, family: Family, mut build: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        let outer = self.member;
        let built = (0..self.bindings.length(family)?).try_for_each(|member| {
            self.member = member;
            build(self)
        });
        self.member = outer;
        built
    }

    fn call(&self, function: Function, argument: &Term) -> Option<Term> {
        let world = self.solver.world;
        match (function, argument.op()) {
            (Function::Unfold, Op::Local | Op::Letrec) => Some(argument.unfold()),
            (Function::Unfold, _) => None,
            (Function::Definition, Op::Const(id)) => Some(world.globals.constant(*id).body.clone()),
            (Function::Fixed, Op::Const(id)) => {
                let constant = world.globals.constant(*id);
                Some(
                    if world.dialect().fixed_constants || constant.is_recursive() {
                        constant.fixed()
                    } else {
                        &constant.body
                    }
                    .clone(),
                )
            }
            _ => context::definition_of(&self.goal.context, argument).cloned(),
        }
    }
}
