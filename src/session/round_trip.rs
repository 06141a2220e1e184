//! What a language file's printer writes, its parser reads as the same term, whatever the grammar.

use std::rc::Rc;

use fastrand::Rng;

use super::{Flags, Session, basis};
use crate::base::host::MemoryHost;
use crate::base::source::Span;
use crate::notation::grammar::{Inhabitants, Words};
use crate::notation::shape::Excerpt;

/// Between them they have every way to be ambiguous that books use.
const PRODUCTIONS: [&str; 20] = [
    "e1 + e2",
    "e1 - e2",
    "e1 e2",
    "- e",
    "e !",
    "e1 ? e2 : e3",
    "if e1 then e2",
    "if e1 then e2 else e3",
    "λx.e binds x in e",
    "let x = e1 in e2 binds x in e2",
    "e1[e2]",
    "[e1, …, en]",
    "(e1, …, en)",
    "<e1, e2>",
    "e1 < e2",
    "e as τ",
    "e1; e2",
    "e1 where x = e2 binds x in e1",
    "case e of x1 → e1 \"|\" … \"|\" xn → en binds xi in ei",
    "e.x",
];

#[track_caller]
fn reads_back(session: &mut Session, name: &str, terms: usize, rng: &mut Rng) -> usize {
    let reply = session.run(&format!(":dialect {name}")).remove(0);
    assert!(reply.error().is_none(), "{}", reply.error().unwrap());
    let (world, mut count) = (session.world(), 0);
    let grammar = world.syntax.grammar.as_ref().unwrap();
    let inhabitants = Inhabitants::new(grammar);
    for (sort, round) in (0..grammar.declared_sorts).flat_map(|sort| (0..terms).map(move |round| (sort, round))) {
        let Some(term) = inhabitants.random(sort, 1 + round % 12, &[], rng) else { continue };
        for ascii in [false, true] {
            let text = Excerpt { text: world.printer().ascii(ascii).print(&term), span: Span { start: 0, end: 0 } };

            let read = grammar.parse(&text, sort, Words::Names(None)).map_err(|error| error.message.clone());
            assert_eq!(
                read.as_ref(),
                Ok(&term),
                "`{}` in {name}:\n{}",
                text.text,
                world.rules.language.as_ref().unwrap().files.last().unwrap().source.text
            );
        }
        count += 1;
    }
    count
}

#[test]
fn the_terms_of_the_shipped_languages_read_back() {
    let (session, rng) = (&mut Session::with_host(MemoryHost::new()), &mut Rng::with_seed(1));
    let count: usize = basis::shipped_names().map(|name| reads_back(session, name, 24, rng)).sum();
    assert!(count > 100, "only {count} terms");
}

#[test]
fn the_terms_of_random_grammars_read_back() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..80 {
        let mut chosen = rng.choose_multiple(PRODUCTIONS, 6);
        rng.shuffle(&mut chosen);
        let listed: Vec<&&str> = chosen.iter().filter(|own| !own.contains('…') && rng.bool()).collect();
        let line = |own: &&str| {
            format!("  {} {}\n", ["left", "right", "none"][rng.usize(..3)], own.split(" binds").next().unwrap())
        };
        let precedence: String = listed.into_iter().map(line).collect();
        let text = format!(
            "syntax\n  x : name\n  m : number\n  τ ::= int | τ1 → τ2 | τ list\n  e ::= x | m | {}\nprecedence\n{precedence}",
            chosen.join(" | ")
        );
        let host = MemoryHost::new();
        host.insert("random.lang", text);
        let session = &mut Session::start(Flags { no_prelude: true, ..Flags::default() }, Rc::new(host)).unwrap();
        assert!(reads_back(session, "random.lang", 36, rng) > 100);
    }
}
