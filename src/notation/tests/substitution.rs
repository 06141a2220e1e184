//! Substitution and α-equivalence on named terms agree with a nameless implementation, where nothing can be captured.

use super::Fixture;
use super::generate::Generator;
use crate::notation::dialect::Dialect;
use crate::term::{Op, Symbol, Term};

/// A bound variable is the number of binders between it and its own; a free one keeps its name.
#[derive(Clone, Debug, PartialEq)]
enum Nameless {
    BoundNames(usize),
    Free(Symbol),
    Binder(Vec<Nameless>),
    /// Its variables are not the term's.
    Annotation(Box<Nameless>),
    Node(Op, Vec<Nameless>),
}

impl Nameless {
    fn of(term: &Term, binders: &[Symbol]) -> Nameless {
        let children = |binders: &[Symbol]| term.children().iter().map(|child| Nameless::of(child, binders)).collect();
        match term.op() {
            Op::Var(name) => {
                binders.iter().rev().position(|bound| bound == name).map_or(Nameless::Free(*name), Nameless::BoundNames)
            }
            Op::Bind(name) => Nameless::Binder(children(&[binders, &[*name]].concat())),
            Op::Annotation => Nameless::Annotation(Box::new(Nameless::of(&term[0], &[]))),
            op => Nameless::Node(op.clone(), children(binders)),
        }
    }

    fn substitute(&self, values: &[(Symbol, Nameless)]) -> Nameless {
        let all = |children: &[Nameless]| -> Vec<_> { children.iter().map(|child| child.substitute(values)).collect() };
        match self {
            Nameless::Free(free) => {
                values.iter().find(|(name, _)| name == free).map_or(self, |(_, value)| value).clone()
            }
            Nameless::Binder(children) => Nameless::Binder(all(children)),
            Nameless::Node(op, children) => {
                let children: Vec<Nameless> = all(children);
                match (op, &children[..]) {
                    (Op::Succ, [Nameless::Node(Op::Num(number), _)]) => Nameless::Node(Op::Num(number + 1), Vec::new()),
                    _ => Nameless::Node(op.clone(), children),
                }
            }
            Nameless::BoundNames(_) | Nameless::Annotation(_) => self.clone(),
        }
    }
}

fn binder_names(term: &Term) -> Vec<Symbol> {
    term.nodes().filter_map(Term::as_binder).map(|(name, _)| name).collect()
}

#[test]
fn substitution_agrees_with_a_nameless_one() {
    for dialect in Dialect::all() {
        let (fixture, mut renamings) = (Fixture::new(&dialect.name), 0);
        for seed in 0..2_000 {
            let mut generator = Generator::new(&fixture, seed);
            let term = generator.term(5);
            let mut values = vec![(generator.variable(), generator.term(2)), (generator.variable(), generator.term(2))];
            values.truncate(if values[0].0 == values[1].0 { 1 } else { 1 + seed as usize % 2 });

            let result = term.substitute_all(&values);
            let nameless: Vec<_> = values.iter().map(|(name, value)| (*name, Nameless::of(value, &[]))).collect();
            let expected = Nameless::of(&term, &[]).substitute(&nameless);
            assert_eq!(Nameless::of(&result, &[]), expected, "{term:?} with {values:?}");

            let written: Vec<_> = values.iter().map(|(_, value)| value).chain([&term]).flat_map(binder_names).collect();
            renamings += usize::from(binder_names(&result).iter().any(|name| !written.contains(name)));
        }
        assert!(renamings > 20, "{}: only {renamings} cases had a capture to avoid", dialect.name);
    }
}

#[test]
fn equality_is_equality_of_nameless_terms() {
    let fixture = Fixture::new("lambda");
    let terms: Vec<Term> = (0..600).map(|seed| Generator::new(&fixture, seed).term(2)).collect();
    let nameless: Vec<Nameless> = terms.iter().map(|term| Nameless::of(term, &[])).collect();
    let mut renamed_and_equal = 0;
    for left in 0..terms.len() {
        for right in 0..left {
            let (is_equal, pair) = (terms[left] == terms[right], (&terms[left], &terms[right]));
            assert_eq!(is_equal, nameless[left] == nameless[right], "{pair:?}");
            renamed_and_equal += usize::from(is_equal && binder_names(pair.0) != binder_names(pair.1));
        }
    }
    assert!(renamed_and_equal > 0);
}
