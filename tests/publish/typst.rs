//! Compiles real output with Typst, and checks it again.

use std::process::Command;

use crate::support::{abstype_in, finish, folder_with};
use crate::{AWKWARD, FACT, published};

const SESSIONS: [&str; 3] = [
    ":dialect lambda-bn\ndefine i = λx:nat.x\n:derive type i (succ(0))\n:steps i (pred(succ(0)))",
    ":dialect tapl/stlc\n:derive ⊢ λx:Bool.if x then false else x : ?",
    "abstype st ≡ St number with\n  define e = St 0 -- none\n  define sz (St n) = n\nend\n:derive type sz e",
];

#[test]
fn typeset_derivations_read_back() {
    let all = SESSIONS.into_iter().chain([FACT, ":engine env\n:derive eval (λx y z.x) 100 200 300"]);
    for (session, name) in all.flat_map(|own| [(own, "out.typ"), (own, "out.tex")]) {
        let folder = folder_with(&[]);
        abstype_in(folder.path(), &["run", "--output", name], session).success();
        let verdicts = abstype_in(folder.path(), &["check", name], "").success();
        let wanted = session.matches(":derive").count() + session.matches(":steps").count();
        assert_eq!(verdicts.matches(": correct").count(), wanted, "{name} of {session}: {verdicts}");
    }
}

#[test]
#[ignore = "needs Typst and pdftotext"]
fn typst_compiles_every_kind_of_document_and_text_stays_text() {
    let compiled = |session: &str| {
        let folder = folder_with(&[("out.typ", &published("typst", session))]);
        finish(Command::new("typst").args(["compile", "out.typ"]).current_dir(folder.path()), b"").success();
        finish(Command::new("pdftotext").args(["out.pdf", "-"]).current_dir(folder.path()), b"").success()
    };
    let others =
        [FACT, AWKWARD, ":rules", ":dialect while/nielson\n:rules", ":dialect lambda\n:graph (λx.x x) ((λy.y) z)"];
    for session in SESSIONS.into_iter().chain(others) {
        assert!(compiled(session).len() > 20, "{session}");
    }
    assert!(compiled(":derive type λa_b.{c = σs.a_b}#c").contains("#c"));
}
