//! From the tokens of a node to its judgment.

use super::read::has;
use super::read::has_hole;

use crate::base::error::{Code, Error, Result};
use crate::base::settings::TypeSystem;
use crate::base::source::{Source, Span};
use crate::notation::scope::Scope;
use crate::notation::{Lexeme, ParseMode, Parser, Token};
use crate::rules::{Judgment, JudgmentKind, World};
use crate::term::{Op, Term, context};

/// What a node says.
pub enum Claim {
    Whole(Judgment),
    /// `Γ ⊢ e : ?`, with no output.
    Question(Judgment),
    Hole,
}

pub fn claim(world: &World, source: &Source, tokens: &[Token], is_root: bool) -> Result<Claim> {
    if let Some(language) = &world.rules.language {
        let is_blank = |token: &Token| token.kind == Lexeme::Ellipsis || matches!(source.slice(token.span), "?" | "⋮");
        return super::declared::claim(world, language, source, tokens).or_else(|error| {
            if tokens.iter().all(is_blank) || has(tokens, Lexeme::Ellipsis) { Ok(Claim::Hole) } else { Err(error) }
        });
    }
    let parser = parser(world, source, ParseMode::Judgment);
    let whole = || resolved(world, Judgment::read(&parser, tokens)?, is_root).map(Claim::Whole);
    if !has_hole(source, tokens) {
        return whole().map_err(|error| unpaired(source, tokens).unwrap_or(error));
    }
    // A rule file may have put `?` into an operator.
    Ok(whole().ok().or_else(|| question(world, &parser, tokens).map(Claim::Question)).unwrap_or(Claim::Hole))
}

pub fn parser<'a>(world: &'a World, source: &'a Source, mode: ParseMode) -> Parser<'a> {
    Parser::new(&world.syntax, source, mode).knowing(&world.globals)
}

/// A bracket that lacks its partner hides the signs by which a judgment is known.
fn unpaired(source: &Source, tokens: &[Token]) -> Option<Error> {
    let mut open = Vec::new();
    for token in tokens {
        if token.opens() {
            open.push(token);
        } else if token.closes() && open.pop().is_none() {
            return Some(
                Error::syntax(format!("this `{}` closes no bracket", source.slice(token.span))).at(token.span),
            );
        }
    }
    open.pop().map(|token| Error::syntax(format!("this `{}` is not closed", source.slice(token.span))).at(token.span))
}

/// The judgment with its last `?` read as a name, if that is all of its output.
fn question(world: &World, parser: &Parser, tokens: &[Token]) -> Option<Judgment> {
    let (last, before) = tokens.split_last().filter(|(last, _)| parser.source.slice(last.span) == "?")?;
    let tokens = [before, &[Token { kind: Lexeme::Word, ..*last }]].concat();
    let written = Judgment::read(parser, &tokens).ok()?;
    written.output.as_ref().filter(|output| output.children().is_empty())?;
    resolved(world, Judgment { output: None, ..written }, false).ok()
}

fn resolved(world: &World, written: Judgment, is_root: bool) -> Result<Judgment> {
    let kind = written.kind;
    let mut scope = world.scope().for_judgments().with_abbreviations(&world.named_contexts);
    let context = scope.context(&written.context)?;
    let term = |scope: &mut Scope, term: &Term| {
        let term = scope.term_in(&context, term)?;
        Ok::<_, Error>(if matches!(kind, JudgmentKind::TermType | JudgmentKind::SessType) {
            term
        } else {
            erased(world, term)
        })
    };
    let subject = if kind == JudgmentKind::Type {
        scope.type_term(&written.subject)
    } else {
        term(&mut scope, &written.subject)
    }?;
    let output = match &written.output {
        Some(output) if kind == JudgmentKind::TermType => Some(scope.type_term(output)?),
        Some(output) => Some(term(&mut scope, output)?),
        None => None,
    };
    let judgment = Judgment { kind, context, subject, output };
    if kind == JudgmentKind::TermType {
        refuse_quantifiers(world, &judgment, &written, is_root)?;
        if is_root {
            refuse_coercions(world, &judgment)?;
        }
    }
    Ok(judgment)
}

/// No rule of evaluation knows `t [A]`.
pub fn erased(world: &World, term: Term) -> Term {
    if matches!(world.settings.types, TypeSystem::Poly | TypeSystem::SystemF) {
        term.without_type_arguments()
    } else {
        term
    }
}

/// The rules see through every abstract type, but what a derivation concludes stands outside any `with`.
fn refuse_coercions(world: &World, judgment: &Judgment) -> Result<()> {
    let is_hidden =
        |name| world.globals.abstract_type(name).is_some() && context::lookup_type(&judgment.context, name).is_none();
    // `γ(c)` brings in a definition, which was written inside its `with`.
    let written = judgment
        .subject
        .rewrite(&mut |node| (*node.op() == Op::Fix && !node.span().is_known()).then(|| Term::leaf(Op::Unit)));
    let mut coercions = written.nodes().filter(|node| matches!(node.op(), Op::Abs | Op::Rep));
    let Some(breach) = coercions.find(|node| node[0].name().is_some_and(is_hidden)) else { return Ok(()) };
    let name = world.printer().print(&breach[0]);
    let error = Error::new(Code::Derivation, format!("the representation of `{name}` is hidden outside its `with`"));
    Err(error.at(breach.span()).hint(format!("to type an operation's body, put `{name} ≡ …` in the context")))
}

/// The rules hold of any types. It is the type system that says where `∀` may stand.
fn refuse_quantifiers(world: &World, judgment: &Judgment, written: &Judgment, is_root: bool) -> Result<()> {
    let chosen = world.settings.types;
    let system = if chosen == TypeSystem::Off { world.dialect().own_types() } else { chosen };
    let (name, where_allowed) = match system {
        TypeSystem::SystemF => return Ok(()),
        TypeSystem::Poly => ("poly", "only at the front of a type"),
        TypeSystem::Hm => ("hm", "only at the front of a type in the context"),
        TypeSystem::Simple | TypeSystem::Off => ("simple", "in no type"),
    };
    fn body(scheme: &Term, may_be_scheme: bool) -> &Term {
        let mut body = scheme;
        while may_be_scheme && *body.op() == Op::Forall {
            body = &body[0][0];
        }
        body
    }
    // Under `simple` the members of a group get schemes. What the rules put in a context is checked against them,
    // so only a conclusion's whole context need be looked at, and of any other what it writes out.
    let entries: Vec<&Term> =
        if is_root { context::entries(&judgment.context) } else { written.context.children().iter().collect() };
    let assumed = entries.into_iter().filter(|entry| *entry.op() == Op::HasType);
    let assumed = assumed.map(|entry| body(&entry[1], system != TypeSystem::Simple || !is_root));
    let concluded = judgment.output.iter().map(|output| body(output, system == TypeSystem::Poly));
    let mut parts = assumed.chain(concluded).chain([&judgment.subject]).flat_map(Term::nodes);
    let Some(quantified) = parts.find(|node| *node.op() == Op::Forall) else { return Ok(()) };
    let error = Error::new(Code::Derivation, format!("under `{name}`, `∀` may stand {where_allowed}"));
    let error = if span_of_judgment(written).contains(quantified.span()) { error.at(quantified.span()) } else { error };
    Err(error.hint("`:types systemf` allows it anywhere"))
}

fn span_of_judgment(written: &Judgment) -> Span {
    let places = written.context.children().iter().chain([&written.subject]).chain(&written.output);
    places.fold(Span::UNKNOWN, |span, place| span.to(place.span()))
}
