//! What a language file may lawfully say but its author is unlikely to mean.

use super::draft::{Draft, stems};
use super::layout::Layout;
use crate::base::source::{Source, Span, printable};
use crate::notation::grammar::{Grammar, Meta, Production, RoleKind, SortKind};
use crate::term::{Op, Term};

/// A line for each that stands in `file`, in its order.
pub fn warnings(file: &Source, grammar: &Grammar, layouts: &[Layout], drafts: &[Draft]) -> Vec<String> {
    let mut slips: Vec<(Span, String)> =
        drafts.iter().flat_map(|draft| loose_results(draft, grammar, layouts)).collect();
    for (index, notation) in grammar.notations.iter().enumerate() {
        let slip = || (notation.declaration.span, format!("`{}` has no rules", grammar.text_of(notation.production)));
        let is_short = grammar.shorthand_of(&grammar.productions[notation.production]).is_some();
        slips.extend((!is_short && drafts.iter().all(|draft| draft.notation != index)).then(slip));
    }
    let terms = || {
        drafts
            .iter()
            .flat_map(|draft| draft.above.iter().chain([&draft.conclusion]))
            .flat_map(|phrase| phrase.term.nodes())
    };
    let substitutes = |node: &Term| match grammar.meta_of(node.op()) {
        Some(Meta::Substitution { is_prefix }) => !node[usize::from(is_prefix)]
            .name()
            .and_then(|name| grammar.metavariable(name.as_str(), true))
            .is_some_and(|(_, sort)| matches!(grammar.sorts[sort].kind, SortKind::Context { .. })),
        _ => false,
    };
    let has_substitution = terms().any(substitutes);
    for production in grammar
        .productions
        .iter()
        .filter(|own| own.sort < grammar.declared_sorts && own.meta.is_none() && file.contains(own.span))
    {
        slips.extend(
            letter_as_keyword(production, grammar, file)
                .chain(unbound(production, grammar).filter(|_| has_substitution))
                .map(|slip| (production.span, slip)),
        );
    }
    slips.retain(|(span, _)| file.contains(*span));
    slips.sort_by_key(|(span, _)| span.start);
    slips.dedup_by(|(_, later), (_, earlier)| later == earlier);
    slips
        .into_iter()
        .map(|(span, slip)| printable(&format!("warning: {}:{}: {slip}", file.name, file.line(span))))
        .collect()
}

/// In an evaluation or a step, a metavariable that only the result has would stand for any term.
fn loose_results(draft: &Draft, grammar: &Grammar, layouts: &[Layout]) -> Vec<(Span, String)> {
    let (notation, layout) = (&grammar.notations[draft.notation], &layouts[draft.notation]);
    if !notation.is_function && notation.roles.iter().all(|role| role.kind == RoleKind::Types) {
        return Vec::new();
    }
    let (given, results) = draft.conclusion.term.children().split_at(notation.given.min(layout.places));
    let others = given.iter().chain(draft.above.iter().map(|phrase| &phrase.term));
    let known: Vec<String> = others.flat_map(|term| stems(grammar, term)).collect();
    let is_loose = |variable: &Term| {
        let own = variable.name().and_then(|name| grammar.metavariable(name.as_str(), true));
        own.is_some_and(|(_, sort)| !matches!(grammar.sorts[sort].kind, SortKind::Name { .. }))
            && !stems(grammar, &Term::new(Op::Seq, [variable.clone(), Term::leaf(Op::Ellipsis)]))
                .iter()
                .chain(&stems(grammar, variable))
                .any(|stem| known.contains(stem))
    };
    let loose = results.iter().flat_map(Term::free_variables).filter(is_loose).filter_map(|variable| variable.name());
    loose
        .map(|name| {
            (
                draft.name.span,
                format!("in {}, `{name}` stands only in the result, so it may be anything", draft.name.text),
            )
        })
        .collect()
}

/// A small letter that starts no longer production is likely a metavariable that was never declared.
fn letter_as_keyword(production: &Production, grammar: &Grammar, file: &Source) -> impl Iterator<Item = String> {
    let items = production.items.iter().skip(usize::from(production.items.len() > 1));
    let is_letter = |text: &&str| matches!(text.trim_end_matches(['\'', '1', '2', '3']).as_bytes(), [b'a'..=b'z']);
    let letters =
        items.filter_map(|item| grammar.literal_of(item)).map(|literal| literal.text.as_str()).filter(is_letter);
    let bare = letters.filter(|letter| !file.slice(production.span).contains(&format!("\"{letter}\"")));
    bare.map(|letter| {
        format!(
            "`{letter}` is not declared, so it is a keyword; declare it, as in `{} : name`, or put it in quotes",
            &letter[..1]
        )
    })
}

/// A name after a sign or a word that binds in every book.
fn unbound(production: &Production, grammar: &Grammar) -> Option<String> {
    const BINDERS: [&str; 12] = ["λ", "\\", "Λ", "μ", "µ", "ν", "∀", "∃", "Π", "fun", "fn", "let"];
    let is_name = |sort: usize| matches!(grammar.sorts[sort].kind, SortKind::Name { .. });
    let binds = |pair: &&[_]| {
        grammar.literal_of(&pair[0]).is_some_and(|sign| BINDERS.contains(&&*sign.text))
            && pair[1].sort().is_some_and(is_name)
    };
    let (name, scope) = (&production.items.windows(2).find(binds)?[1].name, &production.holes().last()?.name);
    (!production.scopes.binds()).then(|| {
        format!("`{name}` is not bound here, so substitution ignores its scope; add `binds {name} in {scope}`")
    })
}
