//! Inlines functions, and moves what is used once to where it is used. Each part of a copy is rewritten once.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::functions::Function;
use super::lets::Lets;
use super::naming::{Naming, Usage};
use super::node;
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::engines::fast::compile::{parameters, spine};
use crate::engines::fast::value::MAX_ARITY;
use crate::term::{ConstId, Group, Op, Symbol, Term};

/// How many bodies may be inlined one inside another.
const DEEPEST: usize = 8;
/// Inlining may copy this many nodes, and `GROWTH` more for each one that was written.
const ALLOWANCE: usize = 3_000;
const GROWTH: usize = 12;

pub struct Rewriter<'a> {
    naming: Naming,
    globals: &'a FxHashMap<ConstId, Rc<Function>>,
    meanings: FxHashMap<Symbol, Meaning>,
    allowance: usize,
}

enum Meaning {
    /// A name or a literal.
    Atom(Term),
    /// It is rewritten at the one place that uses it.
    Waiting(Argument),
    Function(Rc<Function>),
}

/// A term that is not rewritten yet, with the inlined bodies around it and the place of its application.
struct Argument {
    term: Term,
    depth: usize,
    span: Span,
}

impl<'a> Rewriter<'a> {
    pub fn new(naming: Naming, globals: &'a FxHashMap<ConstId, Rc<Function>>, size: usize) -> Self {
        Rewriter { naming, globals, meanings: FxHashMap::default(), allowance: ALLOWANCE + GROWTH * size }
    }

    pub fn describe(&self, term: &Term, itself: Option<&Op>) -> Option<Rc<Function>> {
        Function::of(term, itself, |head| self.function(head))
    }

    pub fn term(&mut self, term: &Term, depth: usize) -> Term {
        self.applied(term, depth, Vec::new())
    }

    /// For a term that is made of rewritten parts.
    pub fn again(&mut self, term: &Term) -> Term {
        let copy = self.naming.copy(term);
        self.term(&copy, 0)
    }

    /// The first of the arguments is the last in the list.
    fn applied(&mut self, term: &Term, depth: usize, mut arguments: Vec<Argument>) -> Term {
        let mut lets = Lets::default();
        let result = deep(|| match term.op() {
            Op::App => {
                arguments.push(Argument { term: term[1].clone(), depth, span: term.span() });
                self.applied(&term[0], depth, arguments)
            }
            Op::Var(_) | Op::Const(_) => match self.resolved(term) {
                Ok(atom) => self.call(atom, depth, arguments),
                Err(waiting) => self.applied(&waiting.term, waiting.depth, arguments),
            },
            Op::Lam if !arguments.is_empty() => {
                let (binders, body) = parameters(term, arguments.len());
                for name in binders.iter().filter_map(|binder| binder.name()) {
                    let mut usage = self.naming.usage(name);
                    usage.is_repeated |= *body.op() == Op::Lam;
                    arguments.pop().into_iter().for_each(|argument| self.bind(name, usage, argument, &mut lets));
                }
                self.applied(body, depth, arguments)
            }
            Op::Let => self.under(&term[1], term[0].clone(), depth, arguments, &mut lets),
            Op::Local => {
                let group = self.group(term, depth);
                self.rebuilt(group, arguments)
            }
            Op::Case | Op::Rep | Op::Fst | Op::Snd => self.taken_apart(term, depth, arguments, &mut lets),
            _ => {
                let head = term.map_children(|child| self.term(child, depth));
                self.rebuilt(head, arguments)
            }
        });
        lets.around(result, self.naming.by_value)
    }

    fn under(&mut self, binder: &Term, value: Term, depth: usize, arguments: Vec<Argument>, lets: &mut Lets) -> Term {
        let name = binder.name().expect("a binder has a name");
        self.bind(name, self.naming.usage(name), Argument { term: value, depth, span: binder.span() }, lets);
        self.applied(&binder[0], depth, arguments)
    }

    /// The atom that a name stands for, or the term that has waited for it.
    fn resolved(&mut self, term: &Term) -> Result<Term, Argument> {
        let Op::Var(name) = *term.op() else { return Ok(term.clone()) };
        match self.meanings.remove(&name) {
            Some(Meaning::Waiting(waiting)) => Err(waiting),
            meaning => {
                let atom = if let Some(Meaning::Atom(atom)) = &meaning { atom.clone() } else { term.clone() };
                self.meanings.extend(meaning.map(|meaning| (name, meaning)));
                Ok(atom)
            }
        }
    }

    fn bind(&mut self, name: Symbol, usage: Usage, mut argument: Argument, lets: &mut Lets) {
        if let Err(waiting) = self.resolved(&argument.term) {
            argument = waiting;
        }
        let (is_lazy, is_function) = (!self.naming.by_value, *argument.term.op() == Op::Lam);
        let is_called_once = usage.count == 1 && usage.is_called;
        let is_moved = usage.count == 0 || usage.count == 1 && !usage.is_repeated || is_function && is_called_once;
        if is_moved && (is_lazy || is_function) && !argument.term.children().is_empty() {
            self.meanings.insert(name, Meaning::Waiting(argument));
            return;
        }
        let value = self.term(&argument.term, argument.depth);
        let value = lets.open(&value, |core| *core.op() == Op::Lam).unwrap_or(value);
        let meaning = match value.op() {
            Op::Num(_) | Op::True | Op::False | Op::Unit => Meaning::Atom(value),
            Op::Var(_) | Op::Const(_) if is_lazy || self.function(&value).is_some() => Meaning::Atom(value),
            Op::Lam if is_called_once && let Some(term) = self.copy(&value, argument.depth) => {
                Meaning::Waiting(Argument { term, depth: argument.depth + 1, ..argument })
            }
            _ => {
                let function = self.describe(&value, None);
                lets.add(name, value);
                let Some(function) = function else { return };
                Meaning::Function(function)
            }
        };
        self.meanings.insert(name, meaning);
    }

    /// A copy of a rewritten term, to be rewritten again, unless inlining has gone far enough.
    fn copy(&mut self, term: &Term, depth: usize) -> Option<Term> {
        self.allowance = self.allowance.checked_sub(term.size()).filter(|_| depth < DEEPEST)?;
        Some(self.naming.copy(term))
    }

    fn function(&self, atom: &Term) -> Option<Rc<Function>> {
        match atom.op() {
            Op::Const(id) => self.globals.get(id).cloned(),
            Op::Var(name) => match self.meanings.get(name)? {
                Meaning::Atom(atom) => self.function(atom),
                Meaning::Function(function) => Some(function.clone()),
                Meaning::Waiting(_) => None,
            },
            _ => None,
        }
    }

    /// Whether a term that is not rewritten yet is a function whose code is known.
    fn is_known_function(&self, term: &Term) -> bool {
        let waiting = term.name().and_then(|name| self.meanings.get(&name));
        let (head, applications) = spine(if let Some(Meaning::Waiting(own)) = waiting { &own.term } else { term });
        let arity = match head.op() {
            Op::Lam => parameters(head, applications.len() + 1).0.len(),
            _ => self.function(head).map_or(0, |function| function.arity),
        };
        arity > applications.len()
    }

    fn call(&mut self, head: Term, depth: usize, arguments: Vec<Argument>) -> Term {
        let Some((function, last)) = self.function(&head).zip(arguments.first()) else {
            return self.rebuilt(head, arguments);
        };
        let is_known = |at: &usize| self.is_known_function(&arguments[arguments.len() - 1 - at].term);
        let body = if arguments.len() < function.arity {
            (function.arity <= MAX_ARITY).then(|| (self.expanded(&head, function.arity, last.span), depth))
        } else {
            let unfolding = function.unfolding.as_ref();
            let wanted = unfolding.filter(|_| function.is_small || function.called.iter().any(is_known));
            wanted.and_then(|unfolding| self.copy(unfolding, depth)).map(|body| (body, depth + 1))
        };
        match body {
            Some((body, depth)) => self.applied(&body, depth, arguments),
            None => self.rebuilt(head, arguments),
        }
    }

    /// `λx.λy.f x y`, so that a call with too few arguments becomes a function whose code is known.
    fn expanded(&mut self, function: &Term, arity: usize, span: Span) -> Term {
        let names: Vec<Symbol> = (0..arity).map(|_| self.naming.fresh()).collect();
        let call = names.iter().fold(function.clone(), |call, name| node(Op::App, [call, Term::var(*name)], span));
        self.naming.copy(&names.iter().rfold(call, |body, name| node(Op::Lam, [Term::bind(*name, body)], span)))
    }

    fn rebuilt(&mut self, head: Term, arguments: Vec<Argument>) -> Term {
        arguments.into_iter().rfold(head, |call, argument| {
            node(Op::App, [call, self.term(&argument.term, argument.depth)], argument.span)
        })
    }

    fn group(&mut self, term: &Term, depth: usize) -> Term {
        let group = Group::of(term);
        let functions = group.names().zip(group.definitions).filter_map(|(name, definition)| {
            Some((name, Meaning::Function(Function::opaque(definition).filter(|_| *definition.op() == Op::Lam)?)))
        });
        self.meanings.extend(functions);
        let members: Vec<(Symbol, Term)> =
            group.names().zip(group.definitions).map(|(name, own)| (name, self.term(own, depth))).collect();
        if let [(name, definition)] = &members[..] {
            let function = self.describe(definition, Some(&Op::Var(*name)));
            self.meanings.extend(function.map(|function| (*name, Meaning::Function(function))));
        }
        let body = self.term(group.body, depth);
        let is_used = members.iter().any(|(name, _)| body.free().contains(*name));
        if is_used { term.with_children([Group::scope(&members, body)]) } else { body }
    }

    /// A selector or a `case`, which may meet its constructor.
    fn taken_apart(&mut self, term: &Term, depth: usize, arguments: Vec<Argument>, lets: &mut Lets) -> Term {
        let at = usize::from(*term.op() == Op::Rep);
        let (whole, is_lazy) = (self.term(&term[at], depth), !self.naming.by_value);
        let can_copy = depth < DEEPEST && whole.size() <= self.allowance;
        let constructor = lets.open(&whole, |core| match (term.op(), core.op()) {
            (Op::Rep, Op::Abs) => can_copy && term[0] == core[0],
            (Op::Case, Op::Inl | Op::Inr) => can_copy,
            (Op::Fst | Op::Snd, Op::Pair) => can_copy && is_lazy,
            _ => false,
        });
        let Some(constructor) = constructor else {
            let parts = term.children().iter().enumerate();
            let parts = parts.map(|(own, part)| if own == at { whole.clone() } else { self.term(part, depth) });
            let head = term.with_children(parts);
            return self.rebuilt(head, arguments);
        };
        let content = &constructor[usize::from(matches!(term.op(), Op::Rep | Op::Snd))];
        let content = self.copy(content, depth).expect("there is room for the whole");
        match constructor.op() {
            Op::Inl => self.under(&term[1], content, depth, arguments, lets),
            Op::Inr => self.under(&term[2], content, depth, arguments, lets),
            _ => self.applied(&content, depth + 1, arguments),
        }
    }
}
