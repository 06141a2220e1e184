//! `abstype run`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::flags::Options;
use super::json::Record;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Input {
    files: Vec<PathBuf>,
    #[arg(short = 'e', allow_hyphen_values = true)]
    text: Vec<String>,
}

pub fn run(input: &Input, options: &Options) -> ExitCode {
    let mut session = match Session::with_flags(options.flags.clone()) {
        Ok(session) => session,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::from(2);
        }
    };
    session.screen.reads_nodes = options.json;
    let mut sources: Vec<_> = input.files.iter().map(|path| session.add_file(path)).collect();
    sources.extend(input.text.iter().map(|text| session.add_text("<text>", text)));
    if sources.is_empty() {
        sources.push(session.add_text("<stdin>", &std::io::read_to_string(std::io::stdin()).unwrap_or_default()));
    }
    let mut failed = false;
    for source in sources {
        let source = match source {
            Ok(source) => source,
            Err(error) => {
                eprintln!("{}", session.diagnostic(&error));
                return ExitCode::from(2);
            }
        };
        for reply in session.replies(source) {
            failed |= reply.error().is_some();
            if options.json {
                println!("{}", Record::of(&reply).to_line());
                continue;
            }
            if !reply.output().is_empty() {
                println!("{}", reply.output());
            }
            reply.note().iter().for_each(|note| eprintln!("note: {note}"));
            reply.errors().iter().for_each(|error| eprintln!("{error}"));
        }
    }
    ExitCode::from(u8::from(failed))
}
