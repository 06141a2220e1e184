//! What the engines derive, the checker accepts; with one node damaged, it refuses there.
//!
//! `SEEDS=1000..2000 cargo test --test check_properties` tries other programs.

#[path = "support/generate/mod.rs"]
pub mod generate;

use std::ops::Range;

use abstype::{Code, Diagnostic, Reply, Session};
use generate::{DIALECTS, Options, Program};

/// The signs before a judgment's output, in an order in which none is mistaken for an operator.
const SIGNS: [&str; 6] = [" ↪ ", " ⇓ ", " ⇒E ", " ⇒N ", " : ", " ⇒ "];

const EVALUATIONS: [&str; 6] = [
    ":strategy name\n:engine natural\n:strong off",
    ":strategy value\n:engine natural\n:strong off",
    ":strategy name\n:engine env\n:strong off",
    ":strategy value\n:engine env\n:strong off",
    ":strategy name\n:strong on",
    ":strategy value\n:strong on",
];
const TYPINGS: [&str; 5] = [":types simple", ":types hm", ":types poly", ":types systemf", ":types hm\n:expand on"];
const REDUCTIONS: [&str; 4] = [
    ":strategy name\n:strong off",
    ":strategy value\n:strong off",
    ":strategy name\n:strong on",
    ":strategy value\n:strong on",
];

#[test]
fn evaluations_are_accepted_until_they_are_damaged() {
    for_all(&EVALUATIONS, |program| format!(":derive eval {}", program.term()), derivation);
}

#[test]
fn typings_are_accepted_until_they_are_damaged() {
    for_all(&TYPINGS, |program| format!(":derive type {}", program.term()), derivation);
}

#[test]
fn sessions_are_accepted_until_they_are_damaged() {
    for_all(&EVALUATIONS[..2], |_| ":derive session".to_owned(), derivation);
}

#[test]
fn sequences_are_accepted_until_they_are_damaged() {
    for_all(&REDUCTIONS, |program| format!(":steps {}", program.term()), sequence);
}

#[test]
fn whatever_is_accepted_of_a_changed_derivation_is_so() {
    for_all(&TYPINGS[..3], |program| format!(":derive type {}", program.term()), stays_true);
    for_all(&EVALUATIONS[..2], |program| format!(":derive eval {}", program.term()), stays_true);
}

/// Each change is made in every line, or in every line from some one on, so that many leave the tree in one piece.
fn stays_true(case: &mut Case) -> bool {
    const ENTRIES: [&str; 6] =
        ["zq:bool", "x:bool → bool", "list(X) ≡ bool", "option(X) ≡ X", "zq:nosuch", "bool ≡ X → X"];
    let Some(outline) = case.accepted_in(&["outline"]).filter(|own| !own.contains(":let")) else { return false };
    let lines: Vec<&str> = outline.lines().map(|line| line.split("   by ").next().unwrap().trim_end()).collect();
    let words: Vec<&str> = lines
        .iter()
        .flat_map(|line| line.split(|next: char| !next.is_ascii_alphanumeric()))
        .filter(|word| !word.is_empty())
        .collect();
    for _ in 0..12 {
        let random = &mut case.random;
        let (old, entry) = (*random.choice(&words).unwrap(), random.choice(ENTRIES).unwrap());
        let new = random
            .choice(words.iter().copied().take(30).chain(["zq", "X", "bool", "nosuch"]).collect::<Vec<_>>())
            .unwrap();
        let (declares, from) = (
            random.u8(..3) == 0 && lines[0].contains(" : "),
            if random.bool() { 0 } else { random.usize(..lines.len()) },
        );
        let changed = |(at, line): (usize, &&str)| match line.trim_start() {
            _ if at < from => (*line).to_owned(),
            own if declares => {
                line.replacen(own, &format!("{entry}{} {own}", if own.starts_with('⊢') { "" } else { "," }), 1)
            }
            _ => line
                .split_inclusive(|next: char| !next.is_ascii_alphanumeric())
                .map(|piece| {
                    let word = piece.trim_end_matches(|last: char| !last.is_ascii_alphanumeric());
                    if word == old { piece.replacen(old, new, 1) } else { piece.to_owned() }
                })
                .collect(),
        };
        let changed: Vec<String> = lines.iter().enumerate().map(changed).collect();
        let replies = case.checker.check(&changed.join("\n"));
        if matches!(&replies[..], [only] if only.output() == "correct" && only.note().is_none()) {
            let question = if case.request.starts_with(":derive type") { ":type" } else { ":derive" };
            let answer = case.session.run(&format!("{question} {}", changed[0])).remove(0);
            let is_refuted = answer
                .error()
                .is_some_and(|error| matches!(error.code(), Code::Type | Code::Stuck | Code::Fail | Code::Derivation));
            assert!(!is_refuted, "{}{}\n{}", case.setup, changed.join("\n"), answer.error().unwrap());
        }
    }
    true
}

/// A request, in a session that has run `setup`.
struct Case {
    setup: String,
    request: String,
    session: Session,
    /// The session that checks. A session's derivation starts with nothing defined.
    checker: Session,
    random: fastrand::Rng,
}

/// `property` says whether the case had anything to check.
fn for_all(settings: &[&str], request: impl Fn(&Program) -> String, property: impl Fn(&mut Case) -> bool) {
    let (mut tried, mut checked) = (0, 0);
    for dialect in DIALECTS {
        for seed in seeds() {
            let program = Program::new(dialect, seed, Options { size: 8, ..Options::default() });
            let request = request(&program);
            let (mut setup, mut known) = (program.preamble(), program.preamble());
            if request == ":derive session" {
                (setup, known) =
                    (format!("{setup}:fuel 1000\n{}\n", program.term()), format!(":dialect {dialect}\n:types on"));
            }
            setup +=
                &format!(":nodes {}\n:shown 8\n:fuel 100000\n", if request == ":derive session" { 500 } else { 100 });
            let (session, checker, random) = (Session::new(), Session::new(), fastrand::Rng::with_seed(seed));
            let mut case = Case { setup, request, session, checker, random };
            case.session.run(&case.setup);
            case.checker.run(&known);
            for setting in settings {
                case.setup += &format!("{setting}\n");
                case.session.run(setting);
                case.checker.run(setting);
                (tried, checked) = (tried + 1, checked + usize::from(property(&mut case)));
            }
        }
    }
    assert!(checked * 3 >= tried, "only {checked} of {tried} cases had a derivation");
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..2 };
    let (start, end) = range.split_once("..").expect("SEEDS is a range");
    start.parse().unwrap()..end.parse().unwrap()
}

fn derivation(case: &mut Case) -> bool {
    let Some(outline) = case.accepted_in(&["outline", "tree", "ron"]) else { return false };
    let lines: Vec<&str> = outline.lines().collect();
    let nodes: Vec<usize> = (0..lines.len()).filter(|at| lines[*at].contains("   by ")).collect();
    let indent = |at: usize| lines[at].len() - lines[at].trim_start().len();
    let at = nodes[case.random.usize(..nodes.len())];
    let parent = (0..at).rfind(|before| indent(*before) < indent(at) && nodes.contains(before));
    let end = (at + 1..lines.len()).find(|after| indent(*after) <= indent(at)).unwrap_or(lines.len());
    let (judgment, rule) = lines[at].rsplit_once("   by ").unwrap();
    let with = |old: Range<usize>, new: &[&str]| [&lines[..old.start], new, &lines[old.end..]].concat().join("\n");
    // What fails has every type, and a session is no place for a stray name.
    let is_determined = !["fail", "error", "ε"].iter().any(|word| judgment.contains(word));
    let sign = SIGNS.iter().find(|sign| is_determined && judgment.contains(**sign));
    match (case.random.u8(..5), parent, sign) {
        (0, Some(parent), _) => case.refused(&with(at..end, &[]), &[parent]),
        (1, Some(parent), _) => case.refused(&with(end..end, &lines[at..end]), &[parent]),
        (2 | 3, Some(parent), Some(sign)) => {
            let (inputs, output) =
                (judgment.rsplit_once(sign).unwrap().0, if *sign == " : " { "Zq → Zr" } else { "zq" });
            case.refused(&with(at..at + 1, &[&format!("{inputs}{sign}{output}   by {rule}")]), &[at, parent]);
        }
        _ => {
            let other = if rule == "Canonical" { "Fix" } else { "Canonical" };
            case.refused(&with(at..at + 1, &[&format!("{judgment}   by {other}")]), &[at]);
        }
    }
    true
}

fn sequence(case: &mut Case) -> bool {
    let Some(text) = case.accepted_in(&["outline", "ron"]) else { return false };
    let mut lines: Vec<&str> = text.lines().collect();
    let steps: Vec<usize> = (0..lines.len()).filter(|at| lines[*at].starts_with("→ ")).collect();
    let term = |line: &str| line.rsplit_once("   by ").unwrap().0.trim_end().to_owned();
    case.accepted(&format!("{}\n→* {}", lines[0], &term(lines[steps[steps.len() - 1]])["→ ".len()..]));
    let step = case.random.usize(..steps.len());
    let (at, next) = (steps[step], steps.get(step + 1).copied());
    let (misnamed, replaced) = (format!("{}   by Canonical", term(lines[at])), "→ zq");
    lines[at] = &misnamed;
    case.refused(&lines.join("\n"), &[at]);
    lines[at] = replaced;
    case.refused(&lines.join("\n"), &[at, next.unwrap_or(at)]);
    true
}

impl Case {
    /// The outline, unless the request has no whole derivation or makes no step. One more form is checked with it.
    fn accepted_in(&mut self, formats: &[&str]) -> Option<String> {
        let (format, is_ascii) = (formats[self.random.usize(..formats.len())], self.random.bool());
        let mut print =
            |format, ascii| self.session.run(&format!(":ascii {ascii}\n:format {format}\n{}", self.request)).pop();
        let outline = print("outline", "off")?;
        if outline.error().is_some() && !self.request.starts_with(":steps") || !outline.output().contains("   by ") {
            return None;
        }
        let other = print(format, if is_ascii || format == "outline" { "on" } else { "off" })?;
        self.accepted(outline.output());
        match format {
            "ron" => self.all_correct(other.output(), Session::new().check(other.output())),
            _ => self.accepted(other.output()),
        }
        Some(outline.output().to_owned())
    }

    fn accepted(&mut self, text: &str) {
        let replies = self.checker.check(text);
        self.all_correct(text, replies);
    }

    fn all_correct(&self, text: &str, replies: Vec<Reply>) {
        if let Some(reply) = replies.iter().find(|reply| reply.output() != "correct") {
            panic!("refused:\n{}\n{}\n\n{text}\n\n{}", self.setup, self.request, reply.errors()[0]);
        }
    }

    /// There must be a fault, and each must be on one of these lines, which count from 0.
    fn refused(&mut self, text: &str, allowed: &[usize]) {
        let replies = self.checker.check(text);
        let faults: Vec<&Diagnostic> = replies.iter().flat_map(Reply::errors).collect();
        let is_in_place = !faults.is_empty() && faults.iter().all(|fault| allowed.contains(&(fault.line() - 1)));
        let said: Vec<String> = faults.iter().map(|fault| fault.to_string()).collect();
        assert!(
            is_in_place,
            "expected a fault at {allowed:?} (from 0):\n{}\n\n{text}\n\n{}",
            self.setup,
            said.join("\n")
        );
    }
}
