//! Turns the pattern of a rule into a term with holes: `foldr(V :: W, N, h.r.O)` into `foldr(□ :: □, □, h.r.□)`.
//!
//! A hole is a variable under a name that no one can write.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::base::source::Span;
use crate::notation::dialect::Construct;
use crate::rules::{Family, Part, Pattern, Rule, Slot, Solver, Sort};
use crate::term::{Children, Group, Op, Style, Symbol, Term, context};

const LABELS: [&str; 5] = ["a", "b", "c", "d", "e"];

pub struct Sketch {
    pub term: Term,
    pub holes: Vec<Hole>,
}

pub struct Hole {
    pub name: Symbol,
    /// Whether the rule applies only if a value stands there.
    pub wants_value: bool,
}

struct Sketcher<'a, 's> {
    rule: &'a Rule,
    context: &'a Term,
    solver: &'a mut Solver<'s>,
    random: &'a mut Rng,
    holes: Vec<Hole>,
    /// By slot and member of its family.
    chosen: FxHashMap<(u16, usize), Term>,
    lengths: [usize; 2],
    member: usize,
}

/// The term that the rule is about. `None` if it needs a definition, or cannot be written in the dialect.
pub fn sketch(rule: &Rule, context: &Term, solver: &mut Solver, random: &mut Rng) -> Option<Sketch> {
    let lengths = [random.usize(..3), random.usize(..2)];
    let (holes, chosen) = Default::default();
    let mut sketcher = Sketcher { rule, context, solver, random, holes, chosen, lengths, member: 0 };
    let term = sketcher.term(&rule.conclusion.subject)?;
    Some(Sketch { term, holes: sketcher.holes })
}

impl Sketch {
    /// With so many more holes as its arguments.
    pub fn applied(mut self, arguments: usize) -> Sketch {
        for _ in 0..arguments {
            let name = hole_name(self.holes.len());
            self.holes.push(Hole { name, wants_value: false });
            self.term = Term::new(Op::App, [self.term, Term::var(name)]);
        }
        self
    }
}

fn hole_name(number: usize) -> Symbol {
    Symbol::new(&format!("□{number}"))
}

impl Sketcher<'_, '_> {
    fn term(&mut self, pattern: &Pattern) -> Option<Term> {
        match pattern {
            Pattern::Meta(slot, sort) => self.metavariable(*slot, *sort),
            Pattern::Node { op, parts, .. } => self.node(op, parts),
            Pattern::Bind { name, body, .. } => Some(Term::bind(self.binder(*name), self.term(body)?)),
            Pattern::Group { name, definition, body } => {
                let length = &mut self.lengths[name.family? as usize];
                *length = (*length).max(1);
                let members = self.each(name.family?, |own| Some((own.binder(*name), own.term(definition)?)))?;
                Some(Group::scope(&members, self.term(body)?))
            }
            Pattern::Unified(inner) => self.term(inner),
            _ => None,
        }
    }

    fn node(&mut self, op: &Op, parts: &[Part]) -> Option<Term> {
        let syntax = &self.solver.world.syntax;
        let style = match op {
            Op::Fix if !syntax.has(Construct::Fix) => return None,
            Op::Local if !syntax.has(Construct::Local) => return None,
            Op::Binary(_) | Op::If => Style::Sugared,
            _ => Style::Plain,
        };
        let mut children = Children::new();
        for Part { pattern, each } in parts {
            match each {
                Some(family) => children.extend(self.each(*family, |own| own.term(pattern))?),
                None => children.push(self.term(pattern)?),
            }
        }
        // An object with no method is written as a record is.
        (*op != Op::Object || !children.is_empty()).then(|| Term::written(op.clone(), children, Span::UNKNOWN, style))
    }

    fn each<T>(&mut self, family: Family, mut make: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let outer = self.member;
        let members = (0..self.lengths[family as usize]).map(|member| {
            self.member = member;
            make(self)
        });
        let made = members.collect();
        self.member = outer;
        made
    }

    fn key(&self, slot: Slot) -> (u16, usize) {
        (slot.index, slot.family.map_or(0, |_| self.member))
    }

    fn metavariable(&mut self, slot: Slot, sort: Sort) -> Option<Term> {
        if let Some(chosen) = self.chosen.get(&self.key(slot)) {
            return Some(chosen.clone());
        }
        let chosen = match sort {
            Sort::Term | Sort::Value => {
                let name = hole_name(self.holes.len());
                self.holes.push(Hole { name, wants_value: sort == Sort::Value });
                Term::var(name)
            }
            Sort::Numeral => numeral(self.random),
            Sort::Boolean => Term::boolean(self.random.bool()),
            Sort::Type => self.solver.store.fresh(),
            // In `{lᵢ = dᵢ, …, l = e, lⱼ = dⱼ, …}` the labels come out in order, and so distinct.
            Sort::Label => Term::leaf(Op::Label(Symbol::new(
                LABELS[match slot.family {
                    Some(Family::I) => self.member,
                    None => self.lengths[0],
                    Some(Family::J) => self.lengths[0] + 1 + self.member,
                }],
            ))),
            _ => return None,
        };
        self.chosen.insert(self.key(slot), chosen.clone());
        Some(chosen)
    }

    /// The rule's own name for it, which now and then hides a variable of the context.
    fn binder(&mut self, slot: Slot) -> Symbol {
        if let Some(name) = self.chosen.get(&self.key(slot)).and_then(Term::name) {
            return name;
        }
        let (may_hide, written) = (self.random.u8(..4) == 0, self.rule.slots[slot.index as usize]);
        let is_taken = |name: Symbol| {
            self.solver.world.syntax.is_reserved(name.as_str())
                || self.chosen.values().any(|chosen| *chosen.op() == Op::Var(name))
                || (!may_hide && context::lookup(self.context, name).is_some())
        };
        let name = Symbol::new(written.as_str().trim_end_matches(['ᵢ', 'ⱼ'])).fresh(is_taken);
        self.chosen.insert(self.key(slot), Term::var(name));
        name
    }
}

pub fn numeral(random: &mut Rng) -> Term {
    Term::number(if random.u8(..8) == 0 { random.u8(..12) } else { random.u8(..3) })
}
