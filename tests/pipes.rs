//! The program with an editor or a script at the other end of its pipes.

pub mod support;

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use support::{abstype, abstype_in, command, finish, folder_with, root};

const PATIENCE: Duration = Duration::from_secs(30);

/// A running program whose input stays open.
struct Driven {
    child: Child,
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Driven {
    fn start(folder: &Path, arguments: &[&str]) -> Driven {
        let mut program = command(folder);
        program.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = program.spawn().unwrap();
        let (input, output, (sender, lines)) = (child.stdin.take().unwrap(), child.stdout.take().unwrap(), channel());
        std::thread::spawn(move || BufReader::new(output).lines().try_for_each(|line| sender.send(line.unwrap())));
        Driven { child, input, lines }
    }

    /// Sends the text, and gives the next line that is printed.
    #[track_caller]
    fn ask(&mut self, text: &str) -> String {
        self.input.write_all(text.as_bytes()).unwrap();
        self.lines.recv_timeout(PATIENCE).expect("an answer while the input is open")
    }

    /// Closes the input, and gives the exit status and standard error.
    fn end(mut self) -> (Option<i32>, String) {
        drop(self.input);
        let mut errors = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!(self.lines.iter().collect::<Vec<_>>(), [""; 0]);
        (self.child.wait().unwrap().code(), errors)
    }
}

#[test]
fn each_message_is_answered_while_the_input_is_open() {
    let mut program = Driven::start(root(), &[]);
    assert_eq!(program.ask("define two = 2\n"), "two : number");
    assert_eq!(program.ask("two + 1; if true\n"), "3 : number");
    assert_eq!(program.ask("then 1\nelse 2\n"), "1 : number");
    assert_eq!(program.ask("\n-- a comment\nnothing\n4\n"), "4 : number");
    let (status, errors) = program.end();
    assert!(status == Some(1) && errors.contains("<stdin>:7:1"), "{errors}");
}

#[test]
fn a_line_that_comes_late_still_continues_its_message() {
    let mut program = Driven::start(root(), &["--json"]);
    assert!(program.ask("define f x = x\n").contains("f : X → X"));
    let again = program.ask("  + 1\n");
    assert!(again.contains(r#""line":1,"output":"f : number → number""#) && again.contains("replaces"), "{again}");
    assert!(program.ask("f@1 1\n").contains("2 : number"));
    assert_eq!(program.end().0, Some(0));

    // A failure that is taken back does not count.
    let mut program = Driven::start(root(), &["--json"]);
    assert!(program.ask("1 + length\n").contains(r#""code":"type""#));
    assert!(program.ask("  [7]\n").contains("2 : number"));
    assert_eq!(program.end(), (Some(0), String::new()));
}

#[test]
fn a_load_prints_its_results_as_they_come() {
    let folder = folder_with(&[("slow.sess", "1 + 1\ndefine up n = if n < 0 then 0 else up (n + 1)\nup 0")]);
    let mut program = Driven::start(folder.path(), &["--timeout", "100"]);
    assert_eq!(program.ask(":load slow\n"), "2 : number");
    program.child.kill().unwrap();
    program.child.wait().unwrap();
    let records = abstype_in(folder.path(), &["--json", "--fuel", "99", "-e", ":load slow"], "").records();
    assert_eq!(records.len(), 1);
}

#[test]
fn a_pipe_gets_each_result_on_one_line() {
    let info = abstype(&["-e", ":info sort"]).success();
    assert!(info.lines().nth(1).unwrap().chars().count() > 200, "{info}");
}

#[test]
fn a_script_may_start_with_its_interpreter() {
    assert_eq!(abstype_in(root(), &[], "#!/usr/bin/env abstype\n1 + 1").success(), "2 : number\n");
    assert_eq!(abstype_in(root(), &[], "1\n#!/usr/bin/env abstype").status, Some(1));
}

#[test]
fn flags_come_in_any_order() {
    let file = "tests/extend/ron/pairs.ron";
    let usual = abstype(&["rules", "--test", file, "--seed", "3", "--count", "20"]).success();
    assert!(usual.contains("from seed 3"));
    for arguments in [
        ["rules", "--test", "--seed", "3", file, "--count", "20"],
        ["rules", file, "--count", "20", "--seed", "3", "--test"],
        ["--seed", "3", "--test", "rules", "--count", "20", file],
    ] {
        assert_eq!(abstype(&arguments).success(), usual, "{arguments:?}");
    }
    assert_eq!(abstype(&["-e", "λx.x", "--ascii", "type"]).success(), "X -> X\n");
}

#[test]
fn the_environment_silences_the_trace_and_chooses_colour() {
    let errors = |arguments: &[&str], variables: &[(&str, &str)]| {
        finish(command(root()).args(arguments).envs(variables.iter().copied()), b"").stderr
    };
    for (filter, is_traced) in
        [("", true), ("abstype=debug", true), ("abstype=off", false), ("warn,abstype=OFF", false)]
    {
        assert_eq!(errors(&["--trace", "-e", "1"], &[("RUST_LOG", filter)]).contains('⊢'), is_traced, "{filter}");
    }
    assert!(errors(&["-e", "x"], &[("CLICOLOR_FORCE", "1")]).contains('\x1b'));
    assert!(!errors(&["-e", "x"], &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\x1b'));
}

#[test]
fn a_file_has_each_definition_after_the_settings_that_it_needs() {
    let session = ":dialect applicative\n:types on\n:strategy normal\ndefine p = rec (λp.⟨1, p.0⟩)\np.0";
    let folder = folder_with(&[("p.sess", session)]);
    abstype_in(folder.path(), &["derive", "type", "p.sess", "-o", "p.deriv"], "").success();
    let written = std::fs::read_to_string(folder.path().join("p.deriv")).unwrap();
    assert!(written.starts_with(":dialect applicative\n:strategy name\n:types hm\ndefine p"), "{written}");
    assert!(abstype_in(folder.path(), &["check", "p.deriv"], "").success().contains("correct"));
}
