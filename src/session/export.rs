//! `:save` and `:export`, the only messages that write files.

use std::path::{Path, PathBuf};

use super::directives::Call;
use super::script::{self, relocate};
use super::{Access, Answer, Screen, Session};
use crate::base::error::{Code, Error, Result};
use crate::base::settings::{Format, Settings};
use crate::base::source::{self, printable};
use crate::notation::document::{Document, Proof, Sequence};
use crate::publish::{self, RenderOptions};

/// The format that a file's extension stands for.
pub fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "deriv" => Some(Format::Outline),
        "tex" => Some(Format::LatexDocument),
        "typ" => Some(Format::Typst),
        "html" | "htm" => Some(Format::Html),
        "ron" => Some(Format::Ron),
        "dot" | "gv" => Some(Format::Dot),
        "svg" => Some(Format::Svg),
        "csv" => Some(Format::Csv),
        _ => None,
    }
}

/// Documents as the text of a file of their own. With no format, they take the session's.
pub fn published(
    session: &Session,
    mut documents: Vec<Document>,
    format: Option<Format>,
    destination: Option<&Path>,
) -> Result<String> {
    for document in &mut documents {
        if let (Document::Proof(Proof { preamble, .. }) | Document::Sequence(Sequence { preamble, .. }), Some(path)) =
            (document, destination)
        {
            relocate(&*session.files.host, preamble, path);
        }
    }
    let settings = &session.world().settings;
    rendered(&documents, &Settings { format: format.or(settings.format), ..settings.clone() })
}

pub fn rendered(documents: &[Document], settings: &Settings) -> Result<String> {
    publish::render(documents, &RenderOptions { is_file: true, ..Screen::default().render_options(settings) })
}

pub(super) fn save(session: &mut Session, call: Call) -> Result<Answer> {
    let (path, mut messages) = (destination(session, &call)?, script::script(&session.state));
    // A loaded session may be replaced, since it is written out in the new one. A rule file is not.
    let rule_files = session
        .state
        .log
        .extensions
        .iter()
        .map(|(_, file)| file)
        .chain(&session.state.basis.files)
        .filter_map(|file| file.path.as_deref());
    session.files.refuse_to_replace_among(&path, rule_files)?;
    relocate(&*session.files.host, &mut messages, &path);
    write(session, &path, &messages.join("\n"))
}

pub(super) fn export(session: &mut Session, call: Call) -> Result<Answer> {
    let path = destination(session, &call)?;
    session.files.refuse_to_replace(&path)?;
    if session.last_shown.is_empty() {
        let error = Error::new(Code::Scope, "there is nothing to export yet");
        return Err(error.hint("`:export` writes the last derivation, sequence, graph, table or list of rules"));
    }
    let format = match (format_of(&path), session.world().settings.format) {
        (Some(Format::LatexDocument), Some(Format::Latex))
        | (Some(Format::Outline), Some(Format::Tree | Format::Braces)) => None,
        (implied, _) => implied,
    };
    write(session, &path, &published(session, session.last_shown.clone(), format, Some(&path))?)
}

fn destination(session: &Session, call: &Call) -> Result<PathBuf> {
    if session.access != Access::Prompt {
        let error = Error::syntax("a session file never writes files: this directive works only at the prompt");
        return Err(error.at(call.written.span).hint("`--output FILE` writes the results of a run"));
    }
    Ok(session.files.resolve(call.text, call.written))
}

fn write(session: &Session, path: &Path, text: &str) -> Result<Answer> {
    source::write(&*session.files.host, path, &format!("{text}\n"))?;
    Ok(Answer::text(printable(&format!("wrote {}", path.display()))))
}
