//! Terms, with brackets by precedence.

use super::Printer;
use crate::dialect::Construct;
use crate::syntax::{Associates, Fixity, level};
use crate::term::{Binary, Group, Number, Op, Symbol, Term, context};

/// A numeral written `succ(succ(zero))` prints so up to this size.
const LONGEST_UNARY: u8 = 20;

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
    /// A constant or its definition, written by name.
    Abbreviated(String),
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
            Form::Atom | Form::List(_) | Form::Abbreviated(_) => false,
            Form::Section(primitive, _) => level > level::OPEN || matches!(primitive.op(), Op::Binary(_)),
            _ if self.explicit => true,
            Form::Open => !is_last || level >= level::APPLICATION,
            Form::Infix(fixity) => fixity.level() < level,
            Form::Applied => level::APPLICATION < level,
            Form::Signed(own) => *own < level,
        };
        let is_last = is_last || needed;
        self.bracketed(needed, |printer| match form {
            Form::Abbreviated(name) => printer.name(&name),
            Form::Infix(fixity) => printer.infix(term, fixity, is_last),
            Form::Section(primitive, operands) => printer.prefix(primitive, operands),
            Form::List(items) => printer.enclosed("[", items, "]"),
            Form::Open => printer.open_form(term),
            Form::Signed(own) => printer.signed(term, own, is_last),
            Form::Applied => printer.applied(term),
            Form::Atom => printer.atom(term),
        });
    }

    pub(super) fn whole(&mut self, term: &Term) {
        self.term(term, level::OPEN, true);
    }

    fn operand(&mut self, term: &Term) {
        self.term(term, level::ATOM, false);
    }

    fn form<'t>(&self, term: &'t Term) -> Form<'t> {
        let is_prefix = self.has(Construct::PrefixForms) && !term.is_sugared();
        if let Some(name) = self.abbreviation(term) {
            return Form::Abbreviated(name);
        }
        match term.op() {
            Op::Lam => section(term).map_or(Form::Open, |(primitive, operands)| Form::Section(primitive, operands)),
            Op::App => self.list_items(term).map_or(Form::Applied, Form::List),
            Op::Var(_) | Op::Const(_) => self.list_items(term).map_or(Form::Atom, Form::List),
            Op::ListValue => Form::List(term.children().iter().collect()),
            Op::Binary(_) | Op::Not | Op::If | Op::Pair if is_prefix => Form::Applied,
            Op::Binary(operator) => Form::Infix(Fixity::of(*operator)),
            Op::User(name) => match self.syntax.constructor(name.as_str()).and_then(|constructor| constructor.infix) {
                Some(_) if is_prefix && name.as_str() == crate::rules::ANY_OPERATOR => Form::Applied,
                Some(fixity) => Form::Infix(fixity),
                None => Form::Atom,
            },
            Op::Not => Form::Signed(level::NOT),
            Op::Neg => Form::Signed(level::NEGATION),
            Op::Num(number) if *number < Number::ZERO => Form::Signed(level::NEGATION),
            Op::Fix | Op::Let | Op::Local | Op::Letrec | Op::If | Op::Ifz | Op::Method => Form::Open,
            Op::TypeApp | Op::Rec | Op::Fst | Op::Snd | Op::Inl | Op::Inr | Op::Case | Op::Abs | Op::Rep => {
                Form::Applied
            }
            Op::Subst if self.substitution_style() == "[e/x]d" => Form::Applied,
            _ => Form::Atom,
        }
    }

    fn abbreviation(&self, term: &Term) -> Option<String> {
        if let Some((name, _)) = term.as_local_constant() {
            return context::definition_of(&self.scope, term)
                .filter(|_| !self.bound.contains_key(&name))
                .map(|_| name.to_string());
        }
        let name =
            term.children().first().filter(|_| self.in_judgment && !self.ascii && *term.op() == Op::Fix)?.name()?;
        let constant = self.globals.find_constant(name).filter(|_| !self.bound.contains_key(&name))?;
        let is_free_of_scope = context::lookup(&self.scope, name).is_none();
        (is_free_of_scope && constant.fixed() == term).then(|| format!("γ({name})"))
    }

    /// The items of a term that was written `[a, b]` and still has that shape and meaning.
    fn list_items<'t>(&self, term: &'t Term) -> Option<Vec<&'t Term>> {
        let is = |term: &Term, word: &str| match term.op() {
            Op::Var(name) => name.as_str() == word,
            Op::Const(id) => {
                id.name.as_str() == word && self.globals.is_visible(*id) && !self.bound.contains_key(&id.name)
            }
            _ => false,
        };
        let (mut items, mut rest) = (Vec::new(), term);
        while rest.is_sugared() && *rest.op() == Op::App && *rest[0].op() == Op::App && is(&rest[0][0], "cons") {
            items.push(&rest[0][1]);
            rest = &rest[1];
        }
        (rest.is_sugared() && is(rest, "nil")).then_some(items)
    }

    fn infix(&mut self, term: &Term, fixity: Fixity, is_last: bool) {
        let side = |associates| fixity.level() + u8::from(fixity.associates != associates);
        self.term(&term[0], side(Associates::Left), false);
        self.write(" ");
        self.primitive(term);
        self.write(" ");
        self.term(&term[1], side(Associates::Right), is_last);
    }

    fn signed(&mut self, term: &Term, own: u8, is_last: bool) {
        match term.op() {
            Op::Num(number) => self.name(&number.to_string()),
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
                    Op::App | Op::Select | Op::Project | Op::Invoke | Op::Update | Op::Override | Op::Mark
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
            Op::App => {
                self.term(&term[0], level::APPLICATION, false);
                self.write(" ");
                match self.form(&term[1]) {
                    Form::Section(primitive, given) if is_bare_word(primitive, given) => self.prefix(primitive, given),
                    _ => self.operand(&term[1]),
                }
            }
            Op::TypeApp => {
                self.term(&term[0], level::APPLICATION, false);
                self.enclosed(" [", [&term[1]], "]");
            }
            Op::Subst => {
                self.enclosed("[", [&term[2]], "/");
                self.enclosed("", [&term[1]], "]");
                self.operand(&term[0]);
            }
            _ => self.prefix(term, term.children()),
        }
    }

    fn prefix(&mut self, primitive: &Term, operands: &[Term]) {
        self.primitive(primitive);
        for operand in operands {
            match operand.op() {
                Op::TypeName(_) => self.enclosed("(", [operand], ")"),
                Op::Bind(_) => self.enclosed(" (", [operand], ")"),
                _ => {
                    self.write(" ");
                    self.operand(operand);
                }
            }
        }
    }

    fn primitive(&mut self, term: &Term) {
        let canonical = match term.op() {
            Op::User(name) => return self.name(name.as_str()),
            Op::Binary(operator) => operator.symbol(),
            Op::True => "true",
            Op::False => "false",
            Op::Unit => "()",
            Op::Fail => "fail",
            Op::TypeError => "typeerror",
            Op::Not => "not",
            Op::If => "if",
            Op::Ifz => "ifz",
            Op::Rec => "rec",
            Op::Succ => "succ",
            Op::Pred => "pred",
            Op::IsZero => "isZero",
            Op::Pair => "pair",
            Op::Fst => "fst",
            Op::Snd => "snd",
            Op::Inl => "inl",
            Op::Inr => "inr",
            Op::Case => "case",
            Op::Abs => "abs",
            Op::Rep => "rep",
            _ => "…",
        };
        self.spell(canonical);
    }

    fn open_form(&mut self, term: &Term) {
        match term.op() {
            Op::Lam | Op::Method => {
                self.write(if *term.op() == Op::Lam { "λ" } else { "σ" });
                self.binder(&term[0], ".", Self::whole);
            }
            Op::Fix => self.fixed_point(term),
            Op::Let => {
                let binder = self.without_capture(&term[1]);
                self.write("let ");
                self.bound_name(&binder);
                self.defined_as();
                self.whole(&term[0]);
                self.write(" in ");
                self.under(&[&binder], |printer| printer.whole(&binder[0]));
            }
            Op::Local | Op::Letrec => self.group(term),
            _ => {
                self.primitive(term);
                for (word, part) in [" ", " then ", " else "].into_iter().zip(term.children()) {
                    self.write(word);
                    self.whole(part);
                }
            }
        }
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

    fn defined_as(&mut self) {
        self.write(if self.has(Construct::Letrec) { " ≡ " } else { " = " });
    }

    fn group(&mut self, term: &Term) {
        fn rename(printer: &Printer, scope: &Term) -> Term {
            if scope.as_binder().is_none() {
                return scope.clone();
            }
            let binder = printer.without_capture(scope);
            binder.with_child(0, crate::limits::deep(|| rename(printer, &binder[0])))
        }
        let renamed = term.with_child(0, rename(self, &term[0]));
        let (group, is_letrec) = (Group::of(&renamed), *term.op() == Op::Letrec);
        self.write(if is_letrec { "letrec " } else { "local " });
        self.under(&group.binders, |printer| {
            for (index, definition) in group.definitions.iter().enumerate() {
                if index > 0 {
                    printer.write(if is_letrec { ", " } else { " also " });
                }
                if let Some(binder) = group.binders.get(index) {
                    printer.bound_name(binder);
                    printer.defining(definition, is_letrec || term.is_sugared());
                } else {
                    printer.whole(definition);
                }
            }
            printer.write(" in ");
            printer.whole(group.body);
        });
    }

    /// What follows a defined name. Without `=`, a body such as `x = 1` would be read as parameters.
    pub(super) fn defining(&mut self, body: &Term, with_equals: bool) {
        let mut spine =
            std::iter::successors(Some(body), |term| term.children().first().filter(|_| !matches!(term.op(), Op::Lam)));
        if with_equals || spine.any(|term| *term.op() == Op::Binary(Binary::Eq)) {
            self.defined_as()
        } else {
            self.write(" ")
        }
        self.whole(body);
    }

    /// `x:A`, then `separator`, then the body in the scope of `x`.
    pub(super) fn binder(&mut self, binder: &Term, separator: &str, body: fn(&mut Self, &Term)) {
        let binder = self.without_capture(binder);
        self.bound_name(&binder);
        self.write(separator);
        self.under(&[&binder], |printer| body(printer, &binder[0]));
    }

    fn bound_name(&mut self, binder: &Term) {
        self.name(binder.name().map_or("", Symbol::as_str));
        if let Some(annotation) = binder.annotation() {
            self.write(":");
            self.type_term(annotation);
        }
    }

    fn under(&mut self, binders: &[&Term], inner: impl FnOnce(&mut Self)) {
        let names = || binders.iter().filter_map(|binder| binder.name());
        names().for_each(|name| *self.bound.entry(name).or_default() += 1);
        inner(self);
        for name in names() {
            if self.bound.get_mut(&name).is_some_and(|count| std::mem::replace(count, *count - 1) == 1) {
                self.bound.remove(&name);
            }
        }
    }

    /// The binder, renamed if its body holds a global constant of the same name.
    fn without_capture(&self, binder: &Term) -> Term {
        let Some((name, body)) = binder.as_binder().filter(|(name, _)| self.constants.contains(name)) else {
            return binder.clone();
        };
        if !body
            .nodes()
            .any(|node| matches!(node.op(), Op::Const(id) if id.name == name && self.globals.is_visible(*id)))
        {
            return binder.clone();
        }
        binder.rename_binder(name.fresh(|name| self.constants.contains(&name) || binder.free().contains(name)))
    }

    pub(super) fn enclosed<'t>(&mut self, open: &str, items: impl IntoIterator<Item = &'t Term>, close: &str) {
        self.write(open);
        self.separated(items, Self::whole);
        self.write(close);
    }

    fn substitution_style(&self) -> &str {
        self.syntax.dialect.spellings.get("[e/x]d").map_or("[e/x]d", String::as_str)
    }

    fn atom(&mut self, term: &Term) {
        let children = term.children();
        match term.op() {
            Op::Var(name) | Op::Label(name) => self.name(name.as_str()),
            Op::Const(id) => self.name(&self.globals.constant_name(*id)),
            Op::Num(number) => match u8::try_from(number) {
                Ok(count) if term.is_sugared() && self.has(Construct::Peano) && count <= LONGEST_UNARY => {
                    self.write(&format!("{}zero{}", "succ(".repeat(count.into()), ")".repeat(count.into())));
                }
                _ => self.name(&number.to_string()),
            },
            Op::Bind(_) => self.binder(term, ".", Self::whole),
            Op::Pair => self.enclosed("(", children, ")"),
            Op::Tuple if self.ascii => self.enclosed("(", children, if children.len() == 1 { ",)" } else { ")" }),
            Op::Tuple => self.enclosed("⟨", children, "⟩"),
            Op::Record | Op::Object => self.enclosed("{", children, "}"),
            Op::Seq => self.separated(children, Self::whole),
            Op::Field => {
                self.enclosed("", [&term[0]], " = ");
                let ignores_self =
                    |method: &Term| method[0].name().is_some_and(|name| !method[0][0].free().contains(name));
                let is_plain = *term[1].op() == Op::Method && term[1].is_sugared() && ignores_self(&term[1]);
                self.whole(if is_plain { &term[1][0][0] } else { &term[1] });
            }
            Op::Select | Op::Project | Op::Invoke => {
                self.operand(&term[0]);
                let is_dot = term.is_sugared() || *term.op() == Op::Project;
                self.write(if *term.op() == Op::Invoke {
                    "#"
                } else if is_dot {
                    "."
                } else {
                    "·"
                });
                self.whole(&term[1]);
            }
            Op::Update | Op::Override => {
                self.operand(&term[0]);
                self.enclosed("(", [&term[1]], " ← ");
                self.enclosed("", [&term[2]], ")");
            }
            Op::Subst => {
                self.operand(&term[0]);
                let (first, signs, second) = match self.substitution_style() {
                    "d{x := e}" => (&term[1], ["{", " := ", "}"], &term[2]),
                    _ => (&term[2], ["[", "/", "]"], &term[1]),
                };
                self.enclosed(signs[0], [first], signs[1]);
                self.enclosed("", [second], signs[2]);
            }
            Op::Succ | Op::Pred | Op::IsZero | Op::User(_) if !children.is_empty() => {
                self.primitive(term);
                self.enclosed("(", children, ")");
            }
            Op::True | Op::False | Op::Unit | Op::Fail | Op::TypeError | Op::User(_) | Op::Ellipsis => {
                self.primitive(term)
            }
            Op::Closure | Op::Context | Op::HasType | Op::Holds | Op::Defines | Op::Represents => {
                self.context_part(term)
            }
            Op::Session | Op::Define | Op::Abstype => self.session_part(term),
            _ => self.type_term(term),
        }
    }
}

/// The primitive and the operands given, for a function that was written as a primitive short of operands.
fn section(function: &Term) -> Option<(&Term, &[Term])> {
    let (mut names, mut body) = (Vec::new(), function);
    while *body.op() == Op::Lam && body.is_sugared() {
        names.push(body[0].name()?);
        body = &body[0][0];
    }
    let (given, missing) = body.children().split_at_checked(body.children().len().checked_sub(names.len())?)?;
    let is_primitive = matches!(
        body.op(),
        Op::Binary(_) | Op::Pair | Op::Fst | Op::Snd | Op::Inl | Op::Inr | Op::Not | Op::Abs | Op::Rep | Op::Rec
    );
    let takes_the_rest = missing.iter().zip(&names).all(|(operand, name)| *operand.op() == Op::Var(*name));
    let is_independent = given.iter().all(|operand| names.iter().all(|name| !operand.free().contains(*name)));
    let would_negate = *body.op() == Op::Binary(Binary::Sub) && given.len() == 1;
    (!names.is_empty() && is_primitive && takes_the_rest && is_independent && !would_negate).then_some((body, given))
}

/// `map fst l` needs no brackets around `fst`.
fn is_bare_word(primitive: &Term, given: &[Term]) -> bool {
    !matches!(primitive.op(), Op::Binary(_)) && given.iter().all(|operand| matches!(operand.op(), Op::TypeName(_)))
}
