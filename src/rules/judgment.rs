//! Judgments. Each has a context, a subject and perhaps an output; `spec/rules/judgments.ron` gives the notations.

use std::fmt;
use std::sync::LazyLock;

use serde::Deserialize;

use super::World;
use super::template::{Hole, Template, further};
use crate::base::embedded::JUDGMENTS;
use crate::base::error::{Error, Result};
use crate::base::settings::Strategy;
use crate::notation::{Class, Formula, Lexeme, Parser, Printer, Token, span_of};
use crate::term::store::TypeStore;
use crate::term::{Op, Term, context};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
pub enum JudgmentKind {
    TermType,
    TermEval,
    Interpret,
    Step,
    Type,
    SessType,
    SessEval,
    /// One of a language file, by its place among the notations.
    Declared(u16),
}

#[derive(Clone, Debug)]
pub struct Judgment {
    pub kind: JudgmentKind,
    pub context: Term,
    pub subject: Term,
    /// `None` in a goal whose output is not known yet. A typing goal always has one, perhaps an unknown.
    pub output: Option<Term>,
}

#[derive(Deserialize)]
struct Declared {
    name: JudgmentKind,
    about: String,
    notations: Vec<String>,
}

struct DeclaredForms {
    name: String,
    declared: Declared,
    /// Each notation with a context, and then without.
    templates: Vec<[Template; 2]>,
}

static FORMS: LazyLock<Vec<DeclaredForms>> = LazyLock::new(|| {
    let text = JUDGMENTS;
    let declared: Vec<Declared> = ron::from_str(text).expect("the tests load the judgments");
    let templates = |notation: &String| {
        let bare = notation.split_once("⊢ ").map_or(notation.as_str(), |(_, rest)| rest);
        [&format!("Γ ⊢ {bare}"), bare].map(|notation| Template::new(notation, Class::Relation))
    };
    declared
        .into_iter()
        .map(|declared| DeclaredForms {
            name: format!("{:?}", declared.name),
            templates: declared.notations.iter().map(templates).collect(),
            declared,
        })
        .collect()
});

impl JudgmentKind {
    pub const ALL: [JudgmentKind; 7] = [
        JudgmentKind::TermType,
        JudgmentKind::TermEval,
        JudgmentKind::Interpret,
        JudgmentKind::Step,
        JudgmentKind::Type,
        JudgmentKind::SessType,
        JudgmentKind::SessEval,
    ];

    #[inline]
    pub fn declared(self) -> Option<usize> {
        if let JudgmentKind::Declared(index) = self { Some(index.into()) } else { None }
    }

    /// Its place among the judgments of its dialect or its language.
    #[inline]
    pub fn index(self) -> usize {
        match self {
            JudgmentKind::TermType => 0,
            JudgmentKind::TermEval => 1,
            JudgmentKind::Interpret => 2,
            JudgmentKind::Step => 3,
            JudgmentKind::Type => 4,
            JudgmentKind::SessType => 5,
            JudgmentKind::SessEval => 6,
            JudgmentKind::Declared(index) => index.into(),
        }
    }

    fn form(self) -> &'static DeclaredForms {
        FORMS.iter().find(|form| form.declared.name == self).expect("every judgment is declared")
    }

    pub fn name(self) -> &'static str {
        if self.declared().is_some() { "this judgment" } else { &self.form().name }
    }

    /// What it says, in words.
    pub fn about(self) -> &'static str {
        &self.form().declared.about
    }

    /// The notation that the dialect prefers.
    pub fn notation(self, world: &World) -> &'static str {
        match world.dialect().notations.get(self.name()) {
            Some((by_name, _)) if world.settings.strategy == Strategy::Name => by_name,
            Some((_, by_value)) => by_value,
            None => &self.form().declared.notations[0],
        }
    }

    /// What its subject and its output are.
    pub fn holes(self) -> &'static [Hole] {
        &self.form().templates[0][1].holes
    }

    /// A quick test on the text of a conclusion that has the usual spelling of every sign.
    pub fn may_be(self, conclusion: &str) -> bool {
        self.form().templates.iter().any(|[_, bare]| conclusion.contains(bare.between[1].trim()))
    }
}

impl fmt::Display for JudgmentKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Judgment {
    /// A goal in the empty context.
    pub fn goal(kind: JudgmentKind, subject: Term) -> Judgment {
        Judgment { kind, context: context::empty(), subject, output: None }
    }

    /// Reads any judgment. No name in it is resolved, and its context is a `Seq` of entries and names.
    pub fn read(parser: &Parser, tokens: &[Token]) -> Result<Judgment> {
        let is_bare = tokens.iter().all(|token| token.kind != Lexeme::Turnstile);
        let mut failure = None;
        for form in FORMS.iter() {
            // `e ⇒E v` would also read as `e ⇒ E v`.
            for template in form.templates.iter().rev().map(|templates| &templates[usize::from(is_bare)]) {
                match template.read(parser, tokens) {
                    Some(Ok(places)) => {
                        let mut places = is_bare.then(|| Term::leaf(Op::Seq)).into_iter().chain(places);
                        let (Some(context), Some(subject)) = (places.next(), places.next()) else { continue };
                        return Ok(Judgment { kind: form.declared.name, context, subject, output: places.next() });
                    }
                    Some(Err(error)) => failure = Some(further(failure, error)),
                    None => {}
                }
            }
        }
        Err(failure.unwrap_or_else(|| {
            let span = span_of(tokens);
            Error::syntax("expected a judgment")
                .at(span)
                .hint("for example `Γ ⊢ e : A`, `⊢ e ⇒ v`, `Γ ⊢ e ↪ v` or `e → e'`, with every bracket closed")
        }))
    }

    /// An output that is not known prints as `?`.
    pub fn print(&self, world: &World, printer: &mut Printer) -> Formula {
        if let Some(language) = &world.rules.language {
            return printer.formula(&language.layout(self.kind).join(self));
        }
        let form = self.kind.form();
        let notation = self.kind.notation(world);
        let templates = form
            .declared
            .notations
            .iter()
            .position(|known| known.ends_with(notation))
            .map_or(&form.templates[0], |at| &form.templates[at]);
        let is_named = matches!(self.context.children(), [only] if matches!(only.op(), Op::Var(_)));
        let is_bare = !notation.contains('⊢') && (self.context.children().is_empty() || is_named);
        // In a rule, a context is a row of entries and names that defines nothing.
        let scope = if *self.context.op() == Op::Context { self.context.clone() } else { context::empty() };
        let context = (!is_bare).then(|| printer.formula(&self.context));
        let subject = printer.formula_in(&scope, &self.subject);
        let output = self.output.as_ref().map_or_else(|| "?".into(), |output| printer.formula_in(&scope, output));
        templates[usize::from(is_bare)].fill(context.into_iter().chain([subject, output]), printer)
    }

    /// With the types that `store` holds written out.
    pub fn exported(self, store: &mut TypeStore) -> Result<Judgment> {
        if self.kind != JudgmentKind::TermType {
            return Ok(self);
        }
        let subject = store.export(&self.subject)?;
        let output = self.output.map(|output| store.export(&output)).transpose()?;
        Ok(Judgment { kind: self.kind, context: store.export(&self.context)?, subject, output })
    }

    /// Whether the two have the same inputs.
    pub fn asks_the_same(&self, other: &Judgment) -> bool {
        self.subject == other.subject && self.kind == other.kind && self.context == other.context
    }
}
