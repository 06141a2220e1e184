//! Where messages end.

use super::Fixture;
use crate::base::source::Sources;
use crate::notation::{ArgumentForm, MessageReader, ReadMessage};

fn read_all(text: &str) -> Vec<(String, ReadMessage)> {
    let (fixture, source) = (Fixture::new("abstype"), Sources::default().add("test", None, text).unwrap());
    let mut reader = MessageReader::new(source.clone(), directives);
    std::iter::from_fn(|| reader.next(&fixture.syntax, &fixture.globals))
        .map(|read| (source.slice(read.span).to_owned(), read))
        .collect()
}

/// `messages` with newlines between them read as just those. One that starts with `!` has a syntax error.
#[track_caller]
fn assert_messages(messages: &[&str]) {
    let text = messages.iter().map(|message| message.trim_start_matches('!')).collect::<Vec<_>>().join("\n");
    let marked =
        |(text, read): &(String, ReadMessage)| format!("{}{text}", if read.message.is_ok() { "" } else { "!" });
    assert_eq!(read_all(&text).iter().map(marked).collect::<Vec<_>>(), messages);
}

#[test]
fn a_message_ends_with_its_line() {
    assert_messages(&["define f λx.x", "f 1", "pair 1", "2", "define plus = +", "define times *", "plus 1 2"]);
    assert_messages(&[":fuel 10", "1", ":type f", "x"]);
    assert_eq!(read_all("1; 2;; :fuel 3; :type 4 -- five; six").len(), 4);
}

#[test]
fn a_message_goes_on() {
    assert_messages(&["f\n  1\n\n  -- comment\n\t2", "if a\nthen b\nelse c", "local x = 1\nin x", "\\x\n-> x"]);
    assert_messages(&["define a = b\nalso b = a", "define f\nλx.x", "define f x =\nx", "1 +\n2 <\n3", "if a\nb\nc"]);
    assert_messages(&["(f\n1\n)", "[1,\n2]", "abstype t = 1\nwith\ndefine a 1\ndefine b 2\nend", ":type\n  f"]);
    assert_messages(&["abstype t = 1 with (\ndefine a 1;\ndefine b 2\n)", "local x = f\n1 in x"]);
}

#[test]
fn reading_resumes_after_an_error() {
    assert_messages(&["!(1 + ) 2)", "3", "!f (1", "define g 1", "![1, 2", ":type g", "!1 +", "define h 2"]);
    assert_messages(&["!if a then b", "f 1", "f 2", "!local x = 1", "x"]);
    assert_messages(&["!abstype t = 1 with\n  define a 1\n  define b 2", "a", "!:type", "1"]);
}

#[test]
fn a_prompt_waits_only_for_what_more_text_can_finish() {
    let waits = |text| read_all(text).last().unwrap().1.unfinished;
    for text in ["(1", "1 +", "define f x =", "abstype t = 1 with define a 1", "{- a", "if a then b", "if a then b\nc"]
    {
        assert!(waits(text), "{text}");
    }
    for text in ["1", "1)", "(1 + )", "pair 1", ":type", "abstype t = 1 with end"] {
        assert!(!waits(text), "{text}");
    }
}

fn directives(name: &str) -> Option<(&'static str, ArgumentForm)> {
    [("type", ArgumentForm::Query), ("derive", ArgumentForm::Judgment)].into_iter().find(|(own, _)| *own == name)
}
