//! Groups of definitions: those of a `define`, a `local`, a `letrec` and a `where`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::binders::PARAMETER;
use super::{Builder, NAME, Pair, Rule, find, parts, plain};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::notation::Definition;
use crate::notation::dialect::Construct;
use crate::notation::patterns::{clause, holes};
use crate::term::{Op, Style, Symbol, Term};

/// More definitions than this stay one group, since sorting them takes cubic time.
const MOST_SORTED: usize = 200;

impl Builder<'_> {
    /// The definitions of a `define`, `local` or `letrec`.
    pub(super) fn definitions(&self, pair: &Pair) -> Result<Vec<Definition>> {
        let members = parts(pair, &[Rule::definition, Rule::binding]);
        self.check_length(&members)?;
        members.iter().try_for_each(|member| self.refuse_hyphen(member))?;
        let (mut definitions, mut seen) = (Vec::new(), FxHashMap::default());
        let mut record = |definition: Definition| {
            let Some(first) = seen.insert(definition.name, definition.span) else {
                definitions.push(definition);
                return Ok(());
            };
            let error = Error::syntax(format!("`{}` is defined twice in one group", definition.name));
            let hint = self.has(Construct::Patterns).then(|| "`|` joins the clauses of one function".to_owned());
            Err(error.label(definition.span, "again here").label(first, "first here").hints(hint))
        };
        let (mut unnamed, mut taken) = (Symbol::new("p"), FxHashSet::default());
        if members.iter().any(is_pattern) {
            let words =
                self.terminals[self.index(pair)..].iter().take_while(|word| self.span(pair).contains(word.span));
            taken.extend(
                words.filter(|word| word.kind == "name").map(|word| Symbol::new(self.parser.source.slice(word.span))),
            );
        }
        for member in &members {
            if let Some(pattern) = find(member, &[Rule::bracket_pattern]).filter(|_| pair.as_rule() != Rule::define) {
                let name = unnamed.fresh(|name| taken.contains(&name));
                taken.insert(name);
                unnamed = name;
                self.parts_of(&pattern, name, self.body(member)?)?.into_iter().try_for_each(&mut record)?;
                continue;
            }
            let mut parameters = parts(member, PARAMETER);
            let head = if member.as_rule() == Rule::binding { parameters.remove(0) } else { member.clone() };
            let Some(name) = find(&head, NAME).filter(|_| head.as_rule() != Rule::tuple_pattern) else {
                return Err(Error::syntax("expected a name, found a pattern").at(self.span(&head)).hints(
                    (pair.as_rule() == Rule::define)
                        .then(|| "a `local` or a `where` can take a value apart".to_owned()),
                ));
            };
            if let Some(annotation) = find(&head, &[Rule::type_term]) {
                return Err(Error::syntax("a `letrec` takes no type on its names").at(self.span(&annotation)));
            }
            let (span, name) = (self.span(&name), self.new_name(&name)?);

            let body = match find(member, &[Rule::PATTERNS]) {
                Some(_) => self.clauses(member)?,
                None => self.abstract_over(&parameters, self.body(member)?, self.span(member))?,
            };
            let has_sign = find(member, &[Rule::EQUALS, Rule::IDENTICAL, Rule::PATTERNS]).is_some();
            record(Definition { name, span, body, has_sign })?;
        }
        Ok(definitions)
    }

    /// `(a, b) = e` defines `p = e`, `a = case p of (a, b) → a`, and likewise `b`.
    fn parts_of(&self, pattern: &Pair, whole: Symbol, body: Term) -> Result<Vec<Definition>> {
        let (span, pattern) = (self.span(pattern), self.pattern(pattern)?);
        let variable = |name, span| plain(Op::Var(name), [], span);
        let is_variable = |name: &Symbol| name.as_str() != "_" && !name.as_str().starts_with(char::is_uppercase);
        let part = |hole: &Term| {
            let name = hole.name().filter(is_variable)?;
            let arm = clause(vec![pattern.clone()], variable(name, hole.span()), span);
            let body = plain(Op::Match, [Term::new(Op::Seq, [variable(whole, body.span())]), arm], span);
            Some(Definition { name, span: hole.span(), body, has_sign: true })
        };
        let parts: Vec<Definition> = holes(&pattern).into_iter().filter_map(part).collect();
        if parts.len() > MOST_SORTED {
            return Err(Error::limit(format!("this pattern defines more than {MOST_SORTED} names")).at(span));
        }
        Ok([Definition { name: whole, span, body, has_sign: true }].into_iter().chain(parts).collect())
    }

    /// `define is-even n = …` would define `is`, as a difference.
    fn refuse_hyphen(&self, definition: &Pair) -> Result<()> {
        match &self.terminals[self.index(definition)..] {
            [first, minus, next, ..]
                if matches!(minus.kind, "tight−" | "negation")
                    && (first.span.end, minus.span.end) == (minus.span.start, next.span.start) =>
            {
                let error = Error::syntax("a name cannot hold `-`").at(first.span.to(next.span));
                Err(error.hint("join its words with `_` or a capital letter"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn group(&self, pair: &Pair) -> Result<Term> {
        let (span, definitions) = (self.span(pair), self.definitions(pair)?);
        let is_letrec = pair.as_rule() == Rule::letrec;
        if let Some(other) = definitions.iter().find(|definition| is_letrec && *definition.body.op() != Op::Lam) {
            return Err(Error::syntax("expected an abstraction: `letrec` defines functions only").at(other.body.span()));
        }
        let (repetition, body) = (self.build_all(&parts(pair, &[Rule::ELLIPSIS]))?, self.body(pair)?);
        let style = if definitions[0].has_sign && !is_letrec { Style::Sugared } else { Style::Plain };
        let op = if is_letrec { Op::Letrec } else { Op::Local };
        let is_sorted = pair.as_rule() == Rule::with_where || parts(pair, &[Rule::definition]).iter().any(is_pattern);
        let groups = if is_sorted && repetition.is_empty() { by_use(definitions) } else { vec![definitions] };
        Ok(groups.iter().rfold(body, |body, group| around(op.clone(), group, &repetition, body, (span, style))))
    }
}

fn is_pattern(definition: &Pair) -> bool {
    find(definition, &[Rule::bracket_pattern]).is_some()
}

fn around(op: Op, group: &[Definition], repetition: &[Term], body: Term, (span, style): (Span, Style)) -> Term {
    let members = group.iter().map(|definition| definition.body.clone()).chain(repetition.iter().cloned());
    let inner = Term::new(Op::Seq, members.chain([body]));
    let scope = group.iter().rfold(inner, |inner, member| plain(Op::Bind(member.name), [inner], member.span));
    Term::written(op, [scope].into_iter().collect(), span, style)
}

/// The smallest groups, each after those that it uses. A name is polymorphic only outside its own group.
fn by_use(definitions: Vec<Definition>) -> Vec<Vec<Definition>> {
    let count = definitions.len();
    if count > MOST_SORTED {
        return vec![definitions];
    }
    let uses =
        |user: usize, used: usize| user == used || definitions[user].body.free().contains(definitions[used].name);
    let mut reaches: Vec<Vec<bool>> =
        (0..count).map(|user| (0..count).map(|used| uses(user, used)).collect()).collect();
    for middle in 0..count {
        let onward = reaches[middle].clone();
        for row in reaches.iter_mut().filter(|row| row[middle]) {
            row.iter_mut().zip(&onward).for_each(|(reached, further)| *reached |= further);
        }
    }
    // Members of one group reach the same definitions, and a user reaches more than what it uses.
    let mut sorted: Vec<(&Vec<bool>, Definition)> = reaches.iter().zip(definitions).collect();
    sorted
        .sort_by_cached_key(|(row, _)| (row.iter().filter(|is_reached| **is_reached).count(), std::cmp::Reverse(*row)));
    let groups = sorted.chunk_by(|(one, _), (other, _)| one == other);
    groups.map(|group| group.iter().map(|(_, definition)| definition.clone()).collect()).collect()
}
