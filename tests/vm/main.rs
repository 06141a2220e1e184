//! The `fast` engine: its optimisations must not show, whatever the collector does meanwhile.

#[path = "../support/generate/mod.rs"]
pub mod generate;
#[path = "../support/mod.rs"]
pub mod support;

mod agreement;
mod limits;
mod meaning;
mod optimiser;

/// The outcomes of a session, which must be the same when the collector runs at every allocation.
#[track_caller]
fn outcomes(text: &str) -> Vec<String> {
    let calm = support::outcomes(text);
    abstype::stress_collector(true);
    let stressed = support::outcomes(text);
    abstype::stress_collector(false);
    assert_eq!(calm, stressed, "the collector changes the outcome of\n{text}");
    calm
}

/// Checks the outcome of the last message of each case, with types off.
#[track_caller]
fn check(settings: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let found = outcomes(&format!(":types off\n{settings}\n:types off\n{text}"));
        assert_eq!(found.last().map(String::as_str), Some(*expected), "`{text}`, with {settings}");
    }
}
