//! Compiles real output with pdflatex.

use std::process::Command;

use crate::support::{abstype_in, folder_with, root};
use crate::{AWKWARD, FACT, PCF_FACT, published, run};

const DIALECTS: [&str; 6] = ["abstype", "pcf", "lambda-bool", "lambda-bn", "applicative", "lambda"];

/// The text of the PDF. Nothing may stick out of the page, and no letter may be missing.
#[track_caller]
fn compiled(latex: &str) -> String {
    // Shrinking to fit would hide a wrong measure, so it gets no further than the output means it to.
    let strict = r"\newcommand\atmost[1]{\sbox0{#1}\ifdim\wd0>1.25\linewidth\errmessage{shrunk too far}\fi\box0}";
    let latex = latex.replace(r"\begin{document}", &format!("{strict}\n\\begin{{document}}"));
    let latex = latex.replace(r"{max width=\linewidth}", r"{precode=\atmost,max width=\linewidth}");
    let folder = folder_with(&[("out.tex", &latex)]);
    let tool = |name: &str, arguments: &[&str]| {
        let done = Command::new(name).args(arguments).current_dir(folder.path()).output().expect(name);
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stdout));
        String::from_utf8_lossy(&done.stdout).into_owned()
    };
    tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "out.tex"]);
    let log = String::from_utf8_lossy(&std::fs::read(folder.path().join("out.log")).unwrap()).into_owned();
    let complaints: Vec<&str> = log
        .lines()
        .filter(|line| ["Overfull", "Missing character", "invalid in math"].iter().any(|word| line.contains(word)))
        .collect();
    assert!(complaints.is_empty(), "{complaints:#?}");
    tool("pdftotext", &["out.pdf", "-"])
}

#[test]
fn script_capitals_have_a_font() {
    let latex = published("latex-document", ":dialect while/nielson\n:rules");
    assert!(latex.contains(r"\mathcal{B}") && !latex.contains("[U+"));
}

#[track_caller]
fn typeset(session: &str) -> String {
    compiled(&published("latex-document", session))
}

#[test]
#[ignore = "needs pdflatex"]
fn factorial_fits_the_page() {
    for session in [FACT, PCF_FACT, &PCF_FACT.replace(":derive", ":engine env\n:derive")] {
        assert!(typeset(session).contains("fact 3"));
    }
    assert!(typeset(&FACT.replace("fact 3", "fact 1")).contains("D1"));
    assert!(typeset(":derive eval length [1, 2]\n:detail calls\n:derive eval range 1 3").contains("range"));
}

#[test]
#[ignore = "needs pdflatex"]
fn a_fragment_compiles_with_the_packages_that_it_names() {
    let fragment = published("latex", &format!("{FACT}\n{PCF_FACT}\n:steps fact 2\n:states fact 1\n:rules"));
    let packages = fragment.lines().next().unwrap().strip_prefix("% Needs ").unwrap();
    compiled(&format!("\\documentclass{{article}}\n{packages}\n\\begin{{document}}\n{fragment}\n\\end{{document}}"));
}

#[test]
#[ignore = "needs pdflatex"]
fn the_rules_of_every_dialect_compile() {
    for dialect in DIALECTS {
        let latex = published("latex-document", &format!(":dialect {dialect}\n:rules"));
        assert!(!latex.contains("[U+"), "{dialect} has a sign with no glyph");
        compiled(&latex);
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn every_other_document_compiles() {
    let directives = ":steps fact 3\n:states fact 2\n:compile fact\n:chain fact\n:graph (1 + 2) + (3 + 4)\n\
        :infer λf.λx.f (f x)\n:derive type fact";
    assert!(typeset(&PCF_FACT.replace(":derive eval fact 3", directives)).contains("Push"));
    typeset("abstype box(X) = X with define wrap λx.abs(box) x end\nwrap 1\n:derive session");
    typeset(":dialect applicative\n:derive eval let ⟨a, b⟩ ≡ ⟨1, 2⟩ in a < b ∧ ¬false");
}

#[test]
#[ignore = "needs pdflatex"]
fn awkward_names_compile() {
    let text = typeset(AWKWARD);
    assert!(text.contains("U+540D") && text.contains("straße"), "{text}");
}

#[test]
#[ignore = "needs pdflatex"]
fn a_failed_derivation_compiles_with_its_reason() {
    let latex = run("latex-document", ":derive type λmy_x.+ true my_x").stdout;
    assert!(latex.contains(r"\textcolor"));
    compiled(&latex);
    let wrong = ":dialect lambda-bn\n\n|- succ(zero) : bool   by T-SUCC\n  ?\n\npred(succ(zero))\n->* true\n";
    let latex = abstype_in(root(), &["check", "--format", "latex-document", "-"], wrong).stdout;
    assert_eq!(latex.matches(r"\noindent \textcolor").count(), 2, "{latex}");
    compiled(&latex);
}

#[test]
#[ignore = "needs pdflatex"]
fn what_is_too_tall_too_wide_or_too_long_is_cut_to_the_page() {
    let fields = (0..150).map(|index| format!("field{index} = {index}")).collect::<Vec<_>>().join(", ");
    typeset(&format!(":derive type {{{fields}}}"));
    typeset(&format!(":derive eval {}true{}", "not (".repeat(80), ")".repeat(80)));
    typeset(&format!(":derive eval * {0} {0}\n:steps * {0} {0}", "9".repeat(3_000)));
    typeset(&format!(":derive type λ{0}.{0}", "W".repeat(300)));
}

#[test]
#[ignore = "needs pdflatex"]
fn a_fragment_compiles_in_two_columns() {
    let fragment = published("latex", &format!("{PCF_FACT}\n:steps fact 3\n:states fact 1\n:infer λf.f 1"));
    let packages = fragment.lines().next().unwrap().strip_prefix("% Needs ").unwrap();
    // A column is narrower than the fragment was measured for, so here it may shrink as far as it must.
    let fragment = fragment.replace(r"{max width=\linewidth}", r"{max width = \linewidth}");
    let page = format!(
        "\\documentclass[twocolumn]{{article}}\n{packages}\n\\begin{{document}}\n{fragment}\n\\end{{document}}"
    );
    assert!(compiled(&page).contains("accumulator"));
}
