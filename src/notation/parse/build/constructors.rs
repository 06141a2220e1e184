//! Translates `Leaf | Node A B` into the representation `1 ∪ A × B` and a function for each constructor.

use rustc_hash::FxHashMap;

use super::{Builder, NAME, Pair, Rule, part, parts, plain, sugared};
use crate::base::error::{Error, Result};
use crate::base::wording::counted;
use crate::notation::Definition;
use crate::term::{Op, Symbol, Term};

/// The last constructor has an `inr` for each other one, so the translation is quadratic.
const MOST_PARTS: usize = 500;

impl Builder<'_> {
    /// The representation and the constructors of the type called `name`.
    pub(super) fn alternatives(&self, pair: &Pair, name: &Term) -> Result<(Term, Vec<Definition>)> {
        let alternatives = parts(pair, &[Rule::alternative]);
        let (mut summands, mut constructors, mut seen) = (Vec::new(), Vec::new(), FxHashMap::default());
        for (index, alternative) in alternatives.iter().enumerate() {
            let (own, fields) =
                (part(alternative, NAME), self.build_all(&parts(alternative, &[Rule::type_selection]))?);
            let (span, own) = (self.span(&own), self.new_name(&own)?);
            if index.max(fields.len()) >= MOST_PARTS {
                let (constructors, fields) = (counted(MOST_PARTS, "constructor"), counted(MOST_PARTS - 1, "field"));
                return Err(Error::limit(format!("a type may have at most {constructors}, each of {fields}")).at(span));
            }
            if !own.as_str().starts_with(char::is_uppercase) {
                let error = Error::syntax(format!("expected a constructor, found `{own}`")).at(span);
                return Err(error.hint("a constructor starts with a capital letter, as in `Leaf | Node tree(X) X`"));
            }
            if let Some(first) = seen.insert(own, span) {
                let error = Error::syntax(format!("the constructor `{own}` comes twice"));
                return Err(error.label(span, "again here").label(first, "first here"));
            }
            let names: Vec<Symbol> = (1..=fields.len()).map(|number| Symbol::new(&format!("x{number}"))).collect();
            let values = names.iter().map(|name| plain(Op::Var(*name), [], span));
            let content = values.rev().reduce(|rest, value| sugared(Op::Pair, [value, rest], span));
            let mut content = content.unwrap_or_else(|| plain(Op::Unit, [], span));
            if index + 1 < alternatives.len() {
                content = plain(Op::Inl, [content], span);
            }
            let content = (0..index).fold(content, |content, _| plain(Op::Inr, [content], span));
            let made = plain(Op::Abs, [name.clone(), content], span);
            let body = names.iter().rfold(made, |body, name| plain(Op::Lam, [Term::bind(*name, body)], span));
            constructors.push(Definition { name: own, span, body, has_sign: true });
            summands.push(nested(Op::Product, fields).unwrap_or_else(|| plain(Op::UnitType, [], span)));
        }
        Ok((nested(Op::Sum, summands).expect("the grammar gives a type a constructor"), constructors))
    }
}

fn nested(op: Op, types: Vec<Term>) -> Option<Term> {
    types.into_iter().rev().reduce(|rest, first| {
        let span = first.span().to(rest.span());
        plain(op.clone(), [first, rest], span)
    })
}
