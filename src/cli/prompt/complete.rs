//! What Tab offers: directives, their arguments, paths, and the names in scope.

use rustyline::completion::Pair;

use crate::session::{Session, directives};

pub struct Completions {
    /// Constants, types, named contexts and reserved words.
    in_scope: Vec<&'static str>,
}

impl Completions {
    pub fn of(session: &Session) -> Completions {
        let world = session.world();
        let defined = world.globals.constant_names().chain(world.globals.type_names());
        let contexts = world.named_contexts.keys().map(|name| name.as_str());
        Completions { in_scope: defined.chain(contexts).chain(world.syntax.reserved_words()).collect() }
    }

    /// Where the word that `input` ends with starts, and what it may become.
    pub fn complete(&self, input: &str) -> (usize, Vec<Pair>) {
        let message = input.rsplit(['\n', ';']).next().unwrap_or_default().trim_start();
        let (typed, mut candidates) = match message.strip_prefix(':').map(|rest| (rest, rest.split_once(' '))) {
            Some((name, None)) => starting_with(name, directives::names(), " "),
            Some((_, Some((directive, argument)))) => self.argument(directive, argument.trim_start()),
            None => self.name(message),
        };
        candidates.sort_by(|one, other| one.display.cmp(&other.display));
        candidates.dedup_by(|one, other| one.display == other.display);
        (input.len() - typed.len(), candidates)
    }

    fn argument<'t>(&self, directive: &str, argument: &'t str) -> (&'t str, Vec<Pair>) {
        let offer = directives::offer(directive, argument);
        if offer.names {
            return self.name(argument);
        }
        let (typed, words) =
            starting_with(argument.trim_start_matches(':'), offer.words, if offer.goes_on { " " } else { "" });
        let (typed, files) = if offer.paths { path(argument) } else { (typed, Vec::new()) };
        (typed, files.into_iter().chain(words).collect())
    }

    /// Where no name has been started, Tab indents.
    fn name<'t>(&self, text: &'t str) -> (&'t str, Vec<Pair>) {
        let is_in_name = |letter: char| (letter.is_alphanumeric() && !"λµμ".contains(letter)) || "_'".contains(letter);
        match &text[text.trim_end_matches(is_in_name).len()..] {
            "" if text.is_empty() => ("", vec![Pair { display: String::new(), replacement: "  ".to_owned() }]),
            typed => starting_with(typed, self.in_scope.iter().copied(), ""),
        }
    }
}

fn starting_with<'t>(
    typed: &'t str,
    words: impl IntoIterator<Item = &'static str>,
    after: &str,
) -> (&'t str, Vec<Pair>) {
    let words = words.into_iter().filter(|word| word.starts_with(typed));
    (typed, words.map(|word| Pair { display: word.to_owned(), replacement: format!("{word}{after}") }).collect())
}

/// A directive takes a path as it stands, so nothing is escaped as a shell would want it.
fn path(argument: &str) -> (&str, Vec<Pair>) {
    let argument = argument.trim_start_matches('"');
    let (folder, typed) = argument.split_at(argument.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let folder = match (folder.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => std::path::Path::new(".").join(folder),
    };
    let candidate = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.contains(char::is_control))?;
        let is_wanted = name.starts_with(typed) && (!typed.is_empty() || !name.starts_with('.'));
        let name = if entry.path().is_dir() { name + "/" } else { name };
        is_wanted.then(|| Pair { display: name.clone(), replacement: name })
    };
    (typed, folder.read_dir().into_iter().flatten().flatten().filter_map(candidate).collect())
}
