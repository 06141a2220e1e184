//! Terms, with brackets by precedence.

use super::Printer;
use super::patterns::{list_operation, match_of_parameters, text_of};
use super::sugar::{is_bare_word, section, simultaneous_let};
use crate::notation::dialect::Construct;
use crate::notation::pretty::Mark;
use crate::notation::{Associates, Fixity, level};
use crate::term::{Number, Op, Symbol, Term};

/// How a term is written, as far as that decides its brackets.
enum Form<'t> {
    Atom,
    /// A form that reaches as far right as it can.
    Open,
    Infix(Fixity),
    /// An application, or a primitive with all its operands.
    Applied,
    /// `¬` or a minus sign, with its level.
    Signed(u8),
    /// A primitive with only these operands.
    Section(&'t Term, &'t [Term]),
    List(Vec<&'t Term>),
    /// A `let` with patterns or several bindings: its first binder, and its values.
    Let(&'t Term, Vec<&'t Term>),
    /// `a :: b` or `a ++ b`
    ListOperation((&'static str, &'t Term, &'t Term)),
    Text(String),
    /// A constant or its definition, written by name.
    Abbreviated(Symbol),
}

impl Printer<'_> {
    /// Prints `term` where one of at least this `level` may stand bare. With `is_last`, nothing that an
    /// open form could swallow follows it.
    pub(super) fn term(&mut self, term: &Term, level: u8, is_last: bool) {
        if !self.has_room() {
            return;
        }
        if *term.op() == Op::Mark {
            let start = self.text.len();
            self.term(&term[0], level, is_last);
            self.mark = Some(start..self.text.len());
            return;
        }
        let form = self.form(term);
        let needed = match &form {
            // `abs(T) r(l ← u)` reads back, but to a reader it looks like an update of `abs(T) r`.
            Form::Atom if level == level::OPERAND => matches!(term.op(), Op::Update | Op::Override),
            Form::Atom | Form::List(_) | Form::Abbreviated(_) | Form::Text(_) => false,
            Form::Section(primitive, _) => level > level::OPEN || matches!(primitive.op(), Op::Binary(_)),
            _ if self.explicit && *term.op() != Op::Method => true,
            Form::Open | Form::Let(..) => !is_last || level >= level::APPLICATION,
            Form::Infix(fixity) => fixity.level() < level,
            Form::ListOperation(_) => Fixity::OF_LISTS.level() < level,
            // The `then` that follows would be taken for this `if`'s own.
            Form::Applied if self.in_condition && *term.op() == Op::If => true,
            Form::Applied => level::APPLICATION < level,
            Form::Signed(own) => *own < level,
        };
        let (is_last, added) = (is_last || needed, head_of(term).and_then(|name| self.syntax.form(name)));
        self.bracketed(needed, |printer| match form {
            Form::Abbreviated(name) => printer.abbreviated(term, name),
            _ if let Some(added) = added => printer.mixfix(added, term.children(), is_last),
            Form::Infix(fixity) => printer.infix(term, fixity, is_last),
            Form::ListOperation(operation) => printer.list_operator(operation, is_last),
            Form::Text(text) => printer.string(term, &text),
            Form::Section(operation, [left]) if operation.is_sugared() && matches!(operation.op(), Op::Binary(_)) => {
                printer.term(left, level::APPLICATION, false);
                printer.write(" ");
                printer.primitive(operation);
            }
            Form::Section(primitive, operands) => printer.prefix(primitive, operands),
            Form::List(items) => printer.enclosed("[", items, "]"),
            Form::Let(binder, values) => printer.let_in(binder, &values),
            Form::Open => printer.open_form(term),
            Form::Signed(own) => printer.signed(term, own, is_last),
            Form::Applied => printer.applied(term),
            Form::Atom => printer.atom(term),
        });
    }

    pub(super) fn whole(&mut self, term: &Term) {
        self.term(term, level::OPEN, true);
    }

    pub(super) fn operand(&mut self, term: &Term) {
        self.term(term, level::ATOM, false);
    }

    fn form<'t>(&mut self, term: &'t Term) -> Form<'t> {
        let is_prefix = self.has(Construct::PrefixForms) && !term.is_sugared();
        if let Some(name) = self.abbreviation(term) {
            return Form::Abbreviated(name);
        }
        if let Some(form) = text_of(term).map(Form::Text).or_else(|| list_operation(term).map(Form::ListOperation)) {
            return form;
        }
        match term.op() {
            Op::Lam => section(term).map_or(Form::Open, |(primitive, operands)| Form::Section(primitive, operands)),
            Op::App if self.has(Construct::Tuples) => {
                simultaneous_let(term).map_or(Form::Applied, |(binder, values)| Form::Let(binder, values))
            }
            Op::App => self.list_items(term).map_or(Form::Applied, Form::List),
            Op::Var(_) | Op::Const(_) if self.has(Construct::AbstractTypes) => {
                self.list_items(term).map_or(Form::Atom, Form::List)
            }
            Op::ListValue => Form::List(term.children().iter().collect()),
            Op::Binary(_) | Op::Not | Op::If | Op::Pair if is_prefix => Form::Applied,
            Op::Binary(operator) => Form::Infix(Fixity::of(*operator)),
            Op::User(name) if let Some(added) = self.syntax.form(*name) => match (added.open_ends(), added.fixity) {
                ((true, true), Some(fixity)) => Form::Infix(fixity),
                ((_, true), Some(fixity)) => Form::Signed(fixity.level()),
                ((_, true), None) => Form::Open,
                _ => Form::Atom,
            },
            Op::User(name) => match self.syntax.constructor(name.as_str()).and_then(|constructor| constructor.infix) {
                Some(_) if is_prefix && name.as_str() == crate::notation::ANY_OPERATOR => Form::Applied,
                Some(fixity) => Form::Infix(fixity),
                None => Form::Atom,
            },
            Op::Not => Form::Signed(level::NOT),
            Op::Neg => Form::Signed(level::NEGATION),
            Op::Num(number) if *number < Number::ZERO => Form::Signed(level::NEGATION),
            Op::Fix | Op::Let | Op::Local | Op::Letrec | Op::If | Op::Ifz | Op::Method | Op::TypeLam | Op::Match => {
                Form::Open
            }
            Op::TypeApp | Op::Rec | Op::Fst | Op::Snd | Op::Inl | Op::Inr | Op::Case | Op::Abs | Op::Rep => {
                Form::Applied
            }
            Op::Subst if self.substitution_style() == "[e/x]d" && *term[2].op() != Op::UnitType => Form::Applied,
            _ => Form::Atom,
        }
    }

    fn infix(&mut self, term: &Term, fixity: Fixity, is_last: bool) {
        let side = |associates| fixity.level() + u8::from(fixity.associates != associates);
        self.part(Mark::Hang(0), |printer| {
            printer.term(&term[0], side(Associates::Left), false);
            printer.flowing(|printer| {
                printer.write(" ");
                printer.primitive(term);
                printer.write(" ");
                printer.term(&term[1], side(Associates::Right), is_last);
            });
        });
    }

    fn signed(&mut self, term: &Term, own: u8, is_last: bool) {
        match term.op() {
            Op::Num(number) => self.write(&number.to_string()),
            // Where `not` is a prefix form, it binds tighter than the `¬` that it would stand for.
            Op::Not if self.ascii && self.has(Construct::PrefixForms) => self.prefix(term, term.children()),
            Op::Not => {
                self.write("¬");
                self.term(&term[0], own, is_last);
            }
            _ => {
                self.write("-");
                // `-7` would read back as a numeral, and `--` as a comment.
                let mut leftmost = &term[0];
                while matches!(
                    leftmost.op(),
                    Op::App
                        | Op::TypeApp
                        | Op::Select
                        | Op::Project
                        | Op::Invoke
                        | Op::Update
                        | Op::Override
                        | Op::Mark
                ) {
                    leftmost = &leftmost[0];
                }
                let level = if self.has(Construct::PrefixForms) { level::ATOM } else { level::APPLICATION };
                let is_numeral = leftmost.as_number().is_some();
                self.bracketed(is_numeral, |printer| {
                    printer.term(&term[0], if is_numeral { level::OPEN } else { level }, is_numeral)
                });
            }
        }
    }

    fn applied(&mut self, term: &Term) {
        match term.op() {
            Op::App => self.part(Mark::Hang(2), |printer| {
                printer.term(&term[0], level::APPLICATION, false);
                printer.flowing(|printer| {
                    printer.write(" ");
                    match section(&term[1]) {
                        Some((primitive, given)) if is_bare_word(primitive, given) => printer.prefix(primitive, given),
                        _ => printer.operand(&term[1]),
                    }
                });
            }),
            Op::TypeApp => {
                self.term(&term[0], level::APPLICATION, false);
                self.enclosed(" [", [&term[1]], "]");
            }
            Op::Subst => {
                let (body, replacements) = term.replacements();
                self.replacements(&replacements);
                self.operand(body);
            }
            _ => self.prefix(term, term.children()),
        }
    }

    fn prefix(&mut self, primitive: &Term, operands: &[Term]) {
        self.part(Mark::Hang(2), |printer| {
            printer.primitive(primitive);
            for operand in operands {
                match operand.op() {
                    Op::TypeName(_) => printer.enclosed("(", [operand], ")"),
                    Op::Bind(_) => printer.flowing(|printer| printer.enclosed(" (", [operand], ")")),
                    _ => printer.flowing(|printer| {
                        printer.write(" ");
                        printer.term(operand, level::OPERAND, false);
                    }),
                }
            }
        });
    }

    fn open_form(&mut self, term: &Term) {
        match term.op() {
            Op::Lam if let Some([_, only]) = match_of_parameters(term).map(Term::children) => {
                self.pattern_abstraction(only)
            }
            Op::Match => self.case_of(term),
            Op::Lam | Op::Method => self.block(2, |printer| {
                printer.write(if *term.op() == Op::Lam { "λ" } else { "σ" });
                printer.binder(&term[0], ".", Self::body_of_abstraction);
            }),
            Op::TypeLam => {
                self.enclosed("Λ", [&term[1]], ".");
                self.whole(&term[0]);
            }
            Op::Fix => self.fixed_point(term),
            Op::Let => self.let_in(&term[1], &[&term[0]]),
            Op::Local | Op::Letrec => self.group(term),
            _ => self.block(0, |printer| printer.conditional(term)),
        }
    }

    /// A row of λs is one block, which breaks before its body.
    fn body_of_abstraction(&mut self, body: &Term) {
        let is_in_row = *body.op() == Op::Lam && section(body).is_none();
        if !is_in_row {
            self.note(Mark::Break);
        }
        self.last_of_block(body, is_in_row);
    }

    fn conditional(&mut self, term: &Term) {
        self.primitive(term);
        self.write(" ");
        let outside = std::mem::replace(&mut self.in_condition, true);
        self.whole(&term[0]);
        self.in_condition = outside;
        self.write_after_break(" then ");
        self.whole(&term[1]);
        self.write_after_break(" else ");
        self.last_of_block(&term[2], term[2].op() == term.op() && term[2].is_sugared());
    }
}

fn head_of(term: &Term) -> Option<Symbol> {
    if let Op::User(name) = term.op() { Some(*name) } else { None }
}
