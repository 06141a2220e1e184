//! `:law`, and the laws that the session knows of: those that the library states, and those that have been tested.

use super::directives::Call;
use super::{Answer, Session};
use crate::base::error::{Code, Error, Result};
use crate::base::source::{Source, Span};
use crate::base::wording::{closest, quoted};
use crate::notation::dialect::{Construct, DEFAULT};
use crate::notation::scope::module_defining;
use crate::notation::{Lexeme, ParseMode, Parser, Token, tokenize};
use crate::rules::World;
use crate::term::{ConstId, Op, Symbol, Term};
use crate::tools::query::bare_term;
use crate::tools::ruletest::law;

/// A free name this long is more likely a misspelt constant than a variable.
const LONG_NAME: usize = 3;

pub struct StatedLaw {
    pub text: String,
    /// The constants that it speaks of.
    pub about: Vec<ConstId>,
    /// The module of the library that states it.
    pub module: Option<&'static str>,
}

pub(super) fn test(session: &mut Session, Call { text, place, written, .. }: Call) -> Result<Answer> {
    let world = session.world();
    if world.rules.language.is_some() || !world.syntax.has(Construct::AbstractTypes) {
        let error = Error::new(Code::Scope, format!("`:law` is for the `{DEFAULT}` dialect"));
        return Err(error.hint("a language file states a `property`, which `abstype rules --test` tests"));
    }
    let parts = parts(world, &written.source, place)?;
    let whole = Term::new(Op::Seq, parts.iter().cloned());
    let covered = law::test(world, &parts, &mut session.budget().without_fuel());
    let covered = covered.map_err(|error| error.hints(slips(world, &whole)))?;
    let about = whole.nodes().filter_map(|node| if let Op::Const(id) = node.op() { Some(*id) } else { None }).collect();
    let note = slips(world, &whole).next();
    session.state.laws.retain(|earlier| earlier.text != text || earlier.module.is_some());
    session.state.laws.push(StatedLaw { text: text.to_owned(), about, module: None });
    Ok(Answer { note, ..Answer::text(covered.to_string()) })
}

/// The conditions and then the claim. `⇒` stands between them, though the dialect has no such operator.
fn parts(world: &World, source: &std::rc::Rc<Source>, place: Span) -> Result<Vec<Term>> {
    let (tokens, mut depth) = (tokenize(source, source.range(place)), 0);
    let parts = tokens.split(|token: &Token| {
        depth += token.depth_change();
        depth == 0 && token.kind == Lexeme::DoubleArrow
    });
    let read = |part: &[Token]| match part {
        [] => Err(Error::syntax("expected a term on each side of `⇒`").at(place)),
        [first, ..] if matches!(source.slice(first.span), "∀" | "forall") => {
            Err(Error::syntax("a law has no quantifier")
                .at(first.span)
                .hint("each free name stands for any value: `:law x + 0 = x`"))
        }
        _ => {
            let query = Parser::new(&world.syntax, source, ParseMode::Program).knowing(&world.globals).query(part)?;
            bare_term(world, &query, true)
        }
    };
    parts.map(read).collect()
}

/// Any unknown name is a variable of the law, so a constant that is misspelt or not loaded gives no error of its own.
fn slips(world: &World, law: &Term) -> impl Iterator<Item = String> {
    let is_called = |name: &Symbol| law.nodes().any(|node| *node.op() == Op::App && *node[0].op() == Op::Var(*name));
    let names: Vec<Symbol> = law.free_variables().iter().filter_map(Term::name).collect();
    let names: Vec<(Symbol, bool)> = names.into_iter().map(|name| (name, is_called(&name))).collect();
    names.into_iter().filter(|(name, _)| name.as_str().len() >= LONG_NAME).filter_map(|(name, is_called)| {
        let module = module_defining(&world.syntax, name.as_str()).map(|module| format!("`:load {module}` defines it"));
        let guess = || closest(name.as_str(), world.globals.constant_names()).filter(|_| is_called);
        let remedy = module.or_else(|| guess().map(|meant| format!("did you mean {}?", quoted(meant))))?;
        Some(format!("`{name}` is not defined, so it stands for any value; {remedy}"))
    })
}
