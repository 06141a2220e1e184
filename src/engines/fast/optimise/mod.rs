//! Rewrites a term so that abstraction costs nothing, before it is compiled.
//!
//! ```text
//! foldl (+) 0 l    becomes    local go z l = case l … go (z + hd l) (tl l) in go 0 l
//! ```
//!
//! No rewrite repeats work or changes the order in which anything is evaluated.

mod functions;
mod groups;
mod lets;
mod naming;
mod results;
mod rewrite;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::functions::Function;
use self::naming::Naming;
use self::rewrite::Rewriter;
use super::Mode;
use crate::base::limits::NESTING;
use crate::base::source::Span;
use crate::term::globals::Constant;
use crate::term::{ConstId, Op, Style, Symbol, Term};

/// A larger term is compiled as it is. It may share its parts exponentially often.
const LARGEST: usize = 2_000_000;
/// A deeper one, such as a very long list, is only renamed. Inlining takes kilobytes of stack for each level.
const DEEPEST: usize = NESTING / 2 + 100;

pub struct Optimised {
    pub term: Term,
    /// The functions and methods that were written with no free variables, by the new name of their parameter.
    pub written: FxHashMap<Symbol, Term>,
}

/// What is known of the global functions.
#[derive(Default)]
pub struct Optimiser {
    functions: FxHashMap<ConstId, Rc<Function>>,
}

impl Optimiser {
    /// Each constant comes after those that it uses, unless they are defined together.
    pub fn constants(&mut self, constants: &[&Constant], mode: Mode) -> Vec<Optimised> {
        let functions = constants.iter().filter_map(|own| Some((own.id, Function::opaque(&own.body)?)));
        self.functions.extend(functions);
        constants.iter().map(|constant| self.rewrite(&constant.body, Some(constant), mode)).collect()
    }

    pub fn message(&mut self, term: &Term, mode: Mode) -> Optimised {
        self.rewrite(term, None, mode)
    }

    fn rewrite(&mut self, term: &Term, constant: Option<&Constant>, mode: Mode) -> Optimised {
        if mode.literal || mode.hasty && constant.is_none() || term.size() > LARGEST {
            return Optimised { term: term.clone(), written: FxHashMap::default() };
        }
        let mut naming = Naming::new(mode.by_value);
        let (renamed, written) = naming.written(term);
        if is_too_deep(&renamed) {
            return Optimised { term: renamed, written };
        }
        let mut rewriter = Rewriter::new(naming, &self.functions, term.size());
        let mut term = rewriter.term(&renamed, 0);
        if let Some(split) = constant.and_then(|constant| results::with_second_entry(&term, &Op::Const(constant.id))) {
            term = rewriter.again(&split);
        }
        if let Some(constant) = constant.filter(|constant| !constant.mutual) {
            let function = match term.op() {
                Op::Fix => term[0].name().and_then(|name| rewriter.describe(&term[0][0], Some(&Op::Var(name)))),
                _ => rewriter.describe(&term, Some(&Op::Const(constant.id))),
            };
            let is_plain = *term.op() != Op::Fix || !term.nodes().any(|node| *node.op() == Op::Const(constant.id));
            self.functions.extend(function.filter(|_| is_plain).map(|function| (constant.id, function)));
        }
        Optimised { term, written }
    }
}

fn is_too_deep(term: &Term) -> bool {
    let mut pending = vec![(term, 0)];
    while let Some((term, depth)) = pending.pop() {
        if depth > DEEPEST {
            return true;
        } else if depth + term.size() > DEEPEST {
            pending.extend(term.children().iter().map(|child| (child, depth + 1)));
        }
    }
    false
}

fn node(op: Op, children: impl IntoIterator<Item = Term>, span: Span) -> Term {
    Term::written(op, children.into_iter().collect(), span, Style::Plain)
}
