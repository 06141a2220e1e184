//! LaTeX as a tree of groups, with the document's own simple macros expanded. Nothing else is run, and no file is opened.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// How many tokens all the macros of a document may give, and how deep its groups may lie.
const MOST_EXPANDED: usize = 2_000_000;
const DEEPEST: usize = 400;
/// One use of a macro in the document may give this many.
const MOST_AT_ONCE: usize = 200_000;
const VERBATIM: [&str; 5] = ["verbatim", "Verbatim", "lstlisting", "minted", "alltt"];

#[derive(Clone, PartialEq)]
pub enum Kind {
    Character(char),
    Command(Rc<str>),
    Group(Vec<Node>),
    /// `\begin{name}`, or with `false` its `\end`.
    Environment(Rc<str>, bool),
    Verbatim,
    /// Where a macro or the nesting went past its limit.
    TooMuch,
}

#[derive(Clone, PartialEq)]
pub struct Node {
    pub kind: Kind,
    /// What a macro's own text gives stands where the macro is used.
    pub bytes: Range<usize>,
}

struct Macro {
    parameters: usize,
    /// That of the first parameter, if it is optional.
    default: Option<Vec<Node>>,
    body: Vec<Node>,
}

/// The tokens that are still to be read, the next one last. Here a brace is a character.
struct Input {
    pending: Vec<Node>,
    macros: FxHashMap<Rc<str>, Rc<Macro>>,
    expanded: usize,
}

impl Node {
    pub fn is(&self, character: char) -> bool {
        self.kind == Kind::Character(character)
    }

    pub fn command(&self) -> Option<&str> {
        if let Kind::Command(name) = &self.kind { Some(name) } else { None }
    }

    pub fn is_space(&self) -> bool {
        matches!(self.kind, Kind::Character(own) if own.is_whitespace())
    }
}

/// `is_ours` are the commands that the reader knows, which keep their meaning.
pub fn nodes(text: &str, has_comments: bool, is_ours: fn(&str) -> bool) -> Vec<Node> {
    let mut input = Input { pending: tokens(text, has_comments), macros: FxHashMap::default(), expanded: 0 };
    input.pending.reverse();
    let (mut open, mut here) = (Vec::<(usize, Vec<Node>)>::new(), Vec::new());
    let (mut too_deep, mut last_use) = (0, (0, 0));
    while let Some(node) = input.pending.pop() {
        let own = node.command().filter(|name| !is_ours(name)).and_then(|name| input.macros.get(name)).cloned();
        match node.command() {
            Some(
                "newcommand"
                | "renewcommand"
                | "providecommand"
                | "DeclareRobustCommand"
                | "DeclareMathOperator"
                | "def"
                | "let"
                | "NewDocumentCommand",
            ) => {
                input.define(node.command().unwrap_or_default());
            }
            Some("newenvironment" | "renewenvironment") => input.skip_environment(),
            _ if let Some(own) = own => {
                last_use = if node.bytes.start > last_use.0 { (node.bytes.start, input.expanded) } else { last_use };
                if input.expanded > MOST_EXPANDED.min(last_use.1 + MOST_AT_ONCE) {
                    here.push(Node { kind: Kind::TooMuch, ..node });
                } else {
                    input.expand(&own, node.bytes);
                }
            }
            _ if node.is('{') && open.len() == DEEPEST => {
                too_deep += 1;
                here.push(Node { kind: Kind::TooMuch, ..node });
            }
            _ if node.is('{') => open.push((node.bytes.start, std::mem::take(&mut here))),
            _ if node.is('}') && too_deep > 0 => too_deep -= 1,
            _ if node.is('}') => {
                if let Some((start, outer)) = open.pop() {
                    let inner = std::mem::replace(&mut here, outer);
                    here.push(Node { kind: Kind::Group(inner), bytes: start..node.bytes.end.max(start) });
                }
            }
            _ => here.push(node),
        }
    }
    // A group that is never closed costs only its brace.
    open.into_iter().flat_map(|(_, outer)| outer).chain(here).collect()
}

fn tokens(text: &str, has_comments: bool) -> Vec<Node> {
    let (mut all, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let after = &text[at + first.len_utf8()..];
        if first != '\\' && !(first == '%' && has_comments) {
            all.push(Node { kind: Kind::Character(first), bytes: at..at + first.len_utf8() });
            at += first.len_utf8();
            continue;
        }
        let letters = after.len() - after.trim_start_matches(|next: char| next.is_ascii_alphabetic()).len();
        let name = &after[..if letters > 0 { letters } else { after.chars().next().map_or(0, char::len_utf8) }];
        let environment = after[name.len()..]
            .trim_start_matches(' ')
            .strip_prefix('{')
            .and_then(|rest| Some(&rest[..rest.bytes().take(40).position(|byte| byte == b'}')?]));
        let (kind, length) = match (first, environment) {
            ('%', _) => {
                at += after.find('\n').map_or(after.len(), |end| end + 1) + 1;
                continue;
            }
            (_, Some(own)) if name == "begin" || name == "end" => {
                let length = 2 + after.find('}').unwrap_or(0);
                if name == "begin" && VERBATIM.contains(&own) {
                    let start = at + length + text[at + length..].find('\n').unwrap_or(0);
                    at = text[start..].find("\\end{").map_or(text.len(), |end| start + end);
                    all.push(Node { kind: Kind::Verbatim, bytes: start..at });
                    continue;
                }
                (Kind::Environment(own.trim_end_matches('*').into(), name == "begin"), length)
            }
            _ => (Kind::Command(name.into()), 1 + name.len()),
        };
        all.push(Node { kind, bytes: at..at + length });
        at += length;
    }
    all
}

impl Input {
    fn skip_spaces(&mut self) {
        while self.pending.pop_if(|node| node.is_space()).is_some() {}
    }

    /// Up to the closing character that no braces hide.
    fn until(&mut self, close: char) -> Vec<Node> {
        let (mut taken, mut depth) = (Vec::new(), 0i64);
        while let Some(node) = self.pending.pop().filter(|node| depth > 0 || !node.is(close)) {
            depth += i64::from(node.is('{')) - i64::from(node.is('}'));
            taken.push(node);
        }
        taken
    }

    fn argument(&mut self) -> Vec<Node> {
        self.skip_spaces();
        match self.pending.pop_if(|node| !node.is('}')) {
            Some(node) if node.is('{') => self.until('}'),
            other => other.into_iter().collect(),
        }
    }

    fn option(&mut self) -> Option<Vec<Node>> {
        self.skip_spaces();
        self.pending.pop_if(|node| node.is('[')).map(|_| self.until(']'))
    }

    fn skip_environment(&mut self) {
        let _ = (self.argument(), self.option(), self.option(), self.argument(), self.argument());
    }

    fn define(&mut self, how: &str) {
        self.pending.pop_if(|node| node.is('*'));
        let name = self.argument().iter().find_map(|node| node.command().map(Rc::from));
        let count = |nodes: Vec<Node>, mark| nodes.iter().filter(|node| node.is(mark)).count();
        let (parameters, default) = match how {
            "def" => {
                let length = self.pending.iter().rev().take(40).take_while(|node| !node.is('{')).count();
                (count(self.pending.split_off(self.pending.len() - length), '#'), None)
            }
            "NewDocumentCommand" => (count(self.argument(), 'm'), None),
            "let" => (self.pending.pop_if(|node| node.is('=')).map_or(0, |_| 0), None),
            _ => {
                let digit = |node: &Node| if let Kind::Character(own) = node.kind { own.to_digit(10) } else { None };
                (self.option().and_then(|own| own.iter().find_map(digit)).unwrap_or(0) as usize, self.option())
            }
        };
        let body = self.argument();
        let same = body
            .first()
            .and_then(Node::command)
            .filter(|_| how == "let")
            .and_then(|other| self.macros.get(other))
            .cloned();
        self.macros
            .extend(name.map(|name| (name, same.unwrap_or_else(|| Rc::new(Macro { parameters, default, body })))));
    }

    fn expand(&mut self, own: &Macro, bytes: Range<usize>) {
        let optional = own.default.as_ref().map(|default| {
            self.option()
                .unwrap_or_else(|| default.iter().map(|node| Node { bytes: bytes.clone(), ..node.clone() }).collect())
        });
        let mut arguments = Vec::from_iter(optional);
        while arguments.len() < own.parameters {
            arguments.push(self.argument());
        }
        let (mut given, mut body) = (Vec::new(), own.body.iter());
        while let Some(node) = body.next().filter(|_| given.len() <= MOST_AT_ONCE) {
            match node.is('#').then(|| body.next()).flatten().map(|next| &next.kind) {
                Some(Kind::Character(digit @ '1'..='9')) => {
                    given.extend(arguments.get(*digit as usize - '1' as usize).into_iter().flatten().cloned())
                }
                _ => given.push(Node { kind: node.kind.clone(), bytes: bytes.clone() }),
            }
        }
        self.expanded += given.len() + 1;
        self.pending.extend(given.into_iter().rev());
    }
}
