//! What checking needs for the judgments of a language file, whose places have no fixed meaning.

use super::resolve::{Claim, parser};
use crate::base::error::{Code, Error, Result};
use crate::base::source::Source;
use crate::notation::grammar::SortKind;
use crate::notation::shape::Excerpt;
use crate::notation::{Lexeme, ParseMode, Token, span_of};
use crate::rules::language::{Language, stated_condition};
use crate::rules::{Judgment, Solver, World};
use crate::term::{Op, Order, Symbol, Term};

/// How many ways to rename the binders of one conclusion are tried.
const MOST_RENAMINGS: usize = 64;
/// A binder of a rule lies no deeper than this in its conclusion.
const DEEPEST_BINDER: usize = 4;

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
) -> Option<Result<()>> {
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
    let (mut text, place) = (String::new(), span_of(tokens));
    for (at, token) in tokens.iter().enumerate() {
        text.extend((at > 0 && !tokens[at - 1].touches(token)).then_some(' '));
        let word = source.slice(token.span);
        text += &meaning(word)
            .filter(|_| token.kind == Lexeme::Word)
            .map_or(word.to_owned(), |term| format!("({})", world.printer().print(term)));
    }
    let stated = stated_condition(grammar, &Excerpt { text, span: place }).ok()?;
    Some(match solver.holds_as_stated(&stated) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Error::new(Code::Derivation, "this condition does not hold").at(place)),
        Err(error) => Err(Error::new(error.code, &*error.message).at(place)),
    })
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

/// The conclusion with its outer binders given names that only its premises have.
pub fn renamings(conclusion: &Judgment, premises: &[&Judgment]) -> Vec<Judgment> {
    let places = |judgment: &Judgment| {
        Term::new(
            Op::Seq,
            [judgment.context.clone(), judgment.subject.clone()].into_iter().chain(judgment.output.clone()),
        )
    };
    let whole = places(conclusion);
    let mut names: Vec<Symbol> = Vec::new();
    for name in
        premises.iter().flat_map(|premise| places(premise).free_variables()).filter_map(|variable| variable.name())
    {
        names.extend((!whole.free().contains(name) && !names.contains(&name)).then_some(name));
    }
    let judgment = |whole: Term| Judgment {
        kind: conclusion.kind,
        context: whole[0].clone(),
        subject: whole[1].clone(),
        output: whole.children().get(2).cloned(),
    };
    spellings(&whole, &names, DEEPEST_BINDER).into_iter().skip(1).map(judgment).collect()
}

/// The term itself first.
fn spellings(term: &Term, names: &[Symbol], depth: usize) -> Vec<Term> {
    let mut all = vec![term.clone()];
    let inner = if let Some((own, _)) = term.as_binder() {
        let is_apt = |name: &&Symbol| {
            **name != own
                && !term.free().contains(**name)
                && name.as_str().starts_with(char::is_alphabetic) == own.as_str().starts_with(char::is_alphabetic)
        };
        all.extend(names.iter().filter(is_apt).map(|name| term.rename_binder(*name)));
        // Only a run of binders is followed inside.
        if term[0].as_binder().is_some() { depth } else { return all }
    } else if let Some(inner) = depth.checked_sub(1).filter(|_| !names.is_empty()) {
        inner
    } else {
        return all;
    };
    for at in 0..term.children().len() {
        let with = |whole: &Term| {
            spellings(&whole[at], names, inner).into_iter().map(|part| whole.with_child(at, part)).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(with).take(MOST_RENAMINGS).collect();
    }
    all
}
