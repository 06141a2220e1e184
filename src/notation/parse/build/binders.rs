//! The forms that bind names, with their parameters and patterns.

use super::{Builder, NAME, Pair, Rule, find, part, parts, plain, sugared};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::base::wording::counted;
use crate::notation::Place;
use crate::notation::dialect::Construct;
use crate::notation::parse::complaints::first_hint;
use crate::term::{Op, Symbol, Term};

pub const PARAMETER: &[Rule] = &[Rule::binder, Rule::bare_binder, Rule::tuple_pattern];

impl Builder<'_> {
    pub(super) fn function(&self, pair: &Pair) -> Result<Term> {
        let span = self.span(pair);
        let parameters = parts(pair, PARAMETER);
        match pair.as_rule() {
            Rule::abstraction if find(pair, &[Rule::PATTERNS]).is_some() => self.pattern_abstraction(pair),
            Rule::abstraction => self.abstract_over(&parameters, self.body(pair)?, span),
            Rule::method if self.parser.mode.reads_judgments() => self.method(pair),
            Rule::method => Err(Error::syntax("a method stands only in an object or an override")
                .at(span)
                .hint("write `{l = σs.d}` or `o(l ← σs.d)`")),
            _ => {
                if !self.parser.mode.reads_judgments() {
                    let hint = Some("every `define` may be recursive".to_owned());
                    self.need(Construct::Fix, "`µ`", span).map_err(|error| first_hint(error, hint))?;
                }
                let body = self.abstract_over(&parameters[1..], self.body(pair)?, span)?;
                Ok(plain(Op::Fix, [self.bind(&parameters[0], body)?], span))
            }
        }
    }

    pub(super) fn type_abstraction(&self, pair: &Pair) -> Result<Term> {
        let (span, names) = (self.span(pair), parts(pair, NAME));
        self.need(Construct::Annotations, "`Λ`", span)?;
        self.check_length(&names)?;
        Ok(names.iter().rfold(self.body(pair)?, |body, name| {
            let variable = plain(Op::Var(self.symbol(name)), [], self.span(name));
            plain(Op::TypeLam, [body, plain(Op::Annotation, [variable], self.span(name))], span)
        }))
    }

    pub(super) fn method(&self, pair: &Pair) -> Result<Term> {
        let binder =
            plain(Op::Bind(self.new_name(&part(pair, NAME))?), [self.body(pair)?], self.span(&part(pair, NAME)));
        Ok(plain(Op::Method, [binder], self.span(pair)))
    }

    pub(super) fn body(&self, pair: &Pair) -> Result<Term> {
        self.build(&part(pair, &[Rule::term]))
    }

    pub(super) fn abstract_over(&self, parameters: &[Pair], body: Term, span: Span) -> Result<Term> {
        self.check_length(parameters)?;
        parameters.iter().try_rfold(body, |body, parameter| Ok(plain(Op::Lam, [self.bind(parameter, body)?], span)))
    }

    /// `x.body` or `x:A.body`. A pattern `⟨p, q⟩` becomes `t.(λp.λq.body) t.0 t.1`.
    fn bind(&self, parameter: &Pair, body: Term) -> Result<Term> {
        let span = self.span(parameter);
        if parameter.as_rule() != Rule::tuple_pattern {
            let annotation = find(parameter, &[Rule::type_term, Rule::type_before_arrow]);
            let annotation = annotation.map(|written| self.annotation(&written)).transpose()?;
            return Ok(plain(
                Op::Bind(self.new_name(&part(parameter, NAME))?),
                [body].into_iter().chain(annotation),
                span,
            ));
        }
        let patterns = parts(parameter, PARAMETER);
        if let ([only], None) = (&patterns[..], find(parameter, &[Rule::COMMA, Rule::R_ANGLE])) {
            return deep(|| self.bind(only, body));
        }
        let hint = "a function takes its parameters one after another: `define f x y = …`, `λx y.…`";
        self.need(Construct::Tuples, "a pattern", span).map_err(|error| first_hint(error, Some(hint.to_owned())))?;
        let function = deep(|| self.abstract_over(&patterns, body, span))?;
        let tuple = Symbol::new("t").fresh(|name| function.free().contains(name));
        let component = |index: usize| plain(Op::Project, [plain(Op::Var(tuple), [], span), Term::number(index)], span);
        let body =
            (0..patterns.len()).fold(function, |function, index| plain(Op::App, [function, component(index)], span));
        Ok(sugared(Op::Bind(tuple), [body], span))
    }

    pub(super) fn annotation(&self, written: &Pair) -> Result<Term> {
        let span = self.span(written);
        self.need(Construct::Annotations, "a type annotation", span)?;
        Ok(plain(Op::Annotation, [self.build(written)?], span))
    }

    /// An arm of a `case`, or an argument of a constructor, with the names that it binds.
    pub(super) fn scoped(&self, pair: &Pair) -> Result<Term> {
        if let Some(written) = find(pair, &[Rule::type_term]) {
            return Ok(plain(Op::Annotation, [self.build(&written)?], self.span(&written)));
        }
        let body =
            pair.clone().into_inner().rfind(|child| child.as_rule() != Rule::R_PAREN).expect("an arm has a body");
        let body = self.build(&body)?;
        match find(pair, NAME) {
            Some(name) => Ok(plain(Op::Bind(self.new_name(&name)?), [body], self.span(&name))),
            None => parts(pair, PARAMETER).iter().try_rfold(body, |body, binder| self.bind(binder, body)),
        }
    }

    pub(super) fn check_binders(&self, constructor: &str, arguments: &[Term]) -> Result<()> {
        let places = self.parser.syntax.constructor(constructor).map_or(&[][..], |constructor| &constructor.places);
        for (place, argument) in places.iter().zip(arguments) {
            let found = std::iter::successors(argument.as_binder(), |(_, body)| body.as_binder()).count();
            if let Place::Term { binders } = *place
                && binders != found
            {
                let expected = counted(binders, "bound name");
                let error =
                    Error::syntax(format!("expected {expected} in this argument of `{constructor}`, found {found}"));
                return Err(error.at(argument.span()).hint("bound names come first, each with a dot: `x.y.body`"));
            }
        }
        Ok(())
    }

    /// `let p = a, q = b in e` is `(λp.λq.e) a b`.
    pub(super) fn let_in(&self, pair: &Pair) -> Result<Term> {
        let (span, bindings) = (self.span(pair), parts(pair, &[Rule::binding]));
        self.check_length(&bindings)?;
        if bindings.len() != 1 {
            self.need(Construct::Tuples, "a `let` with several bindings, or none,", span)?;
        }
        let (mut patterns, mut values) = (Vec::new(), Vec::new());
        for binding in &bindings {
            let parameters = parts(binding, PARAMETER);
            values.push(self.abstract_over(&parameters[1..], self.body(binding)?, self.span(binding))?);
            patterns.push(parameters[0].clone());
        }
        let body = self.body(pair)?;
        match &patterns[..] {
            [only] if only.as_rule() == Rule::binder => {
                Ok(plain(Op::Let, [values.remove(0), self.bind(only, body)?], span))
            }
            _ => {
                let function = self.abstract_over(&patterns, body, span)?;
                Ok(values.into_iter().fold(function, |function, value| sugared(Op::App, [function, value], span)))
            }
        }
    }
}
