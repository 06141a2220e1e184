//! Notes on what is lawful here but means something else in Haskell or in textbooks.

use super::Scope;
use super::hints::unglued;
use crate::base::source::Span;
use crate::notation::dialect::Construct;
use crate::notation::parse::is_type_variable;
use crate::notation::{Definition, Printer};
use crate::term::{Binary, Group, Op, Symbol, Term};

/// How much of a function is searched for an annotation that uses its parameter.
const MOST_SEARCHED: usize = 200;

impl Scope<'_> {
    pub(super) fn note(&self, span: Span, text: String) {
        self.notebook.filter(|_| !self.in_judgment).into_iter().for_each(|notebook| notebook.note(span, text.clone()));
    }

    pub(super) fn note_habits(&self, term: &Term) {
        match term.op() {
            Op::Lam if term.is_sugared() => self.note_section(term),
            Op::Lam => self.note_type_parameter(term),
            Op::Local if !term.is_sugared() => {
                let group = Group::of(term);
                group.names().zip(group.definitions).for_each(|(name, body)| self.note_comparison(name, body));
            }
            _ => {}
        }
    }

    pub fn note_definition(&self, definition: &Definition) {
        if !definition.has_sign {
            self.note_comparison(definition.name, &definition.body);
        }
    }

    /// A free name that looks like bound names run together, or like a part of one.
    pub(super) fn note_glued(&self, name: Symbol, term: &Term) {
        if let Some(remedy) = self.glued_remedy(name.as_str()) {
            self.note(term.span(), format!("`{name}` is a free variable here; {remedy}"));
        }
    }

    pub(super) fn glued_remedy(&self, name: &str) -> Option<String> {
        if let Some(names) = unglued(name, |word| self.bound.contains(Symbol::new(word)), false) {
            return Some(format!("names need a space between them: `{}`", names.join(" ")));
        }
        let is_letters =
            |word: &&str| (2..=4).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_lowercase());
        let whole = self
            .bound
            .iter()
            .take(MOST_SEARCHED)
            .map(Symbol::as_str)
            .filter(is_letters)
            .filter(|word| name.len() == 1 && word.contains(name))
            .min()?;
        let apart: Vec<String> = whole.chars().map(String::from).collect();
        Some(format!("`λ{whole}` binds one name, and `λ{}` binds each letter", apart.join(" ")))
    }

    fn shown(&self, term: &Term) -> String {
        Printer::new(self.syntax, self.globals).brief(term).into()
    }

    /// `(> 2)` is `λy.2 > y`.
    fn note_section(&self, function: &Term) {
        use Binary::*;
        let body = &function[0][0];
        let (Op::Binary(operator @ (Lt | Le | Gt | Ge | Div | Rem)), [given, missing]) = (body.op(), body.children())
        else {
            return;
        };
        // With no operand at all, the first is a variable that stands where the whole section does.
        if body.is_sugared() || given.span() == function.span() {
            return;
        }
        let infix = |left: &Term, right: &Term| {
            let body = Term::written(
                body.op().clone(),
                [left.clone(), right.clone()].into_iter().collect(),
                body.span(),
                function.style(),
            );
            self.shown(&Term::new(Op::Lam, [function[0].with_child(0, body)]))
        };
        let (written, read, other) = (self.shown(function), infix(given, missing), infix(missing, given));
        let sign = operator.symbol();
        self.note(
            function.span(),
            format!(
                "`{written}` gives `{sign}` its left operand, so it is `{read}`; for the right one write `{other}`"
            ),
        );
    }

    /// `define fact 0 = 1` is `define fact (0 = 1)`.
    fn note_comparison(&self, name: Symbol, body: &Term) {
        let mut spine = std::iter::successors(Some(body), |term| {
            term.children().first().filter(|_| matches!(term.op(), Op::Binary(_)) && term.is_sugared())
        });
        let Some(comparison) = spine.find(|term| *term.op() == Op::Binary(Binary::Eq) && term.is_sugared()) else {
            return;
        };
        let is_like_patterns =
            |node: &Term| matches!(node.op(), Op::App | Op::Var(_) | Op::Num(_) | Op::Pair | Op::True | Op::False);
        if comparison[0].nodes().all(is_like_patterns) {
            let remedy = match self.syntax.has(Construct::Patterns) {
                true => format!("to match, add a clause: `| {name} n = …`"),
                false => "a parameter is a name, and a conditional tests it".to_owned(),
            };
            self.note(body.span(), format!("this defines `{name}` as the comparison `{}`; {remedy}", self.shown(body)));
        }
    }

    /// `λX.λx:X.x` takes a term, which it does not use.
    fn note_type_parameter(&self, function: &Term) {
        let Some((name, body)) = function[0].as_binder() else { return };
        if !is_type_variable(name.as_str()) || body.free().contains(name) || function[0].annotation().is_some() {
            return;
        }
        if body.nodes().take(MOST_SEARCHED).any(|node| *node.op() == Op::Annotation && node[0].free().contains(name)) {
            let text = format!(
                "`λ{name}` binds a term, which the type `{name}` has nothing to do with; a type is bound by `Λ{name}` or `/\\{name}`"
            );
            self.note(function.span(), text);
        }
    }
}
