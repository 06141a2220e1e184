//! The frame of a language file: its sections, and the rules that are drawn in it. `spec/language-files.md` describes it.

mod figures;
mod lower;
mod write;

use std::ops::Range;
use std::rc::Rc;

pub use figures::{Figure, Property};
pub use lower::family;
use pest::Parser;
use pest::iterators::Pair;
pub use write::{Added, as_language_file};

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::wording::did_you_mean;
use crate::notation::drawing::{bar_length, is_heading};
use crate::notation::grammar::{Declarations, JudgmentLine, RoleKind, SortBody, SortLine, WrittenRole};
use crate::notation::shape::Excerpt;
use crate::notation::starts_dashed_arrow;
use crate::notation::{Associates, Lexeme};

pub const EXTENSION: &str = "lang";
/// After a judgment that is taken on trust, and the name of the rule by which it is.
pub const UNCHECKED: &str = "unchecked";
const VERSION: &str = "1";
const MOST_BYTES: usize = 1 << 20;
const MOST_RULES: usize = 2_000;
const SECTIONS: [&str; 9] =
    ["shorthand", "strict", "extends", "syntax", "precedence", "judgment", "function", "property", "remove"];

#[derive(pest_derive::Parser)]
#[grammar = "rules/read/language/lines.pest"]
struct Lines;

pub struct LanguageFile {
    pub source: Rc<Source>,
    pub extends: Option<Excerpt>,
    pub declarations: Declarations,
    pub rules: Vec<Figure>,
    /// Those of all the functions, in order.
    pub equations: Vec<Excerpt>,
    pub properties: Vec<Property>,
    pub removed: Vec<Excerpt>,
    /// Whether a derivation must name its rules exactly, and have their premises in order.
    pub is_strict: bool,
}

#[derive(Clone, PartialEq)]
enum Section {
    Syntax,
    Precedence,
    Function,
    Shorthand,
    Property,
    Other,
}

struct Reader {
    file: LanguageFile,
    /// The whole file with spaces for its comments, so that every place stays where it is.
    text: Excerpt,
    section: Section,
    /// The lines since the last empty one that declare nothing.
    paragraph: Vec<Range<usize>>,
    /// The productions of the last sort, which the next line may continue.
    productions: Option<Range<usize>>,
}

/// Whether a source is a language file rather than a RON one, which starts with a bracket, an attribute or a name and
/// a bracket.
pub fn is_language_file(source: &Source) -> bool {
    let extension = source.path.as_ref().and_then(|path| path.extension()?.to_str());
    let first =
        source.text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or("");
    match extension {
        Some(EXTENSION) => true,
        Some("ron") => false,
        _ => {
            first.starts_with("--")
                || SECTIONS.iter().chain(&["version"]).any(|word| first.split(' ').next() == Some(word))
        }
    }
}

impl LanguageFile {
    pub fn read(source: &Rc<Source>) -> Result<LanguageFile> {
        if source.text.len() > MOST_BYTES {
            return Err(Error::limit("a language file may have at most 1 MiB").at(source.span(0, 0)));
        }
        let (declarations, rules, equations, properties, removed) = Default::default();
        let file = LanguageFile {
            source: source.clone(),
            extends: None,
            declarations,
            rules,
            equations,
            properties,
            removed,
            is_strict: false,
        };
        let text = Excerpt { text: without_comments(source)?, span: source.span(0, source.text.len()) };
        let mut reader = Reader { file, text, section: Section::Other, paragraph: Vec::new(), productions: None };
        let mut start = 0;
        for length in source.text.split('\n').map(str::len).chain([0]) {
            reader.line(start.min(source.text.len())..(start + length).min(source.text.len()))?;
            start += length + 1;
        }
        reader.end_productions();
        match reader.file.rules.get(MOST_RULES) {
            Some(extra) => Err(too_many_rules().at(extra.name.span)),
            None => Ok(reader.file),
        }
    }
}

fn too_many_rules() -> Error {
    Error::limit("a language file may have at most 2,000 rules")
}

impl Reader {
    fn line(&mut self, range: Range<usize>) -> Result<()> {
        let text = self.text.text[range.clone()].to_owned();
        let parsed = |rule| Lines::parse(rule, &text).ok().and_then(|mut pairs| pairs.next());
        let within = |pair: &Pair<Rule>| range.start + pair.as_span().start()..range.start + pair.as_span().end();
        let is_declaring = |section| self.section == section && self.paragraph.is_empty();
        let is_continued = self.productions.as_ref().is_some_and(|so_far| {
            let so_far = self.text.text[so_far.clone()].trim();
            so_far.is_empty() || so_far.ends_with('|') || parsed(Rule::more_productions).is_some()
        });
        if text.trim().is_empty() {
            // A comment between two premises does not end their rule.
            let is_comment = !self.file.source.text[range.clone()].trim().is_empty();
            return if is_comment && !range.is_empty() { Ok(()) } else { self.end_paragraph() };
        } else if let Some(heading) = parsed(Rule::heading) {
            let parts: Vec<Pair<Rule>> = heading.into_inner().collect();
            let rest = parts.iter().find(|part| part.as_rule() == Rule::rest).map_or(range.end..range.end, within);
            self.end_paragraph()?;
            return self.heading(self.text.part(within(&parts[0])), rest);
        } else if let Some(sort) = parsed(Rule::sort).filter(|sort| self.is_sort(sort, &text)) {
            self.end_paragraph()?;
            return self.sort(sort.into_inner().map(|part| (part.as_rule(), within(&part))).collect());
        } else if is_continued && is_declaring(Section::Syntax) {
            self.productions.iter_mut().for_each(|productions| productions.end = range.end);
            return Ok(());
        } else if let Some(fixity) = parsed(Rule::fixity).filter(|_| is_declaring(Section::Precedence)) {
            let parts: Vec<Pair<Rule>> = fixity.into_inner().collect();
            let sides = [("left", Associates::Left), ("right", Associates::Right)];
            let side = sides
                .iter()
                .find(|(word, _)| *word == parts[0].as_str())
                .map_or(Associates::Neither, |(_, side)| *side);
            self.file.declarations.precedence.push((side, self.text.part(within(&parts[1])).split(Lexeme::Bar)));
            return Ok(());
        }
        self.end_productions();
        self.paragraph.push(range);
        Ok(())
    }

    /// `e : τ` may also be a premise, over a bar.
    fn is_sort(&self, sort: &Pair<Rule>, line: &str) -> bool {
        let built_in = sort.clone().into_inner().find(|part| part.as_rule() == Rule::built_in);
        built_in.is_none_or(|name| {
            let is_known =
                ["name", "number", "natural", "boolean"].iter().any(|known| name.as_str().trim().ends_with(known));
            let is_among_sorts = line.starts_with(' ') && self.paragraph.is_empty() && name.as_str().trim().len() > 2;
            self.section == Section::Syntax
                && (is_known && self.paragraph.is_empty() || is_among_sorts && self.file.rules.is_empty())
        })
    }

    fn heading(&mut self, word: Excerpt, rest: Range<usize>) -> Result<()> {
        self.end_productions();
        let argument = self.text.part(rest.clone());
        let takes_none = matches!(word.text.as_str(), "syntax" | "precedence" | "shorthand" | "strict");
        if argument.text.is_empty() && !takes_none {
            return Err(Error::syntax(format!("`{}` needs more on its line", word.text)).at(word.span));
        }
        let file = &mut self.file;
        self.section = match word.text.as_str() {
            "syntax" => Section::Syntax,
            "precedence" => Section::Precedence,
            "function" => Section::Function,
            "shorthand" => Section::Shorthand,
            "property" => Section::Property,
            _ => Section::Other,
        };
        match word.text.as_str() {
            "version" if argument.text != VERSION => {
                let message = format!(
                    "this language file has format version {}; this program reads version {VERSION}",
                    argument.text
                );
                return Err(Error::syntax(message).at(argument.span));
            }
            "extends" if file.extends.is_some() || !file.declarations.sorts.is_empty() || !file.rules.is_empty() => {
                return Err(Error::syntax("`extends` comes first in a file, and only once").at(word.span));
            }
            "extends" => file.extends = Some(Excerpt { text: argument.text.trim_matches('"').to_owned(), ..argument }),
            "strict" => file.is_strict = true,
            "function" => file.declarations.functions.push(argument),
            "property" => {
                file.properties.push(Property { name: argument, assumptions: Vec::new(), alternatives: Vec::new() })
            }
            "remove" => file.removed.extend(argument.split(Lexeme::Comma)),
            "judgment" | "judgement" => file.declarations.judgments.push(judgment(argument)?),
            _ if takes_none && !argument.text.is_empty() => return self.line(rest),
            _ => {}
        }
        Ok(())
    }

    fn sort(&mut self, parts: Vec<(Rule, Range<usize>)>) -> Result<()> {
        self.end_productions();
        let roots: Vec<Excerpt> = parts
            .iter()
            .filter(|(rule, _)| *rule == Rule::root)
            .map(|(_, range)| self.text.part(range.clone()))
            .collect();
        if self.section != Section::Syntax {
            return Err(Error::syntax("a sort is declared under `syntax`")
                .at(roots[0].span)
                .hint("put a line `syntax` above it, in the first column"));
        }
        let (rule, range) = parts[roots.len()].clone();
        let body = if rule == Rule::built_in {
            SortBody::BuiltIn(self.text.part(range.clone()))
        } else {
            SortBody::Productions(Vec::new())
        };
        self.productions = Some(range).filter(|_| rule == Rule::productions);
        self.file.declarations.sorts.push(SortLine { roots, body, is_unordered: false });
        Ok(())
    }

    fn end_productions(&mut self) {
        let (Some(range), Some(line)) = (self.productions.take(), self.file.declarations.sorts.last_mut()) else {
            return;
        };
        let mut all = self.text.part(range);
        if let Some(front) = all.text.strip_suffix("unordered").filter(|front| front.ends_with(char::is_whitespace)) {
            (all, line.is_unordered) = (all.part(0..front.len()), true);
        }
        let mut productions = all.split(Lexeme::Bar);
        // A `|` may stand before the first production too.
        if productions.len() > 1 && productions[0].text.is_empty() {
            productions.remove(0);
        }
        line.body = SortBody::Productions(productions);
    }

    fn end_paragraph(&mut self) -> Result<()> {
        let lines = std::mem::take(&mut self.paragraph);
        let Some(first) = lines.first().map(|line| self.text.part(line.clone())) else { return Ok(()) };
        let drawing = figures::Drawing::new(&self.text, &lines);
        match self
            .file
            .properties
            .last_mut()
            .filter(|last| self.section == Section::Property && last.alternatives.is_empty())
        {
            Some(property) => drawing.fill(property)?,
            None if drawing.has_bar() => self.file.rules.extend(drawing.figures()?),
            None if self.section == Section::Function => {
                self.file.equations.extend(lines.into_iter().map(|line| self.text.part(line)))
            }
            None if self.section == Section::Shorthand => {
                for line in lines.into_iter().map(|line| self.text.part(line)) {
                    let at = line.text.find("  for ").ok_or_else(|| {
                        Error::syntax("expected a shorthand, two spaces, `for` and what it stands for")
                            .at(line.span)
                            .hint("for example `¬A   for   A → ⊥`")
                    })?;
                    self.file
                        .declarations
                        .shorthands
                        .push([line.part(0..at), line.part(at + "  for ".len()..line.text.len())]);
                }
            }
            None => return Err(self.stray(&first)),
        }
        Ok(())
    }

    /// The error for a paragraph that is neither declarations nor rules.
    fn stray(&self, line: &Excerpt) -> Error {
        let word = line.text.split([' ', ':']).next().unwrap_or_default();
        let (message, hint) = match (
            SECTIONS.contains(&word),
            did_you_mean(&word.to_lowercase(), SECTIONS),
            &self.section,
        ) {
            (true, ..) => (
                format!("expected `{word}` alone in the first column"),
                "a section starts with its word, with no indentation and no colon".to_owned(),
            ),
            (_, guess, _) if word.len() > 4 && (guess.is_some() || SECTIONS.contains(&&*word.to_lowercase())) => (
                format!("no section is called `{word}`"),
                guess.unwrap_or_else(|| "its word is in small letters".to_owned()),
            ),
            (.., Section::Syntax) => (
                "expected a sort".to_owned(),
                "a sort is `e ::= … | …` or `x : name`, a line that continues one starts with `|`, and prose with `--`"
                    .to_owned(),
            ),
            (.., Section::Precedence) => (
                "expected `left`, `right` or `none`".to_owned(),
                "a line is such as `left e1 + e2 | e1 - e2`, the tightest first".to_owned(),
            ),
            _ => (
                "this has no bar, so it is no rule".to_owned(),
                "a rule has `---` and its name over its conclusion, even with no premises; prose starts with `--`"
                    .to_owned(),
            ),
        };
        Error::syntax(message).at(line.span).hint(hint)
    }
}

fn judgment(whole: Excerpt) -> Result<JudgmentLine> {
    if let Some(front) = whole.text.strip_suffix(UNCHECKED).filter(|front| front.ends_with("  ")) {
        return Ok(JudgmentLine { notation: whole.part(0..front.len()), roles: Vec::new(), is_unchecked: true, whole });
    }
    let Some(line) = Lines::parse(Rule::judgment, &whole.text).ok().and_then(|mut pairs| pairs.next()) else {
        return Err(Error::syntax("expected a notation, and then perhaps a role").at(whole.span));
    };
    let excerpt = |pair: &Pair<Rule>| whole.part(pair.as_span().start()..pair.as_span().end());
    let parts: Vec<Pair<Rule>> = line.into_inner().collect();
    let role = |role: &Pair<Rule>| {
        let words: Vec<Pair<Rule>> = role.clone().into_inner().collect();
        let kinds = [("types", RoleKind::Types), ("evaluates", RoleKind::Evaluates)];
        let kind = kinds.iter().find(|(word, _)| *word == words[0].as_str()).map_or(RoleKind::Steps, |(_, kind)| *kind);
        WrittenRole {
            kind,
            subject: excerpt(&words[1]),
            finished: words.get(2).filter(|word| word.as_rule() == Rule::phrase).map(excerpt),
            is_deterministic: words.iter().all(|word| word.as_rule() != Rule::nondeterministic),
        }
    };
    let (notation, roles): (_, Vec<_>) =
        (excerpt(&parts[0]), parts.iter().filter(|part| part.as_rule() == Rule::role).map(role).collect());
    // A slip in a role would make it a part of the notation.
    let words: Vec<&str> = notation.text.split_whitespace().collect();
    let gapped =
        notation.text.rsplit_once("  ").and_then(|(_, last)| last.split(' ').next()).filter(|word| word.len() > 3);
    let misspelt = gapped.and_then(|word| did_you_mean(word, ["types", "evaluates", "steps"]));
    let is_close = words.len() > 4 && words[3..].iter().any(|word| ["types", "evaluates", "steps"].contains(word));
    if roles.is_empty() && (misspelt.is_some() || is_close) {
        let error =
            Error::syntax("this looks like a role, but would be read as a part of the notation").at(notation.span);
        return Err(error.hints(misspelt).hint(
            "a role stands after two spaces: `types e`, `evaluates e` or `steps e to v`; quotes make a word literal",
        ));
    }
    Ok(JudgmentLine { notation, roles, is_unchecked: false, whole: whole.clone() })
}

/// Three dashes or more are a bar, unless they frame a heading.
fn without_comments(source: &Source) -> Result<String> {
    let (mut text, mut open) = (String::with_capacity(source.text.len()), Vec::new());
    for line in source.text.split_inclusive('\n') {
        let (mut rest, is_title) = (line, is_heading(line.trim()));
        while let Some(first) = rest.chars().next() {
            let to_end = rest.trim_end_matches('\n').len();
            let (length, is_comment) = match rest.as_bytes() {
                [b'\n', ..] => (1, false),
                [b'{', b'-', next, ..] if !next.is_ascii_digit() => {
                    open.push(text.len());
                    (2, true)
                }
                [b'-', b'}', ..] if open.pop().is_some() => (2, true),
                _ if !open.is_empty() => (first.len_utf8(), true),
                [b'-', b'-', ..] if starts_dashed_arrow(rest) && !line.trim_start().starts_with("--") => {
                    (rest.len() - rest.trim_start_matches('-').len(), false)
                }
                [b'-', b'-', b'-', ..] if !is_title && bar_length(rest) > 0 => (bar_length(rest), false),
                [b'-', b'-', ..] | [b'/', b'/', ..] => (to_end, true),
                [b'"', ..] => (rest[1..to_end].find('"').map_or(1, |end| end + 2), false),
                _ => (first.len_utf8(), false),
            };
            text += &if is_comment { " ".repeat(length) } else { rest[..length].to_owned() };
            rest = &rest[length..];
        }
    }
    open.first().map_or(Ok(text), |at| {
        Err(Error::syntax("this comment is never closed: expected `-}`").at(source.span(*at, at + 2)))
    })
}
