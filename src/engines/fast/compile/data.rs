//! Building values and taking them apart.

use super::flow::{Extra, Operand, Step, Topic, Var};
use super::{Compiler, VarInfo};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::engines::fast::instruction::{Field, Opcode};
use crate::engines::fast::program::Selection;
use crate::engines::fast::value::{Kind, MAX_FIELDS, Value, Wrapping};
use crate::engines::fast::wide::Wide;
use crate::term::{Op, Symbol, Term};

/// A wider tuple or record is built in halves, so that its items need not all be in registers.
const MAX_WIDTH: usize = 256;

impl Compiler<'_> {
    pub(super) fn is_constructor(&self, term: &Term) -> bool {
        use Op::*;
        matches!(term.op(), Num(_) | True | False | Unit | Pair | Inl | Inr | Abs | Tuple | Record | Object)
    }

    /// The value of a term that needs no heap.
    pub(super) fn word(&mut self, term: &Term) -> Option<Value> {
        match term.op() {
            Op::Num(number) => Value::small(i64::try_from(number).ok()?),
            Op::True => Some(Value::TRUE),
            Op::False => Some(Value::FALSE),
            Op::Unit => Some(Value::UNIT),
            Op::Inl | Op::Inr | Op::Abs if term.size() <= Wrapping::MAX_RIGHTS + 4 && !self.mode.literal => {
                let (wrapping, content) = self.wrapper(term);
                self.word(content)?.wrap(wrapping)
            }
            _ => None,
        }
    }

    /// Builds a constructor's value, inside the wrapping `outer`.
    pub(super) fn construct(&mut self, term: &Term, outer: Wrapping) -> Operand {
        let bare = match term.op() {
            Op::Inl | Op::Inr | Op::Abs => {
                let (own, content) = self.wrapper(term);
                let Some(both) = outer.around(own) else {
                    let content = self.argument(term, false);
                    return self.wrap(content, outer);
                };
                if self.is_constructor(content) && !self.mode.literal {
                    return self.construct(content, both);
                }
                let content = self.argument(content, false);
                return self.wrap(content, both);
            }
            Op::Pair | Op::Tuple if self.mode.literal => {
                let source = self.source(term, None, None);
                self.row(Kind::TUPLE, source as u32, &term.children().iter().collect::<Vec<_>>())
            }
            Op::Pair => return self.pairs(term, outer),
            Op::Tuple => self.row(Kind::TUPLE, 0, &term.children().iter().collect::<Vec<_>>()),
            Op::Record | Op::Object => {
                let (labels, contents): (Vec<Symbol>, Vec<&Term>) = term.fields().unzip();
                let layout = self.program.layouts.index(labels) as u32;
                self.row(if *term.op() == Op::Record { Kind::RECORD } else { Kind::OBJECT }, layout, &contents)
            }
            _ => self.word(term).map_or_else(|| self.numeral(term), Operand::Word),
        };
        self.wrap(bare, outer)
    }

    /// Pairs that nest to the right, as one cell.
    fn pairs(&mut self, term: &Term, outer: Wrapping) -> Operand {
        let (mut fields, mut rest) = (Vec::new(), term);
        while *rest.op() == Op::Pair && fields.len() + 1 < MAX_FIELDS {
            fields.push(self.argument(&rest[0], false));
            rest = &rest[1];
        }
        fields.push(self.argument(rest, false));
        let cell = self.words(Value::cell(fields.len(), 0).tag() | outer.0, &fields, VarInfo::Evaluated);
        if let (Operand::Var(var), Wrapping::NONE, [parts @ .., last]) = (cell, outer, &fields[..]) {
            parts.iter().zip(0..).for_each(|(part, at)| self.learn(var, Topic::Part(at), *part));
            self.learn(var, Topic::Rest(parts.len() as u8 - 1), *last);
        }
        cell
    }

    fn numeral(&mut self, term: &Term) -> Operand {
        if let Some(wide) = term.as_number().and_then(Wide::of_number) {
            return self.words(Kind::WIDE.0.into(), &wide.words().map(Operand::Word), VarInfo::Number);
        }
        let index = self.program.numerals.len() as u32;
        self.program.numerals.extend(term.as_number().cloned());
        self.produce(Step::new(Opcode::Numeral, &[], term.span()).with_constant(index), VarInfo::Number)
    }

    fn wrapper<'t>(&mut self, term: &'t Term) -> (Wrapping, &'t Term) {
        match term.op() {
            Op::Inl => (Wrapping::INL, &term[0]),
            Op::Inr => (Wrapping::INR, &term[0]),
            _ => (self.abstraction(term), &term[1]),
        }
    }

    /// The wrapping of the type that an `abs` or a `rep` names.
    pub(super) fn abstraction(&mut self, term: &Term) -> Wrapping {
        let index = self.program.types.index(term[0].name().expect("a coercion names its type"));
        if index >= Wrapping::MAX_TYPES {
            self.error.get_or_insert(Error::limit("the session uses too many abstract types for the `fast` engine"));
        }
        Wrapping::abstract_type(index % Wrapping::MAX_TYPES)
    }

    fn wrap(&mut self, content: Operand, wrapping: Wrapping) -> Operand {
        match content {
            _ if wrapping == Wrapping::NONE => return content,
            Operand::Word(word) if word.wrap(wrapping).is_some() => {
                return word.wrap(wrapping).map_or(content, Operand::Word);
            }
            _ => {}
        }
        let (source, wrapped) = (self.in_var(content), self.var(VarInfo::Evaluated));
        self.emit_into(wrapped, Step::new(Opcode::Wrap, &[source], Span::UNKNOWN).with_constant(wrapping.0));
        self.learn(wrapped, Topic::Content(wrapping), content);
        Operand::Var(wrapped)
    }

    /// An object with no header.
    pub(super) fn words(&mut self, tag: u32, words: &[Operand], info: VarInfo) -> Operand {
        let (op, sources) = (
            [Opcode::Pair, Opcode::Triple, Opcode::Quadruple, Opcode::Cell][words.len().min(5) - 2],
            self.in_vars(words),
        );
        self.produce(Step::new(op, &sources, Span::UNKNOWN).with_x(Extra::Word(tag)), info)
    }

    pub(super) fn cell(&mut self, first: Operand, second: Operand) -> Operand {
        self.words(Kind::PAIR.0.into(), &[first, second], VarInfo::Evaluated)
    }

    fn row(&mut self, kind: Kind, layout: u32, items: &[&Term]) -> Operand {
        if items.len() > MAX_WIDTH {
            let (front, back) = items.split_at(items.len() / 2);
            let halves = [self.row(Kind::TUPLE, 0, front), self.row(Kind::TUPLE, 0, back)];
            let step = Step::new(Opcode::Join, &self.in_vars(&halves), Span::UNKNOWN);
            return self.produce(step.with_n(kind.0).with_x(Extra::Word(layout)), VarInfo::Evaluated);
        }
        // The items that wait in registers count as nesting.
        let depth = self.flow.depth;
        self.flow.depth += items.len() / 8;
        let items: Vec<Operand> = items.iter().map(|item| self.content(item)).collect();
        self.flow.depth = depth;
        let sources = self.in_vars(&items);
        self.produce(making(kind, &sources, Extra::Word(layout)), VarInfo::Evaluated)
    }

    fn content(&mut self, term: &Term) -> Operand {
        if *term.op() == Op::Method { self.function(term, None) } else { self.argument(term, false) }
    }

    /// `fst`, `snd`, `rep`, or a selection from a tuple or a record.
    pub(super) fn component(&mut self, term: &Term) -> Operand {
        let (whole, topic) = self.selector(term);
        let whole = self.operand(whole);
        self.recall(whole, topic).unwrap_or_else(|| self.take(whole, topic, term.span()))
    }

    pub(super) fn take(&mut self, whole: Operand, topic: Topic, span: Span) -> Operand {
        let whole = self.in_var(whole);
        let step = self.taking(whole, topic, span);
        let component = self.produce(step, self.passed());
        self.learn(whole, topic, component);
        component
    }

    /// The term that a component is taken from, and which component.
    pub(super) fn selector<'t>(&mut self, term: &'t Term) -> (&'t Term, Topic) {
        match term.op() {
            Op::Fst | Op::Snd if self.mode.literal => (&term[0], Topic::Item((*term.op() == Op::Snd).into())),
            Op::Fst | Op::Snd => {
                let wholes = std::iter::successors(Some(&term[0]), |rest| (*rest.op() == Op::Snd).then(|| &rest[0]));
                // A long row is cut into cells from its start, and so is the way into it.
                let skipped = (wholes.clone().count() - 1) % (MAX_FIELDS - 1);
                let topic = if *term.op() == Op::Fst { Topic::Part } else { Topic::Rest };
                (wholes.clone().nth(skipped).unwrap_or(term), topic(skipped as u8))
            }
            Op::Rep => (&term[1], Topic::Content(self.abstraction(term))),
            Op::Project => {
                let index = term[1].as_number().and_then(|index| u32::try_from(index).ok());
                (&term[0], Topic::Item(index.unwrap_or(u32::MAX)))
            }
            _ => (&term[0], Topic::Field(label(term))),
        }
    }

    pub(super) fn taking(&mut self, whole: Var, topic: Topic, span: Span) -> Step {
        let step = |op| Step::new(op, &[whole], span);
        match topic {
            Topic::Part(index) => step(Opcode::Part).with_constant(Field::new(index, false).constant()),
            Topic::Rest(index) => step(Opcode::Rest).with_constant(Field::new(index, true).constant()),
            Topic::Item(index) => step(Opcode::Item).with_constant(index),
            Topic::Content(wrapping) => step(Opcode::Unwrap).with_constant(wrapping.0),
            Topic::Field(label) => step(Opcode::Select).with_n(Kind::RECORD.0).with_constant(self.selection(label)),
            Topic::Evaluated | Topic::IsNumber | Topic::Fields => unreachable!("a selector names a component"),
        }
    }

    /// The method of `t#l`, and the object to apply it to.
    pub(super) fn method(&mut self, term: &Term) -> (Operand, Operand) {
        let object = self.operand(&term[0]);
        let object = self.in_var(object);
        let step = Step::new(Opcode::Method, &[object], term.span()).with_n(Kind::OBJECT.0);
        let step = step.with_constant(self.selection(label(term)));
        self.learn_evaluated(object);
        (self.produce(step, self.passed()), Operand::Var(object))
    }

    /// An update of a record or an override of an object.
    pub(super) fn replace(&mut self, term: &Term) -> Operand {
        let kind = if *term.op() == Op::Update { Kind::RECORD } else { Kind::OBJECT };
        let old = self.value(&term[0]);
        let content = self.content(&term[2]);
        let step = Step::new(Opcode::Replace, &self.in_vars(&[old, content]), term.span()).with_n(kind.0);
        let step = step.with_x(Extra::Word(self.selection(label(term))));
        self.produce(step, VarInfo::Evaluated)
    }

    fn selection(&mut self, label: Symbol) -> u32 {
        self.program.selections.push(Selection { label, layout: usize::MAX, offset: 0 });
        self.program.selections.len() as u32 - 1
    }
}

/// The step that allocates an object with a header.
pub fn making(kind: Kind, contents: &[Var], payload: Extra) -> Step {
    let op = [Opcode::Make0, Opcode::Make1, Opcode::Make2, Opcode::Make3, Opcode::Make4].get(contents.len());
    Step::new(op.copied().unwrap_or(Opcode::MakeMany), contents, Span::UNKNOWN).with_n(kind.0).with_x(payload)
}

fn label(term: &Term) -> Symbol {
    term[1].name().expect("a selection names its label")
}
