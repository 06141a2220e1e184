//! `check` reads our LaTeX in each of the forms that keep it on the page, and judges what the page shows.

use crate::support::{Run, abstype_in, folder_with};
use crate::{FACT, PCF_FACT, published};

fn checked(latex: &str) -> Run {
    abstype_in(folder_with(&[("a.tex", latex)]).path(), &["check", "a.tex"], "")
}

/// A whole document, and a fragment under the comments of that document.
fn both_forms(session: &str) -> [String; 2] {
    let whole = published("latex-document", session);
    let messages: String = whole.split_inclusive('\n').filter(|line| line.starts_with("%>")).collect();
    [whole, messages + &published("latex", session)]
}

fn wide_typing() -> String {
    let sum = ["fact (a + bbb * ccc + ddd)"; 6].join(" + ");
    PCF_FACT.replace(":derive eval fact 3", &format!(":derive type λa.λbbb.λccc.λddd.{sum}"))
}

#[test]
fn every_form_reads_back() {
    let (long_name, long_number) = ("aNameOfMoreThanTwelveLetters", "9".repeat(300));
    let sessions = [
        wide_typing(),
        FACT.to_owned(),
        format!(":strategy value\n{}", FACT.replace("fact 3", "fact 12")),
        PCF_FACT.replace(":derive", ":engine env\n:derive"),
        FACT.replace(":derive eval", ":steps"),
        format!(":derive type λ{long_name}.{}", [long_name; 30].join(" + ")),
        format!(":derive eval 1 + {long_number}"),
        format!(":steps (λf:{}number.1) fail", "number → ".repeat(40)),
        ":steps (λx.x) other".to_owned(),
        ":derive type \"a b\"".to_owned(),
        ":dialect while/winskel\n:steps ⟨while X ≤ 0 do X := X + 1, [X ↦ 0]⟩".to_owned(),
    ];
    let mut all = String::new();
    for latex in sessions.iter().flat_map(|session| both_forms(session)) {
        let run = checked(&latex);
        assert!(run.status == Some(0) && run.stdout.matches(": correct").count() == 1, "{latex}\n{run:?}");
        assert_eq!(run.stderr, "", "{latex}");
        all += &latex;
    }
    for form in ["[no rule]", r"\colon{}", r"\mathcal{J}", r"\Gamma_{1}$ &", "{array}", "see~", r"\makebox", r"\-"] {
        assert!(all.contains(form), "no session is set with {form}");
    }
}

#[test]
fn a_change_to_what_is_shown_is_found() {
    let (typing, steps) = (wide_typing(), FACT.replace(":derive eval", ":steps"));
    let changes = [
        // In a named part, in the judgment under its name, in the legend, in an outline and in a sequence.
        (&*typing, r"\vdash a : \mathsf{nat}}", r"\vdash e : \mathsf{nat}}"),
        (
            &*typing,
            r"[no rule]{1}{\Gamma_{1} \vdash \mathit{fact}\;(a",
            r"[no rule]{1}{\Gamma_{1} \vdash \mathit{fact}\;(1",
        ),
        (&*typing, r"$=$ & $a{:}", r"$=$ & $e{:}"),
        (FACT, r"\Rightarrow 2", r"\Rightarrow 5"),
        (&*steps, "& $6$ &", "& $7$ &"),
    ];
    for (session, from, to) in changes {
        let [latex, _] = both_forms(session);
        assert!(latex.contains(from), "{from}");
        let run = checked(&latex.replacen(from, to, 1));
        assert!(run.status == Some(1) && run.stdout.contains(": wrong"), "{from}: {run:?}");
    }
}
