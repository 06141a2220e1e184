//! The command line.

mod flags;
mod json;
mod run;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Most recursion takes stack from the heap as it needs it; a large one to start with saves the trouble.
const STACK_BYTES: usize = 256 << 20;

#[derive(Parser)]
#[command(name = "abstype", version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    input: run::Input,
    #[command(flatten)]
    options: flags::Options,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Input),
}

pub fn main() -> ExitCode {
    let program = || {
        let Arguments { command, input, options } = Arguments::parse();
        match command {
            None => run::run(&input, &options),
            Some(Command::Run(input)) => run::run(&input, &options),
        }
    };
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(program) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => program(),
    }
}
