//! The formats, on real sessions. The tests in `publish/` need outside programs, and `.ci/run` runs them.

pub mod support;

mod publish {
    #[cfg(unix)]
    mod browser;
    mod calls;
    mod graphviz;
    mod latex;
    #[cfg(unix)]
    mod page;
    mod reading_back;
    mod typst;
}

use support::{Run, abstype_in, folder_with, output, root};

const FACT: &str = "define fact λn.if (= n 0) 1 (* n (fact (- n 1)))\n:derive eval fact 3";
const PCF_FACT: &str = ":dialect pcf\ndefine fact µf.λn.ifz n then 1 else n × f (n − 1)\n:derive eval fact 3";
const AWKWARD: &str = ":derive type λaño_1.λαβγ.λΩ2'.λstraße.λимя.λ名前.λ_x.λviệt.λάνω.{a_b = σs.año_1 < straße}#a_b";

fn run(format: &str, session: &str) -> Run {
    abstype_in(root(), &["run", "--format", format], session)
}

#[track_caller]
fn published(format: &str, session: &str) -> String {
    run(format, session).success()
}

#[test]
fn a_small_derivation_is_a_tree() {
    let tree = "\
─────── Canonical   ─────── Canonical
⊢ 1 ⇒ 1             ⊢ 2 ⇒ 2
─────────────────────────── Arithmetic
        ⊢ + 1 2 ⇒ 3";
    assert_eq!(output(":derive eval + 1 2"), tree);
}

#[test]
fn a_wide_derivation_is_an_outline_unless_a_tree_is_asked_for() {
    assert!(output(FACT).starts_with("⊢ fact 3 ⇒ 6 "));
    assert!(output(&format!(":format tree\n{FACT}")).ends_with(" ⊢ fact 3 ⇒ 6"));
}

#[test]
fn a_summary_counts_the_rules() {
    let summary = "5 rule applications, depth 3\n  3  Canonical\n  2  Arithmetic";
    assert_eq!(output(":format summary\n:derive eval + 1 (* 2 3)"), summary);
}

#[test]
fn folding_says_how_much_is_hidden_and_drops_unused_names() {
    let term = ":format outline\n:derive type λalpha.λbeta.λgamma.λdelta.+ alpha delta";
    assert!(output(term).starts_with(":let Γ1 = "));
    let folded = output(&format!(":depth 2\n{term}"));
    assert_eq!(folded.lines().count(), 3, "{folded}");
    assert!(folded.ends_with("\n    …   -- 5 more"), "{folded}");
}

#[test]
fn the_goal_that_failed_is_marked_with_its_reason() {
    let outline = run("outline", ":derive type + true 1").stdout;
    assert!(outline.ends_with("  ⊢ true : number     -- ✗ expected `number`, found `bool`\n"), "{outline}");
}

#[test]
fn a_comment_underlines_each_redex() {
    let steps = output(":dialect lambda\n:steps f ((λx.x) y)");
    assert_eq!(steps.lines().take(2).collect::<Vec<_>>(), ["f ((λx.x) y)", "  ----------"]);
}

#[test]
fn ascii_output_is_ascii() {
    for directive in
        [":derive eval + 1 2", ":derive type λx.x", ":depth 1\n:derive eval + 1 2", ":derive type + true 1"]
    {
        for format in ["tree", "outline"] {
            let text = run(format, &format!(":ascii on\n{directive}")).stdout;
            assert!(text.contains("|-") && text.is_ascii(), "{text}");
        }
    }
    for directive in [":steps (λx.x) 1", ":graph (λx.x) 1", ":states 1 + 2"] {
        let text = output(&format!(":ascii on\n{directive}"));
        assert!(text.is_ascii(), "{text}");
    }
}

#[test]
fn a_file_holds_what_check_needs_once() {
    let folder = folder_with(&[]);
    let session = ":dialect pcf\ndefine one 1\n:derive eval one\n:derive eval one + 1";
    abstype_in(folder.path(), &["run", "--output", "saved.deriv"], session).success();
    let saved = std::fs::read_to_string(folder.path().join("saved.deriv")).unwrap();
    assert!(saved.starts_with(":dialect pcf\n"), "{saved}");
    assert_eq!((saved.matches("define one").count(), saved.matches("\n\none ").count()), (1, 2), "{saved}");
}

#[test]
fn a_derivation_cannot_be_saved_as_a_picture() {
    let refused = run("svg", ":derive eval 1");
    assert!(refused.status != Some(0) && refused.stderr.contains("graph"), "{refused:?}");
    assert_eq!(output(":format svg\n:derive eval 1"), output(":derive eval 1"));
}

#[test]
fn latex_is_ascii_whatever_the_names() {
    let latex = published("latex", AWKWARD);
    assert!(latex.is_ascii(), "{latex}");
    for name in [r"\mathit{a\textit{\~{n}}o\_1}", r"\mathit{\alpha\beta\gamma}", r"\Omega_{2}'", r"\#"] {
        assert!(latex.contains(name), "{name} in {latex}");
    }
}

#[test]
fn signs_typed_in_ascii_are_typeset() {
    let typed = "|- \\x:bool.x : bool -> bool\n  x:bool |- x : bool\n";
    let latex = abstype_in(root(), &["check", "--dialect", "lambda-bn", "--format", "latex", "-"], typed).success();
    assert!(latex.contains(r"{\vdash \lambda x{:}\mathsf{bool}.\,x : \mathsf{bool} \to \mathsf{bool}}"), "{latex}");
}

#[test]
fn each_subderivation_that_is_named_is_given_once() {
    let latex = published("latex-document", &format!("{}\n:derive eval fact 1", FACT.replace("fact 3", "fact 1")));
    let names = latex.split(r"\mathcal{D}_{").skip(1).map(|rest| rest.split('}').next().unwrap());
    let names: std::collections::BTreeSet<&str> = names.collect();
    assert!(names.len() > 3);
    assert_eq!(latex.matches(r"} =$\enspace").count(), names.len());
    assert!(names.iter().all(|name| latex.contains(&format!(r"$\mathcal{{D}}_{{{name}}} =$"))));
}

#[test]
fn markup_in_a_term_stays_text() {
    let term = "λscript.λb.1 < script ∧ b > 2";
    for format in ["html", "svg"] {
        let text = published(format, &format!(":dialect applicative\n:steps {term}\n:graph {term}"));
        assert!(text.contains("1 &lt; script ∧ b &gt; 2"), "{text}");
    }
    let page = published("html", &format!(":derive eval {term}"));
    assert!(page.contains(r"1 \u003c script") && !page.contains("1 < script"));
}

#[test]
fn the_page_needs_no_other_file() {
    let page = published("html", FACT);
    assert!(["src=", "href=", "url(", "@import", "http:", "https:"].iter().all(|link| !page.contains(link)));
}

#[test]
fn a_graph_that_never_ends_is_drawn_as_far_as_it_was_explored() {
    let picture = run("svg", ":dialect lambda\n:graph (λf.(λx.f (x x)) (λx.f (x x))) (λy.λz.(λw.w) y z)").stdout;
    assert!(picture.contains("term unexplored") && picture.trim_end().ends_with("</svg>"));
    assert_eq!(picture.matches("<g class=\"term").count(), 1_000);
}

const OWN_SIGNS: &str = r#"(version: 1, dialect: "lambda-bn",
    terms: [(form: "M <=> N", precedence: 3), (form: "M ⊓ N", precedence: 5), (form: "M ->> N", precedence: 2)],
    rules: [
        (name: "T-IFF", premises: ["Γ ⊢ M : bool", "Γ ⊢ N : bool"], conclusion: "Γ ⊢ M <=> N : bool"),
        (name: "T-MEET", premises: ["Γ ⊢ M : nat", "Γ ⊢ N : nat"], conclusion: "Γ ⊢ M ⊓ N : nat"),
        (name: "T-THEN", premises: ["Γ ⊢ N : nat"], conclusion: "Γ ⊢ M ->> N : nat"),
    ],
)"#;

#[test]
fn the_signs_of_a_rule_file_are_typeset_as_themselves() {
    let written = "|- 1 ->> (1 ⊓ 2 <=> 3) : nat   by ?";
    let folder = folder_with(&[("signs.ron", OWN_SIGNS), ("work.deriv", written)]);
    for command in [&["rules"][..], &["check", "work.deriv"], &["derive", "type", "-e", "(true <=> true) ->> 1 ⊓ 2"]]
    {
        let arguments = [command, &["--extend", "signs.ron", "--format", "latex"]].concat();
        let latex = abstype_in(folder.path(), &arguments, "").stdout;
        for sign in [r"{<}{=}{>}", r"{\sqcap}", r"{-}{>}{>}", r"\vdash"] {
            assert!(latex.contains(sign), "{sign} in\n{latex}");
        }
        assert!(!latex.contains(r"\leq") && !latex.contains("U+"), "{latex}");
    }
}

#[test]
fn latex_defines_each_name_before_its_use_and_shows_its_judgment_there() {
    let latex = published("latex-document", &FACT.replace("fact 3", "fact 1"));
    let names = latex.matches(r" =$\enspace").count();
    assert!(names > 1, "{latex}");
    for name in (1..=names).map(|number| format!(r"\mathcal{{D}}_{{{number}}}")) {
        let after: Vec<&str> = latex.split(&name).skip(1).collect();
        assert!(after[0].starts_with(" =$") && after.len() > 1, "{name}");
        assert!(after[1..].iter().all(|text| text.starts_with(r"} \infer[no rule]") || text.starts_with(r"\colon")));
    }
}

#[test]
fn latex_sets_an_outline_rather_than_many_small_pieces() {
    let latex = published("latex-document", ":derive eval length [1, 2]");
    assert!(!latex.contains("prooftree") && !latex.contains("landscape"));
    // What is derived twice is given once.
    assert!(latex.contains(r"see~$\mathcal{D}_{1}$") && latex.matches(r"\footnotesize").count() < 100);
}
