//! The curryst trees and the formulas of a Typst document. Its `#let`s are followed, and nothing else is run.

use std::ops::Range;
use std::rc::Rc;

use codex::{Def, ModifierSet};
use typst_syntax::{LinkedNode, SyntaxKind, ast};

use super::latex::{script, would_join};
use super::typeset::{Piece, Row, Tree};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::base::source::Source;

/// How many nodes may be visited and bytes be made, beyond so many for each byte of the document.
const WORK: usize = 2_000_000;
const WORK_PER_BYTE: usize = 100;
const DEEPEST_CALL: usize = 64;
/// From this version on, curryst takes the conclusion last.
const CONCLUSION_LAST: [u32; 2] = [0, 6];
/// The names that Typst has dropped.
const FORMER_NAMES: [(&str, &str); 7] = [
    ("angle.l", "⟨"),
    ("angle.r", "⟩"),
    ("bracket.l.double", "⟦"),
    ("bracket.r.double", "⟧"),
    ("plus.circle", "⊕"),
    ("times.circle", "⊗"),
    ("sect", "∩"),
];
const SPACES: [&str; 6] = ["space", "thin", "med", "thick", "quad", "wide"];
/// They show their last argument in another font, size or colour.
const STYLES: [&str; 22] = [
    "text",
    "upright",
    "italic",
    "bold",
    "sans",
    "mono",
    "serif",
    "cal",
    "op",
    "lr",
    "mid",
    "smallcaps",
    "strong",
    "emph",
    "box",
    "scripts",
    "limits",
    "display",
    "inline",
    "underline",
    "highlight",
    "class",
];

#[derive(Clone)]
enum Value<'a> {
    Text(String, Range<usize>),
    Tree(Result<Tree>),
    Many(Vec<Value<'a>>),
    /// With the arguments that `with` has given. One that the document does not define has only its name.
    Function(Rc<str>, Option<LinkedNode<'a>>, Arguments<'a>),
}

#[derive(Clone, Default)]
struct Arguments<'a> {
    positional: Vec<Value<'a>>,
    named: Vec<(String, Value<'a>)>,
}

struct Reader<'a> {
    source: &'a Source,
    /// The latest last.
    bindings: Vec<(String, Value<'a>)>,
    pieces: Vec<Piece>,
    takes_conclusion_last: bool,
    work: usize,
    calls: usize,
    /// How many `#let`s and arguments stand around, within which a formula is not shown.
    hidden: usize,
}

pub fn pieces(source: &Source) -> Vec<Piece> {
    // The parser recurses, though only so far.
    let root = stacker::maybe_grow(16 << 20, 16 << 20, || typst_syntax::parse(&source.text));
    let version = source
        .text
        .split("curryst:")
        .nth(1)
        .map(|rest| rest.split('.').take(2).filter_map(|part| part.parse().ok()).collect::<Vec<u32>>());
    let takes_conclusion_last = version.is_some_and(|own| own[..] >= CONCLUSION_LAST[..]);
    let work = WORK + WORK_PER_BYTE * source.text.len();
    let mut reader =
        Reader { source, bindings: Vec::new(), pieces: Vec::new(), takes_conclusion_last, work, calls: 0, hidden: 0 };
    for node in LinkedNode::new(&root).children() {
        let before = reader.pieces.len();
        let outcome = reader.value(&node).and_then(|_| match node.diagnosis().errors && reader.pieces.len() > before {
            true => Err(Error::syntax("Typst would not read this: a bracket or a `$` is not closed")),
            false => Ok(()),
        });
        if let Err(error) = outcome {
            reader.pieces.truncate(before);
            reader.pieces.push(Piece::Tree(Err(error.at(source.span(node.offset(), node.offset() + 1)))));
            (reader.calls, reader.hidden) = (0, 0);
        }
        if reader.work == 0 {
            break;
        }
    }
    reader.pieces
}

fn parts<'a>(node: &LinkedNode<'a>) -> impl Iterator<Item = LinkedNode<'a>> + use<'a> {
    node.children().filter(|child| {
        child.is::<ast::Expr>() && !child.kind().is_trivia()
            || matches!(child.kind(), SyntaxKind::Named | SyntaxKind::Spread)
    })
}

/// The sign that Typst calls so, such as `arrow.r`.
fn symbol(path: &str) -> Option<&'static str> {
    if let Some((_, sign)) = FORMER_NAMES.iter().find(|(name, _)| *name == path.trim_start_matches("sym.")) {
        return Some(sign);
    }
    let (name, modifiers) =
        path.trim_start_matches("sym.").split_once('.').unwrap_or((path.trim_start_matches("sym."), ""));
    let Def::Symbol(symbol) = codex::SYM.get(name)?.def else { return None };
    symbol.get(ModifierSet::from_raw_dotted(modifiers)).map(|(sign, _)| sign)
}

impl<'a> Value<'a> {
    fn text(&self) -> String {
        match self {
            Value::Text(text, _) => text.clone(),
            Value::Many(all) => all.iter().map(Value::text).collect::<Vec<_>>().join(", "),
            Value::Function(name, ..) => name.to_string(),
            Value::Tree(_) => String::new(),
        }
    }

    fn size(&self) -> usize {
        1 + match self {
            Value::Text(text, _) => text.len(),
            Value::Tree(tree) => tree.as_ref().map_or(0, Tree::size),
            Value::Many(all) => deep(|| all.iter().map(Value::size).sum()),
            Value::Function(_, _, given) => {
                deep(|| given.positional.iter().chain(given.named.iter().map(|(_, own)| own)).map(Value::size).sum())
            }
        }
    }
}

impl<'a> Reader<'a> {
    fn value(&mut self, node: &LinkedNode<'a>) -> Result<Value<'a>> {
        let value = deep(|| self.evaluate(node))?;
        self.work = self.work.saturating_sub(value.size());
        if self.work == 0 || self.calls > DEEPEST_CALL {
            return Err(Error::limit("the definitions of this document expand too far"));
        }
        Ok(value)
    }

    fn unshown(&mut self, node: &LinkedNode<'a>) -> Result<Value<'a>> {
        self.hidden += 1;
        let value = self.value(node)?;
        self.hidden -= 1;
        Ok(value)
    }

    fn evaluate(&mut self, node: &LinkedNode<'a>) -> Result<Value<'a>> {
        use SyntaxKind::*;
        let (written, text) =
            (&self.source.text[node.range()], |own: &str| Ok(Value::Text(own.to_owned(), node.range())));
        match node.kind() {
            Str => text(&node.cast::<ast::Str>().map(ast::Str::get).unwrap_or_default()),
            Escape => text(&written[1..]),
            MathShorthand => text(&node.cast::<ast::MathShorthand>().map_or(' ', ast::MathShorthand::get).to_string()),
            Linebreak => text("\n"),
            Space | Parbreak => text(" "),
            Raw => {
                let inside = written.trim_matches('`');
                let start = node.offset() + (written.len() - inside.len()) / 2;
                self.pieces.extend(
                    inside
                        .find('\n')
                        .filter(|_| self.hidden == 0)
                        .map(|first| Piece::Verbatim(start + first..start + inside.len())),
                );
                text(inside)
            }
            Hash | Dollar | Star | Underscore | LineComment | BlockComment | MathAlignPoint | SetRule | ShowRule
            | ModuleImport | ModuleInclude | Label => text(""),
            LeftBracket | RightBracket | LeftBrace | RightBrace
                if matches!(node.parent_kind(), Some(ContentBlock | CodeBlock)) =>
            {
                text("")
            }
            Ident | MathIdent | FieldAccess | MathFieldAccess => Ok(self.named(written, node.range())),
            Closure => Ok(Value::Function("".into(), Some(node.clone()), Arguments::default())),
            LetBinding => {
                if let (Some(first), Some(last)) = (parts(node).next(), parts(node).last()) {
                    let name = if first.kind() == Closure { parts(&first).next() } else { Some(first) };
                    let value = self.unshown(&last)?;
                    self.bindings.extend(name.map(|name| (self.source.text[name.range()].to_owned(), value)));
                }
                text("")
            }
            FuncCall | MathCall => self.call(node),
            Array => Ok(Value::Many(self.arguments(node)?.positional)),
            Parenthesized => parts(node).next().map_or(text(""), |inside| self.value(&inside)),
            MathAttach => self.attached(node),
            Equation if self.hidden == 0 => {
                let shown = self.pieces.len();
                let value = self.unshown(node)?;
                self.show_rows(node, shown)?;
                Ok(value)
            }
            _ if node.children().len() == 0 => text(written),
            _ => self.joined(node.children(), node.range()),
        }
    }

    fn show_rows(&mut self, equation: &LinkedNode<'a>, shown: usize) -> Result<()> {
        let Some(body) = parts(equation).next().filter(|_| self.pieces.len() == shown) else { return Ok(()) };
        let (all, mut rows) = (body.children().collect::<Vec<_>>(), Vec::new());
        self.hidden += 1;
        for row in all.split(|child| child.kind() == SyntaxKind::Linebreak) {
            let Some((first, last)) = row.iter().find(|child| child.kind() != SyntaxKind::Space).zip(row.last()) else {
                continue;
            };
            let bytes = first.offset()..last.range().end;
            rows.push((self.joined(row.iter().cloned(), bytes.clone())?.text(), bytes));
        }
        self.hidden -= 1;
        self.pieces.push(Piece::Formula(rows.into_iter().map(|(text, bytes)| Row::new(text, bytes)).collect()));
        Ok(())
    }

    /// The text of them all, unless one of them is more than text.
    fn joined(&mut self, nodes: impl Iterator<Item = LinkedNode<'a>>, bytes: Range<usize>) -> Result<Value<'a>> {
        let (mut text, mut other) = (String::new(), None);
        for node in nodes {
            match self.value(&node)? {
                tree @ Value::Tree(_) => other = Some(tree),
                value => {
                    let own = value.text();
                    text.extend(would_join(&text, &own).then_some(' '));
                    text += &own;
                }
            }
        }
        Ok(other.unwrap_or(Value::Text(text, bytes)))
    }

    fn attached(&mut self, node: &LinkedNode<'a>) -> Result<Value<'a>> {
        let (mut text, mut mark) = (String::new(), None);
        for child in node.children() {
            match child.kind() {
                SyntaxKind::Underscore => mark = Some('_'),
                SyntaxKind::Hat => mark = Some('^'),
                SyntaxKind::Space => {}
                _ => {
                    let own = self.value(&child)?.text();
                    let bare = own.strip_prefix('(').and_then(|own| own.strip_suffix(')')).unwrap_or(&own);
                    text += &mark.take().map_or(own.clone(), |mark| script(mark, bare.trim(), &text));
                }
            }
        }
        Ok(Value::Text(text, node.range()))
    }

    fn named(&self, path: &str, bytes: Range<usize>) -> Value<'a> {
        let name = path.strip_suffix(".with").or(path.strip_suffix(".pos")).unwrap_or(path);
        match (self.bindings.iter().rfind(|(own, _)| own == name), symbol(name)) {
            (Some((_, Value::Text(text, _))), _) => Value::Text(text.clone(), bytes),
            (Some((_, value)), _) => value.clone(),
            _ if SPACES.contains(&name.split('.').next().unwrap_or_default()) => {
                Value::Text(if name.len() == 4 { "  " } else { " " }.to_owned(), bytes)
            }
            (_, Some(sign)) => Value::Text(sign.to_owned(), bytes),
            _ => Value::Function(name.rsplit('.').next().unwrap_or_default().into(), None, Arguments::default()),
        }
    }

    fn arguments(&mut self, list: &LinkedNode<'a>) -> Result<Arguments<'a>> {
        let mut all = Arguments::default();
        for argument in parts(list) {
            let Some(inner) =
                parts(&argument).last().filter(|_| matches!(argument.kind(), SyntaxKind::Named | SyntaxKind::Spread))
            else {
                all.positional.push(self.value(&argument)?);
                continue;
            };
            match (self.value(&inner)?, self.source.text[argument.range()].split_once(':')) {
                (Value::Many(items), _) if argument.kind() == SyntaxKind::Spread => all.positional.extend(items),
                (value, name) => all.named.extend(name.map(|(name, _)| (name.trim().to_owned(), value))),
            }
        }
        Ok(all)
    }

    fn call(&mut self, node: &LinkedNode<'a>) -> Result<Value<'a>> {
        let (Some(head), Some(list)) = (node.children().next(), node.children().last()) else {
            return Ok(Value::Many(Vec::new()));
        };
        let (callee, is_math) = (self.value(&head)?, node.kind() == SyntaxKind::MathCall);
        let is_drawn = |name: &str| ["rule", "prooftree", "proof-tree"].contains(&name);
        let (name, closure, mut given) = match callee {
            Value::Function(name, closure, given)
                if !is_math
                    || closure.is_some()
                    || is_drawn(&name)
                    || STYLES.contains(&&*name)
                    || &*name == "attach"
                    || &*name == "h" =>
            {
                (name, closure, given)
            }
            many @ Value::Many(_) => return Ok(many),
            // `succ(x)` is only text.
            _ => return self.joined(node.children(), node.range()),
        };
        let hides = usize::from(closure.is_some() || is_drawn(&name));
        self.hidden += hides;
        let more = self.arguments(&list)?;
        self.hidden -= hides;
        given.positional.extend(more.positional);
        given.named.extend(more.named);
        let text = |own: String| Ok(Value::Text(own, node.range()));
        let named = |wanted: &[&str]| {
            given.named.iter().rfind(|(own, _)| wanted.contains(&&**own)).map(|(_, value)| value.text())
        };
        match (&*name, closure) {
            (_, closure) if self.source.text[head.range()].ends_with(".with") => {
                Ok(Value::Function(name, closure, given))
            }
            (_, Some(closure)) => self.apply(&closure, given),
            ("rule", _) => {
                let label = named(&["name"]).or(named(&["label"])).unwrap_or_default();
                Ok(Value::Tree(self.rule(given.positional, &label, node.range())))
            }
            ("prooftree" | "proof-tree", _) => {
                let trees = given
                    .positional
                    .into_iter()
                    .filter_map(|own| if let Value::Tree(tree) = own { Some(tree) } else { None });
                self.pieces.extend(trees.map(Piece::Tree));
                text(String::new())
            }
            ("attach", _) => {
                let base = given.positional.first().map(Value::text).unwrap_or_default();
                text(format!("{base}{}", script('_', named(&["t", "b", "tr", "br"]).unwrap_or_default().trim(), &base)))
            }
            ("h" | "v", _) => text(" ".to_owned()),
            _ => given.positional.pop().map_or(text(String::new()), Ok),
        }
    }

    fn rule(&self, mut parts: Vec<Value>, label: &str, bytes: Range<usize>) -> Result<Tree> {
        let place = self.source.span(bytes.start, bytes.end);
        let at = if self.takes_conclusion_last { parts.len().saturating_sub(1) } else { 0 };
        let Some(Value::Text(conclusion, own)) = (at < parts.len()).then(|| parts.remove(at)) else {
            let error = Error::syntax("this rule has no conclusion where curryst expects it").at(place);
            return Err(error.hint("it comes first up to curryst 0.5, and last from 0.6; the `#import` says which"));
        };
        let premise = |value: Value| match value {
            Value::Tree(tree) => tree,
            Value::Text(text, bytes) => Ok(Tree::leaf(&text, bytes)),
            _ => {
                Err(Error::syntax("a premise of this rule is not defined in this file, and no other is read").at(place))
            }
        };
        Tree::over(&conclusion, own, label, parts.into_iter().map(premise).collect::<Result<_>>()?)
            .map_err(|error| error.at(place))
    }

    fn apply(&mut self, closure: &LinkedNode<'a>, given: Arguments<'a>) -> Result<Value<'a>> {
        let (outside, mut positional) = (self.bindings.len(), given.positional.into_iter());
        let list = closure.children().find(|child| child.kind() == SyntaxKind::Params);
        let parameters: Vec<LinkedNode> = list.iter().flat_map(parts).collect();
        for (at, parameter) in parameters.iter().enumerate() {
            let name = self.source.text[parts(parameter).next().unwrap_or(parameter.clone()).range()].to_owned();
            let value = match (parameter.kind(), given.named.iter().rfind(|(own, _)| *own == name)) {
                (SyntaxKind::Named, Some((_, value))) => Some(value.clone()),
                (SyntaxKind::Named, None) => {
                    parts(parameter).last().map(|default| self.unshown(&default)).transpose()?
                }
                (SyntaxKind::Spread, _) => {
                    let later = parameters[at..].iter().filter(|own| own.kind() == SyntaxKind::Ident).count();
                    let count = positional.len().saturating_sub(later);
                    Some(Value::Many(positional.by_ref().take(count).collect()))
                }
                _ => positional.next(),
            };
            self.bindings.extend(value.map(|value| (name, value)));
        }
        self.calls += 1;
        let body = parts(closure).last().filter(|_| self.calls <= DEEPEST_CALL);
        let value = body
            .map_or(Err(Error::limit("the functions of this document call one another too deep")), |body| {
                self.unshown(&body)
            });
        self.calls -= 1;
        self.bindings.truncate(outside);
        value
    }
}
