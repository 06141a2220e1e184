//! The terms that need no brackets around them: names, constants, selections and whatever has brackets of its own.

use super::Printer;
use super::sugar::plain_field;
use crate::notation::Class;
use crate::notation::dialect::Construct;
use crate::term::Style;
use crate::term::{ConstId, Op, Symbol, Term, context};

/// A numeral written `succ(succ(zero))` prints so up to this size.
const LONGEST_UNARY: u8 = 20;

impl Printer<'_> {
    pub(super) fn atom(&mut self, term: &Term) {
        let children = term.children();
        match term.op() {
            Op::Var(name) => self.variable(*name),
            Op::Label(name) => self.name(name.as_str()),
            Op::Const(id) => self.constant(*id),
            Op::Num(number) => match u8::try_from(number) {
                Ok(count) if term.is_sugared() && self.has(Construct::Peano) && count <= LONGEST_UNARY => {
                    self.write(&format!("{}zero{}", "succ(".repeat(count.into()), ")".repeat(count.into())));
                }
                _ => self.text.push(Class::Number, &number.to_string()),
            },
            Op::Bind(_) => self.binder(term, ".", Self::whole),
            Op::Pair => {
                let is_continued = |pair: &&Term| *pair.op() == Op::Pair && pair.style() == Style::Continued;
                let pairs: Vec<&Term> =
                    std::iter::successors(Some(term), |pair| Some(&pair[1]).filter(is_continued)).collect();
                self.enclosed("(", pairs.iter().map(|pair| &pair[0]).chain(pairs.last().map(|last| &last[1])), ")");
            }
            Op::Tuple => {
                let (open, close) = self.tuple_brackets(children.len());
                self.enclosed(open, children, close);
            }
            Op::Record | Op::Object => {
                // An object needs one `σ` to be read as an object.
                let has_method = term.fields().any(|(_, content)| plain_field(content).is_none());
                self.write("{");
                self.separated(children, |printer, field| match field.children().get(1).and_then(plain_field) {
                    Some(body) if has_method => printer.field(&field[0], body),
                    _ => printer.whole(field),
                });
                self.write("}");
            }
            Op::Seq => self.separated(children, Self::whole),
            Op::Field => self.field(&term[0], &term[1]),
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
                let (body, replacements) = term.replacements();
                self.operand(body);
                self.replacements(&replacements);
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

    pub(super) fn primitive(&mut self, term: &Term) {
        let canonical = match term.op() {
            Op::User(name) => return self.constructor(name.as_str()),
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

    /// The name of a local constant of the context, or of the global one that `term` is the definition of.
    pub(super) fn abbreviation(&self, term: &Term) -> Option<Symbol> {
        if let Some((name, _)) = term.as_local_constant() {
            context::definition_of(&self.scope, term)?;
            // A binder between here and the context may have taken the name, or one in its definition.
            let mut names = term.free_variables().into_iter().filter_map(|variable| variable.name()).chain([name]);
            return names.all(|name| !self.bound.contains(name)).then_some(name);
        }
        let name =
            term.children().first().filter(|_| self.in_judgment && !self.ascii && *term.op() == Op::Fix)?.name()?;
        let constant = self.globals.find_constant(name).filter(|_| !self.bound.contains(name))?;
        let is_free_of_scope = context::lookup(&self.scope, name).is_none();
        (is_free_of_scope && constant.fixed() == term).then_some(name)
    }

    /// Writes the `abbreviation` of a term: `c`, or `γ(c)` for a global constant's definition.
    pub(super) fn abbreviated(&mut self, term: &Term, name: Symbol) {
        if *term.op() != Op::Fix {
            return self.variable(name);
        }
        self.write("γ(");
        self.name(name.as_str());
        self.write(")");
    }

    /// In a judgment `fix x e`, `mu x.e` and `local c e in d` are forms of their own, so such a name gets brackets.
    fn variable(&mut self, name: Symbol) {
        let is_misread = match name.as_str() {
            "fix" | "mu" => self.has(Construct::Numerals),
            other => other == "local",
        };
        self.bracketed(self.in_judgment && is_misread, |printer| printer.name(name.as_str()));
    }

    /// Whether a constant's bare name stands for it: neither a later definition nor the context hides it.
    pub(super) fn is_plain(&self, id: ConstId) -> bool {
        self.globals.is_visible(id) && context::lookup(&self.scope, id.name).is_none()
    }

    fn constant(&mut self, id: ConstId) {
        if self.is_plain(id) {
            // With a constant called `fix`, judgments write `µ`.
            return if id.name.as_str() == "fix" { self.name("fix") } else { self.variable(id.name) };
        }
        if !self.globals.is_visible(id) {
            return self.name(&self.globals.constant_name(id));
        }
        let own = self.globals.versions(id.name).count()
            - usize::from(self.globals.find_constant(Symbol::new(&format!("{}@0", id.name))).is_some());
        self.name(&format!("{}@{own}", id.name));
    }

    /// In ASCII, `<` and `>` could be taken for comparisons.
    pub(super) fn tuple_brackets(&self, width: usize) -> (&'static str, &'static str) {
        match (self.ascii, width) {
            (false, _) => ("⟨", "⟩"),
            (true, 1) => ("(", ",)"),
            (true, _) => ("(", ")"),
        }
    }

    fn field(&mut self, label: &Term, content: &Term) {
        self.block(2, |printer| {
            printer.enclosed("", [label], " =");
            printer.write_after_break(" ");
            printer.whole(content);
        });
    }

    /// `[a/x, b/y]` or `{x := a, y := b}`
    pub(super) fn replacements(&mut self, replacements: &[(&Term, &Term)]) {
        let assigns = self.substitution_style() == "d{x := e}";
        let [open, between, close] = if assigns { ["{", " := ", "}"] } else { ["[", "/", "]"] };
        for (at, (name, value)) in replacements.iter().copied().enumerate() {
            let (first, second) = if assigns { (name, value) } else { (value, name) };
            self.enclosed(if at == 0 { open } else { ", " }, [first], between);
            self.enclosed("", [second], "");
        }
        self.write(close);
    }

    pub(super) fn substitution_style(&self) -> &str {
        self.syntax.dialect.spellings.get("[e/x]d").map_or("[e/x]d", String::as_str)
    }
}
