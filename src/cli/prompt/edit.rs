//! Has a text edited: by the user's editor if one is set, or else in the line editor.

use std::io;
use std::process::Command;

use super::Editor;
use crate::base::source;
use crate::cli::console;
use crate::cli::host::ProgramHost;

/// The new text, unless the user gave up.
pub fn edited(text: &str, editor: &mut Editor) -> Option<String> {
    let chosen = ["EDITOR", "VISUAL"]
        .iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|command| !command.trim().is_empty());
    let edited = match chosen.map(|command| in_editor(&command, text).map_err(|problem| (command, problem))) {
        Some(Ok(edited)) => Some(edited),
        Some(Err((command, problem))) => {
            console::remark(&source::printable(&format!("warning: the editor `{command}` failed: {problem}")));
            None
        }
        None => editor.readline_with_initial("", (text, "")).ok(),
    };
    let edited =
        edited.map(|edited| edited.trim_end().to_owned()).filter(|edited| !edited.is_empty() && edited != text);
    if edited.is_none() {
        console::remark("note: nothing was changed");
    }
    edited
}

/// The command may have arguments, as `code --wait` does, so a shell reads it.
fn in_editor(command: &str, text: &str) -> io::Result<String> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("edit.sess");
    std::fs::write(&path, format!("{text}\n"))?;
    let status = match cfg!(windows) {
        true => Command::new("cmd").arg("/C").args(command.split_whitespace()).arg(&path).status()?,
        false => Command::new("sh").args(["-c", &format!("{command} \"$1\""), "sh"]).arg(&path).status()?,
    };
    if !status.success() {
        return Err(io::Error::other(status.to_string()));
    }
    source::read(&ProgramHost, &path).map_err(|error| io::Error::other(error.message.clone()))
}
