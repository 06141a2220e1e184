//! Rewrites the ways in which people abbreviate a derivation: named contexts, signs for an empty one, capital keywords.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, Found, Page, Work, outermost, text_of, text_with};
use crate::base::source::{Source, Span};
use crate::notation::{Lexeme, Token};
use crate::rules::World;

const EMPTY_CONTEXTS: [&str; 8] = ["ø", "Ø", "⌀", "∅", "·", "⋅", "•", "."];
/// Names that stand for one another could otherwise make a context of any size.
const LONGEST_CONTEXT: usize = 20_000;

type Names = FxHashMap<String, String>;

/// A name that stands on a line of its own holds for the next work, or for the last if that uses it and none follows.
pub(super) fn apply(world: &World, mut found: Vec<Found>) -> Vec<Found> {
    let (mut earlier, mut fresh) = (Names::default(), Vec::new());
    for at in 0..found.len() {
        let (done, later) = found.split_at_mut(at + 1);
        match &mut done[at] {
            Found::Context { name, entries, .. } => fresh.push((name.clone(), entries.clone())),
            Found::Work(work) if !work.is_sequence => {
                let following =
                    later.iter().take_while(|own| !matches!(own, Found::Work(_))).filter_map(|own| match own {
                        Found::Context { name, entries, .. } => Some((name.clone(), entries.clone())),
                        _ => None,
                    });
                let mut written = following.collect::<Names>();
                written.extend(std::mem::take(&mut fresh));
                rewrite(world, work, written, &mut earlier);
            }
            Found::Work(work) => rewrite(world, work, Names::default(), &mut Names::default()),
            _ => {}
        }
    }
    found.retain(|own| !matches!(own, Found::Context { .. }));
    found
}

struct Rewriter<'a> {
    page: Page<'a>,
    /// As they are written, for this work.
    written: Names,
    /// With no name left in them.
    known: Names,
    earlier: &'a mut Names,
    /// The words that the work binds or declares.
    variables: FxHashSet<&'a str>,
    remarks: Vec<(Span, String)>,
}

fn rewrite(world: &World, work: &mut Work, mut written: Names, earlier: &mut Names) {
    let source = work.source.clone();
    let (page, mut variables) = (Page { source: &source, world }, FxHashSet::default());
    for entry in &mut work.entries {
        if page.ends_in_a_stop(&entry.tokens) {
            entry.tokens.pop();
        }
        let context = context_of(&entry.tokens).unwrap_or_default();
        if let Some((name, entries)) = naming(page, context) {
            written.insert(page.word(name).to_owned(), text_of(&source, entries));
        }
        let bound = entry
            .tokens
            .windows(2)
            .filter(|pair| matches!(pair[0].kind, Lexeme::Lambda | Lexeme::Mu))
            .map(|pair| &pair[1]);
        variables.extend(
            bound
                .chain(context.windows(2).filter(|pair| pair[1].kind == Lexeme::Colon).map(|pair| &pair[0]))
                .map(|name| page.word(name)),
        );
    }
    let mut rewriter = Rewriter { page, written, known: Names::default(), earlier, variables, remarks: Vec::new() };
    let has_turnstiles =
        world.syntax.grammar.is_some() && work.entries.iter().any(|entry| context_of(&entry.tokens).is_some());
    let (mut branch, mut texts) = (Vec::<(String, &[Token])>::new(), Vec::new());
    for entry in &work.entries {
        branch.truncate(entry.depth);
        let context = context_of(&entry.tokens).filter(|_| !work.is_sequence);
        let rest = &entry.tokens[context.map_or(0, <[Token]>::len)..];
        let own = context.map(|context| rewriter.context(context, entry, branch.last()));
        let is_plain = |token: &Token| rewriter.keyword(token).is_none();
        let is_same = own.as_ref().is_none_or(|own| own.is_none())
            && entry.tokens.iter().all(is_plain)
            && !(0..entry.tokens.len()).any(|at| is_environment(page, &entry.tokens, at));
        let own = own.flatten().or(context.map(|context| rewriter.text(context, entry.place))).unwrap_or_default();
        texts.push((!is_same).then(|| format!("{own} {}", rewriter.text(rest, entry.place)).trim().to_owned()));
        if context.is_none()
            && has_turnstiles
            && let Some(text) = texts.last_mut()
        {
            *text = with_turnstile(page, entry).or(text.take());
        }
        branch.push((own, rest));
    }
    let remarks = rewriter.remarks;
    work.remarks.extend(remarks);
    if texts.iter().any(Option::is_some) {
        let text = |(entry, own): (&Entry, Option<String>)| own.unwrap_or_else(|| entry.text(&source));
        let texts: Vec<String> = work.entries.iter().zip(texts).map(text).collect();
        work.retype(&texts, world);
    }
    if world.syntax.grammar.is_none() {
        work.entries.iter_mut().for_each(|entry| read_mu_as_a_letter(&mut entry.tokens));
    }
}

/// A language's judgment that has lost its turnstile with its empty context.
fn with_turnstile(page: Page, entry: &Entry) -> Option<String> {
    let source =
        super::has(&entry.tokens, Lexeme::Colon).then(|| Source::copy(format!("⊢ {}", entry.text(page.source))))?;
    let longer = Page { source: &source, ..page };
    (longer.is_declared(&longer.tokens(0..source.text.len())) && !page.is_declared(&entry.tokens))
        .then_some(source.text)
}

/// What stands before the turnstile, if there is one.
fn context_of(tokens: &[Token]) -> Option<&[Token]> {
    outermost(tokens).find(|(_, token)| token.kind == Lexeme::Turnstile).map(|(at, _)| &tokens[..at])
}

/// `Γ = …`
fn naming<'t>(page: Page, context: &'t [Token]) -> Option<(&'t Token, &'t [Token])> {
    let [name, Token { kind: Lexeme::Equals | Lexeme::Assign, .. }, entries @ ..] = context else { return None };
    (page.is_context_name(name) && !page.word(name).is_ascii()
        || page.is_context_name(name)
            && entries.first().is_some_and(Token::opens)
            && page.world.syntax.grammar.is_none())
    .then_some((name, entries))
}

/// A `μ` that binds has a name after it.
fn read_mu_as_a_letter(tokens: &mut [Token]) {
    for at in 0..tokens.len() {
        if tokens[at].kind == Lexeme::Mu && tokens.get(at + 1).is_none_or(|next| next.kind != Lexeme::Word) {
            tokens[at].kind = Lexeme::Word;
        }
    }
}

impl Rewriter<'_> {
    /// The entries with no name among them, or `None` if they can stay. `below` is the conclusion's context and the rest of it.
    fn context(&mut self, written: &[Token], entry: &Entry, below: Option<&(String, &[Token])>) -> Option<String> {
        let page = self.page;
        if let Some((name, _)) = naming(page, written) {
            return self.meaning(page.word(name), 0);
        }
        let is_undefined = |token: &Token| page.is_context_name(token) && !is_defined(page, token);
        let is_own = |token: &Token| {
            is_undefined(token) || EMPTY_CONTEXTS[..7].contains(&page.word(token)) || token.kind == Lexeme::Union
        };
        let is_enclosed =
            written.first().is_some_and(|first| first.kind == Lexeme::LeftBrace || page.word(first) == ".");
        if !is_enclosed && !outermost(written).any(|(_, token)| is_own(token))
            || super::super::claim(page.world, page.source, &entry.tokens, false).is_ok()
                && !written.iter().any(is_undefined)
        {
            return None;
        }
        if let Some(name) =
            written.first().filter(|first| is_undefined(first) && written.get(1).is_none_or(is_separator))
        {
            let word = page.word(name);
            if self.meaning(word, 0).is_none() {
                let guess = match below {
                    Some((context, rest)) => with_binder(page, context, rest, written),
                    None => self.earlier.get(word).cloned().unwrap_or_default(),
                };
                let read = if guess.is_empty() { "the empty context".to_owned() } else { format!("`{guess}`") };
                if self.earlier.get(word) != Some(&guess) {
                    self.remarks.push((entry.place, format!("`{word}` is not defined, and is read as {read}")));
                }
                self.known.insert(word.to_owned(), guess);
            }
        }
        Some(self.entries(page, written, 0))
    }

    fn meaning(&mut self, name: &str, depth: usize) -> Option<String> {
        if let Some(text) = self.written.remove(name) {
            let source = Source::copy(text);
            let page = Page { source: &source, world: self.page.world };
            let entries =
                crate::base::limits::deep(|| self.entries(page, &page.tokens(0..source.text.len()), depth + 1));
            self.earlier.insert(name.to_owned(), entries.clone());
            self.known.insert(name.to_owned(), entries);
        }
        self.known.get(name).or(self.earlier.get(name).filter(|_| depth > 0)).cloned()
    }

    fn entries(&mut self, page: Page, tokens: &[Token], depth: usize) -> String {
        let cuts = outermost(tokens).filter(|(_, token)| is_separator(token)).map(|(at, _)| at).chain([tokens.len()]);
        let (mut start, mut all) = (0, Vec::new());
        for end in cuts.collect::<Vec<_>>() {
            all.push(match &tokens[std::mem::replace(&mut start, end + 1)..end] {
                [only] if EMPTY_CONTEXTS.contains(&page.word(only)) => String::new(),
                [only] if page.is_context_name(only) => {
                    let meaning = self.meaning(page.word(only), depth).filter(|text| text.len() <= LONGEST_CONTEXT);
                    meaning.unwrap_or_else(|| page.word(only).to_owned())
                }
                [Token { kind: Lexeme::LeftBrace, .. }, inside @ .., Token { kind: Lexeme::RightBrace, .. }]
                    if inside.first().is_none_or(|first| !first.opens()) =>
                {
                    crate::base::limits::deep(|| self.entries(page, inside, depth))
                }
                entry => text_with(page.source, entry, |at| self.environment(page, entry, at, depth)),
            });
        }
        all.retain(|entry| !entry.is_empty());
        all.join(", ")
    }

    fn text(&mut self, tokens: &[Token], place: Span) -> String {
        text_with(self.page.source, tokens, |at| {
            let (written, meant) = (self.page.word(&tokens[at]), self.keyword(&tokens[at]));
            self.remarks.extend(meant.as_ref().map(|meant| (place, format!("`{written}` is read as `{meant}`"))));
            meant.or_else(|| self.environment(self.page, tokens, at, 0))
        })
    }

    /// The entries of the named context at `at`, if it is that of a closure.
    fn environment(&mut self, page: Page, tokens: &[Token], at: usize, depth: usize) -> Option<String> {
        let meaning = is_environment(page, tokens, at).then(|| self.meaning(page.word(&tokens[at]), depth))??;
        (meaning.len() <= LONGEST_CONTEXT).then(|| format!("[{meaning}]"))
    }

    /// The keyword that a word is meant for, if it has other capitals.
    fn keyword(&self, token: &Token) -> Option<String> {
        let (page, word) = (self.page, self.page.word(token));
        if token.kind != Lexeme::Word
            || word.len() < 2
            || !word.is_ascii()
            || self.variables.contains(word)
            || page.knows(word)
        {
            return None;
        }
        let syntax = &page.world.syntax;
        let own = syntax
            .grammar
            .iter()
            .flat_map(|grammar| &grammar.literals)
            .filter(|literal| literal.is_reserved)
            .map(|literal| literal.text.as_str());
        let built_in = syntax.reserved_words().filter(|_| syntax.grammar.is_none()).map(|word| word as &str);
        own.chain(built_in)
            .find(|known| known.eq_ignore_ascii_case(word) && (word.len() > 3 || *known == "if"))
            .filter(|_| !page.world.rules.is_strict())
            .map(str::to_owned)
    }
}

/// Whether the token at `at` is the `Γ` of `⟨d, Γ⟩`, and `:let` has not defined it.
fn is_environment(page: Page, tokens: &[Token], at: usize) -> bool {
    let kind = |at: usize| tokens.get(at).map(|token| token.kind);
    page.world.syntax.grammar.is_none()
        && kind(at + 1) == Some(Lexeme::RightAngle)
        && kind(at.wrapping_sub(1)) == Some(Lexeme::Comma)
        && page.is_context_name(&tokens[at])
        && !is_defined(page, &tokens[at])
}

fn is_separator(token: &Token) -> bool {
    matches!(token.kind, Lexeme::Comma | Lexeme::Union)
}

fn is_defined(page: Page, name: &Token) -> bool {
    let name = page.word(name).into();
    page.world.named_contexts.contains_key(&name) || page.world.globals.find_constant(name).is_some()
}

/// The conclusion's context, and the variable of its abstraction unless the premise writes that out.
fn with_binder(page: Page, context: &str, rest: &[Token], premise: &[Token]) -> String {
    let subject: Vec<Token> =
        rest.iter().skip(1).skip_while(|token| token.kind == Lexeme::LeftParen).copied().collect();
    let opened = rest.len().saturating_sub(1 + subject.len());
    let end = outermost(&subject).find(|(_, token)| token.kind == Lexeme::Dot).map_or(0, |(at, _)| at);
    // In `(λx.e) a`, the abstraction is not the whole term.
    let after = outermost(rest.get(1..).unwrap_or_default()).nth(2).map(|(_, token)| token.kind);
    match &subject[..end] {
        [Token { kind: Lexeme::Lambda | Lexeme::Mu, .. }, entry @ ..]
            if premise.len() == 1
                && entry.len() > 2
                && (opened == 0 || opened == 1 && after == Some(Lexeme::Colon)) =>
        {
            [context, &text_of(page.source, entry)]
                .into_iter()
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join(", ")
        }
        _ => context.to_owned(),
    }
}
