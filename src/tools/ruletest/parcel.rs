//! Terms in a form that can go from one thread to another, and a number that tells them apart.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::base::limits::deep;
use crate::base::source::Span;
use crate::term::{Op, Style, Symbol, Term};

/// The nodes, each after its children and with their number.
#[derive(Clone)]
pub struct Parcel(Vec<(Op, Style, usize)>);

impl Parcel {
    pub fn of(term: &Term) -> Parcel {
        let (mut nodes, mut pending) = (Vec::new(), vec![term]);
        while let Some(node) = pending.pop() {
            nodes.push((node.op().clone(), node.style(), node.children().len()));
            pending.extend(node.children());
        }
        nodes.reverse();
        Parcel(nodes)
    }

    pub fn opened(&self) -> Term {
        let mut done: Vec<Term> = Vec::new();
        for (op, style, count) in &self.0 {
            let children = done.drain(done.len() - count..).collect();
            done.push(Term::written(op.clone(), children, Span::UNKNOWN, *style));
        }
        done.pop().expect("a term has a node")
    }
}

/// The same for α-equivalent terms. Unlike a term's own hash, it is wide enough to stand for the term.
pub fn fingerprint(term: &Term) -> u64 {
    fn add(term: &Term, scope: &mut Vec<Symbol>, hasher: &mut DefaultHasher) {
        let outer = scope.len();
        match term.op() {
            Op::Bind(name) => scope.push(*name),
            Op::Var(name) => scope.iter().rposition(|bound| bound == name).ok_or(name).hash(hasher),
            op => op.hash(hasher),
        }
        hasher.write_u8(term.children().len() as u8);
        deep(|| term.children().iter().for_each(|child| add(child, scope, hasher)));
        scope.truncate(outer);
    }
    let mut hasher = DefaultHasher::new();
    add(term, &mut Vec::new(), &mut hasher);
    hasher.finish()
}
