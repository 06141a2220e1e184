//! Inference against a naive Hindley–Milner, which shares none of its levels, ranks or links.
//!
//! The typing rules use the same unifier as inference, so they cannot vouch for it.

use abstype::Session;

enum Term {
    /// By its place in the context.
    Variable(usize),
    Function(Box<Term>),
    Application(Box<Term>, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    Let(Box<Term>, Box<Term>),
}

#[derive(Clone, PartialEq)]
enum Type {
    Unknown(usize),
    Binary(char, Box<Type>, Box<Type>),
}

/// The solution of each unknown.
#[derive(Default)]
struct Naive(Vec<Option<Type>>);

#[test]
fn inference_agrees_with_a_naive_algorithm() {
    let (mut random, mut session) = (fastrand::Rng::with_seed(1), Session::new());
    session.run(":dialect pcf");
    let mut typable = 0;
    for round in 0..3_000 {
        let term = Term::random(&mut random, 0, 4 + round % 24);
        let mut naive = Naive::default();
        let expected = naive.infer(&term, &[]).map(|found| naive.solved(&found).text(&mut Vec::new(), 0));
        let reply = session.run(&format!(":type {}", term.text(0))).remove(0);
        assert_eq!(reply.error().is_none().then(|| reply.output()), expected.as_deref(), "{}", term.text(0));
        typable += usize::from(expected.is_some());
    }
    assert!((500..2_500).contains(&typable), "{typable} terms have a type");
}

impl Term {
    fn random(random: &mut fastrand::Rng, bound: usize, size: usize) -> Term {
        let (choice, left) = (if bound == 0 { 0 } else { random.usize(..8) }, random.usize(..=size));
        if bound > 0 && size <= 1 {
            return Term::Variable(random.usize(..bound));
        }
        let mut part = |bound, size| Box::new(Term::random(random, bound, size));
        match choice {
            0..=2 => Term::Function(part(bound + 1, size - 1)),
            3..=5 => Term::Application(part(bound, left / 2), part(bound, size - left)),
            6 => Term::Pair(part(bound, left), part(bound, size - left)),
            _ => Term::Let(part(bound, left), part(bound + 1, size - left)),
        }
    }

    fn text(&self, bound: usize) -> String {
        match self {
            Term::Variable(place) => format!("x{place}"),
            Term::Function(body) => format!("(λx{bound}.{})", body.text(bound + 1)),
            Term::Application(function, argument) => format!("({} {})", function.text(bound), argument.text(bound)),
            Term::Pair(first, second) => format!("({}, {})", first.text(bound), second.text(bound)),
            Term::Let(value, body) => format!("(let x{bound} = {} in {})", value.text(bound), body.text(bound + 1)),
        }
    }
}

impl Type {
    fn unknowns(&self) -> Vec<usize> {
        match self {
            Type::Unknown(index) => vec![*index],
            Type::Binary(_, left, right) => [left.unknowns(), right.unknowns()].concat(),
        }
    }

    fn map(&self, change: &impl Fn(usize) -> Type) -> Type {
        match self {
            Type::Unknown(index) => change(*index),
            Type::Binary(sign, left, right) => Type::Binary(*sign, left.map(change).into(), right.map(change).into()),
        }
    }

    fn text(&self, named: &mut Vec<usize>, level: u8) -> String {
        match self {
            Type::Unknown(index) => {
                named.extend((!named.contains(index)).then_some(*index));
                let place = named.iter().position(|other| other == index).unwrap();
                ["X", "Y", "Z"].get(place).map_or(format!("X{}", place + 1), |letter| letter.to_string())
            }
            Type::Binary(sign, left, right) => {
                let own = u8::from(*sign == '×');
                let text = format!("{} {sign} {}", left.text(named, own + 1), right.text(named, own));
                if own < level { format!("({text})") } else { text }
            }
        }
    }
}

impl Naive {
    /// An entry of the context is the quantified unknowns and the type.
    fn infer(&mut self, term: &Term, context: &[(Vec<usize>, Type)]) -> Option<Type> {
        let under = |naive: &mut Naive, entry, body| naive.infer(body, &[context, &[entry]].concat());
        Some(match term {
            Term::Variable(place) => {
                let (generic, body) = &context[*place];
                let instances: Vec<Type> = generic.iter().map(|_| self.fresh()).collect();
                let instance =
                    |index| generic.iter().position(|own| *own == index).map(|place| instances[place].clone());
                body.map(&|index| instance(index).unwrap_or(Type::Unknown(index)))
            }
            Term::Function(body) => {
                let parameter = self.fresh();
                Type::Binary('⇒', parameter.clone().into(), under(self, (Vec::new(), parameter), body)?.into())
            }
            Term::Application(function, argument) => {
                let (function, argument, result) =
                    (self.infer(function, context)?, self.infer(argument, context)?, self.fresh());
                self.unify(&function, &Type::Binary('⇒', argument.into(), result.clone().into())).then_some(result)?
            }
            Term::Pair(first, second) => {
                Type::Binary('×', self.infer(first, context)?.into(), self.infer(second, context)?.into())
            }
            Term::Let(value, body) => {
                let value = self.infer(value, context).map(|value| self.solved(&value))?;
                let assumed: Vec<usize> = context.iter().flat_map(|(_, entry)| self.solved(entry).unknowns()).collect();
                let generic = value.unknowns().into_iter().filter(|index| !assumed.contains(index)).collect();
                under(self, (generic, value), body)?
            }
        })
    }

    fn fresh(&mut self) -> Type {
        self.0.push(None);
        Type::Unknown(self.0.len() - 1)
    }

    fn solved(&self, open: &Type) -> Type {
        open.map(&|index| self.0[index].as_ref().map_or(Type::Unknown(index), |value| self.solved(value)))
    }

    fn unify(&mut self, left: &Type, right: &Type) -> bool {
        match (self.solved(left), self.solved(right)) {
            (left, right) if left == right => true,
            (Type::Unknown(index), other) | (other, Type::Unknown(index)) => {
                let occurs = other.unknowns().contains(&index);
                self.0[index] = (!occurs).then_some(other);
                !occurs
            }
            (Type::Binary(mine, a, b), Type::Binary(theirs, c, d)) => {
                mine == theirs && self.unify(&a, &c) && self.unify(&b, &d)
            }
        }
    }
}
