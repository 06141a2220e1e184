//! The prompt, driven through a real pseudo-terminal.

#![cfg(unix)]

pub mod support;

use std::path::Path;

use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};
use support::{abstype_in, command, folder_with};

const PATIENCE_MS: u64 = 30_000;
/// The editor turns bracketed paste on when it starts to read, and off when it has read.
const READING: &str = "\x1b[?2004h";
const READ: &str = "\x1b[?2004l";
const UP: &str = "\x1b[A";
const FOREVER: &str = "define forever n = if n < 0 then 0 else forever (n + 1)";

struct Terminal(PtySession);

impl Terminal {
    fn open(folder: &Path) -> Terminal {
        Terminal::with(folder, &[("NO_COLOR", "1")])
    }

    fn with(folder: &Path, variables: &[(&str, &str)]) -> Terminal {
        let mut program = command(folder);
        program
            .env("TERM", "xterm")
            .env("ABSTYPE_HISTORY", folder.join("state/history"))
            .envs(variables.iter().copied());
        let mut terminal = Terminal(spawn_command(program, Some(PATIENCE_MS)).unwrap());
        terminal.until(READING);
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// What the terminal gets before `text`, which must be ASCII.
    #[track_caller]
    fn until(&mut self, text: &str) -> String {
        let received = self.0.exp_string(text).unwrap();
        // The reader makes a character of each byte.
        String::from_utf8(received.chars().map(|byte| byte as u8).collect()).unwrap().replace('\r', "")
    }

    /// Types the keys and Enter, and gives what is printed before the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.until(READ);
        self.until(READING).trim().to_owned()
    }

    /// Enters lines of which all but the last must be met with the prompt for more.
    #[track_caller]
    fn enter_lines(&mut self, lines: &str) -> String {
        let (earlier, last) = lines.rsplit_once('\n').unwrap();
        for line in earlier.split('\n') {
            assert_eq!(self.enter(line), "");
            self.until("| ");
        }
        self.enter(last)
    }

    fn quit(mut self, keys: &str) {
        self.press(keys);
        self.0.exp_eof().unwrap();
        assert!(matches!(self.0.process().wait().unwrap(), WaitStatus::Exited(_, 0)));
    }
}

#[test]
fn it_answers_and_goes_on_after_an_error() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    assert_eq!(terminal.enter("define twice f x = f (f x)"), "twice : (X → X) → X → X");
    assert!(terminal.enter("twice 1").starts_with("error[type]"));
    assert_eq!(terminal.enter(""), "");
    assert_eq!(terminal.enter("twice (λx.x + 1) 0"), "2 : number");
    terminal.quit(":quit\r");
}

#[test]
fn an_unfinished_message_waits_for_more() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    terminal.enter("abstype box(X) = X with define wrap x = abs(box) x define open b = rep(box) b end");
    assert_eq!(terminal.enter_lines("open (wrap\n1) +\n2"), "3 : number");
    assert_eq!(terminal.enter("1\x1b\r  + 2"), "3 : number");
    assert!(terminal.enter_lines("(1 + 2\n").starts_with("error[syntax]"));
    terminal.enter("(4 *");
    terminal.press("\x03");
    terminal.until(READING);
    assert_eq!(terminal.enter(&format!("{UP} 2)")), "8 : number");
    terminal.quit("\x04");
}

#[test]
fn an_abstype_is_answered_an_operation_at_a_time() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    assert_eq!(terminal.enter("abstype box(X) = Wrapped X with"), "abstype box(X)");
    assert_eq!(terminal.enter("  define enclose x = Wrap\t x"), "enclose : X → box(X)");
    assert!(terminal.enter("  define open (Wrapped x) = x + true").starts_with("error[type]"));
    assert_eq!(terminal.enter(""), "");
    assert_eq!(terminal.enter("  define open (Wrapped x) = x"), "open : box(X) → X");
    assert_eq!(terminal.enter("rep(box) (encl\t 1)"), "1 : number");
    assert_eq!(terminal.enter("end"), "abstype box(X)\n  enclose : X → box(X)\n  open : box(X) → X");
    assert!(terminal.enter("Wrapped 1").starts_with("error[encapsulation]"));
    terminal.enter(":save box.sess");
    assert!(abstype_in(folder.path(), &["box.sess", "-e", "open (enclose 2)"], "").success().ends_with("2 : number\n"));
}

#[test]
fn editing_a_definition_replays_those_that_used_it() {
    let folder = folder_with(&[("change.sh", "sed s/1/2/ \"$1\" > \"$1.new\" && mv \"$1.new\" \"$1\"")]);
    let mut terminal = Terminal::with(folder.path(), &[("NO_COLOR", "1"), ("EDITOR", "sh change.sh")]);
    terminal.enter("define a = 1; define apart = 5; define b = a * 10");
    assert_eq!(terminal.enter(":edit a"), "a : number\nb : number");
    assert_eq!(terminal.enter("b"), "20 : number");

    let mut terminal = Terminal::with(folder.path(), &[("NO_COLOR", "1"), ("EDITOR", ""), ("VISUAL", "")]);
    terminal.enter("define a = 1; define b = a * 10");
    terminal.enter(":edit a");
    assert_eq!(terminal.enter(" + 2"), "a : number\nb : number");
    assert_eq!(terminal.enter("b"), "30 : number");
}

#[test]
fn a_paste_runs_all_its_messages() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    let pasted = "\x1b[200~define a = 1\r\ndefine b =\r\n\ta\r\n\t+ 1\r\nb\r\n\x1b[201~";
    assert_eq!(terminal.enter(pasted), "a : number\nb : number\n2 : number");
    // A terminal without bracketed paste sends the lines as if typed very fast.
    terminal.press("define c = 40\rc + b\r");
    terminal.until("42 : number");
}

#[test]
fn tab_completes_names_directives_values_and_paths() {
    let folder = folder_with(&[("my lessons/first.sess", "define learnt = 1")]);
    let mut terminal = Terminal::open(folder.path());
    assert_eq!(terminal.enter(":loa\tmy\tf\t"), "learnt : number");
    assert_eq!(terminal.enter("(λx.lea\t) 2"), "1 : number");
    assert_eq!(terminal.enter(":eng\tnat\t; :engine"), ":engine natural");
    assert!(terminal.enter(":load que\t").starts_with("loaded queue"));
}

#[test]
fn there_is_colour_unless_it_is_declined() {
    let folder = folder_with(&[]);
    for (declined, coloured) in [("", true), ("1", false)] {
        let mut terminal = Terminal::with(folder.path(), &[("NO_COLOR", declined)]);
        terminal.press("if true 1 nothing\r");
        assert_eq!(terminal.until(READ).contains("\x1b[1;34mif\x1b[0m"), coloured);
        assert_eq!(terminal.until(READING).contains("\x1b[1m"), coloured);
    }
}

#[test]
fn the_history_outlives_the_run() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    terminal.enter_lines("(20 +\n22)");
    terminal.quit("\x04");
    assert_eq!(Terminal::open(folder.path()).enter(UP), "42 : number");
}

#[test]
fn an_unwritable_history_is_one_warning() {
    let folder = folder_with(&[("state", "a file where the folder should be")]);
    let mut terminal = Terminal::open(folder.path());
    let first = terminal.enter("1");
    assert!(first.starts_with("warning: cannot keep the history") && first.ends_with("\n1 : number"), "{first}");
    assert_eq!(terminal.enter(UP), "1 : number");
    terminal.quit("\x04");
}

#[test]
fn a_long_evaluation_counts_its_steps_and_ctrl_c_keeps_the_definitions() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    terminal.enter(FOREVER);
    for _ in 0..2 {
        terminal.press("forever 0; define skipped = 1\r");
        terminal.until("Ctrl-C stops");
        terminal.press("\x03");
        let rest = terminal.until(READING);
        assert!(rest.contains("error[limit]: interrupted after") && !rest.contains("skipped :"), "{rest}");
    }
    terminal.press("half a li\x03");
    terminal.until(READING);
    assert_eq!(terminal.enter("forever (-1)"), "0 : number");
}

#[test]
fn ctrl_c_ends_the_run_of_a_file_and_writes_nothing() {
    let folder = folder_with(&[("a.sess", &format!("{FOREVER}\nforever 0\n1")), ("out.txt", "precious")]);
    let mut program = command(folder.path());
    program.args(["a.sess", "-o", "out.txt"]).env("TERM", "xterm");
    let mut terminal = Terminal(spawn_command(program, Some(PATIENCE_MS)).unwrap());
    terminal.until("Ctrl-C stops");
    terminal.press("\x03");
    assert!(terminal.0.exp_eof().unwrap().contains("interrupted after"));
    assert!(matches!(terminal.0.process().wait().unwrap(), WaitStatus::Exited(_, 1)));
    assert_eq!(std::fs::read_to_string(folder.path().join("out.txt")).unwrap(), "precious");
}

#[test]
fn a_sequence_can_be_walked() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    let start = terminal.enter(":walk 1 + 2 + 3 + 4");
    assert!(start.ends_with("1 + 2 + 3 + 4") && !start.contains("3 + 3"), "{start}");
    assert!(terminal.enter("").contains("1 → 3 + 3 + 4"));
    assert!(terminal.enter("b").ends_with("0   1 + 2 + 3 + 4"));
    assert!(terminal.enter("2").contains("2 → 6 + 4"));
    assert!(terminal.enter("a").ends_with("after 3 steps"));
    terminal.enter(":walk 1 + 2");
    terminal.enter("q");
    assert_eq!(terminal.enter("7"), "7 : number");
}

#[test]
fn a_saved_session_loads_back_to_the_same_contexts() {
    let folder =
        folder_with(&[("base.sess", "-- The first.\ndefine a = 1\na + 1\n:load queue"), ("bad.sess", ":save x")]);
    let mut terminal = Terminal::open(folder.path());
    terminal.enter(":load base; define b = a; define a = true; 1 1; :types off; define w x = x x; :types on");
    terminal.enter("abstype t = number with");
    terminal.enter(" define t0 = abs(t) b");
    terminal.enter("end; :let G = x:t; :fuel 5000; :strategy value");
    assert!(terminal.enter(":load bad").contains("never writes files"));
    assert_eq!(terminal.enter(":save saved.sess"), "wrote saved.sess");
    assert!(terminal.enter(":save no/folder.sess").contains("cannot write"));
    std::fs::remove_file(folder.path().join("base.sess")).unwrap();
    let questions = ":context; (t0, a); enqueue a@1 emptyQueue";
    let reloaded = abstype_in(folder.path(), &["saved.sess", "-e", questions], "").success();
    let expected = terminal.enter(questions);
    assert!(reloaded.trim().ends_with(&expected) && expected.contains("a@1 : number"), "{reloaded}\n---\n{expected}");
    assert!(
        std::fs::read_to_string(folder.path().join("saved.sess")).unwrap().contains("-- The first.\ndefine a = 1\n")
    );
}

#[test]
fn export_writes_the_last_thing_shown() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    assert!(terminal.enter(":export early.tex").contains("nothing to export"));
    terminal.enter("define one = 1; :derive eval one + 2; 5");
    for (name, expected) in [("d.tex", "\\end{document}"), ("d.html", "</html>"), ("d.deriv", "define one = 1\n")] {
        assert_eq!(terminal.enter(&format!(":export {name}")), format!("wrote {name}"));
        let file = std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(file.contains(expected) && file.contains("Arithmetic"), "{file}");
    }
}

#[test]
fn a_paste_means_the_same_with_or_without_brackets() {
    let (folder, lines) = (folder_with(&[]), "define f x = x\r\r  -- one more\r  + 1\rf 1");
    for paste in [format!("\x1b[200~{lines}\x1b[201~\r"), format!("{lines}\r")] {
        let mut terminal = Terminal::open(folder.path());
        terminal.press(&paste);
        assert!(terminal.until("2 : number").contains("f : number → number"));
        terminal.until(READING);
        assert_eq!(terminal.enter("f@1 5"), "6 : number");
        terminal.quit("\x04");
    }
}

#[test]
fn a_typed_line_continues_a_message_only_if_it_cannot_stand_alone() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path());
    let mut typed = |line: &str| {
        std::thread::sleep(std::time::Duration::from_millis(200));
        terminal.enter(line)
    };
    typed("define f x = x");
    let answer = typed("  + 1");
    assert!(answer.starts_with("note: this indented line is a message of its own"), "{answer}");
    typed("define even n = n = 0 or odd (n - 1)");
    assert!(typed("also odd n = not (even n)").ends_with("even : number → bool\nodd : number → bool"));
    assert_eq!(typed("f 1\x0f  + 1"), "2 : number");
}

#[test]
fn results_fit_the_terminal_and_read_back() {
    let folder = folder_with(&[]);
    let mut program = std::process::Command::new("sh");
    program.args(["-c", "stty cols 50 rows 24; exec \"$0\"", support::PROGRAM]).current_dir(folder.path());
    program.env("TERM", "xterm").env("NO_COLOR", "1").env("ABSTYPE_HISTORY", "");
    let mut terminal = Terminal(spawn_command(program, Some(PATIENCE_MS)).unwrap());
    terminal.until(READING);
    let (info, value) = (terminal.enter(":info sort"), terminal.enter("range 1 40"));
    let (info, laws) = info.split_once("\nlaws").unwrap();
    assert!(laws.lines().all(|line| line.chars().count() <= 50), "{laws}");
    let definition: Vec<&str> =
        info.lines().filter(|line| line.starts_with(' ') && !line.starts_with("  --")).collect();
    let definition = &definition[definition.iter().position(|line| line.contains("define")).unwrap()..];
    assert!(definition.iter().copied().chain(value.lines()).all(|line| line.chars().count() <= 50), "{info}\n{value}");
    let again = support::outcomes(&format!("{}\n:info sort", definition.join("\n")));
    assert_eq!(
        again[1].lines().nth(1).unwrap().replace("@1", ""),
        support::output(":info sort").lines().nth(1).unwrap()
    );
    assert_eq!(support::output(&format!(":type {value}")), "list(number)");
}
