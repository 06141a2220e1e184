//! Follows a derivation, judgment by judgment, and picks those that the view of its calls shows.
//!
//! By name an argument is evaluated wherever it is needed, and again each time. So each term is remembered with the
//! call that wrote it, and a call in it is a premise of that one, once, wherever the rules come to it.

use rustc_hash::FxHashMap;

use super::callee::{Call, Callees, Inside, spine};
use crate::base::error::Result;
use crate::base::limits::{Budget, deep};
use crate::base::settings::Strategy;
use crate::engines::{ByRules, Evaluator};
use crate::rules::{Judgment, JudgmentKind};
use crate::term::{Op, Term};

/// The shown call that a piece of code belongs to. There is none inside a leaf.
type Author = Option<usize>;

pub struct Watcher<'a> {
    callees: &'a Callees<'a>,
    closures: ByRules<'a>,
    pub shown: Vec<Shown>,
    stack: Vec<Frame>,
    /// By the addresses of a term and, in an interpreter, of its context.
    written: FxHashMap<(usize, usize), Written>,
    made: FxHashMap<(usize, Term), usize>,
    clock: usize,
}

pub struct Shown {
    pub conclusion: Option<usize>,
    /// Premises are sorted by this, which puts a call after those in its arguments.
    pub order: usize,
    /// With none, it is the use of a rule.
    pub call: Option<Call>,
    /// Whether it is the root or a premise of a rule, which must have it as it stands.
    pub is_exact: bool,
}

struct Written {
    author: Author,
    order: usize,
    /// Kept so that the addresses stay their own.
    _terms: (Term, Option<Term>),
}

struct Frame {
    subject: Term,
    author: Author,
    node: Option<usize>,
    shows_premises: bool,
}

impl<'a> Watcher<'a> {
    pub fn new(callees: &'a Callees<'a>) -> Self {
        let (shown, stack, written, made) = Default::default();
        let closures = ByRules::new(callees.world, JudgmentKind::Interpret);
        Watcher { callees, closures, shown, stack, written, made, clock: 0 }
    }

    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    /// The innermost shown node among those that are not concluded.
    pub fn innermost(&self) -> Option<usize> {
        self.stack.iter().rev().find_map(|frame| frame.node)
    }

    /// Takes the next goal, and gives its place in `shown` if it has one.
    pub fn enter(&mut self, goal: &Judgment, budget: &mut Budget) -> Result<Option<usize>> {
        let (subject, context) = (&goal.subject, (goal.kind == JudgmentKind::Interpret).then_some(&goal.context));
        let outer = self.stack.last();
        let is_part = |index: usize| {
            outer.is_some_and(|outer| *outer.subject.op() == Op::App && outer.subject[index].is(subject))
        };
        let is_applied = is_part(0);
        // The rules of an opened call are those of its body.
        let is_preparation = outer.is_some_and(|outer| outer.author.is_some())
            && (is_applied || is_part(1) && self.callees.world.settings.strategy == Strategy::Value);
        let is_exact = outer.is_none_or(|outer| outer.shows_premises && !is_preparation);
        let (conclusion, inherited) = outer.map_or((None, None), |outer| (outer.node, outer.author));
        let written = self.written.get(&key(subject, context)).map(|written| (written.author, written.order));
        let author = written.map_or(inherited, |(author, _)| author);
        let mut frame = Frame { subject: subject.clone(), author, node: None, shows_premises: false };

        let call = if is_exact || author.is_some() { self.call(goal, budget)? } else { None };
        if is_exact {
            let call = call.filter(|call| {
                (call.is_whole(is_applied) || call.arguments < call.parameters) && *subject.op() != Op::Lam
            });
            let node = self.shown.len();
            if call.is_some() {
                self.credit_parts(subject, context, Some(node));
            }
            let order = self.tick();
            self.show(Shown { conclusion, order, call, is_exact }, &mut frame);
        } else if let (Some(call), Some(caller)) = (call, author)
            && (call.is_whole(is_applied) || call.is_silent)
        {
            self.credit_parts(subject, context, author);
            if call.is_silent || call.arguments == 0 {
                frame.author = author.filter(|_| call.inside != Inside::Nothing);
            } else if let Some(earlier) = self.made.get(&(caller, call.term.clone())) {
                frame.author = Some(*earlier).filter(|_| call.inside == Inside::Calls);
            } else {
                self.made.insert((caller, call.term.clone()), self.shown.len());
                let order = written.map_or_else(|| self.tick(), |(_, order)| order);
                self.show(Shown { conclusion: author, order, call: Some(call), is_exact }, &mut frame);
            }
        }
        let node = frame.node;
        self.stack.push(frame);
        Ok(node)
    }

    /// Takes the end of the latest goal, and gives its place in `shown` if it has one.
    pub fn leave(&mut self, output: Option<&Term>) -> Option<usize> {
        let frame = self.stack.pop()?;
        let is_rule = frame.node.is_some_and(|node| self.shown[node].call.is_none());
        let is_handed_over =
            frame.node.is_some() || self.stack.last().is_some_and(|outer| outer.author != frame.author);
        if let Some(output) = output.filter(|_| is_handed_over && !is_rule) {
            self.credit(output, None, frame.author);
        }
        frame.node
    }

    fn show(&mut self, shown: Shown, frame: &mut Frame) {
        let (node, inside) = (Some(self.shown.len()), shown.call.as_ref().map(|call| call.inside));
        frame.node = node;
        frame.author = node.filter(|_| inside.is_some_and(|inside| inside != Inside::Nothing));
        frame.shows_premises = inside.is_none_or(|inside| inside == Inside::Rules);
        self.shown.push(shown);
    }

    fn call(&mut self, goal: &Judgment, budget: &mut Budget) -> Result<Option<Call>> {
        Ok(match (goal.kind, goal.subject.op()) {
            (JudgmentKind::TermEval, _) => self.callees.call(&goal.subject),
            (JudgmentKind::Interpret, Op::App | Op::Const(_)) => {
                let closure = Term::new(Op::Closure, [goal.subject.clone(), goal.context.clone()]);
                self.callees.call(&self.closures.read_back(&closure, budget)?)
            }
            _ => None,
        })
    }

    fn credit_parts(&mut self, call: &Term, context: Option<&Term>, author: Author) {
        let arguments: Vec<&Term> = spine(call).filter(|part| *part.op() == Op::App).map(|part| &part[1]).collect();
        arguments.into_iter().rev().for_each(|argument| self.credit(argument, context, author));
    }

    /// Notes who wrote a term and its parts, where that is not known yet.
    fn credit(&mut self, term: &Term, context: Option<&Term>, author: Author) {
        match term.op() {
            Op::Closure => return deep(|| self.credit(&term[0], Some(&term[1]), author)),
            Op::Bind(_) | Op::Lam | Op::Fix => return,
            _ if term.children().is_empty() || self.written.contains_key(&key(term, context)) => return,
            _ => {}
        }
        deep(|| term.children().iter().for_each(|part| self.credit(part, context, author)));
        let written = Written { author, order: self.tick(), _terms: (term.clone(), context.cloned()) };
        self.written.insert(key(term, context), written);
    }

    fn tick(&mut self) -> usize {
        self.clock += 1;
        self.clock
    }
}

fn key(term: &Term, context: Option<&Term>) -> (usize, usize) {
    (term.address(), context.map_or(0, Term::address))
}
