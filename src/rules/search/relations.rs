//! Decides the relations of a language file's rules, from whichever of their places are known.

use smallvec::{SmallVec, smallvec};

use super::solver::Solver;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::notation::grammar::{Membership, SortId, SortKind};
use crate::rules::compile::constraint::Relation;
use crate::rules::{Judgment, JudgmentKind};
use crate::term::number::{Scalar, calculate};
use crate::term::{Binary, Op, Order, Symbol, Term};

/// An unordered context of more entries than this has too many parts to try.
const MOST_SHARED_OUT: usize = 14;

/// Values for some of the places, each after its number.
pub type Solution = SmallVec<[(usize, Term); 2]>;
/// `None` if too little is known yet.
pub type Solutions = Option<SmallVec<[Solution; 1]>>;

fn holding(holds: bool) -> Solutions {
    Some(holds.then(Solution::new).into_iter().collect())
}

fn giving(place: usize, value: Option<Term>) -> Solutions {
    Some(value.map(|value| smallvec![(place, value)]).into_iter().collect())
}

fn is_unknown(term: &Term) -> bool {
    matches!(term.op(), Op::Unknown(_))
}

impl Solver<'_> {
    /// `around` is all that the rule has met, which a new name must avoid.
    pub fn decide(&mut self, relation: &Relation, places: &[Option<Term>], around: &[Term]) -> Result<Solutions> {
        use Relation::*;
        let ground = |at: usize| places[at].as_ref().filter(|term| term.is_ground());
        let known = |at: usize| places[at].as_ref().filter(|term| !is_unknown(term));
        let entries =
            |at: usize| known(at).map(Term::entries).filter(|(base, _)| !is_unknown(base)).map(|(_, entries)| entries);
        Ok(match (relation, places) {
            (Equal, [Some(left), _]) if places[1].is_some() || !is_unknown(left) => giving(1, Some(left.clone())),
            (Equal, [_, Some(right)]) => giving(0, Some(right.clone())),
            (Differs, [Some(needed), Some(left), Some(right)]) => match self.could_unify(left, right) {
                true if !needed.is_ground() && left != right => None,
                is_alike => holding(!is_alike),
            },
            (Calculates, [_, Some(expression)]) if expression.is_ground() => giving(0, self.calculated(expression)?),
            (Calculates, [Some(result), Some(expression)]) if result.is_ground() => {
                self.inverted(result, expression)?
            }
            (Entry { is_named }, [_, _, Some(context)]) => match ground(1).filter(|_| *is_named) {
                Some(name) => match entry_named(name, context) {
                    Some(entry) if entry.key() == name => giving(0, Some(entry.clone())),
                    None if entries(2).is_some() => holding(false),
                    _ => None,
                },
                None => entries(2).map(|all| {
                    visible(all, *is_named).into_iter().map(|entry| smallvec![(0, entry.clone())]).collect()
                }),
            },
            (NoEntry { is_named }, [Some(needed), Some(entry), _]) if needed.is_ground() => {
                entries(2).and_then(|all| {
                    holding(!visible(all, *is_named).into_iter().any(|other| self.could_unify(entry, other)))
                })
            }
            (InDomain { holds, invents }, _) => {
                match (entries(1).filter(|all| all.iter().all(|entry| entry.key().is_ground())), ground(0), invents) {
                    (Some(all), Some(name), _) => holding(all.iter().any(|entry| entry.key() == name) == *holds),
                    (Some(all), None, _) if *holds => {
                        Some(visible(all, true).into_iter().map(|entry| smallvec![(0, entry.key().clone())]).collect())
                    }
                    (Some(all), None, Some(sort)) => self
                        .new_names(*sort, |name| all.iter().any(|entry| entry.key() == name) || is_met(name, around)),
                    _ => None,
                }
            }
            (Free { holds, invents }, [_, Some(terms)]) => match (ground(0), invents) {
                (Some(name), _) if terms.is_ground() || occurs(name, terms) => holding(occurs(name, terms) == *holds),
                (None, _) if *holds && terms.is_ground() => {
                    Some(terms.free_variables().into_iter().map(|name| smallvec![(0, name)]).collect())
                }
                (None, Some(sort)) if !holds => {
                    giving(0, Some(self.new_name(*sort, |name| occurs(name, terms) || is_met(name, around))))
                }
                _ => None,
            },
            // The first of `around` is the goal's inputs.
            (Fresh(sort), _) => match ground(0) {
                Some(name) => holding(!around.first().is_some_and(|inputs| occurs(name, inputs))),
                None => self.new_names(*sort, |name| around.iter().any(|met| occurs(name, met))),
            },
            (IsOf { sort, holds }, [Some(term)]) => match self.language().grammar.membership(term, *sort) {
                Membership::Maybe => None,
                found => holding((found == Membership::Yes) == *holds),
            },
            (Underivable(kind), [Some(needed), Some(whole)]) if needed.is_ground() => {
                holding(self.aside(self.language().layout(*kind).split(whole.children()))?.is_none())
            }
            (Calls(kind), [_, Some(arguments)]) if arguments.is_ground() => giving(0, self.called(*kind, arguments)?),
            (Substitutes, [_, Some(_), Some(replacements)])
                if replacements.children().iter().all(|pair| !is_unknown(pair) && pair[0].is_ground())
                    && !is_unknown(replacements) =>
            {
                ground(1).and_then(|body| giving(0, Some(substituted(body, replacements))))
            }
            (Substituted, _) => ground(1)
                .zip(ground(2))
                .and_then(|(body, replacements)| giving(0, Some(substituted(body, replacements)))),
            (Updates(op, order), [_, _, Some(replacements)])
                if !is_unknown(replacements)
                    && replacements.children().iter().all(|pair| !is_unknown(pair) && pair[0].is_ground()) =>
            {
                let update = |context: Term, pair: &Term| {
                    updated(&context, *order, Term::new(op.clone(), pair.children().iter().cloned()))
                };
                entries(1)
                    .and(known(1))
                    .and_then(|context| giving(0, Some(replacements.children().iter().fold(context.clone(), update))))
            }
            (Plugs(sort, shape), [_, _, part]) => match (ground(1), part, ground(0)) {
                (Some(context), Some(part), _) => giving(0, self.plugged(context, *sort, part)),
                (_, _, Some(whole)) => Some(self.splits(whole, *sort, shape)?),
                _ => None,
            },
            (Picks(order), [_, Some(rest), Some(entry)])
                if !is_unknown(rest) && !is_unknown(entry) && (entry.is_ground() || entries(0).is_none())
                    || known(0).is_none() =>
            {
                giving(0, Some(Term::new(Op::Entries(*order), [rest.clone(), entry.clone()])))
            }
            (Picks(order), _) => known(0).map(|whole| picks(whole, *order)),
            (Joins(order), _) => match (known(1).zip(entries(2)), entries(0)) {
                (Some((left, right)), _) => {
                    giving(0, Some(Term::with_entries(*order, left.clone(), right.into_iter().cloned())))
                }
                (_, Some(whole)) => Some(shares(&whole, *order)?),
                _ => None,
            },
            (Generalises(op, sort), [_, Some(context), Some(body)]) => {
                self.generalised(op, *sort, ground(0), (context, body))
            }
            (Instantiates(op), [_, Some(scheme)]) => giving(0, Some(self.instance(op, scheme).0)),
            _ => None,
        })
    }

    fn could_unify(&mut self, left: &Term, right: &Term) -> bool {
        let mark = self.unknowns.mark();
        let could = self.unknowns.unify(left, right);
        self.unknowns.undo(mark);
        could
    }

    fn called(&mut self, kind: JudgmentKind, arguments: &Term) -> Result<Option<Term>> {
        let places: Vec<Term> = arguments.children().iter().cloned().chain([Term::leaf(Op::Unknown(0))]).collect();
        Ok(self
            .aside(Judgment { output: None, ..self.language().layout(kind).split(&places) })?
            .and_then(|answer| answer.output))
    }

    /// `None` where an operation is not defined.
    fn calculated(&mut self, expression: &Term) -> Result<Option<Term>> {
        let (Op::Binary(_) | Op::Neg | Op::Not, [first, rest @ ..]) = (expression.op(), expression.children()) else {
            return Ok(Some(expression.clone()));
        };
        let (left, right) = deep(|| {
            Ok::<_, Error>((
                self.calculated(first)?,
                rest.first().map(|second| self.calculated(second)).transpose()?.flatten(),
            ))
        })?;
        left.map_or(Ok(None), |left| self.operate(expression.op(), &left, right.as_ref()))
    }

    pub(super) fn operate(&mut self, op: &Op, left: &Term, right: Option<&Term>) -> Result<Option<Term>> {
        Ok(match (op, left.as_number(), right.and_then(Term::as_number)) {
            (Op::Neg, number, _) => number.map(|number| Term::number(-number)),
            (Op::Not, ..) => left.as_boolean().map(|value| Term::boolean(!value)),
            (Op::Binary(operator), Some(left), Some(right)) => {
                match calculate(*operator, left, right, false, self.budget) {
                    Ok(Scalar::Number(number)) => Some(Term::number(number)),
                    Ok(Scalar::Boolean(value)) => Some(Term::boolean(value)),
                    Err(error) if error.code == Code::Limit => return Err(error),
                    Err(_) => None,
                }
            }
            (Op::Binary(operator @ (Binary::Eq | Binary::Ne)), ..) => {
                right.map(|right| Term::boolean((left == right) == (*operator == Binary::Eq)))
            }
            (Op::Binary(operator), ..) => left
                .as_boolean()
                .zip(right.and_then(|right| right.as_boolean()))
                .and_then(|(left, right)| operator.connect(left, right))
                .map(Term::boolean),
            _ => None,
        })
    }

    /// A sum, a difference or a negation gives its one unknown operand.
    fn inverted(&mut self, result: &Term, expression: &Term) -> Result<Solutions> {
        let operation =
            |operator, left: &Term, right: &Term| Term::new(Op::Binary(operator), [left.clone(), right.clone()]);
        let (at, inverse) = match (expression.op(), expression.children()) {
            (op @ (Op::Neg | Op::Not), [only]) if is_unknown(only) => (0, Term::new(op.clone(), [result.clone()])),
            (Op::Binary(Binary::Add), [left, right]) if is_unknown(left) && right.is_ground() => {
                (0, operation(Binary::Sub, result, right))
            }
            (Op::Binary(Binary::Add), [left, right]) if is_unknown(right) && left.is_ground() => {
                (1, operation(Binary::Sub, result, left))
            }
            (Op::Binary(Binary::Sub), [left, right]) if is_unknown(left) && right.is_ground() => {
                (0, operation(Binary::Add, result, right))
            }
            (Op::Binary(Binary::Sub), [left, right]) if is_unknown(right) && left.is_ground() => {
                (1, operation(Binary::Sub, left, result))
            }
            _ => return Ok(None),
        };
        Ok(giving(1, self.calculated(&inverse)?.map(|operand| expression.with_child(at, operand))))
    }

    /// Those that the goal has offered, and then one of our own.
    fn new_names(&self, sort: SortId, is_taken: impl Fn(&Term) -> bool) -> Solutions {
        let offered =
            self.offered.iter().filter(|name| self.language().grammar.has(sort, name) && !is_taken(name)).cloned();
        Some(
            offered
                .chain([self.new_name(sort, |name| is_taken(name) || self.offered.contains(name))])
                .map(|name| smallvec![(0, name)])
                .collect(),
        )
    }

    /// `l1`, `l2` and so on, or the least natural number.
    pub(super) fn new_name(&self, sort: SortId, is_taken: impl Fn(&Term) -> bool) -> Term {
        let own = &self.language().grammar.sorts[sort];
        let candidate = |number: usize| match (&own.kind, own.roots.first()) {
            (SortKind::Name { prefix, is_variable }, Some(root)) => {
                let name = Symbol::new(&format!("{prefix}{root}{}", number + 1));
                Term::leaf(if *is_variable { Op::Var(name) } else { Op::Label(name) })
            }
            _ => Term::number(number),
        };
        (0..).map(candidate).find(|name| !is_taken(name)).expect("the names never run out")
    }

    /// The body of a scheme with a new unknown for each of its variables, and those unknowns.
    fn instance(&mut self, forall: &Op, scheme: &Term) -> (Term, Vec<Term>) {
        let (mut body, mut unknowns) = (scheme.clone(), Vec::new());
        while let Some((name, inner)) =
            body.children().first().filter(|_| body.op() == forall).and_then(Term::as_binder)
        {
            unknowns.push(self.unknowns.fresh());
            body = inner.substitute(name, &unknowns[unknowns.len() - 1]);
        }
        (body, unknowns)
    }

    /// A scheme that is given need only be one that the type generalises to.
    fn generalised(
        &mut self,
        forall: &Op,
        sort: SortId,
        given: Option<&Term>,
        (context, body): (&Term, &Term),
    ) -> Solutions {
        if let Some(scheme) = given.filter(|_| body.is_ground()) {
            let (instance, unknowns) = self.instance(forall, scheme);
            let fits = self.unknowns.unify(&instance, body);
            let names: Vec<Term> =
                unknowns.iter().map(|unknown| self.unknowns.resolve(unknown)).filter(Term::is_ground).collect();
            let is_own = |(at, name): (usize, &Term)| {
                matches!(name.op(), Op::Var(_))
                    && !occurs(name, context)
                    && !occurs(name, scheme)
                    && !names[..at].contains(name)
            };
            return holding(fits && names.iter().enumerate().all(is_own));
        }
        let (mut fixed, mut named) = (context.unknowns(), body.clone());
        fixed.extend(self.pinned.iter().flat_map(|own| self.unknowns.resolve(own).unknowns()));
        for unknown in body.unknowns().into_iter().filter(|unknown| !fixed.contains(unknown)) {
            // An inner scheme may bind a name around this unknown.
            let used: rustc_hash::FxHashSet<&Term> = self.unknowns.names().collect();
            let name = self.new_name(sort, |name| used.contains(name) || occurs(name, context) || occurs(name, &named));
            self.unknowns.unify(&Term::leaf(Op::Unknown(unknown)), &name);
            named = self.unknowns.resolve(&named);
        }
        let variables =
            named.free_variables().into_iter().filter(|name| !occurs(name, context)).filter_map(|name| name.name());
        giving(0, Some(variables.rfold(named.clone(), |body, name| Term::binding(forall.clone(), name, body))))
    }
}

/// The latest entry for a name, or a later one whose name is not known yet.
pub fn entry_named<'t>(name: &Term, context: &'t Term) -> Option<&'t Term> {
    let mut link = context;
    while let [earlier, entry] = link.children() {
        if entry.key() == name || !entry.key().is_ground() {
            return Some(entry);
        }
        link = earlier;
    }
    None
}

/// The latest first, less those that a later one hides or repeats.
fn visible(entries: Vec<&Term>, is_named: bool) -> Vec<&Term> {
    let mut found: Vec<&Term> = Vec::new();
    for entry in entries.into_iter().rev() {
        let is_hidden = found.iter().any(|later| if is_named { later.key() == entry.key() } else { *later == entry });
        found.extend((!is_hidden).then_some(entry));
    }
    found
}

fn occurs(name: &Term, within: &Term) -> bool {
    match name.op() {
        Op::Var(name) => within.free().contains(*name),
        _ => within.nodes().any(|node| node == name),
    }
}

/// A number of the program is no location, so only a name need avoid all that the rule has met.
fn is_met(name: &Term, around: &[Term]) -> bool {
    name.name().is_some() && around.iter().any(|met| occurs(name, met))
}

fn substituted(body: &Term, replacements: &Term) -> Term {
    let pairs = replacements.children();
    let variables: Option<Vec<(Symbol, Term)>> = pairs
        .iter()
        .map(|pair| if let Op::Var(name) = pair[0].op() { Some((*name, pair[1].clone())) } else { None })
        .collect();
    match variables {
        Some(variables) => body.substitute_all(&variables),
        None => body.rewrite(&mut |node| pairs.iter().find(|pair| pair[0] == *node).map(|pair| pair[1].clone())),
    }
}

pub fn updated(context: &Term, order: Order, entry: Term) -> Term {
    let mut later: SmallVec<[Term; 4]> = SmallVec::new();
    for link in std::iter::successors(Some(context), |link| link.children().first()) {
        match link.children() {
            [earlier, own] if own.key() == entry.key() => {
                return Term::with_entries(order, earlier.clone(), [entry].into_iter().chain(later.into_iter().rev()));
            }
            parts => later.extend(parts.get(1).cloned()),
        }
    }
    Term::new(Op::Entries(order), [context.clone(), entry])
}

/// Each entry that could be written last, with the others.
fn picks(whole: &Term, order: Order) -> SmallVec<[Solution; 1]> {
    let (base, entries) = whole.entries();
    let is_hidden = |at: usize| {
        entries[at + 1..]
            .iter()
            .any(|later| if order == Order::ByName { later.key() == entries[at].key() } else { *later == entries[at] })
    };
    let others = |at: usize| {
        Term::with_entries(order, base.clone(), entries[..at].iter().chain(&entries[at + 1..]).copied().cloned())
    };
    (0..entries.len())
        .rev()
        .filter(|at| !is_hidden(*at))
        .map(|at| smallvec![(2, entries[at].clone()), (1, others(at))])
        .collect()
}

/// Each way to make two contexts of one.
fn shares(entries: &[&Term], order: Order) -> Result<SmallVec<[Solution; 1]>> {
    let share = |is_left: &dyn Fn(usize) -> bool| {
        let side = |left: bool| {
            Term::with_entries(
                order,
                Term::leaf(Op::Entries(order)),
                (0..entries.len()).filter(|at| is_left(*at) == left).map(|at| entries[at].clone()),
            )
        };
        smallvec![(1, side(true)), (2, side(false))]
    };
    match order {
        Order::Kept => Ok((0..=entries.len()).rev().map(|cut| share(&|at| at < cut)).collect()),
        _ if entries.len() > MOST_SHARED_OUT => Err(Error::limit(format!(
            "an unordered context of more than {MOST_SHARED_OUT} entries has too many ways to split"
        ))),
        _ => Ok((0..1usize << entries.len()).rev().map(|chosen| share(&|at| chosen & (1 << at) != 0)).collect()),
    }
}
