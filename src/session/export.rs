//! `:save` and `:export`, the only messages that write files.

use std::path::{Path, PathBuf};

use super::load::resolve;
use super::log::MessageText;
use super::script::relocate;
use super::{Access, Answer, Session};
use crate::base::error::{Code, Error, Result};
use crate::base::settings::Format;
use crate::base::source::{printable, write_atomically};
use crate::notation::document::{Document, Proof, Sequence};
use crate::publish::{self, RenderOptions};

/// The format that a file's extension stands for.
pub fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "deriv" => Some(Format::Outline),
        "tex" => Some(Format::LatexDocument),
        "html" | "htm" => Some(Format::Html),
        "ron" => Some(Format::Ron),
        "dot" | "gv" => Some(Format::Dot),
        "svg" => Some(Format::Svg),
        _ => None,
    }
}

impl Session {
    /// A file may gather documents of several dialects, and sets the reserved words of them all apart.
    pub(crate) fn note_keywords(&mut self) {
        self.shown_keywords.extend(self.state.world.syntax.reserved_words());
    }

    /// Documents as the text of a file of their own. With no format, they take the session's.
    pub(crate) fn published(
        &self,
        mut documents: Vec<Document>,
        format: Option<Format>,
        destination: Option<&Path>,
    ) -> Result<String> {
        for document in &mut documents {
            if let (
                Document::Proof(Proof { preamble, .. }) | Document::Sequence(Sequence { preamble, .. }),
                Some(path),
            ) = (document, destination)
            {
                relocate(preamble, path);
            }
        }
        let mut options = self.render_options();
        if !self.shown_keywords.is_empty() {
            options.keywords = self.shown_keywords.iter().copied().collect();
        }
        let format = format.or(options.format);
        publish::render(&documents, &RenderOptions { format, width: None, colour: false, is_file: true, ..options })
    }

    pub(super) fn save(&self, name: &str, written: &MessageText) -> Result<Answer> {
        let (path, mut messages) = (self.destination(name, written)?, self.script());
        // A loaded session may be replaced, since it is written out in the new one. A rule file is not.
        if self.state.log.extensions.iter().any(|(_, file)| file.is_file(&path)) {
            return Err(would_replace(&path));
        }
        relocate(&mut messages, &path);
        write(&path, &messages.join("\n"))
    }

    pub(super) fn export(&self, name: &str, written: &MessageText) -> Result<Answer> {
        let path = self.destination(name, written)?;
        self.refuse_to_replace(&path)?;
        if self.last_shown.is_empty() {
            let error = Error::new(Code::Scope, "there is nothing to export yet");
            return Err(error.hint("`:export` writes the last derivation, sequence, graph, table or list of rules"));
        }
        let format = match (format_of(&path), self.world().settings.format) {
            (Some(Format::LatexDocument), Some(Format::Latex)) | (Some(Format::Outline), Some(Format::Tree)) => None,
            (implied, _) => implied,
        };
        write(&path, &self.published(self.last_shown.clone(), format, Some(&path))?)
    }

    /// Results never replace a file that the session has read.
    pub(crate) fn refuse_to_replace(&self, path: &Path) -> Result<()> {
        if self.sources.has_file(path) { Err(would_replace(path)) } else { Ok(()) }
    }

    fn destination(&self, name: &str, written: &MessageText) -> Result<PathBuf> {
        if self.access != Access::Prompt {
            let error = Error::syntax("a session file never writes files: this directive works only at the prompt");
            return Err(error.at(written.span).hint("`--output FILE` writes the results of a run"));
        }
        Ok(resolve(name, written))
    }
}

fn would_replace(path: &Path) -> Error {
    Error::new(Code::Scope, format!("this would replace {}, which is an input", path.display()))
        .hint("choose another name")
}

fn write(path: &Path, text: &str) -> Result<Answer> {
    write_atomically(path, &format!("{text}\n"))?;
    Ok(Answer::text(printable(&format!("wrote {}", path.display()))))
}
