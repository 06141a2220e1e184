//! Types.

use super::Printer;
use crate::notation::BRACKETED_TYPE;
use crate::notation::pretty::Mark;
use crate::notation::signs::Sign;
use crate::term::{Op, RowKind, Symbol, Term};

const QUANTIFIED: u8 = 0;
const ARROW: u8 = 1;
const SUM: u8 = 2;
const PRODUCT: u8 = 3;

impl Printer<'_> {
    pub(super) fn type_term(&mut self, term: &Term) {
        self.part(Mark::Hang(0), |printer| printer.type_at(term, QUANTIFIED, true));
    }

    fn type_at(&mut self, term: &Term, level: u8, is_last: bool) {
        if !self.has_room() {
            return;
        }
        let children = term.children();
        let added = children.first().and_then(Term::name).and_then(|name| self.syntax.type_constructor(name.as_str()));
        let infix = match term.op() {
            Op::Arrow => Some(("→", ARROW)),
            Op::Sum => Some(("∪", SUM)),
            Op::Product => Some(("×", PRODUCT)),
            Op::Named => {
                added.filter(|added| added.infix && children.len() == 3).map(|added| match added.name.as_str() {
                    sign @ ("+" | "∪") => (sign, SUM),
                    sign => (sign, PRODUCT),
                })
            }
            _ => None,
        };
        if let (Some((sign, own)), [.., left, right]) = (infix, children) {
            let needed = own < level || (self.explicit && level > QUANTIFIED);
            return self.bracketed(needed, |printer| {
                printer.type_at(left, own + 1, false);
                printer.flowing(|printer| {
                    printer.write(" ");
                    match term.op() {
                        Op::Named if Sign::meant_by(sign).is_none() => printer.constructor(sign),
                        _ => printer.write(printer.type_spelling(sign)),
                    }
                    printer.write(" ");
                    printer.type_at(right, own, is_last || needed);
                });
            });
        }
        let is_quantified = matches!(term.op(), Op::Forall | Op::Mu);
        self.bracketed(is_quantified && !is_last, |printer| printer.type_operand(term));
    }

    fn type_operand(&mut self, term: &Term) {
        let children = term.children();
        match term.op() {
            Op::Var(name) | Op::Label(name) => self.name(name.as_str()),
            Op::TypeName(name) => self.name(&self.globals.type_name(*name)),
            Op::Annotation => self.type_term(&term[0]),
            Op::UnitType => self.write("1"),
            Op::BoolType => self.built_in("bool", &["Bool", "bool"]),
            Op::NumberType => self.built_in("number", &["number", "Int", "int", "Nat", "nat"]),
            Op::Forall | Op::Mu => {
                self.write(if *term.op() == Op::Mu { "µ" } else { "∀" });
                self.binder(&term[0], ".", Self::type_term);
            }
            Op::Named if let Some(form) = term[0].name().and_then(|name| self.syntax.form(name)) => {
                self.mixfix(form, &children[1..], true)
            }
            Op::Named if term[0].name().is_some_and(|name| name.as_str() == BRACKETED_TYPE) => {
                self.types("[", &children[1..], "]");
            }
            Op::Named => {
                self.type_operand(&term[0]);
                if children.len() > 1 {
                    self.types("(", &children[1..], ")");
                }
            }
            Op::TupleType => self.types("⟨", children, "⟩"),
            Op::Row(kind) => {
                let is_open = children.last().is_some_and(|last| !matches!(last.op(), Op::Field | Op::Ellipsis));
                let (fields, rest) = children.split_at(children.len() - usize::from(is_open));
                let (open, close) = match kind {
                    RowKind::Record => ("{", "}"),
                    RowKind::Object => ("obj{", "}"),
                    RowKind::Tuple => ("⟨", "⟩"),
                };
                self.types(open, fields, if is_open { " | " } else { "" });
                self.types("", rest, close);
            }
            Op::Field => {
                self.types("", &children[..1], ": ");
                self.type_term(&term[1]);
            }
            Op::Subst => {
                self.type_at(&term[0], PRODUCT + 1, false);
                self.types("[", &children[2..], "/");
                self.types("", &children[1..2], "]");
            }
            _ => self.write("…"),
        }
    }

    fn types(&mut self, open: &str, types: &[Term], close: &str) {
        self.write(open);
        self.separated(types, Self::type_term);
        self.write(close);
    }

    /// A built-in type takes another of its names if an abstract type has taken the usual one.
    fn built_in(&mut self, canonical: &'static str, others: &[&'static str]) {
        let usual = self.type_spelling(canonical);
        let is_free = |name: &&str| self.globals.find_type(Symbol::new(name)).is_none();
        self.write([usual].iter().chain(others).copied().find(is_free).unwrap_or(usual));
    }

    fn type_spelling(&self, canonical: &'static str) -> &'static str {
        self.syntax.dialect.type_spellings.get(canonical).map_or(canonical, String::as_str)
    }
}
