//! From the tokens of a node to its judgment.

use std::cell::RefCell;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::read::{has, has_hole};

use crate::base::error::{Code, Error, Result};
use crate::base::settings::TypeSystem;
use crate::base::source::{Source, Span};
use crate::notation::scope::Scope;
use crate::notation::{Lexeme, Memo, ParseMode, Parser, Token};
use crate::rules::{Judgment, JudgmentKind, World};
use crate::term::{Op, Symbol, Term, context};

/// What a node says.
#[derive(Clone)]
pub enum Claim {
    Whole(Judgment),
    /// `Γ ⊢ e : ?`, with no output.
    Question(Judgment),
    Hole,
}

/// A term as it was parsed, and the names of its context.
type Occurrence = (usize, Vec<Symbol>);

/// The parts of the nodes read so far. A derivation repeats its terms, and reading them is most of the work.
///
/// A part from it stands at the place where it was first written, so it must not get into an error.
#[derive(Default)]
pub struct Repeats {
    parsed: Memo,
    resolved: RefCell<FxHashMap<Occurrence, [Term; 2]>>,
    /// Each different node once, by its operator and its children, so that equal terms are soon compared.
    nodes: RefCell<FxHashMap<(Op, Vec<usize>), Term>>,
}

pub fn claim(world: &World, source: &Source, tokens: &[Token], is_root: bool) -> Result<Claim> {
    claim_among(world, source, tokens, is_root, None)
}

pub fn claim_among(
    world: &World,
    source: &Source,
    tokens: &[Token],
    is_root: bool,
    repeats: Option<&Repeats>,
) -> Result<Claim> {
    if let Some(language) = &world.rules.language {
        let is_blank = |token: &Token| token.kind == Lexeme::Ellipsis || matches!(source.slice(token.span), "?" | "⋮");
        return super::declared::claim(world, language, source, tokens).or_else(|error| {
            if tokens.iter().all(is_blank) || has(tokens, Lexeme::Ellipsis) { Ok(Claim::Hole) } else { Err(error) }
        });
    }
    let parser = parser(world, source, ParseMode::Judgment);
    let read = || Judgment::read(&parser.remembering(repeats.map(|repeats| &repeats.parsed)), tokens);
    let whole = || resolved(world, read()?, is_root, repeats).map(Claim::Whole);
    if !has_hole(source, tokens) {
        return whole().map_err(|error| unpaired(source, tokens).or_else(|| untyped(&parser, tokens)).unwrap_or(error));
    }
    // A rule file may have put `?` into an operator.
    Ok(whole().ok().or_else(|| question(world, &parser, tokens).map(Claim::Question)).unwrap_or(Claim::Hole))
}

pub fn parser<'a>(world: &'a World, source: &'a Source, mode: ParseMode) -> Parser<'a> {
    Parser::new(&world.syntax, source, mode).knowing(&world.globals)
}

/// `Γ ⊢ e`, or `Γ ⊢ e :`.
fn untyped(parser: &Parser, tokens: &[Token]) -> Option<Error> {
    let term = &tokens[tokens.iter().position(|token| token.kind == Lexeme::Turnstile)? + 1..];
    let last = term.last()?;
    parser.term(&term[..term.len() - usize::from(last.kind == Lexeme::Colon)]).ok()?;
    let error = Error::syntax("this judgment leaves out its type").at(Span { start: last.span.end, ..last.span });
    Some(error.hint("a typing is `Γ ⊢ e : A`, and an evaluation `⊢ e ⇒ v`; `?` leaves the result for later"))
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
    resolved(world, Judgment { output: None, ..written }, false, None).ok()
}

/// `Γ ⊢ ? : A`, with a variable for its term.
pub fn inhabitation(world: &World, source: &Source, tokens: &[Token]) -> Option<Judgment> {
    let at = tokens.windows(3).position(|run| {
        run[0].kind == Lexeme::Turnstile && source.slice(run[1].span) == "?" && run[2].kind == Lexeme::Colon
    })?;
    let mut tokens = tokens.to_vec();
    tokens[at + 1].kind = Lexeme::Word;
    resolved(world, Judgment::read(&parser(world, source, ParseMode::Judgment), &tokens).ok()?, true, None).ok()
}

fn resolved(world: &World, written: Judgment, is_root: bool, repeats: Option<&Repeats>) -> Result<Judgment> {
    let kind = written.kind;
    let mut scope = world.scope().for_judgments().with_known_types_only().with_abbreviations(&world.named_contexts);
    let context = scope.context(&written.context)?;
    let term = |scope: &mut Scope, term: &Term| {
        let term = match repeats {
            Some(repeats) => repeats.term_in(scope, &context, term),
            None => scope.term_in(&context, term),
        }?;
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
    }
    if is_root && matches!(kind, JudgmentKind::TermType | JudgmentKind::SessType | JudgmentKind::SessEval) {
        refuse_coercions(world, &judgment)?;
    }
    if is_root {
        refuse_other_representations(world, &judgment)?;
    }
    Ok(judgment)
}

impl Repeats {
    fn term_in(&self, scope: &mut Scope, context: &Term, written: &Term) -> Result<Term> {
        let name = |entry: &Term| context::key(entry).filter(|_| matches!(entry.op(), Op::HasType | Op::Holds));
        let Some(names) = context::latest_first(context).map(name).collect() else {
            return scope.term_in(context, written);
        };
        Ok(match self.resolved.borrow_mut().entry((written.address(), names)) {
            Entry::Occupied(known) => known.get()[1].clone(),
            Entry::Vacant(place) => {
                place.insert([written.clone(), self.shared(&scope.term_in(context, written)?)])[1].clone()
            }
        })
    }

    fn shared(&self, term: &Term) -> Term {
        // A named context is shared already, and may be huge when it is written out.
        if *term.op() == Op::Context {
            return term.clone();
        }
        let term = term.map_children(|child| self.shared(child));
        let key = (term.op().clone(), term.children().iter().map(Term::address).collect());
        self.nodes.borrow_mut().entry(key).or_insert(term).clone()
    }
}

/// No rule of evaluation knows `t [A]`.
pub fn erased(world: &World, term: Term) -> Term {
    if matches!(world.settings.types, TypeSystem::Poly | TypeSystem::SystemF) {
        term.without_type_arguments()
    } else {
        term
    }
}

fn refuse_coercions(world: &World, judgment: &Judgment) -> Result<()> {
    let mut pending = vec![(&judgment.subject, None)];
    // A `datatype` is written out as an `abstype` that has only constructors.
    let is_operation = |node: &Term| {
        *node.op() == Op::Define && node[0].name().is_some_and(|name| !name.as_str().starts_with(char::is_uppercase))
    };
    let hides =
        |abstype: &Term| abstype.nodes().any(is_operation) || !abstype.nodes().any(|node| *node.op() == Op::Define);
    let declared: Vec<Symbol> = judgment
        .subject
        .nodes()
        .filter(|node| *node.op() == Op::Abstype && hides(node))
        .filter_map(|node| node[0].children().first()?.name())
        .collect();
    while let Some((node, within)) = pending.pop() {
        let is_hidden = |name| {
            Some(name) != within
                && (declared.contains(&name)
                    || world.globals.abstract_type(name).is_some()
                        && context::lookup_type(&judgment.context, name).is_none())
        };
        match node.op() {
            // `γ(c)` brings in a definition, which was written inside its `with`.
            Op::Fix if !node.span().is_known() => {}
            Op::Abs | Op::Rep
                if node[0].name().is_some_and(is_hidden)
                    && (judgment.kind == JudgmentKind::TermType
                        || node[0].name().is_some_and(|name| declared.contains(&name))) =>
            {
                let name = world.printer().print(&node[0]);
                let error = Error::new(
                    Code::Derivation,
                    format!("the representation of `{name}` is hidden outside its `with`"),
                );
                return Err(error
                    .at(node.span())
                    .hint(format!("to type an operation's body, put `{name} ≡ …` in the context")));
            }
            Op::Abstype => pending
                .extend(node.children().iter().map(|part| (part, node[0].children().first().and_then(Term::name)))),
            _ => pending.extend(node.children().iter().map(|part| (part, within))),
        }
    }
    Ok(())
}

/// The types of the constants were found with the representation that a type was declared with.
fn refuse_other_representations(world: &World, judgment: &Judgment) -> Result<()> {
    let entries: Vec<&Term> =
        context::latest_first(&judgment.context).filter(|entry| *entry.op() == Op::Represents).collect();
    let closed = |header: &Term, body: &Term| {
        header.children().iter().skip(1).filter_map(Term::name).rfold(body.clone(), |body, name| Term::bind(name, body))
    };
    for (at, entry) in entries.iter().enumerate() {
        let name = context::key(entry);
        let global =
            name.and_then(|name| world.globals.abstract_type(name)).map(|own| closed(&own.header, &own.representation));
        let earlier = entries[at + 1..]
            .iter()
            .find(|other| context::key(other) == name)
            .map(|other| closed(&other[0], &other[1]));
        if name.is_none() || global.or(earlier).is_some_and(|known| known != closed(&entry[0], &entry[1])) {
            let message = format!(
                "`{}` is in scope already, and a context cannot give it another representation",
                world.printer().print(&entry[0])
            );
            return Err(Error::new(Code::Derivation, message).at(entry.span()));
        }
    }
    Ok(())
}

/// Under `poly` a variable stands for a type with no `∀`, which the rules alone do not say.
pub fn refuse_impredicative(world: &World, conclusion: &Judgment, premises: &[&Judgment]) -> Option<Error> {
    let opened = |judgment: &Judgment| {
        let bodies =
            std::iter::successors(judgment.output.as_ref(), |own| (*own.op() == Op::Forall).then(|| &own[0][0]));
        bodies.enumerate().last().map(|(count, body)| (count, matches!(body.op(), Op::Var(_))))
    };
    let [premise] = premises else { return None };
    let is_instance = world.settings.types == TypeSystem::Poly
        && conclusion.kind == JudgmentKind::TermType
        && premise.subject == conclusion.subject;
    let ((before, was_variable), (after, is_variable)) =
        opened(premise).zip(opened(conclusion)).filter(|_| is_instance)?;
    (before > 0 && was_variable && after >= before && !is_variable).then(|| {
        Error::new(Code::Derivation, "under `poly`, a variable cannot be instantiated with a type that has a `∀`")
            .hint("`:types systemf` allows it")
    })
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
