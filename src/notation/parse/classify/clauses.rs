//! Finds the shape of definitions and matches: which heads are patterns, what each `|` and `also` belongs to, and
//! what a `where` is about. The grammar could not tell these without backtracking.

use rustc_hash::FxHashSet;

use super::{Mark, Terminal};
use crate::notation::Parser;

/// A phrase that has started and not yet ended.
struct Open<'a> {
    phrase: Phrase<'a>,
    /// Where the term starts that a `where` would be about.
    body: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Phrase<'a> {
    /// Or the whole message.
    Bracket,
    /// Up to its `in`.
    Local,
    Case {
        keyword: usize,
        first_arm: Option<usize>,
        /// The pattern of the latest arm.
        arm: usize,
    },
    /// `under` is its `where`, if it has one.
    Definition { name: &'a str, head: usize, under: Option<usize> },
}

struct Scan<'a> {
    parser: &'a Parser<'a>,
    terminals: &'a mut [Terminal],
    open: Vec<Open<'a>>,
    marks: Vec<Mark>,
    /// The heads that are marked as patterns.
    marked: FxHashSet<usize>,
    /// The names that the message has defined so far, and the parameters of the latest `define` and all inside it.
    defined: FxHashSet<&'a str>,
    parameters: FxHashSet<&'a str>,
}

/// The parameters of a function, as far as they look like patterns.
#[derive(Default)]
struct Head {
    /// The terminal after them.
    end: usize,
    /// Whether they are more than names, each perhaps with a type.
    has_patterns: bool,
}

pub fn mark<'a>(parser: &'a Parser<'a>, terminals: &'a mut [Terminal]) -> Vec<Mark> {
    let (marks, marked, defined, parameters) = Default::default();
    let open = vec![Open { phrase: Phrase::Bracket, body: 0 }];
    let mut scan = Scan { parser, terminals, open, marks, marked, defined, parameters };
    (0..scan.terminals.len()).for_each(|at| scan.terminal(at));
    scan.marks
}

impl<'a> Scan<'a> {
    fn terminal(&mut self, at: usize) {
        if matches!(self.kind(at), "name" | "(") {
            self.perhaps_next_definition(at);
        }
        match self.kind(at) {
            _ if self.terminals[at].opens() => self.enter(Phrase::Bracket, at + 1),
            _ if self.terminals[at].closes() => self.leave(Phrase::Bracket),
            "," | "⊢" | "←" | ";" => self.restart(at + 1),
            "=" if self.is_after_label(at) => self.restart(at + 1),
            "define" => {
                self.restart(at);
                self.parameters.clear();
                self.definition(at + 1, None);
            }
            "local" => {
                self.enter(Phrase::Local, at);
                self.definition(at + 1, None);
            }
            "in" => self.leave(Phrase::Local),
            "also" => self.also(at),
            "where" => {
                self.leave_cases(at);
                self.marks.extend(self.open.last().map(|open| (open.body, "body")));
                self.definition(at + 1, Some(at));
            }
            "λ" => {
                let head = self.head(at + 1);
                if head.has_patterns && matches!(self.kind(head.end), "." | "→") {
                    self.marks.push((at + 1, "patterns"));
                }
                self.note_parameters(at + 1, head.end);
            }
            "case" => self.enter(Phrase::Case { keyword: at, first_arm: None, arm: at }, at),
            "of" => self.of(at),
            "|" => self.bar(at),
            "→" | "⇒" => self.arrow(at),
            _ => {}
        }
    }

    fn kind(&self, at: usize) -> &'static str {
        self.terminals.get(at).map_or("", |terminal| terminal.kind)
    }

    fn text(&self, at: usize) -> &'a str {
        self.terminals.get(at).map_or("", |terminal| self.parser.source.slice(terminal.span))
    }

    /// The column of a terminal that starts its line.
    fn indent(&self, at: usize) -> Option<usize> {
        let (source, span) = (self.parser.source, self.terminals.get(at)?.span);
        let is_first = at == 0 || source.line(self.terminals[at - 1].span) < source.line(span);
        is_first.then(|| self.column(at))
    }

    fn column(&self, at: usize) -> usize {
        const FARTHEST: usize = 1_000;
        let source = self.parser.source;
        let before = self.terminals.get(at).map_or("", |terminal| &source.text[..source.range(terminal.span).start]);
        before.chars().rev().take(FARTHEST).take_while(|letter| *letter != '\n').count()
    }

    fn is_after_label(&self, at: usize) -> bool {
        at >= 2
            && self.open.last().is_some_and(|open| open.phrase == Phrase::Bracket && open.body == at - 1)
            && self.kind(at - 2) == "{"
    }

    fn enter(&mut self, phrase: Phrase<'a>, body: usize) {
        self.open.push(Open { phrase, body });
    }

    /// Ends the latest such phrase, and all inside it.
    fn leave(&mut self, phrase: Phrase) {
        let found = self.open.iter().rposition(|open| open.phrase == phrase || open.phrase == Phrase::Bracket);
        if let Some(index) = found.filter(|index| *index > 0 && self.open[*index].phrase == phrase) {
            self.open.truncate(index);
        }
    }

    /// Ends all that is inside the latest bracket, where a new term starts at `body`.
    fn restart(&mut self, body: usize) {
        while self.open.pop_if(|open| open.phrase != Phrase::Bracket).is_some() {}
        self.open.last_mut().into_iter().for_each(|bracket| bracket.body = body);
    }

    /// A `where` belongs to an arm if that starts a line, and the `where` stands further right than its pattern.
    fn leave_cases(&mut self, keyword: usize) {
        while let Some(Phrase::Case { first_arm, arm, .. }) = self.open.last().map(|open| open.phrase) {
            let starts_line = self.indent(arm - usize::from(arm > 0 && self.kind(arm - 1) == "|")).is_some();
            if first_arm.is_some() && starts_line && self.column(keyword) > self.column(arm) {
                return;
            }
            self.open.pop();
        }
    }

    /// The cases and definitions that a `|` here could belong to, the innermost first, each with its place.
    fn within_reach(&self) -> impl Iterator<Item = (usize, Phrase<'a>)> {
        let phrases = self.open.iter().map(|open| open.phrase).enumerate().rev();
        phrases.take_while(|(_, phrase)| matches!(phrase, Phrase::Case { .. } | Phrase::Definition { .. }))
    }

    /// Ends the phrases inside the one at `index`, before the terminal at `at`.
    fn end_inside(&mut self, index: usize, at: usize) {
        for open in self.open.drain(index + 1..).rev() {
            self.marks.extend(match open.phrase {
                Phrase::Case { first_arm: Some(_), .. } => Some((at, "end-match")),
                Phrase::Definition { under: Some(_), .. } => Some((at, "end-where")),
                _ => None,
            });
        }
    }

    /// The first arrow of an arm comes before its body.
    fn arrow(&mut self, at: usize) {
        if let Some(Open { phrase: Phrase::Case { first_arm: Some(_), arm, .. }, body }) = self.open.last_mut()
            && *body < *arm
        {
            *body = at + 1;
        }
    }

    fn definition(&mut self, name: usize, under: Option<usize>) {
        if self.kind(name) == "(" {
            let end = self.head(name).end;
            self.note_parameters(name, end);
            return self.enter(Phrase::Definition { name: "", head: name + 1, under }, end + 1);
        }
        let head = self.head(name + 1);
        let has_sign = matches!(self.kind(head.end), "=" | "≡");
        self.defined.insert(self.text(name));
        let is_patterns =
            has_sign && head.has_patterns && (under.is_some() || !self.may_be_comparison(name + 1, head.end));
        if is_patterns {
            self.mark_patterns(name + 1);
        }
        let takes_parameters = has_sign && (is_patterns || !head.has_patterns);
        if takes_parameters {
            self.note_parameters(name + 1, head.end);
        }
        let phrase = Phrase::Definition { name: self.text(name), head: name + 1, under };
        self.enter(phrase, if takes_parameters { head.end + 1 } else { name + 1 });
    }

    fn mark_patterns(&mut self, head: usize) {
        if self.marked.insert(head) {
            self.marks.push((head, "patterns"));
        }
    }

    fn note_parameters(&mut self, start: usize, end: usize) {
        let names: Vec<&str> = (start..end).filter(|at| self.kind(*at) == "name").map(|at| self.text(at)).collect();
        self.parameters.extend(names);
    }

    fn head(&self, start: usize) -> Head {
        let (mut head, mut depth, mut type_depth) = (Head { end: start, has_patterns: false }, 0, None);
        while let Some(terminal) = self.terminals.get(head.end) {
            let is_plain_bracket = self.kind(head.end + 1) == "name" && matches!(self.kind(head.end + 2), ")" | ":");
            match terminal.kind {
                _ if terminal.closes() && depth == 0 => break,
                _ if terminal.closes() => (depth, type_depth) = (depth - 1, type_depth.filter(|own| *own < depth)),
                "λ" | "define" | "local" | "where" | "also" => break,
                _ if type_depth.is_some() => depth += usize::from(terminal.opens()),
                ":" if depth > 0 => type_depth = Some(depth),
                "name" | "U" => {}
                "(" | "[" => {
                    (depth, head.has_patterns) =
                        (depth + 1, head.has_patterns || terminal.kind == "[" || !is_plain_bracket)
                }
                "number" | "string" => head.has_patterns = true,
                "literal" if self.text(head.end) != "fail" => head.has_patterns = true,
                "," | "::" | "sign" | "unary" if depth > 0 => {}
                _ => break,
            }
            head.end += 1;
        }
        if depth > 0 { Head { end: start, has_patterns: false } } else { head }
    }

    /// `define f 0 = 1` names the comparison `0 = 1`, since a definition needs no `=`. So does any lone clause whose
    /// head could be a number that is compared.
    fn may_be_comparison(&self, start: usize, end: usize) -> bool {
        let is_known = |at: usize| {
            let (name, globals) = (self.text(at), self.parser.globals);
            let constant = globals.and_then(|globals| globals.find_constant(name.into()));
            self.parameters.contains(name)
                || self.defined.contains(name)
                || constant.is_some_and(|constant| {
                    constant.constructor.is_none()
                        && globals.is_some_and(|globals| globals.has_own_constant(constant.id.name))
                })
        };
        let is_old_notation = |at: usize| match self.kind(at) {
            "name" | "U" => is_known(at),
            kind => !matches!(kind, "string" | "::"),
        };
        let first = (start..end).find(|at| self.kind(*at) != "(").unwrap_or(start);
        let is_tuple = first > start && (start..end).any(|at| self.kind(at) == ",");
        let could_be_number = match self.kind(first) {
            "number" | "sign" => (start..end).filter(|at| !matches!(self.kind(*at), "(" | ")" | "sign")).count() == 1,
            "name" => !is_tuple || self.kind(first + 1) != ",",
            "unary" => matches!(self.text(first), "fst" | "snd"),
            _ => false,
        };
        could_be_number && (start..end).all(is_old_notation)
    }

    /// An `also` that starts a line further left than a `where` belongs to the definition that has the `where`.
    fn also(&mut self, at: usize) {
        let indent = self.indent(at).unwrap_or(usize::MAX);
        let owner = self.within_reach().find_map(|(index, phrase)| match phrase {
            Phrase::Definition { under, .. } if under.is_none_or(|keyword| self.column(keyword) <= indent) => {
                Some((index, under))
            }
            _ => None,
        });
        let Some((index, under)) = owner else { return };
        self.end_inside(index, at);
        self.open.pop();
        if self.kind(at + 1) != "define" {
            self.definition(at + 1, under);
        }
    }

    /// Under a `where`, a line that starts below the name of a definition is the next one, or its next clause.
    fn perhaps_next_definition(&mut self, at: usize) {
        let Some(indent) = self.indent(at).filter(|_| at > 0 && self.terminals[at - 1].ends_operand()) else { return };
        let above = self.within_reach().find_map(|(index, phrase)| match phrase {
            Phrase::Definition { name, head, under: Some(keyword) } if self.column(head - 1) == indent => {
                Some((index, name, keyword))
            }
            _ => None,
        });
        let Some((index, name, keyword)) = above else { return };
        if name == self.text(at) {
            self.next_clause(index, at, at);
            return self.marks.push((at, "clause|"));
        }
        self.end_inside(index, at);
        self.open.pop();
        self.marks.push((at, "also"));
        self.definition(at, Some(keyword));
    }

    /// The clause of the definition at `index` whose name is at `name`, and which starts at `start`.
    fn next_clause(&mut self, index: usize, start: usize, name: usize) {
        self.end_inside(index, start);
        let end = self.head(name + 1).end;
        self.note_parameters(name + 1, end);
        self.open[index].body = end + 1;
        if let Phrase::Definition { head, .. } = self.open[index].phrase {
            self.mark_patterns(head);
        }
    }

    fn of(&mut self, at: usize) {
        let waiting = self.within_reach().find(|(_, phrase)| matches!(phrase, Phrase::Case { first_arm: None, .. }));
        let Some((index, Phrase::Case { keyword, .. })) = waiting else { return self.terminals[at].kind = "name" };
        self.open.truncate(index + 1);
        self.open[index].phrase =
            Phrase::Case { keyword, first_arm: Some(at + 1), arm: at + 1 + usize::from(self.kind(at + 1) == "|") };
        self.terminals[keyword].kind = "match";
    }

    fn bar(&mut self, at: usize) {
        let is_clause = self.kind(at + 1) == "name" && matches!(self.kind(self.head(at + 2).end), "=" | "≡");
        let definitions = || self.within_reach().filter(|(_, phrase)| matches!(phrase, Phrase::Definition { .. }));
        let is_named = |(_, phrase): &(usize, Phrase)| matches!(phrase, Phrase::Definition { name, .. } if *name == self.text(at + 1));
        let definition = definitions().find(is_named).or(definitions().next()).filter(|_| is_clause);
        if let Some((index, _)) = definition {
            self.terminals[at].kind = "clause|";
            return self.next_clause(index, at, at + 1);
        }
        // An arm belongs to the innermost `case`, unless it starts a line in step with the arms of an outer one.
        let is_in_step = |(_, phrase): &(usize, Phrase)| match *phrase {
            Phrase::Case { first_arm: Some(arm), .. } => {
                let pattern = arm + usize::from(self.kind(arm) == "|");
                self.column(pattern) == self.column(at + 1)
            }
            _ => false,
        };
        let aligned = self.indent(at).and_then(|_| self.within_reach().find(is_in_step));
        let innermost = || self.within_reach().find(|(_, phrase)| matches!(phrase, Phrase::Case { .. }));
        if let Some((index, Phrase::Case { keyword, first_arm, .. })) = aligned.or_else(innermost) {
            self.end_inside(index, at);
            self.open[index].phrase = Phrase::Case { keyword, first_arm, arm: at + 1 };
        }
    }
}
