//! Makes a grammar of the declarations of a language file and of those that it extends.

use super::notations::JudgmentLine;
use super::{Grammar, Item, ItemKind, SortId, SortKind};
use crate::base::error::{Error, Result};
use crate::base::wording::did_you_mean;
use crate::notation::shape::Excerpt;
use crate::notation::{Associates, Lexeme};
use crate::term::{Op, Symbol};

const MOST_SORTS: usize = 64;
const MOST_PRODUCTIONS: usize = 600;
const BUILT_IN_SORTS: [&str; 4] = ["name", "number", "natural", "boolean"];

/// What one file says of the notation.
#[derive(Default)]
pub struct Declarations {
    pub sorts: Vec<SortLine>,
    pub precedence: Vec<(Associates, Vec<Excerpt>)>,
    pub judgments: Vec<JudgmentLine>,
    /// The signature of each.
    pub functions: Vec<Excerpt>,
    /// Each with what it stands for.
    pub shorthands: Vec<[Excerpt; 2]>,
}

pub struct SortLine {
    pub roots: Vec<Excerpt>,
    pub body: SortBody,
    pub is_unordered: bool,
}

pub enum SortBody {
    BuiltIn(Excerpt),
    Productions(Vec<Excerpt>),
}

/// A sort once every file has had its say.
#[derive(Default)]
pub(super) struct Listed<'a> {
    pub productions: Vec<&'a Excerpt>,
    pub unordered: Option<&'a Excerpt>,
}

impl SortLine {
    pub fn productions(&self) -> &[Excerpt] {
        if let SortBody::Productions(productions) = &self.body { productions } else { &[] }
    }
}

impl Excerpt {
    /// Whether it is the `…` that stands for the productions so far.
    pub fn is_ellipsis(&self) -> bool {
        matches!(self.text.as_str(), "…" | "...")
    }
}

impl Grammar {
    /// Each file extends the one before it.
    pub fn new(files: &[&Declarations]) -> Result<Grammar> {
        let (mut grammar, mut listed) = (Grammar::default(), Vec::new());
        for file in files {
            let mut declared = Vec::new();
            file.sorts.iter().try_for_each(|line| grammar.declare_sort(line, &mut listed, &mut declared))?;
        }
        grammar.declared_sorts = grammar.sorts.len();
        if let Some(extra) = listed.iter().flat_map(|sort| &sort.productions).nth(MOST_PRODUCTIONS) {
            return Err(
                Error::limit(format!("a language may have at most {MOST_PRODUCTIONS} productions")).at(extra.span)
            );
        }
        for (sort, listed) in listed.iter().enumerate() {
            grammar.add_prefix(sort);
            grammar.read_productions(sort, listed)?;
        }
        grammar.mark_variables();
        grammar.share_binders();
        grammar.declare_notations(files)?;
        grammar.declare_meta();
        grammar.relate_sorts();
        grammar.declare_meta_by_sorts();
        grammar.declare_precedence(files)?;
        grammar.unfold_nested_productions();
        grammar.has_dashed_arrow =
            (0..grammar.productions.len()).any(|production| grammar.text_of(production).contains("--"));
        files.iter().flat_map(|file| &file.shorthands).try_for_each(|sides| grammar.declare_shorthand(sides))?;
        Ok(grammar)
    }

    fn declare_sort<'a>(
        &mut self,
        line: &'a SortLine,
        listed: &mut Vec<Listed<'a>>,
        declared: &mut Vec<(SortId, &'a Excerpt)>,
    ) -> Result<()> {
        let root_of = |root: &Excerpt| root.text.replace('µ', "μ");
        let (first, earlier) =
            (&line.roots[0], line.roots.iter().find_map(|root| self.roots.get(&root_of(root)).copied()));
        let goes_on = line.productions().iter().find(|production| production.is_ellipsis());
        if let Some((_, before)) = declared.iter().find(|(sort, _)| Some(*sort) == earlier && goes_on.is_none()) {
            let again = line.roots.iter().find(|root| self.roots.contains_key(&root_of(root))).unwrap_or(first);
            let error = Error::syntax(format!("the metavariable `{}` is declared twice", again.text));
            return Err(error
                .label(again.span, "again here")
                .label(before.span, "first here")
                .hint("to add productions to a sort, start with `… |`"));
        }
        if let Some(dots) = goes_on.filter(|_| earlier.is_none()) {
            let error = Error::syntax(format!("`{}` has no productions so far, for `…` to stand for", first.text))
                .at(dots.span);
            return Err(error
                .hints(did_you_mean(&first.text, self.roots.keys().map(String::as_str)))
                .hint("`extends NAME`, first in a file, builds on another language"));
        }
        if self.sorts.len() == MOST_SORTS && earlier.is_none() {
            return Err(Error::limit(format!("a language may have at most {MOST_SORTS} sorts")).at(first.span));
        }
        let sort = earlier.unwrap_or_else(|| self.add_sort(SortKind::Phrase, ""));
        listed.resize_with(self.sorts.len(), Listed::default);
        declared.push((sort, first));
        for root in &line.roots {
            let is_word = matches!(&root.atoms(&|_| true)[..], [only] if only.kind == Lexeme::Word);
            if !is_word || root.text.ends_with(|last: char| last == '\'' || last.is_numeric()) {
                let error = Error::syntax(format!("expected a metavariable, found `{}`", root.text)).at(root.span);
                return Err(error.hint("declare its root alone, as in `e ::= …`; `e1` and `e'` come with it"));
            }
            match self.roots.insert(root_of(root), sort) {
                None => self.sorts[sort].roots.push(root_of(root)),
                Some(other) if other == sort => {}
                Some(_) => return Err(Error::syntax(format!("`{}` belongs to another sort", root.text)).at(root.span)),
            }
        }
        let before = std::mem::take(&mut listed[sort].productions);
        for production in line.productions() {
            listed[sort].productions.extend(if production.is_ellipsis() { before.clone() } else { vec![production] });
            listed[sort].productions.truncate(MOST_PRODUCTIONS + 1);
        }
        listed[sort].unordered =
            Some(first).filter(|_| line.is_unordered).or(listed[sort].unordered.filter(|_| goes_on.is_some()));
        self.sorts[sort].kind = match &line.body {
            SortBody::BuiltIn(name) => built_in(name)?,
            SortBody::Productions(_) => SortKind::Phrase,
        };
        self.sorts[sort].described = "";
        if let SortBody::BuiltIn(name) = &line.body {
            self.prefixes.push((sort, name.text.trim_end_matches(char::is_alphabetic).to_owned()));
        }
        Ok(())
    }

    /// `#number` is a sort with one production, `#n`.
    fn add_prefix(&mut self, sort: SortId) {
        let prefix = self.prefixes.iter().rfind(|(own, _)| *own == sort).map(|(_, prefix)| prefix.clone());
        let Some(prefix) = prefix.filter(|prefix| !prefix.is_empty()) else { return };
        if let SortKind::Number { .. } = self.sorts[sort].kind {
            let kind = std::mem::take(&mut self.sorts[sort].kind);
            let sign = Item {
                kind: ItemKind::Literal(self.intern(&prefix, false, true)),
                name: String::new(),
                is_spaced: false,
            };
            let items = vec![sign, Item::hole(self.add_sort(kind, ""), false)];
            self.add_production(
                sort,
                Op::User(Symbol::new(&self.skeleton(&items))),
                items,
                crate::base::source::Span::UNKNOWN,
            );
        }
    }

    /// A name is a variable if it is bound somewhere, or is a term by itself.
    fn mark_variables(&mut self) {
        let holes = self.productions.iter().flat_map(|production| production.holes().zip(&production.scopes.0));
        let bound = holes.filter(|(_, bound)| bound.is_none()).filter_map(|(item, _)| item.sort());
        let terms = self.sorts[..self.declared_sorts].iter().flat_map(|sort| sort.includes.iter().copied());
        for sort in bound.chain(terms).collect::<Vec<_>>() {
            if let SortKind::Name { is_variable, .. } = &mut self.sorts[sort].kind {
                *is_variable = true;
            }
        }
    }

    /// `v ::= λx:τ.e` binds as `e ::= λx:τ.e binds x in e` does. Alike productions that bind differently are two.
    fn share_binders(&mut self) {
        for at in 0..self.productions.len() {
            let own = &self.productions[at];
            let is_name = |item: &Item| {
                item.sort()
                    .is_some_and(|sort| matches!(self.sorts[sort].kind, SortKind::Name { is_variable: true, .. }))
            };
            let could_bind = |scopes: &crate::notation::shape::Scopes| {
                own.holes().zip(&scopes.0).all(|(item, bound)| bound.is_some() || is_name(item))
            };
            let mut alike = self.productions.iter().filter(|other| other.op == own.op && other.scopes.binds());
            if let Some(scopes) =
                alike.find(|other| !own.scopes.binds() && could_bind(&other.scopes)).map(|other| other.scopes.clone())
            {
                self.productions[at].scopes = scopes;
            }
        }
        for production in self.productions.iter_mut().filter(|production| production.scopes.binds()) {
            if let Op::User(skeleton) = production.op {
                production.op = Op::User(Symbol::new(&format!("{skeleton} {:?}", production.scopes.0)));
            }
        }
    }
}

fn built_in(written: &Excerpt) -> Result<SortKind> {
    let prefix = written.text.trim_end_matches(char::is_alphabetic);
    let is_sign = !prefix.contains(|next: char| next.is_alphanumeric() || next.is_whitespace());
    Ok(match &written.text[prefix.len()..] {
        "name" if is_sign => SortKind::Name { prefix: prefix.to_owned(), is_variable: false },
        "number" if is_sign => SortKind::Number { is_natural: false },
        "natural" if is_sign => SortKind::Number { is_natural: true },
        "boolean" if prefix.is_empty() => SortKind::Boolean,
        other => {
            let usual = match other.to_lowercase().as_str() {
                "int" | "integer" | "num" => Some("number"),
                "nat" => Some("natural"),
                "bool" => Some("boolean"),
                "var" | "variable" | "id" | "identifier" | "string" | "label" => Some("name"),
                _ => None,
            };
            let guess =
                usual.map(|usual| format!("did you mean `{usual}`?")).or_else(|| did_you_mean(other, BUILT_IN_SORTS));
            let error =
                Error::syntax(format!("expected `name`, `number`, `natural` or `boolean`, found `{}`", written.text));
            return Err(error.at(written.span).hints(guess).hint("a sort with productions is declared with `::=`"));
        }
    })
}
