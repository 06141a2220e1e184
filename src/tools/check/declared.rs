//! What checking needs for the judgments of a language file, whose places have no fixed meaning.

use super::resolve::{Claim, parser};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::notation::grammar::SortKind;
use crate::notation::shape::Excerpt;
use crate::notation::{Lexeme, ParseMode, Token, span_of};
use crate::rules::language::{Language, stated_condition};
use crate::rules::{Judgment, Solver, World};
use crate::term::{Op, Order, Symbol, Term};

/// `?1` stands for a fixed but arbitrary term, and `?` for one that is still to be written.
pub fn claim(world: &World, language: &Language, source: &Source, tokens: &[Token]) -> Result<Claim> {
    let written =
        world.scope().term(&parser(world, source, ParseMode::Judgment).statement(&language.grammar, tokens)?)?;
    let whole = written.rewrite(&mut |node| match node.op() {
        Op::Unknown(number @ 1..) => Some(node.with_op(Op::Var(Symbol::new(&format!("?{number}"))))),
        _ => node.is_ground().then(|| node.clone()),
    });
    let judgment = language.judgment(&whole).ok_or_else(|| Error::syntax("expected a judgment").at(span_of(tokens)))?;
    Ok(if whole.is_ground() { Claim::Whole(judgment) } else { Claim::Question(judgment) })
}

/// `None` unless the tokens are a condition. In it, the letter of a context stands for that of the conclusion.
pub fn condition(
    solver: &mut Solver,
    source: &Source,
    tokens: &[Token],
    conclusion: Option<&Judgment>,
) -> Option<Result<bool>> {
    let (world, language) = (solver.world, solver.language());
    let (grammar, whole) =
        (&language.grammar, conclusion.map(|judgment| language.layout(judgment.kind).join(judgment)));
    let meaning = |word: &str| {
        let context = grammar
            .metavariable(word, false)
            .filter(|(_, sort)| matches!(grammar.sorts[*sort].kind, SortKind::Context { .. }));
        let own = context.zip(whole.as_ref()).and_then(|((_, sort), whole)| {
            whole.nodes().find(|node| matches!(node.op(), Op::Entries(_)) && grammar.has(sort, node))
        });
        world.globals.find_constant(Symbol::new(word)).map(|constant| &constant.body).or(own)
    };
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        text.extend((at > 0 && !tokens[at - 1].touches(token)).then_some(' '));
        let word = source.slice(token.span);
        text += &meaning(word)
            .filter(|_| token.kind == Lexeme::Word)
            .map_or(word.to_owned(), |term| format!("({})", world.printer().print(term)));
    }
    let copy = Source::copy(text);
    let stated = stated_condition(grammar, &Excerpt::of(&copy, 0..copy.text.len())).ok()?;
    Some(solver.holds_as_stated(&stated))
}

/// For a dialect's terms, which have no unknowns, this is equality.
pub fn could_unify(solver: &mut Solver, one: &Term, other: &Term) -> bool {
    if solver.world.rules.language.is_none() {
        return one == other;
    }
    let mark = solver.mark();
    let could = solver.unknowns.unify(one, other);
    solver.undo(mark);
    could
}

/// In an unordered context, an entry that a later one hides may be left out.
pub fn unify_inputs(solver: &mut Solver, wanted: &Judgment, given: &Judgment) -> bool {
    fn visible(context: &Term) -> Term {
        let (base, entries) = context.entries();
        let is_visible = |at: &usize| entries[at + 1..].iter().all(|later| later.key() != entries[*at].key());
        match context.op() {
            Op::Entries(Order::ByName) => Term::with_entries(
                Order::ByName,
                base.clone(),
                (0..entries.len()).filter(is_visible).map(|at| entries[at].clone()),
            ),
            Op::Seq => context.map_children(visible),
            _ => context.clone(),
        }
    }
    let is_exact = could_unify(solver, &wanted.context, &given.context);
    let context = if is_exact { wanted.context.clone() } else { visible(&solver.unknowns.resolve(&wanted.context)) };
    solver.unknowns.unify(&wanted.subject, &given.subject) && solver.unknowns.unify(&context, &given.context)
}
