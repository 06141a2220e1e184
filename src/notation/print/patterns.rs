//! Matches as they were written, and the notation for the library's lists and strings.

use rustc_hash::FxHashMap;

use super::Printer;
use crate::notation::patterns::holes;
use crate::notation::pretty::Mark;
use crate::notation::{Class, Fixity, level, library, quoted};
use crate::term::{Op, Style, Symbol, Term};

/// The text of a string literal, or of a string that is a result.
pub fn text_of(term: &Term) -> Option<String> {
    let character = |code: &Term| char::from_u32(u32::try_from(code.as_number()?).ok()?);
    let is = |part: &Term, name: &str| match part.op() {
        Op::Const(id) => id.name.as_str() == name && part.style() == Style::Quoted,
        _ => part.name() == Some(Symbol::new(name)) && part.style() == Style::Quoted,
    };
    match (term.style(), term.op(), term.children()) {
        (Style::Quoted, Op::ListValue, codes) => {
            codes.iter().take_while(|code| *code.op() != Op::Ellipsis).map(character).collect()
        }
        (Style::Quoted, Op::App, [function, codes]) if is(function, library::STRING) => {
            let (mut text, mut rest) = (String::new(), codes);
            while *rest.op() == Op::App && *rest[0].op() == Op::App && is(&rest[0][0], library::CONS) {
                text.push(character(&rest[0][1])?);
                rest = &rest[1];
            }
            is(rest, library::NIL).then_some(text)
        }
        _ => None,
    }
}

/// The sign and the operands of `a :: b` or `a ++ b`, if the term was written so and still has that shape.
pub(super) fn list_operation(term: &Term) -> Option<(&'static str, &Term, &Term)> {
    let ([left, right], Style::Operator) = (term.children(), term.style()) else { return None };
    let (function, left) = match (term.op(), left.children()) {
        (Op::ListValue, _) => (library::CONS, left),
        (Op::App, [function, operand])
            if *left.op() == Op::App && matches!(function.style(), Style::Operator | Style::Quoted) =>
        {
            match function.op() {
                Op::Const(id) => (id.name.as_str(), operand),
                _ => (function.name()?.as_str(), operand),
            }
        }
        _ => return None,
    };
    library::OPERATORS.iter().find(|(_, name)| *name == function).map(|(sign, _)| (*sign, left, right))
}

/// The match of a function's parameters, if the function is `λx.λy.` and then that.
pub(super) fn match_of_parameters(function: &Term) -> Option<&Term> {
    let (mut names, mut body) = (Vec::new(), function);
    while *body.op() == Op::Lam && body.span() == function.span() {
        names.push(Op::Var(body[0].name()?));
        body = &body[0][0];
    }
    (*body.op() == Op::Match && body[0].children().iter().map(Term::op).eq(&names) && body.span() == function.span())
        .then_some(body)
}

impl Printer<'_> {
    /// The patterns of a clause, for a message.
    pub fn patterns_of(&mut self, clause: &Term) -> String {
        self.nodes_left = self.node_limit;
        let level = if clause[0].children().len() == 1 { level::OPEN } else { level::ATOM };
        self.apart(&self.scope.clone(), clause, |printer| drop(printer.head_of(clause, level))).into()
    }

    pub(super) fn string(&mut self, term: &Term, text: &str) {
        self.text.push(Class::Prose, &quoted::write(text));
        if term.children().last().is_some_and(|last| *last.op() == Op::Ellipsis) {
            self.write("…");
        }
    }

    pub(super) fn list_operator(&mut self, (sign, left, right): (&str, &Term, &Term), is_last: bool) {
        let own = Fixity::OF_LISTS.level();
        self.part(Mark::Hang(0), |printer| {
            printer.term(left, own + 1, false);
            printer.flowing(|printer| {
                printer.write(" ");
                printer.text.push(Class::OwnSign, sign);
                printer.write(" ");
                printer.term(right, own, is_last);
            });
        });
    }

    /// `λp q.e`, for a function of one clause.
    pub(super) fn pattern_abstraction(&mut self, clause: &Term) {
        self.block(2, |printer| {
            printer.write("λ");
            let body = printer.head_of(clause, level::ATOM);
            printer.write(".");
            printer.note(Mark::Break);
            printer.whole(&body);
        });
    }

    /// What follows the name in `define f p = d | f q = e`.
    pub(super) fn clauses(&mut self, name: &str, matched: &Term) {
        let clauses = &matched.children()[1..];
        for (index, clause) in clauses.iter().enumerate() {
            if index > 0 {
                self.write_after_break(" | ");
                self.name(name);
            }
            self.write(" ");
            let body = self.head_of(clause, level::ATOM);
            self.write(" =");
            self.body_of_clause(&body, true);
        }
    }

    /// `case t of p → u | …`. Several subjects make a tuple, less those that every clause only names.
    pub(super) fn case_of(&mut self, matched: &Term) {
        let matched = (0..matched[0].children().len()).rev().fold(matched.clone(), without_named_column);
        let as_one = |row: &Term| {
            let pair =
                |rest, item| Term::written(Op::Pair, [item, rest].into_iter().collect(), row.span(), Style::Continued);
            Term::new(Op::Seq, row.children().iter().cloned().rev().reduce(pair))
        };
        self.block(0, |printer| {
            printer.write("case ");
            printer.term(&as_one(&matched[0])[0], level::OPEN, false);
            printer.write(" of");
            let clauses = &matched.children()[1..];
            for (index, clause) in clauses.iter().enumerate() {
                printer.write_after_break(if index == 0 { " " } else { " | " });
                let body = printer.head_of(&clause.with_child(0, as_one(&clause[0])), level::OPEN);
                printer.write(" →");
                printer.body_of_clause(&body, index + 1 == clauses.len());
            }
        });
    }

    /// A `case` at the end of a body would take the arms that follow for its own.
    fn body_of_clause(&mut self, body: &Term, is_last: bool) {
        let mut ends = std::iter::successors(Some(body), |term| {
            term.children().last().filter(|_| !matches!(term.op(), Op::Pair | Op::Record))
        });
        let needs_brackets = !is_last && ends.any(|term| *term.op() == Op::Match);
        self.flowing_right(|printer| {
            printer.write(" ");
            printer.bracketed(needs_brackets, |printer| printer.whole(body));
        });
    }

    /// Prints the patterns of a clause, with the names that its binders have now, and gives its body.
    fn head_of(&mut self, clause: &Term, level: u8) -> Term {
        let (mut names, mut body) = (FxHashMap::default(), clause[1].clone());
        for hole in holes(&clause[0]) {
            let binder = self.without_capture(&body);
            names.extend(binder.name().map(|name| (hole.address(), name)));
            body = binder[0].clone();
        }
        let patterns =
            clause[0].rewrite(&mut |part| names.get(&part.address()).map(|name| Term::leaf(Op::Label(*name))));
        for (index, pattern) in patterns.children().iter().enumerate() {
            self.write(if index > 0 { " " } else { "" });
            self.term(pattern, level, false);
        }
        body
    }
}

/// The match without a column in which every clause has a variable, unless that is its last.
fn without_named_column(matched: Term, column: usize) -> Term {
    let clauses = &matched.children()[1..];
    if matched[0].children().len() == 1 || !clauses.iter().all(|clause| matches!(clause[0][column].op(), Op::Label(_)))
    {
        return matched;
    }
    let without = |row: &Term| {
        Term::new(
            Op::Seq,
            row.children().iter().enumerate().filter(|(at, _)| *at != column).map(|(_, part)| part.clone()),
        )
    };
    let shorter = |clause: &Term| {
        // The other variables are bound outside this one, where they must not capture the subject.
        let position = clause[0].children()[..column].iter().map(|pattern| holes(pattern).len()).sum();
        let placeholder = Symbol::new("subject@");
        let scope = opened(&clause[1], position, placeholder).substitute(placeholder, &matched[0][column]);
        clause.with_children([without(&clause[0]), scope])
    };
    matched.with_children([without(&matched[0])].into_iter().chain(clauses.iter().map(shorter)))
}

/// Without the binder at this depth, whose variable becomes `name`.
fn opened(scope: &Term, depth: usize, name: Symbol) -> Term {
    match depth {
        0 => scope.rename_binder(name)[0].clone(),
        _ => scope.map_children(|inner| opened(inner, depth - 1, name)),
    }
}
