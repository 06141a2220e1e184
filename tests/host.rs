//! A library user's own files and clock.

pub mod support;

use std::cell::Cell;
use std::io;
use std::path::Path;
use std::time::Duration;

use abstype::{Code, Host, MemoryHost, Session};
use support::outcome;

fn last(session: &mut Session, text: &str) -> String {
    outcome(session.run(text).last().unwrap())
}

fn files(texts: &[(&str, &str)]) -> MemoryHost {
    let host = MemoryHost::new();
    texts.iter().for_each(|(name, text)| host.insert(name, *text));
    host
}

#[test]
fn a_session_a_module_and_a_rule_file_come_as_text() {
    let host = files(&[
        ("course/main.sess", ":dialect lambda-bn\n:extend ../rules/lists\n:load shared\ntwo"),
        ("course/shared.sess", "define two = succ(1)"),
        ("rules/lists.ron", include_str!("../tests/extend/ron/lists.ron")),
    ]);
    let replies = Session::with_host(host).run_file("course/main.sess").unwrap();
    assert!(replies[1].output().contains("lists.ron adds"), "{replies:?}");
    assert_eq!(outcome(&replies[3]), "2 : nat");
}

#[test]
fn a_memory_host_reads_nothing_from_the_disk() {
    assert_eq!(last(&mut Session::new(), ":load sessions/objects.sess; 1"), "1 : number");
    let replies = Session::with_host(MemoryHost::new()).run(":load sessions/objects.sess");
    assert_eq!(replies[0].error().unwrap().message(), "cannot read sessions/objects.sess: no such file or folder");
}

#[test]
fn files_that_load_one_another_by_other_paths_are_a_loop() {
    let mut session = Session::with_host(files(&[("a/one.sess", ":load ../b/two"), ("b/two.sess", ":load ../a/one")]));
    assert_eq!(last(&mut session, ":load a/one"), "error[loop]");
}

#[test]
fn the_timeout_goes_by_the_clock_of_the_host() {
    struct Hasty(Cell<Duration>);
    impl Host for Hasty {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            Err(io::ErrorKind::NotFound.into())
        }
        fn now(&self) -> Duration {
            self.0.replace(self.0.get() + Duration::from_secs(1_000))
        }
    }
    let replies = Session::with_host(Hasty(Cell::default())).run(":timeout 900; length (range 1 100000)");
    assert_eq!(replies[1].error().unwrap().message(), "out of time after 900 s; `--timeout` raises the limit");
}

#[test]
fn a_missing_file_does_not_stop_a_reload() {
    let folder = support::folder_with(&[("a.sess", "define a = 1"), ("b.sess", "define b = 10")]);
    let (a, b) = (folder.path().join("a"), folder.path().join("b.sess"));
    let mut session = Session::new();
    session.run(&format!(":load \"{}\"\n:load \"{}\"\ndefine both = a + b", a.display(), b.display()));
    std::fs::remove_file(a.with_extension("sess")).unwrap();
    std::fs::write(b, "define b = 20").unwrap();
    let reply = session.run(":reload").remove(0);
    assert_eq!(reply.errors().iter().map(|error| error.code()).collect::<Vec<_>>(), [Code::Scope]);
    assert!(reply.errors()[0].to_string().contains("its text from before was used again"));
    assert_eq!(last(&mut session, "both"), "21 : number");
}
