//! The forms that bind names. A binder is renamed where it would capture a global constant.

use rustc_hash::FxHashSet;

use super::Printer;
use super::patterns::match_of_parameters;
use super::sugar::pattern;
use crate::base::limits::deep;
use crate::notation::dialect::Construct;
use crate::notation::pretty::Mark;
use crate::term::{Binary, Group, Op, Symbol, Term};

impl Printer<'_> {
    /// `x:A` or a pattern, then `separator`, then the body in their scope.
    pub(super) fn binder(&mut self, binder: &Term, separator: &str, print_body: fn(&mut Self, &Term)) {
        self.scoped(|printer, names| {
            let body = printer.parameter(binder, names);
            printer.write(separator);
            print_body(printer, &body);
        });
    }

    pub(super) fn fixed_point(&mut self, term: &Term) {
        if self.has(Construct::Local) && self.globals.find_constant(Symbol::new("fix")).is_none() {
            self.write("fix ");
            self.binder(&term[0], " ", Self::whole);
        } else {
            self.write("µ");
            self.binder(&term[0], ".", Self::whole);
        }
    }

    /// `let p = a, q = b in e`, where `binder` starts `p.λq.e`.
    pub(super) fn let_in(&mut self, binder: &Term, values: &[&Term]) {
        self.scoped_block(|printer, names| {
            let mut body: Option<Term> = None;
            for value in values {
                printer.write(if body.is_none() { "let " } else { ", " });
                body = Some(printer.parameter(body.as_ref().map_or(binder, |function| &function[0]), names));
                printer.defining(value, true);
            }
            printer.write_after_break(" in ");
            body.iter().for_each(|body| printer.last_of_block(body, *body.op() == Op::Let));
        });
    }

    pub(super) fn group(&mut self, term: &Term) {
        let renamed = term.with_child(0, self.distinct_binders(&term[0], &mut FxHashSet::default()));
        let (group, is_letrec) = (Group::of(&renamed), *term.op() == Op::Letrec);
        self.scoped_block(|printer, names| {
            printer.write(if is_letrec { "letrec " } else { "local " });
            names.extend(group.names());
            names.iter().for_each(|name| printer.bound.enter(*name));
            for (index, definition) in group.definitions.iter().enumerate() {
                if index > 0 {
                    printer.write(if is_letrec { "," } else { "" });
                    printer.write_after_break(if is_letrec { " " } else { " also " });
                }
                if let Some(binder) = group.binders.get(index) {
                    printer.bound_name(binder);
                    printer.definition(binder.name(), definition, is_letrec || term.is_sugared());
                } else {
                    printer.whole(definition);
                }
            }
            printer.write_after_break(" in ");
            printer.last_of_block(group.body, group.body.op() == term.op());
        });
    }

    /// What follows a defined name, in clauses if it was written so.
    pub(super) fn definition(&mut self, name: Option<Symbol>, body: &Term, with_equals: bool) {
        match name.zip(match_of_parameters(body).filter(|matched| matched.is_sugared())) {
            Some((name, matched)) => self.part(Mark::Indent, |printer| {
                printer.part(Mark::Group, |printer| printer.clauses(name.as_str(), matched))
            }),
            None => self.defining(body, with_equals),
        }
    }

    /// What follows a defined name. Without `=`, a body such as `x = 1` would be read as parameters.
    fn defining(&mut self, body: &Term, with_equals: bool) {
        let mut spine = std::iter::successors(Some(body), |term| {
            term.children().first().filter(|first| first.as_binder().is_none())
        });
        if with_equals || spine.any(|term| *term.op() == Op::Binary(Binary::Eq)) {
            self.write(if self.has(Construct::Letrec) { " ≡" } else { " =" });
        }
        self.flowing_right(|printer| {
            printer.write(" ");
            printer.whole(body);
        });
    }

    fn scoped_block(&mut self, inner: impl FnOnce(&mut Self, &mut Vec<Symbol>)) {
        self.block(0, |printer| printer.scoped(inner));
    }

    /// Runs `inner`, and then leaves the scope of the names that it has entered and listed.
    fn scoped(&mut self, inner: impl FnOnce(&mut Self, &mut Vec<Symbol>)) {
        let mut names = Vec::new();
        inner(self, &mut names);
        names.into_iter().for_each(|name| self.bound.leave(name));
    }

    /// Prints what `binder` binds, enters its scope, and returns its body.
    fn parameter(&mut self, binder: &Term, names: &mut Vec<Symbol>) -> Term {
        let Some(pattern) = pattern(binder) else {
            let binder = self.without_capture(binder);
            self.bound_name(&binder);
            names.extend(binder.name().inspect(|name| self.bound.enter(*name)));
            return binder[0].clone();
        };
        let (open, close) = self.tuple_brackets(pattern.width);
        let mut body = pattern.function.clone();
        self.write(open);
        for index in 0..pattern.width {
            self.write(if index > 0 { ", " } else { "" });
            body = deep(|| self.parameter(&body[0], names));
        }
        self.write(close);
        body
    }

    fn bound_name(&mut self, binder: &Term) {
        self.name(binder.name().map_or("", Symbol::as_str));
        if let Some(annotation) = binder.annotation() {
            self.write(":");
            self.type_term(annotation);
        }
    }

    /// The binders of a group, with no name twice: renaming in substitution may have made two alike.
    fn distinct_binders(&self, scope: &Term, earlier: &mut FxHashSet<Symbol>) -> Term {
        if scope.as_binder().is_none() {
            return scope.clone();
        }
        let mut binder = self.without_capture(scope);
        if let Some(name) = binder.name().filter(|name| earlier.contains(name)) {
            binder = binder.rename_binder(name.fresh(|name| earlier.contains(&name) || self.is_taken(name, &binder)));
        }
        earlier.extend(binder.name());
        binder.with_child(0, deep(|| self.distinct_binders(&binder[0], earlier)))
    }

    /// The binder, renamed if its body holds a global constant of the same name.
    pub(super) fn without_capture(&self, binder: &Term) -> Term {
        let Some((name, body)) = binder.as_binder().filter(|(name, _)| self.constants.contains(name)) else {
            return binder.clone();
        };
        let is_captured = |node: &Term| matches!(node.op(), Op::Const(id) if id.name == name && self.is_plain(*id));
        if !body.nodes().any(is_captured) {
            return binder.clone();
        }
        binder.rename_binder(name.fresh(|name| self.is_taken(name, binder)))
    }

    fn is_taken(&self, name: Symbol, binder: &Term) -> bool {
        self.constants.contains(&name) || binder.free().contains(name)
    }
}
