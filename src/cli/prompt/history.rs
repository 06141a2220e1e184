//! The inputs of earlier runs. A file that cannot be read or written costs one warning, and nothing else.

use std::env;
use std::path::PathBuf;

use super::Editor;
use crate::base::source::printable;
use crate::cli::console;

pub struct History {
    /// `None` if the history is not to be kept, or cannot be.
    file: Option<PathBuf>,
}

impl History {
    pub fn load(editor: &mut Editor) -> History {
        let mut history = History { file: location() };
        if let Some(Err(problem)) =
            history.file.as_ref().filter(|file| file.is_file()).map(|file| editor.load_history(file))
        {
            history.give_up(&problem);
        }
        history
    }

    /// Each input is written at once, so that it outlives a closed window and two prompts can share the file.
    pub fn add(&mut self, editor: &mut Editor, input: &str) {
        let (Ok(true), Some(file)) = (editor.add_history_entry(input), &self.file) else { return };
        let folder = file.parent().map_or(Ok(()), std::fs::create_dir_all);
        if let Err(problem) = folder.map_err(Into::into).and_then(|()| editor.append_history(file)) {
            self.give_up(&problem);
        }
    }

    fn give_up(&mut self, problem: &rustyline::error::ReadlineError) {
        if let Some(file) = self.file.take() {
            console::remark(&printable(&format!("warning: cannot keep the history in {}: {problem}", file.display())));
        }
    }
}

fn location() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("ABSTYPE_HISTORY") {
        // The editor makes the file private, which must not happen to a device such as /dev/null.
        let chosen = PathBuf::from(chosen);
        let is_device = chosen.exists() && !chosen.is_file() && !chosen.is_dir();
        return (!chosen.as_os_str().is_empty() && !is_device).then_some(chosen);
    }
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let usual = || match cfg!(windows) {
        true => env::var_os("LOCALAPPDATA").map(PathBuf::from),
        false => Some(env::home_dir()?.join(".local/state")),
    };
    Some(state.or_else(usual)?.join("abstype").join("history"))
}
