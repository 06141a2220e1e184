//! What a test found, with its terms printed.

use crate::base::wording::{counted, grouped, series};
use crate::notation::document::Document;
use crate::notation::{Formula, Syntax};

/// The counts of a judgment's rules are broken into lines of this many characters.
const WIDTH: usize = 96;

pub struct Report {
    /// How many different cases met the assumptions.
    pub enumerated: usize,
    pub random: usize,
    pub findings: Vec<(String, Finding)>,
    pub rules: Vec<RuleCount>,
}

pub struct RuleCount {
    pub judgment: String,
    pub name: String,
    pub fired: usize,
}

pub enum Finding {
    Holds(Covered),
    Fails(Counterexample),
    /// For this reason.
    Untested(&'static str),
}

/// The different cases that bore on a claim.
#[derive(Clone, Copy, Default, serde::Serialize)]
pub struct Covered {
    /// Every case up to this size was judged.
    pub size: usize,
    pub enumerated: usize,
    pub random: usize,
    /// Those on which the search ran out of fuel.
    pub undecided: usize,
}

pub struct Counterexample {
    pub term: String,
    pub nodes: usize,
    pub message: String,
    pub hints: Vec<String>,
    /// Derivations and reduction sequences.
    pub evidence: Vec<Document>,
}

impl std::fmt::Display for Covered {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let random = counted(self.random, "random case");
        match (self.enumerated, self.random) {
            (0, _) => write!(f, "no counterexample in {random}"),
            (few, 0) => write!(f, "no counterexample in the {} up to size {}", counted(few, "case"), self.size),
            _ => write!(f, "no counterexample up to size {}, and none in {random}", self.size),
        }?;
        if self.undecided > 0 { write!(f, "; {} undecided", grouped(self.undecided)) } else { Ok(()) }
    }
}

impl Report {
    pub fn failed(&self) -> impl Iterator<Item = &str> {
        self.findings.iter().filter(|(_, found)| matches!(found, Finding::Fails(_))).map(|(name, _)| name.as_str())
    }

    pub fn never_fired(&self) -> impl Iterator<Item = &RuleCount> {
        self.rules.iter().filter(|rule| rule.fired == 0)
    }

    /// A table of the properties under `heading`, the counts of the rules, and then each counterexample.
    pub fn documents(&self, heading: &str, syntax: &Syntax) -> Vec<Document> {
        let (enumerated, random) = (grouped(self.enumerated), counted(self.random, "random case"));
        let (mut lines, mut details) = (vec![format!("{heading}: {enumerated} enumerated and {random}")], Vec::new());
        let width = self.findings.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (property, finding) in &self.findings {
            let verdict = match finding {
                Finding::Holds(covered) => covered.to_string(),
                Finding::Untested(reason) => format!("NOT TESTED: {reason}"),
                Finding::Fails(example) => {
                    let hints: String = example.hints.iter().map(|hint| format!("\n  hint: {hint}")).collect();
                    let complaint = format!("{property} fails: {}{hints}", example.message);
                    details.push(Document::Text(Formula::sentence(&complaint, syntax)));
                    details.extend(example.evidence.iter().cloned());
                    format!("FAILS on a term of {}", counted(example.nodes, "node"))
                }
            };
            lines.push(format!("  {property:<width$}  {verdict}"));
        }
        if self.findings.is_empty() {
            lines.push("  NOTHING TESTED: the language has no `property`, and no judgment with a role".to_owned());
        } else {
            lines.extend(self.coverage());
        }
        let mut table = Formula::prose(&lines.join("\n"));
        // Texts that follow one another get no empty line between them.
        if let Some(Document::Text(first)) = details.first_mut() {
            table = table + "\n\n" + &std::mem::take(first);
        }
        [Document::Text(table)].into_iter().chain(details).collect()
    }

    fn coverage(&self) -> Vec<String> {
        let unused: Vec<String> = self.never_fired().map(|rule| format!("{} ({})", rule.name, rule.judgment)).collect();
        let mut lines = vec![match unused[..] {
            [] => "  every rule fired".to_owned(),
            _ => format!("  NEVER FIRED: {}", series(unused, "and")),
        }];
        for rules in self.rules.chunk_by(|one, other| one.judgment == other.judgment) {
            let mut line = format!("    {}", rules[0].judgment);
            for count in rules.iter().map(|rule| format!("   {} {}", rule.name, grouped(rule.fired))) {
                if line.chars().count() + count.chars().count() > WIDTH {
                    lines.push(std::mem::replace(&mut line, "    ".to_owned()));
                }
                line += &count;
            }
            lines.push(line);
        }
        lines
    }
}
