//! The messages of a session, as they were written: no name in them is resolved yet.

use super::Token;
use crate::base::source::Span;
use crate::term::Style;
use crate::term::{Group, Op, Symbol, Term};

#[derive(Clone)]
pub enum Message {
    Term(Term),
    /// Several definitions are mutually recursive.
    Define(Vec<Definition>),
    Abstype(Abstype),
    Directive(Directive),
}

#[derive(Clone)]
pub struct Definition {
    pub name: Symbol,
    /// Where the name stands.
    pub span: Span,
    pub body: Term,
    /// Whether it was written with `=`, which may be left out.
    pub has_sign: bool,
}

#[derive(Clone)]
pub struct Abstype {
    /// `T(X, …)`, a `Named` type.
    pub header: Term,
    pub representation: Term,
    /// Each as the function of its fields that makes the abstract value.
    pub constructors: Vec<Definition>,
    /// Whether it is a `datatype`.
    pub is_transparent: bool,
    pub operations: Vec<Vec<Definition>>,
}

#[derive(Clone)]
pub struct Directive {
    /// In full and without the colon, or as it was written if it is unknown.
    pub name: String,
    pub span: Span,
    pub argument: Argument,
}

#[derive(Clone)]
pub enum Argument {
    Text(String, Span),
    Query(Query),
    /// What is to be derived of a term.
    Judgment(Asked, Query),
    /// A judgment of a language file, with `?` for each part to be found.
    Statement(Term),
    /// A judgment of a dialect, which only the rules can read.
    Tokens(Vec<Token>),
    /// `t == u`
    Terms(Term, Term),
    Equations(Vec<(Term, Term)>),
    /// `Γ = x:bool`
    Abbreviation(Symbol, Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Asked {
    Evaluation,
    Typing,
}

/// `[Γ ⊢] t [: A]`. The context is a `Seq` of entries and names.
#[derive(Clone)]
pub struct Query {
    pub context: Option<Term>,
    pub term: Term,
    pub expected: Option<Term>,
}

/// How what follows a directive is read. All but `Text` are in the language, and so follow the layout rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ArgumentForm {
    /// The rest of the line as it stands.
    Text,
    Query,
    /// A query whose term may hold `t[u/x]`.
    Substitution,
    /// `eval` or `type` and then a query, `session` alone, or a statement.
    Judgment,
    /// A judgment.
    Statement,
    Terms,
    Equations,
    Abbreviation,
}

/// For what is written after a colon, the full name of the directive and how its argument is read.
pub type Directives = fn(&str) -> Option<(&'static str, ArgumentForm)>;

impl Message {
    /// The messages as a `Session` term that goes on with `rest`. Directives are no part of one.
    pub fn session(messages: &[Message], rest: Term) -> Term {
        let terms: Vec<Term> = messages.iter().flat_map(Message::terms).collect();
        terms.into_iter().rfold(rest, |rest, message| Term::new(Op::Session, [message, rest]))
    }

    fn terms(&self) -> Vec<Term> {
        let define = |name, body| Term::new(Op::Define, [Term::var(name), body]);
        match self {
            Message::Term(term) => vec![term.clone()],
            Message::Define(definitions) => match &definitions[..] {
                [only] => vec![define(only.name, only.body.clone())],
                // The session rules define one constant at a time, so each gets the whole group.
                group => {
                    let group: Vec<_> = group.iter().map(|member| (member.name, member.body.clone())).collect();
                    let member = |name| Term::new(Op::Local, [Group::scope(&group, Term::var(name))]);
                    group.iter().map(|(name, _)| define(*name, member(*name))).collect()
                }
            },
            Message::Abstype(abstype) => {
                let operations: Vec<Message> = abstype.operations.iter().cloned().map(Message::Define).collect();
                let operations = abstype.constructors.iter().rfold(
                    Message::session(&operations, Term::leaf(Op::Session)),
                    |rest, constructor| {
                        let parts = [Term::var(constructor.name), constructor.body.clone()].into_iter().collect();
                        Term::new(
                            Op::Session,
                            [Term::written(Op::Define, parts, constructor.span, Style::Generated), rest],
                        )
                    },
                );
                vec![Term::new(Op::Abstype, [abstype.header.clone(), abstype.representation.clone(), operations])]
            }
            Message::Directive(_) => Vec::new(),
        }
    }
}
