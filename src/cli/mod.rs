//! The command line: its arguments, and which file runs each command.

mod check;
mod console;
mod crew;
mod expectation;
mod flags;
mod gather;
mod host;
mod json;
mod prompt;
mod rules;
mod run;
mod stdin;
mod test;
mod trace;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use flags::Options;
use run::{Input, Job};

use crate::base::source::Diagnostic;
use crate::notation::Asked;
use crate::session::TermUse;

/// Deep recursion takes more stack from the heap when it must; a large one to start with makes that rare.
const STACK_BYTES: usize = 256 << 20;

const EXAMPLES: &str = "\
With no command the files are run. With no file either, the prompt starts, or a session is read from a pipe.

Examples:
  abstype                                          start the prompt; `:help` lists the directives
  abstype sessions/tour.sess                       run a session
  abstype -e 'map (+ 1) [1, 2, 3]'                 run a message
  abstype derive eval -e '(\\x.+ x x) 2'            show why a term has its value
  abstype steps --dialect pcf -e '(\\x.x * x) 3'    reduce it a step at a time
  abstype derive type -e '\\x.x' -o proof.tex       typeset a derivation
  abstype check homework.deriv                     check a derivation that someone wrote

Exit status: 0, 1 if any message failed, 2 for wrong usage or a file that cannot be read or written.";

/// Runs, types, derives and checks sessions in six small calculi
#[derive(Parser)]
#[command(name = "abstype", version, after_help = EXAMPLES, max_term_width = 120)]
#[command(override_usage = "abstype [OPTIONS] [COMMAND] [FILE... | -e TEXT]")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Run the files as one session
    #[command(after_help = "Example:\n  abstype run --engine machine -e 'define f x = x * x; f 7'")]
    Run(Input),
    /// Show the principal type of each term
    #[command(after_help = "Example:\n  abstype type -e '\\f.\\x.f (f x)'")]
    Type(Input),
    /// Show a derivation for each term, or one for the whole session
    #[command(after_help = "Example:\n  abstype derive type --dialect lambda-bn -e 'x:bool |- if x then 0 else 1'")]
    Derive {
        /// With none, each message is a judgment, with `?` for what is to be found
        judgment: Option<Derived>,
        /// Make an exercise for `check`: leave this many places of each derivation to be filled in
        #[arg(long, value_name = "N", conflicts_with = "json")]
        holes: Option<usize>,
        #[command(flatten)]
        input: Input,
    },
    /// Show each term's reduction sequence
    #[command(after_help = "Example:\n  abstype steps --dialect lambda -e '(\\x.\\y.x y) y z'")]
    Steps(Input),
    /// Show every reduction path of each term
    #[command(after_help = "Example:\n  abstype graph --dialect lambda -e '(\\x.x x) ((\\y.y) z)'")]
    Graph(Input),
    /// Show the equations and the unification that give each term its type
    #[command(after_help = "Example:\n  abstype infer --dialect pcf -e '\\f.2 + f 1'")]
    Infer(Input),
    /// Show each term's code for the accumulator machine
    #[command(after_help = "Example:\n  abstype compile --dialect pcf -e '(\\x.x + 1) 2'")]
    Compile(Input),
    /// Show the machine's state at each transition
    #[command(after_help = "Example:\n  abstype states --dialect pcf -e '(\\x.x + 1) 2'")]
    States(Input),
    /// Show the approximations of each fixed point
    #[command(after_help = "Example:\n  abstype chain --dialect pcf -e 'fixfun f n.ifz n then 1 else n * f (n - 1)'")]
    Chain(Input),
    /// Run each term on every engine, by name and by value
    #[command(after_help = "Example:\n  abstype compare -e '(\\x.x + x) (2 * 3)'")]
    Compare(Input),
    Check(check::Arguments),
    Test(test::Arguments),
    Rules(rules::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  abstype completions bash")]
    Completions {
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Derived {
    Judgment,
    Eval,
    Type,
    Session,
}

/// How a command ended, if it could start. A `Diagnostic` is a file that could not be read or written.
type Ending = Result<Verdict, Box<Diagnostic>>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Passed,
    Failed,
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let program = || {
        let command = Arguments::command();
        let words = flags::normalised(std::env::args_os(), &command);
        let arguments =
            Arguments::from_arg_matches(&command.get_matches_from(words)).unwrap_or_else(|error| error.exit());
        trace::install();
        match dispatch(arguments) {
            Ok(Verdict::Passed) => ExitCode::SUCCESS,
            Ok(Verdict::Failed) => ExitCode::from(1),
            Err(problem) => {
                console::complain(&problem);
                ExitCode::from(2)
            }
        }
    };
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(program) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => program(),
    }
}

fn dispatch(Arguments { command, input, options }: Arguments) -> Ending {
    let run = |term_use, input| run::run(Job::new(term_use, input), &options);
    let Some(command) = command else {
        if !input.is_empty() || !std::io::stdin().is_terminal() {
            return run(TermUse::Evaluate, input);
        }
        if options.json || options.output.is_some() {
            wrong_usage("`--json` and `--output` need a FILE or `-e TEXT`; at the prompt, `:export` writes a file");
        }
        return prompt::run(&options.flags).map(|()| Verdict::Passed);
    };
    if !input.is_empty() {
        wrong_usage("the command comes before FILE and `-e TEXT`");
    }
    match command {
        Command::Run(input) => run(TermUse::Evaluate, input),
        Command::Type(input) => run(TermUse::Directive("type"), input),
        Command::Derive { judgment, holes, input } => {
            run::run(Job { holes, ..Job::new(judgment.map_or(TermUse::Prove, Derived::term_use), input) }, &options)
        }
        Command::Steps(input) => run(TermUse::Directive("steps"), input),
        Command::Graph(input) => run(TermUse::Directive("graph"), input),
        Command::Infer(input) => run(TermUse::Directive("infer"), input),
        Command::Compile(input) => run(TermUse::Directive("compile"), input),
        Command::States(input) => run(TermUse::Directive("states"), input),
        Command::Chain(input) => run(TermUse::Directive("chain"), input),
        Command::Compare(input) => run(TermUse::Directive("compare"), input),
        Command::Check(arguments) => check::run(&arguments, &options),
        Command::Test(arguments) => test::run(&arguments, &options),
        Command::Rules(arguments) => rules::run(&arguments, &options),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it does not get the pipe itself.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "abstype", &mut script);
            gather::deliver(String::from_utf8_lossy(&script).trim_end(), &options).map(|()| Verdict::Passed)
        }
    }
}

/// Ends the process with status 2, as clap does for the mistakes that it finds.
fn wrong_usage(message: &str) -> ! {
    Arguments::command().error(ErrorKind::ArgumentConflict, crate::base::source::printable(message)).exit()
}

impl Derived {
    fn term_use(self) -> TermUse {
        match self {
            Derived::Judgment => TermUse::Prove,
            Derived::Eval => TermUse::Derive(Asked::Evaluation),
            Derived::Type => TermUse::Derive(Asked::Typing),
            Derived::Session => TermUse::Gather,
        }
    }
}

impl Verdict {
    fn failed_if(failed: bool) -> Verdict {
        if failed { Verdict::Failed } else { Verdict::Passed }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Arguments::command().debug_assert();
    }
}
