//! ⟦t⟧η, one equation a case.
//!
//! f∗ d is f z when d is the value z, and d itself when d is err, tyerr or ⊥; f_int∗ also gives tyerr for a value that
//! is no integer, and likewise for the other kinds.
//!
//! ⟪t⟫η is what an argument or a part denotes. By value, f ⟪t⟫η is f∗ ⟦t⟧η. By name it is f ⟦t⟧η: the element of D
//! is passed as it is, and computed when first needed.

use super::semantics::Next::{self, Element, Meaning};
use super::semantics::{Pending, Semantics};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::settings::Strategy;
use crate::engines::values::{Environment, Parts, Recursion, Value, name_of, primitive, unsupported, written_part};
use crate::notation::dialect::Construct;
use crate::rules::World;
use crate::term::{Group, Op, Term};

const ENGINE: &str = "the denotational semantics";

impl Semantics<'_> {
    pub(super) fn meaning(&mut self, term: Term, environment: Environment) -> Result<Next> {
        Ok(match term.op() {
            // ⟦n⟧η = n
            Op::Num(_) | Op::True | Op::False | Op::Unit => Element(Value::Scalar(term)),
            // ⟦x⟧η = η x
            Op::Var(name) => Element(environment.lookup(*name).ok_or_else(|| unsupported(&term, ENGINE))?),
            // ⟦c⟧η = ⟦γ(c)⟧∅
            Op::Const(id) if let Some(constant) = self.constants.get(id) => Element(constant.clone()),
            Op::Const(id) => {
                let body = &self.world.globals.constant(*id).body;
                let constant = Value::thunk(body, 0, &self.entered(&Environment::default(), &term));
                self.constants.insert(*id, constant.clone());
                Element(constant)
            }
            // ⟦λx.t⟧η = d ↦ ⟦t⟧[η | x:d]
            Op::Lam | Op::Method => Element(Value::function(&term, 0, &environment)),
            // ⟦error⟧η = err      ⟦typeerror⟧η = tyerr
            Op::Fail | Op::TypeError => return Err(primitive::failure(self.world, &term)),
            // ⟦let x = t in u⟧η = (d ↦ ⟦u⟧[η | x:d]) ⟪t⟫η
            Op::Let if self.is_by_name() => bind(&term[1], &environment, delay(&term[0], &environment)),
            // ⟦local c t in u⟧η = ⟦u⟧[η | c:⟦t⟧η], where c is not free in t
            Op::Local if is_plain_definition(&term) => {
                let (group, name) = (Group::of(&term), name_of(&term[0]));
                if *group.body.op() == Op::Var(name) {
                    return Ok(Meaning(group.definitions[0].clone(), environment));
                }
                let constant = Value::thunk(&Term::local_constant(name, group.definitions[0].clone()), 0, &environment);
                Meaning(group.body.clone(), environment.with(name, constant))
            }
            // ⟦µx.t⟧η = Y(d ↦ ⟦t⟧[η | x:d])
            // ⟦rec t⟧η = Y_fun∗ ⟦t⟧η
            // ⟦letrec f ≡ t in u⟧η = ⟦u⟧[η | f:Y(d ↦ ⟦t⟧[η | f:d])]
            Op::Fix | Op::Rec | Op::Local | Op::Letrec => {
                let recursion = Recursion::of(&term, self.world.settings.strategy);
                Meaning(recursion.body(), environment.with_recursion(recursion))
            }
            // ⟦⟨t, u⟩⟧η = (d ↦ (d′ ↦ ⟨d, d′⟩) ⟪u⟫η) ⟪t⟫η
            Op::Pair | Op::Inl | Op::Inr | Op::Abs | Op::Tuple | Op::Record | Op::Object => {
                self.build(term, environment, Parts::new())
            }
            Op::TypeApp => Meaning(term[0].clone(), environment),
            // The equations that `after_first` goes on with.
            Op::App | Op::Let | Op::If | Op::Ifz | Op::Case | Op::Binary(_) => self.look_at_first(term, environment),
            Op::Neg | Op::Not | Op::Succ | Op::Pred | Op::IsZero => self.look_at_first(term, environment),
            Op::Fst | Op::Snd | Op::Rep | Op::Project | Op::Select => self.look_at_first(term, environment),
            Op::Update | Op::Invoke | Op::Override => self.look_at_first(term, environment),
            _ => return Err(unsupported(&term, ENGINE)),
        })
    }

    pub(super) fn after_first(&mut self, term: Term, environment: Environment, first: Value) -> Result<Next> {
        let world = self.world;
        Ok(match term.op() {
            // ⟦t u⟧η = (f ↦ f ⟪u⟫η)_fun∗ ⟦t⟧η
            Op::App => {
                primitive::function(world, &term, &first)?;
                self.pass(&term, first, &term[1], environment)?
            }
            Op::Let => bind(&term[1], &environment, first),
            // ⟦if t then u else v⟧η = (b ↦ ⟦u⟧η if b, ⟦v⟧η otherwise)_bool∗ ⟦t⟧η
            Op::If | Op::Ifz => Meaning(branch(world, &term, &first)?.clone(), environment),
            // ⟦case t x.u y.v⟧η = (inl d ↦ ⟦u⟧[η | x:d], inr d ↦ ⟦v⟧[η | y:d])_union∗ ⟦t⟧η
            Op::Case => bind(branch(world, &term, &first)?, &environment, primitive::injected(&first)),
            Op::Binary(operator) if operator.is_logical() => {
                let decided = primitive::decided(*operator, primitive::boolean(world, &term, &first)?);
                let right = Meaning(term[1].clone(), environment);
                match (world.syntax.has(Construct::Implication), self.is_by_name(), decided) {
                    // ⟦t ∧ u⟧η = (b ↦ (b′ ↦ b ∧ b′)_bool∗ ⟦u⟧η)_bool∗ ⟦t⟧η, in the eager applicative language
                    (true, false, _) => self.wait(Pending::Second(term, first), right),
                    // ⟦t ∧ u⟧η = (b ↦ ⟦u⟧η if b, false otherwise)_bool∗ ⟦t⟧η, in the normal one
                    (_, _, Some(truth)) => Element(Value::boolean(truth)),
                    (true, true, None) => right,
                    // ⟦t and u⟧η = (b ↦ id_bool∗ ⟦u⟧η if b, false otherwise)_bool∗ ⟦t⟧η
                    (false, _, None) => {
                        // id_bool∗ ∘ id_bool∗ = id_bool∗, so a loop through `and` takes no space either.
                        self.pending
                            .pop_if(|pending| matches!(pending, Pending::Second(outer, _) if is_connective(outer)));
                        self.wait(Pending::Second(term, first), right)
                    }
                }
            }
            // ⟦t + u⟧η = (i ↦ (j ↦ i + j)_int∗ ⟦u⟧η)_int∗ ⟦t⟧η
            Op::Binary(_) => {
                primitive::number(world, &term, &first)?;
                let right = Meaning(term[1].clone(), environment);
                self.wait(Pending::Second(term, first), right)
            }
            // ⟦t(l ← u)⟧η = (r ↦ (d ↦ r with d at l) ⟪u⟫η)_record∗ ⟦t⟧η
            Op::Update | Op::Override => {
                primitive::field(world, &term, &first)?;
                self.pass(&term, first, &term[2], environment)?
            }
            // ⟦t#l⟧η = (o ↦ (f ↦ f o)_fun∗ (o l))_object∗ ⟦t⟧η
            Op::Invoke => {
                let method = primitive::unary(world, &term, &first)?;
                self.wait(Pending::Method(term, first), Element(method))
            }
            // ⟦−t⟧η = (i ↦ −i)_int∗ ⟦t⟧η      ⟦t.k⟧η = (z ↦ z k if k < #z, tyerr otherwise)_tuple∗ ⟦t⟧η
            _ => Element(primitive::unary(world, &term, &first)?),
        })
    }

    pub(super) fn after_second(&self, term: &Term, first: &Value, second: Value, budget: &mut Budget) -> Result<Next> {
        match term.op() {
            Op::Binary(_) => primitive::binary(self.world, term, first, &second, budget).map(Element),
            _ => self.give(term, first, second),
        }
    }

    /// Gives an element to the function that `term` applies, or to the record or object that it changes.
    pub(super) fn give(&self, term: &Term, receiver: &Value, element: Value) -> Result<Next> {
        if let Op::Update | Op::Override = term.op() {
            return primitive::replace(self.world, term, receiver, element).map(Element);
        }
        let function = primitive::function(self.world, term, receiver)?;
        Ok(bind(&function.term[0], &self.entered(&function.environment, term), element))
    }

    /// Goes on with the parts of `form` that come after `parts`.
    pub(super) fn build(&mut self, form: Term, environment: Environment, mut parts: Parts) -> Next {
        while let Some(part) = written_part(&form, parts.len()) {
            if !self.is_by_name() {
                let part = Meaning(part.clone(), environment.clone());
                return self.wait(Pending::Part(form, environment, Box::new(parts)), part);
            }
            parts.push(delay(part, &environment));
        }
        Element(Value::data(&form, parts))
    }

    fn pass(&mut self, term: &Term, receiver: Value, argument: &Term, environment: Environment) -> Result<Next> {
        if self.is_by_name() {
            return self.give(term, &receiver, delay(argument, &environment));
        }
        Ok(self.wait(Pending::Second(term.clone(), receiver), Meaning(argument.clone(), environment)))
    }

    fn look_at_first(&mut self, term: Term, environment: Environment) -> Next {
        let first = Meaning(primitive::subject(&term).clone(), environment.clone());
        self.wait(Pending::First(term, environment), first)
    }

    fn is_by_name(&self) -> bool {
        self.world.settings.strategy == Strategy::Name
    }
}

/// ⟦t⟧η, not yet computed.
fn delay(term: &Term, environment: &Environment) -> Value {
    let at_hand = match term.op() {
        Op::Num(_) | Op::True | Op::False | Op::Unit => Some(Value::Scalar(term.clone())),
        Op::Var(name) => environment.lookup(*name),
        Op::Lam | Op::Method => Some(Value::function(term, 0, environment)),
        _ => None,
    };
    at_hand.unwrap_or_else(|| Value::thunk(term, 0, environment))
}

/// ⟦t⟧[η | x:d], for the binder `x.t`.
fn bind(binder: &Term, environment: &Environment, element: Value) -> Next {
    Meaning(binder[0].clone(), environment.with(name_of(binder), element))
}

fn branch<'t>(world: &World, conditional: &'t Term, subject: &Value) -> Result<&'t Term> {
    Ok(&conditional[if primitive::takes_first(world, conditional, subject)? { 1 } else { 2 }])
}

/// Whether a `local` defines one constant, without recursion.
fn is_plain_definition(local: &Term) -> bool {
    matches!(local[0][0].children(), [definition, _] if *local[0][0].op() == Op::Seq
        && !definition.free().contains(name_of(&local[0])))
}

fn is_connective(term: &Term) -> bool {
    matches!(term.op(), Op::Binary(operator) if operator.is_logical())
}
