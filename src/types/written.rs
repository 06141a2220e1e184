//! What a written type must satisfy beyond its names being known.
//!
//! A variable is either a type or the rest of a row. As a rest it always follows the same labels,
//! for otherwise it could bring in a label that the row already has.

use rustc_hash::FxHashMap;

use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::settings::TypeSystem;
use crate::base::source::Span;
use crate::rules::World;
use crate::term::globals::AbstractType;
use crate::term::store::{TypeStore, Variables};
use crate::term::{Op, RowKind, Symbol, Term};

/// How many abstract types deep a parameter is followed to see whether it is the rest of a row.
/// The bound keeps a long chain of declarations linear; unification is sound without the check.
const FOLLOWED_TYPES: usize = 32;

/// Where a type system lets `∀` stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifiers {
    Nowhere,
    Outermost,
    Anywhere,
}

#[derive(Clone, PartialEq, Eq)]
enum Use {
    Type,
    /// The rest of a row with these labels, which are sorted.
    Rest(RowKind, Vec<Symbol>),
}

type Uses = FxHashMap<Symbol, (Use, Span)>;

/// How the annotations of a term have used their free variables so far.
#[derive(Default)]
pub struct Kinds(Uses);

struct Usage<'a> {
    world: &'a World,
    /// How each abstract type uses its parameters; nothing is known of one that is still being looked at.
    parameters: FxHashMap<Symbol, Vec<Option<Use>>>,
    depth: usize,
}

impl Kinds {
    pub fn check(&mut self, world: &World, written: &Term, allowed: Quantifiers) -> Result<()> {
        check_quantifiers(written, allowed)?;
        Usage::new(world).visit(written, &Use::Type, &mut self.0)
    }

    /// Checks what is put for the first variable of `scheme`, which may be the rest of a row.
    pub fn check_argument(
        &mut self,
        world: &World,
        scheme: &Term,
        argument: &Term,
        allowed: Quantifiers,
    ) -> Result<()> {
        check_quantifiers(argument, allowed)?;
        let (mut usage, mut uses) = (Usage::new(world), Uses::default());
        usage.visit(&scheme[0][0], &Use::Type, &mut uses)?;
        match scheme[0].name().and_then(|name| uses.remove(&name)) {
            Some((used, _)) => usage.visit(argument, &used, &mut self.0),
            None if matches!(argument.op(), Op::Var(_)) => Ok(()),
            None => usage.visit(argument, &Use::Type, &mut self.0),
        }
    }

    /// At the end of a variable's `Λ`.
    pub fn forget(&mut self, name: Symbol) {
        self.0.remove(&name);
    }

    /// Takes in what a part of the term did with the variables that it shares with the rest.
    pub fn absorb(&mut self, part: Kinds, mut is_shared: impl FnMut(Symbol) -> bool) -> Result<()> {
        let mut uses: Vec<_> = part.0.into_iter().filter(|(name, _)| is_shared(*name)).collect();
        uses.sort_by_key(|(_, (_, place))| place.start);
        uses.into_iter().try_for_each(|(name, (used, place))| note(&mut self.0, name, &used, place))
    }
}

pub fn check(world: &World, written: &Term, allowed: Quantifiers) -> Result<()> {
    Kinds::default().check(world, written, allowed)
}

fn check_quantifiers(written: &Term, allowed: Quantifiers) -> Result<()> {
    let body = if allowed == Quantifiers::Outermost { below_quantifiers(written) } else { written };
    match body.nodes().find(|node| allowed != Quantifiers::Anywhere && *node.op() == Op::Forall) {
        Some(quantified) => Err(needs_system_f("`∀` in this place", quantified.span())),
        None => Ok(()),
    }
}

fn note(uses: &mut Uses, name: Symbol, used: &Use, place: Span) -> Result<()> {
    match uses.entry(name).or_insert_with(|| (used.clone(), place)) {
        (first, _) if first == used => Ok(()),
        (first, first_place) => Err(two_uses(name, (first, *first_place), (used, place))),
    }
}

pub fn check_header(world: &World, declared: &AbstractType) -> Result<()> {
    let is_free = matches!(world.settings.types, TypeSystem::Off | TypeSystem::SystemF);
    check(world, &declared.representation, if is_free { Quantifiers::Anywhere } else { Quantifiers::Nowhere })?;
    TypeStore::default().import(&declared.representation, Variables::Fixed, declared.span).map(drop)
}

pub fn below_quantifiers(mut scheme: &Term) -> &Term {
    while *scheme.op() == Op::Forall {
        scheme = &scheme[0][0];
    }
    scheme
}

pub fn needs_system_f(what: &str, place: Span) -> Error {
    Error::new(Code::Type, format!("{what} needs System F")).at(place).hint("`:types systemf` allows it")
}

impl<'a> Usage<'a> {
    fn new(world: &'a World) -> Self {
        Usage { world, parameters: FxHashMap::default(), depth: 0 }
    }

    fn visit(&mut self, term: &Term, used: &Use, uses: &mut Uses) -> Result<()> {
        match (term.op(), used) {
            (Op::Var(name), _) => note(uses, *name, used, term.span()),
            (Op::Row(kind), _) => self.row(term, *kind, used, uses),
            (Op::Forall, Use::Type) => self.binder(&term[0], used, uses).map(drop),
            (Op::Mu, _) => match self.binder(&term[0], used, uses)? {
                Some((Use::Rest(kind, labels), place)) if !can_follow(&term[0][0], kind, &labels) => {
                    Err(Error::new(Code::Type, "this recursive type cannot be the rest of this row").at(place))
                }
                _ => Ok(()),
            },
            (Op::TupleType, Use::Rest(RowKind::Tuple, _)) | (_, Use::Type) => {
                let expected = if *term.op() == Op::Named { self.parameters(term) } else { Vec::new() };
                for (index, child) in term.children().iter().enumerate() {
                    match index.checked_sub(1).and_then(|index| expected.get(index)) {
                        Some(None) if matches!(child.op(), Op::Var(_)) => {}
                        // The parameter may yet turn out to be a rest.
                        Some(None) if matches!(child.op(), Op::Row(_)) && self.depth > 0 => {}
                        Some(Some(used)) => deep(|| self.visit(child, used, uses))?,
                        _ => deep(|| self.visit(child, &Use::Type, uses))?,
                    }
                }
                Ok(())
            }
            (_, Use::Rest(..)) => Err(not_a_rest(term)),
        }
    }

    /// Visits the body, and gives the use that it makes of the bound variable.
    fn binder(&mut self, binder: &Term, used: &Use, uses: &mut Uses) -> Result<Option<(Use, Span)>> {
        let Some((name, body)) = binder.as_binder() else { return Ok(None) };
        let outer = uses.remove(&name);
        deep(|| self.visit(body, used, uses))?;
        let own = uses.remove(&name);
        uses.extend(outer.map(|outer| (name, outer)));
        Ok(own)
    }

    fn row(&mut self, row: &Term, kind: RowKind, used: &Use, uses: &mut Uses) -> Result<()> {
        let mut labels = match used {
            Use::Type => Vec::new(),
            Use::Rest(outer, labels) if *outer == kind => labels.clone(),
            Use::Rest(..) => return Err(not_a_rest(row)),
        };
        let outer = labels.len();
        for (label, field) in row.fields() {
            if labels[..outer].binary_search(&label).is_ok() {
                let message = format!("the row that this is the rest of already has the label `{label}`");
                return Err(Error::new(Code::Type, message).at(row.span()));
            }
            labels.push(label);
            deep(|| self.visit(field, &Use::Type, uses))?;
        }
        labels.sort();
        let rest = row.children().last().filter(|last| *last.op() != Op::Field);
        rest.map_or(Ok(()), |rest| self.visit(rest, &Use::Rest(kind, labels), uses))
    }

    /// How the abstract type at the head of `named` uses each of its parameters, where that is known.
    fn parameters(&mut self, named: &Term) -> Vec<Option<Use>> {
        let declared = named[0].name().and_then(|name| self.world.globals.abstract_type(name));
        let Some(declared) = declared.filter(|declared| !declared.parameters().is_empty()) else { return Vec::new() };
        if !self.parameters.contains_key(&declared.name) {
            self.parameters.insert(declared.name, vec![None; declared.parameters().len()]);
            let mut uses = Uses::default();
            self.depth += 1;
            if self.depth <= FOLLOWED_TYPES && self.visit(&declared.representation, &Use::Type, &mut uses).is_ok() {
                let use_of = |parameter: &Term| Some(uses.remove(&parameter.name()?)?.0);
                self.parameters.insert(declared.name, declared.parameters().iter().map(use_of).collect());
            }
            self.depth -= 1;
        }
        self.parameters[&declared.name].clone()
    }
}

/// Whether a type is a closed row of this kind with none of these labels.
fn can_follow(row: &Term, kind: RowKind, labels: &[Symbol]) -> bool {
    *row.op() == Op::Row(kind)
        && row.fields().filter(|(label, _)| labels.binary_search(label).is_err()).count() == row.children().len()
}

fn two_uses(name: Symbol, first: (&Use, Span), second: (&Use, Span)) -> Error {
    let describe = |used: &Use| if *used == Use::Type { "a type here" } else { "the rest of a row here" };
    let message = match (first.0, second.0) {
        (Use::Rest(..), Use::Rest(..)) => format!("`{name}` is the rest of two rows that differ in kind or labels"),
        _ => format!("`{name}` stands both for a type and for the rest of a row"),
    };
    Error::new(Code::Type, message)
        .label(second.1, describe(second.0))
        .label(first.1, describe(first.0))
        .hint("give each of the two its own variable")
}

fn not_a_rest(term: &Term) -> Error {
    Error::new(Code::Type, "expected the rest of a row: a variable, or further fields of the same kind").at(term.span())
}
