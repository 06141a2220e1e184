//! Turns the terms of a rule into patterns, giving each metavariable a slot and a sort.

use super::pattern::{Family, Function, Part, Pattern, Slot, Sort};
use crate::base::error::{Code, Error, Result};
use crate::base::wording::{counted, did_you_mean};
use crate::notation::{ANY_OPERATOR, Syntax};
use crate::rules::template::{Hole, is_session_letter};
use crate::term::{Binary, Op, Symbol, Term};

/// Rules are matched by recursion, and no rule that people write comes near this size.
const MOST_NODES: usize = 500;

pub struct Metavariable {
    pub name: Symbol,
    pub sort: Sort,
    /// Whether it is the name in a binder, which a rule may leave to be chosen fresh.
    pub is_bound: bool,
}

pub struct Metavariables<'a> {
    syntax: &'a Syntax,
    /// What `⊕` stands for.
    operator: Option<Binary>,
    /// Whether types are matched by unification.
    unifies: bool,
    /// By slot. A twin has a name that no metavariable can have.
    pub all: Vec<Metavariable>,
    binders: Vec<Symbol>,
}

impl<'a> Metavariables<'a> {
    /// `places` are all the terms of the rule: a name that any of them binds is a variable in all.
    pub fn new<'t>(
        syntax: &'a Syntax,
        operator: Option<Binary>,
        unifies: bool,
        places: impl Iterator<Item = &'t Term>,
    ) -> Self {
        let bound = |node: &Term| match node.op() {
            Op::Bind(name) => Some(*name),
            Op::HasType | Op::Holds | Op::Defines | Op::Define => node[0].name(),
            Op::Subst => node[1].name(),
            _ => None,
        };
        let binders = places.flat_map(Term::nodes).filter_map(bound).collect();
        Metavariables { syntax, operator, unifies, all: Vec::new(), binders }
    }

    pub fn sort_of(&self, term: &Term) -> Option<Sort> {
        let Op::Var(name) = term.op() else { return None };
        self.all.iter().find(|known| known.name == *name).map(|known| known.sort)
    }

    pub fn place(&mut self, hole: Hole, term: &Term) -> Result<Pattern> {
        if term.size() > MOST_NODES {
            return Err(Error::limit(format!("a part of a rule may have at most {MOST_NODES} nodes")).at(term.span()));
        }
        match hole {
            Hole::Context => self.context(term),
            Hole::Type => self.typed(term),
            Hole::Term | Hole::Session => self.pattern(term, hole),
        }
    }

    /// A type that is matched as it is written.
    pub fn literal_type(&mut self, term: &Term) -> Result<Pattern> {
        let unifies = std::mem::replace(&mut self.unifies, false);
        let pattern = self.place(Hole::Type, term);
        self.unifies = unifies;
        pattern
    }

    fn typed(&mut self, term: &Term) -> Result<Pattern> {
        let pattern = self.pattern(term, Hole::Type)?;
        let has_binder = pattern.all().iter().any(|inner| matches!(inner, Pattern::Bind { .. }));
        Ok(if self.unifies && !has_binder { Pattern::Unified(Box::new(pattern)) } else { pattern })
    }

    fn slot(&mut self, name: Symbol, sort: Sort, place: &Term) -> Result<Slot> {
        let index = self.all.iter().position(|known| known.name == name).unwrap_or_else(|| {
            self.all.push(Metavariable { name, sort, is_bound: self.binders.contains(&name) });
            self.all.len() - 1
        });
        let known = self.all[index].sort;
        // A tuple's type is labelled by the numerals that select from it.
        let is_index = matches!((known, sort), (Sort::Numeral, Sort::Label));
        if known.describe() != sort.describe() && !is_index {
            let message = format!(
                "the metavariable `{name}` stands for {} here, but for {} elsewhere in the rule",
                sort.describe(),
                known.describe()
            );
            let is_about_places = [known, sort].contains(&Sort::Type) && !self.syntax.constructors.is_empty();
            let hint = "in a declaration under `terms`, `A`, `B`, `C` and Greek letters are types, and the rest terms";
            return Err(Error::syntax(message).at(place.span()).hints(is_about_places.then(|| hint.to_owned())));
        }
        Ok(Slot { index: index as u16, family: Family::of(name.as_str()) })
    }

    fn meta(&mut self, name: Symbol, sort: Sort, place: &Term) -> Result<Pattern> {
        Ok(Pattern::Meta(self.slot(name, sort, place)?, sort))
    }

    fn variable(&mut self, term: &Term, hole: Hole) -> Result<Slot> {
        let name = term.name().ok_or_else(|| Error::syntax("expected a variable").at(term.span()))?;
        self.slot(name, if hole == Hole::Type { Sort::TypeVariable } else { Sort::Variable }, term)
    }

    fn boxed(&mut self, term: &Term, hole: Hole) -> Result<Box<Pattern>> {
        self.pattern(term, hole).map(Box::new)
    }

    fn pattern(&mut self, term: &Term, hole: Hole) -> Result<Pattern> {
        match (term.op(), term.children()) {
            (Op::Var(name), _) => {
                let sort = match (hole, self.binders.contains(name)) {
                    (Hole::Type, _) if letters(*name) > 2 => return Err(self.unknown_type(*name, term)),
                    (Hole::Type, true) => Sort::TypeVariable,
                    (Hole::Type, false) => Sort::Type,
                    (Hole::Session, _) => Sort::Session,
                    (_, true) => Sort::Variable,
                    _ => self.letter(*name, term)?,
                };
                self.meta(*name, sort, term)
            }
            (Op::Label(name), _) => self.meta(*name, Sort::Label, term),
            (Op::TypeName(name), _) if self.syntax.type_constructor(name.as_str()).is_none() => {
                if letters(*name) > 1 {
                    return Err(self.unknown_type(*name, term));
                }
                self.meta(*name, Sort::TypeName, term)
            }
            (Op::Named, [head, arguments @ ..])
                if let Some(added) = head.name().and_then(|name| self.syntax.type_constructor(name.as_str()))
                    && added.arity != arguments.len() =>
            {
                let (expected, found) = (counted(added.arity, "argument"), arguments.len());
                let message = format!("expected {expected} for the type `{}`, found {found}", added.name);
                Err(Error::new(Code::Type, message).at(term.span()))
            }
            (Op::Bind(_), [body, ..]) => {
                let name = self.variable(term, hole)?;
                let annotation = term.annotation().map(|written| self.typed(written).map(Box::new)).transpose()?;
                Ok(Pattern::Bind { name, annotation, body: self.boxed(body, hole)? })
            }
            (Op::Local | Op::Letrec, [scope])
                if scope[0].children().get(1).is_some_and(|part| *part.op() == Op::Ellipsis) =>
            {
                let (name, [definition, _, body]) = (self.variable(scope, hole)?, scope[0].children()) else {
                    return Err(Error::syntax("expected one definition and then `…`").at(term.span()));
                };
                if name.family.is_none() {
                    return Err(repeats_nothing(&scope[0][1]));
                }
                let group =
                    Pattern::Group { name, definition: self.boxed(definition, hole)?, body: self.boxed(body, hole)? };
                self.node(term, vec![Part { pattern: group, each: None }])
            }
            (Op::Subst, [body, name, value]) => Ok(Pattern::Subst {
                body: self.boxed(body, hole)?,
                name: self.variable(name, hole)?,
                value: self.boxed(value, hole)?,
                is_joint: term.style() == crate::term::Style::Continued,
            }),
            (Op::App, [function, argument]) if let Some(function) = function.name().and_then(Function::named) => {
                Ok(Pattern::Call(function, self.boxed(argument, hole)?))
            }
            // Among methods, a plain field stands for any method.
            (Op::Method, [binder]) if term.is_sugared() => self.pattern(&binder[0], hole),
            (Op::Session, [first, rest]) if first.name().is_some_and(|name| is_session_letter(name.as_str())) => {
                Ok(Pattern::Splice(self.boxed(first, hole)?, self.boxed(rest, hole)?))
            }
            (Op::Ellipsis, _) => Err(repeats_nothing(term)),
            _ => {
                let parts = self.parts(term, hole)?;
                self.node(term, parts)
            }
        }
    }

    /// A word is more likely a constructor that was never declared than a metavariable.
    fn letter(&self, name: Symbol, term: &Term) -> Result<Sort> {
        if letters(name) <= 2 {
            return Ok(Sort::of_letter(name.as_str()));
        }
        let error = Error::new(Code::Scope, format!("`{name}` is neither a constructor nor a metavariable"));
        let hint = "a constructor is declared under `syntax`, or in RON `terms`; a metavariable has one or two letters, as in `M`, `N1` or `V'`";
        Err(error.at(term.span()).hints(did_you_mean(name.as_str(), self.syntax.reserved_words())).hint(hint))
    }

    fn unknown_type(&self, name: Symbol, term: &Term) -> Error {
        let known = self.syntax.types.iter().map(|added| added.name.as_str()).chain(["bool", "nat", "number"]);
        let error = Error::new(Code::Scope, format!("unknown type `{name}`")).at(term.span());
        error.hints(did_you_mean(name.as_str(), known)).hint("a new type is declared under `syntax`, or in RON `types`")
    }

    fn node(&mut self, term: &Term, parts: Vec<Part>) -> Result<Pattern> {
        let op = match (term.op(), self.operator) {
            (Op::User(name), Some(operator)) if name.as_str() == ANY_OPERATOR => Op::Binary(operator),
            (op, _) => op.clone(),
        };
        let mut node = Pattern::Node { op: op.clone(), parts, twin: None };
        let is_written_one_way =
            matches!(op, Op::Arrow | Op::Product | Op::Sum | Op::Named | Op::Row(_) | Op::Field | Op::Seq);
        if !term.children().is_empty() && !is_written_one_way {
            let subscript = node.loose_family().map_or("", |family| if family == Family::I { "ᵢ" } else { "ⱼ" });
            let slot = self.slot(Symbol::new(&format!("#{op:?}{subscript}")), Sort::Term, term)?;
            if let Pattern::Node { twin, .. } = &mut node {
                *twin = Some(slot);
            }
        }
        Ok(node)
    }

    fn parts(&mut self, term: &Term, hole: Hole) -> Result<Vec<Part>> {
        let mut parts: Vec<Part> = Vec::new();
        for (index, child) in term.children().iter().enumerate() {
            if let (Op::Ellipsis, Some(last)) = (child.op(), parts.last_mut()) {
                last.each = Some(last.pattern.loose_family().ok_or_else(|| repeats_nothing(child))?);
                continue;
            }
            let pattern = match (term.op(), index) {
                (Op::Annotation, _) | (Op::HasType, 1) => self.typed(child)?,
                (Op::Represents, _) | (Op::Abstype, 0 | 1) => self.literal_type(child)?,
                (Op::Closure, 1) => self.context(child)?,
                (Op::Session, 1) | (Op::Abstype, _) => self.pattern(child, Hole::Session)?,
                (Op::Session, _) => self.pattern(child, Hole::Term)?,
                _ => self.pattern(child, hole)?,
            };
            parts.push(Part { pattern, each: None });
        }
        let repeated = parts.iter().filter(|part| part.each.is_some()).count();
        if repeated > 1 && !matches!(&parts[..], [_, Part { each: None, .. }, _]) {
            let error = Error::syntax("two repetitions need exactly one item between them, as in `⟨Vᵢ, …, M, Mⱼ, …⟩`");
            return Err(error.at(term.span()));
        }
        Ok(parts)
    }

    fn context(&mut self, written: &Term) -> Result<Pattern> {
        let named = written.children().first().filter(|first| matches!(first.op(), Op::Var(_)));
        let base = named.and_then(|named| Some(self.slot(named.name()?, Sort::Context, named))).transpose()?;
        let entries = &written.children()[usize::from(named.is_some())..];
        if let Some(late) = entries.iter().find(|entry| matches!(entry.op(), Op::Var(_))) {
            return Err(Error::syntax("only the first part of a context may be a metavariable").at(late.span()));
        }
        Ok(Pattern::Context { base, entries: self.parts(&Term::new(Op::Seq, entries.iter().cloned()), Hole::Term)? })
    }
}

/// How many Latin letters a name has before any subscript.
fn letters(name: Symbol) -> usize {
    name.as_str().chars().take_while(|next| *next != '_').filter(char::is_ascii_alphabetic).count()
}

fn repeats_nothing(ellipsis: &Term) -> Error {
    Error::syntax("`…` must follow something with a subscript to repeat, such as `Mᵢ` or `M_i`").at(ellipsis.span())
}
