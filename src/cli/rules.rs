//! `abstype rules`.

use super::run::{Input, Job};
use super::{Ending, Options};

/// Print the rules of a dialect
#[derive(clap::Args)]
#[command(after_help = "Example:\n  abstype rules --dialect pcf")]
pub struct Arguments {
    /// One judgment, such as TermEval; with none, all of them
    system: Option<String>,
}

pub(super) fn run(arguments: &Arguments, options: &Options) -> Ending {
    let message = format!(":rules \"{}\"", arguments.system.as_deref().unwrap_or_default());
    super::run::run(Job { directive: Some("rules"), input: Input::text(message) }, options)
}
