//! `abstype check`.

use std::path::PathBuf;

use super::{Ending, Options};

/// Check derivations and reduction sequences
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, options: &Options) -> Ending {
    todo!()
}
